"""Stage results, each stamped with its inputs so that it cannot outlive them."""

import hashlib
import math
from typing import Any

import msgspec
import numpy as np

from synth.errors import InputError, suggestion
from synth.files.schema import Design

Result = dict[str, Any]

_WAVES = ("units", "tank.depth", "water", "paddle", "band", "modes")
_RIG = (*_WAVES, "sensor", "actuator")
_LOOP = (*_RIG, "tank", "filter")
DEPENDS_ON: dict[str, tuple[str, ...]] = {
    "measure": ("units", "tank.depth", "water"),
    "wavemaker": _WAVES,
    "fit": ("target", "filter", "actuator"),
    "ideal": (*_RIG, "target", "filter.fixed"),
    "optimize": (*_RIG, "target", "filter"),
    "design": _LOOP,
    "stability": _LOOP,
    "reflection": _LOOP,
    "simulate": _LOOP,
}


def digest(value: Any) -> str:
    return hashlib.sha256(msgspec.json.encode(value, order="sorted")).hexdigest()[:16]


def _stamp(design: Design, stage: str) -> str:
    values, paths = {}, DEPENDS_ON[stage]
    if "sensor" in paths and getattr(design.sensor, "back_length", None):
        paths += ("tank.width",)  # the side walls damp the water behind the paddle
    for path in paths:
        value: Any = design
        for key in path.split("."):
            value = getattr(value, key, None)
        if value is not None:
            values[path] = value
    return digest(values)


def without_stale(design: Design) -> Design:
    for stage in design.results:
        if stage not in DEPENDS_ON:
            raise InputError(f'unknown key "results.{stage}"; {suggestion(stage, DEPENDS_ON)}')
    fresh = {
        stage: design.results[stage]
        for stage in DEPENDS_ON
        if stage in design.results and design.results[stage].get("inputs") == _stamp(design, stage)
    }
    return msgspec.structs.replace(design, results=fresh)


def plain(value: Any) -> Any:
    """Only what JSON can hold: arrays become lists, and what is not finite becomes null."""
    if isinstance(value, np.ndarray) and np.isfinite(value).all():
        return value.tolist()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def with_result(design: Design, stage: str, result: Result, **changes: Any) -> Design:
    """The design with `changes` made and this result added, less the results that the changes outdate.

    A result's `problems` are checks that the design fails; its `warnings` are not.
    """
    design = msgspec.structs.replace(design, **changes)
    notices = {key: result.get(key, []) for key in ("warnings", "problems")}
    stamped = plain(result) | notices | {"inputs": _stamp(design, stage)}
    return without_stale(msgspec.structs.replace(design, results=design.results | {stage: stamped}))
