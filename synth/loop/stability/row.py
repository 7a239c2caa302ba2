"""Judge a whole row of paddles whose gauges and drives are unequal, which couples its lateral modes.

With every mode stable, the row is too if its det(I - HAG), over that of an equal row, does not go round 0.
By the small-gain theorem it cannot, for any row within the errors, where the modes' own responses are small enough.
Only where they are not is the determinant followed, and then for seeded draws.
"""

from collections.abc import Sequence
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from synth.loop.loop import Loop
from synth.loop.stability.verdict import Verdict
from synth.loop.uncertainty import Errors, UnequalRow
from synth.numerics import Array, complex_exp, cosine_transform, log_grid, subdivide
from synth.parallel import mapped

DRAWS = 8
_BIN = 0.001  # in ln ω: narrow enough that few of the modes resonate in the same one
_BINS_A_BOUND = 40  # for a mode with no filter; that is 4% in ω, and its bound holds for 10% in k
_WATER_TURN = 0.3  # radians of the water's phase between two points, as on a verdict's curve
_SMALL_GAIN = 0.7  # under 1, since a response may rise a little between two points of its curve
_NEAR_ONE = 1.5  # a sensitivity above which a curve's own points are kept, to follow it there
_RAMP = np.linspace(0, 1, 5)[:-1]  # of the inequality, at each end of a stretch on which the determinant is followed
_MAX_PHASE_STEP = 1.0  # radians of the determinant between two points
_HALVINGS = 20
_MAX_RESPONSES = 100_000_000  # points times modes; past this the determinant would take about an hour
_PART = 12_000  # frequencies that one core takes at a time; fewer would not repay the handing over
_CHUNK = 100_000  # elements of a work array, so that it stays in the processor's cache


class RowOutcome(NamedTuple):
    """This says whether an unequal row is stable, and how that was found."""

    outcome: Literal["stable", "unstable", "undecided"]
    method: Literal["bound", "draws"]
    unstable_draws: int = 0


class ModePeaks(NamedTuple):
    """These are a mode's largest |T|, |Q| and |SG|, (3, bins), and the frequencies at which its curve nears 1."""

    most: Array
    near_one: Array


def _gain_of_inequality(omega: Array, errors: Errors, complementary: Array, travel: Array, reading: Array) -> Array:
    """Return the most gain round the paths that inequality opens, given the largest |T|, |Q| and |SG| of any mode."""
    of_gauge = 1 - np.sqrt(1 - errors.gain)
    of_drive = of_gauge + (1 + of_gauge) * np.minimum(omega * errors.delay, 2)
    half_gap = (of_drive - of_gauge) * complementary / 2
    return (of_drive + of_gauge) * complementary / 2 + np.sqrt(half_gap**2 + of_gauge * of_drive * travel * reading)


def _bin_edges(loop: Loop) -> Array:
    natural = loop.plant.water.natural_frequency
    return log_grid(1e-5 * natural, 1e4 * natural, _BIN)


def mode_peaks(verdict: Verdict) -> ModePeaks:
    """Return what the row's check needs of a stable mode's curve."""
    assert verdict.contour and verdict.curve
    curve = verdict.curve
    contour = verdict.contour
    edges = _bin_edges(verdict.loop)

    def on_intervals(values: Array) -> Array:
        return np.maximum(values[:-1], values[1:])

    bound = contour.bound[np.searchsorted(contour.grid, curve.omega[:-1], "right") - 1]
    sensitivity = 1 / np.abs(1 - curve.gain)
    drive = np.abs(contour.loop.drive(1j * curve.omega)) + 1e-300
    followed = [on_intervals(sensitivity * size) for size in (np.abs(curve.gain), drive, np.abs(curve.gain) / drive)]
    largest = on_intervals(drive)
    # The curve is followed wherever its bound passes 0.9, so the floor touches only values that are not used.
    bounded = np.array([bound, largest, bound / largest]) / np.maximum(1 - bound, 0.1)
    values = np.where(curve.followed, followed, bounded)
    holding = np.clip(np.searchsorted(curve.omega, edges[:-1]) - 1, 0, len(bound) - 1)
    bins = np.clip(np.searchsorted(edges, curve.omega[:-1]) - 1, 0, len(holding) - 1)
    most = values[:, holding]
    for in_bins, on_curve in zip(most, values):
        np.maximum.at(in_bins, bins, on_curve)
    return ModePeaks(most, curve.omega[sensitivity > _NEAR_ONE])


def _transformed(matrix: Array, values: Array) -> Array:
    """Return a real matrix times complex values, along their first axis."""
    parts = np.ascontiguousarray(values).reshape(len(values), -1).view(float)
    return (matrix @ parts).view(complex).reshape(len(matrix), *values.shape[1:])


class RowCheck:
    """A check gathers each mode's responses in narrow bins of frequency, and then judges the unequal row.

    There is a loop for each of the row's modes. Those that have a filter come first.
    """

    def __init__(self, loops: Sequence[Loop], closed: bool) -> None:
        self._loops = loops
        self._closed = closed
        self._absorbed = max((index + 1 for index, loop in enumerate(loops) if loop.filter.gain), default=0)
        self._edges = _bin_edges(loops[0])
        self._most = np.zeros((3, len(self._edges) - 1))  # |T|, |Q| and |SG|
        self._near_one: list[Array] = []

    def add(self, peaks: ModePeaks) -> None:
        """Take in a stable mode."""
        np.maximum(self._most, peaks.most, out=self._most)
        self._near_one.append(peaks.near_one)

    def _doubtful_points(self, errors: Errors) -> Array:
        """Return frequencies that resolve every mode, in the bins where the bound does not hold."""
        edges = self._edges
        complementary, travel, reading = self._most
        coarse = edges[::_BINS_A_BOUND]
        for loop in self._loops[self._absorbed :]:
            bound = loop.plant.radiation_bound(loop.plant.at(coarse), self._closed)
            at_either_end = np.maximum(bound, np.append(bound[1:], 0))
            reading = np.maximum(reading, np.repeat(at_either_end, _BINS_A_BOUND)[: len(reading)])
        doubtful = _gain_of_inequality(edges[1:], errors, complementary, travel, reading) > _SMALL_GAIN
        if not doubtful.any():
            return np.zeros(0)
        doubtful = np.convolve(doubtful, np.ones(3), "same") > 0  # so that each stretch ends where the bound holds
        top = edges[1:][doubtful][-1]
        plant = self._loops[-1].plant
        turns = plant.turns(edges, plant.water.wavenumber(edges), self._closed)
        stretches = []
        sharp = (loop.plant.sharp_frequencies(top, self._closed) for loop in self._loops)
        for points in (subdivide(edges, doubtful * turns / _WATER_TURN), *self._near_one, *sharp):
            stretches.append(points[doubtful[np.clip(np.searchsorted(edges, points) - 1, 0, len(doubtful) - 1)]])
        return np.unique(np.concatenate(stretches))

    def _responses(self, omega: Array) -> tuple[Array, Array]:
        """Return every mode's G, (frequencies, modes), and HA of those that have a filter."""
        s = 1j * omega
        water = np.array([loop.plant.radiation(s, self._closed) for loop in self._loops]).T
        return water, np.array([loop.drive(s) for loop in self._loops[: self._absorbed]]).T

    def _is_doubtful(self, omega: Array, errors: Errors) -> Array:
        water, drive = self._responses(omega)
        sensitivity = 1 / (1 - drive * water[:, : self._absorbed])
        water[:, : self._absorbed] *= sensitivity
        most = [np.abs(size).max(axis=1) for size in (sensitivity - 1, sensitivity * drive, water)]
        return _gain_of_inequality(omega, errors, *most) > _SMALL_GAIN

    def _phases_of_part(self, path: Array, rows: Sequence[UnequalRow]) -> Array:
        count = self._absorbed
        paddles = len(self._loops)
        transform = cosine_transform(paddles)
        omega, shares = path
        water, drive = self._responses(omega)
        of_equal_row = np.prod(np.exp(1j * np.angle(1 - drive * water[:, :count])), axis=1)
        phases = np.empty((len(rows), len(omega)), complex)
        for chunk in np.array_split(np.arange(len(omega)), len(omega) * count * paddles // _CHUNK + 1):
            share = shares[chunk]
            for index, row in enumerate(rows):
                lags = complex_exp(-1j * row.delays[:, None] * omega[chunk])
                drives = 1 + share * (row.drives[:, None] * lags - 1)
                inequality = transform * (row.gauges - 1) @ transform[:count].T
                # Arrays are (modes or paddles, absorbed modes, points), so that each transform is one real product.
                read = (np.eye(paddles, count)[:, :, None] + inequality[:, :, None] * share) * water[chunk].T[:, None]
                returned = _transformed(transform[:count], _transformed(transform.T, read) * drives[:, None])
                phases[index, chunk] = np.linalg.slogdet(np.eye(count) - (returned * drive[chunk].T).T)[0]
        return phases / of_equal_row

    def _phases(self, path: Array, rows: Sequence[UnequalRow]) -> Array:
        """Return the determinant's direction, (draws, points), on a path of frequency and share of the inequality."""
        # A determinant costs some five times as much as a bound.
        parts = np.array_split(path, 5 * path.shape[1] // _PART + 1, axis=1)
        task = "following the unequal row's determinant"
        return np.hstack(mapped(partial(self._phases_of_part, rows=rows), parts, task))

    def _encirclements(self, path: Array, rows: Sequence[UnequalRow]) -> Array | None:
        """Return each draw's half turns along a path of frequency and share, (2, points); None if it is too fast."""
        phases = self._phases(path, rows)
        for _ in range(_HALVINGS):
            turns = np.angle(phases[:, 1:] / phases[:, :-1])
            if not len(coarse := np.flatnonzero(np.abs(turns).max(axis=0) > _MAX_PHASE_STEP)):
                return np.rint(turns.sum(axis=1) / np.pi)
            middle = (path[:, coarse] + path[:, coarse + 1]) / 2
            path = np.insert(path, coarse + 1, middle, axis=1)
            phases = np.insert(phases, coarse + 1, self._phases(middle, rows), axis=1)
        return None

    def outcome(self, errors: Errors, rows: Sequence[UnequalRow] = ()) -> RowOutcome:
        """Return the verdict on rows within these errors, once every mode's curve has been added."""
        paddles = len(self._loops)
        omega = self._doubtful_points(errors)
        if len(omega) * paddles > _MAX_RESPONSES:
            return RowOutcome("undecided", "draws")
        parts = np.array_split(omega, len(omega) // _PART + 1) if len(omega) else []
        doubtful = mapped(partial(self._is_doubtful, errors=errors), parts, "judging the unequal row")
        if not any(flags.any() for flags in doubtful):
            return RowOutcome("stable", "bound")
        followed = np.convolve(np.concatenate(doubtful), np.ones(3), "same") > 0
        pieces = []
        for start, end in np.flatnonzero(np.diff(followed, prepend=False, append=False)).reshape(-1, 2):
            stretch = np.pad(omega[start:end], len(_RAMP), "edge")
            pieces.append([stretch, np.concatenate([_RAMP, np.ones(end - start), _RAMP[::-1]])])
        rows = rows or [UnequalRow.drawn(errors, paddles, seed) for seed in range(DRAWS)]
        if (half_turns := self._encirclements(np.hstack(pieces), rows)) is None:
            return RowOutcome("undecided", "draws")
        unstable = int(np.count_nonzero(half_turns))
        return RowOutcome("unstable" if unstable else "stable", "draws", unstable)
