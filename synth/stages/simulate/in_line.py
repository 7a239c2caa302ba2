"""Try a lab's own command through the controller that works in line."""

from dataclasses import replace
from functools import partial

import numpy as np

from synth.analysis.timebase import Timebase, filtered
from synth.assess.in_line import in_line_model, worst_model
from synth.filters.rational import Rational
from synth.loop.own_waves import OwnWaveModel
from synth.model.result_parts import InLineFigures
from synth.model.rig import Rig
from synth.numerics import Array, cosine_transform
from synth.parallel import mapped
from synth.tank.trial import Trial
from synth.water.basin.field import WaveField
from synth.water.flat.flume import Flume


def _of_mode(numbered: tuple[int, Rational], rig: Rig, rate: float) -> tuple[OwnWaveModel, InLineFigures]:
    return in_line_model(rig, numbered[1], rate, mode=numbered[0])


def in_line(rig: Rig, trial: Trial) -> tuple[Trial, InLineFigures]:
    """Return the trial with the models that an export in line would have, and the figures of the worst."""
    if not rig.actuator.rate:  # a continuous controller is stepped finely, and has no hold
        rig = replace(rig, actuator=replace(rig.actuator, delay=rig.actuator.delay - 0.5 / trial.rate))
    filters = list(enumerate(rig.filters[: len(trial.banks)]))
    models, figures = zip(
        *mapped(partial(_of_mode, rig=rig, rate=trial.rate), filters, "fitting the paddles' own waves")
    )
    # A row whose paddles move together has only the head-on mode.
    worst = worst_model(rig, list(figures)) if len(trial.banks) > 1 else figures[0]
    return replace(trial, models=[model.sections for model in models]), worst


def waves_of_command(trial: Trial, command: Array, top: float) -> Array:
    """Return the waves that the command makes at the paddle with no absorber, at the recorded samples.

    A row's command is (paddles, ticks), and its waves are those of each lateral mode, (modes, samples).
    """
    loop = trial.layout.loop
    sampled = command[..., :: trial.stride]
    timebase = Timebase(0.0, sampled.shape[-1], trial.rate / trial.stride, 4 * trial.layout.transit)
    paddles = len(trial.banks)

    def per_command(omega: Array) -> Array:
        if paddles == 1:
            return loop.actuator.to_paddle(1j * omega) * loop.plant.at(omega).wave
        assert isinstance(loop.plant, Flume)
        waves = WaveField(loop.plant, paddles).waves(omega, np.ones((paddles, 1))).amplitudes[:paddles]
        return loop.actuator.to_paddle(1j * omega) * np.pad(waves, [(0, paddles - len(waves)), (0, 0)])

    if paddles > 1:
        timebase, sampled = timebase.fading(), cosine_transform(paddles) @ sampled
    return timebase.signal(filtered(timebase, timebase.spectrum(sampled), per_command, top))
