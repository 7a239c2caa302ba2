"""Define what goes into a run of the tank, and the records that come out of it, however it was stepped."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from synth.numerics import Array

OVERFLOWING = 1e100  # its square, in the energy, is still a number


@dataclass(frozen=True)
class Conditions:
    """The conditions are what a run has beside its waves."""

    sensor_offset: float
    sensor_noise: float
    seed: int


class PlayedTable(NamedTuple):
    """Hold what the controller plays, at each tick. A row's columns are (paddles, ticks)."""

    command: Array
    expected: Array


@dataclass
class ControllerLog:
    """This log counts how a controller fares."""

    ticks: int = 0
    limited_ticks: int = 0
    backed_off: float = 0.0  # the greatest share of the absorption that was given up
    fault: int = 0
    fault_tick: int | None = None
    faulty_paddle: int | None = None  # in a row, counted from 1
    wild_samples: int = 0
    ends_overloaded: bool = False

    def add(self, controller: Any, ticks: int = 1) -> None:
        """Count the ticks that have left the controller in its present state."""
        self.ticks += ticks
        self.limited_ticks += controller.limited
        self.backed_off = max(self.backed_off, controller.backed_off)
        self.wild_samples = controller.wild_samples
        if controller.fault and not self.fault:
            self.fault = controller.fault
            self.fault_tick = self.ticks - 1
            self.faulty_paddle = getattr(controller, "faulty", None)


class Run(NamedTuple):
    """A run holds the records of one simulation. Its samples are its trial's stride apart."""

    ticks: int  # fewer than planned if the paddle ran away
    paddles: Array  # θ, (paddles, samples)
    sensors: Array  # as the controller reads them, (paddles, samples)
    gauges: Array  # (lateral modes, gauges, samples)
    peak_travel: float
    peak_move: float  # in a tick
    energy: Array  # of the waves, after every so many ticks
    energy_ticks: int
    states: list[Array]  # of each bank's oscillators, at the end
    log: ControllerLog
    played: PlayedTable | None = None
    states_at_stop: list[Array] | None = None  # in a basin, as the far wall stops
    placed: Array | None = None  # a user's own gauges, (gauges, samples)


def progress_label(absorbs: bool) -> str:
    """Return the words for a run's progress."""
    return "simulating the absorber" if absorbs else "simulating the tank with no absorption"
