"""Store each stage's result with a stamp of its inputs, so that it cannot outlive them.

A stamp has up to two digests: `inputs`, and `more_inputs` for the keys that earlier releases overlooked. A result
that lacks the second is taken as it stands, and gains it before synth changes any key.
"""

import hashlib
import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import msgspec
import numpy as np

from synth.catalog import COMMANDS, WITH_RESULTS
from synth.errors import InputError, suggestion
from synth.model.overrides import as_json, value_at
from synth.model.result import Result
from synth.model.schema import Design, Filter
from synth.numerics import Records

R = TypeVar("R", bound=msgspec.Struct)
# The side walls damp the water behind the paddle, and a load sensor feels the paddle's inertia per unit of width.
_THROUGH_WIDTH = ("sensor.back_length", "paddle.back", "paddle.inertia")


def digest(value: Any) -> str:
    return hashlib.sha256(msgspec.json.encode(value, order="sorted")).hexdigest()[:16]


def digest_of_keys(design: Design, paths: tuple[str, ...]) -> str:
    """Return a digest of the keys that are set, so that a key added to the schema changes no saved stamp."""
    return digest({path: value for path in paths if (value := value_at(design, path)) is not None})


def _stamp(design: Design, stage: str, result: Mapping[str, Any]) -> dict[str, str]:
    paths = COMMANDS[stage].depends_on
    if "sensor" in paths and any(value_at(design, path) for path in _THROUGH_WIDTH):
        paths += ("tank.width",)
    stamp = {"inputs": digest_of_keys(design, paths)}
    if more_paths := COMMANDS[stage].also_depends_on(result):
        stamp["more_inputs"] = digest_of_keys(design, more_paths)
    return stamp


def _is_fresh(design: Design, stage: str) -> bool:
    result = design.results[stage]
    stamp = _stamp(design, stage, result)
    return "inputs" in result and all(result[key] == value for key, value in stamp.items() if key in result)


def lacks_more_inputs(stage: str, result: Any) -> bool:
    """Return whether this is a result from an earlier release, whose stamp does not cover all of its keys."""
    is_result = stage in WITH_RESULTS and isinstance(result, dict)
    return is_result and "more_inputs" not in result and bool(COMMANDS[stage].also_depends_on(result))


def without_stale(design: Design) -> Design:
    """Return the design less the results whose inputs have changed."""
    for stage in design.results:
        if stage not in WITH_RESULTS:
            raise InputError(f'unknown key "results.{stage}"; {suggestion(stage, WITH_RESULTS)}')
    stored = [stage for stage in WITH_RESULTS if stage in design.results]
    fresh = {stage: design.results[stage] for stage in stored if _is_fresh(design, stage)}
    return msgspec.structs.replace(design, results=fresh)


def fully_stamped(design: Design) -> Design:
    """Return the design with a whole stamp on each of its fresh results."""
    results = {stage: result | _stamp(design, stage, result) for stage, result in without_stale(design).results.items()}
    return msgspec.structs.replace(design, results=results)


def with_filter(design: Design, section: Filter, lateral: tuple[Filter, ...] | None = None) -> Design:
    """Return the design with another filter and any new lateral ones, less the results that those outdate."""
    lateral = design.lateral_filters if lateral is None else lateral or None
    return without_stale(msgspec.structs.replace(fully_stamped(design), filter=section, lateral_filters=lateral))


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
        value = {field.encode_name: content for field, content in fields if not _left_out(content, field.default)}
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def with_result(design: Design, result: Result, records: Callable[[], Records] = dict) -> Design:
    """Return a design with this result added, which shares nothing mutable with the old one.

    `records` gives the columns of the stage's --csv, and is called only if someone asks for them.
    """
    stage = result.stage()
    stored = plain(result)
    results = as_json(design.results) | {stage: stored | _stamp(design, stage, stored)}
    added = without_stale(msgspec.structs.replace(design, results=results, notes=as_json(design.notes)))
    vars(added)["_make_records"] = records
    return added


def result_of(design: Design, stage: str, kind: type[R]) -> R:
    """Return a stage's stored result, or as much of it as this type holds. In a column, null becomes NaN."""
    try:
        return msgspec.convert(design.results[stage], kind, dec_hook=lambda _, values: np.array(values, float))
    except msgspec.ValidationError as error:
        raise InputError(f"results.{stage} is damaged ({error}); run synth {stage} again") from None
