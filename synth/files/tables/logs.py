"""Read tables whose columns go by name: a table for the controller to play, and the controller's own log."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from synth.errors import InputError
from synth.files.tables.channels import GAUGE_WORDS, Channel, channels_of, is_index
from synth.files.tables.headers import bare_name, position_in, words
from synth.files.tables.log_units import VELOCITY_WORDS, ColumnRule, in_design_terms, stated_unit
from synth.files.tables.reader import read_table
from synth.files.tables.record import in_length, on_one_clock
from synth.files.tables.roles import ABSENT, as_option, columns_of, flaw, listed, matching, name_of, pick, set_clock
from synth.files.tables.table import Table, naming_spoiled
from synth.files.text import Tabular, printable
from synth.numerics import Array

_ASKED = {"command", "cmd", "demand", "setpoint", "set", "target", "ref", "reference"}
_MEASURED = {"actual", "act", "measured", "feedback", "encoder"}
# These words only shape the advice. A column is taken unasked only if its header has the role's own name.
_LIKELY_WORDS = {"command": _ASKED, "sensor": GAUGE_WORDS, "position": _MEASURED | {"pos", "position", "paddle"}}


@dataclass(frozen=True)
class Log:
    start: float
    step: float
    # They are evenly sampled, in the design's units and signs, and a velocity has become a position. A row's are
    # (paddles, samples).
    columns: dict[str, Array]
    names: dict[str, str]  # by which --columns picks each
    places: dict[str, float]  # of those whose header states one
    longest_gap: float
    understood: str
    warnings: list[str]
    across: float | None = None  # the y at which a table's wave is given

    @property
    def time(self) -> Array:
        return self.start + self.step * np.arange(next(iter(self.columns.values())).shape[-1])


def _by_header(channels: list[Channel], role: str, required: bool) -> list[Channel]:
    """Return the channels whose headers say that they hold this."""
    if role == "position":  # drives log the position that was asked for too
        channels = [channel for channel in channels if not words(channel.header) & _ASKED]
    if candidates := [channel for channel in channels if bare_name(channel.header).lower().startswith(role)]:
        return [candidate for candidate in candidates if bare_name(candidate.header).lower() == role] or candidates
    candidates = [
        channel
        for channel in channels
        if role in words(channel.header) and (required or words(channel.header) & _MEASURED)
    ]
    return candidates or (_by_header(channels, "velocity", False) if role == "command" and required else [])


def _still_fitting(table: Table, saved: Mapping[str, str]) -> dict[str, str]:
    """Return the saved roles that suit this table. One that synth wrote has headers of its own, in its own order."""
    own = {bare_name(header).lower() for header in table.headers}
    return {
        role: text
        for role, text in saved.items()
        if text == ABSENT or (matching(columns_of(table), text) and not (text[0].isdigit() and role in own))
    }


def _advice(unused: list[Channel], lacking: list[str], wanted: Mapping[str, ColumnRule]) -> str:
    """Return a guess at --columns for the roles that have no column yet."""
    left = [channel for channel in unused if not is_index(channel.header) and not flaw(channel)]
    guess = {}
    for by_words in (True, False):
        for role in (role for role in lacking if role not in guess):
            likely = [channel for channel in left if words(channel.header) & _LIKELY_WORDS.get(role, set())]
            if candidates := likely if by_words else left * wanted[role].required:
                guess[role] = name_of(candidates[0])
                left = [channel for channel in left if channel is not candidates[0]]
    if not all(role in guess for role in lacking if wanted[role].required):
        return "no other column holds a signal, so check the logger's channels"
    return f"say which is which, as in {as_option(guess)} (a guess)" if guess else "say which with --columns"


def _chosen(table: Table, wanted: Mapping[str, ColumnRule], roles: dict[str, str]) -> dict[str, Channel]:
    channels = channels_of(table)
    chosen = {role: pick(table, channels, role, roles[role]) for role in wanted if roles.get(role, ABSENT) != ABSENT}
    if len(taken := {(channel.index, id(channel.rows)) for channel in chosen.values()}) < len(chosen):
        raise InputError(f"--columns gives one column of {table.name} two roles; name another for one of them")
    unused = [channel for channel in channels if (channel.index, id(channel.rows)) not in taken]
    fits = {role: _by_header(unused, role, rule.required) for role, rule in wanted.items() if role not in roles}
    chosen |= {role: candidates[0] for role, candidates in fits.items() if len(candidates) == 1}
    lacking = [role for role in wanted if role not in chosen]
    for role in lacking:
        if wanted[role].required or fits.get(role):
            unused = [channel for channel in unused if not any(channel is other for other in chosen.values())]
            count = len(fits.get(role, ())) or "no"
            raise InputError(
                f'{table.name} has {count} columns headed "{role}", among {listed(channels)}; '
                + _advice(fits.get(role) or unused, [role] if fits.get(role) else lacking, wanted)
            )
    return {role: chosen[role] for role in wanted if role in chosen}


def _in_order(channels: list[Channel]) -> list[Channel]:
    """Return a row's columns by the numbers in their headers, or else as they stand."""
    numbers = [re.findall(r"\d+", bare_name(channel.header))[-1:] for channel in channels]
    if not all(numbers):
        return channels
    first = min(int(own[0]) for own in numbers)
    if sorted(int(own[0]) for own in numbers) != list(range(first, first + len(channels))):
        raise InputError(
            f"{channels[0].table.name} does not number its paddles' columns in an unbroken run, from "
            f"{channels[0].label} on; give each paddle one"
        )
    return [channel for _, channel in sorted(zip(numbers, channels), key=lambda pair: int(pair[0][0]))]


def _of_each_paddle(table: Table, wanted: Mapping[str, ColumnRule], roles: dict[str, str]) -> dict[str, list[Channel]]:
    """Return the roles that have a column for each paddle of a row, with those columns."""
    channels = [channel for channel in channels_of(table) if not is_index(channel.header)]
    rows = {}
    for role, rule in wanted.items():
        if rule.paddles == 1 or roles.get(role) == ABSENT:
            continue
        own = matching(channels, roles[role]) if role in roles else _by_header(channels, role, rule.required)
        if not own and role == "command" and rule.required and len(channels) == rule.paddles:
            own = channels  # a lab's own table, with nothing but its drives' signals
        if 1 < len(own) != rule.paddles:
            raise InputError(
                f'{table.name} has {len(own)} columns headed "{printable(roles.get(role, role))}", but the row has '
                f"{rule.paddles} paddles; give one for each, or one for all"
            )
        if len(own) > 1:
            rows[role] = _in_order(own)
    return rows


def read_log(
    path: Tabular,
    wanted: Mapping[str, ColumnRule],
    length: str,
    given: Mapping[str, str] = {},
    saved: Mapping[str, str] = {},
    window: tuple[float, float] | None = None,
    decimal: str | None = None,
    rate: float | None = None,
    max_gap: float = np.inf,
) -> Log:
    """Read the wanted columns. `given` and `saved` have headers by role, and `rate` serves a table with no times.

    Rows that stop for over `max_gap` seconds are bad input.
    """
    table = read_table(path, decimal)
    if list(wanted) == ["command"] and "command" not in given and len(lone := channels_of(table)) == 1:
        # A table of one signal is the command, unless its header says that it is a wave.
        given = given if words(lone[0].header) & GAUGE_WORDS else {**given, "command": str(lone[0].index + 1)}
    is_numbered = any(text[0].isdigit() for text in (*given.values(), *saved.values()))
    if not (table.text or any(table.headers) or is_numbered) and len(table.headers) <= len(wanted) + 1:  # bare arrays
        table.headers = ["time", *wanted][: len(table.headers)]
    roles = {**_still_fitting(table, saved), **given}
    output = "drive" if "drive" in wanted else "command"
    if gives_velocity := roles.get("velocity", ABSENT) != ABSENT:
        roles[output] = roles["velocity"]
    with naming_spoiled(table):
        set_clock(table, None if roles.get("time") == ABSENT else roles.get("time"))
        rows = _of_each_paddle(table, wanted, roles)
        alone = _chosen(table, {role: rule for role, rule in wanted.items() if role not in rows}, roles)
        if rows and (shared := [role for role in alone if wanted[role].paddles > 1]):
            raise InputError(
                f"{table.name} has each paddle's {next(iter(rows))}, but only one {shared[0]}; give each its own, or "
                f"leave it out with {as_option({shared[0]: ABSENT})}"
            )
        every = {role: rows.get(role) or [alone[role]] for role in wanted if role in rows or role in alone}
        chosen = {role: channels[0] for role, channels in every.items()}
        timed = any(channel.clock is not None for channel in chosen.values())
        # A clock that was left out must not pass for none, or the rows would be given the controller's rate.
        record, resampled = on_one_clock(
            sum(every.values(), []), None if timed or table.spoiled else rate, window, max_gap
        )
    columns = {}
    meanings = []
    signals = iter(record.gauges)
    for role, channel in chosen.items():
        named_velocity = (gives_velocity and role == output) or bool(words(channel.header) & VELOCITY_WORDS)
        read = [in_design_terms(own, next(signals), record.step, wanted[role], named_velocity) for own in every[role]]
        columns[role] = np.array([values for values, _ in read]) if role in rows else read[0][0]
        last = f" to {every[role][-1].label}" if role in rows else ""
        meanings.append(f"{role} from {'the velocity in ' if read[0][1] else ''}{channel.label}{last}")
    across = position_in(chosen["wave"].header, across=True) if "wave" in chosen else None
    bare = [role for role, channel in chosen.items() if not (stated_unit(channel) or wanted[role].scale)]
    warnings = table.warnings + record.warnings
    if bare:
        likely = table.stated.mention[1] if table.stated.mention else wanted[bare[0]].unit
        example = as_option({bare[0]: f"{name_of(chosen[bare[0]])} ({likely})"})
        table.require_no_unit_in_title(length, f"say which it is, as in {example}")
        warnings.append(
            f"{table.name} names no unit for {' and '.join(bare)}, so the design's are taken; "
            f"you can state one, as in {example}"
        )
    return Log(
        start=record.start,
        step=record.step,
        columns=columns,
        names={role: name_of(channel) for role, channel in chosen.items()},
        places={
            role: in_length(place, length) for role, channel in chosen.items() if (place := position_in(channel.header))
        },
        longest_gap=record.longest_gap,
        understood=f"{table.summary}: time from {next(iter(chosen.values())).clock_label}{resampled}; "
        + ", ".join(meanings),
        warnings=warnings,
        across=None if across is None else in_length(across, length),
    )
