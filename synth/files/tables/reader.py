"""Read any table, as a binary container, as a program's layout, or else with the general reader."""

import os

from synth.errors import InputError
from synth.files import arrays
from synth.files.tables.containers import kind_of, read_container
from synth.files.tables.layouts import LAYOUTS
from synth.files.tables.table import Table, parse_table
from synth.files.text import Readable, Source, Tabular, read


def _mark(decimal: str | None) -> str | None:
    if decimal not in (None, "point", "comma"):
        raise InputError(f'--decimal is "{decimal}"; give point or comma')
    return {"point": ".", "comma": ",", None: None}[decimal]


def opened(path: Readable) -> tuple[Source, str | None]:
    """Return a file, and the part of it that is asked for as FILE#NAME."""
    if isinstance(path, str) and "#" in path and not os.path.exists(path):
        file, _, part = path.rpartition("#")
        return read(file), part
    return read(path), None


def read_table(path: Tabular, decimal: str | None = None) -> Table:
    """Read a table. `decimal` is "point" or "comma", where a file leaves that open; FILE#NAME picks a sheet."""
    if isinstance(path, str | os.PathLike | Source):
        return table_in(*opened(path), decimal)
    return Table(arrays.NAME, *arrays.as_columns(path))


def table_in(source: Source, part: str | None, decimal: str | None) -> Table:
    mark = _mark(decimal)
    if kind_of(source):
        return read_container(source, part, mark)
    if part is not None:
        raise InputError(f'{source.name} is text, so it has no sheet or group "{part}"')
    text = source.utf8()
    if not text or text.isspace():
        raise InputError(f"{source.name} is empty: no table to read")
    for name, layout in LAYOUTS.items():
        if table := layout(source.name, text, mark):
            table.layout = name
            return table
    return parse_table(source.name, text, mark)
