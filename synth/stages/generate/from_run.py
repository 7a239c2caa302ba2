"""Correct a table by what the gauges measured in a run of it."""

import hashlib
from dataclasses import replace
from typing import Any

import msgspec
import numpy as np

import synth
from synth.analysis.bound_waves import BoundWaves, without_bound_waves
from synth.analysis.two_waves import waves_in_time
from synth.errors import InputError
from synth.files.tables.record import Record, read_record, tables_of
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.numerics import Array, log_grid
from synth.stages.generate.columns import TableColumns, faded_ends
from synth.stages.generate.comparison import compared
from synth.stages.generate.drive import Motion
from synth.stages.generate.options import RunRecord
from synth.stages.generate.result import RunCorrection
from synth.stages.generate.waves import PlannedWaves

MAX_GAIN = 2.0  # either way, over all rounds; a rig that is further off needs synth identify
_GRID_STEP = 0.025  # in ln ω: half the width over which the spectra are smoothed
_IN_PHASE = ("focused", "recorded")


def _incident(
    design: Design, rig: Rig, waves: PlannedWaves, run: RunRecord, at: float
) -> tuple[Record, Array, list[str]]:
    """Return the record, the incident waves in it at the distance `at`, and warnings."""
    if np.ndim(run.positions) > 1:
        raise InputError("--correct is for waves that run straight down the tank, so give --positions as X1,X2,...")
    count = None if run.positions is None else len(run.positions)
    read = read_record(
        tables_of(run.tables),
        rig.units.length,
        count,
        run.columns,
        window=run.window,
        decimal=run.decimal,
        calibration=run.calibration,
    )
    stated = read.positions if run.positions is None else run.positions
    if len(read.gauges) > 1 and (stated is None or len(set(stated)) < 2):
        raise InputError(
            f"the record has {len(read.gauges)} gauges; give their distances from the paddle with --positions, "
            "or pick one with --columns"
        )
    if not np.ptp(read.gauges, axis=1).all():
        raise InputError("a gauge of the record never moves; leave it out with --columns")
    if read.step * waves.omega > 1:
        raise InputError("the record has under six samples a wave; log the gauges faster")
    positions = np.array([at] if stated is None else stated, float)
    warnings = list(read.warnings)
    is_array = len(positions) > 1
    if not is_array:
        warnings.append(
            "one gauge cannot tell what the model reflects from what arrives, so both are taken as arriving"
        )
    else:
        table = np.column_stack([read.step * np.arange(read.gauges.shape[1]), *read.gauges])
        measured = synth.measure(table, design=design, positions=positions, unit=rig.units.length).results["measure"]
        # These are the words of measure's own two doubts about an array of gauges.
        if any("do not fit" in text or "more comes back" in text for text in measured["warnings"]):
            warnings.append("two waves do not fit these gauges, so doubt this correction; synth measure names the slip")
    span = waves.span[0], min(waves.span[1], 0.8 * np.pi / read.step)
    # The target is of free waves. The water binds its own to them, whatever the table does.
    bound = without_bound_waves(read.gauges, read.step, rig.plant.water, positions, waves.omega) if is_array else None
    free = bound.free if isinstance(bound, BoundWaves) else read.gauges
    return read, waves_in_time(free, read.step, rig.plant.water, positions - at, span)[0], warnings


def correction_from(
    design: Design,
    rig: Rig,
    waves: PlannedWaves,
    target: Array,
    run: RunRecord,
    at: float,
    earlier: RunCorrection | None,
) -> tuple[RunCorrection, list[str]]:
    """Return the earlier correction, with what this run adds to it, and warnings. `target` is the wave at `at`."""
    if waves.more_reading is not None or waves.command is not None:
        raise InputError(
            "--correct scales each frequency by itself, which would spoil a wave of permanent form or your own "
            "command; change its height by hand"
        )
    read, incident, warnings = _incident(design, rig, waves, run, at)
    digest = hashlib.sha256(read.gauges.astype(np.float32).tobytes()).hexdigest()[:16]
    if earlier and earlier.record == digest:
        return earlier, [*warnings, "this record has been used already, so the correction stays as it was"]
    omega = log_grid(*waves.span, _GRID_STEP)
    comparison = compared(
        waves, target, read.start, read.step, incident, omega, in_phase=waves.kind in _IN_PHASE or waves.has_phases
    )
    if not 1 / MAX_GAIN <= comparison.height <= MAX_GAIN:
        raise InputError(
            f"the record's waves are {comparison.height:.3g} times as high as those asked for, which is too far off to "
            "correct; check the gauges' unit and --calibration, and that the record is of this table"
        )
    gain, phase, lead = comparison.gain, comparison.phase, comparison.lead
    if earlier:
        gain = gain * np.interp(omega, earlier.omega, earlier.gain)
        phase = phase + np.interp(omega, earlier.omega, earlier.phase)
        lead += earlier.lead
    bounded = np.clip(gain, 1 / MAX_GAIN, MAX_GAIN)
    if (comparison.trust * np.abs(np.log(gain / bounded))).max() > 0.05:
        warnings.append(
            f"some frequencies would need more than a factor of {MAX_GAIN:g}, and are held to that; they may be "
            "breaking, or be beyond the drive"
        )
    correction = RunCorrection(
        rounds=1 + (earlier.rounds if earlier else 0),
        record=digest,
        understood=read.understood,
        height=comparison.height,
        lead=lead,
        omega=omega.tolist(),
        gain=bounded.tolist(),
        phase=phase.tolist(),
    )
    return correction, warnings + comparison.warnings


def stored_correction(stored: dict[str, Any]) -> RunCorrection | None:
    """Return the correction in a stored result, if it has one."""
    try:
        correction: RunCorrection | None = msgspec.convert(stored.get("correction"), RunCorrection | None)
    except msgspec.ValidationError as error:
        raise InputError(f"results.generate is damaged ({error}); run synth generate again") from None
    return correction


def corrected(waves: PlannedWaves, columns: TableColumns, correction: RunCorrection) -> TableColumns:
    """Return the table through the correction. What is expected goes with the command, so the absorber lets it be."""
    timebase = waves.timebase
    omega = timebase.omega
    # The phase fades out toward 0, where a real filter has none.
    phase = np.interp(omega, [0, *correction.omega], [0, *correction.phase]) + omega * correction.lead
    response = np.interp(omega, correction.omega, correction.gain) * np.exp(1j * phase)
    ends = faded_ends(waves)

    def through(signal: Array) -> Array:
        return timebase.signal(timebase.spectrum(signal) * response)

    def moved(motion: Motion) -> Motion:
        second = through(motion.second) * ends if isinstance(motion.second, np.ndarray) else motion.second
        return motion._replace(first=through(motion.first) * ends, second=second)

    return replace(
        columns, paddle=moved(columns.paddle), command=moved(columns.command), expected=through(columns.expected)
    )
