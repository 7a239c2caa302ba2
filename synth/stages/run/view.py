"""Show a run in the terminal, as it goes and when it is over."""

import contextlib
import queue
import shutil
import sys
import threading
from collections.abc import Iterator
from time import monotonic

from synth.firmware.protocol import Phase
from synth.model.convert import units_of
from synth.model.schema import Design
from synth.stages.run.result import RunResult
from synth.stages.run.tally import Status, watcher
from synth.terminal.facts import read_facts
from synth.terminal.tables import facts, heading

_PHASES = {
    None: "waiting for still water",
    Phase.HOMING: "finding the middle of the stroke",
    Phase.LISTENING: "taking the zero, once the water is still",
    Phase.TESTING: "self-test: making three small waves",
    Phase.FADING: "fading the absorption in",
    Phase.STOPPING: "bringing the paddle to rest",
    Phase.IDLE: "the paddle is at rest",
}


def status_text(status: Status) -> str:
    """Return how a run stands, on one line."""
    if status.phase != Phase.RUNNING:
        return _PHASES[status.phase] + (f" after {status.fault.partition(';')[0]}" if status.fault else "")
    time = f"{status.time:.0f} of {status.duration:.0f} s" if status.duration else f"{status.time:.0f} s, until Ctrl-C"
    reading = f"{1e3 * status.reading:+6.1f} mm" if status.unit == "m" else f"{status.reading:+.3g} {status.unit}"
    backed_off = f"; absorption backed off by {status.backed_off:.0%}" if status.backed_off else ""
    return f"running: {time}; sensor {reading}; {status.stroke_used:.0%} of the stroke used{backed_off}"


class _StatusLine:
    """This line is written by a thread of its own, so that a terminal that blocks cannot starve the board."""

    def __init__(self) -> None:
        self._rewrites = sys.stderr.isatty()
        self._interval = 0.2 if self._rewrites else 10.0
        self._last: Status | None = None
        self._due = 0.0
        self._texts: queue.Queue[str] = queue.Queue(100)
        self._writer = threading.Thread(target=self._write, daemon=True)
        self._writer.start()

    def _write(self) -> None:
        while text := self._texts.get():
            with contextlib.suppress(OSError):
                sys.stderr.write(text)
                sys.stderr.flush()

    def __call__(self, status: Status) -> None:
        is_new = not self._last or status.phase != self._last.phase
        if not is_new and (status.phase != Phase.RUNNING or monotonic() < self._due):
            return
        text = status_text(status)
        if self._rewrites:
            width = shutil.get_terminal_size().columns - 1
            text = ("\n" if is_new and self._last else "\r") + text[:width].ljust(width)
        self._last = status
        self._due = monotonic() + self._interval
        with contextlib.suppress(queue.Full):
            self._texts.put_nowait(text if self._rewrites else text + "\n")

    def close(self) -> None:
        if self._rewrites and self._last:
            self._texts.put("\n")
        self._texts.put("")
        self._writer.join()


@contextlib.contextmanager
def showing_status() -> Iterator[None]:
    """Show the status of any run that is made meanwhile."""
    with contextlib.closing(_StatusLine()) as line:
        token = watcher.set(line)
        try:
            yield
        finally:
            watcher.reset(token)


def show(design: Design, result: RunResult) -> None:
    heading("Simulated run" if result.simulated else "Run", design)
    rows = read_facts(result.understood)
    if result.test_gain is not None:
        rows.append(("self-test", f"read {result.test_gain:.2f} times what the design expects"))
    rows.append(("ran", f"{result.duration:.5g} s, with the absorption {'on' if result.absorbing else 'off'}"))
    if result.samples:
        rows.append(("sensor", f"up to {result.sensor_peak:.3g} {units_of(design).sensor} from still water"))
        rows.append(("stroke", f"{result.stroke_used:.0%} used"))
    if result.load:
        rows.append(("board", f"busy for up to {result.load:.0%} of a tick"))
    facts(rows)
