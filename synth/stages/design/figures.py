"""Compute the figures that describe a designed filter."""

from dataclasses import asdict

import numpy as np

from synth.common.goal import outside_band
from synth.loop.calming import slowest_long_mode, slowest_short_mode
from synth.loop.loop import Loop
from synth.loop.reflection import octave_peak, worst_reflection
from synth.loop.stability.verdict import judge
from synth.loop.synthesis.polish import Optimum
from synth.loop.synthesis.search import Search
from synth.loop.synthesis.seiche import PERIODS, height_allowed
from synth.model.result_parts import ErrorSizes
from synth.model.rig import Rig
from synth.stages.design.easing import eased_limits
from synth.stages.design.limit import least_possible
from synth.stages.design.result import Calming, DesignResult, FilterFigures, HeldBack, KeptLimits, KeptMargins


def _calming(loop: Loop, low: float) -> Calming | None:
    if not loop.plant.length:
        return None
    long = slowest_long_mode(loop, low)
    short = slowest_short_mode(judge(loop), low)
    return Calming(long.calming_time if long else None, long.omega if long else None, short.calming_time, short.omega)


def _filter_figures(loop: Loop, reached: float, high: float) -> FilterFigures:
    margins = judge(loop, closed=bool(loop.plant.length)).margins
    return FilterFigures(reached, octave_peak(loop, high), margins.gain_up if margins else None)


def figures(rig: Rig, search: Search, best: Optimum, taken: Optimum) -> DesignResult:
    """Return the figures of the filter that was taken, which is the best one or a more forgiving one."""
    spec = search.spec
    audit = taken.audit
    nominal, untraded = (spec.loops(each.free * spec.fixed)[0] for each in (taken, best))
    limit = least_possible(spec, best.free)
    return DesignResult(
        order=nominal.filter.order,
        worst_in_band=worst_reflection(nominal, *rig.band_edges)[1],
        goal="energy" if spec.spectrum else "worst",
        reached=audit.goal,
        target=rig.goal.target,
        limit=limit if audit.broken else min(limit or np.inf, best.audit.goal),
        margin=audit.margin,
        round_trip=audit.round_trip,
        travel=audit.travel,
        binding=list(best.binding),
        limits=KeptLimits(**asdict(spec.limits)),
        errors=ErrorSizes(**asdict(spec.errors)),
        room=KeptMargins(
            spec.required_margins.least_gain, spec.required_margins.most_gain, spec.required_margins.delay
        ),
        outside=outside_band(rig, nominal),
        untraded=None if taken is best else _filter_figures(untraded, best.audit.goal, rig.band_edges[1]),
        calming=_calming(nominal, rig.band_edges[0]),
        held_back=[HeldBack(*each) for each in eased_limits(search, best)],
    )


def slow_seiche_problems(rig: Rig, result: DesignResult) -> list[str]:
    """Return the problem of a slow sloshing that outlasts what the cap on the seiche stands for."""
    calming = result.calming
    seiche = rig.plant.seiche
    if not (rig.goal.seiche and calming and calming.long_waves and calming.long_omega):
        return []
    left = 0.1 ** (PERIODS * 2 * np.pi / seiche / calming.long_waves)
    if left <= (allowed := height_allowed(rig.goal.seiche)):
        return []
    return [
        f"the tank's sloshing at {rig.frequency_text(calming.long_omega)} keeps {left:.1%} of its height after "
        f"{PERIODS} periods of the seiche, where --seiche {rig.goal.seiche:g} stands for {allowed:.0%}; raise --order"
    ]
