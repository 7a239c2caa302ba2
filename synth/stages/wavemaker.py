from collections.abc import Sequence

import numpy as np

from synth.errors import InputError, require_range
from synth.files import model
from synth.files.results import Result, with_result
from synth.files.schema import Design
from synth.numerics import Array
from synth.stages.frequencies import chosen_points
from synth.stages.nonlinear import nonlinear_warnings
from synth.water import second_order
from synth.water.flume import Flume
from synth.water.wavemaker import breaking_height, clear_distance, load_per_motion, surface

MOST_POINTS = 2000
_MOST_DISTANCES = 500
_LOCAL_LISTED = 9


def _second_order(flume: Flume, omega: Array, k: Array) -> tuple[Result, list[str]]:
    water, paddle = flume.water, flume.paddle
    harmonic = second_order.second_harmonic(water, paddle, omega)
    warnings = []
    if paddle.has_jump(water.depth):
        warnings.append(
            "the paddle's profile has a jump, at whose corner the second-order series does not converge, so the free "
            "harmonic and its correction are not given. A piston to the floor, or a profile that tapers to 0, has them"
        )
    elif np.isnan(harmonic.free).any():
        warnings.append(f"the free harmonic is not given where kh passes {second_order.DEEPEST:g}; narrow --range")
    return {
        "bound_second_harmonic": second_order.bound_harmonic(water, k),
        "free_second_harmonic": np.abs(harmonic.free),
        "second_harmonic_correction": np.abs(harmonic.correction),
        "correction_phase_making": np.angle(harmonic.correction),
        "correction_phase_absorbing": -np.angle(harmonic.correction),
        "return_current": second_order.return_current(water, k),
    }, warnings


def wavemaker(
    design: Design,
    *,
    height: float | None = None,
    stroke: float | None = None,
    distances: Sequence[float] | None = None,
    span: tuple[float, float] | None = None,
    points: int | None = None,
) -> Design:
    """Add the paddle's own hydrodynamics over the band, or over `span` in the band's unit.

    `height` (crest to trough) adds the stroke, load and power that such waves take; `stroke` (end to end, at the
    waterline) adds the largest wave. The surface near the paddle is given at `distances`.
    """
    flume, omega = model.flume_of(design), chosen_points(design, span, points)
    water, paddle = flume.water, flume.paddle
    if len(omega) > MOST_POINTS:
        raise InputError(
            f"the band has {len(omega)} points; the limit for this command is {MOST_POINTS}, so give --points"
        )
    for option, value in (("--height", height), ("--stroke", stroke)):
        require_range(option, value, 1e-9, 1e5)
    places = (
        water.depth * np.array([0, 0.05, 0.1, 0.25, 0.5, 1, 2]) if distances is None else np.array(distances, float)
    )
    require_range("the count of --distances", len(places), 1, _MOST_DISTANCES)
    for place in places:
        require_range("--distances", place, 0, 1e4)

    k = water.wavenumber(omega)
    wave, load = flume.wave_per_motion(omega), load_per_motion(flume, omega)
    arm = abs(paddle.at_waterline) or paddle.reach
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):  # a submerged paddle makes no short waves
        whole, local = surface(flume, omega, places)
        second, warnings = _second_order(flume, omega, k)
        result = {
            "omega": omega,
            "wavenumber": k,
            "local_wavenumbers": np.abs(water.local_modes(omega, _LOCAL_LISTED).k),
            "wavelength": 2 * np.pi / k,
            "phase_speed": omega / k,
            "group_speed": water.group_speed(k),
            "height_over_stroke": wave / arm,
            "added_mass": load.real / omega**2,
            "damping": -load.imag / omega,
            "breaking_height": breaking_height(water, k),
            "clear_distance": clear_distance(flume, omega),
            "surface": {"distance": places, "amplitude": np.abs(whole).T, "phase": np.angle(whole).T, "local": local.T},
            **second,
        }
        if height is not None:
            motion = height / 2 / wave
            result |= {
                "height": height,
                "stroke": 2 * motion * arm,
                "load": np.abs(load) * motion,
                "power": -load.imag * omega * motion**2 / 2,
            }
            warnings += nonlinear_warnings(design, omega, height / 2)
    if stroke is not None:
        result |= {"stroke_limit": stroke, "largest_height": np.minimum(stroke * wave / arm, breaking_height(water, k))}
    if not paddle.at_waterline:
        warnings.append("the paddle does not move at the waterline, so stroke is taken where it moves most")
    return with_result(design, "wavemaker", result | {"warnings": warnings})
