"""Find how far the paddle travels while the water level changes steadily, as with a leak, a top-up or evaporation.

The filter takes that for a very long wave. Its zero at s = 0 makes the travel settle, in step with the level's rate.
"""

import numpy as np

from synth.loop.loop import Loop

_POINTS = 2048
_TIME_CONSTANTS = 12  # of the slowest pole, within which any overshoot comes


def travel_per_level_rate(loop: Loop) -> float:
    """Return the greatest θ after the level starts to change at a unit rate; infinite if it never settles."""
    drive = loop.rational
    plant = loop.plant
    if drive.integrators >= 0:
        return np.inf
    slowest = min([plant.water.natural_frequency / 100, *(abs(pole) for pole in drive.poles if pole)])
    span = _TIME_CONSTANTS / slowest
    # A weight that falls with time keeps what outlasts the transform from wrapping round to its start.
    decay = 4 / span
    s = decay + 2j * np.pi * np.fft.rfftfreq(_POINTS, 2 * span / _POINTS)
    # A very long wave doubles against the paddle, and there looks like a change of level.
    per_level = abs(plant.at(np.array([1e-3 * plant.water.natural_frequency])).still_reading[0]) / 2
    # In a closed tank the paddle's own travel changes the level, and its sloshing is too quick to matter here.
    own = plant.radiation(np.array([1j * plant.seiche / 100]), closed=True)[0].real if plant.length else 0.0
    transform = per_level * drive(s) / (1 - drive(s) * own) / s**2
    time = np.arange(_POINTS // 2) * 2 * span / _POINTS
    theta = np.fft.irfft(transform)[: len(time)] * _POINTS / (2 * span) * np.exp(decay * time)
    # A closed tank can slow the loop far beyond that span, so the final value theorem gives where it ends.
    near_zero = np.array([1e-6 * slowest + 0j])
    settled = per_level * drive(near_zero) / near_zero
    return float(np.abs(np.append(theta, settled)).max())
