"""Lay out a trial in a closed flume, and read the reflection off its records."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from synth.analysis.separation import GaugeSpectra, separate, tone
from synth.errors import InputError
from synth.loop.loop import Loop, gain_bandwidth
from synth.numerics import Array
from synth.tank import signals
from synth.tank.blocks import block_length
from synth.tank.excitation import Excitation
from synth.water.bank import MAX_MODES, OscillatorBank, viscous_wavenumber

_RINGING_MODES = 2000  # kept for the short waves that the loop can excite, beyond those of the input
_GAUGE_SPACING = np.array([0, 0.1, 0.23, 0.41])  # in wavelengths; uneven, so that the pairs are not singular together
_DRIVEN_SHARE = 0.75  # of the run; the rest shows the tank calm
_REGULAR_WAVES = 70  # after four round trips: enough for the start-up to die away
_SEA_WAVES = 250  # enough for each part of the spectrum to be averaged
MAX_TICKS = 20_000_000


class FarMotion(NamedTuple):
    """Hold what the far wavemaker does."""

    theta: Array  # (lateral modes, ticks)
    steady: tuple[float, float] = (0.0, 0.0)  # while it runs in full
    stops: float = 0.0


def stopping_time(time: Array, motion: Array) -> float:
    """Return the time from which a motion stays within 2% of its last place."""
    moving = np.flatnonzero(np.abs(motion - motion[-1]) > 0.02 * np.ptp(motion))
    return float(time[moving[-1]]) if len(moving) else 0.0


def continuous_rate(loop: Loop, top: float) -> float:
    """Return a round rate at which sampling does not show, for a design that names none."""
    # In Hz this is about 160 samples to the shortest wave, and 25 to the shortest at which the loop has gain.
    needed = max(25 * top, 4 * min(gain_bandwidth(loop, 0.3), 100 * top))
    if loop.actuator.sensor_rate:  # a slow sensor's hold is then within 2% of a continuous one
        needed = max(needed, 50 * min(loop.actuator.sensor_rate, 10 * top))
    return float(next(size for size in np.outer(10.0 ** np.arange(-3, 9), [1, 2, 5]).ravel() if size >= needed))


@dataclass(frozen=True)
class TankLayout:
    """A layout gives a flume its length, its gauges and its far wavemaker, and reads the reflection there."""

    loop: Loop
    length: float
    omega: float  # of the main wave
    k: float
    # A user's own gauges are only recorded, so no figure depends on them. Each is a distance from the absorber, or
    # in a basin an x and a y.
    placed: tuple[Any, ...] = field(default=(), kw_only=True)

    @classmethod
    def around(cls, loop: Loop, omega: float) -> "TankLayout":
        """Return a layout for this main wave. With no stated length, the gauges stand clear of the evanescent modes."""
        plant = loop.plant
        k = float(plant.water.wavenumber(np.array([omega]))[0])
        needed = max(12 * plant.water.depth, 6 * np.pi / k, 4 * plant.sensor_distance, 4 * plant.shaped_length)
        length = plant.length or float(f"{1.05 * needed:.2g}")
        return cls(replace(loop, plant=plant.with_length(length).converged()), length, omega, k)

    @property
    def gauges(self) -> Array:
        """Return distances from the absorber, in the order in which the incident wave meets them."""
        offsets = _GAUGE_SPACING * min(2 * np.pi / self.k, self.length)
        places = self.length / 2 + offsets - offsets[-1] / 2
        if (flat := self.length - (plant := self.loop.plant).shaped_length - plant.water.depth) < places[
            -1
        ] and plant.shaped_length:
            places *= flat / places[-1]  # they must stand over the flat floor
        return self.length - np.round(places, 3 - int(np.floor(np.log10(offsets[-1]))))

    @property
    def all_gauges(self) -> Array:
        """Return the layout's own gauges, and then the user's."""
        return np.append(self.gauges, self.placed)

    @property
    def transit(self) -> float:
        """Return the seconds that the main wave's energy takes to cross the tank."""
        return self.length / float(self.loop.plant.water.group_speed(np.array(self.k)))

    def bank(self, top: float, rate: float) -> OscillatorBank:
        """Return the tank's oscillators, for waves up to `top` and any shorter ones that the loop excites."""
        water = self.loop.plant.water
        waves, nyquist, significant = water.wavenumber(
            np.array([3 * top, np.pi * rate, max(1.5 * gain_bandwidth(self.loop, 0.8), top)])
        )
        ringing = min(max(viscous_wavenumber(water, self.length), significant), _RINGING_MODES * np.pi / self.length)
        return self.loop.plant.bank(max(waves, min(ringing, nyquist)), self.all_gauges)

    def banks(self, top: float, rate: float) -> list[OscillatorBank]:
        """Return a bank for each lateral mode that the waves can excite."""
        modes = self.length / np.pi * self.loop.plant.water.wavenumber(np.array([top]))[0]
        if modes > MAX_MODES / 2:
            raise InputError(
                f"a tank {self.length:g} long holds {modes:.0f} modes up to these waves; "
                f"the limit is {MAX_MODES // 2}, so give a shorter tank.length"
            )
        return [self.bank(top, rate)]

    def clock(self, top: float, rate: float, duration: float, stride: int | None) -> tuple[Array, int]:
        """Return the time of each tick, and the ticks between recorded samples."""
        if duration * rate > MAX_TICKS:
            raise InputError(
                f"{duration:.4g} s at {rate:g} Hz is over the limit of {MAX_TICKS} ticks; shorten --duration"
            )
        if self.loop.actuator.sensor_hold:  # a coarser record would misplace the steps of the reading
            stride = stride or 1
        stride = stride or int(np.clip(rate * 2 * np.pi / (30 * top), 1, 128))
        block = block_length(stride)
        return np.arange(block * -(-int(duration * rate + 1) // block)) / rate, stride

    def timing(self, waves: Excitation, duration: float | None) -> tuple[float, float]:
        """Return when the wavemaker stops, and when the run ends."""
        period = 2 * np.pi / waves.omega
        if waves.kind in ("pulse", "recorded"):
            stop = waves.record[0][-1] if waves.record else 12 * np.pi / waves.band[0]
            return stop, duration or stop + 8 * self.transit + 10 * period
        usual = 8 * self.transit + (_REGULAR_WAVES if waves.kind == "regular" else _SEA_WAVES) * period
        return _DRIVEN_SHARE * (duration or usual), duration or usual

    def far_motion(self, waves: Excitation, time: Array, stop: float) -> FarMotion:
        plant = self.loop.plant
        ramp = 0.0 if waves.record else min(16 * np.pi / waves.omega, stop / 4)
        if waves.record:
            theta = np.interp(time, waves.record[0], waves.record[1] - waves.record[1][0]) / plant.lever_arm
        elif waves.kind == "regular":
            theta = signals.regular(plant, time, waves.omega, waves.amplitude)
        elif waves.sea:
            theta = signals.irregular(plant, time, waves.sea, waves.amplitude, waves.seed)
        else:
            theta = signals.pulse(plant, time, *waves.band, waves.amplitude, stop / 2)
        if ramp:
            theta = theta * signals.faded(time, stop, ramp)
        return FarMotion(theta[None], (ramp, stop - ramp), stopping_time(time, theta))

    def reflections(
        self, waves: Excitation, time: Array, gauges: Array, steady: tuple[float, float]
    ) -> tuple[float | None, float | None]:
        """Return the reflection in the band, and that of all waves in mid-tank, from a run's record of the gauges."""
        if waves.kind == "regular":
            return self.regular_reflection(time, gauges[0], *steady), None
        in_band = self.band_reflection(time, gauges[0], *waves.band)
        return in_band, self.band_reflection(time, gauges[0], 0, 1.5 * waves.top, at_face=False)

    def duration_warnings(self, waves: Excitation, stops: float, duration: float, is_measured: bool) -> list[str]:
        """Return a warning if a run was too short for its reflection to be trusted."""
        if not is_measured:
            enough = 4 * self.transit + 100 / self.omega
            return [f"the run is too short to measure reflection; give a --duration over {enough:.0f}"]
        if waves.kind == "regular" and stops < 35 * 2 * np.pi / waves.omega:
            return [
                "with under 35 waves the start-up still shows, so the reflection may be off by 0.01; "
                "lengthen --duration"
            ]
        return []

    def regular_reflection(self, time: Array, gauges: Array, steady_from: float, steady_to: float) -> float | None:
        """Return the reflection at the absorber's face, from `gauges` of (gauges, samples).

        The two waves are read at the times when the same crests pass the gauges.
        """
        start = steady_from + self.transit
        end = min(steady_to + 0.8 * self.transit, time[-1] - self.transit / 2)
        if (end - start) * self.omega < 6 * np.pi:
            return None
        width = 0.7 * (end - start)
        starts = np.linspace(start, end - width, 9)
        k = np.full(len(starts), self.k - 1j * self.loop.plant.water.decay_rate(np.array(self.k)))

        def waves(shift: float) -> tuple[Array, Array]:
            tones = [tone(gauges, time, self.omega, first + shift, first + shift + width) for first in starts]
            return separate(np.stack(tones, axis=1), k, -self.gauges)

        # A tank that reflects much never settles, and the absorber remembers: what leaves also depends on how
        # the incident amplitude is changing. Its first two differences are fitted along with it.
        before, incident, after = (waves(shift - self.transit / 2)[0] for shift in 0.1 * width * np.array([-1, 0, 1]))
        terms = np.stack([incident, after - before, after - 2 * incident + before], axis=1)
        if not np.isfinite(terms).all():  # the wave dies out before it gets there
            return None
        restraint = 1e-3 * np.linalg.norm(incident) * np.eye(3)[1:]
        fitted = np.linalg.lstsq(
            np.vstack([terms, restraint]), np.append(waves(self.transit / 2)[1], [0, 0]), rcond=None
        )[0]
        return float(abs(fitted[0]))

    def band_reflection(
        self, time: Array, gauges: Array, low: float, high: float, at_face: bool = True
    ) -> float | None:
        """Return the root of reflected over incident energy, at the absorber or the gauges.

        The record starts from rest.
        """
        padded = np.pad(gauges, [(0, 0), (gauges.shape[1] // 5, 0)])
        waves = GaugeSpectra.of(padded, time[1], 1.1 * high).waves(
            self.loop.plant.water, -self.gauges, low, high, viscous=at_face
        )
        return waves.reflection() if waves.incident[~waves.masked].sum() > 0 else None
