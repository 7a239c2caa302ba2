"""Milgram's relaxation from starts of its own choosing, refusing every step that would lose stability."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from synth.filters.rational import Rational
from synth.filters.relaxation import Schedule, relax
from synth.loop.design.brief import Brief
from synth.loop.design.rows import design_grid, rows_for
from synth.loop.design.search import Search
from synth.loop.loop import Loop
from synth.loop.reflection import worst_reflection
from synth.loop.uncertainty import Room
from synth.loop.verdict.stability import first_fault
from synth.numerics import Array

_DRIFT_POLES = (1 / 7.5, 1 / 4, 1 / 15)  # over the band's low end; the first is his
_RELAXED = 3  # of the safe starts, the best so many
_GOOD_ENOUGH = 0.12
_SEED_ORDER = 5


class Relaxed(NamedTuple):
    fixed: Rational
    start: Rational
    free: Rational
    history: list[float]


class Guard:
    """Whether a filter keeps the loop and the closed tank stable up to a little over its gain, on a grid."""

    def __init__(self, brief: Brief) -> None:
        loose = replace(brief.limits, margin=0.2, round_trip=100.0, travel=1e3)
        brief = replace(brief, limits=loose, room=Room(0.0, 1.03))
        self.rows = rows_for(brief, design_grid(brief), rough=True)

    def __call__(self, whole: Rational) -> bool:
        response = whole(1j * self.rows.omega)[None]
        limits = self.rows.values(response)[0][0, self.rows.log_weights.size :]
        return bool(limits.max() < 0 and self.rows.is_stable(response)[0])


def _seed(brief: Brief, fixed: Rational | None) -> tuple[Rational, Rational]:
    """Fixed and free factors of a plain filter that is safe. Its two slowest poles become the drift poles."""
    roomy = replace(brief, limits=replace(brief.limits, margin=0.35))
    found = Search(roomy).roughly(max(_SEED_ORDER, brief.least_order + 2))[1]
    if fixed:
        return fixed, found * Rational(zeros=() if 0 in fixed.zeros else (0j,))
    slow = [pole for pole in found.poles if abs(pole) < brief.low]
    count = 1 if slow and (slow[0].imag or slow[1:2] and slow[1].imag) else min(2, len(slow))
    return Rational(1.0, (0j,), found.poles[:count]), replace(found, poles=found.poles[count:])


def relax_safely(
    brief: Brief,
    omega: Array,
    ideal: Array,
    schedule: Schedule,
    fixed: Rational | None,
    shapes: Callable[[Rational], list[Rational]],
) -> Relaxed | None:
    """The safe run that reflects least. `shapes` gives starts for some fixed factors, which are chosen unless given."""
    guard = Guard(brief)

    def relaxed(fixed: Rational, start: Rational, sweeps: int = schedule.sweeps) -> Relaxed:
        steps = replace(schedule, sweeps=sweeps)
        return Relaxed(
            fixed, start, *relax(start, omega, ideal / fixed(1j * omega), steps, lambda each: guard(each * fixed))
        )

    def safe(runs: list[Relaxed]) -> Iterator[tuple[float, Relaxed]]:
        loops = [Loop(brief.plant, brief.actuator, run.free * run.fixed) for run in runs]
        scores = [worst_reflection(loop, brief.low, brief.high)[1] for loop in loops]
        return ((scores[index], runs[index]) for index in np.argsort(scores) if not first_fault(loops[index]))

    drifts = [fixed] if fixed else [Rational(1.0, (0j,), (complex(-share * brief.low),) * 2) for share in _DRIFT_POLES]
    unmoved = [relaxed(each, start, 0) for each in drifts for start in shapes(each)]
    unmoved = sorted((run for run in unmoved if guard(run.free * run.fixed)), key=lambda run: run.history[0])
    runs = [relaxed(run.fixed, run.start) for run in unmoved[:_RELAXED]]
    best = next(safe(runs), None)
    if best is None or best[0] > _GOOD_ENOUGH:
        seed = _seed(brief, fixed)
        # The relaxation sets the gain by itself, which may be more than the seed can bear.
        first = relaxed(*seed, 0)
        moved = [relaxed(*seed)] if guard(first.free * first.fixed) else []
        lower = [first._replace(free=Rational(share) * seed[1]) for share in (0.9, 0.7, 0.4)]
        best = next(safe([*runs, *moved, *([] if moved else [first._replace(free=seed[1])]), *lower]), None)
    return best[1] if best else None
