"""Compute the second-order part of a generated table."""

from typing import TYPE_CHECKING

import numpy as np

from synth.analysis.timebase import filtered, passband
from synth.common.steep_waves import DEEPEST, flat_flume
from synth.errors import InputError
from synth.model.rig import Rig
from synth.numerics import Array, rms, smooth_step
from synth.stages.generate.long_waves import running_bound, speed_left_out
from synth.stages.generate.result import SecondOrderFigures
from synth.stages.generate.waves import PlannedWaves
from synth.water.flat.flume import Flume

if TYPE_CHECKING:
    from synth.water.second_order.sea import SecondOrder

_CUTOFF = 1 / 30  # of the main wave's frequency


def second_order_flume(rig: Rig, top: float) -> Flume:
    plant = rig.plant
    if not isinstance(plant, Flume):
        raise InputError("--second-order needs a flat floor and a piston or flap; leave it out for this rig")
    if plant.paddle.has_jump(plant.water.depth):
        raise InputError(
            "--second-order does not converge at the foot of a paddle that stops short of the floor while it still "
            "moves; it needs a flap, a piston to the floor, or a profile that tapers to 0"
        )
    if top**2 / plant.water.gravity * plant.water.depth > DEEPEST:
        raise InputError(f"--second-order is limited to waves with kh under {DEEPEST:g}; narrow --range")
    return plant


def _lowest(waves: PlannedWaves, cutoff: float | None) -> float:
    """Return the cut-off of the second-order motion, in rad/s."""
    return 2 * np.pi * cutoff if cutoff else _CUTOFF * waves.omega


def _kept(waves: PlannedWaves, cutoff: float | None) -> Array:
    """Return the motion's share at each frequency: all above the cut-off, and none under half of it."""
    return smooth_step(2 * waves.timebase.omega / _lowest(waves, cutoff) - 1)


def _resolves_sums(waves: PlannedWaves) -> bool:
    """Return whether the sums of the waves' frequencies lie clear of half the table's rate."""
    return 2 * waves.span[1] <= 0.8 * np.pi * waves.timebase.rate


def has_second_order(rig: Rig, waves: PlannedWaves) -> bool:
    """Return whether `second_order_of` can compute these waves on this rig."""
    is_linear = waves.command is None and waves.more_reading is None and waves.rays is None
    return is_linear and bool(flat_flume(rig, waves.span[1])) and _resolves_sums(waves)


def second_order_of(rig: Rig, waves: PlannedWaves, theta: Array, cutoff: float | None) -> "SecondOrder":
    """Return the spectra of second order for the motion whose spectrum is `theta`."""
    from synth.water.second_order.sea import second_order

    timebase = waves.timebase
    flume = second_order_flume(rig, waves.span[1])
    if not _resolves_sums(waves):
        raise InputError(f"a rate of {timebase.rate:g} Hz is too slow for the sums of these frequencies; raise --rate")
    # The ramps spread the waves a little past their range, so 1.3 times its top is kept, and twice that for sums.
    first = filtered(timebase, theta, lambda omega: flume.at(omega).wave, 1.3 * waves.span[1])
    return second_order(flume, timebase.omega, first, waves.span, _kept(waves, cutoff))


def _long_share(waves: PlannedWaves) -> Array:
    """Return the share of each frequency that counts as a long wave: those under half the main wave's."""
    return passband(waves.timebase.omega, 0, 0.4 * waves.omega)


def needed_speed(waves: PlannedWaves, solution: "SecondOrder") -> Array:
    """Return the spectrum of the speed that would leave no free wave at all."""
    return 1j * waves.timebase.omega * solution.theta + solution.omitted


def second_order_motion(waves: PlannedWaves, solution: "SecondOrder", cutoff: float | None) -> Array:
    """Return the second-order θ as the table has it: from rest in the middle, to rest in the middle."""
    timebase = waves.timebase
    long_share = _long_share(waves)
    needed = timebase.signal(needed_speed(waves, solution) * long_share)
    bound = running_bound(needed)
    if waves.kind in ("focused", "recorded"):
        # A group's long wave is one hump, which can only be made lower by making it longer.
        bound = np.maximum(bound, bound.max() * timebase.ramped(waves.ramp) ** 2)
    below_cutoff = 1 - _kept(waves, cutoff)
    left_out = speed_left_out(
        needed,
        slowest=timebase.signal(solution.omitted * long_share),
        bound=bound,
        low_pass=lambda speed: timebase.signal(timebase.spectrum(speed) * below_cutoff),
    )
    speed = needed - left_out
    slow = (np.cumsum(speed) - speed / 2) / timebase.rate
    return (timebase.signal(solution.theta * (1 - long_share)) + slow) * timebase.ramped(waves.ramp / 5)


def described(
    rig: Rig, waves: PlannedWaves, solution: "SecondOrder", motion: Array, cutoff: float | None
) -> SecondOrderFigures:
    """Return the figures of this second-order motion, over the whole table."""
    timebase = waves.timebase
    flume = second_order_flume(rig, waves.span[1])

    def free_long_wave(theta: Array) -> Array:
        unneeded = (1j * timebase.omega * timebase.spectrum(theta) - needed_speed(waves, solution)) * _long_share(waves)
        return timebase.signal(filtered(timebase, unneeded, lambda w: flume.at(w).wave / (1j * w), waves.omega))

    left = free_long_wave(motion)
    omits = (
        "the evanescent modes of second order, which lie within a depth of the paddle, and "
        if flume.sensor.feels_pressure
        else ""
    )
    return SecondOrderFigures(
        stroke=2 * np.abs(motion).max() * flume.lever_arm,
        cutoff=_lowest(waves, cutoff) / (2 * np.pi),
        free_long_waves=rms(left),
        omits=f"{omits}surface tension and all that is of third order",
        highest_long_wave=float(np.abs(left).max()),
        uncorrected_long_wave=float(np.abs(free_long_wave(0 * motion)).max()),
    )
