"""Draw the records of a simulation."""

import numpy as np

from synth.files.text import Output
from synth.model.rig import Rig
from synth.numerics import Array
from synth.plotting.style import (
    BAND,
    COLOURS,
    GUIDE,
    figure_for,
    label,
    legend_below,
    line_style,
    plain_log_ticks,
)
from synth.plotting.traces import decimated, draw_limit, draw_stroke
from synth.stages.simulate.playback import LeavingWaves
from synth.stages.simulate.result import SimulateResult
from synth.tank.records import Run


def draw_simulation(rig: Rig, result: SimulateResult, time: Array, run: Run, wall: Run, path: Output) -> None:
    """Draw mid-tank waves with the absorber, its motion, and a solid wall, after Milgram (1965, figures 11-1, 11-3)."""
    length = rig.units.length
    paddle = run.paddles[0] * rig.plant.lever_arm
    fastest = rig.actuator.limits.speed
    with figure_for(path, 8.27, 8.6 + 1.6 * (fastest < np.inf)) as figure:
        waves, motion, *speeds, walled, heights = figure.subplots(4 + (fastest < np.inf), sharex=True)
        for axes in speeds:
            axes.plot(*decimated(time, np.gradient(paddle, time[1])), color=COLOURS[0], linewidth=0.7)
            axes.set(title="Its speed", ylabel=f"speed ({length}/s)")
            draw_limit(axes, fastest)
        if not result.ran_away:
            walled.sharey(waves)
        for axes, values, colour, title, quantity in (
            (waves, run.gauges[0, 1], COLOURS[0], "Surface at mid-tank, with the absorber", "elevation"),
            (motion, paddle, COLOURS[0], "Absorbing paddle, positive away from the water", "travel"),
            (walled, wall.gauges[0, 1], COLOURS[1], "Surface at mid-tank, with a solid wall", "elevation"),
        ):
            axes.plot(*decimated(time, values), color=colour, linewidth=0.7)
            axes.set(title=title, ylabel=f"{quantity} ({length})")
        draw_stroke(motion, rig)
        tallest = wall.energy.max() or run.energy.max() or 1
        for index, (of_run, name) in enumerate(((run, "absorber"), (wall, "solid wall"))):
            ends = of_run.energy_ticks * np.arange(1, len(of_run.energy) + 1) / result.rate
            heights.plot(ends, np.sqrt(of_run.energy / tallest) + 1e-12, label=name, **line_style(index))
        heights.axvline(result.wavemaker_stops, label="wavemaker stops", **GUIDE)
        top = 2 * max(1, np.sqrt(run.energy.max() / tallest))
        heights.set(yscale="log", ylim=(1e-3, top), xlim=(0, result.duration), xlabel="time (s)")
        heights.set(title="Wave height over the whole tank", ylabel="RMS, over the wall's greatest")
        plain_log_ticks(heights.yaxis)
        if result.limited:
            motion.set_title(f"held to a limit for {result.limited:.1%} of the run", loc="right", fontsize=9)
        figure.suptitle(label(rig.name or "Simulation"), fontweight="bold")
        legend_below(figure)


def draw_playback(
    rig: Rig, result: SimulateResult, time: Array, run: Run, made: dict[str, LeavingWaves], path: Output
) -> None:
    """Draw the waves that leave the paddle with the absorption on and off, or else the reading; and the paddle."""
    units = rig.units
    is_row = len(run.paddles) > 1
    hardest = int(np.abs(run.paddles).max(axis=1).argmax())
    paddle = f"Paddle {hardest + 1}" if is_row else "Paddle"
    source = "the row's middle" if is_row else "the paddle"
    rows = [
        (f"Waves leaving {source}, with the absorption {name}", units.length, leaving.signals[0])
        for name, leaving in made.items()
    ]
    rows = rows or [("Sensor", units.sensor, run.sensors[hardest])]
    rows.append((f"{paddle}, positive away from the water", units.length, run.paddles[hardest] * rig.plant.lever_arm))
    with figure_for(path, 8.27, 1 + 2.2 * len(rows)) as figure:
        panels = figure.subplots(len(rows), sharex=True)
        for index, (axes, (title, unit, values)) in enumerate(zip(panels, rows)):
            axes.plot(*decimated(time, values), color=COLOURS[title.endswith("off")], linewidth=0.7)
            axes.set(title=title, ylabel=unit, xlim=(0, result.duration))
            if index < len(made) and result.generation:
                axes.axvspan(*result.generation.steady, color=BAND, zorder=0, label="compared here")
                axes.axhline(made["off"].signals[1].max(), label="the target's highest crest", **GUIDE)
                axes.set_ylim(*1.1 * np.abs([leaving.signals for leaving in made.values()]).max() * np.array([-1, 1]))
        draw_stroke(panels[-1], rig)
        panels[-1].set_xlabel("time (s)")
        figure.suptitle(label(rig.name or "Simulation"), fontweight="bold")
        legend_below(figure)
