"""Define the result of `generate`."""

from typing import Any

from msgspec import Struct

from synth.model.result import Figure, Problems, Result, Warnings
from synth.model.result_parts import Demands


class SecondOrderFigures(Struct):
    """The second-order motion has its own stroke, and a low cut-off in Hz, below which free long waves are left."""

    stroke: Figure
    cutoff: float
    free_long_waves: Figure
    omits: str
    highest_long_wave: Figure = None  # of those that are left, from still water
    uncorrected_long_wave: Figure = None  # the same without the second-order motion


class Component(Struct):
    """This is one of several waves that are made at once."""

    kind: str
    period: float
    height: float
    direction: Figure = None
    spread: Figure = None


class DirectionalFigures(Struct):
    """These describe the waves of a row whose paddles each move in their own way. Angles are in degrees."""

    direction: float
    spread: float
    area: list[list[float]]  # its ends along the basin, and then across it
    error: float  # the RMS over the area, as a share of the wanted waves'
    snake_error: float  # the same for the snake motion
    spurious: float  # the part of the error that the steps between paddles shed
    hardest_paddle: int  # which takes the most stroke, counted from 1
    stroke_ratio: float  # its RMS motion, over that for the same waves head on


class RunCorrection(Struct):
    """The table is multiplied by gain·exp(i·(phase + ω·lead)), as the runs so far have shown to be needed."""

    rounds: int
    record: str  # a digest of the last run's, which must not count twice
    understood: str
    height: float  # of that run's waves, over those that were asked for
    lead: float  # in seconds
    omega: list[float]
    gain: list[float]
    phase: list[float]


class Duty(Struct):
    """This is the load on one drive, without the still water's, and the power that it gives to the paddle."""

    peak_load: float
    rms_load: float
    peak_power: float
    rms_power: float
    mean_power: float


class LoadFigures(Struct):
    """These are for one drive; in a row, each is the greatest among the paddles."""

    making: Duty
    absorbing: Duty  # the echo alone
    needed: Duty  # the two together, with their peaks at the worst phase
    limit: Figure
    still_water: float
    likely: Figure = None  # the peak load in a sea of this length
    second_order: Figure = None  # the part of the needed peak load that grows as the square of the height
    peaks: list[float] | None = None  # the needed peak load of each paddle, if they move apart


class GenerateResult(Result, kw_only=True):
    """This describes the waves in a table for the controller, and what they ask of the drive."""

    input: str  # the kind of waves, as its option is spelt; or else focused, listed or several
    period: float
    height: float
    highest_wave: Figure
    at: float
    seed: int | None
    rate: float
    start: float
    duration: float
    ramp: float
    steady: list[float]
    range: list[float]
    misfit: Figure
    paddle: Demands
    reflection: float
    needed: Demands
    limits: Demands
    largest_height: Figure
    echo: Demands | None = None  # the part of `needed` that absorbs the reflection
    long_waves: Demands | None = None  # the part that answers the long waves, and the echo's harmonics
    likely: Demands | None = None  # in a sea of this length, whose parts seldom peak together
    load: LoadFigures | None = None
    past_theory: list[str] | None = None  # why the figures are only rough
    second_order: SecondOrderFigures | None = None
    long_waves_shed: Figure = None  # their RMS, while the filter absorbs that reflection
    limited_by: str | None = None  # what sets the largest height: stroke, speed, acceleration, load or breaking
    components: list[Component] | None = None
    directional: DirectionalFigures | None = None
    travel: Figure = None  # of a command that stays on one side of the middle, and so needs twice that as stroke
    is_trough: bool | None = None  # the command makes a lone trough
    correction: RunCorrection | None = None
    request: dict[str, Any] | None = None  # the options of the waves, for a correction to repeat
    solvers: dict[str, str] | None = None  # how to set up each flow solver for which a file was written
    understood: str | None = None  # what was read from a table
    warnings: Warnings = []
    problems: Problems = []
