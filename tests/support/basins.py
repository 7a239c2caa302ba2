"""A small basin, and the same by finite volumes in three dimensions, which knows no lateral mode and no series."""

import json
from functools import cache

import numpy as np
from helpers import ROOT
from scipy.linalg import block_diag, eigvals
from scipy.signal import zpk2ss

import synth
from synth.filters.rational import Rational

SMALL = {
    "tank": {"depth": 0.4, "length": 2.4, "width": 1.2},
    "paddle": {"type": "piston", "segments": 4},
    "sensor": {"type": "gauge", "distance": 0.075, "range": 0.1},
    "actuator": {"delay": 0.02, "rate": 50, "stroke": 0.2, "speed": 0.5, "acceleration": 10},
    "band": {"unit": "Hz", "from": 0.7, "to": 1.25},
}
GRAVITY = 9.80665
CELLS = (48, 20)  # along and across; a gauge stands at the middle of a cell


@cache
def _designed():
    return synth.load(SMALL | json.loads((ROOT / "tests/data/filters.json").read_text())["small basin"])


def small_basin(changes=()):
    """Return the small basin with filters that were once designed for it."""
    return synth.change(_designed(), changes)


def open_basin(changes=()):
    """Return the same with no far wall, whose verdict takes a tenth of the time."""
    return small_basin({"tank.length": None, **dict(changes)})


@cache
def row_text(format, changes=(), **options):
    return synth.export(open_basin(changes), format, **options).text


def _links(sizes):
    """Return the net flow out of each cell in a line, for a unit of area and of potential."""
    from scipy.sparse import diags

    difference = diags([-1.0, 1.0], [0, 1], (len(sizes) - 1, len(sizes)))
    return difference.T @ diags(2 / (sizes[:-1] + sizes[1:])) @ difference


@cache
def finite_volumes():
    """Return slope, lift and the gauges' cells. The elevation is slope·ψ + lift·θ, with ψ'' = -g·elevation on top."""
    from scipy.sparse import diags, identity, kron
    from scipy.sparse.linalg import splu

    tank, paddles = SMALL["tank"], SMALL["paddle"]["segments"]
    dx, dy = (np.full(count, tank[side] / count) for count, side in zip(CELLS, ("length", "width")))
    dz = tank["depth"] * np.diff(np.linspace(0, 1, 13) ** 2.2)
    top, on_top = np.prod(CELLS), 2 / dz[0]
    level = kron(_links(dx) / dx[0], identity(len(dy))) + kron(identity(len(dx)), _links(dy) / dy[0])
    vertical = _links(dz) + diags([on_top, *0 * dz[1:]])
    inner = splu((kron(diags(dz), level) + kron(vertical, identity(top))).tocsc(), permc_spec="MMD_AT_PLUS_A")
    faces = np.zeros((*CELLS, paddles))
    faces[0] = np.repeat(np.eye(paddles), CELLS[1] // paddles, axis=0) / dx[0]
    slope = on_top * (np.eye(top) - on_top * inner.solve(np.eye(top * len(dz), top))[:top])
    lift = -on_top * inner.solve(np.kron(dz[:, None], faces.reshape(top, -1)))[:top]
    return slope, lift, CELLS[1] + np.arange(2, CELLS[1], 5)


@cache
def _standing_waves():
    slope, lift, gauges = finite_volumes()
    values, shapes = np.linalg.eigh(slope)
    return GRAVITY * values.clip(0), shapes, shapes.T @ lift


def surface_response(s):
    """Return the elevation of every cell per unit of each paddle's θ, with no friction."""
    squares, shapes, lift = _standing_waves()
    return shapes @ (lift * (s**2 / (s**2 + squares))[:, None])


def closed_loop_surface(omega, feedback, pattern):
    """Return the elevation, (along, across), that a pressure of this pattern at the far wall leaves."""
    squares, shapes, _ = _standing_waves()
    gauges = finite_volumes()[2]
    free = shapes @ (squares / (squares - omega**2) * (shapes[-CELLS[1] :].T @ pattern))
    of_paddles = surface_response(1j * omega)
    theta = np.linalg.solve(np.eye(len(gauges)) - feedback @ of_paddles[gauges], feedback @ free[gauges])
    return (free + of_paddles @ theta).reshape(CELLS)


def controller_patterns(paddles):
    """Return the patterns among which the controller shares out its filters, as the manual defines them."""
    patterns = np.cos(np.pi * np.outer(np.arange(paddles), np.arange(paddles) + 0.5) / paddles)
    return patterns / np.linalg.norm(patterns, axis=1, keepdims=True)


def growth_rate(rig, filters, gauge_gains=1.0, drive_gains=1.0, kept=220):
    """Return the greatest real part among the eigenvalues of the tank's longest waves with these filters."""
    squares, shapes, lift = _standing_waves()
    of_level = np.outer(shapes[finite_volumes()[2], 0], lift[0])
    squares, shapes, lift = squares[1:kept], shapes[:, 1:kept], lift[1:kept]
    gauges, water, delay = finite_volumes()[2], rig.plant.water, rig.actuator.total_delay
    k = water.wavenumber(np.sqrt(squares))
    pade = Rational(1.0, ((3 + 3**0.5 * 1j) / delay,), ((-3 + 3**0.5 * 1j) / delay,))
    parts = [zpk2ss((each * pade).all_zeros, (each * pade).all_poles, each.gain) for each in filters]
    a, b, c, _ = (block_diag(*each) for each in zip(*parts))
    patterns = controller_patterns(len(gauges))[: len(filters)]
    theta = np.hstack([np.zeros((len(gauges), 2 * len(k))), (patterns * drive_gains).T @ c])
    heights = np.eye(len(k), theta.shape[1]) * squares[:, None] / GRAVITY + lift @ theta
    mean_level = of_level @ theta
    friction = 2 * water.decay_rate(k) * water.group_speed(k)
    system = np.vstack(
        [
            np.eye(len(k), theta.shape[1], len(k)),
            -GRAVITY * heights - friction[:, None] * np.eye(len(k), theta.shape[1], len(k)),
            b @ (patterns * gauge_gains) @ (shapes[gauges] @ heights + mean_level)
            + np.pad(a, [(0, 0), (2 * len(k), 0)]),
        ]
    )
    return eigvals(system).real.max()
