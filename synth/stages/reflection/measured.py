"""Compute the reflection of a filter and a servo whose response was measured."""

from typing import TYPE_CHECKING

import numpy as np

from synth.errors import InputError
from synth.model.rig import Rig
from synth.numerics import Array
from synth.stages.reflection.figures import reflection_with, result_for
from synth.stages.reflection.result import ReflectionResult

if TYPE_CHECKING:
    from synth.files.tables.response import ResponseTable


def _wiring_hint(rig: Rig, omega: Array, drive: Array) -> list[str]:
    """Return hints for a chain that has the ideal's shape but not its sign or its size, as wrong wiring leaves it."""
    ratio = drive / rig.plant.at(omega).ideal
    size = float(np.median(np.abs(ratio)))
    turn = float(np.median(np.abs(np.angle(ratio))))
    hints = [f"is {size:.3g} times the ideal response; if it is in volts, give --sensor-scale and --drive-scale"]
    hints = [] if 0.6 < size < 1.6 else hints
    # A lag rarely turns a whole band by over 2.2 radians, and a reversed sign turns it by π.
    if turn > 2.2:
        hints.append("has the opposite sign; if its output counts toward the water, give --invert")
    return [f"as the design is wired, the measured chain {hint}" for hint in hints]


def _coarse_warning(rig: Rig, response: "ResponseTable", omega: Array, size: Array) -> list[str]:
    """Return a warning if the rows are too far apart.

    Reflection is a small difference, so interpolation can make it.
    """
    rows = np.unique(response.omega)
    inside = rows[(rows >= omega[0]) & (rows <= omega[-1])]
    if len(rows) > 3:
        from scipy.interpolate import CubicSpline

        curved = CubicSpline(rows, response.interpolated(rows))(omega)
        doubt = np.abs(
            reflection_with(rig, omega, curved) - reflection_with(rig, omega, response.interpolated(omega))
        ).max()
    else:
        doubt = np.inf
    at_rows = np.abs(reflection_with(rig, inside, response.interpolated(inside))).max(initial=0)
    # Say nothing while the doubt is a tenth of the figure or less, and the fit adds no peak between the rows.
    if doubt < 0.005 + 0.1 * size.max() and size.max() < 1.3 * at_rows + 0.005:
        return []
    own = f"; at its own {len(inside)} rows in the band the worst is {at_rows:.3g}" if len(inside) else ""
    return [
        f"the table's rows are too far apart to interpolate, so the worst of {size.max():.3g} may be an artefact{own}. "
        "Measure more frequencies in the band"
    ]


def from_measured(rig: Rig, response: "ResponseTable", omega: Array) -> ReflectionResult:
    """Return the reflection of a measured response, as Milgram's TOTEX does. Nothing is extrapolated."""
    first = response.omega[0] * (1 - 1e-9)
    last = response.omega[-1] * (1 + 1e-9)
    band = rig.band_edges
    low = max(band[0], first)
    high = min(band[1], last)
    covered = omega[(omega >= first) & (omega <= last)]
    if low >= high or not len(covered):
        raise InputError(
            f"the measured table spans {first:.4g} to {last:.4g} rad/s, outside the band or --range; "
            "check its frequency unit"
        )
    fine = np.union1d(np.linspace(low, high, 600), response.omega[(response.omega > low) & (response.omega < high)])
    size = np.abs(reflection_with(rig, fine, response.interpolated(fine)))
    warnings = [
        *response.warnings,
        *_coarse_warning(rig, response, fine, size),
        *_wiring_hint(rig, fine, response.interpolated(fine)),
        *(["the stated errors are not applied to a measured table"] if rig.errors else []),
        "a measured band cannot show stability; fit the table with synth fit, and judge that filter",
    ]
    if (low, high) != band or len(covered) < len(omega):
        warnings.append(
            f"the measured table spans only {first:.4g} to {last:.4g} rad/s; frequencies outside that are left out"
        )
    rms = np.sqrt(np.trapezoid(size**2, fine) / (high - low))
    result = result_for(rig, covered, response.interpolated(covered), (fine[size.argmax()], size.max()), rms)
    result.measured = response.understood
    result.warnings = warnings
    return result
