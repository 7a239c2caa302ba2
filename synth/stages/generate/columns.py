"""Compute and write the columns of a generated table."""

from dataclasses import dataclass

import numpy as np

from synth.model.rig import Rig
from synth.model.wiring import numbered
from synth.numerics import Array, Records
from synth.stages.generate.absorbing import absorbing_at_second_order
from synth.stages.generate.aim import Aim
from synth.stages.generate.drive import Motion, command_for, reading_of, top_frequency
from synth.stages.generate.result import SecondOrderFigures
from synth.stages.generate.second_order import (
    described,
    has_second_order,
    second_order_motion,
    second_order_of,
)
from synth.stages.generate.waves import PlannedWaves


@dataclass(frozen=True)
class TableColumns:
    wave: Array
    paddle: Motion
    command: Motion
    expected: Array
    second_order: SecondOrderFigures | None
    long_waves_shed: float | None  # their RMS
    warnings: list[str]


def faded_ends(waves: PlannedWaves) -> Array:
    """Return the envelope that takes out what filters have spread to the table's ends, so that it rests there."""
    return waves.timebase.ramped(min(waves.ramp / 10, np.pi / waves.omega / 2) or 1 / waves.timebase.rate)


def columns_for(
    rig: Rig, waves: PlannedWaves, aim: Aim, second_order: bool, cutoff: float | None, reflection: float
) -> TableColumns:
    # At its cut-off, a lateral mode rings for longer than any padding.
    timebase = waves.timebase.fading() if aim.area else waves.timebase
    actuator = rig.actuator
    top = top_frequency(timebase, waves.span)
    theta = (
        timebase.spectrum(waves.theta, top if aim.area else np.inf)
        if waves.theta_spectrum is None
        else waves.theta_spectrum
    )
    ends = faded_ends(waves).astype(waves.theta.dtype)
    paddle = Motion(waves.theta)
    command = Motion(command_for(timebase, actuator, theta, top) * ends if waves.command is None else waves.command)
    reading = reading_of(timebase, rig, theta, top)
    if waves.more_reading is not None:
        reading += timebase.spectrum(waves.more_reading)
    figures = None
    of_second_order = None
    more = None
    if second_order or (reflection and has_second_order(rig, waves)):
        of_second_order = second_order_of(rig, waves, theta, cutoff)
    if of_second_order and second_order:
        more = second_order_motion(waves, of_second_order, cutoff)
        figures = described(rig, waves, of_second_order, more, cutoff)
        reading += of_second_order.reading + reading_of(
            timebase, rig, timebase.spectrum(more) - of_second_order.theta, top
        )
        paddle = paddle._replace(second=more)
        command = command._replace(second=command_for(timebase, actuator, timebase.spectrum(more), top) * ends)
    absorbing, shed = (
        absorbing_at_second_order(rig, waves, of_second_order, reflection, more)
        if of_second_order and reflection
        else (None, None)
    )
    unknown = (
        "the room for absorbing leaves out the second order, which cannot be computed for these waves, this rig or "
        "this rate; the long waves of a steep sea may double the stroke"
    )
    return TableColumns(
        wave=aim.elevation(waves.timebase, waves.theta, top) if waves.wave is None else waves.wave,
        paddle=paddle._replace(absorbing=absorbing),
        command=command._replace(absorbing=absorbing),
        expected=timebase.signal(
            reading * actuator.from_water(timebase.decay + 1j * timebase.omega[: reading.shape[-1]])
        ),
        second_order=figures,
        long_waves_shed=shed,
        warnings=[unknown] if reflection and not of_second_order else [],
    )


def records_of(rig: Rig, time: Array, columns: TableColumns, aim: Aim) -> Records:
    """Return the table as it is wired, by its headers."""
    units = rig.units
    wiring = rig.wiring
    place = f" x={aim.at:.10g}" * bool(aim.at) + (f" y={aim.area.origin[1]:.10g}" if aim.area else "")
    records = {"time (s)": time, f"wave{place} ({units.length})": columns.wave}
    records |= {f"{name} ({units.paddle})": theta for name, theta in numbered("paddle", columns.paddle.whole)}
    records |= wiring.drive_columns("command", units.paddle, columns.command.whole)
    return records | wiring.sensor_columns("expected", units.sensor, columns.expected)
