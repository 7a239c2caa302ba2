"""Check a filter against the limits, with the stability stage's own verdict and on that verdict's grid."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from synth.filters.rational import Rational
from synth.filters.sampled import Sampled
from synth.loop.design.brief import Brief
from synth.loop.design.gains import worst_ratio
from synth.loop.design.rows import MOST_UNTRUSTED_GAIN
from synth.loop.loop import Loop
from synth.loop.reflection import sea_reflection
from synth.loop.verdict.stability import judge
from synth.numerics import Array, Function, peaks

_WISHES = {"cap", "budget"}


@dataclass(frozen=True)
class Audit:
    """An audit holds the worst figures over the nominal rig and the corners of the stated errors."""

    goal: float
    margin: float
    round_trip: float
    travel: float  # in the limit's own measure
    over_caps: float  # the most of |R| over its cap
    broken: frozenset[str]
    trouble: Array  # frequencies at which a limit is broken, or |R| peaks in the band

    @property
    def unsafe(self) -> bool:
        """Return whether a safety limit is broken. A missed cap or budget is no danger."""
        return bool(self.broken - _WISHES)


def goal_of(brief: Brief, loop: Loop) -> tuple[Array, float]:
    """Return where |R| peaks among the frequencies that count, and the figure to minimise."""
    if brief.spectrum:
        return np.zeros(0), sea_reflection(loop, brief.spectrum, *brief.minimised)
    omega = loop.band_grid(*brief.minimised)
    size = np.abs(loop.reflection(omega))
    where, height = peaks(lambda w: np.abs(loop.reflection(w)), omega, size)
    return where, float(height[0])


class _Faults:
    """Collect which limits are broken, and where."""

    def __init__(self) -> None:
        self.broken: set[str] = set()
        self.trouble = np.zeros(0)

    def worst(self, name: str, ratio: Function, grid: Array) -> float:
        """Return the most of a quantity over its limit, and note it if that passes 1."""
        where, height = peaks(ratio, grid, ratio(grid), most=24)
        if not height[0] < 1:
            self.broken.add(name)
            self.trouble = np.append(self.trouble, where[height > 0.998])
        return float(height[0])


def _audit_loop(brief: Brief, loop: Loop, faults: _Faults) -> tuple[float, ...]:
    """Return one loop's goal, margin, round-trip gain, travel, and |R| over its cap."""
    verdict = judge(loop)
    limits = brief.limits
    tops, goal = goal_of(brief, loop)
    faults.trouble = np.append(faults.trouble, tops)
    if not verdict.stable:
        faults.broken.add("stability")
    omega = verdict.fine_grid
    if not len(omega):
        return goal, 0.0, np.inf, np.inf, np.inf
    faults.worst("margin", lambda w: limits.margin / np.abs(1 - loop.gain(1j * w)), omega)
    if verdict.margin[1] < limits.margin:
        faults.broken.add("margin")
    ringing = np.union1d(omega, [brief.ringing_from] if brief.plant.length else [])
    faults.worst("round_trip", lambda w: loop.round_trip(w) / brief.most_round_trip(w), ringing)
    travel = faults.worst("travel", lambda w: np.abs(loop.travel(w)) / brief.most_travel, omega) * limits.travel
    untrusted = np.append(brief.trusted_to, omega[omega > brief.trusted_to])
    if len(untrusted) > 1:
        faults.worst("high_gain", lambda w: np.abs(loop.gain(1j * w)) / (1.05 * MOST_UNTRUSTED_GAIN), untrusted)
    if brief.noise:
        faults.worst("noise", lambda w: np.abs(loop.filter(1j * w)) * brief.noise_weight(w) / 1.2, omega)
    over = [
        faults.worst("cap", partial(_over_cap, loop, cap.most), loop.band_grid(cap.low, cap.high)) for cap in brief.caps
    ]
    return goal, verdict.margin[1], verdict.round_trip[1], travel, max(over, default=0.0)


def _over_cap(loop: Loop, most: float, omega: Array) -> Array:
    return np.abs(loop.reflection(omega)) / most


def _audit_room(brief: Brief, loop: Loop, faults: _Faults) -> None:
    """Check a loop at the most gain that is required, and every lower gain in closed form, on the verdict's grid."""
    verdict = judge(loop)
    least = brief.room.least_gain / brief.room.most_gain
    plant = loop.plant
    if not verdict.stable:
        faults.broken.add("room")
        return

    def nearness(omega: Array, closed: bool = False) -> Array:
        return brief.room_margin / 2 * worst_ratio(0j * omega, -loop.gain(1j * omega, closed), least)

    def round_trip(omega: Array, variant: Loop) -> Array:
        at = plant.at(omega)
        drive = variant.drive(1j * omega)
        d = -drive * at.radiation
        return worst_ratio(d + drive * at.coupling / at.still_reflection, d, least) * plant.survival(at.k)

    omega = verdict.fine_grid
    faults.worst("room", nearness, omega)
    if plant.length:
        start = brief.ringing_from
        rate = loop.actuator.rate
        faults.worst("room", partial(nearness, closed=True), np.append(omega[omega < start], start))
        for variant in (loop, *([replace(loop, filter=Sampled.of(loop.filter, rate))] if rate else [])):
            faults.worst("room", partial(round_trip, variant=variant), np.append(start, omega[omega > start]))


def poles_outside(brief: Brief, poles: tuple[complex, ...]) -> set[str]:
    """Return the names of the limits that these poles break."""
    slow = any(pole.real > -brief.limits.slowest_pole * (1 - 1e-12) for pole in poles)
    fast = any(abs(pole) > brief.limits.fastest_pole * (1 + 1e-12) for pole in poles)
    return {name for name, outside in (("slowest_pole", slow), ("fastest_pole", fast)) if outside}


def audit(brief: Brief, free: Rational) -> Audit:
    """Return how the filter with these free factors fares against every limit."""
    faults = _Faults()
    whole = free * brief.fixed
    figures = np.array([_audit_loop(brief, loop, faults) for loop in brief.loops(whole)])
    if brief.budget:
        for index, loop in enumerate(brief.loops(whole)):
            most = brief.budget.with_errors if index else brief.budget.nominal
            faults.worst("budget", partial(_over_cap, loop, most), loop.band_grid(brief.low, brief.high))
    for loop in brief.room_loops(whole):
        _audit_room(brief, loop, faults)
    if brief.plant.length and faults.broken <= _WISHES and not judge(brief.loops(whole)[0], closed=True).stable:
        faults.broken.add("closed_tank")
    broken = frozenset(poles_outside(brief, free.poles) | faults.broken)
    goal, _, round_trip, travel, over_caps = figures.max(axis=0).tolist()
    return Audit(
        goal=goal,
        margin=float(figures[:, 1].min()),
        round_trip=round_trip,
        travel=travel,
        over_caps=over_caps,
        broken=broken,
        trouble=faults.trouble,
    )
