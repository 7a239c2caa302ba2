"""Sit between a basin's own wave software and its drives, with a model of the own waves of each lateral mode."""

from synth.controller.law.arithmetic import _between, _fade, _is_number
from synth.controller.law.row import Row


class RowInLine(Row):
    def _step_in_line(self) -> None:
        """Work out the expected readings from this tick's commands, and then the drives' signals."""
        self.paddle = 0
        if self.joined == 0.0:
            self._empty(self.MODES * self.SECTIONS, self.MODES * self.MODEL_SECTIONS)
        for j in range(self.PADDLES):
            self.paddle = j
            passed = 0.0
            if _is_number(self.commands[j], self.LARGEST) == 0.0:
                self._fail(self.FAULT_NOT_A_NUMBER)
            else:
                # The command fades in, since its waves may be under way already.
                passed = self.commands[j] * _fade(self.joined / self.PERIOD_TICKS)
            self.commands[j] = passed
            # What lies past the stroke makes no waves.
            self.unmixed[j] = _between(self.SCALE * passed, -self.HALF_STROKE, self.HALF_STROKE) / self.SCALE
            if self.running == 1:
                self.joined = _between(self.joined + 1.0, 0.0, self.PERIOD_TICKS)
        self._mix(self.MODES * self.SECTIONS, self.MODEL_SECTIONS)
        for j in range(self.PADDLES):
            self.expectations[j] = self.mixed[j]
        self._step()
