"""Define the classes of subcommands and their options, which keep old spellings and say when one replaces another."""

import copy
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import click

from synth.errors import Caution


class RenamedOption(click.Option):
    """This option still answers to its former spelling, which neither the help nor a message shows."""

    def __init__(self, names: Sequence[str], formerly: str, **settings: Any) -> None:
        super().__init__(names, **settings)
        self._as_shown = click.Option(names, **settings)
        self.opts.insert(0, formerly)

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        return self._as_shown.get_help_record(ctx)

    def get_error_hint(self, ctx: click.Context | None) -> str:
        return f"'{self.opts[-1]}'"


class Command(click.Command):
    """This command warns of an option that is given twice with different values. The last one counts.

    `groups` gives the options of each section of a long help, by their names without dashes.
    """

    def __init__(self, *arguments: Any, groups: Mapping[str, str] | None = None, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.groups = groups or {}

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        records = {
            parameter.opts[-1].lstrip("-"): record
            for parameter in self.get_params(ctx)
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx))
        }
        sections = {title: [records.pop(name) for name in names.split()] for title, names in self.groups.items()}
        for title, rows in (sections | {"General" if sections else "Options": list(records.values())}).items():
            with formatter.section(title):
                formatter.write_dl(rows)

    def typed(self, ctx: click.Context, args: list[str]) -> tuple[dict[str, list[object]], list[str]]:
        """Return each option's values as they were typed, and the options' names in the order of the line."""
        repeatable = copy.copy(self)
        repeatable.params = [copy.copy(parameter) for parameter in self.params]
        for parameter in repeatable.params:
            parameter.multiple = isinstance(parameter, click.Option)
        values, _, order = repeatable.make_parser(ctx).parse_args(list(args))
        options = [
            str(parameter.name) for parameter in order if isinstance(parameter, click.Option) and parameter.multiple
        ]
        return {name: values[name] for name in options}, options

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # A script may give an option and let its caller give it again, so that is only worth a word.
        values = {} if ctx.resilient_parsing else self.typed(ctx, args)[0]
        for parameter in self.params:
            given = values.get(str(parameter.name), [])
            if parameter.multiple or len(set(given)) < 2:
                continue
            if parameter.secondary_opts:
                last = parameter.opts[-1] if given[-1] else parameter.secondary_opts[-1]
                both = f"{parameter.opts[-1]} and {parameter.secondary_opts[-1]}"
                text = f"both {both} are given, and the last, {last}, counts"
            else:
                text = f"{parameter.opts[-1]} is given more than once, and the last, {given[-1]}, counts"
            warnings.warn(text, Caution, stacklevel=1)
        keys = [str(text).partition("=")[0].strip() for text in dict.fromkeys(values.get("assignments", ()))]
        for key in dict.fromkeys(key for key in keys if keys.count(key) > 1):
            warnings.warn(f"--set gives {key} more than once, and the last counts", Caution, stacklevel=1)
        return super().parse_args(ctx, args)
