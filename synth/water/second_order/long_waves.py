"""Compute how an absorbing paddle answers the long waves of its own sea, in a tank with two ends.

A group of waves carries water along with it, as a bound long wave. An end that does not move to supply that flow, or to
take it in, sheds a free long wave. A beach sends those back whole, and the paddle absorbs them as well as it can. The
tank keeps its volume, so even the slowest groups take only so much stroke, however long the test.
"""

from typing import NamedTuple

import numpy as np

from synth.numerics import Array
from synth.water.flat.flume import Flume


class BoundWaves(NamedTuple):
    """These are spectra at the paddle, of the long waves that are bound to the sea which leaves it."""

    theta: Array  # the motion that would shed no free wave
    reading: Array  # of the sensor, if the paddle did not make that motion
    group_speed: float


def loop_motion(
    flume: Flume, omega: Array, drive: Array, bound: BoundWaves, reflection: float, played: Array | None
) -> Array:
    """Return the θ that a loop of response `drive`, H·A, adds to its table. The frequencies may be complex.

    The far end sends back this share of the sea. `played` is the table's second-order motion, if it has one, and then
    the controller expects its reading.
    """
    at = flume.at(omega)
    # Friction is left out of the groups' passage, since the water that they carry is not lost on the way.
    passage = np.exp(-1j * omega * flume.round_trip_length / bound.group_speed)
    echo = (reflection * passage) ** 2
    free_passage = np.exp(flume.round_trip_exponent(at.k) / 2)
    from_far_end = at.coupling * bound.theta * passage * (1 - reflection**2) * free_passage / (1 - free_passage**2)
    closed = at.radiation + flume.echo(at)
    of_bound = (bound.reading + at.radiation * bound.theta) * (1 + echo)
    reading = of_bound + from_far_end - closed * bound.theta * (1 - echo)
    if played is not None:
        reading += flume.echo(at) * played - bound.reading
    return drive * reading / (1 - drive * closed)
