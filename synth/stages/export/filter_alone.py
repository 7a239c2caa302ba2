"""Build the filter alone, as roots, as sections or as a circuit, and check it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from synth.assess.controller.as_run import report_on, require_finite, wired_filter
from synth.assess.controller.notes import notes_on
from synth.assess.controller.report import ExportReport
from synth.errors import InputError, Option
from synth.files.json_text import json_bytes
from synth.filters import sampled
from synth.filters.rational import Rational
from synth.model.rig import Rig
from synth.model.stored import plain
from synth.stages.export import writers
from synth.stages.export.circuit import build_circuit


class _Built(NamedTuple):
    running: Rational  # the continuous filter that the rounded coefficients or parts amount to
    write: Callable[[ExportReport], str]  # given the report
    warnings: Sequence[str] = ()
    parts: Sequence[tuple[int, str, str]] = ()


def _json(rig: Rig, body: dict[str, Any], report: ExportReport) -> str:
    keys = ("rate", "delay", "sign", "stable", "margin", "worst_in_band")
    stated = {key: value for key in keys if (value := plain(report).get(key, ...)) is not ...}
    units = {"input": report.input, "output": report.output}
    return json_bytes({"name": rig.name, **body, "units": units, **stated}).decode()


def _as_roots(rig: Rig, whole: Rational) -> _Built:
    sent = whole * Rational(1.0, (0j,)) if rig.actuator.velocity else whole
    zeros, poles = ([[root.real, root.imag] for root in roots.tolist()] for roots in (sent.all_zeros, sent.all_poles))
    layout = "[real, imaginary] in rad/s, every conjugate listed"
    return _Built(whole, partial(_json, rig, {"gain": whole.gain, "zeros": zeros, "poles": poles, "roots": layout}))


def _as_sections(rig: Rig, whole: Rational, rate: float, precision: str, as_csv: bool) -> _Built:
    rows = require_finite(sampled.second_order_sections(whole, rate, precision), precision)
    sent = np.vstack([rows, [rate, -rate, 0, 1, 0, 0]]) if rig.actuator.velocity else rows

    def write(report: ExportReport) -> str:
        return writers.sos_csv(sent, notes_on(rig, report)) if as_csv else _json(rig, {"sos": sent.tolist()}, report)

    caution = "sections in direct form move slow poles in single precision; --format c keeps them in place"
    return _Built(sampled.realised_by_sos(rows, rate), write, [caution] if precision == "float" else [])


def _as_circuit(rig: Rig, whole: Rational, series: str) -> _Built:
    if rig.actuator.velocity:
        raise InputError(
            "a circuit's offsets would make a velocity drive creep; export a controller, such as ",
            Option("format", "c"),
        )
    circuit = build_circuit(whole, series)
    low, high = np.array(rig.band_edges) / (2 * np.pi)
    largest = max(part.value or 0 for part in circuit.parts if part.name[0] == "R")
    caution = f"the circuit needs a resistor of {writers.engineering(largest)} ohm; guard it against leakage"
    return _Built(
        circuit.realised,
        lambda report: writers.netlist(circuit, low / 10, high * 10, notes_on(rig, report)),
        [caution] if largest > 2e7 else [],
        writers.parts_list(circuit),
    )


def filter_alone(
    rig: Rig, format: str, rate: float | None, precision: str, series: str
) -> tuple[ExportReport, Callable[[ExportReport], str]]:
    whole = wired_filter(rig, rig.filter, format)
    if format == "spice":
        built = _as_circuit(rig, whole, series)
    elif format == "zpk":
        built = _as_roots(rig, whole)
    else:
        built = _as_sections(rig, whole, rate or 0, precision, as_csv=format == "csv")
    report = report_on(rig, [Rational(1 / rig.wiring.factor) * built.running], format, rate)
    report.parts = list(built.parts)
    report.warnings += built.warnings
    if rig.actuator.limits.stated:
        report.warnings.append(f"--format {format} holds the filter alone, without the actuator's limits; c has them")
    return report, built.write
