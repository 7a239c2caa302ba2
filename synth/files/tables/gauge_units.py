"""Take gauges into the design's unit of length, by their headers, --unit and --calibration."""

import re
from collections.abc import Sequence

from synth.errors import InputError
from synth.files.tables.channels import Channel
from synth.files.tables.headers import unit_text
from synth.files.text import printable
from synth.units import dimension_of, signal_unit, unit, unit_named

Calibration = str | float | Sequence[str | float]

_FACTOR = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(?:([^\W\d_]+)\s*/\s*([^\W\d_]+))?")


def _is_length(text: str | None) -> bool:
    return dimension_of(text) == "length"


def _factors(calibration: Calibration, count: int) -> list[tuple[float, str | None, str | None]]:
    """Return each gauge's factor, and the unit of length and the signal that it is in and per, if it names them."""
    parts = calibration if isinstance(calibration, list | tuple) else str(calibration).split(",")
    matches = [_FACTOR.fullmatch(str(part).strip()) for part in parts]
    if len(parts) not in (1, count):
        raise InputError(f"--calibration has {len(parts)} values for {count} gauges; give one for each, or one for all")
    factors = []
    for part, match in zip(parts, matches):
        # A unit on the last of the list serves them all.
        named = match if match and match[2] else matches[-1]
        above, below = named.groups()[1:] if named else (None, None)
        number = float(match[1]) if match else 0.0
        if number and _is_length(below) and not _is_length(above):  # as a sensor's scale is written
            number, above, below = 1 / number, below, above
        if not 1e-12 < abs(number) < 1e12 or (below and not (_is_length(above) and signal_unit(below))):
            raise InputError(
                f'--calibration has "{printable(str(part))}"; give a factor other than 0, or one with its units, '
                "as in 25mm/V, 40V/m or 0.1mm/count"
            )
        factors.append((number, above, below))
    return factors * (count // len(factors))


def _calibrated(gauge: Channel, stated: str | None, length: str, signal: str) -> float:
    """Return the metres in one of the gauge's own units, for a calibration of one `length` per `signal`."""
    wanted = signal_unit(signal)
    own = signal_unit(stated) if stated else wanted
    if not (own and wanted and own[0] == wanted[0]):
        raise InputError(f"--calibration is per {signal}, but {gauge.table.name} gives {gauge.label} in {stated}")
    return unit(length).size * own[1] / wanted[1]


def gauge_scales(
    gauges: list[Channel], option: str | None, calibration: Calibration | None, units: str
) -> tuple[list[float], str, list[str]]:
    """Return the factor that takes each gauge into these units, their description, and warnings."""
    if option and not _is_length(option):
        raise InputError(f'--unit is "{option}"; give a unit of length, such as m, cm, mm, ft or in')
    factors = _factors(1 if calibration is None else calibration, len(gauges))
    stated = [unit_text(gauge.header) or gauge.table.stated.unit for gauge in gauges]
    is_bare = not (option or any(stated) or any(signal for _, _, signal in factors))
    scales = []
    for gauge, text, (number, length, signal) in zip(gauges, stated, factors):
        if length and signal:
            metres = _calibrated(gauge, text, length, signal)
        elif _is_length(known := option or (units if is_bare else text)):
            metres = unit(str(known)).size
        else:
            per = text if text and signal_unit(text) else None
            but = f", but {printable(text)}" if text else ""
            calibrate = f"calibrate it, as in --calibration 25mm/{per}, or " if per else ""
            raise InputError(
                f"{gauge.table.name} gives no unit of length for {gauge.label}{but}; "
                f"{calibrate}say the unit with --unit"
            )
        scales.append(number * (metres / unit(units).size))
    described = (
        f"taken as {units}"
        if is_bare
        else f"in {option or ', '.join(dict.fromkeys(filter(None, stated))) or 'a signal'}"
    )
    if calibration is not None:
        described += ", times " + ", ".join(
            f"{number:.4g}{f' {length}/{signal}' if signal else ''}" for number, length, signal in factors
        )
    overruled = [text for text in stated if option and text and unit_named(text) != unit(option)]
    warnings = [f"--unit is {option}, but the file says {overruled[0]}; the file is overruled"] if overruled else []
    if is_bare:
        title = gauges[0].table.stated.other_unit(units)
        although = f', although it says "{title}"' if title else ""
        warnings.append(
            f"{gauges[0].table.name} names no unit of length, so its values are taken as {units}{although}; "
            "a header or --unit can say otherwise"
        )
    return scales, described, warnings
