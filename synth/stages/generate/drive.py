"""Turn the paddle's motion into the columns that a controller plays, and into what they ask of the drive."""

from typing import NamedTuple

import numpy as np

from synth.analysis.timebase import Timebase, filtered
from synth.loop.actuator import Actuator, TravelLimits, peak_demands
from synth.model.rig import Rig
from synth.numerics import Array, bisect, cosine_transform
from synth.progress import tracked
from synth.water.flat.flume import Flume


def top_frequency(timebase: Timebase, span: tuple[float, float]) -> float:
    """Return the highest frequency that a table holds of waves in this span."""
    # This leaves room for the ramps' spread and for sums of frequencies, and stays clear of half the rate.
    return min(2.6 * span[1], 0.8 * np.pi * timebase.rate)


def command_for(timebase: Timebase, actuator: Actuator, theta: Array, top: float) -> Array:
    """Return the command that gives this spectrum of θ: the servo, the delay and the hold undone, up to `top`."""
    return timebase.signal(filtered(timebase, theta, lambda omega: 1 / actuator.to_paddle(1j * omega), top))


def reading_of(timebase: Timebase, rig: Rig, theta: Array, top: float) -> Array:
    """Return the spectrum of what each sensor reads of this spectrum of θ, if no wave comes back."""
    if theta.ndim == 1:
        return filtered(timebase, theta, lambda omega: rig.plant.at(omega).radiation, top)
    transform = cosine_transform(len(theta))
    modal = transform @ theta
    for number in tracked(range(len(modal)), "computing each sensor's reading"):
        plant = rig.lateral_plant(number)
        assert isinstance(plant, Flume)
        modal[number] = filtered(timebase, modal[number], plant.radiation_near_axis, top)
    return transform.T @ modal


class Motion(NamedTuple):
    """A motion is kept as its parts that go as the wave's height, and as its square."""

    first: Array
    second: Array | float = 0.0
    absorbing: Array | None = None  # what the absorber adds at second order, which goes as the square too

    @property
    def whole(self) -> Array:
        return self.first if np.isscalar(self.second) else self.first + self.second


def _parts_of(motion: Motion, rate: float, reflection: float, scale: float) -> Array:
    linear = scale * np.max([peak_demands(row, rate) for row in np.atleast_2d(motion.first)], axis=0).astype(float)
    is_linear = np.isscalar(motion.second)
    making = linear if is_linear else peak_demands(scale * motion.first + scale**2 * motion.second, rate)
    long_waves = np.zeros(3) if motion.absorbing is None else scale**2 * peak_demands(motion.absorbing, rate)
    return np.array([making, reflection * linear, long_waves])


def demand_parts(
    motions: list[Motion], rate: float, lever_arm: float, reflection: float = 0.0, scale: float = 1.0
) -> Array:
    """Return the stroke, speed and acceleration of making the waves, of the echo, and of the long waves, (3, 3).

    Their sum bounds the whole, at the worst phase. Each of the three is that of the motion which asks the most.
    """
    return lever_arm * np.max([_parts_of(motion, rate, reflection, scale) for motion in motions], axis=0)


def largest_scale(
    motions: list[Motion], rate: float, lever_arm: float, reflection: float, limits: TravelLimits
) -> float:
    """Return the factor on the height at which the first limit is met."""

    def excess(logs: Array) -> Array:
        needs = [demand_parts(motions, rate, lever_arm, reflection, np.exp(log)).sum(axis=0) for log in logs]
        return (np.array(needs) / limits).max(axis=1) - 1

    linear = -np.log(excess(np.zeros(1)) + 1)
    if all(np.isscalar(motion.second) and motion.absorbing is None for motion in motions):
        return float(np.exp(linear[0]))
    # The factor lies between the linear one and its square root, since the second order goes as its square.
    low = np.minimum(linear, linear / 2) - 0.1
    high = np.maximum(linear, linear / 2) + 0.1
    return float(np.exp(bisect(excess, low, high, steps=10)[0] - (high - low)[0] / 2000))
