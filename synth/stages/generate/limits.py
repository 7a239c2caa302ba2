"""Say whether a table fits the drive, and find the highest waves of its kind that the drive and the water allow."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from synth.errors import InputError
from synth.model.rig import RATINGS, Rig
from synth.numerics import Array, rounded_down, three_digits
from synth.stages.generate.columns import TableColumns
from synth.stages.generate.drive import demand_parts, largest_scale
from synth.stages.generate.load import load_figures
from synth.stages.generate.result import LoadFigures
from synth.stages.generate.waves import PlannedWaves
from synth.water.permanent.stream_function import HIGHEST_REGULAR, HIGHEST_SOLITARY
from synth.water.wavemaker import breaking_height

_TRIES = 6  # each plans the waves anew, and the secant needs only a few


class Largest(NamedTuple):
    height: float
    limited_by: str


def highest_wave(level: Array) -> float:
    """Return the greatest height from crest to trough between two zero up-crossings."""
    starts = np.append(0, np.flatnonzero((level[:-1] < 0) & (level[1:] >= 0)) + 1)
    return float((np.maximum.reduceat(level, starts) - np.minimum.reduceat(level, starts)).max())


def breaking_at(rig: Rig, waves: PlannedWaves) -> float:
    """Return the height at which the main wave breaks."""
    water = rig.plant.water
    return float(breaking_height(water, water.wavenumber(np.array([waves.omega])))[0])


class Needs(NamedTuple):
    """This is what a table asks of the drive."""

    parts: Array  # as `demand_parts` gives them
    load: LoadFigures | None

    @property
    def bound(self) -> Array:
        """Return the most that is needed of each of `RATINGS`."""
        return np.append(self.parts.sum(axis=0), self.load.needed.peak_load if self.load else 0.0)


def needs_of(rig: Rig, waves: PlannedWaves, columns: TableColumns, reflection: float) -> Needs:
    """Return the needs of this table. The controller limits the command, and the drive the paddle."""
    parts = demand_parts([columns.paddle, columns.command], waves.timebase.rate, rig.plant.lever_arm, reflection)
    return Needs(parts, load_figures(rig, waves, columns.paddle, reflection))


def _by_trial(rig: Rig, height: float, most: float, needs_at: Callable[[float], Needs]) -> Largest:
    """Return the largest wave of permanent form, whose shape changes with its height, by the secant in logarithms."""
    tried: list[tuple[float, float]] = []
    for _ in range(_TRIES):
        try:
            shares = needs_at(height).bound / rig.ratings
        except InputError:  # too low a wave to plan
            break
        if height == most and shares.max() <= 1:
            return Largest(most, "breaking")
        excess = float(np.log(shares.max()))
        # A demand goes as a power of the height: a half for a solitary wave's stroke, and two for its acceleration.
        power = (excess - tried[-1][1]) / np.log(height / tried[-1][0]) if tried and height != tried[-1][0] else 1.0
        tried.append((height, excess))
        height = min(height * float(np.exp(-excess / np.clip(power, 0.3, 3))), most)
        if abs(excess) < 0.002:
            break
    return Largest(0.997 * height, RATINGS[int(shares.argmax())])


def _scale_at_load(load: LoadFigures, limit: float) -> float:
    """Return the factor on the height at which the load meets the limit."""
    # Lower waves count as linear, which errs on the safe side.
    quadratic = (load.second_order or 0.0) * (limit > load.needed.peak_load)
    linear = load.needed.peak_load - quadratic
    return float(2 * limit / (linear + np.sqrt(linear**2 + 4 * quadratic * limit)))


def _by_scaling(
    rig: Rig, waves: PlannedWaves, columns: TableColumns, reflection: float, load: LoadFigures | None
) -> Largest:
    """Return the largest wave that keeps its shape as it grows, but for its part of second order."""
    limits = rig.actuator.limits
    candidates = [Largest(waves.height * breaking_at(rig, waves) / highest_wave(columns.wave), "breaking")]
    if limits.stated:
        table = [columns.paddle, columns.command], waves.timebase.rate, rig.plant.lever_arm, reflection
        scale = largest_scale(*table, limits)
        shares = demand_parts(*table, scale).sum(axis=0) / limits
        candidates.append(Largest(waves.height * scale, RATINGS[int(shares.argmax())]))
    if load and rig.load_limit < np.inf:
        candidates.append(Largest(waves.height * _scale_at_load(load, rig.load_limit), "load"))
    return min(candidates)


def largest(
    rig: Rig, waves: PlannedWaves, columns: TableColumns, reflection: float, needs_at: Callable[[float], Needs]
) -> Largest:
    """Return the largest height that fits the drive without breaking. `needs_at` plans the waves at another height."""
    if waves.kind == "solitary":
        most = _by_trial(rig, waves.height, HIGHEST_SOLITARY * rig.plant.water.depth, needs_at)
    elif waves.kind == "stream-function":
        most = _by_trial(rig, waves.height, HIGHEST_REGULAR * breaking_at(rig, waves), needs_at)
    else:
        most = _by_scaling(rig, waves, columns, reflection, needs_at(waves.height).load)
    return most._replace(height=rounded_down(most.height))


def problems(rig: Rig, columns: TableColumns, needed: Array, reflection: float, most: Largest | None) -> list[str]:
    """Return the problem of waves that do not fit, with its remedies."""
    length = rig.units.length
    over = [
        f"{'an' if name[0] == 'a' else 'a'} {name} of {three_digits(need)} {unit}, over actuator.{name} of {limit:g}"
        for name, unit, need, limit in zip(RATINGS, rig.units.of_drive.values(), needed, rig.ratings)
        if need > limit
    ]
    if not over:
        return []
    room = f" with room to absorb {reflection:g} of them" if reflection else ""
    text = f"these waves{room} need {' and '.join(over)}"
    text += f"; the largest height that fits is {most.height:g} {length}" if most else ""
    second = columns.second_order
    # A cut-off helps only if long waves are being cancelled, and if that takes a good part of the stroke.
    is_slow = second and (second.highest_long_wave or 0) < 0.9 * (second.uncorrected_long_wave or 0)
    if second and is_slow and needed[0] > rig.actuator.limits.stroke and (second.stroke or 0) > 0.2 * needed[0]:
        text += f". The second-order motion takes {second.stroke:.3g} {length}, "
        text += f"and less with a --cutoff above {second.cutoff:.2g} Hz"
    return [text]
