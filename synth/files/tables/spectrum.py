"""Read a sea's spectrum from a table."""

import re

import numpy as np

from synth.errors import InputError
from synth.files.tables.columns import frequency_kind, frequency_unit, omega_from
from synth.files.tables.reader import read_table
from synth.files.text import Tabular, printable
from synth.numerics import Array
from synth.units import unit, unit_named


def _per_radian(header: str, name: str, units: str) -> float | None:
    """Return the factor that takes a density, in its header's unit, to the design's length squared per rad/s."""
    text = re.sub(r"[\s^*·.()]", "", "".join(re.findall(r"[\[(](.*)[\])]", header)).replace("²", "2")).lower()
    if not text or text in ("-", "au", "f", "ω", "w", "omega"):
        return None
    found = re.fullmatch(r"([a-z]+)2(/hz|s|s/rad|/rad/s)", text)
    length = unit_named(found[1]) if found else None
    if not (found and length and length.dimension == "length"):
        raise InputError(f'{name} gives its density in "{printable(text)}"; use a unit like m2/Hz or m2 s/rad, or none')
    return (length.size / unit(units).size) ** 2 / (1 if "rad" in found[2] else 2 * np.pi)


def read_sea_state(path: Tabular, units: str) -> tuple[Array, Array, float | None]:
    """Return ascending ω, the density at each, and the significant height if the density has a unit."""
    omega, density, header, name = _read(path)
    scale = _per_radian(header, name, units)
    return omega, density, scale and 4 * float(np.sqrt(scale * np.trapezoid(density, omega)))


def read_spectrum(path: Tabular) -> tuple[Array, Array]:
    """Return ascending ω, and the density per unit of frequency, to any scale."""
    return _read(path)[:2]


def _read(path: Tabular) -> tuple[Array, Array, str, str]:
    table = read_table(path)
    if len(table.numeric) != 2 or len(table.values) < 2:
        raise InputError(
            f"{table.name} has {len(table.numeric)} columns of numbers; give two, frequency and spectral density"
        )
    first, second = sorted(table.numeric, key=lambda index: frequency_kind(table.headers[index], table.name) is None)
    if not (kind := frequency_kind(table.headers[first], table.name)):
        raise InputError(
            f'{table.name} gives no unit for {table.label(first)}; head it "f (Hz)", "omega (rad/s)" or "period (s)"'
        )
    omega, density = omega_from(table, first, kind), table.column(second)
    if density.min() < 0 or not density.max():
        raise table.fault(int(density.argmin()), second, "but a spectrum must be 0 or more, and not 0 throughout")
    order = np.argsort(omega, kind="stable")
    # A density in m² s is per Hz beside a column in Hz, and per rad/s beside one in rad/s.
    angular = frequency_unit(kind) == unit("rad/s")
    header = (
        re.sub(r"s(?=[\])]$)", "s/rad", table.headers[second])
        if angular and "rad" not in table.headers[second]
        else table.headers[second]
    )
    return omega[order], density[order], header, table.name
