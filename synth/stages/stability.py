from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from synth.errors import InputError, require_range
from synth.files import model
from synth.files.results import Result, with_result
from synth.files.schema import Design
from synth.loop.loop import Loop
from synth.loop.margins import settling_time, static_offset
from synth.loop.roots import MOST_LISTED
from synth.loop.stability import Verdict, judge
from synth.numerics import Array
from synth.stages.advice import fault_text, modes_warning, rig_warnings
from synth.stages.frequencies import chosen_points

_MOST_SCANNED = 20_000


def _pairs(roots: Array) -> Array:
    return np.stack([roots.real, roots.imag], axis=1)[:MOST_LISTED]


def _summary(verdict: Verdict) -> Result:
    return {
        "stable": verdict.stable,
        "verdict": verdict.outcome,
        "root_count": verdict.count,
        "unstable_roots": _pairs(verdict.roots),
        "margins": asdict(verdict.margins) if verdict.margins else None,
    }


def _closed_tank(verdict: Verdict) -> Result:
    flume, roots = verdict.loop.flume, verdict.roots[:MOST_LISTED]
    k = flume.water.wavenumber(np.maximum(roots.imag, 1e-9))
    number = np.rint(k * flume.round_trip_length / np.pi).astype(int)
    growing = {"mode": number, "omega": roots.imag, "doubling_time": np.log(2) / roots.real}
    return _summary(verdict) | {"growing_modes": growing}


def _scan(design: Design, loop: Loop, omega: Array, growth_rates: Sequence[float] | None) -> Result:
    """STABI's table. He scanned a window, which shows the trend but proves nothing."""
    high = model.band_edges(design)[1]
    rates = np.array([0, 0.04, 0.08, 0.16]) * high if growth_rates is None else np.array(growth_rates, float)
    for rate in rates:
        require_range("--growth-rates", rate, 0, 1e3 * high)
    if len(rates) * len(omega) > _MOST_SCANNED:
        raise InputError(
            f"the scan has {len(rates) * len(omega)} points; the limit is {_MOST_SCANNED}, so lower --points"
        )
    s = (rates + 1j * omega[:, None]).ravel()
    with np.errstate(divide="ignore", invalid="ignore"):
        value = 1 / loop.flume.radiation(s) - loop.drive(s)
    return {"omega": s.imag, "growth_rate": s.real, "real": value.real, "imag": value.imag}


def stability(
    design: Design,
    *,
    scan: bool = False,
    span: tuple[float, float] | None = None,
    points: int | None = None,
    growth_rates: Sequence[float] | None = None,
) -> Design:
    """Add the verdict over the whole right half-plane, with margins and drift, and that for the closed tank.

    `scan` adds a table of 1/G - HA: over the band, or `span` in the band's unit, at each of `growth_rates`.
    """
    loop = model.loop_of(design)
    table = None
    if scan or span or points or growth_rates:
        table = _scan(design, loop, chosen_points(design, span, points), growth_rates)
    verdict = judge(loop)
    closed = judge(loop, closed=True) if loop.flume.length else None
    offset = static_offset(loop)
    result = _summary(verdict) | {
        "margin": verdict.margin[1],
        "margin_omega": verdict.margin[0],
        "round_trip": verdict.round_trip[1],
        "round_trip_omega": verdict.round_trip[0],
        "drift": {
            "integrates": bool(np.isinf(offset)),
            "offset": offset,
            "settling_time": settling_time(loop) if verdict.stable else None,
        },
        "problems": [fault_text(each) for each in (verdict, closed) if each and not each.stable],
    }
    warnings = rig_warnings(design) + modes_warning(design, "the verdict")
    if np.isinf(offset):
        warnings.append(
            "the filter integrates: any sensor offset would walk the paddle to its end stop. "
            "Replace 1/s by s/(s + a)², with a well below the band"
        )
    if verdict.stable and not closed and verdict.round_trip[1] > 1.1:
        warnings.append(
            f"the round-trip gain is {verdict.round_trip[1]:.3g} at "
            f"{model.frequency_text(design, verdict.round_trip[0])}; "
            "above 1, waves can grow in a closed tank. Set tank.length and tank.width for the exact verdict"
        )
    if closed:
        result["closed_tank"] = _closed_tank(closed)
    if table:
        result["scan"] = table
    return with_result(design, "stability", result | {"warnings": warnings})
