"""Compute a whole sea to second order, at a cost that grows with its length and not with the square of it.

What a pair of waves does varies smoothly with their two frequencies. So it is computed for a few, and interpolated:
each term of that interpolation is a product of two filtered copies of the sea, taken sample by sample.
"""

from typing import NamedTuple

import numpy as np

from synth.numerics import Array, chebyshev_weights
from synth.water.flat.flume import Flume
from synth.water.second_order.pairs import WavePairs


class SecondOrder(NamedTuple):
    """These are spectra of second order, on the bins of the sea's own."""

    theta: Array  # the motion that leaves no free waves above the cut-off
    omitted: Array  # that which the cut-off leaves out, as its speed: its travel has no bound
    reading: Array  # of the sensor, while the paddle makes that motion


def _products(kernels: tuple[Array, Array], rows: Array, columns: Array, size: int) -> Array:
    """Return the spectrum of half the sum over all pairs. `rows` and `columns` are the sea's, (nodes, bins)."""
    total = np.zeros(size)
    for row, sums, differences in zip(rows, *kernels):
        other = np.fft.ifft(sums @ columns, size) + np.fft.ifft(differences.conj() @ columns, size).conj()
        total += (np.fft.ifft(row, size) * other).real
    return np.fft.rfft(total)[: 2 * rows.shape[1]] * size


def second_order(flume: Flume, omega: Array, waves: Array, span: tuple[float, float], kept: Array) -> SecondOrder:
    """Return the second order of `waves`: complex amplitudes at the paddle, at even frequencies from 0, in `span`.

    `kept` is the share of the correction to keep at each frequency. The results are complex amplitudes too.
    """
    from scipy.fft import next_fast_len

    count = min(int(np.searchsorted(omega, 1.3 * span[1])), len(omega) // 2)
    water = flume.water
    low, high = np.log(span)
    k = water.wavenumber(np.maximum(omega[:count], span[0]))
    place = (2 * np.log(np.maximum(omega[:count], span[0])) - low - high) / (high - low)
    order = int(8 + 8 * (high - low))
    bases = [chebyshev_weights(order + extra, place) for extra in (0, 1)]  # two sets, so that no difference is 0
    nodes = [np.exp((basis * (high - low) + low + high) / 2) for basis, _ in bases]
    sums, differences = WavePairs(water, flume.paddle, flume.sensor, span[1]).between(*nodes)

    def strength(k: Array) -> Array:
        """Return how much more strongly long waves couple; taking that out leaves the interpolation less to do."""
        return np.tanh(k * water.depth) ** -1.5

    rows, columns = (weights * strength(k) * waves[:count] for _, weights in bases)
    scale = np.outer(*(strength(water.wavenumber(node)) for node in nodes))
    size = next_fast_len(4 * count + 2)

    def summed(field: str, distance: float = 0.0) -> Array:
        there = np.exp(-1j * k * distance)
        kernels = (getattr(sums, field) / scale, getattr(differences, field) / scale)
        return np.pad(_products(kernels, rows * there, columns * there, size), (0, len(omega) - 2 * count))

    speed = summed("velocity") / flume.efficiency
    used = slice(1, 2 * count)
    theta = np.zeros(len(omega), complex)
    reading = np.mean([summed("bound", distance) for distance in flume.sensor.distances], axis=0)
    theta[used] = speed[used] / (1j * omega[used])
    at = flume.at(omega[used])
    reading[used] -= at.radiation * ((1 - kept) * theta)[used]
    if flume.sensor.feels_pressure:
        reading[used] += (at.local + at.behind) * theta[used]
    else:
        reading += summed("local")
    # The mean takes the limit of G/iω, so that the reading is 0 before the waves and after them.
    slowest = 1e-3 * omega[1:2]
    reading[0] -= (flume.at(slowest).coupling[0] / (2j * slowest[0])).real * speed[0]
    return SecondOrder(kept * theta, (1 - kept) * speed, reading)
