"""Define `synth.export`."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from synth.assess.controller import depths
from synth.assess.controller.as_run import export_rate
from synth.assess.controller.checked import checked_controller
from synth.assess.controller.notes import notes_on
from synth.assess.controller.report import ExportReport
from synth.assess.controller.rig_notes import stated_rig
from synth.assess.lateral_modes import require_flume
from synth.common.arguments import public_stage
from synth.controller.law import LEGEND, ROW_LEGEND
from synth.errors import InputError, Option, require_one_of
from synth.files.design_file import DesignLike, as_designs, with_options
from synth.files.text import Tabular
from synth.filters import sampled
from synth.firmware.description import fingerprint
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.model.stored import plain
from synth.model.wiring import Wiring, wiring_keys
from synth.stages.export.circuit import SERIES
from synth.stages.export.filter_alone import filter_alone

_CONTROLLERS = ("c", "st", "plcopen", "matlab", "python")
FORMATS = ("sos", "csv", *_CONTROLLERS, "arduino", "openfoam", "zpk", "spice")
_UNSAVED = (
    "this sketch's rate, sign or scales are not the design's, and are not saved, so synth run will refuse the board; "
    "set them in the design, under actuator.rate and wiring"
)


@dataclass(frozen=True)
class Export:
    """An export is a filter for the thing that will run it. `text` is None if it was refused as unstable."""

    text: str | None
    report: dict[str, Any]
    files: dict[str, str] = field(default_factory=dict)  # the others of a folder, by their paths in it


def _controller(
    rigs: list[Rig], format: str, rate: float, precision: str, prefix: str, inline: bool
) -> tuple[ExportReport, Callable[[ExportReport], str]]:
    if format in ("st", "plcopen") and re.search("__|_$", prefix):
        raise InputError(
            f'--prefix is "{prefix}"; Structured Text allows no doubled _, so it cannot end with one either'
        )
    _, settings, report = checked_controller(rigs, format, rate, precision, inline)
    legend = (*LEGEND, *(ROW_LEGEND if settings.PADDLES else ()))
    write = import_module(f"synth.controller.languages.{format}").write
    if format == "c" and len(rigs) == 1:
        write = partial(write, rig=stated_rig(rigs[0], rate))
    return report, lambda report: write(settings, prefix, precision, [*notes_on(rigs[0], report), "", *legend])


def _sketch(design: Design, inline: bool, force: bool, warnings: list[str]) -> Export:
    """Return the firmware for an Arduino. `design` has the export's options in it."""
    from synth.firmware.boards.avr import build, sketch

    rig, board, firmware, report = build.built(design, inline)
    report.warnings += warnings
    if report.problems and not force:
        return Export(None, plain(report))
    text, others = sketch.write(rig, board, firmware, notes_on(rig, report))
    return Export(text, plain(report), others)


def _boundary(design: Design, prefix: str, play: Tabular | None, force: bool) -> Export:
    """Return a boundary for OpenFOAM, and a case. `design` has the export's options in it."""
    from synth.stages.export.openfoam import openfoam_case

    report, files = openfoam_case(design, Rig.of(design), prefix, play, force)
    if report.problems and not force:
        return Export(None, plain(report))
    return Export(files.pop("Allrun"), plain(report), files)


@public_stage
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
    play: Tabular | None = None,
) -> Export:
    """Write a whole controller, or the filter alone, and check it as it will run.

    Args:
        design: A design with a filter. For a controller, also several designs of one rig at different depths.
        format: A controller in "c", "st", "plcopen", "matlab" or "python"; the firmware of an "arduino", which needs
            no filter; a boundary for "openfoam"; or the filter as "sos", "csv", "zpk" or "spice".
        rate: The controller's rate in Hz, in place of actuator.rate.
        precision: "double" or "float". An Arduino has only float.
        series: The resistors' series, for "spice".
        prefix: What the names in the controller start with.
        invert: Whether the drive counts motion toward the water as positive, in place of wiring.invert.
        sensor_scale: The signal per unit of the reading, as 20 or "20V/m", in place of wiring.sensor_scale.
        drive_scale: The signal per unit of the paddle's motion, as "8000steps/m", in place of wiring.drive_scale.
        force: Write it even if it is not stable.
        inline: Let the controller work out the expected reading from your own software's command.
        play: For "openfoam", a table from `generate`, whose waves the case makes in place of a low regular wave.

    Returns:
        An Export, whose `text` is the file, or None if it was refused, and whose `report` holds the check.
        For an Arduino, `text` is the .ino file, and `files` has the others of its folder. For OpenFOAM, `text` is
        the script Allrun.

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
    if inline and format not in (whole := (*_CONTROLLERS, "arduino")):
        raise InputError(f"--inline needs a whole controller, so --format must be one of {', '.join(whole)}")
    if format == "arduino" and prefix != "absorber":
        raise InputError("a sketch is a whole program, whose names are its own; leave out --prefix")
    if play is not None and format != "openfoam":
        raise InputError("--play gives the waves of a case, so it goes only with ", Option("format", "openfoam"))
    if precision != "double" and format in ("matlab", "python", "openfoam"):
        raise InputError(Option("format", format), " always computes in double precision; leave out --precision")
    options = wiring_keys(invert, sensor_scale, drive_scale)
    designs = as_designs(design)
    rigs = depths.by_depth([with_options(stated, options)[0] for stated in designs])
    if len(rigs) > 1 and format not in _CONTROLLERS:
        raise InputError(
            Option("format", format), f" holds one filter; a table of depths needs one of {', '.join(_CONTROLLERS)}"
        )
    for rig in rigs:
        if len(rigs) > 1:
            require_flume(rig, "a table of depths", "export a controller for each depth")
        if format not in _CONTROLLERS:
            require_flume(rig, f"--format {format}", f"use one of {', '.join(_CONTROLLERS)}, which run the whole row")
    if format == "arduino":
        built_from = with_options(designs[0], options | {"actuator.rate": rate})[0]
        unsaved = fingerprint(built_from) != fingerprint(designs[0])
        return _sketch(built_from, inline, force, [_UNSAVED] if unsaved else [])
    for rig in rigs:
        rig.require_filter()
        rate = export_rate(rig, format, rate)
    if format == "openfoam":
        return _boundary(with_options(designs[0], options | {"actuator.rate": rate})[0], prefix, play, force)
    rigs = [rig.with_smoothing_in_filter(rate) for rig in rigs]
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
