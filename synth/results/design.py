from typing import Literal

from msgspec import Struct

from synth.results.base import Figure, Problems, Result, Warnings
from synth.results.parts import ErrorSizes, Outside


class KeptLimits(Struct):
    margin: float
    round_trip: float
    slowest_pole: float
    fastest_pole: float
    travel: float


class KeptRoom(Struct):
    """The loop is stable at every gain between the two, with the delay this far out either way."""

    least_gain: float
    most_gain: float
    delay: float


class DesignResult(Result, kw_only=True):
    """What the designed filter reaches, and the limits that it keeps."""

    order: int
    worst_in_band: Figure
    goal: Literal["worst", "energy"]
    reached: Figure
    target: Figure
    limit: Figure
    margin: Figure
    round_trip: Figure
    travel: Figure
    binding: list[str]
    limits: KeptLimits
    errors: ErrorSizes
    room: KeptRoom | None = None
    outside: Outside | None = None
    warnings: Warnings = []
    problems: Problems = []
