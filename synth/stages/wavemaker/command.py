"""Define the command `synth wavemaker` and its options."""

from typing import Any

import click

from synth.terminal import options
from synth.terminal.command import Command
from synth.terminal.streams import run_stage


@click.command(
    "wavemaker",
    cls=Command,
    epilog=options.examples(
        "synth wavemaker flume.json --depths 0.4,0.6,0.8 --range 0.5s:4s --plot chart.png --csv chart.csv",
        "synth wavemaker flume.json --height 0.1 --stroke 0.3",
    ),
)
@options.stage
@click.option(
    "--height",
    type=options.LENGTH,
    help="From crest to trough. It adds the stroke, load and power that such waves take.",
)
@click.option(
    "--stroke",
    type=options.STROKE,
    help="The paddle's range from end to end, at the waterline or as 30deg, for this result alone.  "
    "[default: actuator.stroke]",
)
@click.option("--distances", type=options.LENGTHS, metavar="A,B,...", help="Where to give the surface near the paddle.")
@click.option("--depths", type=options.LENGTHS, metavar="A,B,...", help="Give the largest wave in each depth of water.")
@options.frequencies
@click.option("--csv", type=options.FILE, metavar="FILE", help="Write the largest wave, and what each limit allows.")
@options.plot
def command(**arguments: Any) -> int:
    """Chart the largest waves, and give the paddle's own hydrodynamics.

    The largest wave heeds the drive's stroke, speed, acceleration and load, and breaking. With it come wavenumbers and
    speeds, height over stroke, added mass and damping, evanescent modes, and the second harmonic that the paddle sheds.
    """
    return run_stage("wavemaker", **arguments)
