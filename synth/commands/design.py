from typing import Any

import click

from synth.commands import options
from synth.commands.options import FRACTION, NUMBER
from synth.commands.streams import run_stage


@click.command(
    "design",
    epilog=options.examples(
        "synth design flume.json --order 16 --seiche 0.3 -o absorber.json",
        "synth design flume.json --target 0.05 --delay-error 5ms -o absorber.json",
    ),
)
@options.stage
@click.option("--order", type=int, help="Poles, fixed ones included.  [default: 8; with --target, at most 16]")
@click.option("--target", type=FRACTION, help="Find the lowest order that reflects no more than this.")
@click.option("--seiche", type=FRACTION, metavar="R", help="Reflect at most R from the tank's seiche up to the band.")
@click.option(
    "--cap",
    type=options.Numbers(options.IN_BAND_UNIT, is_range=True, then=FRACTION),
    metavar="LOW:HIGH:R",
    multiple=True,
    help="Reflect at most R over this range, in the band's unit. Repeat it for more.",
)
@click.option("--margin", type=NUMBER, help="Least |1 - HAG|.  [default: 0.5]")
@click.option("--round-trip", type=NUMBER, help="Most round-trip gain.  [default: 1.05; 1 where a tank can ring]")
@options.pole_limit
@click.option(
    "--fastest-pole", type=options.RADIANS_A_SECOND, help="In rad/s.  [default: 30 × band's high end, or actuator.rate]"
)
@click.option("--travel", type=NUMBER, help="Most |Q|, over the ideal's at the band's low end.  [default: 8]")
@click.option("--jonswap", type=options.PERIOD, metavar="PERIOD", help="Minimise the energy reflected from this sea.")
@options.gamma
@click.option("--spectrum", type=options.TABLE, help="Likewise, for a table of frequency and spectral density.")
@options.errors
@click.option("--full-gain-only", is_flag=True, help="Allow a loop that is unstable at low gain.")
def command(**arguments: Any) -> int:
    """Find the best safe filter, with no starting guess.

    Minimises the worst reflection in the band, within limits that make the filter safe to switch on. If the
    target or a limit is missed, it writes the best safe filter found and exits 1.

    Options are saved in the design's goal and errors, unless it has those keys already; they then override them
    for this run.
    """
    if not arguments["quiet"]:
        from synth.views.design import progress

        arguments["progress"] = progress
    return run_stage("design", **arguments)
