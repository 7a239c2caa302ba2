"""Build the oscillators of one lateral mode of a closed basin: the standing waves cos κx·cos qy of all its channels."""

from typing import NamedTuple

import numpy as np

from synth.numerics import Array
from synth.water.bank import OscillatorBank
from synth.water.basin.local import LateralField
from synth.water.flat.bank import LUMP_WIDTH, free_rates, paddle_drive

_LUMPED_CHANNELS = 40  # pairs; shorter waves than theirs do not feel the steps between paddles


class LateralBank(NamedTuple):
    """Hold a mode's bank, and the shape of each of its first oscillators, which are true standing waves."""

    bank: OscillatorBank
    along: Array  # κ
    across: Array  # q
    elevation: Array  # at the corner x = y = 0, per unit of the oscillator's state


def lateral_bank(end: LateralField, efficiency: float, length: float, top: float, gauges: Array) -> LateralBank:
    """Return the bank, in which waves shorter than `top` are lumped.

    The far wall's motion and the gauges are those of the wanted channel alone, as if they were smooth across the basin.
    """
    water = end.water
    mode = end.mode
    across, weights = mode.channels(max(top, 2 * np.pi * _LUMPED_CHANNELS / mode.pitch))
    spacing = np.pi / length
    counts = np.where(across < top, np.sqrt(np.maximum(top**2 - across**2, 0)) // spacing + 1, 0).astype(int)
    channel = np.repeat(np.arange(len(across)), counts)
    order = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    if not mode.number:  # there the first is the mean level, which does not oscillate
        channel, order = channel[1:], order[1:]
    along = spacing * order
    distances = np.array(end.sensor.distances)[:, None]
    share = np.where(order, 2, 1) / length
    read = weights[channel] * np.cos(distances * along).mean(axis=0)

    edges = top * np.exp(np.arange(0, 12, LUMP_WIDTH))
    bounds = np.maximum(np.sqrt(np.maximum(edges[:, None] ** 2 - across**2, 0)), (counts - 0.5) * spacing)
    bounds[0] = np.maximum(counts - 0.5, 0) * spacing
    # Each channel has 2/π of a standing wave for a unit of κ, and this is the integral of its reading.
    integral = (bounds * np.sinc(distances[:, :, None] * bounds / np.pi)).mean(axis=0)
    lumped = 2 / np.pi * np.diff(integral, axis=0) @ weights

    k = np.append(np.hypot(along, across[channel]), np.sqrt(edges[:-1] * edges[1:]))
    rates = free_rates(water, k, np.arange(len(k)) >= len(along))
    turned = rates / (1j * rates.imag)
    drive = efficiency * paddle_drive(end, k) * np.append(share, np.ones(len(lumped)))
    sensor = end.sensor.vertical(water.modes(k), water, end.paddle) * np.append(read, lumped)
    wanted = channel == 0
    extra = [(0, 0), (0, len(lumped))]
    still = np.array([1e-9 / water.depth])
    static = efficiency * paddle_drive(end, still)[0] / length * (not mode.number)
    static_reading = end.sensor.vertical(water.modes(still), water, end.paddle)[0]
    # The state is scaled to a staircase of unit weight, so the far wall's drive is divided by the weight.
    far = np.pad(wanted * (-1.0) ** order / weights[0], extra[1])
    at_gauges = np.pad(wanted * weights[0] * np.cos(np.outer(gauges, along)), extra)
    bank = OscillatorBank(
        rates=rates,
        drives=np.stack([-drive, far * drive]),
        readings=np.vstack([sensor, at_gauges]) * turned,
        level=np.outer([static_reading, *np.ones(len(gauges))], [-1, 1]) * static,
        mass=efficiency * end.mass,
        energies=np.pad(water.density * water.gravity * weights[channel] ** 2 / share / 2, extra[1]),
    )
    # A channel's weight is its amplitude at the middle of the first paddle, over that of the row's pattern there.
    signs = np.sign(np.cos(across * mode.pitch / 2))
    return LateralBank(bank, along, across[channel], (signs * weights)[channel] * turned[: len(along)])
