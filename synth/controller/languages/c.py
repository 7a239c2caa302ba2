"""Write the controller as a C99 header, which also compiles as C++."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from synth.controller.comments import commented
from synth.controller.settings import Matrix, Settings
from synth.controller.source import Law, LawFunction
from synth.controller.stated_rig import StatedRig
from synth.controller.translate import PlainLanguage, indented

_HEADER = """\
/*
{comment}
 *
 *     {name}_controller c;
 *     {name}_start(&c);{set_depth}
 *     {name}_self_test(&c);                                  in still water: takes the zero, and tries the rig
{calls} *     {name}_stop(&c);                                         and go on calling {name}_control
 *
 * c.fault is 0 while all is well, and c.ready is 1 once the absorption has faded in. Do not compile with
 * -ffast-math, which would remove the test for NaN, and the compensation that keeps the slow states accurate.
 */
#ifndef {upper}_H
#define {upper}_H

{rig}{settings}

typedef struct {{
{state}
}} {name}_controller;

{law}
{last}
#endif
"""

_RIG = """\
/* The rig that this was made for, in the design's unit of length. Nothing below uses these. */
#define {upper}_RIG_DEPTH {rig.depth!r} /* of still water */
#define {upper}_RIG_GRAVITY {rig.gravity!r}
#define {upper}_RIG_DELAY {rig.delay!r} /* seconds from a reading to the motion that answers it, hold included */
#define {upper}_RIG_GAUGES {{{gauges}}} /* distances from the paddle; the sensor is their mean */
/* Pairs of a depth, and the paddle's displacement there per unit of its motion; straight between, 0 elsewhere. */
#define {upper}_RIG_PROFILE {{{profile}}}

"""

_CONTROL = (
    " *     drive = {name}_control(&c, sensor, command, expected);   once a sample; a pure absorber passes 0, 0\n"
)
_IN_LINE = " *     drive = {name}_inline(&c, sensor, command);              or this, with your own software's command\n"
_SET_POSITION = " *     {name}_set_position(&c, x);                              where the drive really is\n"

_ROW_CALLS = (
    " *     {name}_control(&c, sensors, commands, expected, drives);  once a sample; or NULL, NULL, only to absorb\n",
    " *     {name}_inline(&c, sensors, commands, drives);         or this, with your own software's commands\n",
    " *     {name}_set_position(&c, paddle, x);                   where a drive really is, counting from 0\n",
)

_ROW_CONTROL = """
/* Give the drives' signals. Each array has {upper}_PADDLES numbers, in the paddles' order across the basin.
 * After a fault, c->faulty is the paddle that had it, counted from 1. */
static inline void {name}_control({name}_controller *c, const {real} *sensors, const {real} *commands,
                                  const {real} *expected, {real} *drives)
{{
    for (int j = 0; j < {upper}_PADDLES; j++) {{
        c->sensors[j] = sensors[j];
        c->commands[j] = commands ? commands[j] : 0;
        c->expectations[j] = expected ? expected[j] : 0;
    }}
    {name}_law_step(c);
    for (int j = 0; j < {upper}_PADDLES; j++) drives[j] = c->drives[j];
}}
"""
_ROW_IN_LINE = """
/* Do the same, and work out the expected readings from the commands. */
static inline void {name}_inline({name}_controller *c, const {real} *sensors, const {real} *commands, {real} *drives)
{{
    for (int j = 0; j < {upper}_PADDLES; j++) {{
        c->sensors[j] = sensors[j];
        c->commands[j] = commands[j];
    }}
    {name}_law_step_in_line(c);
    for (int j = 0; j < {upper}_PADDLES; j++) drives[j] = c->drives[j];
}}
"""

_BARE_FILTER = """
/* The filter alone, with no limits, fade or faults: call {name}_reset once, then {name}_step once a sample. */
typedef struct {{
    {real} value[{upper}_SECTIONS][2];
    {real} lost[{upper}_SECTIONS][2]; /* what rounding has taken from each value */{last}
}} {name}_state;

static inline void {name}_reset({name}_state *state)
{{
    for (int i = 0; i < {upper}_SECTIONS; i++) {{
        for (int j = 0; j < 2; j++) {{
            state->value[i][j] = 0;
            state->lost[i][j] = 0;
        }}
    }}{clear_last}
}}

static inline {real} {name}_step({name}_state *state, {real} input)
{{
    for (int i = 0; i < {upper}_SECTIONS; i++) {{
        const {real} *c = {name}_coefficients[i];
        {real} *value = state->value[i];
        const {real} high = c[0] * (input - c[1] * value[0] - c[2] * value[1]);
        const {real} band = value[0] + c[3] * high;
        const {real} low = value[1] + c[4] * band;
        const {real} change[2] = {{2 * c[3] * high, 2 * c[4] * band}};
        for (int j = 0; j < 2; j++) {{
            const {real} added = change[j] + state->lost[i][j];
            const {real} sum = value[j] + added;
            state->lost[i][j] = added - (sum - value[j]);
            value[j] = sum;
        }}
        input = c[5] * high + c[6] * band + c[7] * low;
    }}{difference}
    return input;
}}
"""
_AS_VELOCITY = {
    "last": "\n    {real} last;",
    "clear_last": "\n    state->last = 0;",
    "difference": "\n    const {real} position = input * {upper}_SCALE;\n    input = position - state->last;"
    "\n    state->last = position;",
}
_TABLES = [name for name, kind in Settings.__annotations__.items() if kind == Matrix]


class C(PlainLanguage):
    words = {
        **{"and": "&&", "or": "||", "not": "!({})", "comment": "/* {} */"},
        **{"assign": "{} = {};", "call": "{};", "return": "return {};"},
        **{"if": "if ({}) {{", "elif": "}} else if ({}) {{", "else": "} else {", "end if": "}"},
        **{"for": "for ({index} = 0; {index} < {count}; {index}++) {{", "end for": "}"},
    }

    def kind(self, name: str) -> str:
        return "int" if "int" in name else self.precision

    def number(self, value: float) -> str:
        single = self.precision == "float" and isinstance(value, float)
        return f"{np.float32(value)!s}f" if single else repr(value)

    def member(self, name: str) -> str:
        if name in _TABLES:
            return f"{self.prefix}_{name.lower()}"
        return f"{self.prefix.upper()}_{name}" if name.isupper() else f"c->{name}"

    def element(self, array: str, indices: list[str]) -> str:
        return array + "".join(f"[{index}]" for index in indices)

    def frame(self, function: LawFunction, body: list[str]) -> list[str]:
        given = [f"{self.prefix}_controller *c"] if function.is_method else []
        given += [f"{self.kind(kind)} {name}" for name, kind in function.parameters.items()]
        head = f"static inline {self.precision if function.returns else 'void'} {self.name(function.name)}"
        variables = [f"    {self.kind(kind)} {name};" for name, kind in function.variables.items()]
        return [f"{head}({', '.join(given)})", "{", *variables, *body, "}"]

    def setting(self, name: str, value: float | Matrix, about: str, depths: int) -> str:
        if not isinstance(value, list):
            return f"#define {self.member(name)} {value if name == 'RATE_HZ' else self.number(value)} /* {about} */"

        def row(values: list[float]) -> str:
            texts = [f"{number:.9e}f" if self.precision == "float" else f"{number:.17e}" for number in values]
            return "    {" + ",\n     ".join(", ".join(texts[at : at + 4]) for at in range(0, len(texts), 4)) + "},"

        count = self.member("MODEL_SECTIONS" if name == "MODEL" else "SECTIONS")
        count = f"{self.member('DEPTHS')} * {count}" if depths > 1 else count
        count = self.member("DEPTHS") if name in ("SERVED", "TEST") else count
        count = str(len(value)) if self.law.is_row or name == "COMMAND_FILTER" else count
        head = f"static const {self.precision} {self.member(name)}[{count}][{len(value[0])}]"
        return "\n".join([f"/* {about} */", head + " = {", *map(row, value), "};"])

    def field(self, name: str, kind: str, about: str) -> str:
        size = f"[{self.member(self.law.length_of(name))}]" if "list" in kind else ""
        return f"{self.kind(kind)} {name}{size};" + (f" /* {about} */" if about else "")


def _rig_macros(rig: StatedRig, prefix: str) -> str:
    gauges = ", ".join(f"{distance:.10g}" for distance in rig.gauges)
    profile = ", \\\n    ".join(f"{{{depth:.10g}, {displacement:.10g}}}" for depth, displacement in rig.profile)
    return _RIG.format(upper=prefix.upper(), rig=rig, gauges=gauges, profile=profile)


def write(settings: Settings, prefix: str, precision: str, notes: Sequence[str], rig: StatedRig | None = None) -> str:
    law = Law.of(settings)
    c = C(prefix, precision, law)
    names = {"name": prefix, "upper": prefix.upper(), "real": precision}
    velocity = {key: (text.format(**names) if settings.VELOCITY else "") for key, text in _AS_VELOCITY.items()}
    calls = _ROW_CALLS if law.is_row else (_CONTROL, _IN_LINE, _SET_POSITION)
    if law.is_row:
        last = _ROW_CONTROL + (_ROW_IN_LINE if law.in_line else "")
    else:
        last = _BARE_FILTER if settings.DEPTHS == 1 else ""
    return _HEADER.format(
        **names,
        comment="\n".join(commented(" *", notes, r"[*\\]|\?(?=\?)")),
        set_depth=(f"\n *     {prefix}_set_depth(&c, depth);" if settings.DEPTHS > 1 else ""),
        calls="".join(compress(calls, (True, law.in_line, settings.VELOCITY))).format(**names),
        rig=_rig_macros(rig, prefix) if rig else "",
        settings="\n".join(c.setting(*setting, settings.DEPTHS) for setting in settings.listed()),
        state=indented([c.field(*member) for member in law.state]),
        law=c.functions(),
        last=last.format(**names, **velocity),
    )
