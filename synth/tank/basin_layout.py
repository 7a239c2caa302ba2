"""Lay out a trial in a closed basin, with oblique or short-crested waves from its far wall."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from synth.analysis.separation import separate
from synth.assess.lateral_modes import lateral_wavenumbers
from synth.errors import InputError
from synth.model.rig import Rig
from synth.numerics import Array, smooth_step
from synth.tank import directional, signals
from synth.tank.directional import Directions
from synth.tank.excitation import Excitation
from synth.tank.layout import FarMotion, TankLayout
from synth.water.bank import OscillatorBank
from synth.water.basin.bank import LateralBank, lateral_bank
from synth.water.basin.local import LateralField
from synth.water.basin.row import RowMode, along_basin
from synth.water.flat.flume import Flume

MAX_PADDLE_TICKS = 50_000_000  # about half an hour of work
_GAUGES = 0.25 + 0.25 * np.array([0, 0.1, 0.23, 0.41, 0.67, 1])  # of the length; uneven, so never singular together
_WAVES = 25  # that are sent, at the least
_TAIL = 1.9  # crossings of the basin, for the last waves to reach the paddles and their echo the gauges
_CALMING = 1.0  # crossings more, in a run of the default length, for the slowest waves to be absorbed
_RAMP = 4  # periods
_SAMPLES_A_WAVE = 12  # in the records, of the shortest wave that is sent
MAX_OSCILLATORS = 400_000


def _tick_count(ticks: float) -> int:
    """Return the points of a clock that starts at 0 and passes so many ticks."""
    return int(ticks) + 2


def basin_banks(rig: Rig, length: float, top: float, gauges: Array) -> list[LateralBank]:
    """Return each mode's bank, for waves up to the frequency `top` and the first spurious ones of the paddles."""
    plant = rig.plant
    assert isinstance(plant, Flume) and rig.paddles and plant.water.width
    width = plant.water.width
    shortest = float(plant.water.wavenumber(np.array([top]))[0])
    affordable = np.sqrt(4 * np.pi * MAX_OSCILLATORS / (width * length))
    if shortest > affordable:
        raise InputError(
            f"this basin holds over the limit of {MAX_OSCILLATORS} standing waves up to these waves; "
            "give a shorter tank.length, or longer waves"
        )
    # Every mode has both of its first spurious channels under one and a half waves to a paddle.
    kept = min(max(shortest, 3.3 * np.pi * rig.paddles / width), affordable)
    modes = (RowMode(width, rig.paddles, number) for number in range(rig.paddles))
    fields = (LateralField(plant.water, plant.paddle, plant.sensor, mode) for mode in modes)
    return [lateral_bank(field, plant.efficiency, length, kept, gauges) for field in fields]


@dataclass(frozen=True)
class BasinLayout(TankLayout):
    """This layout has every lateral mode. `TankLayout` documents its methods."""

    rig: Rig
    directions: Directions
    top: float

    @classmethod
    def across(cls, rig: Rig, omega: float, top: float, directions: Directions) -> "BasinLayout":
        """Return a layout for this main wave, and waves up to the frequency `top`."""
        rate = rig.actuator.rate
        if not rate or rig.actuator.total_delay * rate < 1:
            raise InputError(
                "a basin is simulated tick by tick; state actuator.rate, and a delay of half a tick or more"
            )
        k = float(rig.plant.water.wavenumber(np.array([omega]))[0])
        return cls(rig.converged().loop, rig.plant.round_trip_length, omega, k, rig, directions, top)

    @property
    def gauges(self) -> Array:
        return self.length * _GAUGES

    @cached_property
    def _lateral_banks(self) -> list[LateralBank]:
        return basin_banks(self.rig, self.length, 1.2 * self.top, self.gauges)

    def banks(self, top: float, rate: float) -> list[OscillatorBank]:
        return [self._with_placed(mode, number) for number, mode in enumerate(self._lateral_banks)]

    def _pattern(self, mode: LateralBank, number: int, y: Array) -> Array:
        """Return each standing wave's shape across the basin, (places, waves), per unit of the mode's."""
        return np.cos(np.outer(y, mode.across)) * np.sqrt((1 + bool(number)) / (self.rig.paddles or 1))

    def _with_placed(self, mode: LateralBank, number: int) -> OscillatorBank:
        """Return a mode's bank, which also reads its share of each of the user's gauges."""
        bank = mode.bank
        x, y = np.reshape(self.placed, (-1, 2)).T
        readings = mode.elevation * self._pattern(mode, number, y) * np.cos(np.outer(x, mode.along))
        lumps = len(bank.rates) - len(mode.along)
        level = np.tile(bank.level[1] / np.sqrt(self.rig.paddles or 1), (len(x), 1))
        return replace(
            bank,
            readings=np.vstack([bank.readings, np.pad(readings, [(0, 0), (0, lumps)])]),
            level=np.vstack([bank.level, level]),
        )

    def clock(self, top: float, rate: float, duration: float, stride: int | None) -> tuple[Array, int]:
        if duration * rate * (self.rig.paddles or 1) > MAX_PADDLE_TICKS:
            raise InputError(
                f"{duration:.4g} s is over the limit of {MAX_PADDLE_TICKS} ticks times paddles; shorten it"
            )
        stride = stride or max(int(rate * 2 * np.pi / (_SAMPLES_A_WAVE * top)), 1)
        return np.arange(max(_tick_count(duration * rate), 2 * stride)) / rate, stride

    def _crossing(self, waves: Excitation) -> float:
        """Return the seconds that these waves take to cross the basin."""
        water = self.loop.plant.water
        mean, spread = self.directions
        # A sea's shorter and more oblique waves are the slower.
        omega = min(1.3 * waves.omega, max(waves.omega, waves.band[1])) if waves.sea else waves.omega
        slant = np.cos(np.radians(min(abs(mean) + max(spread, 5), self.directions.most(self.rig))))
        return self.length / float(slant * water.group_speed(water.wavenumber(np.array([omega])))[0])

    def _measured(self, waves: Excitation, time: Array, stop: float) -> Array:
        """Return the times up to when the last waves' echo has passed the gauges."""
        rate = self.rig.actuator.rate or 1
        # A stop that was worked out from a duration must give that duration's ticks back, whatever the rounding.
        ticks = _tick_count((stop + _TAIL * self._crossing(waves)) * rate + 1e-6)
        return time[time < ticks / rate]

    def _least_timing(self, waves: Excitation) -> tuple[float, float]:
        """Return when the far wall stops, and when the run ends, in the shortest run that measures the reflection."""
        transit = self._crossing(waves)
        stop = max(_WAVES * 2 * np.pi / waves.omega, 1.5 * transit)
        return stop, stop + _TAIL * transit

    def timing(self, waves: Excitation, duration: float | None) -> tuple[float, float]:
        transit = self._crossing(waves)
        stop, least = self._least_timing(waves)
        if duration:
            return max(duration - _TAIL * transit, stop * duration / least), duration
        return stop, least + _CALMING * transit

    def far_motion(self, waves: Excitation, time: Array, stop: float) -> FarMotion:
        ramp = min(_RAMP * 2 * np.pi / waves.omega, stop / 3)
        sent = self._measured(waves, time, stop)
        theta = directional.far_motion(self.rig, waves, self.directions, sent) * signals.faded(sent, stop, ramp)
        return FarMotion(np.pad(theta, [(0, 0), (0, len(time) - len(sent))]), (ramp, stop - ramp), stop)

    def reflections(
        self, waves: Excitation, time: Array, gauges: Array, steady: tuple[float, float]
    ) -> tuple[float | None, float | None]:
        """Return the root of the power that leaves the row over that which arrives, for waves within the angle."""
        water = self.loop.plant.water
        low, high = waves.band if waves.sea else (0.9 * waves.omega, 1.1 * waves.omega)
        count = len(self._measured(waves, time, sum(steady)))
        ending = smooth_step(10 * (1 - np.arange(count) / count))
        omega = 2 * np.pi * np.fft.rfftfreq(2 * count, time[1])
        counted = (omega >= low) & (omega <= high)
        spectra = np.fft.rfft(gauges[..., :count] * ending, 2 * count)[:, :, counted]
        k = water.wavenumber(omega[counted])
        powers = np.zeros(2)
        for number, readings in enumerate(spectra):
            across = lateral_wavenumbers(self.rig, number)
            within = across <= k * np.sin(np.radians(self.directions.most(self.rig)))
            along = along_basin(k - 1j * water.decay_rate(k), across)[within]
            speed = water.group_speed(k[within]) * along.real / k[within]
            powers += np.abs(separate(readings[:, within], along, self.gauges)) ** 2 @ speed
        return float(np.sqrt(powers[0] / (powers[1] or np.nan))), None

    def duration_warnings(self, waves: Excitation, stops: float, duration: float, is_measured: bool) -> list[str]:
        least = self._least_timing(waves)[1]
        text = (
            f"the last waves are still under way at the end, so the reflection may be off; give --duration {least:.0f}"
        )
        return [text] if duration < 0.99 * least else []

    def surface(self, states: list[Array], x: Array, y: Array) -> Array:
        """Return the elevation, (across, along), less the short evanescent modes at the paddles."""
        total = np.zeros((len(y), len(x)))
        for number, (mode, of_mode) in enumerate(zip(self._lateral_banks, states)):
            heights = (mode.elevation * of_mode[: len(mode.along)]).real
            total += (self._pattern(mode, number, y) * heights) @ np.cos(np.outer(mode.along, x))
        return total
