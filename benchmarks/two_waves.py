"""Tell the two waves apart in a flow solver's record, without synth's own separation or its dispersion relation."""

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


def sea_reflection(time, records, distances, wavenumber, span):
    """The RMS of the reflected waves over that of the incident ones, for a record that begins and ends at rest."""
    omega = 2 * np.pi * np.fft.rfftfreq(len(time), time[1] - time[0])
    kept = (omega >= span[0]) & (omega <= span[1])
    readings = np.fft.rfft(records - records.mean(1, keepdims=True)).T[kept]
    waves = np.exp(1j * wavenumber(omega[kept])[:, None, None] * np.outer(distances, [-1, 1]))
    incident, reflected = np.linalg.norm((np.linalg.pinv(waves) @ readings[..., None])[..., 0], axis=0)
    return reflected / incident
