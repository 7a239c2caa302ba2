"""Read, change and write design files."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import msgspec

from synth.catalog import WITH_RESULTS
from synth.errors import InputError, suggestion
from synth.files.explain import explain, shown
from synth.files.json_text import check_values, json_bytes, parse
from synth.files.text import Readable, Source, read, write_atomically
from synth.model.checks import check
from synth.model.overrides import as_json, overridden, value_at
from synth.model.quantities import in_own_units
from synth.model.result import result_type
from synth.model.rig_units import in_rig_units, needing_the_rig
from synth.model.schema import FORMAT, Design
from synth.model.stored import fully_stamped, lacks_more_inputs, without_stale
from synth.public import public

DesignLike = Design | Readable | Mapping[str, Any]
Overrides = Mapping[str, Any] | Iterable[tuple[str, Any]]


_WORD_LIST = (
    "m ft clean film flap piston profile plunger gauge pressure load rad/s Hz s position velocity V counts steps mm "
    "dry wet"
)
_WORDS = {word.lower(): word for word in _WORD_LIST.split()}
_LOOSELY_SPELLED = (
    "format",
    "units",
    "water.surface",
    "paddle.type",
    "paddle.back",
    "sensor.type",
    "actuator.command",
    "wiring.sensor_unit",
    "wiring.drive_unit",
    "band.unit",
    "band.points",
    "modes",
    "goal.order",
    "paddle.segments",
)
_OWN_KEYS = {"piston": ("paddle.draft",), "flap": ("paddle.hinge_depth", "paddle.hinge_height")}


def _in_standard_spelling(raw: dict[str, Any]) -> dict[str, Any]:
    """Return the design with its words in their usual letter case, and its whole numbers without a point."""
    for path in _LOOSELY_SPELLED:
        value = value_at(raw, path)
        if isinstance(value, str) and value.strip().lower() in _WORDS:
            raw = overridden(raw, path, _WORDS[value.strip().lower()])
        elif isinstance(value, float) and value.is_integer():
            raw = overridden(raw, path, int(value))
    return raw


def _with_keys(data: dict[str, Any], overrides: Overrides) -> dict[str, Any]:
    for path, value in overrides.items() if isinstance(overrides, Mapping) else overrides:
        data = overridden(data, path, as_json(value))
    return data


def _for_new_paddle(data: dict[str, Any], changed: list[str]) -> dict[str, Any]:
    """Return the keys that follow from a change of paddle.type. A flap hinges at the floor, as it does in `new`."""
    kind = str(value_at(data, "paddle.type")).strip().lower()
    if "paddle.type" not in changed or kind not in _OWN_KEYS:
        return {}
    others = [key for other, keys in _OWN_KEYS.items() if other != kind for key in keys]
    follows: dict[str, Any] = dict.fromkeys(key for key in others if key not in changed)
    if kind == "flap" and all(value_at(data, key) is None for key in _OWN_KEYS[kind]):
        follows["paddle.hinge_height"] = 0
    return follows


def _checked(data: dict[str, Any], rig_optional: bool) -> Design:
    data = in_own_units(data)
    if isinstance(data.get("format"), int) and data["format"] > FORMAT:
        raise InputError(
            f"the design has format {data['format']}, newer than this synth reads ({FORMAT}); upgrade synth"
        )
    check_values(data, "")
    try:
        design = msgspec.convert(data, Design)
    except msgspec.ValidationError as error:
        raise explain(error, data) from None
    check(design, rig_optional)
    return design


def _ready_for_change(raw: dict[str, Any], rig_optional: bool = False) -> dict[str, Any]:
    """Return a design's JSON with whole stamps on its results, so that a change of any key will show."""
    results = raw.get("results")
    if not (isinstance(results, dict) and any(lacks_more_inputs(*result) for result in results.items())):
        return raw
    try:
        return raw | {"results": fully_stamped(from_dict(raw, rig_optional=rig_optional)).results}
    except InputError:  # the change may mend the design, but nothing then vouches for those results
        return raw | {"results": {key: result for key, result in results.items() if not lacks_more_inputs(key, result)}}


def with_overrides(raw: dict[str, Any], overrides: Overrides, rig_optional: bool = False) -> dict[str, Any]:
    """Return a design's JSON with these keys changed, and any that follow from them. It is not checked."""
    pairs = list(overrides.items() if isinstance(overrides, Mapping) else overrides)
    data = _with_keys(_ready_for_change(raw, rig_optional), pairs)
    return _with_keys(data, _for_new_paddle(data, [path for path, _ in pairs]))


def from_dict(raw: Mapping[str, Any], overrides: Overrides = (), rig_optional: bool = False) -> Design:
    """Check a design given as it would be in a file, and drop its outdated results."""
    data = {"format": FORMAT, **as_json(raw)}
    if overrides:
        data = with_overrides(data, overrides, rig_optional)
    data = _in_standard_spelling(data)
    if texts := needing_the_rig(data):
        rest = _checked(_with_keys(data, dict.fromkeys([*texts, "wiring", "tank.level"])), rig_optional)
        data = _with_keys(data, in_rig_units(texts, rest))
    return without_stale(_checked(data, rig_optional))


@public
def load(source: Readable | Mapping[str, Any], overrides: Overrides = ()) -> Design:
    """Read a design, and check it.

    Args:
        source: The path of a design file, or a mapping with the same keys.
        overrides: Dotted keys and their new values, such as {"tank.depth": 0.5}. None removes a key.

    Returns:
        The design.

    Example:
        >>> synth.load({"tank": {"depth": "60cm"}, "paddle": {"type": "piston"}, "sensor": {"type": "load"},
        ...             "band": {"unit": "Hz", "from": 0.3, "to": 1}}).tank.depth
        0.6
    """
    return from_dict(source if isinstance(source, Mapping) else parse(read(source)), overrides)


def as_design(design: DesignLike) -> Design:
    """Return a design that may have been given as a path or a mapping."""
    if isinstance(design, Design):
        return design
    if not isinstance(design, str | os.PathLike | Source | Mapping):
        raise InputError(f"the design is of type {type(design).__name__}; give a Design, or the path of a design file")
    return load(design)


def as_designs(designs: DesignLike | Iterable[DesignLike]) -> list[Design]:
    """Return one design or several, each of which may have been given as a path or a mapping."""
    if isinstance(designs, Iterable) and not isinstance(designs, str | Mapping):
        return [as_design(design) for design in designs]
    return [as_design(designs)]


@public
def change(design: DesignLike, overrides: Overrides) -> Design:
    """Copy a design with some keys changed.

    Args:
        design: Any design; it is not altered.
        overrides: Dotted keys and their new values, such as {"tank.depth": 0.5}. None removes a key.

    Returns:
        The checked copy, less the results that depended on those keys.

    Example:
        >>> synth.change(synth.example("piston"), {"tank.depth": 0.8}).tank.depth
        0.8
    """
    design = as_design(design)
    return from_dict(msgspec.to_builtins(design), overrides, rig_optional=design.paddle is None)


def replaced(design: Design, overrides: Mapping[str, Any]) -> tuple[Design, list[str]]:
    """Return the design with these keys changed, and a notice for each stated value that was replaced."""
    changed = change(design, overrides)
    values = {path: (value_at(design, path), value_at(changed, path)) for path in overrides}
    return changed, [
        f"{path} was {_abridged(old)}, and is " + ("removed" if new is None else f"now {_abridged(new)}")
        for path, (old, new) in values.items()
        if old is not None and old != new
    ]


def with_options(design: Design, options: Mapping[str, Any]) -> tuple[Design, list[str]]:
    """Save the options that stand for keys, as `replaced` does. One that is None was not given."""
    given = {path: value for path, value in options.items() if value is not None}
    # False is every switch's default, so it need only be saved where it undoes something.
    given = {path: value for path, value in given.items() if value is not False or value_at(design, path)}
    return replaced(design, given) if given else (design, [])


def _abridged(value: Any) -> str:
    return f"{value:.4g}" if isinstance(value, float) else shown(msgspec.to_builtins(value))


def encode(design: Design) -> bytes:
    """Return the bytes of a design file."""
    return json_bytes(msgspec.to_builtins(without_stale(design)) | ({} if design.results else {"results": {}}))


@public
def save(design: DesignLike, path: str | os.PathLike[str]) -> None:
    """Write a design file. An old file is replaced only once the new one is complete.

    Args:
        design: Any design.
        path: Where to write it.

    Returns:
        None.

    Example:
        >>> synth.save(synth.example("piston"), "flume.json")
    """
    write_atomically(path, encode(as_design(design)))


def json_schema() -> dict[str, Any]:
    """Return the JSON Schema of a design file, with that of every result."""
    (_, *results), parts = msgspec.json.schema_components([Design, *map(result_type, WITH_RESULTS)])
    top = parts.pop("Design")
    top["properties"]["results"] = {
        "type": "object",
        "properties": dict(zip(WITH_RESULTS, results)),
        "additionalProperties": False,
    }
    for stage in WITH_RESULTS:
        stamp = {"type": "string", "description": "a digest of the keys on which the result depends"}
        more = {"type": "string", "description": "a digest of any further such keys"}
        parts[result_type(stage).__name__]["properties"] |= {"inputs": stamp, "more_inputs": more}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **top, "$defs": parts}


def examples() -> dict[str, Path]:
    package = Path(__file__).parents[1]
    # The wheel carries the checkout's designs/ folder as synth/examples/.
    folder = package / "examples" if (package / "examples").is_dir() else package.parent / "designs"
    return {path.stem: path for path in sorted(folder.glob("*.json"), key=lambda path: path.stem)}


@public
def example(name: str, overrides: Overrides = ()) -> Design:
    """Open one of the packaged examples.

    Args:
        name: One of those that `synth new --list` prints.
        overrides: Dotted keys and their new values, such as {"tank.depth": 0.5}. None removes a key.

    Returns:
        The design.

    Example:
        >>> synth.example("milgram").units
        'ft'
    """
    known = examples()
    if (path := known.get(name.lower().removesuffix(".json"))) is None:
        raise InputError(f'there is no example "{name}"; {suggestion(name, known)}')
    return load(path, overrides)
