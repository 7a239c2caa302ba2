"""Read gauge records from one or several tables, on one even clock and in the design's units."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from synth.errors import InputError, suggestion
from synth.files.tables.channels import GAUGE_WORDS, Channel, channels_of, is_index, samples
from synth.files.tables.clock import LEAST_SAMPLES, require_enough_samples, require_no_gap
from synth.files.tables.columns import column_names, require_no_more_than_columns
from synth.files.tables.gauge_units import Calibration, gauge_scales
from synth.files.tables.headers import bare_name, position_in, unit_text, words
from synth.files.tables.reader import read_table
from synth.files.tables.roles import flaw, listed, matching, parse_roles, set_clock
from synth.files.tables.stamps import DAY
from synth.files.tables.table import Table, naming_spoiled
from synth.files.text import Roles, Source, Tabular
from synth.numerics import Array
from synth.units import Quantity, unit_named

_SKIP = ("-", "_", "", "skip")


@dataclass(frozen=True)
class Record:
    start: float
    step: float
    gauges: Array  # a row each, evenly sampled, in the design's units
    positions: list[float] | None  # if the files state one for every gauge
    depth: float | None  # if they state it
    longest_gap: float
    understood: str
    warnings: list[str]
    across: list[float] | None = None  # each gauge's y, if its header states one


def _named(table: Table, names: list[str]) -> list[Channel]:
    """Return the channels picked by header or number; or, for a file with no header, its columns named in order."""
    if not any(table.headers) and not all(map(str.isdigit, names)):
        require_no_more_than_columns(table, names)
        table.headers[: len(names)] = [f"({name})" if unit_named(name) else name for name in names]
        return [
            channel
            for channel in channels_of(table)
            if channel.index < len(names) and names[channel.index].lower() not in _SKIP
        ]
    channels, chosen = channels_of(table), list[Channel]()
    for name in names:
        pattern = re.compile(rf"(gauge )?{re.escape(name)}(\s*[\[(].*| x=.*)?", re.I)
        columns = [index for index, header in enumerate(table.headers) if pattern.fullmatch(header)]
        columns = [int(name) - 1] if name.isdigit() and 1 <= int(name) <= len(table.headers) else columns
        matches = [
            channel
            for channel in channels
            if channel.index in columns or (not columns and pattern.fullmatch(channel.header))
        ]
        if not (matches or columns) and len(starting := matching(channels, name)) == 1:
            matches = starting
        if len(columns) > 1 or not (matches or columns) or any(match is other for match in matches for other in chosen):
            known = [bare_name(channel.header) for channel in channels if channel.header]
            hint = suggestion(name, known) if known and not matches else "name each column once"
            raise InputError(
                f'--columns has "{name}", which is not one column of {table.name}; {hint} (or count them from 1)'
            )
        chosen += matches
    return chosen


def _likely_gauges(channels: list[Channel], count: int | None) -> list[Channel]:
    """Return the first set of channels, placed, named or measured like gauges, that is as large as is wanted."""
    channels = [channel for channel in channels if not is_index(channel.header)]
    sets = [
        [
            channel
            for channel in channels
            if position_in(channel.header) is not None and words(channel.header) & GAUGE_WORDS
        ],
        [channel for channel in channels if position_in(channel.header) is not None],
        [channel for channel in channels if words(channel.header) & GAUGE_WORDS],
        [
            channel
            for channel in channels
            if getattr(unit_named(unit_text(channel.header) or ""), "dimension", "") == "length"
        ],
        channels,
    ]
    return next((group for group in sets if len(group) == count), None) or next(filter(None, sets), [])


def _gauges(tables: list[Table], columns: Roles | None, count: int | None) -> list[Channel]:
    if isinstance(columns, Mapping):
        raise InputError("--columns takes a list of the gauges; roles go with --log")
    names = column_names(columns) if columns else []
    clocks = [name for name in names if re.match(r"time\s*=", name, re.I)]
    names = [name for name in names if name not in clocks]
    each = count if len(tables) == 1 else 1 if count == len(tables) else None
    gauges = []
    for table in tables:
        set_clock(table, parse_roles(clocks, ["time"]).get("time"))
        gauges += _named(table, names) if names else _likely_gauges(channels_of(table), each)
    if not gauges or len(gauges) != (count or len(gauges)):
        lively = [str(gauge.index + 1) for gauge in gauges if gauge.table is tables[0] and not flaw(gauge)]
        example = (
            f", as in --columns {','.join(lively[: each or 2])}" if len(lively) >= (each or 2) else " with --columns"
        )
        raise InputError(
            f"{' and '.join(table.name for table in tables[:3])} {'has' if len(tables) == 1 else 'have'} "
            f"{len(gauges)} columns of waves ({listed(gauges)}){f', and {count} are needed' if count else ''}; "
            f"choose them{example}, or give one position for each"
        )
    return gauges


def in_length(value: float | Quantity, units: str) -> float:
    return value.to(units) if isinstance(value, Quantity) else value


def _positions(gauges: list[Channel], units: str) -> list[float] | None:
    """Return the gauges' positions, from each header, or from a list above the rows for the table's last signals."""
    positions = []
    for gauge in gauges:
        place, stated = position_in(gauge.header), gauge.table.stated.positions
        if place is None and stated:
            signals = [channel for channel in channels_of(gauge.table) if not is_index(channel.header)]
            signals = signals if len(signals) == len(stated) else _likely_gauges(signals, len(stated))
            place = (
                dict(zip((channel.index for channel in signals), stated)).get(gauge.index)
                if len(signals) == len(stated)
                else None
            )
        if place is None:
            return None
        positions.append(in_length(place, units))
    return positions


def on_one_clock(
    channels: Sequence[Channel], rate: float | None, window: tuple[float, float] | None = None, max_gap: float = np.inf
) -> tuple[Record, str]:
    """Return the channels, unscaled, over the time that they share; and words to add if any had to be resampled."""
    times, values, warnings = samples(channels, rate)
    if all(channel.clock is not None and channel.clock == channel.table.stamped for channel in channels):
        # Stamps count from the earliest. Clocks with no date may have been started on either side of midnight.
        days = [round((time[0] - times[0][0]) / DAY) * (min(time[0], times[0][0]) < DAY) for time in times]
        origin = min(time[0] - DAY * day for time, day in zip(times, days))
        times = [np.round(time - DAY * day - origin, 6) for time, day in zip(times, days)]
    for channel, time in zip(channels, times):
        require_no_gap(channel.table.name, time, max_gap)
    first, last = max(time[0] for time in times), min(time[-1] for time in times)
    if first >= last:
        raise InputError("the records share no time: one ends before another begins; check their clocks")
    if not window and last - first < 0.9 * max(time[-1] - time[0] for time in times):
        warnings.append(f"the records share only the time from {first:g} to {last:g} s; the rest is left out")
    start, end = (max(first, window[0]), min(last, window[1])) if window else (first, last)
    kept = [slice(np.searchsorted(time, start), np.searchsorted(time, end, "right")) for time in times]
    finest = max((time[gauge] for time, gauge in zip(times, kept)), key=len)
    asked = f"--window {window[0]:g}:{window[1]:g}" if window else channels[0].table.name
    require_enough_samples(len(finest), asked, first, last)
    even, rows, resampled = np.linspace(finest[0], finest[-1], len(finest)), np.empty((len(times), len(finest))), ""
    for row, time, value, gauge in zip(rows, times, values, kept):
        if len(time[gauge]) == len(even) and np.abs(time[gauge] - even).max() <= 0.01 * (even[1] - even[0]):
            row[:] = value[gauge]
        else:
            from scipy.interpolate import CubicSpline

            near = slice(max(gauge.start - 4, 0), gauge.stop + 4)
            row[:], resampled = CubicSpline(time[near], value[near])(even), ", resampled evenly"
    gap = max(float(np.diff(time[gauge]).max(initial=0)) for time, gauge in zip(times, kept))
    return Record(float(even[0]), float(even[1] - even[0]), rows, None, None, gap, "", warnings), resampled


def tables_of(record: Any) -> list[Tabular]:
    """Return the tables of a record. Several files or mappings are several tables, but arrays are columns of one."""
    if isinstance(record, str | os.PathLike | Source) or hasattr(record, "items") or not isinstance(record, Iterable):
        return [record]
    if isinstance(record, np.ndarray) and record.dtype.kind not in "OU":
        return [record]
    listed = list(record)
    if not listed:
        raise InputError("the record is empty; give a table of gauges")
    return listed if all(isinstance(item, str | os.PathLike | Source | Mapping) for item in listed) else [listed]


def read_record(
    paths: Sequence[Tabular],
    units: str,
    count: int | None,
    columns: Roles | None = None,
    rate: float | None = None,
    window: tuple[float, float] | None = None,
    unit: str | None = None,
    decimal: str | None = None,
    calibration: Calibration | None = None,
) -> Record:
    """Read the gauges, `count` of them if that is known. `window` is in the record's own seconds."""
    tables = [read_table(path, decimal) for path in paths]
    for table in tables:
        if len(table.values) < LEAST_SAMPLES:
            raise InputError(f"{table.name} has only {len(table.values)} rows; give a record of several waves")
    with naming_spoiled(*tables):
        gauges = _gauges(tables, columns, count)
        record, resampled = on_one_clock(gauges, rate, window)
    scales, in_units, warnings = gauge_scales(gauges, unit, calibration, units)
    record.gauges[:] *= np.array(scales)[:, None]
    warnings += [f"{gauge.label} looks like noise, and not like waves" for gauge in gauges if flaw(gauge) == "noise"]
    labels = [gauge.label + (f" of {gauge.table.name}" if len(tables) > 1 else "") for gauge in gauges]
    depth = next((table.stated.depth for table in tables if table.stated.depth), None)
    across = [position_in(gauge.header, across=True) for gauge in gauges]
    return replace(
        record,
        positions=_positions(gauges, units),
        across=[in_length(place, units) for place in across if place is not None] if None not in across else None,
        depth=in_length(depth, units) if depth else None,
        understood=f"{tables[0].summary}: time from {gauges[0].clock_label}{resampled}; "
        f"waves from {', '.join(labels)} {in_units}",
        warnings=[text for table in tables for text in table.warnings] + record.warnings + warnings,
    )
