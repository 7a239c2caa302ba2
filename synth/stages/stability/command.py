"""Define the command `synth stability` and its options."""

from typing import Any

import click

from synth.terminal import options
from synth.terminal.command import Command
from synth.terminal.streams import run_stage


@click.command(
    "stability",
    cls=Command,
    epilog=options.examples("synth stability absorber.json --set tank.length=30 --set tank.width=0.6"),
)
@options.stage
@click.option(
    "--scan",
    is_flag=True,
    help="Add Milgram's table of 1/G - HA, which is 0 where the loop can oscillate. G is the water's response, H "
    "the filter and A the actuator.",
)
@options.frequencies
@click.option(
    "--growth-rates", type=options.RATES, metavar="A,B,...", help="The rates of growth at which to scan, in 1/s."
)
@click.option("--independent", is_flag=True, help="In a basin, also judge the flume's filter on each paddle alone.")
def command(**arguments: Any) -> int:
    """Say whether the loop is stable, and with how much to spare.

    With tank.length it also judges the closed tank. Exits 1 unless every verdict is "stable".
    """
    return run_stage("stability", **arguments)
