"""State the design problem's goal and constraints on a grid of frequencies.

|R|, 1/|1 - HAG| and |Q| are each |a + b·h| / |1 + d·h| in the filter's response h at one frequency. So the goal
and every limit are rows of one form, and the water is computed once. Where a phase turns too fast to follow, a
factor 1 + c·|h| stands for its worst value. The rows of the required margins are swept over the gain: in them,
h is first scaled by the worst gain.

Once it is sampled, the filter has the response h at a lower frequency. The rows on the reflection take the water there.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from synth.filters.rational import Rational
from synth.filters.sampled import prewarped
from synth.loop.loop import Loop, around_resonances
from synth.loop.reflection import max_reflection
from synth.loop.synthesis.gains import worst_share
from synth.loop.synthesis.specification import Specification
from synth.numerics import Array, log_grid, subdivide
from synth.water.plant import Hydrodynamics

KINDS = ("goal", "margin", "round_trip", "travel", "cap", "budget", "preference", "high_gain", "noise", "room")
MAX_UNTRUSTED_GAIN = 0.85  # where the drive's phase is not known; under 1, the loop is stable at any phase
_FOLLOWED_PHASE = 25.0  # radians of the wave's or the delay's; beyond it, the limits are kept whatever the phase
_TURN = 0.45  # radians that a followed phase may turn between two points of the grid
_MAX_SLACK = 4  # ln of the gain that friction would make good on a round trip; no filter comes near that
_LOW_ENOUGH = 0.3  # a reflection beside the band; to go under it, the band must improve in step

Block = list[Array]  # rows of one kind, as their columns


@dataclass(frozen=True)
class Constraints:
    """A row's value is (ln(|a + b·h|·(1 + c·|h|) / |1 + d·h|) - bound) / scale. Limits need it at most 0."""

    omega: Array
    point: Array  # each row's index into omega
    a: Array
    b: Array
    c: Array
    d: Array
    bound: Array
    scale: Array
    kind: Array  # index into KINDS. The goal's rows come first, then one margin row for each loop and point
    log_weights: Array  # of the goal's rows, as (groups, members): the goal is the worst group's weighted RMS
    loops: int
    swept: int  # how many rows, at the end, are swept over the gain
    least_share: float  # of its most gain
    floor: Array  # an |h| too small to matter, at each point

    def values(self, response: Array) -> tuple[Array, Array]:
        """Return each row's value, (filters, rows), and the worst gain of each swept row, for (filters, points)."""
        h = response[:, self.point]
        margins = slice(len(self.point) - self.swept, None)
        above = self.b * h
        below = self.d * h
        gains = worst_share(above[:, margins], below[:, margins], self.least_share)
        above[:, margins] *= gains
        below[:, margins] *= gains
        above += self.a
        below += 1
        values = np.log((above.real**2 + above.imag**2) / (below.real**2 + below.imag**2) + 1e-200) / 2
        values[:, self._unfollowed] += np.log1p(self.c[self._unfollowed] * np.abs(h[:, self._unfollowed]))
        return (values - self.bound) / self.scale, gains

    def only(self, kept: Array) -> "Constraints":
        """Return the rows that are flagged, for their values alone. All of the goal's must be among them."""
        columns = {name: getattr(self, name)[kept] for name in ("point", "a", "b", "c", "d", "bound", "scale", "kind")}
        return replace(self, **columns, swept=int(kept[len(kept) - self.swept :].sum()))

    @property
    def is_limit(self) -> Array:
        """Return whether each row must be kept, and is not merely the goal or a preference."""
        return ~np.isin(self.kind, [KINDS.index("goal"), KINDS.index("preference")])

    @cached_property
    def _unfollowed(self) -> Array:
        return np.flatnonzero(self.c)

    def is_stable(self, response: Array) -> Array:
        """Return whether each filter is stable on the grid. A long step could jump over the margin into instability."""
        size = len(self.omega)
        path = 1 + self.d[self.log_weights.size :][: self.loops * size].reshape(self.loops, size) * response[:, None]
        crossings = np.diff((path.imag > 0).astype(np.int8)) * (path.real[..., 1:] + path.real[..., :-1] < 0)
        # Crossings that cancel leave a loop that is stable at its full gain, but not on the way there.
        return ~(crossings.sum(axis=2) if self.least_share else crossings.any(axis=2)).any(axis=1)


def _phases(loop: Loop, omega: Array) -> Array:
    """Return the phases of the wave at the sensor and of the delay, (2, frequencies)."""
    return np.stack([loop.plant.wave_phase(omega), omega * loop.actuator.total_delay])


def design_grid(spec: Specification, fineness: float = 1.0) -> Array:
    """Return the frequencies on which the problem is stated; `fineness` scales their density."""
    loop = spec.loops(spec.fixed)[-1]
    limits = spec.limits
    rate = spec.actuator.rate
    step = 0.1 / fineness
    top = float(prewarped(np.array(spec.high), rate))
    fastest = max([limits.fastest_pole, top, *map(abs, loop.rational.poles + loop.rational.zeros)])
    # Ripples crowd toward the edges of the band, as a Chebyshev polynomial's do.
    count = round(40 * fineness * max(1, np.log(spec.high / spec.low) / 2))
    band = spec.low * (spec.high / spec.low) ** np.sin(np.linspace(0, np.pi / 2, count)) ** 2
    band[-1] = spec.high
    # The grid is finest beside the band, where the filter bends most, and coarse past its slowest and fastest poles.
    for_reflection = [
        log_grid(spec.low / 3, spec.low, step / 2),
        band,
        *(log_grid(cap.low, cap.high, 0.7 * step) for cap in spec.all_caps if cap.high <= spec.low),
        spec.edges,
    ]
    parts = [
        prewarped(np.concatenate(for_reflection), rate),
        log_grid(min(limits.slowest_pole, spec.low / 30) / 4, spec.low / 3, 1.5 * step),
        log_grid(top, 2.5 * top, step / 3),
        log_grid(2.5 * top, 3 * fastest, step),
        log_grid(3 * fastest, 20 * fastest, 2 * step),
        np.array([edge for edge in (spec.ringing_from, spec.trusted_to) if np.isfinite(edge)]),
    ]
    parts.append(sharp := spec.plant.sharp_frequencies(20 * fastest, fineness=min(fineness, 1.0)))
    if rate and fineness > 1:  # the sampled filter meets each spike at another frequency
        parts.append(prewarped(sharp[sharp < rate], rate))
    poles = loop.rational.poles + spec.plant.resonances
    grid = np.unique(np.concatenate([*parts, around_resonances(poles)]))
    phases = _phases(loop, grid)
    turns = np.diff(np.minimum(phases, 2 * _FOLLOWED_PHASE)) * (phases[:, :-1] < _FOLLOWED_PHASE)
    return subdivide(grid, turns.sum(axis=0) * fineness / _TURN)


def _block(
    kind: str, where: Array, most: Any, *, a: Any = 1, b: Any = 0j, c: Any = 0.0, d: Any = 0j, scale: Any = 1.0
) -> Block:
    """Return rows of one kind as their columns: point, a, b, c, d, bound, scale and kind."""
    columns = (a, b, c, d, np.log(most), scale, KINDS.index(kind))
    return [np.flatnonzero(where), *(np.broadcast_to(column, where.shape)[where] for column in columns)]


class _Terms:
    """These are one loop's terms at each frequency, with a filter of 1."""

    def __init__(self, spec: Specification, loop: Loop, omega: Array, at: Hydrodynamics) -> None:
        self.at = at
        self.actuator = loop.drive(1j * omega)
        self.bound = loop.plant.radiation_bound(at)
        asked = omega <= max(
            [spec.high, *([] if spec.spectrum else spec.minimised), *(cap.high for cap in spec.all_caps)]
        )
        slow_wave, slow_delay = (_phases(loop, omega) <= _FOLLOWED_PHASE) | asked
        self.followed = slow_wave & slow_delay
        known = np.where(self.followed, at.radiation, np.where(slow_delay, at.local, 0))
        self.unknown = np.abs(self.actuator) * np.where(self.followed, 0, self.bound - np.abs(known))
        self.trip = loop.plant.round_trip(at)
        self.slack = np.log(spec.max_round_trip(omega) / np.maximum(self.trip.left, 1e-9)) + 1e-12
        self.d = -self.actuator * known

    def round_trip(self, kind: str, where: Array | bool = True) -> Block:
        where = where & self.followed & (self.slack < _MAX_SLACK)
        # Where friction leaves little slack, a small excess must count as much as a large one elsewhere.
        scale = np.clip(2 * self.slack, 0.004, 1)
        d = -self.actuator * self.trip.radiation
        return _block(kind, where, np.exp(self.slack), b=d + self.actuator * self.trip.coupling, d=d, scale=scale)


def _reflection_blocks(spec: Specification, loop: Loop, omega: Array, at: Hydrodynamics, nominal: bool) -> list[Block]:
    """Return one loop's rows on the reflection, the goal's first."""
    drive = loop.drive(1j * omega)
    d = -drive * at.radiation
    b = d + drive * at.coupling / at.still_reflection
    caps = max_reflection(spec.caps + spec.extra_caps, omega)
    preferred = max_reflection(spec.preferences, omega)
    budget = np.inf if not spec.budget else spec.budget.nominal if nominal else spec.budget.with_errors
    # With a budget the band has goal rows too, scaled so that spending all of it counts as much as _LOW_ENOUGH.
    goal_unit = np.where(spec.in_band(omega), budget / _LOW_ENOUGH, 1.0) if spec.budget else 1
    return [
        _block("goal", spec.in_goal(omega), goal_unit, b=b, d=d),
        _block("cap", np.isfinite(caps), caps, b=b, d=d),
        _block("budget", spec.in_band(omega) & np.isfinite(budget), budget, b=b, d=d),
        _block("preference", np.isfinite(preferred), preferred, b=b, d=d),
    ]


def _safety_blocks(spec: Specification, omega: Array, terms: _Terms, nominal: bool) -> list[Block]:
    """Return one loop's rows on its safety, the margin's first."""
    margin = spec.limits.margin
    most_gain = spec.required_margins.most_gain
    # Where the phase is not followed, |Q| ≤ |HA|/margin bounds both the travel and the round trip.
    max_travel = np.minimum(spec.max_travel, np.expm1(terms.slack) / (2 * terms.at.wave_size + 1e-300))
    least_margin = max(1 / most_gain - 1 + margin, margin / 3) if nominal else margin
    bounded = ~terms.followed & (max_travel * terms.bound < 1e3)
    return [
        _block("margin", omega > 0, 1 / margin, c=terms.unknown / margin, d=terms.d),
        terms.round_trip("round_trip"),
        _block("round_trip", bounded, max_travel * least_margin, a=0, b=terms.actuator),
        _block("travel", terms.followed, spec.max_travel, a=0, b=terms.actuator, d=terms.d),
        _block("high_gain", omega >= spec.trusted_to, MAX_UNTRUSTED_GAIN, a=0, b=np.abs(terms.d) + terms.unknown),
        _block("noise", (omega > 0) & bool(nominal and spec.limits_noise), 1, a=0, b=spec.noise_weight(omega) + 0j),
    ]


def _margin_blocks(spec: Specification, loop: Loop, omega: Array, at: Hydrodynamics, with_margin: bool) -> list[Block]:
    terms = _Terms(spec, loop, omega, at)
    rings = omega >= spec.ringing_from
    blocks = [terms.round_trip("room", rings)]
    if with_margin:
        # A round trip under 1 keeps the curve from 1 too, but not by enough where the waves die on their way.
        blocks.append(
            _block("room", terms.followed & ~(rings & (terms.slack < 0.1)), 1 / spec.corner_margin, d=terms.d)
        )
    if with_margin and loop.plant.length:
        closed = terms.d - terms.actuator * loop.plant.echo(at)
        blocks.append(_block("room", ~rings, 1 / spec.corner_margin, d=closed))
    return blocks


def constraints_for(spec: Specification, omega: Array, coarse: bool = False) -> Constraints:
    """Return all the rows on this grid. `coarse` leaves out the loops that only add a little to the others."""
    loops = spec.loops(Rational())
    rate = spec.actuator.rate
    met = spec.frequencies_met(omega)
    in_goal = spec.in_goal(met)
    corners = spec.margin_corners(Rational())
    if coarse and spec.errors.depth and (spec.errors.gain or spec.errors.delay):
        loops = replace(spec, errors=replace(spec.errors, depth=0.0)).loops(Rational())
        corners = replace(spec, required_margins=replace(spec.required_margins, depth=0.0)).margin_corners(Rational())
    water = {plant: plant.at(omega) for plant in {loop.plant for loop in (*loops, *corners)}}
    water_met = {plant: plant.at(met) for plant in water} if rate else water
    goals, *others = zip(
        *(_reflection_blocks(spec, loop.as_run, met, water_met[loop.plant], loop is loops[0]) for loop in loops)
    )
    safety = zip(
        *(_safety_blocks(spec, omega, _Terms(spec, loop, omega, water[loop.plant]), loop is loops[0]) for loop in loops)
    )
    margins = [block for loop in corners for block in _margin_blocks(spec, loop, omega, water[loop.plant], True)]
    if spec.is_coarsely_sampled or (rate and spec.plant.length and not coarse):
        for loop in corners:
            margins += _margin_blocks(spec, loop.as_run, met, water_met[loop.plant], spec.is_coarsely_sampled)
    by_kind = chain(goals, *safety, *others)
    point, a, b, c, d, bound, scale, kind = (np.concatenate(column) for column in zip(*by_kind, *margins))
    log_weights = np.zeros((len(loops) * in_goal.sum(), 1))
    if spec.spectrum:
        log_weights = np.tile(np.log(spec.energy_weights(met[in_goal]) + 1e-12), (len(loops), 1))
    largest = np.minimum(1 / spec.plant.radiation_bound(water[spec.plant]), spec.max_travel)
    # A tenth of the response that would bring the loop's gain to 1, or the paddle to its limit on travel.
    floor = 0.1 * largest / (np.abs(spec.actuator(1j * omega)) + 1e-100)
    swept = sum(len(block[0]) for block in margins)
    least = spec.required_margins.least_gain / spec.required_margins.most_gain
    return Constraints(
        omega=omega,
        point=point,
        a=a,
        b=b,
        c=c,
        d=d,
        bound=bound,
        scale=scale,
        kind=kind,
        log_weights=log_weights,
        loops=len(loops),
        swept=swept,
        least_share=least,
        floor=floor,
    )
