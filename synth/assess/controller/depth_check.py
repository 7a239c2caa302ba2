"""Check each filter of a table at all the depths that it serves, and say which depths to add if one fails."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import msgspec
import numpy as np

from synth.assess.controller.as_run import rigs_as_run
from synth.assess.controller.depths import NOISE_SLACK, OVERLAP
from synth.assess.controller.report import DepthRow, ExportReport
from synth.assess.verdict import tightest
from synth.common.advice import verdict_text
from synth.controller.settings import Matrix
from synth.errors import InputError
from synth.filters.rational import Rational
from synth.loop.loop import Loop
from synth.loop.reflection import worst_reflection
from synth.loop.stability.verdict import failed_verdict
from synth.loop.uncertainty import Deviation
from synth.model.rig import Rig
from synth.progress import tracked

_CHECKED_EVERY = 0.005  # of the depth
_PARTS_TRIED = (2, 3, 5, 8)  # into which a step between two depths may be cut


@dataclass(frozen=True)
class _Entry:
    """An entry is one filter of the table, as it will run. Levels are given as the rise over its own depth."""

    rig: Rig
    running: Rational
    report: ExportReport  # at its own depth
    low: float
    high: float

    @property
    def depth(self) -> float:
        return self.rig.plant.water.depth

    @property
    def name(self) -> str:
        return f"the filter for {self.depth:g} {self.rig.units.length}"

    @cached_property
    def loops(self) -> tuple[Loop, Loop]:
        continuous, sampled = rigs_as_run(self.rig, [self.running], self.report.rate)
        return continuous.loop, sampled.loop

    @property
    def beyond(self) -> float:
        """Return how far the true level may be from the depth that the controller takes it for."""
        return self.rig.errors.depth + NOISE_SLACK * self.depth

    @cached_property
    def ends(self) -> tuple[float, float]:
        """Return the least and the greatest rise at which this filter may run."""
        lowest = self.low - self.depth - self.beyond
        highest = self.high - self.depth + self.beyond
        if max(-lowest, highest) >= self.rig.plant.level_range:
            halfway = self.depth + max(self.low - self.depth, self.high - self.depth, key=abs) / (1 + 2 * OVERLAP)
            raise InputError(
                f"{self.name} would serve from {self.depth + lowest:.4g} to {self.depth + highest:.4g}, which is too "
                f"far for its paddle or sensor; add a design for the depth {halfway:.4g}"
            )
        return lowest, highest

    def between_ends(self) -> list[float]:
        """Return the other rises to check, the furthest first, since a fault is likeliest there."""
        count = 2 + int((self.ends[1] - self.ends[0]) / (_CHECKED_EVERY * self.depth))
        return sorted(np.linspace(*self.ends, count)[1:-1].tolist(), key=abs, reverse=True)

    def fault_at(self, rise: float, with_errors: bool = True) -> str | None:
        """Return what is wrong at this level, if anything is."""
        errors = replace(self.rig.errors, depth=0.0)
        corners = errors.deviations((-1, 1)) if errors and with_errors else []
        plant = self.loops[0].plant.with_level(rise)  # once, since a shaped end is slow to solve
        for corner in (Deviation(), *corners):
            for loop in self.loops:
                if fault := failed_verdict(corner.applied(replace(loop, plant=plant))):
                    erring = "" if corner == Deviation() else " with the stated errors"
                    return (
                        f"at a depth of {self.depth + rise:.4g} {self.rig.units.length}{erring}, {verdict_text(fault)}"
                    )
        return None

    def worst_served(self, with_errors: bool = False) -> float:
        """Return the worst reflection at its own depth and at the ends of those that it serves."""
        errors = self.rig.errors
        corners = errors.deviations() if with_errors else [Deviation()]
        # An error in the level counts most where it leads further from the filter's own depth.
        slack = errors.depth * with_errors
        rises = (self.low - self.depth - slack, 0.0, self.high - self.depth + slack)
        at_levels = [Deviation(depth=rise).applied(self.loops[1]) for rise in rises]
        loops = [corner.applied(loop) for loop in at_levels for corner in corners if not corner.depth]
        return max(worst_reflection(loop, *self.rig.band_edges)[1] for loop in loops)


Faults = dict[float, str]  # by rise


def _faults_between(entry: _Entry) -> Faults:
    rises = entry.between_ends()
    with_errors = rises[:: max(1, len(rises) // 4)]  # the errors move the verdict little from one level to the next
    for rise in tracked(rises, f"checking {entry.name}"):
        if fault := entry.fault_at(rise, rise in with_errors):
            return {rise: fault}
    return {}


def _depths_to_add(lower: _Entry, upper: _Entry, failures: list[tuple[_Entry, float]]) -> list[float]:
    """Return evenly spaced depths between two, so close that the filters which failed there hold to their new ends."""
    step = upper.depth - lower.depth

    def holds(entry: _Entry, failed_at: float, parts: int) -> bool:
        reach = (0.5 + OVERLAP) * step / parts + entry.beyond
        return reach < abs(failed_at) and not entry.fault_at(np.copysign(reach, failed_at))

    parts = next((count for count in _PARTS_TRIED if all(holds(*failure, count) for failure in failures)), None)
    return np.linspace(lower.depth, upper.depth, parts + 1)[1:-1].tolist() if parts else []


def _remedy(entries: Sequence[_Entry], faults: Sequence[Faults]) -> str:
    added: list[float] = []
    for (lower, of_lower), (upper, of_upper) in pairwise(zip(entries, faults)):
        failures = [(lower, rise) for rise in of_lower if rise > 0] + [(upper, rise) for rise in of_upper if rise < 0]
        if not failures:
            continue
        if not (more := _depths_to_add(lower, upper, failures)):
            added = []
            break
        added += more
    fails_outside = min(faults[0], default=0) < 0 or max(faults[-1], default=0) > 0
    if fails_outside or not added:
        return "more depths will not cure that; run synth design again with a --depth-error, or a larger --trade"
    rig = entries[0].rig
    depths = ", ".join(f"{depth:.4g}" for depth in added)
    levels = ",".join(f"{round(depth - rig.described_depth, 9):.4g}" for depth in added)
    as_levels = f" (tank.level={levels})" if any(other.depth != other.rig.described_depth for other in entries) else ""
    return f"add designs for the depth{'s' if added[1:] else ''} {depths} {rig.units.length}{as_levels}"


def _mismatch(lower: Rig, upper: Rig) -> list[str]:
    """Return a warning if two designs are not one rig at two levels.

    A sweep of tank.depth keeps a flap's hinge_depth, for instance, where a real flap keeps its hinge_height.
    """
    omega = np.geomspace(*upper.band_edges, 12)
    depths = [rig.plant.water.depth for rig in (lower, upper)]
    met = [rig.plant.with_level(sum(depths) / 2 - depth).at(omega).ideal for rig, depth in zip((lower, upper), depths)]
    # Brought to the same level, two designs of one rig have the same ideal response to within 1%.
    if np.abs(met[0] / met[1] - 1).max() < 0.01 and lower.plant.length == upper.plant.length:
        return []
    return [
        f"the designs for {depths[0]:g} and {depths[1]:g} are not one rig at two levels: its paddle, sensor or length "
        "differs. Each filter was checked on its own rig. To change the level of one rig, vary tank.level"
    ]


def _warnings(entries: Sequence[_Entry], rows: Sequence[DepthRow]) -> list[str]:
    warnings = []
    for entry, row in zip(entries, rows):
        for text in entry.report.warnings:
            warnings.append(
                text if all(text in other.report.warnings for other in entries) else f"{entry.name}: {text}"
            )
        if (row.worst_in_band or 0) > 2 * (entry.report.worst_in_band or 0) + 0.05:
            warnings.append(
                f"{entry.name}: it reflects up to {row.worst_in_band:.2g} where it serves; add depths between"
            )
    warnings += next(filter(None, (_mismatch(lower.rig, upper.rig) for lower, upper in pairwise(entries))), [])
    return list(dict.fromkeys(warnings))


def check_table(
    rigs: Sequence[Rig], running: Sequence[Rational], reports: Sequence[ExportReport], served: Matrix
) -> ExportReport:
    """Return one report for the table, from each filter's at its own depth. Its figures are the worst of theirs."""
    entries = [
        _Entry(rig, whole, report, row[0], row[2]) for rig, whole, report, row in zip(rigs, running, reports, served)
    ]
    # The ends come first, so that a table which will be refused is refused soon.
    faults = [
        {rise: fault for rise in entry.ends if (fault := entry.fault_at(rise))} if entry.report.stable else {}
        for entry in tracked(entries, "checking the ends of each filter's depths")
    ]
    is_whole = not any(faults) and all(of_depth.stable for of_depth in reports)
    if is_whole:
        faults = [_faults_between(entry) for entry in entries]
    problems = [f"{entry.name}: {text}" for entry in entries for text in entry.report.problems]
    if failed := [f"{entry.name}: {text}" for entry, of_entry in zip(entries, faults) for text in of_entry.values()]:
        problems.append(f"{failed[0]}; {_remedy(entries, faults)}")
    rows = []
    for entry, of_entry in zip(entries, faults):
        fails = bool(of_entry or entry.report.problems)
        is_stable = is_whole and not fails
        worst = entry.worst_served() if is_stable else None
        rows.append(DepthRow(entry.depth, entry.low, entry.high, is_stable, worst, checked=is_whole or fails))
    worst_report = min(reports, key=lambda report: report.margin or 0)
    table = msgspec.structs.replace(worst_report, depths=rows, warnings=_warnings(entries, rows), problems=problems)
    if problems:  # each filter's figures at its own depth would belie the verdict
        unknown = ("margin", "margins", "worst_in_band", "worst_as_designed", "worst_with_errors")
        return msgspec.structs.replace(table, stable=False, **dict.fromkeys(unknown))
    has_errors = any(rig.errors for rig in rigs)
    return msgspec.structs.replace(
        table,
        margins=tightest([report.margins for report in reports if report.margins]),
        worst_in_band=max(row.worst_in_band or 0 for row in rows),
        worst_as_designed=max(report.worst_as_designed or 0 for report in reports),
        worst_with_errors=max(entry.worst_served(with_errors=True) for entry in entries) if has_errors else None,
    )
