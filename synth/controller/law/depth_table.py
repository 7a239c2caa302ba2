"""Pick the filter for the depth, and find the new water level when the depth has changed."""

from synth.controller.law.arithmetic import _between, _is_number, _size, _taper
from synth.controller.law.start_up import StartUp


class DepthTable(StartUp):
    has_depth: int  # 1 while a filter serves the depth that was given
    told_depth: float  # the last that was given
    depth_lag: float  # that, less the smoothed depth
    depth_ticks: float  # over which it has been smoothed
    level_depth: float  # the depth at which the level was last known
    has_begun: int  # 0 until the first reading has been used
    check_level: int  # 1 from a resume until the depth has been compared with level_depth
    levelling: int  # 1 while the new level is being averaged
    levelled: float  # ticks of that
    level_weight: float  # the sum of their weights

    def _begin_level(self) -> None:
        """Wait, and learn the new level. To an empty filter it is a step, which would send the paddle to its stop."""
        self.level_depth = self.told_depth
        self.levelled = self.level_weight = 0.0
        if self.has_begun == 1 and self.averaged >= self.to_average:
            self.levelling = 1
            self.watching = 0
            # The self-test does not run the filter, so it can go on.
            if self.test_phase == 0:
                self._hand_over()

    def _level(self, reading: float) -> None:
        """Add a reading to the mean of the new level."""
        self.levelled += 1.0
        weight = _taper(self.levelled / (self.LEVEL_TICKS + 1.0))
        self.level_weight += weight
        self.offset += weight * (reading - self.offset) / self.level_weight
        if self.levelled >= self.LEVEL_TICKS:
            self.levelling = 0

    def _pick(self, depth: float, doubt: float) -> None:
        """Keep the filter that runs for as long as it serves this depth."""
        least = self.SERVED[self.row][0] - self.DEPTH_SLACK - doubt
        most = self.SERVED[self.row][2] + self.DEPTH_SLACK + doubt
        if self.has_depth == 0 or depth < least or depth > most:
            self.has_depth = 0
            for i in range(self.DEPTHS):
                if self.SERVED[i][1] <= depth and depth <= self.SERVED[i][2]:
                    self.has_depth = 1
                    self.row = i
            self._begin_level()

    def set_depth(self, depth: float) -> None:
        """Pick the filter for this depth. A jump counts at once, and a smaller change is smoothed, as noise may be."""
        if _is_number(depth, self.LARGEST) == 0.0:
            self.has_depth = 0
            self.depth_ticks = 0.0
        else:
            self.depth_lag += depth - self.told_depth
            self.told_depth = depth
            if self.has_depth == 0 or self.depth_ticks == 0.0 or _size(self.depth_lag) > self.DEPTH_JUMP:
                self.depth_lag = 0.0
                self.depth_ticks = 1.0
                self._pick(depth, 0.0)
                self._begin_level()

    def _follow_depth(self) -> None:
        """Smooth the depth by a tick, and change filters if it has left the range of the one that runs."""
        if self.has_depth == 1 and self.depth_ticks > 0.0:
            self.depth_lag -= self.depth_lag / self.depth_ticks
            # A mean over two periods, so that waves on the level sensor cancel too.
            self.depth_ticks = _between(self.depth_ticks + 1.0, 1.0, 2.0 * self.PERIOD_TICKS)
            # The mean of only a few readings is nearly as noisy as they are.
            self._pick(self.told_depth - self.depth_lag, 4.0 * self.DEPTH_JUMP / self.depth_ticks)
        # A filter that runs gets used to a slow change of level, but one that was stopped does not.
        if self.check_level == 1 and _size(self.told_depth - self.level_depth) > 0.1 * self.DEPTH_JUMP:
            self._begin_level()
        self.check_level = 0
