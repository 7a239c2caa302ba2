"""Draw generated signals in time, beside their spectra."""

from matplotlib.axes import Axes

from synth.files.text import Output
from synth.model.rig import Rig
from synth.numerics import Array
from synth.plotting.style import COLOURS, figure_for, label, legend_below, plain_log_ticks
from synth.plotting.traces import decimated, draw_stroke
from synth.stages.generate.result import GenerateResult


def draw_spectrum(axes: Axes, values: Array, rate: float, length: float, colour: str) -> float:
    """Draw the spectral density, averaged over stretches of this many seconds, and return its greatest value."""
    from scipy.signal import welch

    hz, density = welch(values, rate, nperseg=min(len(values), int(length * rate)))
    axes.plot(hz[1:], density[1:], color=colour, linewidth=1)
    return float(density[1:].max()) or 1.0


def draw_signals(
    rig: Rig,
    result: GenerateResult,
    time: Array,
    wave: Array,
    paddle: Array,
    command: Array,
    expected: Array,
    path: Output,
) -> None:
    units = rig.units
    second = result.second_order
    rows: list[tuple[str, str, list[tuple[Array, int, str | None]]]] = [
        (f"Wave, {result.at:g} {units.length} from the paddle", units.length, [(wave, 0, None)]),
        ("Paddle, positive away from the water", units.paddle, [(command, 1, "command"), (paddle, 2, "paddle")]),
        ("Expected reading", units.sensor, [(expected, 3, None)]),
    ]
    span = (second.cutoff / 2 if second else result.range[0] / 2), (2.5 if second else 1.5) * result.range[1]
    with figure_for(path, 9.5, 7.2) as figure:
        grid = figure.subplots(3, 2, sharex="col", width_ratios=[2, 1])
        for (in_time, by_frequency), (title, unit, lines) in zip(grid, rows):
            top = 0.0
            for values, colour, name in lines:
                in_time.plot(*decimated(time, values), color=COLOURS[colour], linewidth=0.7, label=name)
                top = max(top, draw_spectrum(by_frequency, values, result.rate, 100 * result.period, COLOURS[colour]))
            in_time.set(title=title, ylabel=unit, xlim=(time[0], time[-1]))
            squared = f"{unit}²" if unit.isalpha() else f"({unit})²"
            by_frequency.set(
                title="Its spectrum",
                ylabel=f"{squared}/Hz",
                xscale="log",
                yscale="log",
                xlim=span,
                ylim=(1e-6 * top, 3 * top),
            )
            plain_log_ticks(by_frequency.yaxis, most=4)
        draw_stroke(grid[1, 0], rig, 1 / rig.plant.lever_arm)
        grid[2, 0].set_xlabel("time (s)")
        grid[2, 1].set_xlabel("frequency (Hz)")
        plain_log_ticks(grid[2, 1].xaxis, most=6)
        figure.suptitle(label(rig.name or "Generated waves"), fontweight="bold")
        legend_below(figure)
