"""Define the command `synth probe` and its options."""

from typing import Any

import click

from synth.terminal import options
from synth.terminal.command import Command
from synth.terminal.streams import run_stage


@click.command("probe", cls=Command, epilog=options.examples("synth probe rig.json --csv probe.csv -o rig.json"))
@options.stage
@click.option("--csv", type=options.FILE, metavar="FILE", help="Write the table of time and command here.")
@click.option(
    "--duration", type=options.SECONDS, help="Of the whole signal.  [default: 3 minutes, or more for slow waves]"
)
@click.option(
    "--height",
    type=options.LENGTH,
    help="Of the highest wave, from crest to trough.  [default: as high as stays linear]",
)
@options.span("from half the band's lowest frequency to four times its highest")
@options.rate
@options.invert
@options.drive_scale
@options.plot
def command(**arguments: Any) -> int:
    """Write a test signal from which to learn the real rig.

    Play it with the absorption off, log the command, the sensor and the paddle's position, and give that log to
    synth identify.
    """
    return run_stage("probe", **arguments)
