"""Check the files that a stage writes beside its design."""

from synth.files.text import Output, check_writable


def check_outputs(plot: Output | None, *others: Output | None, inputs: tuple[object, ...] = ()) -> None:
    """Check, before the work, that each file can be written, and that none is another of them or an input."""
    if plot is not None:
        from synth.plotting.style import format_of

        format_of(plot)
    paths = [path for path in (plot, *others) if path is not None]
    for index, path in enumerate(paths):
        check_writable(path, *paths[:index], *inputs)
