"""A flume with its paddle and sensor: everything that the filter has to work against."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from synth.numerics import Array, bisect, peaks
from synth.water.local import LocalField
from synth.water.paddle import Paddle
from synth.water.sensors import Sensor
from synth.water.waves import Water

NEAR_AXIS = 0.2  # |Re s| / Im s within which the mode series keeps clear of its branch points
SHORT_TANK_DEPTHS = 10


@dataclass(frozen=True)
class Hydrodynamics:
    """The flume's part of the loop at a set of frequencies."""

    k: Array
    wave: Array  # c₀: the radiated wave per unit θ
    vertical: Array  # the sensor's reading of a unit wave, distance aside
    outgoing: Array  # m(ik)
    incoming: Array  # m(-ik)
    local: Array  # E, but for the standing wave behind the paddle
    behind: Array | float  # that standing wave

    @property
    def radiation(self) -> Array:
        """G: what the paddle's own motion does to the sensor."""
        return self.local + self.behind + self.wave * self.outgoing

    @property
    def coupling(self) -> Array:
        """R = 1 + coupling·Q."""
        return (self.outgoing + self.incoming) * self.wave

    @property
    def ideal(self) -> Array:
        """The H·A that leaves no reflection."""
        return 1 / (self.local + self.behind - self.wave * self.incoming)


@dataclass(frozen=True)
class Flume:
    water: Water
    paddle: Paddle
    sensor: Sensor
    length: float | None = None
    modes: int | None = None  # local modes kept; None keeps them all

    @property
    def field(self) -> LocalField:
        return _shared_field(self.water, self.paddle, self.sensor)

    def at(self, omega: Array) -> Hydrodynamics:
        """At real frequencies, or at complex ones ω = -is for which `series_holds`."""
        k = self.water.wavenumber(omega)
        modes = self.water.modes(k)
        wave = self.paddle.elevation(modes, self.water)
        vertical = self.sensor.vertical(modes, self.water, self.paddle)
        local = self.field.converged(omega) if self.modes is None else self.field.series(omega, self.modes)
        behind: Array | float = 0.0
        if self.sensor.back_length:
            exponent = self.water.round_trip_exponent(k, self.sensor.back_length)
            behind = wave * vertical * (1 + np.exp(exponent)) / -np.expm1(exponent)
        return Hydrodynamics(
            k=k,
            wave=wave,
            vertical=vertical,
            outgoing=vertical * self.sensor.horizontal(k),
            incoming=vertical * self.sensor.horizontal(-k),
            local=local + self.sensor.inertia * omega**2 - self.sensor.stiffness,
            behind=behind,
        )

    def wave_per_motion(self, omega: Array) -> Array:
        """|c₀| alone, without the cost of the local modes."""
        return np.abs(self.paddle.elevation(self.water.modes(self.water.wavenumber(omega)), self.water))

    def echo(self, at: Hydrodynamics) -> Array:
        """What the far wall adds to G in a closed tank."""
        exponent = self.water.round_trip_exponent(at.k, self.round_trip_length)
        return at.coupling * np.exp(exponent) / -np.expm1(exponent)

    def cavities(self, closed: bool) -> list[float]:
        """Lengths of the bodies of water that slosh: behind the paddle, and in front of it."""
        return [length for length in (self.sensor.back_length, self.length if closed else None) if length]

    def radiation_bound(self, at: Hydrodynamics, closed: bool = False) -> Array:
        """The most that |G| can be, whatever the phases of the waves. It varies slowly with frequency."""
        wave = np.abs(at.wave * at.vertical)
        bound = np.abs(at.local) + wave * (2 if self.sensor.back_length else 1)
        for length in self.cavities(closed):
            loss = np.minimum(self.water.round_trip_exponent(at.k, length).real, -1e-12)
            bound = bound + 2 * wave * np.exp(loss) / -np.expm1(loss)
        return bound

    def series_holds(self, s: Array) -> Array:
        return (np.abs(s.real) <= NEAR_AXIS * s.imag) | (np.abs(s) < 0.8 * self.water.natural_frequency)

    def radiation(self, s: Array, closed: bool = False) -> Array:
        """G anywhere in the first quadrant. Far from the axis no wave survives the trip to the far wall."""
        result = np.full(s.shape, np.nan, complex)
        near = self.series_holds(s)
        far = ~near & (s.real > 0)
        with np.errstate(over="ignore", invalid="ignore"):  # in m(-ik), which G does not use
            at = self.at(-1j * s[near])
            result[near] = at.radiation + (np.nan_to_num(self.echo(at)) if closed else 0)
        if far.any():
            mechanical = self.sensor.inertia * s[far] ** 2 + self.sensor.stiffness
            result[far] = self.field.integral(s[far]) - mechanical
        return result

    @property
    def growth(self) -> int:
        """The power of ω that |G| follows at high frequency, a logarithm aside."""
        return 2 if self.sensor.feels_pressure else 0

    @property
    def round_trip_length(self) -> float:
        return self.length or SHORT_TANK_DEPTHS * self.water.depth

    def survival(self, k: Array) -> Array:
        """|T|: the share of a wave's amplitude left after a trip to the far wall and back."""
        water = self.water if self.length else replace(self.water, width=None, film=False)
        return np.exp(-2 * self.round_trip_length * water.decay_rate(k))

    def with_level(self, rise: float) -> "Flume":
        water = replace(self.water, depth=self.water.depth + rise)
        return replace(self, water=water, paddle=self.paddle.with_level(rise), sensor=self.sensor.with_level(rise))

    def _wavenumbers_between(self, low: float, high: float) -> Array:
        first, last = self.water.wavenumber(np.array([low, high]))
        # The first node comes within a few turns of the nearest sensor, so a cap loses none that matters.
        last = min(last, first + 2000 / max(max(self.sensor.distances), 1e-300))
        return np.linspace(first, last, int(200 + 8 * (last - first) * max(self.sensor.distances)))

    def first_node(self, low: float, high: float) -> float | None:
        """The lowest frequency in a band at which the sensor sees nothing of a standing wave."""
        if self.water.wavenumber(np.array([high]))[0] * max(self.sensor.distances) < 0.99 * np.pi / 2:
            return None

        def blindness(k: Array) -> Array:
            return -np.abs(self.sensor.horizontal(k).real)

        # Two gauges can touch zero without a change of sign.
        grid = self._wavenumbers_between(low, high)
        where, height = peaks(blindness, grid, blindness(grid), most=len(grid))
        nodes = where[height > -5e-4]
        return float(self.water.frequency(nodes.min())) if len(nodes) else None

    def first_waveless(self, low: float, high: float) -> float | None:
        """The lowest frequency in a band at which the paddle's parts cancel, and it makes no wave."""
        if not min(f for _, f in self.paddle.points) < 0 < max(f for _, f in self.paddle.points):
            return None

        def projection(k: Array) -> Array:
            return self.paddle.projection(self.water.modes(k), self.water.depth)

        grid = self.water.wavenumber(np.geomspace(low, high, 100))
        sign = np.sign(projection(grid))
        index = np.flatnonzero((sign[:-1] != sign[1:]) | (sign[:-1] == 0))[:1]
        found = bisect(projection, grid[index], grid[index + 1])
        return float(self.water.frequency(found[0])) if len(found) else None

    def first_back_resonance(self, low: float, high: float) -> float | None:
        """The lowest frequency in a band at which the water behind the paddle sloshes: kl = nπ."""
        if not self.sensor.back_length:
            return None
        spacing = np.pi / self.sensor.back_length
        omega = self.water.frequency(spacing * np.ceil(self.water.wavenumber(np.array([low])) / spacing))[0]
        return float(omega) if omega <= high else None


# The quadrature is laid out once for a rig, whichever stage or copy of the flume asks for it.
_shared_field = lru_cache(maxsize=8)(LocalField)
