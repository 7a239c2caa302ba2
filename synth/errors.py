"""Define the one exception and the one warning that users are meant to see."""

from collections.abc import Collection, Iterable


class InputError(ValueError):
    """The input is bad. The message names the key or line, the value, and the way to mend it."""

    def __init__(self, *args: object) -> None:
        super().__init__(*args)
        self.for_terminal = str(self)  # with the command's options, where the API's message names its arguments


class Caution(UserWarning):
    """This warning serves a function that has no result in which to list its warnings."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """Name the known word nearest to a misspelt one, or else list them all."""
    import difflib

    by_lower = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower(), by_lower, n=1)
    if nearest:
        return f'did you mean "{by_lower[nearest[0]]}"?'
    return f"use one of: {', '.join(by_lower.values())}"


def require_range(name: str, value: float | None, low: float, high: float) -> None:
    """Refuse a value outside a range. An option that was left out passes."""
    if value is not None and not low <= value <= high:
        raise InputError(f"{name} is {value:g}; give a value from {low:g} to {high:g}")


def require_one_of(name: str, word: str | None, known: Collection[str]) -> None:
    if word is not None and word not in known:
        raise InputError(f'{name} is "{word}"; {suggestion(word, known)}')
