"""Define the command `synth generate` and its options."""

from typing import Any

import click

from synth.terminal import options
from synth.terminal.options import LENGTH, PERIOD, SECONDS, TABLE
from synth.terminal.streams import run_stage


@click.command(
    "generate",
    epilog=options.examples(
        "synth generate absorber.json --regular 1.5 --height 5cm --csv waves.csv",
        "synth generate absorber.json --jonswap 1.6 --hs 8cm --duration 30min --second-order --csv sea.csv",
    ),
)
@options.stage
@click.option("--regular", type=PERIOD, help="Regular waves of this period.")
@click.option("--jonswap", type=PERIOD, help="A JONSWAP sea with this peak period.")
@click.option("--spectrum", type=TABLE, metavar="TABLE", help="A sea from a table of its spectrum, or a buoy's file.")
@click.option("--recorded", type=TABLE, metavar="TABLE", help="Reproduce this table of time and elevation.")
@options.roles("time and elevation; or frequency, and density or amplitude")
@options.sea_table
@click.option("--height", "--hs", "height", type=LENGTH, help="Crest to trough; for a sea, the significant height.")
@options.gamma
@click.option("--focus", type=SECONDS, help="Gather the sea's waves into one crest, of half --height, at this time.")
@click.option("--at", type=LENGTH, help="The distance from the paddle at which the waves are specified.  [default: 0]")
@click.option("--duration", type=SECONDS, help="With both ramps.  [default: 100 regular waves, or 1000 of a sea]")
@click.option("--ramp", type=SECONDS, help="The time to start, and to stop.  [default: 5 periods]")
@click.option("--seed", type=int, help="Picks the sea's random phases.  [default: 0]")
@click.option(
    "--range", "span", type=options.BAND_SPAN, metavar="LOW:HIGH", help="The waves to make, in the band's unit."
)
@click.option("--second-order", is_flag=True, help="Add the motion that cancels the free harmonics and long waves.")
@click.option("--cutoff", type=options.HERTZ, help="Its lowest frequency, in Hz.  [default: the main wave's / 30]")
@click.option("--reflection", type=options.FRACTION, help="Leave room to absorb this share of the waves.  [default: 0]")
@options.rate
@options.signs_and_scales
@click.option("--csv", metavar="FILE", help="Write the table for the controller.")
@click.option("--dualsphysics", metavar="FILE", help="Write the paddle's motion for DualSPHysics.")
@click.option("--olaflow", metavar="FILE", help="Write the paddle's motion for olaFlow.")
@options.plot
def command(**arguments: Any) -> int:
    """Make waves with the paddle that absorbs them.

    Writes a table with the drive's command, and the reading to expect if no wave comes back. The controller absorbs
    whatever else it reads. Exits 1 if the waves do not fit the actuator's limits.
    """
    return run_stage("generate", **arguments)
