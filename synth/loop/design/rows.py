"""The design problem on a grid of frequencies.

|R|, 1/|1 - HAG| and |Q| are each |a + b·h| / |1 + d·h| in the filter's response h at one frequency. So the goal
and every limit are rows of one form, and the water is computed once. Where a phase turns too fast to follow, a
factor 1 + c·|h| stands for its worst value.
"""

from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from synth.filters.rational import Rational
from synth.loop.design.brief import Brief
from synth.loop.loop import Loop, around_resonances
from synth.numerics import Array, log_grid, subdivide
from synth.water.plant import Hydrodynamics

KINDS = ("goal", "margin", "round_trip", "travel")
_FOLLOWED_PHASE = 25.0  # radians of the wave's or the delay's; beyond it, the limits are kept whatever the phase
_TURN = 0.45


@dataclass(frozen=True)
class Rows:
    """A row's value is (ln(|a + b·h|·(1 + c·|h|) / |1 + d·h|) - bound) / scale. Limits need it at most 0."""

    omega: Array
    point: Array  # each row's index into omega
    a: Array
    b: Array
    c: Array
    d: Array
    bound: Array
    scale: Array
    kind: Array  # index into KINDS. The goal's rows come first, then one margin row for each loop and point
    log_weights: Array  # of the goal's rows, as (groups, members): the goal is the worst group's weighted RMS
    loops: int
    floor: Array  # an |h| too small to matter, at each point


def _phases(loop: Loop, omega: Array) -> Array:
    """Of the wave at the sensor, and of the delay."""
    return np.stack([loop.plant.wave_phase(omega), omega * loop.actuator.total_delay])


def design_grid(brief: Brief, fineness: float = 1.0) -> Array:
    loop, limits, step = brief.loops(brief.fixed)[-1], brief.limits, 0.1 / fineness
    fastest = max([limits.fastest_pole, brief.high, *map(abs, loop.rational.poles + loop.rational.zeros)])
    # Ripples crowd toward the edges of the band, as a Chebyshev polynomial's do.
    count = round(40 * fineness * max(1, np.log(brief.high / brief.low) / 2))
    band = brief.low * (brief.high / brief.low) ** np.sin(np.linspace(0, np.pi / 2, count)) ** 2
    band[-1] = brief.high
    parts = [
        log_grid(min(limits.slowest_pole, brief.low / 30) / 4, brief.low / 3, 1.5 * step),
        log_grid(brief.low / 3, brief.low, step / 2),
        band,
        log_grid(brief.high, 2.5 * brief.high, step / 3),
        log_grid(2.5 * brief.high, 3 * fastest, step),
        log_grid(3 * fastest, 20 * fastest, 2 * step),
        np.array([brief.ringing_from] if np.isfinite(brief.ringing_from) else []),
    ]
    poles = loop.rational.poles + brief.plant.resonances
    grid = np.unique(np.concatenate([*parts, around_resonances(poles)]))
    phases = _phases(loop, grid)
    turns = np.diff(np.minimum(phases, 2 * _FOLLOWED_PHASE)) * (phases[:, :-1] < _FOLLOWED_PHASE)
    return subdivide(grid, turns.sum(axis=0) * fineness / _TURN)


def _blocks(brief: Brief, loop: Loop, omega: Array, at: Hydrodynamics) -> list[list[Array]]:
    """One loop's rows, by kind: point, a, b, c, d, bound, scale, kind."""
    margin, actuator, bound = brief.limits.margin, loop.actuator(1j * omega), loop.plant.radiation_bound(at)
    slow_wave, slow_delay = (_phases(loop, omega) <= _FOLLOWED_PHASE) | (omega <= brief.high)
    followed = slow_wave & slow_delay
    known = np.where(followed, at.radiation, np.where(slow_delay, at.local, 0))
    unknown = np.where(followed, 0, bound - np.abs(known))
    slack = np.log(brief.most_round_trip(omega) / np.maximum(loop.plant.survival(at.k), 1e-9)) + 1e-12
    # Where the phase is not followed, |Q| ≤ |HA|/margin bounds both the travel and the round trip.
    most_travel = np.minimum(brief.most_travel, np.expm1(slack) / (2 * at.wave_size + 1e-300))

    def block(
        kind: str, where: Array, most: Any, *, a: Any = 1, b: Any = 0j, c: Any = 0.0, d: Any = 0j, scale: Any = 1.0
    ) -> list[Array]:
        columns = (a, b, c, d, np.log(most), scale, KINDS.index(kind))
        return [np.flatnonzero(where), *(np.broadcast_to(each, omega.shape)[where] for each in columns)]

    d = -actuator * known
    reflected = d + actuator * at.coupling / at.still_reflection  # R over that of the still paddle, whose size is 1
    return [
        block("goal", brief.in_band(omega), 1, b=reflected, d=d),
        block("margin", omega > 0, 1 / margin, c=np.abs(actuator) * unknown / margin, d=d),
        block(
            "round_trip", followed & (slack < 4), np.exp(slack), b=reflected, d=d, scale=np.clip(2 * slack, 0.004, 1)
        ),
        block("round_trip", ~followed & (most_travel * bound < 1e3), most_travel * margin, a=0, b=actuator),
        block("travel", followed, brief.most_travel, a=0, b=actuator, d=d),
    ]


def rows_for(brief: Brief, omega: Array) -> Rows:
    loops, in_band = brief.loops(Rational()), brief.in_band(omega)
    water = {plant: plant.at(omega) for plant in {loop.plant for loop in loops}}
    by_kind = zip(*(_blocks(brief, loop, omega, water[loop.plant]) for loop in loops))
    point, a, b, c, d, bound, scale, kind = (np.concatenate(column) for column in zip(*chain(*by_kind)))
    log_weights = np.zeros((len(loops) * in_band.sum(), 1))
    if brief.spectrum:
        log_weights = np.tile(np.log(brief.energy_weights(omega[in_band]) + 1e-12), (len(loops), 1))
    largest = np.minimum(1 / brief.plant.radiation_bound(water[brief.plant]), brief.most_travel)
    floor = 0.1 * largest / (np.abs(brief.actuator(1j * omega)) + 1e-100)
    return Rows(omega, point, a, b, c, d, bound, scale, kind, log_weights, len(loops), floor)
