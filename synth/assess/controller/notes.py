"""Word what an export says of itself: its units and sign, its guards, and how it fared."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from synth.assess.controller.report import ExportReport
from synth.assess.controller.rig_notes import rig_notes
from synth.common.requirements import noise_of, noise_share
from synth.controller.settings import Settings
from synth.controller.tuning import Requirements
from synth.errors import InputError, Option
from synth.filters.rational import Rational
from synth.loop.level_drift import travel_per_level_rate
from synth.model.rig import Rig
from synth.units import Quantity
from synth.version import __version__


def _counted(scale: float | None, counted_in: str, own: str) -> str:
    if not scale:
        return own
    return f"{'volts' if counted_in == 'V' else counted_in}, at {scale:g} {counted_in} per {own}"


def conventions(rig: Rig) -> tuple[str, str, str]:
    """Return the input, the output and the sign, in words."""
    wiring = rig.wiring
    if rig.water:
        sensor = rig.units.sensor
        paddle = rig.units.paddle
        direction = "toward" if wiring.invert else "away from"
        sign = f"paddle motion is positive {direction} the water, and the sensor reads a crest as positive"
    else:
        sensor = "input units"
        paddle = "output units"
        sign = "the target's, inverted" if wiring.invert else "as the target's"
    per_second = "/s" if rig.actuator.velocity else ""
    drive_unit = wiring.drive_unit + ("" if wiring.drive_unit == "V" else per_second)
    output = _counted(wiring.drive_scale, drive_unit, paddle + per_second)
    return _counted(wiring.sensor_scale, wiring.sensor_unit, sensor), output, sign


def notes_on(rig: Rig, report: ExportReport) -> list[str]:
    """Return the lines that head an exported file."""
    checked = (
        "NOT STABLE. Do not run it on hardware" if not report.stable else "stable" if rig.water else "stable by itself"
    )
    if not report.absorbs:
        checked = "it has no filter, so it only plays and logs"
    elif rig.water and report.stable:
        checked += f"; margin {report.margin:.3g}; worst reflection in the band {report.worst_in_band:.3g}"
    notes = [
        f"{'Filter' if report.absorbs else 'Player'} from synth {__version__} for: {rig.name or 'an unnamed design'}"
    ]
    if rig.has_plant and not report.depths:
        notes += rig_notes(rig)
    notes += [f"{key.capitalize()}: {getattr(report, key)}" for key in ("input", "output", "sign")]
    if report.rate:
        notes.append(f"Rate: {report.rate:g} Hz")
    if rig.water:
        notes.append(
            f"Assumed delay from sensor to paddle: {report.delay:g} s"
            + (f", and {rig.actuator.sensor_delay:g} s in the sensor" if rig.actuator.sensor_delay else "")
            + (f" (plus the hold's {'whole' if rig.actuator.velocity else 'half'} sample)" if report.rate else "")
        )
    if replace(rig.actuator, rate=report.rate).sensor_hold:
        notes.append(f"Sensor: a new reading at {rig.actuator.sensor_rate:g} Hz, whose steps this filter smooths")
    notes += [f"{name.capitalize()}: {text}" for name, text in report.guards]
    notes += [
        f"Depths {row.low:.4g} to {row.high:.4g} {rig.units.length}: the filter for {row.depth:g}"
        for row in report.depths
    ]
    return [*notes, f"As it will run: {checked}"]


def guards(rig: Rig, requirements: Requirements, settings: Settings) -> list[tuple[str, str]]:
    """Return the name and the description of each guard that the controller has."""
    units = ("", "/s", "/s^2")
    names = rig.actuator.limits._fields
    limits = [
        f"{name} {value:g} {rig.units.length}{unit}" if value < np.inf else f"no limit on {name}"
        for name, value, unit in zip(names, rig.actuator.limits, units)
    ]
    facts = [
        ("limits", ", ".join(limits) if rig.actuator.limits.stated else "NONE"),
        ("fade-in", f"{requirements.fade:.3g} s"),
    ]
    if rig.units.paddle == "rad" and (scale := rig.wiring.drive_scale):
        per_degree = f"{np.radians(scale):.4g} {rig.wiring.drive_unit} per degree"
        per_length = f"{scale / rig.plant.lever_arm:.4g} per {rig.units.length} at the waterline"
        facts.insert(0, ("drive scale", f"per radian of the flap's angle: that is {per_degree}, or {per_length}"))
    if requirements.sensor_range < np.inf:
        counted_in = rig.wiring.sensor_unit if rig.wiring.sensor_scale else rig.units.sensor
        facts.append(("fault", f"at a reading more than {requirements.sensor_range:.4g} {counted_in} from zero"))
    if requirements.full_gain_only:
        facts.append(("at a limit", "it stops with a fault, since the loop needs its full gain"))
    elif rig.actuator.limits.stated:
        overload = settings.OVERLOAD_TICKS / requirements.rate
        facts.append(("at a limit", f"the absorption backs off, and {overload:.4g} s of overload are a fault"))
    return facts


def add_level_drift(rigs: Sequence[Rig], report: ExportReport) -> None:
    """Add how fast the water level may change before the paddle, with no waves, is at the end of its stroke."""
    if not (report.stable and rigs[0].has_plant):
        return
    travel = max(rig.plant.lever_arm * travel_per_level_rate(rig.loop) for rig in rigs)
    if travel == np.inf:
        report.guards.append(("water level", "must stay as it is, since this filter does not let the paddle return"))
        return
    small = "mm" if rigs[0].units.length == "m" else "in"
    text = f"a steady change of 1 {small} a minute takes {float(f'{travel / 60:.2g}'):g} {small} of travel"
    if (half_stroke := min(rig.actuator.limits.stroke for rig in rigs) / 2) < np.inf:
        report.level_rate = half_stroke / travel
        borne = Quantity(60 * report.level_rate, rigs[0].units.length).to(small)
        text += f", so the stroke bears {float(f'{borne:.2g}'):g} {small} a minute with no waves"
    report.guards.append(("water level", text))


def _unguarded(rig: Rig, requirements: Requirements) -> list[str]:
    """Return one warning of all the guards that the design leaves unstated, if there are any."""
    limits = rig.actuator.limits
    sentences = []
    if missing := [f"actuator.{name}" for name, value in zip(limits._fields, limits) if value == np.inf]:
        what = (
            "leaves part of the paddle's motion unlimited"
            if limits.stated
            else "has no limits, so nothing protects the paddle"
        )
        sentences.append(f"the controller {what}; state {', '.join(missing)}")
    if rig.has_plant and not rig.sensor_range:
        sentences.append(
            "sensor.range is not stated, and no sensor can reach its default of "
            f"{requirements.sensor_range / rig.wiring.sensor:.3g} {rig.units.sensor}, so a wild reading will not "
            "stop the paddle; set it just inside what your sensor can read"
        )
    return [". Also, ".join(sentences)] if sentences else []


def guard_warnings(rig: Rig, requirements: Requirements, settings: Settings, report: ExportReport) -> list[str]:
    """Return warnings about the guards. A limit that the number type cannot hold is bad input."""
    warnings = _unguarded(rig, requirements)
    grain = settings.ROUNDING * min(settings.HALF_STROKE, requirements.travel * settings.SCALE)
    if (steps := min(settings.MOST_TURN, settings.MOST_PACE) / grain) < 30:
        text = f"at {requirements.rate:g} Hz this precision is too coarse to keep the paddle's speed and acceleration"
        if steps < 5:
            raise InputError(f"{text} within their limits; use ", Option("precision", "double"), ", or a lower rate")
        warnings.append(f"{text} right up to their limits; use --precision double, or a lower rate")
    if report.margins and report.margins.gain_down:
        warnings.append(
            f"the loop is unstable below {report.margins.gain_down:.2g} of its gain, so it may ring up while it "
            "fades in, and any limit stops it with a fault; run synth design again without --full-gain-only"
        )
    return warnings


def add_noise_notice(rig: Rig, filters: Sequence[Rational], rate: float, report: ExportReport) -> None:
    """Add a warning or a problem if noise would keep the controller at a limit, which makes the loop late."""
    rig = rig.at_rate(rate)
    # Peaks of noise are about three times its RMS, so from about a third of a limit they begin to reach it.
    if not rig.has_plant or (share := max(noise_share(rig, running) for running in filters)) < 0.35:
        return
    is_stated = rig.sensor_noise is not None
    text = (
        f"{'the sensor' if is_stated else 'a usual sensor'}'s noise of {noise_of(rig):.2g} {rig.units.sensor} "
        "would take "
        f"{share:.0%} of the limit on the drive's speed or acceleration, so the controller would lag and the "
        "loop could "
        f"turn unstable; {'' if is_stated else 'state sensor.noise, or '}run synth design again, with these "
        "limits and this rate"
    )
    if is_stated and share > 1:
        report.stable = False
        report.problems.append(text)
    elif text not in report.warnings:
        report.warnings.append(text)
