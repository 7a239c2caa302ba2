"""Say which limits and targets a design misses, and what would help."""

from synth.assess.goal import missed_caps
from synth.assess.stability_result import StabilityResult
from synth.common.advice import modes_warning, rig_warnings, thin_margin_warnings
from synth.common.remedies import POOR, remedies
from synth.common.specification import BOUND_BESIDE_SEA
from synth.loop.synthesis.audit import poles_outside
from synth.loop.synthesis.family import MAX_ORDER
from synth.loop.synthesis.polish import Optimum
from synth.loop.synthesis.specification import Specification
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.stages.design.result import DesignResult

MAX_ORDER_FOR_TARGET = 16
LIMIT_NAMES = {
    "margin": "the margin (--margin)",
    "round_trip": "the round-trip gain (--round-trip)",
    "travel": "the travel (--travel)",
    "slowest_pole": "the slowest pole (--pole-limit)",
    "fastest_pole": "the fastest pole (--fastest-pole, actuator.rate)",
    "damping": "the least damping of a pole",
    "cap": "the caps (--seiche, --cap)",
    "preference": "the bound on the band beside the sea",
    "room": "the gain and delay margins (--gain-error, --delay-error, --full-gain-only)",
    "high_gain": "the loop gain far above the band",
    "noise": "the sensor's noise in the drive (sensor.noise, sensor.rate, actuator.speed, actuator.acceleration)",
    "stability": "the loop's stability",
    "closed_tank": "the closed tank's stability",
}


def broken_limits(rig: Rig, spec: Specification, optimum: Optimum, order: int) -> list[str]:
    broken = sorted(optimum.audit.broken - {"cap"})
    problems = [f"no filter was found that keeps to {LIMIT_NAMES[name]}" for name in broken]
    if "cap" in optimum.audit.broken:
        missed = next((text for loop in spec.loops(rig.filter) for text in missed_caps(rig, loop)), "it misses a cap")
        remedy = "loosen the cap" + (f", or try --order {MAX_ORDER}" if order < MAX_ORDER else "")
        problems.append(f"no safe filter of up to {order} poles was found that keeps the caps: {missed}; {remedy}")
    return problems + [
        f"a pole of filter.fixed breaks the limit on {LIMIT_NAMES[name]}; move it, or widen that limit"
        for name in sorted(poles_outside(spec, rig.fixed.poles))
    ]


def _advice(design: Design, rig: Rig, result: DesignResult, order: int, reached: float) -> str:
    helps = remedies(design, rig, order, reached)
    # More poles are advised only if they could take off at least three tenths.
    if result.limit and result.limit < 0.7 * reached and order < MAX_ORDER_FOR_TARGET:
        helps.append(f"more poles (--order {MAX_ORDER_FOR_TARGET}) lead toward {result.limit:.2g}")
    binds = " and ".join(LIMIT_NAMES[name] for name in result.binding[:2]) or "only the order"
    tried = "; ".join(helps) or "no one small change; narrow the band much more, or use another sensor"
    return f"What binds is {binds}. What would help, before any trade: {tried}"


def add_findings(
    design: Design, rig: Rig, result: DesignResult, verdict: StabilityResult, order: int, reached: float
) -> None:
    """Add what the result's figures call for to its problems and warnings. `reached` is for waves head on."""
    target = result.target
    margins = (verdict.closed_tank or verdict).margins
    if target is not None and reached > target:
        result.problems.append(
            f"the best safe filter of up to {order} poles reflects {reached:.3g}, "
            f"over the target of {target:g}. {_advice(design, rig, result, order, reached)}"
        )
    elif target is None and reached > POOR:
        poor = (
            f"the best safe filter found still reflects {reached:.3g}. {_advice(design, rig, result, order, reached)}"
        )
        # A filter that leaves over 0.95 is hardly better than a wall, which is a failure and not a warning.
        (result.problems if reached > 0.95 else result.warnings).append(poor)
    if margins and margins.gain_down and not rig.goal.full_gain_only:
        result.problems.append(f"no filter was found that keeps to {LIMIT_NAMES['room']}")
    if rig.goal.full_gain_only and not (margins and margins.gain_down):
        result.warnings.append(
            "with --full-gain-only, the loop may be unstable at low gain on a rig that differs a little"
        )
    if result.goal == "energy" and (result.worst_in_band or 0) > 1.1 * BOUND_BESIDE_SEA:
        result.warnings.append(
            f"away from the sea's peak, the band reflects up to {result.worst_in_band:.2g}; raise --order, or hold "
            "it down with --cap"
        )
    result.warnings += thin_margin_warnings(rig, margins) + rig_warnings(rig) + modes_warning(rig, "the design")
