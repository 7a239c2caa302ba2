"""Make gauge records of known waves."""

import numpy as np
from scipy import optimize

DEPTH, TIME, POSITIONS = 0.5, np.arange(6000) / 50, [0.0, 0.23, 0.61]


def wavenumber(hz):
    return optimize.brentq(lambda k: 9.80665 * k * np.tanh(k * DEPTH) - (2 * np.pi * hz) ** 2, 1e-6, 1e4)


def waves(hz, amplitude, reflection, positions=POSITIONS, time=TIME):
    k, turning = wavenumber(hz), np.exp(2j * np.pi * hz * time)[:, None]
    return (
        amplitude
        * turning
        * (np.exp(-1j * k * np.array(positions)) + reflection * np.exp(1j * k * np.array(positions)))
    ).real
