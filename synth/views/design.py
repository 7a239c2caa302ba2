from msgspec.structs import astuple

from synth.files.results import result_of
from synth.files.rig import Rig
from synth.files.schema import Design
from synth.results.design import DesignResult
from synth.results.stability import StabilityResult
from synth.views.stability import margin_facts, outside_facts, verdict_line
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
    rows = [("worst reflection in the band", number(result.worst_in_band, 3))]
    if with_errors or by_energy:
        label = "reflection of the sea" if by_energy else "with the errors"
        rows.append((label, number(result.reached, 3) + (", with the errors" if with_errors and by_energy else "")))
    rows += outside_facts(Rig.of(design), result.outside)
    if result.limit:
        rows.append(("with many more poles", f"about {result.limit:.2g}{' with the errors' if with_errors else ''}"))
    margin = number(verdict.margin, 3) + f", or {number(result.margin, 3)} with the errors" * with_errors
    rows += [
        ("stability margin", f"{margin} (at least {limits.margin:g})"),
        ("round-trip gain", f"{number(result.round_trip)} (at most {1 if closed else limits.round_trip:g})"),
        ("most travel", f"{number(result.travel, 3)} times what the longest wave needs (at most {limits.travel:g})"),
        *margin_facts((closed or verdict).margins),
        ("held back by", ", ".join(name.replace("_", " ") for name in result.binding) or "the order alone"),
    ]
    facts(rows)
