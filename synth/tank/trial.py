"""Run the exported law in a closed tank, and return the records. This is the one trial of a flume and of a basin."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from synth.analysis.timebase import Timebase
from synth.common.requirements import requirements_of
from synth.controller.settings import UNLIMITED, Settings
from synth.controller.tuning import Requirements, for_row, settings_for
from synth.errors import InputError
from synth.filters.rational import Rational
from synth.filters.sampled import FilterSection, state_variable_sections
from synth.loop.actuator import Actuator
from synth.loop.stability.verdict import Verdict, judge_all
from synth.loop.uncertainty import Errors, UnequalRow
from synth.model.rig import Rig
from synth.model.wiring import Wiring
from synth.numerics import Array
from synth.tank.basin_far_end import PartialReflector
from synth.tank.basin_layout import BasinLayout
from synth.tank.blocks import run_in_blocks
from synth.tank.directional import Directions
from synth.tank.excitation import Excitation
from synth.tank.layout import FarMotion, TankLayout, continuous_rate
from synth.tank.records import Conditions, PlayedTable, Run
from synth.tank.ticks import SteppedRig, Tank, run_by_ticks
from synth.water.bank import OscillatorBank

WALL = (Rational(0.0),)  # the filters of a paddle that does not absorb


@dataclass(frozen=True)
class Trial:
    """A trial holds all that a run needs but its filters and its conditions."""

    layout: TankLayout
    banks: list[OscillatorBank]
    requirements: Requirements
    failed: Verdict | None  # the first verdict on its loops that is not stable
    errors: Errors  # by which a row's paddles differ
    stride: int  # ticks between recorded samples
    time: Array
    far: FarMotion
    models: Sequence[list[FilterSection]] = ()  # of the paddles' own waves in each mode, for a controller in line
    far_reflection: float = 1.0  # of a basin; a flume's is in its bank

    @property
    def rate(self) -> float:
        return self.requirements.rate

    def _settings(self, filters: Sequence[Rational], clipped: bool) -> Settings:
        requirements = self.requirements
        if not any(whole.gain for whole in filters):
            requirements = requirements._replace(
                fade=0.0, sensor_range=np.inf, noise=np.inf, overload=np.inf, full_gain_only=False
            )
        sections = [state_variable_sections(whole, self.rate) for whole in filters]
        settings = settings_for(requirements, sections, [[0.0] * 3], models=self.models[: len(filters)])
        if clipped:
            unbounded: dict[str, Any] = dict.fromkeys(("MOST_TURN", "BRAKE", "PATIENCE", "OVERLOAD_TICKS"), UNLIMITED)
            settings = replace(settings, **unbounded, GIVING_WAY=0.0)
        return settings

    def _far_wall(self) -> Callable[[int, Array], Array]:
        if self.far_reflection == 1:
            return lambda tick, _: self.far.theta[:, tick]
        assert isinstance(self.layout, BasinLayout)
        count = len(self.time[:: self.stride])
        samples = Timebase(0.0, count, self.rate / self.stride, self.time[-1])
        water = self.layout.loop.plant.water
        return PartialReflector(
            water, len(self.banks), self.layout.length, self.far_reflection, samples, self.stride, self.layout.top
        )

    def _run_row(
        self,
        actuator: Actuator,
        settings: Settings | None,
        conditions: Conditions,
        runaway: float,
        table: PlayedTable | None,
    ) -> Run:
        stop_sample = int(self.far.stops * self.rate / self.stride)
        if settings or table:
            row = UnequalRow.drawn(self.errors, len(self.banks), conditions.seed)
            rig = SteppedRig(Tank(self.banks, 1 / self.rate), actuator, self.rate, row)
            of_row = for_row(settings, len(self.banks)) if settings else None
            stop_tick = stop_sample * self.stride
            return run_by_ticks(
                rig, of_row, self._far_wall(), len(self.time), conditions, self.stride, runaway, stop_tick, table
            )
        # With the paddles still, a step for each sample is fine enough.
        rate = self.rate / self.stride
        rig = SteppedRig(Tank(self.banks, 1 / rate), Actuator(), rate)
        far = self.far.theta[:, self.stride - 1 :: self.stride]
        run = run_by_ticks(
            rig, None, lambda sample, _: far[:, sample], far.shape[1], conditions, 1, runaway, stop_sample
        )
        return run._replace(ticks=len(self.time), energy_ticks=self.stride)

    def run(
        self,
        filters: Sequence[Rational],
        conditions: Conditions,
        table: PlayedTable | None = None,
        clipped: bool = False,
        guards: bool = True,
    ) -> Run:
        """Run the tank with a filter for each mode. With `clipped`, the output is merely cut off at the limits.

        Without `guards`, a row that does not absorb plays its table as it is.
        """
        actuator = self.layout.loop.actuator
        plant = self.layout.loop.plant
        filters = filters[: len(self.banks)]
        if min(part.relative_degree for part in (*filters, actuator.response)) < 0:  # only their product can be run
            filters = [whole * actuator.response for whole in filters]
            actuator = replace(actuator, response=Rational())
        settings = self._settings(filters, clipped)
        runaway = 1e4 * plant.water.depth / plant.lever_arm
        with np.errstate(over="ignore", invalid="ignore"):
            if len(self.banks) > 1:
                # A row's law is slow to run, so it is left out where it would only pass a table on.
                is_needed = filters != WALL or (table is not None and guards)
                run = self._run_row(actuator, settings if is_needed else None, conditions, runaway, table)
            else:
                maker = self.far.theta[0]
                run = run_in_blocks(actuator, settings, self.banks[0], maker, conditions, self.stride, runaway, table)
        if not len(run.energy):
            raise InputError("the loop overflows within its first moments; lower filter.gain, and see synth stability")
        if placed := len(self.layout.placed):
            return run._replace(gauges=run.gauges[:, :-placed], placed=run.gauges[:, -placed:].sum(axis=0))
        return run


def _judged(rig: Rig, layout: TankLayout) -> tuple[Verdict | None, bool]:
    """Return the first verdict that fails, and whether the limits must be a fault since a loop needs its full gain."""
    failed = None
    needs_full_gain = False
    for loop in [layout.loop, *rig.loops[1:]] if layout.loop.filter.gain else []:
        verdicts = list(judge_all(loop))
        failed = failed or next((verdict for verdict in verdicts if not verdict.stable), None)
        # As in an export, the closed tank counts only if the design states its length.
        margins = verdicts[-1 if rig.plant.length else 0].margins if rig.actuator.limits.stated else None
        needs_full_gain |= bool(margins and margins.gain_down)
    return failed, needs_full_gain


def trial_for(rig: Rig, layout: TankLayout, top: float, duration: float, stride: int | None = None) -> Trial:
    """Return a trial for waves up to the frequency `top`, with the far wavemaker still."""
    rate = rig.actuator.rate or continuous_rate(layout.loop, top)
    if layout.omega > rate:
        raise InputError(f"actuator.rate is {rate:g} Hz, under 7 samples a wave; give a longer period or a higher rate")
    time, stride = layout.clock(top, rate, duration, stride)
    banks = layout.banks(top, rate)
    failed, needs_full_gain = _judged(rig, layout)
    # The controller runs in the design's own units and signs. A velocity drive follows the same positions.
    requirements = requirements_of(replace(rig, wiring=Wiring()), rate, needs_full_gain)._replace(velocity=False)
    if failed and not rig.sensor_range:
        requirements = requirements._replace(sensor_range=np.inf)  # to show the growth, which the trip would hide
    still = FarMotion(np.zeros((len(banks), len(time))))
    return Trial(layout, banks, requirements, failed, rig.errors, stride, time, still)


def trial_of_waves(
    rig: Rig, waves: Excitation, directions: Directions | None, duration: float | None, placed: tuple[float, ...] = ()
) -> Trial:
    """Return a trial in which the far wavemaker sends these waves. With no directions they meet the paddles head on."""
    layout = (
        BasinLayout.across(rig, waves.omega, waves.top, directions)
        if directions and rig.is_row
        else replace(TankLayout.around(rig.loop, waves.omega), placed=placed)
    )
    stop, duration = layout.timing(waves, duration)
    trial = trial_for(rig, layout, waves.top, duration)
    return replace(trial, far=layout.far_motion(waves, trial.time, stop))
