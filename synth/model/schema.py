"""Define the design file, format 1. Each description is also the remedy in that key's error message."""

from functools import cached_property
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct, field

from synth.model.values import (
    MAX_MODES,
    MAX_PADDLES,
    MAX_POINTS,
    Back,
    BandUnit,
    Bounded,
    Delay,
    Distance,
    Edge,
    Efficiency,
    Gain,
    Header,
    Inertia,
    Length,
    Noise,
    Number,
    NumberList,
    Range,
    Reflection,
    Roots,
    SampleRate,
    Scale,
    Segments,
    SignalUnit,
    Switch,
)

FORMAT = 1


class Section(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    pass


class Tank(Section, frozen=True):
    """The tank is the flume. With a length it is also judged as a closed tank."""

    depth: Length
    length: Length | None = None
    width: Length | None = None
    floor: (
        Annotated[
            tuple[tuple[Distance, Bounded], ...],
            Meta(
                min_length=1,
                max_length=200,
                description="a list of up to 200 pairs [distance, depth], distances from 0",
            ),
        ]
        | None
    ) = None
    level: Annotated[float, Meta(ge=-1e5, le=1e5, description="a rise of the water, or a fall if negative")] | None = (
        None
    )


class Water(Section, frozen=True):
    """The water is fresh, at 20 °C and without surface tension, unless stated."""

    gravity: Annotated[float, Meta(ge=0.01, le=1e5, description="an acceleration from 0.01 to 100000")] | None = None
    density: Annotated[float, Meta(ge=1e-6, le=1e6, description="a density from 1e-6 to 1e6")] | None = None
    surface_tension: Annotated[float, Meta(ge=0, le=1e3, description="a force per length, 0 to 1000")] | None = None
    viscosity: Annotated[float, Meta(ge=0, le=1, description="a kinematic viscosity from 0 to 1")] | None = None
    surface: Literal["clean", "film"] | None = None


class Flap(Section, frozen=True, tag="flap"):
    """A flap is a hinged paddle. θ is its angle in radians."""

    hinge_depth: (
        Annotated[
            float, Meta(ge=1e-6, le=1e6, description="a positive depth: the hinge must lie below the water's surface")
        ]
        | None
    ) = None
    hinge_height: (
        Annotated[float, Meta(ge=-1e6, description="a height above the floor (negative for a virtual hinge)")] | None
    ) = None
    efficiency: Efficiency | None = None
    segments: Segments | None = None
    inertia: Inertia | None = None
    back: Back | None = None


class Piston(Section, frozen=True, tag="piston"):
    """A piston is a paddle that translates. θ is its displacement."""

    draft: Length | None = None
    efficiency: Efficiency | None = None
    segments: Segments | None = None
    inertia: Inertia | None = None
    back: Back | None = None


class Profile(Section, frozen=True, tag="profile"):
    """A profile is a paddle of any shape, linear between its points, with wall elsewhere."""

    points: Annotated[
        tuple[tuple[Distance, Bounded], ...],
        Meta(min_length=2, max_length=200, description="a list of 2 to 200 pairs [depth, displacement], depths from 0"),
    ]
    efficiency: Efficiency | None = None
    segments: Segments | None = None
    inertia: Inertia | None = None
    back: Back | None = None


class Plunger(Section, frozen=True, tag="plunger"):
    """A plunger is a body that heaves against the end wall. θ is its heave, positive up."""

    points: Annotated[
        tuple[tuple[Bounded, Bounded], ...],
        Meta(
            min_length=2, max_length=200, description="a list of 2 to 200 pairs [depth, distance out from the end wall]"
        ),
    ]
    efficiency: Efficiency | None = None
    segments: Segments | None = None
    inertia: Inertia | None = None
    back: Back | None = None


class Response(Section, frozen=True):
    """A response is gain·Π(s - zero)/Π(s - pole)."""

    gain: Gain | None = None
    zeros: Roots | None = None
    poles: Roots | None = None


class Gauge(Section, frozen=True, tag="gauge"):
    """The sensor is one wave gauge, or the average of several."""

    distance: Annotated[
        Distance | Annotated[tuple[Distance, ...], Meta(min_length=1, max_length=32)],
        Meta(description="a distance from the paddle, 0 to 10000, or a list of 1 to 32 of them"),
    ]
    delay: Delay | None = None
    range: Range | None = None
    noise: Noise | None = None
    response: Response | None = None
    rides: Switch | None = None
    rate: SampleRate | None = None


class Pressure(Section, frozen=True, tag="pressure"):
    """The sensor is a pressure tap below the surface."""

    depth: Length
    distance: Annotated[Distance, Meta(description="a distance from the paddle, 0 to 10000")] | None = None
    delay: Delay | None = None
    range: Range | None = None
    noise: Noise | None = None
    response: Response | None = None
    rate: SampleRate | None = None


class Load(Section, frozen=True, tag="load"):
    """The sensor reads the load on the paddle's drive, per unit width."""

    inertia: Annotated[float, Meta(ge=0, le=1e15, description="a load per unit of θ'', 0 or more")] | None = None
    stiffness: Annotated[Bounded, Meta(description="a restoring load per unit θ")] | None = None
    back_length: Length | None = None
    delay: Delay | None = None
    range: Range | None = None
    noise: Noise | None = None
    response: Response | None = None
    rate: SampleRate | None = None


class Factors(Section, frozen=True):
    """These roots belong to the filter, but are never moved."""

    zeros: Roots | None = None
    poles: Roots | None = None


class Filter(Response, frozen=True):
    """The filter is gain·Π(s - zero)/Π(s - pole), times the fixed factors."""

    fixed: Factors | None = None


class Actuator(Section, frozen=True):
    """The actuator is what lies between the filter's output and the paddle's motion."""

    delay: Delay | None = None
    rate: SampleRate | None = None
    response: Response | None = None
    stroke: Annotated[float, Meta(ge=1e-9, le=1e9, description="a travel from end to end, above 0")] | None = None
    speed: Annotated[float, Meta(ge=1e-9, le=1e9, description="a speed above 0")] | None = None
    acceleration: Annotated[float, Meta(ge=1e-9, le=1e9, description="an acceleration above 0")] | None = None
    command: Literal["position", "velocity"] | None = None
    fade: Annotated[float, Meta(ge=0, le=1000, description="a time in seconds, from 0 to 1000")] | None = None
    overload: Annotated[float, Meta(ge=0.1, le=1e6, description="a time in seconds, from 0.1 to 1e6")] | None = None
    includes_sensor: Switch | None = None
    load: Annotated[float, Meta(ge=1e-9, le=1e15, description="a force, or a flap's torque, above 0")] | None = None


class Columns(Section, frozen=True):
    """These say which column of the lab's logs holds what."""

    time: Header | None = None
    command: Header | None = None
    velocity: Header | None = None
    sensor: Header | None = None
    position: Header | None = None
    drive: Header | None = None
    expected: Header | None = None


class Wiring(Section, frozen=True):
    """The wiring gives the sign of the controller's input and output, and their units per unit of the design's."""

    invert: Switch | None = None
    sensor_scale: Scale | None = None
    sensor_unit: SignalUnit | None = None
    drive_scale: Scale | None = None
    drive_unit: SignalUnit | None = None
    columns: Columns | None = None
    enable: Literal["low", "high"] | None = None


class Band(Section, frozen=True):
    """The band is the range of waves to absorb."""

    unit: BandUnit
    start: Edge = field(name="from")
    end: Edge = field(name="to")
    step: Annotated[float, Meta(gt=0, description="a positive step in the band's unit")] | None = None
    points: (
        Annotated[int, Meta(ge=1, le=MAX_POINTS, description=f"a whole number from 1 to the limit of {MAX_POINTS}")]
        | None
    ) = None


class Target(Section, frozen=True):
    """A target is a prescribed response, in rad/s, linear magnitude, and radians with lead positive."""

    omega: NumberList
    magnitude: NumberList
    phase: NumberList


class Errors(Section, frozen=True):
    """The errors say how far the real rig may be from this description, plus or minus."""

    gain: Annotated[float, Meta(ge=0, lt=1, description="a fraction under 1, such as 0.2 or 20%")] | None = None
    delay: Annotated[float, Meta(ge=0, le=10, description="a time in seconds, from 0 to 10")] | None = None
    depth: Annotated[float, Meta(ge=0, le=1e5, description="a change of water level, 0 or more")] | None = None
    known_to: Annotated[float, Meta(ge=1e-6, le=1e9, description="a frequency in Hz, above 0")] | None = None


class Spectrum(Section, frozen=True):
    """A spectrum lists a sea's density per unit of frequency, to any scale, at ascending frequencies in rad/s."""

    omega: NumberList
    density: NumberList


class Goal(Section, frozen=True):
    """The goal holds what is wanted of the filter: the options of synth design."""

    order: Annotated[int, Meta(description="a whole number of poles")] | None = None
    target: Reflection | None = None
    seiche: Reflection | None = None
    cap: (
        Annotated[
            tuple[tuple[Edge, Edge, float], ...],
            Meta(
                max_length=20, description="a list of up to 20 caps [from, to, maximum reflection], in the band's unit"
            ),
        ]
        | None
    ) = None
    margin: Number | None = None
    round_trip: Number | None = None
    pole_limit: Number | None = None
    fastest_pole: Number | None = None
    travel: Number | None = None
    full_gain_only: Switch | None = None
    jonswap: Annotated[float, Meta(ge=1e-3, le=1e4, description="a peak period from 0.001 to 10000 s")] | None = None
    gamma: Annotated[float, Meta(ge=1, le=20, description="a peak enhancement from 1 to 20")] | None = None
    spectrum: str | Spectrum | None = None
    trade: Annotated[float, Meta(ge=0, le=10, description="a share from 0 to 10, such as 0.5 or 50%")] | None = None
    angle: Annotated[float, Meta(ge=0, le=80, description="an angle from the normal, 0 to 80 degrees")] | None = None


class Design(Section, frozen=True, kw_only=True, dict=True):
    """A design describes a wave absorber: the rig, its filter, and the results of the stages run so far."""

    format: Literal[1]
    name: Annotated[str, Meta(max_length=1000, description="text of up to 1000 characters")] | None = None
    notes: Any = None
    units: Literal["m", "ft"] | None = None
    tank: Tank | None = None
    water: Water | None = None
    paddle: Flap | Piston | Profile | Plunger | None = None
    sensor: Gauge | Pressure | Load | None = None
    actuator: Actuator | None = None
    band: Band | None = None
    modes: Annotated[int, Meta(ge=0, le=MAX_MODES, description=f"a whole number from 0 to {MAX_MODES}")] | None = None
    errors: Errors | None = None
    goal: Goal | None = None
    target: Target | None = None
    filter: Filter | None = None
    lateral_filters: (
        Annotated[
            tuple[Filter, ...],
            Meta(max_length=MAX_PADDLES, description="a list of filters, for lateral modes 1, 2 and so on"),
        ]
        | None
    ) = None
    wiring: Wiring | None = None
    results: dict[str, dict[str, Any]] = {}

    @cached_property
    def records(self) -> dict[str, Any]:
        """Return the columns of the last stage's --csv, as arrays by their headers. They are never saved."""
        return dict(vars(self).get("_make_records", dict)())

    def __repr__(self) -> str:
        parts = [repr(self.name)] if self.name else []
        if self.tank:
            parts.append(f"{self.tank.depth:g} {self.units or 'm'} deep")
        if self.paddle:
            count = f"{self.paddle.segments} × " if self.paddle.segments else ""
            parts.append(f"{count}{self.paddle.__struct_config__.tag}")
        parts.append("with a filter" if self.filter else "no filter")
        parts.append(f"results of {', '.join(self.results)}" if self.results else "no results")
        return f"<Design: {'; '.join(parts)}>"
