"""Records of directional seas at an array of gauges, as plain sums of plane waves."""

import numpy as np

from synth.water.dispersion import Water
from synth.water.spectra import jonswap

WATER, RATE = Water(1.0), 10
WAVELENGTH = 3.73  # at 1.6 s


def circle(radius=0.2 * WAVELENGTH):
    """Return five gauges on a circle and one at its centre."""
    places = radius * np.append(0, np.exp(0.4j * np.pi * np.arange(5)))
    return np.column_stack([places.real, places.imag]).round(4)


def array_record(places, seas, reflection=0.25, duration=600, seed=0, wall=None):
    """Return a table for seas of (peak period, direction, spread), each 0.04 m high, read by rough gauges.

    The echo has random phases, unless it comes from a `wall` at this x.
    """
    random = np.random.default_rng(seed)
    count = 2 * duration * RATE  # so that the record does not repeat
    omega = 2 * np.pi * np.fft.rfftfreq(count, 1 / RATE)[1:]
    k = WATER.wavenumber(omega)
    x, y = places.T[:, :, None]
    spectra = 0
    for period, direction, spread in seas:
        density = jonswap(omega, period, 3.3) * (omega * period < 6 * np.pi)
        phases = np.exp(2j * np.pi * random.random((2, len(omega))))
        angle = np.radians(np.clip(random.normal(direction, spread, len(omega)), -85, 85))
        along = k * np.cos(angle)
        echo = reflection * (phases[1] if wall is None else np.exp(-2j * along * wall))
        waves = np.exp(-1j * k * np.sin(angle) * y) * (np.exp(-1j * along * x) + echo * np.exp(1j * along * x))
        spectra = spectra + 0.01 * np.sqrt(2 * density / density.sum()) * phases[0] * waves
    gauges = np.fft.irfft(np.pad(spectra, [(0, 0), (1, 0)]), count)[:, : count // 2] * count / 2
    gauges = gauges * random.normal(1, 0.01, (len(places), 1)) + random.normal(0, 2e-4, gauges.shape)
    return {"time (s)": np.arange(count // 2) / RATE} | {f"WG{n} (m)": gauge for n, gauge in enumerate(gauges, 1)}
