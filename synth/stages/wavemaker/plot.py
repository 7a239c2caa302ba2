"""Draw the chart of the largest regular wave against period."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from synth.errors import InputError
from synth.files.text import Output
from synth.model.rig import Rig
from synth.numerics import Array
from synth.plotting.style import COLOURS, DASHES, GUIDE, figure_for, label
from synth.stages.wavemaker.capacity import LIMITS, allowed_heights

_POINTS = 600  # which put each corner within a pixel or two
_HEADROOM = 1.2


def _draw_depth(axes: Axes, periods: Array, heights: Array, dashes: object, is_alone: bool) -> None:
    """Draw the largest wave in the colour of the limit that binds. A lone depth also shows the limits that do not."""
    largest = heights.min(axis=0)
    binding = heights.argmin(axis=0)
    for index, own in enumerate(heights):
        binds = binding == index
        binds[1:] |= binds[:-1].copy()  # so that the parts join
        axes.plot(periods, np.where(binds, largest, np.nan), color=COLOURS[index], linestyle=dashes, linewidth=2)
        if is_alone:
            axes.plot(periods, own, color=COLOURS[index], linewidth=0.7, alpha=0.6)
    if is_alone:
        axes.fill_between(periods, largest, color="0.5", alpha=0.1, linewidth=0)


def _name_parts(axes: Axes, periods: Array, heights: Array, is_alone: bool) -> None:
    """Write the binding limit's name at each part of a curve, so that the chart also reads in grey."""
    largest = heights.min(axis=0)
    binding = heights.argmin(axis=0)
    for part in np.split(np.arange(len(periods)), np.flatnonzero(np.diff(binding)) + 1):
        limit = binding[part[0]]
        write = partial(axes.annotate, textcoords="offset points", color=COLOURS[limit], fontweight="bold")
        if is_alone:
            axes.vlines(periods[part[0]], 0, largest[part[0]], color="0.6", linewidth=0.7)
        if len(part) <= len(periods) / 40:  # it has no room for a name
            continue
        if is_alone:  # the other limits cross above the curve, so the name stands upright under it
            write(LIMITS[limit], (periods[part].mean(), 0), (0, 6), rotation=90, horizontalalignment="center")
        else:
            place = part[len(part) * 3 // 5]  # past the middle, to keep clear of the axis
            offset, side = (-3, "right") if largest[part[-1]] > largest[part[0]] else (3, "left")
            write(LIMITS[limit], (periods[place], largest[place]), (offset, 4), horizontalalignment=side)


def draw_chart(rig: Rig, rigs: list[Rig], omega: Array, height: float | None, path: Output) -> None:
    """Draw the chart for `rigs`, which are `rig` at each depth, over the span of these frequencies."""
    if omega[0] == omega[-1]:
        raise InputError("a chart needs more than one period; give a --range such as 0.5s:4s")
    length = rig.units.length
    periods = np.linspace(2 * np.pi / omega[-1], 2 * np.pi / omega[0], _POINTS)
    by_depth = [allowed_heights(filled, 2 * np.pi / periods) for filled in rigs]
    units = rig.units.of_drive.values()
    names = [f"{name} {limit:.4g} {unit}" for name, limit, unit in zip(LIMITS, rig.ratings, units)]
    is_stated = [*(rig.ratings < np.inf), True]
    keys = [
        Line2D([], [], color=colour, linewidth=2, label=name)
        for name, colour, is_shown in zip([*names, LIMITS[-1]], COLOURS, is_stated)
        if is_shown
    ]
    with figure_for(path, 7.5, 5.2) as figure:
        axes = figure.subplots()
        for filled, heights, dashes in zip(rigs[::-1], by_depth[::-1], DASHES):
            _draw_depth(axes, periods, heights, dashes, len(rigs) == 1)
            depth = f"{filled.plant.water.depth:.4g} {length} deep"
            keys.append(Line2D([], [], color="0.2", linestyle=dashes, label=depth))
        _name_parts(axes, periods, by_depth[-1], is_alone=len(rigs) == 1)
        if height:
            keys.append(axes.axhline(height, label=f"waves of {height:g} {length}", **GUIDE))
        top = max(height or 0.0, *(heights.min(axis=0).max() for heights in by_depth))
        axes.set(
            xlim=periods[[0, -1]],
            ylim=(0, _HEADROOM * top),
            xlabel="wave period (s)",
            ylabel=f"height from crest to trough ({length})",
            title="The largest regular wave, by linear theory, with no room for absorbing",
        )
        figure.suptitle(label(rig.name or "Wavemaker"), fontweight="bold")
        figure.legend(handles=keys, loc="outside lower center", ncols=4, handlelength=3)
