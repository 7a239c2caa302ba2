"""Fit a controller to the ATmega328P: its clock, its memory, and its pins' units."""

from typing import NamedTuple

import numpy as np

from synth.controller.settings import Settings
from synth.controller.tuning import Requirements
from synth.errors import InputError
from synth.model.rig import Rig
from synth.model.wiring import CONVERTER_STEPS

CYCLES_A_SECOND = 16e6
GAUGE_CONVERSIONS = 16
COMMAND_CONVERSIONS = 8
CONVERTING_SECONDS = 2.9e-3  # 24 conversions take 2.7 ms
VOLTS = 5.0
COMMAND_VOLTS = 4.0  # that span a stepper's stroke, which leaves the rails to mean a lost signal
RATES = (20.0, 250.0)  # from what the watchdog allows, to what the serial line can log
MAX_STEP_RATE = 20_000.0

_TIMER_HZ = CYCLES_A_SECOND / 8
_LONGEST_BEAT = 200  # counts of that timer: 10 kHz, so that no step is more than 0.1 ms off
_SHORTEST_BEAT = 48
_RATE_ERROR = 1e-3  # a fifth of the 0.5% of the board's own resonator
_MAX_STEPS = 200_000  # in the stroke; a float then still holds a 16th of a step at twice that

# These bound what benchmarks/board.py counts in simavr, with the controller at its limits.
_CYCLES_OF_TICK = 45_000
_CYCLES_OF_SECTION = 4_100
_CYCLES_OF_MODEL = 6_000
_CYCLES_OF_MODEL_SECTION = 3_200
_CYCLES_OF_BEAT = 130
_MAX_LOAD = 0.9  # the rest is for frames that are sent again, and for another version of the compiler
_FREE_BYTES = 935  # of RAM, after the fixed variables and 256 bytes of stack
_BYTES_OF_SECTION = 48
_BYTES_OF_MODEL_SECTION = 40
_BYTES_OF_ROW = 8
_FEWEST_ROWS = 24


class Board(NamedTuple):
    """Hold the numbers that fit a controller to the board."""

    is_stepper: bool
    beat_counts: int
    beats: int  # to a tick
    step_rate: float  # the most, in steps a second
    load: float  # the share of its cycles that it needs at most
    rows: int
    sensor_per_count: float
    drive_per_volt: float  # of the PWM, or of the command's input


def check_wiring(rig: Rig) -> None:
    """Refuse a design that does not say what the board's pins mean."""
    wiring = rig.wiring
    limits = rig.actuator.limits
    if not wiring.sensor_scale or wiring.sensor_unit not in ("V", "counts"):
        raise InputError("the board reads the sensor in volts; state wiring.sensor_scale, as in 10V/m")
    if not wiring.drive_scale or wiring.drive_unit not in ("V", "counts", "steps"):
        raise InputError(
            "the board gives steps or volts; state wiring.drive_scale, as in 8000steps/m for a stepper, "
            "or 10V/m for a drive that takes its position as a voltage"
        )
    if wiring.drive_unit == "steps" and not rig.actuator.velocity:
        raise InputError('a stepper is told its speed; set actuator.command to "velocity", and then design the filter')
    if wiring.drive_unit != "steps" and rig.actuator.velocity:
        raise InputError(
            "a drive that takes its speed as a voltage would creep, since the board reads no encoder; "
            'put it into position mode, and set actuator.command to "position"'
        )
    needed = limits._fields if rig.actuator.velocity else ("stroke",)
    if missing := [f"actuator.{name}" for name in needed if getattr(limits, name) == np.inf]:
        raise InputError(f"the board must know the drive's limits; state {', '.join(missing)}")


def check_delay(rig: Rig, rate: float) -> None:
    """Refuse a loop that was judged with less delay than the board itself has."""
    actuator = rig.actuator
    poles = actuator.response.poles + actuator.sensor_response.poles
    fast_poles = [pole for pole in poles if abs(pole) > rig.band_edges[0]]
    lag = actuator.delay + actuator.sensor_delay + sum(-(2 if p.imag else 1) * (1 / p).real for p in fast_poles)
    if lag + rig.errors.delay < 1 / rate:
        raise InputError(
            f"the board alone delays the loop by a tick and 1 ms, which is {1e3 / rate + 1:.3g} ms, but the design has "
            f"{1e3 * lag:.3g} ms in all; raise actuator.delay, or measure it with synth identify, and design again"
        )


def _beat(rate: float, step_rate: float) -> tuple[int, int]:
    """Return the timer's counts to a beat, and the beats to a tick. A step takes two beats."""
    longest = min(_LONGEST_BEAT, int(_TIMER_HZ / (2.02 * max(step_rate, 1.0))))
    counts = np.arange(longest, max(int(0.75 * longest), _SHORTEST_BEAT) - 1, -1)
    beats = np.rint(_TIMER_HZ / (rate * counts))
    errors = np.abs(counts * beats * rate / _TIMER_HZ - 1)
    if errors[best := errors.argmin()] > _RATE_ERROR:
        nearest = _TIMER_HZ / (counts[best] * beats[best])
        raise InputError(f"the board's timer cannot make {rate:g} Hz at this step rate; take {nearest:.5g} Hz")
    return int(counts[best]), int(beats[best])


def _step_rate(requirements: Requirements) -> float:
    stroke, speed, _ = requirements.limits
    if speed > MAX_STEP_RATE:
        raise InputError(
            f"at full speed the drive needs {speed:,.0f} steps a second, and the board can give {MAX_STEP_RATE:,.0f}; "
            "take fewer microsteps and lower wiring.drive_scale to match, or lower actuator.speed"
        )
    if stroke > _MAX_STEPS:
        raise InputError(f"the stroke has {stroke:,.0f} steps, and the limit is {_MAX_STEPS:,}; take fewer microsteps")
    return speed


def fitted_board(rig: Rig, requirements: Requirements, law: Settings) -> Board:
    """Return the board's numbers. What it cannot keep up with, or hold, is bad input."""
    rate = requirements.rate
    wiring = rig.wiring
    is_stepper = rig.actuator.velocity
    stroke = requirements.limits[0]
    step_rate = _step_rate(requirements) if is_stepper else 0.0
    drive_per_volt = {"steps": stroke / COMMAND_VOLTS, "V": 1.0, "counts": 1023 / VOLTS}[wiring.drive_unit]
    if stroke > VOLTS * drive_per_volt:
        raise InputError(
            f"the stroke spans {stroke / drive_per_volt:.3g} V, and the board gives {VOLTS:g} V; "
            "put an amplifier behind it and state wiring.drive_scale at the board's pin, or lower actuator.stroke"
        )
    beat_counts, beats = _beat(rate, step_rate)
    of_model = _CYCLES_OF_MODEL + _CYCLES_OF_MODEL_SECTION * law.MODEL_SECTIONS if law.MODEL else 0
    cycles = _CYCLES_OF_TICK + _CYCLES_OF_SECTION * law.SECTIONS + of_model
    of_beats = _CYCLES_OF_BEAT * beats * rate / CYCLES_A_SECOND
    if (load := of_beats + cycles * rate / CYCLES_A_SECOND) > _MAX_LOAD:
        most = (_MAX_LOAD - of_beats) * CYCLES_A_SECOND / cycles
        raise InputError(
            f"the board cannot keep {rate:g} Hz with this controller, but only about {most // 10 * 10:g} Hz; lower "
            f"actuator.rate{', the microsteps' if is_stepper else ''} or the filter's order, and design again"
        )
    free = _FREE_BYTES - _BYTES_OF_SECTION * law.SECTIONS - _BYTES_OF_MODEL_SECTION * law.MODEL_SECTIONS
    if free < _FEWEST_ROWS * _BYTES_OF_ROW:
        raise InputError("the controller does not fit the board's memory; design a filter of a lower order")
    return Board(
        is_stepper=is_stepper,
        beat_counts=beat_counts,
        beats=beats,
        step_rate=step_rate,
        load=load,
        rows=free // _BYTES_OF_ROW,
        sensor_per_count=CONVERTER_STEPS.get(wiring.sensor_unit, 1.0),
        drive_per_volt=drive_per_volt,
    )
