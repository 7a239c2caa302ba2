"""Second methods for a shaped end. They share no code with the product's solver."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.linalg import eigvals
from scipy.signal import tf2ss
from scipy.special import exp1

GRAVITY = 9.80665


def heaving_cylinder(ka, count=40):
    """Wave over heave, and added mass over ρπa²/2, in deep water, from a source and wave-free multipoles. a = 1."""

    def potentials(r, angle):  # the angle is from straight down
        zeta = ka * r * (-np.cos(angle) + 1j * np.sin(angle))
        source = (np.exp(zeta) * (exp1(zeta) + 1j * np.pi)).real + 1j * np.pi * np.exp(zeta).real
        order = 2 * np.arange(1, count)[:, None]
        return np.vstack(
            [
                source,
                np.cos(order * angle) / r**order + ka / (order - 1) * np.cos((order - 1) * angle) / r ** (order - 1),
            ]
        )

    angle = (np.arange(400) + 0.5) * np.pi / 800
    outward = (potentials(1 + 1e-6, angle) - potentials(1 - 1e-6, angle)) / 2e-6
    weights = np.linalg.lstsq(outward.T, -np.cos(angle) + 0j, rcond=None)[0]
    return abs(weights[0]) * np.pi * ka, 2 * np.mean(weights @ potentials(1.0, angle) * np.cos(angle)).real


def long_wave_over(floor, omega):
    """The wave that a full-depth piston makes and the elevation on it, by the shallow-water equation."""
    distances, depths = np.array(floor).T
    k = omega / np.sqrt(GRAVITY * depths[-1])

    def slopes(x, state):  # the elevation, and the depth times its slope
        return [state[1] / np.interp(x, distances, depths), -(omega**2) / GRAVITY * state[0]]

    outgoing = np.exp(-1j * k * distances[-1]) * np.array([1, -1j * k * depths[-1]])
    elevation, flux = solve_ivp(slopes, [distances[-1], 0], outgoing, rtol=1e-9, atol=1e-12, max_step=0.05).y[:, -1]
    theta = -GRAVITY * flux / depths[0] / omega**2
    return 1 / theta, elevation / theta


def tank_modes(is_water, length, depth, size, plunges, gauge):
    """A closed tank by finite volumes on square cells: surface'' = -stiffness·surface + push·θ, and the gauge's row.

    The paddle is the whole end wall, or with `plunges` every downward face.
    """
    from scipy.sparse import coo_matrix, diags
    from scipy.sparse.linalg import splu

    x, z = np.meshgrid(np.arange(size / 2, length, size), -np.arange(size / 2, depth, size), indexing="ij")
    wet = is_water(x, z)
    number = np.cumsum(wet).reshape(wet.shape) - 1
    pairs = [(number[:-1][both := wet[:-1] & wet[1:]], number[1:][both])]
    pairs += [(number[:, :-1][both := wet[:, :-1] & wet[:, 1:]], number[:, 1:][both])]
    first, second = np.concatenate(pairs, axis=1)
    links = coo_matrix((np.ones(len(first)), (first, second)), (wet.sum(),) * 2)
    links, top = links + links.T, number[:, 0][wet[:, 0]]
    to_surface, drive = np.zeros((wet.sum(), len(top))), np.zeros(wet.sum())
    to_surface[top, np.arange(len(top))] = 2
    drive[number[:, 1:][wet[:, 1:] & ~wet[:, :-1]] if plunges else number[0][wet[0]]] = size
    inner = splu((diags(np.ravel(links.sum(axis=1)) + to_surface.sum(axis=1)) - links).tocsc())
    # With ψ given on the surface, the elevation is its slope there, and ψ'' = -g·elevation.
    slope = (2 * np.eye(len(top)) - to_surface.T @ inner.solve(to_surface)) / size
    lift = -to_surface.T @ inner.solve(drive) / size
    places = x[:, 0][wet[:, 0]]
    return slope, lift, np.array([np.interp(gauge, places, row) for row in np.eye(len(top))])


def closed_loop_roots(tank, numerator, denominator, damping):
    """The eigenvalues of such a tank with a strictly proper filter from its gauge to its paddle."""
    slope, lift, row = tank
    a, b, c, _ = tf2ss(numerator, denominator)
    count, elevation = len(lift), np.hstack([slope, 0 * slope, np.outer(lift, c)])
    system = np.vstack(
        [
            np.eye(count, elevation.shape[1], count),
            -GRAVITY * elevation - np.pad(damping(slope), [(0, 0), (count, len(a))]),
            b * (row @ elevation) + np.pad(a, [(0, 0), (2 * count, 0)]),
        ]
    )
    return eigvals(system)
