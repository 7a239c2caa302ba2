"""Define `synth.export`."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np

from synth.common.in_line import in_line_model, in_line_problems, in_line_text
from synth.common.requirements import requirements_of
from synth.controller.law import LEGEND
from synth.controller.tuning import Requirements, settings_for
from synth.errors import InputError, require_one_of, require_range
from synth.files.design_file import DesignLike, as_designs, with_options
from synth.filters import sampled
from synth.filters.rational import Rational
from synth.model.rig import Rig
from synth.model.stored import plain
from synth.model.wiring import Wiring, wiring_keys
from synth.public import public
from synth.stages.export import depths
from synth.stages.export.circuit import SERIES
from synth.stages.export.depth_check import check_table
from synth.stages.export.filter_alone import filter_alone, report_on, require_finite, wired_filter
from synth.stages.export.notes import add_noise_notice, guard_warnings, guards, notes_on
from synth.stages.export.result import ExportReport
from synth.stages.export.self_test_plan import plan_self_test

_CONTROLLERS = ("c", "st", "matlab", "python")
_SAMPLED = ("sos", "csv", *_CONTROLLERS)
FORMATS = (*_SAMPLED, "zpk", "spice")


@dataclass(frozen=True)
class Export:
    """An export is a filter for the thing that will run it. `text` is None if it was refused as unstable."""

    text: str | None
    report: dict[str, Any]


def _rate(rig: Rig, format: str, rate: float | None) -> float | None:
    if format == "spice" and rate:
        raise InputError("--rate does not go with --format spice: a circuit is not sampled")
    require_range("--rate", rate, rig.band_edges[1] / np.pi * 1.001 if rig.water else 0.01, 1e9)
    rate = None if format == "spice" else rate or rig.actuator.rate
    if format in _SAMPLED and not rate:
        raise InputError(f"--format {format} needs the controller's rate in Hz; give --rate, or set actuator.rate")
    return rate


def _common_requirements(duties: list[Requirements]) -> Requirements:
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
    rigs: list[Rig], format: str, rate: float, precision: str, prefix: str, inline: bool
) -> tuple[ExportReport, Callable[[ExportReport], str]]:
    if precision != "double" and format in ("matlab", "python"):
        raise InputError(f"--format {format} always computes in double precision; leave out --precision")
    if format == "st" and re.search("__|_$", prefix):
        raise InputError(
            f'--prefix is "{prefix}"; Structured Text allows no doubled _, so it cannot end with one either'
        )
    filters = [
        require_finite(sampled.state_variable_sections(wired_filter(rig, format), rate, precision), precision)
        for rig in rigs
    ]
    running = [Rational(1 / rigs[0].wiring.factor) * sampled.realised_by_sections(each, rate) for each in filters]
    reports = [report_on(rig, each, format, rate) for rig, each in zip(rigs, running)]
    needs_full_gain = any(each.margins and each.margins.gain_down for each in reports)
    requirements = _common_requirements([requirements_of(rig, rate, needs_full_gain) for rig in rigs])
    served = depths.served_table(rigs)
    report = check_table(rigs, running, reports, served) if len(rigs) > 1 else reports[0]
    planned = plan_self_test(rigs, requirements, served)
    scale = 1 / rigs[0].wiring.factor
    fitted = [in_line_model(rig, each, rate, precision, scale) for rig, each in zip(rigs, running) if inline]
    models = [model.sections for model, _ in fitted]
    settings = settings_for(requirements, filters, served, precision, planned.test, depths.slack(rigs), models)
    for rig, each in zip(rigs, running):
        add_noise_notice(rig, each, rate, report)
    report.guards = [*guards(rigs[0], requirements, settings), ("self-test", planned.summary)]
    report.warnings += guard_warnings(rigs[0], requirements, settings, report) + planned.warnings
    if inline:
        report.inline = max((figures for _, figures in fitted), key=lambda figures: figures.change)
        report.guards.append(("in line", in_line_text(report.inline)))
        report.problems += [text for _, figures in fitted for text in in_line_problems(figures)][:1]
    write = import_module(f"synth.controller.languages.{format}").write
    return report, lambda report: write(settings, prefix, precision, [*notes_on(rigs[0], report), "", *LEGEND])


@public
def export(
    design: DesignLike | Sequence[DesignLike],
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
    inline: bool = False,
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
        inline: Let the controller work out the expected reading from your own software's command.

    Returns:
        An Export, whose `text` is the file, or None if it was refused, and whose `report` holds the check.

    Example:
        >>> made = synth.export(synth.example("simple-final"), "c", rate=500)
        >>> made.report["stable"]
        True
    """
    require_one_of("--format", format, FORMATS)
    require_one_of("--precision", precision, sampled.PRECISIONS)
    require_one_of("--series", series, SERIES)
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", prefix):
        raise InputError(f'--prefix is "{prefix}"; give a C identifier: a letter, then up to 39 letters, digits or _')
    if inline and format not in _CONTROLLERS:
        raise InputError(f"--inline needs a whole controller, so --format must be one of {', '.join(_CONTROLLERS)}")
    options = wiring_keys(invert, sensor_scale, drive_scale)
    designs = as_designs(design)
    rigs = depths.by_depth([with_options(each, options)[0] for each in designs])
    if len(rigs) > 1 and format not in _CONTROLLERS:
        raise InputError(
            f"--format {format} holds one filter; a table of depths needs one of {', '.join(_CONTROLLERS)}"
        )
    for rig in rigs:
        wired_filter(rig, format)
        rate = _rate(rig, format, rate)
    with np.errstate(all="ignore"):  # coefficients that overflow their type are refused by name
        if format in _CONTROLLERS:
            report, write = _controller(rigs, format, rate or 0, precision, prefix, inline)
        else:
            report, write = filter_alone(rigs[0], format, rate, precision, series)
    if rigs[0].wiring != Wiring.of(designs[0].wiring):
        report.warnings.append(
            "this export's sign or scales are not those of the design's wiring, and are not saved; tables from "
            "generate and probe must have the same, so set them under wiring in the design"
        )
    return Export(None if report.problems and not force else write(report), plain(report))
