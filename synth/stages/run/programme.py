"""Decide what a board is to do in a run, and refuse a table that does not fit the limits."""

from typing import NamedTuple

import numpy as np

from synth.common.played import at_ticks
from synth.common.requirements import requirements_of
from synth.errors import InputError, require_range
from synth.files.tables.logs import Log
from synth.loop.actuator import peak_demands
from synth.model.rig import Rig
from synth.numerics import Array

MAX_ROWS = 20_000_000
_MAX_TICKS = 2**32 - 1  # that a board can count
_TAIL_PERIODS = 3  # of the band's longest, for which the log goes on after a table
_ROUNDING = 1e-6  # of a limit; a table is written with seven digits


class Programme(NamedTuple):
    """A programme is what the board is told at its start."""

    absorbs: bool
    table: bytes  # a row of the protocol for each tick
    ticks: int  # 0 runs until a stop
    warnings: list[str]
    has_expected: bool = False  # the table says what the sensor should read
    expected_rms: float = 0.0


def _require_within_limits(rig: Rig, rate: float, command: Array, expected: Array) -> None:
    """Refuse these columns, which count as the rig is wired, unless the controller would pass them unchanged."""
    requirements = requirements_of(rig, rate)
    limits = np.array(requirements.limits) * (1 + _ROUNDING)
    shares = peak_demands(np.pad(command, (0, 2), "edge"), rate) / limits
    from_rest = peak_demands(np.append([0.0, 0.0], command[:2]), rate) / limits
    ends_moving = abs(command[-1] - command[-2]) * rate**2 > limits[2]
    if from_rest[1:].max() > 1 or ends_moving:
        raise InputError(
            f"the table does not {'end at rest' if ends_moving else 'start at rest in the middle of the stroke'}, so "
            "the paddle would have to jump; give it ramps, as synth generate does"
        )
    if shares.max() > 1:
        name = rig.actuator.limits._fields[shares.argmax()]
        raise InputError(
            f"the table needs {shares.max():.3g} times the drive's {name}; make smaller waves, or raise "
            f"actuator.{name} if the drive allows it"
        )
    if (share := np.abs(expected).max() / requirements.sensor_range) > 1:
        raise InputError(f"the table's waves would read {share:.3g} times sensor.range; make smaller waves")


def round_trip_time(rig: Rig, omega: float) -> float:
    """Return the seconds in which a group of this frequency goes to the far end and back; 0 with no tank.length."""
    water = rig.plant.water
    return 2 * (rig.plant.length or 0.0) / float(water.group_speed(water.wavenumber(np.array([omega])))[0])


def _tail(rig: Rig, absorbs: bool) -> float:
    """Return the seconds that follow a table. An absorber waits for its slowest waves to come back."""
    low, high = rig.band_edges
    return max(_TAIL_PERIODS * 2 * np.pi / low, round_trip_time(rig, high) if absorbs else 0.0)


def programme_for(rig: Rig, rate: float, played: Log | None, duration: float | None, open_loop: bool) -> Programme:
    """Return the programme. A table with no expected reading, such as a probe's, plays with the absorption off."""
    require_range("--duration", duration, 1 / rate, _MAX_TICKS / rate)
    absorbs = rig.has_loop and not open_loop and (played is None or "expected" in played.columns)
    warnings = list(played.warnings) if played else []
    if not (absorbs or open_loop) and (played is None or "expected" in played.columns):
        warnings.append("the design has no filter, so nothing is absorbed")
    elif not (absorbs or open_loop) and rig.has_loop:
        warnings.append('the table has no column "expected", so it is played with the absorption off')
    if played is None:
        return Programme(absorbs, b"", round((duration or 0.0) * rate), warnings)
    length = played.time[-1] - played.start
    if length * rate > MAX_ROWS:
        raise InputError(f"the table lasts {length:.4g} s, over the limit of {MAX_ROWS} ticks; split it")
    time = np.arange(int(np.ceil(length * rate - 1e-6)) + 1) / rate
    command = rig.wiring.drive * at_ticks(played, "command", time)
    expected = rig.wiring.sensor * at_ticks(played, "expected", time)
    _require_within_limits(rig, rate, command, expected)
    if duration and duration < length - 1 / rate:
        warnings.append(f"--duration ends the run before the end of the table, which lasts {length:.4g} s")
    table = np.column_stack([command, expected]).astype("<f4").tobytes()
    ticks = round((duration or length + _tail(rig, absorbs)) * rate)
    return Programme(absorbs, table, ticks, warnings, "expected" in played.columns, float(expected.std()))
