"""Turn msgspec's validation errors into messages that name the key, the value and the remedy."""

import json
import re
from functools import cache
from typing import Any

import msgspec
from msgspec import inspect

from synth.errors import InputError, Option, suggestion
from synth.model.schema import Design


def shown(value: Any) -> str:
    """Return a value as JSON, cut to a length that suits a message."""
    text = json.dumps(value, ensure_ascii=False, default=str)
    return text if len(text) <= 60 else text[:57] + "..."


def _alternatives(kind: inspect.Type) -> list[inspect.Type]:
    if isinstance(kind, inspect.UnionType):
        return [alternative for member in kind.types for alternative in _alternatives(member)]
    return [kind, *_alternatives(kind.type)] if isinstance(kind, inspect.Metadata) else [kind]


def _structs(kind: inspect.Type, value: Any = None) -> list[inspect.StructType]:
    """Return the sections that a key may hold; just the one that its `type` names, if it names one."""
    structs = [alternative for alternative in _alternatives(kind) if isinstance(alternative, inspect.StructType)]
    tag = value.get("type") if isinstance(value, dict) else None
    return [struct for struct in structs if struct.tag == tag] or structs


def _keys(structs: list[inspect.StructType]) -> dict[str, inspect.Type]:
    keys: dict[str, inspect.Type] = {}
    if structs and structs[0].tag:
        keys["type"] = inspect.LiteralType(tuple(str(struct.tag) for struct in structs))
    return keys | {field.encode_name: field.type for struct in structs for field in struct.fields}


def _wanted(kind: inspect.Type) -> str:
    for alternative in _alternatives(kind):
        if isinstance(alternative, inspect.Metadata) and "description" in (alternative.extra_json_schema or {}):
            return str((alternative.extra_json_schema or {})["description"])
        if isinstance(alternative, inspect.LiteralType):
            return " or ".join(map(shown, alternative.values))
    keys = _keys(_structs(kind))
    return f"an object with the keys {', '.join(keys)}" if keys else "an object"


def _all_keys(kind: inspect.Type, prefix: str = "") -> list[str]:
    return [
        path
        for key, inner in _keys(_structs(kind)).items()
        for path in (prefix + key, *_all_keys(inner, f"{prefix}{key}."))
    ]


@cache
def all_keys() -> list[str]:
    """Return every dotted key that a design can have."""
    return _all_keys(inspect.type_info(Design))


def check_key(path: str) -> None:
    """Refuse a dotted key that no design has."""
    known = all_keys()
    key = re.sub(r"(\.-?\d+|\[-?\d+\])+$", "", path)
    if key not in known and not key.startswith("notes."):
        raise InputError(f'unknown key "{path}"; {suggestion(key, known)}')


def _kinds_at(path: str) -> list[inspect.Type]:
    kinds: list[inspect.Type] = [inspect.type_info(Design)]
    for key in path.split("."):
        kinds = [field for kind in kinds if (field := _keys(_structs(kind)).get(key))]
    return [alternative for kind in kinds for alternative in _alternatives(kind)]


def words_for(path: str) -> list[str]:
    """Return the words among which a key's value is chosen, if it is."""
    choices = [value for kind in _kinds_at(path) if isinstance(kind, inspect.LiteralType) for value in kind.values]
    return [value for value in choices if isinstance(value, str)]


@cache
def takes_text(path: str) -> bool:
    """Return whether a key holds a word or free text, which must stay as it is typed even if it looks like a number."""
    is_free_text = any(isinstance(kind, inspect.StrType) for kind in _kinds_at(path))
    return bool(is_free_text or words_for(path)) and path not in ("goal.spectrum", "paddle.back")


def explain(error: msgspec.ValidationError, raw: dict[str, Any]) -> InputError:
    """Return the error to show for a value that does not fit the schema."""
    complaint, _, location = str(error).rpartition(" - at `$") if " - at `$" in str(error) else (str(error), "", "")
    names = re.findall(r"\.(\w+)", location)
    kind: inspect.Type = inspect.type_info(Design)
    value: Any = raw
    for name in names:
        kind = _keys(_structs(kind, value))[name]
        value = value[name]
    path = ".".join(names)
    prefix = "".join(name + "." for name in names)
    keys = _keys(_structs(kind, value))
    if match := re.match(r"Object contains unknown field `(.*)`", complaint, re.DOTALL):
        key = match[1]
        if key in _keys(_structs(kind)):
            return InputError(
                f'{prefix}{key} does not go with {prefix}type "{value["type"]}"; remove it with ',
                Option("set", f"{prefix}{key}=null"),
            )
        elsewhere = [known for known in all_keys() if known.endswith("." + key)]
        hint = suggestion(key, keys)
        if elsewhere and not hint.startswith("did"):
            hint = f"did you mean {' or '.join(map(shown, sorted(elsewhere)))}?"
        return InputError(f"unknown key {shown(prefix + key)}; {hint}")
    if match := re.match(r"Object missing required field `(.*)`", complaint):
        return InputError(f"{prefix}{match[1]} is missing; give {_wanted(keys[match[1]])}")
    for index in re.findall(r"\[(\d+)\]", location)[:1]:
        path = f"{path}[{index}]"
        value = value[int(index)]
    number_as_text = isinstance(value, str) and re.fullmatch(r"[-+\d.,eE ]+", value) and "`str`" in complaint
    hint = " (write a number without quotes, as in 0.5)" if number_as_text else ""
    return InputError(f"{path} is {shown(value)}; give {_wanted(kind)}{hint}")
