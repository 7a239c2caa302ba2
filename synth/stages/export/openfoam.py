"""Put together an export for OpenFOAM: the boundary, and a tank with the waves to try it on."""

from typing import NamedTuple

import numpy as np

import synth
from synth.analysis.timebase import Timebase
from synth.assess.controller.checked import unguarded_controller
from synth.assess.controller.notes import notes_on
from synth.assess.controller.report import ExportReport
from synth.assess.controller.rig_notes import stated_rig
from synth.common.played import read_played
from synth.common.seas import TableChoices
from synth.errors import InputError
from synth.files.tables.logs import Log
from synth.files.text import Tabular
from synth.model.rig import Rig
from synth.model.schema import Design
from synth.numerics import rms
from synth.openfoam import library, tank

_RAMP = 2  # periods, of the default waves
_SETTLING = 3  # periods after their echo has passed the gauges
_RECORDED = 8  # periods
_STEEPNESS = 0.02  # their height over their length
_MAX_HEIGHT = 0.06  # of the depth, so that long waves stay linear too
_HARDWARE = {f"actuator.{key}": None for key in ("stroke", "speed", "acceleration")}


class Case(NamedTuple):
    report: ExportReport
    files: dict[str, str]


def _default_table(design: Design, rig: Rig) -> tuple[Tabular, tuple[float, float]]:
    """Return low regular waves from the middle of the band, and the times between which they are steady."""
    water = rig.plant.water
    period = float(f"{2 * np.pi / np.sqrt(np.prod(rig.band_edges)):.2g}")
    omega = 2 * np.pi / period
    wavelength = 2 * np.pi / float(water.wavenumber(np.array([omega]))[0])
    start = (_RAMP + _SETTLING) * period + 2 * tank.transit_time(rig, omega)
    end = start + _RECORDED * period
    generated = synth.generate(
        synth.change(design, _HARDWARE),
        regular=period,
        height=min(_STEEPNESS * wavelength, _MAX_HEIGHT * water.depth),
        ramp=_RAMP * period,
        duration=end + _RAMP * period,
    )
    return generated.records, (start, end)


def _waves_of(rig: Rig, table: Log) -> tank.Waves:
    """Return a table as the boundary reads it, with the size of its waves."""
    if "expected" not in table.columns:
        raise InputError(
            "the table has no column of expected readings, so the boundary would absorb its own waves; "
            "add it with synth generate --command"
        )
    command = table.columns["command"]
    timebase = Timebase(0.0, len(command), 1 / table.step, 0.0)
    low, high = rig.band_edges
    # The boundary makes next to nothing far outside its band.
    kept = (timebase.omega > low / 10) & (timebase.omega < 3 * high)
    spectrum = timebase.spectrum_of_travel(command) * kept
    spectrum[kept] *= rig.plant.wave_per_motion(timebase.omega[kept])
    wave = library.metres_of(rig) * np.abs(timebase.signal(spectrum))
    power = np.abs(spectrum / np.abs(spectrum).max()) ** 2
    return tank.Waves(
        table={
            "time (s)": table.time - table.start,
            **rig.wiring.drive_columns("command", rig.units.paddle, command),
            **rig.wiring.sensor_columns("expected", rig.units.sensor, table.columns["expected"]),
        },
        omega=float(np.average(timebase.omega, weights=power**2)),
        height=8**0.5 * rms(wave),
        crest=float(wave.max()),
    )


def openfoam_case(design: Design, rig: Rig, prefix: str, play: Tabular | None, force: bool) -> Case:
    """Return the check of the boundary, and the files of its library and its tank. Both have the export's rate."""
    rate = rig.actuator.rate or 0
    library.require_boundary(rig)
    table, steady = (play, None) if play is not None else _default_table(design, rig)
    played = read_played(rig, table, TableChoices(), force)
    waves = _waves_of(rig, played)
    laid_out = tank.tank_for(rig, waves)
    # After a table's end, its last waves have yet to come back past the gauges.
    recorded = steady or (0.0, waves.duration + 2 * laid_out.transit)
    _, settings, report = unguarded_controller(rig, "openfoam", rate)
    report.guards += library.boundary_facts(rig)
    report.warnings += library.boundary_warnings(rig) + played.warnings
    files = library.library_files(rig, settings, stated_rig(rig, rate), prefix, notes_on(rig, report))
    report.guards.append(
        (
            "the case",
            f"{laid_out.length:g} m long, with {laid_out.cells:,} cells; it runs {recorded[1]:.3g} s of waves "
            f"{waves.height:.2g} m high at {2 * np.pi / waves.omega:.3g} s",
        )
    )
    return Case(report, files | tank.case_files(rig, laid_out, waves, prefix, recorded))
