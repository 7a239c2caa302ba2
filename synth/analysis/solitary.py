"""Find solitary waves in the records of gauges. Such a wave lifts the mean level, which no array can separate."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from synth.numerics import Array
from synth.water.dispersion import Water

_MAX_TROUGH = 0.3  # of the crest's height; a focused group's troughs are over half of it
_LEAST_ECHO = 0.03  # of it
_WIDTHS = (0.25, 6.0)  # of a crest at half its height, over that of a solitary wave
_MAX_DUTY = 0.35  # of the record, for which the surface is above half the crest; a sine has a half
_LEAST_WIDTH = 4  # samples; a narrower crest is a spike of the gauge
_MAX_LATER = 10  # crests after the first that are looked at, the highest first
_ALIKE = 0.7  # the least of the crest's heights on the gauges, over the greatest
_TRAIN = 0.7  # a second crest this high that travels the same way makes a train of waves
_APART = 5  # widths; three such crests that lie closer make a train too, and a sine's lie two apart


class Crest(NamedTuple):
    sample: int  # on the first gauge
    heights: Array  # above still water, on each gauge
    speed: float  # toward +x; NaN with one gauge


class SolitaryWaves(NamedTuple):
    """These are a solitary wave, and its highest echo if one came back."""

    levels: Array  # above still water, (gauges, samples)
    incident: Crest
    reflected: Crest | None
    duration: float  # of the incident crest, at half its height


def _above_still_water(records: Array) -> Array:
    """Return the records less the level at which they linger most, which is the middle of their densest quarter."""
    ordered = np.sort(records[:, :: max(1, records.shape[1] // 20_000)], axis=1)
    quarter = ordered.shape[1] // 4
    start = (ordered[:, quarter:] - ordered[:, :-quarter]).argmin(axis=1)
    return records - ordered[np.arange(len(records)), start + quarter // 2][:, None]


def _crest_at(levels: Array, index: int, width: int, reach: int, positions: Array, step: float) -> Crest:
    """Return the crest that passes the first gauge at this sample, and any other within `reach` samples of it."""
    start = max(index - reach, 0)
    near = levels[:, start : index + reach + 1]
    heights = []
    middles = []
    for level in near:
        # The top is fitted by a parabola, so that noise adds nothing to it.
        top = np.arange(max(level.argmax() - width // 6 - 1, 0), min(level.argmax() + width // 6 + 2, len(level)))
        curve = np.polynomial.Polynomial.fit(top, level[top], min(2, len(top) - 1))(top)
        upper = np.maximum(level - level.max() / 2, 0)
        heights.append(curve.max())
        middles.append(step * upper @ np.arange(len(level)) / (upper.sum() or 1))
    slowness = np.polyfit(positions, middles, 1)[0] if len(positions) > 1 else np.nan
    return Crest(index, np.array(heights), float(1 / (slowness or np.inf)))


def solitary_waves(records: Array, step: float, water: Water | None, positions: Array) -> SolitaryWaves | None:
    """Return the solitary wave that comes first in records (gauges, samples), and its echo; None for other waves."""
    levels = _above_still_water(records)
    highest = levels[0].max()
    if levels[0].min() < -_MAX_TROUGH * highest or not highest > 0:
        return None
    from scipy.signal import find_peaks, peak_widths

    tops = find_peaks(levels[0], height=_LEAST_ECHO * highest, prominence=_LEAST_ECHO * highest)[0]
    if not len(high := tops[levels[0, tops] > highest / 2]):
        return None
    # Noise gives the first high crest several tops, of which the highest counts.
    crest_ends = high[0] + np.argmax(levels[0, high[0] :] < highest / 3)
    first = int(high[np.argmax(levels[0, high] * (high < crest_ends))])
    width = max(int(peak_widths(levels[0], [first])[0][0]), 1)
    crossing = 0.0
    if water:
        speed = np.sqrt(water.gravity * (water.depth + highest))
        # By Boussinesq's profile, which is at half its height where sech² of 0.881 is.
        by_theory = 2 * 0.881 / (np.sqrt(0.75 * highest / water.depth**3) * speed)
        if not _WIDTHS[0] < width * step / by_theory < _WIDTHS[1]:
            return None
        # These samples let a long wave pass the whole array, with some to spare.
        crossing = 1.3 * np.ptp(positions) / np.sqrt(water.gravity * water.depth) / step
    tops = find_peaks(levels[0], height=_LEAST_ECHO * highest, prominence=_LEAST_ECHO * highest, distance=width)[0]
    later = tops[tops > first + width]
    later = np.sort(later[np.argsort(-levels[0, later])[:_MAX_LATER]])
    incident, *others = (
        _crest_at(levels, int(top), width, int(width + crossing), positions, step) for top in (first, *later)
    )
    # With one gauge, a wall's echo cannot be told from a second wave; but a third such crest can.
    alike = [crest for crest in others if crest.heights.mean() > _TRAIN * incident.heights.mean()]
    pairs = list(pairwise([incident, *alike]))
    is_close = sum(second.sample - first.sample < _APART * width for first, second in pairs) > 1
    is_onward = any(first.speed * second.speed > 0 for first, second in pairs)
    is_train = len(alike) > 1 if len(positions) == 1 else is_close or is_onward
    if (
        width < _LEAST_WIDTH
        or is_train
        or (levels[0] > highest / 2).mean() > _MAX_DUTY
        or incident.heights.min() < _ALIKE * incident.heights.max()
    ):
        return None
    # An echo comes back before the wave has passed again.
    again = min((crest.sample for crest in alike if crest.speed * incident.speed > 0), default=np.inf)
    echoes = [crest for crest in others if crest.speed * incident.speed < 0 and crest.sample < again]
    return SolitaryWaves(
        levels, incident, max(echoes, key=lambda crest: crest.heights.mean(), default=None), width * step
    )
