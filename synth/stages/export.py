import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import synth
from synth.errors import InputError, require_range, suggestion
from synth.files import model
from synth.files.design_file import json_bytes
from synth.files.results import plain
from synth.files.schema import Design
from synth.filters import sampled, writers
from synth.filters.circuit import SERIES, build_circuit
from synth.filters.rational import Rational
from synth.loop.loop import Loop
from synth.loop.reflection import worst_reflection
from synth.loop.stability import first_fault, judge
from synth.stages.advice import fault_text, rig_warnings

FORMATS = ("sos", "csv", "zpk", "c", "spice")
_SAMPLED = ("sos", "csv", "c")


@dataclass(frozen=True)
class Export:
    """A filter for the thing that will run it. `text` is None if it was refused as unstable."""

    text: str | None
    report: dict[str, Any]


def _one_of(option: str, word: str, known: Any) -> None:
    if word not in known:
        raise InputError(f'{option} is "{word}"; {suggestion(word, known)}')


def _check_in_loop(design: Design, running: Rational, rate: float | None) -> dict[str, Any]:
    """Reflection and stability with the filter as it will run. The hold's delay is the actuator's, and only its."""
    designed, (low, high) = model.loop_of(design).converged(), model.band_edges(design)
    continuous = Loop(designed.flume, replace(designed.actuator, rate=rate), running)
    loop = replace(continuous, filter=sampled.Sampled.of(running, rate)) if rate else continuous
    # The sampled response ends at the Nyquist frequency, so the continuous one answers for what lies above.
    fault = first_fault(continuous) or (first_fault(loop) if rate else None)
    worst, as_designed = (worst_reflection(each, low, high)[1] for each in (loop, designed))
    warnings = rig_warnings(design)
    if worst > 1.2 * as_designed + 0.002:
        remedy = (
            "design it with actuator.rate set to this rate, raise the rate or the precision"
            if rate
            else "design it without actuator.rate, or take a finer --series"
        )
        warnings.append(f"as it will run it reflects {worst:.3g}, against {as_designed:.3g} as designed; {remedy}")
    if rate and (folded := np.abs(loop.gain(1j * np.pi * rate * np.linspace(0.5, 1, 200))).max()) > 0.3:
        warnings.append(
            f"the loop gain is still {folded:.2g} near half the rate, where aliasing is not modelled; raise the rate"
        )
    return {
        "stable": fault is None,
        "margin": judge(loop).margin[1],
        "worst_in_band": worst,
        "worst_as_designed": as_designed,
        "warnings": warnings,
        "problems": [f"as it will run, {fault_text(fault)}"] if fault else [],
    }


def _check_alone(design: Design, running: Rational, rate: float | None) -> dict[str, Any]:
    """With no tank there is no loop to judge: only the filter's own poles, and how well it keeps its response."""
    s = 1j * np.geomspace(*model.band_edges(design), 400)
    wanted = model.filter_of(design)(s)
    deviation = (
        np.abs((sampled.Sampled.of(running, rate) if rate else running)(s) - wanted).max() / np.abs(wanted).max()
    )
    stable = all(pole.real < 0 for pole in running.poles)
    warnings = ["the design has no tank, so only the filter itself was checked, and no loop"]
    if deviation > 0.02:
        warnings.append(
            f"as it will run, its response is off by up to {deviation:.0%} of its peak; raise the rate or precision"
        )
    if delay := model.actuator_of(design).delay:
        warnings.append(f"the design's delay of {delay:.4g} s is not part of the exported filter")
    return {
        "stable": stable,
        "deviation": deviation,
        "warnings": warnings,
        "problems": [] if stable else ["as it will run, the filter has a pole that does not decay"],
    }


def _conventions(design: Design, invert: bool, sensor_scale: float | None, drive_scale: float | None) -> dict[str, str]:
    if design.tank:
        units = model.units_of(design)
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
    return {
        "input": f"volts, at {sensor_scale:g} V per {sensor}" if sensor_scale else sensor,
        "output": f"volts, at {drive_scale:g} V per {paddle}" if drive_scale else paddle,
        "sign": sign,
    }


def _notes(design: Design, report: dict[str, Any]) -> list[str]:
    checked = (
        "NOT STABLE. Do not run it on hardware"
        if not report["stable"]
        else "stable"
        if design.tank
        else "stable by itself"
    )
    if design.tank and report["stable"]:
        checked += f"; margin {report['margin']:.3g}; worst reflection in the band {report['worst_in_band']:.3g}"
    notes = [f"Filter from synth {synth.__version__} for: {design.name or 'an unnamed design'}"]
    notes += [f"{key.capitalize()}: {report[key]}" for key in ("input", "output", "sign")]
    notes += [f"Rate: {report['rate']:g} Hz"] if report["rate"] else []
    if design.tank:
        notes.append(
            f"Assumed delay from sensor to paddle: {report['delay']:g} s"
            + " (plus the hold's half sample)" * bool(report["rate"])
        )
    return [*notes, f"As it will run: {checked}"]


def export(
    design: Design,
    format: str,
    *,
    rate: float | None = None,
    precision: str = "double",
    series: str = "E96",
    name: str = "absorber",
    invert: bool = False,
    sensor_scale: float | None = None,
    drive_scale: float | None = None,
    force: bool = False,
) -> Export:
    """Write the filter as "sos" (JSON), "csv", "zpk", "c" or "spice", and check it as it will run.

    The scales are volts per unit of the sensor's reading and of the paddle's motion. `name` prefixes the C names.
    """
    _one_of("--format", format, FORMATS)
    _one_of("--precision", precision, sampled.PRECISIONS)
    _one_of("--series", series, SERIES)
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name):
        raise InputError(f'--name is "{name}"; give a C identifier: a letter, then up to 39 letters, digits or _')
    for option, scale in (("--sensor-scale", sensor_scale), ("--drive-scale", drive_scale)):
        require_range(option, 1 if scale is None else scale, 1e-12, 1e12)
    factor = (-1 if invert else 1) * (drive_scale or 1) / (sensor_scale or 1)
    whole = Rational(factor) * model.filter_of(design)
    if format != "zpk" and (whole.relative_degree < 0 or not whole.gain):
        raise InputError(
            "the filter has more zeros than poles, or a gain of 0, so it cannot be built; only zpk can hold it"
        )
    if format == "spice" and rate:
        raise InputError("--rate does not go with --format spice: a circuit is not sampled")
    if rate is not None:
        require_range("--rate", rate, model.band_edges(design)[1] / np.pi * 1.001 if design.tank else 0.01, 1e9)
    rate = None if format == "spice" else rate or model.actuator_of(design).rate
    if format in _SAMPLED and not rate:
        raise InputError(f"--format {format} needs the controller's rate in Hz; give --rate, or set actuator.rate")

    running = whole
    with np.errstate(all="ignore"):  # coefficients that overflow their type are refused just below
        if format == "spice":
            circuit = build_circuit(whole, series)
            running = circuit.realised
        elif format == "c" and rate:
            sections = sampled.state_variable_sections(whole, rate, precision)
            running = sampled.realised_by_sections(_finite(sections, precision), rate)
        elif format in _SAMPLED and rate:
            rows = sampled.second_order_sections(whole, rate, precision)
            running = sampled.realised_by_sos(_finite(rows, precision), rate)
        check = (_check_in_loop if design.tank else _check_alone)(design, Rational(1 / factor) * running, rate)
    report = {"format": format, "rate": rate, "delay": model.actuator_of(design).delay}
    report = plain(report | _conventions(design, invert, sensor_scale, drive_scale) | check)
    if precision == "float" and format in ("sos", "csv") and (report["problems"] or report["warnings"]):
        report["warnings"].append("sections in direct form lose slow poles in single precision; --format c keeps them")
    if format == "spice":
        values = [part.value or 0 for part in circuit.parts if part.name[0] == "R"]
        report["parts"] = writers.parts_list(circuit)
        report["warnings"] += [
            f"the circuit needs a resistor of {writers.engineering(max(values))} ohm; guard it against leakage"
        ] * (max(values) > 2e7)
    if report["problems"] and not force:
        return Export(None, report)

    notes = _notes(design, report)
    if format == "spice":
        low, high = np.array(model.band_edges(design)) / (2 * np.pi)
        return Export(writers.netlist(circuit, low / 10, high * 10, notes), report)
    if format == "c":
        return Export(writers.c_header(sections, name, precision, rate or 0, notes), report)
    if format == "csv":
        return Export(writers.sos_csv(rows, notes), report)
    if format == "sos":
        body: dict[str, Any] = {"sos": rows.tolist()}
    else:
        roots = {
            key: [[root.real, root.imag] for root in each.tolist()]
            for key, each in (("zeros", whole.all_zeros), ("poles", whole.all_poles))
        }
        body = {"gain": whole.gain, **roots, "roots": "[real, imaginary] in rad/s, every conjugate listed"}
    stated = {
        key: report[key] for key in ("rate", "delay", "sign", "stable", "margin", "worst_in_band") if key in report
    }
    units = {key: report[key] for key in ("input", "output")}
    return Export(json_bytes({"name": design.name, **body, "units": units, **stated}).decode(), report)


def _finite(coefficients: Any, precision: str) -> Any:
    if not np.isfinite(coefficients).all():
        raise InputError(
            f"the filter's coefficients do not fit the type {precision} at this rate; rescale it, or use double"
        )
    return coefficients
