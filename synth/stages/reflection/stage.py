"""Define `synth.reflection`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from synth.assess.goal import error_keys
from synth.assess.lateral_modes import require_flume
from synth.assess.stability import with_options_and_verdict
from synth.common.advice import rig_warnings
from synth.common.arguments import public_stage
from synth.common.frequencies import chosen_points
from synth.common.nonlinear import amplitude_of, harmonic_warnings, nonlinear_warnings
from synth.common.plausibility import unseparated_warnings
from synth.common.steep_waves import harmonic_warning, shed_harmonic
from synth.errors import InputError
from synth.files.design_file import DesignLike, as_design
from synth.files.text import Tabular
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.model.stored import with_result
from synth.model.wiring import wiring_keys
from synth.numerics import Array, Numbers
from synth.stages.reflection.figures import from_filter, reflection_with
from synth.stages.reflection.measured import from_measured
from synth.stages.reflection.result import ReflectionResult, ShedHarmonic

if TYPE_CHECKING:
    from synth.files.tables.response import ResponseTable


def _drive_at_double(rig: Rig, response: "ResponseTable | None", omega: Array) -> Array:
    """Return H·A at twice each frequency; 0, as for a wall, where a measured table does not reach."""
    if response is None:
        return rig.loop.as_run.drive(2j * omega)
    return response.interpolated(2 * omega) * (2 * omega <= response.omega[-1])


def _add_large_waves(rig: Rig, response: "ResponseTable | None", result: ReflectionResult, amplitude: float) -> None:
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
        result.harmonic = ShedHarmonic(shed[len(fine) :], worst, where)
        result.warnings += harmonic_warning(rig, where, amplitude, worst, float(result.magnitude.max()))
        if response and 2 * fine[-1] > response.omega[-1]:
            result.warnings.append("the measured table ends below some harmonics, where the paddle is taken as still")
    doubled = np.abs(reflection_with(rig, 2 * fine, drive[: len(fine)]))
    result.warnings += harmonic_warnings(rig, fine, amplitude, doubled, None if shed is None else shed[: len(fine)])


@public_stage
def reflection(
    design: DesignLike,
    *,
    span: Numbers | None = None,
    points: int | None = None,
    gain_error: float | None = None,
    delay_error: float | None = None,
    depth_error: float | None = None,
    height: float | None = None,
    amplitude: float | None = None,
    measured: Tabular | None = None,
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
        height: Of the waves; it adds the second harmonic that they shed, and warnings where linear theory fails.
        amplitude: Half the height, in place of it.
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
    design = as_design(design)
    amplitude = amplitude_of(height, amplitude, 1e5)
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
        require_flume(rig, "--measured", "one measured response cannot stand for the filters of all its modes")
        from synth.files.tables.response import read_response  # kept out of every other run's start-up

        response = read_response(measured, columns, channel, lag, decimal)
        # The table starts at the controller's input, which the water reaches through the sensor's own filter.
        before = rig.actuator.from_water(1j * response.omega) / rig.wiring.factor
        notices += unseparated_warnings(rig, "the sensor's share is missing from these figures")
        response = replace(response, value=response.value * before)
    with np.errstate(divide="ignore", invalid="ignore"):  # an undamped pole may lie on a band point
        result = from_measured(rig, response, omega) if response else from_filter(rig, omega)
        if amplitude is not None:
            _add_large_waves(rig, response, result, amplitude)
    result.warnings[:0] = notices + rig_warnings(rig)
    return with_result(design, result)
