"""Fit an incident and a reflected wave to gauges in time, and tell how much of the records that leaves unexplained."""

from dataclasses import dataclass, replace

import numpy as np

from synth.analysis.separation import SINGULAR, resolved_share, resolving_power, separate
from synth.analysis.timebase import PASSBAND_EDGES, Timebase, passband
from synth.numerics import Array, smooth_step
from synth.water.dispersion import Water

_SETTLING = 2  # periods, for which the cut at each end of a record still rings


def _transformed(records: Array, step: float, low: float, high: float) -> tuple[Timebase, Array, Array]:
    """Return a timebase, which of its frequencies pass a band, and the records' spectra there, (gauges, passed)."""
    count = records.shape[1]
    timebase = Timebase(0.0, count, 1 / step, padding=count * step / 4)
    gain = passband(timebase.omega, low, high)
    passed = (timebase.omega > PASSBAND_EDGES[0] * low) & (timebase.omega < PASSBAND_EDGES[1] * high)
    # A record that is cut off sharply has every frequency at its ends, and the singular ones would ring on from there.
    ends = timebase.ramped(min(2 * np.pi / np.sqrt(max(low, high / 10) * high), timebase.duration / 8))
    spectra = [(timebase.spectrum(ends * (record - record.mean())) * gain)[passed] for record in records]
    return timebase, passed, np.array(spectra)


def waves_in_time(records: Array, step: float, water: Water, positions: Array, band: tuple[float, float]) -> Array:
    """Return the incident and the reflected wave where the position is 0, (2, samples).

    `records` is (gauges, samples). Where the gauges cannot tell the two apart, the incident wave gets the share of the
    energy that it has elsewhere, and the reflected one is faded out. All that a single gauge reads counts as incident.
    """
    timebase, passed, spectra = _transformed(records, step, *band)
    k = water.wavenumber(timebase.omega[passed])
    waves = np.zeros((2, len(passed)), complex)
    if len(positions) == 1:
        waves[0, passed] = spectra[0] * np.exp(1j * k * positions[0])
    else:
        resolved = resolved_share(k, positions)
        waves[:, passed] = np.array(separate(spectra, k, positions)) * resolved
        share = np.linalg.norm(waves[0]) / (np.linalg.norm(waves) or 1)
        waves[0, passed] += (1 - resolved) * share * (spectra * np.exp(1j * np.outer(positions, k))).mean(axis=0)
    return np.array([timebase.signal(wave) for wave in waves])


@dataclass(frozen=True)
class ArrayRecord:
    """Hold three gauges or more around their main wave, with all that is said of them."""

    omega: Array
    spectra: Array  # (gauges, frequencies)
    weights: Array  # of the times of the inverse transform, which leave the record's ends out
    water: Water
    positions: Array

    @classmethod
    def of(
        cls, records: Array, step: float, water: Water, positions: Array, main: float, band: tuple[float, float]
    ) -> "ArrayRecord":
        timebase, passed, spectra = _transformed(records, step, *band)
        crossing = np.ptp(positions) / float(water.group_speed(water.wavenumber(np.array([main])))[0])
        margin = min(_SETTLING * 2 * np.pi / main + crossing, timebase.duration / 4)
        time = np.linspace(0, timebase.size * step, spectra.shape[1], endpoint=False)
        weights = smooth_step(2 * np.minimum(time, timebase.duration - time) / margin - 1)
        return cls(timebase.omega[passed], spectra, weights, water, positions)

    def _in_time(self, spectra: Array) -> Array:
        return np.fft.ifft(spectra) * self.weights

    def _unexplained(self, spectra: Array) -> Array:
        """Return what no two waves explain of these spectra, in time, (gauges, times)."""
        k = self.water.wavenumber(self.omega)
        positions = self.positions - self.positions.mean()
        incident, reflected = separate(spectra, k, positions)
        forward = np.exp(-1j * np.outer(positions, k))
        return self._in_time(spectra - forward * incident - reflected / forward)

    @property
    def residual(self) -> float:
        """Return the RMS of what two waves leave unexplained, over that of the records."""
        return float(np.linalg.norm(self._unexplained(self.spectra)) / np.linalg.norm(self._in_time(self.spectra)))

    @property
    def reflection(self) -> float:
        k = self.water.wavenumber(self.omega)
        told = resolving_power(k, self.positions) >= SINGULAR
        incident, reflected = (
            np.linalg.norm(self._in_time(of_wave * told)) for of_wave in separate(self.spectra, k, self.positions)
        )
        return float(reflected / incident) if incident else np.inf

    def recalibrated(self, gauge: int) -> tuple[float, "ArrayRecord"]:
        """Return the factor on one gauge that leaves least unexplained, and the record with it."""
        own = (np.arange(len(self.spectra)) == gauge)[:, None]
        alone = self._unexplained(self.spectra * own)
        others = self._unexplained(self.spectra * ~own)
        factor = -float(np.vdot(alone, others).real / (np.vdot(alone, alone).real or np.inf))
        return factor, replace(self, spectra=self.spectra * np.where(own, factor, 1))
