"""Draw a measured reflection beside its prediction."""

import os

import numpy as np

from synth.model import convert
from synth.model.rig import Rig
from synth.plotting.style import BAND, figure_for, frequency_label, label, legend_below, line_style
from synth.stages.measure.result import MeasureResult


def draw_measurement(rig: Rig, result: MeasureResult, path: str | os.PathLike[str]) -> None:
    unit = rig.band_unit if rig.has_plant else "Hz"
    omega = result.omega
    measured = result.magnitude
    x = convert.from_omega(omega, unit)
    is_array = result.method != "traverse"
    with figure_for(path, 6.8, 6.4 if is_array else 4.2) as figure:
        panels = figure.subplots(1 + is_array, sharex=True, squeeze=False)[:, 0]
        axes = panels[-1]
        shown = measured[np.isfinite(measured)]
        strong = np.ones(len(x), bool)
        if is_array:
            incident = np.asarray(result.incident)
            strong = incident > 0.1 * np.nanmax(incident, initial=0)
            for index, key in enumerate(("incident", "reflected")):
                panels[0].plot(x, getattr(result, key), marker=".", markersize=3, label=key, **line_style(index))
            panels[0].set(ylabel=f"amplitude ({rig.units.length})", title="Waves in each frequency interval")
            panels[0].set_ylim(bottom=0)
            axes.plot(
                x[~strong],
                measured[~strong],
                "o",
                color="0.55",
                fillstyle="none",
                markersize=3.5,
                label="measured, weak waves",
            )
            for span in result.masked or ():
                for panel in panels:
                    edges = convert.from_omega(2 * np.pi * np.array(span), unit)
                    panel.axvspan(
                        *edges, facecolor="none", edgecolor="0.7", hatch="///", linewidth=0, label="singular spacing"
                    )
            shown = measured[strong & np.isfinite(measured)]
        axes.plot(x[strong], measured[strong], "o", color="black", markersize=4, label="measured")
        if rig.has_loop:
            low, high = rig.band_edges
            fine = np.geomspace(max(min(low, omega.min()), low / 3) / 1.05, max(high, omega.max()) * 1.05, 600)
            axes.plot(
                convert.from_omega(fine, unit),
                np.abs(rig.loop.reflection(fine)),
                label="predicted",
                **line_style(2),
            )
            axes.axvspan(*convert.from_omega([low, high], unit), color=BAND, zorder=0, label="band")
        top = max(0.1, 1.5 * shown.max(initial=0))
        if (above := measured > top).any():
            axes.plot(
                x[above],
                np.full(above.sum(), top),
                "^",
                color="0.45",
                markersize=5,
                clip_on=False,
                label="above the scale",
            )
        axes.set(
            ylim=(0, top),
            xlabel=frequency_label(unit),
            ylabel="|R| (reflected / incident)",
        )
        axes.set_title(f"Reflection: {result.reflection:.3g} overall")
        figure.suptitle(label(rig.name or "Measured reflection"), fontweight="bold")
        legend_below(figure, 4)
