"""Define `synth.generate`."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from synth.common.frequencies import span_in_omega, table_rate
from synth.common.nonlinear import nonlinear_warnings
from synth.common.outputs import check_outputs
from synth.common.plausibility import plausibility_warnings, unseparated_warnings
from synth.common.seas import TableChoices, jonswap_sea
from synth.errors import InputError, require_range
from synth.files.design_file import DesignLike, as_design, with_options
from synth.files.text import Output, Roles, Tabular
from synth.model.result_parts import Demands
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.model.stored import with_result
from synth.model.wiring import wiring_keys
from synth.numerics import Array, Numbers, rounded_down
from synth.public import public
from synth.stages.generate import waves as kinds
from synth.stages.generate.columns import TableColumns, columns_for, write_table
from synth.stages.generate.drive import demands, largest_scale
from synth.stages.generate.recorded import recorded_waves
from synth.stages.generate.result import GenerateResult
from synth.stages.generate.solver_files import instructions, require_describable, write_for_solvers
from synth.stages.generate.waves import PlannedWaves, WaveRequest
from synth.water.wavemaker import breaking_height

if TYPE_CHECKING:
    from synth.files.spectra.series import Moment


def _waves(
    rig: Rig, request: WaveRequest, inputs: dict[str, Any], gamma: float | None, seed: int, focus: float | None
) -> PlannedWaves:
    chosen = {kind: value for kind, value in inputs.items() if value is not None}
    if not chosen and rig.goal.jonswap:
        chosen = {"jonswap": rig.goal.jonswap}
    if len(chosen) != 1:
        raise InputError("give one of --regular PERIOD, --jonswap PERIOD, --spectrum TABLE and --recorded TABLE")
    kind, value = chosen.popitem()
    if focus is not None and kind in ("regular", "recorded"):
        raise InputError("--focus gathers a sea's waves into one crest, so it needs --jonswap or --spectrum")
    if kind == "regular":
        return kinds.regular_waves(rig, request, value)
    if kind == "recorded":
        return recorded_waves(rig, request, value)
    if kind == "jonswap":
        sea, understood, warnings = jonswap_sea(rig, value, gamma), None, list[str]()
    else:
        sea, understood, warnings = kinds.read_sea_table(rig, request, value)
    if focus is None:
        waves = kinds.irregular_waves(rig, request, sea, seed)
    else:
        waves = kinds.focused_waves(rig, request, sea, focus)
    return replace(waves, understood=understood, warnings=warnings + waves.warnings)


def _highest_wave(level: Array) -> float:
    """Return the greatest height from crest to trough between two zero up-crossings."""
    starts = np.append(0, np.flatnonzero((level[:-1] < 0) & (level[1:] >= 0)) + 1)
    return float((np.maximum.reduceat(level, starts) - np.minimum.reduceat(level, starts)).max())


def _if_the_lag_is_the_sensors(rig: Rig, omega: Array) -> str:
    """Return what becomes of the main wave if the command makes up for a lag that the drive does not have."""
    drive = rig.actuator.response(1j * omega)[0] * np.exp(-1j * omega[0] * rig.actuator.delay)
    early = -np.angle(drive) % (2 * np.pi) / omega[0]
    return f"the main wave may be off by up to {abs(1 / abs(drive) - 1):.0%} in height, and {early:.2g} s in time"


def _warnings(rig: Rig, waves: PlannedWaves, highest: float, at: float) -> list[str]:
    water = rig.plant.water
    omega = np.array([waves.omega])
    length = rig.units.length
    k = water.wavenumber(omega)
    found = nonlinear_warnings(rig, omega, waves.height / 2) + plausibility_warnings(rig.nominal)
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
    return found + unseparated_warnings(rig, _if_the_lag_is_the_sensors(rig, omega))


def _result(
    rig: Rig, waves: PlannedWaves, columns: TableColumns, at: float, seed: int, reflection: float
) -> GenerateResult:
    timebase = waves.timebase
    limits = rig.actuator.limits
    length = rig.units.length
    # The controller limits the command, and the drive the paddle: both must fit.
    demand = [columns.paddle, columns.command], timebase.rate, rig.plant.lever_arm, reflection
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
        rate=timebase.rate,
        start=timebase.start,
        duration=timebase.duration,
        ramp=waves.ramp,
        steady=list(waves.steady),
        range=[each / (2 * np.pi) for each in waves.span],
        misfit=waves.misfit,
        paddle=Demands(*demands([columns.paddle], timebase.rate, rig.plant.lever_arm)),
        reflection=reflection,
        needed=Demands(*needed),
        limits=Demands(*limits),
        largest_height=largest,
        second_order=columns.correction,
        long_waves_shed=columns.long_waves_shed and reflection**2 * columns.long_waves_shed,
        understood=waves.understood,
        warnings=waves.warnings + columns.warnings + _warnings(rig, waves, highest, at),
        problems=[f"these waves{room} need {' and '.join(over)}; the largest height that fits is {largest:g} {length}"]
        if over
        else [],
    )


@public
def generate(
    design: DesignLike,
    *,
    regular: float | None = None,
    jonswap: float | None = None,
    spectrum: Tabular | None = None,
    recorded: Tabular | None = None,
    columns: Roles | None = None,
    decimal: str | None = None,
    time: "Moment | None" = None,
    scale: float | str | None = None,
    height: float | None = None,
    gamma: float | None = None,
    focus: float | None = None,
    at: float = 0.0,
    duration: float | None = None,
    ramp: float | None = None,
    seed: int = 0,
    span: Numbers | None = None,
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
        spectrum: A table of frequency and spectral density, or a buoy's or a wave model's file.
        recorded: A table of time and elevation, to be reproduced.
        columns: The table's headers by role, as "elevation=WG1" or a mapping.
        decimal: "point" or "comma", where the table leaves that in doubt.
        time: Which of a file's spectra, by date and time or by number from 1. The default is the highest sea.
        scale: How many times larger the table's sea is than its model.
        height: From crest to trough; for a sea, the significant height.
        gamma: JONSWAP's peak enhancement; goal.gamma, or else 3.3, by default.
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
    design = as_design(design)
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
    require_describable(design, dualsphysics, olaflow)
    choices = TableChoices(columns, decimal, time, scale)
    choices.require_table(spectrum is not None or recorded is not None, "--spectrum or --recorded")
    request = WaveRequest(
        rate=table_rate(rig, notices),
        height=height,
        at=at,
        duration=duration,
        ramp=ramp,
        span=span_in_omega(rig, span),
        choices=choices,
    )
    inputs = {"regular": regular, "jonswap": jonswap, "spectrum": spectrum, "recorded": recorded}
    waves = _waves(rig, request, inputs, gamma, seed, focus)
    # A perfect absorber would follow the steady flow under regular waves without end, so those need a real filter.
    absorbs = reflection > 0 and (rig.has_loop or waves.kind != "regular")
    table = columns_for(rig, waves, at, second_order, cutoff, absorbs)
    result = _result(rig, waves, table, at, seed, reflection)
    ticks = waves.timebase.time
    result.warnings[:0] = notices
    if csv is not None:
        write_table(csv, rig, ticks, table, at)
    result.warnings += write_for_solvers(design, ticks, table.paddle.whole, dualsphysics, olaflow)
    result.solvers = instructions(design, dualsphysics, olaflow) or None
    if plot is not None:
        from synth.stages.generate.plot import draw_signals

        draw_signals(
            rig,
            result,
            ticks,
            wave=table.wave,
            paddle=table.paddle.whole,
            command=table.command.whole,
            expected=table.expected,
            path=plot,
        )
    return with_result(design, result)
