"""Declare every command once. This module imports nothing, so that the command line starts quickly.

A command NAME lives in the folder `stages/NAME`, with its options in `command.py`. A stage also has its function in
`stage.py`, its table in `view.py`, and, if it stores a result, the class `NameResult` in `result.py`.
"""

from typing import NamedTuple


class Command(NamedTuple):
    name: str
    section: str  # of --help
    is_stage: bool = True  # it is also a function of the public API
    depends_on: tuple[str, ...] = ()  # the keys whose change outdates its stored result; none if it stores none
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
_RIG = (*_WAVES, "sensor", "actuator")
_LOOP = (*_RIG, "tank", "filter", "errors")
_JUDGED = (*_LOOP, "goal")

# Results are saved in this order.
COMMANDS = {
    each.name: each
    for each in (
        Command("new", _FIRST, is_stage=False),
        Command("sweep", _EXPLORE, is_stage=False),
        Command("probe", _LAB, depends_on=_RIG),
        Command(
            "identify",
            _LAB,
            depends_on=(*_WATER, "tank.floor", "paddle", "sensor", "actuator.delay", "actuator.response", "wiring"),
        ),
        Command("plot", _EXPLORE),
        Command("measure", _LAB, depends_on=(*_WATER, "wiring")),
        Command("wavemaker", _EXPLORE, depends_on=_WAVES, in_sweep=True),
        Command("fit", _LAB, depends_on=("target", "filter", "actuator"), makes_filter=True),
        Command("ideal", _CLASSIC, depends_on=(*_RIG, "target", "filter.fixed"), alias="bhn", in_sweep=True),
        Command(
            "optimize",
            _CLASSIC,
            depends_on=(*_RIG, "target", "filter"),
            alias="imerg",
            in_sweep=True,
            makes_filter=True,
        ),
        Command("design", _FIRST, depends_on=_JUDGED, in_sweep=True, makes_filter=True),
        Command("stability", _CLASSIC, depends_on=_LOOP, alias="stabi", in_sweep=True),
        Command("reflection", _CLASSIC, depends_on=(*_JUDGED, "wiring"), alias="tot", in_sweep=True),
        Command("generate", _LAB, depends_on=(*_RIG, "tank"), in_sweep=True),
        Command("simulate", _FIRST, depends_on=(*_JUDGED, "wiring"), in_sweep=True),
        Command("export", _FIRST),
    )
}
ALIASES = {each.alias: each.name for each in COMMANDS.values() if each.alias}
WITH_RESULTS = [each.name for each in COMMANDS.values() if each.depends_on]
