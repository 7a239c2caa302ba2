"""Write a run's log as it comes, so that a crash loses none of it."""

import itertools
import os
from pathlib import Path
from typing import BinaryIO

from synth.errors import InputError
from synth.files.text import Output, is_stream
from synth.model.rig import Rig
from synth.stages.run.protocol import Report


def columns_of(rig: Rig, has_command: bool, has_expected: bool) -> dict[str, str]:
    """Return the header for each field of a report that is logged, as identify and measure look for it."""
    wiring = rig.wiring
    units = rig.units
    columns = {"command": wiring.drive_header("command", units.paddle)} if has_command else {}
    if has_expected:
        columns["expected"] = wiring.sensor_header("expected", units.sensor)
    columns["sensor"] = wiring.sensor_header("sensor", units.sensor)
    # Of an analogue drive the board knows only its own output, and not where the paddle is.
    columns["position"] = wiring.drive_header("position" if rig.actuator.velocity else "drive", units.paddle)
    return columns


class LogFile:
    """A log is opened at its first row, so that a start that fails leaves no file."""

    def __init__(self, path: Output, columns: dict[str, str], rate: float) -> None:
        self.kept_as: Path | None = None  # the new name of an earlier log
        self._path = Path(path)
        self._columns = columns
        self._rate = rate
        self._file: BinaryIO | None = None

    def _open(self) -> BinaryIO:
        """Open the file. A measurement cannot be made again as a table can, so an earlier one is moved aside."""
        path = self._path
        if path.is_file() and not is_stream(path) and path.stat().st_size:
            names = (path.with_name(f"{path.stem}.{number}{path.suffix}") for number in itertools.count(1))
            self.kept_as = next(name for name in names if not os.path.lexists(name))
            path.rename(self.kept_as)
        file = open(path, "ab", buffering=0)  # noqa: SIM115
        file.write((",".join(["time (s)", *self._columns.values()]) + "\n").encode())
        return file

    def add(self, report: Report) -> None:
        values = "".join(f",{getattr(report, name):.7g}" for name in self._columns)
        try:
            self._file = self._file or self._open()
            self._file.write(f"{(report.played - 1) / self._rate:.12g}{values}\n".encode())
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror}. The board was told to stop") from None

    def close(self) -> None:
        if self._file:
            self._file.close()
