"""A realised filter as the text of a C header, a SPICE netlist or a CSV file."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from synth.filters.circuit import Circuit
from synth.filters.sampled import Section
from synth.numerics import Array

_C_HEADER = """\
/*
{comment}
 *
 * Call {name}_reset once, then {name}_step once a sample. Do not compile with -ffast-math, which
 * would remove the compensation that keeps the slow states accurate.
 */
#ifndef {upper}_H
#define {upper}_H

#define {upper}_RATE_HZ {rate!r}
#define {upper}_SECTIONS {count}

/* State-variable sections: {fields}. */
static const {real} {name}_coefficients[{upper}_SECTIONS][8] = {{
{rows}
}};

typedef struct {{
    {real} value[{upper}_SECTIONS][2];
    {real} lost[{upper}_SECTIONS][2]; /* what rounding has taken from each value */
}} {name}_state;

static inline void {name}_reset({name}_state *state)
{{
    for (int i = 0; i < {upper}_SECTIONS; i++) {{
        for (int j = 0; j < 2; j++) {{
            state->value[i][j] = 0;
            state->lost[i][j] = 0;
        }}
    }}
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
    }}
    return input;
}}

#endif
"""


def _commented(mark: str, lines: Sequence[str], forbidden: str) -> list[str]:
    """Comment lines, with nothing that could end the comment or start a command."""
    plain = ["".join(each if each.isprintable() else " " for each in line.replace("·", ".")) for line in lines]
    return [f"{mark} {re.sub(forbidden, ' ', line)}".rstrip() for line in plain]


def c_header(sections: list[Section], name: str, precision: str, rate: float, notes: Sequence[str]) -> str:
    def literal(value: float) -> str:
        return f"{value:.9e}f" if precision == "float" else f"{value:.17e}"

    def row(section: Section) -> str:
        return "    {" + ",\n     ".join(", ".join(map(literal, half)) for half in (section[:4], section[4:])) + "},"

    return _C_HEADER.format(
        comment="\n".join(_commented(" *", notes, r"[*\\]|\?(?=\?)")),
        name=name,
        upper=name.upper(),
        rate=float(rate),
        count=len(sections),
        fields=", ".join(Section._fields),
        real=precision,
        rows="\n".join(map(row, sections)),
    )


def sos_csv(rows: Array, notes: Sequence[str]) -> str:
    lines = [
        *_commented("#", notes, '[,;"]'),
        "# b0,b1,b2,a0,a1,a2",
        *(",".join(map(repr, row)) for row in rows.tolist()),
    ]
    return "\n".join(lines) + "\n"


def engineering(value: float) -> str:
    """As SPICE reads it, where M would be milli."""
    power = int(np.clip(np.floor(np.log10(value) / 3 + 1e-9), -4, 3))
    return f"{value / 1000.0**power:.4g}" + ("p", "n", "u", "m", "", "k", "Meg", "G")[power + 4]


def parts_list(circuit: Circuit) -> list[tuple[int, str, str]]:
    """How many, of what, and their names."""
    kinds = {"R": f"ohm resistor, {circuit.series}", "C": "F capacitor, film", "X": "op-amp, FET input"}
    counts = Counter((part.name[0], part.value or 0) for part in circuit.parts)
    return [
        (
            count,
            f"{engineering(value)} {kinds[letter]}" if value else kinds[letter],
            " ".join(part.name for part in circuit.parts if (part.name[0], part.value or 0) == (letter, value)),
        )
        for (letter, value), count in sorted(counts.items())
    ]


def netlist(circuit: Circuit, low_hz: float, high_hz: float, notes: Sequence[str]) -> str:
    parts = [f"{count:3} x {what}: {names}" for count, what, names in parts_list(circuit)]
    lines = [
        "* Op-amp filter from node in to node out",
        *_commented("*", [*notes, "", "Parts list", *parts, ""], r"\\"),
        "* An ideal op-amp (+, -, output); put your part's model here.",
        ".subckt opamp plus minus output",
        "E1 output 0 plus minus 1e8",
        ".ends",
        "Vin in 0 DC 0 AC 1",
        *(
            f"{part.name} {' '.join(part.nodes)} {engineering(part.value) if part.value else 'opamp'}"
            for part in circuit.parts
        ),
        f".ac dec 50 {low_hz:.6g} {high_hz:.6g}",
        ".print ac vm(out) vp(out)",
        ".end",
    ]
    return "\n".join(lines) + "\n"
