"""Define the options and value types that several commands share."""

from collections.abc import Callable
from functools import partial
from typing import Any

import click

from synth.errors import InputError
from synth.model.quantities import pairs_in, with_shared_unit
from synth.progress import listener
from synth.terminal import completion
from synth.terminal.command import RenamedOption
from synth.terminal.console import ProgressLines
from synth.units import Quantity, parse_angular, parse_quantity, unit

Decorator = Callable[[Any], Any]


class QuantityOption(click.ParamType):
    """Accept a finite number, with or without a unit.

    `target` is the unit of a plain number. If that is the design's to say, `deferred` is true, `target` only gives
    the dimension, and the quantity is converted once the design is read.
    """

    def __init__(self, name: str, target: str | None = None, cyclic: bool = False, deferred: bool = False) -> None:
        self.name = name
        self.target = target
        self.cyclic = cyclic
        self.deferred = deferred

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float | Quantity:
        try:
            parsed = parse_quantity(str(value))
            if parsed is None or (isinstance(parsed, Quantity) and not self.target):
                self.fail(f'"{value}" is not a finite number; write it like 0.5.', param, ctx)
            if isinstance(parsed, Quantity) and self.target:
                number = parsed.to(self.target, self.cyclic)
                return parsed if self.deferred else number
        except InputError as error:
            self.fail(f"{error}.", param, ctx)
        return parsed


class TravelOption(QuantityOption):
    """Accept a limit of the paddle's travel. A flap's may be an angle, which stays text until the design is read."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return value if parse_angular(str(value)) else super().convert(value, param, ctx)


class ScaleOption(QuantityOption):
    """Accept a plain number, or text such as 33.3V/m, which stays text until the design is read."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return value if "/" in str(value) or " per " in str(value) else super().convert(value, param, ctx)


class ReadingOption(QuantityOption):
    """Accept a reading or a load. One with a unit stays text until the design says what kind of rig it is."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            has_unit = isinstance(parse_quantity(str(value)), Quantity)
        except InputError:
            has_unit = False
        return value if has_unit else super().convert(value, param, ctx)


SCALE = ScaleOption("scale")
READING = ReadingOption("reading")
LOAD = ReadingOption("load")
INERTIA = ReadingOption("inertia")
NUMBER = QuantityOption("number")
FRACTION = QuantityOption("fraction", "1")
DEGREES = QuantityOption("angle", "deg")
SECONDS = QuantityOption("time", "s")
PERIOD = QuantityOption("period", "s", cyclic=True)
HERTZ = QuantityOption("frequency", "Hz", cyclic=True)
RADIANS_A_SECOND = QuantityOption("frequency", "rad/s", cyclic=True)
LENGTH = QuantityOption("length", "m", deferred=True)
STROKE = TravelOption("length", "m", deferred=True)
SPEED = TravelOption("speed", "m/s", deferred=True)
ACCELERATION = TravelOption("acceleration", "m/s2", deferred=True)
IN_BAND_UNIT = QuantityOption("frequency", "Hz", cyclic=True, deferred=True)


class ListOption(click.ParamType):
    """Accept a list of one kind, or a range. A unit on the last of the list, or on one end, serves them all."""

    name = "numbers"

    def __init__(self, kind: QuantityOption, is_range: bool = False, then: QuantityOption | None = None) -> None:
        self.kind = kind
        self.is_range = is_range
        self.then = then

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> tuple[Any, ...]:
        parts = str(value).split(":" if self.is_range else ",")
        parts *= 2 if self.kind is IN_BAND_UNIT and len(parts) == 1 else 1  # one frequency
        if self.is_range and len(parts) != 2 + bool(self.then):
            self.fail(f'"{value}" is not of the form {param.metavar if param else "LOW:HIGH"}.', param, ctx)
        last = [self.then.convert(parts.pop(), param, ctx)] if self.then else []
        for part in parts:
            self.kind.convert(part, param, ctx)
        shared = with_shared_unit(parts)
        parsed = [self.kind.convert(part, param, ctx) for part in shared]
        end = parse_quantity(shared[-1])
        is_period = isinstance(end, Quantity) and unit(end.unit).dimension == "time"
        swaps = self.is_range and self.kind is HERTZ and is_period
        return (*(parsed[::-1] if swaps else parsed), *last)


class PlacesOption(ListOption):
    """Accept a list of lengths, or of pairs of them such as X:Y. A unit on the last serves them all."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> tuple[Any, ...]:
        read_list = partial(super().convert, param=param, ctx=ctx)
        if ":" not in str(value):
            return read_list(value)
        try:
            return pairs_in(str(value), read_list)
        except InputError as error:
            self.fail(f"{error}.", param, ctx)


BAND_SPAN = ListOption(IN_BAND_UNIT, is_range=True)
HERTZ_SPAN = ListOption(HERTZ, is_range=True)
TIME_SPAN = ListOption(SECONDS, is_range=True)
RATES = ListOption(QuantityOption("rate", "1/s"))
LENGTHS = ListOption(LENGTH)
PLACES = PlacesOption(LENGTH)
FILE = completion.FILE
NO_NAME = "\0"  # no file has this name; it stands for --log with no value
TABLE = click.Path(dir_okay=False, allow_dash=True)


def renamed(*names: str, formerly: str, **settings: Any) -> Decorator:
    """Return an option that also answers to the spelling of an earlier release."""
    return click.option(*names, cls=RenamedOption, formerly=formerly, **settings)


def as_typed(value: Any) -> Any:
    """Return an option's value as a design file takes it: a quantity as text."""
    if isinstance(value, tuple):
        return [as_typed(item) for item in value]
    return f"{value.number!r} {value.unit}" if isinstance(value, Quantity) else value


def choice(*words: str) -> click.Choice[str]:
    return click.Choice(words, case_sensitive=False)


def combined(*decorators: Decorator) -> Decorator:
    """Return one decorator that applies several, in the order in which they would be written."""

    def apply(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def examples(*lines: str) -> str:
    """Return a command's examples as the epilog of its help."""
    return f"\b\nExample{('s' if len(lines) > 1 else '')}:\n" + "\n".join(f"  {line}" for line in lines)


def output(what: str = "Write the design here, not to standard output.") -> Decorator:
    return click.option("-o", "--output", type=FILE, metavar="OUT", help=what)


design_file = click.argument("file", type=FILE, default="-", required=False)
overrides = click.option(
    "--set",
    "assignments",
    metavar="KEY=VALUE",
    multiple=True,
    shell_complete=completion.keys,
    help="Override a key, as in tank.depth=0.5.",
)


def _show_progress(ctx: click.Context, param: click.Parameter, quiet: bool) -> bool:
    if ctx.parent:  # and not a stage of a sweep, which has its own bar
        listener.set(None if quiet or ctx.info_name == "sweep" else ProgressLines())
    return quiet


quiet = click.option("-q", "--quiet", is_flag=True, callback=_show_progress, help="Print only warnings and errors.")
stage = combined(design_file, output(), overrides, quiet)

errors = combined(
    click.option("--gain-error", type=FRACTION, help="How far the real gain may be off, as 5%; it sets errors.gain."),
    click.option("--delay-error", type=SECONDS, help="The same for the delay, as 5ms; it sets errors.delay."),
    click.option("--depth-error", type=LENGTH, help="The same for the water level; it sets errors.depth."),
)
pole_limit = click.option(
    "--pole-limit",
    type=RADIANS_A_SECOND,
    help="Every pole must die away at least this fast, in rad/s.  [default: band's low end / 30]",
)
invert = click.option(
    "--invert/--no-invert",
    default=None,
    help="Whether the drive counts motion toward the water as positive.  [default: wiring.invert]",
)
drive_scale = click.option(
    "--drive-scale",
    type=SCALE,
    help="The drive's signal per unit of motion, as 25V/m, 8000steps/m or 0.5V/deg. A plain number is per m or ft, "
    "and for a flap per radian.  [default: wiring.drive_scale]",
)
signs_and_scales = combined(
    invert,
    click.option(
        "--sensor-scale",
        type=SCALE,
        help="The sensor's signal per unit of reading, as 33.3V/m or 4counts/mm.  [default: wiring.sensor_scale]",
    ),
    drive_scale,
)
rate = click.option("--rate", type=HERTZ, help="The controller's rate in Hz; it sets actuator.rate.")
amplitude = click.option("--amplitude", type=LENGTH, hidden=True)  # half of --height, as earlier releases took it
sensor_noise = click.option(
    "--sensor-noise", type=READING, help="The RMS of the noise on each reading, as 0.3mm; it sets sensor.noise."
)
gamma = click.option("--gamma", type=NUMBER, help="JONSWAP's peak enhancement.  [default: goal.gamma, or 3.3]")
plot = click.option("--plot", type=FILE, metavar="FILE", help="Draw it to a .png, .svg or .pdf file.")
force_table = click.option("--force", is_flag=True, help="With --play, play a table that does not match the design.")
decimal = click.option("--decimal", type=choice("point", "comma"), help="The table's decimal mark, if it is ambiguous.")
calibration = click.option(
    "--calibration", metavar="C1,C2,...", help="A factor for each gauge, or one for all; for volts, as 25,26,24mm/V."
)
sea_table = combined(
    decimal,
    click.option(
        "--time", help="Which of a file's spectra: as 2024-09-09T01:15, or from 1.  [default: the highest sea]"
    ),
    click.option("--scale", metavar="1:N", help="The sea is given at full scale; shrink it by Froude's law."),
    click.option("--energy-period", is_flag=True, help="A named sea's period is Tm-1,0, and not that of its peak."),
)


def height(what: str, **settings: Any) -> Decorator:
    """Return the option --height, whose help ends with what it is for in this command."""
    text = f"From crest to trough; for a sea, the significant height. {what}"
    return renamed("--height", formerly="--hs", type=LENGTH, help=text, **settings)


def span(what: str) -> Decorator:
    """Return the option --range, whose help ends with its default in this command."""
    text = f"Which waves, in the band's unit, or with a unit as in 0.8s:3s.  [default: {what}]"
    return click.option("--range", "span", type=BAND_SPAN, metavar="LOW:HIGH", help=text)


def window(what: str) -> Decorator:
    """Return the option --window, for a part of this record."""
    text = f"The seconds of {what} to use.  [default: all]"
    return click.option("--window", type=TIME_SPAN, metavar="START:END", help=text)


def roles(known: str) -> Decorator:
    """Return the option --columns, for a table with these roles."""
    return click.option(
        "--columns",
        metavar="ROLE=HEADER,...",
        help=f"Which column holds {known}. Give a header's start or its number, and a unit in brackets if it has none.",
    )


limits = combined(
    renamed(
        "--stroke",
        formerly="--stroke-limit",
        type=STROKE,
        help="The paddle's range from end to end, at the waterline or as 30deg; it sets actuator.stroke.",
    ),
    renamed("--speed", formerly="--speed-limit", type=SPEED, help="Its greatest speed; it sets actuator.speed."),
    click.option("--acceleration", type=ACCELERATION, help="Its greatest acceleration; it sets actuator.acceleration."),
)
frequencies = combined(span("the band"), click.option("--points", type=int, help="How many frequencies."))
response_table = combined(
    click.option(
        "--columns",
        metavar="A,B,...",
        help="A word for each of the table's columns: hz, khz, rad/s or period; linear or db, with deg or rad; "
        "real with imag; weight; or - to skip one.",
    ),
    click.option("--channel", metavar="N", help="Which of the table's responses, by number or name."),
    click.option("--lag", is_flag=True, help="The table counts phase lag as positive, as Milgram does."),
    decimal,
)
