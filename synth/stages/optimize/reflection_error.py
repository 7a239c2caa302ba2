"""Measure a filter by its reflection, with penalties on the limits of `design`."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from synth.loop.synthesis.constraints import KINDS, Constraints
from synth.numerics import Array

UNMEASURABLE = 0.001  # a reflection; going under it is worth no limit
_POWER = 10  # of the mean over the band; the worst value itself has corners, at which every single step fails
_PENALTY = 2.5  # on the square of a limit's excess, in logarithms
_PREFERENCE_SHARE = 0.01  # of that, for a cap that should give way to the goal
_INSIDE = 0.02  # a square penalty lets a limit be passed a little, so it begins this far inside
_TIGHTENED_SPAN = 0.25  # in ln ω, either way
_USUAL_SPACING = 0.02  # of the grid beside the band, in ln ω
_MAX_SPACING = 10
_FAR_OUTSIDE = 0.2  # past this the penalty grows only in proportion, so that one row cannot outweigh all else
_WITHIN_REACH = 0.3  # in logarithms; a limit further off than this cannot come to bind within a sweep
_NUDGE = 1e-5
# How much a change of the response counts outside the band, and at a limit that binds; found by trial.
_OUTSIDE_BAND = 1.5
_AT_LIMIT = 0.15


@dataclass(frozen=True)
class ReflectionError:
    """The error is the logarithm of a high-power mean of |R| over the band, plus the penalties."""

    rows: Constraints
    strictness: float = 1.0  # a factor on the penalties
    # How much further inside its limit each penalty begins, as the kind of row, its frequency and the amount.
    tightenings: tuple[tuple[int, float, float], ...] = ()

    @cached_property
    def _insides(self) -> Array:
        goals = self.rows.log_weights.size
        kinds = self.rows.kind[goals:]
        omega = self.rows.omega[self.rows.point[goals:]]
        insides = np.full(len(kinds), _INSIDE)
        for kind, where, amount in self.tightenings:
            insides += amount * (kinds == kind) * (np.abs(np.log(omega / where)) < _TIGHTENED_SPAN)
        return insides

    @cached_property
    def _penalties(self) -> Array:
        goals = self.rows.log_weights.size
        # A row stands for all the frequencies up to its neighbours, or a limit would be cheap where the grid is sparse.
        spacing = np.clip(np.gradient(np.log(self.rows.omega)) / _USUAL_SPACING, 1, _MAX_SPACING)
        is_preference = self.rows.kind[goals:] == KINDS.index("preference")
        return (
            _PENALTY
            * self.strictness
            * spacing[self.rows.point[goals:]]
            * np.where(is_preference, _PREFERENCE_SHARE, 1)
        )

    def __call__(self, response: Array) -> Array:
        """Return the error of each filter, for their responses (filters, points)."""
        values = self.rows.values(response)[0]
        goals = self.rows.log_weights
        energy = np.exp(2 * values[:, : goals.size].reshape(-1, *goals.shape) + goals).sum(axis=2) + UNMEASURABLE**2
        excess = np.maximum(values[:, goals.size :] + self._insides, 0)
        penalty = (excess * excess / (1 + excess / _FAR_OUTSIDE)) @ self._penalties
        return np.log((energy ** (_POWER // 2)).sum(axis=1) / len(goals)) / _POWER + penalty

    def if_stable(self, response: Array) -> Array:
        """Return the same, but infinite for a filter that is not stable on the grid."""
        errors = self(response)
        return np.where(self.rows.is_stable(response) & np.isfinite(errors), errors, np.inf)

    def tightened(self, response: Array) -> "ReflectionError":
        """Return the error with its penalty begun further inside, wherever this one filter passes a limit most."""
        rows = self.rows
        excess = rows.values(response)[0][0] * rows.is_limit
        added = []
        for kind in np.unique(rows.kind[excess > 0]).tolist():
            worst = np.argmax(excess * (rows.kind == kind))
            added.append((kind, float(rows.omega[rows.point[worst]]), min(excess[worst] + _INSIDE / 2, 2 * _INSIDE)))
        return replace(self, tightenings=(*self.tightenings, *added))

    def near(self, response: Array) -> "ReflectionError":
        """Return the error with only those limits that one of these filters could soon reach."""
        distances = -self.rows.values(response)[0].max(axis=0) * self.rows.scale
        # A round trip with little slack has a small scale, and barely moves.
        is_near = distances < _WITHIN_REACH * np.sqrt(self.rows.scale)
        return replace(self, rows=self.rows.only(is_near | (self.rows.kind == KINDS.index("goal"))))

    def sensitivity(self, response: Array, errors: Array) -> Array:
        """Return about how much the square of a change in the response matters at each point, (filters, points)."""
        rows = self.rows
        goals = rows.log_weights.size
        squared = np.abs(response) ** 2 + 1e-300
        weights = _OUTSIDE_BAND / (squared + rows.floor**2) / len(rows.omega)
        # In the band, R changes by about half of the response's relative change.
        band = np.unique(rows.point[:goals])
        weights[:, band] += np.exp(-2 * np.minimum(errors, 0))[:, None] / 4 / squared[:, band] / len(band)
        values, larger, turned = (rows.values(response * (1 + _NUDGE * way))[0][:, goals:] for way in (0, 1, 1j))
        slopes = ((larger - values) ** 2 + (turned - values) ** 2) / _NUDGE**2
        at_limits = _AT_LIMIT * self._penalties * slopes * (values > -2 * _INSIDE - self._insides)
        return (
            weights + np.array([np.bincount(rows.point[goals:], row, len(rows.omega)) for row in at_limits]) / squared
        )
