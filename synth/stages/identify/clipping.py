"""Tell a drive that did not follow its command, or a channel that ran into the end of its range."""

from typing import NamedTuple

import numpy as np

from synth.numerics import Array, rms
from synth.stages.identify.estimate import ResponseEstimate

_WAVES = 8  # in a stretch of a sweep; under a Hann window that many keep the harmonics apart
_DISTORTED = 0.015  # a third harmonic over its wave; the water itself gives a probe's low waves a tenth of that
_SPANS = (1, 3, 8)  # samples over which a speed is taken; the longer ones average out a clock's jitter
_AT_ONE_SPEED = 1.15  # a high speed over a low one, within which a drive sits at its limit


class Clip(NamedTuple):
    quantity: str  # "travel" or "speed"
    level: float  # of the command, or of its change in a second


def is_cut_off(signal: Array) -> bool:
    """Return whether far more samples sit at an extreme than just inside it. A smooth peak gives about twice."""
    levels = np.unique(signal)
    width = max(0.002 * np.ptp(signal), np.diff(levels).min(initial=np.inf) * 1.01)
    for inside in (signal.max() - signal, signal - signal.min()):
        at_end = np.sum(inside < width)
        next_in = np.sum((inside >= width) & (inside < 6 * width)) / 5
        # The pile must hold 0.4% of the samples, or a few repeated readings would pass for one.
        if at_end > 0.004 * len(signal) and at_end > 10 * (next_in + 1):
            return True
    return False


def find_clip(measured: ResponseEstimate) -> Clip | None:
    """Return the level beyond which the drive left out the command, harmonics and all; None if it followed."""
    command = measured.command - measured.command[0]
    step = measured.spectra.step
    clip = None  # standard deviations
    surest = 7.0
    for quantity, signal in (("travel", command), ("speed", np.diff(command, prepend=0) / step)):
        for level in np.abs(signal).max() * np.array([0.85, 0.7, 0.55, 0.4, 0.25]):
            lost = np.clip(signal, -level, level) - signal
            share, deviation = measured.share_of(lost if quantity == "travel" else np.cumsum(lost) * step)
            # The clip must explain a good share of what it would take away, and that must be 1% of the signal or more.
            if share > 0.3 and share * rms(lost) > 0.01 * rms(signal) and share / deviation > surest:
                clip = Clip(quantity, float(level))
                surest = share / deviation
    return clip


def _by_stretch(command: Array, reading: Array, step: float) -> tuple[Array, Array, Array]:
    """Return the command's travel and its speed in each stretch of a few waves, and whether the reading is distorted.

    A stretch is left out unless the command is a pure wave there, and slow enough for its harmonic to be logged.
    """
    spectrum = np.fft.rfft(command - command.mean())
    analytic = 2 * np.fft.ifft(spectrum, len(command))
    phase = np.maximum.accumulate(np.unwrap(np.angle(analytic)))
    place = (phase - phase[0]) / (2 * np.pi * _WAVES)
    stretch = place.astype(int)
    weights = np.sin(np.pi * place) ** 2 * np.gradient(place)

    def amplitude(signal: Array, order: float) -> Array:
        turned = 4 * weights * (signal - signal.mean()) * np.exp(-1j * order * phase)
        return np.hypot(np.bincount(stretch, turned.real), np.bincount(stretch, turned.imag))[:-1]

    omega = 2 * np.pi * _WAVES / (step * np.maximum(np.bincount(stretch)[:-1], 1))
    travel = amplitude(command, 1)
    main = amplitude(reading, 1)
    harmonic = amplitude(reading, 3)
    noise = np.maximum(amplitude(reading, 2.5), amplitude(reading, 3.5))
    # Near a quarter of the rate, the third harmonic folds back onto the wave itself.
    usable = (amplitude(command, 3) < _DISTORTED / 5 * travel) & (omega * step < 0.42 * np.pi)
    usable &= (travel > 0.02 * travel.max(initial=0)) & (noise < 0.1 * main)
    distorted = harmonic > np.maximum(_DISTORTED * main, 5 * noise)
    usable &= distorted | (harmonic < _DISTORTED * main)  # or else noise hides which it is
    return travel[usable], (travel * omega)[usable], distorted[usable]


def find_clip_in_sweep(measured: ResponseEstimate) -> Clip | None:
    """Return a limit that shows as a third harmonic where a sweep goes furthest or fastest; None if there is none.

    In a sweep the wave that a limit leaves looks like a slow servo's, and the harmonic may lie above what is fitted.
    """
    travel, speed, distorted = _by_stretch(measured.command, measured.reading, measured.spectra.step)
    if distorted.sum() < 3 or distorted.all():
        return None
    demands = {"travel": travel, "speed": speed}
    # This is the share of pairs of a distorted and a clean stretch in which the distorted one asks for more.
    order = {name: np.greater.outer(demand[distorted], demand[~distorted]).mean() for name, demand in demands.items()}
    quantity = max(order, key=order.__getitem__)
    # The harmonic shows once the command asks for about a seventh more than the limit.
    return Clip(quantity, float(demands[quantity][distorted].min()) / 1.15) if order[quantity] > 0.75 else None


def find_speed_limit(command: Array, position: Array, step: float) -> Clip | None:
    """Return the speed at which a logged position moves for most of the time, if the command often asks for more.

    So hard a limit leaves no linear response to set the harmonics against.
    """
    resolution = np.diff(np.unique(position)).min(initial=np.inf)
    for span in _SPANS:
        asked, moved = (np.abs(signal[span:] - signal[:-span]) for signal in (command, position))
        if not (is_urged := asked > 0.5 * np.percentile(asked, 95)).any():
            continue
        # While it is urged, a drive that follows has speeds as unlike as the command's, or more so.
        low, middle, high = np.percentile(moved[is_urged], [25, 50, 95])
        asked_low, asked_middle, asked_high = np.percentile(asked[is_urged], [25, 50, 95])
        keeps_one_speed = high < _AT_ONE_SPEED * low and asked_high > 1.1 * _AT_ONE_SPEED * asked_low
        # It must fall well short of the command, and an encoder's own steps must not pass for a steady speed.
        if keeps_one_speed and asked_middle > 1.5 * middle > 8 * resolution:
            return Clip("speed", float(middle / (span * step)))
    return None
