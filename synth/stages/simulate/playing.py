"""Try a paddle that plays a table, against a far end of stated reflection."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from synth.analysis.timebase import Timebase
from synth.assess.in_line import in_line_problems
from synth.common.placed_gauges import gauges_in_basin, placed_gauges
from synth.common.plausibility import unseparated_warnings
from synth.common.played import at_ticks
from synth.controller.command_smoothing import passed_power
from synth.errors import InputError, require_range
from synth.files.tables.logs import Log
from synth.files.text import Output
from synth.filters.rational import Rational
from synth.loop.own_waves import MAX_CHANGE, MAX_OBLIQUE_CHANGE
from synth.model.rig import Rig
from synth.numerics import Array, Numbers, Records
from synth.stages.simulate import result as results
from synth.stages.simulate.figures import add_notices, figures, records_of
from synth.stages.simulate.in_line import in_line, waves_of_command
from synth.stages.simulate.playback import LeavingWaves, leaving_waves
from synth.stages.simulate.result import Generation, SimulateResult
from synth.tank.basin_layout import BasinLayout
from synth.tank.directional import Directions
from synth.tank.far_end import gauge_records, with_far_end
from synth.tank.layout import TankLayout, stopping_time
from synth.tank.records import Conditions, PlayedTable, Run
from synth.tank.trial import WALL, Trial, trial_for

Comparison = tuple[dict[str, LeavingWaves], Generation]

_ARRAY_RADIUS = 0.2  # of the main wavelength, at which `measure` resolves directions best


def _frequencies(rig: Rig, log: Log, inline: bool) -> tuple[float, float]:
    """Return the table's main frequency, and the highest that matters."""
    signal = log.columns.get("wave", np.gradient(log.columns["command"], axis=-1))
    power = np.sum([np.abs(np.fft.rfft(own - own.mean())) ** 2 for own in np.atleast_2d(signal)], axis=0)
    omega = 2 * np.pi * np.fft.rfftfreq(signal.shape[-1], log.step)
    if inline:  # the steps and the noise of a real command would outweigh its waves, but the law smooths them away
        power *= passed_power(omega, rig.band_edges[1])
    share = np.cumsum(power) / power.sum()
    # The main frequency has four tenths of the energy below it, and the top all but a thousandth.
    main, top = omega[np.maximum(np.searchsorted(share, [0.4, 0.999]), 1)]
    return float(main), float(max(top, 1.5 * main))


def _run(
    trial: Trial,
    filters: Sequence[Rational],
    conditions: Conditions,
    table: PlayedTable,
    far: float,
    top: float,
    guards: bool = True,
) -> Run:
    run = trial.run(filters, conditions, table, guards=guards)
    if far < 1 and len(trial.banks) == 1:
        layout = trial.layout
        step = trial.stride / trial.rate
        records = gauge_records(layout.loop.plant, far, run.paddles[0], step, layout.all_gauges, 2 * top)
        run.gauges[0], placed = np.split(records, [len(layout.gauges)])
        return run._replace(placed=placed if layout.placed else None)
    return run


def _steady(trial: Trial, at: float, target: Array) -> Array:
    """Return which samples are compared: those after the first echo is back, if the table is long enough."""
    time = trial.time[:: trial.stride]
    layout = trial.layout
    size = np.linalg.norm(np.atleast_2d(target), axis=0)
    significant = time[size > 0.3 * size.max()]
    period = 2 * np.pi / layout.omega
    travel = layout.transit * at / layout.length
    start = significant[0] - travel
    end = significant[-1] - travel
    if end - start > 20 * period:
        start = min(start + 2 * layout.transit + 10 * period, (start + end) / 2)
        end = end - 4 * period
    return (time >= start - period) & (time <= end + period)


def _between_ticks(rig: Rig, rate: float, top: float) -> tuple[Rig, int | None]:
    """Return the rig in finer steps than a slow controller's own, as an open loop allows, and the steps to a tick."""
    if (finer := int(np.ceil(10 * top / rate))) == 1:
        return rig, None
    actuator = replace(rig.actuator, rate=rate * finer, delay=rig.actuator.delay + rig.actuator.hold * (1 - 1 / finer))
    return replace(rig, actuator=actuator), finer


def _summary(leaving: LeavingWaves) -> results.LeavingFigures:
    return results.LeavingFigures(leaving.height, leaving.error, *leaving.strays)


def _logged(rig: Rig, stride: int, run: Run, absorbs: bool) -> Records:
    """Return the columns that the controller would log, as it is wired."""
    assert run.played
    wiring = rig.wiring
    units = rig.units
    command, expected = (column[..., : run.ticks : stride] for column in run.played)
    columns = wiring.drive_columns("command", units.paddle, command)
    columns |= wiring.drive_columns("position", units.paddle, run.paddles.squeeze())
    return columns | (wiring.sensor_columns("expected", units.sensor, expected) if absorbs else {})


def _usual_array(layout: BasinLayout, log: Log) -> Array:
    """Return a gauge where the table's waves are specified, or else in mid-basin, and five on a circle round it."""
    width = layout.loop.plant.water.width or 0.0
    x = log.places.get("wave") or layout.length / 2
    y = width / 2 if log.across is None else log.across
    radius = min(_ARRAY_RADIUS * 2 * np.pi / layout.k, 0.9 * min(x, layout.length - x, width / 2))
    centre = x + 1j * np.clip(y, radius, width - radius)
    places = centre + radius * np.append(0, np.exp(0.4j * np.pi * np.arange(5)))
    return np.round(np.column_stack([places.real, places.imag]), 3)


def _laid_out(
    rig: Rig, log: Log, main: float, top: float, positions: Numbers | None
) -> tuple[TankLayout, Array, list[str]]:
    """Return the tank, the places of the gauges that are recorded, and warnings about them."""
    if log.columns["command"].ndim == 1:
        layout = TankLayout.around(rig.loop, main)
        placed, warnings = placed_gauges(rig, positions, layout.length)
        return replace(layout, placed=tuple(placed)), placed if positions else np.round(layout.gauges, 9), warnings
    basin = BasinLayout.across(rig, main, top, Directions(0.0, 0.0))
    placed, warnings = gauges_in_basin(rig, positions or _usual_array(basin, log), basin.length)
    return replace(basin, placed=tuple(map(tuple, placed))), placed, warnings


def _compared(trial: Trial, runs: dict[str, Run], target: Array, at: float, top: float, start: float) -> Comparison:
    """Return the leaving waves of each run, over the steady samples after `start` if there are any."""
    time = trial.time[:: trial.stride]
    timebase = Timebase(0.0, len(time), trial.rate / trial.stride, 4 * trial.layout.transit)
    steady = _steady(trial, at, target)
    steady = late if (late := steady & (time >= start)).any() else steady
    made = {
        name: leaving_waves(trial.layout, timebase, run.gauges, target, at, 1.25 * top, steady)
        for name, run in runs.items()
    }
    on = _summary(made["on"]) if "on" in made else None
    return made, Generation(time[steady][[0, -1]].tolist(), on, _summary(made["off"]))


def play(
    rig: Rig,
    log: Log,
    far: float,
    duration: float | None,
    conditions: Conditions,
    plot: Output | None,
    inline: bool = False,
    positions: Numbers | None = None,
) -> tuple[SimulateResult, Records]:
    """Play a table, and return figures and records. With an expected reading, the absorption runs on and then off."""
    require_range("--far-reflection", far, 0, 1)
    main, top = _frequencies(rig, log, inline)
    absorbs = (inline or "expected" in log.columns) and rig.has_loop
    if min(rig.actuator.response.relative_degree, rig.filter.relative_degree if absorbs else 0) < 0:
        raise InputError(
            "the filter or the servo has more zeros than poles, so no controller can play a table; add poles"
        )
    is_row = log.columns["command"].ndim > 1
    finer = None
    if not (absorbs or is_row) and rig.actuator.rate:
        rig, finer = _between_ticks(rig, rig.actuator.rate, top)
    running = rig if absorbs else rig.with_filters(WALL)
    highest = max(top, rig.band_edges[1])
    layout, places, of_gauges = _laid_out(running, log, main, highest, positions)
    duration = duration or log.time[-1] - log.start + layout.transit + 10 / main
    trial = trial_for(running, layout, highest, duration, finer)
    if is_row:
        trial = replace(trial, far_reflection=far)
    elif far < 1:
        trial = replace(trial, banks=[with_far_end(trial.banks[0], layout.loop.plant, far)])
    table = PlayedTable(*np.broadcast_arrays(*(at_ticks(log, name, trial.time) for name in PlayedTable._fields)))
    trial, of_model = in_line(rig, trial) if inline else (trial, None)
    run = off = _run(trial, running.filters if absorbs else WALL, conditions, table, far, top)
    if absorbs:
        off = _run(trial, WALL, conditions, run.played if is_row and run.played else table, far, top, guards=False)
    command = (off.played or table).command
    time = trial.time[:: trial.stride]
    at = log.places.get("wave", 0.0)
    target = at_ticks(log, "wave", np.maximum(time - (of_model.delay or 0.0), 0) if of_model else time)
    # A row's table gives its waves at one point, which does not say what each mode should be.
    if is_row or (inline and "wave" not in log.columns):
        target, at = waves_of_command(trial, command, 2 * top), 0.0
    stops = max(stopping_time(trial.time, of_paddle) for of_paddle in np.atleast_2d(command))
    result = figures(rig, trial, run, off, stops, "table")
    result.understood = log.understood
    result.far_reflection = far
    result.positions, result.across = places.T if is_row else (places, None)
    result.warnings = log.warnings + unseparated_warnings(rig, "the real paddle may move further and sooner than this")
    result.warnings += of_gauges
    result.inline = of_model
    result.warnings += in_line_problems(of_model, MAX_OBLIQUE_CHANGE if is_row else MAX_CHANGE) if of_model else []
    result.rate /= finer or 1
    add_notices(rig, trial, result)
    made: dict[str, LeavingWaves] = {}
    if target.any() and not result.ran_away:
        runs = {"on": run, "off": off} if absorbs else {"off": off}
        # In line, the law fades the command in over the band's longest period.
        made, result.generation = _compared(trial, runs, target, at, top, inline * 2 * np.pi / rig.band_edges[0])
    if plot is not None:
        from synth.stages.simulate.plot import draw_playback

        draw_playback(rig, result, time, run, made, plot)
    return result, records_of(rig, trial, run, places, _logged(rig, trial.stride, run, absorbs))
