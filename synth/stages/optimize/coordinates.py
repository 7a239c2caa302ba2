"""Give each root of a filter its own coordinates, in which an equal step matters about equally.

A filter is a row of numbers: the logarithm of its gain at the band's centre, and then two for each factor. A pair of
roots has its natural frequency and its damping, and a single root leaves the second unused. Every factor has unit size
at the band's centre, so a root that moves does not take the gain with it.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from synth.filters.rational import Rational, one_of_each_pair
from synth.filters.stable import paired
from synth.loop.synthesis.family import LEAST_DAMPING, centre_of
from synth.loop.synthesis.specification import Specification
from synth.numerics import Array

# A zero may cross into the right half-plane, so its coordinate is logarithmic only outside these.
_LIGHT_DAMPING = 0.1
_BRIEF_LEAD = 0.05  # a real zero's time constant, in radians at the band's centre
_FARTHEST = 12.0  # of any coordinate of a zero, which is then far past the grid
_HAIR = 1e-6  # by which a pole stays inside its limits, in spite of rounding


@dataclass(frozen=True)
class Coordinates:
    """These are the coordinates of all filters that have the same kinds of factors."""

    spec: Specification
    is_pole: Array
    is_pair: Array

    @classmethod
    def of_gain(cls, spec: Specification) -> "Coordinates":
        return cls(spec, np.zeros(0, bool), np.zeros(0, bool))

    @property
    def order(self) -> int:
        return self.spec.fixed.order + int((1 + self.is_pair)[self.is_pole].sum())

    @cached_property
    def sweep_order(self) -> Array:
        """Return the places in a row of the gain, the zeros' coordinates and then the poles'."""
        places = 1 + np.arange(2 * len(self.is_pole)).reshape(-1, 2)
        is_used = np.stack([np.ones_like(self.is_pair), self.is_pair], axis=1)
        of_poles = self.is_pole[:, None]
        return np.concatenate([[0], places[is_used & ~of_poles], places[is_used & of_poles]])

    def with_roots(self, zeros: list[complex], poles: list[complex]) -> tuple["Coordinates", list[float]]:
        """Return coordinates with further factors for these roots, in rad/s, and the values of the new ones."""
        centre = centre_of(self.spec)
        of_zeros = [(zero, zero.conjugate()) if zero.imag else (zero,) for zero in zeros]
        groups = of_zeros + paired(poles)
        is_pole = np.arange(len(groups)) >= len(of_zeros)
        values = []
        for of_poles, roots in zip(is_pole, groups):
            size = abs(roots[0] * roots[-1]) ** 0.5 / centre
            damping = -(roots[0] + roots[-1]).real / (2 * size * centre + 1e-300)
            if of_poles:
                values += [np.log(size), np.log(damping)]
            elif len(roots) == 2:
                values += [np.log(size), np.arcsinh(damping / _LIGHT_DAMPING)]
            else:
                values += [np.arcsinh(damping / size / _BRIEF_LEAD), 0.0]
        is_pair = np.array([len(roots) == 2 for roots in groups], bool)
        return replace(self, is_pole=np.append(self.is_pole, is_pole), is_pair=np.append(self.is_pair, is_pair)), values

    @cached_property
    def _size_limits(self) -> tuple[Array, Array]:
        limits = self.spec.limits
        slowest, fastest = np.log(np.array([limits.slowest_pole, limits.fastest_pole]) / centre_of(self.spec))
        return np.where(self.is_pole, slowest + _HAIR, -_FARTHEST), np.where(self.is_pole, fastest - _HAIR, _FARTHEST)

    def clamped(self, rows: Array) -> Array:
        """Return these filters, (filters, coordinates), with every pole inside its limits."""
        slowest, fastest = self._size_limits
        sizes = np.minimum(np.maximum(rows[:, 1::2], slowest), fastest)
        least = np.where(self.is_pole, np.maximum(slowest - sizes, np.log(LEAST_DAMPING)), -_FARTHEST)
        # A pair that is damped by more than 1 is two real poles, one either side of its natural frequency.
        most = np.where(self.is_pole, np.log(np.cosh(np.minimum(sizes - slowest, fastest - sizes))), _FARTHEST)
        inside = rows.copy()
        inside[:, 1::2] = sizes
        inside[:, 2::2] = np.minimum(np.maximum(rows[:, 2::2], least), most)
        return inside

    def _polynomials(self, rows: Array) -> Array:
        """Return the coefficients of 1, s and s², (filters, factors, 3), with s over the band's centre."""
        size = np.exp(rows[:, 1::2])
        damping = np.where(self.is_pole, np.exp(rows[:, 2::2]), _LIGHT_DAMPING * np.sinh(rows[:, 2::2]))
        time_constant = np.where(self.is_pole, 1 / size, _BRIEF_LEAD * np.sinh(rows[:, 1::2]))
        terms = np.ones((*size.shape, 3))
        terms[..., 1] = np.where(self.is_pair, 2 * damping / size, time_constant)
        terms[..., 2] = self.is_pair / (size * size)
        return terms / (np.hypot(1 - terms[..., 2], terms[..., 1]) + 1e-9)[..., None]

    def responses(self, rows: Array, powers: Array) -> Array:
        """Return the free parts' responses, (filters, points), given the `powers` 0 to 2 of s over the centre."""
        terms = self._polynomials(rows).swapaxes(0, 1)
        factors = (terms.reshape(-1, 3) @ powers.view(float)).view(complex).reshape(*terms.shape[:2], powers.shape[1])
        return np.exp(rows[:, :1]) * factors[~self.is_pole].prod(axis=0) / factors[self.is_pole].prod(axis=0)

    def rational(self, row: Array, sign: float) -> Rational:
        """Return the free part of one filter."""
        centre = centre_of(self.spec)
        free = Rational(sign * float(np.exp(row[0])))
        for is_pole, terms in zip(self.is_pole, self._polynomials(row[None])[0]):
            terms = np.trim_zeros(terms, "b")
            both = centre * np.roots(terms[::-1]) + 0j
            # Two real poles that stand on the same limit must not pass for a pair, by rounding.
            roots = one_of_each_pair(np.where(np.abs(both.imag) < 1e-4 * np.abs(both), both.real, both))
            gain = float(terms[-1] / centre ** (len(terms) - 1))
            free *= Rational(1 / gain, (), roots) if is_pole else Rational(gain, roots)
        return Rational(free.gain, one_of_each_pair(np.array(free.zeros)), one_of_each_pair(np.array(free.poles)))
