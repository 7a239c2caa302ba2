from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

import numpy as np

from synth.errors import InputError, require_range
from synth.files import model
from synth.files.results import Result, with_result
from synth.files.schema import Design
from synth.files.text import Readable
from synth.loop.loop import Loop, reflection_from
from synth.loop.reflection import rms_reflection, worst_reflection
from synth.loop.stability import first_fault
from synth.loop.uncertainty import Errors
from synth.numerics import Array
from synth.stages.advice import fault_text, rig_warnings
from synth.stages.frequencies import chosen_points
from synth.stages.nonlinear import harmonic_warnings, nonlinear_warnings

if TYPE_CHECKING:
    from synth.files.tables.response import Response


def _columns(design: Design, omega: Array, drive: Array) -> Result:
    flume = model.flume_of(design)
    at = flume.at(omega)
    reflected = reflection_from(at, drive)
    paddle = (at.outgoing + at.incoming) * drive / (1 - drive * at.radiation)
    return {
        "omega": omega,
        "real": reflected.real,
        "imag": reflected.imag,
        "magnitude": np.abs(reflected),
        "phase": np.angle(reflected),
        "stroke": np.abs(paddle) * flume.paddle.reach,
    }


def _worst_case(design: Design, loop: Loop, omega: Array, errors: Errors) -> Result:
    deviations = errors.deviations()
    loops = [deviation.applied(loop) for deviation in deviations]
    worst = [worst_reflection(each, *model.band_edges(design))[1] for each in loops]
    return {
        "errors": asdict(errors),
        "magnitude": np.max([np.abs(each.reflection(omega)) for each in loops], axis=0),
        "worst_in_band": max(worst),
        "worst_at": asdict(deviations[int(np.argmax(worst))]),
        "unstable_at": next((asdict(d) for d, each in zip(deviations, loops) if first_fault(each)), None),
    }


def _from_measured(design: Design, response: "Response", omega: Array) -> Result:
    """Milgram's TOTEX. Nothing is extrapolated: the figures cover what the table covers."""
    first, last = response.omega[0] * (1 - 1e-9), response.omega[-1] * (1 + 1e-9)
    band = model.band_edges(design)
    low, high = max(band[0], first), min(band[1], last)
    covered = omega[(omega >= first) & (omega <= last)]
    if low >= high or not len(covered):
        raise InputError(
            f"the measured table spans {first:.4g} to {last:.4g} rad/s, outside the band or --range; "
            "check its frequency unit"
        )
    fine = np.union1d(np.linspace(low, high, 600), response.omega[(response.omega > low) & (response.omega < high)])
    size = _columns(design, fine, response.interpolated(fine))["magnitude"]
    warnings = [
        *response.warnings,
        "a measured band cannot show stability; fit the table with synth fit, and judge that filter",
    ]
    if (low, high) != band or len(covered) < len(omega):
        warnings.append(
            f"the measured table spans only {first:.4g} to {last:.4g} rad/s; frequencies outside that are left out"
        )
    return _columns(design, covered, response.interpolated(covered)) | {
        "worst_in_band": size.max(),
        "worst_omega": fine[size.argmax()],
        "rms_in_band": np.sqrt(np.trapezoid(size**2, fine) / (high - low)),
        "stable": None,
        "measured": response.understood,
        "warnings": warnings,
    }


def _from_filter(design: Design, omega: Array, errors: Errors) -> Result:
    loop, (low, high) = model.loop_of(design), model.band_edges(design)
    errors.check(loop.flume)
    fault = first_fault(loop)
    where, worst = worst_reflection(loop, low, high)
    result: Result = _columns(design, omega, loop.drive(1j * omega)) | {
        "worst_in_band": worst,
        "worst_omega": where,
        "rms_in_band": rms_reflection(loop, low, high),
        "stable": fault is None,
    }
    warnings = (
        [f"{fault_text(fault)}. These figures mean nothing until it is stable; see synth stability"] if fault else []
    )
    if errors:
        result["worst_case"] = _worst_case(design, loop, omega, errors)
        if (at := result["worst_case"]["unstable_at"]) and not fault:
            warnings.append(
                f"the loop is unstable within the stated errors, at {at['gain']:g} times the gain, "
                f"{at['delay']:+g} s of delay and {at['depth']:+g} of depth, so the worst case means nothing"
            )
    return result | {"warnings": warnings}


def _at_harmonic(design: Design, response: "Response | None", omega: Array) -> Array:
    """|R| at twice each frequency; 0 where a measured table does not reach."""
    if response is None:
        return np.abs(model.loop_of(design).reflection(2 * omega))
    return _columns(design, 2 * omega, response.interpolated(2 * omega))["magnitude"] * (
        2 * omega <= response.omega[-1]
    )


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
    omega, errors = chosen_points(design, span, points), Errors(gain_error, delay_error, depth_error)
    if measured is not None and errors:
        raise InputError("--measured does not go with stated errors; fit the table with synth fit to explore those")
    if measured is None and (columns or channel or lag or decimal):
        raise InputError("--columns, --channel, --lag and --decimal describe a table; name it with --measured")
    response = None
    if measured is not None:
        from synth.files.tables.response import read_response  # kept out of every other run's start-up

        response = read_response(measured, columns, channel, lag, decimal)
    with np.errstate(divide="ignore", invalid="ignore"):  # an undamped pole may lie on a band point
        result = _from_measured(design, response, omega) if response else _from_filter(design, omega, errors)
        if amplitude is not None:
            require_range("--amplitude", amplitude, 0, 1e5)
            span_omega = np.linspace(result["omega"][0], result["omega"][-1], 400)
            result["amplitude"] = amplitude
            result["warnings"] += nonlinear_warnings(design, span_omega, amplitude)
            result["warnings"] += harmonic_warnings(
                design, span_omega, amplitude, _at_harmonic(design, response, span_omega)
            )
    return with_result(design, "reflection", result | {"warnings": rig_warnings(design) + result["warnings"]})
