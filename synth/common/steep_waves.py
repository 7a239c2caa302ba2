"""Report what a linear absorber does with steep waves."""

import numpy as np

from synth.model.rig import Rig
from synth.numerics import Array
from synth.water.flat.flume import Flume

DEEPEST = 300.0  # kh of the shortest wave
_NOTICEABLE = 0.005  # of the wave's amplitude; no gauge array can tell less from none


def flat_flume(rig: Rig, top: float) -> Flume | None:
    """Return the rig's flume if its second order can be computed for waves up to this frequency."""
    plant = rig.plant.converged()
    if not isinstance(plant, Flume) or plant.paddle.has_jump(plant.water.depth):
        return None
    return plant if top**2 / plant.water.gravity * plant.water.depth <= DEEPEST else None


def shed_harmonic(rig: Rig, omega: Array, amplitude: float, drive_at_double: Array) -> Array | None:
    """Return the free harmonic that leaves at each frequency, over the wave's amplitude; None if it is not known.

    `drive_at_double` is H·A at twice each frequency.
    """
    if not (flume := flat_flume(rig, float(omega.max()))):
        return None
    from synth.water.second_order.absorbing import harmonic_shed  # kept out of every other run's start-up

    return amplitude * np.abs(harmonic_shed(flume, omega, drive_at_double))


def harmonic_warning(rig: Rig, omega: float, amplitude: float, shed: float, linear: float) -> list[str]:
    """Return a warning if the harmonic that is shed is larger than the linear reflection."""
    if shed <= max(linear, _NOTICEABLE):
        return []
    return [
        f"at a height of {2 * amplitude:g} {rig.units.length}, the wave at {rig.frequency_text(omega)} sheds a free "
        f"second harmonic of {shed:.1%} of its height, which is more than the linear reflection of {linear:.1%}. "
        "It grows with the height, so use smaller waves if that matters"
    ]
