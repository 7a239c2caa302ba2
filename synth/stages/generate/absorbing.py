"""Compute the second-order motion with which the absorber answers a steep sea: its long waves and its harmonics."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from synth.analysis.timebase import filtered, passband
from synth.loop.synthesis.defaults import SLOWEST_POLE_RATIO, USUAL_TRAVEL
from synth.model.rig import Rig
from synth.numerics import Array
from synth.stages.generate.second_order import needed_speed, second_order_flume
from synth.stages.generate.waves import PlannedWaves
from synth.water.flat.flume import Flume

if TYPE_CHECKING:
    from synth.water.second_order.sea import SecondOrder

USUAL_LENGTH = 50  # depths, for a flume of no stated length
_LONG = 0.8  # of the sea's lowest frequency, at which the edge of the long waves' passband then ends


class Absorbing(NamedTuple):
    """This is what the absorber adds to a table at second order."""

    theta: Array
    shed: float | None  # the RMS of the free long waves that leave while a filter absorbs the echo


def tank_length(rig: Rig) -> float:
    """Return the distance from which echoes and long waves come back."""
    return rig.plant.length or USUAL_LENGTH * rig.plant.water.depth


def _drive(rig: Rig, flume: Flume, omega: Array) -> Array:
    """Return H·A. With no filter it is the perfect one, which falls away below the band as a designed one must."""
    if rig.has_loop:
        return rig.loop.as_run.drive(1j * omega)
    corners = rig.band_edges[0] / np.array([USUAL_TRAVEL, SLOWEST_POLE_RATIO])
    return flume.at(omega).ideal / np.prod(1 + corners[:, None] / (1j * omega), axis=0)


def _long_waves(
    rig: Rig, flume: Flume, waves: PlannedWaves, solution: "SecondOrder", reflection: float, played: Array | None
) -> Array:
    from synth.water.second_order.long_waves import BoundWaves, loop_motion

    timebase = waves.timebase
    water = flume.water
    flume = flume.with_length(tank_length(rig))
    top = _LONG * waves.span[0]
    uncorrected = solution.reading - filtered(timebase, solution.theta, lambda w: flume.at(w).radiation, 2 * top)
    # The seiche may ring for longer than any padding.
    fading = timebase.fading()
    speed, reading = (
        fading.spectrum(timebase.signal(part), top) for part in (needed_speed(waves, solution), uncorrected)
    )
    omega = fading.omega[: len(speed)] - 1j * fading.decay
    group_speed = float(water.group_speed(water.wavenumber(np.array([waves.omega])))[0])
    bound = BoundWaves(speed / (1j * omega), reading, group_speed)
    of_table = None if played is None else fading.spectrum(played, top)
    motion = loop_motion(flume, omega, _drive(rig, flume, omega), bound, reflection, of_table)
    return fading.signal(motion * passband(omega.real, 0, top))


def _steady_rms(waves: PlannedWaves, spectrum: Array) -> float:
    timebase = waves.timebase
    steady = (timebase.time >= waves.steady[0]) & (timebase.time <= waves.steady[1])
    return float(timebase.signal(spectrum)[steady if steady.sum() > 1 else slice(None)].std())


def _of_echo(rig: Rig, flume: Flume, waves: PlannedWaves, solution: "SecondOrder") -> tuple[Array, float | None]:
    """Return the spectrum of the θ that absorbs a whole echo in an open flume, and the RMS of the long waves shed."""
    from synth.water.second_order.absorbing import absorbed

    if not rig.has_loop:
        return solution.theta, None
    timebase = waves.timebase
    used = (timebase.omega > 0) & (timebase.omega < 2.6 * waves.span[1])
    omega = timebase.omega[used]
    # The loop knows nothing of the cut-off, so what that left out is put back.
    left_out = solution.omitted[used] / (1j * omega)
    reading = solution.reading[used] + flume.at(omega).radiation * left_out
    loop = absorbed(flume, omega, _drive(rig, flume, omega), solution.theta[used] + left_out, reading)
    motion, long_waves = np.zeros((2, len(used)), complex)
    # Conjugating again turns time forward, so that the signals lie within the table.
    motion[used] = loop.motion.conj()
    long_waves[used] = loop.shed.conj() * (omega < waves.span[0])
    return motion, _steady_rms(waves, long_waves)


def absorbing_at_second_order(
    rig: Rig, waves: PlannedWaves, solution: "SecondOrder", reflection: float, played: Array | None
) -> Absorbing:
    """Return what the absorber adds if this share comes back. `played` is any second-order θ in the table."""
    timebase = waves.timebase
    flume = second_order_flume(rig, waves.span[1])
    of_echo, shed = _of_echo(rig, flume, waves, solution)
    harmonics = timebase.signal(of_echo * (1 - passband(timebase.omega, 0, _LONG * waves.span[0])))
    theta = _long_waves(rig, flume, waves, solution, reflection, played) + reflection**2 * harmonics
    return Absorbing(theta, shed and reflection**2 * shed)
