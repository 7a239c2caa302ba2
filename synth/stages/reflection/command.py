"""Define the command `synth reflection` and its options."""

from typing import Any

import click

from synth.terminal import options
from synth.terminal.command import Command
from synth.terminal.streams import run_stage


@click.command(
    "reflection",
    cls=Command,
    groups={
        "Which waves": "range points height",
        "The rig's errors": "gain-error delay-error depth-error",
        "A measured response": "measured columns channel lag decimal invert sensor-scale drive-scale",
    },
    epilog=options.examples("synth reflection absorber.json --gain-error 20% --delay-error 5ms"),
)
@options.stage
@options.frequencies
@options.errors
@options.height("It adds the second harmonic that such waves shed.")
@options.amplitude
@click.option(
    "--measured",
    type=options.TABLE,
    metavar="TABLE",
    help="A measured response from sensor to paddle, to stand for filter and actuator.",
)
@options.response_table
@options.signs_and_scales
def command(**arguments: Any) -> int:
    """Compute the reflection and the paddle's stroke at each frequency.

    Stated errors add the worst case among the rigs that they allow. --measured takes the response of a filter
    and servo as built, in place of the design's.
    """
    return run_stage("reflection", **arguments)
