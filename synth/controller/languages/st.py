"""Write the controller in IEC 61131-3 Structured Text: a type, the law's functions, and a function block."""

from collections.abc import Sequence

from synth.controller.comments import commented
from synth.controller.settings import Matrix, Settings
from synth.controller.translate import Language, LawFunction, indented, length_of, state

_FILE = """\
(*
{comment}

  Call {name}_controller once a cycle, in a task that runs at exactly this rate:

      Paddle(Run := Switch, SelfTest := TRUE, Sensor := Gauge, Valid := GaugeIsGood);

  Leave SelfTest TRUE whenever the water is still at the start. Some PLCs halt when they compare a NaN, so if an input
  could be one, feed Valid from your PLC's own test, such as IS_VALID or LrealIsFinite.
*)
TYPE {name}_data :
STRUCT
{data}
END_STRUCT;
END_TYPE

{law}

FUNCTION_BLOCK {name}_controller
VAR_INPUT
    Run : BOOL; (* its rising edge clears a fault and fades in; while it is FALSE the paddle comes to rest *)
    TakeZero : BOOL; (* at that edge: first average still water, and take it as zero *)
    Sensor : {real};
    Command : {real}; (* 0 for a pure absorber *)
    Expected : {real}; (* {expected} *)
    Depth : {real}; (* with only one filter it may be left at 0 *)
    SelfTest : BOOL; (* at Run's rising edge: take the zero, try the rig, and fade in only if it answers rightly *)
    Valid : BOOL := TRUE; (* while it is FALSE no number is read, and that is fault 1 *)
    HasPosition : BOOL;
    Position : {real}; (* where a velocity drive really is, if HasPosition *)
END_VAR
VAR_OUTPUT
    Drive : {real};
    Fault : INT; (* 0 while all is well *)
    Limited : BOOL;
    Ready : BOOL; (* the absorption has faded in *)
    TestGain : {real}; (* what the self-test read, over what it should *)
END_VAR
VAR
    c : {name}_data;
    started : BOOL;
    was_run : BOOL;
    done : BOOL; (* the standard lets no function be called as a statement *)
END_VAR
    IF NOT (started) THEN
        done := {name}_start(c := c);
        done := {name}_stop(c := c);
        started := TRUE;
    END_IF;
    IF Run AND NOT (was_run) THEN
        done := {name}_resume(c := c);
        IF SelfTest THEN
            done := {name}_self_test(c := c);
        ELSIF TakeZero THEN
            done := {name}_take_zero(c := c);
        END_IF;
    ELSIF NOT (Run) THEN
        done := {name}_stop(c := c);
    END_IF;
    was_run := Run;
    IF Valid THEN
        IF c.DEPTHS > 1 OR NOT (Depth = 0.0) THEN
            done := {name}_set_depth(c := c, depth := Depth);
        END_IF;
        IF HasPosition THEN
            done := {name}_set_position(c := c, position := Position);
        END_IF;
        Drive := {name}_{step};
    ELSE
        done := {name}_law_fail(c := c, fault := c.FAULT_NOT_A_NUMBER);
        Drive := {name}_control(c := c, sensor := 0.0, command := 0.0, expected := 0.0);
    END_IF;
    Fault := c.fault;
    Limited := c.limited = 1;
    Ready := c.ready = 1;
    TestGain := c.test_gain;
END_FUNCTION_BLOCK
"""


class StructuredText(Language):
    words = {
        **{"and": "AND", "or": "OR", "not": "NOT ({})", "==": "=", "!=": "<>", "comment": "(* {} *)"},
        **{"assign": "{} := {};", "call": "done := {};", "return": "{function} := {};"},
        **{"argument": "{name} := {value}"},
        **{"if": "IF {} THEN", "elif": "ELSIF {} THEN", "else": "ELSE", "end if": "END_IF;"},
        **{"for": "FOR {index} := 0 TO {count} - 1 DO", "end for": "END_FOR;"},
    }

    def kind(self, name: str) -> str:
        return {"int": "INT", "bool": "BOOL", "float": "REAL" if self.precision == "float" else "LREAL"}[name]

    def number(self, value: float) -> str:
        """Spell a number. A real literal needs its point, even before an exponent."""
        text = repr(value)
        return (text if "." in text else text.replace("e", ".0e")).upper()

    def element(self, array: str, indices: list[str]) -> str:
        return f"{array}[{', '.join(indices)}]"

    def frame(self, function: LawFunction, body: list[str]) -> list[str]:
        def section(word: str, variables: dict[str, str]) -> list[str]:
            lines = [f"    {name} : {self.kind(kind)};" for name, kind in variables.items()]
            return [word, *lines, "END_VAR"] if lines else []

        calls = any(line.lstrip().startswith("done := ") for line in body)
        return [
            f"FUNCTION {self.name(function.name)} : {self.kind('float') if function.returns else 'BOOL'}",
            *(["VAR_IN_OUT", f"    c : {self.prefix}_data;", "END_VAR"] if function.is_method else []),
            *section("VAR_INPUT", function.parameters),
            *section("VAR", function.variables | ({"done": "bool"} if calls else {})),
            *body,
            *([f"    {self.name(function.name)} := TRUE;"] if not function.returns else []),
            "END_FUNCTION",
        ]

    def setting(self, name: str, value: float | Matrix, about: str) -> str:
        if not isinstance(value, list):
            return f"{name} : {self.kind(type(value).__name__)} := {self.number(value)}; (* {about} *)"
        rows = ",\n".join("    " + ", ".join(map(self.number, row)) for row in value)
        shape = f"ARRAY[0..{len(value) - 1}, 0..{len(value[0]) - 1}] OF {self.kind('float')}"
        return f"(* {about} *)\n{name} : {shape} := [\n{rows}];"


def write(settings: Settings, prefix: str, precision: str, notes: Sequence[str]) -> str:
    text = StructuredText(prefix, precision)
    in_line = bool(settings.MODEL)
    fields = []
    for name, kind, about in state(in_line):
        array = f"ARRAY[0..{getattr(settings, length_of(name)) - 1}] OF " if "list" in kind else ""
        declared = f"{name} : {array}{text.kind('int' if kind == 'int' else 'float')};"
        fields.append(declared + (f" (* {about} *)" if about else ""))
    inputs = "c := c, sensor := Sensor, command := Command"
    return _FILE.format(
        name=prefix,
        expected="ignored: in line, it is worked out from Command" if in_line else "0 for a pure absorber",
        step=f"inline({inputs})" if in_line else f"control({inputs}, expected := Expected)",
        real=text.kind("float"),
        comment="\n".join(commented(" ", notes, r"[*{}]")),
        data=indented([text.setting(*each) for each in settings.listed()] + fields),
        law=text.law(in_line),
    )
