"""Set up the simulated rig of a rehearsal, with its model and its gauges."""

from typing import NamedTuple

import numpy as np

from synth.common.placed_gauges import gauge_columns, placed_gauges
from synth.errors import InputError, require_range
from synth.files.design_file import as_design
from synth.files.records import write_record
from synth.files.text import Output
from synth.firmware.boards.avr.build import built
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.numerics import Numbers
from synth.stages.run.simulated_board import SimulatedBoard
from synth.tank.wired import WiredRig


class Scene(NamedTuple):
    """A scene is what stands in the simulated tank, and the file for its gauges' record."""

    far_reflection: float | None = None
    positions: Numbers | None = None
    gauges: Output | None = None


class Rehearsal:
    """This is a board with the design's firmware, in the tank of another design file or else in the design's own."""

    def __init__(self, design: Design, true_rig: str, in_real_time: bool, scene: Scene) -> None:
        require_range("--far-reflection", scene.far_reflection, 0, 1)
        if (scene.gauges is None) != (not scene.positions):
            raise InputError("give --positions X1,X2,... for the simulated gauges, and --gauges FILE for their record")
        firmware = built(design).firmware
        rig = Rig.of(design)
        true = Rig.of(as_design(true_rig)) if true_rig else rig
        kinds = {(wired.wiring.sensor_unit, wired.wiring.drive_unit, wired.actuator.velocity) for wired in (rig, true)}
        if len(kinds) > 1 or not (true.wiring.sensor_scale and true.wiring.drive_scale):
            raise InputError(
                f"{true_rig} is not wired to the same kind of board; give it scales in the same units as the "
                "design's, and the same actuator.command"
            )
        self._distances, self.warnings = placed_gauges(true, scene.positions, true.plant.round_trip_length)
        self._true = true
        self._path = scene.gauges
        self._rate = firmware.law.RATE_HZ
        far = 1.0 if scene.far_reflection is None else scene.far_reflection
        self.board = SimulatedBoard(firmware, WiredRig(true, self._rate, far, bool(scene.positions)), in_real_time)

    def write_gauges(self, duration: float) -> None:
        """Write the gauges' record on the log's own clock, if it was asked for and the run began."""
        if self._path is None or (first := self.board.first_tick) is None:
            return
        elevations = self.board.rig.gauges(self._distances)[:, first : first + round(duration * self._rate)]
        time = np.arange(elevations.shape[1]) / self._rate
        write_record(self._path, {"time (s)": time, **gauge_columns(self._true, self._distances, elevations)})
