"""Give a test's line in a programme's summary: what its waves ask of the drive."""

from collections.abc import Mapping
from typing import Any

from synth.stages.sweep.campaign import Figures

HEADLINE = ("stroke", "speed", "acceleration", "load", "power")  # each is a peak, with the echo at its worst phase
_LIKELY = ("likely_stroke", "likely_speed", "likely_acceleration", "likely_load")
COLUMNS = (*HEADLINE, *_LIKELY, "rms_load", "rms_power", "still_water_load")


def sizing_figures(made: Mapping[str, Any]) -> Figures:
    """Return the figures of a result of `generate` by their columns, less those that it lacks."""
    figures = dict(made["needed"])
    if likely := made.get("likely"):
        figures |= {f"likely_{name}": figure for name, figure in likely.items()}
    if load := made.get("load"):
        needed = load["needed"]
        figures |= {"load": needed["peak_load"], "rms_load": needed["rms_load"], "likely_load": load.get("likely")}
        figures |= {"power": needed["peak_power"], "rms_power": needed["rms_power"]}
        figures["still_water_load"] = load["still_water"]
    return figures
