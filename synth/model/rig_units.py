"""Convert the values whose unit needs the whole rig: the scales of its wiring, and a flap's limits as angles."""

from typing import Any

from synth.errors import InputError
from synth.model.overrides import value_at
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.units import parse_angular, parse_scale, unit, unit_named

_LIMITS = {"actuator.stroke": 0, "actuator.speed": 1, "actuator.acceleration": 2}  # with the power of time in each
_SIDES = ("sensor", "drive")


def needing_the_rig(raw: dict[str, Any]) -> dict[str, str]:
    """Return the text of each such value in a design's JSON, by its key."""
    found = {}
    for path in _LIMITS:
        if isinstance(text := value_at(raw, path), str) and parse_angular(text):
            found[path] = text
    for side in _SIDES:
        path = f"wiring.{side}_scale"
        if isinstance(text := value_at(raw, path), str):
            found[path] = text
        elif text is None and value_at(raw, f"wiring.{side}_unit") == "mm":
            found[path] = "1mm/mm"
    return found


def _travel(path: str, text: str, rig: Rig) -> float:
    angle, power = parse_angular(text) or (0.0, 0)
    if rig.units.paddle != "rad":
        raise InputError(f"it is {text}, but only a flap moves by an angle; give it in {rig.units.length}")
    if power != _LIMITS[path]:
        raise InputError(f"it is {text}; give it in {('deg', 'deg/s', 'deg/s2')[_LIMITS[path]]}")
    return angle * rig.plant.lever_arm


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
    found: dict[str, Any] = {}
    for path, text in texts.items():
        try:
            if path in _LIMITS:
                found[path] = float(f"{_travel(path, text, rig):.12g}")
            else:
                found |= _scale(path.removeprefix("wiring.").removesuffix("_scale"), text, rig)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    return found
