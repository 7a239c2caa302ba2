"""Find the header and the numbers in a text table. No row is dropped without a word."""

import io
import re
import warnings
from array import array
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import numpy as np

from synth.errors import InputError
from synth.files.tables.dialect import COMMENT, Dialect, sniff
from synth.files.tables.header_rows import find_headers
from synth.files.tables.preamble import Metadata, read_preamble
from synth.files.tables.stamps import MARK, without_stamps
from synth.files.text import printable
from synth.numerics import Array

MAX_COLUMNS = 256
MAX_ROW_COLUMNS = 5000  # four for each paddle of the longest row, and its gauges
_MAX_PREAMBLE = 2000
_MAX_BLANK_START = 20  # rows
_GAP = re.compile(r"nan|n/?a|#.*|null|none|-*|[-+]?inf", re.I)


@dataclass
class Table:
    name: str
    headers: list[str]  # empty strings if the file has none
    values: Array
    dialect: Dialect = Dialect(",")
    text: bytes = b""  # empty if the rows did not come from lines of text
    first_line: int = 1
    stated: Metadata = field(default_factory=Metadata)
    stamped: int | None = None  # the column that holds dates or clock times, as seconds
    clock: int | None = None  # the column of time, if the user named it
    layout: str = ""  # the program or format whose layout it has
    notes: list[str] = field(default_factory=list)
    skipped: list[int] = field(default_factory=list)  # lines of text among or after the rows

    @cached_property
    def numeric(self) -> list[int]:
        """Return the columns that hold numbers."""
        return np.flatnonzero(np.isfinite(self.values).any(axis=0)).tolist()

    def label(self, index: int) -> str:
        return f'"{printable(self.headers[index])}"' if self.headers[index] else f"column {index + 1}"

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        for number, line in islice(enumerate(io.BytesIO(self.text), 1), self.first_line - 1, None):
            cells = self.dialect.cells(text := line.decode().rstrip("\n"))
            if cells and not _is_comment(text) and number not in self.skipped:
                yield number, cells

    def texts(self, index: int) -> list[str]:
        return [cells[index] if index < len(cells) else "" for _, cells in self._rows()]

    def place(self, row: int) -> str:
        return f"line {next(islice(self._rows(), row, None))[0]}" if self.text else f"row {row + 1}"

    def fault(self, row: int, index: int, complaint: str) -> InputError:
        if not self.text:
            return InputError(
                f"{self.name}, row {row + 1}: {self.label(index)} is {self.values[row, index]:g}, {complaint}"
            )
        number, cells = next(islice(self._rows(), row, None))
        cell = printable(cells[index][:40]) if index < len(cells) else ""
        complaint = self.dialect.why_no_number(cell) or complaint
        return InputError(f'{self.name}, line {number}: {self.label(index)} is "{cell}", {complaint}')

    @cached_property
    def spoiled(self) -> list[str]:
        """Return a notice of each column that is left out as text, although it holds numbers in another form."""
        cells = next(self._rows(), (0, []))[1]
        columns = [index for index, cell in enumerate(cells) if self.dialect.why_no_number(cell)]
        return [
            f"{self.fault(0, index, '')}, or that column is left out" for index in columns if index not in self.numeric
        ]

    def column(self, index: int, rows: int | None = None, checked_from: int = 0) -> Array:
        values = self.values[:rows, index]
        if not (good := np.abs(values[checked_from:]) < 1e150).all():
            raise self.fault(checked_from + int(good.argmin()), index, "not a usable number; mend or remove that row")
        return values

    def blank_start(self, columns: Collection[int]) -> int:
        """Return how many of the first rows have an empty cell in these columns, as while a logger starts."""
        for row, (_, cells) in enumerate(islice(self._rows(), _MAX_BLANK_START + 1)):
            if all(index < len(cells) and cells[index] for index in columns):
                return row
        return 0

    def require_no_unit_in_title(self, assumed: str, remedy: str) -> None:
        """Refuse to assume a unit for a bare column, where a line above the rows speaks of another."""
        if (title := self.stated.other_unit(assumed)) is not None:
            raise InputError(f'{self.name} says "{title}" above its rows, but its header names no unit; {remedy}')

    @property
    def summary(self) -> str:
        where = f" from line {self.first_line}, separated by {self.dialect}" if self.text else ""
        return f"{len(self.values)} rows{where}" + (f" ({self.layout})" if self.layout else "")

    @property
    def warnings(self) -> list[str]:
        lines = ", ".join(map(str, self.skipped[:5])) + (", ..." if len(self.skipped) > 5 else "")
        return (
            self.notes
            + self.spoiled
            + ([f"{self.name}: skipped text that is not data, on line {lines}"] if self.skipped else [])
        )


@contextmanager
def naming_spoiled(*tables: Table) -> Iterator[None]:
    """Put a column that was left out before any other complaint, which it has probably caused."""
    try:
        yield
    except InputError as error:
        if spoiled := [text for table in tables for text in table.spoiled]:
            raise InputError(f"{spoiled[0]}. Without it, {error}") from None
        raise


def _is_comment(line: str) -> bool:
    return bool(COMMENT.match(line)) and not re.match(r"#[A-Z/0]+[!?]|#N/A", line)  # but a spreadsheet's error is data


def _first_row(lines: list[str], dialect: Dialect, usual: tuple[bool, ...]) -> int:
    def is_data(line: str, above: str) -> bool:
        """Return whether a line is a row, even with a bad or missing cell, so that it is not taken for a header."""
        cells, pattern = dialect.cells(line), dialect.pattern(line)
        if len(cells) != len(usual) or not any(pattern):
            has_every_separator = dialect.separator != " " and line.count(dialect.separator) >= len(usual) - 1 > 0
            if has_every_separator:  # a row whose last cells are empty
                return any(pattern) and all(number or not cell for cell, number in zip(cells, pattern))
            return len(cells) > 1 and all(pattern)
        has_header = len(dialect.cells(above)) == len(usual) and not any(dialect.pattern(above))
        damaged = all(number or _GAP.fullmatch(cell) or re.search(r"\d", cell) for cell, number in zip(cells, pattern))
        return pattern[usual.index(True)] or has_header or damaged

    rows = [index for index, line in enumerate(lines) if dialect.cells(line) and not _is_comment(line)]
    exact = [place for place, index in enumerate(rows) if dialect.pattern(lines[index]) == usual]
    if not exact:
        raise InputError(f"no rows of numbers in the first {_MAX_PREAMBLE} lines; shorten the preamble")
    place = exact[0]
    while place and is_data(lines[rows[place - 1]], lines[rows[place - 2]] if place > 1 else ""):
        place -= 1
    return rows[place]


def _read_quickly(table: Table, count: int, usual: tuple[bool, ...]) -> Array | None:
    """Return the values by NumPy's parser, which suits the clean body of a long record; None if it cannot read them."""
    text, dialect = table.text, table.dialect
    start = sum(map(len, islice(io.BytesIO(text), table.first_line - 1)))
    if text.find(b"#", start) >= 0 or (dialect.decimal == "," and text.find(b".", start) >= 0):
        return None
    body, at = text, start
    if dialect.decimal == "," or text.find(f"{dialect.separator}\n".encode(), start, start + 10_000) >= 0:
        body, at = text[start:].replace(f"{dialect.separator}\n".encode(), b"\n"), 0
        body = body.replace(b",", b".") if dialect.decimal == "," != dialect.separator else body
    stream = io.BytesIO(body)
    stream.seek(at)
    separator = None if dialect.separator == " " else dialect.separator
    used = [index for index, number in enumerate(usual) if number] if separator and not all(usual) else None
    try:
        with warnings.catch_warnings(action="ignore"):
            values = np.loadtxt(
                stream, delimiter=separator, comments=None, quotechar='"', ndmin=2, encoding="utf-8", usecols=used
            )
    except ValueError:
        return None
    if len(usual) > count or values.shape[1] != len(used or usual):
        return None
    if not (separator and used):
        return (
            np.pad(values, [(0, 0), (0, count - len(usual))], constant_values=np.nan) if len(usual) < count else values
        )
    # Columns of text, or empty ones, were passed over: every row must still have the usual cells.
    if body.count(separator.encode(), at) != len(values) * (len(usual) - 1):
        return None
    whole = np.full((len(values), count), np.nan)
    whole[:, used] = values
    return whole


def _read_carefully(table: Table, count: int, above: list[str]) -> Array:
    values, text_lines, repeats = array("d"), [], [table.dialect.cells(line) for line in above[-4:]]
    last_row = 0
    for number, cells in table._rows():
        numbers = [table.dialect.number(cell) for cell in cells]
        if all(number != number for number in numbers) and not all(map(_GAP.fullmatch, cells)):
            text_lines.append((number, cells))
            continue
        if len(cells) > count:
            raise InputError(
                f"{table.name}, line {number}: {len(cells)} cells where the other rows have {count}; mend that row"
            )
        values.extend(numbers + [np.nan] * (count - len(numbers)))
        last_row = number
    for number, cells in text_lines:
        if number < last_row and cells not in repeats:
            raise InputError(
                f'{table.name}, line {number}: "{printable(" ".join(cells))[:40]}" stands among the rows; '
                "remove it, or start it with # to make it a comment"
            )
    table.skipped = [number for number, _ in text_lines]
    return np.frombuffer(values).reshape(-1, count)


def head_lines(text: bytes, count: int = _MAX_PREAMBLE + 100) -> list[str]:
    longest = 40 * MAX_ROW_COLUMNS  # bytes, with room for a name and a unit in each of the widest table's headers
    return [line[:longest].decode(errors="ignore").rstrip("\n") for line in islice(io.BytesIO(text), count)]


def blanked(text: bytes, lines: Collection[int]) -> bytes:
    """Return the text with some of its first lines emptied, so that the others keep their numbers."""
    if not lines:
        return text
    *head, rest = text.split(b"\n", max(lines) + 1) + ([b""] if text.count(b"\n") <= max(lines) else [])
    return b"\n".join([*(b"" if index in lines else line for index, line in enumerate(head)), rest])


def _leading_text(lines: list[str]) -> int:
    """Return how many lines come before the first run of rows that are mostly numbers."""
    numeric = [not COMMENT.match(line) and bool(re.match(r'[\s",;|]*[-+.]?\d', line)) for line in lines]
    return next((index for index in range(len(lines)) if all(numeric[index : index + 4])), 0)


def parse_table(name: str, text: bytes, decimal: str | None = None, headers: list[str] | None = None) -> Table:
    """Read a text table. `decimal` is the mark itself, and `headers` are for a layout that knows its own."""
    text, stamps = without_stamps(text, name)
    lines = head_lines(text)
    stated, places = read_preamble(lines[: _leading_text(lines)], name)
    lines = head_lines(text := blanked(text, places)) if places else lines
    sample = lines[-100:] + lines[: -100 : max(1, len(lines) // 50)]
    dialect, usual = sniff(name, sample, decimal)
    # A wide table with few rows has been written across.
    if len(usual) > (most := MAX_ROW_COLUMNS if len(lines) > MAX_COLUMNS else MAX_COLUMNS):
        raise InputError(f"{name} has {len(usual)} columns; the limit is {most}, with one sample a row")
    first = _first_row(lines, dialect, usual)
    headers = headers or find_headers(lines[:first], dialect, len(usual))
    if not any(headers) and not usual[0] and dialect.separator == "\t":  # rows may be indented, and their header not
        headers = ["", *find_headers(lines[:first], dialect, len(usual) - 1)]
    above = dialect.cells(lines[first - 1]) if first and dialect.separator != " " else []
    if not any(headers) and len(above) > len(usual):
        headers = above  # last columns that are mostly empty, such as remarks
    count = max(len(headers), len(usual))
    table = Table(name, headers + [""] * (count - len(headers)), np.zeros((0, count)), dialect, text, first + 1, stated)
    # Only a column with no number at all is passed over as text; a bad cell among numbers must be found and named.
    mixed = any(
        number > is_usual
        for line in lines[first : first + 100]
        for number, is_usual in zip(dialect.pattern(line), usual)
    )
    quick = None if mixed else _read_quickly(table, count, usual)
    table.values = _read_carefully(table, count, lines[:first]) if quick is None else quick
    if stamps is not None:
        _restore_stamps(table, stamps)
    return table


def _restore_stamps(table: Table, stamps: Array) -> None:
    marked = table.values == float(MARK)
    index = int(marked.sum(axis=0).argmax())
    if not marked[:, index].all():
        raise table.fault(int(marked[:, index].argmin()), index, "not a date or time like those of the other rows")
    if len(stamps) != len(marked):
        raise InputError(f"{table.name} has dates or times outside its rows; start those lines with #")
    table.values = table.values if table.values.flags.writeable else table.values.copy()
    table.values[:, index], table.stamped = stamps, index
