from synth.results.base import Problems, Result, Warnings
from synth.results.generate import Travel


class ProbeResult(Result, kw_only=True):
    """The test signal has this range in Hz, this highest wave, and these demands on the drive."""

    duration: float
    rate: float
    range: list[float]
    height: float
    paddle: Travel
    limits: Travel
    warnings: Warnings = []
    problems: Problems = []
