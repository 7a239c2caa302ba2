"""Give a test's line in a programme's summary: what its waves ask of the drive. Find the worst case of each figure."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from synth.stages.sweep.campaign import Figures

HEADLINE = ("stroke", "speed", "acceleration", "load", "power")  # each is a peak, with the echo at its worst phase
COLUMNS = (*HEADLINE, "likely_stroke", "likely_speed", "likely_load", "rms_load", "rms_power", "still_water_load")


class WorstCase(NamedTuple):
    figure: float
    case: int  # counted from 0


def sizing_figures(made: Mapping[str, Any]) -> Figures:
    """Return the figures of a result of `generate` by their columns, less those that it lacks."""
    figures = dict(made["needed"])
    if likely := made.get("likely"):
        figures |= {"likely_stroke": likely["stroke"], "likely_speed": likely["speed"]}
    if load := made.get("load"):
        needed = load["needed"]
        figures |= {"load": needed["peak_load"], "rms_load": needed["rms_load"], "likely_load": load.get("likely")}
        figures |= {"power": needed["peak_power"], "rms_power": needed["rms_power"]}
        figures["still_water_load"] = load["still_water"]
    return figures


def worst_cases(cases: Iterable[Figures | None]) -> dict[str, WorstCase]:
    """Return the first case in which each figure is greatest. Where a case has no likely figure, its bound counts."""
    worst: dict[str, WorstCase] = {}
    for case, figures in enumerate(cases):
        for name in COLUMNS if figures else ():
            figure = figures and (figures.get(name) or figures.get(name.removeprefix("likely_")))
            if figure and (name not in worst or figure > worst[name].figure):
                worst[name] = WorstCase(figure, case)
    return worst
