"""Define the command `synth measure` and its options."""

from typing import Any

import click

import synth
from synth.model.overrides import parse_assignment
from synth.terminal import options
from synth.terminal.command import Command
from synth.terminal.streams import check_output, finish, given, read_design


@click.command(
    "measure",
    cls=Command,
    epilog=options.examples(
        "synth measure gauges.csv --depth 0.6 --positions 0,0.3,0.75 --window 20:80",
        "synth measure gauges.csv --design absorber.json --positions 0,0.3,0.75 --plot compared.png",
        "synth measure --log running.csv --design absorber.json",
    ),
)
@click.argument("records", nargs=-1)
@options.output("Write the result here, not to standard output.")
@click.option("--depth", type=options.LENGTH, help="Water depth, in metres or the design's units.")
@click.option(
    "--positions",
    type=options.LENGTHS,
    metavar="X1,X2,...",
    help="Of the gauges, growing the way the incident wave travels.",
)
@click.option("--traverse", is_flag=True, help="The record is of one probe drawn slowly along the tank.")
@click.option("--log", is_flag=True, help="The record is the controller's own log of its sensor and paddle.")
@click.option("--rate", type=options.HERTZ, help="Sample rate in Hz, if there is no column of time.")
@click.option(
    "--band", type=options.HERTZ_SPAN, metavar="LOW:HIGH", help="In Hz.  [default: where the record has waves]"
)
@click.option("--window", type=options.TIME_SPAN, metavar="START:END", help="In seconds.  [default: all]")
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
@click.option("--design", metavar="FILE", help="Add the result to this design, and compare it with the prediction.")
@click.option("--csv", metavar="FILE", help="Write the incident and the reflected wave in time.")
@options.plot
@options.overrides
@options.quiet
def command(
    records: tuple[str, ...],
    output: str | None,
    design: str | None,
    assignments: tuple[str, ...],
    quiet: bool,
    **choices: Any,
) -> int:
    """Measure reflection from gauges, or from the controller's log.

    Separates incident from reflected waves by least squares, for regular and irregular waves. RECORDS
    are one table with all the gauges, or one for each.
    """
    check_output(output, *records, choices["plot"], choices["csv"])
    check_output(choices["plot"], design)
    check_output(choices["csv"], design)
    if design:
        rig = read_design(design, assignments)
    else:
        depth = [("tank.depth", options.as_typed(choices["depth"]))] if assignments else []
        rig = synth.change(synth.Design(format=1, units="m"), depth + [parse_assignment(text) for text in assignments])
    return finish("measure", synth.measure(records or "-", design=rig, **given(choices, rig)), output, quiet)
