"""Define the command `synth sweep` and its options."""

from typing import Any

import click

from synth.errors import InputError
from synth.terminal import completion, options
from synth.terminal.chain import STAGES, cell_options, option_keys, parse_chain
from synth.terminal.command import Command
from synth.terminal.streams import announce, check_output


@click.command(
    "sweep",
    cls=Command,
    epilog=options.examples(
        "synth sweep flume.json --vary tank.depth=0.3:0.9:7 --vary actuator.delay=0.01,0.02 \\",
        '    --run "design --order 6,stability,reflection" -o out/',
        "synth sweep flume.json --cases seas.csv --vary tank.depth=0.4,0.6,0.8 --no-tables -o sizes/",
        'synth sweep absorber.json --cases programme.csv --run "generate --csv waves.csv --plot waves.png" -o tests/',
        'synth sweep absorber.json --cases programme.csv --run "run --port /dev/ttyACM0" -o campaign/',
        'synth sweep absorber.json --cases programme.csv --run "measure --positions 0,0.3,0.75" -o results/',
    ),
)
@click.argument("file", type=options.FILE, required=False)
@click.option(
    "-o",
    "--output",
    type=completion.FOLDER,
    metavar="FOLDER",
    required=True,
    help="For the design files and summary.csv.",
)
@click.option(
    "--vary",
    metavar="KEY=VALUES",
    multiple=True,
    shell_complete=completion.keys,
    help="START:STOP:COUNT or A,B,C. Repeat for a grid.",
)
@click.option(
    "--cases", type=options.TABLE, help="A table with a case on each row, under keys or options such as height."
)
@click.option(
    "--columns", metavar="KEY=HEADER,...", help="Which of its columns holds a key, by a header's start or number."
)
@click.option(
    "--run",
    metavar="STAGES",
    shell_complete=completion.listed(STAGES),
    help="The commands to run on each case, with their options.  [default: stability,reflection; design first if no "
    "filter; generate for a table of waves, and measure for one of records]",
)
@click.option("--no-tables", is_flag=True, help="Write no tables of a programme's waves, as when sizing a drive.")
@click.option(
    "-j", "--jobs", type=click.IntRange(1, 1024), metavar="N", help="How many cases run at once.  [default: all cores]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
@options.overrides
@options.quiet
def command(output: str, jobs: int | None, scheduler: str | None, quiet: bool, **plan: Any) -> int:
    """Run stages over a grid of tank parameters, or a test programme.

    A bad or unstable case is a row of the summary, and makes the exit status 1. The same command resumes,
    redoing only what is missing or out of date.
    """
    from contextlib import nullcontext

    from synth.files.tables.summary import SUMMARY
    from synth.stages.sweep.plan import Grammar, planned
    from synth.stages.sweep.runner import Sweep

    if jobs and scheduler:
        raise InputError("give only one of --jobs and --scheduler")
    job, grid, warnings = planned(Grammar(parse_chain, option_keys, cell_options), **plan)
    announce("sweep", warnings)
    with Sweep(job, grid, output, jobs, scheduler) as sweep:
        summary = str(sweep.folder.path / SUMMARY)
        check_output(summary, plan["cases"], plan["file"])
        if not quiet:
            from synth.stages.sweep import view as view
        with nullcontext(lambda: None) if quiet else view.progress_bar(grid.count) as advance:
            tally = sweep.run(advance)
    if not quiet:
        view.show(job, grid, sweep.rows(), tally, sweep.reused, summary)
    if tally.warned:
        have = "1 case is ok but has" if tally.warned == 1 else f"{tally.warned} cases are ok but have"
        announce("sweep", [f"{have} warnings; read the column message in {summary}"])
    bad = grid.count - tally.statuses["ok"]
    if sweep.stopped:
        announce("sweep", [], [sweep.stopped])
    elif bad:
        announce(
            "sweep", [], [f"{bad} of {grid.count} cases are unstable, miss a limit or have bad input; see {summary}"]
        )
    return 1 if bad else 0
