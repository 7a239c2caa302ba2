"""Design a filter for each of a basin's lateral modes, under the limits of its flume.

Neighbouring modes are nearly the same problem, so a short search carries the flume's filter from each to the next.
They are then finished side by side. Only one that does poorly climbs through the orders as a flume does.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from synth.assess.lateral_modes import (
    ModeBand,
    basin_warnings,
    mode_bands,
    onset,
    wave_text,
)
from synth.assess.stability_result import StabilityResult
from synth.common.remedies import POOR
from synth.loop.reflection import Cap
from synth.loop.synthesis.audit import goal_of
from synth.loop.synthesis.family import Candidate
from synth.loop.synthesis.polish import Optimum
from synth.loop.synthesis.search import Search
from synth.loop.synthesis.specification import Budget, Specification
from synth.model.rig import Rig
from synth.parallel import mapped
from synth.stages.design.findings import LIMIT_NAMES
from synth.stages.design.result import DesignResult
from synth.stages.design.trade import LEAST_SPENT, budget_for, roughly_within_budget, trade_share, within_budget

_GOOD_ENOUGH = 0.029  # a basin aims to reflect under 3%, as it will run too
_HIGHER_ORDERS = (12, 16)
_SHORT_OF_CUT_OFF = 0.9  # of a blind frequency, so that a mode's band ends before the spike there
_NEARLY_WITHIN = 0.02  # in logarithms: a coarse filter that passes a limit by more will not be finished within it
_NARROWEST = 1.04  # a mode's band, as for a flume's single frequency


def max_after_trade(least: float) -> float | None:
    """Return the reflection that no trade may pass, for a filter that could be good enough."""
    return _GOOD_ENOUGH if least < _GOOD_ENOUGH else None


def with_enough_poles(search: Search, order: int, best: Optimum) -> tuple[int, Optimum]:
    """Return a higher order and its filter, if this one leaves too little to trade within a basin's aim."""
    for higher in _HIGHER_ORDERS:
        if best.audit.goal + LEAST_SPENT > _GOOD_ENOUGH:
            optimum = search.best(higher)
            # More poles are worth their time only if they take off a tenth.
            if optimum.rank < (*best.rank[:2], 0.9 * best.rank[2]):
                order, best = higher, optimum
    return order, best


def _from(caps: tuple[Cap, ...], lowest: float) -> tuple[Cap, ...]:
    return tuple(replace(cap, low=max(cap.low, lowest)) for cap in caps if cap.high > lowest)


def mode_specification(rig: Rig, flume: Specification, band: ModeBand) -> Specification:
    """Return the flume's specification for a lateral mode. Waves beyond the design's angle count for nothing."""
    plant = rig.lateral_plant(band.number)
    lowest = onset(rig, band.number)
    low = max(flume.low, lowest)
    high = max(flume.high, _NARROWEST * low)
    # At a spurious cut-off no filter can absorb, so a band that holds one would have no gradient to follow.
    if blind := plant.first_node(low, high):
        high = max(_SHORT_OF_CUT_OFF * blind, _NARROWEST * low)
    ideal = float(np.abs(plant.at(np.array([low])).ideal[0]))
    has_sea = flume.spectrum and flume.minimised[1] > _NARROWEST * lowest
    return replace(
        flume,
        plant=plant,
        low=low,
        high=high,
        limits=replace(flume.limits, travel=flume.max_travel / ideal),
        spectrum=flume.spectrum if has_sea else None,
        goal_span=(max(flume.minimised[0], lowest), flume.minimised[1]) if has_sea else None,
        caps=_from(flume.caps, lowest),
        preferences=_from(flume.preferences, lowest) if has_sea else (),
        extra_caps=(),
        least_decay=0.0,
    )


def _forgiving(search: Search, start: Candidate, order: int, allowed: Budget, share: float) -> Optimum | None:
    """Return a filter within the flume's budget; or else within this mode's own, if that is larger."""
    spec = search.spec
    if optimum := within_budget(spec, search.starts_from(start)[:1], allowed, _NEARLY_WITHIN):
        return optimum
    least = search.coarse_filter(order)[0]
    own = budget_for(least, least, share, max_after_trade(least)).with_errors
    wider = Budget(max(own, allowed.nominal), max(own, allowed.with_errors))
    return within_budget(spec, search.coarse_starts(order), wider, _NEARLY_WITHIN)


def _mode_filter(mode: tuple[Specification, Candidate], max_order: int, allowed: Budget, share: float) -> Optimum:
    spec, start = mode
    search = Search(spec)
    order = spec.fixed.order + len(start.factors)
    optimum = _forgiving(search, start, order, allowed, share) if share else None
    return optimum or search.best(max_order, allowed.with_errors)


def _starts(specs: list[Specification], start: Candidate, allowed: Budget) -> Iterator[Candidate]:
    """Yield a coarse filter for each mode, found from that of the one before."""
    for spec in specs:
        start = roughly_within_budget(spec, start, allowed)
        yield start


def lateral_filters(rig: Rig, flume: Specification, taken: Optimum, max_order: int) -> list[Optimum]:
    """Return the filter of each lateral mode that needs one. `taken` is the flume's.

    No mode is worked harder than the flume, since the worst of them is what counts.
    """
    if not (bands := mode_bands(rig)[1:]):
        return []
    nominal = goal_of(flume, flume.loops(taken.free * flume.fixed)[0])[1]
    allowed = Budget(*(max(reached, LEAST_SPENT) for reached in (nominal, taken.audit.goal)))
    share = trade_share(rig.goal)
    specs = [mode_specification(rig, flume, band) for band in bands]
    starts = list(_starts(specs, taken.candidate, allowed)) if share else [taken.candidate] * len(specs)
    designed = partial(_mode_filter, max_order=max_order, allowed=allowed, share=share)
    return mapped(designed, list(zip(specs, starts)), "designing the lateral modes")


def add_findings(rig: Rig, result: DesignResult, lateral: list[Optimum], verdict: StabilityResult) -> None:
    """Add the problems and the warnings of the lateral modes."""
    for number, audit in enumerate((optimum.audit for optimum in lateral), 1):
        broken = (LIMIT_NAMES[name] for name in sorted(audit.broken))
        result.problems += [f"no filter was found for lateral mode {number} that keeps to {name}" for name in broken]
    result.warnings += basin_warnings(rig)
    if verdict.basin and verdict.basin.row and verdict.basin.row.verdict != "stable" and not verdict.problems:
        result.warnings.append("with unequal gauges and drives the row may not be stable; see synth stability")
    worst = result.basin.worst if result.basin else None
    if worst and worst.mode and result.goal == "worst" and (worst.reflection or 0.0) > (result.target or POOR):
        poor = f"the row still reflects {wave_text(rig, worst)}; lower --angle, or raise --order"
        (result.problems if result.target else result.warnings).append(poor)
