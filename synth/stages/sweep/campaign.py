"""Give a test's line in a campaign's summary: the waves that were measured, beside those that were asked for."""

from collections.abc import Mapping
from typing import Any

Figures = dict[str, float | None]

ASKED = ("asked_height", "asked_period")
_STATISTICS = ("hm0", "tp", "tm10", "h13", "h2", "hmax", "t13", "crest")
AT_FULL_SCALE = tuple(f"full_scale_{name}" for name in _STATISTICS)
HEADLINE = ("asked_height", "height", "asked_period", "period", "reflection")  # a terminal has room for these
COLUMNS = (*HEADLINE, "waves", *_STATISTICS, *AT_FULL_SCALE)
_ALIKE = ("regular", "stream-function", "solitary")  # every wave has the height that was asked for
_BY_HIGHEST = ("recorded", "command")


def _height_and_period(figures: Mapping[str, Any], kind: str) -> Figures:
    """Return the two figures by which waves of this kind are asked for."""
    if kind == "focused":
        return {"height": figures["crest"] and 2 * figures["crest"], "period": figures["tp"]}
    if kind in _ALIKE:
        return {"height": figures["hmean"], "period": figures["t13"]}
    return {"height": figures["hmax" if kind in _BY_HIGHEST else "hm0"], "period": figures["tp"]}


def campaign_figures(measured: Mapping[str, Any] | None, made: Mapping[str, Any] | None) -> Figures:
    """Return the figures by their columns. They are of the incident waves, or else of the only gauge."""
    figures: Figures = {}
    if made:
        figures = {
            "asked_height": made["height"],
            "asked_period": None if made["input"] == "solitary" else made["period"],
        }
    if not measured:
        return figures
    figures["reflection"] = measured["reflection"]
    if not (statistics := measured.get("statistics")):  # a log has only the waves that come back
        return figures
    in_tank = statistics.get("incident") or statistics["gauges"][0]
    kind = made["input"] if made else "regular" if measured.get("is_regular") or not in_tank["hm0"] else "sea"
    figures |= _height_and_period(in_tank, kind) | {name: in_tank[name] for name in ("waves", *_STATISTICS)}
    if full := statistics.get("full_scale"):
        at_sea = full.get("incident") or full["gauges"][0]
        figures |= {column: at_sea[name] for column, name in zip(AT_FULL_SCALE, _STATISTICS)}
    return figures
