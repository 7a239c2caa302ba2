"""Define the command `synth sweep` and its options."""

import re
import shlex
from importlib import import_module
from typing import TYPE_CHECKING, Any

import click

from synth.catalog import ALIASES, COMMANDS
from synth.errors import InputError, suggestion
from synth.files.text import read
from synth.model.overrides import overridden, parse_assignment
from synth.terminal import options
from synth.terminal.command import Command
from synth.terminal.streams import OTHER_OUTPUTS, announce, check_output, given

if TYPE_CHECKING:
    from synth.stages.sweep.case import Job
    from synth.stages.sweep.grid import Grid


STAGES = [name for name, command in COMMANDS.items() if command.in_sweep]
_NOT_PER_CASE = {"file": "a FILE", "output": "-o", "assignments": "--set"} | {
    name: f"--{name}" for name in OTHER_OUTPUTS
}


def _words(text: str) -> list[str]:
    """Split text into words as a shell does. A backslash stays, as Windows needs, unless a space or quote follows."""
    escaped = {"\\ ": "\ue000", '\\"': "\ue001", "\\'": "\ue002"}
    for pair, mark in escaped.items():
        text = text.replace(pair, mark)
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split = True
    lexer.commenters = ""
    lexer.escape = ""
    return [word.translate({ord(mark): pair[1] for pair, mark in escaped.items()}) for word in lexer]


def _step(text: str) -> tuple[str, dict[str, Any]]:
    try:
        name, *words = _words(text) or [""]
    except ValueError as error:
        raise InputError(f'--run has "{text}": {error}') from None
    stage = ALIASES.get(name, name)
    if stage not in STAGES:
        raise InputError(f'--run has "{name}", which is no stage of a sweep; {suggestion(name, STAGES)}')
    command: click.Command = import_module(f"synth.stages.{stage}.command").command
    stated = given(command.make_context(stage, words).params)
    stated.pop("quiet")
    for key, label in _NOT_PER_CASE.items():
        if stated.pop(key, None) not in (None, (), "-"):
            raise InputError(f"--run gives {stage} {label}, which cannot differ by stage in a sweep; leave it out")
    # A table travels with the cases, and its content decides whether they are up to date.
    tables = {param.name for param in command.params if param.type is options.TABLE}
    return stage, {key: read(value) if key in tables else value for key, value in stated.items()}


def parse_chain(text: str) -> list[tuple[str, dict[str, Any]]]:
    """Return each stage's name and options. A comma starts a new stage, unless it lies inside an option's value."""
    names = "|".join((*STAGES, *ALIASES))
    pieces = re.split(rf",\s*(?=(?:{names})(?:[\s,]|$))", text.strip())
    return [_step(part) for piece in pieces for part in ([piece] if " -" in piece else piece.split(","))]


def _plan(
    file: str,
    assignments: tuple[str, ...],
    vary: tuple[str, ...],
    cases: str | None,
    columns: str | None,
    run: str | None,
) -> "tuple[Job, Grid]":
    from synth.files.design_file import parse, ready_for_change
    from synth.files.tables.cases import read_cases
    from synth.stages.sweep.case import Job
    from synth.stages.sweep.grid import Grid, parse_vary
    from synth.stages.sweep.runner import check_job

    if columns and not cases:
        raise InputError("--columns says how to read a table; name one with --cases")
    keys, rows, warnings = read_cases(cases, columns) if cases else ([], [{}], [])
    announce("sweep", warnings)
    grid = Grid(keys, rows, [parse_vary(text) for text in vary])
    base = ready_for_change(parse(read(file)))
    for text in assignments:
        base = overridden(base, *parse_assignment(text))
    default = "stability,reflection" if "filter" in base else "design,stability,reflection"
    job = Job(base, parse_chain(default if run is None else run))
    check_job(job, grid)
    return job, grid


@click.command(
    "sweep",
    cls=Command,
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
    "--columns", metavar="KEY=HEADER,...", help="Which of its columns holds a key, by a header's start or number."
)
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
            statuses = sweep.run(advance)
    if not quiet:
        view.show(grid.keys, sweep.rows(), statuses, sweep.reused, summary)
    bad = grid.count - statuses["ok"]
    if bad:
        announce(
            "sweep", [], [f"{bad} of {grid.count} cases are unstable, miss a limit or have bad input; see {summary}"]
        )
    return 1 if bad else 0
