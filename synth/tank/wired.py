"""Put a flume between a board's output and its input, with a far end that reflects like a wall or a model."""

from array import array
from dataclasses import replace
from functools import partial

import numpy as np

from synth.common.requirements import usual_noise
from synth.errors import InputError
from synth.model.rig import Rig
from synth.numerics import Array
from synth.tank.far_end import gauge_records, with_far_end
from synth.tank.ticks import SteppedRig, Tank

_HIGHEST_MODE = 4  # times the band's top, which is as far as a probe sweeps; shorter waves are lumped
_NOISE_AT_ONCE = 4096  # draws, since one call for each tick would be slow


class WiredRig:
    """This rig gives and takes its signals as it is wired. Its delay includes the board's own tick."""

    def __init__(self, rig: Rig, rate: float, far_reflection: float = 1.0, keeps_motion: bool = False) -> None:
        if rig.actuator.response.relative_degree < 0:
            raise InputError("the simulated rig's servo has more zeros than poles; add poles")
        plant = rig.plant.with_length(rig.plant.round_trip_length).converged()
        top = _HIGHEST_MODE * rig.band_edges[1]
        bank = plant.bank(float(plant.water.wavenumber(np.array([top]))[0]), np.zeros(0))
        tank = Tank([with_far_end(bank, plant, far_reflection) if far_reflection < 1 else bank], 1 / rate)
        actuator = replace(rig.actuator, rate=rate, delay=max(rig.actuator.delay, 1 / rate))
        self._noise = usual_noise(rig) if rig.sensor_noise is None else rig.sensor_noise
        self.stepped = SteppedRig(tank, actuator, rate)
        self._random = np.random.default_rng(0)
        self._draws: list[float] = []
        self._wiring = rig.wiring
        self._gauge_records = partial(gauge_records, plant, far_reflection, step=1 / rate, top=top)
        self._motion = array("d") if keeps_motion else None
        self.ticks = 0

    def reading(self) -> float:
        """Return what the board's input shows at this tick."""
        self._draws = self._draws or self._random.standard_normal(_NOISE_AT_ONCE).tolist()
        return self._wiring.sensor * float(self.stepped.readings(self._noise * self._draws.pop())[0])

    def advance(self, output: float) -> None:
        """Take the board's output, as a position, and go on to the next tick."""
        self.stepped.advance(output / self._wiring.drive)
        self.ticks += 1
        if self._motion is not None:
            self._motion.append(self.stepped.theta[0])

    def gauges(self, distances: Array) -> Array:
        """Return the waves at these distances from the paddle at each tick so far, if the rig keeps its motion."""
        assert self._motion is not None
        return self._gauge_records(np.append(0.0, self._motion), distances=distances)
