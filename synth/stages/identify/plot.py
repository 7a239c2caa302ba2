"""Draw the rig that a log shows."""

import numpy as np

from synth.files.text import Output
from synth.model import convert
from synth.model.rig import Rig
from synth.numerics import Array
from synth.plotting.style import GUIDE, figure_for, frequency_axis, label, legend_below, line_style
from synth.stages.identify.result import IdentifyResult


def draw_identification(
    rig: Rig, result: IdentifyResult, omega: Array, chains: dict[str, Array], coherence: Array, path: Output
) -> None:
    unit = rig.band_unit
    twice = 2 * result.deviation
    points = convert.from_omega(result.omega, unit)
    x = convert.from_omega(omega, unit)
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
            frequency_axis(panel, unit, omega[[0, -1]].tolist(), rig.band_edges)
            panel.axvline(float(convert.from_omega(rig.known_to, unit)), label="known up to here", **GUIDE)
            panel.label_outer()
        figure.suptitle(label(rig.name or "The identified rig"), fontweight="bold")
        legend_below(figure)
