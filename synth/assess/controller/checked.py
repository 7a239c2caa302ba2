"""Work out a whole controller's settings, and check it as it will run."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from synth.assess.controller import depths
from synth.assess.controller.as_run import report_on, require_finite, wired_filter
from synth.assess.controller.depth_check import check_table
from synth.assess.controller.notes import add_level_drift, add_noise_notice, conventions, guard_warnings, guards
from synth.assess.controller.report import ExportReport
from synth.assess.controller.self_test_plan import plan_self_test
from synth.assess.in_line import in_line_model, in_line_problems, in_line_text, worst_model
from synth.common.advice import thin_margin_warnings
from synth.common.requirements import requirements_of
from synth.controller.settings import Settings
from synth.controller.tuning import Requirements, for_row, settings_for
from synth.filters import sampled
from synth.filters.rational import Rational
from synth.loop.own_waves import MAX_CHANGE, MAX_OBLIQUE_CHANGE, OwnWaveModel
from synth.model.result_parts import InLineFigures
from synth.model.rig import Rig
from synth.parallel import mapped


class CheckedController(NamedTuple):
    requirements: Requirements
    settings: Settings
    report: ExportReport


def _common_requirements(duties: list[Requirements]) -> Requirements:
    """Return the tightest of the limits, since a flap's depend on the depth, and the longest of the times."""
    stroke, speed, acceleration = np.min([duty.limits for duty in duties], axis=0).tolist()
    return duties[-1]._replace(
        band=(min(duty.band[0] for duty in duties), max(duty.band[1] for duty in duties)),
        limits=(stroke, speed, acceleration),
        sensor_range=max(duty.sensor_range for duty in duties),
        noise=max(duty.noise for duty in duties),
        lag=max(duty.lag for duty in duties),
        full_gain_only=any(duty.full_gain_only for duty in duties),
        fade=max(duty.fade for duty in duties),
        patience=max(duty.patience for duty in duties),
    )


def _sections(rig: Rig, format: str, rate: float, precision: str) -> list[list[sampled.FilterSection]]:
    """Return the sections of each lateral mode's filter, as wired and rounded."""
    wired = [wired_filter(rig, designed, format) for designed in rig.filters]
    return [require_finite(sampled.state_variable_sections(whole, rate, precision), precision) for whole in wired]


def _in_line_model(
    of_mode: tuple[Rig, int, Rational], rate: float, precision: str, scale: float
) -> tuple[OwnWaveModel, InLineFigures]:
    rig, mode, running = of_mode
    return in_line_model(rig, running, rate, precision, scale, mode)


def _add_in_line(rig: Rig, figures: list[InLineFigures], report: ExportReport) -> None:
    """Add the figures of the worst among the models of the paddles' own waves."""
    report.inline = worst_model(rig, figures)
    allowed = MAX_OBLIQUE_CHANGE if rig.is_row else MAX_CHANGE
    report.guards.append(("in line", in_line_text(report.inline)))
    report.problems += [text for of_model in figures for text in in_line_problems(of_model, allowed)][:1]


def checked_controller(rigs: list[Rig], format: str, rate: float, precision: str, inline: bool) -> CheckedController:
    """Return the controller with a filter for each of these depths, or for each lateral mode of one."""
    first = rigs[0]
    scale = 1 / first.wiring.factor
    sections = [_sections(rig, format, rate, precision) for rig in rigs]
    running = [[Rational(scale) * sampled.realised_by_sections(chain, rate) for chain in modes] for modes in sections]
    reports = [report_on(rig, modes, format, rate) for rig, modes in zip(rigs, running)]
    needs_full_gain = any(of_depth.margins and of_depth.margins.gain_down for of_depth in reports)
    requirements = _common_requirements([requirements_of(rig, rate, needs_full_gain) for rig in rigs])
    served = depths.served_table(rigs)
    report = check_table(rigs, [modes[0] for modes in running], reports, served) if len(rigs) > 1 else reports[0]
    planned = plan_self_test(rigs, requirements, served)
    to_model = [(rig, *numbered) for rig, modes in zip(rigs, running) for numbered in enumerate(modes) if inline]
    fit = partial(_in_line_model, rate=rate, precision=precision, scale=scale)
    fitted = mapped(fit, to_model, "fitting the paddles' own waves")
    chains = [chain for modes in sections for chain in modes]
    models = [model.sections for model, _ in fitted]
    settings = settings_for(requirements, chains, served, precision, planned.test, depths.slack(rigs), models)
    if first.paddles:
        settings = for_row(settings, first.paddles, planned.roll_call)
    for rig, modes in zip(rigs, running):
        add_noise_notice(rig, modes, rate, report)
    report.guards += [*guards(first, requirements, settings), ("self-test", planned.summary)]
    add_level_drift(rigs, report)
    report.warnings += guard_warnings(first, requirements, settings, report) + planned.warnings
    if inline:
        _add_in_line(first, [figures for _, figures in fitted], report)
    return CheckedController(requirements, settings, report)


def unguarded_controller(rig: Rig, format: str, rate: float) -> CheckedController:
    """Return the controller of a solver's boundary. That has no stroke, no noise and no cable, and gives a position."""
    (sections,) = _sections(rig, format, rate, "double")
    running = Rational(1 / rig.wiring.factor) * sampled.realised_by_sections(sections, rate)
    report = report_on(rig, [running], format, rate)
    # A boundary's gain and delay are exact.
    of_hardware = thin_margin_warnings(rig, report.margins)
    report.warnings = [text for text in report.warnings if text not in of_hardware]
    report.output = conventions(replace(rig, actuator=replace(rig.actuator, velocity=False)))[1]
    guarded = requirements_of(rig, rate)
    requirements = guarded._replace(
        limits=(np.inf, np.inf, np.inf), sensor_range=guarded.full_reading, noise=np.inf, fade=0.0, velocity=False
    )
    return CheckedController(requirements, settings_for(requirements, [sections], depths.served_table([rig])), report)


def player(rig: Rig, format: str, rate: float, precision: str) -> CheckedController:
    """Return the controller of a rig that has no filter yet. It plays a table within the limits."""
    requirements = requirements_of(rig, rate)
    nothing = sampled.state_variable_sections(Rational(0.0), rate, precision)
    settings = settings_for(requirements, [nothing], depths.served_table([rig]), precision)
    report = ExportReport(format=format, rate=rate, delay=rig.actuator.delay, stable=True, absorbs=False)
    report.input, report.output, report.sign = conventions(rig)
    report.guards = [
        guard for guard in guards(rig, requirements, settings) if guard[0] not in ("fade-in", "at a limit")
    ]
    report.warnings = guard_warnings(rig, requirements, settings, report)
    return CheckedController(requirements, settings, report)
