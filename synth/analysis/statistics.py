"""Give the spectrum of one record of waves, and its waves one by one."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from synth.numerics import Array, rms, smooth_step

_SAMPLES_A_WAVE = 120  # that are kept of a finer record; a crest is then read within 0.04%
_TAPER = 3  # waves at each end
_SMOOTHING = 0.04  # of a frequency, either way; JONSWAP's peak is twice as wide
_PEAKEDNESS = 4  # the power of the density that weights the frequencies, which steadies the peak of a short record
# An end is quiet if its first so many waves have under this share of the usual energy. No lull of a sea is that deep.
_QUIET = ((2, 0.01), (12, 0.15))
_AT_FULL_HEIGHT = 0.8  # of the usual energy
_STEADY = 0.1  # of it, within which most regular waves lie


class Waves(NamedTuple):
    """These are a record's waves, each from one zero down-crossing to the next."""

    heights: Array
    periods: Array


def smoothed_density(omega: Array, variances: Array, at: Array, width: float = _SMOOTHING) -> Array:
    """Return the variance for each rad/s around these frequencies, given that of each of the ascending `omega`."""
    total = np.append(0, np.cumsum(variances))
    first = np.searchsorted(omega, (1 - width) * at)
    last = np.searchsorted(omega, (1 + width) * at, "right")
    return (total[last] - total[first]) / (2 * width * at)


def peak_frequency(omega: Array, variances: Array) -> float:
    """Return a mean of these ascending frequencies that is weighted toward the spectrum's peak."""
    density = smoothed_density(omega, variances, omega)
    weights = variances * (density / (density.max() or 1)) ** _PEAKEDNESS
    return float(omega @ weights / (weights.sum() or np.nan))


def active_part(records: Array, period: int) -> slice:
    """Return the samples of records (gauges, samples) that lie between a quiet start and a quiet end, if it has any."""
    count = records.shape[1] // period
    if count < _QUIET[-1][0]:
        return slice(0, records.shape[1])
    energy = records[:, : count * period].reshape(len(records), count, period).var(axis=2).mean(axis=0)
    usual = energy[energy > _QUIET[-1][1] * energy.mean()].mean()
    # Regular waves have no lulls, so whatever is lower at an end is a ramp.
    is_steady = np.mean(np.abs(energy / np.median(energy[energy >= usual / 2]) - 1) < _STEADY) > 0.6

    def quiet_waves(from_end: Array) -> int:
        is_quiet = is_steady or any(from_end[:waves].mean() < share * usual for waves, share in _QUIET)
        return int(np.argmax(from_end > _AT_FULL_HEIGHT * usual)) if is_quiet else 0

    last = quiet_waves(energy[::-1])
    return slice(period * quiet_waves(energy), period * (count - last) if last else records.shape[1])


@dataclass(frozen=True)
class WaveRecord:
    """This is a record of the surface within a range of frequencies, about its mean level."""

    elevation: Array
    step: float
    omega: Array
    variances: Array  # at each frequency, with the ends tapered so that the main waves leak into no others
    variance: float  # in the whole span, with every wave counting alike

    @classmethod
    def of(
        cls, record: Array, step: float, span: tuple[float, float], main: float, drift: float = np.inf
    ) -> "WaveRecord":
        """Filter a record by its cosine transform. The elevation needs no taper, so every wave counts alike.

        It reaches down to the frequency `drift`, if that lies below the span.
        """
        from scipy.fft import dct, idct

        count = len(record)
        time = np.linspace(-1, 1, count)
        # The trend is weighted toward the middle, or a part of a wave at each end would tilt it.
        tilt = time * (1 - time**2)
        level = record - time * (record @ tilt) / (time @ tilt)
        amplitudes = dct(level, norm="forward")
        taper = smooth_step((1 - np.abs(time)) / min(2 * _TAPER * 2 * np.pi / (main * count * step), 0.4))
        tapered = dct((level - np.average(level, weights=taper)) * taper, norm="forward") / rms(taper)
        omega = np.pi * np.arange(count) / (count * step)
        used = (omega > 0) & (omega >= span[0]) & (omega <= span[1])
        in_time = (omega > 0) & (omega >= min(span[0], drift)) & (omega <= span[1])
        kept = min(
            count, max(int(_SAMPLES_A_WAVE * count * step * main / (2 * np.pi)), int((omega <= span[1]).sum()) + 1)
        )
        elevation = idct((amplitudes * in_time)[:kept], norm="forward")
        return cls(
            elevation, step * count / kept, omega[used], 2 * tapered[used] ** 2, 2 * amplitudes[used] @ amplitudes[used]
        )

    def moment(self, order: int) -> float:
        """Return a moment of the spectrum, with frequency in Hz."""
        return float((self.omega / (2 * np.pi)) ** order @ self.variances)

    @cached_property
    def waves(self) -> Waves:
        level = self.elevation
        before = np.flatnonzero((level[:-1] >= 0) & (level[1:] < 0))
        if len(before) < 2:
            return Waves(np.zeros(0), np.zeros(0))
        crossings = self.step * (before + level[before] / (level[before] - level[before + 1]))
        heights = np.maximum.reduceat(level, before + 1) - np.minimum.reduceat(level, before + 1)
        return Waves(heights[:-1], np.diff(crossings))

    @property
    def skewness(self) -> float:
        return float(np.mean(self.elevation**3) / (self.elevation.std() ** 3 or np.nan))

    @property
    def asymmetry(self) -> float:
        """Return the skewness of the Hilbert transform, which is negative for waves that lean forward."""
        from scipy.fft import irfft, rfft

        turned = irfft(-1j * rfft(self.elevation), len(self.elevation))
        return float(np.mean(turned**3) / (self.elevation.std() ** 3 or np.nan))
