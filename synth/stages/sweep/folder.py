"""Keep a sweep's folder: a design file for each case, a receipt that shows it up to date, and the summary."""

import csv
import hashlib
import io
import re
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

import msgspec

from synth.errors import InputError
from synth.files.tables.summary import GENERATED, SUMMARY
from synth.files.text import printable, write_atomically
from synth.model.stored import digest
from synth.stages.sweep.campaign import ASKED, AT_FULL_SCALE, COLUMNS, Figures
from synth.stages.sweep.case import Case, Job, Outcome, Row
from synth.stages.sweep.grid import Grid, Values, as_text
from synth.stages.sweep.sizing import COLUMNS as SIZING
from synth.stages.sweep.sizing import HEADLINE
from synth.stages.sweep.worst import WorstCase, worst_cases

_FIGURES = ("worst_in_band", "stable", "margin", "status", "message")
_OF_DRIVE = [name for name in SIZING if name != "stroke"]  # which has a place of its own


@dataclass(frozen=True)
class _Receipt:
    inputs: str
    content: str | None  # the digest of the case's file, if it has one
    row: Row
    outputs: dict[str, str | None] = field(default_factory=dict)  # the digest of each further file, by name


@dataclass
class Tally:
    """A tally counts the cases of each status, and those that are ok but have warnings. It knows the worst."""

    statuses: Counter[str] = field(default_factory=Counter)
    warned: int = 0
    worst: dict[str, WorstCase] = field(default_factory=dict)  # for each figure of the drive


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
        self._job = digest([job, Row()])  # a receipt that lacks one of the figures is outdated too
        self._of_waves = ("stroke", "fits") if "generate" in job.stages else ()
        self._has_outputs = job.writes_files
        self._keeps_all = job.moves_paddle  # a measurement cannot be made again
        is_scaled = "measure.scale" in grid.keys or "scale" in dict(job.chain).get("measure", {})
        left_out = (*(() if is_scaled else AT_FULL_SCALE), *(() if self._of_waves else ASKED))
        self._campaign = [name for name in COLUMNS if name not in left_out and "measure" in job.stages]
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

    def case(self, values: Values) -> Case:
        return Case(self.name(values), self.grid.changes(values), self.grid.options(values))

    def _inputs(self, case: Case) -> str:
        return digest([self._job, case.options]) if case.options else self._job

    def _receipt(self, name: str) -> tuple[_Receipt | None, dict[str, bool]]:
        """Return the receipt, and for each of the case's files whether it is still as it was written."""
        try:
            receipt = msgspec.json.decode((self._receipts / name).read_bytes(), type=_Receipt)
            written = {f"{name}.json": receipt.content} | receipt.outputs
            # A receipt may name no file outside its own case.
            paths = {file: self.path / Path(file).name for file in written if file.startswith(name)}
            return receipt, {
                file: _content(path.read_bytes() if path.exists() else None) == written[file]
                for file, path in paths.items()
            }
        except (OSError, msgspec.DecodeError):
            return None, {}

    def finished(self, values: Values) -> _Receipt | None:
        """Return a case's receipt if its files are up to date, and otherwise None."""
        case = self.case(values)
        receipt, intact = self._receipt(case.name)
        return receipt if receipt and receipt.inputs == self._inputs(case) and all(intact.values()) else None

    def store(self, case: Case, outcome: Outcome) -> None:
        files = outcome.outputs | ({} if outcome.design is None else {f"{case.name}.json": outcome.design})
        for file, is_intact in self._receipt(case.name)[1].items():
            if is_intact and file not in files and not self._keeps_all:  # our own, unedited, and now out of date
                (self.path / Path(file).name).unlink(missing_ok=True)
        for file, data in files.items():
            write_atomically(self.path / Path(file).name, data, self._receipts)
        outputs = {file: _content(data) for file, data in sorted(outcome.outputs.items())}
        receipt = _Receipt(self._inputs(case), _content(outcome.design), outcome.row, outputs)
        # The receipt comes last: without it the case is simply run again.
        if outcome.is_fault:
            (self._receipts / case.name).unlink(missing_ok=True)
        else:
            write_atomically(self._receipts / case.name, msgspec.json.encode(receipt))

    def rows(self, crashed: dict[str, Row]) -> Iterator[tuple[Values, Row, list[str]]]:
        """Yield each case's values, its row, and the names of its further files."""
        for values in self.grid:
            if row := crashed.get(self.name(values)):
                yield values, row, []
            elif receipt := self.finished(values):
                yield values, receipt.row, list(receipt.outputs)
            else:
                yield values, Row(status="pending"), []

    def write_summary(self, crashed: dict[str, Row]) -> Tally:
        """Write summary.csv, and return the count of its cases."""
        tally = Tally(worst=worst_cases(case[:2] for case in self.rows(crashed)) if self._of_waves else {})

        def figures(row: Row, names: tuple[str, ...]) -> list[str]:
            return ["" if (cell := getattr(row, name)) is None else as_text(cell) for name in names]

        def lines() -> Iterator[bytes]:
            more = [*self._of_waves, *self._campaign, *["outputs"] * self._has_outputs]
            # The drive's columns come last, so that each column of an earlier release keeps its place.
            of_drive = _drive_headers(self.grid.remark_headers) if self._of_waves else []
            yield _line([*self.grid.keys, *_FIGURES, "file", *more, *self.grid.remark_headers, "warnings", *of_drive])
            for case, ((values, row, outputs), remarks) in enumerate(zip(self.rows(crashed), self.grid.remarks())):
                tally.statuses[row.status] += 1
                tally.warned += row.status == "ok" and bool(row.warnings)
                file = "" if row.status in ("error", "pending") else f"{self.name(values)}.json"
                cells = [as_text(values[key]) if key in values else "" for key in self.grid.keys]
                of_test = _rounded(row.campaign, self._campaign)
                more = [*figures(row, self._of_waves), *of_test, *[" ".join(outputs)] * self._has_outputs]
                last = figures(row, ("warnings",))
                last += _drive_cells(row, case, tally.worst) if self._of_waves else []
                yield _line([*cells, *figures(row, _FIGURES), file, *more, *remarks, *last])

        write_atomically(self.path / SUMMARY, lines(), self._receipts)
        return tally


def _rounded(figures: Figures | None, names: list[str]) -> list[str]:
    return ["" if figure is None else f"{figure:.5g}" for figure in map((figures or {}).get, names)]


def _drive_headers(remark_headers: list[str]) -> list[str]:
    taken = [header.lower() for header in remark_headers]
    return [GENERATED + name if name in taken else name for name in (*_OF_DRIVE, "past_theory", "worst")]


def _drive_cells(row: Row, case: int, worst: dict[str, WorstCase]) -> list[str]:
    """Return the cells under `_drive_headers` for the case of this number."""
    past_theory = "" if row.past_theory is None else as_text(row.past_theory)
    greatest = [name for name in HEADLINE if name in worst and worst[name].case == case]
    return [*_rounded(row.sizing, _OF_DRIVE), past_theory, " ".join(greatest)]


def _line(cells: list[str]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(map(_inert, cells))
    return text.getvalue().encode()
