"""Write a realised filter as a SPICE netlist or a CSV file."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from synth.controller.comments import commented
from synth.numerics import Array
from synth.stages.export.circuit import Circuit


def sos_csv(rows: Array, notes: Sequence[str]) -> str:
    lines = [
        *commented("#", notes, '[,;"]'),
        "# b0,b1,b2,a0,a1,a2",
        *(",".join(map(repr, row)) for row in rows.tolist()),
    ]
    return "\n".join(lines) + "\n"


def engineering(value: float) -> str:
    """Return a value as SPICE reads it, where M would be milli."""
    power = int(np.clip(np.floor(np.log10(value) / 3 + 1e-9), -4, 3))
    return f"{value / 1000.0**power:.4g}" + ("p", "n", "u", "m", "", "k", "Meg", "G")[power + 4]


def parts_list(circuit: Circuit) -> list[tuple[int, str, str]]:
    """Return how many there are of each part, what it is, and their names."""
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
        *commented("*", [*notes, "", "Parts list", *parts, ""], r"\\"),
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
