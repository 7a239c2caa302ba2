"""Refuse a recording that no fit should be made from, and say what to do about it."""

import numpy as np

from synth.errors import InputError
from synth.files.tables.logs import Log
from synth.files.tables.roles import as_option
from synth.model.rig import Rig
from synth.stages.identify.clipping import find_clip, find_clip_in_sweep, find_speed_limit, is_cut_off
from synth.stages.identify.estimate import ResponseCurve, ResponseEstimate
from synth.stages.identify.spectra import excited_span

_LEAST_FREQUENCIES = 25  # a few regular waves cannot tell the echoes from the rig
_LEAST_COHERENCE = 0.7  # the share of the reading's energy that the command explains, as a median over the band
_DEAD_COHERENCE = 0.15  # noise alone scores nearly this
_USUAL_EFFICIENCY = 0.87
_USABLE = 0.15  # the most that a point's standard deviation may be
# The gains that a real rig can have: a servo follows closely, and a paddle may leak.
_SCALES = {"position": (0.7, 1.4), "sensor": (0.4, 1.3)}
_SLIPS = {1000: "mm for m", 100: "cm for m", 10: "mm for cm", 57.3: "degrees for radians", 25.4: "mm for inches"}
_SLIPS |= {39.4: "inches for m", 12: "inches for ft", 3.28: "ft for m"}
_REVERSED = {
    "position": "position moves against the command. Both must count the same way; negate one, or correct the drive",
    "sensor": "the reading has the opposite sign to the design's, in which a crest is positive. Give --invert if your "
    "drive counts toward the water, and --no-invert if it counts away; the design saves that. If it is right already, "
    "reverse the sensor's sign in the controller",
}


def _hz(omega: float) -> str:
    return f"{omega / 2 / np.pi:.3g}"


def require_signals(log: Log) -> None:
    """Refuse a log with a column that never changes."""
    for name, signal in log.columns.items():
        if not np.ptp(signal):
            other = ", and for the log of a running absorber use synth measure --log" if name == "command" else ""
            raise InputError(f"the {name} column never changes; check that channel's cable and logging{other}")


def excited(rig: Rig, log: Log) -> tuple[float, float]:
    """Return the frequencies to fit, which must cover the band."""
    low, high = rig.band_edges
    command = log.columns["command"]
    if (duration := log.step * len(command)) * low < 16 * np.pi:
        raise InputError(
            f"the record lasts {duration:.3g} s; it needs eight of the band's longest waves, {16 * np.pi / low:.3g} s"
        )
    nyquist = np.pi / max(log.step, 1 / rig.actuator.reading_rate)
    if (top := min(0.8 * nyquist, 10 * high)) < high:
        raise InputError(
            f"the record has {1 / log.step:.3g} samples a second, too few for the band; log at the controller's rate"
        )
    first, last, count = excited_span(command, log.step, low / 2.5, top)
    # The fit is smooth, so it may reach a little past what was excited; further at the low end, where lags vanish.
    if count < _LEAST_FREQUENCIES or first > 1.5 * low or last < 0.9 * high:
        held = (
            "only a few separate frequencies" if count < _LEAST_FREQUENCIES else f"only {_hz(first)} to {_hz(last)} Hz"
        )
        raise InputError(
            f"the command holds {held}, and the band needs all of {_hz(low)} to {_hz(high)} Hz; "
            "play the signal from synth probe"
        )
    return first, last


def require_linear(rig: Rig, name: str, measured: ResponseEstimate) -> None:
    """Refuse a log in which the drive or the reading is clipped."""
    remedy = "state its true limits as actuator.stroke and .speed, or run synth probe --height with a lower one"
    if name == "sensor" and is_cut_off(measured.reading):
        raise InputError(
            "the reading is clipped at the end of its range; centre the sensor or lower its gain, or run "
            "synth probe --height with a lower one"
        )
    limit = find_speed_limit(measured.command, measured.reading, measured.spectra.step) if name == "position" else None
    if clip := limit or find_clip(measured) or find_clip_in_sweep(measured):
        level = f"{clip.level * rig.plant.lever_arm:.2g} {rig.units.length}{('/s' if clip.quantity == 'speed' else '')}"
        raise InputError(
            f"the drive is clipped: it does not follow the command's {clip.quantity} beyond about {level}; {remedy}"
        )
    if is_cut_off(measured.reading) and not is_cut_off(measured.command):
        raise InputError(f"the drive is clipped: its position stops short of the command's; {remedy}")


def usable_curve(rig: Rig, name: str, measured: ResponseEstimate) -> ResponseCurve:
    """Return the points that the record settles, which must span the band."""
    curve = measured.curve()
    low, high = rig.band_edges
    band = np.clip(np.geomspace(low, high, 30), *measured.spectra.span)
    coherence = float(np.median(measured.coherence(band)))
    kept = curve.deviation < _USABLE
    kept &= curve.omega > 0.7 * low  # longer waves are back before the sweep has moved on
    # Past a gap the phase may have slipped by a turn.
    runs = np.split(np.arange(len(kept)), np.flatnonzero(~kept[:-1] & ~kept[1:]) + 1)
    kept &= np.isin(np.arange(len(kept)), max(runs, key=lambda run: kept[run].sum()))
    spans = kept.sum() >= 5 and curve.omega[kept][0] < 2 * low and curve.omega[kept][-1] > 0.8 * high
    if coherence >= _LEAST_COHERENCE and spans:
        return curve.only(kept)
    if coherence < _DEAD_COHERENCE:
        raise InputError(
            f"the {name} column does not follow the command at all (coherence {coherence:.2f}), so that "
            "channel is dead or holds something else; check its cable, and that the drive was on"
        )
    if coherence >= _LEAST_COHERENCE:
        raise InputError(
            f"the {name} column follows the command, but the record's {measured.spectra.duration:.3g} s hold too few "
            f"waves to settle its response from {_hz(low)} to {_hz(high)} Hz; play a longer signal, from synth probe"
        )
    raise InputError(
        f"the {name} column follows the command too poorly (coherence {coherence:.2f} in the band); let the water "
        "settle, check the sensor for noise, and probe again with higher waves or for longer"
    )


def require_positions(rig: Rig, log: Log, name: str, curve: ResponseCurve) -> None:
    """Refuse a column that holds a velocity, and does not say so. The response then goes as 1/ω, or as ω."""
    lower = curve.only(np.arange(len(curve.omega)) < max(4, int(np.searchsorted(curve.omega, 3 * rig.band_edges[0]))))
    slope = np.polyfit(np.log(lower.omega), lower.log.real, 1)[0]
    phase = np.polyfit(lower.omega, lower.log.imag, 1)[1]
    # The phase starts within 30° of a quarter turn, with either sign.
    if abs(abs(slope) - 1) > 0.3 or abs(np.cos(phase)) > 0.5:
        return
    if slope < 0:
        raise InputError(
            "the command column behaves as a velocity, and not as a position; if it is one, say so with "
            + as_option({"velocity": log.names["command"]})
        )
    if name == "position":
        raise InputError(
            "the position column behaves as a velocity; if it is one, give its unit, as in "
            + as_option({"position": f"{log.names['position']} ({rig.units.paddle}/s)"})
        )


def with_sign_checked(name: str, curve: ResponseCurve, low: float) -> ResponseCurve:
    """Return the curve with its phase starting from 0. Lags vanish at low frequency, so what is left is the sign."""
    first = curve.only(np.arange(len(curve.omega)) < max(4, int(np.searchsorted(curve.omega, 3 * low))))
    turns = np.polyfit(first.omega, first.log.imag, 1, w=1 / (first.deviation + 0.02))[1] / (2 * np.pi)
    # Half a turn is a reversed sign, and a poor extrapolation gives less than 0.3.
    if abs(turns - round(turns)) > 0.3:
        raise InputError(_REVERSED[name])
    return curve._replace(log=curve.log - 2j * np.pi * round(turns))


def require_scale(log: Log, name: str, gain: float) -> None:
    """Refuse a gain that no real rig has, and name the slip of unit that would explain it."""
    if _SCALES[name][0] <= gain <= _SCALES[name][1]:
        return
    # A leaky paddle makes the reading somewhat smaller than the slip alone would.
    usual = gain / (_USUAL_EFFICIENCY if name == "sensor" else 1)
    factor = min(_SLIPS, key=lambda slip: abs(abs(np.log(usual)) - np.log(slip)))
    is_near = abs(abs(np.log(usual)) - np.log(factor)) < 0.3  # the spread of real efficiencies
    slip = f", as if it or the command had {_SLIPS[factor]}" if is_near else ""
    option = "--sensor-scale" if name == "sensor" else "--drive-scale"
    raise InputError(
        f"the {name} column is {gain:.3g} times the size that the design expects{slip}; check the calibration, "
        f"{option}, and the columns' units, which you can state as in {as_option({name: f'{log.names[name]} (mm)'})}"
    )
