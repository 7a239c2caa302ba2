"""Relax filters one coordinate at a time, on the reflection itself.

Each coordinate has its own step, which shrinks when it fails. A sweep starts as far ahead as the last one went, which
is the pattern move of Hooke and Jeeves. Several filters relax side by side, to share NumPy's overhead.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from synth.filters.rational import Rational
from synth.loop.synthesis.family import centre_of
from synth.numerics import Array
from synth.stages.optimize.coordinates import Coordinates
from synth.stages.optimize.reflection_error import ReflectionError

# A step of 1 changes the reflection by about its own size.
_MAX_STEP = 1.0
_SETTLED = 0.001  # when every step is under this, the filter has stopped
_GROWTH = 2.0  # of a step, after it succeeds
_NUDGE = 1e-5
_LEAP_COST = 0.1  # on the square of a coordinate's change, since a root that does nothing must not leap
_HELD = 1e9  # the same for a pole that is against its limit


class Snapshot(NamedTuple):
    """This is one filter at the end of a sweep."""

    coordinates: Coordinates
    row: Array
    sign: float
    error: float

    @property
    def free(self) -> Rational:
        return self.coordinates.rational(self.row, self.sign)


class Filters(NamedTuple):
    """These filters have the same kinds of factors, and each has its own past."""

    coordinates: Coordinates
    rows: Array  # (filters, coordinates)
    signs: Array
    steps: Array  # (filters, coordinates that are swept)
    pasts: Sequence[tuple[Snapshot, ...]]

    @classmethod
    def of(
        cls, coordinates: Coordinates, rows: Array, signs: Array, step: float, pasts: Sequence[tuple[Snapshot, ...]]
    ) -> "Filters":
        steps = np.full((len(rows), len(coordinates.sweep_order)), min(step, _MAX_STEP))
        return cls(coordinates, coordinates.clamped(rows), signs, steps, pasts)

    def errors(self, error: ReflectionError) -> Array:
        return error.if_stable(_Responses(self, error.rows.omega)(self.rows))

    def best(self, error: ReflectionError, count: int) -> "Filters":
        index = np.argsort(self.errors(error), kind="stable")[:count]
        pasts = [self.pasts[number] for number in index]
        return Filters(self.coordinates, self.rows[index], self.signs[index], self.steps[index], pasts)

    def noted(self, errors: Array) -> "Filters":
        """Return the filters with their present added to their pasts."""
        present = (Snapshot(self.coordinates, *state) for state in zip(self.rows, self.signs.tolist(), errors.tolist()))
        return self._replace(pasts=[(*past, snapshot) for past, snapshot in zip(self.pasts, present)])


class _Responses:
    """This gives the responses of filters on a grid."""

    def __init__(self, filters: Filters, omega: Array) -> None:
        spec = filters.coordinates.spec
        self._coordinates = filters.coordinates
        self._powers = (1j * omega / centre_of(spec)) ** np.arange(3)[:, None]
        self._fixed = filters.signs[:, None] * spec.fixed(1j * omega)

    def __call__(self, rows: Array) -> Array:
        """Return the responses, (trials·filters, points), of rows that hold each filter in turn, once or more."""
        free = self._coordinates.responses(rows, self._powers)
        return (free.reshape(-1, *self._fixed.shape) * self._fixed).reshape(free.shape)


def _unit_moves(filters: Filters, responses: _Responses, sensitivity: Array) -> Array:
    """Return the move of each coordinate in the sweep's order, (filters, moves, coordinates).

    The band's response hangs on every root, so any one alone can move only a hair. Each therefore takes along those
    before it, just so far as keeps that response best. A root that keeps the gain is the simplest case of this.
    """
    rows = filters.rows
    order = filters.coordinates.sweep_order
    units = np.eye(rows.shape[1])[order]
    up, down = ((rows + way * _NUDGE * units[:, None]).reshape(-1, rows.shape[1]) for way in (1, -1))
    slopes = (responses(up).reshape(len(order), len(rows), -1) - responses(rows)).swapaxes(0, 1) / _NUDGE
    metric = np.nan_to_num(((slopes * sensitivity[:, None]) @ slopes.conj().swapaxes(1, 2)).real)
    metric += np.eye(len(order)) * (_LEAP_COST + 1e-12 * metric)  # the second part outweighs rounding
    is_stopped = (filters.coordinates.clamped(up) != up) | (filters.coordinates.clamped(down) != down)
    is_held = is_stopped.reshape(len(order), *rows.shape)[np.arange(len(order)), :, order].T
    # This is Gram and Schmidt's process, in which a pole that is held goes along with no other.
    moves = np.linalg.inv(np.linalg.cholesky(metric + _HELD * is_held[:, None] * np.eye(len(order))))
    sizes = np.sqrt(((moves @ metric) * moves).sum(axis=2))
    return moves / sizes[:, :, None] @ units


def _sweep(error: ReflectionError, responses: _Responses, filters: Filters, shrink: float) -> Filters:
    """Return the filters after each coordinate has tried its step both ways."""
    rows = filters.rows.copy()
    steps = filters.steps.copy()
    count = len(rows)
    response = responses(rows)
    error = error.near(response)
    lowest = error(response)
    moves = _unit_moves(filters, responses, error.sensitivity(response, lowest))
    for index in range(moves.shape[1]):
        move = steps[:, index, None] * moves[:, index]
        trials = filters.coordinates.clamped(np.concatenate([rows + move, rows - move]))
        errors = error(responses(trials))
        best = np.arange(count) + count * (errors[count:] < errors[:count])
        is_better = errors[best] < lowest
        rows[is_better] = trials[best[is_better]]
        lowest[is_better] = errors[best[is_better]]
        steps[:, index] = np.minimum(steps[:, index] * np.where(is_better, _GROWTH, shrink), _MAX_STEP)
    return filters._replace(rows=rows, steps=steps)


def relax_together(error: ReflectionError, filters: Filters, sweeps: int, shrink: float) -> Filters:
    """Return the filters after so many sweeps, or after fewer if all of them have stopped."""
    responses = _Responses(filters, error.rows.omega)
    lowest = filters.errors(error)
    pattern = np.zeros_like(filters.rows)
    for _ in range(sweeps):
        ahead = filters._replace(rows=filters.coordinates.clamped(filters.rows + pattern))
        swept = _sweep(error, responses, ahead, shrink)
        errors = error.if_stable(responses(swept.rows))
        is_better = (errors < lowest)[:, None]
        # With no pattern to blame, a sweep fails only by steps that leapt past a limit.
        has_leapt = ~is_better & ~pattern.any(axis=1, keepdims=True)
        pattern = np.where(is_better, swept.rows - filters.rows, 0.0)
        steps = np.where(has_leapt, np.minimum(swept.steps, shrink * filters.steps), swept.steps)
        lowest = np.minimum(errors, lowest)
        filters = filters._replace(rows=np.where(is_better, swept.rows, filters.rows), steps=steps).noted(lowest)
        if steps.max() < _SETTLED or (shrink == 1 and has_leapt.all()):
            break
    return filters
