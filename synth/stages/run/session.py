"""Talk a board through one run. The board's own reports set the pace, and the wall clock only tells of silence."""

import contextlib
from collections.abc import Callable, Generator, Iterator
from time import monotonic

from synth.errors import InputError
from synth.firmware import protocol
from synth.firmware.protocol import Feed, Hello, Identity, Message, Phase, Report, Start, Stop
from synth.stages.run.transport import Transport

_HELLO_SECONDS = 6.0  # a board that is reset by the opening of its port stays in its bootloader for up to two
SILENT_SECONDS = 3.0  # longer than the board itself waits, so that its run has ended by then
_REPEAT_SECONDS = 0.06  # after which a message that had no effect is sent again
_START_SECONDS = 3.0
_ROWS_UNDER_WAY = 4 * protocol.ROWS_IN_FEED  # enough for the delay of a USB adapter


class BrokenRun(Exception):
    """The board can no longer be heard, or has forgotten the run."""


class Session:
    """A session sends a board its table ahead of time, and yields its reports."""

    def __init__(self, transport: Transport, rate: float, wants_stop: Callable[[], bool]) -> None:
        self.decoder = protocol.Decoder()
        self._transport = transport
        self._rate = rate
        self._wants_stop = wants_stop
        self._repeat_ticks = max(round(_REPEAT_SECONDS * rate), 3)
        self._sent = 0  # rows
        self._received = 0
        self._ticks_unanswered = 0

    def _send(self, message: Message) -> None:
        """Send a message if the link allows. One that has failed shows in the next read, or by its silence."""
        with contextlib.suppress(OSError):
            self._transport.send(protocol.encode(message))

    def _messages(self, greeting: Message, patience: float) -> Iterator[Message]:
        """Yield what the board sends, until it has been silent for so many seconds."""
        silent_since = greeted = monotonic()
        self._send(greeting)
        while True:
            asked = monotonic()
            messages = list(self.decoder.messages(self._transport.receive()))
            yield from messages
            if messages:
                silent_since = greeted = monotonic()
            # What counts is the time before this read, or a stall of our own would pass for the board's silence.
            elif asked - silent_since > patience:
                return
            elif asked - greeted > 0.25:
                self._send(greeting)
                greeted = asked

    def identity(self, port: str) -> Identity:
        """Return what the board says of itself. Nothing moves yet."""
        try:
            for count, message in enumerate(self._messages(Hello(), _HELLO_SECONDS)):
                if isinstance(message, Identity):
                    self.decoder.damaged = 0  # the port may have been opened in the middle of a frame
                    return message
                if count > _HELLO_SECONDS * self._rate:
                    break
                self._send(Hello())
        except OSError as error:
            raise InputError(f"cannot use the port {port}: {error}") from None
        raise InputError(
            f"no board answers on {port}; check the port, and upload the sketch from synth export --format arduino"
        )

    def _reports(self) -> Iterator[Report]:
        with contextlib.suppress(OSError):
            yield from (message for message in self._messages(Hello(), SILENT_SECONDS) if isinstance(message, Report))
        raise BrokenRun(
            "the link to the board was lost; check the cable. If the board still has power, it has brought the paddle "
            "gently to rest"
        )

    def _begin(
        self, reports: Iterator[Report], wanted: Start, may_start: Callable[[Report], bool] | None
    ) -> int | None:
        """Start a run once the board is idle, and return its number; or None if a stop came first."""
        number = None
        tries = 0
        for tick, report in enumerate(reports):
            if report.number == number:
                return number
            if report.phase != Phase.IDLE and report.flags & protocol.BY_SWITCH:
                raise InputError("the board is running by itself; open its run switch first")
            if self._wants_stop():
                return None
            must_wait = report.phase == Phase.IDLE and may_start and not may_start(report)
            if tick % self._repeat_ticks:
                continue
            if must_wait:
                self._send(Hello())  # an idle board reports only for a while after it was last spoken to
            elif report.phase != Phase.IDLE:  # an earlier run, whose computer has gone
                self._send(Stop())
            elif tries * self._repeat_ticks > _START_SECONDS * self._rate:
                raise BrokenRun("the board does not take the order to start; check the cable")
            else:
                number = protocol.next_number(report.number)
                tries += 1
                self._send(wanted._replace(number=number))
        return None

    def _feed(self, report: Report, table: bytes, capacity: int) -> None:
        """Send the rows for which the board has room. If it missed some, go back to the first that it lacks."""
        size = protocol.ROW.size
        self._ticks_unanswered = 0 if report.received > self._received else self._ticks_unanswered + 1
        self._received = report.received
        self._sent = max(self._sent, report.received)
        if is_overdue := self._ticks_unanswered >= self._repeat_ticks:
            self._sent = report.received
            self._ticks_unanswered = 0
        last_row = min(report.played + capacity, report.received + _ROWS_UNDER_WAY)
        while self._sent < (end := min(self._sent + protocol.ROWS_IN_FEED, len(table) // size)) <= last_row:
            if self._sent == report.received:
                self._ticks_unanswered = 0
            self._send(Feed(report.number, self._sent, table[self._sent * size : end * size]))
            self._sent = end
            is_overdue = False
        if is_overdue:
            self._send(Feed(report.number, self._sent))

    def run(
        self,
        identity: Identity,
        absorbs: bool,
        table: bytes,
        ticks: int,
        may_start: Callable[[Report], bool] | None = None,
    ) -> Generator[Report, None, None]:
        """Yield a report for each tick, until the paddle is at rest again. However this ends, the board is stopped."""
        reports = self._reports()
        wanted = Start(0, absorbs, identity.fingerprint, len(table) // protocol.ROW.size, ticks)
        if (number := self._begin(reports, wanted, may_start)) is None:
            self._send(Stop())
            return
        try:
            for report in reports:
                if report.number != number:
                    raise BrokenRun(
                        "the board was reset, by its watchdog, its button or a dip in its power, and that cut the "
                        "drive off; check its supply"
                    )
                yield report
                if report.phase == Phase.IDLE:
                    return
                if self._wants_stop() and report.phase != Phase.STOPPING:
                    self._send(Stop())
                else:
                    self._feed(report, table, identity.rows)
        finally:
            self._send(Stop())
