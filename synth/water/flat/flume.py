"""Compute the plant of a flat flume with an upright paddle from its series of modes (Milgram 1965, chapter 4)."""

from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from synth.numerics import Array, Function, bisect, near_axis, peaks
from synth.water.bank import OscillatorBank
from synth.water.dispersion import Water
from synth.water.flat.bank import oscillator_bank
from synth.water.flat.local import LocalField
from synth.water.outline import Outline
from synth.water.paddle import Paddle
from synth.water.plant import Hydrodynamics, Plant
from synth.water.sensors import Sensor


@dataclass(frozen=True)
class ModeSeries(Hydrodynamics):
    """These are a flat flume's hydrodynamics, as the parts of its series."""

    k: Array
    wave: Array
    vertical: Array  # the sensor's reading of a unit wave, distance aside
    outgoing: Array  # m(ik)
    incoming: Array  # m(-ik)
    local: Array  # E, but for the standing wave behind the paddle
    behind: Array | float  # that standing wave

    @property
    def radiation(self) -> Array:
        return self.local + self.behind + self.wave * self.outgoing

    @property
    def still_reading(self) -> Array:
        return self.outgoing + self.incoming

    @property
    def still_reflection(self) -> float:
        return 1.0

    @property
    def wave_size(self) -> Array:
        return np.abs(self.wave * self.vertical)

    @property
    def size(self) -> Array:
        return np.abs(self.local) + self.wave_size + np.abs(self.behind)

    @property
    def ideal(self) -> Array:
        return 1 / (self.local + self.behind - self.wave * self.incoming)


@dataclass(frozen=True)
class Flume(Plant):
    """A flume has a flat floor and an upright paddle. `Plant` documents its methods."""

    water: Water
    paddle: Paddle
    sensor: Sensor
    length: float | None = None
    modes: int | None = None  # evanescent modes kept; None keeps them all
    efficiency: float = 1.0  # the water's response over theory's

    @property
    def field(self) -> LocalField:
        return _shared_field(self.water, self.paddle, self.sensor)

    def at(self, omega: Array) -> ModeSeries:
        k = self.water.wavenumber(omega)
        modes = self.water.modes(k)
        wave = self.efficiency * self.paddle.elevation(modes, self.water)
        vertical = self.sensor.vertical(modes, self.water, self.paddle)
        local = self.field.converged(omega) if self.modes is None else self.field.series(omega, self.modes)
        behind: Array | float = 0.0
        if self.sensor.back_length:
            exponent = self.water.round_trip_exponent(k, self.sensor.back_length)
            behind = wave * vertical * (1 + np.exp(exponent)) / -np.expm1(exponent)
        return ModeSeries(
            k=k,
            wave=wave,
            vertical=vertical,
            outgoing=vertical * self.sensor.horizontal(k),
            incoming=vertical * self.sensor.horizontal(-k),
            local=self.efficiency * local + self.sensor.inertia * omega**2 - self.sensor.stiffness,
            behind=behind,
        )

    def radiation_near_axis(self, omega: Array) -> Array:
        """Return G at frequencies with a small imaginary part, as quickly as at real ones."""
        return near_axis(lambda real: self.at(real).radiation, omega)

    def wave_per_motion(self, omega: Array) -> Array:
        modes = self.water.modes(self.water.wavenumber(omega))
        return self.efficiency * np.abs(self.paddle.elevation(modes, self.water))

    def echo(self, at: Hydrodynamics) -> Array:
        exponent = self.round_trip_exponent(at.k)
        return at.coupling * np.exp(exponent) / -np.expm1(exponent)

    def _cavities(self, closed: bool) -> list[float]:
        """Return lengths of the bodies of water that slosh: behind the paddle, and in front of it."""
        return [length for length in (self.sensor.back_length, self.length if closed else None) if length]

    def radiation_bound(self, at: Hydrodynamics, closed: bool = False) -> Array:
        wave = at.wave_size
        bound = np.abs(at.local) + wave * (2 if self.sensor.back_length else 1)
        for length in self._cavities(closed):
            loss = np.minimum(self.water.round_trip_exponent(at.k, length).real, -1e-12)
            bound = bound + 2 * wave * np.exp(loss) / -np.expm1(loss)
        return bound

    def radiation(self, s: Array, closed: bool = False) -> Array:
        """Return G. Far from the axis no wave survives the trip to the far wall, so the integral over k gives it."""
        result = np.full(s.shape, np.nan, complex)
        near = self.series_holds(s)
        far = ~near & (s.real > 0)
        is_on_axis = ((s.real == 0) & (s.imag > 0)).all()  # where real arithmetic serves, and is quicker
        with np.errstate(over="ignore", invalid="ignore"):  # in m(-ik), which G does not use
            at = self.at(s[near].imag if is_on_axis else -1j * s[near])
            result[near] = at.radiation + (np.nan_to_num(self.echo(at)) if closed else 0)
        if far.any():
            mechanical = self.sensor.inertia * s[far] ** 2 + self.sensor.stiffness
            result[far] = self.efficiency * self.field.integral(s[far]) - mechanical
        return result

    def bank(self, top: float, gauges: Array) -> OscillatorBank:
        return oscillator_bank(self.field, self.efficiency, self.round_trip_length, top, gauges)

    def scales(self, closed: bool) -> list[float]:
        lengths = [*filter(None, self.sensor.distances), *self._cavities(closed), self.round_trip_length]
        return [self.water.natural_frequency, *map(self.water.sloshing_frequency, lengths)]

    def turns(self, omega: Array, k: Array, closed: bool) -> Array:
        span = np.full(len(k) - 1, self.sensor_distance)
        for length in self._cavities(closed):
            span += 2 * length * (self.water.round_trip_exponent(k[:-1], length).real > np.log(1e-6))
        return span * np.diff(k)

    def wave_phase(self, omega: Array, echoes: int = 1) -> Array:
        return self.water.wavenumber(omega) * (self.sensor_distance + 2 * echoes * (self.sensor.back_length or 0))

    def resonators(self, closed: bool) -> list[Function]:
        def detuning(length: float, omega: Array) -> Array:
            return np.expm1(self.water.round_trip_exponent(self.water.wavenumber(omega), length))

        return [partial(detuning, length) for length in self._cavities(closed)]

    @property
    def resonances(self) -> tuple[complex, ...]:
        if not self.sensor.back_length:
            return ()
        water = self.water
        k = np.arange(1, 5) * np.pi / self.sensor.back_length
        return tuple(-water.decay_rate(k) * water.group_speed(k) + 1j * water.frequency(k))

    @property
    def grows_logarithmically(self) -> bool:
        return bool(0 in self.sensor.distances and not self.high_frequency_power and self.paddle.at_waterline)

    @property
    def seiche(self) -> float:
        return self.water.sloshing_frequency(self.round_trip_length)

    @property
    def profile(self) -> Outline:
        return Outline(((0.0, self.water.depth),), self.paddle)

    @property
    def level_range(self) -> float:
        return min(self.paddle.points[-1][0], getattr(self.sensor, "depth", np.inf), self.water.depth / 2)

    def converged(self) -> "Flume":
        return replace(self, modes=None)

    def with_level(self, rise: float) -> "Flume":
        water = replace(self.water, depth=self.water.depth + rise)
        return replace(self, water=water, paddle=self.paddle.with_level(rise), sensor=self.sensor.with_level(rise))

    def _wavenumbers_between(self, low: float, high: float) -> Array:
        first, last = self.water.wavenumber(np.array([low, high]))
        # The first node comes within a few turns of the nearest sensor, so a cap loses none that matters.
        last = min(last, first + 2000 / max(max(self.sensor.distances), 1e-300))
        return np.linspace(first, last, int(200 + 8 * (last - first) * max(self.sensor.distances)))

    def first_node(self, low: float, high: float) -> float | None:
        # No gauge has a node before the furthest is a quarter of a wavelength out.
        if self.water.wavenumber(np.array([high]))[0] * max(self.sensor.distances) < 0.99 * np.pi / 2:
            return None

        def blindness(k: Array) -> Array:
            return -np.abs(self.sensor.horizontal(k).real)

        # Two gauges can touch zero without a change of sign.
        grid = self._wavenumbers_between(low, high)
        where, height = peaks(blindness, grid, blindness(grid), most=len(grid))
        nodes = where[height > -5e-4]
        return float(self.water.frequency(nodes.min())) if len(nodes) else None

    def first_without_wave(self, low: float, high: float) -> float | None:
        if not min(f for _, f in self.paddle.points) < 0 < max(f for _, f in self.paddle.points):
            return None

        def projection(k: Array) -> Array:
            return self.paddle.projection(self.water.modes(k), self.water.depth)

        grid = self.water.wavenumber(np.geomspace(low, high, 100))
        sign = np.sign(projection(grid))
        index = np.flatnonzero((sign[:-1] != sign[1:]) | (sign[:-1] == 0))[:1]
        zeros = bisect(projection, grid[index], grid[index + 1])
        return float(self.water.frequency(zeros[0])) if len(zeros) else None


# The quadrature is laid out once for a rig, whichever stage or copy of the flume asks for it.
_shared_field = lru_cache(maxsize=8)(LocalField)
