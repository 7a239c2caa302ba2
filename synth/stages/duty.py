"""What a rig asks of its controller. `export` and `simulate` both take it from here."""

import numpy as np

from synth.controller.settings import Duty
from synth.files.rig import Rig
from synth.filters.rational import Rational
from synth.numerics import rms
from synth.stages.wiring import Wiring

_FADE = 2  # of the band's longest period
_USUAL_NOISE = 1 / 3000  # of the depth: 0.2 mm in 0.6 m


def _reading_of_a_wave(rig: Rig) -> float:
    """The most, for a wave of unit amplitude against the still paddle."""
    return float(np.abs(rig.plant.at(np.geomspace(rig.edges[0] / 10, rig.edges[1], 60)).still_reading).max())


def noise_of(rig: Rig) -> float:
    """The RMS of the noise on each reading, if the actuator has a limit that noise could take up, and otherwise 0."""
    if not rig.actuator.jitter(np.ones(1))[0]:
        return 0.0
    usual = _USUAL_NOISE * rig.plant.water.depth * _reading_of_a_wave(rig) / 2
    return usual if rig.sensor_noise is None else rig.sensor_noise


def noise_share(rig: Rig, running: Rational) -> float:
    """The RMS of what that noise asks of the drive's speed or acceleration, over the limit."""
    omega = 2 * (rig.actuator.rate or 1) * np.tan((np.arange(20_000) + 0.5) * np.pi / 40_000)
    return noise_of(rig) * rig.plant.reach * rms(running(1j * omega) * rig.actuator.jitter(omega))


def duty_of(rig: Rig, rate: float, wiring: Wiring) -> Duty:
    (low, high), actuator = rig.edges, rig.actuator
    reach, depth, sensor_range, longest = 1.0, 1.0, np.inf, 2 * np.pi / low
    if rig.has_plant:
        reach, depth = rig.plant.reach, rig.plant.water.depth
        # By default, what a wave whose amplitude is the depth would read: no water does that.
        sensor_range = depth * _reading_of_a_wave(rig)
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
