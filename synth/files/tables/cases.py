"""The cases of a sweep from a table: a header of keys, and a row of values for each."""

import math
from typing import Any

from synth.errors import InputError
from synth.files.explain import check_key
from synth.files.overrides import parse_value
from synth.files.tables.dialect import COMMENT, Dialect
from synth.files.tables.table import UNIT
from synth.files.text import Readable, read


def _keys(cells: list[str]) -> list[str] | InputError:
    try:
        for cell in cells:
            check_key(cell.lower())
    except InputError as error:
        return error
    return [cell if cell.startswith("notes.") else cell.lower() for cell in cells]


def _value(cell: str, separator: str, place: str) -> Any:
    point, comma = (Dialect(separator, mark).number(cell) for mark in ".,")
    if "," in cell and not math.isnan(point) and not math.isnan(comma):
        raise InputError(
            f'{place}: "{cell}" could be a decimal or thousands; write it with a point, or with no separator'
        )
    number = comma if math.isnan(point) else point
    if math.isnan(number):
        return parse_value(cell)
    return int(number) if cell.lstrip("+-").isdigit() else number


def read_cases(path: Readable) -> tuple[list[str], list[dict[str, Any]]]:
    """The keys, and each case's values. An empty cell leaves its key as the design has it."""
    source = read(path)
    lines = [
        (n, line)
        for n, line in enumerate(source.text().split("\n"), 1)
        if line.strip(" \t,;") and not COMMENT.match(line)
    ]
    nearest_miss = None
    for place, (_, line) in enumerate(lines[:50]):
        dialect = Dialect(next((each for each in "\t;,|" if each in line), " " if " " in line.strip() else ";"))
        cells = dialect.cells(line)
        margin = next((index for index, cell in enumerate(cells) if cell), 0)  # empty columns on the left
        keys = _keys(cells[margin:])
        if isinstance(keys, InputError):
            looks_like_header = "did you mean" in str(keys) or any(isinstance(_keys([cell]), list) for cell in cells)
            nearest_miss = nearest_miss or (keys if looks_like_header else None)
        elif keys:
            rows = lines[place + 1 :]
            break
    else:
        fault = nearest_miss or "no header of design keys; start with one like tank.depth,actuator.delay"
        raise InputError(f"{source.name}: {fault}")
    cases = []
    for number, line in rows:
        cells, where = dialect.cells(line)[margin:], f"{source.name}, line {number}"
        if line.count('"') % 2:
            raise InputError(f"{where}: a quote is not closed; keep each case on one line")
        if all(UNIT.fullmatch(cell) for cell in cells) and not {"units", "band.unit"} & set(keys) and "1" not in cells:
            raise InputError(f"{where} looks like a row of units; remove it, and give values in the design's own units")
        if len(cells) > len(keys):
            raise InputError(f"{where}: {len(cells)} cells under {len(keys)} keys; quote a value that holds a comma")
        cases.append({key: _value(cell, dialect.separator, where) for key, cell in zip(keys, cells) if cell})
    if not cases:
        raise InputError(f"{source.name} has a header and no cases; add a row for each")
    return keys, cases
