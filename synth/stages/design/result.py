"""Define the result of `design`."""

from typing import Literal

from msgspec import Struct

from synth.model.result import Figure, Problems, Result, Warnings
from synth.model.result_parts import ErrorSizes, ObliqueWave, OutOfBand


class KeptLimits(Struct):
    """These are the limits that the filter was designed to keep."""

    margin: float
    round_trip: float
    slowest_pole: float
    fastest_pole: float
    travel: float


class KeptMargins(Struct):
    """The loop is stable at every gain between the two, with the delay this far out either way."""

    least_gain: float
    most_gain: float
    delay: float


class FilterFigures(Struct):
    """These figures say how a filter fares in the band and beside it."""

    reached: Figure  # the goal's figure, with any errors
    octave: Figure  # the highest reflection from the band's high end to twice that
    gain_up: Figure  # the factor on the gain at which it turns unstable


class Calming(Struct):
    """The closed tank's most lasting sloshing, of frequency ω, falls to a tenth of its height in so many seconds."""

    long_waves: Figure  # below the band
    long_omega: Figure
    short_waves: Figure  # in the band and above
    short_omega: Figure


class HeldBack(Struct):
    """If this limit were eased by this change, the reflection would fall by this share."""

    limit: str
    change: str
    gain: float


class BasinDesign(Struct):
    """These figures are for all of a basin's waves in the band, up to the angle."""

    angle: float
    worst: ObliqueWave
    independent: ObliqueWave  # with the flume's filter on each paddle alone
    spurious_omega: float  # from which a wave at that angle sheds a spurious one
    orders: list[int]  # of each mode's filter, from mode 0 on


class DesignResult(Result, kw_only=True):
    """This says what the designed filter reaches, and which limits it keeps."""

    order: int
    worst_in_band: Figure
    goal: Literal["worst", "energy"]
    reached: Figure
    target: Figure
    limit: Figure
    margin: Figure
    round_trip: Figure
    travel: Figure
    binding: list[str]
    limits: KeptLimits
    errors: ErrorSizes
    room: KeptMargins | None = None
    outside: OutOfBand | None = None
    untraded: FilterFigures | None = None  # of the filter with the least reflection, if another was taken
    calming: Calming | None = None
    held_back: list[HeldBack] = []
    basin: BasinDesign | None = None
    understood: str | None = None  # what was read from a table
    warnings: Warnings = []
    problems: Problems = []
