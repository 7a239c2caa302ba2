"""Compute the waves that are bound to free ones at second order, far from any paddle and without surface tension.

A wave is exp(i(ωt - kx)), so a negative k travels toward -x. Negating both ω and k gives its conjugate, and so one
formula serves for the sum and the difference of two waves.
"""

from typing import NamedTuple

import numpy as np

from synth.numerics import Array, chebyshev_weights
from synth.water.dispersion import Water

_APART = 1 + 1e-6  # the difference of a wave with itself is 0/0, so one of the two is moved by this factor


def surface_forcing(gravity: float, first: float | Array, k1: Array, second: float | Array, k2: Array) -> Array:
    """Return the forcing of φ_y - K·φ at the surface by two modes of unit amplitude, given their frequencies."""
    deep_one = first**2 / gravity
    deep_two = second**2 / gravity
    strength = (first + second) / (first * second) * (deep_one * deep_two - k1 * k2)
    strength = strength - (k2**2 - deep_two**2) / (2 * second) - (k1**2 - deep_one**2) / (2 * first)
    return 1j * gravity * strength


def surface_level(
    gravity: float,
    first: float | Array,
    second: float | Array,
    potential: complex | Array,
    slopes: Array,
    levels: Array,
) -> Array:
    """Return the second-order elevation by Bernoulli's equation, given the products of two waves' slopes and levels."""
    product = first * second
    square = -(gravity**2) / product * slopes - (product + first**2 + second**2) * levels
    return -(1j * (first + second) * potential + square / 2) / gravity


def bound_elevation(water: Water, first: Array, k1: Array, second: Array, k2: Array) -> Array:
    """Return the amplitude of the wave that two of unit amplitude bind. A wave with itself binds half of this."""
    g = water.gravity
    q = k1 + k2
    potential = surface_forcing(g, first, k1, second, k2) / (q * np.tanh(q * water.depth) - (first + second) ** 2 / g)
    return surface_level(g, first, second, potential, -k1 * k2, np.ones(1)).real


class BoundSignals(NamedTuple):
    """These are analytic signals in time at one place. Their real parts are elevations."""

    free: Array  # the incident waves themselves
    sums: Array  # bound to the incident waves, above their frequencies
    differences: Array  # and below them
    others: Array  # bound to the reflected waves, alone or with the incident


class BoundWaveKernel:
    """This gives the bound waves of two seas that meet, at a cost that grows with their length and not its square.

    What two waves bind varies smoothly with their frequencies, so it is interpolated between a few.
    """

    def __init__(self, water: Water, omega: Array, low: float) -> None:
        """Take even frequencies from 0, of which those under `low` hold no waves."""
        span = np.log([low, omega[-1]])
        clipped = np.maximum(omega, low)
        place = (2 * np.log(clipped) - span.sum()) / np.ptp(span)
        basis, weights = chebyshev_weights(int(6 + 6 * np.ptp(span)), place)
        nodes = np.exp((basis * np.ptp(span) + span.sum()) / 2)

        def strength(frequencies: Array) -> Array:
            """Return how much more strongly long waves couple; taking that out leaves the interpolation less to do."""
            return np.tanh(water.wavenumber(frequencies) * water.depth) ** -1.5

        def kernel(way: int, sign: int) -> Array:
            others = _APART * nodes
            k1, k2 = water.wavenumber(nodes)[:, None], way * water.wavenumber(others)
            bound = bound_elevation(water, nodes[:, None], k1, sign * others, sign * k2)
            return bound / np.outer(strength(nodes), strength(others))

        self._weights = weights * strength(clipped)
        self._along = kernel(1, 1), kernel(1, -1)
        self._against = kernel(-1, 1), kernel(-1, -1)

    def signals(self, incident: Array, reflected: Array, size: int) -> BoundSignals:
        """Return the waves at `size` times, for the complex amplitudes of the two seas at that place."""
        forward, backward = (np.fft.ifft(self._weights * sea, size, norm="forward") for sea in (incident, reflected))

        def paired(first: Array, kernel: Array, second: Array) -> Array:
            return np.einsum("nt,nt->t", first, (kernel @ second.view(float)).view(complex))

        sums, differences = self._along
        conjugate = backward.conj()
        of_reflected = paired(backward, sums, backward) + paired(backward, differences, conjugate)
        of_both = paired(forward, self._against[0], backward) + paired(forward, self._against[1], conjugate)
        return BoundSignals(
            free=np.fft.ifft(incident, size, norm="forward"),
            sums=paired(forward, sums, forward) / 2,
            differences=paired(forward, differences, forward.conj()) / 2,
            others=of_reflected / 2 + of_both,
        )
