"""Warn of what a fit leaves open, and of values that no real rig has."""

import numpy as np

from synth.common.requirements import usual_noise
from synth.loop.stability.verdict import failed_verdict
from synth.model.rig import Rig
from synth.stages.identify.log_fit import POOR_FIT, LogFit

_EFFICIENCIES = (0.6, 1.05)  # a paddle may leak, but only a calibration's error takes it past theory
_NOISES = (1 / 200, 5.0)  # times the usual: from 1 µm to 1 mm in 0.6 m of water
_FEW_STEPS = 4  # of a converter, by which any reading flickers
_FAR = 3  # depths; an absorber's sensor stands within one of the paddle
_SLOW_SENSOR = 0.2  # of the band's shortest period


def _of_values(rig: Rig, fits: LogFit) -> list[str]:
    warnings = []
    efficiency = rig.plant.efficiency
    if efficiency > _EFFICIENCIES[1]:
        warnings.append(
            f"the water responds {efficiency:.3g} times as much as theory allows; check the sensor's calibration"
        )
    elif efficiency < _EFFICIENCIES[0]:
        warnings.append(
            f"an efficiency of {efficiency:.2g} is lower than real paddles have, so synth generate may ask for too "
            "much stroke; check the calibration of sensor and drive, and the paddle's type, hinge and draft"
        )
    noise = rig.sensor_noise or 0.0
    usual = usual_noise(rig)
    text = f"a noise of {noise:.2g} {rig.units.sensor}, where a real sensor has about {usual:.1g},"
    if noise > max(_NOISES[1] * usual, _FEW_STEPS * rig.wiring.converter_step):
        warnings.append(f"{text} may be hum, vibration, or a drive that did not follow its command; look at the log")
    elif noise < _NOISES[0] * usual:
        warnings.append(
            f"{text} suggests a log that was smoothed or simulated; set sensor.noise to what the controller sees"
        )
    distance = rig.plant.sensor_distance
    if distance > _FAR * rig.plant.water.depth:
        warnings.append(
            f"the sensor stands {distance:g} {rig.units.length} down the flume, where a small error in that distance "
            "or in the depth passes for a delay, and friction for a leak; identify the absorber's own sensor"
        )
    elif fits.drive and rig.actuator.sensor_delay * rig.band_edges[1] > 2 * np.pi * _SLOW_SENSOR:
        warnings.append(
            f"a sensor's delay of {rig.actuator.sensor_delay:.2g} s is longer than real ones have, and may be the "
            "waves' travel to a gauge further down the flume; check the column, and sensor.distance"
        )
    return warnings


def _of_parts(before: Rig, fits: LogFit) -> list[str]:
    warnings = []
    if not fits.drive:
        cause = f"the log's position was not used ({fits.unused_position})"
        warnings.append(
            f"{cause if fits.unused_position else 'the log has no position column'}, so only the product of drive, "
            "water and sensor is known, and the actuator holds all of its lag. That is enough for absorbing, but "
            "not for making waves or measuring them; if the position was logged, name it with --columns"
        )
    if corners := fits.rest.coupling.poles:
        warnings.append(
            f"the sensor is AC-coupled at about {max(map(abs, corners)) / 2 / np.pi:.2g} Hz. That was found from "
            "shorter waves, and a tank's slowest sloshing rests on it; compare sensor.response with the amplifier's "
            "data sheet, or couple it for DC"
        )
    if fits.rest.misfit_ratio > POOR_FIT:
        warnings.append(
            "no servo and delay describe the record within its noise, so the errors were widened to cover the "
            "difference; see --plot"
        )
    if not before.actuator.rate:
        warnings.append(
            "the design has no actuator.rate, so the hold of the controller that played the command is now part of "
            "actuator.delay; give --rate, or it will be counted twice once a rate is set"
        )
    return warnings


def doubts(before: Rig, after: Rig, fits: LogFit, longest_gap: float) -> list[str]:
    """Return the warnings about an identified rig."""
    warnings = _of_parts(before, fits) + _of_values(after, fits)
    high = after.band_edges[1]
    if after.known_to < 2.5 * high:
        warnings.append(
            f"the rig is known only up to {after.known_to / 2 / np.pi:.3g} Hz, and a loop usually has gain up to "
            "2.5 times the band's high end; if you can, run synth probe --range with a wider one"
        )
    if longest_gap * high > 1:
        warnings.append(f"the log has gaps of up to {longest_gap:.3g} s, which count as noise")
    if after.has_loop:
        verdict = (
            "is NOT STABLE on this rig"
            if failed_verdict(*after.judged_loops)
            else "was made for the rig as it was drawn"
        )
        warnings.append(f"the design's filter {verdict}; run synth design again")
    return warnings
