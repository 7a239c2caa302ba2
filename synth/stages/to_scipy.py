from typing import TYPE_CHECKING

from synth.files.rig import Rig
from synth.files.schema import Design

if TYPE_CHECKING:
    from scipy.signal import ZerosPolesGain


def to_scipy(design: Design) -> "ZerosPolesGain":
    """The design's whole filter, fixed factors included, as a continuous-time system of scipy.signal."""
    return Rig.of(design).filter.to_scipy()
