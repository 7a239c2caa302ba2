"""Style and save figures, in colours that survive colour blindness and greyscale."""

import io
import os
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from synth.errors import Caution, InputError
from synth.files.text import Output, check_writable, printable, write_atomically
from synth.model import convert

# Okabe and Ito's palette, each colour with a dash pattern of its own.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
DASHES: tuple[Any, ...] = ("-", "--", "-.", (0, (1, 1)), (0, (6, 1.5, 1, 1.5, 1, 1.5)), (0, (9, 3)))
GUIDE: dict[str, Any] = {"color": "0.35", "linewidth": 0.8, "linestyle": ":"}
BAND = "0.92"
_DOTS_PER_INCH = 130
_UNDATED: dict[str, dict[str, Any]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_SETTINGS: Any = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.86",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "text.parse_math": False,  # users' text stays text
    "text.usetex": False,
    "svg.hashsalt": "synth",
    "svg.fonttype": "none",
    "agg.path.chunksize": 10_000,
}


def line_style(index: int, **changes: Any) -> dict[str, Any]:
    return {"color": COLOURS[index], "linestyle": DASHES[index], "linewidth": 1.5} | changes


def label(text: str, width: int = 70) -> str:
    """Return a user's text as a label of at most this many characters."""
    return textwrap.shorten(printable(text), width, placeholder="...") if " " in text else printable(text)[:width]


def format_of(path: str | os.PathLike[str]) -> str:
    """Return the format that a plot's name asks for, after checking that it can be written."""
    if (suffix := Path(path).suffix.lower().lstrip(".")) not in _UNDATED:
        raise InputError(f"cannot tell a plot's format from {path}; end the name in .png, .svg or .pdf")
    check_writable(path)
    return suffix


def _lacking(font: str, characters: set[str]) -> set[str]:
    try:
        known = font_manager.get_font(font).get_charmap()
    except (OSError, RuntimeError):
        return characters
    return {character for character in characters if ord(character) not in known}


def _find_fonts(figure: Figure) -> None:
    """Give text that the usual font cannot draw to any installed font that can, or else say so."""
    usual = font_manager.findfont("DejaVu Sans")
    for text in figure.findobj(Text):
        lacking = set() if text.get_text().isascii() else _lacking(usual, set(text.get_text()) - {"\n"})
        for font in sorted(font_manager.fontManager.ttflist, key=lambda font: font.fname) if lacking else ():
            if lacking and "Last Resort" not in font.name and (left := _lacking(font.fname, lacking)) != lacking:
                text.set_fontfamily([*text.get_fontfamily(), font.name])
                lacking = left
        if lacking:
            message = f"no installed font has {''.join(sorted(lacking))[:20]}, so the plot shows boxes there"
            warnings.warn(f"{message}; install one, such as Noto Sans, or plot to .svg", Caution, stacklevel=1)


def _part_tick_labels(figure: Figure) -> bool:
    """Lay the figure out, drop each tick whose label would touch the last one kept, and return whether any was."""
    figure.draw_without_rendering()
    has_dropped = False
    for axis in [axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)]:
        low, high = sorted(axis.get_view_interval())
        places = axis.get_majorticklocs()
        shown = [
            (at, text) for at, text in zip(places, axis.get_majorticklabels()) if low <= at <= high and text.get_text()
        ]
        kept: list[tuple[float, Text]] = []
        for at, text in shown:
            if not kept or not text.get_window_extent().padded(1).overlaps(kept[-1][1].get_window_extent()):
                kept.append((at, text))
        if len(kept) < len(shown):
            axis.set_ticks([at for at, _ in kept], [text.get_text() for _, text in kept])
            has_dropped = True
    return has_dropped


def _rendered(figure: Figure, suffix: str) -> bytes:
    data = io.BytesIO()
    with matplotlib.rc_context(_SETTINGS):
        figure.savefig(data, format=suffix, dpi=_DOTS_PER_INCH, metadata=_UNDATED[suffix])
    return data.getvalue()


class _NotebookFigure(Figure):
    """This figure shows in a notebook by itself, where a plain one would need pyplot."""

    def _repr_png_(self) -> bytes:
        return _rendered(self, "png")


@contextmanager
def figure_for(path: Output | None, width: float, height: float) -> Iterator[Figure]:
    """Yield a figure of this size in inches, and save it if there is a path. The same input gives the same bytes."""
    suffix = None if path is None else format_of(path)
    with matplotlib.rc_context(_SETTINGS):
        figure = _NotebookFigure(figsize=(width, height), layout="constrained")
        yield figure
        if suffix != "svg":  # which leaves its text to the viewer's fonts
            _find_fonts(figure)
        has_changed = _part_tick_labels(figure)
    if path is not None and suffix:
        engine = figure.get_layout_engine()
        figure.set_layout_engine(engine if has_changed else None)  # or it would be laid out again for nothing
        write_atomically(path, _rendered(figure, suffix))
        figure.set_layout_engine(engine)


def plain_log_ticks(axis: Axis, most: int = 9) -> None:
    low, high = sorted(axis.get_view_interval())
    decades = np.log10(high / low)
    subs = next(
        multiples
        for multiples in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1,))
        if len(multiples) * decades < most - 0.5 or multiples == (1,)
    )
    axis.set_major_locator(LogLocator(subs=subs, numticks=8))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def frequency_label(unit: str) -> str:
    return {"s": "wave period (s)", "Hz": "frequency (Hz)"}.get(unit, "frequency (rad/s)")


def frequency_axis(axes: Axes, unit: str, span: Sequence[float], band: Sequence[float] | None) -> None:
    axes.set(xscale="log", xlim=sorted(convert.from_omega(span, unit)), xlabel=frequency_label(unit))
    plain_log_ticks(axes.xaxis)
    if band:
        axes.axvspan(*convert.from_omega(band, unit), color=BAND, zorder=0, label="band")


def legend_below(figure: Figure, columns: int = 3) -> None:
    """Add one legend for the whole figure, outside the axes, where it can hide nothing."""
    entries = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update({text: handle for text, handle in zip(labels, handles) if text not in entries})
    if entries:
        figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns, handlelength=3)
