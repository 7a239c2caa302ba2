"""Read the files of wave buoys and wave models in their own formats, with the library wavespectra."""

import re
import tempfile
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from synth.errors import InputError
from synth.files.spectra.series import SpectrumSeries, with_gaps_as_nan
from synth.files.tables.containers import optional
from synth.files.text import printable
from synth.numerics import Array

_MARKS = {
    "SWAN": r"\ASWAN\s+1\b",
    "NDBC": r"\A#?YY.*spec_1 \(freq_1\)",
    "Triaxys": r"\ATRIAXYS BUOY[\s\S]*?TYPE\s*=\s*DIRECTIONAL",
    "Datawell": r"\A(?: *[-+.\dEe]+ *\n){12}(?: *[-+.\dEe]+ *,){5}",
    "Spotter CSV": r"\A.*Epoch Time.*\bf_0\b",
    "Spotter JSON": r'\A\s*\{[\s\S]*"spotterId"',
}
_DATE_IN_NAME = re.compile(r"(\d{4}-\d\d-\d\d)T(\d\d)h(\d\d)")
_DIRECTION_STEP = 5.0  # degrees
_SEA_WATER = 1025 * 9.81  # ρg, with which SWAN turns a variance into an energy


class _Spectra(NamedTuple):
    hertz: Array
    densities: Array  # in m²/Hz, (places, times, frequencies)
    times: Array
    compass: Array | None = None
    by_direction: Array | None = None  # per degree, with a last axis for the compass


def format_of(text: bytes) -> str | None:
    """Return the name of the instrument or model that wrote this text, if it has a format of its own."""
    head = text[:20_000].decode(errors="ignore")
    return next((name for name, mark in _MARKS.items() if re.search(mark, head)), None)


def _dataset(library: Any, kind: str, text: bytes, step: float | None = None) -> Any:
    """Return the file as the library reads it. With a `step` in degrees, a buoy's spreads become distributions."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        # The library reads only from a path, and expects a Datawell file's name to hold a date.
        path = Path(folder) / "buoy}2000-01-01T00h00Z.txt"
        path.write_bytes(text)
        if kind == "SWAN":
            return library.read_swan(str(path), as_site=True)
        if kind == "Datawell":
            return library.read_datawell([str(path)], dd=step)
        if kind.startswith("Spotter"):
            return library.read_spotter([str(path)], filetype=kind.split()[1], dd=step)
        return library.read_ndbc_ascii(str(path)) if kind == "NDBC" else library.read_triaxys([str(path)])


def _by_library(name: str, kind: str, text: bytes, with_directions: bool) -> _Spectra:
    library = optional("wavespectra", f"{name}, in the format of {kind},", "spectra")
    density = _dataset(library, kind, text, _DIRECTION_STEP if with_directions else None)["efth"]
    density = density.expand_dims([axis for axis in ("site", "dir") if axis not in density.dims])
    # Triaxys lists north twice, as 0° and 360°.
    compass, once = np.unique(density["dir"].values % 360, return_index=True)
    per_degree = density.isel(dir=once).transpose("site", "time", "freq", "dir").values
    summed = per_degree.sum(axis=-1) * (np.median(np.diff(compass)) if len(compass) > 1 else 1)
    spectra = _Spectra(density["freq"].values, summed, density["time"].values)
    return spectra._replace(compass=compass, by_direction=per_degree) if with_directions else spectra


def _swan_without_directions(text: bytes) -> _Spectra:
    """Return SWAN's one-dimensional spectra, which the library does not read."""
    lines = [line.split() for line in text.decode().splitlines() if line.strip() and line[0] != "$"]
    keywords = [line[0] for line in lines]
    start = next(index for index, word in enumerate(keywords) if word in ("AFREQ", "RFREQ")) + 2
    count = int(keywords[start - 1])
    places = int(keywords[next(index for index, word in enumerate(keywords) if word in ("LONLAT", "LOCATIONS")) + 1])
    # The first quantity is the density; its name, unit and mark for no value follow the number of quantities.
    unit, no_value = keywords[keywords.index("QUANT") + 3 :][:2]
    blocks = [
        keywords[index + 1 : index + 1 + count] if word == "LOCATION" else ["nan"] * count
        for index, word in enumerate(keywords)
        if word in ("LOCATION", "NODATA")
    ]
    densities = np.array(blocks, float).reshape(-1, places, count).swapaxes(0, 1)
    densities = np.where(densities == float(no_value), 0.0, densities) / (_SEA_WATER if unit[0] == "J" else 1)
    stamps = [re.fullmatch(r"(\d{4})(\d\d)(\d\d)\.(\d\d)(\d\d)(\d\d)", word) for word in keywords]
    times = [stamp.expand(r"\1-\2-\3T\4:\5:\6") for stamp in stamps if stamp]
    return _Spectra(np.array(keywords[start : start + count], float), densities, np.array(times, "datetime64[s]"))


def _place(name: str, count: int, part: str | None) -> int:
    if part is None and count == 1:
        return 0
    if not (part and part.isdecimal() and 1 <= int(part) <= count):
        asked = f', and none is "{printable(part)}"' if part else ""
        raise InputError(f"{name} has spectra at {count} places{asked}; pick one by its number, as in {name}#1")
    return int(part) - 1


def from_instrument(name: str, kind: str, text: bytes, part: str | None, with_directions: bool) -> SpectrumSeries:
    """Return the spectra at one place. `part` is the place's number."""
    is_plain_swan = kind == "SWAN" and not re.search(rb"(?m)^[NC]DIR\s+spectral", text) and b"\nLOCATION " in text
    has_directions = kind != "NDBC" and not is_plain_swan
    try:
        hertz, densities, times, compass, by_direction = (
            _swan_without_directions(text)
            if is_plain_swan
            else _by_library(name, kind, text, with_directions and has_directions)
        )
    except InputError:
        raise
    except Exception as error:  # the library has many ways to fail on a damaged file
        cause = printable(str(error).splitlines()[-1][:100] if str(error) else type(error).__name__)
        raise InputError(f"{name} cannot be read in the format of {kind} ({cause}); get the file again") from None
    place = _place(name, len(densities), part)
    is_dated = len(times) == densities.shape[1] and not (kind == "SWAN" and b"\nTIME" not in text)
    if kind == "Datawell":
        match = _DATE_IN_NAME.search(name)
        is_dated = match is not None
        times = np.array([match.expand(r"\1T\2:\3")] if match else [], "datetime64[s]")
    values = densities[place].astype(float)
    return SpectrumSeries(
        name=name,
        omega=2 * np.pi * np.asarray(hertz, float),
        densities=with_gaps_as_nan(values) / (2 * np.pi),
        has_unit=True,
        understood=f"{kind}, {'summed over direction' if compass is None else 'with its directions'}"
        + (f", at place {place + 1}" if len(densities) > 1 else ""),
        times=times.astype("datetime64[s]") if is_dated else None,
        has_directions=has_directions,
        compass=compass,
        by_direction=None if by_direction is None else by_direction[place],
    )
