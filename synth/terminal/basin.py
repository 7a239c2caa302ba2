"""Show the verdict on a basin, for the stages that give one."""

from synth.model.result_parts import BasinVerdict
from synth.terminal.facts import margin_facts, verdict_line
from synth.terminal.tables import facts, number


def show_verdict(verdict: BasinVerdict, row: str | None) -> None:
    """Print the verdicts on the modes, their tightest margins, and the words on the unequal row."""
    verdict_line("in a semi-infinite basin", verdict.verdict)
    if verdict.closed_verdict:
        verdict_line("in the closed basin", verdict.closed_verdict)
    failed = f"; not stable: {', '.join(map(str, verdict.failed_modes))}" if verdict.failed_modes else ""
    rows = [("lateral modes", f"{verdict.modes} have a filter, and each was judged{failed}")]
    rows += [("stability margin", f"{number(verdict.margin, 3)} at the least"), *margin_facts(verdict.margins)]
    facts(rows + ([("with unequal paddles", row)] if row else []))
