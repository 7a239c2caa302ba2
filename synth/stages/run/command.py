"""Define the command `synth run` and its options."""

from contextlib import nullcontext
from typing import Any

import click

from synth.terminal import options
from synth.terminal.command import Command
from synth.terminal.streams import check_output, run_stage


@click.command(
    "run",
    cls=Command,
    groups={
        "The run": "port duration open-loop still csv",
        "Playing a table": "play force columns decimal",
        "In a rehearsal": "far-reflection positions gauges",
    },
    epilog=options.examples(
        "synth run flume.json --port /dev/ttyACM0 --play probe.csv --csv log.csv",
        "synth run absorber.json --port COM3 --duration 10min",
        "synth run absorber.json --port sim --play waves.csv --csv running.csv",
    ),
)
@options.stage
@click.option(
    "--port",
    required=True,
    help="The board's serial port. To rehearse, sim is a simulated rig, and sim:FILE one that is as that design says.",
)
@click.option("--play", type=options.TABLE, help="A table from synth probe or synth generate.  [default: just absorb]")
@click.option(
    "--duration", type=options.SECONDS, help="After the start-up.  [default: the table and its echoes, or until Ctrl-C]"
)
@click.option("--open-loop", is_flag=True, help="Leave the absorption off.")
@options.force_table
@click.option(
    "--still",
    type=options.FRACTION,
    help="First wait until the water moves by under this share of the table's waves.  [default: 0.05 in a sweep]",
)
@click.option(
    "--far-reflection",
    type=options.FRACTION,
    help="In a rehearsal, the share of the waves that the far end sends back.  [default: 1, a wall]",
)
@click.option("--positions", type=options.PLACES, metavar="X1,X2,...", help="Of a rehearsal's gauges, from the paddle.")
@click.option("--gauges", type=options.FILE, metavar="FILE", help="Write their record here, for synth measure.")
@click.option(
    "--csv", type=options.FILE, metavar="LOG", help="Write the log here, for synth identify or synth measure --log."
)
@options.roles("the table's time, command and expected")
@options.decimal
def command(**arguments: Any) -> int:
    """Move the paddle from an Arduino, and log the run.

    First upload the sketch that synth export --format arduino writes from the same design. Ctrl-C brings the paddle
    gently to rest. The drive needs its own emergency stop.
    """
    from synth.stages.run.view import showing_status

    check_output(arguments["output"], arguments["port"].partition(":")[2])
    check_output(arguments["gauges"], arguments["file"])
    return run_stage("run", around=nullcontext if arguments["quiet"] else showing_status, **arguments)
