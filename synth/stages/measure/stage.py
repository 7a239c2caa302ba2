"""Define `synth.measure`."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from synth.common.outputs import check_outputs
from synth.errors import InputError, require_range
from synth.files.design_file import DesignLike, as_design, with_options
from synth.files.tables.logs import read_log, wired_columns
from synth.files.tables.record import Record, read_record
from synth.files.text import Source, Tabular
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.model.stored import with_result
from synth.model.wiring import wiring_keys
from synth.numerics import Array, Numbers
from synth.public import public
from synth.stages.measure.gauge_array import from_gauges
from synth.stages.measure.own_log import PADDLE_COLUMNS, from_log
from synth.stages.measure.result import MeasureResult
from synth.stages.measure.traverse import envelope


def _from_traverse(record: Record, band: tuple[float, float] | None) -> MeasureResult:
    found = envelope(record.gauges[0], record.step, *(band or (0, np.inf)))
    if not found.largest > 0:
        raise InputError(
            "the record is too short for an envelope; give many wave periods, over half a wavelength of travel or more"
        )
    few = "the envelope has under two swings, so its extremes may be missed; draw the probe over a wavelength or more"
    reflection = (found.largest - found.smallest) / (found.largest + found.smallest)
    return MeasureResult(
        method="traverse",
        reflection=reflection,
        incident_amplitude=(found.largest + found.smallest) / 2,
        reflected_amplitude=(found.largest - found.smallest) / 2,
        main_frequency=found.omega / (2 * np.pi),
        omega=np.array([found.omega]),
        frequency=np.array([found.omega / (2 * np.pi)]),
        magnitude=np.array([reflection]),
        warnings=[few] if found.turns < 2 else [],
    )


def _positions(stated: Sequence[float] | None) -> Array:
    if stated is None or len(stated) < 2:
        raise InputError("give --positions X1,X2,... for two or more gauges, or --traverse for one moving probe")
    for place in stated:
        require_range("--positions", place, -1e6, 1e6)
    if len(set(stated)) < 2:
        raise InputError(f"--positions are all {stated[0]:g}; the gauges must stand apart along the tank")
    return np.array(stated, float)


def _disagreements(read: Record, positions: Sequence[float] | None, depth: float) -> list[str]:
    """Return a warning where an option overrules the file. Positions may differ in origin and direction."""
    found = []
    if positions is not None and read.positions:
        ours, theirs = (np.abs(np.array(each) - each[0]) for each in (positions, read.positions))
        if not np.allclose(ours, theirs, atol=0.005 * ours.max()):
            listed = ",".join(f"{place:g}" for place in read.positions)
            found.append(f"--positions are spaced otherwise than the file's own, {listed}; the file is overruled")
    if read.depth and abs(read.depth / depth - 1) > 0.005:
        found.append(f"the depth is taken as {depth:g}, but the file states {read.depth:g}")
    return found


def _describe_record(result: MeasureResult, read: Record) -> None:
    duration = read.step * read.gauges.shape[1]
    result.window = [read.start, read.start + duration]
    result.understood = read.understood
    result.warnings[:0] = read.warnings
    if (waves := duration * result.main_frequency) < 5:
        result.warnings.append(f"the record holds only {waves:.1f} waves; five or more are needed to trust the figures")
    if read.longest_gap * result.main_frequency > 0.25:
        result.warnings.append(
            f"samples lie up to {read.longest_gap:.3g} s apart, over a quarter of a wave; "
            "choose a --window without such gaps"
        )


def _of_gauges(
    design: Design, read: Record, depth: float | None, positions: Sequence[float] | None, traverse: bool, band: Any
) -> tuple[Design, MeasureResult]:
    depth = depth or (None if design.tank or traverse else read.depth)
    design, notices = with_options(design, {"tank.depth": depth})
    if depth and design.tank and design.tank.level:
        raise InputError("--depth does not go with a design that has tank.level; change the level with --set")
    water = Rig.of(design).water
    if not (traverse or water):
        raise InputError("give the water's depth with --depth, or a --design that holds it")
    for number, spread in enumerate(np.ptp(read.gauges, axis=1), 1):
        if not spread:
            raise InputError(f"gauge {number} of those used never moves; leave it out with --columns")
    if water and not traverse:
        notices += _disagreements(read, positions, water.depth)
        result = from_gauges(read, water, _positions(read.positions if positions is None else positions), band)
    else:
        result = _from_traverse(read, band)
    _describe_record(result, read)
    result.warnings += notices
    return design, result


def _of_log(
    design: Design, path: Tabular, band: Any, window: Any, decimal: str | None, rate: float | None
) -> MeasureResult:
    if not (rig := Rig.of(design)).has_plant:
        raise InputError("--log needs the rig that wrote it; give its design file with --design")
    wanted = wired_columns(rig, ["sensor"], [*PADDLE_COLUMNS, "expected"])
    log = read_log(path, wanted, length=rig.units.length, window=window, decimal=decimal, rate=rate)
    result = from_log(rig, log, band, identified=rig.known_to < np.inf)
    sensor = log.columns["sensor"][None]
    _describe_record(
        result,
        Record(
            start=log.start,
            step=log.step,
            gauges=sensor,
            positions=None,
            depth=None,
            longest_gap=log.longest_gap,
            understood=log.understood,
            warnings=log.warnings,
        ),
    )
    return result


def _tables(record: Any) -> list[Tabular]:
    """Return the tables of a record. Several files or mappings are several tables, but arrays are columns of one."""
    if isinstance(record, str | os.PathLike | Source) or hasattr(record, "items") or not isinstance(record, Iterable):
        return [record]
    if isinstance(record, np.ndarray) and record.dtype.kind not in "OU":
        return [record]
    listed = list(record)
    if not listed:
        raise InputError("the record is empty; give a table of gauges")
    return listed if all(isinstance(each, str | os.PathLike | Source | Mapping) for each in listed) else [listed]


@public
def measure(
    record: Tabular | Sequence[Tabular],
    *,
    depth: float | None = None,
    positions: Numbers | None = None,
    design: DesignLike | None = None,
    traverse: bool = False,
    log: bool = False,
    rate: float | None = None,
    band: Numbers | None = None,
    window: Numbers | None = None,
    columns: str | Sequence[str] | None = None,
    unit: str | None = None,
    decimal: str | None = None,
    invert: bool | None = None,
    sensor_scale: float | str | None = None,
    drive_scale: float | str | None = None,
    plot: str | os.PathLike[str] | None = None,
) -> Design:
    """Measure reflection from gauge records, from one traversing probe, or from the controller's own log.

    Args:
        record: One table with all the gauges, or a list of tables. A table is a file, a mapping of headers to arrays,
            or an array with a row for each sample; that has the time in its first column, or else needs `rate`.
        depth: Of the water, if there is no design.
        positions: Of the gauges, growing the way that the incident wave travels.
        design: The result is added to it, and its units and water are used. Otherwise lengths are in metres.
        traverse: The record is of one probe drawn slowly along the tank.
        log: The record is the controller's log of its sensor and paddle. It needs `design`.
        rate: The sample rate in Hz, for a table with no column of time.
        band: The lowest and highest frequency to use, in Hz.
        window: The first and last second to use.
        columns: The gauges, by header or by number from 1.
        unit: Of the elevations, whatever their headers say.
        decimal: "point" or "comma", where the table leaves that in doubt.
        invert: Whether the drive counts motion toward the water as positive; it sets wiring.invert.
        sensor_scale: The signal per unit of the reading, as 20 or "20V/m"; it sets wiring.sensor_scale.
        drive_scale: The signal per unit of the paddle's motion, as "8000steps/m"; it sets wiring.drive_scale.
        plot: A file for a picture of the result.

    Returns:
        The design, with the reflection and the two waves by frequency in `results["measure"]`.

    Example:
        >>> absorber = synth.example("simple-final")
        >>> _ = synth.simulate(absorber, regular=1.0, csv="records.csv")
        >>> synth.measure("records.csv", design=absorber, window=(40, 70)).results["measure"]["reflection"] < 0.1
        True
    """
    paths = _tables(record)
    check_outputs(plot, inputs=tuple(paths))
    for option, span in (("--band", band), ("--window", window)):
        if span and not (span[0] < span[1] and (span[0] >= 0 or option == "--window")):
            raise InputError(f"{option} is {span[0]:g}:{span[1]:g}; give two values of 0 or more, the smaller first")
    require_range("--depth", depth, 1e-4, 1e5)
    design = Design(format=1, units="m") if design is None else as_design(design)
    omega_band = (2 * np.pi * band[0], 2 * np.pi * band[1]) if band else None
    if log:
        if len(paths) > 1 or traverse or any(each is not None for each in (depth, positions, columns, unit)):
            raise InputError("--log takes one table with named columns, and none of the options for gauges")
        design, notices = with_options(design, wiring_keys(invert, sensor_scale, drive_scale))
        result = _of_log(design, path=paths[0], band=omega_band, window=window, decimal=decimal, rate=rate)
        result.warnings[:0] = notices
    elif invert or sensor_scale is not None or drive_scale is not None:
        raise InputError("--invert and the scales go with --log; the reflection from gauges does not depend on them")
    elif traverse and positions and len(positions) > 1:
        raise InputError("--traverse takes one moving probe, so leave --positions out")
    else:
        count = 1 if traverse else None if positions is None else len(_positions(positions))
        read = read_record(
            paths,
            units=design.units or "m",
            count=count,
            columns=columns,
            rate=rate,
            window=window,
            unit=unit,
            decimal=decimal,
        )
        design, result = _of_gauges(design, read, depth, positions, traverse, band=omega_band)
    if plot is not None:
        from synth.stages.measure.plot import draw_measurement

        draw_measurement(Rig.of(design), result, plot)
    return with_result(design, result)
