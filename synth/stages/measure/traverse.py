"""Read the envelope that a moving probe sees in a partly standing wave."""

from typing import NamedTuple

import numpy as np

from synth.analysis.separation import GaugeSpectra
from synth.numerics import Array, local_maxima


class Envelope(NamedTuple):
    """Hold the main wave's frequency, and its greatest and least amplitude along the probe's way."""

    omega: float
    largest: float
    smallest: float
    turns: int  # how often it swings from near one extreme to near the other


def envelope(record: Array, step: float, low: float, high: float) -> Envelope:
    """Return the envelope of the main wave between two frequencies, with its harmonics filtered out."""
    from scipy import fft

    spectra = GaugeSpectra.of(record[None], step)
    time = step * np.arange(len(record))
    peak = local_maxima(spectra.power * ((spectra.omega >= low) & (spectra.omega <= high)))[0]
    omega = float(spectra.true_omega[peak])
    # A Hann window three periods long has a null at every harmonic.
    length = 6 * np.pi / (omega * step)
    window = np.sin(np.pi * np.arange(int(length) + 1) / length) ** 2
    size = fft.next_fast_len(len(record))
    smooth = fft.ifft(fft.fft((record - record.mean()) * np.exp(-1j * omega * time), size) * fft.fft(window, size))
    heights = 2 * np.abs(smooth[len(window) : len(record)]) / window.sum()
    if not len(heights):
        return Envelope(omega, np.nan, np.nan, 0)
    # +1 near the top of the envelope, -1 near its bottom, and 0 between, so that ripples count as no swing.
    side = np.sign(np.round((heights - heights.min()) / (np.ptp(heights) or 1) * 1.4 - 0.7))
    return Envelope(omega, float(heights.max()), float(heights.min()), int(np.count_nonzero(np.diff(side[side != 0]))))
