"""Run one case. This is all that a worker does: it touches no file, so it can be on any machine."""

import warnings
from dataclasses import dataclass
from typing import Any

import synth
from synth.errors import InputError
from synth.files.design_file import encode, from_dict
from synth.loop.stability.verdict import failed_verdict, unstable_corner
from synth.model.quantities import options_in_own_units
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.stages.sweep.grid import Values

Step = tuple[str, dict[str, Any]]


@dataclass(frozen=True)
class Job:
    """A job is what all the cases share: the base design and the chain of stages."""

    base: dict[str, Any]
    chain: list[Step]
    version: str = synth.__version__


@dataclass(frozen=True)
class Row:
    """A row is one case's line in the summary."""

    worst_in_band: float | None = None
    stable: bool | None = None
    margin: float | None = None
    status: str = "ok"  # or unstable, failed (a limit or target missed), error (bad input), pending
    message: str = ""


def _unstable_within_errors(design: Design, stages: list[str]) -> bool:
    if "stability" in design.results and {"stability", "design"} & set(stages):
        return "unstable_at" in design.results["stability"]
    rig = Rig.of(design)
    return unstable_corner(rig.loop, rig.errors) is not None


def _row(design: Design, stages: list[str]) -> Row:
    results = design.results
    stable = None
    if "stability" in results and {"stability", "design"} & set(stages):
        stable = not results["stability"]["problems"]
    elif "reflection" in results and "reflection" in stages:
        stable = results["reflection"]["stable"]
    elif design.filter and design.tank:
        stable = failed_verdict(Rig.of(design).loop) is None
    problems, cautions = (
        [text for stage in stages for text in results.get(stage, {}).get(key, [])] for key in ("problems", "warnings")
    )
    if stable and design.errors and not problems and _unstable_within_errors(design, stages):
        problems = ["the loop is unstable within the stated errors"]
    return Row(
        worst_in_band=results.get("reflection", results.get("design", {})).get("worst_in_band"),
        stable=stable,
        margin=results.get("stability", {}).get("margin"),
        status="unstable" if stable is False else "failed" if problems else "ok",
        message="; ".join(dict.fromkeys(problems or cautions)),
    )


def run_case(job: Job, values: Values) -> tuple[Row, bytes | None]:
    """Return the case's row of the summary, and its design file unless its input was bad."""
    if job.version != synth.__version__:
        raise RuntimeError(f"a worker has synth {synth.__version__}, not {job.version}; install the same on all")
    try:
        with warnings.catch_warnings(action="ignore"):
            design = from_dict(job.base, values)
            band_unit = design.band.unit if design.band else None
            for stage, options in job.chain:
                design = getattr(synth, stage)(design, **options_in_own_units(options, design.units, band_unit))
            return _row(design, [stage for stage, _ in job.chain]), encode(design)
    except InputError as error:
        return Row(status="error", message=error.for_terminal), None
