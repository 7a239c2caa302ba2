"""Read one signal in time, such as a recorded elevation."""

from typing import NamedTuple

from synth.errors import InputError, Option
from synth.files.tables.channels import Channel, channels_of, is_index, samples
from synth.files.tables.headers import unit_text, words
from synth.files.tables.reader import read_table
from synth.files.tables.roles import as_option, flaw, listed, name_of, parse_roles, pick, set_clock
from synth.files.tables.table import Table, naming_spoiled
from synth.files.text import Roles, Tabular
from synth.numerics import Array
from synth.units import unit, unit_named


class SignalKind(NamedTuple):
    """A kind of signal has a role for --columns, and words by which a header says that it is, or is not, this."""

    role: str
    words: set[str]
    other_words: set[str]
    if_other: str  # what such a column is, and the remedy


class Signal(NamedTuple):
    time: Array
    values: Array
    understood: str
    warnings: list[str]


def _likely(table: Table, kind: SignalKind) -> Channel:
    """Return the table's only signal, or the only one whose header says that it is of this kind."""
    channels = [channel for channel in channels_of(table) if not is_index(channel.header)]
    possible = [channel for channel in channels if not words(channel.header) & kind.other_words]
    # A header with words of both kinds, as "gauge on the paddle", is given the benefit of the doubt.
    candidates = [channel for channel in channels if words(channel.header) & kind.words]
    candidates = (
        candidates or [channel for channel in possible if words(channel.header) & {kind.role, "wave"}] or possible
    )
    if channels and not candidates:
        raise InputError(f"{table.name} has {channels[0].label}, which is {kind.if_other}")
    if len(candidates) != 1:
        lively = [candidate for candidate in candidates if not flaw(candidate)]
        advice = f"choose one, as in {as_option({kind.role: name_of(lively[0])})}" if lively else "none holds a signal"
        raise InputError(
            f"{table.name} has {len(candidates)} columns that could be the {kind.role}: {listed(candidates)}; {advice}"
        )
    return candidates[0]


def _channel(table: Table, kind: SignalKind, roles: dict[str, str]) -> Channel:
    is_bare_pair = len(table.numeric) == 2 and not any(table.headers) and not roles
    set_clock(table, str(table.numeric[0] + 1) if is_bare_pair else roles.get("time"))
    if kind.role in roles:
        channel = pick(table, channels_of(table), kind.role, roles[kind.role])
    else:
        channel = _likely(table, kind)
    if channel.clock is None and not table.stated.rate:
        raise InputError(
            f"{table.name} has no column of time; add one, or a line above the rows such as: Sample rate: 100 Hz. "
            "If it has one, name it, as in ",
            Option("columns", "time=1"),
        )
    return channel


def read_signal(path: Tabular, length: str, kind: SignalKind, columns: Roles | None, decimal: str | None) -> Signal:
    """Return rising times, and the signal in this unit of length."""
    roles = parse_roles(columns, ("time", kind.role))
    table = read_table(path, decimal)
    with naming_spoiled(table):
        channel = _channel(table, kind, roles)
    (time,), (values,), warnings = samples([channel], None)
    text = unit_text(channel.header) or table.stated.unit
    stated = unit_named(text or length)
    state_it = f"state its unit, as in {as_option({kind.role: f'{name_of(channel)} (mm)'})}"
    if not stated or stated.dimension != "length":
        raise InputError(
            f"{table.name} gives no unit of length for {channel.label}, but {text}; calibrate it, or {state_it}"
        )
    if not text:
        table.require_no_unit_in_title(length, state_it)
        warnings.append(
            f"{table.name} names no unit of length, so its values are taken as {length}; you can {state_it}"
        )
    if flaw(channel) == "noise":
        warnings.append(f"{channel.label} of {table.name} looks like noise; check that it is the right column")
    return Signal(
        time=time - (time[0] if table.stamped is not None else 0),
        values=values * stated.size / unit(length).size,
        understood=f"{table.summary}: time from {channel.clock_label}; "
        f"{kind.role} from {channel.label} in {text or length}",
        warnings=table.warnings + warnings,
    )
