"""A table of filters for one rig at several depths: which serves where, and whether it is safe there."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import msgspec
import numpy as np

from synth.controller.settings import Table
from synth.errors import InputError
from synth.files.model import actuator_of
from synth.files.rig import Rig
from synth.files.schema import Design
from synth.filters.rational import Rational
from synth.loop.reflection import worst_reflection
from synth.loop.uncertainty import Deviation
from synth.loop.verdict.stability import first_fault
from synth.progress import tracked
from synth.results.export import ExportReport, Served
from synth.stages.advice import fault_text
from synth.stages.as_run import loops_as_run

MOST_DEPTHS = 200
_OVERLAP = 0.05  # of the step between depths, so that a level on the boundary does not keep changing the filter
_CHECKED_EVERY = 0.005  # of the depth
_NOISE_SLACK = 0.002  # of the depth, so that a noisy level at the table's end is no fault
_SLACK = 1e-6  # of the depth, for its rounding in the controller


def by_depth(designs: Sequence[Design]) -> list[Rig]:
    """Shallowest first. They must differ in nothing that one controller holds in common."""
    if not 0 < len(designs) <= MOST_DEPTHS:
        raise InputError(f"{len(designs)} designs were given; a controller takes from 1 to the limit of {MOST_DEPTHS}")
    rigs = [Rig.of(each) for each in designs]
    if len(rigs) == 1:
        return rigs
    for rig in rigs:
        if not rig.has_loop:
            raise InputError("each design in a table of depths needs a tank and a filter; make them with synth design")
    shared: dict[str, list[object]] = {
        "units": [rig.units.length for rig in rigs],
        "paddle.type": [(type(design.paddle), rig.units.paddle) for design, rig in zip(designs, rigs)],
        "sensor.type": [(type(design.sensor), rig.units.sensor) for design, rig in zip(designs, rigs)],
        "actuator or sensor.delay": [(actuator_of(design), rig.overload) for design, rig in zip(designs, rigs)],
        "wiring": [rig.wiring for rig in rigs],
    }
    for key, values in shared.items():
        if any(each != values[0] for each in values):
            raise InputError(f"the designs differ in {key}; one controller serves one rig, so vary only the depth")
    rigs.sort(key=lambda rig: rig.plant.water.depth)
    for lower, upper in pairwise(rig.plant.water.depth for rig in rigs):
        if upper < lower * (1 + 100 * _SLACK):
            raise InputError(f"two designs have a depth of {lower:g}; give one design for each depth")
    return rigs


def served_table(rigs: Sequence[Rig]) -> Table:
    """Each filter serves halfway to its neighbours, and the table ends at its first and last depths."""
    if not rigs[0].has_plant:
        return [[0.0, 0.0, 0.0]]
    depths = np.array([rig.plant.water.depth for rig in rigs])
    ends = depths[0] * (1 - _SLACK), depths[-1] * (1 + _SLACK)
    if len(rigs) == 1:  # it was checked as far as errors.depth
        ends = ends[0] - rigs[0].errors.depth, ends[1] + rigs[0].errors.depth
    edges = np.concatenate([ends[:1], (depths[1:] + depths[:-1]) / 2, ends[1:]])
    overlap = np.pad(_OVERLAP * np.diff(depths), 1)
    return np.stack([(edges - overlap)[:-1], edges[:-1], (edges + overlap)[1:]], axis=1).tolist()


def slack(rigs: Sequence[Rig]) -> float:
    """Return how far past the depths that it serves a running filter stays on."""
    return _NOISE_SLACK * rigs[0].plant.water.depth if len(rigs) > 1 else 0.0


def _levels(rig: Rig, low: float, high: float) -> list[Deviation]:
    """The rigs on which a filter is checked. The level may be errors.depth from the depth that it is told."""
    depth, errors = rig.plant.water.depth, rig.errors
    beyond = errors.depth + _NOISE_SLACK * depth
    low, high = low - depth - beyond, high - depth + beyond
    if max(-low, high) >= rig.plant.level_room:
        raise InputError(
            f"the filter for a depth of {depth:g} would serve from {depth + low:.4g} to {depth + high:.4g}, "
            "which is too "
            "far for its paddle or sensor; add designs at the depths between"
        )
    rises = np.linspace(low, high, 2 + int((high - low) / (_CHECKED_EVERY * depth)))
    corners = replace(errors, depth=0.0).deviations((-1, 1)) if errors.gain or errors.delay else []
    few = np.linspace(low, high, min(5, len(rises)))
    return [Deviation(depth=rise) for rise in rises] + [replace(each, depth=rise) for rise in few for each in corners]


def _served(rig: Rig, running: Rational, rate: float | None, low: float, high: float) -> tuple[Served, list[str]]:
    depth, loops, levels, problems = (
        rig.plant.water.depth,
        loops_as_run(rig, running, rate),
        _levels(rig, low, high),
        [],
    )
    levels.sort(key=lambda level: -abs(level.depth))  # a fault is likeliest at the ends
    for level in tracked(levels, f"checking the filter for {depth:g}"):
        if fault := first_fault(level.applied(loops[0])) or first_fault(level.applied(loops[1])):
            where = f"at a depth of {depth + level.depth:.4g} {rig.units.length}"
            where += " with the stated errors" * (level != Deviation(depth=level.depth))
            problems = [f"{where}, {fault_text(fault)}; add designs at the depths between, or state errors.depth"]
            break
    ends = (Deviation(depth=each - depth).applied(loops[1]) for each in (low, depth, high))
    return Served(depth, low, high, not problems, max(worst_reflection(each, *rig.edges)[1] for each in ends)), problems


def _mismatch(lower: Rig, upper: Rig) -> list[str]:
    """A sweep of tank.depth keeps a flap's hinge_depth, for instance, where a real flap keeps its hinge_height."""
    omega, depths = np.geomspace(*upper.edges, 12), [rig.plant.water.depth for rig in (lower, upper)]
    met = [rig.plant.with_level(sum(depths) / 2 - depth).at(omega).ideal for rig, depth in zip((lower, upper), depths)]
    if np.abs(met[0] / met[1] - 1).max() < 0.01 and lower.plant.length == upper.plant.length:
        return []
    return [
        "the designs for {:g} and {:g} are not one rig at two levels: its paddle, sensor or length differs. ".format(
            *depths
        )
        + "Each filter was checked on its own rig"
    ]


def check_table(
    rigs: Sequence[Rig], running: Sequence[Rational], reports: Sequence[ExportReport], served: Table
) -> ExportReport:
    """One report for the table, from each filter's at its own depth. Its figures are the worst of theirs."""
    rows, warnings, problems = [], list[str](), list[str]()
    for rig, each, report, (low, _, high) in zip(rigs, running, reports, served):
        row, faults = _served(rig, each, report.rate, low, high)
        row.stable &= report.stable
        whose = f"the filter for {row.depth:g} {rig.units.length}: "
        warnings += [
            text if all(text in other.warnings for other in reports) else whose + text for text in report.warnings
        ]
        problems += [whose + text for text in report.problems or faults]
        if (row.worst_in_band or 0) > 2 * (report.worst_in_band or 0) + 0.05:
            warnings.append(f"{whose}it reflects up to {row.worst_in_band:.2g} where it serves; add depths between")
        rows.append(row)
    warnings += next(filter(None, (_mismatch(*pair) for pair in pairwise(rigs))), [])
    return msgspec.structs.replace(
        min(reports, key=lambda report: report.margin or 0),
        stable=not problems,
        worst_in_band=max(row.worst_in_band or 0 for row in rows),
        worst_as_designed=max(report.worst_as_designed or 0 for report in reports),
        worst_with_errors=max(report.worst_with_errors or 0 for report in reports) or None,
        depths=rows,
        warnings=list(dict.fromkeys(warnings)),
        problems=problems,
    )
