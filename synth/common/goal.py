"""Read the errors and the goal of a design, and say whether a filter meets them."""

from dataclasses import asdict
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from synth.errors import InputError
from synth.files.text import Readable
from synth.loop.loop import Loop
from synth.loop.reflection import energy_weights, octave_peak, peak_outside, sea_reflection, worst_reflection
from synth.loop.uncertainty import Deviation
from synth.model import schema
from synth.model.result_parts import Corner, OutOfBand
from synth.model.rig import Rig
from synth.numerics import Function, log_grid
from synth.water import spectra

DEFAULT_GAMMA = 3.3
_TRACE = 1e-5  # of a sea's energy; if all of it came back, it would add 0.003 to no reflection, and 0.0001 to 0.05


def error_keys(gain: float | None, delay: float | None, depth: float | None) -> dict[str, Any]:
    """Return the keys for which the options --gain-error, --delay-error and --depth-error stand."""
    stated = {"errors.gain": gain, "errors.delay": delay, "errors.depth": depth}
    return {key: value for key, value in stated.items() if value is not None}


def read_sea(table: Readable) -> dict[str, list[float]]:
    """Return a table as goal.spectrum holds it."""
    from synth.files.tables.spectrum import read_spectrum

    omega, density = read_spectrum(table)
    return {"omega": omega.tolist(), "density": density.tolist()}


class Sea(NamedTuple):
    spectrum: Function
    span: tuple[float, float]  # the frequencies that hold all of its energy but a trace

    def reflection(self, loop: Loop) -> float:
        """Return the root of the reflected over the incident energy."""
        return sea_reflection(loop, self.spectrum, *self.span)


def sea_of(rig: Rig) -> Sea | None:
    """Return the goal's sea, if it has one."""
    goal = rig.goal
    if goal.spectrum is not None:
        table = goal.spectrum if isinstance(goal.spectrum, schema.Spectrum) else None
        omega, density = map(np.array, (table.omega, table.density) if table else read_sea(str(goal.spectrum)).values())
        spectrum: Function = partial(spectra.tabulated, known=omega, density=density)
        span = max(omega[0], 1e-4 * omega[-1]), omega[-1]
    elif goal.jonswap is not None:
        spectrum = partial(spectra.jonswap, peak_period=goal.jonswap, gamma=goal.gamma or DEFAULT_GAMMA)
        span = 1 / goal.jonswap, 300 / goal.jonswap
    else:
        return None
    inside, whole = (
        np.trapezoid(spectrum(grid), grid)
        for grid in (log_grid(start, end, 0.002) for start, end in (rig.band_edges, span))
    )
    if not inside > 0.01 * whole:
        raise InputError("under 1% of the sea's energy lies in the band; check the spectrum's period or unit")
    grid = log_grid(*span, 0.002)
    share = np.cumsum(energy_weights(spectrum, grid))
    first, last = np.searchsorted(share, [_TRACE, 1 - _TRACE])
    return Sea(spectrum, (float(grid[max(first - 1, 0)]), float(grid[min(last + 1, len(grid) - 1)])))


def outside_band(rig: Rig, loop: Loop) -> OutOfBand:
    seiche = loop.plant.seiche if loop.plant.length else None
    where, peak = peak_outside(loop, *rig.band_edges)
    return OutOfBand(
        seiche and float(np.abs(loop.reflection(np.array([seiche]))[0])),
        seiche,
        peak,
        where,
        octave_peak(loop, rig.band_edges[1]),
    )


def missed_caps(rig: Rig, loop: Loop, allowed: float = 1.0) -> list[str]:
    """Return a line for each cap that the loop passes by more than the factor `allowed`."""
    missed = []
    for cap in rig.caps:
        where, worst = worst_reflection(loop, cap.low, cap.high)
        if worst > allowed * cap.most:
            key = "goal.seiche" if (cap.high, cap.most) == (rig.band_edges[0], rig.goal.seiche) else "goal.cap"
            excess = f"{100 * (worst / cap.most - 1):.2g}%" if worst < 2 * cap.most else "far"
            found = f"it reflects {worst:.4g} at {rig.frequency_text(where)}"
            missed.append(f"{found}, which is {excess} over the {cap.most:g} of {key}")
    return missed


def missed_goal(rig: Rig, loop: Loop) -> list[str]:
    """Return what the nominal rig misses of the goal, by more than the 2% that sampling or rounding may take."""
    missed = missed_caps(rig, loop, 1.02)
    if target := rig.goal.target:
        sea = sea_of(rig)
        reached = sea.reflection(loop) if sea else worst_reflection(loop, *rig.band_edges)[1]
        if reached > 1.02 * target:
            counted = "of the sea" if sea else "in the band"
            missed.append(f"it reflects {reached:.3g} {counted}, over the {target:g} of goal.target")
    return missed


def corner_of(deviation: Deviation) -> Corner:
    return Corner(**asdict(deviation))


def unstable_text(rig: Rig, at: Corner) -> str:
    return f"the loop is unstable within the stated errors, at {rig.corner_text(at)}"
