"""Compute what two waves of unit amplitude do together at second order, without surface tension.

A negative frequency stands for the conjugate wave, so one formula gives the sum and the difference. The potential
at Ω = ω₁ + ω₂ is forced at the surface by each pair of modes, and at the paddle by its travel through the other's
flow. Its cosine transform along the tank is N(k)/(K - k·tanh kh), where N is that forcing against the standing wave
k. No free wave leaves if N is 0 at Ω's own wavenumber, which fixes the paddle's motion; the inverse transform is then
the potential at a gauge.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from synth.numerics import Array, log_grid
from synth.progress import tracked
from synth.water.dispersion import Modes, Water
from synth.water.paddle import Paddle
from synth.water.second_order.bound import surface_forcing, surface_level
from synth.water.second_order.regular import paddle_forcing
from synth.water.sensors import Load, Sensor

_EXACT_MODES = 12


class Pair(NamedTuple):
    """A pair holds complex amplitudes at ω₁ + ω₂: numbers, or matrices (firsts, seconds) over two sets of waves."""

    velocity: Array  # of the paddle, iΩθ, that leaves no free wave
    bound: Array  # the sensor's reading of the bound wave, were the sensor at the paddle
    local: Array  # the rest of a gauge's reading with that motion; 0 for other sensors


@dataclass(frozen=True)
class _Wave:
    """These are one frequency's modes, the travelling one first. The higher ones are gathered on fewer wavenumbers."""

    omega: float
    theta: complex
    k: Array
    amplitudes: Array  # two rows: with all the modes, and with the lower half, between which the sums are extrapolated
    at_paddle: Array  # Σ aₘ·∫∂y(f·∂yZₘ)·Z dy / 2, on the transform's grid
    level: Array  # η at each gauge
    slope: Array

    def conjugate(self) -> "_Wave":
        rest = (self.amplitudes, self.at_paddle, self.level, self.slope)
        return _Wave(-self.omega, self.theta.conjugate(), -self.k.conj(), *(term.conj() for term in rest))


def _shared(nodes: Array, places: Array, values: Array) -> Array:
    """Return each value, shared between the two nodes on either side of its place."""
    index = np.clip(np.searchsorted(nodes, places) - 1, 0, len(nodes) - 2)
    upper = np.clip((places - nodes[index]) / np.diff(nodes)[index], 0, 1)
    return np.bincount(index, values * (1 - upper), len(nodes)) + np.bincount(index + 1, values * upper, len(nodes))


def _cosine_weights(k: Array, distances: Array) -> Array:
    """Return w such that w·f is the mean over the distances of ∫f·cos kd dk.

    The function f is straight between the nodes, and 0 past them.
    """
    k = np.concatenate([[0], k, [2 * k[-1]]])
    middles = (k[:-1] + k[1:]) / 2
    widths = np.diff(k)
    steps = np.mean(
        [middles * np.sinc(middles * d / np.pi) * np.sinc(widths * d / 2 / np.pi) for d in distances], axis=0
    )
    return np.diff(np.append(0, steps[1:]))


class WavePairs:
    """This solves for pairs of waves on one rig."""

    def __init__(self, water: Water, paddle: Paddle, sensor: Sensor, top: float) -> None:
        """Lay out the transform's grid, for frequencies up to `top`."""
        self.water = replace(water, tension=0.0)
        self.paddle = paddle
        self.sensor = sensor
        self.distances = np.array(sensor.distances)
        depth = water.depth
        self.k = log_grid(0.01 / depth, 200 * max(1 / depth, top**2 / water.gravity), 0.05)
        self.modes = self.water.modes(self.k)
        self.moves = paddle.projection(self.modes, depth)
        self.weights = _cosine_weights(self.k, self.distances)

    def _wave(self, omega: float) -> _Wave:
        water = self.water
        deep_k = omega**2 / self.water.gravity
        count = 2 * int(300 + 30 * deep_k * water.depth)
        wave = water.modes(water.wavenumber(np.array([omega])) + 0j)
        local = water.local_modes(np.array([omega]), count)
        modes = Modes(np.append(wave.k, local.k), np.append(wave.tanh, local.tanh))
        per_theta = self.paddle.elevation(modes, water)
        amplitudes = per_theta / per_theta[0]
        alpha = -local.k[0].imag
        nodes = np.union1d(alpha[:_EXACT_MODES], log_grid(alpha[_EXACT_MODES], alpha[-1], 0.12))
        gathered = [
            np.append(1, _shared(nodes, alpha[:kept], per_theta[1 : kept + 1].real) / per_theta[0])
            for kept in (count, count // 2)
        ]
        extrapolated = amplitudes * np.where(np.arange(count + 1) > count // 2, 2, 1)
        coarse = log_grid(self.k[0], self.k[-1], 0.25)
        free = water.modes(coarse[:, None] * (1 + 1e-9) + 0j)
        at_paddle = CubicSpline(np.log(coarse), paddle_forcing(water, self.paddle, modes, free) @ extrapolated)(
            np.log(self.k)
        )
        there = np.exp(-1j * np.outer(self.distances, modes.k))
        # At the paddle the series for the slope converges slowly, but the water there must follow the paddle.
        slope = np.where(
            self.distances, there @ (-1j * modes.k * amplitudes), -deep_k * self.paddle.at_waterline / per_theta[0]
        )
        k = np.append(wave.k, -1j * nodes)
        return _Wave(
            omega,
            theta=complex(1 / per_theta[0]),
            k=k,
            amplitudes=np.array(gathered),
            at_paddle=at_paddle,
            level=there @ amplitudes,
            slope=slope,
        )

    def _surface(self, one: _Wave, two: _Wave) -> tuple[Array, Array]:
        """Return q and the forcing of φ_y - K·φ at the surface by exp(-iqX), the travelling pair's first."""
        first = one.k[:, None]
        second = two.k
        whole, half = (np.outer(*pair) for pair in zip(one.amplitudes, two.amplitudes))
        forcing = surface_forcing(self.water.gravity, one.omega, first, two.omega, second) * (2 * whole - half)
        q = first + second
        decay = -q[1:, 1:].imag.ravel()
        both = forcing[1:, 1:].ravel()
        nodes = log_grid(decay.min(), decay.max(), 0.05)
        local = _shared(nodes, decay, both.real) + 1j * _shared(nodes, decay, both.imag)
        return np.concatenate([q[0], q[1:, 0], -1j * nodes]), np.concatenate([forcing[0], forcing[1:, 0], local])

    def _reading(self, k: float) -> float:
        return float(
            self.sensor.vertical(
                self.water.modes(np.array([max(abs(k), 1e-9 / self.water.depth)])), self.water, self.paddle
            )[0]
        )

    def _bound(self, one: _Wave, two: _Wave, potential: complex) -> complex:
        """Return the bound wave's reading by Bernoulli's equation: at the surface for a gauge, and else below it."""
        g = self.water.gravity
        total = one.omega + two.omega
        k1 = one.k[0].real
        k2 = two.k[0].real
        if not self.sensor.feels_pressure:
            return complex(surface_level(g, one.omega, two.omega, potential, np.array(-k1 * k2), np.array(1.0)))
        tanh = np.tanh(np.array([k1, k2]) * self.water.depth)
        moving = g**2 / (2 * one.omega * two.omega) * k1 * k2 * (1 - tanh.prod()) * self._reading(k1 - k2)
        splash = self.water.density * g * self.paddle.at_waterline / 2 if isinstance(self.sensor, Load) else 0.0
        return complex(-(1j * total * potential * self._reading(k1 + k2) + moving) / g + splash)

    def _pair(self, one: _Wave, two: _Wave) -> tuple[complex, complex, complex]:
        water = self.water
        total = one.omega + two.omega
        deep_k = total**2 / water.gravity
        q, forcing = self._surface(one, two)
        free = water.modes(water.wavenumber(np.array([abs(total)])))
        bound_rate = q[0].real * np.tanh(q[0].real * water.depth)
        potential = forcing[0] / (bound_rate - deep_k)
        at_paddle = (
            -1j * water.gravity * (one.theta * two.at_paddle / two.omega + two.theta * one.at_paddle / one.omega)
        )

        def at_surface(k: Array, first: int) -> Array:
            return (1 / (k[:, None] ** 2 - q[first:] ** 2)) @ (1j * q * forcing)[first:]

        velocity = (np.interp(free.k, self.k, at_paddle) - at_surface(free.k, 0))[0]
        velocity /= self.paddle.projection(free, water.depth)[0]
        if self.sensor.feels_pressure:
            return velocity, self._bound(one, two, potential), 0j
        # With the bound wave set apart, its own flow through the paddle's place takes the place of its forcing.
        rates = self.k * self.modes.tanh
        rest = at_paddle - velocity * self.moves - at_surface(self.k, 1)
        rest += 1j * q[0] * potential * (rates - bound_rate) / (self.k**2 - q[0] ** 2)
        # At the free wave's own wavenumber this is 0/0, so it is interpolated across.
        clear = np.abs(self.k / free.k[0] - 1) > 0.01
        transform = np.interp(self.k, self.k[clear], (rest / (deep_k - rates))[clear])
        travelling = np.exp(-1j * q[0] * self.distances)
        bound = self._bound(one, two, potential)
        there = potential * travelling.mean() + 2 / np.pi * self.weights @ transform
        level = surface_level(water.gravity, one.omega, two.omega, there, one.slope * two.slope, one.level * two.level)
        # A gauge that is fixed to the paddle rides with it through the sloping surface.
        level -= self.sensor.riding * self.paddle.at_waterline * (one.theta * two.slope + two.theta * one.slope) / 2
        return velocity, bound, complex((level - bound * travelling).mean())

    def with_itself(self, omega: float) -> Array:
        """Return the fields of `Pair` for the second harmonic of one wave, which counts half as much as a pair."""
        wave = self._wave(omega)
        return np.array(self._pair(wave, wave)) / 2

    def between(self, firsts: Array, seconds: Array) -> tuple[Pair, Pair]:
        """Return the sums and the differences, each (firsts, seconds). No frequency may be in both sets."""
        rows, columns = ([self._wave(omega) for omega in waves.tolist()] for waves in (firsts, seconds))
        others = columns + [column.conjugate() for column in columns]
        of_pairs = np.array(
            [[self._pair(one, two) for two in others] for one in tracked(rows, "computing the waves of second order")]
        )
        sums, differences = np.split(np.moveaxis(of_pairs, 2, 0), 2, axis=2)
        return Pair(*sums), Pair(*differences)
