"""Work out how a table separates its cells and writes its numbers."""

import csv
import math
import re
from collections import Counter
from dataclasses import dataclass

from synth.errors import InputError

COMMENT = re.compile(r'\s*"?(?:[#%!*]+|//)')
_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_TYPESET = {0x2212: ord("-")} | {code + 0xFEE0: code for code in range(0x21, 0x7F)}  # the minus sign; full-width forms
_GROUPING = {".": r",'’ \u00a0\u202f", ",": r".'’ \u00a0\u202f"}
_PLAIN = {mark: re.compile(rf"[-+]?(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eEdD][-+]?\d+)?") for mark in ".,"}
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{_GROUPING[mark]}]\d{{3}})+(?:[{mark}]\d+)?") for mark in ".,"}


@dataclass(frozen=True)
class Dialect:
    separator: str
    decimal: str = "."

    def __str__(self) -> str:
        return _SEPARATORS[self.separator] + (" and decimal commas" if self.decimal == "," else "")

    def cells(self, line: str) -> list[str]:
        """Return a line's cells, trimmed, and without the empty ones that pad a spreadsheet's rows."""
        line = line if line.isascii() else line.translate(_TYPESET)
        if '"' in line and len(line) < 100_000:
            parts = next(csv.reader([line.strip(" ")], delimiter=self.separator, skipinitialspace=True))
        else:
            parts = line.split(None if self.separator == " " else self.separator)
        cells = [part.strip() for part in parts]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def number(self, cell: str) -> float:
        """Return a cell's number, or NaN for anything that is not a number in this dialect."""
        if not _PLAIN[self.decimal].fullmatch(cell):
            if self.separator != " " and _GROUPED[self.decimal].fullmatch(cell):
                cell = re.sub(f"[{_GROUPING[self.decimal]}]", "", cell)
            else:
                return math.nan
        return float(cell.replace(",", ".").lower().replace("d", "e"))

    def pattern(self, line: str) -> tuple[bool, ...]:
        return tuple(not math.isnan(self.number(cell)) for cell in self.cells(line))


def sniff(name: str, lines: list[str], decimal: str | None) -> tuple[Dialect, tuple[bool, ...]]:
    """Return the dialect under which most of a sample reads as numbers, and which cells of a usual row are numbers."""
    lines = [line for line in lines if line.strip() and not COMMENT.match(line)]
    scores: dict[Dialect, tuple[bool, float, int, tuple[bool, ...]]] = {}
    for dialect in (Dialect(separator, mark) for separator in _SEPARATORS for mark in decimal or ".,"):
        patterns = Counter(pattern for line in lines if any(pattern := dialect.pattern(line)))
        for pattern, count in patterns.most_common(1):
            cells = dialect.cells(next(line for line in lines if dialect.pattern(line) == pattern))
            if all(number or not cell for number, cell in zip(pattern, cells)):
                scores[dialect] = (count >= len(lines) / 3, count * sum(pattern), count, pattern)
            else:  # a column of text is possible, but more often the sign of a wrong separator
                scores[dialect] = (False, count * sum(pattern) ** 2 / len(pattern), count, pattern)
    if not scores:
        raise InputError(f"{name} has no rows of numbers; give a text table, one sample a row")
    best = max(scores, key=lambda dialect: scores[dialect][:3])
    rival = Dialect(best.separator, "," if best.decimal == "." else ".")
    if scores.get(rival) == scores[best]:
        # 1,250 is a thousand and more to some and just over one to others; 1.250 is taken as it is usually meant.
        for cell in (cell for line in lines for cell in best.cells(line)):
            if "," in cell and best.number(cell) > 0 and best.number(cell) != rival.number(cell) > 0:
                raise InputError(
                    f'{name} has "{cell}", which could be a decimal or thousands; say which with --decimal'
                )
    return best, scores[best][3]
