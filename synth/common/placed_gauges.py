"""Check and name the gauges that a user places in a simulated tank."""

import numpy as np

from synth.errors import InputError
from synth.model.rig import Rig
from synth.numerics import Array, Numbers, Records

MAX_GAUGES = 100
_NEAR_FIELD = 1.5  # depths; the first evanescent mode has fallen to a tenth of itself or less by there


def placed_gauges(
    rig: Rig, positions: Numbers | None, length: float, from_far_end: bool = False
) -> tuple[Array, list[str]]:
    """Return the gauges' distances from the absorbing paddle in a tank of this length, and warnings."""
    if not positions:
        return np.zeros(0), []
    unit = rig.units.length
    stated = np.array(positions, float)
    if stated.ndim > 1:
        raise InputError("--positions as X:Y are for a basin that plays a table; in a flume, give X1,X2,...")
    if len(stated) > MAX_GAUGES:
        raise InputError(f"--positions has {len(stated)} gauges; the limit is {MAX_GAUGES}")
    distances = length - stated if from_far_end else stated
    if len(outside := stated[~((stated > 0) & (stated < length))]):
        remedy = "" if rig.plant.length else "; set tank.length"
        raise InputError(
            f"--positions has {outside[0]:g} {unit}, outside the tank: they are distances from the paddle that makes "
            f"the waves, and the tank is {length:g} {unit} long{remedy}"
        )
    if distances.min() < rig.plant.shaped_length:
        raise InputError(
            f"a simulated gauge must stand over the flat floor, {rig.plant.shaped_length:.3g} {unit} or more from the "
            "absorbing paddle; change --positions"
        )
    clear = _NEAR_FIELD * rig.plant.water.depth
    if min(distances.min(), stated.min()) > clear:
        return distances, []
    return distances, [
        f"a gauge stands within {clear:.2g} {unit} of a paddle, where a real one also reads the paddle's evanescent "
        "modes; its simulated record is rough there"
    ]


def gauges_in_basin(rig: Rig, positions: Numbers, length: float) -> tuple[Array, list[str]]:
    """Return each gauge's x and y, (gauges, 2), and warnings. One with no y stands on the middle line."""
    width = rig.plant.water.width or 0.0
    places = np.array(positions, float)
    if places.ndim == 1:
        places = np.column_stack([places, np.full(len(places), width / 2)])
    if len(outside := places[~((places[:, 1] >= 0) & (places[:, 1] <= width))]):
        raise InputError(
            f"--positions has a y of {outside[0, 1]:g} {rig.units.length}, outside the basin, which is {width:g} wide"
        )
    return places, placed_gauges(rig, places[:, 0].tolist(), length)[1]


def gauge_columns(rig: Rig, positions: Array, elevations: Array) -> Records:
    """Return the gauges' records under headers from which `measure` takes their positions."""
    unit = rig.units.length
    places = (" y=".join(f"{length:g}" for length in np.ravel(place)) for place in positions)
    names = [f"gauge {number} x={place} ({unit})" for number, place in enumerate(places, 1)]
    return dict(zip(names, elevations))
