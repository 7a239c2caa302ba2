"""Pick columns as the user names them with --columns ROLE=HEADER, and advise on that."""

import re
import shlex
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np

from synth.errors import InputError, suggestion
from synth.files.tables.channels import Channel
from synth.files.tables.headers import bare_name, unit_text, with_unit
from synth.files.tables.table import Table
from synth.files.text import Roles, printable

ABSENT = "-"  # in place of a header


def parse_roles(columns: Roles | None, known: Collection[str]) -> dict[str, str]:
    """Return the header that is given for each role. A header may hold commas."""
    if isinstance(columns, Mapping):
        parts = [f"{role}={header}" for role, header in columns.items()]
    else:
        parts = re.split(r",(?=\s*[\w.]+\s*=)", columns) if isinstance(columns, str) else list(columns or ())
    roles: dict[str, str] = {}
    for part in parts:
        role, _, header = (piece.strip() for piece in str(part).partition("="))
        role = role.lower()
        if not header:
            raise InputError(f'--columns has "{printable(str(part))}"; write ROLE=HEADER, for {", ".join(known)}')
        if role not in known or role in roles:
            hint = "give it once" if role in roles else suggestion(role, known)
            raise InputError(f'--columns has the role "{printable(role)}"; {hint}')
        roles[role] = header
    return roles


def matching(channels: Sequence[Channel], text: str) -> list[Channel]:
    """Return the channels of this number or header, or else those whose header begins so.

    A unit in brackets after it takes the place of the header's own.
    """
    wanted = text.casefold()
    matches = [channel for channel in channels if str(channel.index + 1) == wanted]
    if not wanted.isdigit():
        matches = [
            channel
            for channel in channels
            if wanted in (channel.header.casefold(), bare_name(channel.header).casefold())
        ]
        matches = matches or [channel for channel in channels if channel.header.casefold().startswith(wanted)]
    if not matches and (parts := re.fullmatch(r"(.*?\S)\s*[\[(](.+)[\])]", text)):
        return [
            replace(channel, header=with_unit(channel.header, parts[2])) for channel in matching(channels, parts[1])
        ]
    return matches


def pick(table: Table, channels: Sequence[Channel], role: str, text: str) -> Channel:
    """Return the one channel that the user's text names."""
    matches = matching(channels, text)
    if len(matches) != 1:
        what = f"fits {len(matches)} columns" if matches else "fits no column"
        raise InputError(
            f'--columns gives "{printable(text)}" for {role}, which {what} of numbers in {table.name}; '
            f"give the start of one header, or its number from 1. It has {listed(matches or channels)}"
        )
    stated = unit_text(table.headers[matches[0].index])
    if stated and stated != (given := unit_text(matches[0].header)):
        table.notes.append(f"--columns gives {role} in {given}, but the file says {stated}; the file is overruled")
    return matches[0]


def columns_of(table: Table) -> list[Channel]:
    """Return every column of numbers, with no regard to time."""
    return [Channel(table, index, None, table.headers[index]) for index in table.numeric]


def set_clock(table: Table, text: str | None) -> None:
    """Make the column that the user names the table's only clock."""
    if text:
        clock = pick(table, columns_of(table), "time", text)
        table.clock = clock.index
        table.headers[clock.index] = clock.header


def flaw(channel: Channel) -> str | None:
    """Return "constant" or "noise" for a channel that holds no signal."""
    values = channel.table.values[slice(None) if channel.rows is None else channel.rows, channel.index]
    values = values[np.abs(values) < 1e100]
    if len(values) < 2 or not np.ptp(values):
        return "constant"
    power = np.sort(np.abs(np.fft.rfft(values - values.mean())) ** 2)
    # The strongest quarter of white noise's frequencies has 60% of its energy, and that of waves nearly all.
    return "noise" if len(values) >= 64 and power[-len(power) // 4 :].sum() < 0.8 * power.sum() else None


def listed(channels: Sequence[Channel]) -> str:
    """Return the first channels' labels, each with its flaw."""
    labels = [channel.label + (f" ({fault})" if (fault := flaw(channel)) else "") for channel in channels[:10]]
    return ", ".join(labels + ["..."] * (len(channels) > 10)) or "none"


def name_of(channel: Channel) -> str:
    """Return a short text that picks this channel."""
    name = bare_name(channel.header)
    is_plain = re.fullmatch(r"[^\W\d][\w .-]*", name) and len(matching(columns_of(channel.table), name)) <= 1
    return name if is_plain else str(channel.index + 1)


def as_option(roles: Mapping[str, str]) -> str:
    """Return the option that gives these roles, as it would be typed."""
    return "--columns " + shlex.quote(",".join(f"{role}={text}" for role, text in roles.items()))
