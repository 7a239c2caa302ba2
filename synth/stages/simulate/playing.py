"""Try a paddle that plays a table, against a far end of stated reflection."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from synth.analysis.timebase import Timebase
from synth.assess.in_line import in_line_problems
from synth.common.placed_gauges import placed_gauges
from synth.common.plausibility import unseparated_warnings
from synth.common.played import at_ticks
from synth.controller.command_smoothing import passed_power
from synth.errors import InputError, require_range
from synth.files.tables.logs import Log
from synth.files.text import Output
from synth.filters.rational import Rational
from synth.loop.loop import Loop
from synth.model.rig import Rig
from synth.numerics import Array, Numbers, Records
from synth.stages.simulate import result as results
from synth.stages.simulate.figures import add_notices, figures, flume_records
from synth.stages.simulate.in_line import in_line, waves_of_command
from synth.stages.simulate.playback import LeavingWaves, leaving_waves
from synth.stages.simulate.result import Generation, SimulateResult
from synth.tank.far_end import gauge_records, with_far_end
from synth.tank.layout import TankLayout, stopping_time
from synth.tank.records import Conditions, PlayedTable, Run
from synth.tank.trial import WALL, Trial, trial_for


def _frequencies(rig: Rig, log: Log, inline: bool) -> tuple[float, float]:
    """Return the table's main frequency, and the highest that matters."""
    signal = log.columns.get("wave", np.gradient(log.columns["command"]))
    power = np.abs(np.fft.rfft(signal - signal.mean())) ** 2
    omega = 2 * np.pi * np.fft.rfftfreq(len(signal), log.step)
    if inline:  # the steps and the noise of a real command would outweigh its waves, but the law smooths them away
        power *= passed_power(omega, rig.band_edges[1])
    share = np.cumsum(power) / power.sum()
    # The main frequency has four tenths of the energy below it, and the top all but a thousandth.
    main, top = omega[np.maximum(np.searchsorted(share, [0.4, 0.999]), 1)]
    return float(main), float(max(top, 1.5 * main))


def _run(
    trial: Trial, filters: Sequence[Rational], conditions: Conditions, table: PlayedTable, far: float, top: float
) -> Run:
    run = trial.run(filters, conditions, table)
    if far < 1:
        layout = trial.layout
        step = trial.stride / trial.rate
        records = gauge_records(layout.loop.plant, far, run.paddles[0], step, layout.all_gauges, 2 * top)
        run.gauges[0], placed = np.split(records, [len(layout.gauges)])
        return run._replace(placed=placed if layout.placed else None)
    return run


def _steady(trial: Trial, log: Log, target: Array) -> Array:
    """Return which samples are compared: those after the first echo is back, if the table is long enough."""
    time = trial.time[:: trial.stride]
    layout = trial.layout
    significant = time[np.abs(target) > 0.3 * np.abs(target).max()]
    period = 2 * np.pi / layout.omega
    travel = layout.transit * log.places.get("wave", 0.0) / layout.length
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
    command, expected = (column[: run.ticks : stride] for column in run.played)
    columns = {
        wiring.drive_header("command", units.paddle): wiring.drive * command,
        wiring.drive_header("position", units.paddle): wiring.drive * run.paddles[0],
    }
    if absorbs:
        columns[wiring.sensor_header("expected", units.sensor)] = wiring.sensor * expected
    return columns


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
    finer = None
    if not absorbs and rig.actuator.rate:
        rig, finer = _between_ticks(rig, rig.actuator.rate, top)
    layout = TankLayout.around(Loop(rig.plant, rig.actuator, rig.filter if absorbs else WALL[0]), main)
    placed, of_gauges = placed_gauges(rig, positions, layout.length)
    layout = replace(layout, placed=tuple(placed))
    trial = trial_for(
        rig,
        layout,
        max(top, rig.band_edges[1]),
        duration or log.time[-1] - log.start + layout.transit + 10 / main,
        finer,
    )
    if far < 1:
        trial = replace(trial, banks=[with_far_end(trial.banks[0], layout.loop.plant, far)])
    table = PlayedTable(*(at_ticks(log, name, trial.time) for name in PlayedTable._fields))
    trial, of_model = in_line(rig, trial) if inline else (trial, None)
    off = _run(trial, WALL, conditions, table, far, top)
    run = _run(trial, rig.filters, conditions, table, far, top) if absorbs else off
    command = (off.played or table).command
    time = trial.time[:: trial.stride]
    target = at_ticks(log, "wave", np.maximum(time - (of_model.delay or 0.0), 0) if of_model else time)
    if inline and "wave" not in log.columns:
        target = waves_of_command(trial, command, 2 * top)
    result = figures(rig, trial, run, off, stopping_time(trial.time, command), "table")
    result.understood = log.understood
    result.far_reflection = far
    result.positions = placed if positions else np.round(layout.gauges, 9)
    result.warnings = log.warnings + unseparated_warnings(rig, "the real paddle may move further and sooner than this")
    result.warnings += of_gauges
    result.inline = of_model
    result.warnings += in_line_problems(of_model) if of_model else []
    result.rate /= finer or 1
    add_notices(rig, trial, result)
    made = {}
    if target.any() and not result.ran_away:
        timebase = Timebase(0.0, len(time), trial.rate / trial.stride, 4 * layout.transit)
        steady = _steady(trial, log, target)
        # In line, the law fades the command in over the band's longest period.
        if inline and (joined := steady & (time > 2 * np.pi / rig.band_edges[0])).any():
            steady = joined
        made = {
            name: leaving_waves(
                layout,
                timebase,
                gauges=of_run.gauges[0],
                target=target,
                at=log.places.get("wave", 0.0),
                top=1.25 * top,
                steady=steady,
            )
            for name, of_run in (("on", run), ("off", off))[not absorbs :]
        }
        span = time[steady][[0, -1]].tolist()
        result.generation = Generation(span, _summary(made["on"]) if absorbs else None, _summary(made["off"]))
    if plot is not None:
        from synth.stages.simulate.plot import draw_playback

        draw_playback(
            rig, result, time, run, target, made={name: leaving.signal for name, leaving in made.items()}, path=plot
        )
    return result, flume_records(rig, trial, run, result.positions, _logged(rig, trial.stride, run, absorbs))
