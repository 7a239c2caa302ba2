"""Make a column of times rise, as loggers and solvers do not always leave it. Every row left out is reported."""

from collections.abc import Callable

import numpy as np

from synth.errors import InputError
from synth.numerics import Array

LEAST_SAMPLES = 16


def _spread(time: Array) -> Array:
    """Return even times for a clock that ticks more slowly than the samples come: a line through its ticks."""
    ticks = np.flatnonzero(np.diff(time)) + 1
    slope, start = np.polyfit(ticks, time[ticks] - time[0], 1)
    line = time[0] + start + slope * np.arange(len(time))
    if np.abs(line[ticks] - time[ticks]).max() <= 1.5 * slope:
        return line
    # Samples were lost or the rate wanders, so each tick is kept where it is.
    ends = [time[ticks[0]] - slope * ticks[0], *time[ticks], time[ticks[-1]] + slope * (len(time) - ticks[-1])]
    return np.interp(np.arange(len(time)), [0, *ticks, len(time)], ends)


def _strays(time: Array) -> Array:
    """Return which single rows have a time outside that of both neighbours."""
    before, own, after = time[:-2], time[1:-1], time[2:]
    return np.pad(
        (before < after) & ((own < before) | (own > after)) & (np.abs(own - before) > 2 * (after - before)), 1
    )


def rising(
    time: Array, is_blank: Callable[[], Array], place: Callable[[int], str]
) -> tuple[Array, Array | slice, list[str]]:
    """Return the times, the rows to which they belong, and notices. `is_blank` tells which rows hold only zeros."""
    steps = np.diff(time)
    if (steps > 0).all():
        return time, slice(None), []
    if (steps < 0).all():
        return time[::-1], slice(None, None, -1), []
    if (steps >= 0).all() and np.count_nonzero(steps) >= 3 and np.mean(steps == 0) > 0.3:
        return _spread(time), slice(None), ["its clock ticks more slowly than its rows come, so they are spread evenly"]
    rows, notices = np.arange(len(time)), []

    def drop(bad: Array, why: str) -> None:
        nonlocal rows
        if count := int(bad.sum()):
            notices.append(
                f"left out {count} row{('s' if count > 1 else '')} {why}, from {place(int(rows[bad.argmax()]))}"
            )
            rows = rows[~bad]

    blank = is_blank()
    padding = np.logical_and.accumulate(blank[::-1])[::-1]
    drop(
        padding if (np.diff(time[max(0, int(padding.argmax()) - 1) :]) <= 0).any() else padding & False,
        "of zeros at the end",
    )
    drop(_strays(time[rows]), "whose time is out of order")
    anew = np.flatnonzero((np.diff(time[rows]) < 0) & (time[rows[1:]] <= time[rows[0]] + np.median(np.abs(steps)))) + 1
    if len(anew):
        run = np.searchsorted(anew, np.arange(len(rows)), side="right")
        longest = len(anew) - int(np.bincount(run)[::-1].argmax())
        drop(run != longest, f"of other runs (the clock starts anew {len(anew)} times; the longest run is used)")
    later = np.append(np.minimum.accumulate(time[rows][::-1])[::-1][1:], np.inf)
    drop(time[rows] >= later, "whose times come again later, as after a restart")
    return time[rows], rows, notices


def require_no_gap(name: str, time: Array, max_gap: float) -> None:
    """Refuse a table of motion whose rows stop for longer than this. One that is coarse throughout has no gap."""
    steps = np.diff(time)
    if not len(steps) or steps.max() <= max_gap:
        return
    # Two and a half steps let one missing row pass.
    if steps[at := steps.argmax()] > 2.5 * np.median(steps):
        raise InputError(
            f"{name} has a gap of {steps[at]:.3g} s, from {time[at]:.6g} to {time[at + 1]:.6g} s, and nothing says how "
            "to move there; fill in the missing rows, or cut the table"
        )


def require_enough_samples(count: int, asked: str, first: float, last: float) -> None:
    """Refuse a record, or the window of it that was `asked` for, if it is too short to hold a wave."""
    if count < LEAST_SAMPLES:
        raise InputError(f"{asked} holds only {count} samples; the record runs from {first:g} to {last:g} s")
