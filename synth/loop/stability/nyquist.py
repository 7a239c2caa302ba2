"""Trace H·A·G along the whole frequency axis, closely enough to count the roots of 1 - HAG.

A coarse grid resolves everything slow: the filter, the evanescent modes, the size of the wave. What turns fast is
the phase of the wave at the sensor, of the delay and of any echo. A bound on |HAG| that ignores those phases
tells where they can matter, and only there are they followed.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from synth.filters.rational import Rational
from synth.loop.loop import Loop, around_resonances
from synth.numerics import Array, log_grid, subdivide

NEGLIGIBLE_GAIN = 0.01  # margins beyond a factor of 100 are not sought
MAX_POINTS = 1_500_000
_OPTIONAL_POINTS = 300_000
_TURN = 0.3  # radians of any phase between neighbouring points
_MUST_FOLLOW = 0.9  # where the bound is lower, the curve cannot go round 1


class Undecided(Exception):
    """The count cannot be trusted; the message says why."""


class _Samples(NamedTuple):
    bound: Array  # the most that |HAG| can be, whatever the fast phases
    wave_bound: Array  # the most that |coupling·HA| can be
    k: Array


class TracedWater(NamedTuple):
    """Hold G, and the sum of its parts' magnitudes, on a curve. The next curve will share most of its points."""

    omega: Array
    radiation: Array
    size: Array


@dataclass(frozen=True)
class NyquistCurve:
    """A curve holds the loop gain along the frequency axis."""

    omega: Array
    gain: Array
    followed: Array  # for each interval, whether the curve is known to stay near its chord
    bound_elsewhere: float  # the most that |HAG| can be on the other intervals


def off_the_axis(rational: Rational) -> Rational:
    """Move undamped poles a hair to the left, which is to pass them on the right."""
    poles = tuple(complex(-1e-10 * abs(p), p.imag) if abs(p.real) < 1e-10 * abs(p) else p for p in rational.poles)
    return replace(rational, poles=poles)


class NyquistContour:
    """A contour is the coarse grid of a loop, from below its slowest feature to where its gain has gone for good."""

    def __init__(self, loop: Loop, closed: bool = False, traced: TracedWater | None = None) -> None:
        actuator = replace(loop.actuator, response=off_the_axis(loop.actuator.response))
        self.loop = replace(loop.converged(), filter=off_the_axis(loop.filter), actuator=actuator)
        self.closed = closed
        rational = self.loop.rational
        scales = [abs(root) for root in rational.zeros + rational.poles if root] + self.loop.plant.scales(closed)
        slowest = min(*scales, 1 / (actuator.total_delay or 1e-300))
        low, self.power_at_origin = self._low_end(slowest)
        high, self.ends = self._high_end(max(scales))
        # Each pole or zero turns the phase by at most half the step, so a high order needs a finer grid.
        step = min(0.08, 0.7 / max(rational.order, len(rational.all_zeros), 1))
        self.grid = np.union1d(log_grid(low, high, step), around_resonances(rational.poles))
        self.samples = self._sample(self.grid)
        self.bound = self.over_intervals(self.samples.bound)
        self._pieces = np.maximum(np.ceil(self._turns() / _TURN), 1)
        self.traced = traced  # from the last curve, or from that of another loop round the same plant

    @staticmethod
    def over_intervals(bound: Array) -> Array:
        """Return a slow quantity's most on each interval, allowing for a slight rise between the ends."""
        return 1.02 * np.maximum(bound[:-1], bound[1:])

    def gain(self, omega: Array) -> Array:
        return self._with_drive(omega, *self._computed_water(omega))[0]

    def _computed_water(self, omega: Array) -> tuple[Array, Array]:
        """Return G, and the sum of its parts' magnitudes."""
        at = self.loop.plant.at(omega)
        echo = self.loop.plant.echo(at) if self.closed else 0.0
        return at.radiation + echo, at.size + np.abs(echo)

    def _water(self, omega: Array) -> tuple[Array, Array]:
        """Return the same, computed only where it has not been traced."""
        if not self.traced:
            return self._computed_water(omega)
        index = np.minimum(np.searchsorted(self.traced.omega, omega), len(self.traced.omega) - 1)
        radiation = self.traced.radiation[index]
        size = self.traced.size[index]
        if (is_new := self.traced.omega[index] != omega).any():
            radiation[is_new], size[is_new] = self._computed_water(omega[is_new])
        return radiation, size

    def _with_drive(self, omega: Array, radiation: Array, size: Array) -> tuple[Array, Array]:
        """Return HAG, and the sum of its parts' magnitudes."""
        drive = self.loop.drive(1j * omega)
        return drive * radiation, np.abs(drive) * size

    def _sample(self, omega: Array) -> _Samples:
        at = self.loop.plant.at(omega)
        magnitude = np.abs(self.loop.drive(1j * omega))
        bound = self.loop.plant.radiation_bound(at, self.closed)
        return _Samples(magnitude * bound, 2 * magnitude * at.wave_size, at.k)

    def _low_end(self, slowest: float) -> tuple[float, int]:
        """Return a frequency below which HAG is a plain power of s that stays clear of 1, and that power."""
        low = slowest
        for _ in range(8):
            low *= 1e-3
            first, second = self.gain(np.array([low, 2 * low]))
            if abs(first) < 1e-200:
                return low, 1
            slope = np.log2(abs(second / first))
            power = round(slope)
            # The curve must be a factor of ten from 1, or head away from it, and have settled on its asymptote.
            clear = (
                abs(first) < 0.1
                if power > 0
                else abs(first) > 10
                if power < 0
                else abs(first.imag) < 0.1 * abs(1 - first)
            )
            if clear and abs(slope - power) < 0.05:
                return low, power
        raise Undecided("a root lies at zero frequency, or too near it to tell on which side")

    def _high_end(self, fastest: float) -> tuple[float, bool]:
        """Return a frequency past every root at which the gain is negligible and falling, and whether there is one."""
        limit = max(1e8 * self.loop.plant.water.natural_frequency, 100 * fastest)
        trials = log_grid(10 * fastest, limit, 1.0)
        if not self.loop.rolls_off:
            return trials[0], False
        bound = self._sample(trials).bound
        gone = np.maximum.accumulate(bound[::-1])[::-1] < NEGLIGIBLE_GAIN
        return float(trials[gone.argmax() if gone.any() else -1]), bool(bound[-1] < 0.5 and bound[-1] <= bound[-2])

    def _turns(self) -> Array:
        """Return how far the fastest phase turns over each interval of the coarse grid."""
        in_water = self.loop.plant.turns(self.grid, self.samples.k, self.closed)
        return in_water + self.loop.actuator.total_delay * np.diff(self.grid)

    def follow(self, floor: float, also: Array | None = None) -> NyquistCurve:
        """Return the curve, followed wherever its bound passes `floor` or an interval is in `also`."""
        needed = self.bound >= _MUST_FOLLOW
        if self._pieces[needed].sum() > MAX_POINTS:
            raise Undecided(
                f"the loop gain can pass 1 up to {self.grid[1:][needed].max():.3g} rad/s, "
                "over more turns of phase than can be followed"
            )
        optional = np.flatnonzero(~needed & ((self.bound >= floor) | (False if also is None else also)))
        optional = optional[np.argsort(self._pieces[optional], kind="stable")]
        chosen = needed | (self._pieces == 1)
        chosen[optional[np.cumsum(self._pieces[optional]) <= _OPTIONAL_POINTS]] = True
        omega = self._with_sharp_features(subdivide(self.grid, np.where(chosen, self._pieces, 1)), chosen)
        omega = self._resolve_cavities(omega, chosen)
        omega, gain = self._resolve_near_one(omega, chosen)
        elsewhere = float(self.bound[~chosen].max(initial=0))
        return NyquistCurve(omega, gain, self._within(omega[:-1], chosen), elsewhere)

    def lowest_part(self, points: int = 20_000) -> Array:
        """Return a fine grid over as much of the low end as `points` covers, to seek roots that cannot be counted."""
        count = max(1, int(np.searchsorted(np.cumsum(self._pieces), points)))
        return subdivide(self.grid[: count + 1], np.minimum(self._pieces[:count], points))

    def _within(self, starts: Array, chosen: Array) -> Array:
        return chosen[np.searchsorted(self.grid, starts, side="right") - 1]

    def _with_sharp_features(self, omega: Array, chosen: Array) -> Array:
        """Add the points that the plant itself knows to be needed, wherever they could matter."""
        matters = chosen & (self.bound >= NEGLIGIBLE_GAIN)
        sharp = self.loop.plant.sharp_frequencies(self.grid[1:][matters].max(initial=self.grid[0]), self.closed)
        sharp = sharp[(sharp > self.grid[0]) & (sharp < self.grid[-1])]
        if len(sharp) > 2 * MAX_POINTS:
            raise Undecided("the basin has more barely damped modes than can be followed")
        return np.union1d(omega, sharp[self._within(sharp, chosen)]) if len(sharp) else omega

    def _resolve_cavities(self, omega: Array, chosen: Array) -> Array:
        """Add points until each sloshing resonance, a near zero of 1 - T, is drawn as a circle."""
        for detuning in self.loop.plant.resonators(self.closed):
            inside = self._within(omega[:-1], chosen)
            low = omega[:-1][inside]
            high = omega[1:][inside]
            left = detuning(low)
            right = detuning(high)
            added = [omega]
            for _ in range(50):
                # A chord of more than this share of its distance from 0 could hide a turn.
                coarse = np.abs(right - left) > 1.2 * _TURN * np.minimum(np.abs(left), np.abs(right))
                if not coarse.any():
                    break
                low, high = _halve(low[coarse], high[coarse])
                added.append(high[: len(high) // 2])
                between = detuning(added[-1])
                left = np.append(left[coarse], between)
                right = np.append(between, right[coarse])
                if sum(map(len, added)) > 2 * MAX_POINTS:
                    raise Undecided("the tank has more barely damped modes than can be followed")
            else:
                raise Undecided("the tank has undamped modes")
            omega = np.unique(np.concatenate(added))
        return omega

    def _resolve_near_one(self, omega: Array, chosen: Array) -> tuple[Array, Array]:
        """Halve intervals until each chord, and the curve's bulge from it, is small beside the distance to 1."""
        radiation, size = self._water(omega)
        self.traced = TracedWater(omega, radiation, size)
        gain, size = self._with_drive(omega, radiation, size)
        turn = np.where(self._within(omega[:-1], chosen), 1.5 * _TURN, 0.0)
        while True:
            distance = np.minimum(np.abs(1 - gain[:-1]), np.abs(1 - gain[1:]))
            bulge = np.maximum(size[:-1], size[1:]) * turn**2 / 4
            index = np.flatnonzero((turn > 0) & ~(np.abs(np.diff(gain)) + bulge < 0.5 * distance))
            if not len(index):
                return omega, gain
            stuck = index[turn[index] < 1e-9]
            if len(stuck):
                raise Undecided(f"a root lies on the frequency axis, at {omega[stuck[0]]:.5g} rad/s")
            if len(omega) + len(index) > 3 * MAX_POINTS:
                raise Undecided("the loop gain comes near 1 more often than can be followed")
            middle = (omega[index] + omega[index + 1]) / 2
            new_gain, new_size = self._with_drive(middle, *self._computed_water(middle))
            turn[index] /= 2
            omega = np.insert(omega, index + 1, middle)
            turn = np.insert(turn, index + 1, turn[index])
            gain = np.insert(gain, index + 1, new_gain)
            size = np.insert(size, index + 1, new_size)

    def count_roots(self, curve: NyquistCurve) -> int:
        """Return the number of zeros of 1 - HAG in the right half-plane, by the argument principle."""
        if not self.ends:
            raise Undecided("the loop gain does not fall at any frequency that can be checked")
        # A quarter circle round the origin joins the real axis to the first point.
        angles = np.linspace(-np.pi / 2, 0, 8 * abs(self.power_at_origin) + 1)
        arc = curve.gain[0] * np.exp(1j * self.power_at_origin * angles)
        path = 1 - np.concatenate([[arc[0].real], arc, curve.gain, [0]])
        half_turns = round(float(np.angle(path[1:] / path[:-1]).sum()) / np.pi)
        count = int((self.loop.rational.all_poles.real > 0).sum()) - half_turns
        if count < 0:
            raise Undecided("the count of roots came out negative")
        return count


def _halve(low: Array, high: Array) -> tuple[Array, Array]:
    middle = (low + high) / 2
    return np.concatenate([low, middle]), np.concatenate([middle, high])
