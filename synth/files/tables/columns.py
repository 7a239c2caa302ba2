"""What a column's header says that it holds."""

import re
from collections.abc import Sequence

import numpy as np

from synth.errors import InputError, suggestion
from synth.files.tables.table import Table
from synth.numerics import Array

# A kind is a quantity with its unit; these are also the words of --columns.
_TO_OMEGA = {
    "hz": 2 * np.pi,
    "khz": 2e3 * np.pi,
    "MHz": 2e6 * np.pi,
    "GHz": 2e9 * np.pi,
    "mHz": 2e-3 * np.pi,
    "rad/s": 1.0,
}
_PERIODS = {"period": 1.0, "period-ms": 1e-3}
FREQUENCIES = (*_TO_OMEGA, *_PERIODS)
_SYNONYMS = {"omega": "rad/s", "s": "period", "mag": "linear", "magnitude": "linear", "re": "real", "im": "imag"}
_SYNONYMS |= {"degrees": "deg", "radians": "rad", "skip": "-", "_": "-", "": "-", "ghz": "GHz"}


def words(header: str) -> set[str]:
    spaced = re.sub(r"rad(ians?)?\s*(/|per|_|\s)\s*s(ec(ond)?)?(\^?-1)?\b|rad_?ps\b", " radps ", header, flags=re.I)
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", spaced).replace("°", " deg ").replace("º", " deg ")
    return set(re.findall(r"[^\W\d_]+", spaced.lower()))


def frequency_kind(header: str) -> str | None:
    """None if it is no frequency; "" if it is one whose unit is not told."""
    found = words(header)
    if re.search(r"/\s*\(?\s*(hz|rad)", header, re.I) and not found & {"f", "freq", "frequency", "omega", "ω", "w"}:
        return None  # a density, per Hz
    if "mhz" in found:
        return next((unit for unit in ("MHz", "mHz") if unit in header), "")
    for word, kind in (
        ("hz", "hz"),
        ("hertz", "hz"),
        ("khz", "khz"),
        ("ghz", "GHz"),
        ("radps", "rad/s"),
        ("omega", "rad/s"),
        ("ω", "rad/s"),
    ):
        if word in found:
            return kind
    if found & {"period", "periods", "periode"} or found in ({"t", "s"}, {"s"}):
        return "period-ms" if "ms" in found else "period"
    return "" if found & {"freq", "frequency", "frequenz", "fréquence"} or found in ({"f"}, {"w"}) else None


def column_names(columns: str | Sequence[str]) -> list[str]:
    return [str(name).strip() for name in (columns.split(",") if isinstance(columns, str) else columns)]


def require_no_more_than_columns(table: Table, names: Sequence[str]) -> None:
    if len(names) > len(table.headers):
        raise InputError(f"--columns names {len(names)} columns, and {table.name} has {len(table.headers)}")


def named_kinds(table: Table, columns: str | Sequence[str], known: Sequence[str]) -> list[str | None]:
    """The kinds that --columns gives, one for each column; those left over are skipped."""
    names = column_names(columns)
    require_no_more_than_columns(table, names)
    kinds: list[str | None] = []
    for name in names:
        kind = name if name in known else _SYNONYMS.get(name.lower(), name.lower())
        if kind not in (*known, "-"):
            hint = (
                "say deg or rad"
                if kind == "phase"
                else "write MHz or mHz"
                if kind == "mhz"
                else suggestion(name, [*known, "-"])
            )
            raise InputError(f'--columns has "{name}"; {hint}')
        kinds.append(None if kind == "-" else kind)
    return kinds + [None] * (len(table.headers) - len(names))


def omega_from(table: Table, index: int, kind: str) -> Array:
    values = table.column(index)
    bad = values <= 0 if kind in _PERIODS else values < 0
    if bad.any():
        raise table.fault(
            int(bad.argmax()), index, "which is not a positive frequency or period; mend or remove that row"
        )
    return 2 * np.pi / (values * _PERIODS[kind]) if kind in _PERIODS else values * _TO_OMEGA[kind]
