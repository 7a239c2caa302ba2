from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

import numpy as np

from synth.errors import InputError, require_range
from synth.files.results import with_result
from synth.files.rig import Rig
from synth.files.schema import Design
from synth.files.text import Readable
from synth.files.wiring import wiring_keys
from synth.loop.loop import reflection_from
from synth.loop.reflection import rms_reflection, worst_reflection
from synth.loop.uncertainty import Errors
from synth.loop.verdict.stability import first_fault, unstable_corner
from synth.numerics import Array
from synth.results.parts import ErrorSizes
from synth.results.reflection import Harmonic, ReflectionResult, WorstCase
from synth.stages.advice import fault_text, rig_warnings
from synth.stages.frequencies import chosen_points
from synth.stages.nonlinear import harmonic_warnings, nonlinear_warnings
from synth.stages.stability import with_options_and_verdict
from synth.stages.steep_waves import harmonic_warning, shed_harmonic
from synth.stages.wishes import corner_of, error_keys, missed_goal, outside_band, sea_of, unstable_text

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
        worst_at=corner_of(max(worst, key=worst.__getitem__)),
        unstable_at=corner_of(unstable) if (unstable := unstable_corner(rig.loop, errors, (0, -1, 1))) else None,
    )


def _wiring_hint(rig: Rig, omega: Array, drive: Array) -> list[str]:
    """Return hints for a chain that has the ideal's shape but not its sign or its size, as wrong wiring leaves it."""
    ratio = drive / rig.plant.at(omega).ideal
    size = float(np.median(np.abs(ratio)))
    turn = float(np.median(np.abs(np.angle(ratio))))
    hints = [f"is {size:.3g} times the ideal response; if it is in volts, give --sensor-scale and --drive-scale"]
    hints = [] if 0.6 < size < 1.6 else hints
    if turn > 2.2:
        hints.append("has the opposite sign; if its output counts toward the water, give --invert")
    return [f"as the design is wired, the measured chain {hint}" for hint in hints]


def _coarse_warning(rig: Rig, response: "Response", omega: Array, size: Array) -> list[str]:
    """Return a warning if the rows are too far apart.

    Reflection is a small difference, so interpolation can make it.
    """
    rows = np.unique(response.omega)
    inside = rows[(rows >= omega[0]) & (rows <= omega[-1])]
    if len(rows) > 3:
        from scipy.interpolate import CubicSpline

        curved = CubicSpline(rows, response.interpolated(rows))(omega)
        doubt = np.abs(_reflected(rig, omega, curved) - _reflected(rig, omega, response.interpolated(omega))).max()
    else:
        doubt = np.inf
    at_rows = np.abs(_reflected(rig, inside, response.interpolated(inside))).max(initial=0)
    if doubt < 0.005 + 0.1 * size.max() and size.max() < 1.3 * at_rows + 0.005:
        return []
    own = f"; at its own {len(inside)} rows in the band the worst is {at_rows:.3g}" if len(inside) else ""
    return [
        f"the table's rows are too far apart to interpolate, so the worst of {size.max():.3g} may be an artefact{own}. "
        "Measure more frequencies in the band"
    ]


def _from_measured(rig: Rig, response: "Response", omega: Array) -> ReflectionResult:
    """Return the reflection of a measured response, as Milgram's TOTEX does. Nothing is extrapolated."""
    first = response.omega[0] * (1 - 1e-9)
    last = response.omega[-1] * (1 + 1e-9)
    band = rig.edges
    low = max(band[0], first)
    high = min(band[1], last)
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
    result = _result(rig, covered, response.interpolated(covered), (fine[size.argmax()], size.max()), rms)
    result.measured = response.understood
    result.warnings = warnings
    return result


def _from_filter(rig: Rig, omega: Array) -> ReflectionResult:
    loop = rig.loop
    errors = rig.errors
    fault = first_fault(loop)
    result = _result(
        rig, omega, loop.drive(1j * omega), worst_reflection(loop, *rig.edges), rms_reflection(loop, *rig.edges)
    )
    result.stable = fault is None
    result.outside = outside_band(rig, loop)
    result.warnings = missed_goal(rig, loop)
    if sea := sea_of(rig):
        result.sea = sea.reflection(loop)
    if fault:
        result.warnings.append(
            f"{fault_text(fault)}. These figures mean nothing until it is stable; see synth stability"
        )
    if errors:
        result.worst_case = _worst_case(rig, omega, errors)
        if (at := result.worst_case.unstable_at) and not fault:
            result.warnings.append(f"{unstable_text(rig, at)}, so the worst case means nothing")
    return result


def _drive_at_double(rig: Rig, response: "Response | None", omega: Array) -> Array:
    """Return H·A at twice each frequency; 0, as for a wall, where a measured table does not reach."""
    if response is None:
        return rig.loop.drive(2j * omega)
    return response.interpolated(2 * omega) * (2 * omega <= response.omega[-1])


def _add_large_waves(rig: Rig, response: "Response | None", result: ReflectionResult, amplitude: float) -> None:
    require_range("--amplitude", amplitude, 0, 1e5)
    fine = np.linspace(result.omega[0], result.omega[-1], 400)
    omega = np.append(fine, result.omega)
    drive = _drive_at_double(rig, response, omega)
    shed = shed_harmonic(rig, omega, amplitude, drive)
    result.amplitude = amplitude
    result.warnings += nonlinear_warnings(rig, fine, amplitude)
    if shed is None:
        result.warnings.append(
            "the second harmonic that steep waves shed is computed only for a flat floor, with a paddle that has no "
            "foot short of it, and for kh under 300"
        )
    else:
        where = float(omega[shed.argmax()])
        worst = float(shed.max())
        result.harmonic = Harmonic(shed[len(fine) :], worst, where)
        result.warnings += harmonic_warning(rig, where, amplitude, worst, float(result.magnitude.max()))
        if response and 2 * fine[-1] > response.omega[-1]:
            result.warnings.append("the measured table ends below some harmonics, where the paddle is taken as still")
    doubled = np.abs(_reflected(rig, 2 * fine, drive[: len(fine)]))
    result.warnings += harmonic_warnings(rig, fine, amplitude, doubled, None if shed is None else shed[: len(fine)])


def reflection(
    design: Design,
    *,
    span: tuple[float, float] | None = None,
    points: int | None = None,
    gain_error: float | None = None,
    delay_error: float | None = None,
    depth_error: float | None = None,
    amplitude: float | None = None,
    measured: Readable | None = None,
    columns: str | Sequence[str] | None = None,
    channel: str | int | None = None,
    lag: bool = False,
    decimal: str | None = None,
    invert: bool | None = None,
    sensor_scale: float | str | None = None,
    drive_scale: float | str | None = None,
) -> Design:
    """Compute the reflection and the paddle's stroke at each frequency.

    Args:
        design: A design with a rig and a filter.
        span: The frequencies to cover in place of the band, in the band's unit.
        points: How many frequencies.
        gain_error: The doubt about the gain, as a fraction; it sets errors.gain.
        delay_error: The doubt about the delay, in seconds; it sets errors.delay.
        depth_error: The doubt about the water level; it sets errors.depth.
        amplitude: Of the waves; it adds the second harmonic that they shed, and warnings where linear theory fails.
        measured: A table of the response from sensor to paddle as built, to stand for filter and actuator.
        columns: A word for each of the table's columns, such as "hz,db,deg", where its header does not say.
        channel: Which of the table's responses, by number or name.
        lag: The table counts phase lag as positive.
        decimal: "point" or "comma", where the table leaves that in doubt.
        invert: Whether the drive counts motion toward the water as positive; it sets wiring.invert.
        sensor_scale: The signal per unit of the reading, as 20 or "20V/m"; it sets wiring.sensor_scale.
        drive_scale: The signal per unit of the paddle's motion, as "8000steps/m"; it sets wiring.drive_scale.

    Returns:
        The design, with the columns and the worst value in `results["reflection"]`.

    Example:
        >>> round(synth.reflection(synth.example("simple-final")).results["reflection"]["worst_in_band"], 1)
        0.1
    """
    errors = error_keys(gain_error, delay_error, depth_error)
    wiring = wiring_keys(invert, sensor_scale, drive_scale)
    if measured is not None and any(errors.values()):
        raise InputError("--measured does not go with stated errors; fit the table with synth fit to explore those")
    if measured is None and (columns or channel or lag or decimal or any(wiring.values())):
        raise InputError(
            "--columns, --channel, --lag, --decimal, --invert and the scales describe a table; name it with --measured"
        )
    design, notices = with_options_and_verdict(design, errors | wiring)
    rig = Rig.of(design)
    omega = chosen_points(rig, span, points)
    response = None
    if measured is not None:
        from synth.files.tables.response import read_response  # kept out of every other run's start-up

        response = read_response(measured, columns, channel, lag, decimal)
        # The table starts at the controller's input, which the water reaches through the sensor's own delay.
        before = np.exp(-1j * response.omega * rig.actuator.sensor_delay) / rig.wiring.factor
        response = replace(response, value=response.value * before)
    with np.errstate(divide="ignore", invalid="ignore"):  # an undamped pole may lie on a band point
        result = _from_measured(rig, response, omega) if response else _from_filter(rig, omega)
        if amplitude is not None:
            _add_large_waves(rig, response, result, amplitude)
    result.warnings[:0] = notices + rig_warnings(rig)
    return with_result(design, result)
