"""Show the result of `sweep` in the terminal."""

import heapq
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from time import monotonic

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from synth.files.text import printable
from synth.model.convert import units_of
from synth.stages.sweep import sizing
from synth.stages.sweep.campaign import HEADLINE
from synth.stages.sweep.case import Job, Row
from synth.stages.sweep.folder import Tally
from synth.stages.sweep.grid import Grid, Values, as_text
from synth.stages.sweep.worst import WorstCase
from synth.terminal.tables import columns, console, heading

_MAX_ROWS = 40


@contextmanager
def progress_bar(total: int) -> Iterator[Callable[[], None]]:
    # Drawn from this thread alone: workers are forked while it runs.
    parts = ("running the cases", BarColumn(), MofNCompleteColumn(), "time left", TimeRemainingColumn())
    with Progress(*parts, console=console(), auto_refresh=False) as bar:
        task = bar.add_task("", total=total)
        drawn = 0.0

        def advance() -> None:
            nonlocal drawn
            bar.advance(task)
            if monotonic() > drawn + 0.1:
                bar.refresh()
                drawn = monotonic()

        yield advance


def _case_text(grid: Grid, values: Values, remarks: list[str]) -> str:
    """Return a case's name, which is taken to be its first remark, and the values that the name does not tell."""
    name = remarks[0][:20] if remarks else ""
    keys = [key for key in _differing(grid) if not name or key not in grid.option_keys or key in dict(grid.varied)]
    named = [f"{key.removeprefix('generate.')} {as_text(values[key])[:20]}" for key in keys if key in values]
    return ", ".join(filter(None, [name, *named]))


def _differing(grid: Grid) -> list[str]:
    """Return the keys that are not the same in every case."""
    return [
        key for key in grid.keys if len({as_text(row.get(key)) for row in grid.rows}) > 1 or key in dict(grid.varied)
    ]


def _show_worst(job: Job, grid: Grid, worst: dict[str, WorstCase]) -> None:
    """Print the greatest of each figure of the drive, with its case."""
    lines = []
    for quantity in sizing.HEADLINE:
        for name in (name for name in worst if name.endswith(quantity)):
            figure, case, values, past_theory = worst[name]
            unit = units_of(job.design(grid.changes(values))).of_drive[quantity]
            text = _case_text(grid, values, next(islice(grid.remarks(), case, None)))
            label = name.replace("_", " ").replace("rms", "RMS")
            lines.append((f"{label}, {unit}", figure, text + " (past the theory)" * past_theory))
    heading("The worst cases for the drive")
    columns(dict(zip(("", "greatest", "case"), zip(*lines))), text=["", "case"])


def show(job: Job, grid: Grid, rows: Iterable[tuple[Values, Row]], tally: Tally, reused: int, summary: str) -> None:
    def rank(item: tuple[int, tuple[Values, Row]]) -> tuple[bool, float]:
        row = item[1][1]
        return row.status != "ok", float("inf") if row.worst_in_band is None else row.worst_in_band

    keys = grid.keys
    ranked = heapq.nsmallest(_MAX_ROWS, enumerate(rows), key=rank)
    is_programme = any(key.startswith(("generate.", "measure.")) for key in keys)  # its cases do not compete
    best = ranked[0][0] if rank(ranked[0]) < (False, float("inf")) and not is_programme else None
    shown = sorted(ranked, key=lambda item: item[0])
    statuses = tally.statuses
    total = statuses.total()
    heading(
        f"Sweep of {total} case{('s' if total > 1 else '')}" + (f", the best {_MAX_ROWS}" if total > _MAX_ROWS else "")
    )
    data: dict[str, list[object]] = {
        key.removeprefix("generate."): [as_text(values.get(key, ""))[:30] for _, (values, _) in shown] for key in keys
    }
    has_waves = any(row.stroke is not None for _, (_, row) in shown)
    names: tuple[str, ...] = ("worst_in_band", "stable", "margin", *["fits"] * has_waves)
    if is_campaign := any(row.campaign for _, (_, row) in shown):
        names = ()
    # What was asked for is in a campaign's own columns, or behind a test's name. A terminal has no room for it twice.
    if is_campaign or (has_waves and grid.remark_headers):
        varied = () if is_campaign else dict(grid.varied)
        data = {key: cells for key, cells in data.items() if f"generate.{key}" not in set(keys) - set(varied)}
        if headers := grid.remark_headers:  # the first is likely to be the test's name
            remarks = [cells[0][:20] for cells in islice(grid.remarks(), shown[-1][0] + 1)]
            data = {printable(headers[0]): [remarks[index] for index, _ in shown], **data}
    for name in HEADLINE if is_campaign else sizing.HEADLINE:
        figures = [((row.campaign if is_campaign else row.sizing) or {}).get(name) for _, (_, row) in shown]
        data |= {name.replace("_", "\n"): list(figures)} if any(figures) else {}
    for name in (*names, "status"):
        cells = [getattr(row, name) for _, (_, row) in shown]
        if not has_waves or any(cell is not None for cell in cells):
            data["worst reflection" if name == "worst_in_band" else name] = cells
    if any(row.warnings for _, (_, row) in shown):
        data["warnings"] = [row.warnings for _, (_, row) in shown]
    is_sizing = has_waves and not is_campaign
    # The drive's figures leave no room for messages, and show by themselves why waves do not fit.
    is_unexplained = any(row.status != "ok" and row.fits is not False for _, (_, row) in shown)
    if not is_sizing or is_unexplained or best is not None:
        data[""] = [f"{'<- best ' * (index == best)}{row.message}"[:45] for index, (_, row) in shown]
    columns(data, most=_MAX_ROWS, text=["status", ""])
    if is_sizing and total > 1:
        _show_worst(job, grid, tally.worst)
    notes = {"ok": f" ({tally.warned} with warnings)"} if tally.warned else {}
    counts = ", ".join(f"{count} {status}{notes.get(status, '')}" for status, count in statuses.items())
    console().print(f"{counts}; {reused} were up to date already. Summary: {printable(summary)}")
