"""Define the command `synth fit` and its options."""

from typing import Any

import click

import synth
from synth.model.overrides import parse_assignment
from synth.terminal import options
from synth.terminal.command import Command
from synth.terminal.streams import check_output, finish, given, read_design


@click.command(
    "fit",
    cls=Command,
    epilog=options.examples(
        "synth fit response.csv --poles 4 -o fitted.json",
        "synth fit servo.csv --poles 2 --actuator flume.json -o flume.json",
    ),
)
@click.argument("table", type=options.FILE, default="-", required=False)
@options.output()
@click.option("--poles", type=int, help="How many; with --tolerance, the most to try.")
@click.option("--zeros", type=int, help="How many.  [default: as many as poles; with --actuator, 0]")
@click.option("--tolerance", type=options.FRACTION, help="Take the lowest order whose error is within this.")
@click.option(
    "--weight",
    type=options.choice("uniform", "relative"),
    help="relative divides by the magnitude.  [default: uniform]",
)
@click.option("--fit-delay", is_flag=True, help="Fit a pure delay too.")
@click.option("--actuator", metavar="DESIGN", help="Put the fit, with a delay, into this design as its servo.")
@options.response_table
@options.overrides
@options.quiet
def command(
    table: str, output: str | None, actuator: str | None, assignments: tuple[str, ...], quiet: bool, **choices: Any
) -> int:
    """Fit a stable filter to a measured or prescribed response.

    TABLE holds frequency with magnitude and phase, or with real and imaginary parts. No starting guess is needed.
    """
    check_output(output, table)
    design = synth.fit(table, actuator=read_design(actuator, assignments) if actuator else None, **given(choices))
    if assignments and not actuator:
        result = design.results["fit"]
        design = synth.change(design, [parse_assignment(text) for text in assignments])
        if "fit" not in design.results:
            raise synth.InputError(
                f"--set would alter the fit itself (its error is {result['error']:.3g}); "
                "set those keys in a later stage"
            )
    return finish("fit", design, output, quiet)
