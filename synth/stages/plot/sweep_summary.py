"""Draw a sweep's summary as a line, or as a heat map."""

import math
import os

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from synth.errors import InputError, require_one_of
from synth.files.tables.summary import Summary
from synth.model.rig import RATINGS
from synth.plotting.style import COLOURS, figure_for, label, legend_below, line_style

_OF_DRIVE = (*RATINGS, "power")
_QUANTITIES = {
    "worst_in_band": "worst reflection in the band",
    "margin": "margin |1 - HAG|",
    **{name: f"{name} that is needed" for name in _OF_DRIVE},
}
_MARKS = {
    "unstable": ("X", "unstable"),
    "failed": ("^", "misses a limit"),
    "error": ("s", "bad input"),
    "pending": (".", "not run"),
}
_MAX_LABELS = 12


def _positions(texts: list[str]) -> tuple[list[str], bool]:
    """Return a key's distinct values in the order to draw them, and whether they are all numbers."""
    distinct = list(dict.fromkeys(texts))
    try:
        return sorted(distinct, key=float), all(math.isfinite(float(text)) for text in distinct)
    except ValueError:
        return distinct, False


def _mark(axes: Axes, x: np.ndarray, y: np.ndarray, statuses: list[str], size: float) -> None:
    for status, (marker, text) in _MARKS.items():
        if (which := np.array(statuses) == status).any():
            face, edge = (COLOURS[1], 0.6 * (size > 4)) if status == "unstable" else ("white", 0.6)
            axes.plot(x[which], y[which], marker, ms=size, mfc=face, mec="black", mew=edge, label=text, clip_on=False)


def _ticks(names: list[str]) -> tuple[range, list[str]]:
    places = range(0, len(names), -(-len(names) // (_MAX_LABELS if max(map(len, names)) < 7 else 6)))
    return places, [label(names[place], 14) for place in places]


def _line(axes: Axes, summary: Summary, key: str, values: np.ndarray, quantity: str) -> tuple[np.ndarray, np.ndarray]:
    texts = summary.column(key)
    names, numeric = _positions(texts)
    place = {name: float(name) if numeric else index for index, name in enumerate(names)}
    x = np.array([place[text] for text in texts], float)
    order = np.argsort(x, kind="stable")
    axes.plot(
        x[order],
        values[order],
        marker="o" if len(x) < 60 else "",
        markersize=4,
        **line_style(0, linestyle="-" if numeric else ""),
    )
    if not numeric:
        axes.set_xticks(*_ticks(names))
    axes.set_ylabel(quantity)
    axes.set_ylim(bottom=0, top=1.05 * axes.get_ylim()[1])
    return x, np.nan_to_num(values)


def _heat_map(
    figure: Figure, axes: Axes, summary: Summary, keys: list[str], values: np.ndarray, quantity: str
) -> tuple[np.ndarray, np.ndarray]:
    places = []
    for key, axis in zip(keys, (axes.xaxis, axes.yaxis)):
        names = _positions(summary.column(key))[0]
        place = {name: index for index, name in enumerate(names)}
        places.append(np.array([place[text] for text in summary.column(key)]))
        axis.set_ticks(*_ticks(names))
    x, y = places
    if (x.max() + 1) * (y.max() + 1) > 4_000_000:
        raise InputError("the cases are too scattered for a heat map; vary the two keys as a grid")
    grid = np.full((y.max() + 1, x.max() + 1), np.nan)
    # An unstable case's reflection means nothing, and would stretch the scale.
    grid[y, x] = np.where(np.array(summary.column("status")) == "unstable", np.nan, values)
    image = axes.imshow(grid, origin="lower", aspect="auto", cmap="cividis", interpolation="nearest")
    axes.set(facecolor="white", ylabel=summary.axis_label(keys[1]))
    axes.grid(False)
    figure.colorbar(image, label=quantity)
    return x, y


def draw_sweep(summary: Summary, path: str | os.PathLike[str], quantity: str | None, title: str | None) -> None:
    keys = [key for key in summary.keys if len(set(summary.column(key))) > 1] or summary.keys[:1]
    if len(keys) > 2:
        raise InputError(
            f"the sweep varies {len(keys)} keys ({', '.join(keys)}); a plot shows one or two, so hold the others"
        )
    if not quantity and all(key.startswith("generate.") for key in keys):  # waves change nothing else
        quantity = "stroke"
    quantity = quantity or next((name for name in _QUANTITIES if any(summary.column(name))), "worst_in_band")
    require_one_of("--value", quantity, _QUANTITIES)
    values = summary.numbers(quantity)
    title_of_values = _QUANTITIES[quantity]
    if quantity in _OF_DRIVE and summary.units:
        title_of_values += f" ({summary.units.of_drive[quantity]})"
    statuses = summary.column("status")
    if np.isnan(values).all():
        stages = "generate, and give tank.width" if quantity in _OF_DRIVE else "stability,reflection"
        raise InputError(f"the sweep has no {quantity} to plot; run synth sweep with --run {stages}")
    with figure_for(path, 6.8, 4.8) as figure:
        axes = figure.subplots()
        if len(keys) == 1:
            x, y = _line(axes, summary, keys[0], values, title_of_values)
        else:
            x, y = _heat_map(figure, axes, summary, keys, values, quantity=title_of_values)
        _mark(axes, x, y, statuses, float(np.clip(250 / max(len(set(x)), len(set(y))), 4, 9)))
        scores = np.where(np.array(statuses) == "ok", values if quantity == "worst_in_band" else -values, np.nan)
        if quantity not in _OF_DRIVE and not np.isnan(scores).all():
            best = int(np.nanargmin(scores))
            axes.plot(
                x[best],
                y[best],
                "*",
                color="white",
                markeredgecolor="black",
                markersize=14,
                label=f"best: {values[best]:.3g}",
            )
        axes.set(xlabel=summary.axis_label(keys[0]), title=label(title or summary.name))
        legend_below(figure, 5)
