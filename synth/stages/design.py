from collections.abc import Sequence
from typing import Any

import numpy as np

from synth.errors import InputError
from synth.files import model, schema
from synth.files.design_file import with_options
from synth.files.results import with_result
from synth.files.rig import Rig
from synth.files.schema import Design
from synth.files.text import Readable
from synth.loop.design.audit import poles_outside
from synth.loop.design.brief import Brief
from synth.loop.design.search import MOST_ORDER, Outcome, Progress, Search
from synth.loop.design.seiche import draining
from synth.loop.design.trade import DEFAULT_TRADE, forgiving
from synth.results.design import DesignResult
from synth.results.stability import StabilityResult
from synth.stages.advice import modes_warning, rig_warnings, thin_room_warnings
from synth.stages.brief import BOUND_BESIDE_SEA, brief_of, no_drift
from synth.stages.design_figures import figures, lingering
from synth.stages.remedies import remedies
from synth.stages.stability import stability_of
from synth.stages.wishes import error_keys, missed_caps, read_sea

DEFAULT_ORDER = 8
MOST_ORDER_FOR_TARGET = 16
_POOR = 0.25
LIMIT_NAMES = {
    "margin": "the margin (--margin)",
    "round_trip": "the round-trip gain (--round-trip)",
    "travel": "the travel (--travel)",
    "slowest_pole": "the slowest pole (--pole-limit)",
    "fastest_pole": "the fastest pole (--fastest-pole, actuator.rate)",
    "damping": "the least damping of a pole",
    "cap": "the caps (--seiche, --cap)",
    "preference": "the bound on the band beside the sea",
    "room": "the room in gain and delay (--gain-error, --delay-error, --full-gain-only)",
    "high_gain": "the loop gain far above the band",
    "noise": "the sensor's noise in the drive (sensor.noise, actuator.speed, actuator.acceleration)",
    "stability": "the loop's stability",
    "closed_tank": "the closed tank's stability",
}


def _order(rig: Rig, brief: Brief) -> int:
    order = rig.goal.order
    if order is None:
        order = DEFAULT_ORDER if rig.goal.target is None else MOST_ORDER_FOR_TARGET
    if not brief.least_order <= order <= MOST_ORDER:
        raise InputError(
            f"--order (goal.order) is {order}; give {brief.least_order} to {MOST_ORDER}: this rig needs "
            f"{brief.least_order} poles for its fixed factors, the zero at s = 0 and a loop that rolls off"
        )
    return order


def _traded(rig: Rig, search: Search, best: Outcome) -> Outcome:
    goal = rig.goal
    share = DEFAULT_TRADE if goal.trade is None else goal.trade
    # A filter that is poor, or that misses what was asked, has nothing to spare.
    has_spare = not best.audit.broken and best.audit.goal < min(_POOR, goal.target or np.inf)
    return (forgiving(search, best, share, goal.target) if share and has_spare else None) or best


def _broken_limits(rig: Rig, brief: Brief, outcome: Outcome, order: int) -> list[str]:
    broken = sorted(outcome.audit.broken - {"cap"})
    problems = [f"no filter was found that keeps to {LIMIT_NAMES[name]}" for name in broken]
    if "cap" in outcome.audit.broken:
        missed = next((text for loop in brief.loops(rig.filter) for text in missed_caps(rig, loop)), "it misses a cap")
        remedy = "loosen the cap" + (f", or try --order {MOST_ORDER}" if order < MOST_ORDER else "")
        problems.append(f"no safe filter of up to {order} poles was found that keeps the caps: {missed}; {remedy}")
    return problems + [
        f"a pole of filter.fixed breaks the limit on {LIMIT_NAMES[name]}; move it, or widen that limit"
        for name in sorted(poles_outside(brief, rig.fixed.poles))
    ]


def _advice(design: Design, rig: Rig, result: DesignResult, order: int) -> str:
    reached = result.reached or 1.0
    helps = remedies(design, rig, order, reached)
    if result.limit and result.limit < 0.7 * reached and order < MOST_ORDER_FOR_TARGET:
        helps.append(f"more poles (--order {MOST_ORDER_FOR_TARGET}) lead toward {result.limit:.2g}")
    binds = " and ".join(LIMIT_NAMES[name] for name in result.binding[:2]) or "only the order"
    tried = "; ".join(helps) or "no one small change; narrow the band much more, or use another sensor"
    return f"What binds is {binds}. What would help, before any trade: {tried}"


def _judge(design: Design, rig: Rig, result: DesignResult, verdict: StabilityResult, order: int) -> None:
    """Add what the result's figures call for to its problems and warnings."""
    reached = result.reached or 0.0
    target = result.target
    room = (verdict.closed_tank or verdict).margins
    if target is not None and reached > target:
        result.problems.append(
            f"the best safe filter of up to {order} poles reflects {reached:.3g}, "
            f"over the target of {target:g}. {_advice(design, rig, result, order)}"
        )
    elif target is None and reached > _POOR:
        poor = f"the best safe filter found still reflects {reached:.3g}. {_advice(design, rig, result, order)}"
        (result.problems if reached > 0.95 else result.warnings).append(poor)
    if room and room.gain_down and not rig.goal.full_gain_only:
        result.problems.append(f"no filter was found that keeps to {LIMIT_NAMES['room']}")
    if rig.goal.full_gain_only and not (room and room.gain_down):
        result.warnings.append(
            "with --full-gain-only, the loop may be unstable at low gain on a rig that differs a little"
        )
    if result.goal == "energy" and (result.worst_in_band or 0) > 1.1 * BOUND_BESIDE_SEA:
        result.warnings.append(
            f"away from the sea's peak, the band reflects up to {result.worst_in_band:.2g}; raise --order, or hold "
            "it down with --cap"
        )
    result.warnings += thin_room_warnings(rig, room) + rig_warnings(rig) + modes_warning(rig, "the design")


def _designed(design: Design, progress: Progress | None) -> tuple[schema.Filter, StabilityResult, DesignResult]:
    rig = Rig.of(design)
    brief = brief_of(rig)
    order = _order(rig, brief)
    search = Search(brief)
    best = search.best(order, rig.goal.target, progress)
    if rig.goal.seiche:
        search, best = draining(search, best, rig.goal.seiche)
    outcome = _traded(rig, search, best)
    if fixed := design.filter.fixed if design.filter else None:
        section = model.filter_section(no_drift(rig) * outcome.free, fixed)
    else:
        section = model.filter_section(outcome.free, schema.Factors(zeros=(0.0,)))
    result = figures(rig, search, best, outcome)
    built = rig.with_filter(section)
    verdict = stability_of(built)
    result.problems = verdict.problems + _broken_limits(built, brief, outcome, order)
    result.problems += [] if result.problems else lingering(built, result)
    _judge(design, built, result, verdict, order)
    return section, verdict, result


def design(
    design: Design,
    *,
    order: int | None = None,
    target: float | None = None,
    seiche: float | None = None,
    cap: Sequence[tuple[float, float, float]] | None = None,
    trade: float | None = None,
    margin: float | None = None,
    round_trip: float | None = None,
    pole_limit: float | None = None,
    fastest_pole: float | None = None,
    travel: float | None = None,
    full_gain_only: bool = False,
    jonswap: float | None = None,
    gamma: float | None = None,
    spectrum: Readable | None = None,
    gain_error: float | None = None,
    delay_error: float | None = None,
    depth_error: float | None = None,
    progress: Progress | None = None,
) -> Design:
    """Find a forgiving filter of little reflection that keeps to the safety limits.

    Each argument is saved in the design's `goal` or `errors`. One that is left out is taken from there, or else has
    its default.

    Args:
        design: A design with a rig. Only the fixed factors of any filter are kept.
        order: The number of poles, 8 by default.
        target: Take the lowest order that reflects no more than this.
        seiche: The most reflection from the tank's slowest sloshing up to the band; it then dies quickly.
        cap: Ranges (from, to, most reflection), in the band's unit.
        trade: The share of extra reflection that may be spent on a forgiving filter, a third by default.
        margin: The least distance of the loop's gain from instability, 0.5 by default.
        round_trip: The most that may be left of a wave after a round trip of the tank.
        pole_limit: The slowest rate at which a pole may die away, in rad/s.
        fastest_pole: In rad/s.
        travel: The most paddle travel, as a multiple of what the band's longest wave needs.
        full_gain_only: Allow a loop that is unstable at low gain.
        jonswap: Minimise what comes back of the whole of a sea of this peak period.
        gamma: JONSWAP's peak enhancement, 3.3 by default.
        spectrum: Likewise, for a table of frequency and spectral density.
        gain_error: The doubt about the gain, as a fraction; it sets errors.gain.
        delay_error: The doubt about the delay, in seconds; it sets errors.delay.
        depth_error: The doubt about the water level; it sets errors.depth.
        progress: Called with each order and its rough reflection, as the search goes on.

    Returns:
        The design with the new filter, its figures in `results["design"]` and its verdict in `results["stability"]`.
        A missed limit or target is listed in `results["design"]["problems"]`.

    Example:
        >>> synth.design(synth.example("piston"), order=6).results["design"]["worst_in_band"] < 0.05
        True
    """
    if jonswap is not None and spectrum is not None:
        raise InputError("give only one of --jonswap and --spectrum")
    goal: dict[str, Any] = {"order": order, "target": target, "seiche": seiche, "cap": cap or None, "margin": margin}
    goal |= {"round_trip": round_trip, "pole_limit": pole_limit, "fastest_pole": fastest_pole, "travel": travel}
    goal |= {"full_gain_only": full_gain_only or None, "jonswap": jonswap, "gamma": gamma, "trade": trade}
    options = {f"goal.{key}": value for key, value in goal.items()}
    options |= error_keys(gain_error, delay_error, depth_error)
    options |= {} if spectrum is None else {"goal.spectrum": read_sea(spectrum)}
    design, notices = with_options(design, options)
    with np.errstate(all="ignore"):  # trial steps may overflow; they are then refused
        section, verdict, result = _designed(design, progress)
    result.warnings += notices
    return with_result(with_result(design, verdict, filter=section), result)
