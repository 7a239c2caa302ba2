"""Say what is wrong with a relaxed filter, and what to try."""

from synth.assess.goal import missed_goal
from synth.common.advice import verdict_text
from synth.common.remedies import POOR, remedies
from synth.loop.reflection import worst_reflection
from synth.loop.stability.verdict import failed_verdict
from synth.loop.synthesis.family import MAX_ORDER
from synth.model.rig import Rig
from synth.model.schema import Design

_MEDIOCRE = 0.1  # a reflection; most rigs allow half of it
_NO_START = "--set filter=null"


def after_fit(rig: Rig, had_start: bool) -> list[str]:
    """Return warnings for a filter that was fitted to the ideal response."""
    remedy = f"with {_NO_START} it relaxes on the reflection, and stays stable" if had_start else "see synth design"
    if failed := failed_verdict(rig.loop, *rig.coarsely_sampled([rig.loop])):
        return [f"{verdict_text(failed)}. From a start, relaxation fits inside the band only; {remedy}"]
    worst = worst_reflection(rig.loop, *rig.band_edges)[1]
    return [f"it reflects up to {worst:.3g} in the band; {remedy}"] if worst > POOR else []


def after_growth(design: Design, rig: Rig, max_order: int, reached: float) -> list[str]:
    """Return warnings for a filter that grew on the reflection. A remedy for the rig is tried before it is offered."""
    warnings = [f"{text}; raise --order, or run synth design" for text in missed_goal(rig.in_mode(0))]
    if reached < _MEDIOCRE:
        return warnings
    helps = remedies(design, rig, max_order, reached) if reached > POOR else []
    if rig.filter.order == max_order < MAX_ORDER:
        helps.append(f"more poles (--order {min(max_order + 4, MAX_ORDER)}), as the last ones still paid")
    helps.append("synth design searches more widely, and names the limits that hold it back")
    return [*warnings, f"it still reflects {reached:.3g}. What would help: {'; '.join(helps)}"]
