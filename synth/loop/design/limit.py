"""About the least reflection that any filter can reach on a rig.

R = 1 + coupling·Q and 1/(1 - HAG) = 1 + GQ are affine in Q, and every stable Q belongs to a stable loop. So
over a large fixed basis of stable functions the problem is convex, and has no false minimum.
"""

import numpy as np

from synth.filters.rational import Rational
from synth.filters.stable import orthonormal
from synth.loop.design.brief import Brief
from synth.loop.design.rows import design_grid
from synth.numerics import Array, log_grid

_MOST_STEPS = 150


def _bases(brief: Brief, found: Rational, s: Array, radiation: Array) -> list[Array]:
    """Two sets of stable functions Q, as columns, each with that of a filter already found.

    Together they would be rich enough to slip between the points of the grid.
    """
    limits, low, high = brief.limits, brief.low, brief.high
    real = -log_grid(limits.slowest_pole, limits.fastest_pole, 0.6)
    spread = log_grid(low / 5, 12 * high, max(0.3, np.log(60 * high / low) / 20)) * (-0.3 + 1j)
    edges = np.array([0.7 * low, 0.9 * low, 1.07 * high, 1.25 * high, 1.6 * high]) * (-0.1 + 1j)
    shape = s / (s + limits.slowest_pole) / (1 + s / limits.fastest_pole) ** (brief.relative_degree - 1)
    sensitivity = 1 / (1 - found(s) * brief.actuator(s) * radiation)
    plain = shape * orthonormal(s, np.concatenate([real, spread, edges]))
    # A change δH of that filter makes δQ = δH/(1 - HAG)², which carries the wave's phase at a distant sensor.
    return [
        (np.vstack([found(s) * sensitivity, each]) * brief.actuator(s)).T for each in (plain, plain * sensitivity**2)
    ]


def _least_in_discs(offset: Array, matrix: Array, count: int, weights: Array | None) -> float:
    """Minimise the worst, or the weighted RMS, of the first `count` rows of |offset + matrix·x|, with the rest under 1.

    A barrier method, from x = 0. The last variable is the square of the worst row.
    """
    real = np.concatenate([matrix.real, matrix.imag])
    left, sizes, _ = np.linalg.svd(real / (np.abs(real).max(axis=0) + 1e-300), full_matrices=False)
    left = left[:, sizes > 1e-11 * sizes[0]]
    matrix = left[: len(matrix)] + 1j * left[len(matrix) :]
    lifted = (np.arange(len(matrix)) < count).astype(float)
    direct = np.zeros(len(matrix)) if weights is None else np.pad(weights, (0, len(matrix) - count))
    # The few goal rows weigh as much as all the limits, or the path would scrape along them.
    barred = 1 - lifted + (lifted * len(matrix) / count if weights is None else 0)
    value, worst, pressure = offset + 0j, 2.0, float(len(matrix))
    lengths = np.geomspace(2, 1e-4, 30)[:, None]
    for _ in range(_MOST_STEPS):
        room = np.where(barred, 1 + lifted * (worst - 1) - np.abs(value) ** 2, 1)
        pull = barred / room + pressure * direct
        slopes = np.column_stack([2 * (value.conj()[:, None] * matrix).real, -lifted])
        gradient = pull @ slopes
        gradient[-1] = gradient[-1] + pressure if weights is None else 0
        hessian = (slopes.T * (barred / room**2)) @ slopes
        hessian[:-1, :-1] += 2 * (left.T * np.tile(pull, 2)) @ left
        step = -np.linalg.solve(hessian + np.diag(1e-13 * hessian.diagonal() + 1e-30), gradient)
        values, worsts = value + lengths * (matrix @ step[:-1]), worst + lengths * step[-1]
        rooms = np.where(barred, 1 + lifted * (worsts - 1) - np.abs(values) ** 2, 1)
        goals = worsts[:, 0] if weights is None else np.abs(values) ** 2 @ direct
        merits = np.where(rooms.min(axis=1) > 0, pressure * goals - np.log(np.abs(rooms) + 1e-300) @ barred, np.inf)
        best = int(merits.argmin())
        if not np.isfinite(merits[best]):
            break
        value, worst = values[best], worsts[best, 0]
        if -gradient @ step < 1:  # near enough to the central path
            if len(matrix) < 0.1 * pressure * goals[best] or goals[best] < 1e-10:
                break
            pressure *= 6
    return float(np.abs(value[:count]).max() if weights is None else np.sqrt(np.abs(value) ** 2 @ direct))


def least_possible(brief: Brief, found: Rational) -> float:
    """For the nominal rig."""
    omega = design_grid(brief, fineness=1.5)
    at, in_band = brief.plant.at(omega), brief.in_band(omega)
    returned, margin = (brief.plant.survival(at.k) / brief.most_round_trip(omega) * (1 - 1e-12), brief.limits.margin)
    # |R|, then round trip, 1/|1 - HAG| and |Q| over their limits: each is |offset + factor·Q| at a point.
    ones = np.ones(len(omega))
    still = ones * at.still_reflection
    offset = np.concatenate([still[in_band], returned * still, margin * ones, 0 * ones])
    factor = np.concatenate(
        [at.coupling[in_band], returned * at.coupling, margin * at.radiation, ones / brief.most_travel]
    )
    point = np.concatenate([np.flatnonzero(in_band), *[np.arange(len(omega))] * 3])
    weights = brief.energy_weights(omega[in_band]) if brief.spectrum else None
    bases = _bases(brief, found, 1j * omega, at.radiation)
    return min(_least_in_discs(offset, factor[:, None] * basis[point], int(in_band.sum()), weights) for basis in bases)
