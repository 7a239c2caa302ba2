"""Tell from the reports of an idle board when the water has come to rest."""

from collections import deque

import numpy as np

from synth.common.requirements import requirements_of, usual_noise
from synth.firmware.protocol import Report
from synth.model.rig import Rig
from synth.stages.run.programme import round_trip_time
from synth.stages.run.session import BrokenRun

MAX_WAIT = 3600.0  # seconds
_PERIODS = 3  # of the band's longest, for which the water is watched at the least
_USUAL_WAVES = 0.1  # their RMS over the sensor's range, where no table says what to expect


class StillWater:
    """The water is still once its waves are under a share of those to come, for as long as a group takes to return."""

    def __init__(self, rig: Rig, rate: float, share: float, expected_rms: float) -> None:
        low, high = rig.band_edges
        watched = max(_PERIODS * 2 * np.pi / low, round_trip_time(rig, np.sqrt(low * high)))
        waves = expected_rms or _USUAL_WAVES * requirements_of(rig, rate).sensor_range
        self._rig = rig
        self._rate = rate
        self._max_movement = max(share * waves, abs(rig.wiring.sensor) * (rig.sensor_noise or usual_noise(rig)))
        self._readings: deque[float] = deque(maxlen=round(watched * rate))
        # Most of a sensor's noise lies above the waves, and would never go.
        self._of_waves = 2 * np.pi * np.fft.rfftfreq(round(watched * rate), 1 / rate) < 1.5 * high
        self._ticks = 0
        self._is_still = False

    @property
    def waited(self) -> float:
        return self._ticks / self._rate

    def __call__(self, report: Report) -> bool:
        """Take the next report, and return whether the run may start."""
        if self._is_still:
            return True
        self._readings.append(report.sensor)
        self._ticks += 1
        # The water is judged about once a second, since a transform at every tick would fall behind the board.
        if len(self._readings) != self._readings.maxlen or self._ticks % int(self._rate + 1):
            return False
        movement = float(np.fft.irfft(np.fft.rfft(self._readings) * self._of_waves).std())
        self._is_still = movement <= self._max_movement
        if not self._is_still and self.waited > MAX_WAIT:
            scale = abs(self._rig.wiring.sensor)
            raise BrokenRun(
                f"after {MAX_WAIT / 60:.0f} minutes the sensor still reads {movement / scale:.2g} "
                f"{self._rig.units.sensor} RMS, where {self._max_movement / scale:.2g} counts as still water; "
                "find what moves the water or the reading, or give a larger --still"
            )
        return self._is_still
