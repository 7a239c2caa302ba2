"""Files that a stage writes beside its design."""

from synth.files.text import Output, check_writable


def check_outputs(plot: Output | None, *others: Output | None, inputs: tuple[object, ...] = ()) -> None:
    """Before the work: each can be written, and none is another or an input."""
    if plot is not None:
        from synth.plots.style import format_of

        format_of(plot)
    paths = [path for path in (plot, *others) if path is not None]
    for index, path in enumerate(paths):
        check_writable(path, *paths[:index], *inputs)
