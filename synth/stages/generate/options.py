"""Hold the options that say which waves to make, and keep them for a later correction."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from itertools import repeat
from typing import Any, NamedTuple

from synth.common.seas import TableChoices
from synth.errors import InputError, require_range
from synth.files.text import Roles, Tabular
from synth.tank.directional import MAX_DIRECTION, MAX_SPREAD

BY_PERIOD = ("regular", "jonswap", "tma", "pierson_moskowitz")  # in the order of their heights
_ALONE = ("spectrum", "recorded", "command", "solitary")
_FLAGS = {"recorded": "--elevation", "reflection": "--far-reflection"}  # saved requests keep the first names
MAX_AT_ONCE = 100


def _flag(name: str) -> str:
    return _FLAGS.get(name) or "--" + name.replace("_", "-")


def as_tuple(values: Any) -> tuple[float, ...]:
    """Return none, one or several numbers as a tuple."""
    return () if values is None else tuple(values) if isinstance(values, list | tuple) else (values,)


@dataclass(frozen=True)
class WaveOptions:
    """These are the arguments of `synth.generate` that describe the waves."""

    regular: tuple[float, ...] = ()
    jonswap: tuple[float, ...] = ()
    tma: tuple[float, ...] = ()
    pierson_moskowitz: tuple[float, ...] = ()
    spectrum: Tabular | None = None
    recorded: Tabular | None = None
    command: Tabular | None = None
    solitary: bool = False
    stream_function: bool = False
    height: tuple[float, ...] = ()
    gamma: tuple[float, ...] = ()
    focus: float | None = None
    at: float = 0.0
    duration: float | None = None
    ramp: float | None = None
    seed: int = 0
    span: tuple[float, float] | None = None  # in the band's unit
    second_order: bool = False
    cutoff: float | None = None
    reflection: float = 0.0
    direction: tuple[float, ...] = ()
    spread: tuple[float, ...] = ()
    area: tuple[tuple[float, float], tuple[float, float]] | None = None
    choices: TableChoices = TableChoices()

    @property
    def given(self) -> dict[str, Any]:
        """Return the options that differ from their defaults."""
        values = [(field, getattr(self, field.name)) for field in fields(self)]
        return {
            item.name: value
            for item, value in values
            if (value is not None if item.default is None else value != item.default)
        }

    @property
    def kinds(self) -> list[str]:
        return [name for name in (*BY_PERIOD, *_ALONE) if name in self.given]

    @property
    def by_period(self) -> list[tuple[str, float]]:
        """Return the kind and the period of each train of regular waves, and of each named sea."""
        return [(name.replace("_", "-"), period) for name in BY_PERIOD for period in getattr(self, name)]

    def gammas(self) -> Iterator[float]:
        """Yield the peak enhancement of each sea in turn. One serves them all, and with none this yields nothing."""
        return repeat(self.gamma[0]) if len(self.gamma) == 1 else iter(self.gamma)

    @property
    def is_directional(self) -> bool:
        """Return whether the table is to have columns for each paddle of a row."""
        return bool(self.direction or self.spread or self.area)

    def headings(self) -> list[tuple[float, float]]:
        """Return the direction and the spread of each kind of waves. Regular waves have no spread."""
        kinds = [kind for kind, _ in self.by_period] or ["spectrum"]
        directions = self.direction if len(self.direction) > 1 else (self.direction or (0.0,)) * len(kinds)
        seas = [kind != "regular" for kind in kinds]
        if len(self.spread) == len(kinds):
            return list(zip(directions, self.spread))
        spreads = iter(self.spread) if len(self.spread) > 1 else repeat((*self.spread, 0.0)[0])
        return [(direction, next(spreads) if is_sea else 0.0) for direction, is_sea in zip(directions, seas)]

    def stored(self) -> dict[str, Any]:
        """Return the options as JSON. A table is kept by its path, or as the mapping that it is."""
        kept = self.given
        for name in {"spectrum", "recorded", "command"} & set(kept):
            table = kept.pop(name)
            if isinstance(table, str | os.PathLike) or name == "spectrum":
                kept[name] = os.fspath(table) if isinstance(table, os.PathLike) else table
        if "choices" in kept:
            kept["choices"] = {name: value for name, value in self.choices._asdict().items() if value is not None}
        return kept

    def over(self, stored: dict[str, Any]) -> "WaveOptions":
        """Return the stored options, with those of these that were given in their place."""
        try:
            values: dict[str, Any] = {
                name: tuple(item) if isinstance(item, list) else item for name, item in stored.items()
            }
            values["choices"] = TableChoices(**stored.get("choices", {}))
            earlier = WaveOptions(**values)
        except TypeError:
            raise InputError("results.generate.request is damaged; give the waves' options again") from None
        return replace(earlier, **self.given)


def _check_kinds(options: WaveOptions) -> None:
    kinds = options.kinds
    count = len(options.by_period)
    if not kinds:
        raise InputError(f"give one of {', '.join(map(_flag, (*BY_PERIOD, *_ALONE)))}")
    if len(kinds) > 1 and set(kinds) & set(_ALONE):
        alone = next(name for name in kinds if name in _ALONE)
        raise InputError(f"give only one of {' and '.join(map(_flag, kinds))}: {_flag(alone)} goes with no other waves")
    if count > MAX_AT_ONCE:
        raise InputError(f"{count} waves are asked for at once, over the limit of {MAX_AT_ONCE}; use --spectrum")
    if max(count, len(options.height)) > 1 and len(options.height) != count:
        raise InputError(
            f"there are {len(options.height)} heights for {count or 1} kinds of waves; give one --height for each"
        )
    enhanced = len(options.jonswap + options.tma)
    if len(options.gamma) > 1 and len(options.gamma) != enhanced:
        raise InputError(
            f"there are {len(options.gamma)} of --gamma for {enhanced} seas; give one for each, or for all"
        )
    if options.gamma and options.pierson_moskowitz and not enhanced:
        raise InputError("a Pierson-Moskowitz sea has no peak enhancement; leave --gamma out, or use --jonswap")
    if options.stream_function and (kinds != ["regular"] or count > 1):
        raise InputError("--stream-function makes one train of waves of permanent form, so it needs just one --regular")
    if options.focus is not None and (count > 1 or kinds[0] in ("regular", "recorded", "command", "solitary")):
        raise InputError(
            "--focus gathers one sea's waves into a crest, so it needs one sea, as --jonswap or --spectrum"
        )


def _check_directions(options: WaveOptions) -> None:
    count = len(options.by_period) or 1
    for direction in options.direction:
        require_range("--direction", direction, -MAX_DIRECTION, MAX_DIRECTION)
    for spread in options.spread:
        require_range("--spread", spread, 0, MAX_SPREAD)
    if len(options.direction) not in (0, 1, count):
        raise InputError(
            f"there are {len(options.direction)} of --direction for {count} kinds of waves; "
            "give one for each, or for all"
        )
    seas = count - len(options.regular)
    if len(options.spread) not in (0, 1, seas, count):
        raise InputError(f"there are {len(options.spread)} of --spread for {seas} seas; give one for each, or for all")
    if any(spread for _, spread in options.headings()[: len(options.regular)]):
        raise InputError("regular waves have one direction; leave out --spread, or give a sea with --jonswap")
    for name in ("recorded", "command", "solitary", "stream_function"):
        if name in options.given:
            raise InputError(
                f"{_flag(name)} makes only waves that leave the paddles head on; leave out --direction, --spread and "
                "--area"
            )
    if options.second_order:
        raise InputError(
            "second order is known only for waves that leave the paddles head on, with every paddle alike; leave out "
            "--second-order, or else --direction, --spread and --area"
        )


def check(options: WaveOptions, farthest: float) -> None:
    """Refuse options that are out of range, or that do not go together."""
    for height in options.height:
        require_range("--height", height, 1e-9, 1e9)
    for name in ("duration", "ramp", "cutoff"):
        require_range(_flag(name), getattr(options, name), 1e-9, 1e9)
    for name, most in (("at", farthest), ("seed", 2**63), ("reflection", 1)):
        require_range(_flag(name), getattr(options, name), 0, most)
    if options.cutoff and not options.second_order:
        raise InputError("--cutoff is for the second-order motion; add --second-order")
    _check_kinds(options)
    if options.is_directional:
        _check_directions(options)
    if options.second_order and (options.solitary or options.stream_function):
        raise InputError("waves of permanent form have every order already; leave --second-order out")
    if options.second_order and options.command is not None:
        raise InputError("--command passes your own signal on unchanged, so --second-order cannot add to it")
    if (window := options.choices.window) and not window[0] < window[1]:
        raise InputError(f"--window is {window[0]:g}:{window[1]:g}; give the earlier time first")
    has_table = bool({"spectrum", "recorded", "command"} & set(options.kinds))
    options.choices.require_table(has_table, "--spectrum, --elevation or --command")


class RunRecord(NamedTuple):
    """These are the options that name the record of a run, and say how to read it."""

    tables: Any
    positions: Any
    columns: Roles | None
    decimal: str | None
    calibration: Any
    window: Any
