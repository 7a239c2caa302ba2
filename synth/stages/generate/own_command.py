"""Take a lab's own signal for the drive as it is, and work out the motion that it gives."""

import numpy as np
from scipy.interpolate import CubicSpline

from synth.analysis.timebase import filtered
from synth.common.played import read_motion
from synth.errors import InputError
from synth.files.tables.log_units import wired_columns
from synth.files.text import Tabular
from synth.model.rig import Rig
from synth.stages.generate.drive import top_frequency
from synth.stages.generate.waves import PlannedWaves, WaveRequest, timebase_for

_AT_REST = 0.01  # of the command's range
_ONE_WAY = 0.9  # of that range; a command that gets this far from its start, or from the middle, is a single push
_TOP = 3  # times the band's high end; what is expected reaches 2.6 times this, where no filter has gain left


def commanded_waves(rig: Rig, request: WaveRequest, table: Tabular) -> PlannedWaves:
    """Return the waves of a command, which is only taken onto the controller's clock."""
    choices = request.choices
    if request.height or request.duration or request.ramp or request.span or choices.time or choices.scale:
        raise InputError(
            "--command passes your own signal on unchanged; leave out --height, --duration, --ramp, --range, --time "
            "and --scale"
        )
    wanted = wired_columns(rig, ["command"], [])
    log = read_motion(rig, table, wanted, choices)
    given = log.columns["command"]
    if not np.ptp(given):
        raise InputError("the command never moves; check that it is the right column")
    low, high = rig.band_edges
    span = low / 3, min(_TOP * high, 0.49 * np.pi * request.rate)
    duration = np.floor((log.time[-1] - log.start) * request.rate + 1e-6) / request.rate
    timebase = timebase_for(rig, request, start=log.start, duration=duration, span=span, option="--command")
    command = CubicSpline(log.time, given)(timebase.time)
    top = top_frequency(timebase, span)
    motion = filtered(timebase, timebase.spectrum_of_travel(command), lambda w: rig.actuator.to_paddle(1j * w), top)
    wave = request.aim.elevation(timebase, np.fft.irfft(motion, timebase.size) * timebase.size / 2, top)
    warnings = list(log.warnings)
    if abs(command[0]) > _AT_REST * np.ptp(command):
        warnings.append(
            f"the command starts {abs(command[0]) * rig.plant.lever_arm:.3g} {rig.units.length} from the middle, where "
            "the controller starts, so the paddle will jump there; begin the table at 0"
        )
    travel = float(np.ptp(command)) * rig.plant.lever_arm
    is_one_way = abs(command[-1] - command[0]) > _ONE_WAY * np.ptp(command)
    if is_trough := bool(is_one_way and command[-1] > command[0] and -wave.min() > 3 * wave.max()):
        remedy = "set wiring.invert to false" if rig.wiring.invert else "add --invert"
        warnings.append(
            f"the command draws the paddle {travel:.3g} {rig.units.length} away from the water, which makes a trough; "
            f"if it was meant to push and make a crest, its sign is the other way round, so {remedy}"
        )
    return PlannedWaves(
        kind="command",
        timebase=timebase,
        theta=timebase.signal(motion) + command[0],
        height=float(np.ptp(wave)),
        omega=float(np.clip(timebase.omega[np.abs(timebase.spectrum(wave)).argmax()], *span)),
        span=span,
        ramp=0.0,
        steady=(timebase.time[0], timebase.time[-1]),
        understood=log.understood,
        travel=travel if np.abs(command).max() > _ONE_WAY * np.ptp(command) else None,
        is_trough=is_trough,
        command=command,
        theta_spectrum=motion,
        wave=wave,
        warnings=warnings,
    )
