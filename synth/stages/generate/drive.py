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
    absorbing: Array | None = None  # the second-order motion with which a full reflection of it would be absorbed

    @property
    def whole(self) -> Array:
        return self.first if np.isscalar(self.second) else self.first + self.second


def _demands_of(motion: Motion, rate: float, reflection: float, scale: float) -> Array:
    def linear() -> Array:
        return scale * np.max([peak_demands(row, rate) for row in np.atleast_2d(motion.first)], axis=0).astype(float)

    if np.isscalar(motion.second):
        peaks = (1 + reflection) * linear()
    else:
        peaks = peak_demands(scale * motion.first + scale**2 * motion.second, rate)
        peaks = peaks + reflection * linear() if reflection else peaks
    if motion.absorbing is not None:
        peaks += (reflection * scale) ** 2 * peak_demands(motion.absorbing, rate)
    return peaks


def demands(motions: list[Motion], rate: float, lever_arm: float, reflection: float = 0.0, scale: float = 1.0) -> Array:
    """Return the stroke, speed and acceleration. Absorbing a reflection adds its own motion, at the worst phase."""
    return lever_arm * np.max([_demands_of(motion, rate, reflection, scale) for motion in motions], axis=0)


def largest_scale(
    motions: list[Motion], rate: float, lever_arm: float, reflection: float, limits: TravelLimits
) -> float:
    """Return the factor on the height at which the first limit is met."""

    def excess(logs: Array) -> Array:
        return np.array(
            [(demands(motions, rate, lever_arm, reflection, np.exp(log)) / limits).max() - 1 for log in logs]
        )

    linear = -np.log(excess(np.zeros(1)) + 1)
    if all(np.isscalar(motion.second) and motion.absorbing is None for motion in motions):
        return float(np.exp(linear[0]))
    # The factor lies between the linear one and its square root, since the second order goes as its square.
    low = np.minimum(linear, linear / 2) - 0.1
    high = np.maximum(linear, linear / 2) + 0.1
    return float(np.exp(bisect(excess, low, high, steps=10)[0] - (high - low)[0] / 2000))
