import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from synth.errors import InputError, require_one_of, require_range
from synth.files.design_file import json_bytes
from synth.files.results import plain
from synth.files.rig import Rig
from synth.files.schema import Design
from synth.filters import sampled, writers
from synth.filters.circuit import SERIES, build_circuit
from synth.filters.rational import Rational
from synth.results.export import ExportReport
from synth.stages.as_run import check_alone, check_in_loop
from synth.stages.wiring import Wiring
from synth.version import __version__

FORMATS = ("sos", "csv", "zpk", "c", "spice")
_SAMPLED = ("sos", "csv", "c")


@dataclass(frozen=True)
class Export:
    """A filter for the thing that will run it. `text` is None if it was refused as unstable."""

    text: str | None
    report: dict[str, Any]


def _conventions(rig: Rig, wiring: Wiring) -> tuple[str, str, str]:
    """Input, output and sign, in words."""
    invert, sensor_scale, drive_scale = wiring.invert, wiring.sensor_scale, wiring.drive_scale
    if rig.water:
        units = rig.units
        sensor, paddle = units.sensor, units.paddle
        sign = (
            f"paddle motion is positive {'toward' if invert else 'away from'} the water, "
            "and the sensor reads a crest as positive"
        )
    else:
        sensor, paddle, sign = (
            "input units",
            "output units",
            "the target's, inverted" if invert else "as the target's",
        )
    return (
        f"volts, at {sensor_scale:g} V per {sensor}" if sensor_scale else sensor,
        f"volts, at {drive_scale:g} V per {paddle}" if drive_scale else paddle,
        sign,
    )


def _notes(rig: Rig, report: ExportReport) -> list[str]:
    checked = (
        "NOT STABLE. Do not run it on hardware" if not report.stable else "stable" if rig.water else "stable by itself"
    )
    if rig.water and report.stable:
        checked += f"; margin {report.margin:.3g}; worst reflection in the band {report.worst_in_band:.3g}"
    notes = [f"Filter from synth {__version__} for: {rig.name or 'an unnamed design'}"]
    notes += [f"{key.capitalize()}: {getattr(report, key)}" for key in ("input", "output", "sign")]
    notes += [f"Rate: {report.rate:g} Hz"] if report.rate else []
    if rig.water:
        notes.append(
            f"Assumed delay from sensor to paddle: {report.delay:g} s"
            + (f", and {rig.actuator.sensor_delay:g} s in the sensor" if rig.actuator.sensor_delay else "")
            + (" (plus the hold's half sample)" if report.rate else "")
        )
    return [*notes, f"As it will run: {checked}"]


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
    zeros, poles = ([[root.real, root.imag] for root in each.tolist()] for each in (whole.all_zeros, whole.all_poles))
    layout = "[real, imaginary] in rad/s, every conjugate listed"
    return _Built(whole, partial(_json, rig, {"gain": whole.gain, "zeros": zeros, "poles": poles, "roots": layout}))


def _as_sections(rig: Rig, whole: Rational, rate: float, precision: str, as_csv: bool) -> _Built:
    rows = _finite(sampled.second_order_sections(whole, rate, precision), precision)

    def write(report: ExportReport) -> str:
        return writers.sos_csv(rows, _notes(rig, report)) if as_csv else _json(rig, {"sos": rows.tolist()}, report)

    caution = "sections in direct form move slow poles in single precision; --format c keeps them in place"
    return _Built(sampled.realised_by_sos(rows, rate), write, [caution] if precision == "float" else [])


def _as_c(rig: Rig, whole: Rational, rate: float, precision: str, prefix: str) -> _Built:
    sections = _finite(sampled.state_variable_sections(whole, rate, precision), precision)
    running = sampled.realised_by_sections(sections, rate)
    return _Built(running, lambda report: writers.c_header(sections, prefix, precision, rate, _notes(rig, report)))


def _as_circuit(rig: Rig, whole: Rational, series: str) -> _Built:
    circuit = build_circuit(whole, series)
    low, high = np.array(rig.edges) / (2 * np.pi)
    largest = max(part.value or 0 for part in circuit.parts if part.name[0] == "R")
    caution = f"the circuit needs a resistor of {writers.engineering(largest)} ohm; guard it against leakage"
    return _Built(
        circuit.realised,
        lambda report: writers.netlist(circuit, low / 10, high * 10, _notes(rig, report)),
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


def export(
    design: Design,
    format: str,
    *,
    rate: float | None = None,
    precision: str = "double",
    series: str = "E96",
    prefix: str = "absorber",
    invert: bool = False,
    sensor_scale: float | None = None,
    drive_scale: float | None = None,
    force: bool = False,
) -> Export:
    """Write the filter as "sos" (JSON), "csv", "zpk", "c" or "spice", and check it as it will run.

    The scales are volts per unit of the sensor's reading and of the paddle's motion. `prefix` starts the C names.
    """
    require_one_of("--format", format, FORMATS)
    require_one_of("--precision", precision, sampled.PRECISIONS)
    require_one_of("--series", series, SERIES)
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", prefix):
        raise InputError(f'--prefix is "{prefix}"; give a C identifier: a letter, then up to 39 letters, digits or _')
    rig, wiring = Rig.of(design), Wiring(invert, sensor_scale, drive_scale)
    whole = Rational(wiring.factor) * rig.filter
    if format != "zpk" and (whole.relative_degree < 0 or not whole.gain):
        raise InputError(
            "the filter has more zeros than poles, or a gain of 0, so it cannot be built; only zpk can hold it"
        )
    rate = _rate(rig, format, rate)

    with np.errstate(all="ignore"):  # coefficients that overflow their type are refused by name
        if format == "spice":
            built = _as_circuit(rig, whole, series)
        elif format == "zpk":
            built = _as_roots(rig, whole)
        elif format == "c":
            built = _as_c(rig, whole, rate or 0, precision, prefix)
        else:
            built = _as_sections(rig, whole, rate or 0, precision, as_csv=format == "csv")
        report = ExportReport(format=format, rate=rate, delay=rig.actuator.delay, parts=list(built.parts))
        report.input, report.output, report.sign = _conventions(rig, wiring)
        report = (check_in_loop if rig.water else check_alone)(rig, Rational(1 / wiring.factor) * built.running, report)
    report.warnings += built.warnings
    return Export(None if report.problems and not force else built.write(report), plain(report))
