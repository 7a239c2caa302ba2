"""Carry bytes to and from a board."""

import contextlib
import os
from typing import Protocol

from synth.errors import InputError

BAUD = 115_200
_READ_WAIT = 0.05  # seconds
_WRITE_WAIT = 0.5


class Transport(Protocol):
    """This is all that a run needs of its link to a board. A link that has failed raises OSError."""

    def send(self, data: bytes) -> None: ...

    def receive(self) -> bytes:
        """Return the bytes that have come, after a short wait if there are none yet."""

    def close(self) -> None: ...


def _keep_board_running(descriptor: int) -> None:
    """Leave the line DTR on at the close. An Arduino resets when it comes on, and would have to home for every run."""
    import termios

    with contextlib.suppress(termios.error):
        settings = termios.tcgetattr(descriptor)
        settings[2] &= ~termios.HUPCL
        termios.tcsetattr(descriptor, termios.TCSANOW, settings)


class SerialPort:
    """This is the one serial port of that name. No other is ever looked at, and a name is never taken for a URL."""

    def __init__(self, name: str) -> None:
        try:
            from serial import Serial
        except ImportError:
            raise InputError(
                'a real board needs pyserial; in the clone, run pip install ".[board]". --port sim needs nothing'
            ) from None
        try:
            self._port = Serial(name, BAUD, timeout=_READ_WAIT, write_timeout=_WRITE_WAIT, exclusive=True)
        except (OSError, ValueError) as error:
            number = getattr(error, "errno", None)
            cause = "another program is using it" if "lock" in str(error) else number and os.strerror(number)
            raise InputError(
                f"cannot open the port {name}: {cause or 'it is not a free serial port'}. "
                "Give the port that the Arduino tools show, such as /dev/ttyACM0 or COM3; or sim, to rehearse"
            ) from None
        if os.name == "posix":
            _keep_board_running(self._port.fileno())

    def send(self, data: bytes) -> None:
        self._port.write(data)

    def receive(self) -> bytes:
        data: bytes = self._port.read(self._port.in_waiting or 1)
        return data

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._port.close()
