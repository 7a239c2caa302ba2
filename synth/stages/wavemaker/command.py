"""Define the command `synth wavemaker` and its options."""

from typing import Any

import click

from synth.terminal import options
from synth.terminal.command import Command
from synth.terminal.streams import run_stage


@click.command(
    "wavemaker", cls=Command, epilog=options.examples("synth wavemaker flume.json --height 0.1 --stroke 0.3")
)
@options.stage
@click.option("--height", type=options.LENGTH, help="Crest to trough: gives the stroke, load and power that it takes.")
@click.option("--stroke", type=options.LENGTH, help="End to end at the waterline: gives the largest wave.")
@click.option("--distances", type=options.LENGTHS, metavar="A,B,...", help="Where to give the surface near the paddle.")
@options.frequencies
def command(**arguments: Any) -> int:
    """Give the paddle's own hydrodynamics, to second order.

    Wavenumbers and speeds, height over stroke, added mass and damping, local waves, and the second harmonic
    that the paddle sheds, with the motion that cancels it.
    """
    return run_stage("wavemaker", **arguments)
