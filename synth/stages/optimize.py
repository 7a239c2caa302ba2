import msgspec
import numpy as np

from synth.errors import InputError, require_range
from synth.files import model, schema
from synth.files.results import with_result
from synth.files.rig import Rig
from synth.files.schema import Design
from synth.filters import relaxation
from synth.filters.rational import Rational
from synth.filters.relaxation import Schedule, relax
from synth.loop.loop import Loop
from synth.loop.verdict.stability import Verdict, first_fault
from synth.numerics import Array
from synth.results.optimize import OptimizeResult, Start
from synth.stages.advice import fault_text, require_absorbable, rig_warnings
from synth.stages.ideal import ideal_of

MOST_SWEEPS = 100_000
_MOST_EVALUATIONS = 2e9  # of one root at one frequency: about a minute

# Zeros and poles over the band's high end. The first is the shape of Milgram's simpler filter.
_START_SHAPES = [((-4,), (-0.9, -6)), ((), (-1,)), ((), (-6,)), ((-1,), (-3, -8)), ((-2,), (-8,)), ((), (-1, -4))]


def _starts(rig: Rig) -> list[Rational]:
    """Guesses scaled to the band, with enough poles for the loop to roll off."""
    high = rig.edges[1]
    known = rig.fixed * rig.actuator.response
    needed = rig.plant.growth + 1 - known.relative_degree if rig.water else 0
    starts = []
    for zeros, poles in _START_SHAPES:
        extra = [-10 - 2 * n for n in range(needed - len(poles) + len(zeros))]
        starts.append(
            Rational(1, tuple(complex(high * z) for z in zeros), tuple(complex(high * p) for p in (*poles, *extra)))
        )
    return starts


def _fault(rig: Rig, free: Rational) -> Verdict | None:
    if rig.target:
        return None
    return first_fault(Loop(rig.plant, rig.actuator, free * rig.fixed))


def _schedule(rig: Rig, sweeps: int, first_step: float | None, shrink: float, pole_limit: float | None) -> Schedule:
    low, high = rig.edges
    first_step = (low + high) / 8 if first_step is None else first_step
    schedule = Schedule(first_step, low / 30 if pole_limit is None else abs(pole_limit), sweeps, shrink)
    require_range("--sweeps", sweeps, 0, MOST_SWEEPS)
    require_range("--shrink", shrink, 0.01, 1)
    require_range("--first-step", first_step, 1e-9 * low, 1e3 * high)
    require_range("--pole-limit", schedule.pole_limit, 0, 30 * high)
    return schedule


def _remainder(rig: Rig, starts: list[Rational], sweeps: int) -> tuple[Array, Array]:
    """Frequencies, and what the free roots have to fit there."""
    with np.errstate(divide="ignore", invalid="ignore"):
        omega, target = rig.wanted_response()
        target = target / rig.fixed(1j * omega)
        unusable = ~np.isfinite(target * starts[0](1j * omega))
    if unusable.any():
        raise InputError(
            f"the filter has a root exactly at {omega[unusable][0]:g} rad/s, a point of the fit; move either"
        )
    roots = sum(len(each.all_zeros) + each.order for each in starts)
    if sweeps * len(omega) * roots**2 / len(starts) > _MOST_EVALUATIONS:
        raise InputError(f"{sweeps} sweeps over {len(omega)} points is too much work; use fewer of either")
    return omega, target


def optimize(
    design: Design,
    *,
    sweeps: int = 44,
    first_step: float | None = None,
    shrink: float = 0.9,
    pole_limit: float | None = None,
    polish: bool = False,
) -> Design:
    """Move the filter's free poles and zeros toward the ideal response, or the target, by coordinate relaxation.

    `first_step` and `pole_limit` are in rad/s. They default to a quarter of the band's centre and to a
    thirtieth of its low end; poles stay at or left of -|pole_limit|.
    """
    rig = Rig.of(design)
    schedule = _schedule(rig, sweeps, first_step, shrink, pole_limit)
    if rig.water:
        require_absorbable(rig)
        if design.filter is None:  # his prefilter: an integrator in the band that does not drift
            prefilter = schema.Factors(zeros=(0.0,), poles=(-rig.edges[0] / 7.5,) * 2)
            section = schema.Filter(fixed=prefilter)
            design, rig = msgspec.structs.replace(design, filter=section), rig.with_filter(section)
        design = with_result(design, ideal_of(rig))

    starts = [rig.free] if rig.free and (rig.free.zeros or rig.free.poles) else _starts(rig)
    omega, target = _remainder(rig, starts, sweeps)
    runs = sorted(((*relax(start, omega, target, schedule), start) for start in starts), key=lambda run: run[1][-1])
    free, history, start = next((run for run in runs if len(runs) > 1 and not _fault(rig, run[0])), runs[0])
    if polish:
        free, error = relaxation.polish(free, omega, target, schedule.pole_limit)
        history.append(error)

    warnings = rig_warnings(rig) if rig.water else []
    if fault := _fault(rig, free):
        warnings.append(f"{fault_text(fault)}. Relaxation fits inside the band only; synth design finds a safe filter")
    result = OptimizeResult(
        error=history[-1],
        history=np.array(history),
        polished=polish,
        start=Start(list(model.listed(start.zeros)), list(model.listed(start.poles))),
        warnings=warnings,
    )
    return with_result(
        design, result, filter=model.filter_section(free, design.filter.fixed if design.filter else None)
    )
