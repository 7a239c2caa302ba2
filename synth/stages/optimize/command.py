"""Define the command `synth optimize` and its options."""

from typing import Any

import click

from synth.terminal import options
from synth.terminal.command import Command
from synth.terminal.streams import run_stage


@click.command(
    "optimize",
    cls=Command,
    epilog=options.examples(
        "synth optimize flume.json --order 9 --plot relaxation.png -o relaxed.json",
        "synth new --example complex-start | synth optimize --polish",
    ),
)
@options.stage
@click.option(
    "--order", type=int, help="With no starting filter, the most poles to grow to.  [default: goal.order, or 8]"
)
@click.option(
    "--sweeps", type=int, help="Passes over all the poles and zeros; with no start, at each order.  [default: 44]"
)
@click.option(
    "--first-step",
    type=options.RADIANS_A_SECOND,
    help="How far a pole or zero first moves, in rad/s.  [default: a quarter of the band's centre]",
)
@click.option(
    "--shrink",
    type=options.FRACTION,
    help="Factor on the step at each sweep; with no start, after a failure.  [default: 0.9; 0.5]",
)
@options.pole_limit
@click.option("--polish", is_flag=True, help="Finish with Newton's method.")
@options.plot
def command(**arguments: Any) -> int:
    """Tune a filter's poles and zeros one at a time, as Milgram did.

    With no starting filter, it lowers the reflection under the limits of synth design, adds poles while
    they pay, and ends stable. From a given start it fits the ideal response, or the design's target, inside
    the band only; check that result with synth stability.
    """
    return run_stage("optimize", **arguments)
