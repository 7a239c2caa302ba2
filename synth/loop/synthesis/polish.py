"""Finish a filter: solve on ever finer grids, and add frequencies to them until it passes its audit."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from synth.filters.rational import Rational
from synth.loop.synthesis.audit import Audit, audit
from synth.loop.synthesis.constraints import KINDS, constraints_for, design_grid
from synth.loop.synthesis.family import MAX_ORDER, Candidate, FilterFamily, centre_of, clamped, pole_limit_names
from synth.loop.synthesis.merit import Merit
from synth.loop.synthesis.solver import descend, evaluate
from synth.loop.synthesis.specification import Specification
from synth.numerics import Array, local_maxima, subdivide

EXCHANGES = 6  # rounds of adding the frequencies at fault, as in Remez's exchange; one or two are usual
_FINENESS = 1.5  # of the first grid, over the search's
_WIDTHS = (0.007, 0.002, 0.0005)  # of the smoothing; each is a third or so of the last, and the last costs 0.05%
_FIRST_STEPS = 30  # from the search's minimum, and in each exchange
_NARROWER_STEPS = 40  # a narrower smoothing has a sharper valley
_NEAR_LIMIT = 0.1  # in logarithms: a peak this close may still come to bind
BESIDE = np.array([0.997, 1, 1.003])  # a peak moves a little when it is pushed down, so its neighbours are added too
_GRID_SUFFICES = 1.003  # the true goal over the grid's, under which no exchange is worth its time
NEAR_MISS = 1.03  # of a cap: a miss under this is the penalty's slack, and over it the order is too low
_BINDS = 0.01  # the Lagrange multiplier over which a limit counts as binding
_SAFER_GAINS = (0.999, 0.99, 0.97, 0.9, 0.75, 0.5, 0.25, 0.0)


@dataclass(frozen=True)
class Optimum:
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


class OnGrid(NamedTuple):
    """This is a minimum of the merit on its grid, which has not yet been audited."""

    merit: Merit
    candidate: Candidate

    @property
    def goal(self) -> float:
        return float(np.exp(evaluate(self.merit, [self.candidate]).groups.max()))


def merit_on(spec: Specification, omega: Array, width: float, coarse: bool = False) -> Merit:
    """Return the merit on these frequencies, smoothed to this width."""
    return Merit(constraints_for(spec, omega, coarse), FilterFamily(spec, omega, MAX_ORDER + 1), width)


def _solved(merit: Merit, starts: list[Candidate], steps: int) -> OnGrid:
    return OnGrid(merit, descend(merit, starts, steps)[0][1])


def _refined_grid(solution: OnGrid) -> Array:
    """Return the grid, three times as fine beside each peak that comes near its limit."""
    rows = solution.merit.rows
    state = evaluate(solution.merit, [solution.candidate])
    values = state.values[0] - np.where(rows.kind == KINDS.index("goal"), state.groups.max(), 0)
    tops = local_maxima(values)
    near = np.zeros(len(rows.omega), bool)
    near[rows.point[tops[values[tops] > -_NEAR_LIMIT]]] = True
    within_two_intervals = np.convolve(near, np.ones(4), "full")[2:-2] > 0
    return subdivide(rows.omega, np.where(within_two_intervals, 3, 1))


def converged(spec: Specification, starts: list[Candidate]) -> OnGrid:
    """Return the best minimum that these starts lead to, as the smoothing narrows on finer grids."""
    solution = _solved(merit_on(spec, design_grid(spec, _FINENESS), _WIDTHS[0]), starts, _FIRST_STEPS)
    for width in _WIDTHS[1:]:
        merit = merit_on(spec, _refined_grid(solution), width)
        solution = _solved(merit, [solution.candidate.paired_anew()], _NARROWER_STEPS)
    return solution


def _audited(spec: Specification, solution: OnGrid) -> Optimum:
    merit, candidate = solution
    state = evaluate(merit, [candidate])
    pulls = np.bincount(merit.rows.kind, merit.pull(state.values[0], merit.penalties), len(KINDS))
    binding = dict(zip(KINDS[1:], pulls[1:].tolist()))
    for name, pull in zip(pole_limit_names(len(candidate.factors)), merit.pull(state.excess[0])):
        binding[name] = binding.get(name, 0.0) + float(pull)
    strongest = sorted(binding.items(), key=lambda item: -item[1])

    free = candidate.rational(centre_of(spec))
    poles = tuple(clamped(pole, spec.limits.slowest_pole, spec.limits.fastest_pole) for pole in free.poles)
    free = replace(free, poles=poles)
    return Optimum(candidate, free, audit(spec, free), {name: pull for name, pull in strongest if pull > _BINDS})


def exchanged(spec: Specification, solution: OnGrid, exchanges: int = EXCHANGES) -> Optimum:
    """Audit the filter, add the frequencies at fault to its grid, and solve again, until it passes."""
    optimum = _audited(spec, solution)
    aim = spec
    for attempt in range(exchanges):
        checked = optimum.audit
        if not checked.broken and (attempt or spec.spectrum or checked.goal < _GRID_SUFFICES * solution.goal):
            break
        if attempt > 2 and not checked.unsafe and checked.over_caps > NEAR_MISS:
            break  # this order cannot keep the caps
        if attempt > 1 and 1 <= checked.over_caps < NEAR_MISS:
            # A cap that is dear settles just outside its bound, so aim inside it.
            inside = 1 / checked.over_caps**2
            aim = replace(aim, caps=tuple(replace(cap, most=inside * cap.most) for cap in aim.caps))
        omega = np.union1d(solution.merit.rows.omega, np.outer(checked.trouble, BESIDE))
        merit = replace(merit_on(aim, omega, solution.merit.width), strictness=2.0**attempt)
        solution = _solved(merit, [solution.candidate.paired_anew()], _FIRST_STEPS)
        optimum = _audited(spec, solution)
    return optimum


def polished(spec: Specification, starts: list[Candidate], exchanges: int = EXCHANGES) -> Optimum:
    """Return the finished and audited filter that these starts lead to."""
    return exchanged(spec, converged(spec, starts), exchanges)


def made_safe(spec: Specification, optimum: Optimum) -> Optimum:
    """Turn the gain down until the filter is safe. At zero the paddle is a wall, which breaks no limit of the loop."""
    safe = optimum
    for share in _SAFER_GAINS:
        if not safe.audit.unsafe:
            break
        free = Rational(share) * optimum.free
        safe = replace(optimum, free=free, audit=audit(spec, free))
    return safe
