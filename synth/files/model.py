"""From the sections of a design file to the objects that compute, and back."""

from typing import Any, NamedTuple

import numpy as np

from synth.errors import InputError
from synth.files import schema
from synth.files.schema import Band, Design
from synth.filters.rational import Rational
from synth.loop.loop import Actuator, Loop
from synth.numerics import Array
from synth.water.flume import Flume
from synth.water.paddle import Paddle
from synth.water.sensors import Gauge, Load, PressureTap, Sensor
from synth.water.waves import Water

DEFAULT_POINTS = 41
_NO_RIG = "this needs a rig (tank, paddle, sensor and band), which the design lacks; make one with synth new"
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


def _sensor(sensor: schema.Gauge | schema.Pressure | schema.Load) -> Sensor:
    if isinstance(sensor, schema.Gauge):
        return Gauge(distances=sensor.distance if isinstance(sensor.distance, tuple) else (sensor.distance,))
    if isinstance(sensor, schema.Pressure):
        return PressureTap(distances=(sensor.distance or 0.0,), depth=sensor.depth)
    return Load(inertia=sensor.inertia or 0.0, stiffness=sensor.stiffness or 0.0, back_length=sensor.back_length)


def flume_of(design: Design) -> Flume:
    if not (design.tank and design.paddle and design.sensor):
        raise InputError(_NO_RIG)
    water = water_of(design.units, design.tank, design.water)
    return Flume(water, _paddle(design.paddle, water.depth), _sensor(design.sensor), design.tank.length, design.modes)


def _rational(section: schema.Response | schema.Factors | None) -> Rational:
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
    return Actuator(stated.delay or 0.0, stated.rate, _rational(stated.response))


def free_factors(design: Design) -> Rational:
    return _rational(design.filter)


def fixed_factors(design: Design) -> Rational:
    return _rational(design.filter.fixed if design.filter else None)


def filter_of(design: Design) -> Rational:
    if design.filter is None:
        raise InputError("the design has no filter; make one with synth design or synth optimize")
    return free_factors(design) * fixed_factors(design)


def loop_of(design: Design) -> Loop:
    return Loop(flume_of(design), actuator_of(design), filter_of(design))


def listed(roots: tuple[complex, ...]) -> tuple[Any, ...]:
    """Roots as a design file writes them."""
    return tuple((float(root.real), abs(float(root.imag))) if root.imag else float(root.real) for root in roots)


def filter_section(free: Rational, fixed: schema.Factors | None = None) -> schema.Filter:
    return schema.Filter(gain=float(free.gain), zeros=listed(free.zeros), poles=listed(free.poles), fixed=fixed)


def to_omega(values: Any, unit: str) -> Array:
    values = np.asarray(values, float)
    return 2 * np.pi / values if unit == "s" else values * (2 * np.pi if unit == "Hz" else 1)


def from_omega(omega: Any, unit: str) -> Array:
    omega = np.asarray(omega, float)
    with np.errstate(divide="ignore"):
        return 2 * np.pi / omega if unit == "s" else omega / (2 * np.pi if unit == "Hz" else 1)


def band_of(design: Design) -> Band:
    if design.band is None:
        raise InputError(_NO_RIG)
    return design.band


def band_unit(design: Design) -> str:
    return design.band.unit if design.band else "rad/s"


def band_points(band: Band) -> Array:
    """Evenly spaced in the band's own unit; returned in rad/s, ascending."""
    if band.step:
        values = band.start + band.step * np.arange(int((band.end - band.start) / band.step + 1e-9) + 1)
    else:
        values = np.linspace(band.start, band.end, band.points or DEFAULT_POINTS)
    return np.sort(to_omega(values, band.unit))


def band_edges(design: Design) -> tuple[float, float]:
    """In rad/s. A prescribed response spans its positive frequencies."""
    if design.target:
        return min(filter(None, design.target.omega)), max(design.target.omega)
    band = band_of(design)
    low, high = sorted(to_omega([band.start, band.end], band.unit).tolist())
    return low, high


def target_of(target: schema.Target) -> tuple[Array, Array]:
    return np.array(target.omega), np.array(target.magnitude) * np.exp(1j * np.array(target.phase))


def wanted_response(design: Design, omega: Array | None = None) -> tuple[Array, Array]:
    """Frequencies, and the filter that would be perfect there: the rig's ideal, or the prescribed target."""
    if design.target:
        omega, drive = target_of(design.target)
    else:
        omega = band_points(band_of(design)) if omega is None else omega
        drive = flume_of(design).at(omega).ideal
    return omega, drive / actuator_of(design)(1j * omega)


def frequency_text(design: Design, omega: float) -> str:
    """A frequency in the band's own unit, with rad/s beside it."""
    unit = band_unit(design)
    if unit == "rad/s" or not omega:
        return f"{omega:.4g} rad/s"
    return f"{float(from_omega(omega, unit)):.4g} {unit} ({omega:.4g} rad/s)"


class Units(NamedTuple):
    length: str
    force: str
    paddle: str  # of θ
    load: str  # on the paddle, per unit width
    sensor: str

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
