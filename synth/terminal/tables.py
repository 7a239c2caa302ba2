"""Print on standard error, in the two shapes of table that every view uses."""

import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from synth.files.text import printable
from synth.model import convert
from synth.model.rig import Rig
from synth.model.schema import Design, Response
from synth.numerics import Array

MAX_ROWS = 21
Cells = Sequence[Any] | Array


_redirected: ContextVar[Console | None] = ContextVar("redirected", default=None)


def _console_for(**stream: Any) -> Console:
    # Markup stays off, so that users' text is only ever text.
    made = Console(markup=False, highlight=False, emoji=False, **stream)
    if not made.is_terminal:
        made.width = max(made.width, 120)
    return made


@cache
def _on_standard_error() -> Console:
    return _console_for(stderr=True)


def console() -> Console:
    return _redirected.get() or _on_standard_error()


@contextmanager
def collected(for_terminal: bool) -> Iterator[io.StringIO]:
    """Yield a buffer that takes all that the views print meanwhile."""
    text = io.StringIO()
    token = _redirected.set(_console_for(file=text, force_terminal=for_terminal))
    try:
        yield text
    finally:
        _redirected.reset(token)


def heading(title: str, design: Design | None = None) -> None:
    name = f": {printable(design.name)}" if design and design.name else ""
    console().print(f"\n{title}{name}", style="bold")


def _is_large(value: float) -> bool:
    """Return whether a number, such as a load, reads better written out than with an exponent."""
    return 9999.5 <= abs(value) < 1e7


def number(value: Any, digits: int = 4) -> str:
    """Return a value as a table shows it, with a dash for none."""
    if value is None or value != value:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and _is_large(value):
        return f"{float(f'{value:.{digits}g}'):.0f}"
    return f"{value:.{digits}g}" if isinstance(value, float) else printable(str(value))


def columns(data: Mapping[str, Cells], most: int = MAX_ROWS, text: Iterable[str] = (), say_if_cut: bool = True) -> None:
    """Print a table by columns; of a long one, evenly spaced rows. Columns named in `text` are left-aligned."""
    count = len(next(iter(data.values())))
    rows = range(count) if count <= most else [round(i * (count - 1) / (most - 1)) for i in range(most)]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for title in data:
        table.add_column(title, justify="left" if title in text else "right", overflow="fold")
    for row in rows:
        table.add_row(*(_cell(values[row]) for values in data.values()))
    console().print(table)
    if count > most and say_if_cut:
        console().print(f"{most} of {count} rows; the design file has them all", style="dim")


def _cell(value: Any) -> str:
    """Return a cell's text. Trailing zeros stay, so that a column's digits line up."""
    is_plain = isinstance(value, float) and value == value and not _is_large(value)
    return f"{value:#.4g}".rstrip(".") if is_plain else number(value)


def facts(rows: Iterable[tuple[str, str]]) -> None:
    """Print rows of a name and its text."""
    table = Table.grid(padding=(0, 2))
    table.add_column(style="dim", no_wrap=True)
    table.add_column(overflow="fold")
    for row in rows:
        table.add_row(*map(printable, row))
    console().print(table)


def frequency_columns(rig: Rig, omega: Array) -> dict[str, Cells]:
    unit = rig.band_unit
    own = {} if unit == "rad/s" else {"period\ns" if unit == "s" else "f\nHz": convert.from_omega(omega, unit).tolist()}
    return {**own, "ω\nrad/s": omega}


def roots_text(roots: Iterable[Any] | None) -> str:
    """Return in words the roots that a design file lists."""
    texts = [f"{r[0]:.5g} ± {r[1]:.5g}i" if isinstance(r, list | tuple) else f"{r:.5g}" for r in roots or ()]
    return ", ".join(texts) or "none"


def response_facts(section: Response) -> list[tuple[str, str]]:
    return [
        ("gain", number(section.gain, 7)),
        ("zeros", roots_text(section.zeros)),
        ("poles", roots_text(section.poles)),
    ]


def filter_facts(design: Design) -> list[tuple[str, str]]:
    if not (section := design.filter):
        return []
    rows = response_facts(section)
    if section.fixed:
        rows.append(("fixed", f"zeros {roots_text(section.fixed.zeros)}; poles {roots_text(section.fixed.poles)}"))
    return rows
