"""Make the table that the options ask for, perhaps corrected by a run, and its result."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from synth.errors import InputError
from synth.model.result_parts import Demands
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.model.stored import plain
from synth.stages.generate import limits
from synth.stages.generate.aim import Aim
from synth.stages.generate.columns import TableColumns, columns_for
from synth.stages.generate.directional import directional_figures, directional_warnings, ramp_warnings, remedies
from synth.stages.generate.doubts import doubts, past_theory, sizing_warnings
from synth.stages.generate.drive import demand_parts
from synth.stages.generate.kinds import aim_of, planned
from synth.stages.generate.likely import likely_demands
from synth.stages.generate.options import RunRecord, WaveOptions, check
from synth.stages.generate.result import GenerateResult, RunCorrection
from synth.stages.generate.waves import PlannedWaves

_POOR_COPY = 0.2  # the misfit of a record past which its waves' limits say nothing of the record's own


class Table(NamedTuple):
    waves: PlannedWaves
    aim: Aim
    columns: TableColumns
    result: GenerateResult


def _columns(rig: Rig, waves: PlannedWaves, options: WaveOptions) -> TableColumns:
    return columns_for(rig, waves, aim_of(rig, options), options.second_order, options.cutoff, options.reflection)


def _result(rig: Rig, waves: PlannedWaves, columns: TableColumns, options: WaveOptions) -> GenerateResult:
    timebase = waves.timebase
    reflection = options.reflection
    needs = limits.needs_of(rig, waves, columns, reflection)
    needed = needs.bound
    highest = waves.height if waves.kind == "solitary" else limits.highest_wave(columns.wave)

    def needs_at(height: float) -> limits.Needs:
        if height == waves.height:
            return needs
        # The demands do not depend on how long the waves go on, so a short table will do.
        duration = None if options.solitary else min(timebase.duration, 2 * waves.ramp + 40 / waves.omega)
        trial = replace(
            options, height=(height,), at=0.0, duration=duration, ramp=options.ramp if options.solitary else waves.ramp
        )
        other = planned(rig, trial, timebase.rate)[0]
        return limits.needs_of(rig, other, _columns(rig, other, trial), reflection)

    is_known = rig.has_ratings and (waves.misfit or 0) < _POOR_COPY
    most = limits.largest(rig, waves, columns, reflection, needs_at) if is_known else None
    aim = aim_of(rig, options)
    has_likely = reflection > 0 and waves.is_sea
    result = GenerateResult(
        input=waves.kind,
        period=2 * np.pi / waves.omega,
        height=waves.height,
        highest_wave=highest,
        at=aim.at,
        seed=options.seed if _is_random(options) and not waves.has_phases else None,
        rate=timebase.rate,
        start=timebase.start,
        duration=timebase.duration,
        ramp=waves.ramp,
        steady=list(waves.steady),
        range=[edge / (2 * np.pi) for edge in waves.span],
        misfit=waves.misfit,
        paddle=Demands(*demand_parts([columns.paddle], timebase.rate, rig.plant.lever_arm)[0]),
        reflection=reflection,
        needed=Demands(*needed[:3]),
        limits=Demands(*rig.actuator.limits),
        largest_height=most.height if most else None,
        echo=Demands(*needs.parts[1]) if reflection else None,
        long_waves=None if columns.paddle.absorbing is None else Demands(*needs.parts[2]),
        likely=likely_demands(rig, waves, [columns.paddle, columns.command], reflection) if has_likely else None,
        load=needs.load,
        past_theory=past_theory(rig, waves, highest) or None,
        second_order=columns.second_order,
        long_waves_shed=columns.long_waves_shed,
        limited_by=most.limited_by if most else None,
        components=waves.components,
        travel=waves.travel,
        is_trough=waves.is_trough or None,
        understood=waves.understood,
        warnings=doubts(rig, waves, replace(options, at=aim.at), highest) + waves.warnings + columns.warnings,
        problems=limits.problems(rig, columns, needed, reflection, most),
    )
    result.warnings += sizing_warnings(rig, waves, needs, result.likely)
    if aim.area and waves.rays:
        result.directional = directional_figures(aim, waves.rays, waves.theta)
        result.warnings += directional_warnings(rig, aim.area, result.directional, options) + ramp_warnings(waves)
        if result.problems:
            result.problems[0] += remedies(aim, waves.rays, needed / rig.ratings, options)
    return result


def _is_random(options: WaveOptions) -> bool:
    return options.focus is None and bool(set(options.kinds) & {"jonswap", "tma", "pierson_moskowitz", "spectrum"})


def _completed(rig: Rig, options: WaveOptions, stored: dict[str, Any], run: RunRecord | None) -> WaveOptions:
    """Return the options with the waves of the last table for a correction, or else the goal's, if they name none."""
    if options.kinds:
        return options
    if run:
        options = options.over(stored.get("request") or {})
        if not options.kinds:
            raise InputError(
                "the design does not hold the waves that were run; give their options again beside --correct, and "
                "save the design for the next round"
            )
    return replace(options, jonswap=(rig.goal.jonswap,)) if rig.goal.jonswap and not options.kinds else options


def _for_rig(rig: Rig, options: WaveOptions, corrects: bool) -> WaveOptions:
    """Return the options, less directions that say nothing where the paddles must move alike."""
    is_head_on = not (any(options.direction) or any(options.spread) or options.area)
    if is_head_on and (options.second_order or not rig.is_row):
        return replace(options, direction=(), spread=())
    if not rig.is_row:
        raise InputError("--direction, --spread and --area need a basin, with paddle.segments of 2 or more")
    if options.is_directional and corrects:
        raise InputError("--correct mends only waves that leave the paddles head on, and these have directions")
    return options


def _is_same_run(request: dict[str, Any], stored: dict[str, Any]) -> bool:
    """Return whether the stored result is of these waves. The room that is left for absorbing does not change them."""
    return bool(request | {"reflection": 0} == (stored.get("request") or {}) | {"reflection": 0})


def table_for(design: Design, rig: Rig, options: WaveOptions, rate: float, run: RunRecord | None) -> Table:
    """Return the table and its result."""
    stored = design.results.get("generate", {})
    options = _completed(rig, options, stored, run)
    options = _for_rig(rig, options, bool(run))
    check(options, farthest=rig.plant.length or 1e4)
    waves, options = planned(rig, options, rate)
    columns = _columns(rig, waves, options)
    request = plain(options.stored())
    correction: RunCorrection | None = None
    warnings: list[str] = []
    if run:
        from synth.stages.generate.from_run import corrected, correction_from, stored_correction

        earlier = stored_correction(stored)
        if earlier and not _is_same_run(request, stored):
            earlier = None
            warnings.append("the design's earlier correction is of other waves, so this run is taken as uncorrected")
        correction, doubted = correction_from(design, rig, waves, columns.wave, run, options.at, earlier)
        columns = corrected(waves, columns, correction)
        warnings += doubted
    result = _result(rig, waves, columns, options)
    result.correction = correction
    result.request = request
    result.warnings += warnings
    return Table(waves, aim_of(rig, options), columns, result)
