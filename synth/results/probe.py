from synth.results.base import Problems, Result, Warnings
from synth.results.generate import Travel


class ProbeResult(Result, kw_only=True):
    """A test signal: its range in Hz, its highest wave, and what it asks of the drive."""

    duration: float
    rate: float
    range: list[float]
    height: float
    paddle: Travel
    limits: Travel
    warnings: Warnings = []
    problems: Problems = []
