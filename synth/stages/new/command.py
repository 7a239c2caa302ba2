"""Define the command `synth new` and its options."""

import math
from typing import TYPE_CHECKING, Any

import click

import synth
from synth.errors import InputError
from synth.model.overrides import parse_assignment, parse_value
from synth.model.quantities import options_in_own_units
from synth.terminal import completion, options
from synth.terminal.command import Command
from synth.terminal.options import choice
from synth.terminal.streams import announce, check_output, emit, emit_design, given
from synth.units import Quantity, unit

if TYPE_CHECKING:
    from synth.model.schema import Design

_CHORDS = 32  # of a quarter circle; its area is then right to 0.04%
_KEYS = {
    "name": "name",
    "units": "units",
    "depth": "tank.depth",
    "level": "tank.level",
    "length": "tank.length",
    "width": "tank.width",
    "hinge_depth": "paddle.hinge_depth",
    "hinge_height": "paddle.hinge_height",
    "draft": "paddle.draft",
    "distance": "sensor.distance",
    "tap_depth": "sensor.depth",
    "band_unit": "band.unit",
    "delay": "actuator.delay",
    "rate": "actuator.rate",
    "drive": "actuator.command",
    "stroke": "actuator.stroke",
    "speed": "actuator.speed",
    "acceleration": "actuator.acceleration",
    "segments": "paddle.segments",
    "efficiency": "paddle.efficiency",
    "inertia": "paddle.inertia",
    "back": "paddle.back",
    "load": "actuator.load",
    "sensor_delay": "sensor.delay",
    "sensor_rate": "sensor.rate",
    "sensor_range": "sensor.range",
    "sensor_noise": "sensor.noise",
    "invert": "wiring.invert",
    "sensor_scale": "wiring.sensor_scale",
    "drive_scale": "wiring.drive_scale",
    "gain_error": "errors.gain",
    "delay_error": "errors.delay",
    "depth_error": "errors.depth",
}


def _band(ends: tuple[Any, ...], stated_unit: str | None) -> list[tuple[str, Any]]:
    """Return the keys that --band sets. Ends typed with a unit also choose the band's, unless --band-unit does."""
    changes: list[tuple[str, Any]] = [("band.step", None)]
    if isinstance(ends[0], Quantity):
        typed = unit(ends[0].unit)
        chosen = stated_unit or ("s" if typed.dimension == "time" else "rad/s" if typed == unit("rad/s") else "Hz")
        ends = options_in_own_units({"band": ends}, None, chosen)["band"]
        changes.append(("band.unit", chosen))
    return [*changes, *zip(("band.from", "band.to"), ends)]


def _lengths(stated: dict[str, Any], name: str, count: tuple[int, ...], form: str, units: str | None) -> list[float]:
    values = list(options_in_own_units({name: stated[name]}, units, None)[name])
    if len(values) not in count or min(values) < 0 or not min(values[:2]):
        raise InputError(f"--{name.replace('_', '-')} takes {form}, each above 0")
    return values


def _shapes(stated: dict[str, Any], units: str | None, depth: Any) -> list[tuple[str, Any]]:
    """Return the short forms, spelled out as points."""
    changes: list[tuple[str, Any]] = []
    plungers = [name for name in ("wedge", "quarter_circle") if name in stated]
    if plungers and len(plungers) + len(stated.keys() & {"paddle", "hinge_depth", "hinge_height", "draft"}) > 1:
        raise InputError("--wedge and --quarter-circle each describe the whole paddle; give only one paddle")
    if "wedge" in stated:
        draft, width = _lengths(stated, "wedge", (2,), "DRAFT,WIDTH", units)
        changes.append(("paddle", {"type": "plunger", "points": [[0, width], [draft, 0]]}))
    if "quarter_circle" in stated:
        (radius,) = _lengths(stated, "quarter_circle", (1,), "one RADIUS", units)
        turned = [math.pi / 2 * index / _CHORDS for index in range(_CHORDS + 1)]
        points = [[float(f"{radius * round(part(angle), 9):.6g}") for part in (math.sin, math.cos)] for angle in turned]
        changes.append(("paddle", {"type": "plunger", "points": points}))
    if "slope" in stated:
        first, run, *level = _lengths(stated, "slope", (2, 3), "DEPTH,LENGTH or DEPTH,LENGTH,START", units)
        changes.append(
            ("tank.floor", [[0, first], *([value, first] for value in level if value), [sum(level) + run, depth]])
        )
    return changes


def _changes(stated: dict[str, Any], start: "Design | None") -> list[tuple[str, Any]]:
    """Return the options as overrides.

    Those that choose a kind of paddle or sensor come first, and replace it whole.
    """
    from_nothing = start is None
    changes: list[tuple[str, Any]] = [("units", "m"), ("band.unit", "Hz")] if from_nothing else []
    hinged = [key for key in ("hinge_depth", "hinge_height") if key in stated]
    if len(hinged) > 1:
        raise InputError("give only one of --hinge-depth and --hinge-height")
    if paddle := stated.get("paddle", "flap" if hinged else "piston" if from_nothing else None):
        changes.append(("paddle", {"type": paddle, "hinge_height": 0} if paddle == "flap" else {"type": paddle}))
    if sensor := stated.get("sensor", "pressure" if "tap_depth" in stated else "gauge" if from_nothing else None):
        changes.append(("sensor", {"type": sensor} if sensor == "load" else {"type": sensor, "distance": 0}))
    depth = options.as_typed(stated.get("depth", start.tank.depth if start and start.tank else None))
    changes += _shapes(stated, stated.get("units", start.units if start else None), depth)
    if "band" in stated:
        changes += _band(stated["band"], stated.get("band_unit"))
    if len(stated.get("distance", ())) == 1:
        stated = stated | {"distance": stated["distance"][0]}
    return changes + [(key, options.as_typed(stated[name])) for name, key in _KEYS.items() if name in stated]


@click.command(
    "new",
    cls=Command,
    groups={
        "Where to start": "example list schema name units",
        "The tank": "depth level length width slope",
        "The paddle": "paddle segments hinge-depth hinge-height draft wedge quarter-circle efficiency inertia back",
        "The sensor": "sensor distance tap-depth sensor-delay sensor-rate sensor-range sensor-noise",
        "The waves to absorb": "band band-unit",
        "The drive and the controller": "delay rate drive stroke speed acceleration load",
        "The rig's errors": "gain-error delay-error depth-error",
        "The wiring": "invert sensor-scale drive-scale",
    },
    epilog=options.examples(
        "synth new --depth 0.6 --paddle piston --band 0.25:1.25 --delay 20ms -o flume.json",
        "synth new --example milgram",
    ),
)
@click.argument("file", type=options.FILE, required=False)
@click.option("--example", metavar="NAME", shell_complete=completion.examples, help="Start from a packaged example.")
@click.option("--list", "list_examples", is_flag=True, help="List the examples.")
@click.option("--schema", is_flag=True, help="Print the design file's JSON Schema.")
@click.option("--name", help="A title for tables and plots.")
@click.option("--units", type=choice("m", "ft"), help="Of every length.  [default: m]")
@click.option("--depth", type=options.LENGTH, help="Water depth.")
@click.option("--level", type=options.LENGTH, help="How far the water stands above the depth described.")
@click.option("--length", type=options.LENGTH, help="Tank length, so that its sloshing is checked too.")
@click.option("--width", type=options.LENGTH, help="Tank width, so that the side walls' friction counts.")
@click.option("--paddle", type=choice("piston", "flap"), help="A flap hinges at the floor.  [default: piston]")
@click.option("--segments", type=int, help="The paddles in a row across --width, which makes the tank a basin.")
@click.option("--hinge-depth", type=options.LENGTH, help="A flap's hinge, below the surface.")
@click.option("--hinge-height", type=options.LENGTH, help="A flap's hinge, above the floor.")
@click.option("--draft", type=options.LENGTH, help="How deep a piston reaches.  [default: the floor]")
@click.option(
    "--wedge", type=options.LENGTHS, metavar="DRAFT,WIDTH", help="A plunging wedge, this wide at the waterline."
)
@click.option("--quarter-circle", type=options.LENGTHS, metavar="RADIUS", help="A plunger of that shape.")
@click.option("--inertia", type=options.INERTIA, help="One paddle's moving mass, as 60kg; for a flap, as 12kgm2.")
@click.option(
    "--back",
    type=parse_value,
    metavar="dry|wet|LENGTH",
    help="What is behind the paddle: air, water with a beach, or a closed space of water so long.  [default: dry]",
)
@click.option(
    "--slope",
    type=options.LENGTHS,
    metavar="DEPTH,LENGTH[,START]",
    help="The floor is this deep at the paddle. From START it slopes to --depth over LENGTH.",
)
@click.option(
    "--sensor",
    type=choice("gauge", "pressure", "load"),
    help="A wave gauge, a pressure tap, or a load cell in the drive.  [default: gauge]",
)
@click.option("--distance", type=options.LENGTHS, metavar="D[,D...]", help="From paddle to sensor.  [default: 0]")
@click.option("--tap-depth", type=options.LENGTH, help="A pressure tap's depth below the surface.")
@click.option("--band", type=options.BAND_SPAN, metavar="LOW:HIGH", help="The waves to absorb; or one frequency.")
@click.option(
    "--band-unit",
    type=choice("Hz", "rad/s", "s"),
    help="Of the band, and of each later --range; s means periods.  [default: Hz]",
)
@click.option("--delay", type=options.SECONDS, help="From the controller's input to the paddle, as 20ms.")
@click.option("--sensor-delay", type=options.SECONDS, help="From the water to the controller's input.")
@click.option("--efficiency", type=options.FRACTION, help="The paddle's wave over theory's.  [default: 1]")
@click.option("--rate", type=options.HERTZ, help="The controller's sample rate in Hz.")
@click.option(
    "--drive",
    type=choice("position", "velocity"),
    help="What the drive is told; a stepper takes a velocity.  [default: position]",
)
@options.limits
@click.option("--load", type=options.LOAD, help="The drive's greatest force, or a flap's torque, as 2kN or 500Nm.")
@click.option("--sensor-rate", type=options.HERTZ, help="Its readings a second, if it is slower than the controller.")
@click.option("--sensor-range", type=options.READING, help="The furthest from still water that the sensor can read.")
@options.sensor_noise
@options.errors
@options.signs_and_scales
@options.output()
@options.overrides
@options.quiet
def command(
    file: str | None,
    example: str | None,
    list_examples: bool,
    schema: bool,
    output: str | None,
    assignments: tuple[str, ...],
    quiet: bool,
    **rig: Any,
) -> None:
    """Describe your flume in a design file, or start from an example.

    With a FILE, it starts from that design, and changes what the options say.
    """
    from synth.common.advice import rig_warnings
    from synth.files.design_file import examples, json_schema
    from synth.files.json_text import json_bytes
    from synth.model.rig import Rig

    check_output(output)
    if schema:
        return emit(json_bytes(json_schema()), output)
    if list_examples:
        return emit("".join(f"{name:20}{synth.example(name).name}\n" for name in examples()).encode(), output)
    if file and example:
        raise InputError("give a FILE or --example to start from, but not both")
    start = synth.load(file) if file else synth.example(example) if example else None
    if not start and not assignments and (rig["depth"] is None or rig["band"] is None):
        raise InputError("give --depth and --band (as in --depth 0.6 --band 0.25:1.25), or --example NAME (see --list)")
    changes = _changes(given(rig), start) + [parse_assignment(text) for text in assignments]
    design = synth.change(start, changes) if start else synth.load({}, changes)
    announce("new", rig_warnings(Rig.of(design)) if design.tank else [])
    if not quiet:
        from synth.terminal.rig import show_rig

        show_rig(design)
    emit_design(design, output, quiet)
