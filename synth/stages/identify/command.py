"""Define the command `synth identify` and its options."""

from typing import Any

import click

from synth.terminal import options
from synth.terminal.command import Command
from synth.terminal.streams import run_stage


@click.command(
    "identify",
    cls=Command,
    epilog=options.examples(
        "synth identify rig.json --log log.csv --plot fit.png | synth design -o absorber.json",
        "synth identify rig.json --log log.csv --columns command=Setpoint,sensor=WG1 -o real.json",
    ),
)
@options.stage
@options.renamed(
    "--log",
    formerly="--record",
    metavar="LOG",
    type=options.TABLE,
    required=True,
    help="The controller's log of time, command, sensor and, if you can, position.",
)
@options.roles("time, command or velocity, sensor and position; it sets wiring.columns")
@options.window("the log")
@options.rate
@options.signs_and_scales
@options.decimal
@options.plot
def command(**arguments: Any) -> int:
    """Correct the design from the log of a probe.

    Writes the paddle's efficiency, the delays, the servo, the sensor's own filter, and the errors that remain. A log
    that shows a fault, such as a reversed sign or a clipped drive, gets its remedy and no fit.
    """
    return run_stage("identify", **arguments)
