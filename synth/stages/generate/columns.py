"""Compute and write the columns of a generated table."""

from dataclasses import dataclass

import numpy as np

from synth.files.records import write_record
from synth.files.text import Output
from synth.model.rig import Rig
from synth.numerics import Array
from synth.stages.generate import waves as kinds
from synth.stages.generate.correction import absorbing_at_second_order, described, has_second_order, second_order_of
from synth.stages.generate.drive import Motion, command_for, reading_of
from synth.stages.generate.result import SecondOrderFigures
from synth.stages.generate.waves import PlannedWaves


@dataclass(frozen=True)
class TableColumns:
    wave: Array
    paddle: Motion
    command: Motion
    expected: Array
    correction: SecondOrderFigures | None
    long_waves_shed: float | None  # RMS, in absorbing a full reflection
    warnings: list[str]


def columns_for(
    rig: Rig, waves: PlannedWaves, at: float, second_order: bool, cutoff: float | None, absorbs: bool
) -> TableColumns:
    timebase = waves.timebase
    actuator = rig.actuator
    # This leaves room for the ramps' spread and for sums of frequencies, and stays clear of half the rate.
    top = min(2.6 * waves.span[1], 0.8 * np.pi * timebase.rate)
    theta = timebase.spectrum(waves.theta)
    paddle = Motion(waves.theta)
    command = Motion(command_for(timebase, actuator, theta, top))
    reading = reading_of(timebase, rig.plant, theta, top)
    correction = None
    # Whatever the filters have spread to the table's ends is faded out, so that it starts and ends at rest.
    ends = timebase.ramped(min(waves.ramp / 10, np.pi / waves.omega / 2))
    found = None
    if second_order or (absorbs and has_second_order(rig, waves)):
        found = second_order_of(rig, waves, theta, cutoff)
    if found and second_order:
        second = found.theta
        felt = found.reading
        correction = described(rig, waves, found, cutoff)
        slow_ends = timebase.ramped(waves.ramp / 2)
        more = timebase.signal(second) * slow_ends
        reading += felt + reading_of(timebase, rig.plant, timebase.spectrum(more) - second, top)
        paddle = paddle._replace(second=more)
        command = command._replace(second=command_for(timebase, actuator, timebase.spectrum(more), top) * ends)
    expected = timebase.signal(reading * actuator.from_water(1j * timebase.omega))
    wave = kinds.elevation(rig, timebase, waves.theta, at, top)
    absorbing, shed = absorbing_at_second_order(rig, waves, found) if found and absorbs else (None, None)
    unknown = (
        "the room for absorbing leaves out the second order, which cannot be computed for this rig or rate; "
        "a steep sea may take a fifth more stroke"
    )
    return TableColumns(
        wave,
        paddle=paddle._replace(absorbing=absorbing),
        command=command._replace(first=command.first * ends, absorbing=absorbing),
        expected=expected,
        correction=correction,
        long_waves_shed=shed,
        warnings=[unknown] if absorbs and not found else [],
    )


def write_table(path: Output, rig: Rig, time: Array, columns: TableColumns, at: float) -> None:
    units = rig.units
    wiring = rig.wiring
    names = ["time (s)", f"wave{(f' x={at:.10g}' if at else '')} ({units.length})", f"paddle ({units.paddle})"]
    names += [wiring.drive_header("command", units.paddle), wiring.sensor_header("expected", units.sensor)]
    wired = wiring.drive * columns.command.whole, wiring.sensor * columns.expected
    write_record(path, names, [time, columns.wave, columns.paddle.whole, *wired])
