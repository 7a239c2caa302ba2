"""State the rig that an export was made for: in words at its top, and as numbers for a flow solver."""

from synth.controller.stated_rig import StatedRig
from synth.model.rig import Rig
from synth.water.flat.flume import Flume
from synth.water.paddle import Paddle
from synth.water.sensors import Gauge, Load, PressureTap


def _paddle_text(rig: Rig) -> str:
    paddle = rig.plant.paddle
    length = rig.units.length
    if not isinstance(paddle, Paddle):
        return "a plunger"
    if rig.units.paddle == "rad":
        return f"a flap, hinged {paddle.at_waterline:g} {length} below the surface"
    if paddle == Paddle.piston(draft := paddle.points[-1][0]):
        return f"a piston, reaching {draft:g} {length} below the surface"
    return f"a profile of {len(paddle.points)} points"


def _sensor_text(rig: Rig) -> str:
    sensor = rig.plant.sensor
    length = rig.units.length
    if isinstance(sensor, Load):
        return "the load on the drive"
    place = f"{', '.join(f'{distance:g}' for distance in sensor.distances)} {length} from the paddle"
    if isinstance(sensor, PressureTap):
        return f"a pressure tap {sensor.depth:g} {length} below the surface, {place}"
    return f"{'the mean of gauges' if len(sensor.distances) > 1 else 'a gauge'} {place}"


def rig_notes(rig: Rig) -> list[str]:
    """Return a line each for the tank, the paddle, the sensor and the band."""
    plant = rig.plant
    sizes = {"deep": plant.water.depth, "long": plant.length, "wide": plant.water.width}
    tank = ", ".join(f"{size:g} {rig.units.length} {name}" for name, size in sizes.items() if size)
    return [
        f"Tank: {tank}" + (", with a shaped end" if plant.shaped_length else ""),
        f"Paddle: {_paddle_text(rig)}",
        f"Reading: {_sensor_text(rig)}",
        f"Band: {rig.band.start:g} to {rig.band.end:g} {rig.band.unit}",
    ]


def stated_rig(rig: Rig, rate: float) -> StatedRig | None:
    """Return the rig's numbers; None unless it is an upright paddle on a flat floor, with a gauge."""
    if not (rig.has_plant and isinstance(plant := rig.plant, Flume) and isinstance(plant.sensor, Gauge)):
        return None
    delay = float(f"{rig.at_rate(rate).actuator.total_delay:.12g}")
    return StatedRig(plant.water.depth, plant.water.gravity, delay, plant.sensor.distances, plant.paddle.points)
