"""Define the result of `simulate`."""

from msgspec import Struct

from synth.model.result import Column, Figure, Problems, Result, Warnings
from synth.model.result_parts import Corner, InLineFigures


class WorstRun(Struct):
    """This is the same run on the worst of the rigs that the stated errors allow."""

    at: Corner
    reflection: Figure
    paddle_peak: Figure
    calming_time: Figure


class LeavingFigures(Struct):
    """These are the waves that leave a generating paddle over their target, in height and as the RMS difference."""

    height: Figure
    error: Figure
    lowest: Figure
    highest: Figure


class Generation(Struct):
    steady: list[float]
    absorbing: LeavingFigures | None
    not_absorbing: LeavingFigures


class BasinTrial(Struct):
    """These are the waves' directions in a basin, in degrees, and how unequal its paddles were."""

    direction: float
    spread: float
    most_angle: float  # of the waves that were made and counted
    gain_error: float
    delay_error: float


class SimulateResult(Result, kw_only=True):
    """These are the settings of a run in a closed tank, and what happened in it."""

    input: str
    period: Figure
    amplitude: Figure
    length: float
    length_picked: bool
    rate: float
    duration: float
    wavemaker_stops: float
    positions: Column
    across: Column | None = None  # each gauge's y, in a basin
    reflection: Figure
    reflection_overall: Figure = None
    paddle_peak: Figure
    paddle_peak_speed: Figure
    limited: float
    against_clipping: Figure = None  # the waves' RMS height, over that with an output that is merely cut off
    tripped: Figure = None  # the time at which a fault stopped the controller
    fault: int | None = None  # its number
    wild_samples: int | None = None  # readings out of range, which the controller rode through
    backed_off: Figure = None  # the greatest share of the absorption that the limits took
    calming_time: Figure
    wall_calming_time: Figure
    height_left: Figure
    wall_height_left: Figure
    growth_rate: Figure
    ran_away: bool
    far_reflection: float | None = None
    generation: Generation | None = None
    inline: InLineFigures | None = None
    worst_case: WorstRun | None = None
    basin: BasinTrial | None = None
    understood: str | None = None  # what was read from a table
    warnings: Warnings = []
    problems: Problems = []
