import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from synth.analysis.separation import SINGULAR, Spectra, Waves, resolving_power
from synth.analysis.traverse import envelope
from synth.errors import InputError, require_range
from synth.files.design_file import replaced
from synth.files.results import with_result
from synth.files.rig import Rig
from synth.files.schema import Design
from synth.files.tables.record import Record, read_record
from synth.files.text import Readable, Source
from synth.numerics import Array
from synth.results.measure import MeasureResult
from synth.stages.outputs import check_outputs
from synth.water.waves import Water

_MOST_ROWS = 120
_NEAR = 0.08  # of a frequency, for what counts as that wave or its harmonic


def _by_frequency(waves: Waves, edges: Array) -> dict[str, Any]:
    group = np.clip(np.searchsorted(edges, waves.omega) - 1, 0, len(edges) - 2)

    def total(values: Array) -> Array:
        return np.bincount(group, values, len(edges) - 1)

    incident, reflected, measured = (
        total(waves.incident * ~waves.masked),
        total(waves.reflected * ~waves.masked),
        total(waves.measured),
    )
    masked = total(waves.measured * waves.masked) > measured / 2
    # Where there is next to no incident wave, the ratio is noise over noise.
    told = ~masked & (incident > 1e-4 * incident.max())
    omega = np.where(
        measured > 0, total(waves.measured * waves.omega) / np.maximum(measured, 1e-300), (edges[:-1] + edges[1:]) / 2
    )
    return {
        "omega": omega,
        "frequency": omega / (2 * np.pi),
        "incident": np.where(masked, np.nan, np.sqrt(incident)),
        "reflected": np.where(masked, np.nan, np.sqrt(reflected)),
        "magnitude": np.where(told, np.sqrt(reflected / np.maximum(incident, 1e-300)), np.nan),
    }


def _masked_ranges(water: Water, positions: Array, low: float, high: float) -> list[list[float]]:
    omega = np.linspace(low, high, 2000)
    singular = np.pad(resolving_power(water.wavenumber(omega), positions) < SINGULAR, 1)
    ends = np.flatnonzero(np.diff(singular)).reshape(-1, 2) - np.arange(2)
    return (omega[ends] / (2 * np.pi)).tolist()[:50]


def _array_warnings(result: MeasureResult, waves: Waves, at_main: Array, at_overtones: Array) -> list[str]:
    kept, lost = ~waves.masked, result.masked_energy or 0.0
    warnings = []
    if lost > 0.01:
        ranges = ", ".join(f"{start:.3g} to {end:.3g}" for start, end in (result.masked or [])[:4])
        warnings.append(f"the spacing is singular at {ranges} Hz, so {lost:.0%} of the energy is masked and left out")
    is_regular = waves.incident[kept & at_main].sum() > 0.7 * waves.incident[kept].sum()
    share = waves.reflected[kept & at_overtones].sum() / (waves.reflected[kept].sum() or 1)
    if is_regular and share > 0.25:
        warnings.append(
            f'{share:.0%} of the "reflected" energy sits at harmonics of the main wave, where bound waves mimic it. '
            f"At {result.main_frequency:.3g} Hz alone the reflection is {result.main_reflection:.3g}; "
            "narrow --band to measure just that"
        )
    if (result.reflection or 0) > 1.2:
        warnings.append(
            "more comes back than arrives; --positions must grow in the direction that the incident wave travels"
        )
    return warnings


def _from_array(record: Record, water: Water, positions: Array, band: tuple[float, float] | None) -> MeasureResult:
    spectra = Spectra.of(record.gauges, record.step, 1.1 * band[1] if band else np.inf)
    low, high = (band[0] or spectra.omega[0], min(band[1], np.pi / record.step)) if band else spectra.lively_band()
    inside = (spectra.omega >= low) & (spectra.omega <= high)
    if not spectra.power[inside].sum() > 0:
        raise InputError(
            f"the record has no waves from {low / 2 / np.pi:.3g} to {high / 2 / np.pi:.3g} Hz; widen --band or --window"
        )
    waves = spectra.waves(water, positions - positions.mean(), low, high)
    near = np.abs(spectra.omega[inside] / spectra.omega[(spectra.smoothed_power() * inside).argmax()] - 1) < _NEAR
    main = float(np.average(waves.omega[near], weights=waves.measured[near] ** 2))
    kept, lost = ~waves.masked, float(waves.measured[waves.masked].sum() / waves.measured.sum())
    if lost > 0.9:
        wavelength = 2 * np.pi / float(water.wavenumber(np.array([main]))[0])
        raise InputError(
            f"the gauges' spacing is singular for the main wave, at {main / 2 / np.pi:.3g} Hz: "
            f"each pair is near a multiple of half its wavelength of {wavelength:.3g}. "
            f"Put two gauges about {wavelength / 4:.2g} apart, or check --positions and --depth"
        )
    harmonic = np.round(waves.omega / main)
    at_harmonic = np.abs(waves.omega / main - harmonic) < _NEAR * harmonic
    at_main = at_harmonic & (harmonic == 1)
    result = MeasureResult(
        method="array",
        reflection=waves.reflection(),
        incident_amplitude=np.sqrt(waves.incident[kept].sum()),
        reflected_amplitude=np.sqrt(waves.reflected[kept].sum()),
        main_frequency=main / (2 * np.pi),
        main_reflection=waves.reflection(at_main),
        positions=positions,
        band=[low / (2 * np.pi), high / (2 * np.pi)],
        masked=_masked_ranges(water, positions, low, high),
        masked_energy=lost,
        **_by_frequency(waves, np.linspace(low, high, int(np.clip(inside.sum() // 4, 1, _MOST_ROWS)) + 1)),
    )
    result.warnings = _array_warnings(result, waves, at_main, at_harmonic & (harmonic > 1))
    if spectra.window.crowding:
        result.warnings.append(
            f"an end of the record cuts a group that holds {spectra.window.crowding:.0%} of the waves' energy, so its "
            "reflection, or the wave that caused it, may lie outside; record for longer, or choose a --window"
        )
    return result


def _from_traverse(record: Record, band: tuple[float, float] | None) -> MeasureResult:
    found = envelope(record.gauges[0], record.step, *(band or (0, np.inf)))
    if not found.largest > 0:
        raise InputError(
            "the record is too short for an envelope; give many wave periods, over half a wavelength of travel or more"
        )
    few = "the envelope has under two swings, so its extremes may be missed; draw the probe over a wavelength or more"
    reflection = (found.largest - found.smallest) / (found.largest + found.smallest)
    return MeasureResult(
        method="traverse",
        reflection=reflection,
        incident_amplitude=(found.largest + found.smallest) / 2,
        reflected_amplitude=(found.largest - found.smallest) / 2,
        main_frequency=found.omega / (2 * np.pi),
        omega=np.array([found.omega]),
        frequency=np.array([found.omega / (2 * np.pi)]),
        magnitude=np.array([reflection]),
        warnings=[few] if found.turns < 2 else [],
    )


def _positions(stated: Sequence[float] | None) -> Array:
    if stated is None or len(stated) < 2:
        raise InputError("give --positions X1,X2,... for two or more gauges, or --traverse for one moving probe")
    for place in stated:
        require_range("--positions", place, -1e6, 1e6)
    if len(set(stated)) < 2:
        raise InputError(f"--positions are all {stated[0]:g}; the gauges must stand apart along the tank")
    return np.array(stated, float)


def _disagreements(read: Record, positions: Sequence[float] | None, depth: float) -> list[str]:
    """Where an option overrules what the file states. Positions may differ in origin and direction."""
    found = []
    if positions is not None and read.positions:
        ours, theirs = (np.abs(np.array(each) - each[0]) for each in (positions, read.positions))
        if not np.allclose(ours, theirs, atol=0.005 * ours.max()):
            listed = ",".join(f"{place:g}" for place in read.positions)
            found.append(f"--positions are spaced otherwise than the file's own, {listed}; the file is overruled")
    if read.depth and abs(read.depth / depth - 1) > 0.005:
        found.append(f"the depth is taken as {depth:g}, but the file states {read.depth:g}")
    return found


def _describe_record(result: MeasureResult, read: Record) -> None:
    duration = read.step * read.gauges.shape[1]
    result.window, result.understood = [read.start, read.start + duration], read.understood
    result.warnings[:0] = read.warnings
    if (waves := duration * result.main_frequency) < 5:
        result.warnings.append(f"the record holds only {waves:.1f} waves; five or more are needed to trust the figures")
    if read.longest_gap * result.main_frequency > 0.25:
        result.warnings.append(
            f"samples lie up to {read.longest_gap:.3g} s apart, over a quarter of a wave; "
            "choose a --window without such gaps"
        )


def measure(
    record: Readable | Sequence[Readable],
    *,
    depth: float | None = None,
    positions: Sequence[float] | None = None,
    design: Design | None = None,
    traverse: bool = False,
    rate: float | None = None,
    band: tuple[float, float] | None = None,
    window: tuple[float, float] | None = None,
    columns: str | Sequence[str] | None = None,
    unit: str | None = None,
    decimal: str | None = None,
    plot: str | os.PathLike[str] | None = None,
) -> Design:
    """Separate incident from reflected waves in a table of gauge records, or of one traversing probe.

    `positions` grow the way the incident wave travels. `band` is in Hz and `window` in seconds. The result is
    added to `design`, whose units and water are then used; otherwise lengths are in metres.
    """
    paths = [record] if isinstance(record, str | os.PathLike | Source) else list(record)
    check_outputs(plot, inputs=tuple(paths))
    for option, span in (("--band", band), ("--window", window)):
        if span and not (span[0] < span[1] and (span[0] >= 0 or option == "--window")):
            raise InputError(f"{option} is {span[0]:g}:{span[1]:g}; give two values of 0 or more, the smaller first")
    require_range("--depth", depth, 1e-4, 1e5)
    design = design or Design(format=1, units="m")
    if traverse and positions and len(positions) > 1:
        raise InputError("--traverse takes one moving probe, so leave --positions out")
    count = 1 if traverse else None if positions is None else len(_positions(positions))
    read = read_record(paths, design.units or "m", count, columns, rate, window, unit, decimal)
    depth = depth or (None if design.tank or traverse else read.depth)
    design, notices = replaced(design, {} if depth is None else {"tank.depth": depth})
    rig = Rig.of(design)
    if not (traverse or rig.water):
        raise InputError("give the water's depth with --depth, or a --design that holds it")
    for number, spread in enumerate(np.ptp(read.gauges, axis=1), 1):
        if not spread:
            raise InputError(f"gauge {number} of those used never moves; leave it out with --columns")
    omega_band = (2 * np.pi * band[0], 2 * np.pi * band[1]) if band else None
    if rig.water and not traverse:
        notices += _disagreements(read, positions, rig.water.depth)
        result = _from_array(
            read, rig.water, _positions(read.positions if positions is None else positions), omega_band
        )
    else:
        result = _from_traverse(read, omega_band)
    _describe_record(result, read)
    result.warnings += notices
    if plot is not None:
        from synth.plots.records import draw_measurement

        draw_measurement(rig, result, plot)
    return with_result(design, result)
