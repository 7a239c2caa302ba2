from typing import Literal

from msgspec import Struct

from synth.results.base import Figure, Problems, Result, Warnings


class KeptLimits(Struct):
    margin: float
    round_trip: float
    slowest_pole: float
    fastest_pole: float
    travel: float


class ErrorSizes(Struct):
    """Each is plus or minus: a fraction of the gain, seconds, and a change of water level."""

    gain: float
    delay: float
    depth: float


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
    warnings: Warnings = []
    problems: Problems = []
