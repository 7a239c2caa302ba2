"""Draw a basin from above, with its paddles on the left."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage

from synth.numerics import Array


def draw_plan(axes: Axes, values: Array, x: Array, y: Array, unit: str, **colours: Any) -> AxesImage:
    """Draw values of shape (across, along) over the basin, from its corner to the last of x and of y."""
    image = axes.imshow(values, origin="lower", extent=(0, x[-1], 0, y[-1]), **colours)
    axes.axvline(0, color="black", linewidth=5)
    axes.set(xlabel=f"distance from the paddles ({unit})", ylabel=f"across the basin ({unit})")
    axes.grid(False)
    return image


def draw_surface(axes: Axes, elevation: Array, x: Array, y: Array, unit: str, most: float = 0.0) -> AxesImage:
    """Draw crests red and troughs blue, in full from the elevation `most`, which is by default about the greatest."""
    most = most or float(np.abs(elevation).max()) or 1.0
    return draw_plan(axes, elevation, x, y, unit, cmap="RdBu_r", vmin=-most, vmax=most)
