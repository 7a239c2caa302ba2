"""Make the closed tank's slow sloshing really die.

A cap on the reflection from the seiche upward is not enough. The filter shifts the tank's modes, and a resonance just
under the cap's edge takes the seiche out from under it. So lower caps follow it down, and the modes' decay is checked.
"""

from dataclasses import replace

import numpy as np

from synth.filters.rational import Rational
from synth.loop.calming import slowest_long_mode
from synth.loop.design.brief import Brief
from synth.loop.design.search import Outcome, Search
from synth.loop.reflection import Cap

PERIODS = 6  # of the seiche, after which its height is judged
# Each is the lower edge over the seiche's frequency, and the power of the cap on the seiche that holds down to there.
_USUAL_STEPS = ((0.7, 0.75), (0.5, 0.45))
_FIRMER_STEPS = ((0.65, 1.0), (0.4, 0.55))


def height_allowed(reflection: float) -> float:
    """Return the most of its height that the slowest mode may keep after `PERIODS`, for this cap on the seiche.

    A cap of 0.3 gives 5%. Six plain reflections would leave far less, but a filter also holds each wave up a while.
    """
    return max(0.05, reflection**2.5)


def least_decay(seiche: float, reflection: float) -> float:
    """Return the rate, in 1/s, at which every slow mode must then decay."""
    return float(-np.log(height_allowed(reflection)) * seiche / (2 * np.pi * PERIODS))


def caps_below(seiche: float, reflection: float, firmer: bool = False) -> tuple[Cap, ...]:
    """Return the caps that keep the seiche from moving down to where it is reflected."""
    floor = max(reflection, 0.3)  # a lower cap asks for no faster decay
    return tuple(
        Cap(edge * seiche, seiche, floor**power) for edge, power in (_FIRMER_STEPS if firmer else _USUAL_STEPS)
    )


def decay_ratio(brief: Brief, free: Rational) -> float:
    """Return the slowest mode's decay over the least that the brief asks for; 1 or more is enough."""
    mode = slowest_long_mode(brief.loops(free * brief.fixed)[0], brief.low) if brief.least_decay else None
    return mode.decay / brief.least_decay if mode else np.inf


def draining(search: Search, best: Outcome, reflection: float) -> tuple[Search, Outcome]:
    """Return the search and its best filter, solved again under firmer caps if the seiche lingers and that helps."""
    brief = search.brief
    before = decay_ratio(brief, best.free)
    if before >= 1 or best.audit.broken:
        return search, best
    firmer = search.for_brief(replace(brief, extra_caps=caps_below(brief.plant.seiche, reflection, firmer=True)))
    outcome = firmer.polished([firmer.rough_minimum(firmer.starts_near(best.candidate)).candidate])
    if outcome and not outcome.audit.broken and decay_ratio(brief, outcome.free) > before:
        return firmer, outcome
    return search, best
