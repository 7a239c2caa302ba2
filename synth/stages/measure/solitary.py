"""Measure a solitary wave and its echo, by the heights of their crests."""

from typing import Any

import numpy as np

from synth.analysis.solitary import SolitaryWaves
from synth.errors import InputError
from synth.files.tables.record import Record
from synth.numerics import Array
from synth.stages.measure.result import MeasureResult, Statistics, WaveFigures
from synth.water.dispersion import Water

_OVERLAP = 0.15  # of the echo's height: the most that the surface may stay up between the two crests
_SPEEDS = (0.7, 1.4)  # over theory's


def _between(solitary: SolitaryWaves) -> int:
    """Return the sample at which the first gauge passes from the wave to its echo."""
    first = solitary.incident.sample
    if not solitary.reflected:
        return solitary.levels.shape[1]
    return first + int(np.abs(solitary.levels[0, first : solitary.reflected.sample]).argmin())


def _figures(height: float) -> WaveFigures:
    unknown: dict[str, Any] = dict.fromkeys(WaveFigures.__struct_fields__)
    unknown.update({"waves": 1, "hmax": height, "hmean": height, "crest": height})
    return WaveFigures(**unknown)


def _warnings(solitary: SolitaryWaves, water: Water, length: str) -> list[str]:
    warnings = []
    by_theory = np.sqrt(water.gravity * (water.depth + solitary.incident.heights.mean()))
    if not _SPEEDS[0] < solitary.incident.speed / by_theory < _SPEEDS[1]:
        warnings.append(
            f"the crest passes the gauges at {solitary.incident.speed:.3g} {length}/s, where a solitary wave has "
            f"{by_theory:.3g}; check --positions and --depth, or move the gauges away from the wall"
        )
    if not solitary.reflected:
        warnings.append("no crest comes back in this record; if one should, record for longer")
    elif solitary.levels[0, _between(solitary)] > _OVERLAP * solitary.reflected.heights.mean():
        warnings.append("the wave and its echo overlap at the gauges, so both read too high; move them from the model")
    return warnings


def from_solitary(
    solitary: SolitaryWaves, record: Record, water: Water | None, positions: Array, length: str
) -> tuple[MeasureResult, Array | None]:
    """Return the result; and from an array, the wave and its echo at the first gauge, (2, samples)."""
    is_array = water is not None and len(positions) > 1
    if is_array and solitary.incident.speed < 0:
        raise InputError(
            "the record's first solitary wave travels toward the smaller --positions; they must grow in the "
            "direction that it travels, and the record or its --window must begin before it"
        )
    height = float(solitary.incident.heights.mean())
    echo = float(solitary.reflected.heights.mean()) if solitary.reflected else 0.0
    omega = np.array([np.pi / (2 * solitary.duration)])  # a wave lasts about four times as long as its upper half
    result = MeasureResult(
        method="solitary",
        reflection=echo / height if is_array else None,
        incident_amplitude=height,
        reflected_amplitude=echo if is_array else None,
        main_frequency=float(omega[0]) / (2 * np.pi),
        positions=positions if is_array else None,
        omega=omega,
        frequency=omega / (2 * np.pi),
        magnitude=np.array([echo / height if is_array else np.nan]),
        statistics=Statistics(
            incident=_figures(height) if is_array else None,
            gauges=[_figures(of_gauge) for of_gauge in solitary.incident.heights.tolist()],
            window=[record.start, record.start + record.step * _between(solitary)],
        ),
        warnings=_warnings(solitary, water, length) if water and is_array else [],
    )
    is_incident = np.arange(solitary.levels.shape[1]) < _between(solitary)
    return result, solitary.levels[0] * np.array([is_incident, ~is_incident]) if is_array else None
