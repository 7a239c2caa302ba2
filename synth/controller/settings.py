"""The numbers that make the control law one rig's controller."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

import numpy as np

from synth.filters.sampled import Section

Table = list[list[float]]
UNLIMITED = 1e18  # its square still fits a float
MOST_TICKS = 1e7  # that a float can count


def _about(text: str, **options: Any) -> Any:
    return field(metadata={"about": text}, **options)


@dataclass(eq=False)
class Settings:
    RATE_HZ: float = _about("samples a second")
    SECTIONS: int = _about("of each filter")
    DEPTHS: int = _about("filters in the table")
    VELOCITY: int = _about("1 if the drive takes a velocity")
    SCALE: float = _about("positions are kept times this, so that for a velocity drive a pace is the output")
    HALF_STROKE: float = _about("the furthest from rest")
    MOST_PACE: float = _about("the most that the position moves in a tick")
    MOST_TURN: float = _about("the most that this move changes in a tick")
    BRAKE: float = _about("the same, less room for rounding")
    ROUNDING: float = _about("the number type's precision")
    SENSOR_RANGE: float = _about("a reading further than this from zero is a fault")
    LARGEST: float = _about("anything larger counts as not a number")
    FADE_TICKS: float = _about("over which the absorption fades in")
    ZERO_TICKS: float = _about("over which still water is averaged")
    PATIENCE: float = _about("ticks against a limit before the filter starts afresh")
    DAMPING: float = _about("of the return to rest")
    SPRING: float = _about("of the return to rest")
    CARRIED_PACE: float = _about("the most that the return to rest takes over")
    SETTLED: float = _about("closer than this is at rest")
    COEFFICIENTS: Table = _about(f"state-variable sections: {', '.join(Section._fields)}")
    SERVED: Table = _about("depths: the least at which a filter stays, the least at which it is picked, the most")
    FAULT_NOT_A_NUMBER: int = _about("an input, or the filter, was NaN or infinite", default=1)
    FAULT_OUT_OF_RANGE: int = _about("the reading was out of range", default=2)
    FAULT_DEPTH: int = _about("the depth was not given, or is outside the table", default=3)

    def __post_init__(self) -> None:
        self.inner, self.outer, self.inner_lost, self.outer_lost = ([0.0] * self.SECTIONS for _ in range(4))

    def listed(self) -> list[tuple[str, Any, str]]:
        """Each setting's name, value and meaning."""
        return [(each.name, getattr(self, each.name), each.metadata["about"]) for each in fields(self)]


class Duty(NamedTuple):
    """What a controller must do, in the units of its own input and output."""

    rate: float
    band: tuple[float, float]  # rad/s
    limits: tuple[float, float, float]  # stroke, speed and acceleration
    travel: float  # a large excursion from rest, which stands in for a stroke that is not stated
    sensor_range: float
    fade: float  # seconds
    patience: float  # seconds: longer than any wave holds the paddle at one stop
    velocity: bool = False


def settings_for(duty: Duty, filters: Sequence[list[Section]], served: Table, precision: str = "double") -> Settings:
    """One filter for each row of `served`."""
    (low, high), rate, real = duty.band, duty.rate, np.float32 if precision == "float" else float
    count, scale, rounding = (
        max(map(len, filters)),
        rate if duty.velocity else 1.0,
        float(np.finfo(precision.replace("float", "single")).eps),
    )
    padded = [each + [Section(1, 0, 0, 0, 0, 1, 0, 0)] * (count - len(each)) for each in filters]

    def limit(value: float) -> float:
        return float(real(min(value * scale * (1 - 2 * rounding), UNLIMITED)))

    def ticks(seconds: float) -> float:
        return float(np.clip(round(seconds * rate), 1, MOST_TICKS))

    stroke, speed, acceleration = duty.limits
    travel, turn = scale * (stroke / 2 if stroke < np.inf else duty.travel), limit(acceleration / rate**2)
    # The return to rest has a quick pole that takes the speed off, and a slow one that brings the paddle home.
    quick, slow = -np.expm1(-np.array([high, low / 2]) / rate)
    return Settings(
        RATE_HZ=float(rate),
        SECTIONS=count,
        DEPTHS=len(filters),
        VELOCITY=int(duty.velocity),
        SCALE=float(scale),
        HALF_STROKE=limit(stroke / 2),
        MOST_PACE=limit(speed / rate),
        MOST_TURN=turn,
        BRAKE=float(max(turn - 3 * rounding * travel, 0.4 * turn)),
        ROUNDING=rounding,
        SENSOR_RANGE=float(min(duty.sensor_range, UNLIMITED)),
        LARGEST=float(UNLIMITED / 1e3 / max(scale, 1)),
        FADE_TICKS=ticks(duty.fade),
        ZERO_TICKS=ticks(2 * np.pi / low),
        PATIENCE=ticks(duty.patience),
        DAMPING=float(quick + slow - quick * slow),
        SPRING=float(quick * slow),
        CARRIED_PACE=float(quick * travel),
        SETTLED=float(min(1e-7 * travel, 0.25 * turn)),
        COEFFICIENTS=[list(map(float, section)) for each in padded for section in each],
        SERVED=served,
    )
