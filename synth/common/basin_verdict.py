"""Judge a basin: each lateral mode by itself, and then the whole row with unequal gauges and drives."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from synth.common.advice import verdict_text
from synth.loop.loop import Loop
from synth.loop.stability.row import DRAWS, RowCheck
from synth.loop.stability.verdict import SEVERITY, judge_all
from synth.loop.uncertainty import Errors
from synth.model.result_parts import BasinVerdict, RowVerdict, StoredMargins
from synth.model.rig import Rig
from synth.progress import tracked

_MODES_NAMED = 3  # in messages, of those that fail


class JudgedBasin(NamedTuple):
    verdict: BasinVerdict
    problems: list[str]
    warnings: list[str]


def _tightest(margins: Sequence[StoredMargins]) -> StoredMargins:
    def least(name: str) -> float | None:
        return min(filter(None, (getattr(each, name) for each in margins)), default=None)

    down = max(filter(None, (each.gain_down for each in margins)), default=None)
    return StoredMargins(least("gain_up"), down, least("delay_more"), least("delay_less"))


def row_text(row: RowVerdict) -> str:
    """Return the verdict on the unequal row, with the errors that it allows for and its method."""
    errors = f"each paddle's loop off by up to {row.gain:.0%} and {1e3 * row.delay:.2g} ms"
    if row.verdict == "undecided":
        return f"undecided with {errors}, since it has too many resonances to follow, or one on the edge of growing"
    if row.method == "bound":
        return f"stable with {errors}, by a bound that holds for every such row"
    found = f"unstable in {row.unstable_draws}" if row.unstable_draws else "stable in all"
    return f"{found} of {DRAWS} seeded draws with {errors}, by its determinant"


def _row_verdict(rig: Rig, checks: Sequence[RowCheck]) -> RowVerdict:
    margins = rig.required_margins
    errors = Errors(margins.most_gain - 1, min(margins.delay, rig.actuator.total_delay))
    found = [check.outcome(errors) for check in checks]
    worst = max(found, key=lambda each: (SEVERITY.index(each.outcome), each.method == "draws"))
    return RowVerdict(worst.outcome, worst.method, errors.gain, errors.delay, worst.unstable_draws)


def judge_basin(rig: Rig, loops: Sequence[Loop]) -> JudgedBasin:
    """Return the verdict on these loops, one for each of the row's modes. A mode with no filter is a plain wall."""
    checks = [RowCheck(loops, closed) for closed in ((False, True) if rig.plant.length else (False,))]
    absorbing = [loop for loop in loops if loop.filter.gain] or [loops[0]]
    outcomes = []
    distances = []
    margins = []
    problems = []
    for loop in tracked(absorbing, "judging the lateral modes"):
        verdicts = list(judge_all(loop))
        outcomes.append([each.outcome for each in verdicts])
        distances.append(verdicts[0].margin[1])
        problems += [verdict_text(each) for each in verdicts if not each.stable][:1]
        if not problems:
            assert verdicts[-1].margins
            margins.append(StoredMargins(**asdict(verdicts[-1].margins)))
            for check, verdict in zip(checks, verdicts):
                check.add(verdict)
    worst = [max(each, key=SEVERITY.index) for each in zip(*outcomes)]
    result = BasinVerdict(
        modes=len(absorbing),
        failed_modes=[loop.plant.lateral_number for loop, each in zip(absorbing, outcomes) if set(each) != {"stable"}],
        verdict=worst[0],
        closed_verdict=worst[1] if rig.plant.length else None,
        margin=float(np.min(distances)),
        margins=None if problems else _tightest(margins),
        row=None if problems or len(loops) == 1 else _row_verdict(rig, checks),
    )
    if len(problems) > _MODES_NAMED:
        more = len(problems) - _MODES_NAMED
        problems[_MODES_NAMED:] = [f"{more} more lateral {'modes are' if more > 1 else 'mode is'} not stable"]
    if not result.row or result.row.verdict == "stable":
        return JudgedBasin(result, problems, [])
    unequal = f"with unequal gauges and drives the row is {row_text(result.row)}; "
    if rig.errors.gain or rig.errors.delay:
        return JudgedBasin(result, [unequal + "match them better, or design for larger errors"], [])
    return JudgedBasin(result, [], [unequal + "state how well yours match, as errors.gain and errors.delay"])
