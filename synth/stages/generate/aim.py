"""Say where the waves are specified and which way they run, and give the motion that makes them there."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from synth.analysis.timebase import Timebase, filtered
from synth.assess.lateral_modes import spurious_from
from synth.common.seas import Sea
from synth.errors import InputError
from synth.model.rig import Rig
from synth.numerics import Array
from synth.stages.generate.spreading import Spreading, Turn
from synth.water.basin.field import WaveField
from synth.water.basin.oblique import Area, PlaneWaves, fitted
from synth.water.flat.flume import Flume
from synth.water.plant import Plant

Rectangle = tuple[tuple[float, float], tuple[float, float]]

# The usual test area, in widths of the basin. A longer one takes more stroke, and a wider one meets the walls' echoes.
_AREA_START, _AREA_LENGTH, _AREA_WIDTH = 0.15, 0.25, 0.4
_NEAR_FIELD = 2.0  # depths; the paddles' evanescent modes have died by there
_CLEAR_OF_FAR_END = 0.8  # of the basin's length, where the area ends at the latest
_LONGEST_AREA = 0.3  # of that length too, so that a short basin keeps room before the area
_CLEAR_OF_SPURIOUS = 0.98  # of their cut-off, just under which they already reach far from the paddles
_LEAST_TOP = 1.5  # times the peak's frequency; with less it would be another sea
_BEYOND_DIRECTION = 20.0  # degrees; the modes that make a wave are up to this much steeper
_SLOWEST_WAITED_FOR = 72.0  # degrees


def wave_at(plant: Plant, omega: Array, distance: float) -> Array:
    """Return the travelling wave's elevation at this distance, per unit θ of paddles that move alike."""
    at = plant.at(omega)
    return at.wave * np.exp(-1j * at.k * distance)


class Rays(NamedTuple):
    """These plane waves stand for all that a row makes."""

    omega: Array
    angles: Array  # in degrees, (waves, directions)
    variances: Array

    @property
    def heading(self) -> tuple[float, float]:
        """Return the mean direction, and its standard deviation."""
        mean = np.average(self.angles.mean(axis=1), weights=self.variances)
        variance = np.average(((self.angles - mean) ** 2).mean(axis=1), weights=self.variances)
        return round(float(mean), 6), round(float(np.sqrt(variance)), 6)

    def sample(self, count: int) -> PlaneWaves:
        """Return at most so many, each of which stands for an equal share of the energy."""
        order = np.argsort(self.angles[:, 0], kind="stable")
        shares = np.cumsum(self.variances[order]) / self.variances.sum()
        picked = order[np.searchsorted(shares, (np.arange(count) + 0.5) / count)] if len(order) > 1 else order
        return PlaneWaves(self.omega[picked], np.radians(self.angles[picked]))


@dataclass(frozen=True)
class Aim:
    """Waves are specified at a distance from the paddles. With an area, each paddle has a motion of its own."""

    rig: Rig
    at: float
    area: Area | None = None
    spreading: Spreading | None = None
    listed: Array | None = None  # each wave's direction, in place of a spreading
    seed: int = 0
    is_focused: bool = False
    turn: Turn = Turn()

    @property
    def field(self) -> WaveField:
        assert isinstance(self.rig.plant, Flume) and self.rig.paddles
        return WaveField(self.rig.plant, self.rig.paddles)

    @property
    def reach(self) -> tuple[float, float]:
        """Return how far the waves travel before any of them is where they are specified, and before all are."""
        if not self.area:
            return self.at, self.at
        steepest = self.spreading.steepest if self.spreading else 0.0
        steepest = steepest if self.listed is None else float(np.quantile(np.abs(self.listed), 0.9))
        slowest = min(steepest + _BEYOND_DIRECTION, _SLOWEST_WAITED_FOR)
        return self.area.x[0], self.area.x[1] / float(np.cos(np.radians(slowest)))

    def default_span(self, sea: Sea) -> tuple[float, float]:
        """Return the sea's own span, less the short waves at which its most oblique ones would shed spurious waves."""
        if not (self.spreading and (steepest := float(np.abs(self.spreading.angles).max()))):
            return sea.span
        clean = _CLEAR_OF_SPURIOUS * spurious_from(self.rig, steepest)
        return sea.span[0], min(sea.span[1], max(clean, _LEAST_TOP * sea.peak))

    def _angles(self, omega: Array) -> Array:
        if self.listed is not None:
            return self.listed[:, None]
        assert self.spreading
        return self.spreading.drawn(omega, self.seed, self.is_focused)

    def per_wave(self, omega: Array) -> Array:
        """Return θ per unit of the wave, without friction. With an area that is (paddles, frequencies)."""
        if not self.area:
            return 1 / wave_at(self.rig.plant, omega, self.at)
        field = self.field
        return field.patterns.T @ fitted(field, PlaneWaves(omega, np.radians(self._angles(omega))), self.area)

    def modal_spectra(self, fading: Timebase, theta: Array, top: float) -> tuple[Array, Array]:
        """Return the complex frequencies up to `top`, and the spectrum of this θ in each mode at them."""
        modal = self.field.in_modes(filtered(fading, fading.spectrum(theta, top), np.ones_like, top))
        return fading.omega[: modal.shape[1]] - 1j * fading.decay, modal

    def elevation(self, timebase: Timebase, theta: Array, top: float) -> Array:
        """Return the travelling wave in time that this θ makes where it is specified, up to the frequency `top`."""
        if not self.area:
            head_on = partial(wave_at, self.rig.plant, distance=self.at)
            return timebase.signal(filtered(timebase, timebase.spectrum(theta), head_on, top))
        fading = timebase.fading()
        return fading.signal(self.field.at_point(*self.modal_spectra(fading, theta, top), *self.area.origin))

    def rays(self, omega: Array, variances: Array) -> Rays | None:
        """Return the plane waves of these frequencies, in any proportion, if there is an area."""
        return Rays(omega, self._angles(omega), variances / variances.sum()) if self.area else None


def usual_area(rig: Rig, at: float) -> Rectangle:
    """Return a test area in the middle of the width: around the distance `at`, or else as near as is sound."""
    water = rig.plant.water
    assert water.width
    room = rig.plant.length or np.inf
    length = min(_AREA_LENGTH * water.width, _LONGEST_AREA * room)
    start = min(max(_AREA_START * water.width, _NEAR_FIELD * water.depth), _CLEAR_OF_FAR_END * room - length)
    half = min(length / 2, at / 2, room - at) if at else length / 2
    middle = at or start + half
    x = middle - half, middle + half
    y = water.width * (1 - _AREA_WIDTH) / 2, water.width * (1 + _AREA_WIDTH) / 2
    return (round(x[0], 3), round(x[1], 3)), (round(y[0], 3), round(y[1], 3))


def area_of(rig: Rig, stated: Rectangle | None, at: float) -> Area:
    """Return the test area. The waves' phases are those of its middle, or of its middle line at the distance `at`."""
    x, y = stated or usual_area(rig, at)
    unit = rig.units.length
    width = rig.plant.water.width or 0.0
    length = rig.plant.length or 1e4
    if stated and not (0 < x[0] <= x[1] <= length and 0 <= y[0] <= y[1] <= width):
        raise InputError(
            f"--area is {x[0]:g}:{x[1]:g},{y[0]:g}:{y[1]:g}; give X1:X2 from the paddles, above 0 and up to {length:g} "
            f"{unit}, and then Y1:Y2 from the wall beside paddle 1, up to {width:g} {unit}, each with the smaller first"
        )
    if at and not x[0] <= at <= x[1]:
        raise InputError(f"--at is {at:g} {unit}, outside --area; leave it out, for the area's middle")
    return Area(x, y, (at or round(sum(x) / 2, 6), round(sum(y) / 2, 6)))


def area_warnings(rig: Rig, area: Area) -> list[str]:
    """Return a warning if the area reaches the paddles' own near field."""
    if area.x[0] >= (clear := rig.plant.water.depth):
        return []
    return [
        f"the test area begins within {clear:g} {rig.units.length} of the paddles, where their evanescent modes add to "
        "the error that is given; move --area further out"
    ]
