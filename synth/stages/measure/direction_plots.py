"""Draw the panels of a basin's test: its directional spectrum, its spreading, and a row's reflection by angle."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.projections.polar import PolarAxes

from synth.model.rig import Rig
from synth.plotting.style import COLOURS, GUIDE, line_style, plain_log_ticks
from synth.stages.measure.methods import Measurement

_DECADES = 2.5  # of density that the colours span, so that a reflection of 0.1 still shows


def polar(axes: Axes, measurement: Measurement, rig: Rig) -> None:
    """Draw the density against frequency and the way that the waves run, as seen from above."""
    spectrum = measurement.result.directional
    assert spectrum and isinstance(axes, PolarAxes)
    step = spectrum.angles[1] - spectrum.angles[0]
    corners = np.radians(np.append(spectrum.angles, spectrum.angles[-1] + step) - step / 2)
    least = 10**-_DECADES
    density = np.maximum(spectrum.density / spectrum.density.max(), least)
    mesh = axes.pcolormesh(
        corners, spectrum.edges, density, norm="log", vmin=least, vmax=1, cmap="Blues", rasterized=True
    )
    top = min(spectrum.edges[-1], 2.5 * measurement.result.main_frequency)
    axes.set(ylim=(0, top), title="Directional spectrum (radius in Hz)")
    axes.set_thetagrids(np.arange(0, 360, 45), [f"{angle}°" for angle in (0, 45, 90, 135, 180, -135, -90, -45)])
    axes.locator_params(axis="y", nbins=4)
    axes.set_rlabel_position(-100)
    axes.set_axisbelow(False)
    axes.grid(color="0.6", linewidth=0.4)
    bar = axes.figure.colorbar(mesh, ax=axes, label="density, over the greatest", shrink=0.8)
    plain_log_ticks(bar.ax.yaxis, most=5)


def spreading(axes: Axes, measurement: Measurement, rig: Rig) -> None:
    """Draw the energy against direction. Reflected waves are drawn mirrored, as by a face across the basin."""
    result = measurement.result
    spectrum = result.directional
    assert spectrum
    angles = np.array(spectrum.angles)
    energy = np.diff(spectrum.edges) @ spectrum.density
    is_incident = np.abs(angles) < 90
    mirrored = (360 - angles[~is_incident]) % 360 - 180
    axes.plot(angles[is_incident], energy[is_incident], label="incident", **line_style(0))
    axes.plot(np.sort(mirrored), energy[~is_incident][mirrored.argsort()], label="reflected", **line_style(1))
    for direction in [sea.direction for sea in result.systems] if result.systems else [result.direction or 0.0]:
        axes.axvline(direction, **GUIDE)
    axes.set(xlim=(-90, 90), xticks=np.arange(-90, 91, 30), xlabel="angle from the normal (°)")
    axes.set(
        ylabel=f"{rig.units.length}² per degree",
        title=f"Direction {result.direction:z.1f}°, spread {result.spread:.1f}°",
    )
    axes.set_ylim(bottom=0)


def by_angle(axes: Axes, measurement: Measurement, rig: Rig) -> None:
    """Draw a row's reflection in each range of angles, with the share of the energy that arrived there."""
    rows = measurement.result.by_angle or []
    middles = [(row.low + row.high) / 2 for row in rows]
    width = 0.4 * (rows[0].high - rows[0].low)
    bars = axes.bar(middles, [row.reflection for row in rows], -width, align="edge", color="0.55", label="all waves")
    in_band = [row.in_band or 0.0 for row in rows]
    axes.bar(middles, in_band, width, align="edge", color=COLOURS[2], label="those in the band")
    axes.bar_label(bars, [f"{row.share:.0%}" for row in rows], fontsize=8)
    axes.margins(y=0.15)
    axes.set(xlim=(0, 90), xlabel="angle from the normal (°)", ylabel="|R|")
    axes.set_title("Reflection by angle, with each one's share of the arriving energy")
