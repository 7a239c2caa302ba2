"""Read a command's input, and write its output."""

import errno
import os
import sys
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import synth
from synth.errors import InputError
from synth.files.text import check_writable, printable, write_atomically
from synth.model.overrides import parse_assignment
from synth.model.quantities import options_in_own_units

if TYPE_CHECKING:
    from synth.model.result import Result
    from synth.model.schema import Design

CLOSED_PIPE = 141
OTHER_OUTPUTS = ("csv", "plot", "dualsphysics", "olaflow")  # options that name a file to write


def read_design(file: str, assignments: Iterable[str]) -> "Design":
    return synth.load(file, [parse_assignment(text) for text in assignments])


def given(options: dict[str, Any], design: "Design | None" = None) -> dict[str, Any]:
    """Return the options that the user gave, in the design's units. The others keep the stage's own defaults."""
    stated = {name: value for name, value in options.items() if value is not None and value != ()}
    return options_in_own_units(stated, design.units, design.band.unit if design.band else None) if design else stated


def export_format(format: str, output: str | None) -> str:
    """Return the format to write: sections that go into a .csv file are written as CSV."""
    return "csv" if format == "sos" and Path(output or "").suffix.lower() == ".csv" else format


def check_output(output: str | None, *others: object) -> None:
    if output is not None and output != "-":
        check_writable(output, *others)


def emit(data: bytes, output: str | None) -> None:
    """Write to the output file, or else to standard output."""
    if output is not None and output != "-":
        write_atomically(output, data)
        return
    try:
        rest = memoryview(data)
        while rest:  # a pipe may take only part
            rest = rest[sys.stdout.buffer.write(rest) :]
        sys.stdout.buffer.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python tries again as it exits
        if isinstance(error, BrokenPipeError):
            raise click.exceptions.Exit(CLOSED_PIPE) from None
        if error.errno == errno.EBADF:
            raise InputError("standard output is closed; name a file with -o") from None
        raise InputError(f"cannot write to standard output: {error.strerror}") from None


def emit_design(design: "Design", output: str | None, quiet: bool) -> None:
    """Write a design, unless it would only fill a terminal."""
    from synth.files.design_file import encode

    if output is not None or not sys.stdout.isatty():
        emit(encode(design), output)
    elif not quiet:
        click.secho("Not saved: add -o FILE, or pipe the design into another stage.", err=True, dim=True)


def announce(command: str, warnings: Iterable[str], problems: Iterable[str] = ()) -> None:
    """Print warnings and failed checks on standard error."""
    for label, colour, messages in (("warning", "yellow", warnings), ("failed", "red", problems)):
        for message in messages:
            click.echo(f"synth {command}: {click.style(label, fg=colour)}: {printable(message)}", err=True)


def show_result(design: "Design", result: "Result") -> None:
    import_module(f"synth.stages.{result.stage()}.view").show(design, result)


def finish(stage: str, design: "Design", output: str | None, quiet: bool) -> int:
    """Show a stage's result, write the design, and return the exit status."""
    from synth.model.result import result_type
    from synth.model.stored import result_of

    result = result_of(design, stage, result_type(stage))
    saved = output is not None and output != "-"
    if saved:  # first, in case nobody reads standard error; a pipe comes last, so that tables keep their order
        emit_design(design, output, quiet)
    if not quiet:
        show_result(design, result)
    announce(stage, result.warnings, result.problems)
    if not saved:
        emit_design(design, output, quiet)
    return 1 if result.problems else 0


def run_stage(
    stage: str,
    file: str,
    output: str | None,
    assignments: Iterable[str],
    quiet: bool,
    around: Callable[[], AbstractContextManager[None]] = nullcontext,
    **options: Any,
) -> int:
    """Read the design, run a stage's function on it within the context `around`, and return the exit status."""
    check_output(output, *options.values())
    for name in OTHER_OUTPUTS:
        check_output(options.get(name), file)
    design = read_design(file, assignments)
    with around():
        design = getattr(synth, stage)(design, **given(options, design))
    return finish(stage, design, output, quiet)
