"""Define `synth.stability`."""

from collections.abc import Sequence

import numpy as np

from synth.common.advice import modes_warning, rig_warnings, verdict_text
from synth.common.frequencies import chosen_points
from synth.common.goal import corner_of, unstable_text
from synth.common.verdicts import margins_of
from synth.errors import InputError, require_range
from synth.files.design_file import DesignLike, as_design
from synth.loop.stability.margins import settling_time, static_offset
from synth.loop.stability.roots import MOST_LISTED
from synth.loop.stability.verdict import Verdict, judge, unstable_corner
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.model.stored import with_result
from synth.numerics import Array, Numbers
from synth.public import public
from synth.stages.stability.result import ClosedTank, Drift, GrowingModes, Scan, StabilityResult

_MOST_SCANNED = 20_000
_MOST_SCANNED_MODES = 10_000_000


def _pairs(roots: Array) -> Array:
    return np.stack([roots.real, roots.imag], axis=1)[:MOST_LISTED]


def _closed_tank(verdict: Verdict) -> ClosedTank:
    plant = verdict.loop.plant
    roots = verdict.roots[:MOST_LISTED]
    k = plant.water.wavenumber(np.maximum(roots.imag, 1e-9))
    number = np.rint(k * plant.round_trip_length / np.pi).astype(int)
    growing = GrowingModes(number.tolist(), roots.imag, np.log(2) / roots.real)
    return ClosedTank(
        stable=verdict.stable,
        verdict=verdict.outcome,
        root_count=verdict.count,
        unstable_roots=_pairs(verdict.roots),
        margins=margins_of(verdict),
        growing_modes=growing,
    )


def _scan(rig: Rig, omega: Array, growth_rates: Sequence[float] | None) -> Scan:
    """Return the table of Milgram's STABI (1965, chapter 9). A window shows the trend, but proves nothing."""
    high = rig.band_edges[1]
    rates = np.array([0, 0.04, 0.08, 0.16]) * high if growth_rates is None else np.array(growth_rates, float)
    for rate in rates:
        require_range("--growth-rates", rate, 0, 1e3 * high)
    if len(rates) * len(omega) > _MOST_SCANNED:
        raise InputError(
            f"the scan has {len(rates) * len(omega)} points; the limit is {_MOST_SCANNED}, so lower --points"
        )
    if len(rates) * len(omega) * (rig.plant.modes or 0) > _MOST_SCANNED_MODES:
        raise InputError(
            f"a scan of {len(rates) * len(omega)} points with {rig.plant.modes} modes is too much work; lower "
            "--points, "
            "or keep all the modes with --set modes=null, which is quicker"
        )
    s = (rates + 1j * omega[:, None]).ravel()
    with np.errstate(divide="ignore", invalid="ignore"):
        value = 1 / rig.plant.radiation(s) - rig.loop.drive(s)
    return Scan(s.imag, s.real, value.real, value.imag)


def _warnings(rig: Rig, verdict: Verdict, drift: Drift) -> list[str]:
    warnings = rig_warnings(rig) + modes_warning(rig, "the verdict")
    if drift.integrates:
        warnings.append(
            "the filter integrates: any sensor offset would walk the paddle to its end stop. "
            "Replace 1/s by s/(s + a)², with a well below the band"
        )
    # Friction in a real tank takes a few percent on a round trip, so a growth of under a tenth is let pass.
    if verdict.stable and not rig.plant.length and verdict.round_trip[1] > 1.1:
        warnings.append(
            f"the round-trip gain is {verdict.round_trip[1]:.3g} at {rig.frequency_text(verdict.round_trip[0])}; "
            "above 1, waves can grow in a closed tank. Set tank.length and tank.width for the exact verdict"
        )
    return warnings


def _stability_of(rig: Rig, scan: Scan | None, independent: bool) -> StabilityResult:
    loop = rig.loop
    verdict = judge(loop)
    closed = judge(loop, closed=True) if loop.plant.length else None
    offset = static_offset(loop)
    drift = Drift(bool(np.isinf(offset)), offset, settling_time(loop) if verdict.stable else None)
    result = StabilityResult(
        stable=verdict.stable,
        verdict=verdict.outcome,
        root_count=verdict.count,
        unstable_roots=_pairs(verdict.roots),
        margins=margins_of(verdict),
        margin=verdict.margin[1],
        margin_omega=verdict.margin[0],
        round_trip=verdict.round_trip[1],
        round_trip_omega=verdict.round_trip[0],
        drift=drift,
        problems=[verdict_text(each) for each in (verdict, closed) if each and not each.stable],
        closed_tank=_closed_tank(closed) if closed else None,
        scan=scan,
        warnings=_warnings(rig, verdict, drift),
    )
    if rig.paddles:
        from synth.stages.stability.basin import add_basin

        add_basin(rig, result, independent)
    if not result.problems and (corner := unstable_corner(rig.loops, rig.errors)):
        result.unstable_at = corner_of(corner)
        result.warnings.append(unstable_text(rig, result.unstable_at))
    return result


@public
def stability(
    design: DesignLike,
    *,
    scan: bool = False,
    span: Numbers | None = None,
    points: int | None = None,
    growth_rates: Numbers | None = None,
    independent: bool = False,
) -> Design:
    """Say whether the loop is stable, in an endless flume and in the closed tank.

    Args:
        design: A design with a rig and a filter.
        scan: Add Milgram's table of 1/G - HA, which is 0 where the loop can oscillate.
        span: The frequencies to scan, in the band's unit.
        points: How many frequencies.
        growth_rates: The rates of growth to scan, in 1/s.
        independent: In a basin, also judge the flume's filter run on each paddle alone.

    Returns:
        The design, with the verdicts, margins and drift in `results["stability"]`. It is safe only if that result's
        `problems` is empty.

    Example:
        >>> synth.stability(synth.example("complex-final")).results["stability"]["verdict"]
        'unstable'
    """
    design = as_design(design)
    rig = Rig.of(design)
    if independent and not rig.paddles:
        raise InputError("--independent is for a basin's row of paddles; give paddle.segments")
    asked = scan or span or points or growth_rates
    table = _scan(rig, chosen_points(rig, span, points), growth_rates) if asked else None
    return with_result(design, _stability_of(rig, table, independent))
