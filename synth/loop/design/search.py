"""Climb through the orders, one pole at a time.

The problem has many local minima. At each order the best filters of the two orders below grow a cancelling
pole, or pair, at several places, and race a few fresh starts. What an order finds does not depend on how far
the climb will go, and every lower order whose rough figure comes near the answer is finished too, so more
poles do no worse.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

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

_SEARCH_WIDTH = 0.02
_FINAL_WIDTHS = (0.002, 0.0005)
_KEPT = 2  # distinct minima carried up from each order
_FRESH = 2
_EXCHANGES = 6
_FINISH_GAINS = 0.5  # an order is finished for a target if this share of its rough figure would reach it


@dataclass(frozen=True)
class Outcome:
    free: Rational
    audit: Audit
    binding: dict[str, float]  # for each limit that binds, -d ln(goal) / d ln(limit) or its like

    @property
    def rank(self) -> tuple[bool, bool, float]:
        """Of filters that miss a cap, one that misses it by less may reflect more."""
        audit = self.audit
        return audit.unsafe, bool(audit.broken), audit.goal * max(1.0, audit.over_caps) ** 2


def _distinct(found: list[tuple[float, Candidate]], count: int, gap: float) -> list[Candidate]:
    kept = found[:1]
    for merit, candidate in found[1:]:
        if kept[-1][0] + gap < merit < np.inf:
            kept.append((merit, candidate))
    return [candidate.paired_anew() for _, candidate in kept[:count]]


def _refined(merit: Merit, candidate: Candidate) -> Array:
    """The grid, three times as fine beside each peak that comes near its limit."""
    rows, state = merit.rows, evaluate(merit, [candidate])
    values = state.values[0] - np.where(rows.kind == 0, state.groups.max(), 0)
    near = np.zeros(len(rows.omega), bool)
    tops = local_maxima(values)
    near[rows.point[tops[values[tops] > -0.1]]] = True
    near = np.convolve(near, np.ones(4), "full")[2:-2] > 0
    return subdivide(rows.omega, np.where(near, 3, 1))


class Search:
    def __init__(self, brief: Brief) -> None:
        self.brief = brief
        self._merit = self._merit_on(design_grid(brief), _SEARCH_WIDTH, rough=True)
        self._minima: dict[int, list[Candidate]] = {}
        self._rough: dict[int, float] = {}
        self._finished: dict[int, Outcome] = {}
        self._nominal: Search | None = None

    def _merit_on(self, omega: Array, width: float, rough: bool = False) -> Merit:
        return Merit(rows_for(self.brief, omega, rough), Family(self.brief, omega, MOST_ORDER + 1), width)

    def _starts(self, order: int) -> list[Candidate]:
        brief, family = self.brief, self._merit.family
        low, high = brief.low / centre_of(brief), brief.high / centre_of(brief)

        def allowed(pole: complex) -> complex:
            return held(pole, 1.1 * family.slowest, 0.9 * family.fastest)

        singles = [allowed(-size) for size in (low / 4, 2 * high, 20 * high)]
        # The best filters have a sharp resonance just outside each edge of the band.
        pairs = [allowed(pole) for pole in (low * (-0.11 + 0.75j), high * (-0.115 + 1.15j), high * (-1.5 + 3j))]
        starts = [each.with_cancelling(pole) for each in self._minima.get(order - 1, []) for pole in singles]
        starts += [each.with_cancelling(pole) for each in self._minima.get(order - 2, []) for pole in pairs]
        count, random = order - brief.fixed.order, np.random.default_rng(order)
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
        """Search one order, after those below it. Returns a rough, high figure for its goal."""
        found = descend(self._merit, self._starts(order), steps=15)
        found = descend(self._merit, _distinct(found, 6, 0.002), steps=25)
        self._minima[order] = _distinct(found, _KEPT, 0.01)
        best = evaluate(self._merit, self._minima[order][:1])
        over_caps = best.values[0, self._merit.rows.kind == KINDS.index("cap")].clip(0).sum()
        self._rough[order] = min(1.0, float(np.exp(best.groups.max() + over_caps)))
        return self._rough[order]

    def roughly(self, order: int) -> tuple[float, Rational]:
        """The rough figure and the free part of the filter at an order, unfinished and unchecked."""
        for each in range(self.brief.least_order, order + 1):
            if each not in self._rough:
                self.explore(each)
        return self._rough[order], self._minima[order][0].rational(centre_of(self.brief))

    def _without_errors(self, order: int) -> list[Candidate]:
        """Errors make the problem rougher, so the best filters for the nominal rig are further starts."""
        if not self.brief.errors:
            return []
        self._nominal = self._nominal or Search(replace(self.brief, errors=Errors()))
        self._nominal.roughly(order)
        return self._nominal._minima[order]

    def finish(self, order: int) -> Outcome:
        """Narrow the smoothing on a finer grid; then audit, add the frequencies at fault, and solve again."""
        if order in self._finished:
            return self._finished[order]
        merit = self._merit_on(design_grid(self.brief, fineness=1.5), 0.007)
        found = descend(merit, self._minima[order] + self._without_errors(order), steps=30)
        for width in _FINAL_WIDTHS:
            merit = self._merit_on(_refined(merit, found[0][1]), width)
            found = descend(merit, _distinct(found, 1, 0), steps=40)
        outcome = self._outcome(merit, found[0][1])
        for attempt in range(_EXCHANGES):
            on_grid = np.exp(evaluate(merit, [found[0][1]]).groups.max())
            if not outcome.audit.broken and (attempt or outcome.audit.goal < 1.003 * on_grid or self.brief.spectrum):
                break
            if attempt > 2 and not outcome.audit.unsafe and outcome.audit.over_caps > 1.03:
                break  # this order cannot keep the caps
            omega = np.union1d(merit.rows.omega, np.outer(outcome.audit.trouble, [0.997, 1, 1.003]))
            merit = replace(self._merit_on(omega, merit.width), strictness=2.0**attempt)
            found = descend(merit, _distinct(found, 1, 0), steps=30)
            outcome = self._outcome(merit, found[0][1])
        self._finished[order] = self._made_safe(outcome)
        return self._finished[order]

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
        return Outcome(free, audit(self.brief, free), {name: pull for name, pull in strongest if pull > 0.01})

    def _made_safe(self, outcome: Outcome) -> Outcome:
        """The last resort: turn the gain down. At zero the paddle is a wall, which breaks no limit of the loop."""
        safe = outcome
        for share in (0.999, 0.99, 0.97, 0.9, 0.75, 0.5, 0.25, 0.0):
            if not safe.audit.unsafe:
                break
            free = Rational(share) * outcome.free
            safe = Outcome(free, audit(self.brief, free), outcome.binding)
        return safe

    def best(self, most_order: int, target: float | None = None, progress: Progress | None = None) -> Outcome:
        """The lowest order that reaches the target, or else the best of all up to `most_order`."""
        orders = range(self.brief.least_order, most_order + 1)
        for order in orders:
            rough = self.explore(order)
            if progress:
                progress(order, rough)
            if target and _FINISH_GAINS * rough <= target and self.finish(order).rank <= (False, False, target):
                return self.finish(order)
        best = self.finish(most_order)
        gained = min(1.0, best.audit.goal / self._rough[most_order])
        for order in reversed(orders[:-1]):
            if best.audit.unsafe or 0.85 * gained * self._rough[order] < best.audit.goal:
                best = min(self.finish(order), best, key=lambda outcome: outcome.rank)
        return best
