from synth.results.base import Column, Figure, Problems, Result, Warnings


class SimulateResult(Result, kw_only=True):
    """The settings of a run in a closed tank, and what happened in it."""

    input: str
    period: Figure
    amplitude: Figure
    length: float
    length_picked: bool
    rate: float
    duration: float
    wavemaker_stops: float
    positions: Column
    reflection: Figure
    paddle_peak: Figure
    paddle_peak_speed: Figure
    limited: float
    calming_time: Figure
    wall_calming_time: Figure
    height_left: Figure
    wall_height_left: Figure
    growth_rate: Figure
    ran_away: bool
    warnings: Warnings = []
    problems: Problems = []
