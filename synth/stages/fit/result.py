"""Define the result of `fit`."""

from synth.model.result import Figure, Problems, Result, Warnings


class FitResult(Result, kw_only=True):
    """This says how well a rational filter fits a table. Errors are RMS, over that of the data."""

    error: Figure
    weighted_error: Figure
    poles: int
    zeros: int
    delay: float
    understood: str
    warnings: Warnings = []
    problems: Problems = []
