"""Define `synth.measure`."""

from collections.abc import Sequence

import numpy as np

from synth.common.arguments import public_stage
from synth.common.outputs import check_outputs
from synth.common.seas import froude_scale
from synth.errors import InputError, require_range
from synth.files.design_file import DesignLike, as_design, with_options
from synth.files.records import write_record
from synth.files.tables.gauge_units import Calibration
from synth.files.tables.log_units import wired_columns
from synth.files.tables.logs import read_log
from synth.files.tables.record import read_record, tables_of
from synth.files.tables.roles import parse_roles
from synth.files.text import Output, Roles, Tabular
from synth.model.convert import to_omega
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.model.stored import with_result
from synth.model.wiring import LOG_ROLES, column_keys, wiring_keys
from synth.numerics import Numbers, Records
from synth.stages.measure.gauge_array import Band
from synth.stages.measure.methods import GaugeChoices, Measurement, checked_positions, of_gauges, of_log
from synth.stages.measure.own_log import PADDLE_COLUMNS
from synth.stages.measure.statistics import at_full_scale


def _records(measurement: Measurement) -> Records:
    """Return the incident and the reflected wave in time, or a directional spectrum. One gauge gives neither."""
    if spectrum := measurement.result.directional:
        middles = np.convolve(spectrum.edges, [0.5, 0.5], "valid")
        return {
            "frequency (Hz)": np.repeat(middles, len(spectrum.angles)),
            "direction (deg)": np.tile(spectrum.angles, len(middles)),
            f"density ({measurement.design.units or 'm'}2/Hz/deg)": spectrum.density.ravel(),
        }
    if (waves := measurement.waves) is None:
        return {}
    time = np.linspace(measurement.result.window[0], measurement.result.window[1], waves.shape[1], endpoint=False)
    names = [
        f"{name} x={measurement.place:.10g} ({measurement.design.units or 'm'})" for name in ("incident", "reflected")
    ]
    return {"time (s)": time, **dict(zip(names, waves))}


def _in_omega(design: Design, span: Numbers | None, band: Numbers | None) -> Band | None:
    if span and band:
        raise InputError("--band is --range in Hz; give only one of them")
    if not (span or band):
        return None
    with np.errstate(divide="ignore"):  # a period of 0 leaves that end open
        low, high = np.sort(to_omega(span or band, design.band.unit if span and design.band else "Hz"))
    return float(low), float(high)


@public_stage
def measure(
    record: Tabular | Sequence[Tabular],
    *,
    depth: float | None = None,
    positions: Numbers | None = None,
    design: DesignLike | None = None,
    traverse: bool = False,
    log: bool = False,
    linear: bool = False,
    of_paddle: bool = False,
    scale: float | str | None = None,
    rate: float | None = None,
    span: Numbers | None = None,
    band: Numbers | None = None,
    window: Numbers | None = None,
    columns: Roles | None = None,
    unit: str | None = None,
    calibration: Calibration | None = None,
    decimal: str | None = None,
    invert: bool | None = None,
    sensor_scale: float | str | None = None,
    drive_scale: float | str | None = None,
    csv: Output | None = None,
    plot: Output | None = None,
) -> Design:
    """Measure waves and their reflection, from gauges, from one traversing probe, or from the controller's own log.

    Args:
        record: One table with all the gauges, or a list of tables. A table is a file, a mapping of headers to arrays,
            or an array with a row for each sample; that has the time in its first column, or else needs `rate`.
        depth: Of the water, if there is no design.
        positions: Of the gauges, growing the way that the incident wave travels. One gauge needs none. In a
            basin, give pairs (x, y) for the waves' directions too.
        design: The result is added to it, and its units and water are used. Otherwise lengths are in metres.
        traverse: The record is of one probe drawn slowly along the tank.
        log: The record is the controller's log of its sensor and paddle. It needs `design`.
        linear: Leave the bound waves of steep waves in, where they pass in part for a reflection.
        of_paddle: The incident waves travel toward the absorbing paddle, so compare with its predicted reflection.
        scale: How many times larger the real sea is, as 50 or "1:50"; it adds the statistics at full scale.
        rate: The sample rate in Hz, for a table with no column of time.
        span: The lowest and highest wave to use, in the unit of the design's band, or else in Hz.
        band: The same in Hz, in place of it.
        window: The first and last second to use.
        columns: The gauges, by header or by number from 1. For a log, the headers by role, as "sensor=WG1" or a
            mapping; that sets wiring.columns.
        unit: Of the elevations, whatever their headers say.
        calibration: A factor for each gauge, or one for all. For volts or counts, give text such as "25mm/V".
        decimal: "point" or "comma", where the table leaves that in doubt.
        invert: Whether the drive counts motion toward the water as positive; it sets wiring.invert.
        sensor_scale: The signal per unit of the reading, as 20 or "20V/m"; it sets wiring.sensor_scale.
        drive_scale: The signal per unit of the paddle's motion, as "8000steps/m"; it sets wiring.drive_scale.
        csv: A file for the incident and the reflected wave in time, or for a directional spectrum.
        plot: A file for a picture of the result.

    Returns:
        The design, with the reflection, the statistics and the two waves by frequency in `results["measure"]`.

    Example:
        >>> absorber = synth.example("simple-final")
        >>> _ = synth.simulate(absorber, regular=1.0, csv="records.csv")
        >>> synth.measure("records.csv", design=absorber, window=(40, 70)).results["measure"]["reflection"] < 0.1
        True
    """
    paths = tables_of(record)
    check_outputs(plot, csv, inputs=tuple(paths))
    for option, ends in (("--range", span), ("--band", band), ("--window", window)):
        if ends and not (ends[0] < ends[1] and (ends[0] >= 0 or option == "--window")):
            raise InputError(f"{option} is {ends[0]:g}:{ends[1]:g}; give two values of 0 or more, the smaller first")
    require_range("--depth", depth, 1e-4, 1e5)
    design = Design(format=1, units="m") if design is None else as_design(design)
    factor = None if scale is None else froude_scale(scale)
    if (log or traverse) and (linear or factor):
        raise InputError("--linear and --scale go with fixed gauges, and not with --log or --traverse")
    omega_band = _in_omega(design, span, band)
    if log:
        if len(paths) > 1 or traverse or any(given is not None for given in (depth, positions, unit, calibration)):
            raise InputError("--log takes one table with named columns, and none of the options for gauges")
        roles = parse_roles(columns, LOG_ROLES)
        design, notices = with_options(design, wiring_keys(invert, sensor_scale, drive_scale) | column_keys(roles))
        if not (rig := Rig.of(design)).has_plant:
            raise InputError("--log needs the rig that wrote it; name its design file too")
        wanted = wired_columns(rig, ["sensor"], [*PADDLE_COLUMNS, "expected"], by_paddle=True)
        logged = read_log(
            paths[0],
            wanted,
            rig.units.length,
            given=roles,
            saved=rig.wiring.columns,
            window=window,
            decimal=decimal,
            rate=rate,
        )
        measurement = of_log(design, rig, logged, omega_band)
        measurement.result.warnings[:0] = notices
    elif invert or sensor_scale is not None or drive_scale is not None:
        raise InputError("--invert and the scales go with --log; for gauges, give --calibration")
    elif traverse and positions and len(positions) > 1:
        raise InputError("--traverse takes one moving probe, so leave --positions out")
    elif traverse and csv is not None:
        raise InputError("one moving probe cannot part the two waves in time, so --csv does not go with --traverse")
    else:
        count = 1 if traverse else None if positions is None else len(checked_positions(positions))
        read = read_record(
            paths,
            units=design.units or "m",
            count=count,
            columns=columns,
            rate=rate,
            window=window,
            unit=unit,
            decimal=decimal,
            calibration=calibration,
        )
        if len(read.gauges) == 1 and csv is not None:
            raise InputError("one gauge cannot part the two waves in time, so --csv needs two or more")
        measurement = of_gauges(
            design, read, GaugeChoices(depth, positions, traverse, omega_band, bool(window), linear)
        )
    result = measurement.result
    result.of_paddle = bool(log or of_paddle)
    if factor and result.statistics:
        result.statistics.full_scale = at_full_scale(result.statistics, factor)
    if csv is not None:
        write_record(csv, _records(measurement))
    if plot is not None:
        from synth.stages.measure.plot import draw_measurement

        draw_measurement(measurement, plot)
    return with_result(measurement.design, result, lambda: _records(measurement))
