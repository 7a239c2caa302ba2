"""Specify a filter: the rig, the band, the limits, and what to minimise."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from synth.filters.rational import Rational
from synth.filters.sampled import warped
from synth.loop.actuator import Actuator
from synth.loop.loop import Loop
from synth.loop.reflection import Cap, energy_weights
from synth.loop.stability.verdict import round_trip_start
from synth.loop.uncertainty import Errors, RequiredMargins
from synth.numerics import Array, Function
from synth.water.plant import Plant

_GAIN_ON_STEPS = 1.5  # over the gain on the waves; a slow sensor's steps then add 30% to the acceleration at most


@dataclass(frozen=True)
class DesignLimits:
    """These are the limits that make a filter safe to switch on."""

    margin: float  # least |1 - HAG|
    round_trip: float
    slowest_pole: float  # least -Re p
    fastest_pole: float  # most |p|
    travel: float  # most |Q|, over |ideal·A| at the band's low end


@dataclass(frozen=True)
class Budget:
    """A budget is the most reflection in the band, while something else is minimised."""

    nominal: float
    with_errors: float


@dataclass(frozen=True)
class Specification:
    """A specification holds all that the search needs to know. Frequencies are in rad/s."""

    plant: Plant
    actuator: Actuator
    low: float
    high: float
    limits: DesignLimits
    fixed: Rational  # with the zero at the origin
    errors: Errors = Errors()
    spectrum: Function | None = None  # of ω; with one, reflected energy is minimised in place of the worst |R|
    caps: tuple[Cap, ...] = ()
    required_margins: RequiredMargins = RequiredMargins()
    trusted_to: float = np.inf  # above this frequency the loop must be stable whatever its phase
    noise: float = 0.0  # the sensor's RMS, times the paddle's reach; 0 if no limit cares
    goal_span: tuple[float, float] | None = None  # the frequencies whose reflection is minimised, if not the band
    budget: Budget | None = None
    preferences: tuple[Cap, ...] = ()  # caps that give way where they would cost much
    extra_caps: tuple[Cap, ...] = ()  # as firm as the caps, but only means to an end, and so never audited
    least_decay: float = 0.0  # of the closed tank's slow modes, in 1/s
    judges_closed_tank: bool = True  # if not, the caller must; the limit on the round trip alone nearly ensures it

    def noise_weight(self, omega: Array) -> Array:
        """Return the weight that |H| must keep under 1. The noise's RMS then takes a quarter of the limits at most.

        The steps of a slow sensor are noise too, which grows with the waves. So H may not undo their smoothing.
        """
        weight = 4 * self.noise * self.actuator.noise_sensitivity(omega)
        if hold := self.actuator.sensor_hold:
            has_steps = omega > hold.sampling_frequency - self.high
            return np.maximum(weight, has_steps * omega / (_GAIN_ON_STEPS * self._velocity_gain))
        return weight

    @property
    def limits_noise(self) -> bool:
        return bool(self.noise or self.actuator.sensor_hold)

    @cached_property
    def _velocity_gain(self) -> float:
        """Return the velocity that the ideal filter asks for a unit of the reading, at its median in the band."""
        omega = np.geomspace(self.low, self.high, 9)
        return float(np.median(omega * np.abs(self.plant.at(omega).ideal)))

    def loops(self, whole_filter: Rational) -> list[Loop]:
        """Return the nominal loop, then one for each corner of the stated errors."""
        nominal = Loop(self.plant, self.actuator, whole_filter)
        corners = [deviation.applied(nominal) for deviation in self.errors.deviations((-1, 1))] if self.errors else []
        return [nominal, *corners]

    def margin_corners(self, whole_filter: Rational) -> list[Loop]:
        """Return the loops at the corners of the required margins, at the most gain. Every lower gain must hold too."""
        return [
            corner.applied(Loop(self.plant, self.actuator, whole_filter)) for corner in self.required_margins.corners()
        ]

    @property
    def corner_margin(self) -> float:
        """Return the least |1 - HAG| within the required margins.

        It keeps the curve from crossing between grid points.
        """
        return min(0.2, self.limits.margin / 2)

    @property
    def minimised(self) -> tuple[float, float]:
        """Return the frequencies between which the reflection is minimised."""
        return self.goal_span or (self.low, self.high)

    @property
    def all_caps(self) -> tuple[Cap, ...]:
        return (*self.caps, *self.extra_caps, *self.preferences)

    @property
    def edges(self) -> Array:
        """Return the frequencies at which the band, the goal and the caps begin and end."""
        return np.array(
            [self.low, self.high, *self.minimised, *(x for cap in self.all_caps for x in (cap.low, cap.high))]
        )

    @property
    def is_coarsely_sampled(self) -> bool:
        return self.actuator.samples_coarsely(self.high)

    def frequencies_met(self, omega: Array) -> Array:
        """Return the frequencies of the waves that meet the filter's response at these, once it is sampled."""
        met = warped(omega, self.actuator.rate)
        # Rounding must not move a point off the edge on which it was placed.
        for edge in self.edges:
            met = np.where(np.abs(met - edge) < 1e-12 * edge, edge, met)
        return met

    @property
    def relative_degree(self) -> int:
        """Return the least relative degree that can be built, rolls the loop off, and keeps noise from the drive."""
        is_fast = (self.actuator.rate or 0) >= 150 * self.high and not self.actuator.sensor_hold
        for_noise = 0 if not self.limits_noise else 2 if is_fast else 1
        return max(for_noise, self.plant.high_frequency_power + 1 - self.actuator.rational.relative_degree)

    @property
    def least_order(self) -> int:
        return max(len(self.fixed.all_zeros) + self.relative_degree, self.fixed.order)

    @cached_property
    def max_travel(self) -> float:
        return self.limits.travel * float(np.abs(self.plant.at(np.array([self.low])).ideal[0]))

    @cached_property
    def ringing_from(self) -> float:
        """Return the frequency above which the round-trip gain must stay below 1."""
        return min(map(round_trip_start, self.loops(Rational()))) or np.inf

    def in_band(self, omega: Array) -> Array:
        return (omega >= self.low) & (omega <= self.high)

    def in_goal(self, omega: Array) -> Array:
        """Return where the goal has rows. A band with a budget keeps its own, so that no more is spent than helps."""
        start = self.low if self.budget else self.minimised[0]
        return (omega >= start) & (omega <= self.minimised[1])

    def max_round_trip(self, omega: Array) -> Array:
        return np.where(omega >= self.ringing_from, min(1.0, self.limits.round_trip), self.limits.round_trip)

    def energy_weights(self, omega: Array) -> Array:
        assert self.spectrum
        return energy_weights(self.spectrum, omega)
