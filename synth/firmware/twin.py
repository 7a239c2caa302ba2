"""Stand in for a board where there is no compiler. This follows sequence.h and messages.h, frame for frame.

Its paddle is at home from the start, and has no end switches.
"""

from collections import deque

from synth.controller.law.in_line import InLine
from synth.firmware import protocol
from synth.firmware.description import RAIL, BoardFault, Firmware
from synth.firmware.protocol import Feed, Hello, Identity, Phase, Report, Row, Start, Stop


def _is_at_rail(counts: float) -> bool:
    return abs(counts + 0.5) >= RAIL


class Twin:
    """A twin takes the computer's bytes and the inputs of each tick, and gives the board's bytes and its output."""

    def __init__(self, firmware: Firmware) -> None:
        self.firmware = firmware
        self._law = InLine(**{name: value for name, value, _ in firmware.law.listed()})
        self._decoder = protocol.Decoder()
        self._unsent = b""
        self._ticks_to_report = 0
        self._switch_is_closed: bool | None = None
        self._switch_differed = 0
        self._places = deque([0.0, 0.0], 2)  # an output waits for a tick, and a stepper takes another to get there
        self._forget_run(Start(0, False, b"", 0, 0), by_switch=False)
        self._law.start()
        self._law.stop()

    def _forget_run(self, start: Start, by_switch: bool) -> None:
        self._run = start._replace(absorbs=start.absorbs and self.firmware.has_filter)
        self._by_switch = by_switch
        self._phase = Phase.IDLE
        self._fault = self._received = self.played = self._waited = self._unfed = 0
        self._table: deque[Row] = deque()
        self._row = Row(0.0, 0.0)

    def _begin_run(self, start: Start, by_switch: bool) -> None:
        self._forget_run(start, by_switch)
        if self._run.absorbs and self.firmware.is_unstable:
            self._fault = BoardFault.UNSTABLE
            return
        self._law.start()
        if self._run.absorbs:
            self._law.self_test()
        else:
            self._law.take_zero()
        self._phase = Phase.LISTENING

    def _end_run(self, fault: int = 0) -> None:
        self._fault = self._fault or fault
        self._law.stop()
        if self._phase != Phase.IDLE:
            self._phase = Phase.STOPPING

    @property
    def _is_live(self) -> bool:
        return Phase.LISTENING <= self._phase <= Phase.RUNNING

    def _follow_run_switch(self, reads_closed: bool) -> None:
        if self._switch_is_closed is None:
            self._switch_is_closed = reads_closed
        self._switch_differed = 0 if reads_closed == self._switch_is_closed else self._switch_differed + 1
        if self._switch_differed < self.firmware.bounce_ticks:
            return
        self._switch_is_closed = reads_closed
        if not reads_closed and self._phase != Phase.IDLE:
            self._end_run()
        elif reads_closed and self._phase == Phase.IDLE and self.firmware.has_filter:
            self._begin_run(Start(self._run.number, True, b"", 0, 0), by_switch=True)

    def _advance_phase(self) -> None:
        law = self._law
        self._unfed += 1
        if self._is_live and not self._by_switch and self._unfed > self.firmware.link_ticks:
            self._end_run(BoardFault.LINK_LOST)
        if self._phase == Phase.STOPPING:
            if abs(law.position) + abs(law.pace) * law.PERIOD_TICKS < self.firmware.at_rest:
                self._phase = Phase.IDLE
        elif self._phase == Phase.RUNNING:
            if self._run.ticks and self.played == self._run.ticks:
                self._end_run()
        elif self._is_live:
            self._waited += 1
            if law.averaged < law.to_average or law.test_phase == 1:
                self._phase = Phase.LISTENING
            elif law.test_phase == 2:
                self._phase = Phase.TESTING
            else:
                self._phase = Phase.RUNNING if law.ready or not self._run.absorbs else Phase.FADING

    def _run_law(self, gauge: float, command: float) -> None:
        law = self._law
        was_live = self._is_live
        reading = self.firmware.sensor_per_count * gauge
        sensor = self.firmware.wild_reading if _is_at_rail(gauge) else reading
        law.wild_samples = 0
        if self._phase == Phase.RUNNING and self.played < self._run.rows:
            if self._table:
                self._row = self._table.popleft()
            else:
                self._end_run(BoardFault.TABLE_DRY)
        if self._phase != Phase.RUNNING:
            law.control(sensor, 0.0, 0.0)
        elif law.MODEL and not self._run.rows and self._run.absorbs:
            if _is_at_rail(command):
                self._end_run(BoardFault.COMMAND)
            law.inline(sensor, self.firmware.command_per_count * command)
            self._row = Row(0.0, law.own_reading)
        else:
            law.control(sensor, self._row.command, self._row.expected if self._run.absorbs else reading - law.zero)
        if was_live and law.fault == law.FAULT_NOT_STILL and self._waited < self.firmware.still_water_ticks:
            law.resume()
        elif was_live and law.fault:
            self._end_run(law.fault)
        self.played += self._phase == Phase.RUNNING

    def _report(self, gauge: float, position: float) -> Report:
        law = self._law
        flags = law.limited * protocol.LIMITED | self._by_switch * protocol.BY_SWITCH | law.wild_samples * protocol.WILD
        return Report(
            number=self._run.number,
            phase=self._phase,
            fault=self._fault,
            played=self.played,
            received=self._received,
            sensor=self.firmware.sensor_per_count * gauge - law.zero,
            command=law.commanded / law.SCALE,
            expected=self._row.expected,
            position=position,
            test_gain=int(min(max(100 * law.test_gain, -30000), 30000)),
            flags=flags,
            backed_off=int(100 * law.backed_off),
            load=0,
            damaged=self._decoder.damaged % 256,
        )

    def tick(self, gauge: float, command: float = 0.0, run_switch: bool = False) -> float:
        """Take the inputs, in counts from their middle, and return the place to which the drive is sent."""
        self._follow_run_switch(run_switch)
        self._advance_phase()
        self._run_law(gauge, command)
        place = self._law.position / self._law.SCALE
        if self._ticks_to_report:
            self._ticks_to_report -= 1
            position = round(self._places[0]) if self._law.VELOCITY else place
            self._unsent += protocol.encode(self._report(gauge, position))
        self._places.append(place)
        return place

    def _obey_feed(self, feed: Feed) -> None:
        if feed.number == self._run.number:
            self._unfed = 0
            rows = list(map(Row._make, protocol.ROW.iter_unpack(feed.rows)))
            last = min(self._run.rows, self.played + self.firmware.rows)
            if feed.first == self._received and self._received + len(rows) <= last:
                self._table.extend(rows)
                self._received += len(rows)

    def send(self, data: bytes) -> None:
        firmware = self.firmware
        for message in self._decoder.messages(data):
            self._ticks_to_report = firmware.link_ticks
            if isinstance(message, Hello):
                flags = bool(firmware.law.MODEL) * protocol.IN_LINE | firmware.is_unstable * protocol.UNSTABLE
                self._unsent += protocol.encode(Identity(protocol.VERSION, firmware.fingerprint, firmware.rows, flags))
            elif isinstance(message, Start):
                is_next = message.number == protocol.next_number(self._run.number)
                if self._phase == Phase.IDLE and is_next and message.fingerprint == firmware.fingerprint:
                    self._begin_run(message, by_switch=False)
            elif isinstance(message, Feed):
                self._obey_feed(message)
            elif isinstance(message, Stop):
                self._end_run()

    def receive(self) -> bytes:
        unsent, self._unsent = self._unsent, b""
        return unsent

    @property
    def is_running(self) -> bool:
        return self._phase == Phase.RUNNING
