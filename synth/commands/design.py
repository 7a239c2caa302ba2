from typing import Any

import click

from synth.commands import options
from synth.commands.options import FRACTION, NUMBER, SECONDS
from synth.commands.streams import run_stage


@click.command(
    "design",
    epilog=options.examples(
        "synth design flume.json -o absorber.json",
        "synth design flume.json --target 0.05 --delay-error 5ms -o absorber.json",
    ),
)
@options.stage
@click.option("--order", type=int, help="Poles, fixed ones included.  [default: 8; with --target, at most 16]")
@click.option("--target", type=FRACTION, help="Find the lowest order that reflects no more than this.")
@click.option("--margin", type=NUMBER, help="Least |1 - HAG|.  [default: 0.5]")
@click.option("--round-trip", type=NUMBER, help="Most round-trip gain.  [default: 1.05; 1 where a tank can ring]")
@options.pole_limit
@click.option("--fastest-pole", type=NUMBER, help="In rad/s.  [default: 30 × band's high end, or actuator.rate]")
@click.option("--travel", type=NUMBER, help="Most |Q|, over the ideal's at the band's low end.  [default: 8]")
@click.option("--jonswap", type=SECONDS, metavar="PERIOD", help="Minimise the energy reflected from this sea.")
@options.gamma
@click.option("--spectrum", type=options.TABLE, help="Likewise, for a table of frequency and spectral density.")
@options.errors
def command(**arguments: Any) -> int:
    """Find the best safe filter, with no starting guess.

    Minimises the worst reflection in the band, within limits that make the filter safe to switch on. If the
    target or a limit is missed, it writes the best safe filter found and exits 1.
    """
    if not arguments["quiet"]:
        from synth.views.design import progress

        arguments["progress"] = progress
    return run_stage("design", **arguments)
