"""Define the result of `measure`."""

from typing import Literal

from msgspec import UNSET, Struct, UnsetType

from synth.model.result import Column, Figure, Problems, Result, Rows, Warnings


class WaveFigures(Struct):
    """These describe one record: by its spectrum, and by its waves from each zero down-crossing to the next."""

    hm0: Figure
    tp: Figure
    tm01: Figure
    tm02: Figure
    tm10: Figure  # Tm-1,0, the energy period
    waves: int
    h13: Figure  # the mean height of the highest third
    h2: Figure  # the height that 2% of the waves reach
    hmax: Figure
    hmean: Figure
    t13: Figure  # the mean period of the highest third
    crest: Figure  # the highest, above the mean level
    skewness: Figure
    asymmetry: Figure


class FullScale(Struct):
    scale: float
    incident: WaveFigures | None
    gauges: list[WaveFigures]


class Statistics(Struct):
    """These are the figures of the incident waves, if an array gives them, and of each gauge."""

    incident: WaveFigures | None
    gauges: list[WaveFigures]
    window: list[float]  # the seconds that they are of
    range: list[float] | None = None  # in Hz
    too_few_for: list[str] = []  # the figures that scatter much with so few waves
    full_scale: FullScale | None = None

    @property
    def main(self) -> WaveFigures:
        """Return the figures of the incident waves, or else of the only gauge."""
        return self.incident or self.gauges[0]


class BoundWaveFigures(Struct):
    """This says whether the bound waves were set apart, or why not, and what free waves then remain."""

    status: Literal["separated", "negligible", "few gauges", "spacing", "not found", "too steep", "not asked"]
    linear_reflection: Figure = None  # with the bound waves left in
    linear_residual: Figure = None
    wavenumber_factor: Figure = None  # of the incident waves, over linear theory's
    free_harmonic: Figure = None  # its amplitude, in regular incident waves
    free_long_waves: Figure = None  # their RMS, whichever way they travel


class WaveSystem(Struct):
    """This is one of several incident seas that cross. Its angles are in degrees."""

    direction: float
    spread: float
    hm0: float
    tp: float


class DirectionalSpectrum(Struct):
    """The density is the variance per Hz and degree, with a row between each two edges and a column for each angle."""

    edges: list[float]  # in Hz
    angles: list[float]  # the way that the waves run; those within ±90° are incident
    density: Rows


class AngleRow(Struct):
    """These waves met a row between two angles from the normal, in degrees."""

    low: float
    high: float
    share: float  # of all the energy that arrived
    reflection: float
    in_band: Figure  # the same for those in the design's band


class MeasureResult(Result, kw_only=True):
    """These are the incident and reflected waves in a record. Frequencies are in Hz, but for omega."""

    method: Literal["array", "traverse", "log", "gauge", "solitary", "directional"]
    reflection: Figure
    direction: Figure = None  # the mean of the incident waves, in degrees
    spread: Figure = None  # its standard deviation
    systems: list[WaveSystem] | None = None
    by_angle: list[AngleRow] | None = None
    incident_amplitude: Figure
    reflected_amplitude: Figure
    main_frequency: float
    main_reflection: Figure | UnsetType = UNSET
    incident_hm0: Figure = None
    reflected_hm0: Figure = None
    peak_period: Figure = None  # of the incident waves
    residual: Figure = None  # the share of the gauges' RMS that two waves leave unexplained, around the main wave
    is_regular: bool | None = None
    of_paddle: bool | None = None  # the reflection is the absorber's own, and so has a prediction
    statistics: Statistics | None = None
    bound_waves: BoundWaveFigures | None = None
    positions: Column | None = None
    across: Column | None = None  # each gauge's y
    directional: DirectionalSpectrum | None = None
    band: list[float] | None = None
    masked: list[list[float]] | None = None
    masked_energy: float | None = None
    omega: Column
    frequency: Column
    incident: Column | None = None
    reflected: Column | None = None
    magnitude: Column
    warnings: Warnings = []
    window: list[float] = []
    understood: str = ""
    problems: Problems = []
