"""Parametrise the filters among which the search moves, as fixed factors times N/D.

D is stable by construction. N is a plain polynomial, in which h is linear: its zeros can cross the axis or
leave through infinity. Frequency is scaled by the band's centre.
"""

from dataclasses import dataclass

import numpy as np

from synth.filters.rational import Rational, one_of_each_pair
from synth.filters.stable import factors_of, poles_of
from synth.loop.synthesis.specification import Specification
from synth.numerics import Array

LEAST_DAMPING = 0.03  # a sharper resonance would hang on the last digit of the rig's dimensions
MAX_ORDER = 20


@dataclass(frozen=True)
class Candidate:
    """A candidate is one filter N/D in the search's own coordinates."""

    numerator: Array  # ascending powers of z = s/centre
    factors: Array  # of D, as filters.stable writes them

    @classmethod
    def with_poles(cls, numerator: Array, poles: Array) -> "Candidate":
        return cls(numerator, factors_of(poles))

    @classmethod
    def of(cls, free: Rational, centre: float) -> "Candidate":
        numerator = np.atleast_1d(np.poly(free.all_zeros / centre)).real[::-1]
        return cls.with_poles(free.gain * centre**-free.relative_degree * numerator, free.all_poles / centre)

    @property
    def poles(self) -> Array:
        return poles_of(self.factors)

    def paired_anew(self) -> "Candidate":
        """Return the same filter with its real poles paired by nearness."""
        return Candidate.with_poles(self.numerator, self.poles)

    def with_cancelling(self, pole: complex) -> "Candidate":
        """Return the same response at a higher order: a zero on top of the new pole, or pair of poles."""
        added = np.array([pole, pole.conjugate()] if pole.imag else [pole], complex)
        return Candidate.with_poles(
            np.convolve(self.numerator, np.poly(added).real[::-1]), np.append(self.poles, added)
        )

    def rational(self, centre: float) -> Rational:
        numerator = np.trim_zeros(self.numerator, "b") if self.numerator.any() else self.numerator[:1]
        zeros = np.roots(numerator[::-1]) + 0j
        gain = numerator[-1] * centre ** (len(self.factors) - len(zeros))
        return Rational(float(gain), one_of_each_pair(centre * zeros), one_of_each_pair(centre * self.poles))


def clamped(pole: complex, slowest: float, fastest: float) -> complex:
    """Return the pole, moved just inside its limits if it has crossed them."""
    real = min(pole.real * min(1, fastest / abs(pole)), -slowest)
    return complex(real, min(pole.imag, np.sqrt(max(fastest**2 - real**2, (1e-7 * fastest) ** 2))))


def centre_of(spec: Specification) -> float:
    return float(np.sqrt(spec.low * spec.high))


class FilterFamily:
    """A family holds the basis of N on a grid, and the limits on D."""

    def __init__(self, spec: Specification, omega: Array, terms: int) -> None:
        centre = centre_of(spec)
        self.z = 1j * omega / centre
        self.powers = spec.fixed(1j * omega) * self.z ** np.arange(terms)[:, None]
        self.slowest = spec.limits.slowest_pole / centre
        self.fastest = spec.limits.fastest_pole / centre

    def excess(self, factors: Array) -> Array:
        """Return by how much, in logarithms, the poles pass each of `pole_limit_names`, (candidates, limits)."""
        slowest = self.slowest
        fastest = self.fastest
        log_b = factors[:, :-1:2]
        log_c = factors[:, 1::2]
        c = np.exp(log_c)
        single = factors[:, 2 * log_c.shape[1] :]
        slow = [np.log(2 * slowest) - log_b, log_b - np.log(c / slowest + slowest), np.log(slowest) - single]
        fast = [log_c / 2 - np.log(fastest), log_b - np.log(c / fastest + fastest), single - np.log(fastest)]
        return np.concatenate([*slow, *fast, np.log(2 * LEAST_DAMPING) + log_c / 2 - log_b], axis=1)

    def excess_gradients(self, factors: Array) -> Array:
        """Return the derivatives of `excess`, (candidates, limits, order)."""
        unit = np.eye(factors.shape[1]) * np.ones((len(factors), 1, 1))
        c = np.exp(factors[:, 1::2, None])
        by_b = unit[:, :-1:2]
        by_c = unit[:, 1::2]
        single = unit[:, 2 * c.shape[1] :]
        slow = [-by_b, by_b - by_c * c / (c + self.slowest**2), -single]
        fast = [by_c / 2, by_b - by_c * c / (c + self.fastest**2), single]
        return np.concatenate([*slow, *fast, by_c / 2 - by_b], axis=1)


def pole_limit_names(order: int) -> list[str]:
    return ["slowest_pole"] * order + ["fastest_pole"] * order + ["damping"] * (order // 2)
