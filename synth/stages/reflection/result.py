"""Define the result of `reflection`."""

from msgspec import Struct

from synth.model.result import Column, Figure, Problems, Result, Rows, Warnings
from synth.model.result_parts import Corner, ErrorSizes, ObliqueWave, OutOfBand


class WorstCase(Struct):
    """This is the worst reflection among the rigs that the stated errors allow."""

    errors: ErrorSizes
    magnitude: Column
    worst_in_band: Figure
    worst_at: Corner
    unstable_at: Corner | None


class ShedHarmonic(Struct):
    """This is the free second harmonic that a wave of the given amplitude sheds, over that amplitude."""

    magnitude: Column
    worst: Figure
    worst_omega: float  # of the wave, and not of its harmonic


class BasinReflection(Struct):
    """These tables have a row for each lateral mode, and a column for each frequency; null is below the cut-off."""

    most_angle: float
    angle: Rows  # in degrees from the normal
    magnitude: Rows
    independent: Rows  # with the flume's filter on each paddle alone
    worst: ObliqueWave  # in the band, up to the most angle
    worst_independent: ObliqueWave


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
    outside: OutOfBand | None = None
    sea: float | None = None
    worst_case: WorstCase | None = None
    measured: str | None = None
    warnings: Warnings = []
    amplitude: float | None = None
    harmonic: ShedHarmonic | None = None
    basin: BasinReflection | None = None
    problems: Problems = []
