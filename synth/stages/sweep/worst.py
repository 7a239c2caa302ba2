"""Find the case of a sweep that asks the most of the drive, for each of its figures."""

from collections.abc import Iterable
from typing import NamedTuple

from synth.stages.sweep.case import Row
from synth.stages.sweep.grid import Values
from synth.stages.sweep.sizing import COLUMNS


class WorstCase(NamedTuple):
    figure: float
    case: int  # counted from 0
    values: Values
    past_theory: bool


def worst_cases(cases: Iterable[tuple[Values, Row]]) -> dict[str, WorstCase]:
    """Return the first case in which each figure is greatest. Where a case has no likely figure, its bound counts."""
    worst: dict[str, WorstCase] = {}
    given = set()
    for case, (values, row) in enumerate(cases):
        figures = row.sizing or {}
        given |= {name for name, figure in figures.items() if figure}
        for name in COLUMNS:
            figure = figures.get(name) or figures.get(name.removeprefix("likely_"))
            if figure and (name not in worst or figure > worst[name].figure):
                worst[name] = WorstCase(figure, case, values, bool(row.past_theory))
    return {name: worst[name] for name in COLUMNS if name in given}
