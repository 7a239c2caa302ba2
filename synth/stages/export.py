import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from synth.controller.tuning import Duty, settings_for
from synth.errors import InputError, require_one_of, require_range
from synth.files.design_file import json_bytes, with_options
from synth.files.results import plain
from synth.files.rig import Rig
from synth.files.schema import Design
from synth.files.wiring import Wiring, wiring_keys
from synth.filters import sampled, writers
from synth.filters.circuit import SERIES, build_circuit
from synth.filters.rational import Rational
from synth.results.export import ExportReport
from synth.stages import depths
from synth.stages.as_run import check_alone, check_in_loop
from synth.stages.depth_check import check_table
from synth.stages.duty import duty_of
from synth.stages.export_notes import add_noise_notice, conventions, guard_warnings, guards, notes_on
from synth.stages.export_self_test import plan_self_test

_CONTROLLERS = ("c", "st", "matlab", "python")
_SAMPLED = ("sos", "csv", *_CONTROLLERS)
FORMATS = (*_SAMPLED, "zpk", "spice")


@dataclass(frozen=True)
class Export:
    """An export is a filter for the thing that will run it. `text` is None if it was refused as unstable."""

    text: str | None
    report: dict[str, Any]


class _Built(NamedTuple):
    running: Rational  # the continuous filter that the rounded coefficients or parts amount to
    write: Callable[[ExportReport], str]  # given the report
    warnings: Sequence[str] = ()
    parts: Sequence[tuple[int, str, str]] = ()


def _finite(coefficients: Any, precision: str) -> Any:
    if not np.isfinite(coefficients).all():
        raise InputError(
            f"the filter's coefficients do not fit the type {precision} at this rate; rescale it, or use double"
        )
    return coefficients


def _json(rig: Rig, body: dict[str, Any], report: ExportReport) -> str:
    keys = ("rate", "delay", "sign", "stable", "margin", "worst_in_band")
    stated = {key: value for key in keys if (value := plain(report).get(key, ...)) is not ...}
    units = {"input": report.input, "output": report.output}
    return json_bytes({"name": rig.name, **body, "units": units, **stated}).decode()


def _as_roots(rig: Rig, whole: Rational) -> _Built:
    sent = whole * Rational(1.0, (0j,)) if rig.actuator.velocity else whole
    zeros, poles = ([[root.real, root.imag] for root in each.tolist()] for each in (sent.all_zeros, sent.all_poles))
    layout = "[real, imaginary] in rad/s, every conjugate listed"
    return _Built(whole, partial(_json, rig, {"gain": whole.gain, "zeros": zeros, "poles": poles, "roots": layout}))


def _as_sections(rig: Rig, whole: Rational, rate: float, precision: str, as_csv: bool) -> _Built:
    rows = _finite(sampled.second_order_sections(whole, rate, precision), precision)
    sent = np.vstack([rows, [rate, -rate, 0, 1, 0, 0]]) if rig.actuator.velocity else rows

    def write(report: ExportReport) -> str:
        return writers.sos_csv(sent, notes_on(rig, report)) if as_csv else _json(rig, {"sos": sent.tolist()}, report)

    caution = "sections in direct form move slow poles in single precision; --format c keeps them in place"
    return _Built(sampled.realised_by_sos(rows, rate), write, [caution] if precision == "float" else [])


def _as_circuit(rig: Rig, whole: Rational, series: str) -> _Built:
    if rig.actuator.velocity:
        raise InputError(
            "a circuit's offsets would make a velocity drive creep; export a controller, such as --format c"
        )
    circuit = build_circuit(whole, series)
    low, high = np.array(rig.edges) / (2 * np.pi)
    largest = max(part.value or 0 for part in circuit.parts if part.name[0] == "R")
    caution = f"the circuit needs a resistor of {writers.engineering(largest)} ohm; guard it against leakage"
    return _Built(
        circuit.realised,
        lambda report: writers.netlist(circuit, low / 10, high * 10, notes_on(rig, report)),
        [caution] if largest > 2e7 else [],
        writers.parts_list(circuit),
    )


def _rate(rig: Rig, format: str, rate: float | None) -> float | None:
    if format == "spice" and rate:
        raise InputError("--rate does not go with --format spice: a circuit is not sampled")
    require_range("--rate", rate, rig.edges[1] / np.pi * 1.001 if rig.water else 0.01, 1e9)
    rate = None if format == "spice" else rate or rig.actuator.rate
    if format in _SAMPLED and not rate:
        raise InputError(f"--format {format} needs the controller's rate in Hz; give --rate, or set actuator.rate")
    return rate


def _wired(rig: Rig, format: str) -> Rational:
    whole = Rational(rig.wiring.factor) * rig.filter
    if format != "zpk" and (whole.relative_degree < 0 or not whole.gain):
        raise InputError(
            "the filter has more zeros than poles, or a gain of 0, so it cannot be built; only zpk can hold it"
        )
    return whole


def _checked(rig: Rig, running: Rational, format: str, rate: float | None) -> ExportReport:
    """Return the report on the filter `running`, which is in the design's own units and signs."""
    report = ExportReport(format=format, rate=rate, delay=rig.actuator.delay)
    report.input, report.output, report.sign = conventions(rig)
    return (check_in_loop if rig.water else check_alone)(rig, running, report)


def _common_duty(duties: list[Duty]) -> Duty:
    """Return the tightest of the limits, since a flap's depend on the depth, and the longest of the times."""
    stroke, speed, acceleration = np.min([each.limits for each in duties], axis=0).tolist()
    return duties[-1]._replace(
        band=(min(each.band[0] for each in duties), max(each.band[1] for each in duties)),
        limits=(stroke, speed, acceleration),
        sensor_range=max(each.sensor_range for each in duties),
        noise=max(each.noise for each in duties),
        lag=max(each.lag for each in duties),
        full_gain_only=any(each.full_gain_only for each in duties),
        fade=max(each.fade for each in duties),
        patience=max(each.patience for each in duties),
    )


def _controller(
    rigs: list[Rig], format: str, rate: float, precision: str, prefix: str
) -> tuple[ExportReport, Callable[[ExportReport], str]]:
    if precision != "double" and format in ("matlab", "python"):
        raise InputError(f"--format {format} always computes in double precision; leave out --precision")
    if format == "st" and re.search("__|_$", prefix):
        raise InputError(
            f'--prefix is "{prefix}"; Structured Text allows no doubled _, so it cannot end with one either'
        )
    filters = [
        _finite(sampled.state_variable_sections(_wired(rig, format), rate, precision), precision) for rig in rigs
    ]
    running = [Rational(1 / rigs[0].wiring.factor) * sampled.realised_by_sections(each, rate) for each in filters]
    reports = [_checked(rig, each, format, rate) for rig, each in zip(rigs, running)]
    needs_full_gain = any(each.margins and each.margins.gain_down for each in reports)
    duty = _common_duty([duty_of(rig, rate, needs_full_gain) for rig in rigs])
    served = depths.served_table(rigs)
    report = check_table(rigs, running, reports, served) if len(rigs) > 1 else reports[0]
    planned = plan_self_test(rigs, duty, served)
    settings = settings_for(duty, filters, served, precision, test=planned.test, depth_slack=depths.slack(rigs))
    for rig, each in zip(rigs, running):
        add_noise_notice(rig, each, rate, report)
    report.guards = [*guards(rigs[0], duty, settings), ("self-test", planned.summary)]
    report.warnings += guard_warnings(rigs[0], duty, settings, report) + planned.warnings
    write = import_module(f"synth.controller.languages.{format}").write
    return report, lambda report: write(settings, prefix, precision, notes_on(rigs[0], report))


def _filter_alone(
    rig: Rig, format: str, rate: float | None, precision: str, series: str
) -> tuple[ExportReport, Callable[[ExportReport], str]]:
    whole = _wired(rig, format)
    if format == "spice":
        built = _as_circuit(rig, whole, series)
    elif format == "zpk":
        built = _as_roots(rig, whole)
    else:
        built = _as_sections(rig, whole, rate or 0, precision, as_csv=format == "csv")
    report = _checked(rig, Rational(1 / rig.wiring.factor) * built.running, format, rate)
    report.parts = list(built.parts)
    report.warnings += built.warnings
    if rig.actuator.limits.stated:
        report.warnings.append(f"--format {format} holds the filter alone, without the actuator's limits; c has them")
    return report, built.write


def export(
    design: Design | Sequence[Design],
    format: str,
    *,
    rate: float | None = None,
    precision: str = "double",
    series: str = "E96",
    prefix: str = "absorber",
    invert: bool | None = None,
    sensor_scale: float | str | None = None,
    drive_scale: float | str | None = None,
    force: bool = False,
) -> Export:
    """Write a whole controller, or the filter alone, and check it as it will run.

    Args:
        design: A design with a filter. For a controller, also several designs of one rig at different depths.
        format: A controller in "c", "st", "matlab" or "python", or the filter as "sos", "csv", "zpk" or "spice".
        rate: The controller's rate in Hz, in place of actuator.rate.
        precision: "double" or "float".
        series: The resistors' series, for "spice".
        prefix: What the names in the controller start with.
        invert: Whether the drive counts motion toward the water as positive, in place of wiring.invert.
        sensor_scale: The signal per unit of the reading, as 20 or "20V/m", in place of wiring.sensor_scale.
        drive_scale: The signal per unit of the paddle's motion, as "8000steps/m", in place of wiring.drive_scale.
        force: Write it even if it is not stable.

    Returns:
        An Export, whose `text` is the file, or None if it was refused, and whose `report` holds the check.

    Example:
        >>> made = synth.export(synth.design(synth.example("piston"), order=4), "c", rate=500)
        >>> made.report["stable"]
        True
    """
    require_one_of("--format", format, FORMATS)
    require_one_of("--precision", precision, sampled.PRECISIONS)
    require_one_of("--series", series, SERIES)
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", prefix):
        raise InputError(f'--prefix is "{prefix}"; give a C identifier: a letter, then up to 39 letters, digits or _')
    options = wiring_keys(invert, sensor_scale, drive_scale)
    designs = [design] if isinstance(design, Design) else design
    rigs = depths.by_depth([with_options(each, options)[0] for each in designs])
    if len(rigs) > 1 and format not in _CONTROLLERS:
        raise InputError(
            f"--format {format} holds one filter; a table of depths needs one of {', '.join(_CONTROLLERS)}"
        )
    for rig in rigs:
        _wired(rig, format)
        rate = _rate(rig, format, rate)
    with np.errstate(all="ignore"):  # coefficients that overflow their type are refused by name
        if format in _CONTROLLERS:
            report, write = _controller(rigs, format, rate or 0, precision, prefix)
        else:
            report, write = _filter_alone(rigs[0], format, rate, precision, series)
    if rigs[0].wiring != Wiring.of(designs[0].wiring):
        report.warnings.append(
            "this export's sign or scales are not those of the design's wiring, and are not saved; tables from "
            "generate and probe must have the same, so set them under wiring in the design"
        )
    return Export(None if report.problems and not force else write(report), plain(report))
