"""Tables whose columns go by name: a table for the controller to play, and the controller's own log."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from synth.errors import InputError
from synth.files.tables.channels import Channel, channels_of
from synth.files.tables.headers import bare_name, position_in, unit_of, unit_text, words
from synth.files.tables.reader import read_table
from synth.files.tables.record import in_length, on_one_clock
from synth.files.text import Readable
from synth.numerics import Array
from synth.units import unit


@dataclass(frozen=True)
class Column:
    """What is wanted of a column, and what the options say of one that is in volts or counts the other way."""

    unit: str
    required: bool = True
    volts: float | None = None  # per that unit
    inverted: bool = False
    option: str = ""  # that gives the volts
    travel: tuple[str, float] | None = None  # a unit of length, and how much of it an angle of 1 amounts to


@dataclass(frozen=True)
class Log:
    start: float
    step: float
    columns: dict[str, Array]  # evenly sampled, in the design's units and signs
    places: dict[str, float]  # of those whose header states one
    longest_gap: float
    understood: str
    warnings: list[str]

    @property
    def time(self) -> Array:
        return self.start + self.step * np.arange(len(next(iter(self.columns.values()))))


def _scale(channel: Channel, wanted: Column) -> float:
    table = channel.table
    header = channel.header if unit_text(channel.header) or not table.stated.unit else f"({table.stated.unit})"
    stated, own = unit_of(header, table.name), unit(wanted.unit)
    sign = -1 if wanted.inverted or "toward" in words(channel.header) else 1
    if stated and stated.dimension == own.dimension:
        return sign * stated.size / own.size
    if stated and wanted.travel and stated.dimension == unit(wanted.travel[0]).dimension:
        return sign * stated.size / unit(wanted.travel[0]).size / wanted.travel[1]
    if wanted.volts and (stated is None or stated.dimension == "voltage"):
        return sign * (stated.size if stated else 1.0) / wanted.volts
    if stated:
        remedy = (
            f"give its {wanted.option}"
            if stated.dimension == "voltage" and wanted.option
            else f"give it in {wanted.unit}"
        )
        raise InputError(f"{table.name} has {channel.label}, where {wanted.unit} is wanted; {remedy}")
    return sign


def read_log(
    path: Readable,
    wanted: Mapping[str, Column],
    length: str,
    window: tuple[float, float] | None = None,
    decimal: str | None = None,
    rate: float | None = None,
) -> Log:
    """Each wanted column is the one whose header begins with its name. `rate` serves a table with no times."""
    table = read_table(path, decimal)
    channels, chosen = channels_of(table), dict[str, Channel]()
    for name, column in wanted.items():
        found = [each for each in channels if bare_name(each.header).lower().startswith(name)]
        if len(found) > 1 or (column.required and not found):
            listed = ", ".join(each.label for each in found or channels[:10])
            raise InputError(f'{table.name} must have one column whose header begins "{name}"; it has {listed}')
        chosen |= {name: found[0]} if found else {}
    timed = any(each.clock is not None for each in chosen.values())
    record, resampled = on_one_clock(list(chosen.values()), None if timed else rate, window)
    columns = {name: row * _scale(chosen[name], wanted[name]) for name, row in zip(chosen, record.gauges)}
    bare = [
        name for name, each in chosen.items() if not (unit_text(each.header) or table.stated.unit or wanted[name].volts)
    ]
    assumed = f"{table.name} names no unit for {' and '.join(bare)}, so the design's are taken"
    return Log(
        record.start,
        record.step,
        columns,
        {name: in_length(place, length) for name, each in chosen.items() if (place := position_in(each.header))},
        record.longest_gap,
        f"{table.summary}: {', '.join(each.label for each in chosen.values())}{', resampled evenly' * resampled}",
        table.warnings + record.warnings + [assumed] * bool(bare),
    )
