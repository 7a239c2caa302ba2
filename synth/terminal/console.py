"""Cope with standard streams that are closed or in an old code page, and report progress on them."""

import codecs
import contextlib
import io
import os
import sys
from collections import Counter
from time import monotonic
from typing import Any

_PLAIN = dict(zip("×·±θω²³≤≥γλ–", ["x", "*", "+/-", "theta", "w", "2", "3", "<=", ">=", "gamma", "lambda", "-"]))
_QUIET_SECONDS = 2.5  # a command that is done by then says nothing of its progress
_BRIEF_SECONDS = 0.5  # nor does a task this brief, of which a command may have hundreds


def _spelled(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_PLAIN.get(character, "?") for character in error.object[error.start : error.end]), error.end


class _ErrorlessStream(io.FileIO):
    """This stream ignores errors, since messages that nobody can read are no reason to fail."""

    def write(self, data: Any) -> int:
        with contextlib.suppress(OSError):
            return super().write(data) or len(data)
        return len(data)


def prepare_streams() -> None:
    """Make standard output and error safe to write any text to."""
    codecs.register_error("spelled", _spelled)
    if sys.stdout is None:  # it keeps its place, and a write to it fails as it should
        os.dup2(os.open(os.devnull, os.O_RDONLY), 1)
        sys.stdout = io.TextIOWrapper(io.FileIO(1, "w", closefd=False), write_through=True)
    if sys.stderr is None:  # or the next file to be opened would take its place
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spelled")
    if sys.stderr is None or (not sys.stderr.isatty() and sys.stderr is sys.__stderr__):
        encoding = getattr(sys.stderr, "encoding", None)
        sys.stderr = io.TextIOWrapper(_ErrorlessStream(2, "w", closefd=False), encoding, "spelled", write_through=True)


class ProgressLines:
    """Say how far each slow task has come: on one line of a terminal, or else in a few lines of a log."""

    def __init__(self) -> None:
        self._quiet_until = monotonic() + _QUIET_SECONDS
        self._passes: Counter[str] = Counter()
        self._in_place = sys.stderr.isatty()
        self._next = 0.0
        self._shown = 0.0  # the share of this task that was last given
        self._line = ""

    def __call__(self, task: str, share: float) -> None:
        if share == 0:
            self._next = max(self._quiet_until, monotonic() + _BRIEF_SECONDS)
            self._shown = 0.0
        elif share == 1:
            self._replace_line("")
        elif monotonic() >= self._next and (not self._shown or share >= self._shown + self._least_step):
            self._show(task, share)

    @property
    def _least_step(self) -> float:
        return 0.01 if self._in_place else 0.1

    def _show(self, task: str, share: float) -> None:
        # A task that comes again gets a number, so that no figure seems to run backward.
        self._passes[task] += not self._shown
        name = task if self._passes[task] == 1 else f"{task}, pass {self._passes[task]}"
        self._shown = share
        if self._in_place:
            self._replace_line(f"{name}: {share:.0%}")
        else:
            sys.stderr.write(f"{name}: {share:.0%}\n")
            self._next = monotonic() + _QUIET_SECONDS

    def _replace_line(self, line: str) -> None:
        if line or self._line:
            sys.stderr.write(f"{line.ljust(len(self._line))}\r")
            sys.stderr.flush()
        self._line = line
