"""A row plays its own table, and its log is measured."""

from functools import cache

import numpy as np
import pytest
from basins import small_basin

import synth
from synth.assess.lateral_modes import mode_loop
from synth.files.records import write_record
from synth.model.rig import Rig

BASIN = small_basin({"tank.length": 5})
pytestmark = pytest.mark.slow


@cache
def table():
    return synth.generate(BASIN, regular=1.0, height=0.01, direction=25, duration=80).records


@cache
def against_a_wall():
    return synth.simulate(BASIN, play=table())


def test_the_waves_keep_their_height_against_a_wall():
    result = against_a_wall().results["simulate"]
    on, off = (result["generation"][name] for name in ("absorbing", "not_absorbing"))
    assert 0.95 < on["lowest"] < on["highest"] < 1.05 and off["highest"] > 1.5 and result["problems"] == []


@pytest.mark.long
def test_with_a_beach_the_absorber_leaves_the_row_s_own_waves_alone():
    records = synth.simulate(BASIN, play=table(), far_reflection=0).records
    for number in range(1, 5):
        sensor, expected = (records[f"{name} {number} (m)"] for name in ("sensor", "expected"))
        assert np.std(sensor - expected) < 0.01 * np.std(expected)


@pytest.mark.long
def test_a_model_sends_back_its_share_to_gauges_anywhere():
    head_on = synth.generate(BASIN, regular=1.0, height=0.01, duration=60).records
    played = synth.simulate(BASIN, play=head_on, far_reflection=0.4, positions="3:0.2,3.2:0.2,3.55:0.2")
    assert played.results["simulate"]["across"] == [0.2] * 3
    result = synth.measure(played.records, depth=0.4, window=(25, 50)).results["measure"]
    assert result["reflection"] == pytest.approx(0.4, abs=0.01)


def test_the_log_gives_each_mode_s_reflection_at_its_angle():
    result = synth.measure(against_a_wall().records, design=BASIN, log=True, window=(35, 62)).results["measure"]
    # Mode 1 runs at 38°, and the window spreads it a little.
    assert [row["low"] for row in result["by_angle"]] == [0, 30, 40]
    for number, row in enumerate(result["by_angle"][:2]):
        wanted = abs(mode_loop(Rig.of(BASIN), number).reflection(np.array([2 * np.pi]))[0])
        assert row["reflection"] == pytest.approx(wanted, abs=0.005)


@pytest.mark.long
def test_a_lab_s_own_table_in_line(tmp_path):
    own = {"t (s)": table()["time (s)"]} | {f"P{n} (mm)": 1e3 * table()[f"command {n + 1} (m)"] for n in (2, 0, 3, 1)}
    write_record(tmp_path / "own.npz", own)
    played = synth.simulate(BASIN, play=tmp_path / "own.npz", inline=True, plot=tmp_path / "played.png")
    on = played.results["simulate"]["generation"]["absorbing"]
    assert 0.95 < on["lowest"] < on["highest"] < 1.05
    peaks = [[records[f"command {n} (m)"].max() for n in range(1, 5)] for records in (played.records, table())]
    assert peaks[0] == pytest.approx(peaks[1], rel=0.02)


@pytest.mark.parametrize(
    ("design", "dropped", "words"),
    [
        (small_basin({"tank.depth": 0.55}), "none", "made for another depth"),
        (BASIN, "command 4", "3 columns headed .command., but the row has 4"),
    ],
)
def test_a_table_that_does_not_suit_the_row(design, dropped, words):
    with pytest.raises(synth.InputError, match=words):
        synth.simulate(design, play={name: column for name, column in table().items() if dropped not in name})


def test_a_gauge_outside_the_basin():
    with pytest.raises(synth.InputError, match="outside the basin"):
        synth.simulate(BASIN, play=table(), positions=[(2, 0.5), (2, 1.5)])
