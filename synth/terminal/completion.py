"""Offer the values of arguments and options to a shell's Tab key."""

from collections.abc import Callable, Iterable

import click
from click.shell_completion import CompletionItem

Completer = Callable[[click.Context, click.Parameter, str], list[CompletionItem]]


class PathText(click.ParamType):
    """Accept any text, which a shell completes as a path. The stage itself says if it cannot be read or written."""

    name = "text"

    def __init__(self, kind: str) -> None:
        self.kind = kind

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        return value

    def shell_complete(self, ctx: click.Context, param: click.Parameter, incomplete: str) -> list[CompletionItem]:
        return [CompletionItem(incomplete, type=self.kind)]


FILE = PathText("file")
FOLDER = PathText("dir")


def matching(words: Iterable[str], start: str, before: str = "") -> list[CompletionItem]:
    """Return the words that have this start, each with the text that was typed `before` it."""
    return [CompletionItem(before + word) for word in words if word.startswith(start)]


def _last_of_list(words: Iterable[str], typed: str, before: str = "") -> list[CompletionItem]:
    earlier, comma, start = typed.rpartition(",")
    return matching(words, start, before + earlier + comma)


def listed(words: Iterable[str]) -> Completer:
    """Return a completer for a list of these words, with commas between them."""
    return lambda ctx, param, typed: _last_of_list(words, typed)


def examples(ctx: click.Context, param: click.Parameter, start: str) -> list[CompletionItem]:
    from synth.files.design_file import examples

    return matching(examples(), start)


def keys(ctx: click.Context, param: click.Parameter, typed: str) -> list[CompletionItem]:
    """Complete KEY=VALUE: a section of the design, then one of its keys, and then a word that the key takes."""
    from synth.files.explain import all_keys, words_for

    key, equals, value = typed.partition("=")
    if equals:
        return _last_of_list(words_for(key), value, key + equals)
    sections = {path.rpartition(".")[0] for path in all_keys()}
    at_this_depth = [path for path in all_keys() if path.count(".") == key.count(".") and path != "results"]
    return matching([path + ("." if path in sections else "=") for path in at_this_depth], key)
