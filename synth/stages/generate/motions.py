"""Compute the paddle's first-order motion for each kind of waves, which are specified at a distance from it."""

import numpy as np

from synth.analysis.timebase import PASSBAND_EDGES, Timebase, passband
from synth.common.seas import with_random_phases
from synth.numerics import Array, Function
from synth.water.plant import Plant

_AT_ONCE = 1000  # waves of a list, which bounds the memory


def wave_at(plant: Plant, omega: Array, distance: float) -> Array:
    """Return the travelling wave's elevation at this distance, per unit θ, without friction."""
    at = plant.at(omega)
    return at.wave * np.exp(-1j * at.k * distance)


def _for_waves(plant: Plant, timebase: Timebase, waves: Array, distance: float) -> Array:
    motion = np.zeros(len(waves), complex)
    used = waves != 0
    motion[used] = waves[used] / wave_at(plant, timebase.omega[used], distance)
    return timebase.signal(motion)


def regular(plant: Plant, timebase: Timebase, omega: float, height: float, distance: float) -> Array:
    """Return θ at each time, for an elevation at this distance that is a sine of the time."""
    motion = height / 2j / wave_at(plant, np.array([omega]), distance)[0]
    return (motion * np.exp(1j * omega * timebase.time)).real


def _density(timebase: Timebase, spectrum: Function, span: tuple[float, float]) -> Array:
    return np.where((timebase.omega >= span[0]) & (timebase.omega <= span[1]), spectrum(timebase.omega), 0.0)


def sea(
    plant: Plant, timebase: Timebase, spectrum: Function, span: tuple[float, float], seed: int, distance: float
) -> Array:
    """Return θ at each time for a sea, to any scale. Each frequency has its spectrum's amplitude and a random phase."""
    waves = with_random_phases(np.sqrt(_density(timebase, spectrum, span)), seed)
    return _for_waves(plant, timebase, waves, distance)


def focused(
    plant: Plant, timebase: Timebase, spectrum: Function, span: tuple[float, float], time: float, distance: float
) -> Array:
    """Return θ at each time for a crest of 1 at this time and distance.

    The amplitudes go as the density, which gives the likeliest shape of a large wave in that sea (a NewWave).
    """
    density = spectrum(timebase.omega) * passband(
        timebase.omega, span[0] / PASSBAND_EDGES[0], span[1] / PASSBAND_EDGES[1]
    )
    return _for_waves(
        plant, timebase, density / density.sum() * np.exp(-1j * timebase.omega * (time - timebase.start)), distance
    )


def recorded(plant: Plant, timebase: Timebase, elevation: Array, span: tuple[float, float], distance: float) -> Array:
    """Return θ at each time for this elevation at this distance, within the span of frequencies."""
    return _for_waves(plant, timebase, timebase.spectrum(elevation) * passband(timebase.omega, *span), distance)


def listed(plant: Plant, timebase: Timebase, omega: Array, waves: Array, distance: float) -> Array:
    """Return θ at each time for waves of these frequencies and complex amplitudes at this distance."""
    motions = waves / wave_at(plant, omega, distance)
    # With the time as the start of a block plus a step within it, the sum is a product of two small matrices.
    steps = int(np.sqrt(timebase.count)) + 1
    starts = timebase.start + np.arange(0, timebase.count, steps) / timebase.rate
    theta = np.zeros((len(starts), steps))
    for part in np.array_split(np.arange(len(omega)), len(omega) // _AT_ONCE + 1):
        at_starts = motions[part] * np.exp(1j * np.outer(starts, omega[part]))
        theta += (at_starts @ np.exp(1j * np.outer(omega[part], np.arange(steps) / timebase.rate))).real
    return theta.ravel()[: timebase.count]
