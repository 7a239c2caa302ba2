"""Read a sweep's chain of stages, with each stage's own options."""

import re
import shlex
from importlib import import_module
from typing import Any

import click

from synth.catalog import ALIASES, COMMANDS
from synth.commands.options import TABLE
from synth.commands.streams import OTHER_OUTPUTS, given
from synth.errors import InputError, suggestion
from synth.files.text import read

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
    command: click.Command = import_module(f"synth.commands.{stage}").command
    options = given(command.make_context(stage, words).params)
    options.pop("quiet")
    for key, label in _NOT_PER_CASE.items():
        if options.pop(key, None) not in (None, (), "-"):
            raise InputError(f"--run gives {stage} {label}, which cannot differ by stage in a sweep; leave it out")
    # A table travels with the cases, and its content decides whether they are up to date.
    tables = {param.name for param in command.params if param.type is TABLE}
    return stage, {key: read(value) if key in tables else value for key, value in options.items()}


def parse_chain(text: str) -> list[tuple[str, dict[str, Any]]]:
    """Return each stage's name and options. A comma starts a new stage, unless it lies inside an option's value."""
    names = "|".join((*STAGES, *ALIASES))
    pieces = re.split(rf",\s*(?=(?:{names})(?:[\s,]|$))", text.strip())
    return [_step(part) for piece in pieces for part in ([piece] if " -" in piece else piece.split(","))]
