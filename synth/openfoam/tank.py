"""Lay out a two-dimensional tank for some waves, and write it as a case."""

import math
from dataclasses import dataclass
from importlib.resources import files
from string import Template

import numpy as np

from synth.errors import InputError
from synth.model.quantities import unit_for
from synth.model.rig import Rig
from synth.numerics import Array, Records
from synth.openfoam.library import metres_of, safe_step, step_limit, texts_in
from synth.units import unit

MAX_CELLS = 2_000_000
_CELLS_IN_WAVELENGTH = 80
_CELLS_IN_HEIGHT = 6  # as `Waves.height` has it
_COLUMNS_IN_DEPTH = 16  # the evanescent modes scale with the depth, however long the waves are
_CELLS_IN_DEPTH = (50, 200)  # at the surface's fineness, however high or low the waves
_GROWTH = 1.15  # of a cell's height over its neighbour's
_STEPS_IN_PERIOD = 200
_NEAR_FIELD = 2.0  # depths from each end, beyond which the evanescent modes have died
_GAUGES = np.array([0, 0.07, 0.19, 0.36, 0.61, 0.79, 1])  # of the array's span; uneven, so that no wave is missed
_CLASSES = {
    "U": "volVectorField",
    "p_rgh": "volScalarField",
    "alpha.water.orig": "volScalarField",
    "g": "uniformDimensionedVectorField",
    "hRef": "uniformDimensionedScalarField",
}


class _Template(Template):
    delimiter = "@"  # OpenFOAM and the shell both use $


@dataclass(frozen=True)
class Waves:
    """These are the waves that a tank is laid out for. Lengths are in metres."""

    table: Records  # time, command and expected, as wired and headed
    omega: float  # of the main wave
    height: float  # √8 times the RMS, which is a regular wave's height
    crest: float  # the furthest from still water

    @property
    def duration(self) -> float:
        return float(np.ptp(next(iter(self.table.values()))))


@dataclass(frozen=True)
class Tank:
    """A tank has its lengths in metres. Its layers are given from the floor up as (top, cells, last over first)."""

    length: float
    columns: int
    layers: list[tuple[float, int, float]]
    positions: Array  # of its gauges
    transit: float  # the time in which the main waves cross it

    @property
    def cells(self) -> int:
        return self.columns * sum(cells for _, cells, _ in self.layers)


def _wavelength(rig: Rig, omega: float) -> float:
    return metres_of(rig) * 2 * np.pi / float(rig.plant.water.wavenumber(np.array([omega]))[0])


def length_for(rig: Rig, omega: float) -> float:
    """Return the design's length of tank, or else one that has room for gauges over a wavelength."""
    least = 2 * _NEAR_FIELD * metres_of(rig) * rig.plant.water.depth + _wavelength(rig, omega)
    return metres_of(rig) * rig.plant.length if rig.plant.length else float(f"{1.05 * least:.2g}")


def transit_time(rig: Rig, omega: float) -> float:
    """Return the seconds in which a group of these waves crosses the tank."""
    water = rig.plant.water
    return length_for(rig, omega) / metres_of(rig) / float(water.group_speed(water.wavenumber(np.array([omega])))[0])


def _graded(thickness: float, finest: float) -> tuple[int, float]:
    """Return the number of cells that grow from this size to fill a layer, and the last one's size over the first's."""
    count = max(math.ceil(math.log1p(thickness / finest * (_GROWTH - 1)) / math.log(_GROWTH)), 1)
    return count, _GROWTH ** (count - 1)


def tank_for(rig: Rig, waves: Waves) -> Tank:
    """Return a tank whose mesh resolves these waves."""
    depth = metres_of(rig) * rig.plant.water.depth
    wavelength = _wavelength(rig, waves.omega)
    length = length_for(rig, waves.omega)
    finest = float(np.clip(waves.height / _CELLS_IN_HEIGHT, depth / _CELLS_IN_DEPTH[1], depth / _CELLS_IN_DEPTH[0]))
    # A steep wave's crest stands up to a third higher than linear theory's.
    half_band = min(math.ceil(1.35 * waves.crest / finest) + 2, int(0.8 * depth / finest))
    band = half_band * finest
    under, coarsening = _graded(depth - band, finest)
    # Against a wall, crests are twice as high.
    air = max(2 * band, 0.4 * depth)
    layers = [(depth - band, under, 1 / coarsening), (depth + band, 2 * half_band, 1.0)]
    layers.append((depth + band + air, *_graded(air, finest)))
    columns = math.ceil(length / min(wavelength / _CELLS_IN_WAVELENGTH, depth / _COLUMNS_IN_DEPTH))
    span = min(wavelength, max(length - 2 * _NEAR_FIELD * depth, length / 3))
    start = max(length - _NEAR_FIELD * depth - span, (length - span) / 2)
    tank = Tank(length, columns, layers, np.round(start + span * _GAUGES, 4), transit_time(rig, waves.omega))
    if tank.cells > MAX_CELLS:
        raise InputError(
            f"a tank of {length:g} m would need {tank.cells:,} cells for these waves, and the limit is {MAX_CELLS:,}; "
            "shorten tank.length"
        )
    return tank


def _mesh(tank: Tank) -> dict[str, str]:
    thickness = tank.length / tank.columns
    corners = [(0, 0), (tank.length, 0), (tank.length, thickness), (0, thickness)]
    levels = [0.0, *(top for top, _, _ in tank.layers)]
    vertices = [" ".join(f"({x:.10g} {y:.10g} {z:.10g})" for x, y in corners) for z in levels]
    blocks = [
        f"hex ({' '.join(str(4 * layer + corner) for corner in range(8))}) ({tank.columns} 1 {cells}) "
        f"simpleGrading (1 1 {grading:.6g})"
        for layer, (_, cells, grading) in enumerate(tank.layers)
    ]
    return {
        "vertices": "\n".join(f"    {line}" for line in vertices),
        "blocks": "\n".join(f"    {line}" for line in blocks),
        "middle": f"{thickness / 2:.6g}",
    }


def _with_header(name: str, text: str) -> str:
    if "/" not in name:
        return text
    base = name.rpartition("/")[2]
    return f"FoamFile {{ format ascii; class {_CLASSES.get(base, 'dictionary')}; object {base}; }}\n\n{text}"


def _table_text(table: Records) -> str:
    rows = np.column_stack(list(table.values()))
    return ",".join(table) + "\n" + "%.10g,%.7g,%.7g\n" * len(rows) % tuple(rows.ravel().tolist())


def case_files(rig: Rig, tank: Tank, waves: Waves, prefix: str, recorded: tuple[float, float]) -> dict[str, str]:
    """Return the case's files by their paths. Its gauges record between these two times, and then it ends."""
    water = rig.plant.water
    metres = metres_of(rig)
    period = 2 * np.pi / waves.omega
    density = water.density * unit(unit_for("DENSITY", rig.units.length, "")).size
    numbers = {
        "depth": metres * water.depth,
        "gravity": metres * water.gravity,
        "density": density,
        "viscosity": metres**2 * water.viscosity,
        "tension": metres**3 * water.tension * density,
        "record_start": round(recorded[0], 2),
        "end_time": round(recorded[1], 2),
        "write_interval": round(recorded[1], 2) / 10,
        "step_limit": float(f"{step_limit(rig):.3g}"),
        "time_step": min(safe_step(rig), float(f"{period / _STEPS_IN_PERIOD:.2g}")),
    }
    values = {name: f"{value:.10g}" for name, value in numbers.items()} | _mesh(tank)
    values |= {"prefix": prefix, "positions": " ".join(f"{position:g}" for position in tank.positions)}
    templates = texts_in(files(__package__) / "case")
    texts = {name: _with_header(name, _Template(text).safe_substitute(values)) for name, text in templates.items()}
    return texts | {"constant/waves.csv": _table_text(waves.table)}
