"""Close the feedback loop of sensor, filter, actuator, paddle and water (Milgram 1965, chapters 9 and 10)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from synth.filters.rational import Rational
from synth.filters.sampled import Sampled
from synth.loop.actuator import Actuator
from synth.numerics import Array, log_grid, subdivide
from synth.water.plant import Hydrodynamics, Plant


def reflection_from(at: Hydrodynamics, drive: Array) -> Array:
    """Return the reflection R, given H·A at the same frequencies (Milgram 1965, chapter 10)."""
    return at.still_reflection + at.coupling * drive / (1 - drive * at.radiation)


def around_resonances(poles: tuple[complex, ...]) -> Array:
    """Return frequencies that resolve each lightly damped pole, however narrow its peak."""
    clusters = [np.zeros(0)]
    for pole in poles:
        width = max(abs(pole.real), 1e-12 * abs(pole))
        # A pole that is damped by more than 0.3 has a peak that any grid resolves.
        if width < 0.3 * abs(pole.imag):
            reach = np.arcsinh(0.4 * abs(pole.imag) / width)
            clusters.append(abs(pole.imag) + width * np.sinh(np.linspace(-reach, reach, 2 * int(4 * reach) + 3)))
    return np.concatenate(clusters)


def with_resonances(grid: Array, poles: tuple[complex, ...]) -> Array:
    """Return the grid, with the points that resolve those poles that lie within its span."""
    narrow = around_resonances(poles)
    return np.union1d(grid, narrow[(narrow > grid[0]) & (narrow < grid[-1])])


@dataclass(frozen=True)
class Loop:
    """A loop joins the plant G, the actuator A and the filter H. Its methods return one value for each frequency."""

    plant: Plant
    actuator: Actuator
    filter: Rational

    @property
    def rational(self) -> Rational:
        """Return H·A without the delay."""
        return self.filter * self.actuator.rational

    @property
    def rolls_off(self) -> bool:
        """Return whether the loop gain falls to 0 at high frequency."""
        return not self.rational.gain or self.rational.relative_degree > self.plant.high_frequency_power

    def converged(self) -> "Loop":
        """Return the loop with no evanescent mode left out."""
        return replace(self, plant=self.plant.converged())

    @cached_property
    def as_run(self) -> "Loop":
        """Return the loop with its filter sampled, if it has a rate. A slow sensor's smoothing is sampled with it."""
        rate = self.actuator.rate
        if not rate or isinstance(self.filter, Sampled):
            return self
        sampled = Sampled.of(self.filter * self.actuator.smoothing, rate)
        return Loop(self.plant, replace(self.actuator, smooths=False), sampled)

    def drive(self, s: Array) -> Array:
        """Return H·A, which is the paddle's motion per unit of the sensor's reading."""
        return self.filter(s) * self.actuator(s)

    def gain(self, s: Array, closed: bool = False) -> Array:
        """Return the loop gain H·A·G at complex frequencies."""
        return self.drive(s) * self.plant.radiation(s, closed)

    def reflection(self, omega: Array) -> Array:
        """Return the complex reflection R, of the filter as it will run."""
        return reflection_from(self.plant.at(omega), self.as_run.drive(1j * omega))

    def travel(self, omega: Array) -> Array:
        """Return Q = HA/(1 - HAG), the paddle's motion per unit of what a still paddle's sensor would read."""
        drive = self.drive(1j * omega)
        return drive / (1 - drive * self.plant.at(omega).radiation)

    def round_trip(self, omega: Array) -> Array:
        """Return |R·T|, the share of a wave that is left after one reflection and a trip to the far wall and back."""
        trip = self.plant.round_trip(self.plant.at(omega))
        drive = self.drive(1j * omega)
        return np.abs(1 + trip.coupling * drive / (1 - drive * trip.radiation)) * trip.left

    def band_grid(self, low: float, high: float) -> Array:
        """Return frequencies close enough that no peak of |R| in a band hides between them."""
        # At least 40 points, at most 2% apart, and then one for each tenth of a radian that the phase turns.
        grid = with_resonances(log_grid(low, high, min(0.02, np.log(high / low) / 40)), self.as_run.rational.poles)
        turn = np.diff(self.plant.wave_phase(grid, echoes=10) + grid * self.actuator.total_delay)
        sharp = self.plant.sharp_frequencies(high)
        return np.union1d(subdivide(grid, np.minimum(turn / 0.1, 200)), sharp[(sharp > low) & (sharp < high)])


def gain_bandwidth(loop: Loop, gain: float) -> float:
    """Return the highest frequency at which the loop gain can reach `gain`."""
    natural = loop.plant.water.natural_frequency
    omega = log_grid(0.01 * natural, 300 * natural, 0.05)
    bound = np.abs(loop.drive(1j * omega)) * loop.plant.radiation_bound(loop.plant.at(omega))
    return float(omega[bound > gain].max(initial=0))
