"""Sum the channels that lie far below their cut-offs. Most channels do, and together they are a short series in k²."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from synth.numerics import Array
from synth.water.basin.local import at_distances
from synth.water.basin.row import RowMode, along_basin

_FAR = 2  # times the greatest |k|; each term of the series is then a quarter of the last at most
_TERMS = 10  # which leave 1e-7 of the flume's wave
_NODES = 32  # on the circle from which Cauchy's formula gives the terms


def _horner(terms: Array, x: Array) -> Array:
    """Return a polynomial as np.polyval does, but in place, which halves the time."""
    value = np.full_like(x, terms[0])
    for term in terms[1:]:
        value *= x
        value += term
    return value


class FarChannels(NamedTuple):
    """These are a mode's channels from the index `first` on, for wavenumbers up to `top`."""

    first: int
    top: float
    terms: Array  # of the reading over k, highest power first
    size_terms: Array  # the same with every weight positive

    def reading(self, k: Array) -> tuple[Array, Array]:
        """Return what the sensor reads of them, over the flume's wave, and the sum of their magnitudes."""
        squared = k * k * self.top**-2
        return k * _horner(self.terms, squared), np.abs(k * _horner(self.size_terms, squared.real.copy()))


@lru_cache(maxsize=1024)
def far_channels(mode: RowMode, top: float, distances: tuple[float, ...]) -> FarChannels:
    """Return the far ones among the channels that `mode.channels(top)` lists, for a sensor at these distances."""
    across, weights = mode.channels(top)
    first = max(int(np.searchsorted(across, _FAR * top)), 1)
    on_circle = top * np.exp(1j * np.pi * np.arange(_NODES) / _NODES)
    along = along_basin(on_circle[:, None], across[first:])
    readings = at_distances(along, distances) / along
    terms, size_terms = (
        np.fft.fft(readings @ weight)[:_TERMS][::-1] / _NODES for weight in (weights[first:], np.abs(weights[first:]))
    )
    return FarChannels(first, top, terms, size_terms.imag)
