"""Compare the waves of a generating paddle with their target, in a tank that sends them back."""

from typing import NamedTuple

import numpy as np

from synth.analysis.separation import SINGULAR, resolving_power, separate
from synth.analysis.timebase import Timebase, passband
from synth.numerics import Array, cosine_transform
from synth.tank.layout import TankLayout


class LeavingWaves(NamedTuple):
    """Hold the waves that leave the paddle, against their target."""

    height: float  # over the target's
    error: float  # the RMS of their difference, over the target's
    strays: tuple[float, float]  # the least and the greatest ratio of heights over a few waves
    signals: Array  # of the waves and of their target, (2, samples); in a row, at its middle


def _in_mode(
    layout: TankLayout, timebase: Timebase, gauges: Array, target: Array, across: float, at: float, top: float
) -> Array:
    """Return one mode's leaving waves and their target, (2, samples), as analytic signals at the paddle."""
    water = layout.loop.plant.water
    cut_off = water.frequency(np.array(across)) if across else 0.0
    used = (timebase.omega > cut_off) & (timebase.omega < top)
    k = water.wavenumber(timebase.omega[used])
    along = np.sqrt(np.maximum(k**2 - across**2, 0))
    # Where the gauges cannot tell the two waves apart, neither is counted.
    told = np.clip(resolving_power(along, layout.gauges) / SINGULAR - 0.5, 0, 1)
    told *= passband(timebase.omega[used], 0, top / 1.25)
    ends = timebase.ramped(3 * np.pi / layout.omega)
    readings = timebase.spectrum(gauges * ends)[:, used]
    damped = along - 1j * np.minimum(water.decay_rate(k) * k / np.maximum(along, 1e-9), 2 / layout.length)
    spectra = np.zeros((2, len(used)), complex)
    spectra[0, used] = told * separate(readings, damped, layout.gauges)[0]
    spectra[1, used] = told * timebase.spectrum(target)[used] * np.exp(1j * k * at)
    return np.fft.ifft(spectra, timebase.size)[:, : timebase.count] * timebase.size


def leaving_waves(
    layout: TankLayout, timebase: Timebase, gauges: Array, target: Array, at: float, top: float, steady: Array
) -> LeavingWaves:
    """Compare the waves in `gauges`, (modes, gauges, samples), with the `target` that was wanted `at` a distance.

    They are compared at the paddles, across the whole width and over the samples that are `steady`.
    """
    across = np.arange(len(gauges)) * np.pi / (layout.loop.plant.water.width or np.inf)
    modes = zip(gauges, np.atleast_2d(target), across)
    made, wanted = np.stack([_in_mode(layout, timebase, *mode, at, top) for mode in modes], axis=1)
    size = max(1, min(int(6 * np.pi / layout.omega * timebase.rate), int(steady.sum())))
    powers = [(np.abs(waves[:, steady]) ** 2).sum(axis=0) for waves in (made, wanted, made - wanted)]
    energies = [np.convolve(power, np.ones(size), "valid") for power in powers[:2]]
    # A ratio means little in the lulls between groups.
    significant = energies[1] > 0.3 * energies[1].mean()
    ratios = np.sqrt(energies[0][significant] / energies[1][significant])
    height, _, error = np.sqrt(np.mean(powers, axis=1) / powers[1].mean()).tolist()
    middle = cosine_transform(len(gauges))[:, len(gauges) // 2]
    return LeavingWaves(height, error, (ratios.min(), ratios.max()), middle @ np.array([made.real, wanted.real]))
