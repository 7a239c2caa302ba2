"""Plan waves of permanent form: steep or shallow regular waves, and the solitary wave."""

from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline

from synth.analysis.timebase import Timebase, filtered
from synth.errors import InputError, require_range
from synth.model.rig import Rig
from synth.numerics import Array, Function, rounded_down, smooth_step
from synth.stages.generate.aim import wave_at
from synth.stages.generate.drive import top_frequency
from synth.stages.generate.waves import PlannedWaves, WaveRequest, required_height, timebase_for, timing, travel_time
from synth.water.flat.flume import Flume
from synth.water.permanent.piston import Cycle, cycle_of, set_down, water_alone
from synth.water.permanent.stream_function import (
    HIGHEST_REGULAR,
    HIGHEST_SOLITARY,
    LONGEST,
    regular_wave,
    solitary_wave,
)
from synth.water.sensors import Load
from synth.water.wavemaker import breaking_height

_LOWEST_SOLITARY = 0.005  # of the depth; this one is already a hundred depths long
_DRAW_BACK = 0.02  # the trough that it sends out, over the wave's height


def _piston_flume(rig: Rig, option: str) -> Flume:
    plant = rig.plant
    if not isinstance(plant, Flume):
        raise InputError(
            f"{option} needs a piston over a flat floor: a wave keeps its form only in even depth, and a plunger "
            "cannot follow its flow"
        )
    if plant.paddle.points != ((0.0, 1.0), (plant.water.depth, 1.0)):
        has_other = option == "--stream-function" and not plant.paddle.has_jump(plant.water.depth)
        raise InputError(
            f"{option} needs a piston that reaches the floor, since it must follow a flow that is nearly even over "
            f"the depth{'; for this paddle, use --second-order' if has_other else ''}"
        )
    return plant


def _span(request: WaveRequest, omega: float, cycle: Cycle, option: str) -> tuple[float, float]:
    if request.span:
        raise InputError(f"{option} needs all of its harmonics; leave --range out")
    # The faintest harmonics may be lost to a slow table, but the first three must fit under a quarter of its rate.
    return omega / 1.5, max(min(cycle.top, 0.49 * np.pi * request.rate), 3 * omega)


def _of_speed(timebase: Timebase, theta: Array, response: Function, top: float) -> Array:
    """Return the linear response to a motion that need not end where it began."""
    speed = timebase.spectrum(np.diff(theta, prepend=theta[0]))

    def per_move(omega: Array) -> Array:
        return response(omega) / -np.expm1(-1j * omega / timebase.rate)

    return timebase.signal(filtered(timebase, speed, per_move, top))


def _beyond_linear(flume: Flume, timebase: Timebase, theta: Array, reading: Array, span: tuple[float, float]) -> Array:
    """Return what the sensor reads of the wave beyond what linear theory makes of the piston's motion."""
    water = water_alone(flume)
    top = top_frequency(timebase, span)
    return reading - _of_speed(timebase, theta, lambda omega: water.at(omega).radiation, top)


def regular(rig: Rig, request: WaveRequest, period: float) -> PlannedWaves:
    require_range("--regular", period, 1e-3, 1e4)
    flume = _piston_flume(rig, "--stream-function")
    water = flume.water
    length = rig.units.length
    omega = 2 * np.pi / period
    height = required_height(request, "the waves' height, from crest to trough,")
    k = water.wavenumber(np.array([omega]))
    if 2 * np.pi / k[0] > LONGEST * water.depth:
        raise InputError(
            f"these waves are over the limit of {LONGEST:g} depths long; give a shorter period, or --solitary"
        )
    breaking = float(breaking_height(water, k)[0])
    if height > breaking or not (wave := regular_wave(water, period, height)):
        raise InputError(
            f"no regular wave of {period:g} s is {height:g} {length} high in this depth without breaking; "
            f"give at most {rounded_down(HIGHEST_REGULAR * breaking):g} {length}"
        )
    cycle = cycle_of(flume, wave)
    span = _span(request, omega, cycle, "--stream-function")
    timebase, ramps, ramp, steady = timing(rig, request, "regular", omega, span)
    # The first crest is at --at after a quarter of a period, as a sine's is.
    since_crest = timebase.time - period / 4 + request.at / wave.speed
    within = (since_crest - cycle.time[0]) % period + cycle.time[0]
    theta = CubicSpline(cycle.time, cycle.theta)(within)
    level = CubicSpline(cycle.time, wave.elevation(wave.speed * cycle.time))

    def arrived(distance: float) -> Array:
        return np.interp(timebase.time - travel_time(rig, omega, distance), timebase.time, ramps)

    def beyond_linear(sensed: Flume, own: Cycle) -> Array:
        reading = CubicSpline(own.time, own.reading)(within) + set_down(sensed, wave)
        # While the waves rise, what is not linear goes mostly as the square of their height.
        return arrived(sensed.sensor_distance) ** 2 * _beyond_linear(sensed, timebase, theta, reading, span)

    with_cell = flume.with_sensor(Load())
    return PlannedWaves(
        kind="stream-function",
        timebase=timebase,
        theta=ramps * theta / flume.efficiency,
        height=height,
        omega=omega,
        span=span,
        ramp=ramp,
        steady=steady,
        wave=arrived(request.at) * level((timebase.time + period / 4) % period - period / 2),
        more_reading=beyond_linear(flume, cycle),
        more_load=beyond_linear(with_cell, cycle_of(with_cell, wave)) if rig.mechanics else None,
    )


def solitary(rig: Rig, request: WaveRequest) -> PlannedWaves:
    """Plan a slow draw back, a rest, the push, another rest and a slow return to the middle."""
    flume = _piston_flume(rig, "--solitary")
    water = flume.water
    height = required_height(request, "the wave's height above still water")
    lowest, highest = _LOWEST_SOLITARY * water.depth, HIGHEST_SOLITARY * water.depth
    if not lowest <= height <= highest * (1 + 1e-9) or not (wave := solitary_wave(water, height)):
        raise InputError(
            f"--height is {height:g}; give {lowest:.3g} to {highest:.3g} {rig.units.length} for a solitary wave in "
            "this depth. A higher one is too near breaking, and a lower one longer than a flume"
        )
    if flume.sensor_distance > wave.length / 4:
        raise InputError("the sensor is too far from the paddle for its reading of a solitary wave to be computed")
    cycle = cycle_of(flume, wave)
    pushed = cycle.theta - cycle.theta[0]
    stroke = -pushed[-1]
    # A piston that draws back at a speed v sends out a trough of v·h/c. A smooth step peaks at twice its mean speed.
    ramp = request.ramp or float(np.ceil(stroke * np.sqrt(water.depth / water.gravity) / (_DRAW_BACK * height)))
    push = float(np.ptp(cycle.time))
    wait = rig.actuator.total_delay + 2 / request.rate
    start = wait + 1.25 * ramp
    shortest = float(np.ceil(2 * start + push + request.at / wave.speed))
    if (duration := request.duration or shortest) < shortest:
        raise InputError(
            f"--duration is {duration:g} s, and the paddle needs {shortest:g} s to draw back, push and return; "
            "lengthen it, or give a shorter --ramp"
        )
    # This is the frequency of a wave that is as steep for its height.
    omega = wave.speed * np.sqrt(0.75 * height / (water.depth + height)) / water.depth
    span = _span(request, omega, cycle, "--solitary")
    timebase = timebase_for(rig, request, start=0.0, duration=duration, span=span, option="--solitary")
    time = timebase.time
    since_crest = time - start - push / 2
    within = np.clip(since_crest, cycle.time[0], cycle.time[-1])
    fast = CubicSpline(cycle.time, pushed)(within)
    slow = stroke / 2 * (smooth_step((time - wait) / ramp) + smooth_step((time - time[-1] + wait) / ramp + 1))
    xi = request.at - wave.speed * since_crest
    near = np.abs(xi) < wave.length / 2
    tight = replace(flume, efficiency=1.0)
    level = _of_speed(timebase, slow, lambda omega: wave_at(tight, omega, request.at), span[1])
    level[near] += wave.elevation(xi[near])
    crest = start + push / 2 + request.at / wave.speed

    def beyond_linear(sensed: Flume, own: Cycle) -> Array:
        reading = CubicSpline(own.time, own.reading)(within) * (within == since_crest)
        return _beyond_linear(sensed, timebase, fast, reading, span)

    with_cell = flume.with_sensor(Load())
    return PlannedWaves(
        kind="solitary",
        timebase=timebase,
        theta=(slow + fast) / flume.efficiency,
        height=height,
        omega=omega,
        span=span,
        ramp=ramp,
        steady=(crest, crest),
        wave=level,
        more_reading=beyond_linear(flume, cycle),
        more_load=beyond_linear(with_cell, cycle_of(with_cell, wave)) if rig.mechanics else None,
    )
