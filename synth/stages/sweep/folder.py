"""Keep a sweep's folder: a design file for each case, a receipt that shows it up to date, and the summary."""

import csv
import hashlib
import io
import re
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import astuple, dataclass, fields
from pathlib import Path
from typing import BinaryIO

import msgspec

from synth.errors import InputError
from synth.files.tables.summary import SUMMARY
from synth.files.text import printable, write_atomically
from synth.model.stored import digest
from synth.stages.sweep.case import Job, Row
from synth.stages.sweep.grid import Grid, Values, as_text


@dataclass(frozen=True)
class _Receipt:
    inputs: str
    content: str | None  # the digest of the case's file, if it has one
    row: Row


def _content(data: bytes | None) -> str | None:
    return None if data is None else hashlib.sha256(data).hexdigest()


def _inert(text: str) -> str:
    """Return text that a spreadsheet will not run as a formula."""
    text = printable(text)
    is_number = re.fullmatch(r"-?\d+(\.\d+)?(e[-+]?\d+)?", text)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) and not is_number else text


def _locked(path: Path) -> BinaryIO:
    """Open and lock a file. The system frees the lock however this process ends, and workers do not inherit it."""
    file = path.open("ab")
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        file.close()
        raise InputError(
            f"another sweep is running in {path.parents[1]}; wait for it, or choose another folder"
        ) from None
    except OSError:
        pass  # some network drives have no locks
    return file


class Folder:
    """A folder stores finished cases, and is locked against a second sweep."""

    def __init__(self, path: str, job: Job, grid: Grid) -> None:
        self.path = Path(path)
        self.grid = grid
        self._receipts = self.path / ".receipts"
        self._job = digest(job)
        try:
            self._receipts.mkdir(parents=True, exist_ok=True)
            self._lock = _locked(self._receipts / ".lock")
            for left_by_a_kill in self._receipts.glob(".*.????????.part"):
                left_by_a_kill.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"cannot use {path} as a folder: {error.strerror}") from None

    def release(self) -> None:
        self._lock.close()

    @staticmethod
    def name(values: Values) -> str:
        """Name a case by its values and not its place, so that a grid can grow without its cases being redone."""
        slug = "_".join(f"{key.rpartition('.')[2]}-{as_text(value)}" for key, value in values.items())
        return f"{re.sub(r'[^A-Za-z0-9.+_-]+', '', slug)[:80] or 'case'}_{digest(repr(values))[:8]}"

    def _file(self, name: str) -> Path:
        return self.path / f"{name}.json"

    def _receipt(self, name: str) -> tuple[_Receipt | None, str | None]:
        """Return the receipt, and the digest of the file as it is now."""
        try:
            receipt = msgspec.json.decode((self._receipts / name).read_bytes(), type=_Receipt)
            return receipt, _content(self._file(name).read_bytes() if self._file(name).exists() else None)
        except (OSError, msgspec.DecodeError):
            return None, None

    def finished(self, values: Values) -> Row | None:
        """Return a case's row if its file is up to date, and otherwise None."""
        receipt, content = self._receipt(self.name(values))
        return receipt.row if receipt and (receipt.inputs, receipt.content) == (self._job, content) else None

    def store(self, values: Values, row: Row, data: bytes | None) -> None:
        name = self.name(values)
        if data is not None:
            write_atomically(self._file(name), data, self._receipts)
        elif (old := self._receipt(name))[0] and old[0].content == old[1]:
            self._file(name).unlink(missing_ok=True)  # our own, unedited, and now out of date
        # The receipt comes last: without it the case is simply run again.
        write_atomically(self._receipts / name, msgspec.json.encode(_Receipt(self._job, _content(data), row)))

    def rows(self, crashed: dict[str, Row]) -> Iterator[tuple[Values, Row]]:
        for values in self.grid:
            yield values, crashed.get(self.name(values)) or self.finished(values) or Row(status="pending")

    def write_summary(self, crashed: dict[str, Row]) -> Counter[str]:
        """Write summary.csv, and return how many cases have each status."""
        statuses: Counter[str] = Counter()

        def lines() -> Iterator[bytes]:
            yield _line([*self.grid.keys, *(field.name for field in fields(Row)), "file", *self.grid.remark_headers])
            for (values, row), remarks in zip(self.rows(crashed), self.grid.remarks()):
                statuses[row.status] += 1
                file = "" if row.status in ("error", "pending") else f"{self.name(values)}.json"
                cells = [as_text(values[key]) if key in values else "" for key in self.grid.keys]
                yield _line([*cells, *("" if cell is None else as_text(cell) for cell in astuple(row)), file, *remarks])

        write_atomically(self.path / SUMMARY, lines(), self._receipts)
        return statuses


def _line(cells: list[str]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(map(_inert, cells))
    return text.getvalue().encode()
