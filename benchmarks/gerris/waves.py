"""Tell the two waves apart in a Gerris record, without synth's own separation or its dispersion relation."""

import numpy as np
from scipy.optimize import least_squares


def amplitudes(time, records, period, start, end):
    """Of each record at this period, beside a drift and the second harmonic."""
    kept = (time >= start) & (time <= end)
    phase, drift = 2 * np.pi * time[kept] / period, np.linspace(-1, 1, kept.sum())
    columns = [np.cos(phase), np.sin(phase), np.cos(2 * phase), np.sin(2 * phase), drift**0, drift, drift**2]
    taper = np.cos(drift * np.pi / 2)
    cosine, sine = np.linalg.lstsq((columns * taper).T, (records[:, kept] * taper).T, rcond=None)[0][:2]
    return cosine - 1j * sine


def arriving_and_leaving(distances, readings, guess):
    """At the paddle. The wavenumber is fitted too, with a decay, since the solver has its own of both."""

    def fit(parts):
        waves = np.exp(1j * np.outer(distances, [1, -1]) * complex(*parts))
        found = np.linalg.lstsq(waves, readings, rcond=None)[0]
        return found, (readings - waves @ found) / np.abs(readings).max()

    return fit(least_squares(lambda parts: fit(parts)[1].view(float), [guess, 0.0]).x)[0]
