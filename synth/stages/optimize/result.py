"""Define the result of `optimize`."""

from msgspec import Struct

from synth.model.result import Column, Figure, Problems, Result, Warnings


class StartingRoots(Struct):
    zeros: list[float | list[float]]
    poles: list[float | list[float]]


class OptimizeResult(Result, kw_only=True):
    """This is the relaxation's error before the first sweep and after each, and the roots that it began with."""

    error: Figure
    history: Column
    polished: bool
    start: StartingRoots
    warnings: Warnings = []
    problems: Problems = []
