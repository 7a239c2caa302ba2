"""Describe an irregular sea once, for the stages that design for it, generate it and simulate it."""

import re
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from synth.errors import InputError, require_range
from synth.files.text import Roles, Tabular, printable
from synth.loop.loop import Loop
from synth.loop.reflection import energy_weights, sea_reflection
from synth.model import schema
from synth.model.rig import Rig
from synth.numerics import Array, Function, Numbers, log_grid
from synth.units import unit
from synth.water import spectra

if TYPE_CHECKING:
    from synth.files.spectra.reader import SeaState
    from synth.files.spectra.series import Moment

DEFAULT_GAMMA = 3.3  # the mean of the JONSWAP measurements
LEAST_SHARE = 0.01  # of a sea's energy in a range of frequencies; less is a slip of unit
_LARGEST_SCALE = 10_000
_STEP = 0.002  # in ln ω, which puts 35 points across the width of JONSWAP's peak
_TRACE = 1e-5  # of a sea's energy; if all of it came back, it would add 0.003 to no reflection, and 0.0001 to 0.05
_FAINTEST = 1e-4  # of a table's greatest density: a hundredth of the amplitude


class TableChoices(NamedTuple):
    """These options say how to read a table of a sea."""

    columns: Roles | None = None
    decimal: str | None = None
    time: "Moment | None" = None
    scale: float | str | None = None
    window: Numbers | None = None

    def require_table(self, is_given: bool, options: str) -> None:
        """Refuse these options where there is no table for them."""
        for name, value in self._asdict().items():
            if value is not None and not is_given:
                raise InputError(f"--{name} says how to read a table; name one with {options}")


@dataclass(frozen=True)
class Sea:
    """A sea is a spectrum, with the frequencies that matter in it. All are in rad/s."""

    kind: str  # jonswap, tma, pierson-moskowitz or spectrum
    spectrum: Function  # the density, to any scale
    peak: float
    span: tuple[float, float]  # the waves that are worth making
    extent: tuple[float, float]  # all that it has
    height: float | None = None  # significant, if a table gives its density with a unit

    def energy(self, span: tuple[float, float]) -> float:
        """Return the energy between two frequencies, to the spectrum's own scale."""
        grid = log_grid(*span, _STEP)
        return float(np.trapezoid(self.spectrum(grid), grid))

    def share(self, span: tuple[float, float]) -> float:
        """Return the share of its energy that lies between two frequencies."""
        return self.energy(span) / (self.energy(self.extent) or np.inf)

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


def named_sea(rig: Rig, kind: str, period: float, gamma: float | None) -> Sea:
    """Return a sea of JONSWAP's family: "jonswap", "tma", or "pierson-moskowitz", which has no enhancement."""
    require_range(f"--{kind}", period, 1e-3, 1e4)
    sea = replace(jonswap_sea(rig, period, 1.0 if kind == "pierson-moskowitz" else gamma), kind=kind)
    if kind != "tma":
        return sea
    gamma = gamma or rig.goal.gamma or DEFAULT_GAMMA
    spectrum = partial(spectra.tma, peak_period=period, gamma=gamma, water=rig.plant.water)
    # In shallow water its tail falls only as the cube of the frequency, so more of it is worth making.
    return replace(sea, spectrum=spectrum, span=(sea.span[0], 4 * sea.peak))


def peak_period(rig: Rig, kind: str, energy_period: float, gamma: float | None) -> float:
    """Return the peak period of the named sea whose waves, as they are made, have this energy period Tm-1,0."""
    period = energy_period
    for _ in range(4):  # only a TMA sea's shape depends on its period, and weakly
        sea = named_sea(rig, kind, period, gamma)
        grid = log_grid(*sea.span, _STEP)
        period *= energy_period / float(energy_weights(sea.spectrum, grid) @ (2 * np.pi / grid))
    return period


def tabulated_sea(omega: Array, density: Array, height: float | None = None) -> Sea:
    """Return the sea whose density is linear between these ascending frequencies."""
    peak = float(omega[density.argmax()])
    significant = np.flatnonzero(density >= _FAINTEST * density.max())
    lowest = max(omega[max(significant[0] - 1, 0)], peak / 10)  # longer waves would take the whole stroke
    highest = omega[min(significant[-1] + 1, len(omega) - 1)]
    extent = max(omega[0], 1e-4 * omega[-1]), omega[-1]  # a grid in ln ω cannot start at 0
    spectrum = partial(spectra.tabulated, known=omega, density=density)
    return Sea("spectrum", spectrum, peak, (lowest, highest), extent, height)


def froude_scale(scale: float | str | None) -> float:
    """Return how many times larger the sea is than its model, from a number or a ratio such as "1:50"."""
    match = re.fullmatch(r"\s*(?:1\s*[:/]\s*)?(\d+\.?\d*)\s*", str(1 if scale is None else scale))
    if not (match and 1 <= float(match[1]) <= _LARGEST_SCALE):
        raise InputError(
            f'--scale is "{printable(str(scale))}"; give how many times larger the sea is than its model, '
            f"from 1 to {_LARGEST_SCALE}, as in 50 or 1:50"
        )
    return float(match[1])


def scale_text(scale: float) -> str:
    return f"; scaled 1:{scale:g}" if scale != 1 else ""


def scale_advice(rig: Rig, peak: float) -> str:
    """Return advice on --scale for a sea whose peak lies far below the band, or else nothing."""
    low, high = rig.band_edges
    if peak > low / 2:
        return ""
    # This scale puts the peak in the middle of the band.
    scale = float(f"{low * high / peak**2:.1g}")
    return f"its peak period is {2 * np.pi / peak:.3g} s, so if it is at sea scale, give a --scale, such as {scale:g}"


def read_sea(rig: Rig, table: Tabular, choices: TableChoices, with_directions: bool = False) -> "SeaState":
    """Return the spectrum in a file at the model's scale, with its height in the design's unit."""
    from synth.files.spectra.reader import read_sea_state

    scale = froude_scale(choices.scale)
    if choices.window:
        raise InputError("--window cuts a record in time; to pick one of several spectra, give --time")
    sea = read_sea_state(table, choices.columns, choices.decimal, choices.time, with_directions)
    if not (peak := float(sea.omega[(sea.waves.amplitudes if sea.waves else sea.density).argmax()])):
        raise InputError("the spectrum is greatest at a frequency of 0; remove that row")
    at_sea = f"; Hm0 {sea.height:.3g} m and" if sea.height else ";"
    # By Froude's law, lengths shrink by the scale, and times by its root.
    shrunk = 1 / scale / unit(rig.units.length).size
    return sea._replace(
        waves=sea.waves
        and sea.waves._replace(omega=sea.waves.omega * np.sqrt(scale), amplitudes=sea.waves.amplitudes * shrunk),
        omega=sea.omega * np.sqrt(scale),
        height=sea.height and sea.height * shrunk,
        understood=f"{sea.understood}{at_sea} peak period {2 * np.pi / peak:.3g} s{scale_text(scale)}",
    )


def _goal_table(rig: Rig, path: str) -> "SeaState":
    """Return the spectrum in the file that the goal names, which must need no options."""
    try:
        sea = read_sea(rig, path, TableChoices())
        doubts = " ".join(sea.warnings)
    except InputError as error:
        if "--" not in (doubts := error.for_terminal):
            raise
    if "--" in doubts:
        raise InputError(
            f"goal.spectrum is {printable(path)}, which cannot be read without options; "
            "give it to synth design --spectrum, which says what it needs and saves the spectrum itself"
        )
    return sea


def sea_of(rig: Rig) -> Sea | None:
    """Return the goal's sea, if it has one."""
    stated = rig.goal.spectrum
    if isinstance(stated, schema.Spectrum):
        sea = tabulated_sea(np.array(stated.omega), np.array(stated.density))
    elif stated is not None:
        table = _goal_table(rig, stated)
        sea = tabulated_sea(table.omega, table.density)
    elif rig.goal.jonswap is not None:
        sea = jonswap_sea(rig, rig.goal.jonswap)
    else:
        return None
    if not sea.share(rig.band_edges) > LEAST_SHARE:
        raise InputError("under 1% of the sea's energy lies in the band; check the spectrum's period or unit")
    return sea
