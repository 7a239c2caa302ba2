"""Step a closed tank a tick at a time. It has a bank of oscillators for each lateral mode, and a flume has one."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from synth.controller.languages import python
from synth.controller.settings import Settings
from synth.filters.stepped import SampleAndHold, SteppedResponse
from synth.loop.actuator import Actuator
from synth.loop.uncertainty import Errors, UnequalRow
from synth.numerics import Array, cosine_transform
from synth.progress import tracked
from synth.tank.records import Conditions, ControllerLog, PlayedTable, Run, progress_label
from synth.water.bank import BACKWARD_ACCELERATION, OscillatorBank


class Tank:
    """This tank takes each paddle's θ and the far wall's modes, which move at constant speed between its steps."""

    def __init__(self, banks: Sequence[OscillatorBank], step: float) -> None:
        size = max(len(bank.rates) for bank in banks)

        def side_by_side(arrays: list[Array], fill: float = 0.0) -> Array:
            joined = np.full((len(arrays), *arrays[0].shape[:-1], size), fill, arrays[0].dtype)
            for row, array in zip(joined, arrays):
                row[..., : array.shape[-1]] = array
            return joined

        rates = side_by_side([bank.rates for bank in banks], -1.0)
        kicks = side_by_side([bank.drives for bank in banks]) * (np.expm1(rates * step) / (rates * step))[:, None]
        self.paddles = len(banks)
        self._banks = banks
        self._transform = cosine_transform(len(banks))
        self._decay = np.exp(rates * step)
        # Complex numbers are handled as pairs of reals, which halves the work.
        self._kicks = np.ascontiguousarray(kicks).view(float)
        self._readings = np.ascontiguousarray(side_by_side([bank.readings for bank in banks]).conj()).view(float)
        self._levels = np.array([bank.level for bank in banks])
        self._inertia = -np.outer(BACKWARD_ACCELERATION, [bank.mass for bank in banks]) / step**2
        self._energies = side_by_side([bank.energies for bank in banks])
        self._states = np.zeros(rates.shape, complex)
        self._places = np.zeros((len(banks), 2))  # of the row and of the far wall, in each mode
        self._recent = np.zeros((len(BACKWARD_ACCELERATION), len(banks)))

    def advance(self, paddles: Array, far_wall: Array | float) -> None:
        places = np.empty_like(self._places)
        places[:, 0] = self._transform @ paddles
        places[:, 1] = far_wall
        self._states *= self._decay
        self._states += ((places - self._places)[:, None] @ self._kicks)[:, 0].view(complex)
        self._places = places
        self._recent[1:] = self._recent[:-1]
        self._recent[0] = places[:, 0]

    def _read(self, which: slice) -> Array:
        of_waves = self._readings[:, which] @ self._states.view(float)[:, :, None]
        return (of_waves + self._levels[:, which] @ self._places[:, :, None])[:, :, 0]

    def sensors(self) -> Array:
        """Return what each paddle's sensor feels."""
        return (self._read(slice(1))[:, 0] + (self._inertia * self._recent).sum(axis=0)) @ self._transform

    def gauges(self) -> Array:
        """Return each mode's wanted wave at the gauges along the tank, (modes, gauges)."""
        return self._read(slice(1, None))

    def energy(self) -> float:
        return float((self._energies * np.abs(self._states) ** 2).sum())

    def states(self) -> list[Array]:
        """Return the state of each bank's oscillators."""
        return [states[: len(bank.rates)].copy() for bank, states in zip(self._banks, self._states)]


class SteppedRig:
    """This is a tank behind its drives and its sensors. It leads from a controller's outputs to its next readings."""

    def __init__(self, tank: Tank, actuator: Actuator, rate: float, row: UnequalRow | None = None) -> None:
        self.tank = tank
        self.theta = np.zeros(tank.paddles)
        self._row = row or UnequalRow.drawn(Errors(), tank.paddles, 0)
        # Each output moves the paddle of the next tick, which is one tick of the delay.
        delays = np.maximum((replace(actuator, sensor_rate=None).total_delay + self._row.delays) * rate - 1, 0)
        of_sensor = np.minimum(actuator.sensor_delay * rate, delays)
        self._drive = SteppedResponse(actuator.response, rate, delays - of_sensor)
        self._amplifier = SteppedResponse(actuator.sensor_response, rate, of_sensor)
        self._hold = SampleAndHold(actuator.sensor_rate, rate)

    def readings(self, error: Array | float) -> Array:
        """Return what each sensor gives at this tick, with this error added. Call it once a tick."""
        return self._hold(self._row.gauges * self._amplifier(self.tank.sensors()) + error)

    def advance(self, outputs: Array | float, far_wall: Array | float = 0.0) -> None:
        """Take the controller's outputs, as positions, and the far wall's θ in each mode, and go on a tick."""
        self.theta = self._row.drives * self._drive(outputs)
        self.tank.advance(self.theta, far_wall)


def _row_controller(settings: Settings) -> Any:
    """Return the controller that `export` writes in Python."""
    names: dict[str, Any] = {}
    exec(python.write(settings, "absorber", "double", []), names)
    controller = names["Controller"]()
    controller.start()
    return controller


def run_by_ticks(
    rig: SteppedRig,
    settings: Settings | None,
    far_wall: Callable[[int, Array], Array],
    count: int,
    conditions: Conditions,
    stride: int,
    runaway: float,
    stop_tick: int,
    table: PlayedTable | None = None,
) -> Run:
    """Run a row for so many ticks. With no settings, the paddles follow the table, or else stand still.

    `far_wall` gives that wall's θ in each mode, from the tick and the paddles' θ.
    """
    controller = _row_controller(settings) if settings else None
    tank = rig.tank
    random = np.random.default_rng([conditions.seed, 1])
    log = ControllerLog()
    samples = []
    energy = []
    peak_travel = peak_move = 0.0
    ticks = 0
    states_at_stop = None
    played = PlayedTable(table.command.copy(), table.expected.copy()) if table else None
    for tick in tracked(range(count), progress_label(bool(controller))):
        noise = conditions.sensor_noise * random.standard_normal(tank.paddles)
        readings = rig.readings(conditions.sensor_offset + noise)
        before = rig.theta
        if tick % stride == 0:
            samples.append((before, readings, tank.gauges()))
        if tick == stop_tick:
            states_at_stop = tank.states()
        outputs = table.command[:, tick] if table else np.zeros(len(readings))
        if played and controller and settings and settings.MODEL_SECTIONS:
            outputs = np.array(controller.inline(readings.tolist(), outputs.tolist()))
            played.command[:, tick] = controller.each_good_command
            played.expected[:, tick] = controller.expectations
        elif controller:
            columns = (column[:, tick].tolist() for column in table or ())
            outputs = np.array(controller.control(readings.tolist(), *columns))
        if controller:
            log.add(controller)
        rig.advance(outputs, far_wall(tick, before))
        ticks += 1
        if ticks % stride == 0:
            energy.append(tank.energy())
        peak_move = max(peak_move, np.abs(rig.theta - before).max())
        peak_travel = max(peak_travel, np.abs(rig.theta).max())
        if not peak_travel <= runaway:
            break
    if controller and controller.running:
        log.ends_overloaded = max(controller.backed_off, *controller.each_strain) > controller.OVERLOAD_SHARE
    paddles, sensors, gauges = (np.moveaxis(record, 0, -1) for record in map(np.array, zip(*samples)))
    return Run(
        ticks=ticks,
        paddles=paddles,
        sensors=sensors,
        gauges=gauges,
        peak_travel=peak_travel,
        peak_move=peak_move,
        energy=np.array(energy),
        energy_ticks=stride,
        states=tank.states(),
        log=log,
        played=played,
        states_at_stop=states_at_stop,
    )
