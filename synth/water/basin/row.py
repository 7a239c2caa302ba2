"""Describe a row of paddles, and the lateral wavenumbers of which one of its modes is made.

In mode n, paddle j of N moves by cos(nπ(j + ½)/N). That staircase is a sum of cosines across the basin, with the
wavenumbers q + 2πm/pitch for every whole m, where q = nπ/width. Each is a *channel*: it carries waves of its own, above
its own cut-off. The first is the wanted wave, and the others are the spurious ones that the steps shed.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import comb

import numpy as np

from synth.numerics import Array

_TAPER = 8  # terms of Euler's summation, which leaves about 1e-5 of the channels' alternating tail


@lru_cache(maxsize=1024)
def _channels(half_step: float, whole: int) -> tuple[Array, Array]:
    count = whole + _TAPER
    m = np.arange(2 * count + 1)
    m = (m + 1) // 2 * (-1) ** m  # 0, -1, 1, -2, ..., which is the order of their cut-offs
    binomial = np.array([comb(_TAPER, index) for index in range(_TAPER + 1)]) / 2**_TAPER
    kept = np.concatenate([np.ones(whole), np.cumsum(binomial[::-1])[::-1]])
    half_steps = half_step + np.pi * m
    return np.abs(half_steps), np.sinc(half_steps / np.pi) * kept[np.abs(m)]


@dataclass(frozen=True)
class RowMode:
    """This is one lateral mode of a row of paddles that spans a basin."""

    width: float
    paddles: int
    number: int

    @property
    def pitch(self) -> float:
        return self.width / self.paddles

    @property
    def wavenumber(self) -> float:
        """Return q, the wanted wave's wavenumber across the basin."""
        return self.number * np.pi / self.width

    def channels(self, top: float = 0.0) -> tuple[Array, Array]:
        """Return the channels' wavenumbers, ascending, and their weights at a paddle's middle, each (channels,).

        They reach well past the wavenumber `top`. The last weights are tapered, so that a sum over them converges.
        """
        if not self.number:
            return np.zeros(1), np.ones(1)
        whole = int(top * self.pitch / (2 * np.pi) + 2.75)
        half_steps, weights = _channels(self.wavenumber * self.pitch / 2, whole)
        return 2 * half_steps / self.pitch, weights


def along_basin(k: Array, across: Array) -> Array:
    """Return √(k² - q²), the wavenumber along the basin, on the branch that leaves the paddles or decays from them."""
    # This is -i·√(q² - k²) in real arithmetic, which is quicker. Each part keeps its full precision.
    real = (across - k.real) * (across + k.real) + k.imag**2
    imag = -2 * k.real * k.imag
    larger = np.sqrt(0.5 * (np.sqrt(real * real + imag * imag) + np.abs(real)))
    smaller = 0.5 * np.abs(imag) / np.maximum(larger, 1e-300)
    along = np.empty(larger.shape, complex)
    decays = real > 0
    along.real = np.where(decays, smaller, larger) * np.where(imag < 0, -1.0, 1.0)
    along.imag = -np.where(decays, larger, smaller)
    return along
