"""Define the result of `probe`."""

from synth.model.result import Problems, Result, Warnings
from synth.model.result_parts import Demands


class ProbeResult(Result, kw_only=True):
    """The test signal has this range in Hz, this highest wave, and these demands on the drive."""

    duration: float
    rate: float
    range: list[float]
    height: float
    paddle: Demands
    limits: Demands
    warnings: Warnings = []
    problems: Problems = []
