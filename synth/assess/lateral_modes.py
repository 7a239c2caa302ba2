"""Say which waves each lateral mode must absorb, and how well its filter does. A flume has mode 0 alone."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from synth.errors import InputError
from synth.loop.loop import Loop
from synth.loop.reflection import worst_reflection
from synth.loop.uncertainty import Deviation
from synth.model.result_parts import ObliqueWave
from synth.model.rig import Rig
from synth.numerics import Array

DEFAULT_ANGLE = 60.0


class ModeBand(NamedTuple):
    """These are the frequencies of the band at which a mode's waves lie within the design's angle."""

    number: int
    low: float
    high: float


def design_angle(rig: Rig) -> float:
    """Return the most oblique wave to absorb, in degrees from the normal."""
    return DEFAULT_ANGLE if rig.goal.angle is None else rig.goal.angle


def lateral_wavenumbers(rig: Rig, numbers: Array | int) -> Array:
    return np.asarray(numbers) * np.pi / (rig.plant.water.width or np.inf)


def onset(rig: Rig, number: int) -> float:
    """Return the frequency from which this mode's waves lie within the design's angle."""
    sine = max(np.sin(np.radians(design_angle(rig))), 1e-9)
    return float(rig.plant.water.frequency(lateral_wavenumbers(rig, number) / sine))


def angles(rig: Rig, numbers: Array | int, omega: Array) -> Array:
    """Return the angle of each mode's wave in degrees, or NaN below its cut-off. The two arrays broadcast."""
    sine = lateral_wavenumbers(rig, numbers) / rig.plant.water.wavenumber(omega)
    return np.degrees(np.arcsin(np.where(sine < 1, sine, np.nan)))


def mode_bands(rig: Rig) -> list[ModeBand]:
    """Return the modes that need a filter, from mode 0 on."""
    low, high = rig.band_edges
    onsets = [onset(rig, number) for number in range(rig.paddles or 1)]
    return [ModeBand(number, max(low, start), high) for number, start in enumerate(onsets) if start < high]


def mode_loop(rig: Rig, number: int, independent: bool = False) -> Loop:
    """Return a mode's loop. Paddles that each run the flume's filter alone give every mode that same filter."""
    loop = rig.in_mode(number).loop
    return replace(loop, filter=rig.filter) if independent else loop


def worst_wave(rig: Rig, loops: list[Loop]) -> ObliqueWave:
    """Return the wave that these loops reflect most, in the band and within the angle. They begin with mode 0."""
    peaks = [worst_reflection(loop, band.low, band.high) for loop, band in zip(loops, mode_bands(rig))]
    number = int(np.argmax([size for _, size in peaks]))
    omega, size = peaks[number]
    return ObliqueWave(size, omega, float(angles(rig, number, np.array([omega]))[0]), number)


def worst_corner(rig: Rig, levels: tuple[float, ...] = (0, -1, 1)) -> tuple[Deviation, float]:
    """Return the rig within the stated errors that reflects most, and its worst reflection."""
    loops = band_loops(rig)
    deviations = rig.errors.deviations(levels)
    worst = [worst_wave(rig, [deviation.applied(loop) for loop in loops]).reflection or 0.0 for deviation in deviations]
    return deviations[int(np.argmax(worst))], max(worst)


def row_loops(rig: Rig, independent: bool = False) -> list[Loop]:
    """Return the loop of every one of the row's modes, with a filter or without."""
    return [mode_loop(rig, number, independent) for number in range(rig.paddles or 1)]


def band_loops(rig: Rig, independent: bool = False) -> list[Loop]:
    """Return the loops of the modes that have waves in the band and within the design's angle."""
    return [mode_loop(rig, band.number, independent) for band in mode_bands(rig)]


def reflection_map(rig: Rig, omega: Array, independent: bool = False) -> tuple[Array, Array]:
    """Return the angle and the size of the reflection, (modes, frequencies), of the modes that have waves there."""
    angle = angles(rig, np.arange(rig.paddles or 1)[:, None], omega)
    angle = angle[np.isfinite(angle).any(axis=1)]
    sizes = np.abs([mode_loop(rig, number, independent).reflection(omega) for number in range(len(angle))])
    return angle, np.where(np.isfinite(angle), sizes, np.nan)


def wave_text(rig: Rig, wave: ObliqueWave) -> str:
    return f"{wave.reflection or 0:.3g} at {rig.frequency_text(wave.omega)} and {wave.angle:.0f}°"


def spurious_from(rig: Rig, angle: float | None = None) -> float:
    """Return the frequency from which a wave at this angle, or else the design's, makes the row shed a second one."""
    sine = np.sin(np.radians(design_angle(rig) if angle is None else angle))
    return float(rig.plant.water.frequency(lateral_wavenumbers(rig, 2 * (rig.paddles or 1)) / (1 + sine)))


def basin_warnings(rig: Rig) -> list[str]:
    """Return warnings of paddles that are too wide for the band, and of modes that lack their filters."""
    warnings = []
    high = rig.band_edges[1]
    k = float(rig.plant.water.wavenumber(np.array([high]))[0])
    sine = float(lateral_wavenumbers(rig, 2 * (rig.paddles or 1))) / k - 1
    angle = design_angle(rig)
    if rig.is_row and spurious_from(rig) < high:
        needed = int(np.ceil(k * (1 + np.sin(np.radians(angle))) / lateral_wavenumbers(rig, 2)))
        warnings.append(
            f"the paddles are too wide: they shed spurious waves from {rig.frequency_text(spurious_from(rig))} at "
            f"{angle:g}°, and from {np.degrees(np.arcsin(max(sine, 0))):.0f}° at the top of the band. The reflection "
            f"leaves those out. Narrow the band or --angle, or use {needed} paddles"
        )
    if rig.has_loop and len(rig.lateral_filters) + 1 < len(mode_bands(rig)):
        warnings.append(
            f"waves up to {angle:g}° need filters for {len(mode_bands(rig))} lateral modes, but the design has "
            f"{len(rig.lateral_filters) + 1}, so the others meet a wall; run synth design"
        )
    return warnings


def require_flume(rig: Rig, what: str, remedy: str) -> None:
    if rig.paddles:
        raise InputError(
            f"{what} does not apply to a basin, which this design is since it has paddle.segments; {remedy}"
        )
