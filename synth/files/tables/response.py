"""A frequency response from a table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synth.errors import InputError
from synth.files.schema import MOST_POINTS
from synth.files.tables.columns import FREQUENCIES, frequency_kind, named_kinds, omega_from, words
from synth.files.tables.table import Table, read_table
from synth.files.text import Readable
from synth.numerics import Array

_KINDS = (*FREQUENCIES, "linear", "db", "deg", "rad", "real", "imag", "weight")
_EXAMPLE = "as in --columns hz,db,deg or rad/s,linear,rad or hz,real,imag (- skips one)"


@dataclass(frozen=True)
class Response:
    omega: Array  # ascending; a repeated frequency stays as several samples
    value: Array  # with phase lead positive
    weight: Array | None
    understood: str
    warnings: list[str]

    def interpolated(self, omega: Array) -> Array:
        """Linear in magnitude and in unwrapped phase, between the means of repeated frequencies."""
        known, index, count = np.unique(self.omega, return_inverse=True, return_counts=True)
        mean = (np.bincount(index, self.value.real) + 1j * np.bincount(index, self.value.imag)) / count
        return np.interp(omega, known, np.abs(mean)) * np.exp(1j * np.interp(omega, known, np.unwrap(np.angle(mean))))


def _kind(header: str) -> str | None:
    """None for a column that is no part of a response; "" for one whose unit is not told."""
    found = words(header)
    if found & {"weight", "weights"}:
        return "weight"
    if found & {"std", "sigma", "error", "uncertainty", "coherence"}:
        return None
    if found & {"imag", "imaginary", "im", "zim", "zimag"} or re.search(r"\w(''|\")", header):
        return "imag"
    if found & {"real", "re", "zre", "zreal"} or re.search(r"\w'(?!\w)", header):
        return "real"
    if found & {"db", "dbv", "decibel", "decibels"}:
        return "db"
    if (
        found & {"magnitude", "mag", "amplitude", "amp", "abs", "size", "modulus", "linear", "lin", "ratio"}
        or "|" in header
    ):
        return "linear"
    if "gain" in found:
        return "linear" if "/" in header else ""
    if found & {"deg", "degree", "degrees"}:
        return "deg"
    if (frequency := frequency_kind(header)) is not None and not found & {"phase", "angle"}:
        return frequency
    if found & {"rad", "radian", "radians"}:
        return "rad"
    return "" if found & {"phase", "angle", "arg", "lag", "phi", "φ"} else None


def _kinds_from_headers(table: Table) -> list[str | None]:
    if not any(table.headers):
        raise InputError(
            f"{table.name} has no header, so its {len(table.headers)} columns are ambiguous; name them, {_EXAMPLE}"
        )
    kinds = [_kind(header) for header in table.headers]
    untold = [table.label(index) for index in table.numeric if kinds[index] == ""]
    if untold:
        raise InputError(f"{table.name} gives no unit for {' and '.join(untold)}; name the columns, {_EXAMPLE}")
    return kinds


def _channel(table: Table, kinds: list[str | None], channel: str | int | None) -> tuple[int, int]:
    """The two columns of the chosen channel. Real and imaginary parts are preferred to the same in polar form."""

    def where(*wanted: str) -> list[int]:
        return [index for index, kind in enumerate(kinds) if kind in wanted]

    phases, sizes = where("deg", "rad"), where("linear", "db")
    pairs = list(zip(where("real"), where("imag"))) or list(zip(sizes, phases))
    if not pairs:
        listed = ", ".join(map(table.label, range(len(kinds))))
        raise InputError(
            f"{table.name} has no magnitude with a phase, nor real with imag, among {listed}; name them, {_EXAMPLE}"
        )
    if not where("real") and len(sizes) != len(phases):
        raise InputError(
            f"{table.name} has {len(sizes)} magnitudes and {len(phases)} phases; choose a pair, {_EXAMPLE}"
        )
    choices = "; ".join(f"{number} for {table.label(pair[0])}" for number, pair in enumerate(pairs, 1))
    if channel is None and len(pairs) > 1:
        raise InputError(f"{table.name} has {len(pairs)} channels; choose one with --channel: {choices}")
    wanted = str(1 if channel is None else channel).lower()
    chosen = [
        pair
        for number, pair in enumerate(pairs, 1)
        if wanted == str(number) or (not wanted.isdigit() and wanted in table.headers[pair[0]].lower())
    ]
    if len(chosen) != 1:
        raise InputError(f'--channel is "{channel}"; give {choices}')
    return chosen[0]


def read_response(
    path: Readable,
    columns: str | Sequence[str] | None = None,
    channel: str | int | None = None,
    lag: bool = False,
    decimal: str | None = None,
) -> Response:
    table = read_table(path, decimal)
    if len(table.values) > MOST_POINTS:
        raise InputError(f"{table.name} has {len(table.values)} rows; the limit for a response is {MOST_POINTS}")
    kinds = named_kinds(table, columns, _KINDS) if columns else _kinds_from_headers(table)
    frequency = next((index for index, kind in enumerate(kinds) if kind in FREQUENCIES), None)
    if frequency is None:
        raise InputError(f"{table.name} has no column of frequency or period; name the columns, {_EXAMPLE}")
    omega = omega_from(table, frequency, str(kinds[frequency]))
    if not 0 < omega.max() <= 1e11:
        raise InputError(f"{table.name} reaches {omega.max():g} rad/s; give frequencies above 0 and up to 1e11 rad/s")
    first, second = _channel(table, kinds, channel)
    size, other = table.column(first), table.column(second)
    if not columns:
        lag = lag or "lag" in words(table.headers[second]) or table.headers[second].startswith("-")
    value: Array
    if kinds[first] == "real":
        value = size + 1j * other
    else:
        if kinds[first] == "linear" and size.min() < 0:
            raise table.fault(int(size.argmin()), first, f"a negative magnitude; if it is in dB, say so, {_EXAMPLE}")
        if kinds[first] == "db" and size.max() > 2000:
            raise table.fault(int(size.argmax()), first, f"too large for dB; if it is linear, say so, {_EXAMPLE}")
        value = (10 ** (size / 20) if kinds[first] == "db" else size) * np.exp(
            1j * (np.radians(other) if kinds[second] == "deg" else other)
        )
    used, weight = [frequency, first, second], None
    if "weight" in kinds:
        used.append(kinds.index("weight"))
        if (weight := table.column(used[-1])).min() < 0:
            raise table.fault(int(weight.argmin()), used[-1], "a negative weight; give 0 or more")
    order = np.argsort(omega, kind="stable")
    meaning = ", ".join(f"{table.label(index)} as {kinds[index]}" for index in used)
    repeats = len(omega) - len(np.unique(omega))
    understood = f"{table.summary}: {meaning}; {'lag' if lag else 'lead'} positive" + (
        f"; {repeats} repeated frequencies kept" if repeats else ""
    )
    return Response(
        omega[order],
        (value.conj() if lag else value)[order],
        None if weight is None else weight[order],
        understood,
        table.warnings,
    )
