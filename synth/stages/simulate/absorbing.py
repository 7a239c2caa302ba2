"""Try the absorber against waves from a second paddle at the far end."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from synth.assess.goal import corner_of, unstable_text
from synth.assess.lateral_modes import worst_corner
from synth.common.nonlinear import nonlinear_warnings
from synth.common.placed_gauges import placed_gauges
from synth.common.played import longest_gap
from synth.common.seas import TableChoices, jonswap_sea
from synth.common.steep_waves import harmonic_warning, shed_harmonic
from synth.errors import InputError, require_range
from synth.files.tables.channels import GAUGE_WORDS
from synth.files.tables.clock import require_no_gap
from synth.files.tables.signal import Signal, SignalKind, read_signal
from synth.files.text import Output
from synth.loop.stability.verdict import unstable_corner
from synth.loop.uncertainty import Errors
from synth.model.checks import check_frequencies
from synth.model.rig import Rig
from synth.numerics import Array, Numbers, Records
from synth.stages.simulate.figures import add_notices, figures, records_of, row_records
from synth.stages.simulate.result import BasinTrial, SimulateResult, WorstRun
from synth.tank import signals
from synth.tank.basin_layout import BasinLayout
from synth.tank.directional import Directions
from synth.tank.excitation import Excitation
from synth.tank.layout import TankLayout
from synth.tank.records import Conditions, Run
from synth.tank.trial import WALL, Trial, trial_of_waves

_USUAL_AMPLITUDE = 0.02  # of the depth or of 1/k, whichever is less, which keeps the waves linear
_TRAVEL = SignalKind(
    role="travel",
    words={"wavemaker"},
    other_words=GAUGE_WORDS,
    if_other="the water's elevation, but --far-travel takes the far paddle's travel. To make those waves, use "
    "synth generate --elevation; if it is a travel after all, name it with --columns",
)


def excitation(
    rig: Rig, asked: dict[str, Any], choices: TableChoices, amplitude: float | None, gamma: float | None, seed: int
) -> tuple[Excitation, Signal | None]:
    """Return the waves that the options or the design's goal ask for, and the table that was read for them."""
    chosen = {kind: value for kind, value in asked.items() if value is not None}
    if len(chosen) > 1:
        flags = ["--far-travel" if kind == "recorded" else f"--{kind}" for kind in chosen]
        raise InputError(f"give only one of {' and '.join(flags)}")
    if not chosen:
        chosen = {"jonswap": rig.goal.jonswap} if rig.goal.jonswap else {"pulse": True}
    kind, value = chosen.popitem()
    require_range("--gamma", gamma, 1, 20)

    low, high = rig.band_edges
    water = rig.plant.water
    omega = float(np.sqrt(low * high))
    top = signals.PULSE_SPREAD * high
    sea = record = read = None
    if kind == "regular":
        require_range("--regular", value, 1e-6, 1e6)
        omega = 2 * np.pi / value
        top = max(high, omega)
        check_frequencies(rig, omega, omega, "--regular")
    elif kind == "jonswap":
        sea = jonswap_sea(rig, value, gamma)
        omega = sea.peak
        top = max(high, sea.span[1])
        check_frequencies(rig, omega, omega, "--jonswap")
    elif kind == "recorded":
        read = read_signal(value, rig.units.length, _TRAVEL, choices.columns, choices.decimal)
        require_no_gap("the table of --far-travel", read.time, longest_gap(rig))
        record = read.time - read.time[0], read.values

    if amplitude is None:
        scale = min(water.depth, 1 / water.wavenumber(np.array([omega]))[0])
        amplitude = float(f"{_USUAL_AMPLITUDE * scale:.1g}")
    return Excitation(kind, omega, top, rig.band_edges, amplitude, sea, seed, record), read


def _figures(rig: Rig, trial: Trial, waves: Excitation, run: Run, wall: Run) -> SimulateResult:
    result = figures(rig, trial, run, wall, trial.far.stops, waves.kind)
    result.period = 2 * np.pi / waves.omega if waves.kind in ("regular", "jonswap") else None
    result.amplitude = None if waves.record else waves.amplitude
    time = trial.time[: run.ticks : trial.stride]
    if len(time) >= 16 and waves.amplitude and not result.ran_away:
        reflections = trial.layout.reflections(waves, time, run.gauges, trial.far.steady)
        result.reflection, result.reflection_overall = reflections
    return result


def _steep_wave_warnings(rig: Rig, waves: Excitation, result: SimulateResult) -> list[str]:
    """Return what this linear simulation leaves out, if that is more than it finds. A sea counts as its main wave."""
    if not (result.period and result.reflection) or result.problems:
        return []
    omega = np.array([waves.omega])
    shed = shed_harmonic(rig, omega, waves.amplitude, rig.loop.as_run.drive(2j * omega))
    warnings = nonlinear_warnings(rig, omega, waves.amplitude)
    if shed is not None:
        warnings += harmonic_warning(rig, waves.omega, waves.amplitude, float(shed[0]), result.reflection)
    return [f"the simulated water is linear, but {text}" for text in warnings]


def _add_worst_run(
    rig: Rig, trial_on: Callable[[Rig], Trial], waves: Excitation, conditions: Conditions, result: SimulateResult
) -> None:
    """Add the same run on a rig within the errors that is unstable, or else on the one that reflects most."""
    unstable = unstable_corner(rig.loops, rig.errors)
    corner = unstable or worst_corner(rig, (-1, 1))[0]
    deviated = rig.deviated(corner)
    trial = trial_on(deviated)
    run = trial.run(rig.filters, conditions)
    worst = _figures(deviated, trial, waves, run, run)
    result.worst_case = WorstRun(corner_of(corner), worst.reflection, worst.paddle_peak, worst.calming_time)
    if unstable:
        result.warnings.append(unstable_text(rig, result.worst_case.at))
    else:
        result.problems += [f"at {rig.corner_text(result.worst_case.at)}, {text}" for text in worst.problems]


def _records(rig: Rig, trial: Trial, run: Run, positions: Array) -> Records:
    length = rig.units.length
    others = {
        f"paddle ({length})": run.paddles[0] * rig.plant.lever_arm,
        f"wavemaker ({length})": trial.far.theta[0, : run.ticks : trial.stride] * rig.plant.lever_arm,
    }
    if rig.wiring.drive != 1:  # as the controller would log it
        others[rig.wiring.drive_header("position", rig.units.paddle)] = rig.wiring.drive * run.paddles[0]
    return records_of(rig, trial, run, positions, others)


def _draw(rig: Rig, trial: Trial, result: SimulateResult, run: Run, wall: Run, path: Output) -> None:
    from synth.stages.simulate.plot import draw_simulation
    from synth.stages.simulate.surfaces import draw_surfaces

    if isinstance(trial.layout, BasinLayout):
        draw_surfaces(trial.layout, {"With absorption": run, "With the paddles still": wall}, trial.far.stops, path)
    else:
        draw_simulation(rig, result, trial.time[:: trial.stride], run, wall, path)


def absorb(
    rig: Rig,
    waves: Excitation,
    directions: Directions | None,
    duration: float | None,
    conditions: Conditions,
    plot: Output | None,
    positions: Numbers | None = None,
) -> tuple[SimulateResult, Records]:
    """Run the trial with the absorber and with a wall, and return its figures and its records."""
    trial_on = partial(trial_of_waves, waves=waves, directions=directions, duration=duration)
    placed, of_gauges = placed_gauges(
        rig, positions, TankLayout.around(rig.loop, waves.omega).length, from_far_end=True
    )
    trial = trial_on(rig, placed=tuple(placed))
    run = trial.run(rig.filters, conditions)
    wall = trial.run(WALL, conditions)
    result = _figures(rig, trial, waves, run, wall)
    if result.limited and not (result.ran_away or result.fault):
        clipped = trial.run(rig.filters, conditions, clipped=True)
        result.against_clipping = float(np.sqrt(run.energy.mean() / (clipped.energy.mean() or 1)))
    if not result.ran_away:
        is_measured = result.reflection is not None or not result.amplitude
        result.warnings = trial.layout.duration_warnings(waves, result.wavemaker_stops, result.duration, is_measured)
    add_notices(rig, trial, result)
    result.warnings += _steep_wave_warnings(rig, waves, result) + of_gauges
    if positions:
        result.positions = np.array(positions, float)
    if rig.errors and not result.problems:
        _add_worst_run(rig, trial_on, waves, conditions, result)
    if directions:
        errors = rig.errors if rig.is_row else Errors()
        result.basin = BasinTrial(*directions, directions.most(rig), errors.gain, errors.delay)
    if plot is not None:
        _draw(rig, trial, result, run, wall, plot)
    return result, row_records(rig, trial, run) if directions else _records(rig, trial, run, result.positions)
