"""Options and value types that several commands share."""

import math
from collections.abc import Callable
from typing import Any

import click

Decorator = Callable[[Any], Any]


class Quantity(click.ParamType):
    """A finite number, with an optional suffix that scales it."""

    name = "number"

    def __init__(self, suffixes: dict[str, float] | None = None) -> None:
        self.suffixes = suffixes or {}

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        text = str(value).strip().lower()
        suffix = next((each for each in self.suffixes if text.endswith(each)), "")
        try:
            number = float(text.removesuffix(suffix)) / self.suffixes.get(suffix, 1)
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            self.fail(f'"{value}" is not a finite number; write it like 0.5.', param, ctx)
        return number


NUMBER = Quantity()
FRACTION = Quantity({"%": 100})
SECONDS = Quantity({"ms": 1000, "s": 1})


class Numbers(click.ParamType):
    name = "numbers"

    def __init__(self, separator: str, count: int | None = None) -> None:
        self.separator, self.count = separator, count

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> tuple[float, ...]:
        parts = value if isinstance(value, tuple) else str(value).split(self.separator)
        if self.count and len(parts) != self.count:
            self.fail(f'"{value}" is not of the form {param.metavar if param else "LOW:HIGH"}.', param, ctx)
        return tuple(NUMBER.convert(part, param, ctx) for part in parts)


SPAN = Numbers(":", 2)
LIST = Numbers(",")
TABLE = click.Path(dir_okay=False, allow_dash=True)


def choice(*words: str) -> click.Choice[str]:
    return click.Choice(words, case_sensitive=False)


def combined(*decorators: Decorator) -> Decorator:
    def apply(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def examples(*lines: str) -> str:
    return f"\b\nExample{'s' * (len(lines) > 1)}:\n" + "\n".join(f"  {line}" for line in lines)


def output(what: str = "Write the design here, not to standard output.") -> Decorator:
    return click.option("-o", "--output", metavar="OUT", help=what)


design_file = click.argument("file", default="-", required=False)
overrides = click.option(
    "--set", "assignments", metavar="KEY=VALUE", multiple=True, help="Override a key, as in tank.depth=0.5."
)
quiet = click.option("-q", "--quiet", is_flag=True, help="Print only warnings and errors.")
stage = combined(design_file, output(), overrides, quiet)

frequencies = combined(
    click.option("--range", "span", type=SPAN, metavar="LOW:HIGH", help="Another range, in the band's unit."),
    click.option("--points", type=int, help="How many frequencies."),
)
errors = combined(
    click.option("--gain-error", type=FRACTION, help="± error in the loop's gain, as 0.2 or 20%."),
    click.option("--delay-error", type=SECONDS, help="± error in the delay, as 0.005 or 5ms."),
    click.option("--depth-error", type=NUMBER, help="± error in the water level, in the design's units."),
)
pole_limit = click.option(
    "--pole-limit", type=NUMBER, help="Keep poles this far left, in rad/s.  [default: band's low end / 30]"
)
gamma = click.option("--gamma", type=NUMBER, help="JONSWAP's peak enhancement.  [default: 3.3]")
plot = click.option("--plot", metavar="FILE", help="Draw it to a .png, .svg or .pdf file.")
decimal = click.option("--decimal", type=choice("point", "comma"), help="The table's decimal mark, if it is ambiguous.")
response_table = combined(
    click.option("--columns", metavar="A,B,...", help="Name the table's columns, as in hz,db,deg or hz,real,imag."),
    click.option("--channel", metavar="N", help="Which of the table's responses, by number or name."),
    click.option("--lag", is_flag=True, help="The table counts phase lag as positive, as Milgram does."),
    decimal,
)
