"""Define `synth.optimize`."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

import synth
from synth.common.advice import require_absorbable, rig_warnings
from synth.common.arguments import public_stage
from synth.common.outputs import check_outputs
from synth.errors import InputError, require_range
from synth.files.design_file import DesignLike, as_design, with_options
from synth.files.text import Output
from synth.filters.rational import Rational
from synth.loop.reflection import worst_reflection
from synth.loop.synthesis.family import MAX_ORDER
from synth.model import convert, schema
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.model.stored import with_filter, with_result
from synth.numerics import Array
from synth.stages.optimize import advice, relaxation
from synth.stages.optimize.relaxation import Schedule, relax
from synth.stages.optimize.result import Growth, OptimizeResult, StartingRoots

if TYPE_CHECKING:
    from synth.loop.synthesis.specification import Specification
    from synth.stages.optimize.growth import Pace

MAX_SWEEPS = 100_000
_OWN_SHRINK = 0.5
_MAX_EVALUATIONS = 2e9  # of one root at one frequency: about a minute

# Zeros and poles over the band's high end. The first is the shape of Milgram's simpler filter.
_START_SHAPES = [((-4,), (-0.9, -6)), ((), (-1,)), ((), (-6,)), ((-1,), (-3, -8)), ((-2,), (-8,)), ((), (-1, -4))]


class _Run(NamedTuple):
    design: Design  # with its new filter
    result: OptimizeResult
    path: Callable[[], list[Rational]]  # the free part of the filter at each sweep


def _result(start: Rational, history: list[float], polished: bool, warnings: list[str]) -> OptimizeResult:
    roots = StartingRoots(list(convert.listed(start.zeros)), list(convert.listed(start.poles)))
    return OptimizeResult(
        error=history[-1], history=np.array(history), polished=polished, start=roots, warnings=warnings
    )


def _starts(rig: Rig, fixed: Rational) -> list[Rational]:
    """Return starting filters scaled to the band, with enough poles for the loop to roll off."""
    high = rig.band_edges[1]
    known = fixed * rig.actuator.rational
    needed = rig.plant.high_frequency_power + 1 - known.relative_degree if rig.water else 0
    starts = []
    for zeros, poles in _START_SHAPES:
        extra = [-10 - 2 * n for n in range(needed - len(poles) + len(zeros))]
        starts.append(
            Rational(1, tuple(complex(high * z) for z in zeros), tuple(complex(high * p) for p in (*poles, *extra)))
        )
    return starts


def _schedule(rig: Rig, sweeps: int, first_step: float | None, shrink: float, pole_limit: float | None) -> Schedule:
    low, high = rig.band_edges
    first_step = (low + high) / 8 if first_step is None else first_step
    schedule = Schedule(first_step, low / 30 if pole_limit is None else abs(pole_limit), sweeps, shrink)
    require_range("--sweeps", sweeps, 0, MAX_SWEEPS)
    require_range("--shrink", shrink, 0.01, 1)
    require_range("--first-step", first_step, 1e-9 * low, 1e3 * high)
    require_range("--pole-limit", schedule.pole_limit, 0, 30 * high)
    return schedule


def _remainder(rig: Rig, starts: list[Rational], sweeps: int) -> tuple[Array, Array]:
    """Return frequencies, and what the free roots have to fit there."""
    with np.errstate(divide="ignore", invalid="ignore"):
        omega, target = rig.wanted_response()
        target = target / rig.fixed(1j * omega)
        unusable = ~np.isfinite(target * starts[0](1j * omega))
    if unusable.any():
        raise InputError(
            f"the filter has a root exactly at {omega[unusable][0]:g} rad/s, a point of the fit; move either"
        )
    roots = sum(len(start.all_zeros) + start.order for start in starts)
    if sweeps * len(omega) * roots**2 / len(starts) > _MAX_EVALUATIONS:
        raise InputError(f"{sweeps} sweeps over {len(omega)} points is too much work; use fewer of either")
    return omega, target


def _with_fixed(design: Design, fixed: Rational) -> Design:
    factors = schema.Factors(convert.listed(fixed.zeros), convert.listed(fixed.poles))
    return with_filter(design, schema.Filter(fixed=factors))


def _fitted(design: Design, given: Rational | None, schedule: Schedule, polish: bool) -> _Run:
    """Fit the ideal response or the target, by exactly Milgram's method."""
    rig = Rig.of(design)
    if rig.water and not (given or rig.fixed.zeros or rig.fixed.poles):
        # His prefilter: an integrator in the band that does not drift.
        design = _with_fixed(design, Rational(1.0, (0j,), (complex(-rig.band_edges[0] / 7.5),) * 2))
        rig = Rig.of(design)
    starts = [given] if given else _starts(rig, rig.fixed)
    omega, target = _remainder(rig, starts, schedule.sweeps)
    runs = [(start, *relax(start, omega, target, schedule)) for start in starts]
    start, path, history = min(runs, key=lambda run: run[2][-1])
    if polish:
        polished, error = relaxation.polish(path[-1], omega, target, schedule.pole_limit)
        path.append(polished)
        history.append(error)
    design = with_filter(design, convert.filter_section(path[-1], design.filter.fixed if design.filter else None))
    warnings = advice.after_fit(Rig.of(design).nominal, bool(given)) if rig.water else []
    return _Run(design, _result(start, history, polish, warnings), lambda: path)


def _grown(design: Design, spec: "Specification", order: int | None, pace: "Pace", polish: bool) -> _Run:
    """Relax on the reflection, from a start of its own."""
    from synth.common.specification import DEFAULT_ORDER, filter_section
    from synth.loop.synthesis.polish import polished
    from synth.stages.optimize.growth import relax_and_grow

    rig = Rig.of(design)
    require_range("--order", order, spec.least_order, MAX_ORDER)
    order = max(min(rig.goal.order or DEFAULT_ORDER, MAX_ORDER), spec.least_order)
    with np.errstate(all="ignore"):  # trial steps may overflow; they are then refused
        grown = relax_and_grow(spec, order, pace)
        best = grown.optimum
        if polish:
            best = min(best, polished(spec, [best.candidate]), key=lambda optimum: optimum.rank)
        errors = [snapshot.error for snapshot in grown.path]
        errors += grown.error((best.free * spec.fixed)(1j * grown.error.rows.omega)[None]).tolist() * polish
        history = np.exp(errors).tolist()
        design = with_filter(design, filter_section(design, rig, best.free))
        built = Rig.of(design).converged()
        warnings = advice.after_growth(design, built, order, best.audit.goal)
    result = _result(grown.path[0].free, history, polish, warnings)
    orders = [snapshot.coordinates.order for snapshot in grown.path]
    worst = worst_reflection(built.loop, *rig.band_edges)[1]
    result.grown = Growth(orders + orders[-1:] * polish, worst, grown.borrowed)
    if best.audit.unsafe:
        result.problems.append("no filter was found that keeps every safety limit; synth design names the one at fault")
    return _Run(design, result, lambda: [snapshot.free for snapshot in grown.path] + [best.free] * polish)


def _without_start(
    design: Design, schedule: Schedule, order: int | None, pole_limit: float | None, shrink: float | None, polish: bool
) -> _Run:
    # These imports are kept out of the start-up of a run with a given start.
    from synth.common.specification import specification_of
    from synth.stages.optimize.growth import Pace

    low, high = Rig.of(design).band_edges
    require_range("--order", order, 1, MAX_ORDER)
    slowest = None if pole_limit is None else max(abs(pole_limit), low / 1e3)
    asked, notices = with_options(design, {"goal.order": order, "goal.pole_limit": slowest})
    try:
        spec = specification_of(Rig.of(asked))
    except InputError as error:
        run = _fitted(design, None, schedule, polish)
        notices = [f"it fitted the ideal response, under no limits, since {error.for_terminal}"]
    else:
        # By default, a step then changes the reflection by a quarter of itself.
        pace = Pace(schedule.sweeps, 2 * schedule.first_step / (low + high), shrink or _OWN_SHRINK)
        run = _grown(asked, spec, order, pace, polish)
    run.result.warnings += notices
    return run


@public_stage
def optimize(
    design: DesignLike,
    *,
    order: int | None = None,
    sweeps: int = 44,
    first_step: float | None = None,
    shrink: float | None = None,
    pole_limit: float | None = None,
    polish: bool = False,
    plot: Output | None = None,
) -> Design:
    """Move a filter's poles and zeros one at a time, with a shrinking step, as Milgram did.

    A given filter, or one for a target, is fitted to the wanted response by exactly his method. With no filter, one is
    relaxed on the reflection itself under the limits of `synth.design`, and grows for as long as that pays.

    Args:
        design: A design with a rig or a target.
        order: With no filter, the most poles that it may grow to, 8 by default; it sets goal.order.
        sweeps: Passes over all the poles and zeros; with no filter, at each order.
        first_step: In rad/s; a quarter of the band's centre by default.
        shrink: The factor on the step at each pass, 0.9 by default; with no filter, on a step that fails, 0.5.
        pole_limit: The slowest rate at which a pole may die away, in rad/s; with no filter, it sets goal.pole_limit.
        polish: Finish with Newton's method.
        plot: A .png, .svg or .pdf file for the path of each pole and zero, and the error at each pass.

    Returns:
        The design with the new filter, and the error after each pass in `results["optimize"]`.

    Example:
        >>> history = synth.optimize(synth.example("simple-start")).results["optimize"]["history"]
        >>> history[-1] < history[0]
        True
    """
    design = as_design(design)
    check_outputs(plot)
    rig = Rig.of(design)
    schedule = _schedule(rig, sweeps, first_step, Schedule.shrink if shrink is None else shrink, pole_limit)
    given = rig.free if rig.free and (rig.free.zeros or rig.free.poles) else None
    if rig.water:
        require_absorbable(rig)
    if rig.water and not given:
        run = _without_start(design, schedule, order, pole_limit, shrink, polish)
    else:
        run = _fitted(design, given, schedule, polish)
        if order is not None:
            remedy = "add --set filter=null to grow a new one" if rig.water else "synth fit takes any order"
            run.result.warnings.append(
                f"--order was not used, since this filter keeps the poles of its start; {remedy}"
            )
    if rig.water:
        run.result.warnings[:0] = rig_warnings(rig.nominal)
    if plot is not None:
        from synth.stages.optimize.plot import draw

        draw(rig, run.result, run.path(), plot)
    return with_result(synth.ideal(run.design) if rig.water else run.design, run.result)
