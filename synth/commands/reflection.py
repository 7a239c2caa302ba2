from typing import Any

import click

from synth.commands import options
from synth.commands.streams import run_stage


@click.command("reflection", epilog=options.examples("synth reflection absorber.json --gain-error 20% --delay-error 5ms"))
@options.stage
@options.frequencies
@options.errors
@click.option("--depth-error", type=options.NUMBER, help="± error in the water level, in the design's units.")
def command(**arguments: Any) -> int:
    """Compute reflection coefficients and paddle stroke.

    Stated errors add the worst case among the rigs that they allow.
    """
    return run_stage("reflection", **arguments)
