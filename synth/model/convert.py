"""Turn the sections of a design file into the objects that compute, and back."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from synth.filters.rational import Rational
from synth.loop.actuator import Actuator, TravelLimits
from synth.model import schema
from synth.model.schema import Band, Design
from synth.numerics import Array
from synth.water.dispersion import Water
from synth.water.drive_load import Mechanics
from synth.water.flat.flume import Flume
from synth.water.outline import Outline, Plunger
from synth.water.paddle import Paddle
from synth.water.plant import Plant
from synth.water.sensors import Gauge, Load, PressureTap, Sensor

DEFAULT_POINTS = 41
_FRESH_WATER = {"m": (9.80665, 998.2, 1.004e-6), "ft": (32.174, 1.937, 1.081e-5)}


def water_of(units: str | None, tank: schema.Tank, stated: schema.Water | None = None) -> Water:
    gravity, density, viscosity = _FRESH_WATER[units or "m"]
    stated = stated or schema.Water()
    density = stated.density or density
    return Water(
        depth=tank.depth,
        gravity=stated.gravity or gravity,
        density=density,
        tension=(stated.surface_tension or 0.0) / density,
        viscosity=viscosity if stated.viscosity is None else stated.viscosity,
        film=stated.surface == "film",
        width=tank.width,
    )


def _paddle(paddle: schema.Flap | schema.Piston | schema.Profile, depth: float) -> Paddle:
    if isinstance(paddle, schema.Flap):
        return Paddle.flap(paddle.hinge_depth or depth - (paddle.hinge_height or 0.0), depth)
    return Paddle.piston(paddle.draft or depth) if isinstance(paddle, schema.Piston) else Paddle(paddle.points)


def _load_cell(design: Design, sensor: schema.Load) -> Load:
    """Return a load sensor. What it does not state of the inertia and of the water behind follows from the paddle."""
    assert design.paddle and design.tank
    of_paddle = (design.paddle.inertia or 0.0) / (design.tank.width or np.inf)
    closed = None if isinstance(design.paddle.back, str) else design.paddle.back
    return Load(
        inertia=of_paddle if sensor.inertia is None else sensor.inertia,
        stiffness=sensor.stiffness or 0.0,
        back_length=sensor.back_length or closed,
    )


def _sensor(design: Design, sensor: schema.Gauge | schema.Pressure | schema.Load) -> Sensor:
    if isinstance(sensor, schema.Gauge):
        distances = sensor.distance if isinstance(sensor.distance, tuple) else (sensor.distance,)
        return Gauge(distances=distances, rides=sensor.rides)
    if isinstance(sensor, schema.Pressure):
        return PressureTap(distances=(sensor.distance or 0.0,), depth=sensor.depth)
    return _load_cell(design, sensor)


def floor_of(tank: schema.Tank) -> tuple[tuple[float, float], ...]:
    """Return the floor as (distance, depth), from the end wall to where it becomes flat."""
    points = list(tank.floor or ()) or [(0.0, tank.depth)]
    points[-1] = (points[-1][0], tank.depth)
    points[:0] = [(0.0, points[0][1])] if points[0][0] > 0 else []
    while len(points) > 1 and points[-2][1] == tank.depth:
        points.pop()
    return tuple(points)


def plant_of(design: Design, water: Water) -> Plant | None:
    """Return the water, paddle and sensor as one plant; None if the design lacks any of them."""
    if not (design.tank and design.paddle and design.sensor):
        return None
    floor = floor_of(design.tank)
    sensor = _sensor(design, design.sensor)
    efficiency = design.paddle.efficiency or 1.0
    paddle: Paddle | Plunger
    if isinstance(design.paddle, schema.Plunger):
        paddle = Plunger(design.paddle.points)
        if isinstance(sensor, Load):  # a plunger that rises loses buoyancy
            sensor = replace(sensor, stiffness=sensor.stiffness + water.density * water.gravity * paddle.points[0][1])
    else:
        paddle = _paddle(design.paddle, floor[0][1])
        if len(floor) == 1:
            return Flume(
                water=water,
                paddle=paddle,
                sensor=sensor,
                length=design.tank.length,
                modes=design.modes,
                efficiency=efficiency,
            )
    from synth.water.shaped.flume import ShapedFlume

    return ShapedFlume(water, Outline(floor, paddle), sensor, design.tank.length, efficiency)


def mechanics_of(design: Design) -> Mechanics | None:
    """Return what one drive moves; None without a width. What the paddle does not state follows from a load sensor."""
    if not (design.tank and design.tank.width and design.paddle):
        return None
    paddle = design.paddle
    width = design.tank.width / (paddle.segments or 1)
    cell = design.sensor if isinstance(design.sensor, schema.Load) else schema.Load()
    back = paddle.back or cell.back_length
    return Mechanics(
        width=width,
        inertia=(cell.inertia or 0.0) if paddle.inertia is None else paddle.inertia / width,
        stiffness=cell.stiffness or 0.0,
        back_length={"dry": None, "wet": np.inf}[back] if isinstance(back, str) else back,
    )


def rational_of(section: schema.Response | schema.Factors | None) -> Rational:
    def roots(listed: tuple[Any, ...] | None) -> tuple[complex, ...]:
        # A pair always counts twice, also when its imaginary part is 0.
        pairs = [
            [complex(r[0], abs(r[1]))] * (1 if r[1] else 2) if isinstance(r, tuple) else [complex(r)]
            for r in listed or ()
        ]
        return tuple(root for pair in pairs for root in pair)

    if section is None:
        return Rational()
    gain = getattr(section, "gain", None)
    return Rational(1.0 if gain is None else gain, roots(section.zeros), roots(section.poles))


def actuator_of(design: Design) -> Actuator:
    stated = design.actuator or schema.Actuator()
    sensor = design.sensor or schema.Load()
    return Actuator(
        delay=stated.delay or 0.0,
        rate=stated.rate,
        response=rational_of(stated.response),
        sensor_delay=sensor.delay or 0.0,
        limits=TravelLimits(*(limit or np.inf for limit in (stated.stroke, stated.speed, stated.acceleration))),
        velocity=stated.command == "velocity",
        sensor_response=rational_of(sensor.response),
        band_start=float(to_omega([design.band.start, design.band.end], design.band.unit).min())
        if design.band
        else 0.0,
        sensor_rate=sensor.rate,
    )


def drive_includes_sensor(design: Design) -> bool:
    """Return whether the actuator's delay and response hold an unknown share of the sensor's."""
    if design.actuator and design.actuator.includes_sensor is not None:
        return design.actuator.includes_sensor
    # A file from before that key says so only in its result.
    identified = design.results.get("identify", {})
    return identified.get("separated") is False or "written into actuator.response" in str(identified.get("warnings"))


def listed(roots: tuple[complex, ...]) -> tuple[Any, ...]:
    """Return roots as a design file lists them."""
    return tuple((float(root.real), abs(float(root.imag))) if root.imag else float(root.real) for root in roots)


def filter_section(free: Rational, fixed: schema.Factors | None = None) -> schema.Filter:
    return schema.Filter(gain=float(free.gain), zeros=listed(free.zeros), poles=listed(free.poles), fixed=fixed)


def to_omega(values: Any, unit: str) -> Array:
    """Return frequencies or periods, given in a band's unit, in rad/s."""
    values = np.asarray(values, float)
    return 2 * np.pi / values if unit == "s" else values * (2 * np.pi if unit == "Hz" else 1)


def from_omega(omega: Any, unit: str) -> Array:
    """Return frequencies, given in rad/s, in a band's unit."""
    omega = np.asarray(omega, float)
    with np.errstate(divide="ignore"):
        return 2 * np.pi / omega if unit == "s" else omega / (2 * np.pi if unit == "Hz" else 1)


def band_points(band: Band) -> Array:
    """Return the band's frequencies in rad/s, ascending. They are evenly spaced in its own unit."""
    if band.start == band.end:
        values = np.array([band.start])
    elif band.step:
        values = band.start + band.step * np.arange(int((band.end - band.start) / band.step + 1e-9) + 1)
    else:
        values = np.linspace(band.start, band.end, band.points or DEFAULT_POINTS)
    return np.sort(to_omega(values, band.unit))


def target_of(target: schema.Target) -> tuple[Array, Array]:
    return np.array(target.omega), np.array(target.magnitude) * np.exp(1j * np.array(target.phase))


class Units(NamedTuple):
    """Hold the names of a design's units."""

    length: str
    force: str
    paddle: str  # of θ
    load: str  # on the paddle, per unit width
    sensor: str

    @property
    def drive_load(self) -> str:
        return self.load.partition("/")[0]

    @property
    def of_drive(self) -> dict[str, str]:
        """Return the unit of each of a drive's figures."""
        travel = {"stroke": self.length, "speed": f"{self.length}/s", "acceleration": f"{self.length}/s²"}
        return travel | {"load": self.drive_load, "power": self.power}

    @property
    def power(self) -> str:
        return "W" if self.length == "m" else "ft·lbf/s"

    @property
    def filter(self) -> str:
        return f"{self.paddle}/{self.sensor}" if self.sensor.isalpha() else f"{self.paddle}/({self.sensor})"


def units_of(design: Design) -> Units:
    length, force, pressure = ("ft", "lbf", "lbf/ft²") if design.units == "ft" else ("m", "N", "Pa")
    flap = isinstance(design.paddle, schema.Flap)
    load = f"{force}·{length}/{length}" if flap else f"{force}/{length}"
    sensor = load if isinstance(design.sensor, schema.Load) else length
    sensor = pressure if isinstance(design.sensor, schema.Pressure) else sensor
    return Units(length, force, "rad" if flap else length, load, sensor)
