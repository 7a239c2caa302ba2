"""The frequencies at which a stage reports."""

from synth.errors import require_range
from synth.files import model
from synth.files.checks import check_band, check_frequencies
from synth.files.rig import Rig
from synth.files.schema import MOST_POINTS, Band
from synth.numerics import Array


def chosen_points(rig: Rig, span: tuple[float, float] | None, points: int | None) -> Array:
    """The band's own points, unless another range (in the band's unit) or count is asked for."""
    band = rig.band
    if span is None and points is None:
        return model.band_points(band)
    start, end = span or (band.start, band.end)
    for edge in (start, end):
        require_range("--range", edge, 1e-9, 1e9)
    require_range("--points", points, 1, MOST_POINTS)
    step = band.step if band.step and not points and 1 <= (end - start) / band.step < 10_000 else None
    band = Band(unit=band.unit, start=start, end=end, step=step, points=points)
    check_band(band, "--range")
    omega = model.band_points(band)
    check_frequencies(rig, omega[0], omega[-1], "--range")
    return omega
