"""Lay out a design's rig and its stored results, each as its own stage showed it."""

from synth.files.text import printable
from synth.model.result import result_type
from synth.model.schema import Design
from synth.model.stored import result_of
from synth.terminal.rig import show_rig
from synth.terminal.streams import show_result
from synth.terminal.tables import collected, console


def _show_stage(design: Design, stage: str) -> None:
    result = result_of(design, stage, result_type(stage))
    show_result(design, result)
    for label, colour, messages in (("warning", "yellow", result.warnings), ("failed", "red", result.problems)):
        for message in messages:
            console().print(f"{label}: {printable(message)}", style=colour, soft_wrap=True)


def report(design: Design, stages: list[str], outdated: list[str], for_terminal: bool) -> str:
    """Return the results of these stages; or, with none named, the rig and every result."""
    with collected(for_terminal) as text:
        if not stages:
            show_rig(design)
        for stage in stages or design.results:
            _show_stage(design, stage)
        if outdated and not stages:
            console().print(f"\nOutdated, since keys that they used have changed: {', '.join(outdated)}")
        elif not design.results:
            console().print("\nNo results are stored yet.")
    return "".join(f"{line.rstrip()}\n" for line in text.getvalue().lstrip("\n").splitlines())
