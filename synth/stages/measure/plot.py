"""Draw one page for a test: its spectrum, its heights, its reflection and its records."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullLocator

from synth.analysis.statistics import WaveRecord, smoothed_density
from synth.files.text import Output
from synth.model import convert
from synth.model.rig import Rig
from synth.numerics import Array
from synth.plotting.style import BAND, COLOURS, figure_for, frequency_label, label, legend_below, line_style
from synth.plotting.traces import decimated
from synth.stages.measure.asked import asked_waves
from synth.stages.measure.direction_plots import by_angle, polar, spreading
from synth.stages.measure.methods import Measurement
from synth.stages.measure.result import MeasureResult
from synth.stages.measure.statistics import SPECTRAL_RANGE

_WAVES_IN_DETAIL = 16
_SHARES = (1, 0.5, 0.2, 0.1, 0.02, 0.005, 1e-3, 1e-4)  # marked on the axis of exceedance
_THEORY: dict[str, Any] = {"color": "black", "linewidth": 1.0, "linestyle": "--"}


def _names(result: MeasureResult) -> tuple[str, str]:
    if result.method == "log":
        return "arriving at the paddle", "sent back by it"
    if result.method == "directional":
        return "the first gauge", ""
    return ("incident", "reflected") if result.reflection is not None else ("the gauge", "")


def _spectra(measurement: Measurement) -> list[WaveRecord]:
    if analysed := measurement.analysed:
        return [record for record in (analysed.main, analysed.reflected) if record]
    assert measurement.waves is not None
    step = np.ptp(measurement.result.window) / measurement.waves.shape[1]
    main = 2 * np.pi * measurement.result.main_frequency
    span = SPECTRAL_RANGE[0] * main, SPECTRAL_RANGE[1] * main
    return [WaveRecord.of(wave, step, span, main) for wave in measurement.waves]


def _spectrum(axes: Axes, measurement: Measurement, rig: Rig) -> None:
    result = measurement.result
    length = rig.units.length
    asked = None if result.of_paddle else asked_waves(measurement.design)
    main = 2 * np.pi * result.main_frequency
    records = _spectra(measurement)
    # Each point is the mean of ten frequencies or more, and of fewer for regular waves, whose lines should stay apart.
    spacing = np.ptp(records[0].omega) / len(records[0].omega)
    width = float(np.clip(10 * spacing / main, 0.03, 0.05 if result.is_regular else 0.1))
    top = min(max(3.5 * main, asked.omega[-1] if asked else 0), records[0].omega[-1] / (1 + width))
    omega = np.linspace(0.1 * main, top, 600)
    if spectrum := result.directional:
        step = spectrum.angles[1] - spectrum.angles[0]
        is_incident = np.abs(spectrum.angles) < 90
        for index, (name, half) in enumerate((("incident", is_incident), ("reflected", ~is_incident))):
            density = np.repeat(step * spectrum.density[:, half].sum(axis=1), 2)
            axes.plot(np.repeat(spectrum.edges, 2)[1:-1], density, label=name, **line_style(index))
    for index, (name, record) in enumerate(() if spectrum else zip(_names(result), records)):
        density = 2 * np.pi * smoothed_density(record.omega, record.variances, omega, width)
        axes.plot(omega / (2 * np.pi), density, label=name, **line_style(index))
    if asked and asked.density.any():
        axes.plot(asked.omega / (2 * np.pi), 2 * np.pi * asked.density, label="asked of generate", **_THEORY)
    for index, (frequency, height) in enumerate(asked.lines if asked else ()):
        # A line has no density, so it is drawn as high as this smoothing would leave it.
        level = 2 * np.pi * height**2 / 8 / (2 * width * frequency)
        axes.plot(frequency / (2 * np.pi), level, "k_", markersize=14, label=None if index else "asked of generate")
    figures = result.statistics and result.statistics.main
    said = f": Hm0 {figures.hm0:.3g} {length}, Tp {figures.tp:.3g} s" if figures and figures.tp else ""
    if result.directional:
        said = f": Hm0 {result.incident_hm0:.3g} {length}, Tp {result.peak_period:.3g} s"
    axes.set(xlabel="frequency (Hz)", ylabel=f"density ({length}²/Hz)", title=f"Spectrum{said}")
    axes.set_xlim(0, top / (2 * np.pi))
    axes.set_ylim(bottom=0)


def _exceedance(axes: Axes, measurement: Measurement, rig: Rig) -> None:
    """Draw the heights on the scale on which Rayleigh's distribution is a straight line."""
    assert measurement.analysed
    record = measurement.analysed.main
    heights = np.sort(record.waves.heights)[::-1]
    shares = np.arange(1, len(heights) + 1) / (len(heights) + 1)
    least = 0.5 / (len(heights) + 1)
    axes.plot(np.sqrt(-np.log(shares)), heights, ".", color=COLOURS[0], markersize=3, rasterized=len(heights) > 2000)
    ends = np.array([0, np.sqrt(-np.log(least))])
    if not measurement.result.is_regular:
        axes.plot(ends, np.sqrt(8 * record.moment(0)) * ends, label="Rayleigh, for this Hm0", **line_style(2))
    axes.set_xticks(np.sqrt(-np.log([share for share in _SHARES if share >= least])))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda place, _: f"{100 * np.exp(-(place**2)):.3g}"))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set(xlim=ends, xlabel="waves that are higher (%)", ylabel=f"height ({rig.units.length})")
    axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    axes.set_title(f"Heights of {len(heights)} {'incident ' * bool(measurement.analysed.reflected)}waves")


def _prediction(axes: Axes, rig: Rig, omega: Array, unit: str) -> None:
    low, high = rig.band_edges
    fine = np.geomspace(max(min(low, omega.min()), low / 3) / 1.05, max(high, omega.max()) * 1.05, 600)
    axes.plot(convert.from_omega(fine, unit), np.abs(rig.loop.reflection(fine)), label="predicted", **line_style(3))
    axes.axvspan(*convert.from_omega([low, high], unit), color=BAND, zorder=0, label="band")


def _reflection(axes: Axes, measurement: Measurement, rig: Rig) -> None:
    result = measurement.result
    unit = rig.band_unit if rig.has_plant else "Hz"
    measured = result.magnitude
    x = convert.from_omega(result.omega, unit)
    incident = np.ones(len(x)) if result.incident is None else result.incident
    strong = incident > 0.1 * np.nanmax(incident, initial=0)
    if (~strong & np.isfinite(measured)).any():
        weak = {"color": "0.55", "fillstyle": "none", "markersize": 3.5, "label": "measured, weak waves"}
        axes.plot(x[~strong], measured[~strong], "o", **weak)  # type: ignore[arg-type]
    for span in result.masked or ():
        edges = convert.from_omega(2 * np.pi * np.array(span), unit)
        axes.axvspan(*edges, facecolor="none", edgecolor="0.7", hatch="///", linewidth=0, label="singular spacing")
    axes.plot(x[strong], measured[strong], "o", color="black", markersize=4, label="measured")
    if rig.has_loop and result.of_paddle and not (result.by_angle or result.directional):
        _prediction(axes, rig, result.omega, unit)
    top = max(0.1, 1.5 * measured[strong & np.isfinite(measured)].max(initial=0))
    if (above := measured > top).any():
        tops = np.full(above.sum(), top)
        axes.plot(x[above], tops, "^", color="0.45", markersize=5, clip_on=False, label="above the scale")
    axes.set(ylim=(0, top), xlabel=frequency_label(unit), ylabel="|R| (reflected / incident)")
    linear = result.bound_waves.linear_reflection if result.bound_waves else None
    whose = "The paddle's reflection" if result.of_paddle else "Reflection"
    axes.set_title(f"{whose}: {result.reflection:.3g} overall" + (f" (linear: {linear:.3g})" if linear else ""))


def _signals(measurement: Measurement) -> tuple[Array, list[Array]]:
    signals = [measurement.gauge] if measurement.waves is None else list(measurement.waves)
    known = [signal for signal in signals if signal is not None]
    return np.linspace(*measurement.result.window, len(known[0]), endpoint=False), known  # type: ignore[call-overload]


def _records(axes: Axes, measurement: Measurement, rig: Rig) -> None:
    result = measurement.result
    time, signals = _signals(measurement)
    for colour, name, signal in zip(["0.45"] if result.directional else COLOURS, _names(result), signals):
        axes.plot(*decimated(time, signal), color=colour, linewidth=0.6, label=name)
    if result.statistics and result.method != "solitary":
        for ends in zip(result.window, result.statistics.window):
            if abs(ends[0] - ends[1]) > time[1] - time[0]:
                axes.axvspan(*ends, color="0.85", zorder=0, label="left out of the statistics")
    axes.set(xlim=result.window, xlabel="time (s)", ylabel=f"elevation ({rig.units.length})", title="Records")


def _highest_waves(axes: Axes, measurement: Measurement, rig: Rig) -> None:
    time, signals = _signals(measurement)
    reach = _WAVES_IN_DETAIL / 2 / measurement.result.main_frequency
    near = np.abs(time - np.clip(time[signals[0].argmax()], time[0] + reach, time[-1] - reach)) < reach
    if measurement.waves is not None and measurement.gauge is not None:
        axes.plot(time[near], measurement.gauge[near], color="0.65", linewidth=2.2, label="first gauge")
    for index, signal in enumerate(signals):
        axes.plot(time[near], signal[near], **line_style(index, linewidth=1.0))
    axes.set(xlim=time[near][[0, -1]], xlabel="time (s)", ylabel=f"elevation ({rig.units.length})")
    axes.set_title("Around the highest crest")


Panel = Callable[[Axes, Measurement, Rig], None]
_PAGES: dict[str, list[list[Panel]]] = {
    "array": [[_spectrum, _exceedance], [_reflection, _highest_waves], [_records]],
    "gauge": [[_spectrum, _exceedance], [_highest_waves], [_records]],
    "log": [[_spectrum, _reflection], [_records]],
    "row": [[_spectrum, _reflection], [by_angle], [_records]],
    "directional": [[polar, spreading], [_spectrum, _reflection], [_records]],
    "solitary": [[_records]],
    "traverse": [[_reflection]],
}


def draw_measurement(measurement: Measurement, path: Output) -> None:
    rig = Rig.of(measurement.design)
    result = measurement.result
    rows = _PAGES["row" if result.by_angle else result.method]
    heading = label(rig.name or "Measured waves")
    if result.method == "solitary":
        echo = "" if result.reflection is None else f", of which {result.reflection:.3g} comes back"
        heading += f"\nA solitary wave of {result.incident_amplitude:.3g} {rig.units.length}{echo}"
    with figure_for(path, 8.27, 1.2 + 3 * len(rows)) as figure:
        grid = figure.add_gridspec(len(rows), 2)
        for number, panels in enumerate(rows):
            for column, draw in enumerate(panels):
                place = grid[number, column if panels[1:] else slice(None)]
                draw(figure.add_subplot(place, polar=draw is polar), measurement, rig)
        figure.suptitle(heading, fontweight="bold")
        legend_below(figure, 4)
