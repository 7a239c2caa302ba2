"""Recall the waves that `generate` was asked for, to set beside those that were measured."""

from typing import Any, NamedTuple

import numpy as np

from synth.common.seas import named_sea
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.numerics import Array, log_grid
from synth.water import spectra

_SEAS = ("jonswap", "tma", "pierson-moskowitz")
_MAX_LINES = 8  # more waves in a list are drawn as a spectrum


class AskedWaves(NamedTuple):
    """These are the spectrum of any seas, per rad/s, and the frequency and height of any regular waves."""

    omega: Array
    density: Array
    lines: list[tuple[float, float]]


def _scaled(shape: Array, omega: Array, height: float) -> Array:
    return shape * (height / 4) ** 2 / (np.trapezoid(shape, omega) or np.inf)


def asked_waves(design: Design) -> AskedWaves | None:
    """Return the waves of the design's stored table; None if it has none, or they have no spectrum."""
    made: dict[str, Any] = design.results.get("generate") or {}
    if not made.get("range"):
        return None
    request = made.get("request") or {}
    low, high = made["range"]
    omega = 2 * np.pi * log_grid(low, high, 0.005)
    density = np.zeros(len(omega))
    lines = []
    parts = made.get("components") or [{"kind": made["input"], "period": made["period"], "height": made["height"]}]
    gammas = request.get("gamma") or []
    enhanced = iter(gammas * (len(parts) if len(gammas) == 1 else 1))
    for part in parts:
        if part["kind"] in _SEAS:
            sea = named_sea(Rig.of(design), part["kind"], part["period"], next(enhanced, None))
            density += _scaled(sea.spectrum(omega) * (omega <= sea.span[1]), omega, part["height"])
        elif part["kind"] in ("regular", "stream-function"):
            lines.append((2 * np.pi / part["period"], part["height"]))
        elif part["kind"] == "spectrum" and isinstance(table := request.get("spectrum"), dict):
            known, tabulated = (np.array(column) for column in table.values())
            density += _scaled(spectra.tabulated(omega, known, tabulated), omega, part["height"])
        elif part["kind"] == "listed" and isinstance(table := request.get("spectrum"), dict):
            known, sizes = (np.array(column) for column in list(table.values())[:2])
            if len(known) <= _MAX_LINES:
                lines += zip(known.tolist(), (sizes / np.linalg.norm(sizes) * part["height"] / 2**0.5).tolist())
            else:
                density += _scaled(
                    spectra.tabulated(omega, known, sizes**2 / np.gradient(known)), omega, part["height"]
                )
    return AskedWaves(omega, density, lines) if lines or density.any() else None
