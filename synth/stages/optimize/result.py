"""Define the result of `optimize`."""

from msgspec import Struct

from synth.model.result import Column, Figure, Problems, Result, Warnings


class StartingRoots(Struct):
    zeros: list[float | list[float]]
    poles: list[float | list[float]]


class Growth(Struct):
    """This is the number of poles at each sweep, and what the finished filter reflects."""

    orders: list[int]
    worst_in_band: float
    borrowed_start: bool  # from design's search


class OptimizeResult(Result, kw_only=True):
    """This is the relaxation's error before the first sweep and after each, and the roots that it began with."""

    error: Figure
    history: Column
    polished: bool
    start: StartingRoots
    grown: Growth | None = None  # if it had no start, and relaxed on the reflection
    warnings: Warnings = []
    problems: Problems = []
