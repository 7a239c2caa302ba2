"""Relax a plain filter on the reflection, add poles for as long as they pay, and see that it keeps every limit."""

from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from synth.filters.rational import Rational
from synth.filters.sampled import prewarped
from synth.loop.loop import with_resonances
from synth.loop.synthesis.audit import audit
from synth.loop.synthesis.constraints import constraints_for, design_grid
from synth.loop.synthesis.family import Candidate, centre_of, clamped
from synth.loop.synthesis.polish import BESIDE, NEAR_MISS, Optimum, made_safe
from synth.loop.synthesis.search import Search
from synth.loop.synthesis.specification import Specification
from synth.numerics import Array, log_grid
from synth.stages.optimize.coordinates import Coordinates
from synth.stages.optimize.on_reflection import Filters, Snapshot, relax_together
from synth.stages.optimize.reflection_error import UNMEASURABLE, ReflectionError

# The starts are shaped as Milgram's simpler filter is: two poles against drift, a lag and a lead.
_DRIFT_POLES = (1 / 7.5, 1 / 3)  # over the band's low end; the first is his
_LAGS = (1, 3, 10)  # over its high end
_LEADS = (0.5, 2, 8)
_GAIN_SHARES = (1, 0.6, 0.3, 0.05)  # of the ideal's gain; the last is stable on any rig
_STARTS_RELAXED = 4
# A new pair of poles comes with zeros on top of it. These are where the best filters have theirs.
_PAIRS_BELOW = (-0.15 + 0.65j, -0.25 + 0.15j)  # over the band's low end
_PAIRS_ABOVE = (-0.15 + 1.2j, -1 + 2j)  # over its high end
_FINALISTS = 4
_KEPT = 2  # filters that are carried up to the next order
# Shares of the sweeps at one order: for the starts, every new pair, the finalists, the winner, and the finish.
_START, _RACE, _FINAL, _LAST, _FINISH = 0.5, 0.3, 0.5, 0.3, 0.45
_PAYS = 0.03  # the least by which two more poles must lower the error, in logarithms

_FINENESS = 1.2  # of the grid, over that of design's search
_FINISHING_FINENESS = 1.5
_FINISHING_STRICTNESS = 6.0
_FINISHING_STEP = 0.03
_GENTLE_PENALTY = 0.15  # a larger one, on a new grid, would make the first steps give up the band to be rid of it
_EASING = 0.1  # the share of the sweeps after which a gentler penalty rises fourfold
_EXCHANGES = 6

_BORROWS_OVER = 0.15  # a reflection over which it may be stuck
_WORTH_BORROWING = 0.8  # of its own reflection


@dataclass(frozen=True)
class Pace:
    """A pace sets the sweeps at each order, the first step, and the factor on a step that fails."""

    sweeps: int
    first_step: float
    shrink: float

    def relaxed(self, error: ReflectionError, filters: Filters, share: float, kept: int = 1) -> Filters:
        """Return the best of these filters after this share of the sweeps."""
        return relax_together(error, filters, round(share * self.sweeps), self.shrink).best(error, kept)


class Grown(NamedTuple):
    """This is a finished filter, with each sweep that led to it."""

    optimum: Optimum
    path: tuple[Snapshot, ...]
    error: ReflectionError  # as it was at the finish
    borrowed: bool = False  # its start came from design's search


def _grid(spec: Specification, fineness: float) -> Array:
    # A resonance just above the band is sharp enough to hide between the search's points.
    top = float(prewarped(np.array(spec.high), spec.actuator.rate))
    return np.union1d(design_grid(spec, fineness), log_grid(1.02 * top, 1.5 * top, 0.01))


def _started(spec: Specification, starts: list[Rational], step: float) -> Filters:
    """Return filters that are ready to relax. These starts must have equal numbers of each kind of root."""
    centre = 1j * centre_of(spec)
    rows = []
    signs = []
    for start in starts:
        coordinates, values = Coordinates.of_gain(spec).with_roots(list(start.zeros), list(start.poles))
        gain = (start(centre) / coordinates.rational(np.array([0.0, *values]), 1.0)(centre)).real
        rows.append([np.log(abs(gain) + 1e-300), *values])
        signs.append(np.copysign(1.0, gain))
    return Filters.of(coordinates, np.array(rows), np.array(signs), step, [()] * len(rows))


def _plain_starts(spec: Specification, order: int) -> list[Rational]:
    """Return filters of three poles or so, to which pairs can be added up to exactly this order."""
    least = max(3, spec.least_order)
    first = min(least + (order - least) % 2, order)
    pole_count = first - spec.fixed.order
    zero_count = first - spec.relative_degree - len(spec.fixed.all_zeros)
    omega = np.geomspace(spec.low, spec.high, 9)
    ideal = spec.plant.at(omega).ideal / spec.actuator(1j * omega) / spec.fixed(1j * omega)
    starts = []
    for drift, lag, lead in product(_DRIFT_POLES, _LAGS, _LEADS):
        poles = [*[drift * spec.low] * (2 - spec.fixed.order), lag * spec.high]
        zeros = [lead * spec.high]
        if zero_count > 1 and pole_count > len(poles):  # spare roots cancel below the band, and lead the phase
            poles.append(spec.low / 3)
            zeros.append(spec.low / 4)
        poles += [(2 + number) * lag * spec.high for number in range(pole_count)]
        zeros += [(10 + number) * spec.high for number in range(zero_count)]
        shape = Rational(1.0, *(tuple(-complex(x) for x in xs) for xs in (zeros[:zero_count], poles[:pole_count])))
        ratio = shape(1j * omega) / ideal
        gain = float(np.copysign(1 / np.abs(ratio).mean(), ratio.real.sum()))
        starts += [Rational(share * gain) * shape for share in _GAIN_SHARES]
    return starts


def _with_another_pair(filters: Filters, step: float) -> Filters:
    """Return each of these responses once for each place at which a pair of poles may be added."""
    spec = filters.coordinates.spec
    places = [*(spec.low * pair for pair in _PAIRS_BELOW), *(spec.high * pair for pair in _PAIRS_ABOVE)]
    slowest, fastest = spec.limits.slowest_pole, spec.limits.fastest_pole
    added = []
    for place in places:
        pole = clamped(place, 1.1 * slowest, 0.9 * fastest)
        coordinates, values = filters.coordinates.with_roots([pole], [pole])
        added.append(values)
    rows = np.array([[*row, *values] for row, values in product(filters.rows, added)])
    pasts = [past for past in filters.pasts for _ in places]
    return Filters.of(coordinates, rows, np.repeat(filters.signs, len(places)), step, pasts)


def _grown(error: ReflectionError, filters: Filters, order: int, pace: Pace) -> Filters:
    """Return the filter of up to this order whose last poles paid. It tries on past one pair that does not."""
    kept = filters
    while filters.coordinates.order + 2 <= min(order, kept.coordinates.order + 4):
        lowest = kept.errors(error)[0]
        if lowest < np.log(1.5 * UNMEASURABLE):
            break
        filters = pace.relaxed(error, _with_another_pair(filters, pace.first_step / 2), _RACE, _FINALISTS)
        filters = pace.relaxed(error, filters, _FINAL, _KEPT)
        kept = filters if filters.errors(error)[0] < lowest - _PAYS else kept
    return pace.relaxed(error, kept, _LAST)


def _finished(filters: Filters, pace: Pace) -> Grown:
    """Relax on a finer grid, and add the frequencies at which a limit is broken, until none is."""
    spec = filters.coordinates.spec
    omega = with_resonances(_grid(spec, _FINISHING_FINENESS), filters.pasts[0][-1].free.poles)
    error = ReflectionError(constraints_for(spec, omega), _FINISHING_STRICTNESS)
    for attempt in range(_EXCHANGES):
        penalty = filters.errors(error)[0] - filters.errors(replace(error, strictness=0.0))[0]
        filters = filters._replace(steps=np.full_like(filters.steps, _FINISHING_STEP))
        rises = int(np.clip(np.nan_to_num(np.log(penalty / _GENTLE_PENALTY) / np.log(4) + 0.7), 0, 8))
        for rise in range(rises, 0, -1):
            filters = pace.relaxed(replace(error, strictness=error.strictness / 4**rise), filters, _EASING)
        filters = pace.relaxed(error, filters, _FINISH)
        free = filters.pasts[0][-1].free
        checked = audit(spec, free)
        is_beyond_this_order = attempt and not checked.unsafe and checked.over_caps > NEAR_MISS
        if not checked.broken or is_beyond_this_order:
            break
        error = error.tightened((free * spec.fixed)(1j * omega)[None])
        omega = np.union1d(omega, np.outer(checked.trouble, BESIDE))
        error = replace(error, rows=constraints_for(spec, omega), strictness=1.3 * error.strictness)
    optimum = made_safe(spec, Optimum(Candidate.of(free, centre_of(spec)), free, checked, {}))
    return Grown(optimum, filters.pasts[0], error)


def relax_and_grow(spec: Specification, order: int, pace: Pace) -> Grown:
    """Return a filter of up to this order that is safe by every limit of the specification."""
    error = ReflectionError(constraints_for(spec, _grid(spec, _FINENESS), coarse=True))

    def relaxed(starts: list[Rational]) -> Filters:
        filters = _started(spec, starts, pace.first_step).best(error, _STARTS_RELAXED)
        return pace.relaxed(error, filters.noted(filters.errors(error)), _START, _KEPT)

    own = _finished(_grown(error, relaxed(_plain_starts(spec, order)), order, pace), pace)
    if own.optimum.audit.goal < _BORROWS_OVER or not pace.sweeps:
        return own
    coarse, seed = Search(spec).coarse_filter(order)
    if coarse > _WORTH_BORROWING * own.optimum.audit.goal:
        return own
    borrowed = _finished(relaxed([seed]), pace)._replace(borrowed=True)
    return min(own, borrowed, key=lambda grown: grown.optimum.rank)
