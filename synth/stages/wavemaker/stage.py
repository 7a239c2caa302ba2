"""Define `synth.wavemaker`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from synth.common.arguments import public_stage
from synth.common.drive_load import load_warnings
from synth.common.frequencies import chosen_points
from synth.common.nonlinear import harmonic_of, nonlinear_warnings
from synth.common.outputs import check_outputs
from synth.common.plausibility import water_warnings
from synth.errors import InputError, require_range
from synth.files.design_file import DesignLike, as_design
from synth.files.records import write_record
from synth.files.text import Output
from synth.model.rig import Rig
from synth.model.rig_units import as_number
from synth.model.schema import Design
from synth.model.stored import with_result
from synth.numerics import Array, Numbers
from synth.stages.wavemaker.capacity import at_depths, capacity, chart_records
from synth.stages.wavemaker.result import Surface, WavemakerResult
from synth.water.flat.flume import Flume
from synth.water.plant import Plant
from synth.water.second_order import regular
from synth.water.wavemaker import breaking_height, clear_distance, load_per_motion, surface

MAX_POINTS = 2000
_MAX_DISTANCES = 500
_LOCAL_LISTED = 9


def _harmonic_warnings(plant: Plant, harmonic: regular.SecondHarmonic) -> list[str]:
    if not isinstance(plant, Flume):
        return ["the free harmonic and its correction are given only for a flat floor with an upright paddle"]
    if plant.paddle.has_jump(plant.water.depth):
        return [
            "the paddle's profile has a jump, at whose corner the second-order series does not converge, so the free "
            "harmonic and its correction are not given. A piston to the floor, or a profile that tapers to 0, has them"
        ]
    if np.isnan(harmonic.free).any():
        return [f"the free harmonic is not given where kh passes {regular.DEEPEST:g}; narrow --range"]
    return []


def _places(depth: float, distances: Sequence[float] | None) -> Array:
    places = depth * np.array([0, 0.05, 0.1, 0.25, 0.5, 1, 2]) if distances is None else np.array(distances, float)
    require_range("the count of --distances", len(places), 1, _MAX_DISTANCES)
    for place in places:
        require_range("--distances", place, 0, 1e4)
    return places


def _at_waterline(rig: Rig) -> float:
    """Return the stroke at the waterline over that where the paddle moves most, which the design's limit binds."""
    return abs(rig.plant.paddle.at_waterline) / rig.plant.lever_arm or 1.0


def _with_stroke(rig: Rig, stroke: float | str | None) -> Rig:
    """Return the rig with this stroke at the waterline in place of its own."""
    if stroke is None:
        return rig
    travel = as_number("--stroke", stroke, "actuator.stroke", rig)
    require_range("--stroke", travel, 1e-9, 1e5)
    limits = rig.actuator.limits._replace(stroke=travel / _at_waterline(rig))
    return replace(rig, actuator=replace(rig.actuator, limits=limits))


def _hydrodynamics(rig: Rig, omega: Array, places: Array, height: float | None) -> WavemakerResult:
    plant = rig.plant
    water = rig.plant.water
    k = water.wavenumber(omega)
    wave = plant.wave_per_motion(omega)
    load = load_per_motion(plant, omega)
    arm = abs(plant.paddle.at_waterline) or plant.lever_arm
    whole, local = surface(plant, omega, places)
    harmonic = harmonic_of(plant, omega)
    largest = capacity(rig, omega)
    stroke = _at_waterline(rig) * rig.actuator.limits.stroke
    result = WavemakerResult(
        omega=omega,
        wavenumber=k,
        local_wavenumbers=np.abs(water.local_modes(omega, _LOCAL_LISTED).k),
        wavelength=2 * np.pi / k,
        phase_speed=omega / k,
        group_speed=water.group_speed(k),
        height_over_stroke=wave / arm,
        added_mass=load.real / omega**2,
        damping=-load.imag / omega,
        breaking_height=breaking_height(water, k),
        clear_distance=clear_distance(plant, omega),
        surface=Surface(places, np.abs(whole).T, np.angle(whole).T, local.T),
        bound_second_harmonic=regular.bound_harmonic(water, k),
        free_second_harmonic=np.abs(harmonic.free),
        second_harmonic_correction=np.abs(harmonic.correction) / plant.efficiency,
        correction_phase_making=np.angle(harmonic.correction),
        correction_phase_absorbing=-np.angle(harmonic.correction),
        return_current=regular.return_current(water, k),
        stroke_limit=stroke if stroke < np.inf else None,
        largest_height=largest.largest_height if rig.has_ratings else None,
        capacity=largest,
        warnings=_harmonic_warnings(plant, harmonic),
    )
    if height is not None:
        motion = height / 2 / wave
        result.height = height
        result.stroke = 2 * motion * arm
        result.load = np.abs(load) * motion
        result.power = -load.imag * omega * motion**2 / 2
        result.drive_load = np.abs(rig.drive_load.making(omega)) * motion if rig.drive_load else None
        result.warnings += nonlinear_warnings(rig, omega, height / 2)
    return result


@public_stage
def wavemaker(
    design: DesignLike,
    *,
    height: float | None = None,
    stroke: float | str | None = None,
    distances: Numbers | None = None,
    span: Numbers | None = None,
    points: int | None = None,
    depths: float | Numbers | None = None,
    csv: Output | None = None,
    plot: Output | None = None,
) -> Design:
    """Compute the largest waves that the drive can make, and the paddle's own hydrodynamics.

    Args:
        design: A design with a rig; it needs no filter.
        height: From crest to trough. It adds the stroke, load and power that such waves take.
        stroke: End to end at the waterline, in place of actuator.stroke for this result.
        distances: From the paddle, at which to give the surface.
        span: The frequencies to cover in place of the band, in the band's unit.
        points: How many frequencies.
        depths: Of the water, at each of which to give the largest wave for the same hardware.
        csv: A file for the largest wave and each limit's own, with a row for each depth and frequency.
        plot: A file for the chart of the largest wave against period.

    Returns:
        The design, with a column for each quantity in `results["wavemaker"]`.

    Example:
        >>> deep = synth.wavemaker(synth.example("piston"), span=(3, 3))
        >>> round(deep.results["wavemaker"]["height_over_stroke"][0], 2)
        2.0
    """
    design = as_design(design)
    check_outputs(plot, csv)
    rig = _with_stroke(Rig.of(design), stroke)
    omega = chosen_points(rig, span, points)
    if len(omega) > MAX_POINTS:
        raise InputError(
            f"the band has {len(omega)} points; the limit for this command is {MAX_POINTS}, so give --points"
        )
    require_range("--height", height, 1e-9, 1e5)
    rigs = at_depths(rig, None if depths is None else np.ravel(depths).tolist())
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):  # a submerged paddle makes no short waves
        result = _hydrodynamics(rig, omega, _places(rig.plant.water.depth, distances), height)
        result.depths = None if depths is None else [capacity(filled, omega) for filled in rigs]
        records = chart_records(rigs, omega)
        if plot is not None:
            from synth.stages.wavemaker.plot import draw_chart

            draw_chart(rig, rigs, omega, height, plot)
    if csv is not None:
        write_record(csv, records)
    if not rig.plant.paddle.at_waterline:
        result.warnings.append("the paddle does not move at the waterline, so stroke is taken where it moves most")
    result.warnings += water_warnings(rig) + load_warnings(rigs[0], omega[-1], None)
    return with_result(design, result, lambda: records)
