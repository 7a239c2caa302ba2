"""Draw the path of each pole and zero, and the error at each sweep."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy.optimize import linear_sum_assignment

from synth.files.text import Output
from synth.filters.rational import Rational
from synth.model.rig import Rig
from synth.numerics import Array
from synth.plotting.roots import plane_of_roots
from synth.plotting.style import BAND, COLOURS, GUIDE, figure_for, label, legend_below, line_style, plain_log_ticks
from synth.stages.optimize.result import OptimizeResult

_MAX_SWEEPS_DRAWN = 1000


def _tracks(roots_by_sweep: list[Array]) -> Array:
    """Return each root's place, (sweeps, roots), and NaN before it is added. A pair's two lie on top of each other."""
    tracks = np.full((len(roots_by_sweep), max(map(len, roots_by_sweep))), np.nan, complex)
    before = np.zeros(0, complex)
    for row, roots in zip(tracks, roots_by_sweep):
        upper = roots.real + 1j * np.abs(roots.imag)
        apart = np.abs(before[:, None] - upper) / (np.abs(before[:, None]) + np.abs(upper) + 1e-300)
        followed = linear_sum_assignment(apart)[1]
        before = np.concatenate([upper[followed], np.delete(upper, followed)])
        row[: len(before)] = before
    return tracks


def _draw_tracks(plane: Axes, against_sweep: Axes, sweeps: Array, tracks: Array, is_pole: bool) -> None:
    name, marker, index = ("poles", "x", 0) if is_pole else ("zeros", "o", 1)
    colour = COLOURS[index]
    for track in tracks.T:
        known = track[np.isfinite(track)]
        # A fast zero changes sides through infinity, and not through the origin.
        leaps = np.flatnonzero((known.real[1:] * known.real[:-1] < 0) & (known.imag[1:] == 0))
        broken = np.insert(known, leaps + 1, np.nan)
        plane.plot(broken.real, broken.imag, **line_style(index, linewidth=0.8))
        plane.plot(known.real[0], known.imag[0], ".", color=colour, markersize=5)
        plane.plot(known.real[-1], known.imag[-1], marker, color=colour, fillstyle="none", label=f"{name}, at the end")
        against_sweep.plot(sweeps, np.where(track == 0, np.nan, np.abs(track)), **line_style(index, linewidth=1))


def _draw_error(axes: Axes, result: OptimizeResult) -> None:
    axes.plot(result.history, color="black", linewidth=1.3)
    name = "|R| in the band, with penalties" if result.grown else "normalised mean square"
    axes.set(xlabel="sweep", ylabel=name, title=f"Error: {result.error:.3g} at the end")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if (result.history > 0).all():
        axes.set(
            yscale="log", ylim=(result.history.min() / 1.5, 1.5 * min(result.history.max(), 1e4 * result.history[-1]))
        )
        plain_log_ticks(axes.yaxis)
    orders = result.grown.orders if result.grown else []
    for sweep in np.flatnonzero(np.diff(orders, prepend=0)).tolist():
        axes.axvline(sweep, **GUIDE)
        axes.annotate(f" {orders[sweep]}", (sweep, 0.97), xycoords=("data", "axes fraction"), va="top", fontsize=8)
        axes.plot([], [], label="number of poles from here on", **GUIDE)


def draw(rig: Rig, result: OptimizeResult, path: list[Rational], file: Output) -> None:
    sweeps = np.unique(np.linspace(0, len(path) - 1, _MAX_SWEEPS_DRAWN).round().astype(int))
    poles = _tracks([path[sweep].all_poles for sweep in sweeps])
    zeros = _tracks([path[sweep].all_zeros for sweep in sweeps])
    with figure_for(file, 9.5, 6) as figure:
        panels = figure.subplot_mosaic([["plane", "sizes"], ["plane", "error"]])
        plane = panels["plane"]
        sizes = panels["sizes"]
        _draw_tracks(plane, sizes, sweeps, poles, is_pole=True)
        _draw_tracks(plane, sizes, sweeps, zeros, is_pole=False)
        plane.plot([], [], ".", color="0.3", markersize=5, label="where each began")
        met = np.append(poles, zeros)
        plane_of_roots(plane, met[np.isfinite(met)])
        plane.set_ylim(bottom=-0.3 * plane.yaxis.get_transform().linthresh)  # type: ignore[attr-defined]
        plane.set_title("Paths on log scales; of a pair, the upper one")
        sizes.axhspan(*rig.band_edges, color=BAND, zorder=0, label="band")
        sizes.set(yscale="log", ylabel="|s| (rad/s)", title="Natural frequency of each root")
        sizes.sharex(panels["error"])
        plain_log_ticks(sizes.yaxis)
        _draw_error(panels["error"], result)
        figure.suptitle(label(rig.name or "Relaxation"), fontweight="bold")
        legend_below(figure, 5)
