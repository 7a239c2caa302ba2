"""Sample a filter by the bilinear transform, and find what it becomes once its coefficients are rounded.

With w = (z - 1)/(z + 1), the transform is s = 2·rate·w. It adds no delay: that of the hold is the actuator's.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from synth.filters.cascade import cascade, from_polynomials, polynomials
from synth.filters.rational import Rational
from synth.numerics import Array

PRECISIONS = {"double": np.float64, "float": np.float32}
# Between the coefficients of w², w, 1 and those of 1, 1/z, 1/z²; turned end for end, each is its inverse.
_BILINEAR = {1: [[1]], 2: [[1, 1], [-1, 1]], 3: [[1, 1, 1], [-2, 0, 2], [1, -1, 1]]}


def prewarped(omega: Array, rate: float | None) -> Array:
    """Return the frequencies at which the continuous filter has the response that the sampled one has at these."""
    # Nyquist's frequency and all above it belong to infinity, for which one far past every pole stands.
    return 2 * rate * np.tan(np.minimum(omega / (2 * rate), 0.995 * np.pi / 2)) if rate else omega


def warped(omega: Array, rate: float | None) -> Array:
    """Return the frequencies at which the sampled filter has the response that the continuous one has at these."""
    return 2 * rate * np.arctan(omega / (2 * rate)) if rate else omega


def second_order_sections(whole: Rational, rate: float, precision: str = "double") -> Array:
    """Return the sections as scipy.signal has them, (sections, 6), each row b0, b1, b2, 1, a1, a2."""
    rows = []
    for section in cascade(whole):
        b, a = (np.array(_BILINEAR[len(polynomial)]) @ polynomial for polynomial in polynomials(section, 2 * rate))
        rows.append(np.concatenate([np.pad(polynomial / a[0], (0, 3 - len(polynomial))) for polynomial in (b, a)]))
    return np.array(rows).astype(PRECISIONS[precision]).astype(float)


def realised_by_sos(rows: Array, rate: float) -> Rational:
    """Return the continuous filter whose transform these rows are. The sums cancel, so they are taken exactly."""

    def in_w(values: Array, count: int) -> list[float]:
        weights = np.array(_BILINEAR[count])[::-1, ::-1].tolist()
        return [float(sum(weight * Fraction(value) for weight, value in zip(row, values[:count]))) for row in weights]

    def sides(row: Array) -> tuple[list[float], list[float]]:
        count = 3 if row[2] or row[5] else 2 if row[1] or row[4] else 1
        top, bottom = (np.array(in_w(half, count)) for half in (row[:3], row[3:]))
        # What rounding leaves of a zero at z = -1 is a zero far beyond any frequency; it is taken as none.
        top[np.cumsum(np.abs(top) > 1e-6 * np.abs(row[:3]).max()) == 0] = 0
        return top.tolist(), bottom.tolist()

    return from_polynomials(map(sides, rows), 2 * rate)


class FilterSection(NamedTuple):
    """This is a state-variable section with trapezoidal integrators.

    Its coefficients hold small numbers themselves, not their distance from 1 and 2 as the direct form's do, so
    slow poles keep their place in single precision at any rate.
    """

    scale: float
    feedback1: float
    feedback2: float
    gain1: float
    gain2: float
    high: float
    band: float
    low: float

    def step(self, first: Array, second: Array, value: Array) -> tuple[Array, Array, Array]:
        """Return the next states, and the output."""
        high = self.scale * (value - self.feedback1 * first - self.feedback2 * second)
        band = first + self.gain1 * high
        low = second + self.gain2 * band
        return (
            first + 2 * self.gain1 * high,
            second + 2 * self.gain2 * band,
            self.high * high + self.band * band + self.low * low,
        )

    def in_w(self) -> tuple[list[float], list[float]]:
        """Return the numerator and the denominator in w, highest power first."""
        both = self.gain1 * self.gain2
        count = 1 + bool(self.gain1) + bool(self.gain2)
        leading = 1 / self.scale - self.feedback1 * self.gain1
        below = [leading, (self.feedback1 - self.feedback2 * self.gain2) * self.gain1, self.feedback2 * both]
        return [self.high, self.band * self.gain1, self.low * both][:count], below[:count]


def state_variable_sections(whole: Rational, rate: float, precision: str = "double") -> list[FilterSection]:
    """Return the filter as a chain of sections, with coefficients rounded to this precision."""
    sections = []
    for section in cascade(whole):
        (n2, n1, n0), (_, b, c) = (
            np.pad(polynomial, (0, 3 - len(polynomial))) for polynomial in polynomials(section, 2 * rate)
        )
        g = np.sqrt(abs(c)) or abs(b) or 0.5 / rate
        values = [
            1 / (1 + b + c),
            (b + c) / g,
            c / g**2,
            g * (section.order > 0),
            g * (section.order > 1),
            n2,
            n1 / g,
            n0 / g**2,
        ]
        sections.append(FilterSection(*np.array(values).astype(PRECISIONS[precision]).tolist()))
    return sections


def realised_by_sections(sections: list[FilterSection], rate: float) -> Rational:
    """Return the continuous filter whose transform these sections are."""
    return from_polynomials((section.in_w() for section in sections), 2 * rate)


def state_space(sections: list[FilterSection]) -> Array:
    """Return the chain's matrix [[A, B], [C, D]], (2·sections + 1, 2·sections + 1)."""
    unit = np.eye(2 * len(sections) + 1)
    rows = []
    value = unit[-1]
    for index, section in enumerate(sections):
        first, second, value = section.step(unit[2 * index], unit[2 * index + 1], value)
        rows += [first, second]
    return np.array([*rows, value])


@dataclass(frozen=True)
class Sampled(Rational):
    """This is a sampled filter as the loop meets it, up to the Nyquist frequency. Its roots only place grid points."""

    prototype: Rational = Rational()
    rate: float = 1.0
    unsampled: Rational | None = None  # a factor that follows the filter, such as a gain or a servo

    @classmethod
    def of(cls, prototype: Rational, rate: float) -> "Sampled":
        # A slower real pole stays real and makes no peak. A faster one rings at half the rate.
        stable = [pole for pole in prototype.poles if pole.real < 0 and (pole.imag or pole.real < -2.001 * rate)]
        moved = tuple(complex(2 * rate * np.arctanh(pole / (2 * rate) + 0j)) for pole in stable)
        return cls(prototype.gain, prototype.zeros + moved, prototype.poles + moved, prototype, rate)

    @property
    def continuous(self) -> Rational:
        return self.prototype * (self.unsampled or Rational())

    def __call__(self, s: ArrayLike) -> Array:
        half_step = np.asarray(s) / (2 * self.rate)
        held = half_step.real + 1j * np.minimum(half_step.imag, np.pi / 2 * (1 - 1e-12))
        # Nyquist is s = ∞ for the prototype; past it the response just goes on falling.
        response = self.prototype(2 * self.rate * np.tanh(held) * np.maximum(1, half_step.imag * 2 / np.pi))
        return response if self.unsampled is None else response * self.unsampled(s)

    def __mul__(self, other: Rational) -> "Sampled":
        """Return this filter, still sampled, in series with another."""
        unsampled = other if self.unsampled is None else self.unsampled * other
        zeros = self.zeros + other.zeros
        poles = self.poles + other.poles
        return replace(self, gain=self.gain * other.gain, zeros=zeros, poles=poles, unsampled=unsampled)

    __rmul__ = __mul__
