"""Read the Touchstone files of network analysers, versions 1 and 2."""

import re

import numpy as np

from synth.errors import InputError
from synth.files.tables.table import Table

_PARTS = {"ma": ("magnitude", "phase (deg)"), "db": ("magnitude (dB)", "phase (deg)"), "ri": ("real", "imag")}
_UNITS = {"hz": "Hz", "khz": "kHz", "mhz": "MHz", "ghz": "GHz"}
_OPTIONS = re.compile(r"(?im)^[ \t]*#((?:[ \t]*\b(?:[kmg]?hz|[syzhg]|db|ma|ri|r[ \t]+[\d.]+)\b)*)[ \t]*$")


def touchstone(name: str, text: bytes, decimal: str | None) -> Table | None:
    suffix = re.search(r"\.(?:[syzhg](\d+)p|ts)$", name, re.I)
    head = re.sub(r"!.*", "", text[:100_000].decode(errors="ignore"))
    options = _OPTIONS.search(head)
    if not options or not (suffix or re.search(r"hz.*\b(db|ma|ri)\b.*\br\s+\d", options[1], re.I)):
        return None
    whole, stated = re.sub(r"!.*", "", text.decode()).lower(), options[1].lower().split()
    unit = next((_UNITS[word] for word in stated if word in _UNITS), "GHz")
    parts = next((_PARTS[word] for word in stated if word in _PARTS), _PARTS["ma"])
    kind = next((word.upper() for word in stated if word in "syzhg"), "S")
    if re.search(r"\[(matrix format\]\s*(lower|upper)|mixed-mode)", whole):
        raise InputError(f"{name} holds half a matrix, or mixed modes; save it as a full single-ended matrix")
    body = re.split(r"\[(?:noise data|end)\]", whole.rpartition("[network data]")[2])[0]
    rows = [row for line in body.split("\n") if (row := line.split()) and row[0][0] not in "#["]
    declared = re.search(r"\[number of ports\]\s*(\d+)", whole)
    ports = int(declared[1] if declared else suffix and suffix[1] or (2 if rows and len(rows[0]) == 9 else 1))
    noise = [row for row in rows if len(row) == 5 and ports == 2 and not declared]
    try:
        values = np.array([cell for row in rows if not (noise and len(row) == 5) for cell in row], float)
        values = values.reshape(-1, 1 + 2 * ports**2)
    except ValueError:
        raise InputError(
            f"{name} does not hold {1 + 2 * ports**2} numbers for each frequency, as {ports} ports need"
        ) from None
    if not len(values):
        raise InputError(f"{name} has no rows of numbers")
    pairs = [(row, column) for row in range(1, ports + 1) for column in range(1, ports + 1)]
    if ports == 2 and "12_21" not in whole:  # two ports alone are listed by columns
        pairs = [pair[::-1] for pair in pairs]
    table = Table(name, [f"frequency ({unit})", *(f"{kind}{i}{j} {part}" for i, j in pairs for part in parts)], values)
    table.notes = [f"{name}: its {len(noise)} rows of noise parameters are left out"] if noise else []
    return table
