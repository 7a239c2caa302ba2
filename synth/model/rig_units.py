"""Convert the values whose unit needs the whole rig: its wiring's scales, readings, loads and a flap's angles."""

import re
from typing import Any

from synth.errors import InputError
from synth.model.overrides import value_at
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.units import Quantity, parse_angular, parse_quantity, parse_scale, unit, unit_named

_LIMITS = {"actuator.stroke": 0, "actuator.speed": 1, "actuator.acceleration": 2}  # with the power of time in each
_BY_KIND_OF_RIG = (
    *("sensor.range", "sensor.noise", "sensor.inertia", "sensor.stiffness"),
    *("paddle.inertia", "actuator.load"),
)
# Of the load on a paddle, per θ'' and per θ, by the unit of that load.
_INERTIA = {"N/m": "kg/m", "N·m/m": "kg·m2/m", "lbf/ft": "slug/ft", "lbf·ft/ft": "slug·ft2/ft"}
_STIFFNESS = {"N/m": "N/m2", "N·m/m": "N·m/m", "lbf/ft": "lbf/ft2", "lbf·ft/ft": "lbf·ft/ft"}
_SIDES = ("sensor", "drive")


def needing_the_rig(raw: dict[str, Any]) -> dict[str, str]:
    """Return the text of each such value in a design's JSON, by its key."""
    texts = {}
    for path in _LIMITS:
        if isinstance(text := value_at(raw, path), str) and parse_angular(text):
            texts[path] = text
    for path in _BY_KIND_OF_RIG:
        if isinstance(text := value_at(raw, path), str) and re.search(r"\d\s*(?![eE][-+\d])[^\W\d]", text):
            texts[path] = text
    for side in _SIDES:
        path = f"wiring.{side}_scale"
        if isinstance(text := value_at(raw, path), str):
            texts[path] = text
        elif text is None and value_at(raw, f"wiring.{side}_unit") == "mm":
            texts[path] = "1mm/mm"
    return texts


def _travel(path: str, text: str, rig: Rig) -> float:
    if not (angular := parse_angular(text)):
        raise InputError(f'"{text}" is no angle; give one such as "30deg", or a number in {rig.units.length}')
    angle, power = angular
    if rig.units.paddle != "rad":
        raise InputError(f"it is {text}, but only a flap moves by an angle; give it in {rig.units.length}")
    if power != _LIMITS[path]:
        raise InputError(f"it is {text}; give it in {('deg', 'deg/s', 'deg/s2')[_LIMITS[path]]}")
    return float(f"{angle * rig.plant.lever_arm:.12g}")


def _in_own_unit(path: str, text: str, rig: Rig) -> float:
    units = rig.units
    own = {
        "sensor.inertia": _INERTIA[units.load],
        "sensor.stiffness": _STIFFNESS[units.load],
        "paddle.inertia": _INERTIA[units.load].partition("/")[0],
        "actuator.load": units.drive_load,
    }.get(path, units.sensor)
    quantity = parse_quantity(text)
    if quantity is None:
        raise InputError(f'"{text}" is no number; give one in {own}')
    return quantity.to(own) if isinstance(quantity, Quantity) else quantity


def as_number(name: str, value: float | str, like: str, rig: Rig) -> float:
    """Return a value, which may be text with a unit, as a number in the unit of the key `like`."""
    if not isinstance(value, str):
        return value
    try:
        return _travel(like, value, rig) if like in _LIMITS else _in_own_unit(like, value, rig)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _own_per(denominator: str, side: str, rig: Rig) -> float:
    """Return how many of this unit make one of the design's unit of the reading, or of θ."""
    own = rig.units.sensor if side == "sensor" else rig.units.paddle
    if side == "drive" and rig.actuator.velocity:
        denominator = denominator.removesuffix("/s")  # a signal per speed is the same number as its sum per travel
    given = unit_named(denominator)
    if given and given.dimension == unit(own).dimension:
        return unit(own).size / given.size
    if given and own == "rad" and given.dimension == "length":
        return rig.plant.lever_arm * unit(rig.units.length).size / given.size
    wanted = "rad, deg, or mm at the waterline" if own == "rad" else own
    raise InputError(f'it is per "{denominator}", which does not measure this {side}; give it per {wanted}')


def _scale(side: str, text: str, rig: Rig) -> dict[str, Any]:
    size, counted_in, denominator = parse_scale(text)
    if not rig.has_plant:
        raise InputError("a design with no tank has no units, so give a plain number")
    return {
        f"wiring.{side}_scale": float(f"{size * _own_per(denominator, side, rig):.15g}"),
        f"wiring.{side}_unit": counted_in,
    }


def in_rig_units(texts: dict[str, str], design: Design) -> dict[str, Any]:
    """Return the keys and numbers that these texts amount to, on this design."""
    rig = Rig.of(design)
    numbers: dict[str, Any] = {}
    for path, text in texts.items():
        if not path.startswith("wiring."):
            numbers[path] = as_number(path, text, path, rig)
            continue
        try:
            numbers |= _scale(path.removeprefix("wiring.").removesuffix("_scale"), text, rig)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    return numbers
