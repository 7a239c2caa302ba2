from msgspec.structs import astuple

from synth.files.results import result_of
from synth.files.schema import Design
from synth.results.design import DesignResult
from synth.results.stability import StabilityResult
from synth.views.stability import margin_facts, verdict_line
from synth.views.tables import console, facts, filter_facts, heading, number


def progress(order: int, rough: float) -> None:
    console().print(f"searching order {order:2}: about {rough:.2g}", style="dim")


def show(design: Design, result: DesignResult) -> None:
    heading(f"Filter of order {result.order}", design)
    facts(filter_facts(design))
    verdict, limits = result_of(design, StabilityResult), result.limits
    closed = verdict.closed_tank
    console().print()
    verdict_line("in a semi-infinite flume", verdict)
    if closed:
        verdict_line("in the closed tank", closed)
    with_errors, by_energy = any(astuple(result.errors)), result.goal == "energy"
    rows = [("worst |R| in band", number(result.worst_in_band, 3))]
    if with_errors or by_energy:
        label = "RMS |R| of the sea" if by_energy else "with the errors"
        rows.append((label, number(result.reached, 3) + (", with the errors" if with_errors and by_energy else "")))
    limit, reached = result.limit or 0.0, result.reached or 0.0
    possible = f"about {limit:.2g}; this is {reached / limit:.1f} times that" if limit > 1e-4 else "under 0.0001"
    rows += [
        ("limit for any filter", f"{possible} (errors aside)" if with_errors else possible),
        ("margin |1 - HAG|", f"{number(result.margin, 3)} (at least {limits.margin:g})"),
        ("round-trip gain", f"{number(result.round_trip)} (at most {1 if closed else limits.round_trip:g})"),
        ("travel", f"{number(result.travel, 3)} times the ideal's (at most {limits.travel:g})"),
        *margin_facts((closed or verdict).margins),
        ("held back by", ", ".join(name.replace("_", " ") for name in result.binding) or "the order alone"),
    ]
    facts(rows)
