"""Define `synth.design`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import msgspec
import numpy as np

from synth.assess.goal import error_keys
from synth.assess.stability import stability_of
from synth.common.arguments import public_stage
from synth.common.remedies import POOR
from synth.common.seas import (
    LEAST_SHARE,
    TableChoices,
    froude_scale,
    peak_period,
    read_sea,
    scale_advice,
    tabulated_sea,
)
from synth.common.specification import DEFAULT_ORDER, filter_section, specification_of
from synth.errors import InputError
from synth.files.design_file import DesignLike, as_design, with_options
from synth.files.text import Roles, Tabular
from synth.loop.synthesis.family import MAX_ORDER
from synth.loop.synthesis.polish import Optimum
from synth.loop.synthesis.search import Progress, Search
from synth.loop.synthesis.seiche import with_decaying_seiche
from synth.loop.synthesis.specification import Specification
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.model.stored import with_filter, with_result
from synth.stages.design import basin
from synth.stages.design.figures import figures, slow_seiche_problems
from synth.stages.design.findings import MAX_ORDER_FOR_TARGET, add_findings, broken_limits
from synth.stages.design.result import DesignResult
from synth.stages.design.trade import forgiving_filter, trade_share

if TYPE_CHECKING:
    from synth.files.spectra.reader import SeaState
    from synth.files.spectra.series import Moment


def _order(rig: Rig, spec: Specification) -> int:
    order = rig.goal.order
    if order is None:
        order = DEFAULT_ORDER if rig.goal.target is None else MAX_ORDER_FOR_TARGET
    if not spec.least_order <= order <= MAX_ORDER:
        raise InputError(
            f"--order (goal.order) is {order}; give {spec.least_order} to {MAX_ORDER}: this rig needs "
            f"{spec.least_order} poles for its fixed factors, the zero at s = 0 and a loop that rolls off"
        )
    return order


def _traded(rig: Rig, search: Search, best: Optimum, most: float | None) -> Optimum:
    """Return a more forgiving filter that reflects no more than `most`, if there is one."""
    share = trade_share(rig.goal)
    # A filter that is poor, or that misses what was asked, has nothing to spare.
    has_spare = not best.audit.broken and best.audit.goal < min(POOR, most or np.inf)
    return (forgiving_filter(search, best, share, most) if share and has_spare else None) or best


def _designed(design: Design, progress: Progress | None) -> tuple[Design, DesignResult]:
    """Return the design with its new filter and the verdict on that, and the filter's figures."""
    rig = Rig.of(design)
    spec = specification_of(rig)
    order = _order(rig, spec)
    search = Search(spec)
    best = search.best(order, rig.goal.target, progress)
    most = rig.goal.target
    if rig.is_row:
        if rig.goal.order is None and most is None:
            order, best = basin.with_enough_poles(search, order, best)
        most = most or basin.max_after_trade(best.audit.goal)
    if rig.goal.seiche:
        search, best = with_decaying_seiche(search, best, rig.goal.seiche)
    optimum = _traded(rig, search, best, most)
    # A closed basin's verdict is costly, so the modes' own audits include it only if it has failed without.
    for judges_closed_tank in (False, True):
        for_modes = replace(search.spec, judges_closed_tank=judges_closed_tank)
        optima = [optimum, *basin.lateral_filters(rig, for_modes, optimum, order)]
        sections = [filter_section(design, rig, of_mode.free) for of_mode in optima]
        designed = with_filter(design, sections[0], tuple(sections[1:]))
        built = Rig.of(designed)
        verdict = stability_of(built)
        if not (verdict.basin and any(verdict.basin.failed_modes)):
            break
    result = figures(built, search, best, optima)
    result.problems = verdict.problems + broken_limits(built, spec, optimum, order)
    if not result.problems:
        result.problems = slow_seiche_problems(built, result)
    flume = msgspec.structs.replace(design, lateral_filters=None)
    add_findings(flume, built, result, verdict, order, optimum.audit.goal)
    basin.add_findings(built, result, optima[1:], verdict)
    return with_result(designed, verdict), result


def _sea(rig: Rig, table: Tabular, choices: TableChoices) -> "SeaState":
    sea = read_sea(rig, table, choices)
    if advice := scale_advice(rig, float(sea.omega[sea.density.argmax()])):
        sea.warnings.append(f"the sea's waves lie far below the band: {advice}")
        if tabulated_sea(sea.omega, sea.density).share(rig.band_edges) <= LEAST_SHARE:
            raise InputError(sea.warnings[-1])
    return sea


@public_stage
def design(
    design: DesignLike,
    *,
    order: int | None = None,
    target: float | None = None,
    seiche: float | None = None,
    cap: Sequence[tuple[float, float, float]] | None = None,
    trade: float | None = None,
    margin: float | None = None,
    round_trip: float | None = None,
    pole_limit: float | None = None,
    fastest_pole: float | None = None,
    travel: float | None = None,
    full_gain_only: bool = False,
    jonswap: float | None = None,
    gamma: float | None = None,
    spectrum: Tabular | None = None,
    columns: Roles | None = None,
    decimal: str | None = None,
    time: "Moment | None" = None,
    scale: float | str | None = None,
    energy_period: bool = False,
    gain_error: float | None = None,
    delay_error: float | None = None,
    depth_error: float | None = None,
    angle: float | None = None,
    progress: Progress | None = None,
) -> Design:
    """Find a forgiving filter of little reflection that keeps to the safety limits.

    Each argument is saved in the design's `goal` or `errors`. One that is left out is taken from there, or else has
    its default.

    Args:
        design: A design with a rig. Only the fixed factors of any filter are kept.
        order: The number of poles, 8 by default.
        target: Take the lowest order that reflects no more than this.
        seiche: The maximum reflection from the tank's slowest sloshing up to the band; it then dies quickly.
        cap: Ranges (from, to, maximum reflection), in the band's unit.
        trade: The share of extra reflection that may be spent on a forgiving filter, a third by default.
        margin: The least distance of the loop's gain from instability, 0.5 by default.
        round_trip: The maximum that may be left of a wave after a round trip of the tank.
        pole_limit: The slowest rate at which a pole may die away, in rad/s.
        fastest_pole: In rad/s.
        travel: The maximum paddle travel, as a multiple of what the band's longest wave needs.
        full_gain_only: Allow a loop that is unstable at low gain.
        jonswap: Minimise what comes back of the whole of a sea of this peak period.
        gamma: JONSWAP's peak enhancement, 3.3 by default.
        spectrum: Likewise, for a table of frequency and spectral density, or a buoy's or a wave model's file.
        columns: The table's headers for frequency, and for density or amplitude, as "density=S1" or a mapping.
        decimal: "point" or "comma", where the table leaves that in doubt.
        time: Which of a file's spectra, by date and time or by number from 1. The default is the highest sea.
        scale: How many times larger the sea of `spectrum` or `jonswap` is than its model.
        energy_period: The period of `jonswap` is its energy period Tm-1,0, and not its peak period.
        gain_error: The doubt about the gain, as a fraction; it sets errors.gain.
        delay_error: The doubt about the delay, in seconds; it sets errors.delay.
        depth_error: The doubt about the water level; it sets errors.depth.
        angle: In a basin, the most oblique wave to absorb, in degrees from the normal; 60 by default.
        progress: Called with each order and a first estimate of its reflection, as the search goes on.

    Returns:
        The design with the new filter, its figures in `results["design"]` and its verdict in `results["stability"]`.
        A missed limit or target is listed in `results["design"]["problems"]`.

    Example:
        >>> synth.design(synth.example("piston"), order=6).results["design"]["worst_in_band"] < 0.05
        True
    """
    design = as_design(design)
    if jonswap is not None and spectrum is not None:
        raise InputError("give only one of --jonswap and --spectrum")
    if jonswap is not None:
        jonswap /= froude_scale(scale) ** 0.5
        jonswap = peak_period(Rig.of(design), "jonswap", jonswap, gamma) if energy_period else jonswap
        scale = None
    elif energy_period:
        raise InputError("--energy-period says what the period of --jonswap is; give that too")
    choices = TableChoices(columns, decimal, time, scale)
    choices.require_table(spectrum is not None, "--spectrum")
    sea = None if spectrum is None else _sea(Rig.of(design), spectrum, choices)
    options = {
        "goal.order": order,
        "goal.target": target,
        "goal.seiche": seiche,
        "goal.cap": cap or None,
        "goal.margin": margin,
        "goal.round_trip": round_trip,
        "goal.pole_limit": pole_limit,
        "goal.fastest_pole": fastest_pole,
        "goal.travel": travel,
        "goal.full_gain_only": full_gain_only or None,
        "goal.jonswap": jonswap,
        "goal.gamma": gamma,
        "goal.trade": trade,
        "goal.angle": angle,
        **error_keys(gain_error, delay_error, depth_error),
        "goal.spectrum": sea and {"omega": sea.omega.tolist(), "density": sea.density.tolist()},
    }
    design, notices = with_options(design, options)
    with np.errstate(all="ignore"):  # trial steps may overflow; they are then refused
        design, result = _designed(design, progress)
    result.understood = sea.understood if sea else None
    result.warnings += notices + (sea.warnings if sea else [])
    return with_result(design, result)
