"""What a rig asks of its controller. `export` and `simulate` both take it from here."""

import numpy as np

from synth.controller.settings import Duty
from synth.files.rig import Rig
from synth.stages.wiring import Wiring

_FADE = 2  # of the band's longest period


def duty_of(rig: Rig, rate: float, wiring: Wiring) -> Duty:
    (low, high), actuator = rig.edges, rig.actuator
    reach, depth, sensor_range, longest = 1.0, 1.0, np.inf, 2 * np.pi / low
    if rig.has_plant:
        reach, depth = rig.plant.reach, rig.plant.water.depth
        # By default, what a wave whose amplitude is the depth would read: no water does that.
        sensor_range = depth * np.abs(rig.plant.at(np.geomspace(low / 10, high, 60)).still_reading).max()
    # A servo that moves further than it is told must be told less.
    with np.errstate(all="ignore"):
        overshoot = float(np.clip(np.nan_to_num(abs(actuator.response(np.zeros(1, complex))[0]), posinf=1), 1, None))
    scale = abs(wiring.drive) / reach / overshoot
    stroke, speed, acceleration = (scale * each for each in actuator.limits)
    # A filter that is stable only near its full gain must not linger below it.
    fade = (0.0 if rig.goal.full_gain_only else _FADE * longest) if rig.fade is None else rig.fade
    patience = max(longest, 1.2 * np.pi / rig.plant.seiche) if rig.has_plant and rig.plant.length else longest
    return Duty(
        rate,
        (low, high),
        (stroke, speed, acceleration),
        scale * depth,
        (rig.sensor_range or sensor_range) * wiring.sensor,
        fade,
        patience,
        actuator.velocity,
    )
