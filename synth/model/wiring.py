"""Convert signs and scales between the design's units and a controller's inputs and outputs."""

from dataclasses import dataclass, field
from typing import Any

import msgspec

from synth.model import schema
from synth.numerics import Array, Records

LOG_ROLES = schema.Columns.__struct_fields__
CONVERTER_STEPS = {"V": 5 / 1024, "counts": 1.0}  # of our board, in each unit of a sensor's signal


@dataclass(frozen=True)
class Wiring:
    invert: bool = False  # the drive counts motion toward the water as positive
    sensor_scale: float | None = None  # sensor_unit per unit of the reading
    drive_scale: float | None = None  # drive_unit per unit of θ
    sensor_unit: str = "V"
    drive_unit: str = "V"
    enable: str = "low"  # the level at which a board's pin enables the drive
    columns: dict[str, str] = field(default_factory=dict, compare=False)  # the headers of the lab's logs, by role

    @classmethod
    def of(cls, stated: schema.Wiring | None) -> "Wiring":
        stated = stated or schema.Wiring()
        return cls(
            invert=bool(stated.invert),
            sensor_scale=stated.sensor_scale,
            drive_scale=stated.drive_scale,
            sensor_unit=stated.sensor_unit or "V",
            drive_unit=stated.drive_unit or "V",
            enable=stated.enable or "low",
            columns={role: str(header) for role, header in msgspec.to_builtins(stated.columns or {}).items()},
        )

    @property
    def drive(self) -> float:
        """Return the drive's signal per unit of θ, with its sign."""
        return (-1 if self.invert else 1) * (self.drive_scale or 1)

    @property
    def sensor(self) -> float:
        """Return the sensor's signal per unit of the reading."""
        return self.sensor_scale or 1

    @property
    def converter_step(self) -> float:
        """Return the reading that one step of our board's converter stands for; 0 if no scale is stated."""
        return CONVERTER_STEPS.get(self.sensor_unit, 0.0) / self.sensor_scale if self.sensor_scale else 0.0

    @property
    def factor(self) -> float:
        """Return the filter as it is wired, over H."""
        return self.drive / self.sensor

    def drive_header(self, name: str, unit: str) -> str:
        """Return the header of a column that counts as the drive does; `unit` is the design's."""
        direction = " toward the water" if self.invert else ""
        return f"{name}{direction} ({self.drive_unit if self.drive_scale else unit})"

    def sensor_header(self, name: str, unit: str) -> str:
        """Return the header of a column that counts as the sensor does; `unit` is the design's."""
        return f"{name} ({self.sensor_unit if self.sensor_scale else unit})"

    def drive_columns(self, name: str, unit: str, theta: Array) -> Records:
        """Return one paddle's motion, or each one's in a row, as the drive counts it and under its header."""
        return {self.drive_header(own, unit): self.drive * signal for own, signal in numbered(name, theta)}

    def sensor_columns(self, name: str, unit: str, readings: Array) -> Records:
        """Return the same for readings."""
        return {self.sensor_header(own, unit): self.sensor * signal for own, signal in numbered(name, readings)}


def numbered(name: str, signals: Array) -> list[tuple[str, Array]]:
    """Return one signal under this name, or those of a row, (paddles, samples), with their numbers from 1."""
    if signals.ndim == 1:
        return [(name, signals)]
    return [(f"{name} {number}", signal) for number, signal in enumerate(signals, 1)]


def wiring_keys(
    invert: bool | None, sensor_scale: float | str | None, drive_scale: float | str | None
) -> dict[str, Any]:
    """Return the keys for which the options of the same names stand; None is an option that was not given."""
    return {"wiring.invert": invert, "wiring.sensor_scale": sensor_scale, "wiring.drive_scale": drive_scale}


def column_keys(roles: dict[str, str]) -> dict[str, str]:
    """Return the keys for which --columns stands."""
    return {f"wiring.columns.{role}": header for role, header in roles.items()}
