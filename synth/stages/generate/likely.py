"""Estimate the stroke, speed and acceleration that a sea is likely to take, whose parts seldom peak together."""

import numpy as np

from synth.loop.actuator import peak_demands
from synth.model.result_parts import Demands
from synth.model.rig import Rig
from synth.numerics import Array
from synth.stages.generate.absorbing import tank_length
from synth.stages.generate.drive import Motion, top_frequency
from synth.stages.generate.waves import PlannedWaves

_HARDEST = 4  # paddles of a row, by their own stroke; the echo seldom lifts another past them


def _mean_peaks(rig: Rig, waves: PlannedWaves, motion: Motion, reflection: float) -> Array:
    """Return the peak demands with the echo of the tank's far end, as the mean over four phases of that echo."""
    timebase = waves.timebase
    water = rig.plant.water
    first = np.atleast_2d(motion.first)
    own = np.atleast_2d(motion.whole if motion.absorbing is None else motion.whole + motion.absorbing)
    peaks = []
    for paddle in np.argsort([np.abs(theta).max() for theta in first])[-_HARDEST:]:
        echo = reflection * timebase.spectrum(first[paddle], top_frequency(timebase, waves.span))
        k = water.wavenumber(timebase.omega[1 : len(echo)])
        echo[1:] *= np.exp(water.round_trip_exponent(k, tank_length(rig)))
        quadratures = timebase.signal(echo), timebase.signal(1j * echo)
        wholes = (own[paddle] + sign * part for part in quadratures for sign in (1, -1))
        peaks.append(np.mean([peak_demands(whole, timebase.rate) for whole in wholes], axis=0))
    return np.max(peaks, axis=0)


def likely_demands(rig: Rig, waves: PlannedWaves, motions: list[Motion], reflection: float) -> Demands:
    """Return the likely demands of the motion that asks the most."""
    peaks = np.max([_mean_peaks(rig, waves, one, reflection) for one in motions], axis=0)
    return Demands(*(rig.plant.lever_arm * peaks).tolist())
