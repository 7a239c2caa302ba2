"""Compute the figures that every simulated run reports, and name its records."""

import numpy as np

from synth.assess.lateral_modes import basin_warnings
from synth.common.advice import rig_warnings, verdict_text
from synth.common.placed_gauges import gauge_columns
from synth.controller.settings import Settings
from synth.controller.tuning import OVERLOAD_SHARE
from synth.model.rig import Rig
from synth.numerics import Array, Records
from synth.stages.simulate.result import SimulateResult
from synth.tank import decay
from synth.tank.records import Run
from synth.tank.trial import Trial

_FAULTS = {
    Settings.FAULT_NOT_A_NUMBER: "the filter overflowed, so the controller stopped",
    Settings.FAULT_OUT_OF_RANGE: "the reading was out of range, so the controller stopped; see sensor.range",
    Settings.FAULT_OVERLOAD: "the paddle had been overloaded for too long, so the controller stopped; "
    "make smaller waves, or see actuator.overload",
    Settings.FAULT_GAUGE: "the controller took the gauge for dead, and stopped, since the reading showed nothing of "
    "the waves; an echo may have put a node there, so change their period a little",
}


def _ending(trial: Trial, run: Run, wall: Run, stopped: float) -> list[str]:
    """Return what is wrong with the way in which the run ended."""
    if run.ticks < len(trial.time):
        return [f"the paddle ran away, so the run was ended at {run.ticks / trial.rate:.3g} s"]
    log = run.log
    problems = []
    if log.fault_tick is not None:
        is_at_once = log.fault == Settings.FAULT_OVERLOAD and trial.requirements.full_gain_only
        cause = (
            "the paddle met a limit, which stops a loop that needs its full gain" if is_at_once else _FAULTS[log.fault]
        )
        place = f", at paddle {log.faulty_paddle}," if log.faulty_paddle else ""
        problems.append(f"at {log.fault_tick / trial.rate:.4g} s{place} {cause}")
    if log.ends_overloaded:
        problems.append(
            "the run ends with the paddle still at its limits; make smaller waves, or lengthen --duration to see "
            "whether the tank calms"
        )
    if decay.ends_growing(run, wall, 1 / trial.rate, stopped):
        problems.append("the waves are still growing at the end of the run, although the wavemaker has stopped")
    return problems


def figures(rig: Rig, trial: Trial, run: Run, wall: Run, stopped: float, kind: str) -> SimulateResult:
    """Return a run's figures. `wall` is the run with no absorption, and `stopped` is when the waves' source did."""
    layout = trial.layout
    rate = trial.rate
    log = run.log
    return SimulateResult(
        input=kind,
        period=None,
        amplitude=None,
        length=layout.length,
        length_picked=not rig.plant.length,
        rate=rate,
        duration=run.ticks / rate,
        wavemaker_stops=stopped,
        positions=np.round(layout.length - layout.gauges, 9),
        reflection=None,
        paddle_peak=run.peak_travel * rig.plant.lever_arm,
        paddle_peak_speed=run.peak_move * rig.plant.lever_arm * rate,
        limited=log.limited_ticks / run.ticks,
        tripped=None if log.fault_tick is None else log.fault_tick / rate,
        fault=log.fault or None,
        wild_samples=log.wild_samples or None,
        backed_off=log.backed_off or None,
        calming_time=decay.calming_time(run, trial.banks, 1 / rate, stopped, solid_wall=False),
        wall_calming_time=decay.calming_time(wall, trial.banks, 1 / rate, stopped, solid_wall=True),
        height_left=np.sqrt(run.energy[-1] / (run.energy.max() or 1)),
        wall_height_left=np.sqrt(wall.energy[-1] / (wall.energy.max() or 1)),
        growth_rate=decay.growth_rate(run, 1 / rate),
        ran_away=run.ticks < len(trial.time),
        problems=_ending(trial, run, wall, stopped),
    )


def _limit_warnings(rig: Rig, result: SimulateResult) -> list[str]:
    """Return warnings of a paddle or a sensor that met its limits, or passed them."""
    warnings = []
    if result.limited:
        text = f"the controller held the paddle to a limit for {result.limited:.1%} of the run"
        if (result.backed_off or 0) > OVERLOAD_SHARE:
            text += f", and backed the absorption off by up to {result.backed_off:.0%}"
        warnings.append(text)
    if result.wild_samples and not result.fault:
        warnings.append(
            f"the reading passed sensor.range in {result.wild_samples} samples, which the controller rode through; "
            "slightly higher waves would stop it"
        )
    if (result.paddle_peak or 0) > 1.001 * rig.actuator.limits.stroke / 2:
        warnings.append(
            f"the servo overshoots, and takes the paddle {result.paddle_peak:.3g} {rig.units.length} from "
            "rest, past the end of its stroke; state a shorter actuator.stroke"
        )
    return warnings


def add_notices(rig: Rig, trial: Trial, result: SimulateResult) -> None:
    """Add the warnings and the problems of the rig and of the run to its result."""
    warnings = rig_warnings(rig) + basin_warnings(rig)
    if failed := trial.failed:
        picked = failed.closed and not rig.plant.length
        text = verdict_text(failed)
        if len(failed.roots):
            # A complex root stands for a pair, and the fastest may be among those that could not be located.
            which = "the fastest" if np.where(failed.roots.imag, 2, 1).sum() == failed.count else "one of them"
            text += f", and {which} doubles in {np.log(2) / failed.roots.real.max():.3g} s"
        if picked:
            warnings.append(
                f"{text}. That is at the length picked here; set tank.length and tank.width, and design for them"
            )
        else:
            result.problems.insert(0, text)
    result.warnings[:0] = warnings
    result.warnings += _limit_warnings(rig, result)
    if trial.layout.length < 8 * rig.plant.water.depth:
        result.warnings.append(
            "the tank is under 8 depths long, so evanescent modes reach the gauges and blur the reflection"
        )


def records_of(rig: Rig, trial: Trial, run: Run, positions: Array, others: Records) -> Records:
    """Return the gauges, the `others`, and each sensor as it is wired, by their headers."""
    units = rig.units
    gauges = gauge_columns(rig, positions, run.gauges[0] if run.placed is None else run.placed)
    sensor = rig.wiring.sensor_columns("sensor", units.sensor, run.sensors.squeeze())
    return {"time (s)": trial.time[: run.ticks : trial.stride], **gauges, **others, **sensor}


def row_records(rig: Rig, trial: Trial, run: Run) -> Records:
    """Return each paddle's position and sensor as they are wired, by their headers."""
    wiring = rig.wiring
    records = {"time (s)": trial.time[: run.ticks : trial.stride]}
    records |= wiring.drive_columns("position", rig.units.paddle, run.paddles)
    return records | wiring.sensor_columns("sensor", rig.units.sensor, run.sensors)
