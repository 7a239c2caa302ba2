"""Model what lies between the filter's output and the paddle: the servo, the delays and the limits.

The sensor's own delay, filter and hold are kept here too, since the loop knows only their product with the drive's.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from synth.filters.rational import Rational, with_conjugates
from synth.loop.sensor_hold import SensorHold
from synth.numerics import Array

_FINE_SAMPLING = 50  # samples a wave; even at four times its frequency, the filter then shifts by only 2%


class TravelLimits(NamedTuple):
    """These limit the paddle's travel. The stroke is end to end, with rest in the middle."""

    stroke: float = np.inf
    speed: float = np.inf
    acceleration: float = np.inf

    @property
    def stated(self) -> bool:
        return min(self) < np.inf


@dataclass(frozen=True)
class Actuator:
    """The actuator A is the servo's response, times the sensor's own, times the delay round the whole loop."""

    delay: float = 0.0
    rate: float | None = None
    response: Rational = Rational()
    sensor_delay: float = 0.0
    limits: TravelLimits = TravelLimits()
    velocity: bool = False  # the drive is told its speed, and not its place
    sensor_response: Rational = Rational()
    band_start: float = field(default=0.0, compare=False)  # in rad/s; see `_coupling_in_error`
    sensor_rate: float | None = None
    smooths: bool = True  # False where the filter itself holds the smoothing of a slow sensor

    @cached_property
    def sensor_hold(self) -> SensorHold | None:
        """Return the hold of a sensor that is slower than the controller."""
        if not self.sensor_rate or self.sensor_rate >= (self.rate or np.inf):
            return None
        return SensorHold(1 / self.sensor_rate, 1 / self.rate if self.rate else 0.0)

    @property
    def reading_rate(self) -> float:
        """Return the new readings that the controller gets in a second; infinite if nothing is sampled."""
        return min(self.rate or np.inf, self.sensor_rate or np.inf)

    def samples_coarsely(self, omega: float) -> bool:
        """Return whether a wave of this frequency has so few samples that sampling reshapes the loop's curve."""
        return 2 * np.pi * (self.rate or np.inf) < _FINE_SAMPLING * omega

    @property
    def smoothing(self) -> Rational:
        """Return the low-pass that the controller adds to the filter for a slow sensor."""
        return self.sensor_hold.smoothing if self.sensor_hold and self.smooths else Rational()

    @cached_property
    def rational(self) -> Rational:
        """Return A without its delay."""
        of_hold = self.sensor_hold.lag if self.sensor_hold else Rational()
        return self.response * self.sensor_response * of_hold * self.smoothing

    @property
    def hold(self) -> float:
        """Return the hold's delay: half a sample for a held position, and a whole one for a held speed."""
        return (1.0 if self.velocity else 0.5) / self.rate if self.rate else 0.0

    @property
    def _delay_from_water(self) -> float:
        return self.sensor_delay + (self.sensor_hold.delay if self.sensor_hold else 0.0)

    @property
    def total_delay(self) -> float:
        """Return the delay round the whole loop, with the sensor's and the holds'."""
        return max(0.0, self.delay + self._delay_from_water + self.hold)

    def __call__(self, s: Array) -> Array:
        return self.rational(s) * np.exp(-s * self.total_delay)

    def to_paddle(self, s: Array) -> Array:
        """Return the paddle's motion per unit of the controller's output."""
        return self.response(s) * np.exp(-s * self.total_delay) * np.exp(s * self._delay_from_water)

    def from_water(self, s: Array) -> Array:
        """Return the controller's input per unit of what the sensor feels."""
        fresh = self.sensor_response(s) * np.exp(-s * self.sensor_delay)
        return fresh * self.sensor_hold(s) if self.sensor_hold else fresh

    def noise_sensitivity(self, omega: Array) -> Array:
        """Return the share of the limits on speed and acceleration that a unit of the sampled output takes.

        A controller that noise keeps against those limits lags, and the loop is then no longer the one designed.
        """
        if not self.rate:
            return 0 * omega
        change = omega / np.hypot(1, omega / (2 * self.rate))
        share = np.maximum(change / self.limits.speed, change**2 / self.limits.acceleration)
        if self.sensor_hold:
            return share * self.sensor_hold.noise_gain(omega) * np.abs(self.smoothing(1j * omega))
        return share

    def _coupling_in_error(self, extra_delay: float) -> Rational:
        """Return the sensor's filter with its AC coupling moved to give that delay's phase at the band's start.

        In the band the two errors look alike, but below it only the coupling's grows, and a seiche turns on it.
        """
        poles = sorted(self.sensor_response.poles, key=abs)
        orders = np.cumsum([2 if pole.imag else 1 for pole in poles])
        count = int(np.searchsorted(orders, self.sensor_response.zeros.count(0), "right"))
        if not count:
            return self.sensor_response
        lead = -with_conjugates(poles[:count]).real.sum()  # the coupling's phase is this over ω
        # No capacitor is further than half its value from its label.
        factor = float(np.clip(1 - extra_delay * self.band_start**2 / lead, 0.5, 1.5))
        return replace(self.sensor_response, poles=(*(factor * pole for pole in poles[:count]), *poles[count:]))

    def in_error(self, gain_factor: float, extra_delay: float) -> "Actuator":
        """Return this actuator with its gain and its delay in error."""
        delay = self.delay + max(extra_delay, -self.total_delay)
        return replace(
            self,
            delay=delay,
            response=Rational(gain_factor) * self.response,
            sensor_response=self._coupling_in_error(extra_delay),
        )


def peak_demands(theta: Array, rate: float) -> Array:
    """Return the stroke, the peak speed and the peak acceleration of a signal, (3,)."""
    return np.array([2 * np.abs(theta).max(), *(np.abs(np.diff(theta, n)).max() * rate**n for n in (1, 2))])
