"""Define the command `synth show` and its arguments."""

import os
import sys

import click
from click.shell_completion import CompletionItem

from synth.catalog import ALIASES, WITH_RESULTS
from synth.errors import InputError, suggestion
from synth.terminal import completion, options
from synth.terminal.command import Command
from synth.terminal.streams import emit


def _stage_named(word: str) -> str:
    stage = ALIASES.get(word.lower(), word.lower())
    if stage not in WITH_RESULTS:
        raise InputError(f'no stage called "{word}" stores a result; {suggestion(word, WITH_RESULTS)}')
    return stage


def _complete_stage(ctx: click.Context, param: click.Parameter, start: str) -> list[CompletionItem]:
    return completion.matching(WITH_RESULTS, start)


@click.command(
    "show",
    cls=Command,
    epilog=options.examples("synth show absorber.json", "synth show absorber.json stability reflection | less"),
)
@options.design_file
@click.argument("stages", nargs=-1, metavar="[STAGE]...", shell_complete=_complete_stage)
def command(file: str, stages: tuple[str, ...]) -> None:
    """Print a design's rig and its stored results.

    It computes nothing. Name stages to see only their results.
    """
    from synth.files.design_file import from_dict
    from synth.files.json_text import parse
    from synth.files.text import read
    from synth.stages.show.view import report

    # In a pipe, the first word may already be a stage.
    if file in (*WITH_RESULTS, *ALIASES) and not os.path.isfile(file):
        file, stages = "-", (file, *stages)
    asked = list(dict.fromkeys(map(_stage_named, stages)))
    source = read(file)
    saved = parse(source)
    design = from_dict(saved)
    outdated = [stage for stage in saved.get("results") or {} if stage not in design.results]
    for stage in (stage for stage in asked if stage not in design.results):
        since = " since keys that it used have changed" if stage in outdated else ""
        raise InputError(f"{source.name} has no result of {stage}{since}; run synth {stage}")
    text = report(design, asked, outdated, sys.stdout.isatty())
    emit(text.encode(sys.stdout.encoding, "spelled"), None)
