"""State the unit of each key of a design, so that a value may be typed in any other."""

from collections.abc import Callable
from typing import Any

from synth.errors import InputError
from synth.model.overrides import value_at
from synth.units import Quantity, parse_quantity, unit

_RESPONSES = ("filter", "filter.fixed", "actuator.response", "sensor.response")
# L is the design's unit of length, and BAND its band's unit. After ~, a period and its frequency are interchangeable.
_KEYS = {
    "L": "tank.floor tank.level tank.depth tank.length tank.width paddle.hinge_depth paddle.hinge_height paddle.draft "
    "paddle.back sensor.distance sensor.depth sensor.back_length errors.depth actuator.stroke",
    "L/s": "actuator.speed",
    "L/s2": "water.gravity actuator.acceleration",
    "L2/s": "water.viscosity",
    "TENSION": "water.surface_tension",
    "DENSITY": "water.density",
    "s": "actuator.delay actuator.fade actuator.overload sensor.delay errors.delay",
    "~s": "goal.jonswap",
    "~Hz": "actuator.rate sensor.rate errors.known_to",
    "~rad/s": "goal.pole_limit goal.fastest_pole",
    "~BAND": "band.from band.to",
    "BAND": "band.step",
    "deg": "goal.angle",
    "1": "paddle.efficiency errors.gain goal.target goal.seiche goal.margin goal.trade goal.round_trip",
    "rad/s": " ".join(["target.omega", *(f"{response}.zeros {response}.poles" for response in _RESPONSES)]),
    "rad": "target.phase",
}
KEY_UNITS = {key: kind for kind, keys in _KEYS.items() for key in keys.split()}
# The same for the stages' arguments. A range or a list may also be one text, as on the command line.
_ARGUMENTS = {
    "L": "height amplitude depth depth_error at solitary positions area distances depths stroke",
    "s": "duration ramp focus delay_error window",
    "~s": "regular jonswap tma pierson_moskowitz",
    "~Hz": "rate cutoff band",
    "~rad/s": "pole_limit fastest_pole first_step",
    "1/s": "growth_rates",
    "~BAND": "span",
    "deg": "angle direction spread",
    "1": "target seiche trade margin round_trip gain_error far_reflection still tolerance shrink",
}
ARGUMENT_UNITS = {name: kind for kind, names in _ARGUMENTS.items() for name in names.split()}


def unit_for(kind: str, length: str, band: str) -> str:
    """Return the unit that a kind from `KEY_UNITS` stands for, given the design's units of length and of its band."""
    metric = length == "m"
    named = {"BAND": band, "TENSION": "N/m" if metric else "lbf/ft", "DENSITY": "kg/m3" if metric else "slug/ft3"}
    return named.get(kind.lstrip("~")) or kind.lstrip("~").replace("L", length)


def _converted(value: Any, kind: str, length: str, band: str) -> Any:
    if isinstance(value, list | tuple):
        return [item if type(item) is float else _converted(item, kind, length, band) for item in value]
    quantity = parse_quantity(value) if isinstance(value, str) else None
    if not isinstance(quantity, Quantity):
        return value
    if kind == "rad/s" and "1" in quantity.unit:  # a root's 1/s is a rate of decay, and no count of cycles
        return quantity.to("1/s")
    return quantity.to(unit_for(kind, length, band), cyclic="~" in kind)


def _converted_row(row: Any, kinds: tuple[str, ...], length: str, band: str) -> Any:
    if not isinstance(row, list | tuple) or len(row) != len(kinds):
        return row  # the schema says what is wrong with it
    numbers = [_converted(cell, kind, length, band) for cell, kind in zip(row, kinds)]
    if kinds[0] == "~BAND" and numbers != list(row) and all(isinstance(number, int | float) for number in numbers):
        numbers[:2] = sorted(numbers[:2])  # periods run the other way
    return numbers


def in_own_units(raw: dict[str, Any]) -> dict[str, Any]:
    """Return the design with text such as "80cm" turned into numbers in its own units."""
    band = value_at(raw, "band.unit")
    length = "ft" if raw.get("units") == "ft" else "m"
    band = band if band in ("s", "Hz") else "rad/s"
    plunges = str(value_at(raw, "paddle.type")).lower() == "plunger"
    rows = {"goal.cap": ("~BAND", "~BAND", "1"), "paddle.points": ("L", "L" if plunges else "1")}
    for path in (*KEY_UNITS, *rows):
        value = value_at(raw, path)
        try:
            if path in rows and isinstance(value, list | tuple):
                raw = _with(raw, path, [_converted_row(row, rows[path], length, band) for row in value])
            elif path in KEY_UNITS and isinstance(value, str | list | tuple):
                raw = _with(raw, path, _converted(value, KEY_UNITS[path], length, band))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    return raw


def _with(raw: dict[str, Any], path: str, value: Any) -> dict[str, Any]:
    """Return a copy with one key replaced. Unlike an override, this leaves a rival key for the checks to find."""
    key, _, rest = path.partition(".")
    return raw | {key: _with(raw[key], rest, value) if rest else value}


def _option(value: Any, length: str, band: str) -> Any:
    if isinstance(value, Quantity):
        kind = {"length": "L", "speed": "L/s", "acceleration": "L/s2"}.get(unit(value.unit).dimension, "~BAND")
        return value.to(unit_for(kind, length, band), cyclic=True)
    if not isinstance(value, tuple):
        return value
    numbers = tuple(_option(item, length, band) for item in value)
    ends_swap = len(value) > 1 and all(
        isinstance(end, Quantity) and unit(end.unit).dimension == ("frequency" if band == "s" else "time")
        for end in value[:2]
    )
    return (numbers[1], numbers[0], *numbers[2:]) if ends_swap else numbers


def options_in_own_units(options: dict[str, Any], length: str | None, band: str | None) -> dict[str, Any]:
    """Return the options with each quantity as a number in the design's units."""
    return {name: _option(value, length or "m", band or "rad/s") for name, value in options.items()}


def with_shared_unit(parts: list[str]) -> list[str]:
    """Return the items of a list or a range, with the last unit among them given to those that have none."""
    typed = [parse_quantity(part) for part in parts]
    units = [item.unit for item in typed if isinstance(item, Quantity)]
    return [part if isinstance(item, Quantity) or not units else part + units[-1] for part, item in zip(parts, typed)]


def pairs_in(text: str, read_list: Callable[[str], tuple[Any, ...]]) -> tuple[Any, ...]:
    """Return the pairs of lengths in text such as "1:2,3:4cm". They are read as one list, so they share its unit."""
    if any(part.count(":") != 1 for part in text.split(",")):
        raise InputError(f'"{text}" must have two lengths in each item, with a colon between them')
    lengths = read_list(text.replace(":", ","))
    return tuple(zip(lengths[::2], lengths[1::2]))


def _number(item: Any, kind: str, length: str, band: str) -> Any:
    if not isinstance(item, str):
        return item
    if (typed := parse_quantity(item)) is None:
        raise InputError(f'"{item}" is not a finite number')
    return typed.to(unit_for(kind, length, band), cyclic="~" in kind) if isinstance(typed, Quantity) else typed


def argument_in_own_units(name: str, value: Any, length: str, band: str) -> Any:
    """Return a stage's argument with text such as "15cm" or "0.8:3s" as numbers in the design's units."""
    kind = ARGUMENT_UNITS[name]
    if name in ("positions", "area") and isinstance(value, str) and ":" in value:
        return pairs_in(value, lambda text: argument_in_own_units("positions", text, length, band))
    is_range = name in ("span", "band", "window")
    if isinstance(value, str) and (is_range or name in ("positions", "area", "distances", "depths", "growth_rates")):
        parts = with_shared_unit(value.split(":" if is_range else ","))
        value = tuple(parts * (2 if name == "span" and len(parts) == 1 else 1))
    if not isinstance(value, tuple):
        return _number(value, kind, length, band)
    numbers = tuple(_number(item, kind, length, band) for item in value)
    typed = [parse_quantity(item) for item in value if isinstance(item, str) and is_range and "~" in kind]
    own = unit(unit_for(kind, length, band)).dimension
    # Periods run the other way from frequencies.
    swaps = typed and all(isinstance(end, Quantity) and unit(end.unit).dimension != own for end in typed)
    return numbers[::-1] if swaps else numbers
