"""Give the calls that run the whole law."""

from synth.controller.law.arithmetic import _is_number, _size
from synth.controller.law.depth_table import DepthTable


class Controller(DepthTable):
    def resume(self) -> None:
        """Clear the fault and fade in from wherever the paddle is. An unfinished zero or self-test comes first."""
        self.fault = self.watching = 0
        self.running = self.check_level = 1
        self.backed_off = self.backing_off = self.strain = self.overloaded = 0.0
        self.levelled = self.level_weight = 0.0
        if self.averaged < self.to_average or self.test_phase > 0:
            self._begin_zero(self.to_average)
        self._hand_over()

    def start(self) -> None:
        """Reset everything, with the paddle at rest in the middle, and fade the absorption in."""
        self._rest()
        self._begin_watch(0.0, 0.0)
        self._begin_test_phase(0)
        self.zero = self.offset = self.test_gain = self.averaged = self.to_average = self.agreed = self.strayed = 0.0
        self.told_depth = self.depth_lag = self.depth_ticks = self.level_depth = 0.0
        self.row = self.has_depth = self.has_begun = self.has_followed = self.levelling = 0
        if self.DEPTHS == 1:
            self.has_depth = 1
        self.resume()

    def set_position(self, position: float) -> None:
        """Say where a velocity drive really is, in the unit of the command. A position drive ignores this."""
        if _is_number(position, self.LARGEST) == 0.0:
            self._fail(self.FAULT_NOT_A_NUMBER)
        elif self.VELOCITY == 1:
            self._relocate(self.SCALE * position)

    def _take_in(self, sensor: float, command: float, expected: float) -> None:
        """Check this sample's inputs, and pass them to the zero, the self-test or the filter."""
        numbers = _is_number(sensor, self.LARGEST) + _is_number(command, self.LARGEST)
        if numbers + _is_number(expected, self.LARGEST) < 3.0:
            self._fail(self.FAULT_NOT_A_NUMBER)
        elif self.has_depth == 0:
            self._fail(self.FAULT_DEPTH)
        elif self.averaged < self.to_average:
            self.level_depth = self.told_depth
            self.levelling = 0
            self._average(sensor - expected)
        elif _size(sensor - self.zero) > self.SENSOR_RANGE:
            self._fail(self.FAULT_OUT_OF_RANGE)
        else:
            if self.test_phase > 0:
                self._test(sensor - self.zero - expected)
            elif self.levelling == 1:
                self._level(sensor - self.zero - expected)
            else:
                self._absorb(sensor - self.zero - expected)
            self._watch(sensor, expected)
        if self.running == 1:
            self.has_begun = 1
            self.commanded_pace = self.SCALE * command - self.commanded
            self.commanded = self.SCALE * command

    def control(self, sensor: float, command: float, expected: float) -> float:
        """Return the drive's signal, command + H (sensor - expected), within the limits. Call it once a sample."""
        self._follow_depth()
        if self.running == 1:
            self._take_in(sensor, command, expected)
        self._settle()
        self._move(self.leftover + self.commanded + self.absorbing)
        if self.running == 1:
            self._unwind(sensor - self.zero - expected)
            self._back_off()
            self._count_overload()
        drive = self.position
        if self.VELOCITY == 1:
            drive = self.pace
        return drive
