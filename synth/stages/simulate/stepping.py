"""Run the closed tank and its sampled controller in time.

Between ticks the paddles move at constant speed, for which the oscillators are integrated exactly. The water and the
servo are linear, so they take a block of ticks at once.
"""

from typing import NamedTuple

import numpy as np

from synth.controller.settings import Settings
from synth.filters.rational import Rational
from synth.filters.sampled import state_variable_sections
from synth.loop.actuator import Actuator
from synth.numerics import Array
from synth.progress import tracked
from synth.stages.simulate.driving import BlockController, BlockFilter, convolution_matrix
from synth.water.bank import OscillatorBank

_BLOCK = 128


class PlayedTable(NamedTuple):
    """Hold what the controller plays, at each tick."""

    command: Array
    expected: Array


class Run(NamedTuple):
    """A run holds the records of one simulation."""

    paddle: Array  # θ at every tick
    readings: Array  # the sensor and each gauge, at every `stride`-th tick
    energy: Array  # of the waves, at the end of each block
    block: int
    limited: int  # ticks spent against a limit
    states: Array
    tripped: float | None  # when a fault stopped the controller
    fault: int
    ends_overloaded: bool
    backed_off: float  # the greatest share of the absorption that was given up


class _BlockTank:
    """This steps the bank a block at a time. Complex states are handled as pairs of reals, which halves the work."""

    def __init__(self, bank: OscillatorBank, step: float, block: int, stride: int) -> None:
        powers = np.exp(np.outer(np.arange(block + 1), bank.rates * step))
        self.bank = bank
        self.stride = stride
        self.decay = powers[-1]
        self.kicks = bank.drives * np.expm1(bank.rates * step) / (bank.rates * step)
        self.ahead = powers[1:].conj().view(float)
        self.behind = np.ascontiguousarray(powers[-2::-1]).view(float)
        self.sampled = np.ascontiguousarray(self.ahead[::stride])
        impulses = np.einsum("omi,jm->oij", bank.readings[:, :, None] * self.kicks.T, powers[:-1], optimize=True).real
        self.forced = convolution_matrix(
            impulses + bank.level[:, :, None]
        )  # by reading and paddle, from each tick's move
        self.states = np.zeros(len(bank.rates), complex)
        self.level = np.zeros(len(bank.level))

    def free_sensor(self) -> Array:
        return self.ahead @ (self.bank.readings[0] * self.states).view(float) + self.level[0]

    def advance(self, moves: Array) -> Array:
        """Take both paddles' moves over a block, (2, ticks), and return the readings, (readings, samples)."""
        free = (self.bank.readings * self.states).view(float) @ self.sampled.T + self.level[:, None]
        readings = free + sum(self.forced[:, paddle, :: self.stride] @ moves[paddle] for paddle in (0, 1))
        self.states = self.states * self.decay + (self.kicks * (moves @ self.behind).view(complex)).sum(axis=0)
        self.level = self.level + self.bank.level @ moves.sum(axis=1)
        return readings


def block_length(stride: int) -> int:
    return stride * -(-_BLOCK // stride)


def _delayed(values: Array, by: int) -> Array:
    return np.append(np.zeros(min(by, len(values))), values)[: len(values)]


class _BlockDrive:
    """This leads from the controller's output, through the servo and the delay, to θ."""

    def __init__(self, servo: Rational, rate: float, delay: float, block: int, count: int) -> None:
        self.servo = BlockFilter(state_variable_sections(servo, rate), block)
        self.whole = int(delay)
        self.part = delay % 1
        self.block = block
        self.undelayed = np.zeros(self.whole + 1 + count)
        self.start = 0
        early, late = (_delayed(self.servo.impulse, self.whole + more) for more in (0, 1))
        self.forced = convolution_matrix((1 - self.part) * early + self.part * late)

    def motion(self, output: Array) -> Array:
        self.undelayed[self.start + self.whole + 1 :][: self.block] = self.servo.output(output)
        span = self.undelayed[self.start :][: self.block + 1]
        return (1 - self.part) * span[1:] + self.part * span[:-1]

    def advance(self, output: Array) -> Array:
        motion = self.motion(output)
        self.servo.advance(output)
        self.start += self.block
        return motion


def simulate(
    actuator: Actuator,
    settings: Settings,
    bank: OscillatorBank,
    maker: Array,
    error: Array,
    stride: int,
    runaway: float,
    tables: PlayedTable | None = None,
) -> Run:
    """Run the tank. `maker` is the wavemaker's θ and `error` the sensor's, each (ticks,).

    The run ends early once θ passes `runaway`.
    """
    block = block_length(stride)
    rate = settings.RATE_HZ
    # With a tick of the delay taken on the sensor's side, the paddle's acceleration is a centred difference.
    ticks = actuator.total_delay * rate
    lag = int(ticks >= 1)
    inertia = -bank.mass * rate**2 * np.array([1, -2, 1, 0] if lag else [2, -5, 4, -1])
    water = _BlockTank(bank, 1 / rate, block, stride)
    drive = _BlockDrive(actuator.response, rate, ticks - lag, block, len(maker))
    to_sensor = convolution_matrix(
        _delayed(np.diff(water.forced[0, 0, :, 0], prepend=0), lag) + np.pad(inertia, (0, block - 4))
    )
    driver = BlockController(settings, to_sensor @ drive.forced)
    command = expected = np.zeros(len(maker))
    if tables:
        from scipy.ndimage import shift

        # The sensor's delay is taken on the drive's side here, so the controller's clock runs that much early.
        command, expected = (shift(each, lag - actuator.sensor_delay * rate, mode="nearest") for each in tables)

    paddle = np.zeros(3 + len(maker))
    maker_moves = np.diff(maker, prepend=0)
    readings = []
    energy = []
    last_wave = 0.0
    for start in tracked(range(0, len(maker), block), "simulating"):
        now = slice(start, start + block)
        before = paddle[start + 2]
        # First as if θ were 0 throughout the block; the response to θ is then added.
        waves = water.free_sensor() + water.forced[0, 1] @ maker_moves[now] - water.forced[0, 0, :, 0] * before
        seen = np.append(last_wave, waves)[1 - lag :][:block] + np.convolve(
            paddle[start:][: block + 3], inertia, "valid"
        )
        seen += error[now] + to_sensor @ drive.motion(np.zeros(block))
        motion = drive.advance(driver.drive(seen, command[now], expected[now]))
        if not np.abs(motion).max() < 1e100:
            break
        paddle[3:][now] = motion
        last_wave = waves[-1] + water.forced[0, 0, -1] @ np.diff(motion, prepend=0)
        readings.append(water.advance(np.stack([np.diff(motion, prepend=before), maker_moves[now]])))
        energy.append(bank.energies @ (water.states.real**2 + water.states.imag**2))
        if np.abs(motion).max() > runaway:
            break
    paddle = paddle[3:][: block * len(energy)]
    recorded = np.concatenate([np.zeros((len(bank.level), 0)), *readings], axis=1)
    acceleration = np.pad(np.diff(paddle, 2), (1, 1))[: len(paddle)] * rate**2
    recorded[0] += (error[: len(paddle)] - bank.mass * acceleration)[::stride]
    return Run(
        paddle=paddle,
        readings=recorded,
        energy=np.array(energy),
        block=block,
        limited=driver.limited_ticks,
        states=water.states,
        tripped=None if driver.fault_tick is None else driver.fault_tick / rate,
        fault=driver.fault,
        ends_overloaded=bool(driver.running and driver.is_overloaded),
        backed_off=driver.most_backed_off,
    )
