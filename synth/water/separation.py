"""Tell incident from reflected waves in gauge records."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from synth.numerics import Array, local_maxima
from synth.water.waves import Water

SINGULAR = np.sin(0.1 * np.pi)  # two gauges within a twentieth of a wavelength of a multiple of half of one
_TAPERED = 0.12  # of the record, at each end


def separate(readings: Array, k: Array, positions: Array) -> tuple[Array, Array]:
    """Least-squares amplitudes at x = 0 of the waves toward +x and -x. A row a gauge; k may hold a decay."""
    forward = np.exp(-1j * np.outer(positions, k))
    backward = 1 / forward
    first, second = (np.sum(np.abs(each) ** 2, axis=0) for each in (forward, backward))
    cross = np.sum(forward.conj() * backward, axis=0)
    along, against = (np.sum(each.conj() * readings, axis=0) for each in (forward, backward))
    determinant = np.maximum(first * second - np.abs(cross) ** 2, 1e-12)
    return (second * along - cross * against) / determinant, (first * against - cross.conj() * along) / determinant


def resolving_power(k: Array, positions: Array) -> Array:
    """1 where the two waves look most unlike on the array, 0 where they look the same; |sin kΔ| for two gauges."""
    return np.sqrt(np.maximum(1 - np.abs(np.exp(2j * np.outer(positions, k)).mean(axis=0)) ** 2, 0))


class Waves(NamedTuple):
    """Squared amplitudes at each frequency, so that they add up to that of a regular wave of the same energy."""

    omega: Array
    incident: Array
    reflected: Array
    measured: Array  # the mean over the gauges
    masked: Array

    def reflection(self, where: Array | bool = True) -> float:
        kept = where & ~self.masked
        return float(np.sqrt(self.reflected[kept].sum() / (self.incident[kept].sum() or np.nan)))


@dataclass(frozen=True)
class Spectra:
    """The tapered transform of each gauge."""

    omega: Array
    values: Array
    true_omega: Array  # the frequency of the wave that each bin holds

    @classmethod
    def of(cls, records: Array, step: float, top: float = np.inf) -> "Spectra":
        """A row a gauge. Offsets and drift are removed; frequencies past `top` are not kept."""
        from scipy import fft

        count = records.shape[1]
        size, place = fft.next_fast_len(count, real=True), np.linspace(-1, 1, count)
        taper = np.sin(np.pi / 2 * np.minimum((1 - np.abs(place)) / (2 * _TAPERED), 1)) ** 2
        slope = np.gradient(taper, step)
        omega = 2 * np.pi * np.fft.rfftfreq(size, step)
        kept = slice(1, max(2, int(np.searchsorted(omega, top))))
        values, pull = np.empty((len(records), len(omega[kept])), complex), np.zeros(len(omega[kept]))
        for row, record in zip(values, records):
            level = record - record @ taper / taper.sum() - place * (record @ (taper * place)) / (place**2 @ taper)
            row[:] = fft.rfft(level * taper, size)[kept]
            pull += (fft.rfft(level * slope, size)[kept] * row.conj()).imag
        # A wave leaks into neighbouring bins, where their wavenumbers would turn some of it into reflection.
        # The transform under the taper's slope tells where the leak came from.
        shift = pull / (
            np.einsum("ij,ij->j", values.real, values.real) + np.einsum("ij,ij->j", values.imag, values.imag) + 1e-300
        )
        reach = np.minimum(20 * np.pi / (count * step), omega[kept] / 2)
        values *= 2 / np.sqrt(size * (taper @ taper))
        return cls(omega[kept], values, omega[kept] - np.clip(shift, -reach, reach))

    @property
    def power(self) -> Array:
        return sum((np.abs(row) ** 2 for row in self.values), np.zeros(len(self.omega))) / len(self.values)

    def smoothed_power(self) -> Array:
        """Averaged over 2% of each frequency, either way."""
        total = np.append(0, np.cumsum(self.power))
        low, high = (
            np.searchsorted(self.omega, 0.98 * self.omega),
            np.searchsorted(self.omega, 1.02 * self.omega, "right"),
        )
        return (total[high] - total[low]) / (high - low)

    def lively_band(self) -> tuple[float, float]:
        """Where the record stands clear of its noise, and holds a thousandth of its peak's energy."""
        smooth = self.smoothed_power()
        density = smooth * self.omega
        lively = self.omega[
            (density >= 1e-3 * density[smooth.argmax()]) & (smooth >= min(10 * np.median(smooth), smooth.max()))
        ]
        margin = 3 * self.omega[0]
        return max(lively[0] - margin, self.omega[0]), min(lively[-1] + margin, self.omega[-1])

    def waves(self, water: Water, positions: Array, low: float, high: float, viscous: bool = False) -> Waves:
        inside = slice(np.searchsorted(self.omega, low), np.searchsorted(self.omega, high, "right"))
        k = water.wavenumber(self.true_omega[inside])
        decay = 1j * water.decay_rate(k) if viscous else 0
        incident, reflected = separate(self.values[:, inside], k - decay, positions)
        masked = resolving_power(k, positions) < SINGULAR
        return Waves(self.true_omega[inside], np.abs(incident) ** 2, np.abs(reflected) ** 2, self.power[inside], masked)


def tone(records: Array, time: Array, omega: float, start: float, end: float) -> Array:
    """Each record's complex amplitude at one frequency, under a squared Hann window from start to end."""
    window = np.sin(np.pi * np.clip((time - start) / (end - start), 0, 1)) ** 4
    return 2 * records @ (window * np.exp(-1j * omega * time)) / window.sum()


class Envelope(NamedTuple):
    omega: float
    largest: float
    smallest: float
    turns: int  # how often it swings from near one extreme to near the other


def envelope(record: Array, step: float, low: float, high: float) -> Envelope:
    """Of the main wave at a probe that is drawn slowly along the tank, with its harmonics filtered out."""
    from scipy import fft

    spectra, time = Spectra.of(record[None], step), step * np.arange(len(record))
    peak = local_maxima(spectra.power * ((spectra.omega >= low) & (spectra.omega <= high)))[0]
    omega = float(spectra.true_omega[peak])
    # A Hann window three periods long has a null at every harmonic.
    length = 6 * np.pi / (omega * step)
    window = np.sin(np.pi * np.arange(int(length) + 1) / length) ** 2
    size = fft.next_fast_len(len(record))
    smooth = fft.ifft(fft.fft((record - record.mean()) * np.exp(-1j * omega * time), size) * fft.fft(window, size))
    heights = 2 * np.abs(smooth[len(window) : len(record)]) / window.sum()
    if not len(heights):
        return Envelope(omega, np.nan, np.nan, 0)
    side = np.sign(np.round((heights - heights.min()) / (np.ptp(heights) or 1) * 1.4 - 0.7))
    return Envelope(omega, float(heights.max()), float(heights.min()), int(np.count_nonzero(np.diff(side[side != 0]))))
