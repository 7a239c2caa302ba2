from typing import TYPE_CHECKING

from synth.model.rig import Rig
from synth.model.schema import Design

if TYPE_CHECKING:
    from scipy.signal import ZerosPolesGain


def to_scipy(design: Design) -> "ZerosPolesGain":
    """Give a design's whole filter, fixed factors included, to scipy.signal.

    Args:
        design: A design with a filter.

    Returns:
        A continuous-time ZerosPolesGain, in rad/s.

    Example:
        >>> bool((synth.to_scipy(synth.example("simple-final")).poles.real < 0).all())
        True
    """
    return Rig.of(design).filter.to_scipy()
