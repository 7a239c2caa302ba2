"""Fit the log of a probe, or refuse it with a diagnosis."""

from typing import Any, NamedTuple

import numpy as np

from synth.errors import InputError
from synth.files.tables.logs import Log
from synth.model.rig import Rig
from synth.numerics import Array
from synth.stages.identify import diagnosis
from synth.stages.identify.chain import SHAPES, ChainModel, ErrorBounds, error_bounds, fit_chain
from synth.stages.identify.estimate import ResponseCurve, ResponseEstimate
from synth.stages.identify.spectra import RecordingSpectra
from synth.water.plant import Plant

_WORST_GAIN_ERROR = 0.3
_SLIGHT = 0.035  # an error in gain
POOR_FIT = 4.0  # χ² for each degree of freedom


class LogFit(NamedTuple):
    sensor: ResponseEstimate
    curve: ResponseCurve  # from command to reading
    drive: ChainModel | None  # from command to position
    rest: ChainModel
    bounds: ErrorBounds


def _hold_in(rig: Rig, log: Log) -> float:
    """Return the hold's delay, less what a faster logger has already caught in the command's steps."""
    command = log.columns["command"]
    rate = rig.actuator.rate or np.inf
    moving = np.diff(command[np.abs(command - command[0]) > 0.1 * np.ptp(command)])
    # A held command that is logged twice as fast stands still on half of the rows, even while it moves.
    if log.step * rate < 0.6 and np.mean(np.abs(moving) < 0.02 * np.abs(moving).mean()) > 0.4:
        return rig.actuator.hold - 0.5 / rate + log.step / 2
    return rig.actuator.hold


def _curve(rig: Rig, name: str, measured: ResponseEstimate) -> ResponseCurve:
    """Return the checked curve, with the stated delay put back.

    That was taken out so that the curve would turn less.
    """
    diagnosis.require_linear(rig, name, measured)
    curve = diagnosis.with_sign_checked(name, diagnosis.usable_curve(rig, name, measured), rig.band_edges[0])
    return curve._replace(log=curve.log - 1j * curve.omega * rig.actuator.delay)


def _fit_rest(
    theory: Plant, plant: Plant, curve: ResponseCurve, drive: ChainModel | None, shapes: Any = SHAPES
) -> ChainModel:
    """Fit what the drive does not explain. `theory` is the plant that the curve was measured against.

    Efficiency scales the water, but not a paddle's mass.
    """
    whole, half = (plant.with_efficiency(each).at(curve.omega).radiation for each in (1.0, 0.5))
    drawn = theory.at(curve.omega).radiation
    known = np.log(drive.gain) + drive.log(curve.omega) if drive else 0.0
    turning = (np.mean(theory.sensor.distances) - np.mean(plant.sensor.distances)) * plant.water.wavenumber(curve.omega)

    def water(efficiency: float) -> Array:
        ratio = (whole + 2 * (efficiency - 1) * (whole - half)) / drawn
        return known + np.log(ratio * np.exp(-1j * turning)) + 1j * turning

    return fit_chain(curve, water, shapes)


def _explained(rig: Rig, theory: Plant, sensor: ResponseEstimate, drive: ChainModel | None) -> LogFit:
    curve = _curve(rig, "sensor", sensor)
    rest = _fit_rest(theory, theory, curve, drive)
    # Outside these gains no leak or calibration explains the record, and the later checks would name a wrong cause.
    if not 0.2 < rest.gain < 3:
        diagnosis.require_scale("sensor", rest.gain)
    # A servo has two poles or so, and a sensor none; whatever needs more may be a wrong drawing.
    usual = SHAPES[:1] if drive else SHAPES[2:3]
    if rest.misfit_ratio > 1.5 or rest.unknowns > 2 + sum(usual[0]):
        diagnosis.require_geometry(rig, theory, rest, lambda plant: _fit_rest(theory, plant, curve, drive, usual))
    # Short waves stray from theory first. They are then left unknown, and not allowed to bend the fit in the band.
    while rest.misfit_ratio > POOR_FIT and len(curve.omega) > 4 and curve.omega[-2] > rig.band_edges[1]:
        curve = curve.only(curve.omega < curve.omega[-1])
        rest = _fit_rest(theory, theory, curve, drive)
    diagnosis.require_scale("sensor", rest.gain)
    bounds = error_bounds(curve, rest, *rig.band_edges)
    if drive and rest.lag.poles:  # a slight misfit, as from the depth, belongs in the errors and not in the servo
        plain = _fit_rest(theory, theory, curve, drive, usual)
        others = error_bounds(curve, plain, *rig.band_edges)
        if others.gain < _SLIGHT and others.known_to > min(0.8 * bounds.known_to, 2.5 * rig.band_edges[1]):
            rest = plain
            bounds = others
    if bounds.gain > _WORST_GAIN_ERROR:
        raise InputError(
            f"no efficiency, delay and servo come within {min(bounds.gain, 1):.0%} of this record. Check that "
            "the absorption was off, that no other paddle ran, and that the design has the right paddle, "
            "sensor and depth"
        )
    return LogFit(sensor, curve, drive, rest, bounds)


def fit_log(rig: Rig, log: Log) -> LogFit:
    command = log.columns["command"]
    theory = rig.plant.converged().with_efficiency(1.0)
    actuator = rig.actuator
    spectra = RecordingSpectra(len(command), log.step, diagnosis.excited(rig, log))
    hold = _hold_in(rig, log)
    drive = None
    held = np.exp(-1j * spectra.omega * (hold + actuator.delay))
    if "position" in log.columns:
        curve = _curve(rig, "position", ResponseEstimate(spectra, command, log.columns["position"], held))
        diagnosis.require_scale("position", (drive := fit_chain(curve, lambda gain: np.log([gain]))).gain)
    sensor = ResponseEstimate(
        spectra, command, log.columns["sensor"], held * theory.at(spectra.omega).radiation, theory
    )
    try:
        return _explained(rig, theory, sensor, drive)
    except InputError:
        diagnosis.require_sensor_nearby(rig, sensor)
        raise
