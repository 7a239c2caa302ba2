"""Give the figures that a test report quotes, as the IAHR's list of sea state parameters defines them."""

from functools import partial
from typing import NamedTuple

import msgspec
import numpy as np

from synth.analysis.statistics import WaveRecord, active_part, peak_frequency
from synth.files.tables.record import Record
from synth.numerics import Array
from synth.stages.measure.result import FullScale, Statistics, WaveFigures

SPECTRAL_RANGE = (1 / 20, 10)  # times the main frequency; what lies beyond would skew the spectral periods
# Times it too. The set-down under the groups reaches this low, and is part of the crests and the skewness.
_DRIFT = 1 / 200
_ROUGH_WAVES = 2  # at each end of a separated record
_REGULAR = 0.2  # the scatter of the heights, over their mean; Rayleigh's is 0.52
# With fewer waves than these, a sea's heights scatter by 5% or more, and T1/3 by 2%.
ENOUGH_WAVES = {"hm0": 200, "h13": 200, "t13": 200, "h2": 500}
_HEIGHTS = ("hm0", "h13", "h2", "hmax", "hmean", "crest")
_PERIODS = ("tp", "tm01", "tm02", "tm10", "t13")


class Analysed(NamedTuple):
    """These are the statistics, with the records from which they were taken."""

    statistics: Statistics
    main: WaveRecord  # of the incident waves, or else of the one gauge
    reflected: WaveRecord | None

    @property
    def is_regular(self) -> bool:
        heights = self.main.waves.heights
        return bool(len(heights) > 1 and heights.std() < _REGULAR * heights.mean())


def figures_of(record: WaveRecord) -> WaveFigures:
    """Return a record's figures. One that needs more waves than it has is None."""
    heights, periods = record.waves
    order = np.argsort(-heights, kind="stable")
    third = order[: len(order) // 3]
    two_percent = len(order) // 50
    m0 = record.moment(0) or np.nan
    return WaveFigures(
        hm0=4 * np.sqrt(record.variance) if m0 > 0 else None,
        tp=2 * np.pi / peak_frequency(record.omega, record.variances) if m0 > 0 else None,
        tm01=m0 / (record.moment(1) or np.nan),
        tm02=np.sqrt(m0 / (record.moment(2) or np.nan)),
        tm10=record.moment(-1) / m0,
        waves=len(heights),
        h13=heights[third].mean() if len(third) else None,
        h2=heights[order[two_percent - 1]] if two_percent else None,
        hmax=heights.max() if len(heights) else None,
        hmean=heights.mean() if len(heights) else None,
        t13=periods[third].mean() if len(third) else None,
        crest=record.elevation.max(),
        skewness=record.skewness,
        asymmetry=record.asymmetry,
    )


def analysed(
    record: Record, waves: Array | None, main: float, band: tuple[float, float] | None, has_window: bool
) -> Analysed:
    """Return the statistics of each gauge, and of the incident one among `waves`, (2, samples).

    A quiet start and a quiet end are left out, unless the user has chosen the window.
    """
    count = record.gauges.shape[1]
    period = max(round(2 * np.pi / main / record.step), 2)
    part = slice(0, count) if has_window else active_part(record.gauges if waves is None else waves[:1], period)
    low, high = band or (SPECTRAL_RANGE[0] * main, SPECTRAL_RANGE[1] * main)
    span = low, min(high, np.pi / record.step)
    filtered = partial(WaveRecord.of, step=record.step, span=span, main=main, drift=low if band else _DRIFT * main)
    gauges = [filtered(gauge[part]) for gauge in record.gauges]
    rough = min(_ROUGH_WAVES * period, (part.stop - part.start) // 8)
    inner = slice(max(part.start, rough), min(part.stop, count - rough))
    separated = [] if waves is None else [filtered(wave[inner]) for wave in waves]
    statistics = Statistics(
        incident=figures_of(separated[0]) if separated else None,
        gauges=[figures_of(gauge) for gauge in gauges],
        window=[record.start + record.step * end for end in (part.start, part.stop)],
        range=[edge / (2 * np.pi) for edge in span],
    )
    whole = Analysed(statistics, *(separated or (gauges[0], None)))
    counted = len(whole.main.waves.heights)
    statistics.too_few_for = [name for name, least in ENOUGH_WAVES.items() if counted < least and not whole.is_regular]
    return whole


def few_waves_warnings(statistics: Statistics) -> list[str]:
    """Return a warning if a sea has too few waves to give a figure at all."""
    figures = statistics.main
    if not statistics.too_few_for or figures.h2 is not None:
        return []
    return [
        f"the record has {figures.waves} waves, too few for the statistics of a sea: H2% needs 50, and Hm0 and H1/3 "
        f"settle only with {ENOUGH_WAVES['hm0']}"
    ]


def at_full_scale(statistics: Statistics, scale: float) -> FullScale:
    """Return the figures by Froude's law, in which lengths grow by the scale and times by its root."""
    factors = dict.fromkeys(_HEIGHTS, scale) | dict.fromkeys(_PERIODS, np.sqrt(scale))

    def scaled(figures: WaveFigures) -> WaveFigures:
        known = {name: value for name in factors if (value := getattr(figures, name)) is not None}
        return msgspec.structs.replace(figures, **{name: value * factors[name] for name, value in known.items()})

    incident = scaled(statistics.incident) if statistics.incident else None
    return FullScale(scale, incident, [scaled(figures) for figures in statistics.gauges])
