"""Decide what the far wavemaker does in a simulated trial, and for how long."""

from dataclasses import dataclass

import numpy as np

from synth.common.seas import Sea
from synth.numerics import Array
from synth.stages.simulate import signals
from synth.stages.simulate.layout import TankLayout

_DRIVEN_SHARE = 0.75  # of the run; the rest shows the tank calm
_REGULAR_WAVES = 70  # after four round trips: enough for the start-up to die away
_SEA_WAVES = 250  # enough for each part of the spectrum to be averaged


@dataclass(frozen=True)
class Excitation:
    """An excitation describes the waves that the far wavemaker sends."""

    kind: str  # regular, pulse, jonswap or recorded
    omega: float
    top: float  # the highest frequency in it
    amplitude: float
    sea: Sea | None
    seed: int
    record: tuple[Array, Array] | None  # times, and the travel at each

    def timing(self, layout: TankLayout, low: float, duration: float | None) -> tuple[float, float]:
        """Return when the wavemaker stops, and when the run ends."""
        period = 2 * np.pi / self.omega
        transit = layout.transit
        if self.kind in ("pulse", "recorded"):
            stop = self.record[0][-1] if self.record else 12 * np.pi / low
            return stop, duration or stop + 8 * transit + 10 * period
        usual = 8 * transit + (_REGULAR_WAVES if self.kind == "regular" else _SEA_WAVES) * period
        return _DRIVEN_SHARE * (duration or usual), duration or usual

    def motion(self, layout: TankLayout, time: Array, stop: float, band: tuple[float, float]) -> tuple[Array, float]:
        """Return the wavemaker's θ, and how long it takes to start and to stop."""
        plant = layout.loop.plant
        ramp = min(16 * np.pi / self.omega, stop / 4)
        if self.record:
            return np.interp(time, self.record[0], self.record[1] - self.record[1][0]) / plant.lever_arm, 0.0
        if self.kind == "regular":
            motion = signals.regular(plant, time, self.omega, self.amplitude)
        elif self.sea:
            motion = signals.irregular(plant, time, self.sea, self.amplitude, self.seed)
        else:
            motion = signals.pulse(plant, time, *band, self.amplitude, stop / 2)
        return motion * signals.faded(time, stop, ramp), ramp
