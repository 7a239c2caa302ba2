"""Hold the spectra of one file, and pick the one that is wanted."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from synth.errors import InputError
from synth.files.text import printable
from synth.numerics import Array

Moment = str | int | datetime | np.datetime64  # a date and time, or a spectrum's number from 1


_NO_READING = 999.0  # NDBC's mark


def with_gaps_as_nan(densities: Array) -> Array:
    """Return the densities with NaN for each that an instrument marks as missing."""
    return np.where((densities >= 0) & (densities != _NO_READING), densities, np.nan)


class WaveList(NamedTuple):
    """These waves add up to Σ a·cos(ωt + φ)."""

    omega: Array  # ascending
    amplitudes: Array
    phases: Array | None
    directions: Array | None = None  # in degrees; a frequency may then come more than once


@dataclass(frozen=True)
class SpectrumSeries:
    """A series has one spectrum or more. One that the instrument missed holds NaN."""

    name: str
    omega: Array  # ascending
    densities: Array  # per rad/s, (spectra, frequencies)
    has_unit: bool  # they are in m² s/rad, and not to any scale
    understood: str
    times: Array | None = None  # as datetime64
    warnings: list[str] = field(default_factory=list)
    waves: WaveList | None = None  # if the table lists them; the density then spreads each over its interval
    has_directions: bool = False  # whether or not they were read
    compass: Array | None = None  # directions in degrees, clockwise
    by_direction: Array | None = None  # densities to any scale, (spectra, frequencies, directions)

    @property
    def heights(self) -> Array:
        """Return each spectrum's significant height Hm0, (spectra,)."""
        if self.waves:
            return np.array([8**0.5 * np.linalg.norm(self.waves.amplitudes)])
        return 4 * np.sqrt(np.trapezoid(self.densities, self.omega))

    def label(self, index: int) -> str:
        return str(index + 1) if self.times is None else str(self.times[index].astype("datetime64[m]"))


def _nearest(series: SpectrumSeries, text: str) -> int:
    if series.times is None:
        raise InputError(f"{series.name} gives no dates; give --time as a spectrum's number, from 1")
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(
            f'--time is "{printable(text)}"; write it like {series.label(0)}, or as a number from 1'
        ) from None
    in_utc = moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
    seconds = (series.times - np.datetime64(in_utc, "s")) / np.timedelta64(1, "s")
    index = int(np.abs(seconds).argmin())
    # A time may miss by half the usual interval, and by half an hour in any case, since buoys report at odd minutes.
    usual = np.median(np.diff(np.sort(seconds))) if len(seconds) > 1 else 0.0
    if abs(seconds[index]) > max(usual / 2, 1800):
        raise InputError(
            f"{series.name} has no spectrum near --time {text}; the nearest is at {series.label(index)}, and they run "
            f"from {series.label(int(seconds.argmin()))} to {series.label(int(seconds.argmax()))}"
        )
    return index


def picked(series: SpectrumSeries, time: Moment | None) -> int:
    """Return the index of the spectrum at this time. By default it is the highest sea."""
    count = len(series.densities)
    heights = np.nan_to_num(series.heights)
    text = "" if time is None else str(time).strip()
    # Eight digits are a date.
    if text.isdecimal() and len(text) < 8:
        if not 1 <= int(text) <= count:
            raise InputError(f"--time is {text}; {series.name} has spectra 1 to {count}")
        index = int(text) - 1
    else:
        index = _nearest(series, text) if text else int(heights.argmax())
    if not heights[index] > 0:
        other = f"; the highest sea is at --time {series.label(int(heights.argmax()))}" if heights.any() else ""
        raise InputError(f"{series.name}: spectrum {series.label(index)} is missing, or 0 throughout{other}")
    return index
