"""What several stages have to say about a rig."""

import numpy as np

from synth.errors import InputError
from synth.files.rig import Rig
from synth.loop.verdict.stability import Verdict


def obstacles(rig: Rig) -> list[str]:
    """Reasons why no filter can absorb the whole band."""
    plant, (low, high) = rig.plant, rig.edges
    found = []
    if node := plant.first_node(low, high):
        quarter = np.pi / 2 / float(plant.water.wavenumber(np.array([high]))[0])
        distances = ", ".join(f"{distance:g}" for distance in plant.sensor.distances)
        found.append(
            f"sensor.distance {distances} puts a node of the standing wave in the band, at "
            f"{rig.frequency_text(node)}: the sensor sees nothing there, so |R| = 1 whatever the filter. "
            f"Move it closer than {quarter:.3g} {rig.units.length} to the paddle, or end the band sooner"
        )
    if waveless := plant.first_waveless(low, high):
        found.append(
            f"paddle.points makes no wave at {rig.frequency_text(waveless)}, so it cannot absorb there. "
            "Reshape the paddle, or keep the band clear of that frequency"
        )
    return found


def _back_resonance(rig: Rig) -> float | None:
    """The lowest frequency in the band at which the water behind the paddle sloshes: kl = nπ."""
    (low, high), water, length = rig.edges, rig.plant.water, rig.plant.sensor.back_length
    if not length:
        return None
    omega = water.frequency(np.pi / length * np.ceil(water.wavenumber(np.array([low])) * length / np.pi))[0]
    return float(omega) if omega <= high else None


def rig_warnings(rig: Rig) -> list[str]:
    plant = rig.plant
    found = obstacles(rig)
    if resonance := _back_resonance(rig):
        shortest = np.pi / float(plant.water.wavenumber(np.array(rig.edges))[1])
        found.append(
            f"the water behind the paddle resonates in the band, at {rig.frequency_text(resonance)}, "
            f"where its load swamps the wave's. Make sensor.back_length ({plant.sensor.back_length:g}) shorter than "
            f"{shortest:.3g} {rig.units.length}, or drain the space"
        )
    return found


def require_absorbable(rig: Rig) -> None:
    for obstacle in obstacles(rig):
        raise InputError(obstacle)


def modes_warning(rig: Rig, what: str) -> list[str]:
    """Safety never rests on a truncated series. Say so where the truncation would have shown."""
    if rig.plant.modes is None:
        return []
    plant, omega = rig.plant, np.linspace(*rig.edges, 5)
    at = plant.at(omega)
    lost = np.abs((plant.converged().at(omega).local - at.local) * at.ideal).max()
    if lost < 1e-3:
        return []
    return [f"modes is {rig.plant.modes}, which changes the ideal response by {lost:.1%}; {what} uses every local mode"]


def fault_text(verdict: Verdict) -> str:
    place = "the closed tank" if verdict.closed else "the loop"
    state = {"unstable": "is unstable", "marginal": "is not stable", "undecided": "may be unstable"}[verdict.outcome]
    return f"{place} {state}: {'; '.join(verdict.reasons)}"
