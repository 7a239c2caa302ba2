"""What several stages have to say about a rig."""

import numpy as np

from synth.errors import InputError
from synth.files import model
from synth.files.schema import Design
from synth.loop.stability import Verdict


def obstacles(design: Design) -> list[str]:
    """Reasons why no filter can absorb the whole band."""
    flume, (low, high) = model.flume_of(design), model.band_edges(design)
    found = []
    if node := flume.first_node(low, high):
        quarter = np.pi / 2 / float(flume.water.wavenumber(np.array([high]))[0])
        distances = ", ".join(f"{distance:g}" for distance in flume.sensor.distances)
        found.append(
            f"sensor.distance {distances} puts a node of the standing wave in the band, at "
            f"{model.frequency_text(design, node)}: the sensor sees nothing there, so |R| = 1 whatever the filter. "
            f"Move it closer than {quarter:.3g} {model.units_of(design).length} to the paddle, or end the band sooner"
        )
    if waveless := flume.first_waveless(low, high):
        found.append(
            f"paddle.points makes no wave at {model.frequency_text(design, waveless)}, so it cannot absorb there. "
            "Reshape the paddle, or keep the band clear of that frequency"
        )
    return found


def rig_warnings(design: Design) -> list[str]:
    flume = model.flume_of(design)
    found = obstacles(design)
    if resonance := flume.first_back_resonance(*model.band_edges(design)):
        shortest = np.pi / float(flume.water.wavenumber(np.array(model.band_edges(design)))[1])
        found.append(
            f"the water behind the paddle resonates in the band, at {model.frequency_text(design, resonance)}, "
            f"where its load swamps the wave's. Make sensor.back_length ({flume.sensor.back_length:g}) shorter than "
            f"{shortest:.3g} {model.units_of(design).length}, or drain the space"
        )
    return found


def require_absorbable(design: Design) -> None:
    for obstacle in obstacles(design):
        raise InputError(obstacle)


def modes_warning(design: Design, what: str) -> list[str]:
    """Safety never rests on a truncated series. Say so where the truncation would have shown."""
    if design.modes is None:
        return []
    flume, omega = model.flume_of(design), np.linspace(*model.band_edges(design), 5)
    at = flume.at(omega)
    lost = np.abs((flume.field.converged(omega) - flume.field.series(omega, design.modes)) * at.ideal).max()
    if lost < 1e-3:
        return []
    return [f"modes is {design.modes}, which changes the ideal response by {lost:.1%}; {what} uses every local mode"]


def fault_text(verdict: Verdict) -> str:
    place = "the closed tank" if verdict.closed else "the loop"
    state = {"unstable": "is unstable", "marginal": "is not stable", "undecided": "may be unstable"}[verdict.outcome]
    return f"{place} {state}: {'; '.join(verdict.reasons)}"
