"""Define the command `synth optimize` and its options."""

from typing import Any

import click

from synth.terminal import options
from synth.terminal.command import Command
from synth.terminal.streams import run_stage


@click.command(
    "optimize", cls=Command, epilog=options.examples("synth new --example complex-start | synth optimize --polish")
)
@options.stage
@click.option("--sweeps", type=int, help="Passes over all the poles and zeros.  [default: 44]")
@click.option(
    "--first-step",
    type=options.RADIANS_A_SECOND,
    help="How far a pole or zero first moves, in rad/s.  [default: a quarter of the band's centre]",
)
@click.option("--shrink", type=options.FRACTION, help="Factor on the step at each sweep.  [default: 0.9]")
@options.pole_limit
@click.option("--polish", is_flag=True, help="Finish with least squares on the same error.")
def command(**arguments: Any) -> int:
    """Tune a filter's poles and zeros one at a time, as Milgram did.

    Fits the ideal response, or the design's target, inside the band only. With no starting filter it
    picks one, and refuses steps that would lose stability. From a given start, check the result with
    synth stability.
    """
    return run_stage("optimize", **arguments)
