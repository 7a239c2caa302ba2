"""Give the heights of the two separated seas over a whole record, and the peak period."""

from typing import Any

import numpy as np

from synth.analysis.separation import SeparatedWaves
from synth.analysis.statistics import peak_frequency


def sea_state(waves: SeparatedWaves) -> dict[str, Any]:
    """Return the result's significant heights Hm0, and the incident waves' peak period."""
    reflection = np.nan_to_num(waves.reflection())
    # Where the gauges cannot part the two waves, their energy is shared as it is elsewhere.
    incident = np.where(waves.masked, waves.measured / (1 + reflection**2), waves.incident)
    # Squared amplitudes add up to twice the variance m0, and Hm0 is 4√m0.
    height = 4 * np.sqrt(incident.sum() / 2)
    order = np.argsort(waves.omega)
    peak = peak_frequency(waves.omega[order], incident[order])
    return {"incident_hm0": height, "reflected_hm0": reflection * height, "peak_period": 2 * np.pi / peak}
