"""Separate an array's free waves from the bound ones, where that matters and the array allows it."""

from dataclasses import replace

import numpy as np

from synth.analysis.bound_waves import LEAST_GAUGES, LONG_WAVES, BoundWaves, LeftIn, without_bound_waves
from synth.analysis.separation import GaugeSpectra
from synth.analysis.statistics import WaveRecord
from synth.files.tables.record import Record
from synth.numerics import Array
from synth.stages.measure.gauge_array import Band, from_gauges, separated_in_time
from synth.stages.measure.result import BoundWaveFigures, MeasureResult
from synth.stages.measure.statistics import SPECTRAL_RANGE
from synth.water.dispersion import Water

_READS_AS = 0.5  # of a bound harmonic; from a fifth of it in shallow water to all of it in deep
_WORTH_A_WORD = 0.02  # a reflection
_REMEDIES = {
    "few gauges": f"with {LEAST_GAUGES} gauges or more they are taken out",
    "spacing": "these gauges cannot tell them from free waves, so spread them over half a wavelength or more",
    "too steep": "these waves are too near breaking for them to be computed",
}


def _warnings(left_in: LeftIn, result: MeasureResult) -> list[str]:
    """Return a warning if bound waves that were left in may be a good part of the reflection."""
    mimicked = _READS_AS * min(left_in.harmonic, 0.5)
    is_said = any("bound waves" in text for text in result.warnings)
    if left_in.reason not in _REMEDIES or is_said or mimicked < max(_WORTH_A_WORD, (result.reflection or 0) / 2):
        return []
    return [f"bound waves may read as a reflection of about {mimicked:.1g}; {_REMEDIES[left_in.reason]}"]


def _add_free_waves(record: Record, water: Water, result: MeasureResult, figures: BoundWaveFigures) -> None:
    """Add the free second harmonic and the free long waves, from a record that has no bound ones."""
    main = 2 * np.pi * result.main_frequency
    positions = np.asarray(result.positions)
    span = SPECTRAL_RANGE[0] * main, LONG_WAVES * main
    long = (WaveRecord.of(gauge, record.step, span, main / 10) for gauge in record.gauges)
    figures.free_long_waves = float(np.sqrt(np.mean([waves.moment(0) for waves in long])))
    if 2.2 * main < np.pi / record.step:
        spectra = GaugeSpectra.of(record.gauges, record.step, 2.4 * main)
        doubled = spectra.waves(water, positions - positions.mean(), 1.85 * main, 2.15 * main)
        if doubled.measured[doubled.masked].sum() < doubled.measured.sum() / 2:
            figures.free_harmonic = float(np.sqrt(doubled.incident[~doubled.masked].sum()))


def from_array(
    record: Record, water: Water, positions: Array, band: Band | None, length: str, linear: bool
) -> tuple[MeasureResult, Array]:
    """Return the result, and the two waves at the first gauge, (2, samples). The incident has its own bound waves."""
    result = from_gauges(record, water, positions, band, length)
    main = 2 * np.pi * result.main_frequency
    bound = None if linear else without_bound_waves(record.gauges, record.step, water, positions, main)
    if not isinstance(bound, BoundWaves):
        result.bound_waves = BoundWaveFigures(bound.reason if bound else "not asked")
        result.warnings += _warnings(bound, result) if bound else []
        if bound and bound.reason == "negligible":
            _add_free_waves(record, water, result, result.bound_waves)
        return result, separated_in_time(record, water, result, band)
    free = replace(record, gauges=bound.free)
    figures = BoundWaveFigures("separated", result.reflection, result.residual, bound.wavenumber_factor)
    # Both figures are of the same frequencies, so that they can be compared.
    assert result.band
    same = band or (2 * np.pi * result.band[0], 2 * np.pi * result.band[1])
    result = from_gauges(free, water, positions, same, length, is_free=True)
    result.bound_waves = figures
    _add_free_waves(free, water, result, figures)
    waves = separated_in_time(free, water, result, band)
    waves[0] += bound.of_incident
    # The bound waves' mean square adds to that of the free ones, unless the user has asked for some frequencies only.
    bound_height = 0.0 if band else 4 * bound.of_incident.std()
    result.incident_hm0 = float(np.hypot(result.incident_hm0 or 0.0, bound_height))
    return result, waves
