"""Extend the verdict on a basin's mode 0, which is its flume, to all its modes and to the whole row."""

from typing import cast

from synth.common.basin import basin_warnings, row_loops
from synth.common.basin_verdict import judge_basin
from synth.model.rig import Rig
from synth.stages.stability.result import Outcome, StabilityResult


def add_basin(rig: Rig, result: StabilityResult, independent: bool) -> None:
    """Add the basin's verdict. The keys that scripts read of a flume then answer for every mode."""
    whole, result.problems, warnings = judge_basin(rig, row_loops(rig))
    result.basin = whole
    result.warnings += warnings + basin_warnings(rig)
    result.verdict = cast(Outcome, whole.verdict)
    result.stable = whole.verdict == "stable"
    result.margin = whole.margin
    if result.closed_tank:
        result.closed_tank.verdict = cast(Outcome, whole.closed_verdict)
        result.closed_tank.stable = whole.closed_verdict == "stable"
    (result.closed_tank or result).margins = whole.margins
    if independent:
        result.independent, problems, warnings = judge_basin(rig, row_loops(rig, independent=True))
        result.problems += [f"with independent paddles, {text}" for text in problems]
        result.warnings += [f"with independent paddles, {text}" for text in warnings]
