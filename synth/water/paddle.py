"""Describe paddles whose shape is piecewise linear in depth, with solid wall elsewhere."""

from dataclasses import dataclass
from math import factorial

import numpy as np

from synth.numerics import Array
from synth.water.dispersion import Modes, Water

_SERIES = [(-1) ** n / factorial(n + 2) for n in reversed(range(10))]


def _end_weights(z: Array) -> tuple[Array, Array]:
    """Return ∫(1-t)·exp(-zt) and ∫t·exp(-zt) over 0..1; by series where the closed form cancels."""
    whole = -np.expm1(-z) / z
    near = (1 - whole) / z
    small = np.abs(z) < 0.1
    if small.any():
        near[small] = np.polyval(_SERIES, z[small])
    return near, whole - near


@dataclass(frozen=True)
class Paddle:
    """A paddle is its displacement f per unit θ, at depths below the still surface from the top down."""

    points: tuple[tuple[float, float], ...]

    @classmethod
    def flap(cls, hinge_depth: float, depth: float) -> "Paddle":
        bottom = min(hinge_depth, depth)
        return cls(((0.0, hinge_depth), (bottom, hinge_depth - bottom)))

    @classmethod
    def piston(cls, draft: float) -> "Paddle":
        return cls(((0.0, 1.0), (draft, 1.0)))

    @property
    def segments(self) -> list[tuple[float, float, float, float]]:
        """Return each segment as its top, the displacement there, its bottom, and the displacement there."""
        return [(*upper, *lower) for upper, lower in zip(self.points, self.points[1:]) if lower[0] > upper[0]]

    @property
    def at_waterline(self) -> float:
        top, displacement, _, _ = self.segments[0]
        return displacement if top == 0 else 0.0

    @property
    def lever_arm(self) -> float:
        """Return the largest displacement per unit θ, which turns θ into travel."""
        return max(max(abs(upper), abs(lower)) for _, upper, _, lower in self.segments)

    def has_jump(self, depth: float) -> bool:
        """Return whether the displacement steps between surface and floor, as at a short piston's foot."""
        above: dict[float, float] = {bottom: lower for _, _, bottom, lower in self.segments}
        below = {top: upper for top, upper, _, _ in self.segments}
        return any(
            abs(above.get(z, 0) - below.get(z, 0)) > 1e-9 * self.lever_arm for z in above | below if 0 < z < depth
        )

    def projection(self, modes: Modes, depth: float) -> Array:
        """Return ∫f·cosh k(y+h) dy / cosh kh for each mode, in a form that neither overflows nor cancels."""
        k = modes.k
        total = 0 * modes.k
        for top, upper, bottom, lower in self.segments:
            near, far = _end_weights(k * (bottom - top))
            direct = (np.exp(-k * top) if top else 1.0) * (upper * near + lower * far)
            mirrored = np.exp(-k * (2 * depth - bottom)) * (lower * near + upper * far)
            total = total + (bottom - top) * (direct + mirrored)
        return total * (1 + modes.tanh) / 2

    def elevation(self, modes: Modes, water: Water) -> Array:
        """Return cₙ, each mode's surface elevation at the paddle per unit θ (Milgram 1965, chapter 4)."""
        return -1j * modes.tanh * self.projection(modes, water.depth) / water.norm(modes)

    def with_level(self, rise: float) -> "Paddle":
        """Return the same hardware with the water higher by `rise`. A face that pierces the surface goes on up."""
        points: list[tuple[float, float]] = []
        for top, upper, bottom, lower in self.segments:
            start = 0.0 if top == 0 else max(top + rise, 0.0)
            if bottom + rise > start:
                slope = (lower - upper) / (bottom - top)
                points += [(start, upper + slope * (start - top - rise)), (bottom + rise, lower)]
        return Paddle(tuple(points))
