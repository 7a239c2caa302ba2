"""Draw a row's oblique waves from above, beside a map of their error."""

import numpy as np
from matplotlib.colors import BoundaryNorm
from matplotlib.patches import Rectangle

from synth.analysis.timebase import Timebase
from synth.files.text import Output
from synth.model.rig import Rig
from synth.numerics import Array
from synth.plotting.basin import draw_plan, draw_surface
from synth.plotting.style import COLOURS, figure_for, label
from synth.stages.generate.aim import Aim
from synth.stages.generate.result import GenerateResult
from synth.stages.generate.waves import PlannedWaves, travel_time
from synth.water.basin.oblique import errors_on_grid, fitted

_LEVELS = (0, 1, 3, 5, 10, 20, 50, 100)  # percent
_RAYS = 60
_SETTLED = 10  # periods after the waves are at full height


def _surface(aim: Aim, waves: PlannedWaves, moment: float, x: Array, y: Array) -> Array:
    """Return the elevation at this time, (across, along), from as much of the motion as still shows then."""
    rate = waves.timebase.rate
    period = 2 * np.pi / waves.omega
    # A mode at 80°, the steepest that is used, takes six times as long to cross as a head-on wave.
    remembered = 6 * travel_time(aim.rig, waves.omega, x[-1]) + 20 * period
    first = max(int((moment - remembered) * rate), 0)
    theta = waves.theta[:, first : int((moment + 5 * period) * rate)]
    timebase = Timebase(0.0, theta.shape[1], rate, remembered).fading()
    omega, modal = aim.modal_spectra(timebase, theta, waves.span[1])
    return aim.field.summed(omega, modal * np.exp(1j * omega * (moment - first / rate)), x, y)


def draw_from_above(rig: Rig, aim: Aim, waves: PlannedWaves, result: GenerateResult, path: Output) -> None:
    """Draw the surface at one moment, the error of the steady waves, and each paddle's stroke."""
    area = aim.area
    assert area and waves.rays and result.directional
    field = aim.field
    unit = rig.units.length
    length = min(max(1.6 * area.x[1], 0.8 * field.width), rig.plant.length or np.inf)
    x, y = (np.linspace(0, side, 240) for side in (length, field.width))
    moment = min(waves.steady[0] + _SETTLED * 2 * np.pi / waves.omega, waves.steady[1])
    rays = waves.rays.sample(_RAYS)
    squares = errors_on_grid(field, rays, fitted(field, rays, area), area.origin, x[::2], y[::2])
    error = 100 * np.sqrt(squares.error / squares.wanted.max())
    height = float(np.clip(3.6 * field.width / length, 2.2, 6.0)) + 1.9
    with figure_for(path, 9.5, height) as figure:
        strokes, surface, errors = figure.subplots(1, 3, sharey=True, width_ratios=[1, 3, 3])
        image = draw_surface(surface, _surface(aim, waves, moment, x, y), x, y, unit)
        figure.colorbar(image, ax=surface, label=f"elevation ({unit})", location="bottom")
        surface.set_title(f"The surface at {moment:.4g} s")
        image = draw_plan(errors, error, x, y, unit, cmap="YlOrBr", norm=BoundaryNorm(_LEVELS, 256, extend="max"))
        figure.colorbar(image, ax=errors, label="error (% of the wanted waves)", location="bottom")
        errors.set_title(f"Error: {result.directional.error:.1%} over the test area")
        for axes in (surface, errors):
            size = np.ptp(area.x), np.ptp(area.y)
            axes.add_patch(Rectangle((area.x[0], area.y[0]), *size, fill=False, linewidth=1.5, linestyle="--"))
            axes.set(ylabel="", aspect="auto")
        pitch = field.width / field.paddles
        stroke = [2 * rig.plant.lever_arm * np.abs(theta).max() for theta in waves.theta]
        strokes.barh(pitch * (np.arange(field.paddles) + 0.5), stroke, 0.8 * pitch, color=COLOURS[0])
        strokes.set(title="Each paddle", xlabel=f"stroke ({unit})", ylabel=f"across the basin ({unit})")
        figure.suptitle(label(rig.name or "Generated waves"), fontweight="bold")
