"""Read what a column's header states: its words, its unit and its position along the tank."""

import re

from synth.errors import InputError
from synth.files.text import printable
from synth.units import Quantity, Unit, dimension_of, unit_named

_BRACKETS = re.compile(r"[\[(]([^\[\]()]*)[\])]")
_LENGTH = r"\s*([-+]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:e[-+]?\d+)?)(?:\s*(?![xyz]\s*[=:])([^\W\d_]+))?"
_POSITION = re.compile(rf"(?:(?<![a-z])(?:x|pos(?:ition)?)\s*[=:]|@){_LENGTH}", re.I)
_ACROSS = re.compile(rf"(?<![a-z])y\s*[=:]{_LENGTH}", re.I)
_NO_UNIT = re.compile(r"[\d\s.,:-]*|a\.?u\.?|none|unitless|#", re.I)  # an index, or a way to say that there is none


def words(header: str) -> set[str]:
    spaced = re.sub(r"rad(ians?)?\s*(/|per|_|\s)\s*s(ec(ond)?)?(\^?-1)?\b|rad_?ps\b", " radps ", header, flags=re.I)
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", spaced).replace("°", " deg ").replace("º", " deg ")
    return set(re.findall(r"[^\W\d_]+", spaced.lower()))


def without_position(header: str) -> str:
    return re.sub(r"[\[(]\s*[\])]", "", _ACROSS.sub("", _POSITION.sub("", header))).strip()


def bare_name(header: str) -> str:
    return _BRACKETS.sub("", without_position(header)).strip()


def with_unit(header: str, unit: str) -> str:
    """Return the header with this unit in place of its own."""
    bare = _BRACKETS.sub(lambda match: match[0] if _POSITION.search(match[0]) else "", header)
    return f"{bare.strip()} ({unit})".strip()


def position_in(header: str, across: bool = False) -> float | Quantity | None:
    """Return the x, or else the y, in a header such as "WG1 x=30 cm y=2 m". With no unit, it is in the design's."""
    match = (_ACROSS if across else _POSITION).search(header)
    if not match:
        return None
    number, named = float(match[1].replace(",", ".")), match[2]
    if named and dimension_of(named) != "length":
        if named.lower() in ("y", "z") or _BRACKETS.match(header[match.end() :].lstrip()) and " " + named in match[0]:
            return number  # the next word, and no unit
        raise InputError(f'"{printable(header)}" gives its position in "{named}", which is no unit of length')
    return Quantity(number, named) if named else number


def unit_text(header: str) -> str | None:
    """Return the unit that a header states, known or not: in brackets, or a known one as its last word."""
    header = without_position(header)
    marked = [text.strip().removeprefix("in ") for text in _BRACKETS.findall(header) if not _NO_UNIT.fullmatch(text)]
    marked = [part.strip() for text in marked for part in text.split(",")]
    known = [text for text in marked if unit_named(text)]
    bare = _BRACKETS.sub("", header).strip()
    if "/" in bare and unit_named(bare):
        return bare
    tails = [bare[match.end() :] for match in re.finditer(r"[_/ ,]|(?<=[a-z]{2})(?=[A-Z])", bare)]
    known = known or [tail for tail in tails if not tail.isdigit() and unit_named(tail)][:1]
    return (known or marked or [None])[-1]


def unit_of(header: str, file: str) -> Unit | None:
    """Return the unit that a header states, or None if it states none. One that is not known is bad input."""
    text = unit_text(header)
    if text and not unit_named(text):
        raise InputError(
            f'{file} gives no unit that synth knows for "{printable(header)}": what is "{printable(text)}"? '
            "Correct the header, or say what the column holds with --columns"
        )
    return unit_named(text) if text else None
