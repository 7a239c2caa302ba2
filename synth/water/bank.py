"""A closed tank as a bank of oscillators, one for each standing wave.

Each obeys z' = rate·z + drive·(paddle speeds), and a reading is Re Σ weight·z. Nothing here uses R or the
series for G, so a simulation checks both.
"""

from dataclasses import dataclass

import numpy as np

from synth.numerics import Array
from synth.water.waves import Water

MOST_MODES = 20_000


@dataclass(frozen=True)
class Bank:
    rates: Array
    drives: Array  # rows: the absorber's θ, the wavemaker's θ (positive toward the water)
    readings: Array  # rows: the sensor, then each gauge
    level: Array  # each reading per unit of the two θ, from the change of mean level and any stiffness
    mass: float  # minus the sensor's reading per unit of the absorber's θ''
    energies: Array  # wave energy per unit width, per |z|²


def viscous_wavenumber(water: Water, length: float) -> float:
    """Past this, a wave dies before it has crossed the tank, so single modes no longer stand out."""
    k = np.geomspace(np.pi / length, MOST_MODES * np.pi / length, 100)
    return float(k[np.append(water.decay_rate(k[:-1]) * length > 3, True).argmax()])
