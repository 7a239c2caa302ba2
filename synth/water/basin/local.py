"""Sum the evanescent modes of a row of paddles, by the flume's own quadrature."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.numerics import Array, complex_exp, cubic_between
from synth.water.basin.row import RowMode, along_basin
from synth.water.dispersion import Modes
from synth.water.flat.local import LocalField

_TABLE_STEP = 0.04  # in ln ω, for which the interpolation is good to about 1e-6
_TABLE_REACH = 500  # steps either way from √(g/h), which spans all but the far ends of a verdict


def at_distances(along: Array, distances: tuple[float, ...]) -> Array | float:
    """Return the mean of exp(-iκx) over the sensor's distances."""
    if not any(distances):
        return 1.0
    return sum(complex_exp(-1j * distance * along) for distance in distances) / len(distances)


@dataclass(frozen=True)
class LateralField(LocalField):
    """Each channel weighs a mode by k/√(k² - q²). That adds singularities only on the real axis, clear of the path."""

    mode: RowMode

    def converged(self, omega: Array) -> Array:
        """Return the sum over all the modes. It is smooth, so at real frequencies it comes from a table."""
        place = np.log(np.abs(omega) / self.water.natural_frequency) / _TABLE_STEP
        if np.iscomplexobj(omega) or not len(omega):
            return super().converged(omega)
        listed = np.abs(place) < _TABLE_REACH - 2
        result = np.empty(len(omega), complex)
        result[listed] = cubic_between(self._table, place[listed] + _TABLE_REACH)
        if not listed.all():
            result[~listed] = super().converged(omega[~listed])
        return result

    @cached_property
    def _table(self) -> Array:
        steps = np.arange(-_TABLE_REACH, _TABLE_REACH + 1)
        return self._summed(self.water.natural_frequency * np.exp(_TABLE_STEP * steps))

    def _reading(self, modes: Modes) -> Array:
        # The sum's error falls exponentially with the distance of k from the real axis, and k is never near it here.
        across, weights = self.mode.channels(6 * np.pi / self.mode.pitch)
        k = modes.k[..., None]
        along = along_basin(k, across)
        lateral = (k / along * at_distances(along, self.sensor.distances)) @ weights
        return self.sensor.vertical(modes, self.water, self.paddle) * lateral
