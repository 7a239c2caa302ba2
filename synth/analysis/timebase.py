"""Give a table's times, and the frequencies of its transform."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from synth.numerics import Array, Function, smooth_step

PASSBAND_EDGES = (0.7, 1.25)  # of a range's ends; a sharper edge would ring for longer in time
_FADE = 6.0  # e-folds over the transform, which leave 0.25% of what would wrap round
_EDGE_WIDTHS = (0.3, 0.25)  # from those to the ends


@dataclass(frozen=True)
class Timebase:
    """A timebase samples signals, (count,), and transforms them into complex amplitudes, (size // 2 + 1,).

    The transform is longer than the table, so that nothing repeats or wraps round. A row's signals have a first axis
    for its paddles, and are kept in single precision, since they may take gigabytes.
    """

    start: float
    count: int
    rate: float
    padding: float  # seconds
    decay: float = 0.0  # in 1/s, of a weight on the signals, which makes the frequencies ω - i·decay

    @cached_property
    def time(self) -> Array:
        return self.start + np.arange(self.count) / self.rate

    @property
    def duration(self) -> float:
        return (self.count - 1) / self.rate

    @cached_property
    def size(self) -> int:
        from scipy.fft import next_fast_len

        return int(next_fast_len(self.count + int(self.padding * self.rate), real=True))

    @cached_property
    def omega(self) -> Array:
        return 2 * np.pi * np.fft.rfftfreq(self.size, 1 / self.rate)

    def fading(self) -> "Timebase":
        """Return the timebase with a weight that keeps a response which outlasts the padding from wrapping round."""
        return replace(self, decay=_FADE * self.rate / self.size)

    def decimated(self, stride: int) -> "Timebase":
        """Return the timebase of every so many samples, from the first."""
        return replace(self, count=-(-self.count // stride), rate=self.rate / stride)

    @cached_property
    def _weight(self) -> Array:
        return np.exp(-self.decay * np.arange(self.size) / self.rate)

    def spectrum(self, signal: Array, top: float = np.inf) -> Array:
        """Return the amplitudes, as far as `filtered` uses them for this `top`."""
        if signal.ndim > 1:
            return np.array([self.spectrum(row, top) for row in signal])
        whole = np.fft.rfft(signal * self._weight[: len(signal)] if self.decay else signal, self.size)
        return whole[: np.searchsorted(self.omega, PASSBAND_EDGES[1] * top)] * (2 / self.size)

    def spectrum_of_travel(self, motion: Array) -> Array:
        """Return the spectrum of a motion less its start. Past its end it goes back slowly, since a step would ring."""
        travel = motion - motion[0]
        return self.spectrum(np.append(travel, travel[-1] * smooth_step(np.linspace(2, -1, self.size - self.count))))

    def signal(self, spectrum: Array) -> Array:
        """Return the signal. Amplitudes that the spectrum stops short of are 0."""
        if spectrum.ndim > 1:
            return np.fromiter(map(self.signal, spectrum), (np.float32, self.count), len(spectrum))
        weighted = np.fft.irfft(spectrum, self.size)[: self.count] * (self.size / 2)
        return weighted / self._weight[: self.count] if self.decay else weighted

    def ramped(self, ramp: float, wait: float = 0.0) -> Array:
        """Return an envelope that is 0 for `wait` at each end, and 1 once a further `ramp` has passed."""
        elapsed = self.time - self.start
        return smooth_step((np.minimum(elapsed, self.duration - elapsed) - wait) / ramp)


def passband(omega: Array, low: float, high: float) -> Array:
    """Return a gain of 1 from `low` to `high`, which falls smoothly to 0 at `PASSBAND_EDGES` times those."""
    below, above = PASSBAND_EDGES
    rise = smooth_step((omega / low - below) / _EDGE_WIDTHS[0]) if low else 1.0
    return rise * smooth_step((above - omega / high) / _EDGE_WIDTHS[1])


def filtered(timebase: Timebase, spectrum: Array, response: Function, top: float) -> Array:
    """Return the spectrum through a response, which is rolled off above `top`. At 0 it takes its limit."""
    count = int(np.searchsorted(timebase.omega, PASSBAND_EDGES[1] * top))
    omega = np.maximum(timebase.omega[:count], 1e-6 * timebase.omega[1])
    at = omega - 1j * timebase.decay if timebase.decay else omega
    gain = np.concatenate([response(at[:1]).real, response(at[1:])], axis=-1) * passband(omega, 0, top)
    result = np.zeros(spectrum.shape, complex)
    result[..., :count] = spectrum[..., :count] * gain
    return result
