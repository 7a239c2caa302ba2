"""Make the closed tank's slow sloshing really die.

A cap on the reflection from the seiche upward is not enough. The filter shifts the tank's modes, and a resonance just
under the cap's edge takes the seiche out from under it. So lower caps follow it down, and the modes' decay is checked.
"""

from dataclasses import replace

import numpy as np

from synth.filters.rational import Rational
from synth.loop.calming import slowest_long_mode
from synth.loop.reflection import Cap
from synth.loop.synthesis.polish import Optimum, polished
from synth.loop.synthesis.search import Search
from synth.loop.synthesis.specification import Specification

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


def decay_ratio(spec: Specification, free: Rational) -> float:
    """Return the slowest mode's decay over the least that the specification asks for; 1 or more is enough."""
    mode = slowest_long_mode(spec.loops(free * spec.fixed)[0], spec.low) if spec.least_decay else None
    return mode.decay / spec.least_decay if mode else np.inf


def with_decaying_seiche(search: Search, best: Optimum, reflection: float) -> tuple[Search, Optimum]:
    """Return the search and its best filter, solved again under firmer caps if the seiche lingers and that helps."""
    spec = search.spec
    before = decay_ratio(spec, best.free)
    if before >= 1 or best.audit.broken:
        return search, best
    firmer = search.for_specification(replace(spec, extra_caps=caps_below(spec.plant.seiche, reflection, firmer=True)))
    optimum = polished(firmer.spec, [firmer.coarse_minimum(firmer.starts_near(best.candidate)).candidate])
    if not optimum.audit.broken and decay_ratio(spec, optimum.free) > before:
        return firmer, optimum
    return search, best
