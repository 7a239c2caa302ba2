"""Spend some of the best filter's performance on a forgiving one.

The filter that reflects least in the band amplifies the waves just above it, and has no more margin in gain and delay
than it was told to keep. A little more reflection in the band cures both.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from synth.loop.loop import Loop
from synth.loop.reflection import Cap, octave_peak
from synth.loop.synthesis.audit import audit, goal_of
from synth.loop.synthesis.family import Candidate
from synth.loop.synthesis.polish import EXCHANGES, Optimum, polished
from synth.loop.synthesis.search import CoarseOptimum, Search
from synth.loop.synthesis.seiche import decay_ratio
from synth.loop.synthesis.specification import Budget, Specification
from synth.model.schema import Goal

DEFAULT_TRADE = 1 / 3
LEAST_SPENT = 0.005  # of reflection, which no gauge array can tell from none
_SHORT_OF_NODE = 0.85  # of the frequency at which the sensor is blind, and |R| is 1 whatever the filter
_NO_AMPLIFICATION = 1.002  # a hair over the 1 that a node forces
_SAMPLES_OF_DELAY = 1.25  # in the delay: one late sample, and a margin
# Each step is a gain margin, and the coarse reflection in the octave that this may cost.
_MARGIN_STEPS = ((1.9, 0.75), (1.45, 1.05))
_COARSE_SLACK = 0.01  # by which a coarse filter may pass a limit, and still be finished within it
_NEARLY_ONE = 1.12  # a coarse peak under this finishes at 1
_WORTH_IT = 0.97  # the octave's peak must fall to this share at least, unless the margins widen


def trade_share(goal: Goal) -> float:
    return DEFAULT_TRADE if goal.trade is None else goal.trade


def budget_for(nominal: float, with_errors: float, share: float, target: float | None) -> Budget:
    """Return what the goal's two figures may grow to. What the errors add is no ground to spend more."""
    spent = max(share * nominal, LEAST_SPENT)
    return Budget(*(min(reached + spent, target or np.inf) for reached in (nominal, with_errors)))


def _aims(spec: Specification, budget: Budget) -> Iterator[Specification]:
    """Yield specifications that spend the budget on the octave above the band, the more demanding first."""
    top = 2 * spec.high
    if spec.spectrum:  # the sea already counts the octave for what it is worth
        yield replace(spec, preferences=(*spec.preferences, Cap(spec.high, top, _NO_AMPLIFICATION)))
        return
    whole = replace(spec, goal_span=(spec.high, top), budget=budget)
    # A node holds the octave's peak at 1, which would leave nothing to gain among the longer waves.
    if node := spec.plant.first_node(spec.high, top / _SHORT_OF_NODE):
        short_of_node = max(_SHORT_OF_NODE * node, 1.05 * spec.high)
        rest = Cap(short_of_node, top, _NO_AMPLIFICATION)
        yield replace(whole, goal_span=(spec.high, short_of_node), extra_caps=(*spec.extra_caps, rest))
    yield whole


def _with_wider_margins(spec: Specification) -> Iterator[tuple[Specification, float]]:
    """Yield the specification with ever less extra margin, and the reflection in the octave that each is worth."""
    margins = spec.required_margins
    rate = spec.actuator.rate
    longer = max(margins.delay, _SAMPLES_OF_DELAY / rate) if rate else margins.delay
    steps = [(gain, longer, worth) for gain, worth in _MARGIN_STEPS]
    if longer > margins.delay:
        steps.append((_MARGIN_STEPS[-1][0], margins.delay, _MARGIN_STEPS[-1][1]))
    for gain, delay, worth in steps:
        yield (
            replace(spec, required_margins=replace(margins, most_gain=max(gain, margins.most_gain), delay=delay)),
            worth,
        )


def _best_aim(spec: Specification, starts: list[Candidate], allowed: Budget) -> tuple[Specification, CoarseOptimum]:
    """Return the first aim that can be met without amplifying, or else the first of all, with its coarse filter."""
    tried = []
    for aim in _aims(spec, allowed):
        minimum = Search(aim).coarse_minimum(starts)
        tried.append((aim, minimum))
        if minimum.excess < _COARSE_SLACK / 4 and minimum.goal < _NEARLY_ONE:
            return aim, minimum
    return tried[0]


def _attempts(
    spec: Specification, starts: list[Candidate], allowed: Budget
) -> Iterator[tuple[Specification, CoarseOptimum]]:
    """Yield specifications with a coarse filter for each: those with affordable wider margins, then the plain one."""
    plain, first = _best_aim(spec, starts, allowed)
    for wider, worth in _with_wider_margins(plain):
        minimum = Search(wider).coarse_minimum([first.candidate])
        # A wider margin is always worth 5% of the goal.
        most = allowed.with_errors if spec.spectrum else max(worth, 1.05 * first.goal)
        if minimum.excess <= max(first.excess, 0.0) + _COARSE_SLACK and minimum.goal <= most:
            yield wider, minimum
    yield plain, first


def roughly_within_budget(spec: Specification, start: Candidate, allowed: Budget) -> Candidate:
    """Return a coarse filter for this specification, from that of a similar one."""
    search = Search(next(_aims(spec, allowed)))
    return search.coarse_minimum(search.starts_from(start)).candidate


def within_budget(
    spec: Specification,
    starts: list[Candidate],
    allowed: Budget,
    max_excess: float = np.inf,
    is_worth_it: Callable[[Specification, Optimum], bool] = lambda attempt, optimum: True,
) -> Optimum | None:
    """Return the most forgiving filter near these starts that keeps the budget and every limit, if there is one.

    A coarse filter that passes a limit by more than `max_excess` is not worth finishing.
    """
    for attempt, coarse in _attempts(spec, starts, allowed):
        if coarse.excess > max_excess:
            continue
        has_wider_margins = attempt.required_margins != spec.required_margins
        # The widest margins are not worth a long search, since less will do.
        is_optional = has_wider_margins and attempt.required_margins.most_gain >= _MARGIN_STEPS[0][0]
        optimum = polished(attempt, [coarse.candidate], exchanges=2 if is_optional else EXCHANGES)
        if optimum.audit.broken or not is_worth_it(attempt, optimum):
            continue
        # Stability at the corners of wider margins does not prove it at the corners that were promised.
        as_asked = audit(spec, optimum.free)
        if not as_asked.broken and as_asked.goal <= allowed.with_errors:
            return replace(optimum, audit=as_asked)
    return None


def forgiving_filter(search: Search, best: Optimum, share: float, target: float | None) -> Optimum | None:
    """Return a filter whose goal is worse by this share at most, and under any target; None if that buys nothing."""
    spec = search.spec

    def nominal(optimum: Optimum) -> Loop:
        return spec.loops(optimum.free * spec.fixed)[0]

    octave_before = octave_peak(nominal(best), spec.high)
    decay_before = decay_ratio(spec, best.free)
    allowed = budget_for(goal_of(spec, nominal(best))[1], best.audit.goal, share, target)

    def is_worth_it(attempt: Specification, optimum: Optimum) -> bool:
        has_wider_margins = attempt.required_margins != spec.required_margins
        is_better = has_wider_margins or octave_peak(nominal(optimum), spec.high) < _WORTH_IT * octave_before
        return is_better and decay_ratio(spec, optimum.free) >= min(1.0, decay_before)

    return within_budget(spec, search.starts_near(best.candidate), allowed, is_worth_it=is_worth_it)
