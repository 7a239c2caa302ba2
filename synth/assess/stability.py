"""Build the stored verdict on stability, and renew it for the stages that rely on it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from synth.assess.goal import corner_of, unstable_text
from synth.assess.lateral_modes import basin_warnings, lateral_wavenumbers, row_loops
from synth.assess.stability_result import ClosedTank, Drift, GrowingModes, Scan, StabilityResult
from synth.assess.verdict import Assessment, TankVerdicts, assess
from synth.common.advice import modes_warning, rig_warnings
from synth.files.design_file import with_options
from synth.loop.stability.margins import settling_time, static_offset
from synth.loop.stability.roots import MAX_LISTED
from synth.loop.stability.verdict import unstable_corner
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.model.stored import result_of, with_result
from synth.numerics import Array


def _roots(tank: TankVerdicts) -> tuple[Array, Array]:
    """Return the unstable roots that could be located, mode by mode, and the lateral mode of each."""
    located = [(root, verdict.loop.plant.lateral_number) for verdict in tank.failed for root in verdict.roots]
    roots, numbers = np.array(located[:MAX_LISTED], complex).reshape(-1, 2).T
    return roots, numbers.real


def _pairs(roots: Array) -> Array:
    return np.stack([roots.real, roots.imag], axis=1)


def _closed_tank(rig: Rig, tank: TankVerdicts) -> ClosedTank:
    roots, lateral_numbers = _roots(tank)
    k = rig.plant.water.wavenumber(np.maximum(roots.imag, 1e-9))
    along = np.sqrt(np.maximum(k**2 - lateral_wavenumbers(rig, lateral_numbers) ** 2, 0))
    numbers = np.rint(along * rig.plant.round_trip_length / np.pi).astype(int)
    return ClosedTank(
        stable=not tank.failed,
        verdict=tank.outcome,
        root_count=tank.root_count,
        unstable_roots=_pairs(roots),
        margins=tank.margins,
        growing_modes=GrowingModes(numbers.tolist(), roots.imag, np.log(2) / roots.real),
    )


def _warnings(rig: Rig, assessment: Assessment, drift: Drift) -> list[str]:
    warnings = rig_warnings(rig) + modes_warning(rig, "the verdict")
    if drift.integrates:
        warnings.append(
            "the filter integrates: any sensor offset would walk the paddle to its end stop. "
            "Replace 1/s by s/(s + a)², with a well below the band"
        )
    # Friction in a real tank takes a few percent on a round trip, so a growth of under a tenth is let pass.
    if not assessment.failed_modes and not rig.plant.length and assessment.round_trip[1] > 1.1:
        warnings.append(
            f"the round-trip gain is {assessment.round_trip[1]:.3g} at {rig.frequency_text(assessment.round_trip[0])}; "
            "above 1, waves can grow in a closed tank. Set tank.length and tank.width for the exact verdict"
        )
    return warnings + assessment.warnings + basin_warnings(rig)


def _continuous_and_sampled(rig: Rig) -> Assessment:
    """Return the verdict on the continuous filters, unless a low rate makes them unstable once they are sampled."""
    loops = row_loops(rig)
    continuous = assess(rig, loops, in_full=True)
    if continuous.problems or not (as_run := rig.coarsely_sampled(loops)):
        return continuous
    sampled = assess(rig, as_run, in_full=True)
    sampled.problems = [f"once it is sampled at {rig.actuator.rate:g} Hz, {text}" for text in sampled.problems]
    return sampled if sampled.problems else continuous


def stability_of(rig: Rig, scan: Scan | None = None, independent: bool = False) -> StabilityResult:
    """Return the verdict on all of a rig's loops. The drift is that of its paddles together."""
    assessment = _continuous_and_sampled(rig)
    endless, *closed = assessment.tanks
    offset = static_offset(rig.loop)
    drift = Drift(bool(np.isinf(offset)), offset, None if endless.failed else settling_time(rig.loop))
    result = StabilityResult(
        stable=not endless.failed,
        verdict=endless.outcome,
        root_count=endless.root_count,
        unstable_roots=_pairs(_roots(endless)[0]),
        margins=endless.margins,
        margin=assessment.margin[1],
        margin_omega=assessment.margin[0],
        round_trip=assessment.round_trip[1],
        round_trip_omega=assessment.round_trip[0],
        drift=drift,
        problems=assessment.problems,
        closed_tank=_closed_tank(rig, closed[0]) if closed else None,
        scan=scan,
        basin=assessment.of_basin() if rig.paddles else None,
        warnings=_warnings(rig, assessment, drift),
    )
    if independent:
        alone = assess(rig, row_loops(rig, independent=True))
        result.independent = alone.of_basin()
        result.problems += [f"with independent paddles, {text}" for text in alone.problems]
        result.warnings += [f"with independent paddles, {text}" for text in alone.warnings]
    if not result.problems and (corner := unstable_corner(rig.loops, rig.errors)):
        result.unstable_at = corner_of(corner)
        result.warnings.append(unstable_text(rig, result.unstable_at))
    return result


def with_options_and_verdict(design: Design, options: Mapping[str, Any]) -> tuple[Design, list[str]]:
    """Save a check's options in the design. A stored verdict that they outdate is made again, and so not lost."""
    changed, notices = with_options(design, options)
    if "stability" not in design.results or "stability" in changed.results:
        return changed, notices
    rig = Rig.of(changed)
    # Of these options, only the rate alters Milgram's scan.
    keeps_scan = rig.actuator.rate == Rig.of(design).actuator.rate
    scan = result_of(design, "stability", StabilityResult).scan if keeps_scan else None
    return with_result(changed, stability_of(rig, scan)), notices
