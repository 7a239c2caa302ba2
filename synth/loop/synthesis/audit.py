"""Check a filter against the limits, with the stability stage's own verdict and on that verdict's grid."""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from synth.filters.rational import Rational
from synth.filters.sampled import prewarped
from synth.loop.loop import Loop
from synth.loop.reflection import Cap, sea_reflection
from synth.loop.stability.verdict import judge
from synth.loop.synthesis.constraints import MAX_UNTRUSTED_GAIN
from synth.loop.synthesis.gains import worst_ratio
from synth.loop.synthesis.specification import Specification
from synth.numerics import Array, Function, peaks
from synth.water.plant import RoundTrip

_SOFT_LIMITS = {"cap", "budget"}
_NEAR_LIMIT = 0.998  # a peak this close joins the grid with those that broke the limit, or it would be the next
# These two limits are rules of thumb with room in them, so a peak between the grid's points may pass them a little.
_HIGH_GAIN_SLACK = 1.05
_NOISE_SLACK = 1.2

_verdict = lru_cache(maxsize=18)(judge)  # a traded filter is audited twice, on up to nine loops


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
        return bool(self.broken - _SOFT_LIMITS)


def goal_of(spec: Specification, loop: Loop) -> tuple[Array, float]:
    """Return where |R| peaks among the frequencies that count, and the figure to minimise."""
    if spec.spectrum:
        return np.zeros(0), sea_reflection(loop, spec.spectrum, *spec.minimised)
    omega = loop.band_grid(*spec.minimised)
    size = np.abs(loop.reflection(omega))
    where, height = peaks(lambda w: np.abs(loop.reflection(w)), omega, size)
    return where, float(height[0])


class _Violations:
    """Collect which limits are broken, and where."""

    def __init__(self) -> None:
        self.broken: set[str] = set()
        self.trouble = np.zeros(0)

    def note(self, omega: Array, rate: float | None) -> None:
        """Keep these frequencies for the next grid. With a rate, they are those of the sampled filter."""
        self.trouble = np.append(self.trouble, prewarped(omega, rate))

    def worst(
        self, name: str, ratio: Function, grid: Array, on_grid: Array | None = None, rate: float | None = None
    ) -> float:
        """Return the most of a quantity over its limit, and note it if that passes 1."""
        where, height = peaks(ratio, grid, ratio(grid) if on_grid is None else on_grid, most=24)
        if not height[0] < 1:
            self.broken.add(name)
            self.note(where[height > _NEAR_LIMIT], rate)
        return float(height[0])


def _audit_loop(spec: Specification, loop: Loop, violations: _Violations) -> tuple[float, ...]:
    """Return one loop's goal, margin, round-trip gain, travel, and |R| over its cap."""
    verdict = _verdict(loop)
    limits = spec.limits
    tops, goal = goal_of(spec, loop)
    violations.note(tops, loop.actuator.rate)
    if not verdict.stable:
        violations.broken.add("stability")
    omega = verdict.fine_grid
    if not len(omega):
        return goal, 0.0, np.inf, np.inf, np.inf
    violations.worst("margin", lambda w: limits.margin / np.abs(1 - loop.gain(1j * w)), omega)
    if verdict.margin[1] < limits.margin:
        violations.broken.add("margin")
    ringing = np.union1d(omega, [spec.ringing_from] if spec.plant.length else [])
    violations.worst("round_trip", lambda w: loop.round_trip(w) / spec.max_round_trip(w), ringing)
    travel = violations.worst("travel", lambda w: np.abs(loop.travel(w)) / spec.max_travel, omega) * limits.travel
    untrusted = np.append(spec.trusted_to, omega[omega > spec.trusted_to])
    if len(untrusted) > 1:
        most_gain = _HIGH_GAIN_SLACK * MAX_UNTRUSTED_GAIN
        violations.worst("high_gain", lambda w: np.abs(loop.gain(1j * w)) / most_gain, untrusted)
    if spec.limits_noise:
        violations.worst("noise", lambda w: np.abs(loop.filter(1j * w)) * spec.noise_weight(w) / _NOISE_SLACK, omega)
    over = [_audit_cap("cap", loop, cap, violations) for cap in spec.caps]
    return goal, verdict.margin[1], verdict.round_trip[1], travel, max(over, default=0.0)


def _audit_cap(name: str, loop: Loop, cap: Cap, violations: _Violations) -> float:
    """Return the most of |R| over a cap."""

    def over_cap(omega: Array) -> Array:
        return np.abs(loop.reflection(omega)) / cap.most

    return violations.worst(name, over_cap, loop.band_grid(cap.low, cap.high), rate=loop.actuator.rate)


def _audit_margins(spec: Specification, loop: Loop, violations: _Violations) -> None:
    """Check a loop at the most gain that is required, and every lower gain in closed form, on the verdict's grid."""
    verdict = judge(loop)
    least = spec.required_margins.least_gain / spec.required_margins.most_gain
    plant = loop.plant
    if not verdict.stable:
        violations.broken.add("room")
        return

    def nearness(omega: Array, variant: Loop, closed: bool = False) -> Array:
        return spec.corner_margin / 2 * worst_ratio(0j * omega, -variant.gain(1j * omega, closed), least)

    def round_trip(omega: Array, variant: Loop, trip: RoundTrip | None = None) -> Array:
        trip = trip or plant.round_trip(plant.at(omega))
        drive = variant.drive(1j * omega)
        d = -drive * trip.radiation
        return worst_ratio(d + drive * trip.coupling, d, least) * trip.left

    omega = verdict.fine_grid
    variants = {None: loop, loop.actuator.rate: loop.as_run}
    start = spec.ringing_from
    for rate, variant in variants.items() if spec.is_coarsely_sampled else [(None, loop)]:
        violations.worst("room", partial(nearness, variant=variant), omega, rate=rate)
        if plant.length:
            slow = np.append(omega[omega < start], start)
            violations.worst("room", partial(nearness, variant=variant, closed=True), slow, rate=rate)
    if spec.is_coarsely_sampled and not judge(loop.as_run).stable:
        violations.broken.add("room")
    if plant.length:
        ringing = np.append(start, omega[omega > start])
        trip = plant.round_trip(plant.at(ringing))  # costly in a basin, and the same for both variants
        for rate, variant in variants.items():
            on_grid = round_trip(ringing, variant, trip)
            violations.worst("room", partial(round_trip, variant=variant), ringing, on_grid, rate)


@lru_cache(maxsize=2)
def _closed_is_stable(loop: Loop) -> bool:
    return judge(loop, closed=True, of_open=_verdict(loop)).stable


def poles_outside(spec: Specification, poles: tuple[complex, ...]) -> set[str]:
    """Return the names of the limits that these poles break."""
    slow = any(pole.real > -spec.limits.slowest_pole * (1 - 1e-12) for pole in poles)
    fast = any(abs(pole) > spec.limits.fastest_pole * (1 + 1e-12) for pole in poles)
    return {name for name, outside in (("slowest_pole", slow), ("fastest_pole", fast)) if outside}


def audit(spec: Specification, free: Rational) -> Audit:
    """Return how the filter with these free factors fares against every limit."""
    violations = _Violations()
    whole = free * spec.fixed
    figures = np.array([_audit_loop(spec, loop, violations) for loop in spec.loops(whole)])
    if spec.budget:
        for index, loop in enumerate(spec.loops(whole)):
            most = spec.budget.with_errors if index else spec.budget.nominal
            _audit_cap("budget", loop, Cap(spec.low, spec.high, most), violations)
    for loop in spec.margin_corners(whole):
        _audit_margins(spec, loop, violations)
    is_in_doubt = spec.plant.length and spec.judges_closed_tank and violations.broken <= _SOFT_LIMITS
    if is_in_doubt and not _closed_is_stable(spec.loops(whole)[0]):
        violations.broken.add("closed_tank")
    broken = frozenset(poles_outside(spec, free.poles) | violations.broken)
    goal, _, round_trip, travel, over_caps = figures.max(axis=0).tolist()
    return Audit(
        goal=goal,
        margin=float(figures[:, 1].min()),
        round_trip=round_trip,
        travel=travel,
        over_caps=over_caps,
        broken=broken,
        trouble=violations.trouble,
    )
