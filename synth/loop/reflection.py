"""Figures of merit over a continuous band."""

import numpy as np

from synth.loop.loop import Loop
from synth.numerics import highest


def worst_reflection(loop: Loop, low: float, high: float) -> tuple[float, float]:
    """The frequency and size of the largest |R|."""
    return highest(lambda omega: np.abs(loop.reflection(omega)), loop.band_grid(low, high))


def rms_reflection(loop: Loop, low: float, high: float) -> float:
    omega = loop.band_grid(low, high)
    return float(np.sqrt(np.trapezoid(np.abs(loop.reflection(omega)) ** 2, omega) / (high - low)))
