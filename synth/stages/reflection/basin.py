"""Extend the reflection of a basin's normal waves to every angle."""

import numpy as np

from synth.common.basin import band_loops, basin_warnings, design_angle, reflection_map, worst_wave
from synth.common.goal import corner_of
from synth.model.rig import Rig
from synth.stages.reflection.result import BasinReflection, ReflectionResult


def add_basin(rig: Rig, result: ReflectionResult) -> None:
    """Add the map over frequency and angle. The worst figures then answer for every wave up to the design's angle."""
    angle, coupled = reflection_map(rig, result.omega)
    loops = band_loops(rig)
    worst = worst_wave(rig, loops)
    result.basin = BasinReflection(
        most_angle=design_angle(rig),
        angle=angle,
        magnitude=coupled,
        independent=reflection_map(rig, result.omega, independent=True)[1],
        worst=worst,
        worst_independent=worst_wave(rig, band_loops(rig, independent=True)),
    )
    result.worst_in_band = worst.reflection
    result.worst_omega = worst.omega
    result.warnings += basin_warnings(rig)
    if case := result.worst_case:
        deviations = rig.errors.deviations()
        found = [worst_wave(rig, [each.applied(loop) for loop in loops]).reflection or 0.0 for each in deviations]
        case.worst_in_band = max(found)
        case.worst_at = corner_of(deviations[int(np.argmax(found))])
