"""Time records: gauges from a table, and a simulation's into one."""

import io
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from synth.errors import InputError, require_one_of, require_range, suggestion
from synth.files.tables.columns import column_names, require_no_more_than_columns, words
from synth.files.tables.table import Table, read_table
from synth.files.text import Readable, write_atomically
from synth.numerics import Array

LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
_SPELLED = {"metres": "m", "meters": "m", "feet": "ft", "inch": "in", "inches": "in"}
_SECONDS = {"ms": 1e-3, "msec": 1e-3, "min": 60.0, "us": 1e-6, "µs": 1e-6}
_TIME_WORDS = {"time", "t", "zeit", "temps", "tiempo", "timestamp", "seconds", "sec", "elapsed", "s", "ms"}
_GAUGE_WORDS = {"gauge", "gage", "probe", "wg", "wp", "eta", "η", "elevation", "g"}
_INDEX_WORDS = {"index", "sample", "samples", "n", "no", "scan", "row"}


@dataclass(frozen=True)
class Record:
    start: float
    step: float
    gauges: Array  # a row each, evenly sampled, in the design's units
    positions: list[float] | None  # if every header holds one, as x=1.5
    longest_gap: float
    understood: str
    warnings: list[str]


def _length_unit(header: str) -> str | None:
    marked = re.findall(r"[\[(]\s*(\w+)\s*[\])]|[_/ ]([A-Za-z]+)\s*$", header)
    units = [_SPELLED.get(word.lower(), word.lower()) for found in marked for word in found if word]
    return next((unit for unit in reversed(units) if unit in (*LENGTHS, "v", "mv", "volts")), None)


def _is_time(header: str) -> bool:
    return bool(words(header) & _TIME_WORDS) and not words(header) & _GAUGE_WORDS and not _length_unit(header)


def _chosen(table: Table, columns: str | Sequence[str]) -> list[int]:
    """Columns picked by header or number; or, for a file without a header, all of them named in order."""
    names = column_names(columns)
    count = len(table.headers)
    if not any(table.headers) and not all(map(str.isdigit, names)):
        require_no_more_than_columns(table, names)
        table.headers[: len(names)] = [f"({name})" if name in LENGTHS else name for name in names]
        return [index for index, name in enumerate(names) if name.lower() not in ("-", "_", "", "skip")]
    chosen = []
    for name in names:
        exact = [
            index
            for index, header in enumerate(table.headers)
            if re.fullmatch(rf"{re.escape(name)}(\s*[\[(].*| x=.*)?", header, re.I)
        ]
        found = [int(name) - 1] if name.isdigit() and 1 <= int(name) <= count else exact
        if len(found) != 1 or found[0] in chosen:
            hint = (
                suggestion(name, filter(None, table.headers))
                if any(table.headers) and not found
                else "name each column once"
            )
            raise InputError(
                f'--columns has "{name}", which is not one column of {table.name}; {hint} (or count them from 1)'
            )
        chosen.append(found[0])
    return chosen


def _roles(table: Table, columns: str | Sequence[str] | None, count: int | None) -> tuple[int | None, list[int]]:
    """The column of time, if there is one, and those of the gauges."""
    gauges = (
        _chosen(table, columns)
        if columns
        else [i for i in table.numeric if not (words(table.headers[i]) and words(table.headers[i]) <= _INDEX_WORDS)]
    )
    time = next((index for index in table.numeric if _is_time(table.headers[index])), None)
    first = table.numeric[0]
    if (
        time is None
        and not words(table.headers[first]) & (_GAUGE_WORDS | _INDEX_WORDS)
        and (np.diff(table.column(first)) > 0).all()
    ):
        time = first  # no wave rises for a whole record
    gauges = [index for index in gauges if index != time]
    if not columns and len(gauges) != count:
        gauges = [index for index in gauges if words(table.headers[index]) & _GAUGE_WORDS] or gauges
    if not gauges or len(gauges) != (count or len(gauges)):
        listed = ", ".join(map(table.label, gauges[:10])) or "none"
        raise InputError(
            f"{table.name} has {len(gauges)} columns of waves ({listed}), and {count or 2} are needed; "
            "choose them with --columns, or give one position for each"
        )
    return time, gauges


def _times(table: Table, index: int | None, rate: float | None) -> Array:
    require_range("--rate", rate, 1e-3, 1e7)
    counts = index is not None and not _is_time(table.headers[index]) and (np.diff(table.column(index)) == 1).all()
    if index is None or counts:
        if rate is None:
            raise InputError(f"{table.name} has no column of time in seconds; give its sample rate in Hz with --rate")
        return np.arange(len(table.values)) / rate
    time = table.column(index) * next(
        (scale for word, scale in _SECONDS.items() if word in words(table.headers[index])), 1.0
    )
    steps = np.diff(time) * np.sign(time[-1] - time[0])
    if steps.min() <= 0:
        raise table.fault(
            int((steps <= 0).argmax()) + 1,
            index,
            "so time stands still or turns back; mend the row, or cut the file there",
        )
    if rate and abs(np.median(steps) * rate - 1) > 0.05:
        raise InputError(
            f"--rate is {rate:g}, but {table.label(index)} steps at {1 / np.median(steps):.4g} Hz; "
            "leave --rate out, or name the column as ms"
        )
    return time


def _scales(table: Table, gauges: list[int], unit: str | None, units: str) -> tuple[Array, str]:
    require_one_of("--unit", unit, LENGTHS)
    stated = [unit or _length_unit(table.headers[index]) for index in gauges]
    for index, each in zip(gauges, stated):
        if each not in (*LENGTHS, None) or (each is None and any(stated)):
            raise InputError(
                f"{table.name} gives no unit of length for {table.label(index)}; "
                "calibrate it, and say the unit with --unit"
            )
    text = f"in {', '.join(dict.fromkeys(map(str, stated)))}" if any(stated) else ""
    return np.array([LENGTHS[each or units] / LENGTHS[units] for each in stated]), text


def _warnings(table: Table, unit_text: str, units: str) -> list[str]:
    assumed = f"{table.name} names no unit of length, so its values are taken as {units}; a header can say otherwise"
    return table.warnings if unit_text else [*table.warnings, assumed]


def read_record(
    path: Readable,
    units: str,
    count: int | None,
    columns: str | Sequence[str] | None = None,
    rate: float | None = None,
    window: tuple[float, float] | None = None,
    unit: str | None = None,
    decimal: str | None = None,
) -> Record:
    """`count` is how many gauges are expected, if that is known. `window` is in the record's own seconds."""
    table = read_table(path, decimal)
    if len(table.values) < 16:
        raise InputError(f"{table.name} has only {len(table.values)} rows; give a record of several waves")
    time_index, gauges = _roles(table, columns, count)
    time = _times(table, time_index, rate)
    order = slice(None, None, 1 if time[-1] > time[0] else -1)
    time, kept = time[order], slice(None)
    if window:
        kept = slice(np.searchsorted(time, window[0]), np.searchsorted(time, window[1], "right"))
        if len(time[kept]) < 16:
            raise InputError(
                f"--window {window[0]:g}:{window[1]:g} holds {len(time[kept])} samples; "
                f"the record runs from {time[0]:g} to {time[-1]:g} s"
            )
    time, (scales, unit_text) = time[kept], _scales(table, gauges, unit, units)
    values = np.empty((len(gauges), len(time)))
    for row, index, scale in zip(values, gauges, scales):
        row[:] = table.column(index)[order][kept] * scale
    even, gap = np.linspace(time[0], time[-1], len(time)), float(np.diff(time).max())
    uneven = np.abs(time - even).max() > 0.05 * (even[1] - even[0])
    if uneven:
        from scipy.interpolate import CubicSpline

        for row in values:
            row[:] = CubicSpline(time, row)(even)
    marks = [re.search(r"\bx\s*=\s*(-?\d+(?:\.\d+)?)", table.headers[index]) for index in gauges]
    clock = "--rate" if time_index is None else table.label(time_index)
    understood = (
        f"{table.summary}: time from {clock}{', resampled evenly' if uneven else ''}; "
        f"waves from {', '.join(map(table.label, gauges))} {unit_text or f'taken as {units}'}"
    )
    warnings = _warnings(table, unit_text, units)
    positions = [float(mark[1]) for mark in marks if mark] if all(marks) else None
    return Record(float(time[0]), float(even[1] - even[0]), values, positions, gap, understood, warnings)


def read_signal(path: Readable, units: str) -> tuple[Array, Array, list[str]]:
    """Time from 0, and a wavemaker's travel: the table's only other column, or the one headed "wavemaker"."""
    table = read_table(path)
    clock, *others = sorted(table.numeric, key=lambda index: not _is_time(table.headers[index]))
    others = [index for index in others if "wavemaker" in words(table.headers[index])] or others
    if len(others) != 1 or len(table.values) < 4:
        raise InputError(f"{table.name} must have two columns of numbers: time in seconds, and the wavemaker's travel")
    table.headers[clock] = table.headers[clock] or "time"
    time, (scales, unit_text) = _times(table, clock, None), _scales(table, others, None, units)
    order = np.argsort(time)
    return time[order] - time.min(), table.column(others[0])[order] * scales[0], _warnings(table, unit_text, units)


def write_record(path: str | os.PathLike[str], names: Sequence[str], columns: Sequence[Array]) -> None:
    def pieces() -> Iterator[bytes]:
        yield (",".join(names) + "\n").encode()
        for start in range(0, len(columns[0]), 10_000):
            text = io.BytesIO()
            rows = np.column_stack([column[start : start + 10_000] for column in columns])
            np.savetxt(text, rows, ["%.10g"] + ["%.7g"] * (len(columns) - 1), delimiter=",")
            yield text.getvalue()

    write_atomically(path, pieces())
