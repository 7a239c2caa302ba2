"""Draw the README's picture: a group of waves in the same flume, with a wall and with the absorber at its end."""

from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

import synth
from synth.plotting.style import COLOURS, figure_for

SECONDS = (19, 33, 70)
LENGTH = 30

absorber = synth.design(synth.example("closed-tank"), order=16, seiche=0.3)
wall = synth.change(absorber, {"filter.gain": 1e-9 * absorber.filter.gain})
gauges = np.linspace(0.1, LENGTH - 0.1, 100)
places = np.linspace(gauges[0], gauges[-1], 900)
with figure_for(Path(__file__).with_name("absorber.png"), 8.4, 2.3) as figure:
    grid = figure.subplots(len(SECONDS), 2)
    for column, design, title in zip(grid.T, (wall, absorber), ("With a wall", "With the absorber")):
        records = synth.simulate(design, height=0.06, positions=gauges, duration=SECONDS[-1] + 5).records
        time, *signals = records.values()
        column[0].set_title(f"{title} at the right end", fontweight="bold")
        for axes, seconds in zip(column, SECONDS):
            levels = np.array(signals[: len(gauges)])[:, np.searchsorted(time, seconds)]
            axes.fill_between(places, -1, CubicSpline(gauges, levels)(places), color=COLOURS[5], edgecolor=COLOURS[0])
            axes.axvline(LENGTH, color=COLOURS[1] if design is absorber else "0.2", linewidth=7)
            axes.set(xlim=(0, LENGTH), ylim=(-0.032, 0.024), xticks=[], yticks=[])
            axes.spines["top"].set_visible(False)
    for axes, seconds in zip(grid[:, 0], SECONDS):
        axes.set_ylabel(f"{seconds} s", rotation=0, horizontalalignment="right", verticalalignment="center")
