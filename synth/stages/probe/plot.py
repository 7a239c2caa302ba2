"""Draw the test signal."""

from synth.files.text import Output
from synth.model.rig import Rig
from synth.numerics import Array
from synth.plotting.style import COLOURS, figure_for, label, legend_below
from synth.plotting.traces import decimated, draw_stroke


def draw_probe(rig: Rig, time: Array, theta: Array, path: Output) -> None:
    with figure_for(path, 8, 3.4) as figure:
        axes = figure.subplots()
        axes.plot(*decimated(time, theta), color=COLOURS[0], linewidth=0.7, label="command")
        axes.set(
            title="Test signal, positive away from the water",
            xlabel="time (s)",
            ylabel=rig.units.paddle,
            xlim=time[[0, -1]],
        )
        draw_stroke(axes, rig, 1 / rig.plant.lever_arm)
        figure.suptitle(label(rig.name or "Probe"), fontweight="bold")
        legend_below(figure)
