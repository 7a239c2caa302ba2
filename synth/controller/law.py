"""The control law, written once. `simulate` runs it as it stands, and `export` translates it.

So it keeps to the little Python that `translate.py` knows: no library, one `return` at a function's end, and whole
numbers only where they are annotated. A method either changes the state or returns a value, except `control`.
Names in capitals are settings. Time counts in ticks: a pace is a move in one tick, and a turn a change of pace.
"""

from synth.controller.settings import Settings


def _size(x: float) -> float:
    if x < 0.0:
        x = -x
    return x


def _between(x: float, least: float, most: float) -> float:
    if x > most:
        x = most
    if x < least:
        x = least
    return x


def _fade(share: float) -> float:
    return share * share * (3.0 - 2.0 * share)


def _approach(pace: float, distance: float, turn: float) -> float:
    """The pace, or less if it could not otherwise come to rest within the distance."""
    if pace > distance:
        pace = distance
    half = 0.5 * turn
    root = pace + half
    if pace > half and root * root > 2.0 * turn * distance:
        square = 2.0 * turn * distance
        # Newton's square root comes from above, so the square over it errs on the safe side.
        for _ in range(3):
            root = 0.5 * (root + square / root)
        pace = _between(square / root - half, half, pace)
    return pace


class Controller(Settings):
    fault: int  # 0 while all is well
    running: int  # 1 from a start until a stop or a fault
    limited: int  # 1 while a limit holds the output back
    has_depth: int
    row: int  # the depth whose filter runs
    position: float
    pace: float
    wanted: float  # the position that the linear law asked for
    commanded: float
    commanded_pace: float
    absorbing: float  # the filter's share of the position
    leftover: float  # from before the last start or stop; it dies away
    leftover_pace: float
    faded: float  # ticks
    held: float  # ticks against a limit, with the sign of its side
    held_mean: float  # of the reading over those ticks, tapered so that waves cancel
    offset: float  # what was last found to hold the paddle there
    zero: float  # the reading in still water
    averaged: float  # ticks
    to_average: float
    inner: list[float]  # the filter's states, two to a section
    outer: list[float]
    inner_lost: list[float]  # what rounding has taken from each
    outer_lost: list[float]

    def _hand_over(self) -> None:
        """Empty the filter. The motion under way goes on as a leftover, so that the paddle does not jump."""
        self.leftover = self.position - self.commanded
        self.leftover_pace = _between(self.pace - self.commanded_pace, -self.CARRIED_PACE, self.CARRIED_PACE)
        self.wanted = self.position
        self.absorbing = self.faded = self.held = self.held_mean = 0.0
        for i in range(self.SECTIONS):
            self.inner[i] = self.outer[i] = self.inner_lost[i] = self.outer_lost[i] = 0.0

    def resume(self) -> None:
        """Clear the fault and fade in again, from wherever the paddle is. The zero and the depth are kept."""
        self.fault = 0
        self.running = 1
        self._hand_over()

    def start(self) -> None:
        """Reset everything, with the paddle at rest in the middle, and fade the absorption in."""
        self.position = self.pace = self.commanded = self.commanded_pace = 0.0
        self.zero = self.offset = self.averaged = self.to_average = 0.0
        self.row = self.limited = self.has_depth = 0
        if self.DEPTHS == 1:
            self.has_depth = 1
        self.resume()

    def stop(self) -> None:
        """Later calls bring the paddle gently to rest in the middle."""
        if self.running == 1:
            self.running = 0
            self.commanded = self.commanded_pace = 0.0
            self._hand_over()

    def _fail(self, fault: int) -> None:
        if self.running == 1:
            self.fault = fault
        self.stop()

    def take_zero(self) -> None:
        """Average the coming readings of still water, take that as zero, and only then fade in."""
        self.averaged = self.offset = 0.0
        self.to_average = self.ZERO_TICKS
        self._hand_over()

    def set_depth(self, depth: float) -> None:
        """Pick the filter for this depth. If another one was running, the new one fades in."""
        if not (self.has_depth == 1 and self.SERVED[self.row][0] <= depth and depth <= self.SERVED[self.row][2]):
            self.has_depth = 0
            for i in range(self.DEPTHS):
                if self.SERVED[i][1] <= depth and depth <= self.SERVED[i][2]:
                    self.has_depth = 1
                    self.row = i
            self._hand_over()

    def _filter(self, x: float) -> None:
        for i in range(self.SECTIONS):
            k: int = self.row * self.SECTIONS + i
            high = x - self.COEFFICIENTS[k][1] * self.inner[i] - self.COEFFICIENTS[k][2] * self.outer[i]
            high = self.COEFFICIENTS[k][0] * high
            half = self.COEFFICIENTS[k][3] * high
            band = self.inner[i] + half
            added = half + half + self.inner_lost[i]
            total = self.inner[i] + added
            self.inner_lost[i] = added - (total - self.inner[i])
            self.inner[i] = total
            half = self.COEFFICIENTS[k][4] * band
            low = self.outer[i] + half
            added = half + half + self.outer_lost[i]
            total = self.outer[i] + added
            self.outer_lost[i] = added - (total - self.outer[i])
            self.outer[i] = total
            x = self.COEFFICIENTS[k][5] * high + self.COEFFICIENTS[k][6] * band + self.COEFFICIENTS[k][7] * low
        self.absorbing = self.SCALE * x * self._weight()

    def _weight(self) -> float:
        weight = 1.0
        if self.faded < self.FADE_TICKS:
            weight = _fade(self.faded / self.FADE_TICKS)
        return weight

    def _take_in(self, sensor: float, command: float, expected: float) -> None:
        # A NaN fails every comparison, so each test asks whether all is well.
        if not _size(sensor) + _size(command) + _size(expected) < self.LARGEST:
            self._fail(self.FAULT_NOT_A_NUMBER)
        elif self.has_depth == 0:
            self._fail(self.FAULT_DEPTH)
        elif self.averaged < self.to_average:
            self.averaged += 1.0
            self.zero += (sensor - expected - self.zero) / self.averaged
        elif _size(sensor - self.zero) > self.SENSOR_RANGE:
            self._fail(self.FAULT_OUT_OF_RANGE)
        else:
            self.faded = _between(self.faded + 1.0, 0.0, self.FADE_TICKS)
            self._filter(sensor - self.zero - expected - self.offset)
            if not _size(self.absorbing) < self.LARGEST:
                self._fail(self.FAULT_NOT_A_NUMBER)
        if self.running == 1:
            self.commanded_pace = self.SCALE * command - self.commanded
            self.commanded = self.SCALE * command

    def _allowed(self, wanted: float) -> float:
        """The next position: the wanted one itself, unless a limit is in the way."""
        grain = self.ROUNDING * (_size(self.position) + _size(self.pace))
        turn = _between(self.MOST_TURN - grain, 0.5 * self.MOST_TURN, self.MOST_TURN)
        fastest = _between(self.MOST_PACE - grain, 0.5 * self.MOST_PACE, self.MOST_PACE)
        pace = wanted - self.position
        # Once left behind, it closes the gap no faster than it can match the target's pace on arrival.
        behind = self.wanted - self.position
        ahead = wanted - self.wanted
        if behind > 0.5 * turn:
            pace = ahead + _approach(self.pace + turn - ahead, behind, self.BRAKE)
        elif -behind > 0.5 * turn:
            pace = ahead - _approach(ahead + turn - self.pace, -behind, self.BRAKE)
        pace = _between(_between(pace, self.pace - turn, self.pace + turn), -fastest, fastest)
        if pace > 0.0:
            pace = _approach(pace, self.HALF_STROKE - self.position, self.BRAKE)
        else:
            pace = -_approach(-pace, self.HALF_STROKE + self.position, self.BRAKE)
        pace = _between(pace, self.pace - turn, self.pace + turn)
        if pace != wanted - self.position:
            wanted = self.position + pace
        return _between(wanted, -self.HALF_STROKE, self.HALF_STROKE)

    def _unwind(self, reading: float) -> None:
        """Waves take the paddle off a limit again. What keeps it there longer is an offset: start afresh without it."""
        excess = self.wanted - self.position
        if excess * self.absorbing <= 0.0 or excess * self.held < 0.0:
            self.held = self.held_mean = 0.0
        elif _size(self.held) < self.PATIENCE:
            self.held += excess / _size(excess)
            share = _size(self.held) / self.PATIENCE
            self.held_mean += 6.0 * share * (1.0 - share) * reading / self.PATIENCE
        else:
            self.offset = self.held_mean
            self._hand_over()

    def control(self, sensor: float, command: float, expected: float) -> float:
        """Call once a sample. Returns the drive's signal: command + H (sensor - expected), within the limits."""
        if self.running == 1:
            self._take_in(sensor, command, expected)
        if _size(self.leftover) + _size(self.leftover_pace) > self.SETTLED:
            self.leftover_pace -= self.DAMPING * self.leftover_pace + self.SPRING * self.leftover
            self.leftover += self.leftover_pace
        else:
            self.leftover = self.leftover_pace = 0.0
        wanted = self.leftover + self.commanded + self.absorbing
        drive = self._allowed(wanted)
        self.pace = drive - self.position
        self.position = drive
        self.wanted = wanted
        self.limited = 0
        if drive != wanted:
            self.limited = 1
        self._unwind(sensor - self.zero - expected)
        if self.VELOCITY == 1:
            drive = self.pace
        return drive
