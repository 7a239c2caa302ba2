"""Find the header and the numbers in a text table. No row is dropped without a word."""

import io
import re
import warnings
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

import numpy as np

from synth.errors import InputError
from synth.files.tables.dialect import COMMENT, Dialect, sniff
from synth.files.text import Readable, printable, read
from synth.numerics import Array

MOST_COLUMNS = 256
_MOST_PREAMBLE = 2000
UNIT = re.compile(
    r"[\[(].*[\])]|[kmM]?hz|rad/s(ec)?|m?s(ec)?|db|deg(rees?)?|°|rad(ians?)?|[mc]?m|ft|in|v|-|1|ohms?|", re.I
)
_PROSE = re.compile(r":|\s(=|the|of|in|by|is|at|and|for|from|with)\s", re.I)
_GAP = re.compile(r"nan|n/?a|#.*|null|none|-*|[-+]?inf", re.I)


@dataclass
class Table:
    name: str
    headers: list[str]  # empty strings if the file has none
    values: Array
    dialect: Dialect
    text: bytes
    first_line: int
    skipped: list[int] = field(default_factory=list)  # lines of text among or after the rows

    @cached_property
    def numeric(self) -> list[int]:
        """The columns that hold numbers."""
        return np.flatnonzero(np.isfinite(self.values).any(axis=0)).tolist()

    def label(self, index: int) -> str:
        return f'"{printable(self.headers[index])}"' if self.headers[index] else f"column {index + 1}"

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        for number, line in islice(enumerate(io.BytesIO(self.text), 1), self.first_line - 1, None):
            cells = self.dialect.cells(text := line.decode().rstrip("\n"))
            if cells and not _is_comment(text) and number not in self.skipped:
                yield number, cells

    def fault(self, row: int, index: int, complaint: str) -> InputError:
        number, cells = next(islice(self._rows(), row, None))
        cell = printable(cells[index][:40]) if index < len(cells) else ""
        return InputError(f'{self.name}, line {number}: {self.label(index)} is "{cell}", {complaint}')

    def column(self, index: int) -> Array:
        values = self.values[:, index]
        if not (good := np.abs(values) < 1e150).all():
            raise self.fault(int(good.argmin()), index, "not a usable number; mend or remove that row")
        return values

    @property
    def summary(self) -> str:
        return f"{len(self.values)} rows from line {self.first_line}, separated by {self.dialect}"

    @property
    def warnings(self) -> list[str]:
        lines = ", ".join(map(str, self.skipped[:5])) + (", ..." if len(self.skipped) > 5 else "")
        return [f"{self.name}: skipped text that is not data, on line {lines}"] if self.skipped else []


def _is_comment(line: str) -> bool:
    return bool(COMMENT.match(line)) and not re.match(r"#[A-Z/0]+[!?]|#N/A", line)  # but a spreadsheet's error is data


def _without_ltspice_pairs(text: bytes) -> bytes:
    """LTspice writes each trace as one cell, (dB,degrees) or real,imaginary, against Hz."""
    polar = re.compile(rb"\(\s*([-+\d.eE]+)\s*dB\s*,\s*([-+\d.eE]+)\s*(?:[^\d\s()]{1,4})\s*\)")
    head = text[:100_000]
    if polar.search(head):
        body = polar.sub(rb"\1\t\2", text)
        return re.sub(rb"(?im)^ *freq\.?\t.*$", lambda found: _ltspice_header(found[0], True), body, count=1)
    if re.match(rb"Freq\.\t.*\n(?s:.{0,1000}?)\t[-+\d.eE]+\.[-+\deE]+,[-+\d.eE]+", head):
        header, _, body = text.partition(b"\n")
        return _ltspice_header(header, False) + b"\n" + body.replace(b",", b"\t")
    return text


def _ltspice_header(header: bytes, polar: bool) -> bytes:
    parts = (b" magnitude (dB)", b" phase (deg)") if polar else (b" real", b" imag")
    return b"\t".join([b"Freq. (Hz)", *(trace + part for trace in header.split(b"\t")[1:] if trace for part in parts)])


def _header_cells(line: str, dialect: Dialect, count: int) -> list[str] | None:
    line = COMMENT.sub(lambda found: '"' * found[0].count('"'), line, count=1) if COMMENT.match(line) else line
    ways = [dialect.cells(line)]
    if dialect.separator == " " or dialect.separator not in line:
        # Names may hold spaces themselves, or have their units set apart.
        ways = [
            re.split(r"\t+|\s{2,}", line.strip()),
            re.split(r"\s+(?![\[(])", line.strip()),
            *ways,
            Dialect(",").cells(line),
        ]
    return next((cells for cells in ways if len(cells) == count), None)


def _headers(above: list[str], dialect: Dialect, count: int) -> list[str]:
    """From the last lines above the data: a row of names, perhaps with a row of units under it."""
    lines = [line for line in above if re.search(r"[^\s,;|\-=_#%\"]", line)][-4:]
    units = [""] * count
    passed_a_remark = False
    for line in reversed(lines):
        # A comment is a header only if it comes last, and does not read like a sentence.
        is_remark = COMMENT.match(line) and (
            passed_a_remark or (_PROSE.search(line) and not re.search(r"[,;\t]|\s\s", line))
        )
        cells = None if is_remark else _header_cells(line, dialect, count)
        padded = ((cells or dialect.cells(COMMENT.sub("", line, count=1))) + [""] * count)[:count]
        if not any(units) and all(UNIT.fullmatch(cell) for cell in padded):
            units = [cell.strip("[]()") for cell in padded]
        elif cells:
            return [f"{name} ({unit})" if unit else name for name, unit in zip(cells, units)]
        elif COMMENT.match(line):
            passed_a_remark = True
        else:
            break
    return [f"({unit})" if unit else "" for unit in units]


def _first_row(lines: list[str], dialect: Dialect, usual: tuple[bool, ...]) -> int:
    def is_data(line: str, above: str) -> bool:
        """Also a row with a bad or missing cell, so that it is reported and not taken for a header."""
        cells, pattern = dialect.cells(line), dialect.pattern(line)
        if len(cells) != len(usual) or not any(pattern):
            return len(cells) > 1 and all(pattern)
        has_header = len(dialect.cells(above)) == len(usual) and not any(dialect.pattern(above))
        damaged = all(number or _GAP.fullmatch(cell) or re.search(r"\d", cell) for cell, number in zip(cells, pattern))
        return pattern[usual.index(True)] or has_header or damaged

    rows = [index for index, line in enumerate(lines) if dialect.cells(line) and not _is_comment(line)]
    exact = [place for place, index in enumerate(rows) if dialect.pattern(lines[index]) == usual]
    if not exact:
        raise InputError(f"no rows of numbers in the first {_MOST_PREAMBLE} lines; shorten the preamble")
    place = exact[0]
    while place and is_data(lines[rows[place - 1]], lines[rows[place - 2]] if place > 1 else ""):
        place -= 1
    return rows[place]


def _read_quickly(table: Table, count: int) -> Array | None:
    """Numpy's parser, for the clean body of a long record."""
    text, dialect = table.text, table.dialect
    stream = io.BytesIO(text)
    start = sum(map(len, islice(stream, table.first_line - 1)))
    if text.find(b"#", start) >= 0 or (dialect.decimal == "," and text.find(b".", start) >= 0):
        return None
    if dialect.decimal == "," or text.find(f"{dialect.separator}\n".encode(), start, start + 10_000) >= 0:
        body = text[start:].replace(f"{dialect.separator}\n".encode(), b"\n")
        stream = io.BytesIO(body.replace(b",", b".") if dialect.decimal == "," != dialect.separator else body)
    try:
        with warnings.catch_warnings(action="ignore"):
            separator = None if dialect.separator == " " else dialect.separator
            values = np.loadtxt(stream, delimiter=separator, comments=None, quotechar='"', ndmin=2, encoding="utf-8")
    except ValueError:
        return None
    return values if values.shape[1] == count else None


def _read_carefully(table: Table, count: int, above: list[str]) -> Array:
    values, text_lines, repeats = array("d"), [], [table.dialect.cells(line) for line in above[-4:]]
    last_row = 0
    for number, cells in table._rows():
        numbers = [table.dialect.number(cell) for cell in cells]
        if all(each != each for each in numbers) and not all(map(_GAP.fullmatch, cells)):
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


def read_table(path: Readable, decimal: str | None = None) -> Table:
    """`decimal` is "point" or "comma", for a file that does not show which it uses."""
    if decimal not in (None, "point", "comma"):
        raise InputError(f'--decimal is "{decimal}"; give point or comma')
    source = read(path)
    name, text = source.name, _without_ltspice_pairs(source.utf8())
    if not text or text.isspace():
        raise InputError(f"{name} is empty: no table to read")
    lines = [
        line[:20_000].decode(errors="ignore").rstrip("\n") for line in islice(io.BytesIO(text), _MOST_PREAMBLE + 100)
    ]
    sample = lines[-100:] + lines[: -100 : max(1, len(lines) // 50)]
    dialect, usual = sniff(name, sample, {"point": ".", "comma": ",", None: None}[decimal])
    if len(usual) > MOST_COLUMNS:
        raise InputError(f"{name} has {len(usual)} columns; the limit is {MOST_COLUMNS}, with one sample a row")
    first = _first_row(lines, dialect, usual)
    count, headers = len(usual), _headers(lines[:first], dialect, len(usual))
    if (
        first
        and not any(headers)
        and dialect.separator != " "
        and len(names := dialect.cells(lines[first - 1])) > count
    ):
        count, headers = len(names), names  # last columns that are mostly empty, such as remarks
    table = Table(name, headers, np.zeros((0, count)), dialect, text, first + 1)
    quick = _read_quickly(table, count)
    table.values = _read_carefully(table, count, lines[:first]) if quick is None else quick
    return table
