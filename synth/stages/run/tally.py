"""Keep the figures of a run in a fixed amount of memory, and tell a watcher how it stands."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import NamedTuple

from synth.common.requirements import requirements_of
from synth.firmware.protocol import LIMITED, WILD, Phase, Report
from synth.model.rig import Rig
from synth.stages.run.faults import fault_text
from synth.stages.run.result import RunResult


class Status(NamedTuple):
    """This is how a run stands at one tick, in the design's units."""

    phase: Phase | None  # none while it waits for still water
    time: float
    duration: float | None
    reading: float
    unit: str
    stroke_used: float
    backed_off: float
    fault: str | None


watcher: ContextVar[Callable[[Status], None] | None] = ContextVar("watcher", default=None)


class Tally:
    """A tally adds each report to a result."""

    def __init__(self, rig: Rig, rate: float, ticks: int, result: RunResult) -> None:
        self.result = result
        self._rig = rig
        self._rate = rate
        self._duration = ticks / rate or None
        self._half_stroke = requirements_of(rig, rate).limits[0] / 2
        self._limited_ticks = 0
        self._damaged: int | None = None  # as the board last counted them
        self._fault: str | None = None

    def waiting(self) -> Status:
        return Status(None, 0.0, self._duration, 0.0, self._rig.units.sensor, 0.0, 0.0, None)

    def add(self, report: Report) -> Status:
        result = self.result
        reading = report.sensor / self._rig.wiring.sensor
        if self._damaged is not None:
            result.frames_damaged += (report.damaged - self._damaged) % 256
        self._damaged = report.damaged
        result.duration = report.played / self._rate
        result.load = max(result.load or 0.0, report.load / 100) or None
        result.test_gain = report.test_gain / 100 or None
        result.wild_samples += bool(report.flags & WILD)
        if report.phase == Phase.RUNNING:
            self._limited_ticks += bool(report.flags & LIMITED)
            result.samples += 1
            result.sensor_peak = max(result.sensor_peak, 0.0 if report.flags & WILD else abs(reading))
            result.stroke_used = max(result.stroke_used, abs(report.position) / self._half_stroke)
            result.limited = self._limited_ticks / result.samples
            result.backed_off = max(result.backed_off, report.backed_off / 100)
        result.samples_lost = report.played - result.samples
        if report.fault and not result.fault:
            result.fault = report.fault
            self._fault = fault_text(report.fault, report.test_gain / 100)
            result.problems.append(self._fault)
        return Status(
            phase=Phase(report.phase),
            time=result.duration,
            duration=self._duration,
            reading=reading,
            unit=self._rig.units.sensor,
            stroke_used=result.stroke_used,
            backed_off=report.backed_off / 100,
            fault=self._fault,
        )

    def warnings(self) -> list[str]:
        """Return what the user should know of the run as a whole."""
        result = self.result
        warnings = []
        if result.frames_damaged or result.samples_lost:
            warnings.append(
                f"{result.frames_damaged} frames were damaged on the line and dropped, and the log lacks "
                f"{result.samples_lost} samples; keep the USB cable short, and away from the motor's"
            )
        if result.wild_samples and not result.fault:
            warnings.append(
                f"the reading was out of range in {result.wild_samples} samples, which the controller rode through and "
                "the log still has; check the sensor's cable, and the waves' size"
            )
        # Noise alone may touch a limit now and then.
        if result.limited > 0.01 or result.backed_off > 0.03:
            warnings.append(
                f"the paddle was at a limit for {result.limited:.1%} of the run, so the waves are not quite those "
                "asked for; make smaller ones"
            )
        return warnings
