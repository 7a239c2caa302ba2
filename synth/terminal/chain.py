"""Read the stages of a sweep with their options, from --run and from a case's cells, as each command itself would."""

import os
import re
import shlex
from functools import cache, lru_cache
from glob import glob
from importlib import import_module
from typing import Any

import click

from synth.catalog import ALIASES, COMMANDS
from synth.errors import InputError, suggestion
from synth.files.text import CaseFile, Source, printable, read
from synth.terminal import options
from synth.terminal.streams import OTHER_OUTPUTS, export_format, given

Step = tuple[str, dict[str, Any]]
STAGES = [name for name, command in COMMANDS.items() if command.in_sweep]
_FOLDERS = {"arduino": "a sketch", "openfoam": "an OpenFOAM case"}
_WRITERS = ("export", "plot")  # their -o is no design
_NOT_PER_CASE = {
    "file": "a FILE",
    "files": "a FILE",
    "output": "-o",
    "assignments": "--set",
    "value": "--value",
    "design": "--design",
}
_YES, _NO = ("true", "yes", "y", "x", "1"), ("false", "no", "n", "-", "0")


@cache
def _command(stage: str) -> click.Command:
    command: click.Command = import_module(f"synth.stages.{stage}.command").command
    return command


@lru_cache(maxsize=16)
def _table(path: str) -> Source:
    return read(path)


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


def _outputs(stage: str) -> tuple[str, ...]:
    """Return the options that name a file for the stage to write."""
    return (*OTHER_OUTPUTS, *["output"] * (stage in _WRITERS), *["gauges"] * (stage == "run"))


def _with_tables(stage: str, stated: dict[str, Any], written: list[str]) -> dict[str, Any]:
    """Return the options with each table read: it travels with its case, and says whether that is up to date."""

    def table(path: str) -> CaseFile | Source:
        return CaseFile(path) if path in written else _table(path)

    def files(pattern: str) -> list[str]:
        return [pattern] if pattern in written or os.path.exists(pattern) else sorted(glob(pattern)) or [pattern]

    tables = {param.name for param in _command(stage).params if param.type is options.TABLE}
    loaded: dict[str, Any] = {key: table(path) for key, path in stated.items() if key in tables}
    if stage == "measure" and "log" in stated:
        loaded["log"] = True if stated["log"] == options.NO_NAME else table(stated["log"])
    if stage == "measure" and stated.get("gauges"):
        return stated | loaded | {"gauges": tuple(table(path) for text in stated["gauges"] for path in files(text))}
    return stated | loaded


def _step(text: str, written: list[str]) -> Step:
    """Return one stage and its options, and add the files that it writes to `written`."""
    try:
        name, *words = _words(text) or [""]
    except ValueError as error:
        raise InputError(f'--run has "{text}": {error}') from None
    stage = ALIASES.get(name, name)
    if stage in COMMANDS and stage not in STAGES:
        raise InputError(
            f"--run has {stage}, which cannot run in a sweep; run it by itself. These can: {', '.join(STAGES)}"
        )
    if stage not in STAGES:
        raise InputError(f'--run has "{name}", which is no stage of a sweep; {suggestion(name, STAGES)}')
    try:
        parsed = _command(stage).make_context(stage, words).params
    except click.UsageError as error:
        raise InputError(f'--run has "{printable(text)}": {error.format_message()}') from None
    if parsed.get("files") and stage == "measure":
        raise InputError(
            "--run gives measure a FILE; name its record with --gauges or --log, or in a column of that name"
        )
    stated = _with_tables(stage, given(parsed), written)
    stated.pop("quiet")
    if stage in _WRITERS and "output" not in stated:
        raise InputError(f"--run gives {stage} no file to write for each case; add -o NAME")
    for key in [key for key in stated if key in _outputs(stage)]:
        if not re.fullmatch(r"\w[\w.+-]{0,59}", file := stated[key]) or file.lower() in map(str.lower, written):
            raise InputError(
                f'--run has {stage} write "{printable(file)}"; each case gets its own beside its design, so give a '
                "plain name such as waves.csv, with no folder or space, and use it once"
            )
        written.append(file)
        stated[key] = CaseFile(file)
    for key, label in _NOT_PER_CASE.items():
        if not isinstance(stated.get(key), CaseFile) and stated.pop(key, None) not in (None, (), "-"):
            raise InputError(f"--run gives {stage} {label}, but the sweep picks each case's design; leave it out")
    if stage == "export" and (kind := _FOLDERS.get(stated["format"])):
        raise InputError(f"--run cannot write {kind}'s folder; export the case that you choose from its design file")
    if stage == "export":
        stated["format"] = export_format(stated["format"], stated["output"].name)
    return stage, stated


def parse_chain(text: str) -> list[Step]:
    """Return each stage's name and options. A comma starts a new stage, unless it lies inside an option's value."""
    names = "|".join((*COMMANDS, *ALIASES))
    pieces = re.split(rf",\s*(?=(?:{names})(?:[\s,]|$))", text.strip())
    written: list[str] = []
    return [_step(part, written) for piece in pieces for part in ([piece] if " -" in piece else piece.split(","))]


@cache
def _by_word(stage: str) -> dict[str, click.Option]:
    """Return the options that may differ from case to case, by their names without dashes."""
    # The depth is the design's, in tank.depth, so that every stage has the same.
    fixed = {*_NOT_PER_CASE, *_outputs(stage), "quiet", "format", "port", "depth"}
    varying = [
        parameter
        for parameter in _command(stage).params
        if isinstance(parameter, click.Option) and parameter.name not in fixed
    ]
    return {
        word[2:]: option
        for option in varying
        for word in option.opts
        if word.startswith("--") and stage not in _WRITERS
    }


def option_keys(stages: list[str]) -> dict[str, str]:
    """Return the key STAGE.OPTION for each header that names an option. A bare name is generate's if it can be."""
    keys: dict[str, str] = {}
    for stage in sorted(stages, key=lambda stage: stage == "generate"):
        for word in _by_word(stage):
            spellings = {word, word.replace("-", "_"), word.replace("-", " ")}
            keys |= {start + spelling: f"{stage}.{word}" for start in ("", "--", f"{stage}.") for spelling in spellings}
    return keys | ({"window": "measure.window"} if "measure" in stages else {})


def cell_options(stage: str, cells: dict[str, Any]) -> dict[str, Any]:
    """Return a stage's arguments for these cells, which are named as its options are."""
    known = _by_word(stage)
    flags = {}
    words = []
    for word, cell in cells.items():
        if not known[word].is_flag:
            several = cell if isinstance(cell, list) else [cell]
            texts = several if known[word].multiple else [",".join(map(str, several))]
            words += [f"--{word}={text}" for text in texts]
        elif str(cell).lower() in (*_YES, *_NO):
            flags[str(known[word].name)] = str(cell).lower() in _YES
        else:
            raise InputError(f'{word} is "{printable(str(cell))}"; write yes or no')
    try:
        required = ["--port=sim"] * (stage == "run")  # only so that it parses
        parsed = _command(stage).make_context(stage, words + required).params
    except click.UsageError as error:
        raise InputError(error.format_message()) from None
    names = [str(known[word].name) for word in cells]
    return _with_tables(stage, given({name: parsed[name] for name in names}), []) | flags
