"""Compute the figures that describe a designed filter."""

from dataclasses import asdict

import numpy as np

from synth.files.rig import Rig
from synth.loop.calming import slowest_long_mode, slowest_short_mode
from synth.loop.design.limit import least_possible
from synth.loop.design.relaxing import relaxations
from synth.loop.design.search import Outcome, Search
from synth.loop.design.seiche import PERIODS, height_allowed
from synth.loop.loop import Loop
from synth.loop.reflection import octave_peak, worst_reflection
from synth.loop.verdict.stability import judge
from synth.results.design import Calming, Character, DesignResult, HeldBack, KeptLimits, KeptRoom
from synth.results.parts import ErrorSizes
from synth.stages.wishes import outside_band


def _calming(loop: Loop, low: float) -> Calming | None:
    if not loop.plant.length:
        return None
    long = slowest_long_mode(loop, low)
    short = slowest_short_mode(judge(loop), low)
    return Calming(long.calming_time if long else None, long.omega if long else None, short.calming_time, short.omega)


def _character(loop: Loop, reached: float, high: float) -> Character:
    margins = judge(loop, closed=bool(loop.plant.length)).margins
    return Character(reached, octave_peak(loop, high), margins.gain_up if margins else None)


def figures(rig: Rig, search: Search, best: Outcome, taken: Outcome) -> DesignResult:
    """Return the figures of the filter that was taken, which is the best one or a more forgiving one."""
    brief = search.brief
    audit = taken.audit
    nominal, untraded = (brief.loops(each.free * brief.fixed)[0] for each in (taken, best))
    limit = least_possible(brief, best.free)
    return DesignResult(
        order=nominal.filter.order,
        worst_in_band=worst_reflection(nominal, *rig.edges)[1],
        goal="energy" if brief.spectrum else "worst",
        reached=audit.goal,
        target=rig.goal.target,
        limit=limit if audit.broken else min(limit or np.inf, best.audit.goal),
        margin=audit.margin,
        round_trip=audit.round_trip,
        travel=audit.travel,
        binding=list(best.binding),
        limits=KeptLimits(**asdict(brief.limits)),
        errors=ErrorSizes(**asdict(brief.errors)),
        room=KeptRoom(brief.room.least_gain, brief.room.most_gain, brief.room.delay),
        outside=outside_band(rig, nominal),
        untraded=None if taken is best else _character(untraded, best.audit.goal, rig.edges[1]),
        calming=_calming(nominal, rig.edges[0]),
        held_back=[HeldBack(*each) for each in relaxations(search, best)],
    )


def lingering(rig: Rig, result: DesignResult) -> list[str]:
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
