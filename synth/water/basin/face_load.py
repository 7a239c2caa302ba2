"""Compute the water's load on the paddles of a row that moves in one lateral mode."""

import numpy as np

from synth.numerics import Array, log_grid, near_axis
from synth.water.basin.row import RowMode, along_basin
from synth.water.flat.flume import Flume

_EVANESCENT_MODES = 24  # higher ones die out well within a paddle's width, so they load it as they do a flume's
_EVANESCENT_CHANNELS = 60  # either side of the wanted one; their weights add up to 1 within 0.4%
_TRAVELLING_CHANNELS = 3  # the rest fall as the cube of their number, and hold under 0.1%
_NODE_STEP = 0.1  # in ln ω, between which the evanescent modes' load is nearly straight


def _channels(mode: RowMode, count: int) -> tuple[Array, Array]:
    """Return the channels' wavenumbers, and their weights in the mean over a paddle's width."""
    across = mode.wavenumber + 2 * np.pi / mode.pitch * np.arange(-count, count + 1)
    return np.abs(across), np.sinc(across * mode.pitch / (2 * np.pi)) ** 2


def _over_channels(k: Array, mode: RowMode, count: int, length: float | None) -> Array:
    """Return the load of each vertical mode over what it would be in an open flume."""
    total = np.zeros(k.shape, complex)
    for across, weight in zip(*_channels(mode, count)):
        along = along_basin(k, across)
        returned = np.exp(-2j * along * length) if length else 0.0
        total += weight * k / along * (1 + returned) / (1 - returned)
    return total


def _evanescent(face: Flume, mode: RowMode, omega: Array, length: float | None) -> Array:
    water = face.water
    nodes = log_grid(max(omega.min(), 1e-3 * omega.max()), 1.01 * omega.max(), _NODE_STEP)
    modes = water.local_modes(nodes, int(min(_EVANESCENT_MODES, water.modes_with_tension)))
    in_flume = face.paddle.elevation(modes, water) * face.sensor.vertical(modes, water, face.paddle)
    change = in_flume * (_over_channels(modes.k, mode, _EVANESCENT_CHANNELS, length) - 1)
    added_mass = (face.field.converged(nodes) + change.sum(axis=1)).real / nodes**2
    return omega**2 * np.interp(omega, nodes, added_mass)


def face_load(face: Flume, mode: RowMode, omega: Array, length: float | None = None) -> Array:
    """Return the mean load over a paddle's width, per unit θ. The water is open, or ends in a wall at this length.

    `face` is the flume whose sensor reads the load on one face. The frequencies ascend, and may be slightly complex.
    """
    water = face.water
    k = water.wavenumber(omega)
    modes = water.modes(k)
    in_flume = face.paddle.elevation(modes, water) * face.sensor.vertical(modes, water, face.paddle)
    lossy_k = k - 1j * water.decay_rate(np.abs(k))  # nothing else bounds the load at a cut-off
    spurious = int(np.abs(k).max() * mode.pitch / (2 * np.pi))
    travelling = in_flume * _over_channels(lossy_k, mode, spurious + _TRAVELLING_CHANNELS, length)
    evanescent = near_axis(lambda real: _evanescent(face, mode, real, length), omega)
    return face.efficiency * (travelling + evanescent)
