"""Give a design's responses as arrays, and its filter to scipy.signal."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from synth.assess.lateral_modes import angles
from synth.errors import InputError
from synth.files.design_file import DesignLike, as_design
from synth.loop.loop import reflection_from
from synth.model.checks import check_frequencies
from synth.model.rig import Rig
from synth.model.values import MAX_POINTS
from synth.numerics import Array
from synth.public import public

if TYPE_CHECKING:
    from scipy.signal import ZerosPolesGain


@dataclass(frozen=True, eq=False)
class FrequencyResponse:
    """These complex arrays have the shape of `omega`, with lead positive. One that the design cannot give is None."""

    omega: Array
    reflection: Array | None = None
    ideal: Array | None = None
    filter: Array | None = None
    loop_gain: Array | None = None
    reading: Array | None = None
    wave: Array | None = None

    def keys(self) -> list[str]:
        return [field.name for field in fields(self)]

    def __getitem__(self, name: str) -> Array | None:
        return {key: getattr(self, key) for key in self.keys()}[name]


def _frequencies(omega: ArrayLike) -> Array:
    values = np.asarray(omega)
    if values.dtype.kind not in "iuf" or not (np.isfinite(values) & (values > 0)).all():
        raise InputError("`omega` must hold real frequencies above 0, in rad/s")
    if not 0 < values.size <= MAX_POINTS:
        raise InputError(f"`omega` has {values.size} frequencies; give from 1 to the limit of {MAX_POINTS}")
    return values.astype(float)


def _of_mode(rig: Rig, mode: int) -> Rig:
    if not isinstance(mode, int) or not 0 <= mode < (rig.paddles or 1):
        known = f"0 to {rig.paddles - 1}, one for each paddle" if rig.paddles else "0, since the design is no basin"
        raise InputError(f"`mode` is {mode!r}; give {known}")
    return rig.in_mode(mode) if mode else rig


@public
def response(design: DesignLike, omega: ArrayLike, *, mode: int = 0) -> FrequencyResponse:
    """Compute a design's complex responses at any frequencies. They say nothing of its stability.

    Args:
        design: A design with a rig, a filter, or both.
        omega: Frequencies in rad/s, in an array of any shape.
        mode: In a basin, the lateral mode, which has this many half waves across it. 0 is for waves head on.

    Returns:
        An object with these arrays, as attributes or by name. Those that need a part that the design lacks are None.
        `reflection` is R, the reflected over the incident wave; `ideal` is the filter that would make that 0;
        `filter` is the design's own, H; and `loop_gain` is H·A·G. Per unit of the paddle's motion θ, `reading` is what
        the sensor reads, G, and `wave` is the wave that leaves. Below a lateral mode's cut-off, R is NaN. With
        `actuator.rate`, R is that of the sampled filter, while H stays continuous.

    Example:
        >>> bool(abs(synth.response(synth.example("simple-final"), [4.0, 8.0]).reflection).max() < 0.12)
        True
    """
    rig = _of_mode(Rig.of(as_design(design)), mode)
    shaped = _frequencies(omega)
    flat = shaped.ravel()
    responses: dict[str, Array] = {}
    with np.errstate(divide="ignore", invalid="ignore"):  # an undamped pole may lie on one of the frequencies
        if rig.has_plant or not rig.free:
            plant = rig.plant
            check_frequencies(rig, flat.min(), flat.max(), "`omega`")
            at = plant.at(flat)
            responses |= {"ideal": at.ideal / rig.actuator(1j * flat), "reading": at.radiation, "wave": at.wave}
        if rig.free:
            responses["filter"] = rig.filter(1j * flat)
        if rig.has_loop:
            # Below a lateral mode's cut-off no wave travels, so none is reflected.
            travels = np.isfinite(angles(rig, mode, flat))
            responses |= {
                "reflection": np.where(travels, reflection_from(at, rig.loop.as_run.drive(1j * flat)), np.nan),
                "loop_gain": rig.loop.drive(1j * flat) * at.radiation,
            }
    return FrequencyResponse(shaped, **{name: values.reshape(shaped.shape) for name, values in responses.items()})


@public
def to_scipy(design: DesignLike, *, mode: int = 0) -> "ZerosPolesGain":
    """Give a design's whole filter, fixed factors included, to scipy.signal.

    Args:
        design: A design with a filter.
        mode: In a basin, the lateral mode whose filter is wanted.

    Returns:
        A continuous-time ZerosPolesGain, in rad/s.

    Example:
        >>> bool((synth.to_scipy(synth.example("simple-final")).poles.real < 0).all())
        True
    """
    return _of_mode(Rig.of(as_design(design)), mode).filter.to_scipy()
