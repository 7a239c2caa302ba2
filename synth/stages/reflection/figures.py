"""Compute the reflection of a design's own filter, and its worst case."""

from dataclasses import asdict

import numpy as np

from synth.assess.goal import corner_of, missed_goal, outside_band, unstable_text
from synth.assess.lateral_modes import (
    band_loops,
    basin_warnings,
    design_angle,
    reflection_map,
    worst_corner,
    worst_wave,
)
from synth.common.advice import verdict_text
from synth.common.seas import sea_of
from synth.loop.loop import reflection_from
from synth.loop.reflection import rms_reflection
from synth.loop.stability.verdict import failed_verdict, unstable_corner
from synth.loop.uncertainty import Errors
from synth.model.result_parts import ErrorSizes, ObliqueWave
from synth.model.rig import Rig
from synth.numerics import Array
from synth.stages.reflection.result import BasinReflection, ReflectionResult, WorstCase


def reflection_with(rig: Rig, omega: Array, drive: Array) -> Array:
    return reflection_from(rig.plant.at(omega), drive)


def result_for(rig: Rig, omega: Array, drive: Array, worst: tuple[float, float], rms: float) -> ReflectionResult:
    at = rig.plant.at(omega)
    reflected = reflection_from(at, drive)
    return ReflectionResult(
        omega=omega,
        real=reflected.real,
        imag=reflected.imag,
        magnitude=np.abs(reflected),
        phase=np.angle(reflected),
        stroke=np.abs(at.still_reading * drive / (1 - drive * at.radiation)) * rig.plant.lever_arm,
        worst_in_band=worst[1],
        worst_omega=worst[0],
        rms_in_band=rms,
        stable=None,
    )


def _worst_case(rig: Rig, omega: Array, errors: Errors) -> WorstCase:
    corner, worst = worst_corner(rig)
    return WorstCase(
        errors=ErrorSizes(**asdict(errors)),
        magnitude=np.max(
            [np.abs(deviation.applied(rig.loop).reflection(omega)) for deviation in errors.deviations()], axis=0
        ),
        worst_in_band=worst,
        worst_at=corner_of(corner),
        unstable_at=corner_of(unstable) if (unstable := unstable_corner(rig.loops, errors, (0, -1, 1))) else None,
    )


def _by_angle(rig: Rig, omega: Array, worst: ObliqueWave) -> BasinReflection:
    angle, magnitude = reflection_map(rig, omega)
    return BasinReflection(
        most_angle=design_angle(rig),
        angle=angle,
        magnitude=magnitude,
        independent=reflection_map(rig, omega, independent=True)[1],
        worst=worst,
        worst_independent=worst_wave(rig, band_loops(rig, independent=True)),
    )


def from_filter(rig: Rig, omega: Array) -> ReflectionResult:
    """Return the columns of waves that meet the paddle head on, and the worst wave at any angle up to the design's."""
    loop = rig.loop
    errors = rig.errors
    failed = failed_verdict(*rig.judged_loops)
    worst = worst_wave(rig, band_loops(rig))
    result = result_for(
        rig,
        omega,
        loop.as_run.drive(1j * omega),
        (worst.omega, worst.reflection or 0.0),
        rms_reflection(loop, *rig.band_edges),
    )
    result.stable = failed is None
    result.outside = outside_band(rig, loop)
    result.warnings = missed_goal(rig)
    if sea := sea_of(rig):
        result.sea = sea.reflection(loop)
    if failed:
        result.warnings.append(
            f"{verdict_text(failed)}. These figures mean nothing until it is stable; see synth stability"
        )
    if errors:
        result.worst_case = _worst_case(rig, omega, errors)
        if (at := result.worst_case.unstable_at) and not failed:
            result.warnings.append(f"{unstable_text(rig, at)}, so the worst case means nothing")
    result.basin = _by_angle(rig, omega, worst) if rig.paddles else None
    result.warnings += basin_warnings(rig)
    return result
