"""Describe a design in physical terms. A stage builds a `Rig` once, and passes it on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from synth.errors import InputError
from synth.filters.rational import Rational
from synth.loop.actuator import Actuator, TravelLimits
from synth.loop.loop import Loop
from synth.loop.reflection import Cap
from synth.loop.uncertainty import DEFAULT_DELAY_MARGIN, DEFAULT_GAIN_MARGIN, Deviation, Errors, RequiredMargins
from synth.model import convert, schema
from synth.model.result_parts import Corner
from synth.model.schema import Band, Design, Filter
from synth.model.wiring import Wiring
from synth.numerics import Array
from synth.water.dispersion import Water
from synth.water.drive_load import DriveLoad, Mechanics
from synth.water.flat.flume import Flume
from synth.water.plant import Plant

RATINGS = (*TravelLimits._fields, "load")
_NO_RIG = "this needs a rig (tank, paddle, sensor and band), which the design lacks; make one with synth new"


@dataclass(frozen=True)
class Rig:
    """A rig is a design as objects that compute.

    A design may hold only water, or only a prescribed response. Asking for a part that it lacks is bad input.
    """

    name: str | None
    units: convert.Units
    water: Water | None
    actuator: Actuator
    drive_includes_sensor: bool  # the two were identified as one, so only their product is known
    target: tuple[Array, Array] | None  # frequencies, and the prescribed response there
    free: Rational | None  # the filter, less its fixed factors
    fixed: Rational
    stated_errors: schema.Errors
    goal: schema.Goal
    sensor_range: float | None
    sensor_noise: float | None
    fade: float | None
    overload: float | None
    wiring: Wiring
    described_depth: float  # tank.depth, to which tank.level adds; 0 without a tank
    paddles: int | None  # in a basin's row; None for a flume
    lateral_filters: tuple[Rational, ...]  # for a basin's modes from 1 on, each with its fixed factors
    mechanics: Mechanics | None  # None without the tank's width
    load_limit: float  # of one drive; infinite if none is stated
    _plant: Plant | None
    _band: Band | None

    @classmethod
    def of(cls, design: Design) -> "Rig":
        water = convert.water_of(design.units, design.tank, design.water) if design.tank else None
        described = cls(
            name=design.name,
            units=convert.units_of(design),
            water=water,
            actuator=convert.actuator_of(design),
            drive_includes_sensor=convert.drive_includes_sensor(design),
            target=convert.target_of(design.target) if design.target else None,
            free=convert.rational_of(design.filter) if design.filter else None,
            fixed=convert.rational_of(design.filter.fixed if design.filter else None),
            stated_errors=design.errors or schema.Errors(),
            goal=design.goal or schema.Goal(),
            sensor_range=design.sensor.range if design.sensor else None,
            sensor_noise=design.sensor.noise if design.sensor else None,
            fade=design.actuator.fade if design.actuator else None,
            overload=design.actuator.overload if design.actuator else None,
            wiring=Wiring.of(design.wiring),
            described_depth=design.tank.depth if design.tank else 0.0,
            paddles=design.paddle.segments if design.paddle else None,
            lateral_filters=tuple(
                convert.rational_of(section) * convert.rational_of(section.fixed)
                for section in design.lateral_filters or ()
            ),
            mechanics=convert.mechanics_of(design),
            load_limit=(design.actuator.load if design.actuator else None) or np.inf,
            _plant=convert.plant_of(design, water) if water else None,
            _band=design.band,
        )
        return described.at_level(design.tank.level) if design.tank and design.tank.level else described

    def at_level(self, rise: float) -> "Rig":
        """Return the same hardware with more water. A flap's limits stay the same angles."""
        assert self.water
        if not self._plant:
            return replace(self, water=replace(self.water, depth=self.water.depth + rise))
        plant = self._plant.with_level(rise)
        longer = plant.lever_arm / self._plant.lever_arm
        limits = TravelLimits(*(longer * limit for limit in self.actuator.limits))
        return replace(self, _plant=plant, water=plant.water, actuator=replace(self.actuator, limits=limits))

    def with_filter(self, section: Filter) -> "Rig":
        return replace(self, free=convert.rational_of(section), fixed=convert.rational_of(section.fixed))

    def with_filters(self, filters: Sequence[Rational]) -> "Rig":
        """Return the rig with these whole filters, one for each lateral mode from 0 on."""
        return replace(self, free=filters[0], fixed=Rational(), lateral_filters=tuple(filters[1:]))

    def at_rate(self, rate: float | None) -> "Rig":
        return replace(self, actuator=replace(self.actuator, rate=rate))

    def converged(self) -> "Rig":
        """Return the rig with every evanescent mode, whatever the key `modes` says."""
        return replace(self, _plant=self.plant.converged())

    def with_smoothing_in_filter(self, rate: float | None) -> "Rig":
        """Return the same loop, with the smoothing of a slow sensor where a controller at this rate runs it."""
        smoothing = replace(self.actuator, rate=rate).smoothing
        return replace(
            self,
            actuator=replace(self.actuator, smooths=False),
            fixed=self.fixed * smoothing,
            lateral_filters=tuple(whole * smoothing for whole in self.lateral_filters),
        )

    @property
    def has_plant(self) -> bool:
        return self._plant is not None

    @property
    def is_row(self) -> bool:
        """Return whether there are several paddles. A row of one is a flume."""
        return (self.paddles or 1) > 1

    @property
    def has_loop(self) -> bool:
        return bool(self._plant and self.free)

    def require_plant(self) -> Plant:
        if self._plant is None:
            raise InputError(_NO_RIG)
        return self._plant

    def require_filter(self) -> Rational:
        if self.free is None:
            raise InputError("the design has no filter; make one with synth design or synth optimize")
        return self.free * self.fixed

    @property
    def plant(self) -> Plant:
        """Return the water, the paddle and the sensor."""
        return self.require_plant()

    @property
    def filter(self) -> Rational:
        """Return the whole filter, with its fixed factors."""
        return self.require_filter()

    @property
    def filters(self) -> list[Rational]:
        return [self.filter, *self.lateral_filters]

    @property
    def drive_load(self) -> DriveLoad | None:
        """Return the load on one paddle's drive; None without the tank's width."""
        return DriveLoad(self.plant, self.mechanics) if self.mechanics else None

    @property
    def ratings(self) -> Array:
        """Return the drive's limits on each of `RATINGS`; infinite where none is stated."""
        return np.array([*self.actuator.limits, self.load_limit])

    @property
    def has_ratings(self) -> bool:
        """Return whether any limit of the drive is stated."""
        return bool(self.ratings.min() < np.inf)

    @property
    def loop(self) -> Loop:
        return Loop(self.plant, self.actuator, self.filter)

    def lateral_plant(self, number: int) -> Plant:
        """Return the plant of one of a basin's lateral modes. Mode 0 is the flume, whose paddles move together."""
        if not number:
            return self.plant
        from synth.water.basin.lateral import lateral_mode

        assert self.paddles and isinstance(self.plant, Flume)
        return lateral_mode(self.plant, self.paddles, number)

    def in_mode(self, number: int) -> "Rig":
        """Return one lateral mode as a rig of its own. A mode with no filter is a plain wall."""
        alone = replace(self, _plant=self.lateral_plant(number), paddles=None)
        return alone.with_filters(self.filters[number : number + 1] or [Rational(0.0)]) if self.free else alone

    @property
    def loops(self) -> list[Loop]:
        """Return the loop of a flume, or those of a basin's lateral modes that have filters, from mode 0 on."""
        return [Loop(self.lateral_plant(number), self.actuator, whole) for number, whole in enumerate(self.filters)]

    def coarsely_sampled(self, loops: Sequence[Loop]) -> list[Loop]:
        """Return these loops as they will run, if the rate is so low that they need verdicts of their own."""
        is_coarse = self.actuator.samples_coarsely(self.band_edges[1])
        return [loop.as_run for loop in loops if is_coarse]

    @property
    def judged_loops(self) -> list[Loop]:
        """Return all the loops that must be stable for the rig to be called so."""
        return [*self.loops, *self.coarsely_sampled(self.loops)]

    @property
    def band(self) -> Band:
        if self._band is None:
            raise InputError(_NO_RIG)
        return self._band

    @property
    def band_unit(self) -> str:
        return self._band.unit if self._band else "rad/s"

    @cached_property
    def band_edges(self) -> tuple[float, float]:
        """Return the band's ends in rad/s. A prescribed response spans its positive frequencies."""
        if self.target:
            omega = self.target[0]
            return float(omega[omega > 0].min()), float(omega.max())
        low, high = sorted(convert.to_omega([self.band.start, self.band.end], self.band.unit).tolist())
        return low, max(high, low * (1 + 1e-9))  # one frequency is the narrowest of bands

    @property
    def errors(self) -> Errors:
        stated = self.stated_errors
        return Errors(stated.gain or 0.0, stated.delay or 0.0, stated.depth or 0.0)

    @property
    def known_to(self) -> float:
        """Return the highest frequency at which the rig has been measured, in rad/s."""
        return 2 * np.pi * (self.stated_errors.known_to or np.inf)

    @property
    def required_margins(self) -> RequiredMargins:
        """Return the margins that a design must keep. A stated error, zero included, takes the place of the default."""
        stated = self.stated_errors
        gain = DEFAULT_GAIN_MARGIN if stated.gain is None else stated.gain
        delay = DEFAULT_DELAY_MARGIN * 2 * np.pi / self.band_edges[1] if stated.delay is None else stated.delay
        return RequiredMargins(1 - gain if self.goal.full_gain_only else 0.0, 1 + gain, delay, self.errors.depth)

    @property
    def caps(self) -> tuple[Cap, ...]:
        """Return the goal's caps on |R|. That for the seiche comes first, if the tank rings below the band."""
        ranges = [(np.sort(convert.to_omega(ends, self.band_unit)), most) for *ends, most in self.goal.cap or ()]
        caps = [Cap(float(ends[0]), float(ends[1]), most) for ends, most in ranges]
        if self.goal.seiche and self.plant.length:
            seiche = self.deviated(Deviation(depth=-self.errors.depth)).plant.seiche
            caps[:0] = [Cap(seiche, self.band_edges[0], self.goal.seiche)] if seiche < self.band_edges[0] else []
        return tuple(caps)

    @property
    def nominal(self) -> "Rig":
        """Return the rig with no errors stated, for a stage whose result does not depend on them."""
        return replace(self, stated_errors=schema.Errors())

    def deviated(self, deviation: Deviation) -> "Rig":
        """Return one of the rigs that the stated errors allow."""
        plant = self.plant.with_level(deviation.depth) if deviation.depth else self.plant
        actuator = self.actuator.in_error(deviation.gain, deviation.delay)
        return replace(self.nominal, _plant=plant, water=plant.water, actuator=actuator)

    def wanted_response(self, omega: Array | None = None) -> tuple[Array, Array]:
        """Return frequencies, and the perfect filter at each: the rig's ideal, or the prescribed target."""
        if self.target:
            omega, drive = self.target
        else:
            omega = convert.band_points(self.band) if omega is None else omega
            drive = self.plant.at(omega).ideal
        return omega, drive / self.actuator(1j * omega)

    def corner_text(self, at: Corner) -> str:
        coupled = " with the coupling moved likewise" if at.delay and 0 in self.actuator.sensor_response.zeros else ""
        return f"gain × {at.gain:g}, delay {1e3 * at.delay:+g} ms{coupled}, depth {at.depth:+g} {self.units.length}"

    def frequency_text(self, omega: float) -> str:
        """Return a frequency in the band's own unit, with rad/s beside it."""
        if self.band_unit == "rad/s" or not omega:
            return f"{omega:.4g} rad/s"
        return f"{float(convert.from_omega(omega, self.band_unit)):.4g} {self.band_unit} ({omega:.4g} rad/s)"
