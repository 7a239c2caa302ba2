"""Define the one exception and the one warning that users are meant to see."""

from collections.abc import Collection, Iterable

_FEW = 3  # of the nearest names, in a suggestion
_LISTED = 24  # names; more do not fit two lines


class InputError(ValueError):
    """The input is bad. The message names the key or line, the value, and the way to mend it."""

    def __init__(self, *args: object) -> None:
        super().__init__(*args)
        self.for_terminal = str(self)  # with the command's options, where the API's message names its arguments


class Caution(UserWarning):
    """This warning serves a function that has no result in which to list its warnings."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """Name the known word that was probably meant. If there is none, list them all, or the nearest few of many."""
    import difflib

    by_lower = {name.lower(): name for name in known}
    word = word.lower()
    ending = f".{word.rpartition('.')[2]}"
    likely = difflib.get_close_matches(word, by_lower, n=1, cutoff=0.8)
    likely = likely or [name for name in by_lower if name.endswith(ending)][:_FEW]
    likely = likely or difflib.get_close_matches(word, by_lower, n=1 if len(by_lower) <= _LISTED else _FEW)
    if likely:
        return "did you mean " + " or ".join(f'"{by_lower[name]}"' for name in likely) + "?"
    if len(by_lower) <= _LISTED:
        return f"use one of: {', '.join(by_lower.values())}"
    nearest = difflib.get_close_matches(word, by_lower, n=_FEW, cutoff=0)
    return f"the nearest are {', '.join(by_lower[name] for name in nearest)}"


def require_range(name: str, value: float | None, low: float, high: float) -> None:
    """Refuse a value outside a range. An option that was left out passes."""
    if isinstance(value, str):
        raise InputError(f'{name} is the text "{value}"; give a plain number, in the design\'s units')
    if value is not None and not low <= value <= high:
        raise InputError(f"{name} is {value:g}; give a value from {low:g} to {high:g}")


def require_one_of(name: str, word: str | None, known: Collection[str]) -> None:
    if word is not None and word not in known:
        raise InputError(f'{name} is "{word}"; {suggestion(word, known)}')
