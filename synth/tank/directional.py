"""Make the far wall's motion, for each lateral mode, that sends oblique or short-crested waves."""

from typing import NamedTuple

import numpy as np

from synth.assess.lateral_modes import design_angle, lateral_wavenumbers
from synth.common.seas import with_random_phases
from synth.errors import InputError, require_range
from synth.model.rig import Rig
from synth.numerics import Array
from synth.tank.excitation import Excitation

USUAL_SPREAD = 25.0  # degrees, as in a wind sea
MAX_DIRECTION = 75.0
MAX_SPREAD = 60.0
_BEYOND_DIRECTION = 5.0  # degrees, so that the modes on both sides of a wave's direction can make it


class Directions(NamedTuple):
    """Hold the waves' mean direction from the normal, and its standard deviation, in degrees."""

    mean: float
    spread: float

    def most(self, rig: Rig) -> float:
        """Return the angle past which no wave is made or counted."""
        return max(design_angle(rig), abs(self.mean) + _BEYOND_DIRECTION)


def directions_of(rig: Rig, mean: float | None, spread: float | None, is_regular: bool) -> Directions:
    """Return the directions that --direction and --spread ask for."""
    require_range("--direction", mean, -MAX_DIRECTION, MAX_DIRECTION)
    require_range("--spread", spread, 0, MAX_SPREAD)
    if spread and is_regular:
        raise InputError("regular waves have one direction; leave out --spread, or give a sea with --jonswap")
    usual_spread = USUAL_SPREAD if rig.is_row and not is_regular else 0.0
    return Directions(mean or 0.0, usual_spread if spread is None else spread)


def _in_modes(rig: Rig, omega: Array, directions: Array, most: float) -> Array:
    """Return the far wall's motion in each mode, (modes, waves), for plane waves of unit amplitude.

    The side walls fold a plane wave into the modes cos qy near its own lateral wavenumber.
    """
    assert rig.paddles
    numbers = np.arange(rig.paddles)[:, None]
    k = rig.plant.water.wavenumber(omega)
    half_waves = k * np.sin(np.radians(directions)) / lateral_wavenumbers(rig, 1)
    parts = [
        np.sinc(offset / 2) * np.exp(-0.5j * np.pi * offset) for offset in (half_waves - numbers, half_waves + numbers)
    ]
    sine = lateral_wavenumbers(rig, numbers) / k
    shares = (parts[0] + parts[1]) / np.sqrt(2 + 2 * (numbers == 0)) * (sine <= np.sin(np.radians(most)))
    shares /= np.maximum(np.linalg.norm(shares, axis=0), 1e-3)
    return np.sqrt(rig.paddles) * shares * np.sqrt(np.maximum(1 - sine**2, 0)) / rig.plant.wave_per_motion(omega)


def far_motion(rig: Rig, waves: Excitation, directions: Directions, time: Array) -> Array:
    """Return the far wall's θ in the orthonormal modes, (modes, times), before it is faded in and out."""
    most = directions.most(rig)
    if not waves.sea:
        motion = waves.amplitude * _in_modes(rig, np.array([waves.omega]), np.array([directions.mean]), most)
        return (motion * np.exp(1j * waves.omega * time)).real
    omega = 2 * np.pi * np.fft.rfftfreq(len(time), time[1])[1:]
    omega = omega[omega < waves.sea.span[1]]
    density = waves.sea.spectrum(omega)
    amplitudes = with_random_phases(waves.amplitude * np.sqrt(density / (2 * density.sum() or 1)), waves.seed)
    # Each frequency has a direction of its own, so that no two components lock into a standing pattern.
    drawn = np.random.default_rng([waves.seed, 2]).normal(directions.mean, directions.spread, len(omega))
    spectra = amplitudes * _in_modes(rig, omega, np.clip(drawn, -most, most), most)
    return np.fft.irfft(np.pad(spectra, [(0, 0), (1, 0)]), len(time)) * len(time) / 2
