"""Word the warnings and refusals that several stages give about a rig."""

import numpy as np

from synth.common.plausibility import plausibility_warnings
from synth.errors import InputError
from synth.loop.loop import with_resonances
from synth.loop.stability.verdict import Verdict
from synth.loop.uncertainty import DEFAULT_DELAY_MARGIN, DEFAULT_GAIN_MARGIN
from synth.model.result_parts import StoredMargins
from synth.model.rig import Rig
from synth.numerics import log_grid, rounded_down

_BEST_PHASE = 0.6  # radians of the shortest wave between paddle and sensor; the node is at π/2
_WORST_PHASE = 1.1
_SAFE_AT_ANY_PHASE = 0.9  # a loop gain
_LASTING = 0.3  # of a wave's height, after a round trip


def _shortest_wavenumber(rig: Rig) -> float:
    return float(rig.plant.water.wavenumber(np.array(rig.band_edges))[1])


def best_distance(rig: Rig) -> float:
    """Return the greatest distance that costs the sensor little, which is about a tenth of the shortest wavelength."""
    return rounded_down(_BEST_PHASE / _shortest_wavenumber(rig))


def _distances(rig: Rig) -> str:
    return ", ".join(f"{distance:g}" for distance in rig.plant.sensor.distances)


def _closer(rig: Rig) -> str:
    return f"Move it closer than {best_distance(rig):g} {rig.units.length} to the paddle, a tenth of the shortest wave"


def obstacles(rig: Rig) -> list[str]:
    """Return reasons why no filter can absorb the whole band."""
    plant = rig.plant
    low, high = rig.band_edges
    reasons = []
    if node := plant.first_node(low, high):
        reasons.append(
            f"sensor.distance {_distances(rig)} puts a node of the standing wave in the band, at "
            f"{rig.frequency_text(node)}: the sensor sees nothing there, so |R| = 1 whatever the filter. {_closer(rig)}"
        )
    if waveless := plant.first_without_wave(low, high):
        reasons.append(
            f"paddle.points makes no wave at {rig.frequency_text(waveless)}, so it cannot absorb there. "
            "Reshape the paddle, or keep the band clear of that frequency"
        )
    return reasons


def _back_resonance(rig: Rig) -> float | None:
    """Return the lowest frequency in the band at which the water behind the paddle sloshes: kl = nπ."""
    low, high = rig.band_edges
    water = rig.plant.water
    length = rig.plant.sensor.back_length
    if not length:
        return None
    omega = water.frequency(np.pi / length * np.ceil(water.wavenumber(np.array([low])) * length / np.pi))[0]
    return float(omega) if omega <= high else None


def _beyond_what_is_known(rig: Rig) -> list[str]:
    if not (rig.has_loop and rig.known_to < np.inf):
        return []
    omega = with_resonances(log_grid(rig.known_to, 30 * rig.known_to, 0.01), rig.loop.rational.poles)
    at = rig.plant.at(omega)
    drive = np.abs(rig.loop.drive(1j * omega))
    gain = drive * np.abs(at.radiation)
    survival = rig.plant.round_trip_attenuation(at.k) * bool(rig.plant.length)
    # At the worst phase, the loop itself could ring, or it could feed waves that last in the closed tank.
    round_trip = survival * (1 + drive * np.abs(at.coupling) / np.maximum(1 - gain, 1e-3))
    if not (exposed := (gain > _SAFE_AT_ANY_PHASE) | ((round_trip > 1) & (survival > _LASTING))).any():
        return []
    return [
        f"the rig is known only up to {rig.known_to / 2 / np.pi:.3g} Hz (errors.known_to), but the loop's gain reaches "
        f"{gain.max():.2g} above that, so its stability rests on a phase that was not measured; probe the rig up to "
        f"{1.1 * omega[exposed][-1] / 2 / np.pi:.2g} Hz, and identify it again"
    ]


def rig_warnings(rig: Rig) -> list[str]:
    """Return every warning about the rig itself."""
    plant = rig.plant
    warnings = plausibility_warnings(rig) + _beyond_what_is_known(rig) + (blocked := obstacles(rig))
    if not blocked and np.mean(plant.sensor.distances) * _shortest_wavenumber(rig) > _WORST_PHASE:
        warnings.append(
            f"sensor.distance {_distances(rig)} is near a node of the band's shortest waves, "
            f"which will be absorbed poorly. {_closer(rig)}"
        )
    if resonance := _back_resonance(rig):
        shortest = np.pi / _shortest_wavenumber(rig)
        warnings.append(
            f"the water behind the paddle resonates in the band, at {rig.frequency_text(resonance)}, "
            f"where its load swamps the wave's. Make that space (sensor.back_length or paddle.back) shorter than "
            f"{shortest:.3g} {rig.units.length}, or drain the space"
        )
    return warnings


def require_absorbable(rig: Rig) -> None:
    for obstacle in obstacles(rig):
        raise InputError(obstacle)


def modes_warning(rig: Rig, what: str) -> list[str]:
    """Return a warning where a truncated series would have shown, since safety never rests on one."""
    if rig.plant.modes is None:
        return []
    plant = rig.plant
    omega = np.linspace(*rig.band_edges, 5)
    at = plant.at(omega)
    lost = np.abs((plant.converged().at(omega).local - at.local) * at.ideal).max()
    # A thousandth of the loop's gain is below what any rig is known to.
    if lost < 1e-3:
        return []
    return [
        f"modes is {rig.plant.modes}, which changes the ideal response by {lost:.1%}; {what} uses every evanescent mode"
    ]


def thin_margin_warnings(rig: Rig, margins: StoredMargins | None) -> list[str]:
    """Return warnings of margins under half of those that a design keeps by default, or under one sample."""
    if not margins:
        return []
    place = "the closed tank" if rig.plant.length else "the loop"
    warnings = []
    delay = min(margins.delay_more or np.inf, margins.delay_less or np.inf)
    thin = (
        [f"{margins.gain_up:.4g} times the gain"] if (margins.gain_up or np.inf) < 1 + DEFAULT_GAIN_MARGIN / 2 else []
    )
    if delay < DEFAULT_DELAY_MARGIN * np.pi / rig.band_edges[1]:
        thin.append(f"{1e3 * delay:.2g} ms of error in the delay")
    if thin and rig.known_to == np.inf:  # a measured rig keeps the margins that its own errors need
        warnings.append(
            f"the margins are thin: {place} turns unstable at {' or '.join(thin)}. Run synth design on this rig with "
            "no errors stated, or with larger ones, to widen them"
        )
    elif rig.actuator.rate and delay * rig.actuator.rate < 1:
        warnings.append(
            f"{place} turns unstable if the delay is off by {rounded_down(1e3 * delay):g} ms, so it could not bear a "
            f"controller that runs one sample ({1e3 / rig.actuator.rate:.3g} ms) late; raise actuator.rate, or run "
            "synth design with a larger --trade or --delay-error"
        )
    if margins.gain_down:
        warnings.append(
            f"{place} is unstable below {margins.gain_down:.3g} times the gain, so it must not be faded in or started "
            "at low gain, and any limit stops its controller. Run synth design without --full-gain-only"
        )
    return warnings


def verdict_text(verdict: Verdict) -> str:
    """Return a failed verdict in words."""
    place = "the closed tank" if verdict.closed else "the loop"
    if number := verdict.loop.plant.lateral_number:
        place = f"lateral mode {number}" + (" in the closed basin" if verdict.closed else "")
    state = {"unstable": "is unstable", "marginal": "is not stable", "undecided": "may be unstable"}[verdict.outcome]
    return f"{place} {state}: {'; '.join(verdict.reasons)}"
