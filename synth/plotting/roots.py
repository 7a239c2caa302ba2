"""Lay out the plane of s, in which a filter's roots span many decades."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

from synth.numerics import Array


def plane_of_roots(axes: Axes, roots: Array) -> None:
    """Give the axes log scales either way from the origin, which hold all these roots."""
    sizes = np.abs(roots[roots != 0]).tolist()
    linear = 10 ** np.floor(np.log10(max(min(sizes, default=1), 1e-7 * max(sizes, default=1))))
    reach = 3 * max(sizes, default=1)
    decades = linear * 10.0 ** np.arange(np.log10(reach / linear))
    ticks = decades[::-1][:: max(1, -(-len(decades) // 3))]
    ticks = ticks[ticks > linear] if len(decades) > 3 else ticks
    for axis, scale in ((axes.xaxis, axes.set_xscale), (axes.yaxis, axes.set_yscale)):
        scale("symlog", linthresh=linear)
        axis.set_ticks([*-ticks, 0, *ticks])
        axis.set_ticks([], minor=True)
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    right = 3 * max(linear, roots.real.max(initial=0))
    axes.axvline(0, color="0.35", linewidth=0.8)
    axes.set(xlim=(-reach, right), ylim=(-reach, reach), xlabel="Re s (1/s)", ylabel="Im s (rad/s)")
