from dataclasses import asdict
from functools import partial

import numpy as np

from synth.errors import InputError, require_range
from synth.files import model, schema
from synth.files.results import with_result
from synth.files.rig import Rig
from synth.files.schema import Design
from synth.files.text import Readable
from synth.filters.rational import Rational
from synth.loop.design.audit import goal_of, poles_outside
from synth.loop.design.brief import Brief, Limits
from synth.loop.design.limit import least_possible
from synth.loop.design.search import MOST_ORDER, Outcome, Progress, Search
from synth.loop.reflection import worst_reflection
from synth.loop.uncertainty import Errors
from synth.numerics import Function, log_grid
from synth.results.design import DesignResult, ErrorSizes, KeptLimits
from synth.results.stability import StabilityResult
from synth.stages.advice import modes_warning, require_absorbable, rig_warnings
from synth.stages.stability import stability_of
from synth.water import spectra

DEFAULT_ORDER = 8
MOST_ORDER_FOR_TARGET = 16
_WIDEST_BAND = 1000
LIMIT_NAMES = {
    "margin": "the margin (--margin)",
    "round_trip": "the round-trip gain (--round-trip)",
    "travel": "the travel (--travel)",
    "slowest_pole": "the slowest pole (--pole-limit)",
    "fastest_pole": "the fastest pole (--fastest-pole, actuator.rate)",
    "damping": "the least damping of a pole",
    "stability": "the loop's stability",
    "closed_tank": "the closed tank's stability",
}


def _limits(
    rig: Rig, margin: float, round_trip: float, travel: float, slow: float | None, fast: float | None
) -> Limits:
    (low, high), rate = rig.edges, rig.actuator.rate
    require_range("--margin", margin, 0.05, 0.99)
    require_range("--round-trip", round_trip, 1, 100)
    require_range("--travel", travel, 0.01, 1e4)
    slowest = low / 30 if slow is None else abs(slow)
    require_range("--pole-limit", slowest, low / 1e4, high)
    # Up to one radian a sample, the sampled filter keeps within a tenth of the continuous one's frequencies.
    fastest = min(30 * high, rate or np.inf) if fast is None else abs(fast)
    require_range("--fastest-pole", fastest, 2 * slowest, min(1000 * high, np.pi * (rate or np.inf)))
    return Limits(margin, round_trip, slowest, fastest, travel)


def _spectrum(
    rig: Rig, jonswap: float | None, gamma: float, table: Readable | None
) -> tuple[Function | None, list[str]]:
    if jonswap is not None and table is not None:
        raise InputError("give only one of --jonswap and --spectrum")
    if table is not None:
        from synth.files.tables.spectrum import read_spectrum

        omega, density = read_spectrum(table)
        spectrum: Function = partial(spectra.tabulated, known=omega, density=density)
        span = max(omega[0], 1e-4 * omega[-1]), omega[-1]
    elif jonswap is not None:
        require_range("--jonswap", jonswap, 1e-3, 1e4)
        require_range("--gamma", gamma, 1, 20)
        spectrum, span = (partial(spectra.jonswap, peak_period=jonswap, gamma=gamma), (1 / jonswap, 100 / jonswap))
    else:
        return None, []
    grids = [log_grid(start, end, 0.002) for start, end in (rig.edges, span)]
    inside, whole = (np.trapezoid(spectrum(grid), grid) for grid in grids)
    if inside < 0.01 * whole:
        raise InputError("under 1% of the sea's energy lies in the band; check the spectrum's period or unit")
    outside = 1 - inside / whole
    warning = f"{outside:.0%} of the sea's energy lies outside the band and is not counted; widen the band"
    return spectrum, [warning] if outside > 0.1 else []


def _require_designable(rig: Rig, brief: Brief, order: int) -> None:
    require_absorbable(rig)
    for key, part in (("filter.fixed", brief.fixed), ("actuator.response", brief.actuator.response)):
        for pole in part.poles:
            if pole.real >= 0:
                raise InputError(
                    f"{key}.poles has {model.listed((pole,))[0]}, which is not stable; move it left of the axis"
                )
    if brief.high > _WIDEST_BAND * brief.low:
        raise InputError(
            f"the band spans a factor of {brief.high / brief.low:.3g}; narrow it to {_WIDEST_BAND} or less"
        )
    if brief.high * brief.actuator.total_delay > 20:
        raise InputError(f"actuator.delay is {brief.actuator.delay:g}, several wave periods; give it in seconds")
    if not brief.least_order <= order <= MOST_ORDER:
        raise InputError(
            f"--order is {order}; give {brief.least_order} to {MOST_ORDER}: this rig needs {brief.least_order} poles "
            "for its fixed factors, the zero at s = 0 and a loop that rolls off"
        )


def _remedies(brief: Brief, outcome: Outcome, limit: float, wanted: float, order: int) -> str:
    applies = {
        "more poles (--order)": limit < wanted and order < MOST_ORDER,
        "a narrower band": True,
        "a closer sensor": brief.plant.sensor_distance > 0,
        "draining the space behind the paddle": brief.plant.sensor.back_length,
        "less delay": brief.actuator.total_delay > 0,
        "smaller stated errors": brief.errors,
    }
    helps = [remedy for remedy, applied in applies.items() if applied]
    binds = " and ".join(LIMIT_NAMES[name] for name in list(outcome.binding)[:2]) or "only the order"
    return (
        f"No filter does much better than {max(limit, 1e-4):.2g} on this rig. What binds is {binds}. "
        f"What would help: {', '.join(helps)}"
    )


def _no_drift(rig: Rig) -> Rational:
    """The zero at s = 0, unless the fixed factors have one."""
    return Rational(zeros=() if 0 in rig.fixed.zeros else (0j,))


def _figures(brief: Brief, outcome: Outcome, target: float | None) -> DesignResult:
    nominal = brief.loops(outcome.free * brief.fixed)[0]
    return DesignResult(
        order=nominal.filter.order,
        worst_in_band=worst_reflection(nominal, brief.low, brief.high)[1],
        goal="energy" if brief.spectrum else "worst",
        reached=outcome.audit.goal,
        target=target,
        limit=min(least_possible(brief, nominal.filter), goal_of(brief, nominal)[1]),
        margin=outcome.audit.margin,
        round_trip=outcome.audit.round_trip,
        travel=outcome.audit.travel,
        binding=list(outcome.binding),
        limits=KeptLimits(**asdict(brief.limits)),
        errors=ErrorSizes(**asdict(brief.errors)),
    )


def _judge(
    rig: Rig, brief: Brief, outcome: Outcome, verdict: StabilityResult, result: DesignResult, order: int
) -> None:
    """Add the result's problems and warnings."""
    problems, warnings = result.problems, result.warnings
    problems += verdict.problems
    problems += [f"no filter was found that keeps to {LIMIT_NAMES[name]}" for name in sorted(outcome.audit.broken)]
    problems += [
        f"a pole of filter.fixed breaks the limit on {LIMIT_NAMES[name]}; move it, or widen that limit"
        for name in sorted(poles_outside(brief, rig.fixed.poles))
    ]
    room = verdict.closed_tank and verdict.closed_tank.margins
    if not brief.errors and room and (room.gain_up or np.inf) < 1.1:
        warnings.append(
            f"the closed tank turns unstable at {room.gain_up:.3g} times the gain; "
            "design with --gain-error, --delay-error and --depth-error to leave room for a real rig"
        )
    reached, target, limit = outcome.audit.goal, result.target, result.limit or 0.0
    if target is not None and reached > target:
        problems.append(
            f"the best safe filter of up to {order} poles reflects {reached:.3g}, "
            f"over the target of {target:g}. {_remedies(brief, outcome, limit, target, order)}"
        )
    elif target is None and reached > 0.25:
        remedies = _remedies(brief, outcome, limit, 0.8 * reached, order)
        poor = f"the best safe filter found still reflects {reached:.3g}. {remedies}"
        (problems if reached > 0.95 else warnings).append(poor)
    warnings += rig_warnings(rig) + modes_warning(rig, "the design")


def design(
    design: Design,
    *,
    order: int | None = None,
    target: float | None = None,
    margin: float = 0.5,
    round_trip: float = 1.05,
    pole_limit: float | None = None,
    fastest_pole: float | None = None,
    travel: float = 8.0,
    jonswap: float | None = None,
    gamma: float = 3.3,
    spectrum: Readable | None = None,
    gain_error: float = 0.0,
    delay_error: float = 0.0,
    depth_error: float = 0.0,
    progress: Progress | None = None,
) -> Design:
    """Replace the filter by the one of least reflection that keeps to the safety limits.

    `order` counts fixed poles too: 8 by default, or with a `target` the most to try, 16 by default. `jonswap`
    (a peak period) or `spectrum` (a table) makes the goal the sea's RMS reflection. `progress` is called with
    each order and a rough figure for it. A missed target or limit is listed in the result's `problems`.
    """
    rig = Rig.of(design)
    plant = rig.plant.converged()
    order = order if order is not None else DEFAULT_ORDER if target is None else MOST_ORDER_FOR_TARGET
    require_range("--target", target, 1e-9, 1)
    limits = _limits(rig, margin, round_trip, travel, pole_limit, fastest_pole)
    sea, warnings = _spectrum(rig, jonswap, gamma, spectrum)
    errors = Errors(gain_error, delay_error, depth_error)
    errors.check(plant)
    brief = Brief(plant, rig.actuator, *rig.edges, limits, rig.fixed * _no_drift(rig), errors, sea)
    _require_designable(rig, brief, order)
    with np.errstate(all="ignore"):  # trial steps may overflow; they are then refused
        outcome = Search(brief).best(order, target, progress)
        result = _figures(brief, outcome, target)

    if fixed := design.filter.fixed if design.filter else None:
        section = model.filter_section(_no_drift(rig) * outcome.free, fixed)
    else:
        section = model.filter_section(outcome.free, schema.Factors(zeros=(0.0,)))
    verdict = stability_of(rig.with_filter(section))
    result.warnings = warnings
    _judge(rig, brief, outcome, verdict, result, order)
    return with_result(with_result(design, verdict, filter=section), result)
