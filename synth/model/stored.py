"""Stage results, each stamped with its inputs so that it cannot outlive them."""

import hashlib
import math
from typing import Any, TypeVar

import msgspec
import numpy as np

from synth.catalog import COMMANDS, WITH_RESULTS
from synth.errors import InputError, suggestion
from synth.model.overrides import value_at
from synth.model.result import Result
from synth.model.schema import Design

R = TypeVar("R", bound=msgspec.Struct)


def digest(value: Any) -> str:
    return hashlib.sha256(msgspec.json.encode(value, order="sorted")).hexdigest()[:16]


def _stamp(design: Design, stage: str) -> str:
    """Keys that are not set are left out, at every depth, so a key added to the schema changes no saved stamp."""
    paths = COMMANDS[stage].depends_on
    if "sensor" in paths and value_at(design, "sensor.back_length"):
        paths += ("tank.width",)  # the side walls damp the water behind the paddle
    return digest({path: value for path in paths if (value := value_at(design, path)) is not None})


def without_stale(design: Design) -> Design:
    for stage in design.results:
        if stage not in WITH_RESULTS:
            raise InputError(f'unknown key "results.{stage}"; {suggestion(stage, WITH_RESULTS)}')
    fresh = {
        stage: design.results[stage]
        for stage in WITH_RESULTS
        if stage in design.results and design.results[stage].get("inputs") == _stamp(design, stage)
    }
    return msgspec.structs.replace(design, results=fresh)


def _left_out(value: Any, default: Any) -> bool:
    return value is default and (default is None or default is msgspec.UNSET)


def plain(value: Any) -> Any:
    """Only what JSON can hold: arrays become lists, and what is not finite becomes null."""
    if isinstance(value, np.ndarray) and np.isfinite(value).all():
        return value.tolist()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, msgspec.Struct):
        fields = [(field, getattr(value, field.name)) for field in msgspec.structs.fields(value)]
        value = {field.encode_name: each for field, each in fields if not _left_out(each, field.default)}
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def with_result(design: Design, result: Result, **changes: Any) -> Design:
    """Return the design with `changes` made and this result added, less the results that the changes outdate."""
    design = msgspec.structs.replace(design, **changes)
    stage = result.stage()
    stamped = plain(result) | {"inputs": _stamp(design, stage)}
    return without_stale(msgspec.structs.replace(design, results=design.results | {stage: stamped}))


def result_of(design: Design, stage: str, kind: type[R]) -> R:
    """Return a stage's stored result, or as much of it as this type holds. In a column, null becomes NaN."""
    try:
        return msgspec.convert(design.results[stage], kind, dec_hook=lambda _, values: np.array(values, float))
    except msgspec.ValidationError as error:
        raise InputError(f"results.{stage} is damaged ({error}); run synth {stage} again") from None
