"""Define the command `synth plot` and its options."""

from pathlib import Path

import click

import synth
from synth.errors import InputError
from synth.files.text import printable
from synth.terminal import completion, options
from synth.terminal.command import Command
from synth.terminal.streams import check_output, read_design

# These are listed here so that the Tab key need not wait for matplotlib.
_PANELS = ("rig", "reflection", "filter", "magnitude", "phase", "roots", "nyquist", "history", "angles", "independent")
_VALUES = ("worst_in_band", "margin", "stroke", "speed", "acceleration", "load", "power")


@click.command(
    "plot",
    cls=Command,
    epilog=options.examples(
        "synth plot absorber.json -o sheet.png",
        "synth plot old.json new.json --panel reflection -o compared.pdf",
        "synth plot out/ -o sweep.svg",
    ),
)
@click.argument("files", type=options.FILE, nargs=-1)
@click.option("-o", "--output", type=options.FILE, metavar="OUT", required=True, help="A .png, .svg or .pdf file.")
@click.option(
    "--panel",
    "panels",
    metavar="NAME",
    multiple=True,
    shell_complete=completion.listed(_PANELS),
    callback=lambda ctx, param, texts: [name.strip().lower() for text in texts for name in text.split(",")],
    help="rig, reflection, filter (magnitude, phase), roots, nyquist or history; for a basin, angles and independent.",
)
@click.option(
    "--value",
    metavar="NAME",
    shell_complete=completion.listed(_VALUES),
    help="For a sweep: worst_in_band or margin; or the drive's stroke, speed, acceleration, load or power.",
)
@click.option("--title", help="In place of the design's name.")
@options.overrides
@options.quiet
def command(
    files: tuple[str, ...],
    output: str,
    panels: list[str],
    value: str | None,
    title: str | None,
    assignments: tuple[str, ...],
    quiet: bool,
) -> None:
    """Draw a design's sheet, designs overlaid, or a sweep.

    FILES are design files, or one sweep's folder or summary.csv.
    """
    check_output(output, *files)
    if any(Path(file).is_dir() or file.lower().endswith(".csv") for file in files):
        from synth.files.tables.summary import read_summary
        from synth.stages.plot.sweep_summary import draw_sweep

        if len(files) > 1 or panels or assignments:
            raise InputError("a sweep is plotted alone, without other files, --panel or --set")
        draw_sweep(read_summary(files[0]), output, value, title)
    else:
        if value:
            raise InputError("--value is for a sweep; for a design, choose a --panel")
        designs = [read_design(file, assignments) for file in files or ("-",)]
        names = [design.name for design in designs]
        distinct = None not in names and len(set(names)) == len(names)
        synth.plot(
            designs, output, panels=panels, title=title, names=None if distinct else [Path(file).stem for file in files]
        )
    if not quiet:
        click.echo(f"Wrote {printable(output)}", err=True)
