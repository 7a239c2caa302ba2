"""Make a basin's far wall reflect only part of each wave, by moving it so that it takes the rest.

The waves need time to get there, so the wall's motion follows from the paddles' motion so far. It does not take their
spurious waves, which come back whole.
"""

import numpy as np

from synth.analysis.timebase import Timebase, filtered
from synth.numerics import Array, cosine_transform, cubic_between
from synth.water.basin.row import along_basin
from synth.water.dispersion import Water

_AHEAD = 0.3  # of the time in which the longest waves cross; nothing that the paddles do reaches the wall sooner
_HIGHEST = 3  # times the top frequency of the waves, which is half of what the samples can hold


class PartialReflector:
    """This far wall is told the paddles' θ at each tick, and gives its own in each mode at the next."""

    def __init__(
        self, water: Water, paddles: int, length: float, reflection: float, samples: Timebase, stride: int, top: float
    ) -> None:
        assert water.width
        numbers = np.arange(paddles)[:, None]
        fading = samples.fading()

        def per_motion(omega: Array) -> Array:
            k = water.wavenumber(omega)
            along = along_basin(k - 1j * water.decay_rate(np.abs(k)), numbers * np.pi / (water.width or 0))
            one_way = np.exp(-1j * along * length)
            # The wall is smooth where the row has steps, so it needs only the staircase's wanted share.
            return np.sinc(numbers / (2 * paddles)) * (1 - reflection) * one_way / (1 - reflection * one_way**2)

        impulse = fading.spectrum(np.eye(1, samples.count).repeat(paddles, axis=0))
        self._response = fading.signal(filtered(fading, impulse, per_motion, _HIGHEST * top))
        self._block = max(int(_AHEAD * length / np.sqrt(water.gravity * water.depth) * samples.rate) - 2, 1)
        self._stride = stride
        self._transform = cosine_transform(paddles)
        self._recent: list[Array] = []
        self._motion = np.zeros((paddles, samples.count + self._block + 4))  # from one sample before the start
        self._at_ticks = np.zeros((paddles, 0))

    def _look_ahead(self, sample: int) -> None:
        """Add what the latest samples will ask of the wall, and interpolate the next block to its ticks."""
        from scipy.signal import fftconvolve

        first = sample + 1 - len(self._recent)
        left = self._response.shape[1] - first
        added = fftconvolve(self._transform @ np.transpose(self._recent), self._response[:, :left], axes=1)[:, :left]
        self._motion[:, first + 1 :][:, :left] += added
        self._recent.clear()
        places = 1 + np.arange(1, self._block * self._stride + 1) / self._stride
        self._at_ticks = np.array(
            [cubic_between(mode, places) for mode in self._motion[:, sample:][:, : self._block + 4]]
        )

    def __call__(self, tick: int, theta: Array) -> Array:
        if tick % self._stride == 0:
            self._recent.append(theta)
        if (within := tick % (self._block * self._stride)) == 0:
            self._look_ahead(tick // self._stride)
        return self._at_ticks[:, within]
