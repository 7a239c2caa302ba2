"""Plan the motion that reproduces a recorded elevation."""

import numpy as np

from synth.analysis.timebase import PASSBAND_EDGES, Timebase
from synth.common.seas import froude_scale, scale_text
from synth.errors import InputError
from synth.files.text import Tabular
from synth.model.rig import Rig
from synth.numerics import Array, rms, smooth_step
from synth.stages.generate import motions
from synth.stages.generate.waves import PlannedWaves, WaveRequest, timebase_for, travel_time

_PADDLE_WORDS = {"paddle", "piston", "flap", "board", "wavemaker", "maker", "stroke", "travel", "drive", "command"}
_NOT_A_WAVE = (
    "a paddle's motion, but --elevation takes the water's elevation. To play that motion, give it with --command; "
    "if it is an elevation after all, name it with --columns"
)


def _extended(values: Array, own: slice, count: int) -> Array:
    """Return the record carried on a little past each end and faded, since a step there would ring on into it."""
    count = min(count, own.start, len(values) - own.stop, own.stop - own.start - 1)
    wider = np.pad(values[own], count, "reflect", reflect_type="odd")
    result = np.zeros(len(values))
    inward = np.minimum(np.arange(len(wider)), np.arange(len(wider))[::-1])
    result[own.start - count : own.stop + count] = wider * smooth_step(inward / max(count, 1))
    return result


def _begins_with_lone_crest(lifted: Array) -> bool:
    """Return whether the highest crest has no trough before it, nor for twice its width after. Echoes may follow."""
    top = int(lifted.argmax())
    falling = int(np.append(lifted[top:] < lifted[top] / 2, True).argmax())
    return bool(-lifted[: top + 4 * falling + 1].min() < 0.15 * lifted[top])


def recorded_waves(rig: Rig, request: WaveRequest, table: Tabular) -> PlannedWaves:
    """Return the waves that reproduce a record. The table begins before it and ends after it, if the paddle must."""
    from scipy.interpolate import CubicSpline

    from synth.files.tables.channels import GAUGE_WORDS
    from synth.files.tables.clock import require_enough_samples, require_no_gap
    from synth.files.tables.signal import SignalKind, read_signal

    if request.height or request.duration:
        raise InputError("a recorded elevation has its own height and duration; leave --height and --duration out")
    choices = request.choices
    if choices.time is not None:
        raise InputError("--time picks one of several spectra, so it goes with --spectrum")
    kind = SignalKind("elevation", GAUGE_WORDS, _PADDLE_WORDS, _NOT_A_WAVE)
    time, level, understood, warnings = read_signal(table, rig.units.length, kind, choices.columns, choices.decimal)
    if window := choices.window:
        inside = (time >= window[0]) & (time <= window[1])
        require_enough_samples(inside.sum(), f"--window {window[0]:g}:{window[1]:g}", time[0], time[-1])
        time, level = time[inside], level[inside]
    scale = froude_scale(choices.scale)
    # A gauge may drop a few readings, but not a whole wave.
    require_no_gap("the record of --elevation", time, np.sqrt(scale) * 2 * np.pi / rig.band_edges[1])
    time = time / np.sqrt(scale)
    level = level / scale
    if not np.ptp(level):
        raise InputError("the recorded elevation never moves; check that it is the right column")
    step = float(np.median(np.diff(time)))
    span = request.span or (
        rig.band_edges[0] / 3,
        # Stay clear of half the record's rate, and of a quarter of the table's, so that sums of frequencies fit too.
        min(2 * rig.band_edges[1], 0.49 * np.pi * request.rate, 0.8 * np.pi / step),
    )
    ramp = request.ramp or 3 * 2 * np.pi / rig.band_edges[0]
    before, after = (
        int(np.ceil(seconds * request.rate)) for seconds in (ramp + travel_time(rig, span[1], request.at), 2 * ramp)
    )
    count = int((time[-1] - time[0]) * request.rate + 1e-6) + 1
    timebase = timebase_for(
        rig,
        request,
        start=time[0] - before / request.rate,
        duration=(before + count + after - 1) / request.rate,
        span=span,
        option="--range",
    )
    own = slice(before, before + count)
    wanted = np.zeros(timebase.count)
    even = np.linspace(time[0], time[-1], len(time))
    level = CubicSpline(time, level)(even)
    if step * request.rate < 0.8:  # or noise above the controller's Nyquist frequency would fold down into the waves
        from scipy.signal import butter, sosfiltfilt

        level = sosfiltfilt(butter(8, 0.8 * step * request.rate, output="sos"), level)
    wanted[own] = CubicSpline(even, level - level.mean())(timebase.time[own])
    extended = _extended(wanted, own, int(np.pi / span[1] * 4 * request.rate))
    theta = motions.recorded(request.aim, timebase, extended, span)
    # The table is cut to where the paddle moves by more than 0.3% of its most.
    moving = np.flatnonzero(np.abs(theta) > 0.003 * np.abs(theta).max())
    fade = int(ramp * request.rate / 3)
    first = max(0, min(before, moving[0] - fade))
    last = min(timebase.count, max(own.stop, moving[-1] + fade))
    timebase = Timebase(time[0] - (before - first) / request.rate, last - first, request.rate, timebase.padding)
    theta = theta[first:last] * timebase.ramped(ramp / 3, rig.actuator.total_delay)
    wanted = wanted[first:last]
    own = slice(own.start - first, own.stop - first)
    misfit = rms((request.aim.elevation(timebase, theta, PASSBAND_EDGES[1] * span[1]) - wanted)[own]) / rms(wanted[own])
    # A lone crest lifts water that no wave of the range can.
    lifted = level - np.median(level[: max(len(level) // 20, 1)])
    if misfit > 0.1 and _begins_with_lone_crest(lifted):
        raise InputError(
            f"the record begins with a lone crest, which linear waves would miss by {misfit:.0%} of its RMS, with "
            f"far too little stroke; make it with --solitary --height {lifted.max():.3g}"
        )
    if misfit > 0.05:
        warnings.append(
            f"the waves miss the record by {misfit:.0%} of its RMS: it has content outside "
            f"{span[0] / 2 / np.pi:.3g} to {span[1] / 2 / np.pi:.3g} Hz, or an abrupt end. If that is not "
            "noise, widen --range, and expect it to take more stroke"
        )
    peak = float(np.clip(timebase.omega[np.abs(timebase.spectrum(wanted)).argmax()], *span))
    return PlannedWaves(
        kind="recorded",
        timebase=timebase,
        theta=theta,
        height=float(np.ptp(wanted)),
        omega=peak,
        span=span,
        ramp=ramp,
        steady=(time[0], time[-1]),
        misfit=misfit,
        understood=understood + scale_text(scale),
        warnings=warnings,
    )
