"""Refuse a recording that no fit should be made from, and say what to do about it."""

from collections.abc import Callable

import numpy as np

from synth.errors import InputError
from synth.files.tables.logs import Log
from synth.model.rig import Rig
from synth.numerics import Array
from synth.stages.identify.chain import PARAMETER_PENALTY, ChainModel
from synth.stages.identify.clipping import find_clip, is_cut_off
from synth.stages.identify.estimate import ResponseCurve, ResponseEstimate
from synth.stages.identify.spectra import excited_span
from synth.water.plant import Plant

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
    nyquist = np.pi / max(log.step, 1 / (rig.actuator.rate or np.inf))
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
    remedy = "state the drive's true limits as actuator.stroke and actuator.speed, or lower --height, and probe again"
    if name == "sensor" and is_cut_off(measured.reading):
        raise InputError(
            "the reading is clipped at the end of its range; centre the sensor or lower its gain, or probe "
            "with a lower --height"
        )
    if clip := find_clip(measured):
        level = f"{clip.level * rig.plant.lever_arm:.2g} {rig.units.length}{('/s' if clip.quantity == 'speed' else '')}"
        raise InputError(
            f"the drive is clipped: it does not follow the command's {clip.quantity} beyond about {level}; {remedy}"
        )
    if is_cut_off(measured.reading) and not is_cut_off(measured.command):
        raise InputError(f"the drive is clipped: its position stops short of the command's; {remedy}")


def require_sensor_nearby(rig: Rig, measured: ResponseEstimate) -> None:
    """Refuse a sensor far from its stated place. Its phase turns too fast to follow, which looks like any fault."""
    k = rig.plant.water.wavenumber(measured.spectra.omega)
    depth = rig.plant.water.depth
    paths = np.linspace(-rig.plant.sensor_distance, 10 * depth, 1000)
    score = measured.path_correlation(k, paths, measured.own, measured.read, measured.even_weights)
    # A smaller offset is left to the fit itself, and chance does not give a peak of eight times the median.
    if abs(extra := paths[score.argmax()]) > 0.3 * depth and score.max() > 8 * np.median(score):
        raise InputError(
            f"the reading fits a sensor about {rig.plant.sensor_distance + extra:.2g} {rig.units.length} from "
            "the paddle; measure that, and correct sensor.distance"
        )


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
    raise InputError(
        f"the {name} column follows the command too poorly (coherence {coherence:.2f} in the band); let the water "
        "settle, check the sensor for noise, and probe again with a greater --height or --duration"
    )


def with_sign_checked(name: str, curve: ResponseCurve, low: float) -> ResponseCurve:
    """Return the curve with its phase starting from 0. Lags vanish at low frequency, so what is left is the sign."""
    first = curve.only(np.arange(len(curve.omega)) < max(4, int(np.searchsorted(curve.omega, 3 * low))))
    turns = np.polyfit(first.omega, first.log.imag, 1, w=1 / (first.deviation + 0.02))[1] / (2 * np.pi)
    # Half a turn is a reversed sign, and a poor extrapolation gives less than 0.3.
    if abs(turns - round(turns)) > 0.3:
        raise InputError(_REVERSED[name])
    return curve._replace(log=curve.log - 2j * np.pi * round(turns))


def require_scale(name: str, gain: float) -> None:
    """Refuse a gain that no real rig has, and name the slip of unit that would explain it."""
    if _SCALES[name][0] <= gain <= _SCALES[name][1]:
        return
    # A leaky paddle makes the reading somewhat smaller than the slip alone would.
    usual = gain / (_USUAL_EFFICIENCY if name == "sensor" else 1)
    factor = min(_SLIPS, key=lambda each: abs(abs(np.log(usual)) - np.log(each)))
    is_near = abs(abs(np.log(usual)) - np.log(factor)) < 0.3  # the spread of real efficiencies
    slip = f", as if it or the command had {_SLIPS[factor]}" if is_near else ""
    option = "--sensor-scale" if name == "sensor" else "--drive-scale"
    raise InputError(
        f"the {name} column is {gain:.3g} times the size that the design expects{slip}; check the units in the "
        f"headers, the calibration, and {option}"
    )


def _best(refit: Callable[[Plant], ChainModel], vary: Callable[[float], Plant], grid: Array) -> tuple[float, float]:
    from scipy.optimize import minimize_scalar

    def cost(change: float) -> float:
        return refit(vary(change)).cost

    costs = [cost(each) for each in grid]
    index = int(np.argmin(costs))
    ends = grid[max(index - 1, 0)], grid[min(index + 1, len(grid) - 1)]
    found = minimize_scalar(cost, bounds=ends, method="bounded", options={"xatol": 0.02 * (ends[1] - ends[0])})
    return (float(found.x), float(found.fun)) if found.fun < costs[index] else (float(grid[index]), costs[index])


def require_geometry(rig: Rig, plant: Plant, chain: ChainModel, refit: Callable[[Plant], ChainModel]) -> None:
    """Refuse a record that another depth, or another place for the sensor, explains much better."""
    depth = plant.water.depth
    distances = np.array(plant.sensor.distances)
    unit = rig.units.length
    nearest = distances.min()
    shortest = 1 / float(plant.water.wavenumber(np.array(rig.band_edges[1:]))[0])

    def moved(by: float) -> Plant:
        return plant.with_sensor(plant.sensor.moved(by))

    rises = np.append(np.linspace(-0.9 * plant.level_range, 0, 4)[:-1], np.linspace(0, depth, 5))
    trials: dict[str, tuple[Callable[[float], Plant], Array, float]]
    # Each trial is how to vary the rig, the changes to try, and the least change that matters to a design.
    trials = {"depth": (plant.with_level, rises, max(0.03 * depth, rig.errors.depth))}
    if plant.sensor.moved(1.0) != plant.sensor:
        shifts = shortest * np.array([-2, -1, -0.5, -0.2, 0, 0.2, 0.5, 1, 2, 3])
        trials["distance"] = (moved, np.unique(np.maximum(shifts, -nearest)), 0.04 * shortest)
    found = {name: _best(refit, vary, grid) for name, (vary, grid, _) in trials.items()}
    name = min(found, key=lambda each: found[each][1])
    change, cost = found[name]
    vary, _, matters = trials[name]
    if (
        abs(change) < matters
        or cost + 2 * PARAMETER_PENALTY > chain.cost
        or refit(vary(change)).misfit_ratio > max(1.5, chain.misfit_ratio / 20)
    ):
        return
    if name == "depth":
        raise InputError(
            f"the record fits a depth of about {depth + change:.3g} {unit}, not {depth:g}; measure the water, and "
            "correct tank.depth"
        )
    raise InputError(
        f"the record fits a sensor about {nearest + change:.2g} {unit} from the paddle, not {nearest:g}; measure that "
        "from the paddle's face at rest, and correct sensor.distance"
    )
