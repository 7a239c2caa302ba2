"""Check a filter as it will run: sampled, or built from standard parts, and rounded."""

from collections.abc import Sequence
from typing import Any

import msgspec
import numpy as np

from synth.assess.controller.notes import conventions
from synth.assess.controller.report import ExportReport
from synth.assess.goal import corner_of, missed_goal, unstable_text
from synth.assess.lateral_modes import band_loops, basin_warnings, design_angle, row_loops, worst_corner, worst_wave
from synth.assess.verdict import Assessment, assess, row_text
from synth.common.advice import rig_warnings, thin_margin_warnings
from synth.errors import InputError, Option, require_range
from synth.filters import sampled
from synth.filters.rational import Rational
from synth.loop.loop import with_resonances
from synth.loop.stability.verdict import unstable_corner
from synth.model.rig import Rig


def export_rate(rig: Rig, format: str, rate: float | None) -> float | None:
    if format == "spice" and rate:
        raise InputError("--rate does not go with ", Option("format", "spice"), ": a circuit is not sampled")
    require_range("--rate", rate, rig.band_edges[1] / np.pi * 1.001 if rig.water else 0.01, 1e9)
    rate = None if format == "spice" else rate or rig.actuator.rate
    if format not in ("zpk", "spice") and not rate:
        raise InputError(
            Option("format", format), " needs the controller's rate in Hz; give --rate, or set actuator.rate"
        )
    return rate


def require_finite(coefficients: Any, precision: str) -> Any:
    if not np.isfinite(coefficients).all():
        raise InputError(
            f"the filter's coefficients do not fit the type {precision} at this rate; rescale it, or use double"
        )
    return coefficients


def wired_filter(rig: Rig, designed: Rational, format: str) -> Rational:
    whole = Rational(rig.wiring.factor) * designed
    if format != "zpk" and (whole.relative_degree < 0 or not whole.gain):
        raise InputError(
            "the filter has more zeros than poles, or a gain of 0, so it cannot be built; only zpk can hold it"
        )
    return whole


def rigs_as_run(rig: Rig, running: Sequence[Rational], rate: float | None) -> tuple[Rig, Rig]:
    """Return the rig with these filters continuous, and sampled. The hold's delay belongs to the actuator alone."""
    continuous = rig.converged().at_rate(rate).with_filters(running)
    as_sampled = [sampled.Sampled.of(whole, rate) if rate else whole for whole in running]
    return continuous, continuous.with_filters(as_sampled)


def _running_warnings(rig: Rig, as_run: Rig, worst: float, as_designed: float) -> list[str]:
    """Return warnings of what another rate, rounding or standard parts have cost."""
    rate = as_run.actuator.rate
    loops = as_run.loops
    warnings = []
    # A fifth more is worth a warning, unless it is under 0.002, which no lab can measure.
    if worst > 1.2 * as_designed + 0.002:
        if not rate:
            remedy = "design it without actuator.rate, or take a finer --series"
        elif rate == rig.actuator.rate:
            remedy = "raise the precision"
        else:
            remedy = "design it with actuator.rate set to this rate, or raise the rate"
        warnings.append(f"as it will run it reflects {worst:.3g}, against {as_designed:.3g} as designed; {remedy}")
    near_nyquist = 1j * np.pi * (rate or 0) * np.linspace(0.5, 1, 200)
    # The verdict leaves out the waves that sampling folds down, which is safe only while the gain there is low.
    if rate and (folded := max(np.abs(loop.gain(near_nyquist)).max() for loop in loops)) > 0.3:
        warnings.append(
            f"the loop gain is still {folded:.2g} near half the rate, where aliasing is not modelled; raise the rate"
        )
    return warnings


def _row_facts(rig: Rig, assessment: Assessment) -> list[tuple[str, str]]:
    if not rig.is_row:
        return []
    row = f"{rig.paddles} paddles and {len(rig.filters)} lateral modes, for waves up to {design_angle(rig):g} degrees"
    return [("row", row), *([("with unequal paddles", row_text(assessment.row))] if assessment.row else [])]


def _check_in_loop(rig: Rig, running: Sequence[Rational], report: ExportReport) -> ExportReport:
    """Return the report with the reflection and the stability of the filters as they will run."""
    rate = report.rate
    as_run = rigs_as_run(rig, running, rate)[1]
    worst, as_designed = (worst_wave(rig, band_loops(built)).reflection or 0.0 for built in (as_run, rig.converged()))
    assessment = assess(as_run, row_loops(as_run))
    problems = assessment.problems
    margins = assessment.margins
    warnings = rig_warnings(rig) + basin_warnings(rig) + assessment.warnings
    warnings += _running_warnings(rig, as_run, worst, as_designed)
    if not problems:
        warnings += thin_margin_warnings(rig, margins) + [f"as it will run, {text}" for text in missed_goal(as_run)]
        if corner := unstable_corner(as_run.loops, rig.errors):
            problems.append(unstable_text(rig, corner_of(corner)))
    return msgspec.structs.replace(
        report,
        stable=not problems,
        margin=assessment.margin[1],
        worst_in_band=worst,
        worst_as_designed=as_designed,
        worst_with_errors=worst_corner(as_run)[1] if rig.errors else None,
        margins=margins,
        guards=_row_facts(rig, assessment),
        warnings=warnings,
        problems=[f"as it will run, {text}" for text in problems],
    )


def _check_alone(rig: Rig, running: Rational, report: ExportReport) -> ExportReport:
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


def report_on(rig: Rig, running: Sequence[Rational], format: str, rate: float | None) -> ExportReport:
    """Return the report on these filters, one for each lateral mode, in the design's own units and signs."""
    report = ExportReport(format=format, rate=rate, delay=rig.actuator.delay)
    report.input, report.output, report.sign = conventions(rig)
    return _check_in_loop(rig, running, report) if rig.water else _check_alone(rig, running[0], report)
