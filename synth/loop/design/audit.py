"""Check a filter against the limits, with the stability stage's own verdict and on that verdict's grid."""

from dataclasses import dataclass

import numpy as np

from synth.filters.rational import Rational
from synth.loop.design.brief import Brief
from synth.loop.loop import Loop
from synth.loop.verdict.stability import judge
from synth.numerics import Array, Function, peaks


@dataclass(frozen=True)
class Audit:
    """The worst over the nominal rig and the corners of the stated errors."""

    goal: float
    margin: float
    round_trip: float
    travel: float  # in the limit's own measure
    broken: frozenset[str]
    trouble: Array  # frequencies at which a limit is broken, or |R| peaks in the band


def goal_of(brief: Brief, loop: Loop) -> tuple[Array, float]:
    """Where |R| peaks in the band, and the figure to minimise."""
    omega = loop.band_grid(brief.low, brief.high)
    size = np.abs(loop.reflection(omega))
    if brief.spectrum:
        return np.zeros(0), float(np.sqrt(brief.energy_weights(omega) @ size**2))
    where, height = peaks(lambda w: np.abs(loop.reflection(w)), omega, size)
    return where, float(height[0])


def _audit_loop(brief: Brief, loop: Loop) -> Audit:
    verdict, limits = judge(loop), brief.limits
    trouble, goal = goal_of(brief, loop)
    broken = set() if verdict.stable else {"stability"}
    omega = verdict.fine_grid
    if not len(omega):
        return Audit(goal, 0.0, np.inf, np.inf, frozenset(broken), trouble)

    def worst(name: str, ratio: Function, grid: Array) -> float:
        nonlocal trouble
        where, height = peaks(ratio, grid, ratio(grid), most=24)
        if not height[0] < 1:
            broken.add(name)
            trouble = np.append(trouble, where[height > 0.998])
        return float(height[0])

    worst("margin", lambda w: limits.margin / np.abs(1 - loop.gain(1j * w)), omega)
    if verdict.margin[1] < limits.margin:
        broken.add("margin")
    ringing = np.union1d(omega, [brief.ringing_from] if brief.plant.length else [])
    worst("round_trip", lambda w: loop.round_trip(w) / brief.most_round_trip(w), ringing)
    travel = worst("travel", lambda w: np.abs(loop.travel(w)) / brief.most_travel, omega) * limits.travel
    if not broken and brief.plant.length and not judge(loop, closed=True).stable:
        broken.add("closed_tank")
    return Audit(goal, verdict.margin[1], verdict.round_trip[1], travel, frozenset(broken), trouble)


def poles_outside(brief: Brief, poles: tuple[complex, ...]) -> set[str]:
    slow = any(pole.real > -brief.limits.slowest_pole * (1 - 1e-12) for pole in poles)
    fast = any(abs(pole) > brief.limits.fastest_pole * (1 + 1e-12) for pole in poles)
    return {name for name, outside in (("slowest_pole", slow), ("fastest_pole", fast)) if outside}


def audit(brief: Brief, free: Rational) -> Audit:
    each = [_audit_loop(brief, loop) for loop in brief.loops(free * brief.fixed)]
    return Audit(
        goal=max(one.goal for one in each),
        margin=min(one.margin for one in each),
        round_trip=max(one.round_trip for one in each),
        travel=max(one.travel for one in each),
        broken=frozenset(poles_outside(brief, free.poles).union(*(one.broken for one in each))),
        trouble=np.concatenate([one.trouble for one in each]),
    )
