"""Name the slip that would explain why two waves do not fit the gauges."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from synth.analysis.two_waves import ArrayRecord
from synth.numerics import Array
from synth.units import unit

LARGE = 0.1  # a residual; sound arrays in real flumes leave under half of this
_WORTH_A_SEARCH = 0.025  # as one gauge in three leaves if it is 8% off
_EXPLAINED = 1 / 3  # of the residual; a slip must leave no more
MAX_REFLECTION = 1.2  # noise alone can take a wall's a little past 1
_MAX_PERMUTED = 4  # gauges; of more, only pairs are swapped
_UNITS = {"cm": "centimetres", "mm": "millimetres", "in": "inches", "ft": "feet", "m": "metres"}


class Slip(NamedTuple):
    text: str
    mended: ArrayRecord
    is_slight: bool = False  # no more than real water and real gauges give


def _listed(values: Array) -> str:
    return ",".join(f"{value:g}" for value in values)


def _at_depth(record: ArrayRecord, depth: float) -> ArrayRecord:
    return replace(record, water=replace(record.water, depth=depth))


def _of_units(record: ArrayRecord, length: str) -> Iterator[Slip]:
    depth = record.water.depth
    for symbol, word in _UNITS.items():
        if symbol != length:
            size = unit(symbol).size / unit(length).size
            nearer = replace(record, positions=record.positions * size)
            yield Slip(f"the positions are in {word} (--positions {_listed(record.positions)}{symbol})", nearer)
            yield Slip(f"the depth is in {word} (--depth {depth:g}{symbol})", _at_depth(record, depth * size))
            yield Slip(f"the positions and the depth are in {word}", _at_depth(nearer, depth * size))


def _of_order(record: ArrayRecord) -> Iterator[Slip]:
    count = len(record.positions)
    if count <= _MAX_PERMUTED:
        orders = [list(order) for order in permutations(range(count))]
    else:
        swaps = [{one: other, other: one} for one, other in combinations(range(count), 2)]
        orders = [[swap.get(index, index) for index in range(count)] for swap in swaps]
        orders += [list(range(count))[::-1], np.argsort(record.positions).tolist()]
    for order in orders:
        positions = record.positions[order]
        text = f"the gauges are in another order (--positions {_listed(positions)})"
        yield Slip(text, replace(record, positions=positions))
    # The columns may be in their order along the tank, and the spacings be measured from the other end.
    mirrored = record.positions.max() + record.positions.min() - record.positions[::-1]
    yield Slip(
        f"the spacings are the other way round (--positions {_listed(mirrored)})", replace(record, positions=mirrored)
    )


def _of_depth(record: ArrayRecord, length: str) -> Slip:
    stated = depth = record.water.depth
    for reach in (10, 1.25, 1.025):  # each search spans the step of the one before
        depth = min(
            depth * reach ** np.linspace(-1, 1, 21), key=lambda trial_depth: _at_depth(record, trial_depth).residual
        )
    # Steep waves run faster than linear theory says, as if the water were up to a tenth deeper.
    return Slip(f"the depth is about {depth:.2g} {length}", _at_depth(record, depth), 0.9 < depth / stated < 1.15)


def _of_direction(record: ArrayRecord) -> Slip:
    """Return the slip of waves that cross the line of gauges, along which they then look longer."""

    def at_angle(degrees: float) -> ArrayRecord:
        return replace(record, positions=record.positions * np.cos(np.radians(degrees)))

    angle = min(np.arange(1.0, 76), key=lambda degrees: at_angle(degrees).residual)
    text = f"the waves run at about {angle:g}° to the line of gauges (in a basin, use an array with --positions X:Y)"
    # Steep waves are longer than linear theory says by as much as this angle would make them.
    return Slip(text, at_angle(angle), is_slight=bool(angle < 20))


def _of_calibration(record: ArrayRecord) -> Iterator[Slip]:
    for gauge in range(len(record.positions)):
        factor, mended = record.recalibrated(gauge)
        if factor:
            text = f"gauge {gauge + 1} reads {1 / factor:.3g} times what it should (correct that with --calibration)"
            yield Slip(text, mended, is_slight=abs(factor - 1) < 0.05)


def _likeliest(record: ArrayRecord, length: str) -> list[Slip]:
    """Return the slips that explain the residual about as well as any, the best first."""
    # A slip with a number that is fitted can explain a residual by chance, so it must do twice as well as the others.
    kinds = {
        1: [*_of_units(record, length), *_of_order(record)],
        2: [_of_direction(record), _of_depth(record, length), *_of_calibration(record)],
    }
    most = min(_EXPLAINED * record.residual, LARGE)
    scored = [
        (handicap * (residual + 0.003), slip)
        for handicap, slips in kinds.items()
        for slip in slips
        if (residual := slip.mended.residual) < most and slip.mended.reflection < MAX_REFLECTION
    ]
    scored.sort(key=lambda slip: slip[0])
    return [slip for score, slip in scored[:3] if score < 1.5 * scored[0][0]]


def misfit_warnings(record: ArrayRecord, length: str) -> list[str]:
    """Return a warning if the residual is large, or if a slip explains most of a smaller one."""
    residual = record.residual
    slips = _likeliest(record, length) if residual > _WORTH_A_SEARCH else []
    start = (
        f"two waves do not fit the gauges: they leave {residual:.0%} of the records unexplained, so doubt the result"
    )
    if slips and (residual > LARGE or not slips[0].is_slight):
        named = ", or if ".join(
            f"{slip.text}, which gives a reflection of {slip.mended.reflection:.2g}" for slip in slips
        )
        return [f"{start}. They would fit if {named}"]
    if residual > LARGE:
        return [
            f"{start}. No one slip of unit, depth, order or calibration explains that; check each position, and "
            "look for noise, breaking, waves across the flume, or a gauge within two depths of the paddle or the model"
        ]
    return []


def scale_warnings(depth: float, spacing: float, wavelength: float, length: str) -> list[str]:
    """Return warnings of a depth or a spacing that looks like a slip of unit, for two gauges, which fit any waves."""
    warnings = []
    # The deepest flumes have 7 m, and past a few wavelengths a small error in the depth is a large one in the phase.
    if depth * unit(length).size > 15 and depth > 2 * wavelength:
        warnings.append(
            f"a depth of {depth:g} {length} is far more than these waves need; for another unit, write {depth:g}cm"
        )
    if spacing > 5 * wavelength:
        warnings.append(
            f"the gauges stand {spacing / wavelength:.0f} wavelengths apart, too far for their phases to be trusted; "
            f"for another unit, write {spacing:g}cm"
        )
    return warnings
