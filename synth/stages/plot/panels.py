"""Draw the panels of a design's sheet. Each takes one or several designs on one pair of axes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from msgspec import Struct

from synth.filters.sampled import prewarped
from synth.loop.loop import with_resonances
from synth.loop.reflection import Cap, peak_outside, worst_reflection
from synth.loop.stability.verdict import Verdict, failed_verdict, judge_all
from synth.model import convert
from synth.model.result import Column
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.model.stored import result_of, without_stale
from synth.numerics import Array
from synth.plotting.style import COLOURS, GUIDE, frequency_axis, line_style, plain_log_ticks


class _Relaxation(Struct):
    """This is what the sheet reads of the result of `optimize`."""

    history: Column


@dataclass
class PlottedDesign:
    """This is one design on a sheet, with what several panels need of it."""

    design: Design
    name: str
    index: int

    @cached_property
    def rig(self) -> Rig:
        return Rig.of(self.design)

    @cached_property
    def verdicts(self) -> list[Verdict]:
        return list(judge_all(self.rig.loop))

    @property
    def is_stored_as_stable(self) -> bool:
        """Return whether a stored verdict finds all of a basin's modes stable. To judge them again takes a while."""
        stored = without_stale(self.design).results.get("stability", {}).get("basin")
        return isinstance(stored, dict) and stored.get("failed_modes") == []

    @cached_property
    def failed_mode(self) -> Verdict | None:
        """Return the first verdict that fails among a basin's lateral modes."""
        return None if self.is_stored_as_stable else failed_verdict(*self.rig.loops[1:])

    @cached_property
    def failed_sampled(self) -> Verdict | None:
        return failed_verdict(*self.rig.coarsely_sampled(self.rig.loops))

    @cached_property
    def peak(self) -> tuple[float, float]:
        return peak_outside(self.rig.loop, *self.rig.band_edges)

    @property
    def verdict_text(self) -> str:
        flume, *tank = self.verdicts
        if self.failed_mode:
            return f"lateral mode {self.failed_mode.loop.plant.lateral_number} {self.failed_mode.outcome.upper()}"
        if all(verdict.stable for verdict in self.verdicts) and self.failed_sampled:
            return f"{self.failed_sampled.outcome.upper()} once it is sampled"
        text = f"stable, margin {flume.margin[1]:.3g}" if flume.stable else flume.outcome.upper()
        return text + "".join(
            f"; closed tank {verdict.outcome if verdict.stable else verdict.outcome.upper()}" for verdict in tank
        )

    @property
    def span(self) -> tuple[float, float]:
        """Return the band and the range around it, out to wherever a closed tank would ring most."""
        low, high = self.rig.band_edges
        if self.design.target:
            return (low, high) if low < high else (low / 2, 2 * high)
        ringing = max(self.verdicts[0].round_trip[0], self.peak[0]) if self.design.filter else 0
        seiche = self.rig.plant.seiche if self.rig.plant.length else low
        return min(low / 8, seiche / 1.5), min(max(5 * high, 1.5 * ringing), 100 * high)

    @cached_property
    def omega(self) -> Array:
        poles = self.rig.filter.poles if self.design.filter else ()
        return with_resonances(np.geomspace(*self.span, 1500), poles)


def _frequencies(axes: Axes, subjects: Sequence[PlottedDesign]) -> str:
    first = subjects[0].rig
    spans = np.array([subject.span for subject in subjects])
    frequency_axis(axes, first.band_unit, (spans.min(), spans.max()), first.band_edges if first.water else None)
    return first.band_unit


def _beside_reflection(axes: Axes, subject: PlottedDesign, unit: str) -> str:
    """Draw the errors, the goal, the seiche and the highest peak, and return the last two in words."""
    rig = subject.rig
    loop = subject.rig.loop
    colour = COLOURS[subject.index]
    if rig.errors:
        sizes = np.abs([deviation.applied(loop).reflection(subject.omega) for deviation in rig.errors.deviations()])
        x = convert.from_omega(subject.omega, unit)
        axes.fill_between(
            x, sizes.min(axis=0), sizes.max(axis=0), color=colour, alpha=0.22, lw=0, label="stated errors"
        )
    for cap in (*rig.caps, *([Cap(*rig.band_edges, rig.goal.target)] if rig.goal.target else [])):
        axes.plot(convert.from_omega([cap.low, cap.high], unit), [cap.most] * 2, color="black", lw=1, label="goal")
    where, peak = subject.peak
    marks = [("worst outside the band", "^", where, peak)]
    if rig.plant.length:
        marks.insert(0, ("first seiche", "o", rig.plant.seiche, abs(loop.reflection(np.array([rig.plant.seiche]))[0])))
    for name, marker, omega, size in marks:
        axes.plot(convert.from_omega(omega, unit), size, marker, color=colour, mec="black", ms=5, label=name)
    return "\n" + ", ".join(f"{name.removesuffix(' the band')} {size:.2f}" for name, _, _, size in marks)


def reflection(axes: Axes, subjects: Sequence[PlottedDesign]) -> None:
    unit = _frequencies(axes, subjects)
    worst = []
    highest = 1.0
    for subject in subjects:
        loop = subject.rig.loop
        size = np.abs(loop.reflection(subject.omega))
        axes.plot(convert.from_omega(subject.omega, unit), size, label=subject.name, **line_style(subject.index))
        worst.append(worst_reflection(loop, *subject.rig.band_edges)[1])
        highest = max(highest, min(np.nanmax(size), 100))
        notes = _beside_reflection(axes, subject, unit)
    axes.axhline(1, **GUIDE)
    axes.set(
        yscale="log",
        ylim=(np.clip(np.nanmin(worst) / 10, 1e-5, 0.01), 1.6 * highest),
        ylabel="|R| (reflected / incident)",
    )
    plain_log_ticks(axes.yaxis)
    axes.set_title(
        "Reflection: worst in band " + ", ".join(f"{value:.3g}" for value in worst) + notes * (len(subjects) == 1)
    )


def _response(axes: Axes, subjects: Sequence[PlottedDesign], part: Callable[[Array, int, float], Array]) -> Array:
    """Draw each filter over what it should be, and return the drawn values that the axes should hold.

    `part` takes a response, an index into it, and a value to come near there, which picks the branch of a phase.
    """
    unit = _frequencies(axes, subjects)
    held = []
    for subject in subjects:
        design = subject.design
        rig = subject.rig
        omega, wanted = rig.wanted_response(subject.omega)
        order = np.argsort(omega)[np.sort(omega) > 0]
        omega = omega[order]
        wanted = wanted[order]
        low, high = rig.band_edges
        anchor = np.sqrt(low * high) if design.tank else low
        at = min(int(np.searchsorted(omega, anchor)), len(omega) - 1)
        values = part(wanted, at, 0.0)
        style = {"linewidth": 3.5} if design.tank else {"linestyle": "", "marker": "o", "markersize": 3.5}
        axes.plot(
            convert.from_omega(omega, unit),
            values,
            color="0.68",
            label="ideal" if design.tank else "target",
            zorder=1.8,
            **style,
        )
        held.append(values[(omega >= low / 2) & (omega <= 1.3 * high)])
        if design.filter:
            response = rig.filter(1j * prewarped(subject.omega, rig.actuator.rate if design.tank else None))
            held.append(part(response, int(np.searchsorted(subject.omega, anchor)), values[at]))
            axes.plot(
                convert.from_omega(subject.omega, unit), held[-1], label=subject.name, **line_style(subject.index)
            )
    values = np.concatenate(held)
    return values[np.isfinite(values)]


def magnitude(axes: Axes, subjects: Sequence[PlottedDesign]) -> None:
    held = _response(axes, subjects, lambda values, *_: np.abs(values))
    units = {subject.rig.units.filter if subject.design.tank else "the target's units" for subject in subjects}
    limits = max(held.min(), 1e-9 * held.max()) / 1.5, 1.5 * held.max()
    axes.set(yscale="log", ylim=limits, ylabel=f"|H| ({' or '.join(sorted(units))})", title="Filter: magnitude")
    plain_log_ticks(axes.yaxis)


def phase(axes: Axes, subjects: Sequence[PlottedDesign]) -> None:
    def degrees(values: Array, anchor: int, near: float) -> Array:
        angle = np.degrees(np.unwrap(np.angle(np.nan_to_num(values))))
        return angle - 360 * np.round((angle[anchor] - near) / 360)

    held = _response(axes, subjects, degrees)
    axes.set(ylim=(held.min() - 15, held.max() + 15), ylabel="phase lead (degrees)", title="Filter: phase")
    axes.yaxis.set_major_locator(MaxNLocator(7, steps=[1, 1.5, 3, 4.5, 9, 10]))


def history(axes: Axes, subjects: Sequence[PlottedDesign]) -> None:
    for subject in subjects:
        axes.plot(
            result_of(subject.design, "optimize", _Relaxation).history, label=subject.name, **line_style(subject.index)
        )
    axes.set(xlabel="sweep", ylabel="error", title="Relaxation")
    # The error of a filter that grew is a reflection, so what passes 1 is a passing penalty.
    has_grown = all("grown" in subject.design.results["optimize"] for subject in subjects)
    axes.set_ylim(bottom=0, top=1.08 * min(axes.get_ylim()[1], 1 if has_grown else np.inf))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
