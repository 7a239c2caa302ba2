"""Read the cases of a sweep from a table: a header of keys, and a row of values for each."""

import math
import re
from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any

import numpy as np

from synth.errors import InputError, suggestion
from synth.files.explain import all_keys, check_key, takes_text
from synth.files.tables.containers import kind_of, workbook_text
from synth.files.tables.dialect import COMMENT, Dialect
from synth.files.tables.header_rows import is_unit
from synth.files.tables.headers import bare_name, unit_text, with_unit
from synth.files.tables.roles import columns_of, matching, parse_roles
from synth.files.tables.table import Table
from synth.files.text import Readable, Roles, printable, read
from synth.model.overrides import parse_value
from synth.units import drive_unit

REMARK = "#"  # before the header of a column that is no key
_TOTAL = re.compile(r"((grand |sub-?)?total[se]?|totaal|sum|summe|gesamt|average|mean)(:|$|(?= ))", re.IGNORECASE)
_SHORT = 5  # letters; options this short are not checked for misspelling, as remarks such as "Date" resemble them


def key_named(name: str, options: Mapping[str, str]) -> str:
    """Return the design's key of this name, or else the key of a stage's option; `options` has those by name."""
    if name in options and name not in all_keys():
        return options[name]
    if _is_like(name, [option for option in options if len(option) > _SHORT]) and not _is_like(name, all_keys()):
        raise InputError(f'unknown key or option "{printable(name)}"; {suggestion(name, options)}')
    check_key(name)
    return name


def _is_like(word: str, names: Iterable[str]) -> bool:
    import difflib

    return bool(difflib.get_close_matches(word, list(names), cutoff=0.8))


def _is_remark_column(cell: str, options: Mapping[str, str]) -> bool:
    """Return whether a header is clearly no key. One that may be a key's misspelling or its short form is not."""
    ends = {part for key in all_keys() for part in (key, key.rpartition(".")[2])}
    said = {cell.lower(), *re.split(r"[\W_]+", cell.lower())} - {"to", "from", "type", "name", "notes"}
    ends -= {"load", "back"}  # these were remarks in tables that an earlier release read
    ends |= {name for name in options if len(name) > _SHORT}
    is_like_a_key = any(_is_like(word, ends) for word in said)
    return bool(re.match(r"[^\W\d]", cell)) and not re.search(r"[.\[]", cell) and not is_like_a_key


def _keys(cells: list[str], options: Mapping[str, str], with_remarks: bool = False) -> list[str] | InputError:
    """Return the keys, and perhaps the headers of remarks beside them; or the error, for a line that is no header."""
    keys = []
    has_key = any("." in cell or cell.lower() in options for cell in cells)
    for cell in cells:
        try:
            keys.append(key_named(cell if cell.startswith("notes.") else cell.lower(), options))
        except InputError as error:
            if not (with_remarks and has_key and _is_remark_column(cell, options)):
                return error
            keys.append(REMARK + cell)
    return keys


def _number(cell: str, separator: str, place: str) -> float | None:
    point, comma = (Dialect(separator, mark).number(cell) for mark in ".,")
    # 1.000 is a thousand where commas are decimal marks, which a semicolon between the cells suggests.
    if not (math.isnan(point) or math.isnan(comma)) and point != comma and ("," in cell or separator == ";"):
        raise InputError(
            f'{place}: "{cell}" could be a decimal or thousands; write it with no separator, or with other decimals'
        )
    number = comma if math.isnan(point) else point
    return None if math.isnan(number) else int(number) if cell.lstrip("+-").isdigit() else number


def _value(key: str, cell: str, separator: str, place: str, comma_decimals: bool | None) -> Any:
    """Return a cell as the type of its key. One that does not fit stays text, and makes its case an error."""
    if takes_text(key) or key.startswith(REMARK):
        return cell
    parts = re.fullmatch(r"([-+]?[\d.,]+)\s*([^\d\s.,]+)", cell)
    if re.fullmatch(r"[\d.]+\.[a-z]{3,4}", cell, re.IGNORECASE):
        return cell  # a file, such as 001.csv
    number, unit = parts.groups() if parts else (cell, "")
    if comma_decimals and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", number):
        separator = ";"
    elif comma_decimals is False and "," not in number:
        separator = ","
    parsed = _number(number, separator, place)
    return parse_value(cell) if parsed is None else f"{parsed!r}{unit}" if unit else parsed


def _renamed(cells: list[str], roles: dict[str, str]) -> list[str]:
    """Return a line's cells with the keys that --columns gives for them; unchanged unless each key finds one."""
    row = Table("", cells, np.zeros((1, len(cells))))
    by_key = {key: matching(columns_of(row), text) for key, text in roles.items()}
    if any(len(matches) != 1 for matches in by_key.values()):
        return cells
    named = {
        matches.index: with_unit(key, text) if (text := unit_text(matches.header)) else key
        for key, (matches,) in by_key.items()
    }
    return [named.get(index, cell) for index, cell in enumerate(cells)]


def _header(
    lines: list[tuple[int, str]], name: str, roles: dict[str, str], options: Mapping[str, str]
) -> tuple[int, Dialect, int, list[str], list[str]]:
    """Return the header's place among the lines, its dialect, the empty columns on its left, its keys and units."""
    nearest_miss = None
    # A line of keys alone comes first, since a title may mention a key.
    for with_remarks, (place, (_, line)) in product((False, True), enumerate(lines[:50])):
        line = COMMENT.sub("", line, count=1) if COMMENT.match(line) else line
        spaced = " " in re.sub(r"\s*[\[(].*?[\])]", "", line).strip()
        dialect = Dialect(next((mark for mark in "\t;,|" if mark in line), " " if spaced else ";"))
        cells = dialect.cells(line)
        margin = next((index for index, cell in enumerate(cells) if cell), 0)
        cells[margin:] = _renamed(cells[margin:], roles)
        named = [(cell, " " in cell or "(" in cell) for cell in cells[margin:]]  # a [ alone may be an index
        keys = _keys(
            [bare_name(cell) if has_unit else cell for cell, has_unit in named],
            options,
            with_remarks and dialect.separator != " ",
        )
        if isinstance(keys, InputError):
            looks_like_header = "did you mean" in str(keys) or any(
                isinstance(_keys([cell], options), list) for cell in cells
            )
            nearest_miss = nearest_miss or (keys if looks_like_header and with_remarks else None)
        elif keys:
            return place, dialect, margin, keys, [(has_unit and unit_text(cell)) or "" for cell, has_unit in named]
    raise InputError(
        f"{name}: {nearest_miss or 'no header of design keys; start with one like tank.depth or jonswap,height'}. "
        "You can also say which column holds a key, as in --columns tank.depth=2"
    )


def _is_remark(line: str, cells: list[str], keys: list[str]) -> bool:
    """Return whether a line under the header is a total, or a comment with fewer cells than a case."""
    key, first = next(((key, cell) for key, cell in zip(keys, cells) if cell), ("", ""))
    # Where text may stand, more words could be a test's name, such as "Total reflection".
    is_total = (_TOTAL.fullmatch if takes_text(key) or key.startswith(REMARK) else _TOTAL.match)(first)
    if line.strip() == "```" or is_total:
        return True
    is_error = re.match(r"\W*#(N/A|[A-Z/0]+[!?])", line)
    return bool(COMMENT.match(line)) and not is_error and len(cells) < max(len(keys), 2 - takes_text(keys[0]))


def _is_units_row(cells: list[str], keys: list[str]) -> bool:
    return all(
        cell in ("", "-") or ((is_unit(cell) or drive_unit(cell)) and cell != "1" and not takes_text(key))
        for key, cell in zip(keys, cells)
    )


def read_cases(
    path: Readable, columns: Roles | None = None, options: Mapping[str, str] | None = None
) -> tuple[list[str], list[dict[str, Any]], list[str]]:
    """Return the keys, each case's values, and warnings. An empty cell leaves its key as the design has it.

    `options` gives the key for each name of a stage's option that may head a column.
    """
    options = options or {}
    source = read(path)
    text, warnings = workbook_text(source) if kind_of(source) == "workbook" else (source.text().encode(), [])
    lines = [(number, line) for number, line in enumerate(text.decode().split("\n"), 1) if line.strip(" \t,;")]
    roles = {key_named(key, options): text for key, text in parse_roles(columns, [*all_keys(), *options]).items()}
    place, dialect, margin, keys, units = _header(lines, source.name, roles, options)
    if missing := [text for key, text in roles.items() if key not in keys]:
        raise InputError(f'--columns has "{printable(missing[0])}", which is not one column of {source.name}')
    if others := [f'"{printable(key.removeprefix(REMARK))}"' for key in keys if key.startswith(REMARK)]:
        warnings.append(f"{source.name}: {', '.join(others)} is no key or option, so it only goes into the summary")
    rows = [(number, line, dialect.cells(line)[margin:]) for number, line in lines[place + 1 :]]
    remarks = [number for number, line, cells in rows if _is_remark(line, cells, keys)]
    rows = [row for row in rows if row[0] not in remarks]
    if rows and _is_units_row(rows[0][2], keys):
        below = [cell.strip("[]()-") for cell in rows.pop(0)[2]] + [""] * len(keys)
        warnings += [
            f'{source.name}: {printable(key)} is read in {printable(unit)}, though its header says "{printable(above)}"'
            for key, above, unit in zip(keys, units, below)
            if above and unit and above.lower() != unit.lower()
        ]
        units = [unit or above for above, unit in zip(units, below)]
    numbers = [
        cell
        for _, _, cells in rows
        for key, cell in zip(keys, cells)
        if not (takes_text(key) or key.startswith(REMARK))
    ]
    marks = {
        match[1] for cell in numbers if (match := re.fullmatch(r"-?(?:0|\d+(?=.(?:\d\d?|\d{4,})$))([.,])\d+", cell))
    }
    comma_decimals, cases = "," in marks if marks else None, []
    for number, line, cells in rows:
        where = f"{source.name}, line {number}"
        if line.count('"') % 2:
            raise InputError(f"{where}: a quote is not closed; keep each case on one line")
        if len(cells) > len(keys):
            raise InputError(f"{where}: {len(cells)} cells under {len(keys)} keys; quote a value that holds a comma")
        values = {
            key: _value(key, cell, dialect.separator, where, comma_decimals) for key, cell in zip(keys, cells) if cell
        }
        for key, unit in zip(keys, units):
            if unit and isinstance(values.get(key), int | float):
                values[key] = f"{values[key]!r}{unit}"
        cases.append(values)
    if not cases:
        raise InputError(f"{source.name} has a header and no cases; add a row for each")
    skipped = (
        f"{source.name}: taken as a comment or a total, and not as a case: line {', '.join(map(str, remarks[:9]))}"
    )
    return keys, cases, warnings + ([skipped] if remarks else [])
