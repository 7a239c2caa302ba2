"""The rigs that a stated error in gain, delay and depth allows, and the room that a design keeps in any case."""

from dataclasses import dataclass
from itertools import product

from synth.loop.loop import Loop


@dataclass(frozen=True)
class Deviation:
    gain: float = 1.0  # a factor
    delay: float = 0.0
    depth: float = 0.0

    def applied(self, loop: Loop) -> Loop:
        plant = loop.plant.with_level(self.depth) if self.depth else loop.plant
        return Loop(plant, loop.actuator.in_error(self.gain, self.delay), loop.filter)


@dataclass(frozen=True)
class Errors:
    """Each is plus or minus: a fraction of the gain, seconds, and a change of water level."""

    gain: float = 0.0
    delay: float = 0.0
    depth: float = 0.0

    def __bool__(self) -> bool:
        return bool(self.gain or self.delay or self.depth)

    def deviations(self, levels: tuple[float, ...] = (0, -1, 1)) -> list[Deviation]:
        """Every combination of the errors at these shares of their size."""
        combinations = product(*([share * size for share in levels] for size in (self.gain, self.delay, self.depth)))
        return [Deviation(1 + gain, delay + 0.0, depth + 0.0) for gain, delay, depth in dict.fromkeys(combinations)]


DEFAULT_GAIN_ROOM = 0.1
DEFAULT_DELAY_ROOM = 0.0025  # of the band's shortest period


@dataclass(frozen=True)
class Room:
    """The loop stays stable at every gain between the two, with the delay and the level this far out."""

    least_gain: float = 1.0
    most_gain: float = 1.0
    delay: float = 0.0
    depth: float = 0.0

    def corners(self) -> list[Deviation]:
        """At the most gain."""
        ends = Errors(0.0, self.delay, self.depth).deviations((-1, 1))
        return [Deviation(self.most_gain, each.delay, each.depth) for each in ends]
