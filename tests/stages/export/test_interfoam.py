"""The exported boundary in interFoam, on a coarse mesh."""

import fcntl
import os
import re
import subprocess
from pathlib import Path

import foam
import numpy as np
import pytest
from helpers import needs, with_saved_filter
from two_waves import amplitudes, arriving_and_leaving

import synth

pytestmark = [needs("interFoam", "wmake", "g++"), pytest.mark.slow, pytest.mark.long]

TANK = with_saved_filter(synth.example("numerical-tank"), "numerical tank")
PERIOD, HEIGHT, WAVENUMBER = 1.2161, 0.03, 3.0


@pytest.fixture(scope="module")
def library():
    """Build it once, whichever process asks first."""
    shared = Path(os.environ["SYNTH_TEST_DESIGNS"])
    with open(shared / "openfoam.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        folder = foam.export(TANK, shared / "openfoam")
        built = subprocess.run([folder / "boundary/Allwmake"], capture_output=True, text=True)
    assert built.returncode == 0 and "warning" not in built.stderr, built.stderr
    return folder


def coarse_case(folder, library, end=16, **entries):
    waves = synth.generate(TANK, regular=PERIOD, height=HEIGHT, ramp=2, duration=30).records
    case = foam.export(TANK, folder, library, play=waves)
    mesh = case / "system/blockMeshDict"
    mesh.write_text(re.sub(r"\(\d+ 1 (\d+)\) s", lambda cells: f"(80 1 {int(cells[1]) // 4 * 2}) s", mesh.read_text()))
    foam.set_entries(case, endTime=end, writeInterval=2, **entries)
    return case


def ran(case, ranks=1):
    done = foam.run(case, ranks)
    assert done.returncode == 0, done.stderr
    return np.loadtxt(case / "gauges.csv", delimiter=",", skiprows=2)


def height_and_reflection(case):
    positions, time, records = foam.gauges(case)
    readings = amplitudes(time, records, PERIOD, 10, 16)
    back, onward = np.abs(arriving_and_leaving(positions - positions.mean(), readings, WAVENUMBER))
    return 2 * onward / HEIGHT, back / onward


def test_it_makes_and_absorbs_waves_through_a_restart_on_two_ranks(tmp_path, library):
    case = coarse_case(tmp_path / "case", library, end=6, timeStart=5)
    ran(case)
    foam.set_entries(case, endTime=8)
    ran(case, ranks=2)
    foam.set_entries(case, endTime=16)
    pieced = ran(case)
    whole = ran(coarse_case(tmp_path / "whole", library, timeStart=5))
    assert pieced.shape == whole.shape and np.abs(pieced - whole).max() < 0.002 * HEIGHT
    height, reflection = height_and_reflection(case)
    assert height == pytest.approx(1, abs=0.05) and reflection < 0.04
    assert synth.measure(case / "gauges.csv").results["measure"]["reflection"] < 0.08


def test_a_restart_from_text_goes_on_as_if_there_had_been_none(tmp_path, library):
    cases = [coarse_case(tmp_path / str(end), library, end, writeFormat="ascii") for end in (2, 4)]
    ran(cases[0])
    foam.set_entries(cases[0], endTime=4)
    assert np.abs(ran(cases[0]) - ran(cases[1])).max() < 1e-6


def test_a_tank_that_lies_askew_with_outer_correctors(tmp_path, library):
    case = coarse_case(tmp_path / "case", library, direction="(-0.8 0.6 0)", origin="(-0.006 -0.008 0)")
    mesh = case / "system/blockMeshDict"
    head, rest = mesh.read_text().split("blocks")

    def turned(corner):
        x, y = (float(corner[index]) for index in (1, 2))
        return f"({-0.8 * x - 0.6 * y:.12g} {0.6 * x - 0.8 * y:.12g} {corner[3]})"

    # An empty patch must face along an axis, so this tank has three dimensions.
    rest = rest.replace("type empty", "type symmetry")
    mesh.write_text(re.sub(r"\(([\d.]+) ([\d.]+) ([\d.]+)\)", turned, head) + "blocks" + rest)
    for field in ("U", "p_rgh", "alpha.water.orig"):
        foam.edit(case, f"0/{field}", "type empty", "type symmetry")
    foam.set_entries(case, "system/fvSolution", nOuterCorrectors=2)
    ran(case)
    # The solver is then implicit, and its waves lose a tenth or more on their way.
    height, reflection = height_and_reflection(case)
    assert 0.75 < height < 1 and reflection < 0.04


def test_it_drains_what_an_inlet_adds(tmp_path, library):
    levels = []
    for entries in ("", "holdLevel false;"):
        case = coarse_case(tmp_path / str(len(levels)), library, end=30)
        foam.set_velocity(case, "left", "type fixedValue; value uniform (0.002 0 0);")
        foam.set_velocity(case, "right", f"type absorberVelocity; {entries}")
        levels.append(ran(case)[-1000:, 1:].mean())
    assert levels[1] > 0.005 and abs(levels[0]) < 0.3 * levels[1]


@pytest.mark.parametrize(
    ("name", "pattern", "new", "words"),
    [
        ("system/setFieldsDict", r"1e6 0\.5\)", "1e6 0.45)", "but the design is for 0.5 m"),
        ("system/controlDict", r"(?i)(deltaT +)[\d.]+", r"\g<1>0.02", "the design's delay allows 0.008 s"),
        ("constant/g", "9.80665", "1.62", "gravity is 1.62"),
        ("0/alpha.water.orig", "zeroGradient", "fixedValue; value uniform 1", "must be zeroGradient"),
        ("0/U", "floor .*", "floor { type absorberVelocity; }", "one upright plane"),
        ("0/U", "waves.csv", "none.csv", "cannot be read"),
        ("0/U", "right .*", "right { type absorberVelocity; state (export_0 x00); }", "from another export"),
        ("constant/waves.csv", r"command \(m\)", "command (V)", 'no column headed "command (m)"'),
        ("constant/waves.csv", r"\n0.1,.*", r"\n0.1,nan,0", "lacks a number on line 52"),
        ("constant/waves.csv", r"\n0.1,.*", r"\n0.1,1e30,0", "far too large (fault 1)"),
    ],
    ids=lambda value: value.split()[0] if isinstance(value, str) else None,
)
def test_it_stops_in_words(tmp_path, library, name, pattern, new, words):
    case = coarse_case(tmp_path / "case", library, end=2)
    foam.edit(case, name, pattern, new)
    done = foam.run(case)
    assert done.returncode == 1 and words in done.stderr, done.stderr


def test_a_gauge_outside_the_mesh_stops_it(tmp_path, library):
    case = coarse_case(tmp_path / "case", library, end=2, positions="(0.01)")
    foam.edit(case, "system/blockMeshDict", "vertices", "scale (0.005 1 1);\nvertices")
    assert re.search("its gauge, 0.04 m from it at .* is outside the mesh", foam.run(case).stderr)
