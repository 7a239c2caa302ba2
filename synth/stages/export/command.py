"""Define the command `synth export` and its options."""

from pathlib import Path
from typing import Any

import click

import synth
from synth.errors import InputError
from synth.terminal import options
from synth.terminal.command import Command
from synth.terminal.options import choice
from synth.terminal.streams import announce, check_output, emit, export_format, given, read_design


def _paths(files: tuple[str, ...]) -> tuple[list[str], list[str]]:
    """Return the design files, with each sweep's folder opened, and a warning for each case that is left out."""
    paths = []
    left_out = []
    for file in files:
        if not (Path(file).is_dir() or Path(file).name == "summary.csv"):
            paths.append(file)
            continue
        if Path(file).is_dir() and not (Path(file) / "summary.csv").exists():
            raise InputError(
                f"{file} is not a sweep's folder, for it has no summary.csv; name the design files themselves"
            )
        from synth.files.tables.summary import read_summary

        summary = read_summary(file)
        cases = zip(*(summary.column(name) for name in ("status", "file", summary.keys[0])))
        for status, name, value in cases:
            if status == "ok":
                paths.append(str(summary.folder / Path(name).name))
            else:
                left_out.append(f"the case with {summary.keys[0]} {value} is left out, since its status is {status}")
    if not paths:
        raise InputError("no case of the sweep is ok, so there is nothing to export; see its summary.csv")
    return paths, left_out


@click.command(
    "export",
    cls=Command,
    groups={
        "What to write": "format output inline play force",
        "The code or the circuit": "rate precision prefix series",
        "The wiring": "invert sensor-scale drive-scale",
    },
    epilog=options.examples(
        "synth export absorber.json --format c --rate 500 --precision float -o absorber.h",
        "synth export absorber.json --format arduino -o paddle",
        "synth export absorber.json --format openfoam -o tank",
        "synth export depths/ --format st -o absorber.st",
        "synth export absorber.json --format spice --invert --sensor-scale 20 --drive-scale 50 -o absorber.cir",
    ),
)
@click.argument("files", type=options.FILE, metavar="[FILE]...", nargs=-1)
@click.option(
    "--format",
    type=choice("c", "st", "plcopen", "matlab", "python", "arduino", "openfoam", "sos", "csv", "zpk", "spice"),
    metavar="FORMAT",
    required=True,
    help="A whole controller in c, st (Structured Text), plcopen (that, as XML for a PLC's editor), matlab or python; "
    "the firmware of an arduino; a boundary and a case for openfoam; or the filter alone as sos, csv, zpk or spice.",
)
@options.output("Write the export here, not to standard output. For arduino or openfoam, name a folder.")
@click.option("--rate", type=options.HERTZ, help="The controller's rate in Hz.  [default: actuator.rate]")
@click.option("--precision", type=choice("double", "float"), help="The coefficients' type.  [default: double]")
@click.option("--series", type=choice("E12", "E24", "E48", "E96"), help="Of the circuit's resistors.  [default: E96]")
@click.option("--prefix", help="Of the names in the controller.  [default: absorber]")
@click.option("--inline", is_flag=True, help="Sit between your own wave software and the drive, with no table.")
@click.option("--play", type=options.TABLE, help="For openfoam, a table from synth generate.  [default: a low wave]")
@options.signs_and_scales
@click.option("--force", is_flag=True, help="Write it even if it is not stable.")
@options.overrides
@options.quiet
def command(
    files: tuple[str, ...], output: str | None, assignments: tuple[str, ...], quiet: bool, **choices: Any
) -> int:
    """Write a controller, with its limits, or the filter alone.

    The export is checked as it will run: sampled and rounded. One that is not stable exits 1, and is not
    written unless forced. Several designs, or a sweep's folder, make one controller with a table of depths.
    """
    paths, left_out = _paths(files or ("-",))
    sketch = case = None
    if choices["format"] == "arduino":
        from synth.stages.export import sketch_folder as folder

        sketch = folder.main_file(output)
    elif choices["format"] == "openfoam":
        from synth.stages.export import case_folder

        case = case_folder.checked_folder(output)
    else:
        check_output(output, *paths)
    choices["format"] = export_format(choices["format"], output)
    designs = [read_design(path, assignments) for path in paths]
    made = synth.export(designs, **given(choices))
    if made.text is not None and sketch:
        folder.save(sketch, made.text, made.files)
    elif made.text is not None and case:
        from synth.openfoam.library import usage

        case_folder.save(case, made.files | {"Allrun": made.text})
        emit(usage(case.as_posix(), choices["prefix"] or "absorber").encode(), None)
    elif made.text is not None:
        emit(made.text.encode(), output)
    if not quiet:
        import msgspec

        from synth.assess.controller.report import ExportReport
        from synth.stages.export.view import show

        show(designs[0], msgspec.convert(made.report, ExportReport))
    refusal = ". Nothing was written; --force overrides that" if made.text is None else ""
    announce("export", left_out + made.report["warnings"], [problem + refusal for problem in made.report["problems"]])
    return 1 if made.report["problems"] else 0
