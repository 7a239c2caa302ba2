"""Define the kinds of value that a design file holds, each with its range and the words that describe it."""

from typing import Annotated, Literal

from msgspec import Meta

MAX_POINTS = 1_000_000
MAX_ROOTS = 100
MAX_NESTING = 40
MAX_PADDLES = 1000
MAX_MODES = 10_000

Length = Annotated[float, Meta(ge=1e-4, le=1e5, description="a length from 0.0001 to 100000, in the file's units")]
Distance = Annotated[float, Meta(ge=0, le=1e4)]
Bounded = Annotated[float, Meta(ge=-1e15, le=1e15)]
# Not tuple[float, float]: msgspec 0.23 crashes on a union of that with a constrained float.
Root = Bounded | Annotated[tuple[Bounded, ...], Meta(min_length=2, max_length=2)]
Roots = Annotated[
    tuple[Root, ...],
    Meta(
        max_length=MAX_ROOTS,
        description=f"a list of up to {MAX_ROOTS} roots in rad/s, each a number or a pair [re, im], within ±1e15",
    ),
]
Gain = Annotated[float, Meta(ge=-1e250, le=1e250, description="a number within ±1e250")]
Edge = Annotated[float, Meta(ge=1e-9, le=1e9, description="a positive number in the band's unit, 1e-9 to 1e9")]
NumberList = Annotated[
    tuple[float, ...], Meta(min_length=1, max_length=MAX_POINTS, description=f"a list of 1 to {MAX_POINTS} numbers")
]
Efficiency = Annotated[
    float, Meta(ge=0.01, le=10, description="the water's response over theory's, from 0.01 to 10; about 1")
]
Inertia = Annotated[
    float, Meta(ge=0, le=1e15, description="one whole paddle's mass, or a flap's moment of inertia, 0 or more")
]
Back = Annotated[
    Literal["dry", "wet"] | Annotated[float, Meta(ge=1e-4, le=1e5)],
    Meta(description='"dry", "wet", or the length of the closed space of water behind the paddle'),
]
Range = Annotated[float, Meta(ge=1e-9, le=1e12, description="a reading above 0, in the sensor's unit")]
Noise = Annotated[float, Meta(ge=0, le=1e12, description="an RMS of 0 or more, in the sensor's unit")]
Delay = Annotated[float, Meta(ge=0, le=100, description="a time in seconds, from 0 to 100")]
SampleRate = Annotated[float, Meta(ge=0.01, le=1e9, description="a sample rate in Hz, 0.01 to 1e9")]
Reflection = Annotated[float, Meta(ge=1e-9, le=1, description="a reflection above 0 and up to 1")]
Number = Annotated[float, Meta(description="a number")]
Scale = Annotated[
    float, Meta(ge=1e-12, le=1e12, description="a scale above 0, such as 33.3V/m; the sign belongs in wiring.invert")
]
SignalUnit = Literal["V", "counts", "steps", "mm"]
BandUnit = Literal["rad/s", "Hz", "s"]
Segments = Annotated[
    int, Meta(ge=1, le=MAX_PADDLES, description=f"a whole number from 1 to the limit of {MAX_PADDLES}")
]
Switch = Annotated[bool, Meta(description="true or false")]
Header = Annotated[
    Annotated[str, Meta(min_length=1, max_length=1000)] | Annotated[int, Meta(ge=1)],
    Meta(description="the start of a column's header, or its number from 1"),
]
