"""Draw the rig that a log shows."""

import numpy as np

from synth.files import model
from synth.files.rig import Rig
from synth.files.text import Output
from synth.numerics import Array
from synth.plots.records import draw_stroke, thinned
from synth.plots.style import COLOURS, GUIDE, figure_for, frequency_axis, label, legend_below, line_style
from synth.results.identify import IdentifyResult


def draw_probe(rig: Rig, time: Array, theta: Array, path: Output) -> None:
    with figure_for(path, 8, 3.4) as figure:
        axes = figure.subplots()
        axes.plot(*thinned(time, theta), color=COLOURS[0], linewidth=0.7, label="command")
        axes.set(
            title="Test signal, positive away from the water",
            xlabel="time (s)",
            ylabel=rig.units.paddle,
            xlim=time[[0, -1]],
        )
        draw_stroke(axes, rig, 1 / rig.plant.reach)
        figure.suptitle(label(rig.name or "Probe"), fontweight="bold")
        legend_below(figure)


def draw_identification(
    rig: Rig, result: IdentifyResult, omega: Array, chains: dict[str, Array], coherence: Array, path: Output
) -> None:
    unit = rig.band_unit
    twice = 2 * result.deviation
    points = model.from_omega(result.omega, unit)
    x = model.from_omega(omega, unit)
    dots = {"fmt": "o", "color": "black", "markersize": 3.5, "elinewidth": 0.8}
    with figure_for(path, 7.2, 8) as figure:
        gain, phase, shared = panels = figure.subplots(3, sharex=True, height_ratios=[2, 2, 1])
        gain.errorbar(
            points, result.magnitude, twice * result.magnitude, label="measured, ± 2 standard deviations", **dots
        )
        phase.errorbar(points, np.degrees(result.phase), np.degrees(twice), **dots)
        for index, (name, chain) in enumerate(chains.items()):
            gain.plot(x, np.abs(chain), label=name, **line_style(index))
            phase.plot(x, np.degrees(np.unwrap(np.angle(chain))), **line_style(index))
        shared.plot(x, coherence, **line_style(2, linestyle="-"))
        gain.set(title="From command to reading, over theory's for an ideal drive and sensor", ylabel="gain")
        gain.set_ylim(0, 1.1 * gain.get_ylim()[1])
        phase.set(ylabel="phase (degrees)")
        shared.set(
            title="The share of the reading, less its echoes, that follows the command",
            ylabel="coherence",
            ylim=(0, 1.05),
        )
        for panel in panels:
            frequency_axis(panel, unit, omega[[0, -1]].tolist(), rig.edges)
            panel.axvline(float(model.from_omega(rig.known_to, unit)), label="known up to here", **GUIDE)
            panel.label_outer()
        figure.suptitle(label(rig.name or "The identified rig"), fontweight="bold")
        legend_below(figure)
