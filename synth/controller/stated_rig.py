"""Hold the rig that a controller was made for, as the numbers that a flow solver needs to build it."""

from typing import NamedTuple


class StatedRig(NamedTuple):
    """Lengths are in the design's unit. The paddle is upright, on a flat floor, and the sensor is a wave gauge."""

    depth: float
    gravity: float
    delay: float  # from the water at the gauge to the paddle, with the hold's
    gauges: tuple[float, ...]  # their distances from the paddle
    profile: tuple[tuple[float, float], ...]  # depths, and the paddle's displacement there per unit of its motion
