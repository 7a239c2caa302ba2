"""Declare every command once. This module imports nothing, so that the command line starts quickly.

A command NAME lives in the folder `stages/NAME`, with its options in `command.py`. A stage also has its function in
`stage.py`, its table in `view.py`, and, if it stores a result, the class `NameResult` in `result.py`.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

Keys = tuple[str, ...]


class Command(NamedTuple):
    """A command has a name, a place in the help, and the keys whose change outdates its stored result.

    Released files hold a digest of `depends_on`, so that list can only gain keys that no such file sets. Any other key
    goes into `also_depends_on`, which has a digest of its own, and may depend on the result.
    """

    name: str
    section: str  # of --help
    is_stage: bool = True  # it is also a function of the public API
    depends_on: Keys = ()  # none if it stores no result
    also_depends_on: Callable[[Mapping[str, Any]], Keys] = lambda result: ()
    alias: str | None = None
    in_sweep: bool = False
    makes_filter: bool = False

    @property
    def needs_filter(self) -> bool:
        return "filter" in self.depends_on and not self.makes_filter


SECTIONS = _FIRST, _LAB, _EXPLORE, _CLASSIC = (
    "Start with these four, in this order",
    "At the flume",
    "Explore",
    "Milgram's four stages of 1965",
)

_WATER = ("units", "tank.depth", "tank.level", "water")
_WAVES = (*_WATER, "tank.floor", "paddle", "band", "modes")
_DRIVE = ("actuator.delay", "actuator.response", "actuator.includes_sensor")
_RIG = (*_WAVES, "sensor", "actuator")
_LOOP = (*_RIG, "tank", "filter", "errors", "lateral_filters")
_JUDGED = (*_LOOP, "goal")


def _of_measure(result: Mapping[str, Any]) -> Keys:
    """Return the model of the rig for a log, which is read through it. Gauges need only the water."""
    angle = ("goal.angle",) if result.get("by_angle") else ()
    return (*_RIG, "tank.width", "errors.known_to", *angle) if result.get("method") == "log" else ()


def _of_optimize(result: Mapping[str, Any]) -> Keys:
    """Return the tank that was judged, and the limits of a relaxation that had no start."""
    return ("tank.length", "tank.width", *(("errors", "goal") if result.get("grown") else ()))


def _of_wavemaker(result: Mapping[str, Any]) -> Keys:
    """Return the keys of the largest wave and the drive's load. An earlier release's result heeds only the stroke."""
    if "capacity" in result:
        limits = ("actuator.stroke", "actuator.speed", "actuator.acceleration", "actuator.load")
        return (*limits, "tank.width", "sensor.inertia", "sensor.stiffness", "sensor.back_length")
    return ("actuator.stroke",) if result.get("stroke_limit") else ()


def _of_generate(result: Mapping[str, Any]) -> Keys:
    """Return the keys that only some waves use: the goal's sea or angle, a command's wiring, or the filter."""
    sea = ("goal.jonswap", "goal.gamma") if result.get("input") in ("jonswap", "focused", "tma", "several") else ()
    wiring = ("wiring",) if result.get("input") == "command" else ()
    angle = ("goal.angle",) if result.get("directional") else ()
    return (*sea, *wiring, *angle, *(("filter",) if result.get("reflection") else ()))


# Results are saved in this order.
COMMANDS = {
    command.name: command
    for command in (
        Command("new", _FIRST, is_stage=False),
        Command("sweep", _EXPLORE, is_stage=False),
        Command("show", _EXPLORE, is_stage=False),
        Command("probe", _LAB, depends_on=_RIG, also_depends_on=lambda result: ("filter",)),
        Command(
            "identify",
            _LAB,
            depends_on=(*_WATER, "tank.floor", "paddle", "sensor", *_DRIVE, "wiring"),
            also_depends_on=lambda result: ("band", "tank.length", "actuator.rate", "actuator.command"),
        ),
        Command("plot", _EXPLORE, in_sweep=True),
        Command("measure", _LAB, depends_on=(*_WATER, "wiring"), also_depends_on=_of_measure, in_sweep=True),
        Command("wavemaker", _EXPLORE, depends_on=_WAVES, also_depends_on=_of_wavemaker, in_sweep=True),
        Command(
            "fit",
            _LAB,
            depends_on=("target", "filter", "actuator"),
            also_depends_on=lambda result: ("band",),
            makes_filter=True,
        ),
        Command("ideal", _CLASSIC, depends_on=(*_RIG, "target", "filter.fixed"), alias="bhn", in_sweep=True),
        Command(
            "optimize",
            _CLASSIC,
            depends_on=(*_RIG, "target", "filter"),
            also_depends_on=_of_optimize,
            alias="imerg",
            in_sweep=True,
            makes_filter=True,
        ),
        Command("design", _FIRST, depends_on=_JUDGED, in_sweep=True, makes_filter=True),
        Command("stability", _CLASSIC, depends_on=_LOOP, alias="stabi", in_sweep=True),
        Command("reflection", _CLASSIC, depends_on=(*_JUDGED, "wiring"), alias="tot", in_sweep=True),
        Command("generate", _LAB, depends_on=(*_RIG, "tank"), also_depends_on=_of_generate, in_sweep=True),
        Command("simulate", _FIRST, depends_on=(*_JUDGED, "wiring"), in_sweep=True),
        Command("export", _FIRST, in_sweep=True),
        Command("run", _LAB, depends_on=(*_JUDGED, "wiring"), in_sweep=True),
    )
}
ALIASES = {command.alias: command.name for command in COMMANDS.values() if command.alias}
WITH_RESULTS = [command.name for command in COMMANDS.values() if command.depends_on]
