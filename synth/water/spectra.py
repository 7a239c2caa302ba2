"""Define the spectra of seas."""

import numpy as np

from synth.numerics import Array
from synth.water.dispersion import Water


def jonswap(omega: Array, peak_period: float, gamma: float) -> Array:
    """Return the shape of the JONSWAP spectrum, to any scale. With γ = 1 it is the Pierson-Moskowitz sea."""
    ratio = np.maximum(omega * peak_period / (2 * np.pi), 1e-3)
    # The widths and the 1.25 are those of the spectrum's standard form.
    width = np.where(ratio <= 1, 0.07, 0.09)
    return ratio**-5 * np.exp(-1.25 * ratio**-4) * gamma ** np.exp(-((ratio - 1) ** 2) / (2 * width**2))


def tabulated(omega: Array, known: Array, density: Array) -> Array:
    return np.interp(omega, known, density, left=0, right=0)


def tma(omega: Array, peak_period: float, gamma: float, water: Water) -> Array:
    """Return the shape of the TMA spectrum: JONSWAP's, times the factor for finite depth known as Kitaigorodskii's."""
    kh = water.wavenumber(np.maximum(omega, 1e-3 / peak_period).ravel()).reshape(omega.shape) * water.depth
    tanh = np.tanh(kh)
    # 2kh/sinh 2kh is written with tanh, which cannot overflow.
    return jonswap(omega, peak_period, gamma) * tanh**2 / (1 + kh * (1 - tanh**2) / tanh)
