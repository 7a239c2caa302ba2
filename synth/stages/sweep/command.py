"""Define the command `synth sweep` and its options."""

from typing import TYPE_CHECKING, Any

import click

from synth.errors import InputError
from synth.files.text import CaseFile, Source, read
from synth.model.overrides import parse_assignment
from synth.terminal import completion, options
from synth.terminal.chain import STAGES, cell_options, option_keys, parse_chain
from synth.terminal.command import Command
from synth.terminal.streams import announce, check_output

if TYPE_CHECKING:
    from synth.stages.sweep.case import Job
    from synth.stages.sweep.grid import Grid


# A column for one of these makes a table a test programme.
_WAVES = (
    "hs",
    "height",
    "regular",
    "jonswap",
    "tma",
    "pierson-moskowitz",
    "solitary",
    "spectrum",
    "elevation",
    "recorded",
)
_DEFAULT_TABLE = CaseFile("waves.csv")


def _grid(
    vary: tuple[str, ...], cases: Source | None, columns: str | None, stages: list[str]
) -> "tuple[Grid, list[str]]":
    """Return the grid, whose keys may be these stages' options too, and warnings."""
    from synth.files.tables.cases import read_cases
    from synth.stages.sweep.grid import Grid, parse_vary

    known = option_keys(stages)
    keys, rows, warnings = read_cases(cases, columns, known) if cases else ([], [{}], [])
    grid = Grid(keys, rows, [parse_vary(text, known) for text in vary], cell_options)
    for stage, _, word in (key.partition(".") for key in grid.option_keys):
        if others := [name for name in stages if name != stage and f"{name}.{word}" in known.keys() - grid.keys]:
            warnings.append(f"{word} goes to {stage} alone; for {others[0]} too, add {others[0]}.{word}")
    return grid, warnings


def _plan(
    file: str,
    assignments: tuple[str, ...],
    vary: tuple[str, ...],
    cases: str | None,
    columns: str | None,
    run: str | None,
) -> "tuple[Job, Grid]":
    from synth.files.design_file import parse, with_overrides
    from synth.stages.sweep.case import Job
    from synth.stages.sweep.runner import check_job

    if columns and not cases:
        raise InputError("--columns says how to read a table; name one with --cases")
    table = read(cases) if cases else None  # only once, since it may be a pipe
    chain = parse_chain("generate" if run is None else run)
    grid, warnings = _grid(vary, table, columns, [stage for stage, _ in chain])
    base = with_overrides(parse(read(file)), map(parse_assignment, assignments))
    is_programme = any(f"generate.{word}" in grid.keys for word in _WAVES)
    if run is None and not is_programme:
        chain = parse_chain("stability,reflection" if "filter" in base else "design,stability,reflection")
        grid, warnings = _grid(vary, table, columns, [stage for stage, _ in chain])
    announce("sweep", warnings)
    if is_programme and not any(_DEFAULT_TABLE in stated.values() for _, stated in chain):
        dict(chain)["generate"].setdefault("csv", _DEFAULT_TABLE)
    job = Job(base, chain)
    check_job(job, grid)
    return job, grid


@click.command(
    "sweep",
    cls=Command,
    epilog=options.examples(
        "synth sweep flume.json --vary tank.depth=0.3:0.9:7 --vary actuator.delay=0.01,0.02 \\",
        '    --run "design --order 6,stability,reflection" -o out/',
        'synth sweep absorber.json --cases programme.csv --run "generate --csv waves.csv --plot waves.png" -o tests/',
    ),
)
@options.design_file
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
    "filter; generate for a table of waves]",
)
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
    from synth.stages.sweep.runner import Sweep

    if jobs and scheduler:
        raise InputError("give only one of --jobs and --scheduler")
    job, grid = _plan(**plan)
    with Sweep(job, grid, output, jobs, scheduler) as sweep:
        summary = str(sweep.folder.path / SUMMARY)
        check_output(summary, plan["cases"], plan["file"])
        if not quiet:
            from synth.stages.sweep import view as view
        with nullcontext(lambda: None) if quiet else view.progress_bar(grid.count) as advance:
            tally = sweep.run(advance)
    if not quiet:
        view.show(grid.keys, sweep.rows(), tally, sweep.reused, summary)
    if tally.warned:
        have = "1 case is ok but has" if tally.warned == 1 else f"{tally.warned} cases are ok but have"
        announce("sweep", [f"{have} warnings; read the column message in {summary}"])
    bad = grid.count - tally.statuses["ok"]
    if bad:
        announce(
            "sweep", [], [f"{bad} of {grid.count} cases are unstable, miss a limit or have bad input; see {summary}"]
        )
    return 1 if bad else 0
