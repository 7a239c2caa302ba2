from dataclasses import asdict

import numpy as np

from synth.files import model
from synth.files.results import Result, with_result
from synth.files.schema import Design
from synth.loop.loop import Loop, reflection_from
from synth.loop.reflection import rms_reflection, worst_reflection
from synth.loop.stability import first_fault
from synth.loop.uncertainty import Errors
from synth.numerics import Array
from synth.stages.advice import fault_text, rig_warnings
from synth.stages.frequencies import chosen_points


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


def reflection(
    design: Design,
    *,
    span: tuple[float, float] | None = None,
    points: int | None = None,
    gain_error: float = 0.0,
    delay_error: float = 0.0,
    depth_error: float = 0.0,
) -> Design:
    """Add reflection coefficients over the band, or over `span` in the band's unit.

    The errors (± a fraction, seconds, a length) add the worst case among the rigs that they allow.
    """
    loop, (low, high) = model.loop_of(design), model.band_edges(design)
    errors = Errors(gain_error, delay_error, depth_error)
    errors.check(loop)
    omega = chosen_points(design, span, points)
    fault = first_fault(loop)
    with np.errstate(divide="ignore", invalid="ignore"):  # an undamped pole may lie on a band point
        where, worst = worst_reflection(loop, low, high)
        result = _columns(design, omega, loop.drive(1j * omega)) | {
            "worst_in_band": worst,
            "worst_omega": where,
            "rms_in_band": rms_reflection(loop, low, high),
            "stable": fault is None,
        }
    warnings = rig_warnings(design)
    if fault:
        warnings.append(f"{fault_text(fault)}. These figures mean nothing until it is stable; see synth stability")
    if errors:
        result["worst_case"] = _worst_case(design, loop, omega, errors)
        if (at := result["worst_case"]["unstable_at"]) and not fault:
            warnings.append(
                f"the loop is unstable within the stated errors, at {at['gain']:g} times the gain, "
                f"{at['delay']:+g} s of delay and {at['depth']:+g} of depth, so the worst case means nothing"
            )
    return with_result(design, "reflection", result | {"warnings": warnings})
