"""Turn a design's rig, errors and goal into the specification that the search works to."""

import numpy as np

from synth.common.advice import require_absorbable
from synth.common.requirements import noise_of
from synth.common.seas import sea_of
from synth.errors import InputError, require_range
from synth.filters.rational import Rational
from synth.loop.reflection import Cap
from synth.loop.synthesis.defaults import SLOWEST_POLE_RATIO, USUAL_TRAVEL
from synth.loop.synthesis.seiche import caps_below, least_decay
from synth.loop.synthesis.specification import DesignLimits, Specification
from synth.model import convert, schema
from synth.model.checks import check_frequencies
from synth.model.rig import Rig

DEFAULT_ORDER = 8
_WIDEST_BAND = 1000
PHASE_TRUSTED_TO = 4  # times the band's high end; above that, nobody knows a real drive's phase
# A loop that must lose its gain sooner cannot absorb the band; a warning says what it relies on.
_PHASE_TRUSTED_AT_LEAST = 2.5
_NARROWEST = 1.02  # either way from the band's centre: no wavemaker holds one frequency exactly
BOUND_BESIDE_SEA = 0.15  # on the reflection in the band where a sea has little energy, so that other waves still die
_HIGHEST_CAP = 20  # times the band's high end


def _limits(rig: Rig) -> DesignLimits:
    low, high = rig.band_edges
    rate = rig.actuator.rate
    goal = rig.goal
    # Absorbing below the band takes slower poles and more travel than the band itself does.
    lowest = min([low, *(cap.low for cap in rig.caps if cap.most < 1)])
    ideal = np.abs(rig.plant.at(np.array([lowest, low])).ideal)
    margin = 0.5 if goal.margin is None else goal.margin
    # Friction takes back a few percent on a round trip. With a stated length it is computed, and the limit is 1.
    round_trip = 1.05 if goal.round_trip is None else goal.round_trip
    # Absorbing below the band takes more travel, so a cap there raises the limit to a quarter over the ideal's.
    travel = max(USUAL_TRAVEL, float(np.ceil(1.25 * ideal[0] / ideal[1]))) if goal.travel is None else goal.travel
    slowest = min(low / SLOWEST_POLE_RATIO, lowest / 8) if goal.pole_limit is None else abs(goal.pole_limit)
    # Up to one radian a sample, the sampled filter keeps within a tenth of the continuous one's frequencies.
    fastest = min(30 * high, rate or np.inf) if goal.fastest_pole is None else abs(goal.fastest_pole)
    require_range("--margin (goal.margin)", margin, 0.05, 0.99)
    require_range("--round-trip (goal.round_trip)", round_trip, 1, 100)
    require_range("--travel (goal.travel)", travel, 0.01, 1e4)
    require_range("--pole-limit (goal.pole_limit)", slowest, low / 1e4, high)
    require_range(
        "--fastest-pole (goal.fastest_pole)", fastest, 2 * slowest, min(1000 * high, np.pi * (rate or np.inf))
    )
    return DesignLimits(margin, round_trip, slowest, fastest, travel)


def _require_designable(rig: Rig) -> None:
    require_absorbable(rig)
    low, high = rig.band_edges
    actuator = rig.actuator
    for key, part in (("filter.fixed", rig.fixed), ("actuator.response", actuator.response)):
        for pole in part.poles:
            if pole.real >= 0:
                raise InputError(
                    f"{key}.poles has {convert.listed((pole,))[0]}, which is not stable; move it left of the axis"
                )
    if high > _WIDEST_BAND * low:
        raise InputError(f"the band spans a factor of {high / low:.3g}; narrow it to {_WIDEST_BAND} or less")
    if high * actuator.total_delay > 20:
        key, delay = max(
            ("actuator.delay", actuator.delay), ("sensor.delay", actuator.sensor_delay), key=lambda pair: pair[1]
        )
        raise InputError(f"{key} is {delay:g} s, several wave periods; for milliseconds, write {delay:g}ms")
    if rig.goal.seiche and not rig.plant.length:
        raise InputError("--seiche (goal.seiche) needs the tank's length, which sets the seiche; add tank.length")
    for cap in rig.caps:
        check_frequencies(rig, cap.low, cap.high, "--cap (goal.cap)")
        if cap.high > _HIGHEST_CAP * high or cap.low < low / _WIDEST_BAND:
            raise InputError(
                f"--cap or --seiche spans {cap.low:.3g} to {cap.high:.3g} rad/s; keep it between the band's lowest "
                f"frequency over {_WIDEST_BAND} and {_HIGHEST_CAP} times its highest"
            )


def _zero_against_drift(rig: Rig) -> Rational:
    """Return the zero at s = 0, unless the fixed factors have one."""
    return Rational(zeros=() if 0 in rig.fixed.zeros else (0j,))


def filter_section(design: schema.Design, rig: Rig, free: Rational) -> schema.Filter:
    """Return the design's section for a filter that was found to its specification."""
    if fixed := design.filter.fixed if design.filter else None:
        return convert.filter_section(_zero_against_drift(rig) * free, fixed)
    return convert.filter_section(free, schema.Factors(zeros=(0.0,)))


def specification_of(rig: Rig) -> Specification:
    _require_designable(rig)
    sea = sea_of(rig)
    fixed = rig.fixed * _zero_against_drift(rig)
    low, high = rig.band_edges
    spread = max(1.0, _NARROWEST * float(np.sqrt(low / high)))
    seiche = rig.goal.seiche
    return Specification(
        plant=rig.plant.converged(),
        actuator=rig.actuator,
        low=low / spread,
        high=high * spread,
        limits=_limits(rig),
        fixed=fixed,
        errors=rig.errors,
        spectrum=sea.spectrum if sea else None,
        caps=rig.caps,
        required_margins=rig.required_margins,
        trusted_to=min(PHASE_TRUSTED_TO * high, max(rig.known_to, _PHASE_TRUSTED_AT_LEAST * high)),
        noise=noise_of(rig) * rig.plant.lever_arm,
        goal_span=sea.energy_span if sea else None,
        preferences=(Cap(low, high, BOUND_BESIDE_SEA),) if sea else (),
        extra_caps=caps_below(rig.plant.seiche, seiche) if seiche else (),
        least_decay=least_decay(rig.plant.seiche, seiche) if seiche else 0.0,
    )
