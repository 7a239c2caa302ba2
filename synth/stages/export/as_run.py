"""Check a filter as it will run: sampled, or built from standard parts, and rounded."""

from dataclasses import replace

import msgspec
import numpy as np

from synth.common.advice import rig_warnings, thin_margin_warnings, verdict_text
from synth.common.goal import corner_of, missed_goal, unstable_text
from synth.common.verdicts import margins_of
from synth.filters import sampled
from synth.filters.rational import Rational
from synth.loop.loop import Loop, with_resonances
from synth.loop.reflection import worst_reflection
from synth.loop.stability.verdict import failed_verdict, judge, unstable_corner
from synth.model.rig import Rig
from synth.stages.export.result import ExportReport


def loops_as_run(rig: Rig, running: Rational, rate: float | None) -> tuple[Loop, Loop]:
    """Return the loop with the filter continuous, and sampled. The hold's delay belongs to the actuator alone."""
    continuous = Loop(rig.plant.converged(), replace(rig.actuator, rate=rate), running)
    return continuous, replace(continuous, filter=sampled.Sampled.of(running, rate)) if rate else continuous


def running_warnings(loops: list[Loop], worst: float, as_designed: float, rate: float | None) -> list[str]:
    """Return warnings of what sampling, rounding or standard parts have cost these loops."""
    warnings = []
    # A fifth more is worth a warning, unless it is under 0.002, which no lab can measure.
    if worst > 1.2 * as_designed + 0.002:
        remedy = (
            "design it with actuator.rate set to this rate, raise the rate or the precision"
            if rate
            else "design it without actuator.rate, or take a finer --series"
        )
        warnings.append(f"as it will run it reflects {worst:.3g}, against {as_designed:.3g} as designed; {remedy}")
    near_nyquist = 1j * np.pi * (rate or 0) * np.linspace(0.5, 1, 200)
    # The verdict leaves out the waves that sampling folds down, which is safe only while the gain there is low.
    if rate and (folded := max(np.abs(loop.gain(near_nyquist)).max() for loop in loops)) > 0.3:
        warnings.append(
            f"the loop gain is still {folded:.2g} near half the rate, where aliasing is not modelled; raise the rate"
        )
    return warnings


def check_in_loop(rig: Rig, running: Rational, report: ExportReport) -> ExportReport:
    """Return the report with the reflection and the stability of the filter as it will run."""
    designed = rig.loop.converged()
    low, high = rig.band_edges
    rate = report.rate
    continuous, loop = loops_as_run(rig, running, rate)
    # The sampled response ends at the Nyquist frequency, so the continuous one answers for what lies above.
    failed = failed_verdict(continuous) or (failed_verdict(loop) if rate else None)
    worst, as_designed = (worst_reflection(each, low, high)[1] for each in (loop, designed))
    warnings = rig_warnings(rig) + running_warnings([loop], worst, as_designed, rate)
    problems = [f"as it will run, {verdict_text(failed)}"] if failed else []
    margins = None
    if not failed:
        margins = margins_of(judge(loop, closed=bool(loop.plant.length)))
        warnings += thin_margin_warnings(rig, margins) + [f"as it will run, {text}" for text in missed_goal(rig, loop)]
        if corner := unstable_corner([loop], rig.errors):
            problems.append(f"as it will run, {unstable_text(rig, corner_of(corner))}")
    corners = [each.applied(loop) for each in rig.errors.deviations()] if rig.errors else []
    return msgspec.structs.replace(
        report,
        stable=not problems,
        margin=judge(loop).margin[1],
        worst_in_band=worst,
        worst_as_designed=as_designed,
        worst_with_errors=max((worst_reflection(each, low, high)[1] for each in corners), default=None),
        margins=margins,
        warnings=warnings,
        problems=problems,
    )


def check_alone(rig: Rig, running: Rational, report: ExportReport) -> ExportReport:
    """Return the report for a design with no tank, and so no loop: of the filter's own poles and response."""
    grid = with_resonances(np.geomspace(*rig.band_edges, 400), rig.filter.poles + running.poles)
    s = 1j * grid
    rate = report.rate
    wanted = rig.filter(s)
    deviation = (
        np.abs((sampled.Sampled.of(running, rate) if rate else running)(s) - wanted).max() / np.abs(wanted).max()
    )
    stable = all(pole.real < 0 for pole in running.poles)
    warnings = ["the design has no tank, so only the filter itself was checked, and no loop"]
    if deviation > 0.02:
        warnings.append(
            f"as it will run, its response is off by up to {deviation:.0%} of its peak; "
            + ("raise the rate or precision" if rate else "take a finer --series, or trim the resistors")
        )
    if delay := rig.actuator.delay:
        warnings.append(f"the design's delay of {delay:.4g} s is not part of the exported filter")
    return msgspec.structs.replace(
        report,
        stable=stable,
        deviation=deviation,
        warnings=warnings,
        problems=[] if stable else ["as it will run, the filter has a pole that does not decay"],
    )
