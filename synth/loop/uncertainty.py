"""Describe the rigs that errors in gain, delay and depth allow, and the margins that a design keeps in any case."""

from dataclasses import dataclass
from itertools import product

from synth.loop.loop import Loop


@dataclass(frozen=True)
class Deviation:
    """A deviation is one rig's difference from its description."""

    gain: float = 1.0  # a factor
    delay: float = 0.0
    depth: float = 0.0

    def applied(self, loop: Loop) -> Loop:
        plant = loop.plant.with_level(self.depth) if self.depth else loop.plant
        return Loop(plant, loop.actuator.in_error(self.gain, self.delay), loop.filter)


@dataclass(frozen=True)
class Errors:
    """Each error is plus or minus: a fraction of the gain, seconds of delay, and a change of water level."""

    gain: float = 0.0
    delay: float = 0.0
    depth: float = 0.0

    def __bool__(self) -> bool:
        return bool(self.gain or self.delay or self.depth)

    def deviations(self, levels: tuple[float, ...] = (0, -1, 1)) -> list[Deviation]:
        """Return every combination of the errors at these shares of their size."""
        combinations = product(*([share * size for share in levels] for size in (self.gain, self.delay, self.depth)))
        return [Deviation(1 + gain, delay + 0.0, depth + 0.0) for gain, delay, depth in dict.fromkeys(combinations)]


DEFAULT_GAIN_MARGIN = 0.1
DEFAULT_DELAY_MARGIN = 0.0025  # of the band's shortest period


@dataclass(frozen=True)
class RequiredMargins:
    """The loop must stay stable at every gain between the two, with the delay and the level this far out."""

    least_gain: float = 1.0
    most_gain: float = 1.0
    delay: float = 0.0
    depth: float = 0.0

    def corners(self) -> list[Deviation]:
        """Return the extremes of delay and level, at the most gain."""
        ends = Errors(0.0, self.delay, self.depth).deviations((-1, 1))
        return [Deviation(self.most_gain, each.delay, each.depth) for each in ends]
