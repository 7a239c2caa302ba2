"""Define the command `synth generate` and its options."""

from typing import Any

import click

from synth.terminal import options
from synth.terminal.command import Command
from synth.terminal.options import LENGTH, PERIOD, SECONDS, TABLE
from synth.terminal.streams import run_stage

_BY_PERIOD = ("regular", "jonswap", "tma", "pierson_moskowitz")
# Each of these options is given once for each of these kinds. A spread may be given for regular waves too, as 0.
_FOR_EACH = (
    ("height", _BY_PERIOD),
    ("gamma", _BY_PERIOD[1:3]),
    ("direction", _BY_PERIOD),
    ("spread", _BY_PERIOD),
    ("spread", _BY_PERIOD[1:]),
)


class WavesCommand(Command):
    """This command takes heights in the order in which their waves were typed, and passes them on by kind."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        order = self.typed(ctx, args)[1]
        rest = super().parse_args(ctx, args)
        done = set()
        for name, kinds in _FOR_EACH:
            ranks = [kinds.index(name) for name in order if name in kinds]
            if name not in done and len(ranks) == len(values := ctx.params.get(name, ())):
                done.add(name)
                ctx.params[name] = tuple(value for _, value in sorted(zip(ranks, values), key=lambda pair: pair[0]))
        return rest


@click.command(
    "generate",
    cls=WavesCommand,
    groups={
        "Which waves": "regular jonswap tma pierson-moskowitz solitary height gamma energy-period scale focus at "
        "range seed",
        "Waves from a file": "spectrum elevation command columns decimal time window",
        "Steep waves": "second-order cutoff stream-function",
        "In a basin": "direction spread area",
        "Correcting from a run": "correct positions calibration",
        "The run and the drive": "duration ramp far-reflection rate invert sensor-scale drive-scale",
        "What to write": "csv dualsphysics olaflow plot",
    },
    epilog=options.examples(
        "synth generate absorber.json --regular 1.5 --height 5cm --csv waves.csv",
        "synth generate absorber.json --jonswap 1.6 --height 8cm --duration 30min --second-order --csv sea.csv",
        "synth generate absorber.json --jonswap 2.5 --height 3cm --jonswap 1 --height 4cm --csv sea.csv",
        "synth generate absorber.json --correct gauges.csv --positions 10,10.3,10.75 --csv sea.csv -o absorber.json",
        "synth generate row.json --jonswap 1.6 --height 8cm --direction 20 --spread 15 --csv sea.npz",
        "synth generate absorber.json --solitary --height 12cm --csv solitary.csv",
    ),
)
@options.stage
@click.option(
    "--regular", type=PERIOD, multiple=True, help="Regular waves of this period. Repeat it, or a sea, for more."
)
@click.option("--jonswap", type=PERIOD, multiple=True, help="A JONSWAP sea with this peak period.")
@click.option("--tma", type=PERIOD, multiple=True, help="Likewise a TMA sea, which is JONSWAP's in finite depth.")
@click.option("--pierson-moskowitz", type=PERIOD, multiple=True, help="Likewise a fully developed sea.")
@click.option("--solitary", is_flag=True, help="One solitary wave.")
@click.option("--stream-function", is_flag=True, help="Make steep or shallow regular waves that keep their form.")
@click.option(
    "--spectrum", type=TABLE, metavar="TABLE", help="A table of a spectrum or of wave amplitudes, or a buoy's file."
)
@options.renamed(
    "--elevation",
    formerly="--recorded",
    type=TABLE,
    metavar="TABLE",
    help="Reproduce this table of time and elevation.",
)
@click.option(
    "--command",
    type=TABLE,
    metavar="TABLE",
    help="Your own signal for the drive, to which it adds the reading to expect.",
)
@click.option(
    "--correct", type=TABLE, metavar="TABLE", help="Make the last waves again, corrected by this record of gauges."
)
@click.option("--positions", type=options.PLACES, metavar="X1,X2,...", help="Of those gauges, from the paddle.")
@options.calibration
@options.roles(
    "time, with elevation or command; or frequency, with density or amplitude, phase and direction. "
    "For --correct, list the gauges"
)
@options.sea_table
@options.window("a record")
@options.height("Give one for each kind of waves.", multiple=True)
@click.option(
    "--gamma", type=options.NUMBER, multiple=True, help="JONSWAP's peak enhancement.  [default: goal.gamma, or 3.3]"
)
@click.option("--focus", type=SECONDS, help="Gather the sea's waves into one crest, of half --height, at this time.")
@click.option("--at", type=LENGTH, help="The distance from the paddle at which the waves are specified.  [default: 0]")
@options.renamed(
    "--direction",
    formerly="--angle",
    type=options.DEGREES,
    multiple=True,
    help="In a basin, the waves' angle from the normal. Give one for each kind of waves, or for all.",
)
@click.option(
    "--spread", type=options.DEGREES, multiple=True, help="The standard deviation of a sea's directions.  [default: 0]"
)
@click.option(
    "--area",
    type=options.PLACES,
    metavar="X1:X2,Y1:Y2",
    help="Where those waves are to be right.  [default: the middle two fifths of the width, near the paddles]",
)
@click.option("--duration", type=SECONDS, help="With both ramps.  [default: 100 regular waves, or 1000 of a sea]")
@click.option("--ramp", type=SECONDS, help="The time to start, and to stop.  [default: 5 periods; oblique, 15]")
@click.option("--seed", type=int, help="Picks the sea's random phases.  [default: 0]")
@options.span("those that matter in the sea or the record")
@click.option("--second-order", is_flag=True, help="Add the motion that cancels the free harmonics and long waves.")
@click.option("--cutoff", type=options.HERTZ, help="Its lowest frequency, in Hz.  [default: the main wave's / 30]")
@options.renamed(
    "--far-reflection",
    formerly="--reflection",
    type=options.FRACTION,
    help="The share of the waves that the far end sends back; the limits must leave room to absorb it.  [default: 0]",
)
@options.rate
@options.signs_and_scales
@click.option("--csv", type=options.FILE, metavar="FILE", help="Write the table for the controller, as .csv or .npz.")
@click.option("--dualsphysics", type=options.FILE, metavar="FILE", help="Write the paddle's motion for DualSPHysics.")
@click.option("--olaflow", type=options.FILE, metavar="FILE", help="Write the paddle's motion for olaFlow.")
@options.plot
def command(**arguments: Any) -> int:
    """Make waves with the paddle that absorbs them.

    Writes a table with the drive's command, and the reading to expect if no wave comes back. The controller absorbs
    whatever else it reads. Exits 1 if the waves do not fit the actuator's limits.
    """
    return run_stage("generate", **arguments)
