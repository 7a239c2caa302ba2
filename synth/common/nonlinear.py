"""Warn of waves that are too large for linear theory."""

from typing import NamedTuple

import numpy as np

from synth.errors import InputError, require_range
from synth.model import convert
from synth.model.rig import Rig
from synth.numerics import Array, rounded_down
from synth.water.flat.flume import Flume
from synth.water.plant import Plant
from synth.water.second_order.regular import SecondHarmonic, bound_harmonic, second_harmonic
from synth.water.wavemaker import breaking_height, ursell_number

STEEPEST = 0.2  # ka; in deep water the bound harmonic is then a tenth of the wave
MAX_URSELL = 26.0  # in shallow water it is then a quarter, and a second crest forms in the trough
AMPLIFIES = 1.1
_NOTICEABLE = 0.002  # of the wave's amplitude


class Excess(NamedTuple):
    """This is a measure of the waves at each frequency, with its limit, and words for the fault and for the measure."""

    values: Array
    limit: float
    fault: str
    measure: str


def harmonic_of(plant: Plant, omega: Array) -> SecondHarmonic:
    """Return the second harmonic of a wavemaker; NaN for a shaped end, whose second order is not computed."""
    if isinstance(plant, Flume):
        return second_harmonic(plant.water, plant.paddle, omega)
    return SecondHarmonic(*np.full((len(SecondHarmonic._fields), len(omega)), np.nan))


def _where(rig: Rig, omega: Array) -> str:
    unit = rig.band_unit
    start, end = sorted(convert.from_omega(omega[[0, -1]], unit))
    return f"at {start:.3g} {unit}" if f"{start:.3g}" == f"{end:.3g}" else f"from {start:.3g} to {end:.3g} {unit}"


def amplitude_of(height: float | None, amplitude: float | None, most: float) -> float | None:
    """Return the waves' amplitude, up to `most`, from whichever of the two arguments was given."""
    if height is not None and amplitude is not None:
        raise InputError("--amplitude is half of --height; give only one of them")
    require_range("--height", height, 0, 2 * most)
    require_range("--amplitude", amplitude, 0, most)
    return amplitude if height is None else height / 2


def past_linear(rig: Rig, omega: Array, amplitude: float) -> list[Excess]:
    """Return each way in which waves of this amplitude are too large for linear theory, at any of these frequencies."""
    water = rig.plant.water
    k = water.wavenumber(omega)
    height = 2 * amplitude
    measures = (
        Excess(height / breaking_height(water, k), 1, "break", "their height over the breaking height"),
        Excess(k * amplitude, STEEPEST, "are too steep for linear theory", "ka"),
        Excess(
            ursell_number(water, k, height),
            MAX_URSELL,
            "are in too shallow water for linear theory",
            "the Ursell number",
        ),
    )
    return [measure for measure in measures if measure.values.max() > measure.limit]


def nonlinear_warnings(rig: Rig, omega: Array, amplitude: float) -> list[str]:
    """Return warnings where waves of this amplitude break, or are too steep or too shallow for linear theory."""
    length = rig.units.length
    warnings = []
    for values, limit, fault, measure in past_linear(rig, omega, amplitude):
        allowed = rounded_down(2 * amplitude * limit / values.max())
        warnings.append(
            f"waves {2 * amplitude:g} {length} high {fault} {_where(rig, omega[values > limit])}: {measure} reaches "
            f"{values.max():.3g}, over {limit:g}. Keep the height under {allowed:g} {length} there"
        )
    return warnings


def harmonic_warnings(
    rig: Rig, omega: Array, amplitude: float, reflection_at_double: Array, shed: Array | None
) -> list[str]:
    """Warn of a harmonic that the far wall sends back to an absorber which amplifies it. `shed` is its size."""
    if not (amplified := reflection_at_double > AMPLIFIES).any():
        return []
    water = rig.plant.water
    worst = int(reflection_at_double.argmax())
    at = omega[worst : worst + 1]
    known = shed is not None
    share = amplitude * float(bound_harmonic(water, water.wavenumber(at))[0]) if shed is None else shed[worst]
    if share * reflection_at_double[worst] < _NOTICEABLE:
        return []
    runs = np.split(omega[amplified], np.flatnonzero(np.diff(np.flatnonzero(amplified)) > 1) + 1)
    size = f", where it is shed at {share:.1%} of the wave's amplitude" if known else ""
    return [
        f"waves {' and '.join(_where(rig, run) for run in runs[:3])} shed a second harmonic that lands "
        f"where the absorber amplifies: {reflection_at_double[worst]:.3g} times for the wave at "
        f"{rig.frequency_text(at[0])}{size}. "
        "It can build up in a closed tank; use smaller waves, or cap the reflection there with synth design --cap"
    ]
