"""Judge a list of loops: each lateral mode by itself, and then the whole row with unequal gauges and drives."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import NamedTuple

from synth.common.advice import verdict_text
from synth.filters.sampled import Sampled
from synth.loop.loop import Loop
from synth.loop.stability.row import DRAWS, ModePeaks, RowCheck, mode_peaks
from synth.loop.stability.verdict import SEVERITY, Outcome, Verdict, judge_all
from synth.loop.uncertainty import Errors
from synth.model.result_parts import BasinVerdict, RowVerdict, StoredMargins
from synth.model.rig import Rig
from synth.parallel import mapped

_MODES_NAMED = 3  # in messages, of those that fail


def tightest(margins: Sequence[StoredMargins]) -> StoredMargins:
    """Return the tightest of each margin, whichever loop has it."""

    def stated(name: str) -> list[float]:
        return [value for of_loop in margins if (value := getattr(of_loop, name)) is not None]

    return StoredMargins(
        gain_up=min(stated("gain_up"), default=None),
        gain_down=max(stated("gain_down"), default=None),
        delay_more=min(stated("delay_more"), default=None),
        delay_less=min(stated("delay_less"), default=None),
    )


@dataclass
class TankVerdicts:
    """This gathers the verdicts on every loop, with a far wall or without. Only those that fail are kept whole."""

    failed: list[Verdict] = field(default_factory=list)
    margins_by_loop: list[StoredMargins] = field(default_factory=list)

    @property
    def outcome(self) -> Outcome:
        return max((verdict.outcome for verdict in self.failed), key=SEVERITY.index, default="stable")

    @property
    def root_count(self) -> int | None:
        counts = [verdict.count for verdict in self.failed]
        return None if None in counts else sum(filter(None, counts))

    @property
    def margins(self) -> StoredMargins | None:
        return tightest(self.margins_by_loop) if self.margins_by_loop and not self.failed else None


@dataclass
class Assessment:
    """This is the verdict on a whole rig. Each figure is the worst among its loops, with that loop's frequency."""

    modes: int  # that were judged
    tanks: list[TankVerdicts]  # with no far wall, and then closed if the length is known
    margin: tuple[float, float] = (0.0, 0.0)
    round_trip: tuple[float, float] = (0.0, 0.0)
    row: RowVerdict | None = None
    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def failed_modes(self) -> list[int]:
        return sorted({verdict.loop.plant.lateral_number for tank in self.tanks for verdict in tank.failed})

    @property
    def margins(self) -> StoredMargins | None:
        """Return the margins that count, which are the closed tank's if its length is known."""
        return None if self.failed_modes else self.tanks[-1].margins

    def of_basin(self) -> BasinVerdict:
        return BasinVerdict(
            modes=self.modes,
            failed_modes=self.failed_modes,
            verdict=self.tanks[0].outcome,
            closed_verdict=self.tanks[1].outcome if self.tanks[1:] else None,
            margin=self.margin[1],
            margins=self.margins,
            row=self.row,
        )


def row_text(row: RowVerdict) -> str:
    """Return the verdict on the unequal row, with the errors that it allows for and how far it reaches."""
    errors = f"each paddle's gain off by up to {row.gain:.0%} and its delay by {1e3 * row.delay:.2g} ms"
    if row.verdict == "undecided":
        return f"undecided with {errors}, since it has too many resonances to follow, or one on the edge of growing"
    if row.method == "bound":
        return f"stable for every row with {errors}"
    if row.unstable_draws:
        return f"unstable in {row.unstable_draws} of {DRAWS} random rows that were tried, with {errors}"
    return f"stable in all {DRAWS} random rows that were tried, with {errors}; other such rows were not checked"


def _row_verdict(rig: Rig, checks: Sequence[RowCheck]) -> RowVerdict:
    margins = rig.required_margins
    errors = Errors(margins.most_gain - 1, min(margins.delay, rig.actuator.total_delay))
    outcomes = [check.outcome(errors) for check in checks]
    worst = max(outcomes, key=lambda outcome: (SEVERITY.index(outcome.outcome), outcome.method == "draws"))
    return RowVerdict(worst.outcome, worst.method, errors.gain, errors.delay, worst.unstable_draws)


def _add_row(rig: Rig, checks: Sequence[RowCheck], assessment: Assessment) -> None:
    assessment.row = _row_verdict(rig, checks)
    if assessment.row.verdict == "stable":
        return
    unequal = f"with unequal gauges and drives the row is {row_text(assessment.row)}; "
    if rig.errors.gain or rig.errors.delay:
        assessment.problems.append(unequal + "match them better, or design for larger errors")
    else:
        assessment.warnings.append(unequal + "state how well yours match, as errors.gain and errors.delay")


class _LoopFigures(NamedTuple):
    """This is what an assessment keeps of one loop. Each list has an entry for each kind of tank."""

    failed: list[Verdict | None]
    margins: list[StoredMargins | None]
    peaks: list[ModePeaks]  # none unless the loop is a stable mode of a row
    margin: tuple[float, float]
    round_trip: tuple[float, float]


def _judged(loop: Loop, in_full: bool, in_row: bool) -> _LoopFigures:
    verdicts = list(judge_all(loop))
    margins = [verdict.margins if in_full or verdict is verdicts[-1] else None for verdict in verdicts]
    failed = [None if verdict.stable else verdict for verdict in verdicts]
    if isinstance(loop.filter, Sampled) and not any(failed):
        # The sampled response ends at the Nyquist frequency, so the continuous one answers for what lies above.
        continuous = judge_all(replace(loop, filter=loop.filter.continuous), similar=verdicts)
        failed = [None if verdict.stable else verdict for verdict in continuous]
    return _LoopFigures(
        failed=failed,
        margins=[StoredMargins(**asdict(of_tank)) if of_tank else None for of_tank in margins],
        peaks=[mode_peaks(verdict) for verdict in verdicts if in_row and not any(failed)],
        margin=verdicts[0].margin,
        round_trip=verdicts[0].round_trip if in_full else (0.0, 0.0),
    )


def assess(rig: Rig, loops: Sequence[Loop], in_full: bool = False) -> Assessment:
    """Return the verdict on these loops, one for each of the row's modes. A mode with no filter is a plain wall.

    The round trip, and the margins that a closed tank would have with no far wall, are worked out only `in_full`.
    """
    ends = (False, True) if rig.plant.length else (False,)
    is_row = len(loops) > 1
    checks = [RowCheck(loops, closed) for closed in ends if is_row]
    absorbing = [loop for loop in loops if loop.filter.gain] or [loops[0]]
    assessment = Assessment(len(absorbing), [TankVerdicts() for _ in ends])
    problems = assessment.problems
    judged = mapped(partial(_judged, in_full=in_full, in_row=is_row), absorbing, "judging the lateral modes")
    for of_loop in judged:
        # One line for each of a row's modes is enough.
        problems += [verdict_text(verdict) for verdict in of_loop.failed if verdict][: 1 if is_row else None]
        for tank, failed, margins in zip(assessment.tanks, of_loop.failed, of_loop.margins):
            tank.failed += [failed] if failed else []
            tank.margins_by_loop += [margins] if margins else []
        for check, peaks in zip(checks, of_loop.peaks):
            check.add(peaks)
    assessment.margin = min((of_loop.margin for of_loop in judged), key=lambda point: point[1])
    assessment.round_trip = max((of_loop.round_trip for of_loop in judged), key=lambda point: point[1])
    if (more := len(problems) - _MODES_NAMED) > 0:
        problems[_MODES_NAMED:] = [f"{more} more lateral {'modes are' if more > 1 else 'mode is'} not stable"]
    if checks and not problems:
        _add_row(rig, checks, assessment)
    return assessment
