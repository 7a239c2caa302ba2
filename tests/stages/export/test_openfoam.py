"""What an export for OpenFOAM writes and refuses. test_interfoam.py runs it."""

import os
import re
import subprocess

import numpy as np
import pytest
from basins import open_basin
from helpers import needs, refused, run, with_saved_filter

import synth

TANK = with_saved_filter(synth.example("numerical-tank"), "numerical tank")


def exported(folder, *options, design=TANK):
    synth.save(design, folder / "tank.json")
    return run("export", "tank.json", "--format", "openfoam", "-o", "case", *options, cwd=folder)


def test_it_writes_a_case_and_prints_the_two_entries(tmp_path):
    done = exported(tmp_path, "--prefix", "beach")
    assert done.returncode == 0 and "warning" not in done.stderr and "maxDeltaT" in done.stderr
    entries = [line for line in done.stdout.decode().splitlines() if not line.startswith("//")]
    assert entries == [f'libs ("{tmp_path}/case/boundary/libbeach.so");', "outlet { type beachVelocity; }"]
    assert os.access(tmp_path / "case/Allrun", os.X_OK) and "beachVelocity" in (tmp_path / "case/0/U").read_text()
    assert not any("@" in path.read_text() for path in tmp_path.glob("case/*/*") if path.is_file())


def test_a_design_for_hardware_loses_its_guards_and_their_warnings():
    hardware = {"actuator.stroke": 0.001, "actuator.acceleration": 0.1, "sensor.range": 0.001, "sensor.noise": 0.01}
    guarded = synth.export(synth.change(TANK, hardware), "openfoam")
    assert guarded.report["warnings"] == guarded.report["problems"] == []
    assert guarded.files == synth.export(TANK, "openfoam").files


def test_the_mesh_and_the_run_follow_the_table():
    waves = synth.generate(TANK, regular=0.9, height=0.024, duration=20).records
    files = synth.export(TANK, "openfoam", play=waves).files
    length, columns = re.search(r"\(0 0 0\) \((\S+)[\s\S]*?\) \((\d+) 1", files["system/blockMeshDict"]).groups()
    assert float(length) / int(columns) == pytest.approx(1.248 / 80, rel=0.02)
    assert 20 < float(re.search(r"endTime +([\d.]+)", files["system/controlDict"])[1]) < 32
    played = np.loadtxt(files["constant/waves.csv"].splitlines()[1:], delimiter=",")
    assert played[:, 2] == pytest.approx(waves["expected (m)"], abs=1e-8)


def test_a_table_for_another_depth_or_with_no_expected_reading_is_refused():
    waves = synth.generate(synth.change(TANK, {"tank.depth": 0.7}), regular=1.5, height=0.02, duration=20).records
    with pytest.raises(synth.InputError, match="another depth"):
        synth.export(TANK, "openfoam", play=waves)
    with pytest.raises(synth.InputError, match="absorb its own waves"):
        synth.export(TANK, "openfoam", play={name: waves[name] for name in ("time (s)", "command (m)")})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"actuator.delay": 0}, "leaves the solver no time step"),
        ({"sensor": {"type": "pressure", "depth": 0.1}}, "reads the surface"),
        ({"tank.floor": [[0, 0.6], [1, 0.5]]}, "flat floor"),
        ({"actuator.response": {"gain": 50, "poles": [-50]}}, "makes up for actuator.response"),
        ({"sensor.rate": 20}, "makes up for sensor.rate"),
        pytest.param({"tank.length": 5000}, "shorten tank.length", marks=pytest.mark.long),
        ({"actuator.rate": 1e6}, "lower actuator.rate"),
    ],
)
def test_a_rig_that_no_boundary_is(changes, words):
    with pytest.raises(synth.InputError, match=words):
        synth.export(synth.change(TANK, changes), "openfoam")


def test_a_row_is_refused():
    with pytest.raises(synth.InputError, match="does not apply to a basin"):
        synth.export(open_basin(), "openfoam")


def test_an_unstable_design_writes_nothing(tmp_path):
    done = exported(tmp_path, design=synth.change(TANK, {"filter.gain": 5 * TANK.filter.gain}))
    assert (done.returncode, done.stdout) == (1, b"") and not (tmp_path / "case").exists()


@pytest.mark.slow
def test_a_second_export_loses_no_change_or_result_and_leaves_no_stale_library(tmp_path):
    exported(tmp_path)
    library = tmp_path / "case/boundary/libabsorber.so"
    library.touch()
    assert exported(tmp_path).returncode == 0 and library.exists()
    assert exported(tmp_path, "--set", "tank.depth=0.51").returncode == 0 and not library.exists()
    (tmp_path / "case/2.5").mkdir()
    refused(exported(tmp_path), "results of a run", "Allclean")
    subprocess.run([tmp_path / "case/Allclean"], check=True)
    (tmp_path / "case/0/U").write_text("mine")
    refused(exported(tmp_path), "case/0/U has been changed")
    (tmp_path / "case/.synth-export").unlink()
    refused(exported(tmp_path), "not a case that synth wrote")


def test_a_path_that_wmake_cannot_use(tmp_path):
    (tmp_path / "my runs").mkdir()
    refused(exported(tmp_path / "my runs"), "cannot use the path")


@needs("gcc")
def test_the_c_header_states_its_rig(tmp_path):
    flap = synth.change(TANK, {"paddle": {"type": "flap", "hinge_height": 0.1}, "sensor.delay": 0.002})
    text = synth.export(flap, "c", force=True).text
    assert "Paddle: a flap, hinged 0.4 m below the surface" in text and "Reading: a gauge 0.04 m from" in text
    (tmp_path / "rig.c").write_text(
        f"#include <stdio.h>\n{text}\nint main(void) {{ double p[][2] = ABSORBER_RIG_PROFILE, g[] = "
        'ABSORBER_RIG_GAUGES; printf("%g %g %g %g %g", '
        "ABSORBER_RIG_DEPTH, ABSORBER_RIG_DELAY, g[0], p[0][1], p[1][0]);}"
    )
    printed = subprocess.run("gcc rig.c && ./a.out", shell=True, cwd=tmp_path, capture_output=True, text=True)
    assert printed.stdout == "0.5 0.013 0.04 0.4 0.4"
