"""Fit a function for the public API: it takes arrays for lists, and its errors name arguments and not options."""

import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from synth.errors import InputError

P = ParamSpec("P")
R = TypeVar("R")

_TABLES = {
    "table",
    "record",
    "measured",
    "spectrum",
    "log",
    "elevation",
    "far_travel",
    "play",
    "command",
    "correct",
}  # arguments whose arrays are data
_PAIRS = {"span", "window", "band"}
_LISTS = {"positions", "distances", "growth_rates"}
_LISTS_OF_PAIRS = {"positions", "area"}


def as_python(value: Any) -> Any:
    """Return NumPy's numbers as Python's, and any array or list as a tuple of those."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    return tuple(map(as_python, value)) if isinstance(value, list | tuple) else value


def _is_pair(item: Any) -> bool:
    return isinstance(item, tuple) and len(item) == 2 and all(isinstance(number, int | float) for number in item)


def _checked(name: str, value: Any) -> Any:
    if name in _TABLES or value is None:
        return value
    value = as_python(value)
    if name in _LISTS and isinstance(value, int | float):
        return (value,)
    if name in _LISTS_OF_PAIRS and isinstance(value, tuple) and value and all(map(_is_pair, value)):
        return value
    if (
        name in _PAIRS | _LISTS | _LISTS_OF_PAIRS
        and isinstance(value, tuple)
        and not all(isinstance(x, int | float) for x in value)
    ):
        raise InputError(
            f"`{name}` must be a flat list or array of numbers" + ", or of pairs" * (name in _LISTS_OF_PAIRS)
        )
    if name in _PAIRS and not (isinstance(value, tuple) and len(value) in (0, 2)):
        raise InputError(f"`{name}` must be two numbers, its start and its end")
    return value


def formerly(**renamed: str) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Decorate a public function so that it still takes the arguments of earlier releases, given as old="new"."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        @functools.wraps(function)
        def wrapper(*arguments: P.args, **keywords: P.kwargs) -> R:
            for old in renamed.keys() & keywords.keys():
                if renamed[old] in keywords:
                    raise InputError(f"`{old}` is the former name of `{renamed[old]}`; give only one of them")
                keywords[renamed[old]] = keywords.pop(old)
            return function(*arguments, **keywords)

        vars(wrapper)["former_names"] = renamed
        return wrapper

    return decorate


def public(function: Callable[P, R]) -> Callable[P, R]:
    """Decorate a function of the public API."""

    @functools.wraps(function)
    def wrapper(*arguments: P.args, **keywords: P.kwargs) -> R:
        keywords.update({name: _checked(name, value) for name, value in keywords.items() if name != "overrides"})
        try:
            return function(*arguments, **keywords)
        except InputError as error:
            error.args = (error.in_python(),)
            raise

    return wrapper
