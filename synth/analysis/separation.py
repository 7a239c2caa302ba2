"""Tell incident from reflected waves in gauge records."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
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


class _Window:
    """A taper that is flat over most of the record, so that waves count alike whenever they pass."""

    def __init__(self, count: int, step: float) -> None:
        self.step, self.time = step, step * (np.arange(count) - (count - 1) / 2)
        from_end = 1 - np.abs(self.time) / self.time[-1]
        self.taper = np.sin(np.pi / 2 * np.minimum(from_end / (2 * _TAPERED), 1)) ** 2
        self.slope = np.gradient(self.taper, step)

    def levelled(self, record: Array) -> Array:
        tilt = self.taper * self.time
        return record - record @ self.taper / self.taper.sum() - self.time * (record @ tilt / (self.time @ tilt))

    def fit_tone(self, records: Array, omega: float) -> tuple[float, Array]:
        """The frequency near `omega`, and each record's complex amplitude, by Gauss-Newton steps."""
        place, most = self.time / self.time[-1], 0.1 * min(omega, np.pi / self.time[-1])
        for _ in range(3):
            turning = np.exp(1j * omega * self.time)
            terms = np.stack([turning.real, -turning.imag, np.ones(len(place)), place])
            terms = np.vstack([terms, place * terms[:2]])
            weighted = terms * self.taper
            fitted = np.linalg.lstsq(weighted @ terms.T, weighted @ records.T, rcond=None)[0]
            amplitudes, drift = fitted[0] + 1j * fitted[1], fitted[4] + 1j * fitted[5]
            turn = (amplitudes.conj() @ drift).imag / (np.vdot(amplitudes, amplitudes).real + 1e-300)
            omega += float(np.clip(turn / self.time[-1], -most, most))
        return omega, amplitudes


@dataclass(frozen=True)
class Spectra:
    """The tapered transform of each gauge."""

    omega: Array
    values: Array
    true_omega: Array  # the frequency of the wave that each bin holds

    @classmethod
    def of(cls, records: Array, step: float, top: float = np.inf) -> "Spectra":
        """A row a gauge. Offsets and drift are removed; frequencies past `top` are not kept.

        A regular wave is fitted at its exact frequency and given a bin of its own, so that none of it leaks.
        """
        window = _Window(records.shape[1], step)
        whole = cls._transformed(map(window.levelled, records), window, top)
        power = whole.power
        peak = int(power.argmax())
        if not power[max(peak - 2, 0) : peak + 3].sum() > power.sum() / 2:
            return whole
        omega, amplitudes = window.fit_tone(records, float(whole.true_omega[peak]))
        turning = np.exp(1j * omega * window.time)
        without = (window.levelled(record - (each * turning).real) for record, each in zip(records, amplitudes))
        rest = cls._transformed(without, window, top)
        index = np.searchsorted(rest.omega, omega)
        values = np.insert(rest.values, index, amplitudes, axis=1)
        return cls(np.insert(rest.omega, index, omega), values, np.insert(rest.true_omega, index, omega))

    @classmethod
    def _transformed(cls, records: Iterable[Array], window: _Window, top: float) -> "Spectra":
        from scipy import fft

        size = fft.next_fast_len(len(window.time), real=True)
        omega = 2 * np.pi * np.fft.rfftfreq(size, window.step)
        kept = slice(1, max(2, int(np.searchsorted(omega, top))))
        rows, pull, power = [], np.zeros(len(omega[kept])), np.full(len(omega[kept]), 1e-300)
        for record in records:
            row = fft.rfft(record * window.taper, size)[kept]
            pull += (fft.rfft(record * window.slope, size)[kept] * row.conj()).imag
            power += np.abs(row) ** 2
            rows.append(row * (2 / np.sqrt(size * (window.taper @ window.taper))))
        # A wave leaks into neighbouring bins, where their wavenumbers would turn some of it into reflection.
        # The transform under the taper's slope tells where the leak came from.
        reach = np.minimum(10 * omega[1], omega[kept] / 2)
        return cls(omega[kept], np.array(rows), omega[kept] - np.clip(pull / power, -reach, reach))

    @cached_property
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
        """Where the record stands clear of its noise, and holds half a per cent of its peak's energy."""
        smooth = self.smoothed_power()
        density = smooth * self.omega
        lively = self.omega[
            (density >= 5e-3 * density[smooth.argmax()]) & (smooth >= min(10 * np.median(smooth), smooth.max()))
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
