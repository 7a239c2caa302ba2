"""Plan the waves that `generate` is asked for, and the first-order motion that makes them."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from synth.analysis.timebase import Timebase
from synth.common.frequencies import MAX_ROWS
from synth.common.seas import LEAST_SHARE, Sea, TableChoices, read_sea, scale_advice, tabulated_sea
from synth.errors import InputError, require_range
from synth.files.text import Tabular
from synth.model.checks import check_frequencies
from synth.model.rig import Rig
from synth.numerics import Array, Function
from synth.stages.generate import motions
from synth.stages.generate.aim import Aim, Rays
from synth.stages.generate.result import Component

if TYPE_CHECKING:
    from synth.files.spectra.reader import SeaState

MAX_ROW_VALUES = 500_000_000  # which take about 10 GB
_RAYS = 2000
_RAMP = 5  # periods
_ROW_RAMP = 15  # a quicker start sets the steep modes ringing at their cut-offs
_REGULAR_PERIODS = 100  # in a table of no stated duration
_SEA_PERIODS = 1000
_WHOLE_ENOUGH = 0.95  # of a sea's energy; scaling up for the rest changes the amplitudes by under 3%


@dataclass(frozen=True)
class WaveRequest:
    """A request holds the options that every kind of waves shares."""

    rate: float
    height: float | None
    aim: Aim
    duration: float | None
    ramp: float | None
    span: tuple[float, float] | None  # in rad/s
    choices: TableChoices

    @property
    def at(self) -> float:
        return self.aim.at


@dataclass
class PlannedWaves:
    """These waves are ready for a table: θ at each time, and the figures that describe them."""

    kind: str  # as the result's `input`
    timebase: Timebase
    theta: Array
    height: float
    omega: float  # of the main wave
    span: tuple[float, float]
    ramp: float
    steady: tuple[float, float]  # the times between which the waves are as asked, where they are specified
    misfit: float | None = None
    understood: str | None = None
    components: list[Component] | None = None
    has_phases: bool = False  # a list gave them
    travel: float | None = None  # of a command that stays on one side of the middle
    is_trough: bool = False
    command: Array | None = None  # if it is given, and not worked out from θ
    theta_spectrum: Array | None = None  # if θ goes on past the table's end
    wave: Array | None = None  # if linear theory does not give it
    more_reading: Array | None = None  # what the sensor feels beyond what linear theory gives
    more_load: Array | None = None  # the same for the load on the paddle, per unit of width
    is_sea: bool = False  # the waves have random phases
    rays: Rays | None = None  # if each paddle has a θ of its own
    warnings: list[str] = field(default_factory=list)


def travel_time(rig: Rig, omega: float, distance: float) -> float:
    return distance / float(rig.plant.water.group_speed(rig.plant.water.wavenumber(np.array([omega])))[0])


def timebase_for(
    rig: Rig, request: WaveRequest, start: float, duration: float, span: tuple[float, float], option: str
) -> Timebase:
    check_frequencies(rig, *span, option)
    if span[1] > np.pi * request.rate / 2:
        raise InputError(
            f"the waves reach {span[1] / 2 / np.pi:.3g} Hz, too fast for a rate of {request.rate:g} Hz; "
            "raise --rate, or narrow --range"
        )
    if waveless := rig.plant.first_without_wave(*span):
        raise InputError(f"the paddle makes no wave at {rig.frequency_text(waveless)}; narrow --range to avoid it")
    padding = 60 * np.pi / span[0] + travel_time(rig, span[1], request.aim.reach[1])
    if (duration + padding) * request.rate > MAX_ROWS:
        raise InputError(
            f"{duration + padding:.4g} s at {request.rate:g} Hz is over the limit of {MAX_ROWS} rows; "
            "shorten --duration or --at, or lower --rate"
        )
    if request.aim.area and duration * request.rate * (rig.paddles or 1) > MAX_ROW_VALUES:
        raise InputError(
            f"{duration:.4g} s at {request.rate:g} Hz for {rig.paddles} paddles is over the limit of "
            f"{MAX_ROW_VALUES:,} rows times paddles; shorten --duration, or lower --rate"
        )
    return Timebase(start, round(duration * request.rate) + 1, request.rate, padding)


def default_timing(rig: Rig, request: WaveRequest, kind: str, omega: float) -> tuple[float, float]:
    """Return the duration and the ramp, as they were asked for or else as suits these waves."""
    period = 2 * np.pi / omega
    periods = _REGULAR_PERIODS if kind == "regular" else _SEA_PERIODS
    duration = request.duration or float(np.ceil(periods * period + travel_time(rig, omega, request.aim.reach[1])))
    return duration, request.ramp or min((_ROW_RAMP if request.aim.area else _RAMP) * period, duration / 5)


def timing(
    rig: Rig, request: WaveRequest, kind: str, omega: float, span: tuple[float, float]
) -> tuple[Timebase, Array, float, tuple[float, float]]:
    """Return the timebase, its ramps and their length, and the steady times. A wait lets the command lead."""
    period = 2 * np.pi / omega
    first, travel = (travel_time(rig, omega, distance) for distance in request.aim.reach)
    duration, ramp = default_timing(rig, request, kind, omega)
    wait = rig.actuator.total_delay + 2 / request.rate
    steady = wait + ramp + travel, min(duration, duration - wait - ramp + first)
    if min(steady[1] - steady[0], duration - 2 * (wait + ramp)) < period:
        raise InputError(
            f"--duration is {duration:g} s, which leaves no steady waves after the ramps and their travel to --at; "
            f"give at least {np.ceil(2 * (wait + ramp + period) + travel):g} s"
        )
    timebase = timebase_for(rig, request, start=0.0, duration=duration, span=span, option=f"--{kind}")
    return timebase, timebase.ramped(ramp, wait), ramp, steady


def required_height(request: WaveRequest, what: str) -> float:
    if request.height is None:
        raise InputError(f"give {what} with --height")
    return request.height


def regular_waves(rig: Rig, request: WaveRequest, period: float) -> PlannedWaves:
    require_range("--regular", period, 1e-6, 1e6)
    omega = 2 * np.pi / period
    height = required_height(request, "the waves' height, from crest to trough,")
    span = request.span or (omega / 1.5, 1.5 * omega)
    if not span[0] <= omega <= span[1]:
        raise InputError("--regular lies outside --range; widen that, or leave it out")
    timebase, ramps, ramp, steady = timing(rig, request, "regular", omega, span)
    # The elevation is a sine of the time.
    theta = motions.listed(request.aim, timebase, np.array([omega]), np.array([height / 2j]))
    theta *= ramps
    rays = request.aim.rays(np.array([omega]), np.ones(1))
    return PlannedWaves(
        kind="regular",
        timebase=timebase,
        theta=theta,
        height=height,
        omega=omega,
        span=span,
        ramp=ramp,
        steady=steady,
        rays=rays,
    )


def read_sea_table(rig: Rig, request: WaveRequest, table: Tabular) -> tuple[Sea, "SeaState"]:
    """Return the sea in a table, with its significant height if it has a unit, and what was read."""
    read = read_sea(rig, table, request.choices, with_directions=bool(request.aim.area))
    sea = tabulated_sea(read.omega, read.density, read.height)
    advice = scale_advice(rig, sea.peak)
    if request.height is None and sea.height and sea.height > rig.plant.water.depth:
        raise InputError(
            f"the sea's significant height of {sea.height:.3g} {rig.units.length} is more than the depth; "
            + (advice or "check the table's unit, or give --scale or --height")
        )
    if advice:
        read.warnings.append(f"the sea lies far below the band: {advice}")
    return sea, read


def left_out(share: float, is_scaled: bool = True) -> list[str]:
    """Return a warning if the waves that are made have only this share of the sea's energy."""
    if not share > LEAST_SHARE:
        raise InputError("under 1% of the sea's energy lies in --range; check its unit")
    if share >= _WHOLE_ENOUGH:
        return []
    rest = "; the rest is scaled up to the height" if is_scaled else ""
    return [f"{1 - share:.0%} of the sea's energy lies outside --range{rest}"]


def _rays_of(aim: Aim, spectrum: Function, span: tuple[float, float]) -> Rays | None:
    omega = np.linspace(*span, _RAYS)
    return aim.rays(omega, spectrum(omega))


def irregular_waves(rig: Rig, request: WaveRequest, sea: Sea, seed: int) -> PlannedWaves:
    height = sea.height if request.height is None and sea.height else required_height(request, "the significant height")
    span = request.span or request.aim.default_span(sea)
    warnings = left_out(sea.energy(span) / sea.energy(sea.span))
    timebase, ramps, ramp, steady = timing(rig, request, sea.kind, sea.peak, span)
    theta = motions.sea(request.aim, timebase, sea.spectrum, span, seed)
    theta *= ramps
    is_steady = (timebase.time >= steady[0]) & (timebase.time <= steady[1])
    waves = request.aim.elevation(timebase, theta, span[1])[is_steady] if theta.any() else np.zeros(1)
    if not waves.std():
        raise InputError("the spectrum is too narrow for this --duration; lengthen it, or use --regular")
    theta *= height / (4 * waves.std())
    return PlannedWaves(
        kind=sea.kind,
        timebase=timebase,
        theta=theta,
        height=height,
        omega=sea.peak,
        span=span,
        ramp=ramp,
        steady=steady,
        is_sea=True,
        rays=_rays_of(request.aim, sea.spectrum, span),
        warnings=warnings,
    )


def focus_timing(request: WaveRequest, time: float, omega: float) -> tuple[float, float]:
    """Return the duration and the ramp, as they were asked for or else as suits a group that focuses at this time."""
    period = 2 * np.pi / omega
    return request.duration or float(np.ceil(time + 15 * period)), request.ramp or 2 * period


def focused_waves(rig: Rig, request: WaveRequest, sea: Sea, time: float) -> PlannedWaves:
    require_range("--focus", time, 0, 1e6)
    height = required_height(request, "twice the focused crest")
    span = request.span or request.aim.default_span(sea)
    period = 2 * np.pi / sea.peak
    duration, ramp = focus_timing(request, time, sea.peak)
    timebase = timebase_for(rig, request, start=0.0, duration=duration, span=span, option="--focus")
    theta = motions.focused(request.aim, timebase, sea.spectrum, span, time)
    theta *= timebase.ramped(ramp, rig.actuator.total_delay + 2 / request.rate)
    crest = float(np.interp(time, timebase.time, request.aim.elevation(timebase, theta, span[1]), right=0))
    # A crest that is 3% short has lost waves that should have left before the table began.
    if crest < 0.97:
        early = np.ceil(travel_time(rig, min(span[1], 2.2 * sea.peak), request.aim.reach[1]) + ramp + 2 * period)
        raise InputError(
            f"--focus is {time:g} s, so part of the group would have to be made before the start or after the end; "
            f"give {early:g} s or more, and a --duration at least {np.ceil(ramp + 2 * period):g} s past it"
        )
    return PlannedWaves(
        kind="focused",
        timebase=timebase,
        theta=theta * height / 2 / crest,
        height=height,
        omega=sea.peak,
        span=span,
        ramp=ramp,
        steady=(time, time),
        rays=_rays_of(request.aim, lambda omega: sea.spectrum(omega) ** 2, span),
        warnings=left_out(sea.energy(span) / sea.energy(sea.span)),
    )
