"""Define the result of `identify`."""

from synth.model.result import Column, Figure, Problems, Result, Warnings


class IdentifyResult(Result, kw_only=True):
    """This is the chain from command to reading, less its echoes, over theory's for an ideal drive and sensor."""

    understood: str
    separated: bool  # the log had the paddle's position, so the drive was told from the water and the sensor
    reflectors: list[float]  # their distances from the paddle
    misfit: Figure  # the RMS of the relative difference between measured and modelled, in the band
    misfit_before: Figure  # the same for the design as it was given
    omega: Column
    magnitude: Column
    phase: Column  # in radians, with lead positive
    deviation: Column  # the standard deviation of the phase, and of the magnitude as a fraction
    coherence: Column
    warnings: Warnings = []
    problems: Problems = []
