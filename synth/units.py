"""Parse units and quantities, for options, design files and tables alike."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

from synth.errors import InputError


class Unit(NamedTuple):
    dimension: str
    size: float  # in SI units; a frequency in Hz


_FOOT = 0.3048
_POUND = 4.4482216152605
# Symbols in which the letter case tells milli from mega.
_CASED = {"mHz": Unit("frequency", 1e-3), "MHz": Unit("frequency", 1e6), "MPa": Unit("pressure", 1e6)}
_SPELLINGS = {
    "length": {
        "m metre metres meter meters": 1.0,
        "cm centimetre centimetres centimeter centimeters": 0.01,
        "mm millimetre millimetres millimeter millimeters": 1e-3,
        "dm": 0.1,
        "um µm μm micron microns": 1e-6,
        "km": 1e3,
        "ft foot feet": _FOOT,
        "in inch inches": 0.0254,
    },
    "time": {
        "s sec secs second seconds sek": 1.0,
        "ms msec msecs millis millisec millisecond milliseconds": 1e-3,
        "us µs μs usec µsec micros microsecond microseconds": 1e-6,
        "ns nsec nanos nanosecond nanoseconds": 1e-9,
        "min mins minute minutes": 60.0,
        "h hr hrs hour hours": 3600.0,
        "day days": 86400.0,
    },
    "frequency": {
        "hz hertz cps 1/s s^-1 s-1": 1.0,
        "khz kilohertz": 1e3,
        "ghz": 1e9,
        "rpm cpm 1/min": 1 / 60,
        "rad/s rad/sec rads/s radians/s radians/sec radian/s radps rad_s": 1 / (2 * math.pi),
        "krad/s": 1e3 / (2 * math.pi),
    },
    "angle": {"rad rads radian radians": 1.0, "mrad": 1e-3, "deg degs degree degrees ° º": math.pi / 180},
    "fraction": {"1": 1.0, "% percent": 0.01},
    "pressure": {
        "pa n/m2": 1.0,
        "hpa mbar": 100.0,
        "kpa": 1e3,
        "bar": 1e5,
        "psi": _POUND / 0.0254**2,
        "psf lbf/ft2": _POUND / _FOOT**2,
    },
    "force per width": {"n/m": 1.0, "mn/m dyn/cm": 1e-3, "kn/m": 1e3, "lbf/ft": _POUND / _FOOT},
    "moment per width": {"n·m/m n.m/m nm/m": 1.0, "lbf·ft/ft lbf.ft/ft": _POUND},
    "mass per width": {"kg/m": 1.0, "slug/ft": _POUND / _FOOT**2},
    "inertia per width": {"kg·m2/m kg.m2/m kgm2/m": 1.0, "slug·ft2/ft slug.ft2/ft": _POUND},
    "density": {"kg/m3": 1.0, "g/cm3": 1e3, "slug/ft3": _POUND / _FOOT**4},
    "voltage": {"v volt volts": 1.0, "mv millivolt millivolts": 1e-3, "uv µv": 1e-6},
    "level": {"db decibel decibels dbv dbm dbu dbfs dbr": 1.0},
}
# Only the value of a key may have one of these. In the header of a record, an n is seldom a newton.
_OF_DRIVE = {
    "force": {"n newton newtons": 1.0, "kn": 1e3, "lbf": _POUND, "kgf": 9.80665},
    "torque": {"n·m n.m n*m n-m nm": 1.0, "kn·m kn.m knm": 1e3, "lbf·ft lbf.ft lbf-ft": _POUND * _FOOT},
    "mass": {"kg": 1.0, "tonne tonnes": 1e3, "lb": 0.45359237, "slug": _POUND / _FOOT},
    "moment of inertia": {"kg·m2 kg.m2 kg*m2 kgm2": 1.0, "slug·ft2 slug.ft2 slug-ft2": _POUND * _FOOT},
}


def _by_word(spellings: dict[str, dict[str, float]]) -> dict[str, Unit]:
    return {
        word: Unit(dimension, size)
        for dimension, sizes in spellings.items()
        for words, size in sizes.items()
        for word in words.split()
    }


_UNITS = _by_word(_SPELLINGS)
_DRIVE_UNITS = _by_word(_OF_DRIVE)
_PER_TIME = {("", ""): "speed", ("", "2"): "acceleration", ("2", ""): "viscosity"}
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_PERIOD_OR_FREQUENCY = {"time", "frequency"}


def _plain(text: str) -> str:
    text = text.strip().replace(" per ", "/").replace(" ", "").replace("²", "2").replace("³", "3")
    return re.sub(r"(\^|\*\*)(?=\d)", "", text)


def unit_named(text: str) -> Unit | None:
    """Return the unit that this text names, or None if it is no unit that we know."""
    text = _plain(text)
    if named := _CASED.get(text) or _UNITS.get(text.lower()):
        return named
    if parts := re.fullmatch(r"([^/\d]+)(2?)/([^/\d]+)(2?)", text.lower()):
        above = _UNITS.get(parts[1])
        below = _UNITS.get(parts[3])
        dimension = _PER_TIME.get((parts[2], parts[4]))
        if above and below and dimension and (above.dimension, below.dimension) == ("length", "time"):
            return Unit(dimension, above.size ** int(parts[2] or 1) / below.size ** int(parts[4] or 1))
    return None


def dimension_of(text: str | None) -> str | None:
    """Return the dimension of the unit that this text names, such as "length"; None if it names no unit."""
    named = unit_named(text or "")
    return named.dimension if named else None


def drive_unit(text: str) -> Unit | None:
    """Return the unit of a whole drive's load or inertia that this text names, or None."""
    return _DRIVE_UNITS.get(_plain(text).lower())


def unit(text: str) -> Unit:
    """Return the unit that this text names. An unknown one is bad input."""
    named = unit_named(text) or drive_unit(text)
    if named is None:
        raise InputError(f'"{text}" is no unit that synth knows')
    return named


def examples_of(dimension: str) -> str:
    usual = {
        "speed": "m/s",
        "acceleration": "m/s2",
        "viscosity": "m2/s",
        "frequency": "Hz, kHz, rad/s",
        "fraction": "%",
    }
    return usual.get(dimension) or ", ".join([words.split()[0] for words in (_SPELLINGS | _OF_DRIVE)[dimension]][:8])


@dataclass(frozen=True)
class Quantity:
    """A quantity is a number with the unit in which it was typed."""

    number: float
    unit: str

    def __str__(self) -> str:
        return f"{self.number:g}{self.unit}"

    def to(self, wanted: str, cyclic: bool = False) -> float:
        """Return the number in another unit. With `cyclic`, a period and its frequency may stand for each other."""
        given = unit(self.unit)
        target = unit(wanted)
        value = self.number * given.size
        if cyclic and {given.dimension, target.dimension} == _PERIOD_OR_FREQUENCY and value:
            value = 1 / value
        elif given.dimension != target.dimension:
            raise InputError(f'"{self}" is no {target.dimension}; give it in {examples_of(target.dimension)}')
        return float(f"{value / target.size:.15g}")  # so that 60ms is 0.06 to the last digit


def parse_quantity(text: str) -> float | Quantity | None:
    """Return a plain number, or one with a unit; None if the text is neither. An unknown unit is bad input."""
    match = re.fullmatch(rf"\s*({_NUMBER})\s*((?:[^\W\d_]|[%°]).*?|1/.+?)?\s*", text.replace("\u2212", "-"))
    if not match or not math.isfinite(number := float(match[1])):
        return None
    if not match[2]:
        return number
    unit(match[2])
    return Quantity(number, match[2])


def parse_angular(text: str) -> tuple[float, int] | None:
    """Return the radians and the power of time in text such as "20deg" or "90deg/s". None if it holds no angle."""
    match = re.fullmatch(rf"\s*({_NUMBER})\s*([^\s/\d]+)\s*(/\s*s(?:\^?([2²]))?)?\s*", text, re.I)
    angle = unit_named(match[2]) if match else None
    if not (match and angle and angle.dimension == "angle"):
        return None
    return float(match[1]) * angle.size, bool(match[3]) + bool(match[4])


def signal_unit(text: str) -> tuple[str, float] | None:
    """Return which of V, counts, steps and mm a controller's unit is, and how many of that it makes; or None."""
    word = text.strip().lower().removesuffix("s")
    if word in ("count", "step"):
        return f"{word}s", 1.0
    named = unit_named(text)
    if named and named.dimension == "voltage":
        return "V", named.size
    return ("mm", 1.0) if named == unit("mm") else None


def parse_scale(text: str) -> tuple[float, str, str]:
    """Return the number, the controller's unit, and the unit that it is per, from text such as "8000steps/m"."""
    match = re.fullmatch(rf"\s*({_NUMBER})\s*([^\W\d_]+)\s*(?:/| per )\s*(\S.*?)\s*", text)
    signal = signal_unit(match[2]) if match else None
    if not (match and signal):
        raise InputError(
            f'"{text}" is no scale; give a number, or V, counts, steps or mm per unit, as in 33.3V/m or 8000steps/m'
        )
    return float(match[1]) * signal[1], signal[0], match[3].removeprefix("(").removesuffix(")")
