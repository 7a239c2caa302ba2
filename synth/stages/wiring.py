"""Signs and scales between the design's units and a controller's inputs and outputs."""

from collections.abc import Sequence
from dataclasses import dataclass

from synth.errors import require_range
from synth.files.model import Units
from synth.files.tables.logs import Column


@dataclass(frozen=True)
class Wiring:
    invert: bool = False  # the drive counts motion toward the water as positive
    sensor_scale: float | None = None  # volts per unit of the reading
    drive_scale: float | None = None  # volts per unit of θ

    def __post_init__(self) -> None:
        require_range("--sensor-scale", self.sensor_scale, 1e-12, 1e12)
        require_range("--drive-scale", self.drive_scale, 1e-12, 1e12)

    def __bool__(self) -> bool:
        return bool(self.invert or self.sensor_scale or self.drive_scale)

    @property
    def drive(self) -> float:
        """The drive's signal per unit of θ."""
        return (-1 if self.invert else 1) * (self.drive_scale or 1)

    def drive_header(self, name: str, unit: str) -> str:
        return f"{name}{' toward the water' * self.invert} ({'V' if self.drive_scale else unit})"

    def sensor_header(self, name: str, unit: str) -> str:
        return f"{name} ({'V' if self.sensor_scale else unit})"

    def log_columns(self, units: Units, required: Sequence[str], optional: Sequence[str]) -> dict[str, Column]:
        """How to read these columns of a controller's log."""
        return {
            name: Column(units.sensor, name in required, self.sensor_scale, False, "--sensor-scale")
            if name in ("sensor", "expected")
            else Column(units.paddle, name in required, self.drive_scale, self.invert, "--drive-scale")
            for name in (*required, *optional)
        }

    @property
    def sensor(self) -> float:
        return self.sensor_scale or 1

    @property
    def factor(self) -> float:
        """The filter as it is wired, over H."""
        return self.drive / self.sensor
