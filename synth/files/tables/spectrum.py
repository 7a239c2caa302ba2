"""A sea spectrum from a table."""

import numpy as np

from synth.errors import InputError
from synth.files.tables.columns import frequency_kind, omega_from
from synth.files.tables.reader import read_table
from synth.files.text import Readable
from synth.numerics import Array


def read_spectrum(path: Readable) -> tuple[Array, Array]:
    """Ascending ω, and the density per unit of frequency, to any scale."""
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
    return omega[order], density[order]
