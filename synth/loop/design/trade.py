"""Spend some of the best filter's performance on a forgiving one.

The filter that reflects least in the band amplifies the waves just above it, and has no more room in gain and delay
than it was told to keep. A little more reflection in the band cures both.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from synth.loop.design.audit import audit, goal_of
from synth.loop.design.brief import Brief, Budget
from synth.loop.design.family import Candidate
from synth.loop.design.search import EXCHANGES, Outcome, Rough, Search
from synth.loop.design.seiche import decay_ratio
from synth.loop.loop import Loop
from synth.loop.reflection import Cap, octave_peak

DEFAULT_TRADE = 1 / 3
LEAST_SPENT = 0.005  # of reflection, which no gauge array can tell from none
_SHORT_OF_NODE = 0.85  # of the frequency at which the sensor is blind, and |R| is 1 whatever the filter
_NO_AMPLIFICATION = 1.002  # a hair over the 1 that a node forces
_SAMPLES_OF_ROOM = 1.25  # in the delay: one late sample, and a margin
# Each step is a gain to keep room for, and the rough reflection in the octave that this may cost.
_ROOM_STEPS = ((1.9, 0.75), (1.45, 1.05))
_ROUGH_SLACK = 0.01  # by which a rough filter may pass a limit, and still be finished within it
_ROUGHLY_ONE = 1.12  # a rough peak under this finishes at 1
_WORTH_IT = 0.97  # the octave's peak must fall to this share at least, unless room is gained


def _budget(nominal: float, with_errors: float, share: float, target: float | None) -> Budget:
    """Return what the goal's two figures may grow to. What the errors add is no ground to spend more."""
    spent = max(share * nominal, LEAST_SPENT)
    return Budget(*(min(each + spent, target or np.inf) for each in (nominal, with_errors)))


def _aims(brief: Brief, budget: Budget) -> Iterator[Brief]:
    """Yield briefs that spend the budget on the octave above the band, the more demanding first."""
    top = 2 * brief.high
    if brief.spectrum:  # the sea already counts the octave for what it is worth
        yield replace(brief, preferences=(*brief.preferences, Cap(brief.high, top, _NO_AMPLIFICATION)))
        return
    whole = replace(brief, goal_span=(brief.high, top), budget=budget)
    # A node holds the octave's peak at 1, which would leave nothing to gain among the longer waves.
    if node := brief.plant.first_node(brief.high, top / _SHORT_OF_NODE):
        short_of_node = max(_SHORT_OF_NODE * node, 1.05 * brief.high)
        rest = Cap(short_of_node, top, _NO_AMPLIFICATION)
        yield replace(whole, goal_span=(brief.high, short_of_node), extra_caps=(*brief.extra_caps, rest))
    yield whole


def _with_more_room(brief: Brief) -> Iterator[tuple[Brief, float]]:
    """Yield the brief with ever less extra room, and the reflection in the octave that each is worth."""
    room = brief.room
    rate = brief.actuator.rate
    longer = max(room.delay, _SAMPLES_OF_ROOM / rate) if rate else room.delay
    steps = [(gain, longer, worth) for gain, worth in _ROOM_STEPS]
    if longer > room.delay:
        steps.append((_ROOM_STEPS[-1][0], room.delay, _ROOM_STEPS[-1][1]))
    for gain, delay, worth in steps:
        yield replace(brief, room=replace(room, most_gain=max(gain, room.most_gain), delay=delay)), worth


def _best_aim(search: Search, best: Outcome, allowed: Budget) -> tuple[Brief, Rough]:
    """Return the first aim that can be met without amplifying, or else the first of all, with its rough filter."""
    tried = []
    for aim in _aims(search.brief, allowed):
        found = Search(aim).rough_minimum(search.starts_near(best.candidate))
        tried.append((aim, found))
        if found.excess < _ROUGH_SLACK / 4 and found.goal < _ROUGHLY_ONE:
            return aim, found
    return tried[0]


def _attempts(search: Search, best: Outcome, allowed: Budget) -> Iterator[tuple[Brief, Candidate]]:
    """Yield briefs with a rough filter for each: those whose room is affordable, and then that with no extra room."""
    brief = search.brief
    plain, first = _best_aim(search, best, allowed)
    for roomy, worth in _with_more_room(plain):
        found = Search(roomy).rough_minimum([first.candidate])
        most = allowed.with_errors if brief.spectrum else max(worth, 1.05 * first.goal)
        if found.excess <= max(first.excess, 0.0) + _ROUGH_SLACK and found.goal <= most:
            yield roomy, found.candidate
    yield plain, first.candidate


def forgiving(search: Search, best: Outcome, share: float, target: float | None) -> Outcome | None:
    """Return a filter whose goal is worse by this share at most, and under any target; None if that buys nothing."""
    brief = search.brief

    def nominal(outcome: Outcome) -> Loop:
        return brief.loops(outcome.free * brief.fixed)[0]

    octave_before = octave_peak(nominal(best), brief.high)
    decay_before = decay_ratio(brief, best.free)
    allowed = _budget(goal_of(brief, nominal(best))[1], best.audit.goal, share, target)
    for attempt, start in _attempts(search, best, allowed):
        is_roomier = attempt.room != brief.room
        # The most room is not worth a long search, since less will do.
        is_optional = is_roomier and attempt.room.most_gain >= _ROOM_STEPS[0][0]
        outcome = Search(attempt).polished([start], exchanges=2 if is_optional else EXCHANGES)
        assert outcome
        is_better = is_roomier or octave_peak(nominal(outcome), brief.high) < _WORTH_IT * octave_before
        if outcome.audit.broken or not is_better or decay_ratio(brief, outcome.free) < min(1.0, decay_before):
            continue
        # Stability at a wider room's corners does not prove it at the corners that were promised.
        as_asked = audit(brief, outcome.free)
        if not as_asked.broken and as_asked.goal <= allowed.with_errors:
            return replace(outcome, audit=as_asked)
    return None
