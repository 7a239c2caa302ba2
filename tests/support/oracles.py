"""Second methods, written from the equations and sharing no numerical code with the package."""

import numpy as np
from scipy import integrate, linalg, signal

from synth.water.sensors import Gauge, PressureTap


def projection(paddle, depth, k):
    """∫f·cosh k(y+h) dy / cosh kh by parts, for real k."""
    total = 0
    for top, upper, bottom, lower in paddle.segments:
        slope = (upper - lower) / (bottom - top)
        for z, f, sign in ((top, upper, 1), (bottom, lower, -1)):
            direct, mirrored = np.exp(-k * z), np.exp(-k * (2 * depth - z))
            total = total + sign * (f * (direct - mirrored) / k - slope * (direct + mirrored) / k**2)
    return total / (1 + np.exp(-2 * k * depth))


def radiation_integral(flume, s):
    """G(s) for one gauge away from the paddle, by adaptive Fourier quadrature."""
    h, g, distance = flume.water.depth, flume.water.gravity, flume.sensor.distances[0]

    def integrand(k, part):
        k = max(k, 1e-4)
        return part(s**2 / (s**2 + g * k * np.tanh(k * h)) * projection(flume.paddle, h, k))

    def integral(part):
        split = 4 * abs(s) ** 2 / g + 10 / h
        options = {"args": (part,), "weight": "cos", "wvar": distance, "epsabs": 1e-11, "limit": 500}
        return (
            integrate.quad(integrand, 0, split, **options)[0] + integrate.quad(integrand, split, np.inf, **options)[0]
        )

    return -2 / np.pi * (integral(np.real) + 1j * integral(np.imag))


def _bank(flume, k, dk):
    """Frequencies and weights with G = -Σ weight·s²/(s² + Ω²) - mass·s²."""
    water, sensor, h = flume.water, flume.sensor, flume.water.depth
    drive = projection(flume.paddle, h, np.maximum(k, 1e-4))
    alpha = (np.arange(3000) + 0.5) * np.pi / h
    mass = sensor.inertia
    if isinstance(sensor, Gauge):
        reading = np.mean([np.cos(k * distance) for distance in sensor.distances], axis=0)
    else:
        shape = sum(
            sign
            * (
                f * np.sin(alpha * (h - z)) / alpha
                + (upper - lower) / (bottom - top) * np.cos(alpha * (h - z)) / alpha**2
            )
            for top, upper, bottom, lower in flume.paddle.segments
            for z, f, sign in ((top, upper, 1), (bottom, lower, -1))
        )
        reading, other = drive, shape
        if isinstance(sensor, PressureTap):
            reading = (np.exp(-k * sensor.depth) + np.exp(-k * (2 * h - sensor.depth))) / (1 + np.exp(-2 * k * h))
            other = np.cos(alpha * (h - sensor.depth))
        reading = water.density * water.gravity * reading
        mass += water.density * 2 / h * np.sum(shape * other / alpha)
    return np.sqrt(water.gravity * k * np.tanh(k * h)), 2 / np.pi * dk * drive * reading, mass


def tank_eigenvalues(loop, modes=130):
    """Roots of the closed tank as a bank of damped oscillators, with the delay as a Padé approximant."""
    flume = loop.plant
    h, spacing = flume.water.depth, np.pi / flume.length
    k = spacing * np.arange(20_000)
    omega, weight, mass = _bank(flume, k, spacing)
    # Modes beyond the bank are gathered, an octave at a time, into well-damped ones of the same compliance.
    edges = modes * 2 ** np.arange(8)
    lumps = [(omega[(a + b) // 2], np.sum(weight[a:b] / omega[a:b] ** 2)) for a, b in zip(edges, edges[1:])]
    km, om, nu = k[1:modes], omega[1:modes], flume.water.viscosity
    doubled = np.minimum(2 * km * h, 600)
    speed = om / km / 2 * (1 + doubled / np.sinh(doubled))
    decay = 2 * km**2 * np.sqrt(nu / 2 / om) / (doubled + np.sinh(doubled)) + 2 * nu * km**2 / speed
    frequency = np.append(om, [each for each, _ in lumps])
    damping = np.append(decay * speed, [0.1 * each for each, _ in lumps])
    strength = np.append(weight[1:modes], [each**2 * compliance for each, compliance in lumps])

    delay = loop.actuator.total_delay
    pade = np.roots([1, 20, 180, 840, 1680]) / delay
    drive = loop.rational
    a, b, c, _ = signal.zpk2ss(np.append(drive.all_zeros, -pade), np.append(drive.all_poles, pade), 1.0)
    c = c * drive.gain
    a, (scale, _) = linalg.matrix_balance(a, permute=False, separate=True)
    b, c = b[:, 0] / scale, c[0] * scale
    acceleration = c @ a @ a  # the relative degree is at least 3, so θ'' is a function of the state
    count, order = len(frequency), len(a)
    system = np.zeros((order + 2 * count, order + 2 * count))
    position, velocity = order + np.arange(count), order + count + np.arange(count)
    system[:order, :order] = a + np.outer(b, -weight[0] / 2 * c - mass * acceleration)
    system[:order, position] = np.outer(b, strength)
    system[position, velocity] = 1
    system[velocity, position], system[velocity, velocity] = -(frequency**2), -2 * damping
    system[velocity, :order] = -acceleration
    return linalg.eigvals(system)


def count_by_rectangle(loop, left, size):
    """Roots of 1 - HAG right of Re s = left, from the winding round a rectangle, with G by brute-force quadrature."""
    h = loop.plant.water.depth
    edges = np.concatenate([np.arange(0, 60, 0.01), np.geomspace(60, 4e4, 3000)]) / h
    omega, weight, mass = _bank(loop.plant, (edges[:-1] + edges[1:]) / 2, np.diff(edges))
    rise = np.concatenate([np.geomspace(left / 10, size / 20, 200), np.linspace(size / 20, size, 700)])
    s = np.concatenate(
        [[left], left + 1j * rise, np.linspace(left, size, 50) + 1j * size, size + 1j * np.linspace(size, 0, 50)]
    )
    radiation = -(s**2) * (np.array([np.sum(weight / (each**2 + omega**2)) for each in s]) + mass)
    value = 1 - loop.drive(s) * radiation
    return -round(np.sum(np.angle(value[1:] / value[:-1])) / np.pi)
