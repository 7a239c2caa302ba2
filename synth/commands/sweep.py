from typing import TYPE_CHECKING, Any

import click

from synth.commands import options
from synth.commands.streams import announce, check_output
from synth.errors import InputError
from synth.files.overrides import overridden, parse_assignment
from synth.files.text import read

if TYPE_CHECKING:
    from synth.batch.case import Job
    from synth.batch.grid import Grid


def _plan(
    file: str, assignments: tuple[str, ...], vary: tuple[str, ...], cases: str | None, run: str | None
) -> "tuple[Job, Grid]":
    from synth.batch.case import Job
    from synth.batch.grid import Grid, parse_vary
    from synth.batch.sweep import check_job
    from synth.commands.chain import parse_chain
    from synth.files.design_file import parse
    from synth.files.tables.cases import read_cases

    keys, rows, warnings = read_cases(cases) if cases else ([], [{}], [])
    announce("sweep", warnings)
    grid = Grid(keys, rows, [parse_vary(text) for text in vary])
    base = parse(read(file))
    for text in assignments:
        base = overridden(base, *parse_assignment(text))
    default = "stability,reflection" if "filter" in base else "design,stability,reflection"
    job = Job(base, parse_chain(default if run is None else run))
    check_job(job, grid)
    return job, grid


@click.command(
    "sweep",
    epilog=options.examples(
        "synth sweep flume.json --vary tank.depth=0.3:0.9:7 --vary actuator.delay=0.01,0.02 \\",
        '    --run "design --order 6,stability,reflection" -o out/',
    ),
)
@options.design_file
@click.option("-o", "--output", metavar="FOLDER", required=True, help="For the design files and summary.csv.")
@click.option("--vary", metavar="KEY=VALUES", multiple=True, help="START:STOP:COUNT or A,B,C. Repeat for a grid.")
@click.option("--cases", type=options.TABLE, help="A table with keys as its header and a case on each row.")
@click.option(
    "--run",
    metavar="STAGES",
    help="The commands to run on each case, with their options.  [default: stability,reflection; design first if no "
    "filter]",
)
@click.option(
    "-j", "--jobs", type=click.IntRange(1, 1024), metavar="N", help="How many cases run at once.  [default: all cores]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
@options.overrides
@options.quiet
def command(output: str, jobs: int | None, scheduler: str | None, quiet: bool, **plan: Any) -> int:
    """Run stages over a grid of tank parameters.

    A bad or unstable case is a row of the summary, and makes the exit status 1. The same command resumes,
    redoing only what is missing or out of date.
    """
    from contextlib import nullcontext

    from synth.batch.sweep import Sweep
    from synth.files.tables.summary import SUMMARY

    if jobs and scheduler:
        raise InputError("give only one of --jobs and --scheduler")
    job, grid = _plan(**plan)
    with Sweep(job, grid, output, jobs, scheduler) as sweep:
        summary = str(sweep.folder.path / SUMMARY)
        check_output(summary, plan["cases"], plan["file"])
        if not quiet:
            from synth.views import sweep as view
        with nullcontext(lambda: None) if quiet else view.progress_bar(grid.count) as advance:
            statuses = sweep.run(advance)
    if not quiet:
        view.show(grid.keys, sweep.rows(), statuses, sweep.reused, summary)
    bad = grid.count - statuses["ok"]
    if bad:
        announce(
            "sweep", [], [f"{bad} of {grid.count} cases are unstable, miss a limit or have bad input; see {summary}"]
        )
    return 1 if bad else 0
