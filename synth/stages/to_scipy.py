from typing import TYPE_CHECKING

from synth.files import model
from synth.files.schema import Design

if TYPE_CHECKING:
    from scipy.signal import ZerosPolesGain


def to_scipy(design: Design) -> "ZerosPolesGain":
    """The design's whole filter, fixed factors included, as a continuous-time system of scipy.signal."""
    return model.filter_of(design).to_scipy()
