"""Run the closed tank and its sampled controller in time.

Between ticks the paddles move at constant speed, for which the oscillators are integrated exactly. The loop is
linear, so a block of ticks is solved at once; a block in which the paddle meets a limit is redone tick by tick.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from synth.filters.sampled import second_order_sections, state_space, state_variable_sections
from synth.loop.loop import Loop
from synth.numerics import Array
from synth.progress import tracked
from synth.water.bank import Bank

_BLOCK = 128


@dataclass(frozen=True)
class Stops:
    """Limits on θ and on its speed."""

    travel: float = np.inf
    speed: float = np.inf


class Tables(NamedTuple):
    """What the controller plays, at each tick."""

    command: Array
    expected: Array


class Run(NamedTuple):
    paddle: Array  # θ at every tick
    readings: Array  # the sensor and each gauge, at every `stride`-th tick
    energy: Array  # of the waves, at the end of each block
    block: int
    limited: int  # ticks spent against a limit
    states: Array


def _causal(impulse: Array) -> Array:
    """The matrix that convolves a block with an impulse response."""
    lag = np.subtract.outer(np.arange(impulse.shape[-1]), np.arange(impulse.shape[-1]))
    return np.where(lag >= 0, impulse[..., lag], 0)


class _Water:
    """The bank, a block at a time. Complex states are handled as pairs of reals, which halves the work."""

    def __init__(self, bank: Bank, step: float, block: int, stride: int) -> None:
        powers = np.exp(np.outer(np.arange(block + 1), bank.rates * step))
        self.bank, self.stride, self.decay = bank, stride, powers[-1]
        self.kicks = bank.drives * np.expm1(bank.rates * step) / (bank.rates * step)
        self.ahead, self.behind = (powers[1:].conj().view(float), np.ascontiguousarray(powers[-2::-1]).view(float))
        self.sampled = np.ascontiguousarray(self.ahead[::stride])
        impulses = np.einsum("omi,jm->oij", bank.readings[:, :, None] * self.kicks.T, powers[:-1], optimize=True).real
        self.forced = _causal(impulses + bank.level[:, :, None])  # by reading and paddle, from each tick's move
        self.states, self.level = np.zeros(len(bank.rates), complex), np.zeros(len(bank.level))

    def free_sensor(self) -> Array:
        return self.ahead @ (self.bank.readings[0] * self.states).view(float) + self.level[0]

    def advance(self, moves: Array) -> Array:
        """Take both paddles' moves over a block; returns the readings at the sampled ticks."""
        free = (self.bank.readings * self.states).view(float) @ self.sampled.T + self.level[:, None]
        readings = free + sum(self.forced[:, paddle, :: self.stride] @ moves[paddle] for paddle in (0, 1))
        self.states = self.states * self.decay + (self.kicks * (moves @ self.behind).view(complex)).sum(axis=0)
        self.level = self.level + self.bank.level @ moves.sum(axis=1)
        return readings


class _Controller:
    """Filter and servo, a block at a time."""

    def __init__(self, loop: Loop, rate: float, block: int) -> None:
        system = state_space(state_variable_sections(loop.rational, rate))
        a, b, c = system[:-1, :-1], system[:-1, -1], system[-1, :-1]
        powers = [np.eye(len(a))]
        for _ in range(block):
            powers.append(a @ powers[-1])
        self.observe, self.feed, self.decay = (c @ np.array(powers[:-1]), (np.array(powers[-2::-1]) @ b).T, powers[-1])
        self.impulse = np.append(system[-1, -1], self.observe[:-1] @ b)
        self.forced, self.states = _causal(self.impulse), np.zeros(len(a))

    def output(self, seen: Array) -> Array:
        return self.observe @ self.states + self.forced @ seen

    def advance(self, seen: Array) -> None:
        self.states = self.decay @ self.states + self.feed @ seen


def _within_stops(free: Array, feedback: Array, before: float, travel: float, move: float) -> tuple[Array, int]:
    paddle, limited = np.zeros(len(free)), 0
    for tick in range(len(free)):
        wanted = (free[tick] + feedback[tick] @ paddle) / (1 - feedback[tick, tick])
        paddle[tick] = before = min(max(wanted, before - move, -travel), before + move, travel)
        limited += before != wanted
    return paddle, int(limited)


def block_length(stride: int) -> int:
    return stride * -(-_BLOCK // stride)


def simulate(
    loop: Loop,
    bank: Bank,
    rate: float,
    maker: Array,
    error: Array,
    stops: Stops,
    stride: int,
    runaway: float,
    tables: Tables | None = None,
) -> Run:
    """`maker` is the wavemaker's θ and `error` the sensor's, at each tick. It ends early once θ passes `runaway`."""
    block = block_length(stride)
    water, controller = _Water(bank, 1 / rate, block, stride), _Controller(loop, rate, block)
    # With a tick of the delay taken on the sensor's side, the paddle's acceleration is a centred difference.
    ticks = loop.actuator.total_delay * rate
    lag = int(ticks >= 1)
    whole, part = int(ticks - lag), (ticks - lag) % 1
    inertia = -bank.mass * rate**2 * np.array([1, -2, 1, 0] if lag else [2, -5, 4, -1])

    def delayed(values: Array, by: int) -> Array:
        return np.append(np.zeros(min(by, block)), values)[:block]

    seen_impulse = delayed(np.diff(water.forced[0, 0, :, 0], prepend=0), lag) + np.pad(inertia, (0, block - 4))
    to_sensor = _causal(seen_impulse)
    feedback = (
        _causal((1 - part) * delayed(controller.impulse, whole) + part * delayed(controller.impulse, whole + 1))
        @ to_sensor
    )
    closed_loop = np.linalg.inv(np.eye(block) - feedback)

    ahead = expected = np.zeros(len(maker))
    if tables:
        from scipy.ndimage import shift
        from scipy.signal import sosfilt

        # The sensor's delay is taken on the drive's side here, so the controller's clock runs that much early.
        command, expected = (shift(each, lag - loop.actuator.sensor_delay * rate, mode="nearest") for each in tables)
        ahead = sosfilt(second_order_sections(loop.actuator.response, rate), command)

    past = whole + 4
    paddle, commands = np.zeros(past + len(maker)), np.zeros(past + len(maker))
    maker_moves, readings, energy, limited, last_wave = np.diff(maker, prepend=0), [], [], 0, 0.0
    for start in tracked(range(0, len(maker), block), "simulating"):
        now, given = slice(past + start, past + start + block), slice(start, start + block)
        before = paddle[now.start - 1]
        # First as if θ were 0 throughout the block; the loop's response to θ is then added.
        waves = water.free_sensor() + water.forced[0, 1] @ maker_moves[given] - water.forced[0, 0, :, 0] * before
        seen = np.append(last_wave, waves)[1 - lag :][:block] + np.convolve(
            paddle[now.start - 3 : now.stop], inertia, "valid"
        )
        seen += error[given] - expected[given]
        commands[now] = controller.output(seen) + ahead[given]
        free = (1 - part) * commands[now.start - whole :][:block] + part * commands[now.start - whole - 1 :][:block]
        motion = closed_loop @ free
        moves = np.diff(motion, prepend=before)
        if np.abs(motion).max() > stops.travel or np.abs(moves).max() > stops.speed / rate:
            motion, count = _within_stops(free, feedback, before, stops.travel, stops.speed / rate)
            moves, limited = np.diff(motion, prepend=before), limited + count
        if not np.abs(motion).max() < 1e100:
            break
        paddle[now] = motion
        seen += to_sensor @ motion
        commands[now] = controller.output(seen) + ahead[given]
        controller.advance(seen)
        last_wave = waves[-1] + water.forced[0, 0, -1] @ np.diff(motion, prepend=0)
        readings.append(water.advance(np.stack([moves, maker_moves[given]])))
        energy.append(bank.energies @ (water.states.real**2 + water.states.imag**2))
        if np.abs(motion).max() > runaway:
            break
    paddle = paddle[past:][: block * len(energy)]
    recorded = np.concatenate([np.zeros((len(bank.level), 0)), *readings], axis=1)
    acceleration = np.pad(np.diff(paddle, 2), (1, 1))[: len(paddle)] * rate**2
    recorded[0] += (error[: len(paddle)] - bank.mass * acceleration)[::stride]
    return Run(paddle, recorded, np.array(energy), block, limited, water.states)
