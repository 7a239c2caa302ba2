"""Give the waves that a row of paddles sends down a basin with no far end, without friction or evanescent modes.

Between the side walls every wave is a sum of cos(lπy/width)·exp(-iκx). A mode n of N paddles drives the lateral number
l = n, and through the steps between paddles also each l = |n + 2mN|, which are its spurious waves.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from synth.numerics import Array, cosine_transform
from synth.water.basin.row import along_basin
from synth.water.flat.flume import Flume

_PAST_CUT_OFF = 3  # lateral numbers; later ones die within a ninth of the width
_LEAST_COSINE = 1e-3  # only friction bounds a wave at its very cut-off
_AT_ONCE = 500_000  # elements of a work array


class LateralWaves(NamedTuple):
    """These are the waves of each lateral number from 0 on."""

    across: Array  # (numbers,)
    along: Array  # κ, (numbers, frequencies)
    amplitudes: Array  # at the paddles, (numbers, frequencies)

    def elevation(self, x: Array, y: Array) -> Array:
        """Return the complex amplitude on a grid, (frequencies, across, along)."""
        at_x = self.amplitudes.T[:, :, None] * np.exp(-1j * self.along.T[:, :, None] * x)
        return np.cos(np.outer(y, self.across)) @ at_x


@dataclass(frozen=True)
class WaveField:
    """This is a row of a flume's paddles across the width of its water."""

    flume: Flume
    paddles: int

    @property
    def width(self) -> float:
        assert self.flume.water.width
        return self.flume.water.width

    @cached_property
    def patterns(self) -> Array:
        """Return each paddle's motion in each mode, (modes, paddles), with an amplitude of 1."""
        return cosine_transform(self.paddles) / np.sqrt(self._shares)[:, None]

    @cached_property
    def _shares(self) -> Array:
        return np.where(np.arange(self.paddles), 2, 1) / self.paddles

    def in_modes(self, theta: Array) -> Array:
        """Return the amplitude of each of those patterns in the paddles' motions, (paddles, frequencies)."""
        return self._shares[:, None] * self.patterns @ theta

    def head_on(self, omega: Array) -> tuple[Array, Array]:
        """Return k, and the wave per unit θ with all the paddles alike."""
        water = self.flume.water
        k = water.wavenumber(omega)
        return k, self.flume.efficiency * self.flume.paddle.elevation(water.modes(k), water)

    def driven_by(self, numbers: Array) -> tuple[Array, Array]:
        """Return the mode that drives each lateral number, and the share of its staircase that this cosine is."""
        folds, rest = np.divmod(numbers + self.paddles, 2 * self.paddles)
        modes = np.abs(rest - self.paddles)
        # No mode drives a cosine that is 0 at the middle of every paddle.
        shares = (-1.0) ** folds * np.sinc(numbers / (2 * self.paddles)) * (modes < self.paddles)
        return np.minimum(modes, self.paddles - 1), shares

    def waves(self, omega: Array, modal: Array) -> LateralWaves:
        """Return the waves of these amplitudes of the modes, (modes, frequencies)."""
        k, wave = self.head_on(omega)
        numbers = np.arange(int(np.abs(k).max() * self.width / np.pi) + 1 + _PAST_CUT_OFF)
        across = numbers * np.pi / self.width
        along = along_basin(k - 1e-12j * np.abs(k), across[:, None])
        cosine = along / k
        modes, shares = self.driven_by(numbers)
        bounded = np.where(np.abs(cosine) < _LEAST_COSINE, _LEAST_COSINE, cosine)
        return LateralWaves(across, along, modal[modes] * shares[:, None] * wave / bounded)

    def _in_parts(self, omega: Array, points: int) -> list[Array]:
        most = np.abs(self.flume.water.wavenumber(omega[-1:]))[0] * self.width / np.pi + _PAST_CUT_OFF
        return np.array_split(np.arange(len(omega)), min(int(len(omega) * most * points / _AT_ONCE) + 1, len(omega)))

    def at_point(self, omega: Array, modal: Array, x: float, y: float) -> Array:
        """Return the complex amplitude at one point, for each of these ascending frequencies."""
        parts = (self.waves(omega[part], modal[:, part]) for part in self._in_parts(omega, 1))
        return np.concatenate([waves.elevation(np.array([x]), np.array([y]))[:, 0, 0] for waves in parts])

    def summed(self, omega: Array, modal: Array, x: Array, y: Array) -> Array:
        """Return the elevation on a grid, (across, along), of all these ascending frequencies together."""
        total = np.zeros((len(y), len(x)))
        for part in self._in_parts(omega, len(x)):
            across, along, amplitudes = self.waves(omega[part], modal[:, part])
            at_x = (amplitudes[:, None] @ np.exp(-1j * along[:, :, None] * x))[:, 0].real
            total += np.cos(np.outer(y, across)) @ at_x
        return total
