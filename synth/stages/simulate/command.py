"""Define the command `synth simulate` and its options."""

from typing import Any

import click

from synth.terminal import options
from synth.terminal.command import Command
from synth.terminal.options import SECONDS
from synth.terminal.streams import run_stage

# To set only these is to rehearse a table on a rig with faults that it does not know of.
_FAULTS = (
    "paddle.efficiency",
    "actuator.delay",
    "actuator.response",
    "sensor.delay",
    "sensor.response",
    "sensor.noise",
)


@click.command(
    "simulate",
    cls=Command,
    groups={
        "Waves from the far end": "pulse regular jonswap far-travel height gamma direction spread seed",
        "Playing a table": "play far-reflection inline force columns decimal",
        "The controller and the sensor": "rate stroke speed acceleration sensor-noise sensor-offset",
        "The run and its records": "duration positions csv plot",
    },
    epilog=options.examples(
        "synth simulate absorber.json --regular 1.5 --height 4cm --csv records.csv -o simulated.json",
        "synth simulate absorber.json --pulse --plot pulse.png",
        "synth simulate absorber.json --play waves.csv --far-reflection 0.5",
    ),
)
@options.stage
@click.option("--regular", type=options.PERIOD, metavar="PERIOD", help="Regular waves of this period.")
@click.option("--pulse", is_flag=True, help="One pulse that spans the band.  [the default input]")
@click.option("--jonswap", type=options.PERIOD, metavar="PERIOD", help="A JONSWAP sea with this peak period.")
@options.renamed(
    "--far-travel",
    formerly="--recorded",
    type=options.TABLE,
    metavar="TABLE",
    help="Move the far paddle by this table of time and travel.",
)
@click.option(
    "--play",
    type=options.TABLE,
    metavar="TABLE",
    help="Drive the absorbing paddle with this table from synth generate or synth probe.",
)
@options.roles("time and travel; or for --play, command, expected and wave")
@options.decimal
@click.option("--inline", is_flag=True, help="With --play, work out expected as synth export --inline does.")
@options.force_table
@click.option(
    "--far-reflection",
    type=options.FRACTION,
    help="With --play, the share of the waves that the far end sends back.  [default: 1, a wall]",
)
@click.option(
    "--positions",
    type=options.PLACES,
    metavar="X1,X2,...",
    help="Of the gauges in --csv, from the paddle that makes the waves; in a basin, X:Y,X:Y,...  [default: an array]",
)
@options.height("A pulse's crest is half of it.  [default: small waves]")
@options.amplitude
@options.gamma
@click.option("--direction", type=options.DEGREES, help="In a basin, the waves' angle from the normal.  [default: 0]")
@click.option(
    "--spread", type=options.DEGREES, help="In a basin, the standard deviation of a sea's directions.  [default: 25]"
)
@click.option("--seed", type=int, help="Picks the sea's random phases, and the noise.  [default: 0]")
@click.option("--duration", type=SECONDS, help="Of the whole run.  [default: long enough to measure]")
@options.rate
@options.limits
@options.sensor_noise
@click.option("--sensor-offset", type=options.READING, help="An error to add to every reading, as 2mm.")
@click.option("--csv", type=options.FILE, metavar="FILE", help="Write gauges and paddle motion here.")
@options.plot
def command(**arguments: Any) -> int:
    """Try the controller in a simulated tank.

    A second paddle at the far end sends waves, and the controller that synth export writes absorbs them, with its
    limits. With --play, the absorbing paddle makes the waves itself.
    """
    keys = [assignment.partition("=")[0].strip().lower() for assignment in arguments["assignments"]]
    if arguments["play"] is not None and keys and all(key.startswith(_FAULTS) for key in keys):
        arguments["force"] = True
    return run_stage("simulate", **arguments)
