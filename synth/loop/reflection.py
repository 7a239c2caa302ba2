"""Give figures of the reflection over a continuous band."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from synth.loop.loop import Loop
from synth.numerics import Array, Function, highest, log_grid


@dataclass(frozen=True)
class Cap:
    """A cap holds |R| to at most so much between two frequencies."""

    low: float
    high: float
    most: float


def max_reflection(caps: Iterable[Cap], omega: Array) -> Array:
    """Return the lowest of the caps at each frequency, which is infinite where there is none."""
    most = np.full(omega.shape, np.inf)
    for cap in caps:
        most = np.where((omega >= cap.low) & (omega <= cap.high), np.minimum(most, cap.most), most)
    return most


def worst_reflection(loop: Loop, low: float, high: float) -> tuple[float, float]:
    """Return the frequency and size of the largest |R|."""
    return highest(lambda omega: np.abs(loop.reflection(omega)), loop.band_grid(low, high))


def octave_peak(loop: Loop, high: float) -> float:
    """Return the largest |R| from this frequency to twice it."""
    return worst_reflection(loop, high, 2 * high)[1]


def rms_reflection(loop: Loop, low: float, high: float) -> float:
    omega = loop.band_grid(low, high)
    return float(np.sqrt(np.trapezoid(np.abs(loop.reflection(omega)) ** 2, omega) / (high - low)))


def energy_weights(spectrum: Function, omega: Array) -> Array:
    """Return each frequency's share of a sea's energy between the first and the last."""
    edges = np.concatenate([omega[:1], (omega[:-1] + omega[1:]) / 2, omega[-1:]])
    cells = np.linspace(edges[:-1], edges[1:], 9)
    weights = np.trapezoid(spectrum(cells), cells, axis=0)
    return weights / weights.sum()


def sea_reflection(loop: Loop, spectrum: Function, low: float, high: float) -> float:
    """Return the root of reflected over incident energy."""
    omega = loop.band_grid(low, high)
    return float(np.sqrt(energy_weights(spectrum, omega) @ np.abs(loop.reflection(omega)) ** 2))


def peak_outside(loop: Loop, low: float, high: float) -> tuple[float, float]:
    """Return the frequency and size of the largest |R| outside a band, from the tank's longest waves up."""
    omega = log_grid(high, 100 * high, 0.05)
    at = loop.plant.at(omega)
    drive = np.abs(loop.as_run.drive(1j * omega))
    # This bounds |R| whatever the phase. The floor keeps it finite where the loop's gain nears 1.
    most = 1 + 2 * at.wave_size * drive / np.maximum(1 - drive * loop.plant.radiation_bound(at), 0.05)
    significant = omega[most > max(1.001, np.nanmax(np.abs(loop.reflection(omega))))]
    top = 1.1 * max([significant.max(initial=3 * high), *(p.imag for p in loop.rational.poles if p.imag < 100 * high)])
    bottom = loop.plant.seiche if loop.plant.length else low / 100
    peaks = [worst_reflection(loop, *span) for span in ((bottom, low), (high, top)) if span[0] < span[1]]
    return max(peaks, key=lambda peak: peak[1])
