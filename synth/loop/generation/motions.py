"""Compute the paddle's first-order motion for each kind of waves, which are specified at a distance from it."""

import numpy as np

from synth.loop.generation.clock import Clock, within
from synth.numerics import Array, Function
from synth.water.plant import Plant


def wave_at(plant: Plant, omega: Array, distance: float) -> Array:
    """Return the travelling wave's elevation at this distance, per unit θ, without friction."""
    at = plant.at(omega)
    return at.wave * np.exp(-1j * at.k * distance)


def _for_waves(plant: Plant, clock: Clock, waves: Array, distance: float) -> Array:
    motion = np.zeros(len(waves), complex)
    used = waves != 0
    motion[used] = waves[used] / wave_at(plant, clock.omega[used], distance)
    return clock.signal(motion)


def regular(plant: Plant, clock: Clock, omega: float, height: float, distance: float) -> Array:
    """Return θ at each time, for an elevation at this distance that is a sine of the time."""
    motion = height / 2j / wave_at(plant, np.array([omega]), distance)[0]
    return (motion * np.exp(1j * omega * clock.time)).real


def _density(clock: Clock, spectrum: Function, span: tuple[float, float]) -> Array:
    return np.where((clock.omega >= span[0]) & (clock.omega <= span[1]), spectrum(clock.omega), 0.0)


def sea(plant: Plant, clock: Clock, spectrum: Function, span: tuple[float, float], seed: int, distance: float) -> Array:
    """Return θ at each time for a sea, to any scale. Each frequency has its spectrum's amplitude and a random phase."""
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, len(clock.omega))
    return _for_waves(plant, clock, np.sqrt(_density(clock, spectrum, span)) * np.exp(1j * phases), distance)


def focused(
    plant: Plant, clock: Clock, spectrum: Function, span: tuple[float, float], time: float, distance: float
) -> Array:
    """Return θ at each time for a crest of 1 at this time and distance.

    The amplitudes go as the density, which gives the likeliest shape of a large wave in that sea (a NewWave).
    """
    density = spectrum(clock.omega) * within(clock.omega, span[0] / 0.7, span[1] / 1.25)
    return _for_waves(
        plant, clock, density / density.sum() * np.exp(-1j * clock.omega * (time - clock.start)), distance
    )


def recorded(plant: Plant, clock: Clock, elevation: Array, span: tuple[float, float], distance: float) -> Array:
    """Return θ at each time for this elevation at this distance, within the span of frequencies."""
    return _for_waves(plant, clock, clock.spectrum(elevation) * within(clock.omega, *span), distance)
