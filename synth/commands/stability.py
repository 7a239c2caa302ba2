from typing import Any

import click

from synth.commands import options
from synth.commands.streams import run_stage


@click.command(
    "stability", epilog=options.examples("synth stability absorber.json --set tank.length=30 --set tank.width=0.6")
)
@options.stage
@click.option("--scan", is_flag=True, help="Add a table of 1/G - HA over complex frequencies.")
@options.frequencies
@click.option("--growth-rates", type=options.LIST, metavar="A,B,...", help="Real parts of s for the scan, in 1/s.")
def command(**arguments: Any) -> int:
    """Give the verdict over all complex frequencies, with margins.

    With tank.length it also judges the closed tank. Exits 1 unless every verdict is "stable".
    """
    return run_stage("stability", **arguments)
