"""Lay out a design file's JSON, and parse it with a message for each way in which hand editing breaks it."""

import json
import math
from collections.abc import Sequence
from typing import Any

import msgspec

from synth.errors import InputError
from synth.files.explain import shown
from synth.files.text import Source
from synth.model.values import MAX_NESTING

MAX_LINE = 120  # characters; only a text can be longer, since JSON cannot break one
_LONGEST_FLOAT = len("-0.00001234567890123456, ")


def _on_one_line(value: Any) -> str:
    return msgspec.json.format(msgspec.json.encode(value), indent=0).decode()


def _list_rows(items: Sequence[Any], indent: str) -> list[str]:
    """Return the rows of a long list. Numbers come so many to a row, so that one which changes moves no other."""
    if any(isinstance(item, dict | list | tuple | str) for item in items):
        return [_laid_out(item, indent, len(indent)) for item in items]
    texts = msgspec.json.encode(items).decode()[1:-1].split(",")
    width = max(max(map(len, texts)) + 2, _LONGEST_FLOAT * any(isinstance(item, float) for item in items))
    count = max((MAX_LINE - len(indent)) // width, 1)
    return [", ".join(texts[start : start + count]) for start in range(0, len(texts), count)]


def _laid_out(value: Any, indent: str, column: int) -> str:
    """Return a value that starts in this column, on one line if it fits with its comma."""
    line = _on_one_line(value) if indent else ""
    if not (value and isinstance(value, dict | list | tuple)) or 0 < len(line) < MAX_LINE - column:
        return line or _on_one_line(value)
    inner = indent + "  "
    if isinstance(value, dict):
        keys = [f"{_on_one_line(key)}: " for key in value]
        rows = [key + _laid_out(item, inner, len(inner + key)) for key, item in zip(keys, value.values())]
    else:
        rows = _list_rows(value, inner)
    opening, closing = "{}" if isinstance(value, dict) else "[]"
    return f"{opening}\n{inner}" + f",\n{inner}".join(rows) + f"\n{indent}{closing}"


def json_bytes(value: Any) -> bytes:
    """Return JSON laid out for people and for diff."""
    return (_laid_out(value, "", 0) + "\n").encode()


def parse(source: Source) -> dict[str, Any]:
    """Return a file's JSON object, or say where and how it is broken."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        for key, value in pairs:
            if key in merged:
                raise InputError(f"{source.name} has the key {shown(key)} twice in one object; keep one")
            merged[key] = value
        return merged

    text = source.text()
    if not text.strip():
        raise InputError(f"{source.name} is empty: no design to read")
    try:
        raw = json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        if error.pos >= len(text.rstrip()) or (
            error.msg.startswith("Unterminated") and "\n" not in text[error.pos :].strip()
        ):
            remedy = "the JSON ends too early, so the file is truncated; restore its end"
        else:
            remedy = f"{error.msg.lower()} near {shown(text[error.pos :].partition(chr(10))[0][:30])}; "
            remedy += "JSON takes double quotes and decimal points, and no comments or trailing commas"
        raise InputError(
            f"{source.name} is not valid JSON at line {error.lineno}, column {error.colno}: {remedy}"
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(f"{source.name} has JSON nested too deeply, or a number too long, to be a design") from None
    if not isinstance(raw, dict):
        raise InputError(f"{source.name} holds {shown(raw)}, not a design; a design is a JSON object (see synth new)")
    return raw


def check_values(value: Any, path: str, depth: int = 0) -> None:
    """Refuse numbers that are not finite, broken characters, and nesting past the limit."""
    if depth > MAX_NESTING:
        raise InputError(f"{path[:40]} is nested more than {MAX_NESTING} deep; flatten it")
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{path} is {json.dumps(value)}; give a finite number")
    if isinstance(value, str) and any("\ud800" <= character <= "\udfff" for character in value):
        raise InputError(f"{path} holds a broken character; retype it")
    if isinstance(value, dict):
        for key, item in value.items():
            check_values(item, f"{path}.{key}" if path else key, depth + 1)
    elif isinstance(value, list | tuple):
        for index, item in enumerate(value):
            if not (type(item) is float and math.isfinite(item)):
                check_values(item, f"{path}[{index}]", depth + 1)
