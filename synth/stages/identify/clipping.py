"""Tell a drive that did not follow its command, or a channel that ran into the end of its range."""

from typing import NamedTuple

import numpy as np

from synth.numerics import Array, rms
from synth.stages.identify.estimate import ResponseEstimate


class Clip(NamedTuple):
    quantity: str  # "travel" or "speed"
    level: float  # of the command, or of its change in a second


def is_cut_off(signal: Array) -> bool:
    """Return whether far more samples sit at an extreme than just inside it. A smooth peak gives about twice."""
    levels = np.unique(signal)
    width = max(0.002 * np.ptp(signal), np.diff(levels).min(initial=np.inf) * 1.01)
    for inside in (signal.max() - signal, signal - signal.min()):
        at_end = np.sum(inside < width)
        next_in = np.sum((inside >= width) & (inside < 6 * width)) / 5
        # The pile must hold 0.4% of the samples, or a few repeated readings would pass for one.
        if at_end > 0.004 * len(signal) and at_end > 10 * (next_in + 1):
            return True
    return False


def find_clip(measured: ResponseEstimate) -> Clip | None:
    """Return the level beyond which the drive left out the command, harmonics and all; None if it followed."""
    command = measured.command - measured.command[0]
    step = measured.spectra.step
    found = None  # standard deviations
    surest = 7.0
    for quantity, signal in (("travel", command), ("speed", np.diff(command, prepend=0) / step)):
        for level in np.abs(signal).max() * np.array([0.85, 0.7, 0.55, 0.4, 0.25]):
            lost = np.clip(signal, -level, level) - signal
            share, deviation = measured.share_of(lost if quantity == "travel" else np.cumsum(lost) * step)
            # The clip must explain a good share of what it would take away, and that must be 1% of the signal or more.
            if share > 0.3 and share * rms(lost) > 0.01 * rms(signal) and share / deviation > surest:
                found = Clip(quantity, float(level))
                surest = share / deviation
    return found
