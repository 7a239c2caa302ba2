"""Share a sea's energy among directions, with one direction for each frequency. That is called single summation.

Two waves of one frequency would lock into a standing pattern, and the sea would then differ from place to place.
"""

from typing import NamedTuple

import numpy as np

from synth.errors import InputError
from synth.numerics import Array

_SHARES = (np.arange(400) + 0.5) / 400  # of the energy, at which a distribution's angles are listed
_GOLDEN = (5**0.5 - 1) / 2  # its multiples fill 0 to 1 most evenly, so any few frequencies have the whole spread
_IN_FOCUS = 24  # directions at each frequency of a focused group
_WIDEST = 300.0  # degrees; a normal distribution is then flat


class Spreading(NamedTuple):
    """A spreading lists, for some ascending frequencies, the angle in degrees below which each share of energy lies."""

    omega: Array
    angles: Array  # (frequencies, shares)

    @classmethod
    def normal(cls, mean: float, spread: float, most: float) -> "Spreading":
        """Return a normal distribution, cut off at ±`most`, that still has this mean and spread if it can."""
        angles = np.full(len(_SHARES), mean)
        grid = np.linspace(max(-most, mean - 6 * spread), min(most, mean + 6 * spread), 1000)
        centre, width = mean, spread
        for _ in range(50 if spread else 0):
            exponent = -0.5 * ((grid - centre) / width) ** 2
            angles = _quantiles(grid, np.exp(exponent - exponent.max()))
            centre += (mean - angles.mean()) * (width / angles.std()) ** 2 / 2
            width = min(width * spread / angles.std(), _WIDEST)
        return cls(np.zeros(1), angles[None])

    @classmethod
    def measured(
        cls, omega: Array, compass: Array, density: Array, mean: float, most: float
    ) -> tuple["Spreading", float]:
        """Return a density, (frequencies, directions), turned to this mean, and the share of it beyond ±`most`."""
        energy = density * np.gradient(omega)[:, None]
        own_mean = np.degrees(np.angle(energy.sum(axis=0) @ np.exp(1j * np.radians(compass))))
        grid = np.arange(-180, 180, 0.25)
        # A compass turns clockwise, and a basin's angles the other way.
        turned = np.array([np.interp(grid, mean + own_mean - compass, row, period=360) for row in energy])
        inside = np.abs(grid) <= most
        if not turned[:, inside].any():
            raise InputError("none of the spectrum's directions can be made; give --spread in their place")
        # A frequency that has nothing within reach takes the directions of the whole sea.
        kept = turned[:, inside] + 1e-9 * turned[:, inside].mean(axis=0)
        angles = np.array([_quantiles(grid[inside], row) for row in kept])
        return cls(omega, angles), float(turned[:, ~inside].sum() / turned.sum())

    @property
    def steepest(self) -> float:
        """Return the angle from the normal that only a tenth of the energy passes."""
        return float(np.quantile(np.abs(self.angles), 0.9))

    def drawn(self, omega: Array, seed: int, is_focused: bool = False) -> Array:
        """Return angles in degrees, (frequencies, directions). Only a focused group has several at each frequency."""
        if is_focused and np.ptp(self.angles):
            shares = (np.arange(_IN_FOCUS)[None] + 0.5) / _IN_FOCUS
        else:
            shares = (np.random.default_rng([seed, 2]).random() + _GOLDEN * np.arange(len(omega))[:, None]) % 1
        rows = np.rint(np.interp(omega, self.omega, np.arange(len(self.omega)))).astype(int)
        return self.angles[rows[:, None], (shares * len(_SHARES)).astype(int)]


def _quantiles(grid: Array, density: Array) -> Array:
    return np.interp(_SHARES, (np.cumsum(density) - density / 2) / density.sum(), grid)


class Turn(NamedTuple):
    """Crossing seas take turns at the frequencies. This is the turn of one of them, counted from 0."""

    sea: int = 0
    seas: int = 1
    seed: int = 0

    def owns(self, omega: Array, step: float) -> Array:
        """Return which frequencies are this sea's. In each run of as many steps as there are seas, each has one."""
        steps = (omega / step).astype(int)
        # A fixed order would make each sea repeat.
        shifts = np.random.default_rng([self.seed, 3]).integers(self.seas, size=steps.max() // self.seas + 1)
        return (steps + shifts[steps // self.seas]) % self.seas == self.sea
