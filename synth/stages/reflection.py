from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

import numpy as np

from synth.errors import InputError, require_range
from synth.files.results import with_result
from synth.files.rig import Rig
from synth.files.schema import Design
from synth.files.text import Readable
from synth.loop.loop import reflection_from
from synth.loop.reflection import rms_reflection, worst_reflection
from synth.loop.uncertainty import Errors
from synth.loop.verdict.stability import first_fault
from synth.numerics import Array
from synth.results.design import ErrorSizes
from synth.results.reflection import Corner, ReflectionResult, WorstCase
from synth.stages.advice import fault_text, rig_warnings
from synth.stages.frequencies import chosen_points
from synth.stages.nonlinear import harmonic_warnings, nonlinear_warnings

if TYPE_CHECKING:
    from synth.files.tables.response import Response


def _reflected(rig: Rig, omega: Array, drive: Array) -> Array:
    return reflection_from(rig.plant.at(omega), drive)


def _result(rig: Rig, omega: Array, drive: Array, worst: tuple[float, float], rms: float) -> ReflectionResult:
    at = rig.plant.at(omega)
    reflected = reflection_from(at, drive)
    return ReflectionResult(
        omega=omega,
        real=reflected.real,
        imag=reflected.imag,
        magnitude=np.abs(reflected),
        phase=np.angle(reflected),
        stroke=np.abs(at.still_reading * drive / (1 - drive * at.radiation)) * rig.plant.reach,
        worst_in_band=worst[1],
        worst_omega=worst[0],
        rms_in_band=rms,
        stable=None,
    )


def _worst_case(rig: Rig, omega: Array, errors: Errors) -> WorstCase:
    corners = {deviation: deviation.applied(rig.loop) for deviation in errors.deviations()}
    worst = {deviation: worst_reflection(loop, *rig.edges)[1] for deviation, loop in corners.items()}
    return WorstCase(
        errors=ErrorSizes(**asdict(errors)),
        magnitude=np.max([np.abs(loop.reflection(omega)) for loop in corners.values()], axis=0),
        worst_in_band=max(worst.values()),
        worst_at=Corner(**asdict(max(worst, key=worst.__getitem__))),
        unstable_at=next((Corner(**asdict(each)) for each, loop in corners.items() if first_fault(loop)), None),
    )


def _from_measured(rig: Rig, response: "Response", omega: Array) -> ReflectionResult:
    """Milgram's TOTEX. Nothing is extrapolated: the figures cover what the table covers."""
    first, last = response.omega[0] * (1 - 1e-9), response.omega[-1] * (1 + 1e-9)
    band = rig.edges
    low, high = max(band[0], first), min(band[1], last)
    covered = omega[(omega >= first) & (omega <= last)]
    if low >= high or not len(covered):
        raise InputError(
            f"the measured table spans {first:.4g} to {last:.4g} rad/s, outside the band or --range; "
            "check its frequency unit"
        )
    fine = np.union1d(np.linspace(low, high, 600), response.omega[(response.omega > low) & (response.omega < high)])
    size = np.abs(_reflected(rig, fine, response.interpolated(fine)))
    warnings = [
        *response.warnings,
        "a measured band cannot show stability; fit the table with synth fit, and judge that filter",
    ]
    if (low, high) != band or len(covered) < len(omega):
        warnings.append(
            f"the measured table spans only {first:.4g} to {last:.4g} rad/s; frequencies outside that are left out"
        )
    rms = np.sqrt(np.trapezoid(size**2, fine) / (high - low))
    result = _result(rig, covered, response.interpolated(covered), (fine[size.argmax()], size.max()), rms)
    result.measured, result.warnings = response.understood, warnings
    return result


def _from_filter(rig: Rig, omega: Array, errors: Errors) -> ReflectionResult:
    loop = rig.loop
    errors.check(loop.plant)
    fault = first_fault(loop)
    result = _result(
        rig, omega, loop.drive(1j * omega), worst_reflection(loop, *rig.edges), rms_reflection(loop, *rig.edges)
    )
    result.stable = fault is None
    if fault:
        result.warnings.append(
            f"{fault_text(fault)}. These figures mean nothing until it is stable; see synth stability"
        )
    if errors:
        result.worst_case = _worst_case(rig, omega, errors)
        if (at := result.worst_case.unstable_at) and not fault:
            result.warnings.append(
                f"the loop is unstable within the stated errors, at {at.gain:g} times the gain, "
                f"{at.delay:+g} s of delay and {at.depth:+g} of depth, so the worst case means nothing"
            )
    return result


def _at_harmonic(rig: Rig, response: "Response | None", omega: Array) -> Array:
    """|R| at twice each frequency; 0 where a measured table does not reach."""
    if response is None:
        return np.abs(rig.loop.reflection(2 * omega))
    return np.abs(_reflected(rig, 2 * omega, response.interpolated(2 * omega))) * (2 * omega <= response.omega[-1])


def _large_wave_warnings(rig: Rig, response: "Response | None", omega: Array, amplitude: float) -> list[str]:
    require_range("--amplitude", amplitude, 0, 1e5)
    omega = np.linspace(omega[0], omega[-1], 400)
    doubled = _at_harmonic(rig, response, omega)
    return nonlinear_warnings(rig, omega, amplitude) + harmonic_warnings(rig, omega, amplitude, doubled)


def reflection(
    design: Design,
    *,
    span: tuple[float, float] | None = None,
    points: int | None = None,
    gain_error: float = 0.0,
    delay_error: float = 0.0,
    depth_error: float = 0.0,
    amplitude: float | None = None,
    measured: Readable | None = None,
    columns: str | Sequence[str] | None = None,
    channel: str | int | None = None,
    lag: bool = False,
    decimal: str | None = None,
) -> Design:
    """Add reflection coefficients over the band, or over `span` in the band's unit.

    The errors (± a fraction, seconds, a length) add the worst case among the rigs that they allow. `measured` is
    a table of the response from sensor to paddle as built, which then stands for the filter and the actuator.
    A wave `amplitude` adds warnings where linear theory fails.
    """
    rig = Rig.of(design)
    omega, errors = chosen_points(rig, span, points), Errors(gain_error, delay_error, depth_error)
    if measured is not None and errors:
        raise InputError("--measured does not go with stated errors; fit the table with synth fit to explore those")
    if measured is None and (columns or channel or lag or decimal):
        raise InputError("--columns, --channel, --lag and --decimal describe a table; name it with --measured")
    response = None
    if measured is not None:
        from synth.files.tables.response import read_response  # kept out of every other run's start-up

        response = read_response(measured, columns, channel, lag, decimal)
    with np.errstate(divide="ignore", invalid="ignore"):  # an undamped pole may lie on a band point
        result = _from_measured(rig, response, omega) if response else _from_filter(rig, omega, errors)
        if amplitude is not None:
            result.amplitude = amplitude
            result.warnings += _large_wave_warnings(rig, response, result.omega, amplitude)
    result.warnings[:0] = rig_warnings(rig)
    return with_result(design, result)
