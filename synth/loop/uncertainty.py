"""The rigs that a stated error in gain, delay and depth allows."""

from dataclasses import dataclass
from itertools import product

from synth.errors import InputError, require_range
from synth.loop.loop import Loop
from synth.water.plant import Plant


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

    def check(self, plant: Plant) -> None:
        if not 0 <= self.gain < 1:
            raise InputError(f"--gain-error is {self.gain:g}; give a fraction under 1, such as 0.2 or 20%")
        require_range("--delay-error", self.delay, 0, 10)
        room = plant.level_room
        if not 0 <= self.depth < room:
            raise InputError(
                f"--depth-error is {self.depth:g}; give less than {room:g}, so that paddle and sensor stay in the water"
            )

    def deviations(self, levels: tuple[float, ...] = (0, -1, 1)) -> list[Deviation]:
        """Every combination of the errors at these shares of their size."""
        combinations = product(*([share * size for share in levels] for size in (self.gain, self.delay, self.depth)))
        return [Deviation(1 + gain, delay + 0.0, depth + 0.0) for gain, delay, depth in dict.fromkeys(combinations)]
