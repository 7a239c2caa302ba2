"""Read a table that has a spectrum in each row, under a header of frequencies."""

from datetime import datetime

import numpy as np

from synth.errors import InputError
from synth.files.spectra.columns import density_unit
from synth.files.spectra.series import SpectrumSeries, with_gaps_as_nan
from synth.files.tables.columns import frequency_unit
from synth.files.tables.stamps import DAY
from synth.files.tables.table import Table, head_lines
from synth.numerics import Array
from synth.units import Quantity, parse_quantity

_LEAST_FREQUENCIES = 5
_YEARS = ("yy", "yyyy", "year")


def _hertz(header: str) -> float:
    """Return the frequency that a header such as "0.05" or "0.05 Hz" is; NaN for any other."""
    text = header.replace("(", " ").replace(")", "").replace(",", ".")
    try:
        quantity = parse_quantity(text)
        if isinstance(quantity, Quantity):
            return quantity.to("Hz", cyclic=True) if frequency_unit(quantity.unit) else np.nan
    except InputError:
        return np.nan
    return np.nan if quantity is None else quantity


def _calendar(table: Table, first: int) -> Array | None:
    """Return the times, if the columns before the first frequency hold them as year, month, day, hour and minute."""
    if first < 3 or table.headers[0].lower() not in _YEARS:
        return None
    fields = np.column_stack([table.column(index) for index in range(min(first, 5))])
    fields[:, 0] += 1900 * (fields[:, 0] < 100)  # NDBC wrote two digits until 1998
    try:
        return np.array([datetime(*map(int, row)) for row in fields], "datetime64[s]")  # type: ignore[arg-type]
    except (ValueError, OverflowError) as error:
        raise InputError(f"{table.name} has a date that cannot be ({error}); mend that row") from None


def _stamps(table: Table) -> Array | None:
    """Return the times, if the first column holds them as text."""
    if table.stamped is not None:
        seconds = table.values[:, table.stamped]
        is_dated = abs(seconds[0]) > DAY  # a clock alone counts from its first midnight
        return seconds.astype("int64").astype("datetime64[s]") if is_dated else None
    try:
        stamps = [datetime.fromisoformat(text).replace(tzinfo=None) for text in table.texts(0)]
    except ValueError:
        return None
    return np.array(stamps, "datetime64[s]") if stamps and 0 not in table.numeric else None


def _holds_directions(values: Array) -> bool:
    """Return whether these go round most of a circle, in even steps of some degrees."""
    known = np.unique(values[np.isfinite(values)])
    steps = np.diff(known)
    return len(known) > 3 and 260 < np.ptp(known) <= 360 and steps.min() > 1 and np.ptp(steps) < 0.1 * steps.mean()


def _has_rows_of_directions(first_column: Array) -> bool:
    """Return whether the column holds directions, or begins with a block of them before other rows follow."""
    steps = np.diff(first_column)
    block = first_column[: np.append(~np.isclose(steps, steps[:1], rtol=0.1), True).argmax() + 1]
    return _holds_directions(first_column) or _holds_directions(block)


def from_rows(table: Table) -> SpectrumSeries | None:
    """Return the spectra, whose plain frequencies are in Hz; None if the headers are not frequencies."""
    hertz = np.array([_hertz(header) for header in table.headers])
    used = np.flatnonzero(hertz >= 0)
    if len(used) < _LEAST_FREQUENCIES:
        return None
    if np.array_equal(hertz[used], np.round(hertz[used])):
        raise InputError(
            f"{table.name} is headed by whole numbers, which look like directions or channels and not like "
            "frequencies; give one column of frequency and one of density, summed over direction"
        )
    used = used[np.argsort(hertz[used])]
    calendar = _calendar(table, int(used.min()))
    if calendar is None and used.min() and 0 in table.numeric and _has_rows_of_directions(table.values[:, 0]):
        raise InputError(
            f"{table.name} seems to have a row for each direction; sum over them, and give columns of "
            "frequency and density"
        )
    is_ndbc = calendar is not None and table.headers[1].lower() == "mm"
    stated = next(filter(None, map(density_unit, head_lines(table.text, table.first_line - 1))), None)
    square_metres, per = stated or (1.0, "Hz")
    values = with_gaps_as_nan(table.values[:, used])
    # NDBC's files of directions and of their spread have the same layout. Those hold whole numbers, with no quiet tail.
    known = values[np.isfinite(values)]
    if is_ndbc and known.any() and np.array_equal(known, known.round()) and np.median(known) > 5:
        raise InputError(
            f"{table.name} holds only whole numbers up to {known.max():g}, which look like a buoy's directions or "
            "their spread, and not like densities; give its file of spectral density, which NDBC calls swden"
        )
    has_unit = is_ndbc or stated is not None
    return SpectrumSeries(
        name=table.name,
        omega=2 * np.pi * hertz[used],
        densities=values * square_metres / (1 if per == "rad/s" else 2 * np.pi),
        has_unit=has_unit,
        understood=f"{table.summary}: a spectrum in each row, under frequencies in Hz"
        + (", in m²/Hz as NDBC writes them" if is_ndbc else ""),
        times=_stamps(table) if calendar is None else calendar,
        warnings=table.warnings,
    )


def upright(table: Table) -> Table:
    """Return the table with its rows as columns, if it has a row of frequencies and one or two of values."""
    if len(table.values) > 3 or len(table.numeric) < 2 * _LEAST_FREQUENCIES or any(table.headers):
        return table
    names = table.texts(0) if table.text and 0 not in table.numeric else [""] * len(table.values)
    return Table(table.name, names, table.values[:, table.numeric].T, layout="written across", notes=table.warnings)
