"""Draw the sheet's panels in the complex plane: the filter's roots, and the Nyquist curve."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from matplotlib.ticker import FixedLocator

from synth.loop.stability.nyquist import NyquistContour
from synth.model import convert
from synth.numerics import Array, subdivide
from synth.plotting.roots import plane_of_roots
from synth.plotting.style import COLOURS, line_style
from synth.stages.plot.panels import PlottedDesign

_TOGETHER = 0.25  # of their size: roots this close share one mark on these log scales
_TO_SCALE = 2  # the largest loop gain that the Nyquist panel draws to scale
_RINGS = (_TO_SCALE, 5, 100)  # the gains that are marked beyond that
_LABEL_ROOM = 0.2  # of the curve's width, for the labels on its left


def _count_repeats(axes: Axes, values: Array, colour: str, above: bool) -> None:
    left = values[np.argsort(values.real)]
    lifts = cycle([0, 9])
    while len(left):
        apart = left - left[0]
        together = (np.abs(apart.real) <= _TOGETHER * abs(left[0].real)) & (
            np.abs(apart.imag) <= _TOGETHER * abs(left[0].imag)
        )
        if together.sum() > 1:
            shift = (0, 5 + next(lifts) if above else -12 - next(lifts))
            place = (left[0].real, left[0].imag)
            axes.annotate(
                f"({together.sum()})", place, shift, textcoords="offset points", ha="center", color=colour, fontsize=8
            )
        left = left[~together]


def _drawn_at(gain: Array) -> Array:
    """Return where these loop gains are drawn. Large ones keep their phase, and are squeezed into twice the scale."""
    size = np.maximum(np.abs(gain), _TO_SCALE)
    return gain * (2 - _TO_SCALE / size) * _TO_SCALE / size


def _mark_squeezed(axes: Axes, largest: float) -> None:
    """Draw rings of equal gain where the scale is squeezed, and keep the axes' ticks to where it is not."""
    for gain in [ring for ring in _RINGS if ring < 2 * largest]:
        radius = float(_drawn_at(np.array(gain)))
        axes.add_artist(Circle((0, 0), radius, fill=False, edgecolor="0.6", linewidth=0.6, linestyle="--"))
        axes.annotate(f"{gain}", (-0.7 * radius, 0.7 * radius), color="0.35", fontsize=7.5, ha="center")
    axes.plot([], [], "--", color="0.6", linewidth=0.6, label=f"equal gain; squeezed past {_TO_SCALE}")
    axes.xaxis.set_major_locator(FixedLocator(range(-_TO_SCALE, _TO_SCALE + 1)))
    axes.yaxis.set_major_locator(FixedLocator(range(-_TO_SCALE, _TO_SCALE + 1)))


def _mark_frequencies(axes: Axes, subject: PlottedDesign, contour: NyquistContour, nearest: float) -> None:
    """Label the point nearest to instability, the band's ends, and other frequencies where there is space."""
    low, high = subject.rig.band_edges
    unit = subject.rig.band_unit
    others = [
        float(f"{mark:.1g}")
        for mark in convert.from_omega(np.sqrt(low * high) * 2.0 ** np.array([0, 2, -2, -3, -4, -5]), unit)
    ]
    omega = np.concatenate([[nearest, low, high], convert.to_omega(others, unit)])
    gain = _drawn_at(contour.gain(omega))
    texts = [f"{frequency:.3g} {unit}" for frequency in convert.from_omega(omega, unit)]
    style: dict[str, Any] = {
        "fontsize": 7.5,
        "bbox": {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.5},
    }
    leader = {"arrowstyle": "-", "linewidth": 0.5, "shrinkB": 1}
    axes.annotate(
        texts[0],
        (gain[0].real, gain[0].imag),
        (0.97, 0.94),
        textcoords="axes fraction",
        ha="right",
        arrowprops=leader,
        **style,
    )
    marked = [gain[0]]
    for point, text in zip(gain[1:], texts[1:]):
        apart = np.array(marked[1:]) - point
        if point.real < 0.5 and ((np.abs(apart.real) > 1.5) | (np.abs(apart.imag) > 0.45)).all():
            axes.annotate(
                text, (point.real, point.imag), (-4, 0), textcoords="offset points", ha="right", va="center", **style
            )
            marked.append(point)
    axes.plot(np.real(marked), np.imag(marked), "o", color="black", markersize=3, zorder=4)


def roots(axes: Axes, subjects: Sequence[PlottedDesign]) -> None:
    for subject in subjects:
        whole = subject.rig.filter
        for values, marker in ((whole.all_poles, "x"), (whole.all_zeros, "o")):
            size = 6 + 2 * subject.index
            axes.plot(values.real, values.imag, marker, color=COLOURS[subject.index], markersize=size, fillstyle="none")
            _count_repeats(axes, values, COLOURS[subject.index], above=marker == "x")
    filters = [subject.rig.filter for subject in subjects]
    plane_of_roots(axes, np.array([root for whole in filters for root in (*whole.zeros, *whole.poles)], complex))
    axes.set_title("Poles (×) and zeros (○), on log scales")


def nyquist(axes: Axes, subjects: Sequence[PlottedDesign]) -> None:
    curves = [np.array([-0.5, 1.6, 0.6j, -0.6j])]
    for subject in subjects:
        verdict = subject.verdicts[0]
        if verdict.contour:
            omega = verdict.fine_grid[:30_000]
            curves.append(
                verdict.contour.gain(subdivide(omega, np.full(len(omega) - 1, 3 if len(omega) < 10_000 else 1)))
            )
            # Where the gain is negligible its phase was not followed, and chords there would be scribble.
            drawn = np.where(np.abs(np.diff(curves[-1], prepend=0)) > 0.5 * np.abs(curves[-1]), np.nan, curves[-1])
            drawn = _drawn_at(drawn)
            axes.plot(drawn.real, drawn.imag, label=subject.name, **line_style(subject.index, linewidth=1.1))
            if len(subjects) == 1 and verdict.margin[0]:
                _mark_frequencies(axes, subject, verdict.contour, verdict.margin[0])
            axes.add_patch(
                Circle((1, 0), verdict.margin[1], fill=False, edgecolor=COLOURS[subject.index], linestyle=":")
            )
            curves.append(1 + verdict.margin[1] * np.array([1, 1j, -1j]))
    axes.plot(1, 0, "k+", markersize=9, label="instability, and the margin round it")
    gains = np.concatenate(curves)
    gains = gains[np.isfinite(gains)]
    if (largest := float(np.abs(gains).max())) > 1.01 * _TO_SCALE:
        _mark_squeezed(axes, largest)
    points = _drawn_at(gains)
    left = points.real.min() - _LABEL_ROOM * np.ptp(points.real)
    axes.ignore_existing_data_limits = True
    axes.update_datalim([(left, points.imag.min()), (points.real.max(), points.imag.max())])
    axes.set_aspect("equal", adjustable="datalim")
    verdict_text = f": {subjects[0].verdict_text}".replace("; ", ";\n") if len(subjects) == 1 else ""
    axes.set(xlabel="loop gain, real part", ylabel="loop gain, imaginary part", title=f"Nyquist curve{verdict_text}")
