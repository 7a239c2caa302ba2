"""Locate roots of the loop in the plane of s. A stable verdict rests on their count, never on this search."""

import numpy as np

from synth.loop.loop import Loop, reflection_from
from synth.numerics import Array, Function, local_maxima, log_grid

MAX_LISTED = 12


def _where_unity(function: Function, seeds: Array, poles: Array) -> Array:
    """Return distinct points of the upper half-plane, found from the seeds, at which the function is 1.

    Newton's method works on the logarithm, which delays and travelling waves make nearly straight.
    """
    s = np.asarray(seeds, complex)
    roots = [np.zeros(0, complex)]
    with np.errstate(all="ignore"):  # seeds that stray become NaN, and are dropped
        for _ in range(30):
            if not len(s):
                break
            clearance = np.abs(s[:, None] - np.append(poles, 0)).min(axis=1)
            # The difference quotient must not reach across a pole.
            nudge = np.minimum(1e-7 * np.abs(s), 1e-3 * clearance)
            value, beside = np.split(function(np.concatenate([s, s + nudge])), 2)
            step = -np.log(value) * nudge / np.log(beside / value)
            s = s + step * np.minimum(1, np.minimum(0.5 * np.abs(s), 2 * clearance) / np.abs(step))
            s = s.real + 1j * np.abs(s.imag)
            done = (np.abs(step) < 1e-9 * np.abs(s)) & (np.abs(value - 1) < 1e-3)
            roots.append(s[done])
            s = s[~done & np.isfinite(s)]
    return _distinct(np.concatenate(roots))


def _distinct(roots: Array) -> Array:
    roots = np.where(roots.imag < 1e-7 * np.abs(roots), roots.real, roots)
    repeated = np.tril(np.abs(roots[:, None] - roots) < 1e-6 * np.abs(roots), -1).any(axis=1)
    roots = roots[~repeated]
    return roots[np.lexsort((roots.real, roots.imag))]


def _beyond_one(value: Array) -> Array:
    """Return points just before the curve crosses the real axis to the right of 1, or close to that."""
    crossing = (value.imag[:-1] * value.imag[1:] <= 0) & (np.minimum(value.real[:-1], value.real[1:]) > 0)
    # A crossing just short of 1 is tried too, since the samples may fall either side of the true one.
    return np.flatnonzero(crossing & (np.maximum(np.abs(value[:-1]), np.abs(value[1:])) > 0.95))


def _interior_seeds(loop: Loop, omega: Array, gain: Array) -> Array:
    """Return points off the axis, for roots that lie too far from it to show on it."""
    # A root needs a gain of 1, so look only where the gain on the axis is within about a factor of three of that.
    large = omega[np.abs(gain) > 0.3]
    poles = np.array([pole for pole in loop.rational.poles if pole.real > 0], complex)
    seeds = [(poles[:, None] * (1 + np.array([1e-4, -1e-4, 1e-4j, 0.1, -0.1, 0.1j]))).ravel()]
    if len(large):
        radii = log_grid(large[0] / 2, 2 * large[-1], max(0.4, np.log(4 * large[-1] / large[0]) / 30))
        seeds.append((radii[:, None] * np.exp(1j * np.array([0, 0.5, 1.0, 1.4]))).ravel())
    return np.concatenate(seeds)


def unstable_roots(loop: Loop, omega: Array, gain: Array) -> Array:
    """Return roots with Re s > 0 in a semi-infinite flume, lowest frequency first, from the curve on the axis."""
    index = np.concatenate([_beyond_one(gain)[:40], np.sort(local_maxima(-np.abs(1 - gain)))[:60]])
    seeds = np.concatenate([1j * omega[index], _interior_seeds(loop, omega, gain)])
    roots = _where_unity(loop.gain, seeds, loop.rational.all_poles)
    return roots[roots.real > 0]


def sloshing_roots(loop: Loop, seeds: Array) -> Array:
    """Return the closed tank's roots near these seeds, growing or decaying, where the water's series holds."""
    plant = loop.plant

    def returned(s: Array) -> Array:
        """Return R·T, which unlike the loop gain has no pole beside each sloshing root."""
        at = plant.at(-1j * s)
        exponent = plant.round_trip_exponent(at.k)
        return np.where(plant.series_holds(s), reflection_from(at, loop.drive(s)) * np.exp(exponent), np.nan)

    return _where_unity(returned, seeds, loop.rational.all_poles)


def growing_modes(loop: Loop, omega: Array, gain: Array) -> Array:
    """Return roots with Re s > 0 in the closed tank, fastest first."""
    plant = loop.plant
    poles = loop.rational.all_poles
    at = plant.at(omega)
    trip = reflection_from(at, loop.drive(1j * omega))
    trip *= np.exp(plant.round_trip_exponent(at.k))
    index = _beyond_one(trip)
    speed = plant.water.group_speed(at.k[index])
    index = index[np.argsort(-speed * np.log(np.abs(trip[index])), kind="stable")[:300]]
    open_gain = loop.drive(1j * omega) * at.radiation
    others = np.concatenate([unstable_roots(loop, omega, open_gain), _interior_seeds(loop, omega, gain)])
    sloshing = sloshing_roots(loop, 1j * omega[index])
    roots = _distinct(np.concatenate([sloshing, _where_unity(lambda s: loop.gain(s, True), others, poles)]))
    roots = roots[roots.real > 0]
    return roots[np.argsort(-roots.real, kind="stable")]


def slow_roots(loop: Loop) -> Array:
    """Return decaying roots among the long waves, into which the loop moves the filter's slow poles."""
    poles = loop.rational.all_poles
    slow = poles[(poles.imag >= 0) & (poles != 0) & (np.abs(poles) < 0.8 * loop.plant.water.natural_frequency)]
    # A weak loop leaves a root beside its pole, and a strong one drags it along the axis or off it.
    factors = np.array([0.3, 0.7, 0.99, 1.01, 1.5])[:, None] * np.exp(1j * np.array([0, -0.3, -0.7]))
    roots = _where_unity(loop.gain, (slow[:, None] * factors.ravel()).ravel(), poles)
    return roots[roots.real < 0]
