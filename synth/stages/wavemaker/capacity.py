"""Find the largest regular wave that the drive and the water allow, at each of several depths."""

from collections.abc import Sequence

import numpy as np

from synth.errors import InputError, require_range
from synth.model.rig import RATINGS, Rig
from synth.numerics import Array, Records
from synth.stages.wavemaker.result import Capacity
from synth.water.wavemaker import breaking_height

LIMITS = (*RATINGS, "breaking")
MAX_DEPTHS = 6  # the chart has a line style for each
_LEAST_WETTED = 0.05  # of the paddle's draft, and of the shallowest floor
_DEEPEST = 10  # times the design's depth; more is a slip of the unit


def at_depths(rig: Rig, depths: Sequence[float] | None) -> list[Rig]:
    """Return the same hardware in each depth of water, or else the rig as it stands."""
    if depths is None:
        return [rig]
    require_range("the count of --depths", len(depths), 1, MAX_DEPTHS)
    plant = rig.plant
    own = plant.water.depth
    draft = min(max(depth for depth, _ in plant.paddle.points), *(depth for _, depth in plant.profile.floor))
    lowest = own - (1 - _LEAST_WETTED) * draft
    for depth in depths:
        if not lowest <= depth <= _DEEPEST * own:
            raise InputError(
                f"--depths has {depth:g}; give {lowest:.3g} to {_DEEPEST * own:g} {rig.units.length}. Less would leave "
                "the paddle or the floor nearly dry"
            )
    return [rig if depth == own else rig.at_level(depth - own) for depth in sorted(set(depths))]


def allowed_heights(rig: Rig, omega: Array) -> Array:
    """Return the height at which the waves meet each of `LIMITS`, (limits, frequencies); infinite if not stated."""
    plant = rig.plant
    load = np.abs(rig.drive_load.making(omega)) if rig.drive_load else np.ones(len(omega))
    travel = plant.lever_arm * np.array([np.full(len(omega), 2.0), omega, omega**2])
    amplitudes = rig.ratings[:, None] / np.vstack([travel, load])
    heights = np.where(np.isinf(amplitudes), np.inf, 2 * plant.wave_per_motion(omega) * amplitudes)
    return np.vstack([heights, breaking_height(plant.water, plant.water.wavenumber(omega))])


def capacity(rig: Rig, omega: Array) -> Capacity:
    """Return the largest wave at each frequency, and the limit that binds there."""
    heights = allowed_heights(rig, omega)
    return Capacity(
        depth=float(f"{rig.plant.water.depth:.12g}"),
        largest_height=heights.min(axis=0),
        limited_by=[LIMITS[index] for index in heights.argmin(axis=0)],
        still_water_load=rig.drive_load.hydrostatic if rig.drive_load else None,
    )


def chart_records(rigs: list[Rig], omega: Array) -> Records:
    """Return the chart as columns, by depth and then by period. A limit that is not stated has no column."""
    length = rigs[0].units.length
    omega = omega[::-1]
    heights = np.hstack([allowed_heights(rig, omega) for rig in rigs])
    return {
        f"depth ({length})": np.repeat([rig.plant.water.depth for rig in rigs], len(omega)),
        "period (s)": np.tile(2 * np.pi / omega, len(rigs)),
        f"largest height ({length})": heights.min(axis=0),
        "limited by": np.array(LIMITS)[heights.argmin(axis=0)],
        **{f"by {name} ({length})": column for name, column in zip(LIMITS, heights) if not np.isinf(column).all()},
    }
