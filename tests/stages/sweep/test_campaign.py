"""A campaign goes from a table of tests to a table of results, on a simulated rig or through a real port."""

import csv

import numpy as np
import pytest
from boards import teaching
from click.testing import CliRunner
from helpers import refused, run
from records import DEPTH, TIME, waves
from tanks import absorber

import synth
from synth.model.rig import Rig
from synth.stages.run import stage, still_water
from synth.stages.run.rehearsal import Rehearsal, Scene
from synth.stages.sweep.command import command

TESTS = "test,regular,height (cm),duration\nA1,1,2,14\nA2,0.9,1.5,14\nA3,0.8,1,14\n"


def summary(folder):
    return list(csv.DictReader((folder / "out/summary.csv").read_text().splitlines()))


def prepared(folder, design, table):
    synth.save(design, folder / "rig.json")
    (folder / "tests.csv").write_text(table)
    return ["rig.json", "--cases", "tests.csv", "-o", "out"]


def write_gauges(path, amplitude, reflection, positions=(0, 0.23, 0.61)):
    header = ",".join(["time (s)", *(f"WG x={place} (m)" for place in positions)])
    rows = np.column_stack([TIME, waves(0.8, amplitude, reflection, list(positions))])
    np.savetxt(path, rows, "%.6g", ",", header=header, comments="")


def test_each_test_s_record_comes_from_a_column_and_is_measured_again_when_it_changes(tmp_path):
    table = "test,regular,height (cm),gauges,window\nA1,1.25,2,001.csv,10:50\nA2,1.25,1,002.csv,\nA3,1.25,1,gone.csv,\n"
    arguments = prepared(tmp_path, synth.change(absorber(), {"tank.depth": DEPTH}), table)
    write_gauges(tmp_path / "001.csv", 0.009, 0.3)
    for reflection in (0.1, 0.2):
        write_gauges(tmp_path / "002.csv", 0.005, reflection)
        done = run("sweep", *arguments, "-j", 1, cwd=tmp_path)
        first, second, third = summary(tmp_path)
        figures = [float(first[name]) for name in ("asked_height", "height", "asked_period", "period", "reflection")]
        assert figures == pytest.approx([0.02, 0.018, 1.25, 1.25, 0.3], rel=0.01)
        assert float(second["reflection"]) == pytest.approx(reflection, abs=0.002)
        assert done.returncode == 1 and third["status"] == "error" and "gone.csv" in third["message"]
    assert "2 were up to date" in done.stderr and "full_scale_hm0" not in first and "A2" in done.stderr
    assert synth.load(tmp_path / "out" / first["file"]).results["measure"]["window"][0] == 10


def test_records_alone_need_only_a_depth_and_may_be_a_file_for_each_gauge(tmp_path):
    for number, gauge in enumerate(waves(0.8, 0.01, 0.4).T):
        np.savetxt(tmp_path / f"A1_wg{number}.dat", np.column_stack([TIME, gauge]), header="time(s) wave(m)")
    (tmp_path / "tests.csv").write_text("test;gauges;tank.depth\nA1;A1_wg*.dat;0,5\n")
    chain = "measure --positions 0,0.23,0.61 --scale 1:25"
    assert not run("sweep", "--cases", "tests.csv", "--run", chain, "-o", "out", cwd=tmp_path).returncode
    (row,) = summary(tmp_path)
    figures = [float(row[name]) for name in ("reflection", "height", "full_scale_h13", "full_scale_tp")]
    assert figures == pytest.approx([0.4, 0.02, 0.5, 6.25], rel=0.01) and "asked_height" not in row


def test_a_column_that_is_only_called_gauges_stays_a_remark(tmp_path):
    arguments = prepared(tmp_path, absorber(), "regular,height,duration,log\n1.5,2cm,20,see the book\n")
    assert not run("sweep", *arguments, cwd=tmp_path).returncode
    assert summary(tmp_path)[0]["log"] == "see the book"


@pytest.mark.slow
def test_a_rehearsal_has_a_model_and_gauges_and_gives_the_waves_that_were_asked_for(tmp_path):
    design = teaching()
    chain = "run --port sim:rig.json --far-reflection 0.4 --positions 2,2.15,2.4 --gauges g.csv,measure --window 22:36"
    arguments = prepared(tmp_path, design, "regular,height,duration\n1,1cm,40\n")
    assert not run("sweep", *arguments, "--run", chain, cwd=tmp_path).returncode
    (row,) = summary(tmp_path)
    water = Rig.of(design).plant.water
    decay = float(water.decay_rate(water.wavenumber(np.array([2 * np.pi])))[0])
    expected = [0.4 * np.exp(-2 * decay * (5 - 2.18)), 0.01 * np.exp(-2 * decay)]
    assert [float(row["reflection"]), float(row["height"])] == pytest.approx(expected, rel=0.025)
    gauges, log = (
        np.loadtxt(next(tmp_path.glob(f"out/*_{name}.csv")), delimiter=",", skiprows=1) for name in ("g", "log")
    )
    assert gauges[:, 0] == pytest.approx(log[:, 0])


@pytest.mark.parametrize("waves", [{"regular": 1.5, "height": 0.01}, {"far_reflection": 1}, {"far_reflection": 0.5}])
def test_simulate_puts_gauges_where_it_is_told_and_its_figures_stay_the_same(waves):
    design = absorber()
    if "regular" not in waves:
        waves = waves | {"play": synth.generate(design, regular=1.5, height=0.01, duration=40).records}
    usual = synth.simulate(design, duration=60, **waves)
    own = usual.results["simulate"]["positions"]
    placed = synth.simulate(design, duration=60, positions=[own[2], own[0]], **waves)
    ours, theirs = ([column for name, column in run.records.items() if "gauge" in name] for run in (placed, usual))
    assert np.array(ours) == pytest.approx(np.array([theirs[2], theirs[0]]), abs=1e-9)
    assert placed.results["simulate"]["reflection"] == pytest.approx(usual.results["simulate"]["reflection"])
    with pytest.raises(synth.InputError, match="outside the tank"):
        synth.simulate(design, positions=[5, 500], **waves)


@pytest.fixture
def flume(tmp_path, monkeypatch):
    """Stand one simulated board, whose tank goes on from run to run, behind the port "board"."""

    class Flume:
        design = synth.change(synth.example("teaching"), {"water.viscosity": 5e-6})
        board = Rehearsal(design, "", False, Scene()).board
        opened = 0
        fails_at = None

        def port(self, name):
            self.opened += 1
            if self.opened == self.fails_at:
                raise synth.InputError("the cable is out")
            return self.board

        def sweep(self, table, *more):
            arguments = [*prepared(tmp_path, self.design, table), "--run", "run --port board", "-q", *more]
            return CliRunner().invoke(command, arguments, standalone_mode=False)

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(stage, "SerialPort", (flume := Flume()).port)
    return flume


def statuses(folder):
    return [row["status"] for row in summary(folder)]


@pytest.mark.slow
@pytest.mark.long
def test_on_a_real_port_each_case_starts_from_still_water_and_a_fault_stops_the_rest(flume, tmp_path):
    flume.fails_at = 2
    assert flume.sweep(TESTS).return_value == 1 and flume.opened == 2
    assert statuses(tmp_path) == ["ok", "error", "pending"] and "cable" in summary(tmp_path)[1]["message"]
    assert flume.sweep(TESTS).return_value == 0 and flume.opened == 4
    waited = [synth.load(tmp_path / "out" / row["file"]).results["run"]["waited"] for row in summary(tmp_path)]
    assert min(waited[1:]) > waited[0] + 2
    for path in tmp_path.glob("out/*_log.csv"):
        _, _, expected, sensor, _ = np.loadtxt(path, delimiter=",", skiprows=1).T
        assert sensor[:30].std() < 0.07 * expected.std()


def test_the_wait_for_still_water_misses_no_reading(flume):
    waited = synth.run(flume.design, "board", duration=0.1, still=0.05).results["run"]["waited"]
    at_once = Rehearsal(flume.design, "", False, Scene()).board
    flume.board, after_wait = at_once, flume.board
    synth.run(flume.design, "board", duration=0.1)
    assert (after_wait.first_tick - at_once.first_tick) / 100 == pytest.approx(waited, abs=0.2)


def test_water_that_never_calms_is_a_fault_and_nothing_moves(flume, tmp_path, monkeypatch):
    monkeypatch.setattr(still_water, "MAX_WAIT", 20.0)
    monkeypatch.setattr(flume.board.rig, "reading", lambda: 0.2 * np.sin(0.06 * flume.board.rig.ticks))
    flume.sweep(TESTS)
    assert statuses(tmp_path) == ["failed", "pending", "pending"] and "still water" in summary(tmp_path)[0]["message"]
    assert flume.board.first_tick is None and not list(tmp_path.glob("out/*_log.csv"))


def test_it_skips_waves_that_do_not_fit_waits_for_a_new_level_and_loses_no_log(flume, tmp_path):
    table = "regular,height,duration,tank.level\n2.5,12cm,20,\n1,1cm,14,\n1,1cm,14,0.02\n"
    assert "tank.level = 0.02" in flume.sweep(table).stderr
    assert statuses(tmp_path) == ["failed", "ok", "pending"] and flume.opened == 1
    (log,) = tmp_path.glob("out/*_log.csv")
    first = log.read_bytes()
    flume.fails_at = 2
    flume.sweep(table, "--set", "name=Again")
    assert log.read_bytes() == first


@pytest.mark.parametrize(
    ("chain", "more", "words"),
    [
        ("run --port board", ["-j", "2"], ["one at a time"]),
        ("run --port board,measure --gauges tests.csv", [], ["second sweep"]),
        ("measure", [], ["no record", "gauges or log"]),
        ("measure --log", [], ["no record"]),
        ("measure a.csv", [], ["--gauges"]),
    ],
)
def test_what_cannot_work_is_refused_before_anything_runs(tmp_path, chain, more, words):
    arguments = prepared(tmp_path, synth.example("teaching"), "regular,height\n1,1cm\n")
    refused(run("sweep", *arguments, "--run", chain, *more, cwd=tmp_path), *words)


def test_a_rehearsal_s_options_are_refused_on_a_real_port_and_in_halves():
    with pytest.raises(synth.InputError, match="describe a rehearsal"):
        synth.run(synth.example("teaching"), "board", far_reflection=0.3)
    with pytest.raises(synth.InputError, match="for their record"):
        synth.run(synth.example("teaching"), "sim", duration=1, positions=[2, 3])
