"""A closed tank as a bank of oscillators, one for each standing wave cos kx with k = mπ/L.

Each obeys z' = rate·z + drive·(paddle speeds), and a reading is Re Σ weight·z. Nothing here uses R or the
series for G, so a simulation checks both.
"""

from dataclasses import dataclass

import numpy as np

from synth.numerics import Array
from synth.water.flume import Flume
from synth.water.waves import Water

MOST_MODES = 20_000
_LUMP_WIDTH = 0.1  # in ln k
_LUMP_DAMPING = 0.04  # enough for neighbouring lumps to merge into a continuum


@dataclass(frozen=True)
class Bank:
    rates: Array
    drives: Array  # rows: the absorber's θ, the wavemaker's θ (positive toward the water)
    readings: Array  # rows: the sensor, then each gauge
    level: Array  # each reading per unit of the two θ, from the change of mean level and any stiffness
    mass: float  # minus the sensor's reading per unit of the absorber's θ''
    energies: Array  # wave energy per unit width, per |z|²


def _drive(flume: Flume, k: Array) -> Array:
    """F, scaled so that a wave has the height it has in the frequency domain, where tension only sets k."""
    water = flume.water
    modes, capillary = water.modes(k), water.tension * k**2
    faster = 1 + capillary * modes.tanh / ((water.gravity + capillary) * k * water.norm(modes))
    return flume.paddle.projection(modes, water.depth) * faster


def _oscillators(flume: Flume, length: float, top: float, distances: Array) -> tuple[Array, Array, Array, Array]:
    """k, rate, drive and sensor reading. Modes past `top` are gathered into lumps of the same compliance."""
    water, sensor = flume.water, flume.sensor
    count = int(np.clip(top * length / np.pi, 8, MOST_MODES))
    edges = (count + 0.5) * np.pi / length * np.exp(np.arange(0, 12, _LUMP_WIDTH))
    k = np.append(np.arange(1, count + 1) * np.pi / length, np.sqrt(edges[:-1] * edges[1:]))
    widths = np.append(np.zeros(count), np.diff(edges))
    middles = np.append(k[:count], (edges[:-1] + edges[1:]) / 2)
    across = np.mean(np.cos(np.outer(distances, middles)) * np.sinc(np.outer(distances, widths) / (2 * np.pi)), axis=0)
    omega = water.frequency(k)
    damping = np.minimum(water.decay_rate(k) * water.group_speed(k) + _LUMP_DAMPING * omega * (widths > 0), 0.9 * omega)
    share = 2 / np.pi * np.where(widths > 0, widths, np.pi / length)
    reading = sensor.vertical(water.modes(k), water, flume.paddle) * across
    return k[:count], -damping + 1j * np.sqrt(omega**2 - damping**2), share * _drive(flume, k), reading


def oscillator_bank(flume: Flume, length: float, top: float, gauges: Array) -> Bank:
    """`top` is the highest wavenumber kept as a mode of its own; `gauges` are distances from the absorber."""
    water, sensor, still = flume.water, flume.sensor, np.array([1e-9 / flume.water.depth])
    k, rates, drive, reading = _oscillators(flume, length, top, np.array(sensor.distances))
    static_drive, static_reading = (
        _drive(flume, still)[0],
        sensor.vertical(water.modes(still), water, flume.paddle)[0],
    )
    level = np.outer([static_reading, *np.ones(len(gauges))], [-1, 1]) * static_drive / length
    level[0, 0] -= sensor.stiffness
    if sensor.back_length:  # that water loads the paddle just as the water in front does
        _, *behind = _oscillators(flume, sensor.back_length, top, np.zeros(1))
        rates, drive, reading = (np.append(front, back) for front, back in zip((rates, drive, reading), behind))
        level[0, 0] -= static_reading * static_drive / sensor.back_length

    def in_tank(values: Array) -> Array:
        return np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, len(rates) - len(k))])

    far_wall = in_tank((-1.0) ** np.arange(1, len(k) + 1))
    readings = np.vstack([reading, in_tank(np.cos(np.outer(gauges, k)))]) * rates / (1j * rates.imag)
    energies = in_tank(water.density * (water.gravity + water.tension * k**2) * length / 4)
    return Bank(
        rates, np.stack([-drive, far_wall * drive]), readings, level, flume.field.mass + sensor.inertia, energies
    )


def viscous_wavenumber(water: Water, length: float) -> float:
    """Past this, a wave dies before it has crossed the tank, so single modes no longer stand out."""
    k = np.geomspace(np.pi / length, MOST_MODES * np.pi / length, 100)
    return float(k[np.append(water.decay_rate(k[:-1]) * length > 3, True).argmax()])
