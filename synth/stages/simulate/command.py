"""Define the command `synth simulate` and its options."""

from typing import Any

import click

from synth.terminal import options
from synth.terminal.command import Command
from synth.terminal.options import NUMBER, SECONDS
from synth.terminal.streams import run_stage


@click.command(
    "simulate",
    cls=Command,
    epilog=options.examples(
        "synth simulate absorber.json --regular 1.5 --amplitude 0.02 --csv records.csv -o simulated.json",
        "synth simulate absorber.json --pulse --plot pulse.png",
        "synth simulate absorber.json --play waves.csv --far-reflection 0.5",
    ),
)
@options.stage
@click.option("--regular", type=options.PERIOD, metavar="PERIOD", help="Regular waves.")
@click.option("--pulse", is_flag=True, help="One pulse that spans the band.  [the default input]")
@click.option("--jonswap", type=options.PERIOD, metavar="PERIOD", help="A sea with this peak period.")
@click.option("--recorded", type=options.TABLE, help="A table of time and the wavemaker's travel.")
@click.option(
    "--play", type=options.TABLE, help="Drive the absorbing paddle with this table from synth generate or synth probe."
)
@options.roles("time and travel; or for --play, command, expected and wave")
@options.decimal
@click.option("--inline", is_flag=True, help="With --play, work out expected as synth export --inline does.")
@click.option("--far-reflection", type=options.FRACTION, help="Of the far end, with --play.  [default: 1, a wall]")
@click.option("--amplitude", type=options.LENGTH, help="Of the waves; for a sea, half its significant height.")
@options.gamma
@click.option("--direction", type=options.DEGREES, help="In a basin, of the waves, from the normal.  [default: 0]")
@click.option("--spread", type=options.DEGREES, help="In a basin, of a sea's directions.  [default: 25]")
@click.option("--seed", type=int, help="Of the sea and the noise.  [default: 0]")
@click.option("--duration", type=SECONDS, help="Of the whole run.  [default: long enough to measure]")
@options.rate
@click.option("--stroke-limit", type=options.STROKE, help="End to end, at the waterline; it sets actuator.stroke.")
@click.option("--speed-limit", type=options.SPEED, help="The paddle's speed; it sets actuator.speed.")
@click.option("--sensor-offset", type=NUMBER, help="In the sensor's unit.")
@click.option("--sensor-noise", type=NUMBER, help="RMS at each sample, in the sensor's unit; it sets sensor.noise.")
@click.option("--csv", metavar="FILE", help="Write gauges and paddle motion here.")
@options.plot
def command(**arguments: Any) -> int:
    """Try the controller in a simulated tank.

    A wavemaker at the far end sends waves, and the controller that synth export writes absorbs them, with its limits.
    With --play, the absorbing paddle makes the waves itself.
    """
    return run_stage("simulate", **arguments)
