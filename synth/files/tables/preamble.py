"""Read what the lines above a table's rows state: the rate, the unit, the gauges' positions and the depth."""

import re
from dataclasses import dataclass, field

from synth.errors import InputError
from synth.files.text import printable
from synth.units import Quantity, dimension_of, unit_named

_NUMBER = r"[-+]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:e[-+]?\d+)?"
_VALUE = rf"""\s*(?:[\[(]([^\])]*)[\])])?["\s:=,;]*(?:of\s|is\s)?({_NUMBER})(?![\d.:/-])["\s,;]*([^\W\d_][\w/]*)?"""
_RATE = re.compile(
    rf"(?:\b(?:sampl\w*|scan|acquisition|data|log\w*)[ _]?(?:rate|freq\w*)|^\W*rate|\b(?:fs|abtastrate)\b){_VALUE}",
    re.I,
)
_STEP = re.compile(rf"\b(?:delta[ _]?t|dt|time[ _]?step|(?:sampl\w*|scan)[ _]?(?:interval|period)){_VALUE}", re.I)
_DEPTH = re.compile(rf"(?:\bwater[ _]?depth|^\W*depth){_VALUE}", re.I)
_UNIT = re.compile(
    r"""(?:^\W*(?:y[ _])?units?["\s:=,;]+|\b(?:elevations?|levels?|heights?|values)\s+in\s+)([^\W\d_]+)\W*$""", re.I
)
_MENTION = re.compile(r"\bin\s+([^\W\d_]+)\W*$", re.I)
_PLACES = re.compile(
    r"""[\s#%!*/,;"]*((?:(?:probes?|gauges?|wg)[ _]*)?(?:pos(?:itions?)?|locations?"""
    r"""|distances?|coord\w*|[xyz](?![a-z\d]))"""
    r"""[^\d:=,;\t]*?)["\s:=,;]+((?:[-+.]?\d).*)""",
    re.I,
)
_SAMPLES_A_SECOND = {"s/s": "Hz", "sps": "Hz", "samples/s": "Hz", "ks/s": "kHz", "samples": "Hz"}


@dataclass
class Metadata:
    rate: float | None = None
    unit: str | None = None  # of the columns that state none themselves
    positions: list[float | Quantity] = field(default_factory=list)
    depth: float | Quantity | None = None
    mention: tuple[str, str] | None = None  # a line that speaks of a unit of length without saying of what; that unit

    def other_unit(self, assumed: str) -> str | None:
        """Return the line that speaks of a unit of length, if that is not the one assumed."""
        return self.mention[0] if self.mention and unit_named(self.mention[1]) != unit_named(assumed) else None


def _quantity(match: re.Match[str], file: str, dimensions: tuple[str, ...]) -> float | Quantity:
    number, named = float(match[2].replace(",", ".")), match[1] or match[3]
    named = _SAMPLES_A_SECOND.get((named or "").lower(), named)
    if named and dimension_of(named) not in dimensions:
        if match[1] or match.string[match.end() :].strip(' \t,;"') == "":
            raise InputError(
                f'{file} states "{printable(match[0].strip())}", and "{named}" is no unit of {dimensions[0]}'
            )
        return number  # the next word of a sentence
    return Quantity(number, named) if named else number


def _rate(line: str, file: str) -> float | None:
    for pattern, own in ((_RATE, "Hz"), (_STEP, "s")):
        if (match := pattern.search(line)) and float(match[2].replace(",", ".")) > 0:
            value = _quantity(match, file, ("frequency", "time"))
            return (value if isinstance(value, Quantity) else Quantity(value, own)).to("Hz", cyclic=True)
    return None


def _places(line: str, file: str) -> tuple[str, list[float | Quantity]] | None:
    """Return the axis, and two or more places on it."""
    match = _PLACES.fullmatch(line.rstrip(' \t,;"'))
    if not match:
        return None
    text = match[2].replace('"', "").strip("[]() ")
    # Where something else sets the numbers apart, a comma between digits is a decimal mark.
    text = re.sub(r"(?<=\d),(?=\d)", ".", text) if re.search(r"[;\t]|\d \d|, ", text) else text
    cells = re.findall(rf"({_NUMBER.replace('[.,]', '[.]')})\s*([a-z]*)", text, re.I)
    if len(cells) < 2 or not all(unit_named(word) for _, word in cells if word):
        return None
    label = re.search(r"[\[(]\s*(\w+)\s*[\])]|\bin (\w+)", match[1])
    shared = (label[1] or label[2] if label else "") or cells[-1][1]
    if shared and dimension_of(shared) != "length":
        raise InputError(f'{file} gives its positions in "{printable(shared)}", which is no unit of length')
    axis = re.search(r"(?:\b|pos|_)([yz])(?:\b|_)", match[1], re.I)
    places = [Quantity(float(number), word or shared) if word or shared else float(number) for number, word in cells]
    return axis[1].lower() if axis else "x", places


def read_preamble(lines: list[str], file: str) -> tuple[Metadata, list[int]]:
    """Return what the lines state, and which of them are rows of places, which could be taken for data."""
    stated, rows = Metadata(), []
    for index, line in enumerate(lines):
        if places := _places(line, file):
            rows.append(index)
            stated.positions = stated.positions or (places[1] if places[0] == "x" else [])
        elif rate := _rate(line, file):
            stated.rate = stated.rate or rate
        elif match := _UNIT.search(line):
            stated.unit = match[1]
        elif (match := _MENTION.search(line)) and dimension_of(match[1]) == "length":
            stated.mention = printable(line.strip(' \t\r,;"#')[:80]), match[1]
        if match := _DEPTH.search(line):
            stated.depth = _quantity(match, file, ("length",))
    return stated, rows
