from dataclasses import dataclass
from typing import Any

import numpy as np

from synth.errors import InputError, require_range
from synth.files import schema
from synth.files.design_file import with_options
from synth.files.results import with_result
from synth.files.rig import Rig
from synth.files.schema import Design
from synth.files.tables.writing import write_record
from synth.files.text import Output, Readable
from synth.files.wiring import wiring_keys
from synth.loop.generation.tables import Motion, command_for, demands, largest_scale, reading_of
from synth.numerics import Array, rounded_down
from synth.results.generate import Correction, GenerateResult, Travel
from synth.stages import waves as kinds
from synth.stages.correction import absorbing_at_second_order, described, has_second_order, second_order_of
from synth.stages.frequencies import span_in_omega, table_rate
from synth.stages.nonlinear import nonlinear_warnings
from synth.stages.outputs import check_outputs
from synth.stages.plausibility import implausible
from synth.stages.solver_files import write_for_solvers
from synth.stages.waves import Asked, Waves
from synth.water.wavemaker import breaking_height


@dataclass(frozen=True)
class _Columns:
    wave: Array
    paddle: Motion
    command: Motion
    expected: Array
    correction: Correction | None
    long_waves_shed: float | None  # RMS, in absorbing a full reflection
    warnings: list[str]


def _waves(
    rig: Rig, asked: Asked, inputs: dict[str, Any], gamma: float | None, seed: int, focus: float | None
) -> Waves:
    chosen = {kind: value for kind, value in inputs.items() if value is not None}
    if not chosen and rig.goal.jonswap:
        chosen = {"jonswap": rig.goal.jonswap}
        gamma = gamma or rig.goal.gamma
    if len(chosen) != 1:
        raise InputError("give one of --regular PERIOD, --jonswap PERIOD, --spectrum TABLE and --recorded TABLE")
    kind, value = chosen.popitem()
    if focus is not None and kind in ("regular", "recorded"):
        raise InputError("--focus gathers a sea's waves into one crest, so it needs --jonswap or --spectrum")
    if kind == "regular":
        return kinds.regular_waves(rig, asked, value)
    if kind == "recorded":
        return kinds.recorded_waves(rig, asked, value)
    sea = kinds.jonswap_sea(value, gamma) if kind == "jonswap" else kinds.tabulated_sea(rig, value)
    return (
        kinds.irregular_waves(rig, asked, sea, seed) if focus is None else kinds.focused_waves(rig, asked, sea, focus)
    )


def _columns(rig: Rig, waves: Waves, at: float, second_order: bool, cutoff: float | None, absorbs: bool) -> _Columns:
    clock = waves.clock
    actuator = rig.actuator
    top = min(2.6 * waves.span[1], 0.8 * np.pi * clock.rate)  # room for the ramps' spread, and for sums of frequencies
    theta = clock.spectrum(waves.theta)
    paddle = Motion(waves.theta)
    command = Motion(command_for(clock, actuator, theta, top))
    reading = reading_of(clock, rig.plant, theta, top)
    correction = None
    # Whatever the filters have spread to the table's ends is faded out, so that it starts and ends at rest.
    ends = clock.ramped(min(waves.ramp / 10, np.pi / waves.omega / 2))
    found = None
    if second_order or (absorbs and has_second_order(rig, waves)):
        found = second_order_of(rig, waves, theta, cutoff)
    if found and second_order:
        second = found.theta
        felt = found.reading
        correction = described(rig, waves, found, cutoff)
        slow_ends = clock.ramped(waves.ramp / 2)
        more = clock.signal(second) * slow_ends
        reading += felt + reading_of(clock, rig.plant, clock.spectrum(more) - second, top)
        paddle = paddle._replace(second=more)
        command = command._replace(second=command_for(clock, actuator, clock.spectrum(more), top) * ends)
    expected = clock.signal(reading * np.exp(-1j * clock.omega * actuator.sensor_delay))
    wave = kinds.elevation(rig, clock, waves.theta, at, top)
    absorbing, shed = absorbing_at_second_order(rig, waves, found) if found and absorbs else (None, None)
    unknown = (
        "the room for absorbing leaves out the second order, which cannot be computed for this rig or rate; "
        "a steep sea may take a fifth more stroke"
    )
    return _Columns(
        wave,
        paddle=paddle._replace(absorbing=absorbing),
        command=command._replace(first=command.first * ends, absorbing=absorbing),
        expected=expected,
        correction=correction,
        long_waves_shed=shed,
        warnings=[unknown] if absorbs and not found else [],
    )


def _highest_wave(level: Array) -> float:
    """Return the greatest height from crest to trough between two zero up-crossings."""
    starts = np.append(0, np.flatnonzero((level[:-1] < 0) & (level[1:] >= 0)) + 1)
    return float((np.maximum.reduceat(level, starts) - np.minimum.reduceat(level, starts)).max())


def _warnings(rig: Rig, waves: Waves, highest: float, at: float) -> list[str]:
    water = rig.plant.water
    omega = np.array([waves.omega])
    length = rig.units.length
    k = water.wavenumber(omega)
    found = nonlinear_warnings(rig, omega, waves.height / 2) + implausible(rig)
    if waves.height <= (most := float(breaking_height(water, k)[0])) < highest:
        found.insert(
            0,
            f"the highest wave, {highest:.3g} {length}, will break: the limit at the main period is {most:.3g} "
            f"{length}",
        )
    if (lost := -np.expm1(-at * water.decay_rate(k)[0])) > 0.03:
        found.append(f"friction, which is left out, will take about {lost:.0%} of the height on the way to --at")
    if (boost := 1 / np.abs(rig.actuator.response(1j * np.linspace(*waves.span, 50))).min()) > 5:
        found.append(
            f"the servo is so slow for the shortest waves that the command is {boost:.3g} times the motion; "
            "narrow --range"
        )
    return found


def _result(rig: Rig, waves: Waves, columns: _Columns, at: float, seed: int, reflection: float) -> GenerateResult:
    clock = waves.clock
    limits = rig.actuator.limits
    length = rig.units.length
    # The controller limits the command, and the drive the paddle: both must fit.
    demand = [columns.paddle, columns.command], clock.rate, rig.plant.reach, reflection
    needed = demands(*demand)
    highest = _highest_wave(columns.wave)
    largest = rounded_down(waves.height * largest_scale(*demand, limits)) if limits.stated else None
    over = [
        f"{'an' if name[0] == 'a' else 'a'} {name} of {need:.3g} {length}{per}, over actuator.{name} of {limit:g}"
        for name, per, need, limit in zip(limits._fields, ("", "/s", "/s²"), needed, limits)
        if need > limit
    ]
    room = f" with room to absorb {reflection:g} of them" if reflection else ""
    return GenerateResult(
        input=waves.kind,
        period=2 * np.pi / waves.omega,
        height=waves.height,
        highest_wave=highest,
        at=at,
        seed=seed if waves.kind in ("jonswap", "spectrum") else None,
        rate=clock.rate,
        start=clock.start,
        duration=clock.duration,
        ramp=waves.ramp,
        steady=list(waves.steady),
        range=[each / (2 * np.pi) for each in waves.span],
        misfit=waves.misfit,
        paddle=Travel(*demands([columns.paddle], clock.rate, rig.plant.reach)),
        reflection=reflection,
        needed=Travel(*needed),
        limits=Travel(*limits),
        largest_height=largest,
        second_order=columns.correction,
        long_waves_shed=columns.long_waves_shed and reflection**2 * columns.long_waves_shed,
        warnings=waves.warnings + columns.warnings + _warnings(rig, waves, highest, at),
        problems=[f"these waves{room} need {' and '.join(over)}; the largest height that fits is {largest:g} {length}"]
        if over
        else [],
    )


def _write_table(path: Output, rig: Rig, time: Array, columns: _Columns, at: float) -> None:
    units = rig.units
    wiring = rig.wiring
    names = ["time (s)", f"wave{(f' x={at:.10g}' if at else '')} ({units.length})", f"paddle ({units.paddle})"]
    names += [wiring.drive_header("command", units.paddle), wiring.sensor_header("expected", units.sensor)]
    wired = wiring.drive * columns.command.whole, wiring.sensor * columns.expected
    write_record(path, names, [time, columns.wave, columns.paddle.whole, *wired])


def generate(
    design: Design,
    *,
    regular: float | None = None,
    jonswap: float | None = None,
    spectrum: Readable | None = None,
    recorded: Readable | None = None,
    height: float | None = None,
    gamma: float | None = None,
    focus: float | None = None,
    at: float = 0.0,
    duration: float | None = None,
    ramp: float | None = None,
    seed: int = 0,
    span: tuple[float, float] | None = None,
    second_order: bool = False,
    cutoff: float | None = None,
    reflection: float = 0.0,
    rate: float | None = None,
    invert: bool | None = None,
    sensor_scale: float | str | None = None,
    drive_scale: float | str | None = None,
    csv: Output | None = None,
    dualsphysics: Output | None = None,
    olaflow: Output | None = None,
    plot: Output | None = None,
) -> Design:
    """Make the table that drives the paddle as a wavemaker. Give one of the first four kinds of wave.

    Args:
        design: A design with a rig; it needs no filter.
        regular: The period of regular waves.
        jonswap: The peak period of a JONSWAP sea.
        spectrum: A table of frequency and spectral density.
        recorded: A table of time and elevation, to be reproduced.
        height: From crest to trough; for a sea, the significant height.
        gamma: JONSWAP's peak enhancement, 3.3 by default.
        focus: The time at which a sea's waves gather into one crest.
        at: The distance from the paddle at which the waves are specified.
        duration: In seconds, with both ramps.
        ramp: The seconds taken to start, and to stop.
        seed: Picks a sea's random phases.
        span: The lowest and highest wave to make, in the band's unit.
        second_order: Add the motion that cancels free harmonics and long waves.
        cutoff: The lowest frequency of that motion, in Hz.
        reflection: Leave room in the limits for absorbing this reflection.
        rate: The controller's rate in Hz; it sets actuator.rate.
        invert: Whether the drive counts motion toward the water as positive; it sets wiring.invert.
        sensor_scale: The signal per unit of the reading, as 20 or "20V/m"; it sets wiring.sensor_scale.
        drive_scale: The signal per unit of the paddle's motion, as "8000steps/m"; it sets wiring.drive_scale.
        csv: A file for the table.
        dualsphysics: A file for the paddle's motion, as DualSPHysics reads it.
        olaflow: The same for olaFlow.
        plot: A file for a picture of the signals.

    Returns:
        The design, with the demands on the drive in `results["generate"]`. Waves that do not fit are in its
        `problems`.

    Example:
        >>> made = synth.generate(synth.example("closed-tank"), regular=1.5, height=0.05, csv="waves.csv")
        >>> made.results["generate"]["problems"]
        []
    """
    check_outputs(plot, csv, dualsphysics, olaflow, inputs=(spectrum, recorded))
    design, notices = with_options(design, {"actuator.rate": rate} | wiring_keys(invert, sensor_scale, drive_scale))
    rig = Rig.of(design)
    for option, value in (("--height", height), ("--duration", duration), ("--ramp", ramp), ("--cutoff", cutoff)):
        require_range(option, value, 1e-9, 1e9)
    for option, value, most in (
        ("--at", at, rig.plant.length or 1e4),
        ("--seed", seed, 2**63),
        ("--reflection", reflection, 1),
    ):
        require_range(option, value, 0, most)
    if cutoff and not second_order:
        raise InputError("--cutoff is for the second-order motion; add --second-order")
    if (dualsphysics or olaflow) and not isinstance(design.paddle, schema.Flap | schema.Piston):
        raise InputError("--dualsphysics and --olaflow describe a piston or a flap; for this paddle, use --csv")
    asked = Asked(
        rate=table_rate(rig, notices), height=height, at=at, duration=duration, ramp=ramp, span=span_in_omega(rig, span)
    )
    inputs = {"regular": regular, "jonswap": jonswap, "spectrum": spectrum, "recorded": recorded}
    waves = _waves(rig, asked, inputs, gamma, seed, focus)
    # A perfect absorber would follow the steady flow under regular waves without end, so those need a real filter.
    absorbs = reflection > 0 and (rig.has_loop or waves.kind != "regular")
    columns = _columns(rig, waves, at, second_order, cutoff, absorbs)
    result = _result(rig, waves, columns, at, seed, reflection)
    time = waves.clock.time
    result.warnings[:0] = notices
    if csv is not None:
        _write_table(csv, rig, time, columns, at)
    write_for_solvers(design, time, columns.paddle.whole, dualsphysics, olaflow)
    if plot is not None:
        from synth.plots.signals import draw_signals

        draw_signals(
            rig,
            result,
            time,
            wave=columns.wave,
            paddle=columns.paddle.whole,
            command=columns.command.whole,
            expected=columns.expected,
            path=plot,
        )
    return with_result(design, result)
