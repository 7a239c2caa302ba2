"""Take a column of a controller's table or log into the design's units and signs."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from synth.errors import InputError
from synth.files.tables.channels import Channel
from synth.files.tables.headers import unit_of, unit_text, words
from synth.model.rig import Rig
from synth.numerics import Array
from synth.units import dimension_of, signal_unit, unit, unit_named

VELOCITY_WORDS = {"velocity", "vel", "speed"}


@dataclass(frozen=True)
class ColumnRule:
    """Hold what is wanted of a column, and what the wiring says of one that counts as the controller does."""

    unit: str
    required: bool = True
    scale: float | None = None  # the controller's units per that unit
    counted_in: str = "V"
    inverted: bool = False
    scale_option: str = ""  # how the user gives the scale
    travel: tuple[str, float] | None = None  # a unit of length, and how much of it an angle of 1 amounts to
    tick: float | None = None  # for which the controller holds this column's values; None for one that is measured
    is_velocity: bool = False  # unless its header has a unit of travel
    paddles: int = 1  # of a row, each of which may have a column of its own


def wired_columns(
    rig: Rig, required: Sequence[str], optional: Sequence[str], has_options: bool = True, by_paddle: bool = False
) -> dict[str, ColumnRule]:
    """Return how to read these columns of a controller's table or log, for a command that may take scales.

    With `by_paddle`, a row's table may have each column once for every paddle.
    """
    units = rig.units
    wiring = rig.wiring
    reading = ColumnRule(
        units.sensor,
        scale=wiring.sensor_scale,
        counted_in=wiring.sensor_unit,
        scale_option="--sensor-scale" if has_options else "wiring.sensor_scale",
    )
    motion = ColumnRule(
        units.paddle,
        scale=wiring.drive_scale,
        counted_in=wiring.drive_unit,
        inverted=wiring.invert,
        scale_option="--drive-scale" if has_options else "wiring.drive_scale",
        travel=(units.length, rig.plant.lever_arm),
    )
    command = replace(motion, tick=1 / rig.actuator.rate if rig.actuator.rate else 0.0)
    drive = replace(command, is_velocity=rig.actuator.velocity)
    rules = {"sensor": reading, "expected": reading, "command": command, "drive": drive}
    paddles = (rig.paddles or 1) if by_paddle else 1
    return {
        name: replace(rules.get(name, motion), required=name in required, paddles=paddles)
        for name in (*required, *optional)
    }


def stated_unit(channel: Channel) -> str | None:
    return unit_text(channel.header) or channel.table.stated.unit


def _scale(channel: Channel, text: str | None, wanted: ColumnRule) -> float:
    """Return the design's units per unit of a column that is in the unit `text`."""
    if not text:
        return 1 / (wanted.scale or 1)
    signal = signal_unit(text)
    if wanted.scale and signal and signal[0] == wanted.counted_in:
        return signal[1] / wanted.scale
    remedy = f"give it in {wanted.unit}"
    if signal and signal[0] != "mm":
        if wanted.scale_option:
            per = wanted.unit if wanted.unit.isalpha() else f"({wanted.unit})"
            remedy = f"state its scale as {wanted.scale_option} in {signal[0]}/{per}"
    elif stated := unit_named(text) or unit_of(channel.header, channel.table.name):
        if stated.dimension == unit(wanted.unit).dimension:
            return stated.size / unit(wanted.unit).size
        if wanted.travel and stated.dimension == unit(wanted.travel[0]).dimension:
            return stated.size / unit(wanted.travel[0]).size / wanted.travel[1]
    raise InputError(f"{channel.table.name} has {channel.label}, where {wanted.unit} is wanted; {remedy}")


def _integrated(velocity: Array, step: float, tick: float | None) -> Array:
    """Return the position. For a velocity that is held for a tick, it is the one that each tick sets out to reach."""
    from scipy.interpolate import CubicSpline

    time = step * np.arange(len(velocity) + 1)
    if tick and tick > 0.99 * step:  # the log has every step of the staircase
        return np.interp(time[:-1] + tick, time, step * np.append(0, np.cumsum(velocity)))
    return CubicSpline(time[:-1], velocity).antiderivative()(time[:-1] + (tick or 0.0) / 2)


def in_design_terms(
    channel: Channel, values: Array, step: float, wanted: ColumnRule, named_velocity: bool
) -> tuple[Array, bool]:
    """Return evenly sampled values in the design's units and signs, and whether they were a velocity."""
    said = words(channel.header)
    # A header that says which way it counts overrules the wiring.
    sign = -1 if "toward" in said or (wanted.inverted and "away" not in said) else 1
    text = stated_unit(channel)
    if not wanted.travel:
        return sign * values * _scale(channel, text, wanted), False
    if text and unit_named(text) == unit("Hz"):  # a stepper's rate of steps
        text = "steps/s"
    per_second = re.fullmatch(r"(.+?)\s*(?:/|per)\s*s(?:ec(?:ond)?)?", text or "", re.I)
    values = sign * values * _scale(channel, per_second[1] if per_second else text, wanted)
    is_travel = dimension_of(text) in ("length", "angle")
    if per_second or (not is_travel and (named_velocity or wanted.is_velocity)):
        # A paddle stays within its stroke, so a mean velocity is the logger's offset.
        return _integrated(values - np.average(values, weights=np.hanning(len(values))), step, wanted.tick), True
    return values, False
