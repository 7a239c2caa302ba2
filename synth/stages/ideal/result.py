"""Define the result of `ideal`."""

from synth.model.result import Column, Problems, Result, Warnings


class IdealResult(Result, kw_only=True):
    """This is the filter that would leave no reflection, and what remains of it after the fixed factors."""

    omega: Column
    real: Column
    imag: Column
    magnitude: Column
    phase: Column
    remainder_magnitude: Column
    remainder_phase: Column
    warnings: Warnings = []
    problems: Problems = []
