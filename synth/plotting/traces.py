"""Draw signals in time, with the actuator's limits."""

import numpy as np
from matplotlib.axes import Axes

from synth.model.rig import Rig
from synth.numerics import Array

_NEAR_LIMIT = 0.6  # traces that use less of a limit would fill too little of their panel


def decimated(time: Array, values: Array, columns: int = 4000) -> tuple[Array, Array]:
    """Return no more points than the page can show, with the extremes kept."""
    size = len(values) // columns
    if size < 3:
        return time[: len(values)], values
    groups = values[: size * (len(values) // size)].reshape(-1, size)
    return np.repeat(time[: groups.size : size], 2), np.column_stack([groups.min(axis=1), groups.max(axis=1)]).ravel()


def draw_limit(axes: Axes, limit: float) -> None:
    """Draw a limit over the traces that are there already; or, if that would flatten them, say how much they use."""
    if limit == np.inf:
        return
    used = np.abs(axes.dataLim.intervaly).max() / limit
    if used < _NEAR_LIMIT:
        axes.set_title(f"{used:.0%} of the limit", loc="right", fontsize=9)
        return
    for side in (-1, 1):
        axes.axhline(side * limit, label="the actuator's limit", color="0.35", linewidth=0.8, linestyle="--")


def draw_stroke(axes: Axes, rig: Rig, per_travel: float = 1.0) -> None:
    draw_limit(axes, rig.actuator.limits.stroke / 2 * per_travel)
