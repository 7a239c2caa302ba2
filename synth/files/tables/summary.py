"""Read a sweep's summary back, also after a spreadsheet has saved it."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from synth.errors import InputError
from synth.files.design_file import load
from synth.files.tables.dialect import Dialect
from synth.files.text import printable, read
from synth.model.convert import Units, units_of
from synth.model.quantities import KEY_UNITS, unit_for
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.numerics import Array

SUMMARY = "summary.csv"
GENERATED = "generated_"  # before the header of a figure for the drive, if a user's own column has its name
STATUSES = ("ok", "unstable", "failed", "error", "pending")


@dataclass
class Summary:
    folder: Path
    header: list[str]
    rows: list[list[str]]

    @property
    def keys(self) -> list[str]:
        return [name for name in self.header if "." in name or name in Design.__struct_fields__]

    def column(self, name: str) -> list[str]:
        name = GENERATED + name if GENERATED + name in self.header else name
        index = self.header.index(name) if name in self.header else len(self.header)
        return [row[index].lower() if name == "status" else row[index] for row in self.rows]

    def numbers(self, name: str) -> Array:
        return np.array([Dialect(",").number(cell) for cell in self.column(name)])

    @cached_property
    def _design(self) -> Design | None:
        """Return one of the cases, for its name and units."""
        try:
            return load(self.folder / Path(next(filter(None, self.column("file")), SUMMARY)).name)
        except InputError:
            return None

    @property
    def name(self) -> str:
        return (self._design.name if self._design else None) or "Sweep"

    @property
    def units(self) -> Units | None:
        return units_of(self._design) if self._design else None

    def axis_label(self, key: str) -> str:
        kind, rig = KEY_UNITS.get(key, "1"), Rig.of(self._design) if self._design else None
        known = kind != "1" and (rig or kind.lstrip("~") in ("s", "Hz", "rad/s"))
        unit = unit_for(kind, rig.units.length if rig else "", rig.band_unit if rig else "")
        return printable(key) + (f" ({unit.replace('2', '²').replace('3', '³')})" if known else "")


def read_summary(path: str) -> Summary:
    file = Path(path) / SUMMARY if Path(path).is_dir() else Path(path)
    lines = [line for line in read(file).text().split("\n") if line.strip(" \t,;")]
    first = next((index for index, line in enumerate(lines) if "worst_in_band" in line.lower()), None)
    if first is None or first == len(lines) - 1:
        raise InputError(f"{file} is not a sweep's summary: it has no rows under a column worst_in_band")
    dialect = Dialect(next((mark for mark in "\t;|" if mark in lines[first]), ","), ",")
    header = [cell.lower() for cell in dialect.cells(lines[first])]

    def with_point(cell: str) -> str:
        return cell.replace(",", ".") if "." not in cell and not np.isnan(dialect.number(cell)) else cell

    rows = [([*map(with_point, dialect.cells(line))] + [""] * (len(header) + 1)) for line in lines[first + 1 :]]
    summary = Summary(file.parent, header, rows)
    if not summary.keys:
        raise InputError(f"{file} has no column of a varied key; run the sweep again to restore it")
    for number, status in enumerate(summary.column("status"), 1):
        if status not in STATUSES:
            raise InputError(
                f'{file}: row {number} has the status "{printable(status)}"; run the sweep again to restore it'
            )
    return summary
