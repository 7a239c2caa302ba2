"""Find the motion of a row that gives oblique waves over a test area, in spite of the side walls.

The snake motion, in which a wave runs along the row, would be right for an endless row. Between walls, the lateral
modes are fitted to the wanted wave by least squares over the area. The integrals are in closed form.
"""

from typing import NamedTuple

import numpy as np

from synth.numerics import Array
from synth.water.basin.field import WaveField

STEEPEST_MODE = 80.0  # degrees; a steeper one takes over six times as long as a head-on wave to reach the area
_STROKE_WEIGHT = 0.025  # the error that is worth a departure from the snake by a head-on wave's whole motion
_SLOWNESS_WEIGHT = 0.02  # likewise for a mode that is slower than the wanted wave, and so builds up late
_GRID = 41  # points each way on which an error is reckoned
_AT_ONCE = 1_000_000  # elements of the normal equations


class Area(NamedTuple):
    """A test area is a rectangle, and a point at which the waves have their phases."""

    x: tuple[float, float]
    y: tuple[float, float]
    origin: tuple[float, float]


class PlaneWaves(NamedTuple):
    """At each frequency there is a wave of unit amplitude at the origin, shared equally among its directions."""

    omega: Array
    angles: Array  # in radians, (frequencies, directions)

    def on_grid(self, k: Array, origin: tuple[float, float], x: Array, y: Array) -> Array:
        """Return the complex amplitudes, (frequencies, across, along)."""
        along = np.exp(-1j * (k[:, None] * np.cos(self.angles))[:, :, None] * (x - origin[0]))
        across = np.exp(-1j * (k[:, None] * np.sin(self.angles))[:, None, :] * (y - origin[1])[:, None])
        return across @ along / self.angles.shape[1]


def _mean_of_wave(wavenumber: Array, span: tuple[float, float]) -> Array:
    """Return the mean of exp(i·wavenumber·y) over the span."""
    return np.exp(0.5j * wavenumber * sum(span)) * np.sinc(wavenumber * (span[1] - span[0]) / (2 * np.pi))


def snake(field: WaveField, waves: PlaneWaves, origin: tuple[float, float]) -> Array:
    """Return the snake motion's amplitude in each mode, (modes, frequencies)."""
    k, head_on = field.head_on(waves.omega)
    pitch = field.width / field.paddles
    across, along = (k[:, None] * part(waves.angles) for part in (np.sin, np.cos))
    # Paddles that are over half a wave wide along the row would make another wave instead.
    staircase = np.where(np.abs(across) * pitch < np.pi, np.sinc(across * pitch / (2 * np.pi)), np.inf)
    at_origin = np.cos(waves.angles) / staircase * np.exp(1j * (along * origin[0] + across * origin[1]))
    places = pitch * (np.arange(field.paddles) + 0.5)
    return field.in_modes((at_origin * np.exp(-1j * places[:, None, None] * across)).mean(axis=2) / head_on)


def _penalties(field: WaveField, k: Array, cosine: Array, steepest: Array) -> Array:
    """Return the weight on each mode's squared wave for being slow, itself or through its first spurious wave."""
    numbers = np.arange(cosine.shape[1])
    spurious = (2 * field.paddles - numbers) * np.pi / field.width
    # The floor stands for friction, which bounds a spurious wave at its cut-off.
    spurious_cosine = np.sqrt(np.maximum(np.abs(1 - (spurious / k[:, None]) ** 2), 0.05**2))
    shed = numbers / (2 * field.paddles - numbers) * cosine / spurious_cosine**3
    slower = np.maximum(cosine**-2 - np.cos(steepest)[:, None] ** -2, 0)
    return _SLOWNESS_WEIGHT**2 * (slower**2 + shed**2)


def _fitted(field: WaveField, waves: PlaneWaves, area: Area) -> Array:
    k, head_on = field.head_on(waves.omega)
    limit = k[:, None] * np.sin(np.radians(STEEPEST_MODE))
    numbers = np.arange(min(int(limit.max() * field.width / np.pi) + 1, field.paddles))
    across = numbers * np.pi / field.width
    used = across <= limit
    cosine = np.sqrt(1 - (np.minimum(across, limit) / k[:, None]) ** 2)
    along = k[:, None] * cosine
    middle = sum(area.x) / 2
    half_waves = (area.x[1] - area.x[0]) / (2 * np.pi)
    # Each unknown is a mode's wave at the middle of the area, which makes the normal equations real.
    gain = head_on[:, None] * field.driven_by(numbers)[1] / cosine * np.exp(-1j * along * middle)
    in_y = (_mean_of_wave(across[:, None] - across, area.y) + _mean_of_wave(across[:, None] + across, area.y)).real / 2
    normal = in_y * np.sinc((along[:, :, None] - along[:, None]) * half_waves) * (used[:, :, None] & used[:, None])

    wanted_across, wanted_along = (k[:, None, None] * part(waves.angles)[:, None] for part in (np.sin, np.cos))
    phase = np.exp(1j * (wanted_across * area.origin[1] - wanted_along * (middle - area.origin[0])))
    overlap = sum(_mean_of_wave(sign * across[:, None] - wanted_across, area.y) for sign in (1, -1)) / 2
    wanted = (phase * overlap * np.sinc((along[:, :, None] - wanted_along) * half_waves)).mean(axis=2)

    mean_square = np.where(numbers, 0.5, 1.0)
    for_stroke = mean_square * (_STROKE_WEIGHT * np.abs(head_on[:, None] / gain)) ** 2
    for_slowness = mean_square * _penalties(field, k, cosine, np.abs(waves.angles).max(axis=1))
    normal[:, numbers, numbers] += for_stroke + for_slowness
    right = used * (wanted + for_stroke * gain * snake(field, waves, area.origin)[: len(numbers)].T)
    solved = np.linalg.solve(normal, np.stack([right.real, right.imag], axis=2)) @ [1, 1j]
    return np.pad((solved / gain).T, [(0, field.paddles - len(numbers)), (0, 0)])


def fitted(field: WaveField, waves: PlaneWaves, area: Area) -> Array:
    """Return the amplitude in each mode, (modes, frequencies), that makes these waves best over the area."""
    size = max(_AT_ONCE // (field.paddles * max(field.paddles, waves.angles.shape[1])), 1)
    parts = (slice(start, start + size) for start in range(0, len(waves.omega), size))
    return np.hstack([_fitted(field, PlaneWaves(waves.omega[part], waves.angles[part]), area) for part in parts])


class MeanSquares(NamedTuple):
    """These are mean squares over the frequencies, on a grid (across, along)."""

    wanted: Array
    error: Array
    spurious: Array


def errors_on_grid(
    field: WaveField, waves: PlaneWaves, modal: Array, origin: tuple[float, float], x: Array, y: Array
) -> MeanSquares:
    """Return how far the waves of these modes, (modes, frequencies), are from the wanted ones."""
    made = field.waves(waves.omega, modal)
    wanted = waves.on_grid(field.head_on(waves.omega)[0], origin, x, y)
    spurious = made._replace(amplitudes=made.amplitudes * (np.arange(len(made.across)) >= field.paddles)[:, None])
    parts = wanted, made.elevation(x, y) - wanted, spurious.elevation(x, y)
    return MeanSquares(*((np.abs(part) ** 2).mean(axis=0) for part in parts))


def area_errors(field: WaveField, waves: PlaneWaves, modal: Array, area: Area) -> tuple[float, float]:
    """Return the RMS over the area of the error, and of the spurious waves in it, as shares of the wanted waves."""
    middles = (np.arange(_GRID) + 0.5) / _GRID
    x, y = (start + (end - start) * middles for start, end in (area.x, area.y))
    wanted, error, spurious = map(np.mean, errors_on_grid(field, waves, modal, area.origin, x, y))
    return float(np.sqrt(error / wanted)), float(np.sqrt(spurious / wanted))
