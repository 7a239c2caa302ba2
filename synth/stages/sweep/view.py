"""Show the result of `sweep` in the terminal."""

import heapq
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from time import monotonic

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from synth.files.text import printable
from synth.stages.sweep.campaign import HEADLINE
from synth.stages.sweep.case import Row
from synth.stages.sweep.folder import Tally
from synth.stages.sweep.grid import Grid, Values, as_text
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


def show(grid: Grid, rows: Iterable[tuple[Values, Row]], tally: Tally, reused: int, summary: str) -> None:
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
    names = ("worst_in_band", "stable", "margin", *(("stroke", "fits") if has_waves else ()))
    if any(row.campaign for _, (_, row) in shown):
        # What was asked for has its own columns, and a terminal has no room for it twice.
        data = {key: cells for key, cells in data.items() if f"generate.{key}" not in keys}
        if headers := grid.remark_headers:  # the first is likely to be the test's name
            remarks = [cells[0][:20] for cells in islice(grid.remarks(), shown[-1][0] + 1)]
            data = {printable(headers[0]): [remarks[index] for index, _ in shown], **data}
        names = ()
        for name in HEADLINE:
            figures = [(row.campaign or {}).get(name) for _, (_, row) in shown]
            data |= {name.replace("_", "\n"): list(figures)} if any(figures) else {}
    for name in (*names, "status"):
        cells = [getattr(row, name) for _, (_, row) in shown]
        if not has_waves or any(cell is not None for cell in cells):
            data["worst reflection" if name == "worst_in_band" else name] = cells
    if any(row.warnings for _, (_, row) in shown):
        data["warnings"] = [row.warnings for _, (_, row) in shown]
    data[""] = [f"{'<- best ' * (index == best)}{row.message}"[:45] for index, (_, row) in shown]
    columns(data, most=_MAX_ROWS, text=["status", ""])
    notes = {"ok": f" ({tally.warned} with warnings)"} if tally.warned else {}
    counts = ", ".join(f"{count} {status}{notes.get(status, '')}" for status, count in statuses.items())
    console().print(f"{counts}; {reused} were up to date already. Summary: {printable(summary)}")
