"""Tell incident from reflected waves in gauge records."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from synth.analysis.window import Window
from synth.numerics import Array, smooth_step
from synth.water.dispersion import Water

SINGULAR = np.sin(0.1 * np.pi)  # two gauges within a twentieth of a wavelength of a multiple of half of one
_NEGLIGIBLE = 0.01  # the time that waves take to cross the array, over the taper's length


def separate(readings: Array, k: Array, positions: Array) -> tuple[Array, Array]:
    """Return the least-squares amplitudes at x = 0 of the waves toward +x and toward -x, each (frequencies,).

    `readings` is (gauges, frequencies), and `positions` is (gauges,). An imaginary part of k is a decay. With two
    gauges this is the method known as Goda and Suzuki's, and with three as Mansard and Funke's.
    """
    forward = np.exp(-1j * np.outer(positions, k))
    backward = 1 / forward
    first, second = (np.sum(np.abs(direction) ** 2, axis=0) for direction in (forward, backward))
    cross = np.sum(forward.conj() * backward, axis=0)
    along, against = (np.sum(direction.conj() * readings, axis=0) for direction in (forward, backward))
    determinant = np.maximum(first * second - np.abs(cross) ** 2, 1e-12)
    return (second * along - cross * against) / determinant, (first * against - cross.conj() * along) / determinant


def resolving_power(k: Array, positions: Array) -> Array:
    """Return, for each k, how well the array tells the two waves apart, from 0 to 1; for two gauges it is |sin kΔ|."""
    return np.sqrt(np.maximum(1 - np.abs(np.exp(2j * np.outer(positions, k)).mean(axis=0)) ** 2, 0))


def resolved_share(k: Array, positions: Array) -> Array:
    """Return a weight for each k: 1 where the array tells the two waves apart, fading to 0 at a singular spacing."""
    return smooth_step(2 * resolving_power(k, positions) / SINGULAR - 1)


class SeparatedWaves(NamedTuple):
    """Hold the squared amplitudes of the separated waves, each (frequencies,).

    They add up to the squared amplitude of a regular wave of the same energy.
    """

    omega: Array
    incident: Array
    reflected: Array
    measured: Array  # the mean over the gauges
    masked: Array

    def reflection(self, where: Array | bool = True) -> float:
        """Return the root of reflected over incident energy, at these frequencies less the masked ones."""
        kept = where & ~self.masked
        return float(np.sqrt(self.reflected[kept].sum() / (self.incident[kept].sum() or np.nan)))


@dataclass(frozen=True)
class GaugeSpectra:
    """Hold the tapered transform of each gauge.

    A steady regular wave is fitted at its exact frequency, and set apart.
    """

    window: Window
    records: Array  # less the regular wave
    omega: Array
    power: Array  # the mean over the gauges
    true_omega: Array  # the frequency of the wave that each bin holds
    tone: tuple[int, Array] | None = None  # its bin, and its amplitude at each gauge

    @classmethod
    def of(cls, records: Array, step: float, top: float = np.inf) -> "GaugeSpectra":
        """Transform records of shape (gauges, samples), less offset and drift, up to the frequency `top`."""
        window = Window.fitting(records, step)
        whole = cls(window, records, *window.spectrum(map(window.detrended, records), top))
        peak = int(whole.power.argmax())
        if not window.is_steady or not whole.power[max(peak - 2, 0) : peak + 3].sum() > whole.power.sum() / 2:
            return whole
        omega, amplitudes = window.fit_tone(records, float(whole.true_omega[peak]))
        records = _without_tone(records, window.time, omega, amplitudes)
        rest = window.spectrum(map(window.detrended, records), top)
        index = int(np.searchsorted(rest[0], omega))
        added = (omega, np.mean(np.abs(amplitudes) ** 2), omega)
        bins, power, true = (np.insert(term, index, value) for term, value in zip(rest, added))
        return cls(window, records, bins, power, true, (index, amplitudes))

    def smoothed_power(self) -> Array:
        """Return the power averaged over 2% of each frequency, either way."""
        total = np.append(0, np.cumsum(self.power))
        low = np.searchsorted(self.omega, 0.98 * self.omega)
        high = np.searchsorted(self.omega, 1.02 * self.omega, "right")
        return (total[high] - total[low]) / (high - low)

    def energetic_band(self) -> tuple[float, float]:
        """Return the frequencies between which the record is clear of its noise, and has 0.5% of its peak's energy."""
        smooth = self.smoothed_power()
        density = smooth * self.omega
        significant = self.omega[
            # A wave counts if it has half a percent of the peak's energy, and stands ten times above the noise.
            (density >= 5e-3 * density[smooth.argmax()]) & (smooth >= min(10 * np.median(smooth), smooth.max()))
        ]
        margin = 3 * self.omega[0]
        return max(significant[0] - margin, self.omega[0]), min(significant[-1] + margin, self.omega[-1])

    def waves(self, water: Water, positions: Array, low: float, high: float, viscous: bool = False) -> SeparatedWaves:
        """Separate the waves from `low` to `high`. The incident one travels toward +x; with `viscous`, both decay."""
        inside = np.arange(np.searchsorted(self.omega, low), np.searchsorted(self.omega, high, "right"))
        window = self.window
        records = self.records
        bins = inside + 1
        if self.tone:
            index, amplitudes = self.tone
            bins = bins - (inside > index)

        def wavenumber(omega: Array) -> Array:
            k = water.wavenumber(omega)
            return k - 1j * water.decay_rate(k) if viscous else k

        k = wavenumber(self.omega[inside])
        power = self.power[inside]
        # Faint short waves would set a long wait for nothing, and the two tapers must leave some of the record.
        slowest = water.group_speed(k.real[power >= 1e-3 * power.max(initial=0)]).min(initial=np.inf)
        wait = min(np.ptp(positions) / slowest, 0.4 * window.time[-1])
        taper = window.shape(wait)

        def readings(distances: Array | None) -> Array:
            # A taper meets a wave at another part of it on each gauge, which would read as a wave going the other
            # way. So one wave is first cancelled: the gauge that it reaches first tells what the others will read.
            signals: Iterable[Array] = map(window.detrended, records)
            if distances is not None:
                first = window.detrended(records[distances.argmin()])
                signals = map(np.subtract, signals, window.propagated(first, distances, wavenumber, 3 * high))
            rows = np.array([window.transform(signal, taper).take(bins, mode="clip") for signal in signals])
            if self.tone:
                rows[:, inside == index] = amplitudes[:, None]
            return rows

        if wait < _NEGLIGIBLE * min(window.ramps):
            incident, reflected = separate(readings(None), k, positions)
        else:
            incident = separate(readings(positions.max() - positions), k, positions)[0]
            reflected = separate(readings(positions - positions.min()), k, positions)[1]
        masked = resolving_power(k.real, positions) < SINGULAR
        return SeparatedWaves(
            self.true_omega[inside], np.abs(incident) ** 2, np.abs(reflected) ** 2, self.power[inside], masked
        )


def _without_tone(records: Array, time: Array, omega: float, amplitudes: Array) -> Array:
    turning = np.exp(1j * omega * time)
    return np.array([record - (amplitude * turning).real for record, amplitude in zip(records, amplitudes)])


def tone(records: Array, time: Array, omega: float, start: float, end: float) -> Array:
    """Return each record's complex amplitude at one frequency, under a squared Hann window from start to end."""
    window = np.sin(np.pi * np.clip((time - start) / (end - start), 0, 1)) ** 4
    return 2 * records @ (window * np.exp(-1j * omega * time)) / window.sum()
