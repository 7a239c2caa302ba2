"""Structures that several results hold."""

from msgspec import Struct

from synth.results.base import Figure


class ErrorSizes(Struct):
    """Each is plus or minus: a fraction of the gain, seconds, and a change of water level."""

    gain: float
    delay: float
    depth: float


class Outside(Struct):
    """|R| outside the band: at the tank's first seiche, if its length is known, and at its highest."""

    seiche: Figure
    seiche_omega: Figure
    peak: Figure
    peak_omega: float
    octave: Figure = None  # the highest from the band's high end to twice that


class Corner(Struct):
    """A rig in error: a factor on the gain, and changes of delay and water level."""

    gain: float
    delay: float
    depth: float


class Room(Struct):
    """The factors on the gain, and the seconds of delay, at which the loop turns unstable. null: there is none."""

    gain_up: Figure
    gain_down: Figure
    delay_more: Figure
    delay_less: Figure
