"""Cope with standard streams that are closed or in an old code page, and report progress on them."""

import codecs
import contextlib
import io
import os
import sys
from time import monotonic
from typing import Any

_PLAIN = dict(zip("×·±θω²³≤≥γλ–", ["x", "*", "+/-", "theta", "w", "2", "3", "<=", ">=", "gamma", "lambda", "-"]))
_QUIET_SECONDS = 2.5  # seconds


def _spelled(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_PLAIN.get(each, "?") for each in error.object[error.start : error.end]), error.end


class _ErrorlessStream(io.FileIO):
    """This stream ignores errors, since messages that nobody can read are no reason to fail."""

    def write(self, data: Any) -> int:
        with contextlib.suppress(OSError):
            return super().write(data) or len(data)
        return len(data)


def prepare_streams() -> None:
    """Make standard output and error safe to write any text to."""
    codecs.register_error("spelled", _spelled)
    if sys.stderr is None:  # or the next file to be opened would take its place
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spelled")
    if sys.stderr is None or (not sys.stderr.isatty() and sys.stderr is sys.__stderr__):
        encoding = getattr(sys.stderr, "encoding", None)
        sys.stderr = io.TextIOWrapper(_ErrorlessStream(2, "w", closefd=False), encoding, "spelled", write_through=True)


class ProgressLines:
    """Print how far the work has come, once it has taken a few seconds."""

    def __init__(self) -> None:
        self._next = monotonic() + _QUIET_SECONDS

    def __call__(self, task: str, share: float) -> None:
        if share and monotonic() >= self._next:
            sys.stderr.write(f"{task}: {share:.0%}\n")
            self._next = monotonic() + _QUIET_SECONDS
