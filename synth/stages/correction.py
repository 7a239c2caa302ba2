"""The second-order part of a generated table."""

import numpy as np

from synth.errors import InputError
from synth.files.rig import Rig
from synth.loop.generation.tables import filtered
from synth.numerics import Array, smooth_step
from synth.results.generate import Correction
from synth.stages.waves import Waves
from synth.water.flume import Flume

_CUTOFF = 1 / 30  # of the main wave's frequency
_DEEPEST = 300.0  # kh of the shortest wave


def _flume(rig: Rig, top: float) -> Flume:
    plant = rig.plant
    if not isinstance(plant, Flume):
        raise InputError("--second-order needs a flat floor and a piston or flap; leave it out for this rig")
    if plant.paddle.has_jump(plant.water.depth):
        raise InputError(
            "--second-order does not converge at the foot of a paddle that stops short of the floor while it still "
            "moves; it needs a flap, a piston to the floor, or a profile that tapers to 0"
        )
    if top**2 / plant.water.gravity * plant.water.depth > _DEEPEST:
        raise InputError(f"--second-order is limited to waves with kh under {_DEEPEST:g}; narrow --range")
    return plant


def corrected(rig: Rig, waves: Waves, theta: Array, cutoff: float | None) -> tuple[Array, Array, Correction]:
    """The spectra of the added motion and of what the sensor feels at second order, and their description."""
    from synth.water.quadratic import second_order

    clock, flume, top = waves.clock, _flume(rig, waves.span[1]), 1.3 * waves.span[1]
    if 2 * waves.span[1] > 0.8 * np.pi * clock.rate:
        raise InputError(f"a rate of {clock.rate:g} Hz is too slow for the sums of these frequencies; raise --rate")
    lowest = 2 * np.pi * cutoff if cutoff else _CUTOFF * waves.omega
    first = filtered(clock, theta, lambda omega: flume.at(omega).wave, top)
    found = second_order(flume, clock.omega, first, waves.span, smooth_step(2 * clock.omega / lowest - 1))
    long_waves = filtered(clock, found.omitted, lambda omega: flume.at(omega).wave / (1j * omega), 2 * lowest)
    steady = (clock.time >= waves.steady[0]) & (clock.time <= waves.steady[1])
    omits = (
        "the local waves of second order, which lie within a depth of the paddle, and " * flume.sensor.feels_pressure
    )
    return (
        found.theta,
        found.reading,
        Correction(
            stroke=2 * np.abs(clock.signal(found.theta)).max() * flume.reach,
            cutoff=lowest / (2 * np.pi),
            free_long_waves=clock.signal(long_waves)[steady if steady.sum() > 1 else slice(None)].std(),
            omits=f"{omits}surface tension and all that is of third order",
        ),
    )
