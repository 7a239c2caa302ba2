"""Find the signals in a table of time records, each with its own clock."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from synth.errors import InputError, Option, require_range
from synth.files.tables.clock import rising
from synth.files.tables.headers import bare_name, unit_of, unit_text, words
from synth.files.tables.table import Table
from synth.files.text import printable
from synth.numerics import Array
from synth.units import unit_named

GAUGE_WORDS = {"gauge", "gage", "probe", "wg", "wp", "eta", "η", "elevation", "elev", "g", "watlev", "level", "wl"}
_TIME_WORDS = {"time", "t", "zeit", "temps", "tiempo", "timestamp", "elapsed", "tsec", "datetime", "seconds", "sec"}
_INDEX_WORDS = {"index", "sample", "samples", "n", "no", "scan", "row", "record", "part", "step", "iteration", "frame"}
_PLACE_WORDS = {"x", "xp", "pos", "position", "posx", "distance", "dist", "location"}
_NO_READING = (-9, -99, -999, -9999, -99999, 999, 7999, -7999, 9999, 99999, -32768, 32767)


@dataclass(frozen=True)
class Channel:
    table: Table
    index: int  # of its column
    clock: int | None  # the column of its times
    header: str
    rows: Array | None = None  # where the table has a row for each gauge and time

    @property
    def label(self) -> str:
        return (
            f'"{printable(self.header)}"'
            if bare_name(self.header)
            else f"column {self.index + 1} {self.header}".strip()
        )

    @property
    def clock_label(self) -> str:
        stated = "the stated rate" if self.table.stated.rate else "--rate"
        return stated if self.clock is None else self.table.label(self.clock)


def is_index(header: str) -> bool:
    return bool(words(header)) and words(header) <= _INDEX_WORDS


def _is_time(header: str) -> bool:
    header_words, stated = words(bare_name(header)), unit_named(unit_text(header) or bare_name(header))
    if header_words & GAUGE_WORDS or (stated and stated.dimension != "time") or re.fullmatch(r"[a-z]\d+", header, re.I):
        return False
    return bool(header_words & _TIME_WORDS or (stated and (unit_text(header) or bare_name(header).lower() != "h")))


def _clocks(table: Table) -> list[int]:
    if table.clock is not None:
        return [table.clock]
    named = [index for index in table.numeric if _is_time(table.headers[index]) or index == table.stamped]
    if len(named) > 1 and table.stamped in named:  # elapsed seconds are finer than a stamp, as a rule
        named.remove(table.stamped)
    first = table.numeric[0]
    if named or words(table.headers[first]) & _INDEX_WORDS or len(table.numeric) < 2:
        return named
    # No wave rises for a whole record; and a column that only counts is no time.
    steps = np.diff(table.column(first))
    if words(table.headers[first]) & GAUGE_WORDS:  # as a matrix of time and elevation may be named
        return [first] if (steps > 0).all() else []
    rises = np.mean(steps >= 0) > 0.98 and np.mean(steps > 0) > 0.02 or (steps < 0).all()
    return [first] if rises else []


def _by_gauge(table: Table, clock: int) -> list[Channel] | None:
    """Return the channels of a table that has a row for each gauge and time; None for any other table."""
    time = table.values[:, clock]
    if (np.diff(time) > 0).all() or len(np.unique(time)) > 0.6 * len(time):
        return None
    others = [index for index in range(len(table.headers)) if index not in (clock, table.stamped)]
    keys = {}
    for index in sorted(others, key=lambda index: not words(bare_name(table.headers[index])) & _PLACE_WORDS):
        cells = table.values[:, index] if index in table.numeric else np.array(table.texts(index))
        names, first, which = np.unique(cells, return_index=True, return_inverse=True)
        if len(names) <= min(64, len(time) // 16):
            keys[index] = names, first, which
    for key, (names, first, which) in keys.items():
        groups = [np.flatnonzero(which == number) for number in np.argsort(first)]
        if len(names) < 2 or any(np.mean(np.diff(time[rows]) > 0) < 0.9 for rows in groups):
            continue
        placed = words(bare_name(table.headers[key])) & _PLACE_WORDS and key in table.numeric
        unit = unit_text(table.headers[key]) or ""
        tags = [
            f"x={name:.10g} {unit}".strip() if placed else f"{name}".removesuffix(".0")
            for name in names[np.argsort(first)]
        ]
        values = [
            index
            for index in others
            if index in table.numeric and index not in keys and not is_index(table.headers[index])
        ]
        return [
            Channel(table, index, clock, _tagged(table.headers[index], tag), rows)
            for index in values
            for tag, rows in zip(tags, groups)
        ]
    return None


def _tagged(header: str, tag: str) -> str:
    unit = unit_text(header)
    return f"{bare_name(header)} {tag}" + (f" ({unit})" if unit else "")


def channels_of(table: Table) -> list[Channel]:
    """Return every column of numbers but the clocks. Each takes the nearest clock on its left."""
    clocks = _clocks(table)
    if len(clocks) == 1 and (split := _by_gauge(table, clocks[0])):
        return split
    return [
        Channel(
            table,
            index,
            max((clock for clock in clocks if clock < index), default=next(iter(clocks), None)),
            table.headers[index],
        )
        for index in table.numeric
        if index not in (*clocks, table.stamped)
    ]


def _times(table: Table, clock: int | None, rate: float | None) -> Array:
    require_range("--rate", rate, 1e-3, 1e7)
    stated = table.stated.rate
    if rate and stated and abs(rate / stated - 1) > 0.01:
        raise InputError(
            f"--rate is {rate:g}, but {table.name} states {stated:.6g} Hz; leave --rate out, or mend the file"
        )
    if clock is not None:
        header, filled = table.headers[clock], np.flatnonzero(np.isfinite(table.values[:, clock]))
        # A channel that is shorter than the others ends where its own clock does.
        time = table.column(clock, filled[-1] + 1 if sum(map(_is_time, table.headers)) > 1 else None)
        if _is_time(header) or clock in (table.stamped, table.clock) or not (np.diff(time) == 1).all():
            unit = None if clock == table.stamped else unit_of(header, table.name) or unit_named(bare_name(header))
            return _checked(table, clock, time * (unit.size if unit else 1.0), rate or (None if unit else stated))
    if not (rate or stated):
        raise InputError(
            f"{table.name} has no column of time; name one, as in ",
            Option("columns", "time=1"),
            ", or give its sample rate with --rate",
        )
    return np.arange(len(table.values)) / (rate or stated or 1)


def _checked(table: Table, clock: int, time: Array, rate: float | None) -> Array:
    steps = np.abs(np.diff(time))
    if rate and clock != table.stamped and np.mean(steps > 0) > 0.9 and abs(np.median(steps) * rate - 1) > 0.05:
        raise InputError(
            f"the rate is said to be {rate:g} Hz (--rate, or above the rows), but {table.label(clock)} steps at "
            f"{1 / np.median(steps):.4g} Hz; leave --rate out, or give that column its unit, as in (ms)"
        )
    return time


def _readings(channel: Channel, count: int, first: int) -> Array:
    column = channel.table.column(channel.index, count, first)
    values = column[first:]
    for end in (values.min(), values.max()):
        if end in _NO_READING or abs(end) > 1e19:
            rest = values[values != end]
            if len(rest) and abs(end - np.median(rest)) > 10 * np.ptp(rest) > 0:
                raise channel.table.fault(
                    int((column == end).argmax()),
                    channel.index,
                    "a logger's mark for no reading; mend or remove that row",
                )
    return column


def samples(channels: Sequence[Channel], rate: float | None) -> tuple[list[Array], list[Array], list[str]]:
    """Return each channel's rising times in seconds, its values, and notices. Channels on one clock share an array."""
    clocks: dict[tuple[int, int | None, int], tuple[Array, Array | slice, int, int]] = {}
    times, values, notices = [], [], []
    for channel in channels:
        table, key = channel.table, (id(channel.table), channel.clock, id(channel.rows))
        own = np.arange(len(table.values)) if channel.rows is None else channel.rows
        if key not in clocks:
            whole = _times(table, channel.clock, rate)
            own, alike = own[own < len(whole)], [channel.index for channel in channels if channel.table is table]
            blank = table.blank_start(alike) if channel.rows is None else 0
            own = own[blank:]
            time, kept, said = rising(
                whole[own],
                lambda: np.count_nonzero(table.values[own][:, alike], axis=1) == 0,  # noqa: B023
                lambda row: table.place(own[row]),  # noqa: B023
            )
            clocks[key] = time, kept if channel.rows is None and not blank else own[kept], len(whole), blank
            said += [f"the rows before {table.place(blank)} have empty cells, and are left out"] if blank else []
            notices += [f"{table.name}: {text}" for text in said]
        time, kept, count, blank = clocks[key]
        if len(time) < 4:
            raise InputError(f"{table.name} has only {len(time)} rows whose time rises; give a longer record")
        times.append(time)
        values.append(_readings(channel, count, blank)[kept])
    return times, values, list(dict.fromkeys(notices))
