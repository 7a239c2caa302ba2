from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from synth.errors import InputError
from synth.files import model
from synth.files.design_file import change, replaced
from synth.files.results import with_result
from synth.files.rig import Rig
from synth.files.schema import Design
from synth.files.tables.logs import Log, read_log
from synth.files.text import Output, Readable
from synth.filters.rational import Rational
from synth.loop.identification.chain import SHAPES, Bounds, Chain, error_bounds, fit_chain
from synth.loop.identification.response import Curve, Measured
from synth.loop.identification.spectra import Spectra
from synth.loop.verdict.stability import first_fault
from synth.numerics import Array, rms
from synth.results.identify import IdentifyResult
from synth.stages import diagnosis
from synth.stages.outputs import check_outputs
from synth.stages.wiring import Wiring
from synth.water.plant import Plant

_WORST_GAIN_ERROR = 0.3
_SAME_GAIN = 0.003  # a drive whose steady gain is this near 1 is taken to follow its command


class _Fits(NamedTuple):
    sensor: Measured
    curve: Curve  # from command to reading
    drive: Chain | None  # from command to position
    rest: Chain


def _hold_in(rig: Rig, log: Log) -> float:
    """The hold's delay, unless a faster logger has caught the command's steps, and with them the hold."""
    command, rate = log.columns["command"], rig.actuator.rate or np.inf
    moving = np.diff(command[np.abs(command - command[0]) > 0.1 * np.ptp(command)])
    if log.step * rate < 0.6 and np.mean(np.abs(moving) < 0.02 * np.abs(moving).mean()) > 0.4:
        return rig.actuator.hold - 0.5 / rate + log.step / 2
    return rig.actuator.hold


def _curve(rig: Rig, name: str, measured: Measured, early: float) -> Curve:
    """`early` is the delay that the drawing was given, so that the curve would turn less; it is put back."""
    diagnosis.require_linear(rig, name, measured)
    curve = diagnosis.upright(name, diagnosis.usable_curve(rig, name, measured), rig.edges[0])
    return curve._replace(log=curve.log - 1j * curve.omega * early)


def _fit_rest(theory: Plant, plant: Plant, curve: Curve, drive: Chain | None, shapes: Any = SHAPES) -> Chain:
    """`theory` is the plant that the curve was measured against.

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


def _fit(rig: Rig, log: Log) -> _Fits:
    command, theory, actuator = log.columns["command"], rig.plant.converged().with_efficiency(1.0), rig.actuator
    spectra, hold, drive = Spectra(len(command), log.step, diagnosis.excited(rig, log)), _hold_in(rig, log), None
    held, early = np.exp(-1j * spectra.omega * (hold + actuator.delay)), actuator.delay
    if "position" in log.columns:
        curve = _curve(rig, "position", Measured(spectra, command, log.columns["position"], held), early)
        diagnosis.require_scale("position", (drive := fit_chain(curve, lambda gain: np.log([gain]))).gain)
    sensor = Measured(spectra, command, log.columns["sensor"], held * theory.at(spectra.omega).radiation, theory)
    curve = _curve(rig, "sensor", sensor, early)
    rest = _fit_rest(theory, theory, curve, drive)
    if not 0.2 < rest.gain < 3:
        diagnosis.require_scale("sensor", rest.gain)
    # A servo has two poles or so, and a sensor none; whatever needs more may be a wrong drawing.
    usual = SHAPES[:1] if drive else SHAPES[2:3]
    if rest.misfit_ratio > 1.5 or rest.unknowns > 2 + sum(usual[0]):
        diagnosis.require_geometry(rig, theory, rest, lambda plant: _fit_rest(theory, plant, curve, drive, usual))
    diagnosis.require_scale("sensor", rest.gain)
    return _Fits(sensor, curve, drive, rest)


def _rounded(value: float, digits: int = 5) -> float:
    return float(f"{value:.{digits}g}")


def _servo(response: Rational) -> dict[str, Any] | None:
    if response == Rational():
        return None
    zeros, poles = (
        model.listed(tuple(complex(_rounded(root.real), _rounded(root.imag)) for root in roots))
        for roots in (response.zeros, response.poles)
    )
    return {"gain": _rounded(response.gain), "zeros": zeros or None, "poles": poles or None}


def _keys(rig: Rig, fits: _Fits, bounds: Bounds) -> dict[str, Any]:
    drive, rest = fits.drive, fits.rest
    if drive:
        gain = 1.0 if abs(drive.gain - 1) < _SAME_GAIN else drive.gain
        servo, efficiency = Rational(gain) * drive.lag * rest.lag, rest.gain * drive.gain / gain
        delays = drive.delay, rest.delay
    else:
        servo, efficiency, in_sensor = rest.lag, rest.gain, min(rig.actuator.sensor_delay, rest.delay)
        delays = rest.delay - in_sensor, in_sensor
    return {
        "paddle.efficiency": _rounded(efficiency, 4),
        "actuator.delay": round(float(delays[0]), 5),
        "sensor.delay": round(float(delays[1]), 5) or None,
        "actuator.response": _servo(servo),
        "errors.gain": _rounded(1.05 * bounds.gain, 2),
        "errors.delay": _rounded(1.05 * bounds.delay, 2),
        "errors.known_to": _rounded(bounds.known_to / (2 * np.pi), 3),
    }


def chain_of(rig: Rig, omega: Array) -> Array:
    """A design's response from command to reading, over theory's for an ideal drive and sensor with the same hold."""
    plant, actuator = rig.plant.converged(), replace(rig.actuator, rate=None)
    return actuator(1j * omega) * plant.at(omega).radiation / plant.with_efficiency(1.0).at(omega).radiation


def _distinct(distances: list[float]) -> list[float]:
    """One reflector may have taken two sets of terms, a little apart."""
    ordered = sorted(distances)
    return [_rounded(each, 2) for each, before in zip(ordered, [0.0, *ordered]) if each > 1.1 * before]


def _warnings(before: Rig, after: Rig, fits: _Fits, log: Log) -> list[str]:
    notes = {
        "the log has no position column, so only the product of drive, water and sensor is known: paddle.efficiency "
        "holds all of its gain, and the actuator all of its lag. That is enough for absorbing": not fits.drive,
        "the sensor lags in a way that a delay cannot describe, so that lag is written into actuator.response. "
        "The loop "
        "is right, but the paddle of synth generate will move a little more than asked": fits.drive
        and fits.rest.lag.poles,
        "the water responds more than theory allows; check the sensor's calibration": fits.rest.gain > 1.05,
        "no servo and delay describe the record within its noise, so the errors were widened to cover the difference; "
        "see --plot": fits.rest.misfit_ratio > 4,
        "the design has no actuator.rate, so the hold of the controller that played the command is now part of "
        "actuator.delay; give --rate, or it will be counted twice once a rate is set": not before.actuator.rate,
        f"the rig is known only up to {after.known_to / 2 / np.pi:.3g} Hz, and a loop usually has gain up to "
        "2.5 times the "
        "band's high end; probe it with a wider --range if you can": after.known_to < 2.5 * after.edges[1],
        f"the log has gaps of up to {log.longest_gap:.3g} s, which count as noise": log.longest_gap * after.edges[1]
        > 1,
    }
    found = log.warnings + [text for text, applies in notes.items() if applies]
    if after.has_loop:
        verdict = "is NOT STABLE on this rig" if first_fault(after.loop) else "was made for the rig as it was drawn"
        found.append(f"the design's filter {verdict}; run synth design again")
    return found


def identify(
    design: Design,
    record: Readable,
    *,
    window: tuple[float, float] | None = None,
    rate: float | None = None,
    invert: bool = False,
    sensor_scale: float | None = None,
    drive_scale: float | None = None,
    decimal: str | None = None,
    plot: Output | None = None,
) -> Design:
    """Correct a design's rig from the log of a test with the absorption off.

    Args:
        design: The rig as you believe it to be.
        record: A table of time, command, sensor and, if it was logged, position.
        window: The first and last second of the log to use.
        rate: The controller's rate in Hz; it sets actuator.rate.
        invert: Command and position count toward the water as positive.
        sensor_scale: Volts per unit of the reading, for a log in volts.
        drive_scale: Volts per unit of the paddle's motion, likewise.
        decimal: "point" or "comma", where the table leaves that in doubt.
        plot: A file for the picture of measured against modelled.

    Returns:
        The design with its efficiency, delays, servo and errors rewritten, and the measurement in
        `results["identify"]`.

    Raises:
        InputError: The record shows a fault, such as a reversed sign or a clipped drive. The message has the remedy.

    Example:
        >>> drawn = synth.example("closed-tank")
        >>> _ = synth.probe(drawn, csv="probe.csv")
        >>> _ = synth.simulate(synth.change(drawn, {"paddle.efficiency": 0.8}), play="probe.csv", csv="log.csv")
        >>> round(synth.identify(drawn, "log.csv").paddle.efficiency, 2)
        0.8
    """
    check_outputs(plot, inputs=(record,))
    design, notices = replaced(design, {} if rate is None else {"actuator.rate": rate})
    before = Rig.of(design)
    before.require_plant()
    wanted = Wiring(invert, sensor_scale, drive_scale).log_columns(before.units, ["command", "sensor"], ["position"])
    log = read_log(record, wanted, before.units.length, window, decimal)
    diagnosis.require_alive(log)
    fits = _fit(before, log)
    curve, bounds = fits.curve, error_bounds(fits.curve, fits.rest, *before.edges)
    if bounds.gain > _WORST_GAIN_ERROR:
        raise InputError(
            f"no efficiency, delay and servo come within {min(bounds.gain, 1):.0%} of this record. Check that "
            "the absorption "
            "was off, that no other paddle ran, and that the design has the right paddle, sensor and depth"
        )
    design = change(design, _keys(before, fits, bounds))
    after = Rig.of(design)
    in_band = np.abs(np.log(curve.omega / np.clip(curve.omega, *before.edges))) < 0.2
    misfit, was = (rms((np.exp(curve.log) / chain_of(rig, curve.omega) - 1)[in_band]) for rig in (after, before))
    result = IdentifyResult(
        understood=log.understood,
        separated=bool(fits.drive),
        reflectors=_distinct(fits.sensor.reflectors),
        misfit=misfit,
        misfit_before=was,
        omega=curve.omega,
        magnitude=np.exp(curve.log.real),
        phase=curve.log.imag,
        deviation=curve.deviation,
        coherence=fits.sensor.coherence(curve.omega),
        warnings=notices + _warnings(before, after, fits, log),
    )
    if plot is not None:
        from synth.plots.identification import draw_identification

        omega = np.geomspace(*fits.sensor.spectra.span, 300)
        chains = {"identified": chain_of(after, omega), "as given": chain_of(before, omega)}
        draw_identification(after, result, omega, chains, fits.sensor.coherence(omega), plot)
    return with_result(design, result)
