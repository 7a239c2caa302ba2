"""Compute the load on the drive and its power, as a table plays and its echo is absorbed.

Absorbing a wave is making it, run backward in time: the load is the same, and the speed has the other sign. So the
table's own load and speed stand for the echo's too, and any moment of the one may meet any moment of the other.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from msgspec.structs import astuple, replace

from synth.analysis.timebase import Timebase, filtered
from synth.model.rig import Rig
from synth.numerics import Array, cosine_transform, rms
from synth.progress import tracked
from synth.stages.generate.drive import Motion, top_frequency
from synth.stages.generate.result import Duty, LoadFigures
from synth.stages.generate.waves import PlannedWaves
from synth.water.basin.row import RowMode
from synth.water.drive_load import DriveLoad

_SAMPLES = 8  # in a period at the table's top frequency; the main wave then has over 30, which miss its peak by 0.5%
_DIRECTIONS = 24  # in half a turn; a polygon of twice as many corners lies within 0.2% of its ellipse


def _filtered(timebase: Timebase, theta: Array, response: Callable[..., Array], top: float, width: float) -> Array:
    """Return θ through a response, (paddles, samples). That of a row, (paddles, samples), goes mode by mode."""
    if theta.ndim == 1:
        return timebase.signal(filtered(timebase, timebase.spectrum_of_travel(theta), response, top))[None]
    paddles = len(theta)
    transform = cosine_transform(paddles)
    modal = transform @ timebase.spectrum(theta, top)
    for number in tracked(range(paddles), "computing each paddle's load"):
        of_mode = partial(response, mode=RowMode(width * paddles, paddles, number))
        modal[number] = filtered(timebase, modal[number], of_mode, top)
    return timebase.signal(transform.T @ modal)


def _convex_hull(points: Array) -> Array:
    """Return those of the points, (2, samples), that lie furthest out in each direction."""
    # The points often lie in a thin ellipse, which is made round so that the corners spread evenly along it.
    variances, axes = np.linalg.eigh(points @ points.T)
    rounded = (axes / np.sqrt(np.maximum(variances, 1e-14 * variances.max()) + 1e-300)).T @ points
    corners = []
    for angle in np.linspace(0, np.pi, _DIRECTIONS, endpoint=False):
        along = np.cos(angle) * rounded[0] + np.sin(angle) * rounded[1]
        corners += [along.argmin(), along.argmax()]
    return points[:, corners]


def _duty(signals: Array, steady: Array) -> Duty:
    """Return the duty of a load and a speed, (2, samples). Peaks are of them all, and the rest of the steady ones."""
    load, speed = signals
    power = -load * speed
    return Duty(
        peak_load=float(np.abs(load).max()),
        rms_load=rms(load[steady]),
        peak_power=float(np.abs(power).max()),
        rms_power=rms(power[steady]),
        mean_power=float(power[steady].mean()),
    )


def _together(making: Array, own: Duty, absorbing: Array, echo: Duty, steady: Array, is_regular: bool) -> Duty:
    """Return the duty with the echo at its worst. Each pair of load and speed, (2, samples), comes with its duty."""
    sums = _convex_hull(making)[:, :, None] + _convex_hull(absorbing)[:, None, :]
    peak_power = max(float(np.abs(sums[0] * sums[1]).max()), own.peak_power)
    mean_power = own.mean_power + echo.mean_power
    if is_regular:  # the echo keeps one phase for the whole test, which may be the worst
        rms_load = own.rms_load + echo.rms_load
        rms_power = float(np.hypot(mean_power, (peak_power - abs(mean_power)) / np.sqrt(2)))
    else:  # the two are independent
        rms_load = float(np.hypot(own.rms_load, echo.rms_load))
        crossed = np.hypot(own.rms_load * rms(absorbing[1, steady]), echo.rms_load * rms(making[1, steady]))
        mean_square = own.rms_power**2 + echo.rms_power**2 + 4 * own.mean_power * echo.mean_power + crossed**2
        rms_power = float(np.sqrt(mean_square))
    return Duty(own.peak_load + echo.peak_load, rms_load, peak_power, rms_power, mean_power)


class _Signals(NamedTuple):
    """Each of these but the time is (paddles, samples); paddles that move alike count as one."""

    time: Array
    speed: Array
    load: Array
    of_echo: Array  # the load of absorbing the same waves, backward in time
    long_waves: Array  # the load of the motion that answers them
    correction: Array  # that of the table's own second-order motion


def _signals(drive: DriveLoad, waves: PlannedWaves, motion: Motion) -> _Signals:
    top = top_frequency(waves.timebase, waves.span)
    stride = max(int(2 * np.pi * waves.timebase.rate / (_SAMPLES * top)), 1)
    timebase = waves.timebase.decimated(stride)
    theta = motion.whole[..., ::stride]
    through = partial(_filtered, top=top, width=drive.mechanics.width)
    # A lateral mode at its cut-off, and the water in a closed space, ring for longer than any padding.
    for_load = timebase.fading() if theta.ndim > 1 or drive.closed_length else timebase
    load = through(for_load, theta, drive.making)
    if waves.more_load is not None:
        load += drive.mechanics.width * waves.more_load[::stride]

    def load_of(part: Array | float | None) -> Array:
        if not isinstance(part, np.ndarray):
            return np.zeros((1, load.shape[1]))
        return through(for_load, part[::stride], drive.making)

    return _Signals(
        time=timebase.time,
        speed=through(timebase, theta, lambda omega, mode=None: 1j * omega),
        load=load,
        # A wet back makes waves whichever way time runs, so its damping then works against that of the front.
        of_echo=load - 2 * through(timebase, theta, drive.back_damping) if drive.is_wet else load,
        long_waves=load_of(motion.absorbing),
        correction=load_of(motion.second),
    )


def _greatest(duties: Sequence[Duty]) -> Duty:
    """Return each figure of the paddle for which it is furthest from 0."""
    # Adding 0 turns the -0 of a missing echo into 0.
    return Duty(*(max(figures, key=abs) + 0.0 for figures in zip(*map(astuple, duties))))


def load_figures(rig: Rig, waves: PlannedWaves, motion: Motion, reflection: float) -> LoadFigures | None:
    """Return the figures of one drive, and in a row the greatest of each; None if the tank has no width."""
    if not (drive := rig.drive_load):
        return None
    signals = _signals(drive, waves, motion)
    time = signals.time - signals.time[0]
    is_full = (time >= waves.ramp) & (time <= time[-1] - waves.ramp)
    steady = is_full if waves.steady[0] < waves.steady[1] and is_full.any() else np.ones(len(time), bool)
    is_regular = waves.kind in ("regular", "stream-function")
    own, echoes, wholes = [], [], []
    for speed, load, of_echo in zip(signals.speed, signals.load, signals.of_echo):
        making = np.array([load, speed], float)
        absorbing = reflection * np.array([of_echo, -speed], float)
        own.append(_duty(making, steady))
        echoes.append(_duty(absorbing, steady))
        wholes.append(_together(making, own[-1], absorbing, echoes[-1], steady, is_regular) if reflection else own[-1])
    long_peak = float(np.abs(signals.long_waves).max())
    long_rms = rms(signals.long_waves[:, steady])

    def with_long_waves(duty: Duty) -> Duty:
        # They are uncorrelated with the first order, so the mean squares add.
        return replace(duty, peak_load=duty.peak_load + long_peak, rms_load=float(np.hypot(duty.rms_load, long_rms)))

    peaks = [_greatest(own).peak_load, _greatest(echoes).peak_load, long_peak]
    return LoadFigures(
        making=_greatest(own),
        absorbing=with_long_waves(_greatest(echoes)),
        needed=with_long_waves(_greatest(wholes)),
        limit=rig.load_limit,
        still_water=drive.hydrostatic,
        likely=float(np.linalg.norm(peaks)) if reflection and waves.is_sea else None,
        second_order=long_peak + float(np.abs(signals.correction).max()) or None,
        peaks=[whole.peak_load for whole in wholes] if len(wholes) > 1 else None,
    )
