"""A table that was made for another rig, or that has a gap, is refused before anything moves."""

import numpy as np
import pytest
from boards import teaching, waves_for
from helpers import refused, run

import synth
from synth.common.played import read_played
from synth.common.seas import TableChoices
from synth.model.rig import Rig

ROOMY = {"actuator.rate": 50, "actuator.stroke": 3}


def warnings_of(design, table):
    return read_played(Rig.of(design), table, TableChoices(None, None)).warnings


@pytest.mark.parametrize(
    "other",
    [{"tank.depth": 0.2}, {"wiring.drive_scale": 52_000}, {"wiring.sensor_scale": 27}, {"actuator.delay": 0.03}],
)
def test_run_and_simulate_refuse_a_table_for_another_rig(tmp_path, other):
    table = waves_for(synth.change(teaching(), other), tmp_path)
    for stage in (
        lambda: synth.run(teaching(), "no such port", play=table),
        lambda: synth.simulate(teaching(), play=table),
    ):
        with pytest.raises(synth.InputError, match="another depth, scale.*force"):
            stage()


def test_a_small_mismatch_is_a_warning(tmp_path):
    table = waves_for(teaching({"wiring.sensor_scale": 25.75}), tmp_path)
    assert "3% off" in synth.run(teaching(), "sim", play=table, duration=1).results["run"]["warnings"][0]


@pytest.mark.parametrize(
    "arguments",
    [
        ("run", "--port", "sim", "--duration", 1, "--force"),
        ("simulate", "--force"),
        ("simulate", "--set", "paddle.efficiency=0.9"),
    ],
)
def test_it_is_played_if_forced_or_rehearsed_on_a_rig_with_faults(tmp_path, arguments):
    synth.save(teaching(), tmp_path / "a.json")
    table = waves_for(teaching({"tank.depth": 0.2} if "--force" in arguments else {}), tmp_path)
    done = run(*arguments, tmp_path / "a.json", "--play", table)
    assert done.returncode == 0 and "off what this design would read" in done.stderr


def test_to_set_another_depth_is_no_rehearsal(tmp_path):
    synth.save(teaching(), tmp_path / "a.json")
    table = waves_for(teaching(), tmp_path)
    refused(run("simulate", tmp_path / "a.json", "--set", "tank.depth=0.2", "--play", table), "--force")


@pytest.mark.slow
@pytest.mark.long
@pytest.mark.parametrize("sensor", [{"sensor.distance": 0}, {"sensor.distance": 0.15}, {"sensor": {"type": "load"}}])
@pytest.mark.parametrize(
    "waves",
    [
        {"jonswap": 2, "height": 0.15, "second_order": True, "duration": 60},
        {"jonswap": 1.6, "height": 0.15, "focus": 30, "duration": 60},
        {"regular": 4, "height": 0.3, "stream_function": True, "duration": 60},
        {"regular": 1.6, "height": 0.25, "stream_function": True, "duration": 20, "ramp": 1.6},
        {"solitary": True, "height": 0.3},
    ],
)
def test_steep_waves_match_their_own_rig_and_no_other(tmp_path, sensor, waves):
    design = synth.example("closed-tank", ROOMY | sensor)
    synth.generate(design, csv=tmp_path / "waves.csv", **waves)
    assert not warnings_of(design, tmp_path / "waves.csv")
    with pytest.raises(synth.InputError, match="another depth"):
        warnings_of(synth.change(design, {"tank.depth": 0.45}), tmp_path / "waves.csv")


@pytest.mark.parametrize(
    ("column", "stage"),
    [
        ("command", lambda table: synth.run(teaching(), "no such port", play=table, force=True)),
        ("command", lambda table: synth.simulate(teaching(), play=table)),
        ("command", lambda table: synth.generate(teaching(), command=table)),
        ("travel", lambda table: synth.simulate(teaching(), far_travel=table)),
        ("elevation", lambda table: synth.generate(teaching(), elevation=table)),
    ],
)
def test_a_gap_of_seconds_is_refused_with_its_place(column, stage):
    time = np.delete(np.arange(2001) / 100, slice(801, 1100))
    with pytest.raises(synth.InputError, match="gap of 3 s, from 8 to 11 s"):
        stage({"time (s)": time, f"{column} (m)": 0.005 * np.sin(5 * time) * np.sin(np.pi * time / 20) ** 2})


@pytest.mark.parametrize("time", [np.delete(np.arange(2001) / 100, slice(800, 805)), np.delete(np.arange(101) / 5, 50)])
def test_a_few_missing_rows_or_a_coarse_table_are_no_gap(time):
    assert not warnings_of(teaching(), {"time (s)": time, "command (m)": 0.01 * np.sin(np.pi * time / 20) ** 2})
