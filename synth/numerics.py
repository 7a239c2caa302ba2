"""Define array types, and the searches along one axis that every layer uses."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synth.progress import tracked

Array = NDArray[Any]
Numbers = Any  # a list, a tuple or an array of numbers, as the public API takes them
Function = Callable[[Array], Array]
Records = dict[str, Array]  # the columns of a table in time, by their headers

_NODE_RUN = 250  # an interpolation takes whole runs of nodes, so that similar ranges can share a remembered result


def in_chunks(function: Function, values: Array, size: int, task: str = "computing the water's response") -> Array:
    """Apply a function a slice at a time, so that its work arrays stay small."""
    if len(values) <= size:
        return function(values)
    return np.concatenate([function(values[i : i + size]) for i in tracked(range(0, len(values), size), task)])


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(np.abs(values) ** 2)))


def complex_exp(z: Array) -> Array:
    """Return exp(z) by the tangent of half its angle, which NumPy works out several times as fast."""
    tangent = np.tan(0.5 * z.imag)
    squared = tangent * tangent
    scale = np.exp(z.real) / (1 + squared)
    value = np.empty(z.shape, complex)
    value.real = (1 - squared) * scale
    value.imag = 2 * tangent * scale
    return value


def rounded_down(value: float) -> float:
    """Return the value cut to two digits, so that advice to stay under it can be followed as printed."""
    digit = 10 ** (np.floor(np.log10(value)) - 1)
    return float(f"{np.floor(value / digit + 1e-9) * digit:.2g}")


def three_digits(value: float) -> str:
    """Return the value to three significant digits, with thousands written out."""
    return f"{float(f'{value:.3g}'):g}"


def smooth_step(share: Array) -> Array:
    """Return a step that is 0 up to 0, and 1 from 1.

    Its slope and curvature are continuous, so as a ramp it sheds little off its frequency.
    """
    share = np.clip(share, 0, 1)
    return share - np.sin(2 * np.pi * share) / (2 * np.pi)


def log_grid(low: float, high: float, step: float) -> Array:
    """Return points from `low` to `high`, evenly spaced in their logarithm, at most `step` apart in it."""
    count = max(2, int(np.ceil(np.log(high / low) / step)) + 1)
    grid = np.exp(np.linspace(np.log(low), np.log(high), count))
    grid[[0, -1]] = low, high
    return grid


def interpolated_in_log(function: Function, values: Array, step: float = 0.004) -> Array:
    """Return a function that varies slowly with ln x, by cubic interpolation that is good to about 1e-9."""
    place = np.log(values) / step
    cell = np.floor(place)
    if np.ptp(cell) > len(values) / 2:
        return function(values)
    first = (cell.min() - 1) // _NODE_RUN * _NODE_RUN
    last = -(-(cell.max() + 3) // _NODE_RUN) * _NODE_RUN
    known = function(np.exp(step * np.arange(first, last)))
    return cubic_between(known, place - first)


def near_axis(function: Function, values: Array) -> Array:
    """Return a smooth function at ascending values with a small imaginary part, from its slope along the real ones."""
    on_axis = function(values.real)
    return on_axis + 1j * values.imag * np.gradient(on_axis, values.real) if len(values) > 1 else on_axis


def cubic_between(known: Array, place: Array) -> Array:
    """Return evenly spaced values at fractional indices, each from the four values round it."""
    t = place % 1
    first = place.astype(int) - 1
    outer = t * (t - 1) / 6
    inner = (t + 1) * (t - 2) / 2
    weights = (outer * (2 - t), inner * (t - 1), -inner * t, outer * (t + 1))
    return sum((weight * known[first + offset] for offset, weight in enumerate(weights)), 0 * t)


def chebyshev_weights(count: int, place: Array) -> tuple[Array, Array]:
    """Return Chebyshev nodes between -1 and 1, and each one's weight at each place, (nodes, places)."""
    angles = np.pi * (np.arange(count) + 0.5) / count
    terms = np.cos(np.outer(angles, np.arange(count))) * np.where(np.arange(count), 2, 1) / count
    return np.cos(angles), terms @ np.cos(np.outer(np.arange(count), np.arccos(np.clip(place, -1, 1))))


def subdivide(grid: Array, pieces: Array) -> Array:
    """Cut each interval of a grid into its own number of equal pieces."""
    pieces = np.maximum(np.ceil(pieces), 1).astype(int)
    within = np.arange(pieces.sum()) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    inner = np.repeat(grid[:-1], pieces) + within * np.repeat(np.diff(grid) / pieces, pieces)
    return np.append(inner, grid[-1])


def local_maxima(values: Array) -> Array:
    """Return indices of the local maxima, ends included, highest first."""
    padded = np.concatenate([[-np.inf], values, [-np.inf]])
    index = np.flatnonzero((values > padded[:-2]) & (values >= padded[2:]))
    return index[np.argsort(-values[index], kind="stable")]


def peaks(function: Function, grid: Array, values: Array, most: int = 16) -> tuple[Array, Array]:
    """Return positions and heights of the highest peaks, found between the grid's points too."""
    index = local_maxima(values)[:most]
    low = grid[np.maximum(index - 1, 0)]
    high = grid[np.minimum(index + 1, len(grid) - 1)]
    where = grid[index]
    height = values[index]
    rows = np.arange(len(index))
    for _ in range(3):
        trial = np.linspace(low, high, 13, axis=1)
        trial_values = function(trial.ravel()).reshape(trial.shape)
        best = trial_values.argmax(axis=1)
        better = trial_values[rows, best] > height
        where = np.where(better, trial[rows, best], where)
        height = np.where(better, trial_values[rows, best], height)
        low = trial[rows, np.maximum(best - 1, 0)]
        high = trial[rows, np.minimum(best + 1, 12)]
    order = np.argsort(-height, kind="stable")
    return where[order], height[order]


def highest(function: Function, grid: Array, values: Array | None = None) -> tuple[float, float]:
    """Return position and height of a function's maximum over the grid's whole span."""
    where, height = peaks(function, grid, function(grid) if values is None else values)
    return float(where[0]), float(height[0])


def bisect(function: Function, low: Array, high: Array, steps: int = 40) -> Array:
    """Return a sign change of the function in each bracket."""
    if not len(low):
        return low
    negative_at_low = function(low) < 0
    for _ in range(steps):
        middle = (low + high) / 2
        move_low = (function(middle) < 0) == negative_at_low
        low = np.where(move_low, middle, low)
        high = np.where(move_low, high, middle)
    return (low + high) / 2


def bumps(centres: Array, angles: Array, widths: Array | float) -> Array:
    """Return a normal distribution over the angles for each centre, (angles, centres). All are in degrees."""
    shapes = np.exp(-0.5 * (((angles[:, None] - centres + 180) % 360 - 180) / widths) ** 2)
    return shapes / shapes.sum(axis=0)


def cosine_transform(paddles: int) -> Array:
    """Return the orthonormal transform from a row of paddles to its lateral modes, (modes, paddles)."""
    modes = np.arange(paddles)[:, None]
    return np.sqrt((2 - (modes == 0)) / paddles) * np.cos(np.pi * modes * (np.arange(paddles) + 0.5) / paddles)
