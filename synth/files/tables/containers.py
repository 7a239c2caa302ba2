"""Read binary files that hold tables: workbooks, MATLAB's, NumPy's and NI's. Each library is imported when needed."""

import datetime
import io
import re
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from importlib import import_module
from itertools import dropwhile
from typing import Any

import numpy as np

from synth.errors import InputError, suggestion
from synth.files.arrays import as_columns
from synth.files.tables.table import MAX_COLUMNS, Table, parse_table
from synth.files.text import MAX_BYTES, Source, printable
from synth.numerics import Array

_RATES, _STEPS = ("fs", "rate", "samplerate", "sample_rate", "sampling_rate"), ("dt", "delta_t")
_PLACES = ("x", "pos", "position", "positions", "x_gauges", "xg", "xp")


def optional(module: str, what: str, extra: str = "formats") -> Any:
    """Import a library that only an extra installs."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(f'{what} needs the extra "{extra}"; install it with: pip install ".[{extra}]"') from None


def _part(name: str, parts: Collection[str], wanted: str | None, what: str) -> tuple[str, list[str]]:
    """Return the sheet or group to read, and a notice of any others."""
    if wanted is not None and wanted not in parts:
        raise InputError(f'{name} has no {what} "{wanted}" with numbers; {suggestion(wanted, parts)}')
    if not parts:
        raise InputError(f"{name} has no {what} with rows of numbers")
    chosen = wanted or next(iter(parts))
    others = ", ".join(printable(part) for part in parts if part != chosen)
    notice = f'{name}: read the {what} "{printable(chosen)}" and not {others}; for another, write {name}#NAME'
    return chosen, [notice] if others and not wanted else []


def _cell(value: Any) -> str:
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat(timespec="microseconds")
    if isinstance(value, datetime.date):  # midnight, in a column of stamps
        return f"{value.isoformat()}T00:00:00.0"
    if isinstance(value, datetime.timedelta):
        return repr(value.total_seconds())
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return re.sub(r'[\t\n\r"]', " ", str(value))


def _require_small_archive(source: Source) -> None:
    if sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(source.data)).infolist()) > MAX_BYTES:
        raise InputError(f"{source.name} unpacks to more than the limit of {MAX_BYTES >> 20} MB; split it")


def _numpy(source: Source, part: str | None) -> Table:
    """Return an archive's arrays as columns, headed by their names."""
    if part is not None:
        raise InputError(f'{source.name} is one table, so it has no part "{printable(part)}"')
    _require_small_archive(source)
    with np.load(io.BytesIO(source.data), allow_pickle=False) as archive:
        try:
            return Table(source.name, *as_columns(archive))
        except InputError as error:
            raise InputError(f"{source.name}: {error}") from None


def _workbook(source: Source, part: str | None) -> tuple[bytes, list[str]]:
    from python_calamine import CalamineWorkbook

    if source.data.startswith(b"PK"):
        _require_small_archive(source)
    book = CalamineWorkbook.from_filelike(io.BytesIO(source.data))
    # The sheets after the one that is used are never opened, so nothing in them can matter.
    titles = list(dropwhile(lambda title: not part and book.get_sheet_by_name(title).height < 2, book.sheet_names))
    title, notes = _part(source.name, titles, part, "sheet")
    rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
    return "".join("\t".join(map(_cell, row)) + "\n" for row in rows).encode(), notes


def _from_hdf5(item: Any) -> Any:
    """Return a variable of version 7.3 as an older file gives it. Its text is in numbers, and its cells refer on."""
    if hasattr(item, "items"):
        return {key: _from_hdf5(child) for key, child in item.items() if not key.startswith("#")}
    kind = item.attrs.get("MATLAB_class", b"")
    values = np.asarray(item[()])
    if values.dtype == object:
        return [_from_hdf5(item.file[reference]) for reference in values.ravel()]
    if kind in (b"char", "char"):
        return values.astype("<u2").tobytes().decode("utf-16-le", errors="replace").strip("\0")
    return values["real"] + 1j * values["imag"] if values.dtype.names == ("real", "imag") else values


def _leaves(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if hasattr(value, "items"):
        for key, child in value.items():
            if not key.startswith(("__", "#")):
                yield from _leaves(child, f"{path}.{key}" if path else key)
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object and value.ndim == 1):
        for number, child in enumerate(value, 1):
            yield from _leaves(child, f"{path} {number}")
    else:
        yield path, value if isinstance(value, str) else np.squeeze(np.asarray(value))


def _matlab(source: Source, part: str | None) -> Table:
    """Return every vector or matrix as long as the longest. A scalar fs or dt is the rate, and a short x the places."""
    if source.data.startswith(b"MATLAB 7.3"):
        variables = _from_hdf5(optional("h5py", "a .mat file of version 7.3").File(io.BytesIO(source.data)))
    else:
        variables = import_module("scipy.io").loadmat(io.BytesIO(source.data), simplify_cells=True)
    leaves = dict(_leaves(variables))
    arrays = {key: leaf for key, leaf in leaves.items() if not isinstance(leaf, str) and leaf.dtype.kind in "iufc"}
    arrays = {key: array for key, array in arrays.items() if array.ndim < 3 and (not part or key.startswith(part))}
    length = max((max(array.shape, default=0) for array in arrays.values()), default=0)
    if length < 2:
        raise InputError(
            f"{source.name} holds no vectors of numbers{f' under {part}' if part else ''}; save plain arrays"
        )
    columns: dict[str, Array] = {}
    for key, array in arrays.items():
        if length in array.shape and array.size <= length * MAX_COLUMNS:
            for number, column in enumerate(np.atleast_2d(array if array.shape[-1] == length else array.T), 1):
                title = key if array.ndim == 1 else f"{key} {number}"
                columns |= (
                    {f"{title} real": column.real, f"{title} imag": column.imag}
                    if array.dtype.kind == "c"
                    else {title: column}
                )
    table = Table(source.name, list(columns), np.column_stack(list(columns.values())).astype(float))
    for key, leaf in leaves.items():
        last = key.rpartition(".")[2].lower()
        if isinstance(leaf, str):
            table.stated.unit = leaf if last in ("unit", "units") else table.stated.unit
        elif key in arrays and leaf.size == 1 and leaf.real > 0 and last in (*_RATES, *_STEPS):
            table.stated.rate = float(leaf.real) ** (1 if last in _RATES else -1)
        elif key in arrays and leaf.ndim == 1 and leaf.size < length:
            if last in _PLACES:
                table.stated.positions = leaf.real.astype(float).tolist()
            elif leaf.size > MAX_COLUMNS:
                table.notes.append(f"{source.name}: {printable(key)} is left out, as it does not have {length} values")
    return table


def _tdms(source: Source, part: str | None) -> Table:
    """Return a group's waveforms, each with a column of its own times, which may differ in rate, start and length."""
    file = optional("nptdms", "a .tdms file").TdmsFile.read(io.BytesIO(source.data))
    groups = [group.name for group in file.groups() if any(len(channel) > 1 for channel in group.channels())]
    title, notes = _part(source.name, groups, part, "group")
    channels = [channel for channel in file[title].channels() if len(channel) > 1 and channel.dtype.kind in "iufM"]
    starts = [channel.properties["wf_start_time"] for channel in channels if "wf_start_time" in channel.properties]
    headers, columns = [], []
    for channel in channels:
        stated, values = channel.properties, channel[:]
        if "wf_increment" in stated:
            late = (stated["wf_start_time"] - min(starts)) / np.timedelta64(1, "s") if "wf_start_time" in stated else 0
            headers.append(f"{stated.get('wf_xname') or 'time'} ({stated.get('wf_xunit_string') or 's'})")
            columns.append(late + stated.get("wf_start_offset", 0) + stated["wf_increment"] * np.arange(len(values)))
        if values.dtype.kind == "M":
            headers.append("time (s)")
            columns.append((values - values[0]) / np.timedelta64(1, "s"))
        else:
            headers.append(f"{channel.name} ({stated['unit_string']})" if stated.get("unit_string") else channel.name)
            columns.append(values.astype(float))
    longest = max(map(len, columns))
    padded = [np.pad(column, (0, longest - len(column)), constant_values=np.nan) for column in columns]
    return Table(source.name, headers, np.column_stack(padded), notes=notes)


def kind_of(source: Source) -> str | None:
    # A zip file names its first member after 30 bytes, and gives the name's length just before.
    if source.data.startswith(b"PK\x03\x04") and source.data[30:1000].startswith(
        b".npy", int.from_bytes(source.data[26:28], "little") - 4
    ):
        return "NumPy"
    marks = {
        b"PK\x03\x04": "workbook",
        b"\xd0\xcf\x11\xe0": "workbook",
        b"MATLAB 5.0": "MATLAB",
        b"MATLAB 7.3": "MATLAB",
    }
    return next((kind for mark, kind in (marks | {b"TDSm": "TDMS"}).items() if source.data.startswith(mark)), None)


def workbook_text(source: Source, part: str | None = None) -> tuple[bytes, list[str]]:
    """Return one sheet as lines of cells between tabs, and a notice of any others."""
    with _damage_named(source):
        return _workbook(source, part)


@contextmanager
def _damage_named(source: Source) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # each library has its own ways to fail on a damaged file
        raise InputError(f"{source.name} cannot be read as a {kind_of(source)} file ({error}); save it again") from None


def read_container(source: Source, part: str | None, decimal: str | None) -> Table:
    if (kind := kind_of(source)) == "workbook":
        text, notes = workbook_text(source, part)
        table = parse_table(source.name, text, decimal)
        table.notes += notes
    else:
        with _damage_named(source):
            table = {"MATLAB": _matlab, "NumPy": _numpy}.get(kind or "", _tdms)(source, part)
    table.layout = kind or ""
    return table
