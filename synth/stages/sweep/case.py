"""Run one case. This is all that a worker does: it needs none of the sweep's files, so it can be on any machine."""

import os
import tempfile
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import synth
from synth.common.ports import SIMULATED, rehearsed_rig
from synth.errors import InputError
from synth.files.design_file import encode, from_dict
from synth.files.text import CaseFile
from synth.loop.stability.verdict import failed_verdict, unstable_corner
from synth.model.quantities import options_in_own_units
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.stages.sweep.campaign import Figures, campaign_figures
from synth.stages.sweep.grid import Values
from synth.stages.sweep.sizing import sizing_figures

Step = tuple[str, dict[str, Any]]

_STILL = 0.05  # of the coming waves' RMS, which is a four-hundredth of their energy


@dataclass(frozen=True)
class Job:
    """A job is what all the cases share: the base design and the chain of stages."""

    base: dict[str, Any]
    chain: list[Step]
    true_rig: dict[str, Any] | None = None  # the design file of a rehearsal's rig
    version: str = synth.__version__

    @property
    def stages(self) -> list[str]:
        return [stage for stage, _ in self.chain]

    def design(self, changes: Values) -> Design:
        """Return a case's design. To measure gauges takes only the water."""
        return from_dict(self.base, changes, rig_optional=self.stages == ["measure"])

    @property
    def moves_paddle(self) -> bool:
        return any(stage == "run" and rehearsed_rig(options["port"]) is None for stage, options in self.chain)

    @property
    def writes_files(self) -> bool:
        return any(isinstance(value, CaseFile) for _, options in self.chain for value in options.values())


@dataclass(frozen=True)
class Case:
    """A case changes the design's keys, and the stages' options."""

    name: str
    changes: Values
    options: dict[str, Values] | str  # by stage; or what is wrong with them


@dataclass(frozen=True)
class Row:
    """A row is one case's line in the summary."""

    worst_in_band: float | None = None
    stable: bool | None = None
    margin: float | None = None
    status: str = "ok"  # or unstable, failed (a limit or target missed), error (bad input), pending
    message: str = ""
    stroke: float | None = None  # that generated waves need
    fits: bool | None = None  # whether they keep the drive's limits, if any are stated
    warnings: int | None = None  # how many different ones its stages gave
    campaign: Figures | None = None  # what was asked for and what was measured
    sizing: Figures | None = None  # all that the waves ask of the drive
    past_theory: bool | None = None  # those figures are only rough


class Outcome(NamedTuple):
    row: Row
    design: bytes | None  # none if the case's input was bad
    outputs: dict[str, bytes]  # the other files that its stages wrote, by name
    is_fault: bool = False  # a real run failed, so the rig needs a look before the next


class _RunFailed(InputError):
    """A real board could not be run."""


def _unstable_within_errors(design: Design, stages: list[str]) -> bool:
    if "stability" in design.results and {"stability", "design"} & set(stages):
        return "unstable_at" in design.results["stability"]
    rig = Rig.of(design)
    return unstable_corner(rig.loops, rig.errors) is not None


def _row(design: Design, stages: list[str], exported: list[dict[str, Any]]) -> Row:
    results = design.results
    reports = [results.get(stage, {}) for stage in stages] + exported
    made = results.get("generate") if "generate" in stages else None
    stable = None
    if "stability" in results and {"stability", "design"} & set(stages):
        stable = not results["stability"]["problems"]
    elif "reflection" in results and "reflection" in stages:
        stable = results["reflection"]["stable"]
    elif design.filter and design.tank:
        stable = failed_verdict(*Rig.of(design).judged_loops) is None
    stable = stable and all(export["stable"] for export in exported)
    problems, cautions = (
        [text for report in reports for text in report.get(key, [])] for key in ("problems", "warnings")
    )
    if stable and design.errors and not problems and _unstable_within_errors(design, stages):
        problems = ["the loop is unstable within the stated errors"]
    figures = results.get("reflection") or results.get("design") or results.get("optimize", {}).get("grown", {})
    return Row(
        worst_in_band=figures.get("worst_in_band"),
        stable=stable,
        margin=results.get("stability", {}).get("margin"),
        status="unstable" if stable is False else "failed" if problems else "ok",
        message="; ".join(dict.fromkeys(problems or cautions)),
        stroke=made["needed"]["stroke"] if made else None,
        fits=not made["problems"] if made and Rig.of(design).has_ratings else None,
        warnings=len(set(cautions)),
        sizing=sizing_figures(made) if made else None,
        past_theory="past_theory" in made if made else None,
    )


def _measured(design: Design, options: dict[str, Any]) -> Design:
    gauges, log = options.pop("gauges", ()), options.pop("log", None)
    if bool(gauges) == bool(log):
        raise InputError("measure needs one record for this case, in the column gauges or log, or after that option")
    return synth.measure(gauges or log, design=design, log=bool(log), **options)


def _played(job: Job, case: Case, design: Design, options: dict[str, Any]) -> Design:
    if not options.keys() & {"play", "duration"}:
        raise InputError("run would never end; give it a table to play, or a duration")
    if job.true_rig is not None:
        with tempfile.TemporaryDirectory() as folder:
            # The simulated tank is filled to the case's own level.
            of_tank = {key: value for key, value in case.changes.items() if key.startswith("tank.")}
            synth.save(from_dict(job.true_rig, of_tank), path := Path(folder, "rig.json"))
            options["port"] = f"{SIMULATED}:{path}"
            return synth.run(design, **options)
    if not job.moves_paddle:
        return synth.run(design, **options)
    options.setdefault("still", _STILL)
    try:
        return synth.run(design, **options)
    except InputError as error:
        raise _RunFailed(error.for_terminal) from None


def _run_chain(job: Job, case: Case, stated: dict[str, Values], folder: Path) -> tuple[Design, list[str], list[Values]]:
    """Return the design, the stages that ran, and the report of each export. Files are written into the folder."""

    def located(value: Any) -> Any:
        if isinstance(value, tuple) and any(isinstance(item, CaseFile) for item in value):
            return tuple(map(located, value))
        return folder / f"{case.name}_{value.name}" if isinstance(value, CaseFile) else value

    design = job.design(case.changes)
    band_unit = design.band.unit if design.band else None
    done: list[str] = []
    exported = []
    for stage, common in job.chain:
        options = options_in_own_units(common | stated.get(stage, {}), design.units, band_unit)
        options = {key: located(value) for key, value in options.items()}
        # No paddle moves for a case that has failed, and a run that failed is not measured.
        failed = [name for name in done if design.results.get(name, {}).get("problems")]
        if (stage == "run" and failed) or "run" in failed:
            break
        if stage == "export":
            path = options.pop("output")
            made = synth.export(design, **options)
            exported.append(made.report)
            if made.text is not None:
                path.write_bytes(made.text.encode())
        elif stage == "plot":
            synth.plot(design, options.pop("output"), **options)
        elif stage == "measure":
            design = _measured(design, options)
        elif stage == "run":
            design = _played(job, case, design, options)
        else:
            design = getattr(synth, stage)(design, **options)
        done.append(stage)
    return design, done, exported


def run_case(job: Job, case: Case, kept_in: Path | None = None) -> Outcome:
    """Return the case's row of the summary, and its files. `kept_in` is a folder that gets them as they are written."""
    if job.version != synth.__version__:
        raise RuntimeError(f"a worker has synth {synth.__version__}, not {job.version}; install the same on all")
    if isinstance(case.options, str):
        return Outcome(Row(status="error", message=case.options), None, {})
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        folder = kept_in or Path(scratch)
        try:
            design, done, exported = _run_chain(job, case, case.options, folder)
            row = _row(design, done, exported)
            if "measure" in job.stages:
                of_case = (design.results.get(stage) if stage in done else None for stage in ("measure", "generate"))
                row = replace(row, campaign=campaign_figures(*of_case))
            outputs = {path.name: path.read_bytes() for path in folder.glob(f"{case.name}_*")}
            is_fault = job.moves_paddle and "run" in done and bool(design.results["run"]["problems"])
            outcome = Outcome(row, encode(design), outputs, is_fault)
        except InputError as error:
            outcome = Outcome(Row(status="error", message=error.for_terminal), None, {}, isinstance(error, _RunFailed))
    return outcome._replace(row=replace(outcome.row, message=outcome.row.message.replace(scratch + os.sep, "")))
