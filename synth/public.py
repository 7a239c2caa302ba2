"""Fit a function for the public API: it takes arrays for lists, and its errors name arguments and not options."""

import functools
import re
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from synth.catalog import COMMANDS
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
# These options are spelt otherwise as arguments.
_ARGUMENTS = {"gauges": "record", "range": "span", "no-invert": "invert=False", "panel": "panels"}
_STAGES = "|".join(name for name, command in COMMANDS.items() if command.is_stage)


def _argument(option: str) -> str:
    return _ARGUMENTS.get(option, option.replace("-", "_"))


# The first pattern that matches at a place wins. Text in quotes is the user's own, and stays.
_REWORDINGS: list[tuple[str, Callable[..., str]]] = [
    (r'("[^"]*")', str),
    (rf"synth ({_STAGES}) --([a-z-]+)", lambda stage, option: f"synth.{stage} with `{_argument(option)}`"),
    (rf"synth ({_STAGES})\b", lambda stage: f"synth.{stage}"),
    (r"--set ([\w.]+)=null", lambda key: f'override "{key}" with None'),
    (r"with --set\b()", lambda _: "with synth.change"),
    (r"--columns '([^']+)'", lambda words: f'`columns="{words}"`'),
    (r"(?<=as in )--columns ([^\s,]+(?:,[^\s,]+)*)", lambda words: f'`columns="{words}"`'),
    (r"--columns (\w+=[^\s;]+)", lambda words: f'`columns="{words}"`'),
    (r"(?<=add )--set ([\w.]+)=([\d.]+)", lambda key, value: f'the override {{"{key}": {value}}}'),
    (r"--(format|precision) (?!is\b)(\w+)", lambda option, word: f'`{option}="{word}"`'),
    (r"--([a-z]+(?:-[a-z]+)*)(?: (?:X1,X2,\.\.\.|[A-Z]+\b))?", lambda option: f"`{_argument(option)}`"),
]


def in_python_terms(message: str) -> str:
    """Return a message with the command line's options and commands as the API's arguments and functions."""

    def reworded(found: re.Match[str]) -> str:
        matches = ((re.compile(pattern).match(message, found.start()), reword) for pattern, reword in _REWORDINGS)
        return next(reword(*match.groups()) for match, reword in matches if match)

    return re.sub(rf"(?<![\w/.-])(?:{'|'.join(pattern for pattern, _ in _REWORDINGS)})", reworded, message)


def _as_python(value: Any) -> Any:
    """Return NumPy's numbers as Python's, and any array or list as a tuple of those."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    return tuple(map(_as_python, value)) if isinstance(value, list | tuple) else value


def _checked(name: str, value: Any) -> Any:
    if name in _TABLES or value is None:
        return value
    value = _as_python(value)
    if name in _LISTS and isinstance(value, int | float):
        return (value,)
    if name in _PAIRS | _LISTS and isinstance(value, tuple) and not all(isinstance(x, int | float) for x in value):
        raise InputError(f"`{name}` must be a flat list or array of numbers")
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
            error.args = (in_python_terms(error.for_terminal),)
            raise

    return wrapper
