"""Read and renew the verdict on stability, on which several stages rely."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import msgspec

import synth
from synth.files.design_file import with_options
from synth.loop.stability.verdict import Verdict
from synth.model.result import result_type
from synth.model.result_parts import StoredMargins
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.model.stored import result_of, with_result


def margins_of(verdict: Verdict) -> StoredMargins | None:
    """Return a verdict's margins as a result stores them."""
    return StoredMargins(**asdict(verdict.margins)) if verdict.margins else None


def with_options_and_verdict(design: Design, options: Mapping[str, Any]) -> tuple[Design, list[str]]:
    """Save a check's options in the design. A stored verdict that they outdate is made again, and so not lost."""
    changed, notices = with_options(design, options)
    if "stability" not in design.results or "stability" in changed.results:
        return changed, notices
    changed = synth.stability(changed)
    # Of these options, only the rate alters Milgram's scan.
    if Rig.of(changed).actuator.rate == Rig.of(design).actuator.rate:
        before, now = (result_of(each, "stability", result_type("stability")) for each in (design, changed))
        changed = with_result(changed, msgspec.structs.replace(now, scan=getattr(before, "scan", None)))
    return changed, notices
