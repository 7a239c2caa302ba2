"""Plan the waves that `generate` is asked for, and the first-order motion that makes them."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from synth.errors import InputError, require_range
from synth.files.checks import check_frequencies
from synth.files.rig import Rig
from synth.files.text import Readable
from synth.loop.generation import motions
from synth.loop.generation.clock import Clock
from synth.loop.generation.tables import filtered
from synth.numerics import Array, Function, log_grid, rms, smooth_step
from synth.stages.wishes import DEFAULT_GAMMA
from synth.water import spectra

MOST_ROWS = 20_000_000
_RAMP = 5  # periods
_PERIODS = {"regular": 100, "jonswap": 1000, "spectrum": 1000}  # in a table of no stated duration


@dataclass(frozen=True)
class Asked:
    """A request holds the options that every kind of waves shares."""

    rate: float
    height: float | None
    at: float
    duration: float | None
    ramp: float | None
    span: tuple[float, float] | None  # in rad/s


@dataclass
class Waves:
    """These waves are ready for a table: θ at each time, and the figures that describe them."""

    kind: str  # regular, jonswap, spectrum, focused or recorded
    clock: Clock
    theta: Array
    height: float
    omega: float  # of the main wave
    span: tuple[float, float]
    ramp: float
    steady: tuple[float, float]  # the times between which the waves are as asked, where they are specified
    misfit: float | None = None
    warnings: list[str] = field(default_factory=list)


def elevation(rig: Rig, clock: Clock, theta: Array, at: float, top: float) -> Array:
    """Return the elevation in time that this θ makes `at` a distance, up to the frequency `top`."""
    return clock.signal(filtered(clock, clock.spectrum(theta), partial(motions.wave_at, rig.plant, distance=at), top))


def _travel_time(rig: Rig, omega: float, distance: float) -> float:
    return distance / float(rig.plant.water.group_speed(rig.plant.water.wavenumber(np.array([omega])))[0])


def _clock(rig: Rig, asked: Asked, start: float, duration: float, span: tuple[float, float], option: str) -> Clock:
    check_frequencies(rig, *span, option)
    if span[1] > np.pi * asked.rate / 2:
        raise InputError(
            f"the waves reach {span[1] / 2 / np.pi:.3g} Hz, too fast for a rate of {asked.rate:g} Hz; "
            "raise --rate, or narrow --range"
        )
    if waveless := rig.plant.first_waveless(*span):
        raise InputError(f"the paddle makes no wave at {rig.frequency_text(waveless)}; narrow --range to avoid it")
    padding = 60 * np.pi / span[0] + _travel_time(rig, span[1], asked.at)
    if (duration + padding) * asked.rate > MOST_ROWS:
        raise InputError(
            f"{duration + padding:.4g} s at {asked.rate:g} Hz is over the limit of {MOST_ROWS} rows; "
            "shorten --duration or --at, or lower --rate"
        )
    return Clock(start, round(duration * asked.rate) + 1, asked.rate, padding)


def _timing(
    rig: Rig, asked: Asked, kind: str, omega: float, span: tuple[float, float]
) -> tuple[Clock, Array, float, tuple[float, float]]:
    """Return the timebase, its ramps and their length, and the steady times. A wait lets the command lead."""
    period = 2 * np.pi / omega
    travel = _travel_time(rig, omega, asked.at)
    duration = asked.duration or float(np.ceil(_PERIODS[kind] * period + travel))
    ramp = asked.ramp or min(_RAMP * period, duration / 5)
    wait = rig.actuator.total_delay + 2 / asked.rate
    steady = wait + ramp + travel, min(duration, duration - wait - ramp + travel)
    if min(steady[1] - steady[0], duration - 2 * (wait + ramp)) < period:
        raise InputError(
            f"--duration is {duration:g} s, which leaves no steady waves after the ramps and their travel to --at; "
            f"give at least {np.ceil(2 * (wait + ramp + period) + travel):g} s"
        )
    clock = _clock(rig, asked, start=0.0, duration=duration, span=span, option=f"--{kind}")
    return clock, clock.ramped(ramp, wait), ramp, steady


def _height(asked: Asked, what: str) -> float:
    if asked.height is None:
        raise InputError(f"give {what} with --height")
    return asked.height


def regular_waves(rig: Rig, asked: Asked, period: float) -> Waves:
    require_range("--regular", period, 1e-6, 1e6)
    omega = 2 * np.pi / period
    height = _height(asked, "the waves' height, from crest to trough,")
    span = asked.span or (omega / 1.5, 1.5 * omega)
    if not span[0] <= omega <= span[1]:
        raise InputError("--regular lies outside --range; widen that, or leave it out")
    clock, ramps, ramp, steady = _timing(rig, asked, "regular", omega, span)
    theta = ramps * motions.regular(rig.plant, clock, omega, height, asked.at)
    return Waves(
        kind="regular", clock=clock, theta=theta, height=height, omega=omega, span=span, ramp=ramp, steady=steady
    )


@dataclass(frozen=True)
class Sea:
    kind: str
    spectrum: Function
    peak: float
    span: tuple[float, float]
    height: float | None = None  # significant, if a table gives its density with a unit


def jonswap_sea(period: float, gamma: float | None) -> Sea:
    require_range("--jonswap", period, 1e-3, 1e4)
    require_range("--gamma", gamma, 1, 20)
    peak = 2 * np.pi / period
    return Sea(
        "jonswap",
        partial(spectra.jonswap, peak_period=period, gamma=gamma or DEFAULT_GAMMA),
        peak,
        (peak / 2, 3 * peak),
    )


def tabulated_sea(rig: Rig, table: Readable) -> Sea:
    from synth.files.tables.spectrum import read_sea_state

    omega, density, height = read_sea_state(table, rig.units.length)
    peak = float(omega[density.argmax()])
    lively = np.flatnonzero(density > 1e-4 * density.max())
    if not peak:
        raise InputError("the spectrum is greatest at a frequency of 0; remove that row")
    span = max(omega[max(lively[0] - 1, 0)], peak / 10), omega[min(lively[-1] + 1, len(omega) - 1)]
    return Sea("spectrum", partial(spectra.tabulated, known=omega, density=density), peak, span, height)


def _left_out(sea: Sea, span: tuple[float, float]) -> list[str]:
    inside, whole = (
        np.trapezoid(sea.spectrum(grid), grid)
        for grid in (log_grid(start, end, 0.002) for start, end in (span, sea.span))
    )
    if not inside > 0.01 * whole:
        raise InputError("under 1% of the sea's energy lies in --range; check its unit")
    warning = f"{1 - inside / whole:.0%} of the sea's energy lies outside --range; the rest is scaled up to the height"
    return [warning] if inside < 0.95 * whole else []


def irregular_waves(rig: Rig, asked: Asked, sea: Sea, seed: int) -> Waves:
    height = sea.height if asked.height is None and sea.height else _height(asked, "the significant height")
    span = asked.span or sea.span
    warnings = _left_out(sea, span)
    clock, ramps, ramp, steady = _timing(rig, asked, sea.kind, sea.peak, span)
    theta = ramps * motions.sea(rig.plant, clock, sea.spectrum, span, seed, asked.at)
    waves = elevation(rig, clock, theta, asked.at, span[1])[(clock.time >= steady[0]) & (clock.time <= steady[1])]
    if not waves.std():
        raise InputError("the spectrum is too narrow for this --duration; lengthen it, or use --regular")
    return Waves(
        kind=sea.kind,
        clock=clock,
        theta=theta * height / (4 * waves.std()),
        height=height,
        omega=sea.peak,
        span=span,
        ramp=ramp,
        steady=steady,
        warnings=warnings,
    )


def focused_waves(rig: Rig, asked: Asked, sea: Sea, time: float) -> Waves:
    require_range("--focus", time, 0, 1e6)
    height = _height(asked, "twice the focused crest")
    span = asked.span or sea.span
    period = 2 * np.pi / sea.peak
    duration = asked.duration or float(np.ceil(time + 15 * period))
    ramp = asked.ramp or 2 * period
    clock = _clock(rig, asked, start=0.0, duration=duration, span=span, option="--focus")
    whole = motions.focused(
        plant=rig.plant, clock=clock, spectrum=sea.spectrum, span=span, time=time, distance=asked.at
    )
    theta = whole * clock.ramped(ramp, rig.actuator.total_delay + 2 / asked.rate)
    crest = float(np.interp(time, clock.time, elevation(rig, clock, theta, asked.at, span[1]), right=0))
    if crest < 0.97:
        early = np.ceil(_travel_time(rig, min(span[1], 2.2 * sea.peak), asked.at) + ramp + 2 * period)
        raise InputError(
            f"--focus is {time:g} s, so part of the group would have to be made before the start or after the end; "
            f"give {early:g} s or more, and a --duration at least {np.ceil(ramp + 2 * period):g} s past it"
        )
    return Waves(
        kind="focused",
        clock=clock,
        theta=theta * height / 2 / crest,
        height=height,
        omega=sea.peak,
        span=span,
        ramp=ramp,
        steady=(time, time),
        warnings=_left_out(sea, span),
    )


def _run_out(values: Array, own: slice, count: int) -> Array:
    """Return the record carried on a little past each end and faded, since a step there would ring on into it."""
    count = min(count, own.start, len(values) - own.stop, own.stop - own.start - 1)
    wider = np.pad(values[own], count, "reflect", reflect_type="odd")
    result = np.zeros(len(values))
    inward = np.minimum(np.arange(len(wider)), np.arange(len(wider))[::-1])
    result[own.start - count : own.stop + count] = wider * smooth_step(inward / max(count, 1))
    return result


def recorded_waves(rig: Rig, asked: Asked, table: Readable) -> Waves:
    """Return the waves that reproduce a record. The table begins before it and ends after it, if the paddle must."""
    from scipy.interpolate import CubicSpline

    from synth.files.tables.channels import GAUGE_WORDS
    from synth.files.tables.record import read_signal

    if asked.height or asked.duration:
        raise InputError("a recorded elevation has its own height and duration; leave --height and --duration out")
    time, level, warnings = read_signal(table, rig.units.length, "the elevation", GAUGE_WORDS | {"wave"})
    if not np.ptp(level):
        raise InputError("the recorded elevation never moves; check that it is the right column")
    step = float(np.median(np.diff(time)))
    span = asked.span or (rig.edges[0] / 3, min(2 * rig.edges[1], 0.49 * np.pi * asked.rate, 0.8 * np.pi / step))
    ramp = asked.ramp or 3 * 2 * np.pi / rig.edges[0]
    before, after = (
        int(np.ceil(each * asked.rate)) for each in (ramp + _travel_time(rig, span[1], asked.at), 2 * ramp)
    )
    count = int((time[-1] - time[0]) * asked.rate + 1e-6) + 1
    clock = _clock(
        rig,
        asked,
        start=time[0] - before / asked.rate,
        duration=(before + count + after - 1) / asked.rate,
        span=span,
        option="--range",
    )
    own = slice(before, before + count)
    wanted = np.zeros(clock.count)
    even = np.linspace(time[0], time[-1], len(time))
    level = CubicSpline(time, level)(even)
    if step * asked.rate < 0.8:  # or noise above the controller's Nyquist frequency would fold down into the waves
        from scipy.signal import butter, sosfiltfilt

        level = sosfiltfilt(butter(8, 0.8 * step * asked.rate, output="sos"), level)
    wanted[own] = CubicSpline(even, level - level.mean())(clock.time[own])
    theta = motions.recorded(
        rig.plant, clock, _run_out(wanted, own, int(np.pi / span[1] * 4 * asked.rate)), span, asked.at
    )
    moving = np.flatnonzero(np.abs(theta) > 0.003 * np.abs(theta).max())
    fade = int(ramp * asked.rate / 3)
    first = max(0, min(before, moving[0] - fade))
    last = min(clock.count, max(own.stop, moving[-1] + fade))
    clock = Clock(time[0] - (before - first) / asked.rate, last - first, asked.rate, clock.padding)
    theta = theta[first:last] * clock.ramped(ramp / 3, rig.actuator.total_delay)
    wanted = wanted[first:last]
    own = slice(own.start - first, own.stop - first)
    misfit = rms((elevation(rig, clock, theta, asked.at, 1.25 * span[1]) - wanted)[own]) / rms(wanted[own])
    if misfit > 0.05:
        warnings.append(
            f"the waves miss the record by {misfit:.0%} of its RMS: it has content outside "
            f"{span[0] / 2 / np.pi:.3g} to {span[1] / 2 / np.pi:.3g} Hz, or an abrupt end. If that is not "
            "noise, widen --range"
        )
    peak = float(np.clip(clock.omega[np.abs(clock.spectrum(wanted)).argmax()], *span))
    return Waves(
        kind="recorded",
        clock=clock,
        theta=theta,
        height=float(np.ptp(wanted)),
        omega=peak,
        span=span,
        ramp=ramp,
        steady=(time[0], time[-1]),
        misfit=misfit,
        warnings=warnings,
    )
