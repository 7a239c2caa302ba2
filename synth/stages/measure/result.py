"""Define the result of `measure`."""

from typing import Literal

from msgspec import UNSET, UnsetType

from synth.model.result import Column, Figure, Problems, Result, Warnings


class MeasureResult(Result, kw_only=True):
    """These are the incident and reflected waves in a record. Frequencies are in Hz, but for omega."""

    method: Literal["array", "traverse", "log"]
    reflection: Figure
    incident_amplitude: Figure
    reflected_amplitude: Figure
    main_frequency: float
    main_reflection: Figure | UnsetType = UNSET
    incident_hm0: Figure = None
    reflected_hm0: Figure = None
    peak_period: Figure = None  # of the incident waves
    residual: Figure = None  # the share of the gauges' RMS that two waves leave unexplained, around the main wave
    positions: Column | None = None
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
