"""Define the command `synth design` and its options."""

from typing import Any

import click

from synth.terminal import options
from synth.terminal.command import Command
from synth.terminal.options import FRACTION, NUMBER
from synth.terminal.streams import run_stage


@click.command(
    "design",
    cls=Command,
    groups={
        "What to ask for": "order target seiche cap trade angle",
        "For a whole sea": "jonswap gamma energy-period spectrum columns decimal time scale",
        "The rig's errors": "gain-error delay-error depth-error",
        "Safety limits": "margin round-trip pole-limit fastest-pole travel full-gain-only",
    },
    epilog=options.examples(
        "synth design flume.json --order 16 --seiche 0.3 -o absorber.json",
        "synth design flume.json --target 0.05 --delay-error 5ms -o absorber.json",
    ),
)
@options.stage
@click.option(
    "--order",
    type=int,
    help="The filter's number of poles; more absorb better.  [default: 8; with --target, at most 16]",
)
@click.option("--target", type=FRACTION, help="Find the lowest order that reflects no more than this.")
@click.option(
    "--seiche",
    type=FRACTION,
    metavar="R",
    help="Reflect at most this share R of each wave from the tank's slowest sloshing (its seiche) up to the band.",
)
@click.option(
    "--cap",
    type=options.ListOption(options.IN_BAND_UNIT, is_range=True, then=FRACTION),
    metavar="LOW:HIGH:R",
    multiple=True,
    help="Reflect at most R over this range, in the band's unit. Repeat it for more.",
)
@click.option(
    "--trade",
    type=FRACTION,
    help="The share of extra reflection to spend on absorbing above the band, and on the gain and delay margins; "
    "0 spends none.  [default: 1/3]",
)
@click.option(
    "--margin",
    type=FRACTION,
    help="The least distance of the loop's gain from instability, from 0 to 1.  [default: 0.5]",
)
@click.option(
    "--round-trip",
    type=FRACTION,
    help="The maximum that may be left of a wave after one reflection and a trip to the far wall and back.  [default: "
    "1.05; 1 where a tank can ring]",
)
@options.pole_limit
@click.option(
    "--fastest-pole",
    type=options.RADIANS_A_SECOND,
    help="How fast the filter may be, in rad/s.  [default: 30 × band's high end, or actuator.rate]",
)
@click.option(
    "--travel",
    type=NUMBER,
    help="The maximum paddle travel at any frequency, over what the band's longest wave needs.  [default: 8]",
)
@click.option("--jonswap", type=options.PERIOD, metavar="PERIOD", help="Minimise what comes back of this whole sea.")
@options.gamma
@click.option(
    "--spectrum", type=options.TABLE, metavar="TABLE", help="Likewise, for a table of frequency and spectral density."
)
@options.roles("frequency, and density or amplitude")
@options.sea_table
@options.errors
@click.option("--angle", type=options.DEGREES, help="In a basin, the most oblique wave to absorb.  [default: 60]")
@click.option("--full-gain-only", is_flag=True, help="Allow a loop that is unstable at low gain.")
def command(**arguments: Any) -> int:
    """Find the best safe filter, with no starting guess.

    Minimises the worst reflection in the band, which is the range of waves to absorb, within limits that make the
    filter safe to switch on. It then trades a little of that for a filter that forgives a real rig. If the target or
    a limit is missed, it writes the best safe filter found and exits 1.

    Options are saved in the design's goal and errors, so that later steps need not repeat them.
    """
    return run_stage("design", **arguments)
