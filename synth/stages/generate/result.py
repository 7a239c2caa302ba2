"""Define the result of `generate`."""

from msgspec import Struct

from synth.model.result import Figure, Problems, Result, Warnings
from synth.model.result_parts import Demands


class SecondOrderFigures(Struct):
    """The second-order motion has its own stroke, and a low cut-off in Hz, below which free long waves are left."""

    stroke: Figure
    cutoff: float
    free_long_waves: Figure
    omits: str


class GenerateResult(Result, kw_only=True):
    """This describes the waves in a table for the controller, and what they ask of the drive."""

    input: str  # regular, jonswap, spectrum, focused or recorded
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
    second_order: SecondOrderFigures | None = None
    long_waves_shed: Figure = None  # their RMS, while the filter absorbs that reflection
    solvers: dict[str, str] | None = None  # how to set up each flow solver for which a file was written
    understood: str | None = None  # what was read from a table
    warnings: Warnings = []
    problems: Problems = []
