"""Measure reflection from an array of fixed gauges."""

from typing import Any

import numpy as np

from synth.analysis.separation import SINGULAR, GaugeSpectra, SeparatedWaves, resolving_power
from synth.analysis.two_waves import ArrayRecord, waves_in_time
from synth.errors import InputError
from synth.files.tables.record import Record
from synth.numerics import Array
from synth.stages.measure.result import MeasureResult
from synth.stages.measure.sea_state import sea_state
from synth.stages.measure.slips import MAX_REFLECTION, misfit_warnings, scale_warnings
from synth.water.dispersion import Water

Band = tuple[float, float]  # in rad/s

_MAX_ROWS = 120
_NEAR = 0.08  # of a frequency, for what counts as that wave or its harmonic


def by_frequency(waves: SeparatedWaves, edges: Array) -> dict[str, Any]:
    """Return the result's columns, with one row between each two of these frequencies."""
    group = np.clip(np.searchsorted(edges, waves.omega) - 1, 0, len(edges) - 2)

    def total(values: Array) -> Array:
        return np.bincount(group, values, len(edges) - 1)

    incident = total(waves.incident * ~waves.masked)
    reflected = total(waves.reflected * ~waves.masked)
    measured = total(waves.measured)
    masked = total(waves.measured * waves.masked) > measured / 2
    # Where there is next to no incident wave, the ratio is noise over noise.
    told = ~masked & (incident > 1e-4 * incident.max())
    omega = np.where(
        measured > 0, total(waves.measured * waves.omega) / np.maximum(measured, 1e-300), (edges[:-1] + edges[1:]) / 2
    )
    return {
        "omega": omega,
        "frequency": omega / (2 * np.pi),
        "incident": np.where(masked, np.nan, np.sqrt(incident)),
        "reflected": np.where(masked, np.nan, np.sqrt(reflected)),
        "magnitude": np.where(told, np.sqrt(reflected / np.maximum(incident, 1e-300)), np.nan),
    }


def _masked_ranges(water: Water, positions: Array, low: float, high: float) -> list[list[float]]:
    omega = np.linspace(low, high, 2000)
    singular = np.pad(resolving_power(water.wavenumber(omega), positions) < SINGULAR, 1)
    ends = np.flatnonzero(np.diff(singular)).reshape(-1, 2) - np.arange(2)
    return (omega[ends] / (2 * np.pi)).tolist()[:50]


def _array_warnings(result: MeasureResult, waves: SeparatedWaves, at_main: Array, at_overtones: Array) -> list[str]:
    kept = ~waves.masked
    lost = result.masked_energy or 0.0
    warnings = []
    if lost > 0.01:
        ranges = ", ".join(f"{start:.3g} to {end:.3g}" for start, end in (result.masked or [])[:4])
        warnings.append(
            f"the gauges' spacing cannot tell the two waves apart at {ranges} Hz, "
            f"so {lost:.0%} of the energy is left out"
        )
    # The waves count as regular if most of their energy is at one frequency.
    is_regular = waves.incident[kept & at_main].sum() > 0.7 * waves.incident[kept].sum()
    share = waves.reflected[kept & at_overtones].sum() / (waves.reflected[kept].sum() or 1)
    if is_regular and share > 0.25:
        warnings.append(
            f'{share:.0%} of the "reflected" energy sits at harmonics of the main wave, where bound waves mimic it. '
            f"At {result.main_frequency:.3g} Hz alone the reflection is {result.main_reflection:.3g}; "
            "narrow --range to measure just that"
        )
    if (result.reflection or 0) > MAX_REFLECTION:
        warnings.append(
            "more comes back than arrives; --positions must grow in the direction that the incident wave travels"
        )
    return warnings


def measured_band(spectra: GaugeSpectra, step: float, band: Band | None) -> tuple[float, float, Array, Array]:
    """Return the band's two ends, which bins lie in it, and the edges of the result's rows."""
    low, high = (band[0] or spectra.omega[0], min(band[1], np.pi / step)) if band else spectra.energetic_band()
    inside = (spectra.omega >= low) & (spectra.omega <= high)
    if not spectra.power[inside].sum() > 0:
        raise InputError(
            f"the record has no waves from {low / 2 / np.pi:.3g} to {high / 2 / np.pi:.3g} Hz; "
            "widen --range or --window"
        )
    return low, high, inside, np.linspace(low, high, int(np.clip(inside.sum() // 4, 1, _MAX_ROWS)) + 1)


def _check_fit(record: Record, water: Water, result: MeasureResult, band: Band | None, length: str) -> None:
    """Add the residual to the result, and warnings where the gauges do not bear it out."""
    positions = np.asarray(result.positions)
    main = 2 * np.pi * result.main_frequency
    if len(positions) < 3:
        wavelength = 2 * np.pi / float(water.wavenumber(np.array([main]))[0])
        result.warnings[:0] = scale_warnings(water.depth, float(np.ptp(positions)), wavelength, length)
        return
    # Bound harmonics and long waves do not travel as free ones do, so they are left out of the check.
    low, high = band or (0.0, np.inf)
    around = max(low, 0.7 * main), min(high, 1.4 * main)
    array = ArrayRecord.of(record.gauges, record.step, water, positions, main, around)
    result.residual = array.residual
    result.warnings[:0] = misfit_warnings(array, length)


def separated_in_time(record: Record, water: Water, result: MeasureResult, band: Band | None) -> Array:
    """Return the incident and the reflected wave at the first gauge, (2, samples)."""
    assert result.band
    positions = np.asarray(result.positions)
    # A band as narrow as a regular wave's would ring for long, so by default it reaches from half to twice that.
    low, high = band or (np.pi * result.band[0], 4 * np.pi * result.band[1])
    return waves_in_time(record.gauges, record.step, water, positions - positions[0], (low, high))


def main_wave(spectra: GaugeSpectra, inside: Array) -> float:
    """Return the frequency of the strongest waves among these bins."""
    near = inside & (np.abs(spectra.omega / spectra.omega[(spectra.smoothed_power() * inside).argmax()] - 1) < _NEAR)
    return float(np.average(spectra.true_omega[near], weights=spectra.power[near] ** 2))


def from_gauges(
    record: Record, water: Water, positions: Array, band: Band | None, length: str, is_free: bool = False
) -> MeasureResult:
    """Return the linear separation of a record. One that `is_free` has had its bound waves taken out."""
    # A tenth more than the band, so that its edge is not the spectrum's.
    spectra = GaugeSpectra.of(record.gauges, record.step, 1.1 * band[1] if band else np.inf)
    low, high, inside, edges = measured_band(spectra, record.step, band)
    waves = spectra.waves(water, positions - positions.mean(), low, high)
    main = main_wave(spectra, inside)
    kept = ~waves.masked
    lost = float(waves.measured[waves.masked].sum() / waves.measured.sum())
    if lost > 0.9:
        wavelength = 2 * np.pi / float(water.wavenumber(np.array([main]))[0])
        raise InputError(
            "the gauges' spacing cannot tell the main wave from its reflection, "
            f"at {main / 2 / np.pi:.3g} Hz: "
            f"each pair is near a multiple of half its wavelength of {wavelength:.3g}. "
            f"Put two gauges about {wavelength / 4:.2g} apart, or check --positions and --depth"
        )
    harmonic = np.round(waves.omega / main)
    at_harmonic = np.abs(waves.omega / main - harmonic) < _NEAR * harmonic
    at_main = at_harmonic & (harmonic == 1)
    result = MeasureResult(
        method="array",
        reflection=waves.reflection(),
        incident_amplitude=np.sqrt(waves.incident[kept].sum()),
        reflected_amplitude=np.sqrt(waves.reflected[kept].sum()),
        main_frequency=main / (2 * np.pi),
        main_reflection=waves.reflection(at_main),
        positions=positions,
        band=[low / (2 * np.pi), high / (2 * np.pi)],
        masked=_masked_ranges(water, positions, low, high),
        masked_energy=lost,
        **sea_state(waves),
        **by_frequency(waves, edges),
    )
    result.warnings = _array_warnings(result, waves, at_main, at_harmonic & (harmonic > 1) & (not is_free))
    if spectra.window.cut_share:
        result.warnings.append(
            f"an end of the record cuts a group that holds {spectra.window.cut_share:.0%} of the waves' energy, so its "
            "reflection, or the wave that caused it, may lie outside; record for longer, or choose a --window"
        )
    _check_fit(record, water, result, band, length)
    return result
