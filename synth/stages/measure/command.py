"""Define the command `synth measure` and its options."""

from typing import Any

import click

import synth
from synth.errors import InputError
from synth.model.overrides import parse_assignment
from synth.model.quantities import options_in_own_units
from synth.terminal import options
from synth.terminal.command import Command
from synth.terminal.streams import check_output, finish, given, read_design


def _design_and_tables(
    files: tuple[str, ...], design: str | None, gauges: tuple[str, ...], log: str | None
) -> tuple[str | None, tuple[str, ...]]:
    """Return the design file and the tables. An argument may be a table too, so that --gauges wg*.dat works."""
    if gauges and log:
        raise InputError("give only one of --gauges and --log")
    named = gauges or (() if log in (None, options.NO_NAME) else (log,))
    if design is None and named:
        designs = [path for path in files if log or path == "-" or path.lower().endswith(".json")]
        if len(designs) > 1:
            raise InputError(f"give one design file, and not {' and '.join(designs)}")
        return next(iter(designs), None), (*named, *(path for path in files if path not in designs))
    if design is None and any(path.lower().endswith(".json") for path in files):
        raise InputError("name the record to measure, with --gauges TABLE or --log LOG")
    return design, (*named, *files)


@click.command(
    "measure",
    cls=Command,
    groups={
        "The record": "gauges log traverse depth positions",
        "Reading its file": "columns unit calibration decimal rate",
        "The analysis": "window range linear of-paddle scale",
        "A log's wiring": "invert sensor-scale drive-scale",
        "What to write": "output csv plot",
    },
    epilog=options.examples(
        "synth measure absorber.json --log running.csv",
        "synth measure absorber.json --gauges gauges.csv --positions 0,0.3,0.75 --scale 1:40 --plot test.png",
        "synth measure --gauges array.csv --depth 1 --positions 4:6,4.7:6,4.2:6.7,3.4:6.4,3.4:5.6,4.2:5.3",
        "synth measure --gauges toe.csv",
        "synth measure --gauges wg*.dat --depth 0.6 --positions 0,0.3,0.75 --window 20:80",
    ),
)
@click.argument("files", type=options.FILE, nargs=-1, metavar="[FILE]")
@click.option(
    "--gauges",
    type=options.FILE,
    multiple=True,
    metavar="TABLE",
    help="A record of all the gauges. Repeat it if each has its own file.",
)
@click.option(
    "--log",
    is_flag=False,
    flag_value=options.NO_NAME,
    type=options.FILE,
    metavar="LOG",
    help="The controller's log of its sensor and paddle, in place of gauges.",
)
@options.output("Write the result here, not to standard output.")
@click.option("--depth", type=options.LENGTH, help="Water depth, if there is no FILE.")
@click.option(
    "--positions",
    type=options.PLACES,
    metavar="X1,X2,...",
    help="Of the gauges, growing the way the incident wave travels; for directions in a basin, X:Y,X:Y,...",
)
@click.option("--traverse", is_flag=True, help="The record is of one probe drawn slowly along the tank.")
@click.option("--linear", is_flag=True, help="Leave the bound waves in, where they pass in part for a reflection.")
@click.option(
    "--of-paddle", is_flag=True, help="The incident waves travel toward the absorber; compare with its prediction."
)
@click.option("--scale", metavar="1:N", help="Also give the statistics at full scale, by Froude's law.")
@click.option("--rate", type=options.HERTZ, help="The record's sample rate in Hz, if it has no column of time.")
@options.span("where the record has waves; with no FILE, the unit is Hz")
@click.option("--band", type=options.HERTZ_SPAN, metavar="LOW:HIGH", hidden=True)  # --range, but always in Hz
@options.window("the record")
@click.option(
    "--columns",
    metavar="A,B,...",
    help="The gauges, by header or by number from 1, and perhaps time=HEADER. With --log, ROLE=HEADER for time, "
    "sensor, position, drive, velocity, command or expected; it sets wiring.columns.",
)
@click.option(
    "--unit", type=options.choice("m", "cm", "mm", "ft", "in"), help="Of the elevations, whatever the header says."
)
@options.calibration
@options.decimal
@options.signs_and_scales
@click.option("--design", hidden=True)  # FILE, as earlier releases took it
@click.option(
    "--csv", type=options.FILE, metavar="FILE", help="Write the two waves in time, or a directional spectrum."
)
@options.plot
@options.overrides
@options.quiet
def command(
    files: tuple[str, ...],
    gauges: tuple[str, ...],
    log: str | None,
    output: str | None,
    design: str | None,
    assignments: tuple[str, ...],
    quiet: bool,
    **choices: Any,
) -> int:
    """Measure waves and reflection, from gauges or the controller's log.

    Separates incident from reflected waves, and free from bound ones, and gives the heights and periods that a
    test report quotes. Gauges need only --depth. With a design FILE, the result is added to it.
    """
    design, records = _design_and_tables(files, design, gauges, log)
    if design is None and log not in (None, options.NO_NAME, "-") and not assignments:
        design = "-"
    check_output(output, *records, choices["plot"], choices["csv"])
    check_output(choices["plot"], design)
    check_output(choices["csv"], design)
    if design:
        rig = read_design(design, assignments)
    else:
        depth = [("tank.depth", options.as_typed(choices["depth"]))] if assignments else []
        rig = synth.change(synth.Design(format=1, units="m"), depth + [parse_assignment(text) for text in assignments])
    stated = options_in_own_units(given(choices), rig.units, rig.band.unit if rig.band else "Hz")
    return finish("measure", synth.measure(records or "-", design=rig, log=bool(log), **stated), output, quiet)
