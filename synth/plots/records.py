"""Draw the records of a simulation."""

import os

import numpy as np
from matplotlib.axes import Axes

from synth.files import model
from synth.files.rig import Rig
from synth.files.text import Output
from synth.loop.simulation.stepping import Run
from synth.numerics import Array
from synth.plots.style import (
    BAND,
    COLOURS,
    GUIDE,
    figure_for,
    frequency_label,
    label,
    legend_below,
    line_style,
    plain_log_ticks,
)
from synth.results.measure import MeasureResult
from synth.results.simulate import SimulateResult


def thinned(time: Array, values: Array, columns: int = 4000) -> tuple[Array, Array]:
    """Return no more points than the page can show, with the extremes kept."""
    size = len(values) // columns
    if size < 3:
        return time[: len(values)], values
    groups = values[: size * (len(values) // size)].reshape(-1, size)
    return np.repeat(time[: groups.size : size], 2), np.column_stack([groups.min(axis=1), groups.max(axis=1)]).ravel()


def _draw_limit(axes: Axes, limit: float) -> None:
    for side in (-1, 1) if limit < np.inf else ():
        axes.axhline(side * limit, label="the actuator's limit", color="0.35", linewidth=0.8, linestyle="--")


def draw_stroke(axes: Axes, rig: Rig, per_travel: float = 1.0) -> None:
    _draw_limit(axes, rig.actuator.limits.stroke / 2 * per_travel)


def draw_simulation(
    rig: Rig, result: SimulateResult, time: Array, run: Run, wall: Run, paddle: Array, path: str | os.PathLike[str]
) -> None:
    """Draw mid-tank waves with the absorber, its motion, and a solid wall, after Milgram (1965, figures 11-1, 11-3)."""
    length = rig.units.length
    fastest = rig.actuator.limits.speed
    with figure_for(path, 8.27, 8.6 + 1.6 * (fastest < np.inf)) as figure:
        waves, motion, *speeds, walled, heights = figure.subplots(4 + (fastest < np.inf), sharex=True)
        for axes in speeds:
            axes.plot(*thinned(time, np.gradient(paddle, time[1])), color=COLOURS[0], linewidth=0.7)
            axes.set(title="Its speed", ylabel=f"speed ({length}/s)")
            _draw_limit(axes, fastest)
        if not result.ran_away:
            walled.sharey(waves)
        for axes, values, colour, title, quantity in (
            (waves, run.readings[2], COLOURS[0], "Surface at mid-tank, with the absorber", "elevation"),
            (motion, paddle, COLOURS[0], "Absorbing paddle, positive away from the water", "travel"),
            (walled, wall.readings[2], COLOURS[1], "Surface at mid-tank, with a solid wall", "elevation"),
        ):
            axes.plot(*thinned(time, values), color=colour, linewidth=0.7)
            axes.set(title=title, ylabel=f"{quantity} ({length})")
        draw_stroke(motion, rig)
        tallest = wall.energy.max() or run.energy.max() or 1
        for index, (each, name) in enumerate(((run, "absorber"), (wall, "solid wall"))):
            ends = each.block * np.arange(1, len(each.energy) + 1) / result.rate
            heights.plot(ends, np.sqrt(each.energy / tallest) + 1e-12, label=name, **line_style(index))
        heights.axvline(result.wavemaker_stops, label="wavemaker stops", **GUIDE)
        top = 2 * max(1, np.sqrt(run.energy.max() / tallest))
        heights.set(yscale="log", ylim=(1e-3, top), xlim=(0, result.duration), xlabel="time (s)")
        heights.set(title="Wave height over the whole tank", ylabel="RMS, over the wall's greatest")
        plain_log_ticks(heights.yaxis)
        if result.limited:
            motion.set_title(f"held to a limit for {result.limited:.1%} of the run", loc="right", fontsize=9)
        figure.suptitle(label(rig.name or "Simulation"), fontweight="bold")
        legend_below(figure)


def draw_measurement(rig: Rig, result: MeasureResult, path: str | os.PathLike[str]) -> None:
    unit = rig.band_unit if rig.has_plant else "Hz"
    omega = result.omega
    measured = result.magnitude
    x = model.from_omega(omega, unit)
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
                    edges = model.from_omega(2 * np.pi * np.array(span), unit)
                    panel.axvspan(
                        *edges, facecolor="none", edgecolor="0.7", hatch="///", linewidth=0, label="singular spacing"
                    )
            shown = measured[strong & np.isfinite(measured)]
        axes.plot(x[strong], measured[strong], "o", color="black", markersize=4, label="measured")
        if rig.has_loop:
            low, high = rig.edges
            fine = np.geomspace(max(min(low, omega.min()), low / 3) / 1.05, max(high, omega.max()) * 1.05, 600)
            axes.plot(
                model.from_omega(fine, unit),
                np.abs(rig.loop.reflection(fine)),
                label="predicted",
                **line_style(2),
            )
            axes.axvspan(*model.from_omega([low, high], unit), color=BAND, zorder=0, label="band")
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


def draw_playback(
    rig: Rig, result: SimulateResult, time: Array, run: Run, target: Array, made: dict[str, Array], path: Output
) -> None:
    """Draw the waves that leave the paddle with the absorption on and off, or else the reading; and the paddle."""
    units = rig.units
    stride = len(run.paddle) // run.readings.shape[1]
    rows = [
        (f"Waves leaving the paddle, with the absorption {name}", units.length, values) for name, values in made.items()
    ]
    rows = rows or [("Sensor", units.sensor, run.readings[0])]
    rows.append(("Paddle, positive away from the water", units.length, run.paddle[::stride] * rig.plant.reach))
    with figure_for(path, 8.27, 1 + 2.2 * len(rows)) as figure:
        panels = figure.subplots(len(rows), sharex=True)
        for index, (axes, (title, unit, values)) in enumerate(zip(panels, rows)):
            axes.plot(*thinned(time, values), color=COLOURS[title.endswith("off")], linewidth=0.7)
            axes.set(title=title, ylabel=unit, xlim=(0, result.duration))
            if index < len(made) and result.generation:
                axes.axvspan(*result.generation.steady, color=BAND, zorder=0, label="compared here")
                axes.axhline(target.max(), label="the target's highest crest", **GUIDE)
                axes.set_ylim(*1.1 * np.abs(np.concatenate([target, *made.values()])).max() * np.array([-1, 1]))
        draw_stroke(panels[-1], rig)
        panels[-1].set_xlabel("time (s)")
        figure.suptitle(label(rig.name or "Simulation"), fontweight="bold")
        legend_below(figure)
