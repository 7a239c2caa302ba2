"""Find what would make a poor design better. Each remedy is tried before it is offered."""

import json
from collections.abc import Iterator
from typing import Any

from synth.common.advice import best_distance
from synth.common.specification import specification_of
from synth.errors import InputError
from synth.files.design_file import change
from synth.loop.synthesis.search import Search
from synth.model import convert
from synth.model.overrides import value_at
from synth.model.rig import Rig
from synth.model.schema import Design, Load
from synth.numerics import rounded_down

POOR = 0.25  # a reflection over which remedies are sought
_MAX_ORDER_TRIED = 8
_WORTH_SAYING = 0.85  # of the present reflection


def _changes(design: Design, rig: Rig) -> Iterator[tuple[str, dict[str, Any]]]:
    low, high = rig.band_edges
    actuator = rig.actuator
    errors = rig.errors
    long_end, short_end = ("band.to", "band.from") if rig.band_unit == "s" else ("band.from", "band.to")
    # Try the band with three tenths of its octaves cut from either end.
    for key, omega in ((short_end, high * (low / high) ** 0.3), (long_end, low * (high / low) ** 0.3)):
        yield (
            "a narrower band",
            {key: float(f"{float(convert.from_omega(omega, rig.band_unit)):.3g}"), "band.step": None},
        )
    if distance := rig.plant.sensor_distance:
        yield "a closer sensor", {"sensor.distance": min(best_distance(rig), rounded_down(distance / 3))}
    if rig.plant.sensor.back_length:
        stated = [key for key in ("sensor.back_length", "paddle.back") if value_at(design, key)]
        yield "draining the space behind the paddle", dict.fromkeys(stated)
    if isinstance(design.sensor, Load):
        yield "a wave gauge on the paddle", {"sensor": {"type": "gauge", "distance": 0}}
    if delays := {
        key: delay for key, delay in (("actuator", actuator.delay), ("sensor", actuator.sensor_delay)) if delay
    }:
        yield "less delay", {f"{key}.delay": rounded_down(delay / 3) for key, delay in delays.items()}
    if actuator.sensor_hold:
        yield "a sensor as fast as the controller", {"sensor.rate": None}
    if design.sensor and design.sensor.response:
        yield "a sensor with no filter of its own", {"sensor.response": None}
    if errors:
        yield "smaller errors", {f"errors.{key}": rounded_down(size / 3) for key, size in vars(errors).items() if size}
    if rig.goal.seiche:
        yield "a looser cap on the seiche", {"goal.seiche": round((1 + rig.goal.seiche) / 2, 2)}
    if rig.goal.margin is None or rig.goal.margin > 0.3:
        yield "a smaller margin", {"goal.margin": 0.25}


def _option(key: str, value: Any) -> str:
    text = "null" if value is None else f"{value:g}" if isinstance(value, float) else "'" + json.dumps(value) + "'"
    return f"--set {key}={text}"


def remedies(design: Design, rig: Rig, order: int, reached: float) -> list[str]:
    """Return the remedies, best first. Their figures are from a coarse search, so a real run does at least as well."""
    helps = []
    for name, keys in _changes(design, rig):
        try:
            spec = specification_of(Rig.of(change(design, keys)))
        except InputError:
            continue
        coarse = Search(spec).coarse_filter(max(min(order, _MAX_ORDER_TRIED), spec.least_order))[0]
        if coarse < _WORTH_SAYING * reached:
            options = " ".join(_option(*item) for item in keys.items() if item[0] != "band.step")
            helps.append((coarse, f"{name} ({options}) gives about {coarse:.2g}"))
    return [text for _, text in sorted(helps)[:4]]
