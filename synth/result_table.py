"""Give a stored result as a table."""

from collections.abc import Iterator

import msgspec
import numpy as np

from synth.catalog import ALIASES, WITH_RESULTS
from synth.errors import InputError, require_one_of
from synth.files.design_file import DesignLike, as_design
from synth.model.result import result_type
from synth.model.stored import result_of
from synth.numerics import Array
from synth.public import public

_NOT_COLUMNS = (
    "positions",
    "across",
    "directional",
    "by_angle",
    "unstable_roots",
    "closed_tank",
    "distance",
)  # these run along something else


def _columns(part: msgspec.Struct, prefix: str = "") -> Iterator[tuple[str, Array]]:
    for name, value in msgspec.structs.asdict(part).items():
        if name in _NOT_COLUMNS:
            continue
        if isinstance(value, msgspec.Struct):
            yield from _columns(value, "" if name == "scan" else f"{prefix}{name}.")
        elif (isinstance(value, np.ndarray) and value.ndim == 1) or (name == "limited_by" and isinstance(value, list)):
            yield prefix + name, np.asarray(value)
        elif isinstance(value, np.ndarray):
            # A basin's tables have a row for each lateral mode, and all others have one for each frequency.
            numbered = enumerate(value) if prefix == "basin." else enumerate(value.T, 1)
            yield from ((f"{prefix}{name} {number}", column) for number, column in numbered)


@public
def table(design: DesignLike, stage: str) -> dict[str, Array]:
    """Give the columns of a stored result, which `pandas.DataFrame` takes as they are.

    Args:
        design: A design that holds the stage's result.
        stage: The stage's name, such as "reflection".

    Returns:
        Arrays of one length, by their keys in the result. A key within a key is joined by a dot, and a table of several
        columns gives each its number. A null becomes NaN.

    Example:
        >>> synth.table(synth.reflection(synth.example("simple-final"), points=5), "reflection")["magnitude"].shape
        (5,)
    """
    design = as_design(design)
    stage = ALIASES.get(stage, stage)
    require_one_of("`stage`", stage, WITH_RESULTS)
    if stage not in design.results:
        raise InputError(f"the design has no up-to-date result of {stage}; run synth {stage} first")
    if columns := dict(_columns(result_of(design, stage, result_type(stage)))):
        return columns
    remedies = {"stability": "run it with --scan"} | dict.fromkeys(
        ("generate", "probe", "simulate", "run"), "its signals in time are in `design.records`"
    )
    raise InputError(f"this result of {stage} has no columns; {remedies.get(stage, 'read `design.results`')}")
