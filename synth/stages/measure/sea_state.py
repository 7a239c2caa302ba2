"""Give the figures of a sea that a test report quotes."""

from typing import Any

import numpy as np

from synth.analysis.separation import SeparatedWaves

_SMOOTHING = 0.04  # of a frequency, either way; JONSWAP's peak is twice as wide
_PEAKEDNESS = 4  # the power of the density that weights the frequencies, which steadies the peak of a short record


def sea_state(waves: SeparatedWaves) -> dict[str, Any]:
    """Return the result's significant heights Hm0, and the incident waves' peak period."""
    reflection = np.nan_to_num(waves.reflection())
    # Where the gauges cannot part the two waves, their energy is shared as it is elsewhere.
    incident = np.where(waves.masked, waves.measured / (1 + reflection**2), waves.incident)
    # Squared amplitudes add up to twice the variance m0, and Hm0 is 4√m0.
    height = 4 * np.sqrt(incident.sum() / 2)
    order = np.argsort(waves.omega)
    omega = waves.omega[order]
    total = np.append(0, np.cumsum(incident[order]))
    first = np.searchsorted(omega, (1 - _SMOOTHING) * omega)
    last = np.searchsorted(omega, (1 + _SMOOTHING) * omega, "right")
    density = (total[last] - total[first]) / omega
    weights = incident[order] * (density / (density.max() or 1)) ** _PEAKEDNESS
    peak = omega @ weights / (weights.sum() or np.nan)
    return {"incident_hm0": height, "reflected_hm0": reflection * height, "peak_period": 2 * np.pi / peak}
