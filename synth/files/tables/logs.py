"""Read tables whose columns go by name: a table for the controller to play, and the controller's own log."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from synth.errors import InputError
from synth.files.tables.channels import Channel, channels_of
from synth.files.tables.headers import bare_name, position_in, unit_of, unit_text, words
from synth.files.tables.reader import read_table
from synth.files.tables.record import in_length, on_one_clock
from synth.files.text import Tabular
from synth.model.rig import Rig
from synth.numerics import Array
from synth.units import signal_unit, unit


@dataclass(frozen=True)
class ColumnRule:
    """Hold what is wanted of a column, and what the wiring says of one that counts as the controller does."""

    unit: str
    required: bool = True
    scale: float | None = None  # the controller's units per that unit
    counted_in: str = "V"
    inverted: bool = False
    option: str = ""  # that gives the scale
    travel: tuple[str, float] | None = None  # a unit of length, and how much of it an angle of 1 amounts to


def wired_columns(rig: Rig, required: Sequence[str], optional: Sequence[str]) -> dict[str, ColumnRule]:
    """Return how to read these columns of a controller's table or log."""
    units, wiring = rig.units, rig.wiring
    reading = ColumnRule(
        units.sensor, scale=wiring.sensor_scale, counted_in=wiring.sensor_unit, option="--sensor-scale"
    )
    motion = ColumnRule(
        units.paddle,
        scale=wiring.drive_scale,
        counted_in=wiring.drive_unit,
        inverted=wiring.invert,
        option="--drive-scale",
        travel=(units.length, rig.plant.lever_arm),
    )
    return {
        name: replace(reading if name in ("sensor", "expected") else motion, required=name in required)
        for name in (*required, *optional)
    }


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


def _sign(header: str, wanted: ColumnRule) -> int:
    """Return -1 for a column that counts toward the water. A header that says which way overrules the wiring."""
    said = words(header)
    return -1 if "toward" in said or (wanted.inverted and "away" not in said) else 1


def _scale(channel: Channel, wanted: ColumnRule) -> float:
    """Return the design's units per unit of the column."""
    table = channel.table
    header = channel.header if unit_text(channel.header) or not table.stated.unit else f"({table.stated.unit})"
    if not (text := unit_text(header)):
        return 1 / (wanted.scale or 1)
    signal = signal_unit(text)
    if wanted.scale and signal and signal[0] == wanted.counted_in:
        return signal[1] / wanted.scale
    remedy = f"give it in {wanted.unit}"
    if signal and signal[0] != "mm":
        if wanted.option:
            per = wanted.unit if wanted.unit.isalpha() else f"({wanted.unit})"
            remedy = f"give its {wanted.option} in {signal[0]}/{per}, or set that key under wiring"
    elif stated := unit_of(header, table.name):
        if stated.dimension == unit(wanted.unit).dimension:
            return stated.size / unit(wanted.unit).size
        if wanted.travel and stated.dimension == unit(wanted.travel[0]).dimension:
            return stated.size / unit(wanted.travel[0]).size / wanted.travel[1]
    raise InputError(f"{table.name} has {channel.label}, where {wanted.unit} is wanted; {remedy}")


def read_log(
    path: Tabular,
    wanted: Mapping[str, ColumnRule],
    length: str,
    window: tuple[float, float] | None = None,
    decimal: str | None = None,
    rate: float | None = None,
) -> Log:
    """Read each wanted column from the one whose header begins with its name. `rate` serves a table with no times."""
    table = read_table(path, decimal)
    if not (table.text or any(table.headers)) and len(table.headers) <= len(wanted) + 1:  # bare arrays
        table.headers = ["time", *wanted][: len(table.headers)]
    channels, chosen = channels_of(table), dict[str, Channel]()
    for name, column in wanted.items():
        found = [each for each in channels if bare_name(each.header).lower().startswith(name)]
        if len(found) > 1 or (column.required and not found):
            listed = ", ".join(each.label for each in found or channels[:10])
            raise InputError(f'{table.name} must have one column whose header begins "{name}"; it has {listed}')
        chosen |= {name: found[0]} if found else {}
    timed = any(each.clock is not None for each in chosen.values())
    record, resampled = on_one_clock(list(chosen.values()), None if timed else rate, window)
    columns = {
        name: row * _sign(channel.header, wanted[name]) * _scale(channel, wanted[name])
        for (name, channel), row in zip(chosen.items(), record.gauges)
    }
    bare = [
        name for name, each in chosen.items() if not (unit_text(each.header) or table.stated.unit or wanted[name].scale)
    ]
    assumed = f"{table.name} names no unit for {' and '.join(bare)}, so the design's are taken"
    return Log(
        record.start,
        record.step,
        columns,
        {name: in_length(place, length) for name, each in chosen.items() if (place := position_in(each.header))},
        record.longest_gap,
        f"{table.summary}: {', '.join(each.label for each in chosen.values())}{resampled}",
        table.warnings + record.warnings + ([assumed] if bare else []),
    )
