from msgspec import Struct

from synth.results.base import Column, Figure, Problems, Result, Warnings
from synth.results.parts import Corner, ErrorSizes, Outside


class WorstCase(Struct):
    """This is the worst reflection among the rigs that the stated errors allow."""

    errors: ErrorSizes
    magnitude: Column
    worst_in_band: Figure
    worst_at: Corner
    unstable_at: Corner | None


class Harmonic(Struct):
    """This is the free second harmonic that a wave of the given amplitude sheds, over that amplitude."""

    magnitude: Column
    worst: Figure
    worst_omega: float  # of the wave, and not of its harmonic


class ReflectionResult(Result, kw_only=True):
    """This is the reflected over the incident amplitude, and the paddle's stroke per wave height."""

    omega: Column
    real: Column
    imag: Column
    magnitude: Column
    phase: Column
    stroke: Column
    worst_in_band: Figure
    worst_omega: float
    rms_in_band: Figure
    stable: bool | None
    outside: Outside | None = None
    sea: float | None = None
    worst_case: WorstCase | None = None
    measured: str | None = None
    warnings: Warnings = []
    amplitude: float | None = None
    harmonic: Harmonic | None = None
    problems: Problems = []
