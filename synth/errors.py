"""The one exception that users are meant to see."""

from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the key or line, the value, and the way to mend it."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """Name the known word nearest to a misspelt one, or else list them all."""
    import difflib

    by_lower = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower(), by_lower, n=1)
    if nearest:
        return f'did you mean "{by_lower[nearest[0]]}"?'
    return f"use one of: {', '.join(by_lower.values())}"


def require_range(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise InputError(f"{name} is {value:g}; give a value from {low:g} to {high:g}")
