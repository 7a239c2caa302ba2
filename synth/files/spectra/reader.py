"""Read one spectrum from a file of any kind."""

import gzip
import io
import os
import zlib
from typing import NamedTuple

import numpy as np

from synth.errors import InputError
from synth.files.spectra.columns import ROLES, from_columns
from synth.files.spectra.instruments import format_of, from_instrument
from synth.files.spectra.rows import from_rows, upright
from synth.files.spectra.series import Moment, SpectrumSeries, WaveList, picked
from synth.files.tables.containers import kind_of
from synth.files.tables.reader import opened, read_table, table_in
from synth.files.tables.roles import parse_roles
from synth.files.tables.table import naming_spoiled
from synth.files.text import MAX_BYTES, Roles, Source, Tabular
from synth.numerics import Array


class SeaState(NamedTuple):
    omega: Array  # ascending
    density: Array  # per rad/s, to any scale
    height: float | None  # significant, in metres, if the file's numbers have a unit
    understood: str
    warnings: list[str]
    waves: WaveList | None = None
    has_directions: bool = False
    by_direction: tuple[Array, Array] | None = None  # a compass's degrees, and densities (frequencies, directions)


def _unpacked(source: Source) -> Source:
    """Return the content of a gzip file, as NDBC's archive has them, or else the source itself."""
    if not source.data.startswith(b"\x1f\x8b"):
        return source
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(source.data)) as file:
            data = file.read(MAX_BYTES // 4 + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{source.name} is a damaged gzip file; get it again") from None
    if len(data) > MAX_BYTES // 4:
        raise InputError(f"{source.name} unpacks to more than the limit of {MAX_BYTES >> 22} MB; split it")
    return Source(source.name, data)


def _series(path: Tabular, roles: dict[str, str], decimal: str | None, with_directions: bool) -> SpectrumSeries:
    series = None
    if isinstance(path, str | os.PathLike | Source):
        source, part = opened(path)
        source = _unpacked(source)
        if not kind_of(source) and (kind := format_of(text := source.utf8())):
            series = from_instrument(source.name, kind, text, part, with_directions)
        else:
            table = table_in(source, part, decimal)
    else:
        table = read_table(path, decimal)
    series = series or from_rows(table)
    if series and roles:
        raise InputError(f"{series.name} has no columns of frequency and density to choose from; leave --columns out")
    if series:
        return series
    with naming_spoiled(table):
        return from_columns(upright(table), roles, with_directions)


def read_sea_state(
    path: Tabular,
    columns: Roles | None = None,
    decimal: str | None = None,
    time: Moment | None = None,
    with_directions: bool = False,
) -> SeaState:
    """Read a spectrum. `time` picks one of several, and FILE#N one of several places."""
    series = _series(path, parse_roles(columns, ROLES), decimal, with_directions)
    index = picked(series, time)
    count = len(series.densities)
    which = f"; spectrum {index + 1} of {count}" if count > 1 else ""
    which += "" if series.times is None else f", of {series.label(index)}"
    chosen = f"{series.name} holds {count} spectra, and the highest sea is taken; "
    chosen += f"pick one, as in --time {series.label(index)}"
    compass, shares = series.compass, series.by_direction
    return SeaState(
        omega=series.omega,
        density=series.densities[index],
        height=float(series.heights[index]) if series.has_unit else None,
        understood=series.understood + which,
        warnings=series.warnings + ([chosen] if count > 1 and time is None else []),
        waves=series.waves,
        has_directions=series.has_directions,
        by_direction=None if compass is None or shares is None else (compass, np.nan_to_num(shares[index]).clip(0)),
    )
