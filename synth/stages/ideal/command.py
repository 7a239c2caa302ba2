"""Define the command `synth ideal` and its options."""

from typing import Any

import click

from synth.terminal import options
from synth.terminal.command import Command
from synth.terminal.streams import run_stage


@click.command("ideal", cls=Command, epilog=options.examples("synth ideal flume.json --set actuator.delay=0.03"))
@options.stage
def command(**arguments: Any) -> int:
    """Compute the filter response that would absorb perfectly.

    Also gives what remains of it after the filter's fixed factors.
    """
    return run_stage("ideal", **arguments)
