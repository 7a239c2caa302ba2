"""Check across the keys of a design, for rigs and bands that cannot exist."""

import math
from itertools import pairwise

import msgspec

from synth.errors import InputError, Option
from synth.filters.rational import Rational
from synth.model.convert import floor_of, listed, water_of
from synth.model.overrides import value_at
from synth.model.rig import Rig
from synth.model.schema import Band, Design, Flap, Load, Piston, Plunger, Pressure, Profile, Spectrum, Tank, Target
from synth.model.shape_checks import check_floor, check_plunger, check_shaped
from synth.model.values import MAX_POINTS

_LEAST_BASIN_VISCOSITY = 1e-7  # a tenth of water's; with less, too many cut-offs would be sharp


def check(design: Design, rig_optional: bool = False) -> None:
    """Refuse a design whose keys do not fit together. With `rig_optional`, it may hold only water."""
    if design.tank and design.tank.level:
        return _check_at_level(design, design.tank, design.tank.level, rig_optional)
    _check_wiring(design)
    if design.band:
        check_band(design.band)
    if design.target:
        if design.tank:
            raise InputError(
                "the design has both a tank and a target; remove one, as with ", Option("set", "target=null")
            )
        _check_target(design.target)
        return
    if not (design.paddle or design.sensor or design.band) and (rig_optional or "measure" in design.results):
        return  # a measurement needs only the water
    if design.tank is None:
        raise InputError('tank is missing; add "tank": {"depth": ...}, or a "target" response, or start with synth new')
    for key, example in (
        ("paddle", '{"type": "piston"}'),
        ("sensor", '{"type": "gauge", "distance": 0}'),
        ("band", '{"unit": "Hz", "from": 0.25, "to": 1.25}'),
    ):
        if getattr(design, key) is None:
            raise InputError(f'{key} is missing; add one, such as "{key}": {example}')
    check_floor(design.tank)
    _check_basin(design, design.tank)
    _check_paddle(design, floor_of(design.tank)[0][1])
    _check_drive_load(design, design.tank)
    rig = Rig.of(design)
    if rig.plant.shaped_length:
        check_shaped(design, rig.plant, design.tank)
    _check_sensor(design, rig, design.tank.depth, design.tank.length)
    _check_sensor_response(rig.actuator.sensor_response)
    _check_scales(rig)
    _check_errors_and_goal(rig)


def _check_at_level(design: Design, tank: Tank, rise: float, rig_optional: bool) -> None:
    """Check the rig as it is described, and then with the water where it stands."""
    described = msgspec.structs.replace(design, tank=msgspec.structs.replace(tank, level=None))
    check(described, rig_optional)
    rig = Rig.of(described)
    level_range = rig.plant.level_range if rig.has_plant else tank.depth
    if not -level_range < rise <= 2 * tank.depth:
        raise InputError(
            f"tank.level is {rise:g}; give more than {-level_range:g}, so that paddle and sensor stay well in the "
            f"water, and at most {2 * tank.depth:g}. It is the water's rise above tank.depth, and not the depth itself"
        )
    if rig.has_plant:
        rig = Rig.of(design)
        _check_sensor(design, rig, rig.plant.water.depth, tank.length)
        _check_scales(rig)
        _check_errors_and_goal(rig)


def _check_basin(design: Design, tank: Tank) -> None:
    """Refuse a basin's keys in a flume, and in a basin what only a flume can have."""
    if not (paddles := design.paddle.segments if design.paddle else None):
        for key in ("lateral_filters", "goal.angle"):
            if value_at(design, key) is not None:
                raise InputError(
                    f"{key} belongs to a basin; give paddle.segments, or remove it with ", Option("set", f"{key}=null")
                )
        return
    if not tank.width:
        raise InputError("paddle.segments makes this a basin, which needs tank.width: the length of the row of paddles")
    for what, is_used in {
        "a shaped floor": len(floor_of(tank)) > 1,
        "plungers": isinstance(design.paddle, Plunger),
        "a load sensor": isinstance(design.sensor, Load),
    }.items():
        if is_used:
            raise InputError(
                f"a basin cannot have {what}; it needs a flat floor, upright paddles, and gauges or pressure taps"
            )
    if water_of(design.units, tank, design.water).viscosity < _LEAST_BASIN_VISCOSITY:
        raise InputError("a basin needs the real water.viscosity, since only friction bounds the waves across it")
    if len(design.lateral_filters or ()) >= paddles:
        raise InputError(
            f"lateral_filters has {len(design.lateral_filters or ())} filters, but {paddles} paddles have only "
            f"{paddles - 1} lateral modes; remove them with ",
            Option("set", "lateral_filters=null"),
            ", and design again",
        )


def _check_wiring(design: Design) -> None:
    for side in ("sensor", "drive"):
        counted_in = value_at(design, f"wiring.{side}_unit")
        if counted_in in ("counts", "steps") and not value_at(design, f"wiring.{side}_scale"):
            raise InputError(
                f"wiring.{side}_unit is {counted_in}, but wiring.{side}_scale is missing; "
                f"give it, as in 8000{counted_in}/m, or remove both"
            )


def check_band(band: Band, name: str = "band") -> None:
    if band.start > band.end:
        raise InputError(
            f"{name} is reversed: from is {band.start:g} and to is {band.end:g} {band.unit}; put the smaller first"
        )
    if band.step and band.points:
        raise InputError(f"{name} has both step and points; keep one")
    if band.step and (band.end - band.start) / band.step >= MAX_POINTS:
        raise InputError(
            f"{name}.step is {band.step:g}, which makes {(band.end - band.start) / band.step:.3g} points; "
            f"the limit is {MAX_POINTS}, so take a larger step"
        )
    if band.points == 1 and band.start < band.end:
        raise InputError(f"{name} has 1 point but two ends; for one frequency, make from and to equal")
    if band.step and band.start < band.end and band.step > (band.end - band.start) * (1 + 1e-9):
        raise InputError(f"{name}.step is {band.step:g}, wider than the band; give at most {band.end - band.start:g}")


def _check_target(target: Target) -> None:
    counts = [len(target.omega), len(target.magnitude), len(target.phase)]
    if len(set(counts)) > 1:
        raise InputError("target.omega, magnitude and phase have {}, {} and {} values; make them equal".format(*counts))
    for key in ("omega", "magnitude"):
        values = getattr(target, key)
        if min(values) < 0:
            raise InputError(f"target.{key} holds {min(values):g}; give values of 0 or more")
        if max(values) == 0:
            raise InputError(f"target.{key} is 0 throughout; give at least one positive value")


def _check_paddle(design: Design, depth: float) -> None:
    paddle = design.paddle
    floor = "tank.floor begins at" if design.tank and design.tank.floor else "tank.depth is"
    if isinstance(paddle, Plunger):
        check_plunger(paddle)
    elif isinstance(paddle, Flap):
        if (paddle.hinge_depth is None) == (paddle.hinge_height is None):
            raise InputError(
                "a flap needs exactly one of paddle.hinge_depth (below the surface) "
                "and paddle.hinge_height (above the floor)"
            )
        if paddle.hinge_height is not None and paddle.hinge_height >= depth:
            raise InputError(
                f"paddle.hinge_height is {paddle.hinge_height:g}, which puts the hinge at or above the water "
                f"({floor} {depth:g}); lower the hinge"
            )
    elif isinstance(paddle, Piston) and paddle.draft and paddle.draft > depth:
        raise InputError(
            f"paddle.draft is {paddle.draft:g}, deeper than the water ({floor} {depth:g}); "
            "shorten it, or leave it out for a piston that reaches the floor"
        )
    elif isinstance(paddle, Profile):
        depths = [point[0] for point in paddle.points]
        if depths != sorted(depths):
            raise InputError(f"paddle.points has depths {depths}, out of order; list them from the surface down")
        if depths[-1] > depth:
            raise InputError(
                f"paddle.points reaches depth {depths[-1]:g}, below the floor ({floor} {depth:g}); end it there"
            )
        if depths[0] == depths[-1] or not Rig.of(design).plant.lever_arm:
            raise InputError("paddle.points describes a paddle that moves no water; give it height and displacement")


def _check_drive_load(design: Design, tank: Tank) -> None:
    for key in ("paddle.inertia", "actuator.load"):
        if value_at(design, key) and not tank.width:
            raise InputError(f"{key} is for the whole paddle, so it needs tank.width; give that too")
    back = value_at(design, "paddle.back")
    if isinstance(design.paddle, Plunger) and back not in (None, "dry"):
        raise InputError("a plunger has the end wall behind it, and no water; remove paddle.back")
    if back == "wet" and isinstance(design.sensor, Load) and not design.sensor.back_length:
        raise InputError(
            "a load sensor feels the water behind the paddle, and its loop is modelled only with a closed space there; "
            "give paddle.back as that space's length, or use a gauge"
        )


def _check_sensor(design: Design, rig: Rig, depth: float, length: float | None) -> None:
    if isinstance(design.sensor, Pressure) and design.sensor.depth > depth and not rig.plant.shaped_length:
        raise InputError(
            f"sensor.depth is {design.sensor.depth:g}, below the floor (tank.depth is {depth:g}); raise the tap"
        )
    farthest = rig.plant.sensor_distance
    if length and farthest + rig.plant.profile.waterline >= length:
        raise InputError(
            f"sensor.distance is {farthest:g}, at or past the far wall (tank.length is {length:g}); move it closer"
        )
    if length and length < 2 * depth:
        raise InputError(
            f"tank.length is {length:g}, under twice tank.depth ({depth:g}), so the paddle's evanescent modes would "
            "reach the far wall, which the model leaves out; check both values"
        )


def _check_sensor_response(response: Rational) -> None:
    if response.gain == 0:
        raise InputError("sensor.response.gain is 0, so the sensor could read nothing; give its filter's gain")
    if response.relative_degree < 0:
        raise InputError("sensor.response has more zeros than poles, which no amplifier has; add its other poles")
    for pole in response.poles:
        # Less damping than this cannot be told from none.
        if pole.real >= -1e-6 * abs(pole):
            raise InputError(
                f"sensor.response.poles has {listed((pole,))[0]}, which is not stable; "
                "a corner at f Hz is a pole at -2πf"
            )


def _check_scales(rig: Rig) -> None:
    water = rig.plant.water
    if water.modes_with_tension < 1:
        raise InputError(
            f"water.surface_tension is {water.tension * water.density:g}, so high that tension and not gravity "
            f"rules a tank {water.depth:g} deep; check its units (clean water has 0.073 N/m or 0.005 lbf/ft)"
        )
    check_frequencies(rig, *rig.band_edges)
    rate = rig.actuator.rate
    high = rig.band_edges[1]
    if rate and high >= math.pi * rate:
        raise InputError(
            f"actuator.rate is {rate:g} Hz, too slow to sample a band that reaches {high / 2 / math.pi:.4g} Hz; "
            "give the controller's rate in Hz, at least 20 times that"
        )
    if (sensor_rate := rig.actuator.sensor_rate) and high >= math.pi * sensor_rate:
        raise InputError(
            f"sensor.rate is {sensor_rate:g} Hz, too slow to sample a band that reaches {high / 2 / math.pi:.4g} Hz; "
            "give the readings a second, at least 10 times that"
        )
    if rig.actuator.response.gain == 0:
        raise InputError("actuator.response.gain is 0, so the paddle could never move; give the servo's gain")


def _check_errors_and_goal(rig: Rig) -> None:
    goal = rig.goal
    level_range = rig.plant.level_range
    if rig.errors.depth >= level_range:
        raise InputError(
            f"errors.depth (--depth-error) is {rig.errors.depth:g}; give less than {level_range:g}, "
            "so that paddle and sensor stay in the water"
        )
    if goal.jonswap is not None and goal.spectrum is not None:
        raise InputError("goal has both jonswap and spectrum; keep one")
    if isinstance(sea := goal.spectrum, Spectrum):
        ascends = all(first <= second for first, second in pairwise(sea.omega))
        if len(sea.omega) != len(sea.density) or not ascends or min(sea.density + sea.omega) < 0 or not sea.omega[-1]:
            raise InputError("goal.spectrum needs an ascending omega, and a density of 0 or more for each")
    for start, end, most in goal.cap or ():
        if not (start < end and 0 < most <= 100):
            raise InputError(
                f"goal.cap (--cap) has {start:g}:{end:g}:{most:g}; give the smaller end of the range first, "
                "and then a reflection above 0 and up to 100"
            )


def check_frequencies(rig: Rig, low: float, high: float, name: str = "band") -> None:
    """Refuse frequencies, in rad/s, that cannot be computed at this depth."""
    natural = rig.plant.water.natural_frequency
    if low < 1e-6 * natural or high > 1e3 * natural:
        raise InputError(
            f"{name} spans {low:.4g} to {high:.4g} rad/s, outside the {1e-6 * natural:.3g} to {1e3 * natural:.3g} "
            "rad/s (kh from 1e-6 to 1e6) that can be computed at this depth; check its unit"
        )
