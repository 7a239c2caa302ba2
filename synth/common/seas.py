"""Describe an irregular sea once, for the stages that design for it, generate it and simulate it."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from synth.errors import InputError, require_range
from synth.files.text import Tabular
from synth.loop.loop import Loop
from synth.loop.reflection import energy_weights, sea_reflection
from synth.model import schema
from synth.model.rig import Rig
from synth.numerics import Array, Function, log_grid
from synth.water import spectra

DEFAULT_GAMMA = 3.3  # the mean of the JONSWAP measurements
LEAST_SHARE = 0.01  # of a sea's energy in a range of frequencies; less is a slip of unit
_STEP = 0.002  # in ln ω, which puts 35 points across the width of JONSWAP's peak
_TRACE = 1e-5  # of a sea's energy; if all of it came back, it would add 0.003 to no reflection, and 0.0001 to 0.05
_FAINTEST = 1e-4  # of a table's greatest density: a hundredth of the amplitude


@dataclass(frozen=True)
class Sea:
    """A sea is a spectrum, with the frequencies that matter in it. All are in rad/s."""

    kind: str  # jonswap or spectrum
    spectrum: Function  # the density, to any scale
    peak: float
    span: tuple[float, float]  # the waves that are worth making
    extent: tuple[float, float]  # all that it has
    height: float | None = None  # significant, if a table gives its density with a unit

    def energy(self, span: tuple[float, float]) -> float:
        """Return the energy between two frequencies, to the spectrum's own scale."""
        grid = log_grid(*span, _STEP)
        return float(np.trapezoid(self.spectrum(grid), grid))

    @cached_property
    def energy_span(self) -> tuple[float, float]:
        """Return the frequencies that hold all of its energy but a trace."""
        grid = log_grid(*self.extent, _STEP)
        share = np.cumsum(energy_weights(self.spectrum, grid))
        first, last = np.searchsorted(share, [_TRACE, 1 - _TRACE])
        return float(grid[max(first - 1, 0)]), float(grid[min(last + 1, len(grid) - 1)])

    def reflection(self, loop: Loop) -> float:
        """Return the root of the reflected over the incident energy."""
        return sea_reflection(loop, self.spectrum, *self.energy_span)


def with_random_phases(amplitudes: Array, seed: int) -> Array:
    """Return complex amplitudes of these sizes, with phases that the seed picks."""
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, len(amplitudes))
    return amplitudes * np.exp(1j * phases)


def jonswap_sea(rig: Rig, period: float, gamma: float | None = None) -> Sea:
    """Return the JONSWAP sea of this peak period. Its γ is the one given, or else the goal's, or else the usual."""
    require_range("--jonswap", period, 1e-3, 1e4)
    require_range("--gamma", gamma, 1, 20)
    spectrum = partial(spectra.jonswap, peak_period=period, gamma=gamma or rig.goal.gamma or DEFAULT_GAMMA)
    peak = 2 * np.pi / period
    # From half the peak's frequency to three times it lies 99% of the energy.
    return Sea("jonswap", spectrum, peak, span=(peak / 2, 3 * peak), extent=(1 / period, 300 / period))


def tabulated_sea(omega: Array, density: Array, height: float | None = None) -> Sea:
    """Return the sea whose density is linear between these ascending frequencies."""
    peak = float(omega[density.argmax()])
    significant = np.flatnonzero(density >= _FAINTEST * density.max())
    lowest = max(omega[max(significant[0] - 1, 0)], peak / 10)  # longer waves would take the whole stroke
    highest = omega[min(significant[-1] + 1, len(omega) - 1)]
    extent = max(omega[0], 1e-4 * omega[-1]), omega[-1]  # a grid in ln ω cannot start at 0
    spectrum = partial(spectra.tabulated, known=omega, density=density)
    return Sea("spectrum", spectrum, peak, (lowest, highest), extent, height)


def read_sea(table: Tabular) -> dict[str, list[float]]:
    """Return a table as goal.spectrum holds it."""
    from synth.files.tables.spectrum import read_spectrum

    omega, density = read_spectrum(table)
    return {"omega": omega.tolist(), "density": density.tolist()}


def sea_of(rig: Rig) -> Sea | None:
    """Return the goal's sea, if it has one."""
    stated = rig.goal.spectrum
    if isinstance(stated, schema.Spectrum):
        sea = tabulated_sea(np.array(stated.omega), np.array(stated.density))
    elif stated is not None:
        table = read_sea(stated)
        sea = tabulated_sea(np.array(table["omega"]), np.array(table["density"]))
    elif rig.goal.jonswap is not None:
        sea = jonswap_sea(rig, rig.goal.jonswap)
    else:
        return None
    if not sea.energy(rig.band_edges) > LEAST_SHARE * sea.energy(sea.extent):
        raise InputError("under 1% of the sea's energy lies in the band; check the spectrum's period or unit")
    return sea
