"""Draw a basin's surface from above, with the absorption and without."""

import numpy as np

from synth.files.text import Output
from synth.plotting.basin import draw_surface
from synth.plotting.style import figure_for, label
from synth.tank.basin_layout import BasinLayout
from synth.tank.records import Run


def draw_surfaces(layout: BasinLayout, runs: dict[str, Run], moment: float, path: Output) -> None:
    """Draw each run's surface as the far wall stops, under its title and on one scale of colour."""
    rig = layout.rig
    x, y = (np.linspace(0, side or 0, 400) for side in (layout.length, rig.plant.water.width))
    surfaces = {title: layout.surface(run.states_at_stop or run.states, x, y) for title, run in runs.items()}
    unit = rig.units.length
    most = max(float(np.quantile(np.abs(surface), 0.999)) for surface in surfaces.values()) or 1.0
    is_long = x[-1] > y[-1]
    shape = (len(surfaces), 1) if is_long else (1, len(surfaces))
    height = float(np.clip(5.6 * y[-1] / x[-1] * shape[0] / shape[1], 2.0, 8.0)) + 1.4
    with figure_for(path, 7.2, height) as figure:
        panels = figure.subplots(*shape, sharex=True, sharey=True)
        for axes, (title, surface) in zip(panels, surfaces.items()):
            image = draw_surface(axes, surface, x, y, unit, most)
            axes.set_title(title)
            axes.label_outer()
        figure.colorbar(image, ax=panels, label=f"elevation ({unit})", shrink=0.8)
        heading = f"{label(rig.name or '')}\nThe surface after {moment:.0f} s; the waves come from the right"
        figure.suptitle(heading.strip(), fontweight="bold", fontsize=10)
