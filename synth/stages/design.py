from dataclasses import asdict, replace
from functools import partial

import numpy as np

from synth.errors import InputError, require_range
from synth.files import model, schema
from synth.files.results import with_result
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
from synth.stages.advice import modes_warning, require_absorbable, rig_warnings
from synth.stages.stability import stability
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
    design: Design, margin: float, round_trip: float, travel: float, slow: float | None, fast: float | None
) -> Limits:
    (low, high), rate = model.band_edges(design), model.actuator_of(design).rate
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
    design: Design, jonswap: float | None, gamma: float, table: Readable | None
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
    grids = [log_grid(start, end, 0.002) for start, end in (model.band_edges(design), span)]
    inside, whole = (np.trapezoid(spectrum(grid), grid) for grid in grids)
    if inside < 0.01 * whole:
        raise InputError("under 1% of the sea's energy lies in the band; check the spectrum's period or unit")
    outside = 1 - inside / whole
    warning = f"{outside:.0%} of the sea's energy lies outside the band and is not counted; widen the band"
    return spectrum, [warning] if outside > 0.1 else []


def _require_designable(design: Design, brief: Brief, order: int) -> None:
    require_absorbable(design)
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
        "a closer sensor": max(brief.flume.sensor.distances) > 0,
        "draining the space behind the paddle": brief.flume.sensor.back_length,
        "less delay": brief.actuator.total_delay > 0,
        "smaller stated errors": brief.errors,
    }
    helps = [remedy for remedy, applied in applies.items() if applied]
    binds = " and ".join(LIMIT_NAMES[name] for name in list(outcome.binding)[:2]) or "only the order"
    return (
        f"No filter does much better than {max(limit, 1e-4):.2g} on this rig. What binds is {binds}. "
        f"What would help: {', '.join(helps)}"
    )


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
    flume, (low, high) = replace(model.flume_of(design), modes=None), model.band_edges(design)
    order = order if order is not None else DEFAULT_ORDER if target is None else MOST_ORDER_FOR_TARGET
    require_range("--target", target, 1e-9, 1)
    stated = model.fixed_factors(design)
    no_drift = Rational(zeros=() if 0 in stated.zeros else (0j,))
    limits = _limits(design, margin, round_trip, travel, pole_limit, fastest_pole)
    sea, warnings = _spectrum(design, jonswap, gamma, spectrum)
    actuator, errors = model.actuator_of(design), Errors(gain_error, delay_error, depth_error)
    errors.check(flume)
    brief = Brief(flume, actuator, low, high, limits, stated * no_drift, errors, sea)
    _require_designable(design, brief, order)

    with np.errstate(all="ignore"):  # trial steps may overflow; they are then refused
        outcome = Search(brief).best(order, target, progress)
        nominal = brief.loops(outcome.free * brief.fixed)[0]
        limit = min(least_possible(brief, nominal.filter), goal_of(brief, nominal)[1])

    if fixed := design.filter.fixed if design.filter else None:
        section = model.filter_section(no_drift * outcome.free, fixed)
    else:
        section = model.filter_section(outcome.free, schema.Factors(zeros=(0.0,)))
    checked = stability(with_result(design, "design", {}, filter=section))
    problems = [*checked.results["stability"]["problems"]]
    problems += [f"no filter was found that keeps to {LIMIT_NAMES[name]}" for name in sorted(outcome.audit.broken)]
    problems += [
        f"a pole of filter.fixed breaks the limit on {LIMIT_NAMES[name]}; move it, or widen that limit"
        for name in sorted(poles_outside(brief, stated.poles))
    ]
    closed = checked.results["stability"].get("closed_tank", {}).get("margins") or {}
    if not errors and (closed.get("gain_up") or np.inf) < 1.1:
        warnings.append(
            f"the closed tank turns unstable at {closed['gain_up']:.3g} times the gain; "
            "design with --gain-error, --delay-error and --depth-error to leave room for a real rig"
        )
    reached = outcome.audit.goal
    if target is not None and reached > target:
        remedies = _remedies(brief, outcome, limit, target, order)
        problems.append(
            f"the best safe filter of up to {order} poles reflects {reached:.3g}, "
            f"over the target of {target:g}. {remedies}"
        )
    elif target is None and reached > 0.25:
        poor = (
            f"the best safe filter found still reflects {reached:.3g}. "
            f"{_remedies(brief, outcome, limit, 0.8 * reached, order)}"
        )
        (problems if reached > 0.95 else warnings).append(poor)
    result = {
        "order": nominal.filter.order,
        "worst_in_band": worst_reflection(nominal, low, high)[1],
        "goal": "energy" if sea else "worst",
        "reached": reached,
        "target": target,
        "limit": limit,
        "margin": outcome.audit.margin,
        "round_trip": outcome.audit.round_trip,
        "travel": outcome.audit.travel,
        "binding": list(outcome.binding),
        "limits": asdict(limits),
        "errors": asdict(errors),
        "warnings": warnings + rig_warnings(design) + modes_warning(design, "the design"),
        "problems": problems,
    }
    return with_result(checked, "design", result)
