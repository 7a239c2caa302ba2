"""Measure a record by the method that suits it, and add what every method says of its record."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from synth.analysis.separation import GaugeSpectra
from synth.analysis.solitary import solitary_waves
from synth.errors import InputError, require_range
from synth.files.design_file import with_options
from synth.files.tables.logs import Log
from synth.files.tables.record import Record
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.numerics import Array, Numbers
from synth.stages.measure.basin_array import from_basin_array
from synth.stages.measure.free_waves import from_array
from synth.stages.measure.gauge_array import Band, main_wave, measured_band
from synth.stages.measure.own_log import from_log
from synth.stages.measure.result import MeasureResult
from synth.stages.measure.solitary import from_solitary
from synth.stages.measure.statistics import Analysed, analysed, few_waves_warnings
from synth.stages.measure.traverse import envelope
from synth.water.dispersion import Water

_STAGGERED = 0.25  # of an array's length; a flume's gauges may be this far apart across it
_IN_LINE = 0.01  # of an array's length, by which its gauges may stand aside


class Measurement(NamedTuple):
    """This is a result, with the signals from which it came."""

    design: Design
    result: MeasureResult
    waves: Array | None = None  # the incident and the reflected, (2, samples)
    place: float = 0.0  # at which they are given
    gauge: Array | None = None  # the first, (samples,)
    analysed: Analysed | None = None


class GaugeChoices(NamedTuple):
    """These options say how to measure a record of gauges."""

    depth: float | None
    positions: Sequence[float] | None
    traverse: bool
    band: Band | None
    has_window: bool
    linear: bool


def _from_one_gauge(record: Record, band: Band | None) -> MeasureResult:
    spectra = GaugeSpectra.of(record.gauges, record.step, 1.1 * band[1] if band else np.inf)
    main = np.array([main_wave(spectra, measured_band(spectra, record.step, band)[2])])
    return MeasureResult(
        method="gauge",
        reflection=None,
        incident_amplitude=None,
        reflected_amplitude=None,
        main_frequency=float(main[0]) / (2 * np.pi),
        omega=main,
        frequency=main / (2 * np.pi),
        magnitude=np.full(1, np.nan),
    )


def _from_traverse(record: Record, band: Band | None) -> MeasureResult:
    extremes = envelope(record.gauges[0], record.step, *(band or (0, np.inf)))
    if not extremes.largest > 0:
        raise InputError(
            "the record is too short for an envelope; give many wave periods, over half a wavelength of travel or more"
        )
    few = "the envelope has under two swings, so its extremes may be missed; draw the probe over a wavelength or more"
    reflection = (extremes.largest - extremes.smallest) / (extremes.largest + extremes.smallest)
    return MeasureResult(
        method="traverse",
        reflection=reflection,
        incident_amplitude=(extremes.largest + extremes.smallest) / 2,
        reflected_amplitude=(extremes.largest - extremes.smallest) / 2,
        main_frequency=extremes.omega / (2 * np.pi),
        omega=np.array([extremes.omega]),
        frequency=np.array([extremes.omega / (2 * np.pi)]),
        magnitude=np.array([reflection]),
        warnings=[few] if extremes.turns < 2 else [],
    )


def checked_positions(stated: Sequence[float] | None) -> Array:
    if not stated:
        raise InputError(
            "give --positions X1,X2,... for the record's gauges; or pick one with --columns, for its statistics alone"
        )
    places = np.array(stated, float)
    for place in places.ravel():
        require_range("--positions", place, -1e6, 1e6)
    if len(places) > 1 and not np.ptp(places, axis=0).any():
        raise InputError(f"--positions are all {places.flat[0]:g}; the gauges must stand apart along the tank")
    # Gauges on one line down the basin are a flume's array.
    if places.ndim > 1 and np.ptp(places[:, 1]) <= _IN_LINE * np.ptp(places[:, 0]):
        return places[:, 0]
    return places


def _stated_positions(design: Design, read: Record) -> Numbers | None:
    """Return the file's own positions. Their y counts only for an array that is as wide as a basin's."""
    is_flume = design.paddle is not None and not design.paddle.segments
    if is_flume or not (read.positions and read.across) or len(read.across) < 3:
        return read.positions
    is_wide = np.ptp(read.across) > _STAGGERED * np.ptp(read.positions)
    return list(zip(read.positions, read.across)) if is_wide else read.positions


def _disagreements(read: Record, positions: Sequence[float] | None, depth: float) -> list[str]:
    """Return a warning where an option overrules the file. Positions may differ in origin and direction."""
    warnings = []
    if positions is not None and read.positions:
        along = np.reshape(positions, (len(positions), -1))[:, 0]
        ours, theirs = (np.abs(np.array(places) - places[0]) for places in (along, read.positions))
        if not np.allclose(ours, theirs, atol=0.005 * ours.max()):
            listed = ",".join(f"{place:g}" for place in read.positions)
            warnings.append(f"--positions are spaced otherwise than the file's own, {listed}; the file is overruled")
    if read.depth and abs(read.depth / depth - 1) > 0.005:
        warnings.append(f"the depth is taken as {depth:g}, but the file states {read.depth:g}")
    return warnings


def _describe_record(result: MeasureResult, read: Record | Log, samples: int) -> None:
    duration = read.step * samples
    result.window = [read.start, read.start + duration]
    result.understood = read.understood
    result.warnings[:0] = read.warnings
    if result.method == "solitary":
        return
    if (waves := duration * result.main_frequency) < 5:
        result.warnings.append(f"the record holds only {waves:.1f} waves; five or more are needed to trust the figures")
    if read.longest_gap * result.main_frequency > 0.25:
        result.warnings.append(
            f"samples lie up to {read.longest_gap:.3g} s apart, over a quarter of a wave; "
            "choose a --window without such gaps"
        )


def _of_fixed_gauges(design: Design, read: Record, water: Water | None, choices: GaugeChoices) -> Measurement:
    stated = _stated_positions(design, read) if choices.positions is None else choices.positions
    places = np.zeros(1) if len(read.gauges) == 1 else checked_positions(stated)
    length = design.units or "m"
    # With a range of frequencies, the user asks for a spectrum whatever the waves are.
    if places.ndim == 1 and not choices.band and (solitary := solitary_waves(read.gauges, read.step, water, places)):
        result, parted = from_solitary(solitary, read, water, places, length)
        return Measurement(design, result, parted, places[0], solitary.levels[0])
    waves = None
    if water and places.ndim > 1:
        result = from_basin_array(read, water, places, choices.band, length)
    elif water and len(places) > 1:
        result, waves = from_array(read, water, places, choices.band, length, choices.linear)
    else:
        result = _from_one_gauge(read, choices.band)
    whole = analysed(read, waves, 2 * np.pi * result.main_frequency, choices.band, choices.has_window)
    result.statistics = whole.statistics
    result.is_regular = whole.is_regular
    result.warnings += few_waves_warnings(whole.statistics)
    if result.method == "array" and (design.results.get("generate") or {}).get("directional"):
        result.warnings.append(
            "the design's last table has oblique or spread waves, but a line of gauges takes all waves to run along "
            "it; set the gauges on a circle, and give --positions as X:Y"
        )
    if result.bound_waves and not whole.is_regular:  # a sea has waves of its own at that frequency
        result.bound_waves.free_harmonic = None
    return Measurement(design, result, waves, places.flat[0], read.gauges[0] - read.gauges[0].mean(), whole)


def of_gauges(design: Design, read: Record, choices: GaugeChoices) -> Measurement:
    depth = choices.depth or (None if design.tank or choices.traverse else read.depth)
    design, notices = with_options(design, {"tank.depth": depth})
    if depth and design.tank and design.tank.level:
        raise InputError("--depth does not go with a design that has tank.level; change the level with --set")
    water = Rig.of(design).water
    if len(read.gauges) > 1 and not water:
        raise InputError("give the water's depth with --depth, or name a design file that holds it")
    for number, spread in enumerate(np.ptp(read.gauges, axis=1), 1):
        if not spread:
            raise InputError(f"gauge {number} of those used never moves; leave it out with --columns")
    if choices.traverse:
        measurement = Measurement(design, _from_traverse(read, choices.band))
    else:
        notices += _disagreements(read, choices.positions, water.depth) if water else []
        measurement = _of_fixed_gauges(design, read, water, choices)
    _describe_record(measurement.result, read, read.gauges.shape[1])
    measurement.result.warnings += notices
    return measurement


def of_log(design: Design, rig: Rig, log: Log, band: Band | None) -> Measurement:
    result, waves = from_log(rig, log, band)
    _describe_record(result, log, waves.shape[1])
    return Measurement(design, result, waves)
