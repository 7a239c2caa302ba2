"""Give one lateral mode of a basin as a plant, so that it is judged and designed for as a flume is.

Its reading and its θ are the amplitudes of the mode's pattern across the row. Friction enters as a small imaginary part
of k, since nothing else bounds the response at a cut-off.
"""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from synth.numerics import Array, Function, complex_exp, near_axis
from synth.water.bank import OscillatorBank
from synth.water.basin import sharp
from synth.water.basin.bank import lateral_bank
from synth.water.basin.bound import max_reading
from synth.water.basin.far import FarChannels, far_channels
from synth.water.basin.local import LateralField, at_distances
from synth.water.basin.row import RowMode, along_basin
from synth.water.dispersion import Water
from synth.water.flat.flume import Flume, ModeSeries
from synth.water.plant import Hydrodynamics, RoundTrip

_EDGES_FELT = 12.0  # e-folds of friction over half a paddle, past which a sensor feels no step between paddles
_MAX_PERIODS = 1e4  # of a wave along one paddle, up to which channels are listed
_ELEMENTS = 12_000  # in a work array, so that it stays in the processor's cache
_REMEMBERED = range(400, 100_000)  # frequencies in a grid; the few that refine a peak would push the costly grids out
_ECHO_FELT = -20.0  # ln of what is left after a round trip


@dataclass(frozen=True)
class LateralSeries(ModeSeries):
    """These are a lateral mode's hydrodynamics. `wave` is the wanted channel's, and `behind` is the others' reading."""

    lossy_k: Array
    straight: Array  # what the sensor would read on the paddles, of the wave of a flume
    spurious_size: Array  # the sum of the magnitudes in `behind`

    @property
    def size(self) -> Array:
        return np.abs(self.local) + self.wave_size + self.spurious_size


class _Channels(NamedTuple):
    """These are the channels at some of a grid's frequencies. Each array but `rows` is (channels, frequencies)."""

    rows: Array
    along: Array
    weight: Array  # of each one's wave, over the flume's
    far: FarChannels | None  # the rest, if they count


class _FlumeTerms(NamedTuple):
    """These terms are the same in every lateral mode."""

    k: Array
    lossy_k: Array
    wave: Array
    vertical: Array


@dataclass(frozen=True)
class LateralMode(Flume):
    """This is a flume's water, paddle and sensor, in one lateral mode of a row. `Plant` documents its methods."""

    mode: RowMode = dataclasses.field(kw_only=True)

    @property
    def field(self) -> LateralField:
        return _shared_field(self.water, self.paddle, self.sensor, self.mode)

    @property
    def lateral_number(self) -> int:
        return self.mode.number

    def _channels(self, k: Array, travelling_only: bool = False) -> Iterator[_Channels]:
        """Yield the channels for this lossy k, or only those whose waves could reach the far wall, in groups."""
        pitch = self.mode.pitch
        periods = np.clip(np.nan_to_num(np.abs(k)) * pitch / (2 * np.pi), 0.1, _MAX_PERIODS)
        counts = -k.imag * pitch / 2 < _EDGES_FELT
        if travelling_only:  # no channel outlasts the flume's own wave
            counts &= 2 * k.imag * (self.round_trip_length - self.sensor_distance) > _ECHO_FELT
        groups = np.where(counts, np.ceil(2 * np.log2(1 + periods)), 0).astype(int)
        for group in np.flatnonzero(np.bincount(groups)).tolist():
            index = np.flatnonzero(groups == group)
            top = 2 * np.pi * (2 ** (group / 2) - 1) / pitch
            across, weights = self.mode.channels(top)
            far = None
            if not group:  # the sensor feels its own paddle alone, as in a flume, or no echo
                kept, weights = 1, np.ones(1)
            elif travelling_only:
                reach = np.hypot(np.abs(k[index]).max(), _ECHO_FELT / (2 * self.round_trip_length))
                kept = max(int(np.searchsorted(across, reach)), 1)
            else:
                series = far_channels(self.mode, top, self.sensor.distances)
                kept = min(series.first, len(across))
                far = series if kept < len(across) else None
            size = max(_ELEMENTS // kept, 1)
            for start in range(0, len(index), size):
                rows = index[start : start + size]
                along = along_basin(k[rows], across[:kept, None])
                yield _Channels(rows, along, weights[:kept, None] * k[rows] / along, far)

    def at(self, omega: Array) -> LateralSeries:
        return _remembered(self, omega.tobytes(), omega.dtype) if len(omega) in _REMEMBERED else self._at(omega)

    def radiation_near_axis(self, omega: Array) -> Array:
        return self._at(omega, near_axis(self.field.converged, omega)).radiation

    def _at(self, omega: Array, local: Array | None = None) -> LateralSeries:
        flume = Flume(self.water, self.paddle, self.sensor, efficiency=self.efficiency)
        k, lossy, flume_wave, vertical = _flume_terms(flume, omega.tobytes(), omega.dtype)
        along, weight, spurious = np.zeros((3, len(k)), complex)
        size = np.zeros(len(k))
        for channels in self._channels(lossy):
            read = (channels.weight * at_distances(channels.along, self.sensor.distances))[1:]
            along[channels.rows] = channels.along[0]
            weight[channels.rows] = channels.weight[0]
            spurious[channels.rows] = read.sum(axis=0)
            size[channels.rows] = np.abs(read).sum(axis=0)
            if channels.far:
                far_reading, far_size = channels.far.reading(lossy[channels.rows])
                spurious[channels.rows] += far_reading
                size[channels.rows] += far_size
        # A wave that dies before it reaches the sensor has no reflection to speak of, but must not overflow.
        arriving = along.real + 1j * np.maximum(along.imag, _ECHO_FELT / max(self.sensor_distance, 1e-9))
        return LateralSeries(
            k=k,
            wave=flume_wave * weight,
            vertical=vertical,
            outgoing=vertical * at_distances(along, self.sensor.distances),
            incoming=vertical * at_distances(-arriving, self.sensor.distances),
            local=self.efficiency * (self.field.converged(omega) if local is None else local),
            behind=flume_wave * vertical * spurious,
            lossy_k=lossy,
            straight=flume_wave * vertical,
            spurious_size=np.abs(flume_wave * vertical) * size,
        )

    def wave_per_motion(self, omega: Array) -> Array:
        return np.abs(self.at(omega).wave)

    def _returned(self, channels: _Channels) -> tuple[Array, Array]:
        """Return each channel's T, and the reading of its first echo, over the flume's wave."""
        exponent = -2j * channels.along * self.round_trip_length
        paths = [sign * distance for distance in self.sensor.distances for sign in (-1, 1) if distance]
        returned = complex_exp(exponent)
        on_paddle = 2 * self.sensor.distances.count(0) * returned
        read = sum((complex_exp(exponent + 1j * channels.along * path) for path in paths), on_paddle)
        return returned, channels.weight * read * (1 / len(self.sensor.distances))

    def echo(self, at: Hydrodynamics) -> Array:
        assert isinstance(at, LateralSeries)
        total = np.zeros(len(at.k), complex)
        for channels in self._channels(at.lossy_k, travelling_only=True):
            returned, first = self._returned(channels)
            total[channels.rows] = (first / (1 - returned)).sum(axis=0)
        return at.straight * total

    def round_trip(self, at: Hydrodynamics) -> RoundTrip:
        """Return the one channel that could echo as all of them together can.

        Whatever its phase, a channel's echo lies in a disc, so their sum lies in the sum of the discs. A channel that
        is under a quarter of a wave long in the tank has a known phase, and counts as it is.
        """
        assert isinstance(at, LateralSeries)
        centre, main = np.zeros((2, len(at.k)), complex)
        radius = np.zeros(len(at.k))
        for channels in self._channels(at.lossy_k, travelling_only=True):
            returned, first = self._returned(channels)
            rings = channels.along.real * self.round_trip_length >= np.pi / 2
            of_echoes = 1 / (1 - returned.real**2 - returned.imag**2)
            centres = first * np.where(rings, returned.conj() * of_echoes, 1 / (1 - returned))
            centre[channels.rows] = centres.sum(axis=0)
            radius[channels.rows] = (rings * np.abs(first) * of_echoes).sum(axis=0)
            main[channels.rows] = np.exp(1j * (np.angle(first[0]) - np.angle(returned[0])))
        left = self.round_trip_attenuation(at.k)
        coupling = at.straight * main * radius * (1 - left**2) / np.maximum(left, 1e-100)
        return RoundTrip(at.radiation + at.straight * centre - coupling * left**2 / (1 - left**2), coupling, left)

    def round_trip_exponent(self, k: Array) -> Array:
        return -2j * along_basin(_lossy(self.water, k), np.array(self.mode.wavenumber)) * self.round_trip_length

    def round_trip_attenuation(self, k: Array) -> Array:
        """Return |T| of the wanted wave, or 0 below the frequency from which it can ring."""
        exponent = self.round_trip_exponent(k)
        return np.exp(exponent.real) * (-exponent.imag >= np.pi)

    def radiation_bound(self, at: Hydrodynamics, closed: bool = False) -> Array:
        assert isinstance(at, LateralSeries)
        length = self.round_trip_length if closed else None
        most = max_reading(self.water, self.mode, np.abs(at.k), self.sensor_distance, length)
        return np.abs(at.local) + np.abs(at.straight) * most

    def radiation(self, s: Array, closed: bool = False) -> Array:
        """Return G near the frequency axis, and NaN elsewhere. Only the search for a root looks further."""
        result = np.full(s.shape, np.nan, complex)
        near = self.series_holds(s)
        with np.errstate(over="ignore", invalid="ignore"):
            at = self.at(-1j * s[near] if s.real.any() else s.imag[near])
            result[near] = at.radiation + (self.echo(at) if closed else 0)
        return result

    def bank(self, top: float, gauges: Array) -> OscillatorBank:
        return lateral_bank(self.field, self.efficiency, self.round_trip_length, top, gauges).bank

    def scales(self, closed: bool) -> list[float]:
        return [
            *super().scales(closed),
            self.seiche,
            float(self.water.frequency(np.array(2 * np.pi / self.mode.pitch))),
        ]

    def turns(self, omega: Array, k: Array, closed: bool) -> Array:
        # Where a channel's phase turns more than FASTEST_TURN times the flume's, `sharp_frequencies` follows it.
        felt = self.water.decay_rate(k[:-1]) * self.mode.pitch / 2 < _EDGES_FELT
        left = self.round_trip_length * self.water.decay_rate(k[:-1]) < sharp.LONGEST_TRIP
        span = self.sensor_distance + felt * self.mode.pitch + closed * left * 2 * self.round_trip_length
        return sharp.FASTEST_TURN * span * np.diff(k)

    def wave_phase(self, omega: Array, echoes: int = 1) -> Array:
        return self.water.wavenumber(omega) * (self.sensor_distance + self.mode.pitch / 2)

    def resonators(self, closed: bool) -> list[Function]:
        return []

    @cached_property
    def _last_felt(self) -> float:
        """Return the wavenumber from which friction hides the steps between paddles."""
        trials = np.geomspace(2 * np.pi, 1e6, 200) / self.mode.pitch
        return float(trials[np.argmax(self.water.decay_rate(trials) * self.mode.pitch / 2 > _EDGES_FELT)])

    def sharp_frequencies(self, top: float, closed: bool = False, fineness: float | None = None) -> Array:
        k = min(float(self.water.wavenumber(np.array([top]))[0]), self._last_felt)
        if fineness:
            return self.water.frequency(sharp.outline_of_cut_offs(self.water, self.mode, k, fineness))
        length = self.round_trip_length if closed else 0.0
        return self.water.frequency(sharp.resolving(self.water, self.mode, k, length, self.sensor_distance))

    @cached_property
    def seiche(self) -> float:
        """Return the cut-off, at which the water sloshes across the basin."""
        return float(self.water.frequency(np.array(self.mode.wavenumber)))

    @property
    def ringing_from(self) -> float:
        along = 0.505 * np.pi / self.round_trip_length  # a hair past the quarter of a wave, to be sure of its side
        return float(self.water.frequency(np.hypot(self.mode.wavenumber, np.array(along))))

    def converged(self) -> "LateralMode":
        return self

    def first_node(self, low: float, high: float) -> float | None:
        """Return the first node, or spurious cut-off, at whose spike the loop holds the paddles still."""
        # A node lies where the wave is as long along the basin as the flume's is at its own.
        along = np.abs(along_basin(self.water.wavenumber(np.array([low, high])), np.array(self.mode.wavenumber)))
        node = Flume(self.water, self.paddle, self.sensor).first_node(*self.water.frequency(along).tolist())
        nodes = np.hypot(self.water.wavenumber(np.array([node] if node else [])), self.mode.wavenumber)
        blind = self.water.frequency(np.append(nodes, self.mode.channels()[0][1:]))
        return min(blind[(blind >= low) & (blind <= high)].tolist(), default=None)


def lateral_mode(flume: Flume, paddles: int, number: int) -> Flume:
    """Return a mode of this flume's basin, from 1 on. Mode 0 is the flume itself."""
    assert flume.water.width
    mode = RowMode(flume.water.width, paddles, number)
    return LateralMode(flume.water, flume.paddle, flume.sensor, flume.length, efficiency=flume.efficiency, mode=mode)


def _lossy(water: Water, k: Array) -> Array:
    return k - 1j * water.decay_rate(np.abs(k))


@lru_cache(maxsize=1)
def _flume_terms(flume: Flume, omega: bytes, kind: np.dtype[Any]) -> _FlumeTerms:
    """Return the terms at these frequencies. The verdict on a row asks each of its modes in turn for the same ones."""
    water = flume.water
    k = water.wavenumber(np.frombuffer(omega, kind))
    modes = water.modes(k)
    wave = flume.efficiency * flume.paddle.elevation(modes, water)
    return _FlumeTerms(k, _lossy(water, k), wave, flume.sensor.vertical(modes, water, flume.paddle))


@lru_cache(maxsize=8)
def _remembered(plant: LateralMode, omega: bytes, kind: np.dtype[Any]) -> LateralSeries:
    """Return the responses. An audit asks for the same grid once for each limit."""
    return plant._at(np.frombuffer(omega, kind))


_shared_field = lru_cache(maxsize=256)(LateralField)
