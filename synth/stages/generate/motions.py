"""Compute the first-order motion for each kind of waves. It has a value for each time, and in a row for each paddle."""

import numpy as np

from synth.analysis.timebase import PASSBAND_EDGES, Timebase, passband
from synth.common.seas import with_random_phases
from synth.numerics import Array, Function
from synth.stages.generate.aim import Aim

_AT_ONCE = 1000  # waves of a list, which bounds the memory


def _for_waves(aim: Aim, timebase: Timebase, waves: Array) -> Array:
    used = np.flatnonzero(waves)
    if not len(used):
        return np.zeros(timebase.count)
    of_used = waves[used] * aim.per_wave(timebase.omega[used])
    motion = np.zeros((*of_used.shape[:-1], used[-1] + 1), complex)
    motion[..., used] = of_used
    return timebase.signal(motion)


def _density(timebase: Timebase, spectrum: Function, span: tuple[float, float]) -> Array:
    return np.where((timebase.omega >= span[0]) & (timebase.omega <= span[1]), spectrum(timebase.omega), 0.0)


def sea(aim: Aim, timebase: Timebase, spectrum: Function, span: tuple[float, float], seed: int) -> Array:
    """Return θ for a sea, to any scale. Each frequency has its spectrum's amplitude and a random phase."""
    density = _density(timebase, spectrum, span)
    if aim.turn.seas > 1:
        density *= aim.turn.owns(timebase.omega, 2 * np.pi / timebase.duration)
    return _for_waves(aim, timebase, with_random_phases(np.sqrt(density), seed))


def focused(aim: Aim, timebase: Timebase, spectrum: Function, span: tuple[float, float], time: float) -> Array:
    """Return θ for a crest of 1 at this time.

    The amplitudes go as the density, which gives the likeliest shape of a large wave in that sea (a NewWave).
    """
    density = spectrum(timebase.omega) * passband(
        timebase.omega, span[0] / PASSBAND_EDGES[0], span[1] / PASSBAND_EDGES[1]
    )
    return _for_waves(aim, timebase, density / density.sum() * np.exp(-1j * timebase.omega * (time - timebase.start)))


def recorded(aim: Aim, timebase: Timebase, elevation: Array, span: tuple[float, float]) -> Array:
    """Return θ for this elevation, within the span of frequencies."""
    return _for_waves(aim, timebase, timebase.spectrum(elevation) * passband(timebase.omega, *span))


def listed(aim: Aim, timebase: Timebase, omega: Array, waves: Array) -> Array:
    """Return θ for waves of these frequencies and complex amplitudes."""
    motions = np.atleast_2d(waves * aim.per_wave(omega))
    # With the time as the start of a block plus a step within it, the sum is a product of two small matrices.
    steps = int(np.sqrt(timebase.count)) + 1
    starts = timebase.start + np.arange(0, timebase.count, steps) / timebase.rate
    theta = np.zeros((len(motions), len(starts), steps), np.float32 if aim.area else float)
    for part in np.array_split(np.arange(len(omega)), len(omega) // _AT_ONCE + 1):
        at_starts = np.exp(1j * np.outer(starts, omega[part]))
        within = np.exp(1j * np.outer(omega[part], np.arange(steps) / timebase.rate))
        for of_paddle, motion in zip(theta, motions):
            of_paddle += (motion[part] * at_starts @ within).real
    theta = theta.reshape(len(motions), -1)[:, : timebase.count]
    return theta if aim.area else theta[0]
