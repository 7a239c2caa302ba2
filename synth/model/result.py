"""Define what all the stages' results share.

A field whose default is None is left out of the file when it is None. Any other None, and whatever is not finite,
is written as null. A field added after a release needs a default, since older files lack it.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Annotated

import numpy as np
from msgspec import Meta, Struct

_NUMBERS = {"type": "array", "items": {"type": ["number", "null"]}}
Column = Annotated[np.ndarray, Meta(extra_json_schema=_NUMBERS)]
Rows = Annotated[np.ndarray, Meta(extra_json_schema={"type": "array", "items": _NUMBERS})]
Figure = float | None
Warnings = Annotated[list[str], Meta(description="what the user should know; they leave the exit status at 0")]
Problems = Annotated[list[str], Meta(description="the checks that the design fails")]


class Result(Struct, kw_only=True):
    """A result is what a stage stores in the design. The class NameResult belongs to the stage `name`."""

    if TYPE_CHECKING:  # each result declares these itself, at their place in the file
        warnings: Warnings = []
        problems: Problems = []

    @classmethod
    def stage(cls) -> str:
        return cls.__name__.removesuffix("Result").lower()


def result_type(stage: str) -> type[Result]:
    kind: type[Result] = getattr(import_module(f"synth.stages.{stage}.result"), f"{stage.capitalize()}Result")
    return kind
