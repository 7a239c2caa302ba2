"""Climb through the orders, one pole at a time.

The problem has many local minima. At each order the best filters of the two orders below grow a cancelling
pole, or pair, at several places, and race a few fresh starts. What an order finds does not depend on how far
the climb will go, and every lower order whose rough figure comes near the answer is finished too, so more
poles do no worse.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from synth.filters.rational import Rational
from synth.loop.design.audit import Audit, audit
from synth.loop.design.brief import Brief
from synth.loop.design.family import Candidate, Family, centre_of, held, pole_limit_names
from synth.loop.design.merit import Merit
from synth.loop.design.rows import KINDS, design_grid, rows_for
from synth.loop.design.solver import descend, evaluate
from synth.loop.uncertainty import Errors
from synth.numerics import Array, local_maxima, subdivide

MOST_ORDER = 20
Progress = Callable[[int, float], None]

_WIDE_WIDTH = 0.06
_SEARCH_WIDTH = 0.02
_FINAL_WIDTHS = (0.002, 0.0005)
_POLES_ABOVE_BAND = (-0.3 + 1.6j, -0.5 + 2.6j)  # over its high end
_KEPT = 2  # distinct minima carried up from each order
_FRESH = 2
EXCHANGES = 6
_FINISH_GAINS = 0.5  # an order is finished for a target if this share of its rough figure would reach it


@dataclass(frozen=True)
class Outcome:
    """An optimum is a finished filter, with its audit and the limits that bind it."""

    candidate: Candidate
    free: Rational
    audit: Audit
    binding: dict[str, float]  # for each limit that binds, -d ln(goal) / d ln(limit) or its like

    @property
    def rank(self) -> tuple[bool, bool, float]:
        """Return a key by which the best sorts first. Of filters that miss a cap, a nearer miss may reflect more."""
        audit = self.audit
        return audit.unsafe, bool(audit.broken), audit.goal * max(1.0, audit.over_caps) ** 2


class Rough(NamedTuple):
    """This is a minimum on the search's coarse grid."""

    candidate: Candidate
    goal: float
    excess: float  # over the worst of the limits, in logarithms


def _distinct(found: list[tuple[float, Candidate]], count: int, gap: float) -> list[Candidate]:
    kept = found[:1]
    for merit, candidate in found[1:]:
        if kept[-1][0] + gap < merit < np.inf:
            kept.append((merit, candidate))
    return [candidate.paired_anew() for _, candidate in kept[:count]]


def _refined(merit: Merit, candidate: Candidate) -> Array:
    """Return the grid, three times as fine beside each peak that comes near its limit."""
    rows = merit.rows
    state = evaluate(merit, [candidate])
    values = state.values[0] - np.where(rows.kind == 0, state.groups.max(), 0)
    near = np.zeros(len(rows.omega), bool)
    tops = local_maxima(values)
    near[rows.point[tops[values[tops] > -0.1]]] = True
    near = np.convolve(near, np.ones(4), "full")[2:-2] > 0
    return subdivide(rows.omega, np.where(near, 3, 1))


def _merit_on(brief: Brief, omega: Array, width: float, rough: bool = False) -> Merit:
    return Merit(rows_for(brief, omega, rough), Family(brief, omega, MOST_ORDER + 1), width)


class Search:
    """A search remembers the minima of each order for one specification."""

    def __init__(self, brief: Brief) -> None:
        self.brief = brief
        self._minima: dict[int, list[Candidate]] = {}
        self._rough: dict[int, float] = {}
        self._finished: dict[int, Outcome] = {}
        self._nominal: Search | None = None

    def for_brief(self, brief: Brief) -> "Search":
        """Return a search for a changed brief, which knows the minima that this one has found."""
        search = Search(brief)
        search._minima = self._minima
        return search

    @cached_property
    def _merit(self) -> Merit:
        return _merit_on(self.brief, design_grid(self.brief), _SEARCH_WIDTH, rough=True)

    def _starts(self, order: int) -> list[Candidate]:
        brief = self.brief
        family = self._merit.family
        low = brief.low / centre_of(brief)
        high = brief.high / centre_of(brief)

        def allowed(pole: complex) -> complex:
            return held(pole, 1.1 * family.slowest, 0.9 * family.fastest)

        singles = [allowed(-size) for size in (low / 4, 2 * high, 20 * high)]
        # The best filters have a sharp resonance just outside each edge of the band.
        pairs = [allowed(pole) for pole in (low * (-0.11 + 0.75j), high * (-0.115 + 1.15j), high * (-1.5 + 3j))]
        starts = [each.with_cancelling(pole) for each in self._minima.get(order - 1, []) for pole in singles]
        starts += [each.with_cancelling(pole) for each in self._minima.get(order - 2, []) for pole in pairs]
        count = order - brief.fixed.order
        random = np.random.default_rng(order)
        for index in range(_FRESH if starts else 3 * _FRESH):
            sizes = np.geomspace(low / 8, high * (2, 15)[index % 2], count // 2) * np.exp(
                random.normal(0, 0.5, count // 2)
            )
            angles = np.arccos(-random.uniform(0.3, 1, count // 2))
            upper = np.array([allowed(pole) for pole in sizes * np.exp(1j * angles)], complex)
            single = [allowed(-high * (2, 0.1, 15)[index % 3])] * (count % 2)
            terms = order - brief.relative_degree - len(brief.fixed.all_zeros) + 1
            starts.append(Candidate.with_poles(np.zeros(terms), np.concatenate([upper, single])))
        return starts

    def explore(self, order: int) -> float:
        """Search one order, after those below it, and return a coarse, high figure for its goal."""
        found = descend(self._merit, self._starts(order), steps=15)
        found = descend(self._merit, _distinct(found, 6, 0.002), steps=25)
        self._minima[order] = _distinct(found, _KEPT, 0.01)
        best = evaluate(self._merit, self._minima[order][:1])
        over_caps = best.values[0, self._merit.rows.kind == KINDS.index("cap")].clip(0).sum()
        self._rough[order] = min(1.0, float(np.exp(best.groups.max() + over_caps)))
        return self._rough[order]

    def roughly(self, order: int) -> tuple[float, Rational]:
        """Return the coarse figure and the free part of the filter at an order, unfinished and unchecked."""
        for each in range(self.brief.least_order, order + 1):
            if each not in self._rough:
                self.explore(each)
        return self._rough[order], self._minima[order][0].rational(centre_of(self.brief))

    def starts_near(self, candidate: Candidate) -> list[Candidate]:
        """Return this filter and others of its order that the climb has met, from which to solve a changed brief."""
        order = self.brief.fixed.order + len(candidate.factors)
        high = self.brief.high / centre_of(self.brief)
        family = self._merit.family
        above_band = [held(high * pole, 1.1 * family.slowest, 0.9 * family.fastest) for pole in _POLES_ABOVE_BAND]
        grown = [each.with_cancelling(pole) for each in self._minima.get(order - 2, [])[:1] for pole in above_band]
        return [candidate, *self._minima[order][1:], *grown]

    def rough_minimum(self, starts: list[Candidate]) -> Rough:
        """Return the best that these starts lead to. A wide smoothing comes first, since it lets them travel far."""
        found = descend(replace(self._merit, width=_WIDE_WIDTH), starts, steps=25)
        return self._as_rough(descend(self._merit, _distinct(found, 2, 0.01), steps=25)[0][1])

    def nudged(self, start: Candidate) -> Rough:
        """Return where a few steps lead from a filter that is nearly right."""
        return self._as_rough(descend(self._merit, [start], steps=15)[0][1])

    def _as_rough(self, candidate: Candidate) -> Rough:
        state = evaluate(self._merit, [candidate])
        excess = float(state.values[0, self._merit.rows.is_limit].max())
        return Rough(candidate.paired_anew(), float(np.exp(state.groups.max())), excess)

    def _without_errors(self, order: int) -> list[Candidate]:
        """Return the best filters for the nominal rig, as further starts, since errors make more local minima."""
        if not self.brief.errors:
            return []
        self._nominal = self._nominal or Search(replace(self.brief, errors=Errors()))
        self._nominal.roughly(order)
        return self._nominal._minima[order]

    def finish(self, order: int, to_beat: float = np.inf) -> Outcome | None:
        """Return the order's best filter, made safe; or None once it is clear that its goal stays over `to_beat`."""
        if order not in self._finished:
            outcome = self.polished(self._minima[order] + self._without_errors(order), to_beat)
            if outcome is None:
                return None
            self._finished[order] = self._made_safe(outcome)
        return self._finished[order]

    def polished(self, starts: list[Candidate], to_beat: float = np.inf, exchanges: int = EXCHANGES) -> Outcome | None:
        """Narrow the smoothing on a finer grid; then audit, add the frequencies at fault, and solve again."""
        merit = _merit_on(self.brief, design_grid(self.brief, fineness=1.5), 0.007)
        found = descend(merit, starts, steps=30)
        for width in _FINAL_WIDTHS:
            merit = _merit_on(self.brief, _refined(merit, found[0][1]), width)
            found = descend(merit, _distinct(found, 1, 0), steps=40)
        if np.exp(evaluate(merit, [found[0][1]]).groups.max()) > to_beat:
            return None
        outcome = self._outcome(merit, found[0][1])
        aim = self.brief
        for attempt in range(exchanges):
            on_grid = np.exp(evaluate(merit, [found[0][1]]).groups.max())
            if not outcome.audit.broken and (attempt or outcome.audit.goal < 1.003 * on_grid or self.brief.spectrum):
                break
            if attempt > 2 and not outcome.audit.unsafe and outcome.audit.over_caps > 1.03:
                break  # this order cannot keep the caps
            omega = np.union1d(merit.rows.omega, np.outer(outcome.audit.trouble, [0.997, 1, 1.003]))
            # A cap that is dear settles just outside its bound, so aim inside it.
            inside = 1 / outcome.audit.over_caps**2 if attempt > 1 and 1 <= outcome.audit.over_caps < 1.03 else 1.0
            aim = replace(aim, caps=tuple(replace(cap, most=inside * cap.most) for cap in aim.caps))
            merit = replace(_merit_on(aim, omega, merit.width), strictness=2.0**attempt)
            found = descend(merit, _distinct(found, 1, 0), steps=30)
            outcome = self._outcome(merit, found[0][1])
        return outcome

    def _outcome(self, merit: Merit, candidate: Candidate) -> Outcome:
        state = evaluate(merit, [candidate])
        pulls = np.bincount(merit.rows.kind, merit.pull(state.values[0], merit.penalties), len(KINDS))
        binding = dict(zip(KINDS[1:], pulls[1:].tolist()))
        for name, pull in zip(pole_limit_names(len(candidate.factors)), merit.pull(state.excess[0])):
            binding[name] = binding.get(name, 0.0) + float(pull)
        free = candidate.rational(centre_of(self.brief))
        free = replace(
            free,
            poles=tuple(
                held(pole, self.brief.limits.slowest_pole, self.brief.limits.fastest_pole) for pole in free.poles
            ),
        )
        strongest = sorted(binding.items(), key=lambda item: -item[1])
        return Outcome(
            candidate, free, audit(self.brief, free), {name: pull for name, pull in strongest if pull > 0.01}
        )

    def _made_safe(self, outcome: Outcome) -> Outcome:
        """Turn the gain down until the filter is safe.

        At zero the paddle is a wall, which breaks no limit of the loop.
        """
        safe = outcome
        for share in (0.999, 0.99, 0.97, 0.9, 0.75, 0.5, 0.25, 0.0):
            if not safe.audit.unsafe:
                break
            free = Rational(share) * outcome.free
            safe = replace(outcome, free=free, audit=audit(self.brief, free))
        return safe

    def best(self, most_order: int, target: float | None = None, progress: Progress | None = None) -> Outcome:
        """Return the lowest order's filter that reaches the target, or else the best of all up to `most_order`."""
        orders = range(self.brief.least_order, most_order + 1)
        for order in orders:
            rough = self.explore(order)
            if progress:
                progress(order, rough)
            if target and _FINISH_GAINS * rough <= target:
                finished = self.finish(order, to_beat=target)
                if finished and finished.rank <= (False, False, target):
                    return finished
        best = self.finish(most_order)
        assert best
        gained = min(1.0, best.audit.goal / self._rough[most_order])
        for order in reversed(orders[:-1]):
            if best.audit.unsafe or 0.85 * gained * self._rough[order] < best.audit.goal:
                rival = self.finish(order, to_beat=np.inf if best.audit.broken else best.audit.goal)
                best = min(rival or best, best, key=lambda outcome: outcome.rank)
        return best
