"""Judge stability over the whole right half-plane. Whatever cannot be shown stable is not called stable.

Milgram (1965, chapter 9) gives the condition, that 1/G - HA has no zero there, and scans a window for one.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from synth.loop.loop import Loop
from synth.loop.stability import roots
from synth.loop.stability.margins import Margins, margins
from synth.loop.stability.nyquist import NEGLIGIBLE_GAIN, NyquistContour, NyquistCurve, Undecided
from synth.loop.uncertainty import Deviation, Errors
from synth.numerics import Array, highest
from synth.parallel import mapped

Outcome = Literal["stable", "unstable", "marginal", "undecided"]
SEVERITY = ("stable", "marginal", "undecided", "unstable")
_ALIASES = np.r_[-8:0, 1:9]  # multiples of a slow sensor's rate; their gain falls with the third power or faster


@dataclass
class Verdict:
    """A verdict gives its outcome at once, and the figures that describe it when they are asked for."""

    loop: Loop
    closed: bool
    outcome: Outcome = "stable"
    reasons: list[str] = field(default_factory=list)
    count: int | None = None  # of right-half-plane roots, conjugates included
    contour: NyquistContour | None = None
    curve: NyquistCurve | None = None

    @property
    def stable(self) -> bool:
        return self.outcome == "stable"

    def add_reason(self, outcome: Outcome, reason: str) -> None:
        """Add a reason against stability, and keep the worst outcome so far."""
        self.outcome = max(self.outcome, outcome, key=SEVERITY.index)
        self.reasons.append(reason)

    @cached_property
    def axis(self) -> tuple[Array, Array]:
        """Return frequencies and HAG there: the whole curve, or the low end of one that has no end."""
        if self.curve:
            return self.curve.omega, self.curve.gain
        if not self.contour:
            return np.zeros(0), np.zeros(0, complex)
        omega = self.contour.lowest_part()
        return omega, self.contour.gain(omega)

    @cached_property
    def roots(self) -> Array:
        """Return those unstable roots that could be located, one of each pair."""
        if self.count == 0 or not self.contour:
            return np.zeros(0, complex)
        return (roots.growing_modes if self.closed else roots.unstable_roots)(self.contour.loop, *self.axis)

    @cached_property
    def margin(self) -> tuple[float, float]:
        """Return the frequency and size of the least |1 - HAG|."""
        if not (contour := self.contour):
            return 0.0, 0.0
        curve = self.curve
        omega, gain = self.axis
        if curve and curve.bound_elsewhere > (reach := 1 - np.abs(1 - gain).min()):
            curve = contour.follow(max(reach, NEGLIGIBLE_GAIN / 10))
            omega = curve.omega
            gain = curve.gain
        where, height = highest(lambda w: -np.abs(1 - contour.gain(w)), omega, -np.abs(1 - gain))
        return where, min(-height, 1 - curve.bound_elsewhere if curve else 1.0)

    @cached_property
    def margins(self) -> Margins | None:
        return margins(self.contour, self.curve) if self.stable and self.contour and self.curve else None

    @cached_property
    def fine_grid(self) -> Array:
        """Return frequencies that resolve R and Q wherever the round-trip gain could be at its worst."""
        if not (self.contour and self.curve):
            return self.axis[0]
        contour = self.contour
        samples = self.contour.samples
        # This bounds |R| whatever the phase. A round trip that cannot reach a half needs no fine grid.
        most = 1 + samples.wave_bound / np.maximum(1 - samples.bound, 0.05)
        significant = contour.over_intervals(most * contour.loop.plant.round_trip_attenuation(samples.k)) > 0.5
        return contour.follow(0.3, also=significant).omega

    @cached_property
    def round_trip(self) -> tuple[float, float]:
        """Return the frequency and size of the worst |R·T|, from the lowest frequency at which the tank can ring."""
        if not self.contour:
            return 0.0, np.inf
        low = round_trip_start(self.loop) or self.fine_grid[0]
        return highest(self.contour.loop.round_trip, np.append(low, self.fine_grid[self.fine_grid > low]))


def round_trip_start(loop: Loop) -> float:
    """Return the frequency from which a tank of known length can ring."""
    return loop.plant.ringing_from if loop.plant.length else 0.0


def _judge_poles(verdict: Verdict) -> None:
    for name, part in (("filter", verdict.loop.filter), ("servo response", verdict.loop.actuator.response)):
        for pole in dict.fromkeys(part.poles):
            place = f"{pole.real:.4g}" + (f" ± {abs(pole.imag):.4g}i" if pole.imag else "")
            if pole == 0:
                verdict.add_reason("marginal", f"the {name} integrates (it has a pole at s = 0), so it never settles")
            elif abs(pole.real) < 1e-10 * abs(pole):
                verdict.add_reason("marginal", f"the {name} has an undamped pole on the axis, at s = {place}")
            elif pole.real > 0:
                verdict.add_reason("unstable", f"the {name} is itself unstable: it has a pole at s = {place}")


def _judge_without_roll_off(verdict: Verdict, contour: NyquistContour) -> None:
    loop = verdict.loop
    lacking = loop.plant.high_frequency_power + 1 - loop.rational.relative_degree
    remedy = f"give the filter {lacking} more pole{('s' if lacking > 1 else '')}"
    grows = lacking > 1 or loop.plant.grows_logarithmically
    level = contour.samples.bound[-1]
    if grows or level >= 1:
        outcome: Outcome = "unstable"
        consequence = "its gain stays above 1 at high frequency, so any delay makes it unstable"
    else:
        outcome = "undecided"
        consequence = f"its gain levels off at up to {level:.3g}, so no finite check can show it stable"
    verdict.add_reason(outcome, f"it does not roll off: {consequence}; {remedy}")


def _judge_at_any_length(verdict: Verdict, of_open: Verdict) -> None:
    """Doubt a basin that is stable only by luck. Whether two of its channels resonate together turns on millimetres."""
    omega, gain = of_open.round_trip
    if gain >= 1:
        verdict.add_reason(
            "undecided",
            f"its round-trip gain is {gain:.3g} at {omega:.4g} rad/s, so it is stable only at these very dimensions",
        )


def _judge_aliasing(verdict: Verdict) -> None:
    """Doubt a loop unless a slow sensor's aliases are too weak to take its curve past 1 (Rouché's theorem)."""
    hold = verdict.loop.actuator.sensor_hold
    contour = verdict.contour
    assert hold and contour
    omega, gain = verdict.axis
    below_nyquist = omega <= hold.sampling_frequency / 2
    omega = omega[below_nyquist]
    gain = gain[below_nyquist]
    aliases = np.abs(omega + hold.sampling_frequency * _ALIASES[:, None])
    of_aliases = np.interp(aliases, contour.grid, contour.samples.bound)
    of_aliases *= np.abs(hold.exact(aliases) / hold(1j * aliases))
    of_model = np.abs(gain * (hold.exact(omega) / hold(1j * omega) - 1))
    if (in_doubt := of_aliases.sum(axis=0) + of_model >= np.abs(1 - gain)).any():
        verdict.add_reason(
            "undecided",
            f"the sensor's sampling could upset it at {omega[in_doubt][0]:.4g} rad/s; sensor.rate is too low for this "
            "filter",
        )


def judge(loop: Loop, closed: bool = False, of_open: Verdict | None = None, similar: Verdict | None = None) -> Verdict:
    """Return the verdict for a semi-infinite flume, or for the closed tank. It always keeps every evanescent mode.

    Two verdicts save work if they are at hand: that on the open flume, and a `similar` one, on the same plant and tank.
    """
    verdict = Verdict(loop, closed)
    _judge_poles(verdict)
    try:
        verdict.contour = contour = NyquistContour(
            loop, closed, similar.contour.traced if similar and similar.contour else None
        )
        if not loop.rolls_off:
            _judge_without_roll_off(verdict, contour)
            return verdict
        curve = contour.follow(0.5)
        verdict.count = contour.count_roots(curve)
        verdict.curve = curve
    except Undecided as cause:
        if any(verdict.roots.real > 1e-7 * np.abs(verdict.roots)):
            verdict.add_reason("unstable", f"it has roots that grow, too many to count: {cause}")
        else:
            verdict.add_reason("undecided", f"cannot decide: {cause}")
    if verdict.count:
        plural = "s" if verdict.count > 1 else ""
        verdict.add_reason("unstable", f"it has {verdict.count} root{plural} in the right half-plane")
    if verdict.stable and loop.actuator.sensor_hold:
        _judge_aliasing(verdict)
    if closed and verdict.stable and loop.plant.lateral_number:
        _judge_at_any_length(verdict, of_open or judge(loop))
    return verdict


def judge_all(loop: Loop, similar: Sequence[Verdict] = ()) -> Iterator[Verdict]:
    """Yield the verdict for the open flume, and then that for the closed tank if its length is known."""
    of_open = judge(loop)
    yield of_open
    if loop.plant.length:
        yield judge(loop, closed=True, of_open=of_open, similar=similar[-1] if similar else None)


def _first_failed(loop: Loop) -> Verdict | None:
    return next((verdict for verdict in judge_all(loop) if not verdict.stable), None)


def failed_verdict(*loops: Loop) -> Verdict | None:
    """Return the first verdict that fails; None if the loop is safe, or in a basin that of every lateral mode."""
    # Only a lateral mode takes long enough to repay a process of its own.
    if any(loop.plant.lateral_number for loop in loops):
        return next(filter(None, mapped(_first_failed, loops, "judging the lateral modes")), None)
    return next(filter(None, map(_first_failed, loops)), None)


def unstable_corner(loops: Sequence[Loop], errors: Errors, levels: tuple[float, ...] = (-1, 1)) -> Deviation | None:
    """Return the first of the rigs that the errors allow on which one of the loops is not safe."""
    deviations = errors.deviations(levels) if errors else []
    return next((deviation for deviation in deviations if failed_verdict(*map(deviation.applied, loops))), None)
