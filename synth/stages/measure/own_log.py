"""Measure an absorber's reflection from its controller's own log.

The reading, less what the paddle itself adds to it, gives the wave that arrives. That wave and the paddle's motion give
the wave that leaves. Neither needs the filter, so the result checks it; both need the model of the water.
"""

import numpy as np

from synth.analysis.separation import GaugeSpectra, SeparatedWaves
from synth.analysis.timebase import Timebase, passband
from synth.assess.lateral_modes import angles, design_angle, lateral_wavenumbers
from synth.common.plausibility import unseparated_warnings
from synth.errors import InputError
from synth.files.tables.logs import Log
from synth.model.rig import Rig
from synth.numerics import Array, cosine_transform, smooth_step
from synth.stages.measure.gauge_array import Band, by_frequency, measured_band
from synth.stages.measure.result import AngleRow, MeasureResult
from synth.stages.measure.sea_state import sea_state

PADDLE_COLUMNS = ("position", "paddle", "drive", "command")  # the first of these that the log has is its motion
_STEEPEST = 82.0  # degrees; nearer to its cut-off, a mode's answer to its own paddles swamps what arrives
_FADE_IN = 0.025  # of that frequency, which takes a mode to 75°
_ANGLE_STEP = 10.0
_LEAST_SHARE = 0.002  # of the energy, for an angle's reflection to be given
_BLIND = 0.15  # of the most that the sensor could read of a wave


def _motion_column(rig: Rig, log: Log) -> str:
    generating = "expected" in log.columns  # then "paddle" and "command" are the table's, and not what happened
    candidates = [name for name in (("position", "drive") if generating else PADDLE_COLUMNS) if name in log.columns]
    if not candidates:
        raise InputError(
            'the log needs a column "position", or "drive" for the controller\'s output; '
            "if it has one under another header, name it with --columns"
        )
    # From the output to the reading the whole chain counts, however its lag is shared out.
    return "drive" if rig.drive_includes_sensor and "drive" in candidates else candidates[0]


def _lowest(rig: Rig, number: int) -> float:
    """Return the frequency from which a lateral mode's waves run near enough to the normal to be measured."""
    if not number:
        return 0.0
    return float(rig.plant.water.frequency(lateral_wavenumbers(rig, number) / np.sin(np.radians(_STEEPEST))))


def _waves_in_time(rig: Rig, columns: dict[str, Array], step: float, motion: str) -> Array:
    """Return the wave that arrives, and the wave that leaves without having been asked for, (2, samples)."""
    low, high = rig.band_edges
    actuator = rig.actuator
    count = len(columns["sensor"])
    timebase = Timebase(0.0, count, 1 / step, 40 / low)
    lowest = _lowest(rig, rig.plant.lateral_number)
    used = (timebase.omega > lowest) & (timebase.omega < 5 * high)
    omega = timebase.omega[used]
    at = rig.plant.converged().at(timebase.omega[used])
    spectra = {name: timebase.spectrum(column - column.mean())[used] for name, column in columns.items()}
    theta = spectra[motion] * (actuator.to_paddle(1j * omega) if motion in ("drive", "command") else 1)
    asked = spectra["command"] * actuator.to_paddle(1j * omega) if {"expected", "command"} <= set(spectra) else 0
    amplifier = actuator.sensor_response(1j * omega)
    passed = np.abs(amplifier) / np.abs(actuator.sensor_response(1j * np.linspace(low, high, 9))).max()
    felt = spectra["sensor"] / np.where(passed > 0, actuator.from_water(1j * omega), np.inf)
    # Where the sensor's own filter passes next to nothing, undoing it would only amplify noise.
    heard = smooth_step(2 * passed / _BLIND - 1)
    heard *= smooth_step((omega / lowest - 1) / _FADE_IN) if lowest else 1.0
    seen = heard * (felt - at.radiation * theta)
    floor = _BLIND * 2 * at.wave_size / np.maximum(np.abs(at.wave), 1e-300)
    arriving = seen * at.still_reading.conj() / np.maximum(np.abs(at.still_reading), floor) ** 2
    waves = np.zeros((2, len(used)), complex)
    waves[:, used] = np.array([arriving, at.still_reflection * arriving + heard * at.wave * (theta - asked)])
    return np.array([timebase.signal(wave * passband(timebase.omega, 0, 4 * high)) for wave in waves])


def _in_modes(rig: Rig, log: Log, motion: str) -> Array:
    """Return both waves in time for each lateral mode that has any, (modes, 2, samples), as RMS across the width."""
    if log.columns["sensor"].ndim == 1:
        return _waves_in_time(rig, log.columns, log.step, motion)[None]
    paddles = len(log.columns["sensor"])
    modal = {name: cosine_transform(paddles) @ column / np.sqrt(paddles) for name, column in log.columns.items()}
    top = min(4 * rig.band_edges[1], np.pi / log.step)
    # A mode that sets in at the very top has too few frequencies to fade in over.
    numbers = [number for number in range(paddles) if _lowest(rig, number) < 0.9 * top]
    columns = ({name: column[number] for name, column in modal.items()} for number in numbers)
    return np.array([_waves_in_time(rig.in_mode(number), own, log.step, motion) for number, own in enumerate(columns)])


def _by_angle(angle: Array, in_band: Array, arriving: Array, leaving: Array) -> list[AngleRow]:
    """Return the reflection in each range of angles that has waves. The last two are powers, (modes, frequencies)."""
    whole = arriving[np.isfinite(angle)].sum()

    def reflection(where: Array) -> float | None:
        arrived = arriving[where].sum()
        return float(np.sqrt(leaving[where].sum() / arrived)) if arrived > _LEAST_SHARE * whole else None

    rows = []
    for low in np.arange(0.0, 90, _ANGLE_STEP).tolist():
        inside = (angle >= low) & (angle < low + _ANGLE_STEP)
        if (of_all := reflection(inside)) is not None:
            share = float(arriving[inside].sum() / whole)
            rows.append(AngleRow(low, low + _ANGLE_STEP, share, of_all, reflection(inside & in_band)))
    return rows


def from_log(rig: Rig, log: Log, band: Band | None) -> tuple[MeasureResult, Array]:
    """Return the result, and the two waves in time at the paddle, (2, samples). In a row that is the middle one."""
    motion = _motion_column(rig, log)
    sensors = np.atleast_2d(log.columns["sensor"])
    for number in np.flatnonzero(np.ptp(sensors, axis=1) == 0):
        which = f" {number + 1}" if len(sensors) > 1 else ""
        raise InputError(f"the log's sensor{which} column never changes; check that channel")
    records = _in_modes(rig, log, motion)
    at_middle = np.sqrt(len(sensors)) * cosine_transform(len(sensors))[: len(records), len(sensors) // 2]
    in_time = np.tensordot(at_middle, records, 1)
    spectra = GaugeSpectra.of(in_time[:1], log.step)
    low, high, _, edges = measured_band(spectra, log.step, band)
    window = spectra.window
    taper = window.shape(0.0)
    transforms = np.array([[window.transform(window.detrended(wave), taper) for wave in mode] for mode in records])
    omega = spectra.omega[0] * np.arange(transforms.shape[2])
    inside = (omega >= low) & (omega <= high)
    omega = omega[inside]
    arriving, leaving = transforms[:, :, inside].swapaxes(0, 1)
    # Only what follows the arriving wave is its reflection; the rest is the log's noise.
    row = np.clip(np.searchsorted(edges, omega) - 1, 0, len(edges) - 2)
    powers = np.abs(arriving) ** 2
    in_rows = (row == np.arange(len(edges) - 1)[:, None]).T
    ratios = np.abs((leaving * arriving.conj()) @ in_rows) / (powers @ in_rows + 1e-300)
    returned = powers * ratios[:, row] ** 2
    angle = angles(rig, np.arange(len(records))[:, None], np.maximum(omega, 1e-9))
    # The filters are not made for steeper waves, so those count only under their own angles.
    within = angle <= design_angle(rig)
    power = (powers * within).sum(axis=0)
    waves = SeparatedWaves(omega, power, (returned * within).sum(axis=0), power, np.zeros(len(omega), bool))
    main = row == row[power.argmax()]
    in_band = (omega >= rig.band_edges[0]) & (omega <= rig.band_edges[1])
    warnings = (
        ["the result is only as good as the design's model of paddle and sensor, which synth identify has not checked"]
        if rig.known_to == np.inf
        else []
    )
    if motion in ("drive", "command"):
        warnings.append(f"the log has no position, so the paddle is taken to follow the {motion} as the design says")
        warnings += unseparated_warnings(rig, "the waves' heights may be off, though their ratio is not")
    unusable = "the position cannot be used, and this result may be far off. The controller's output, headed drive, can"
    result = MeasureResult(
        method="log",
        reflection=waves.reflection(),
        incident_amplitude=np.sqrt(waves.incident.sum()),
        reflected_amplitude=np.sqrt(waves.reflected.sum()),
        main_frequency=float(np.average(omega[main], weights=power[main])) / (2 * np.pi),
        main_reflection=waves.reflection(main),
        band=[low / (2 * np.pi), high / (2 * np.pi)],
        by_angle=_by_angle(angle, in_band, powers, returned) if len(sensors) > 1 else None,
        warnings=warnings,
        problems=[] if motion in ("drive", "command") else unseparated_warnings(rig, unusable),
        **sea_state(waves),
        **by_frequency(waves, edges),
    )
    return result, in_time
