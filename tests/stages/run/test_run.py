"""The computer's side of a run, against the simulated board."""

import json
import os
import signal
import subprocess
import sys
import time
import tracemalloc
from unittest import mock

import numpy as np
import pytest
from boards import teaching, waves_for
from emulator.mishaps import run_with
from helpers import SYNTH, interruptible, refused, run, validate

import synth
from synth.stages.run import rehearsal, session, stage
from synth.stages.run.rehearsal import Rehearsal, Scene
from synth.stages.run.simulated_board import SimulatedBoard

SIM = mock.Mock(port="sim")
PLAYER = synth.example("teaching")


def log_of(path):
    return np.loadtxt(path, delimiter=",", skiprows=1).T


def command_of(path):
    return np.genfromtxt(path, delimiter=",", names=True)["command_steps"]


@pytest.fixture
def boards(monkeypatch):
    """Keep each simulated board, with the paddle's travel at every tick, and a line that can be spoiled."""
    made = []

    class Board(SimulatedBoard):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            self.paddle, self.up, self.down = [], bytes, bytes
            made.append(self)

        def tick(self):
            self.paddle.append(self.rig.stepped.theta[0])
            super().tick()

        def send(self, data):
            super().send(self.down(data))

        def receive(self):
            return self.up(super().receive())

        def comes_gently_to_rest(self):
            for _ in range(1500):
                self.tick()
            return abs(self.paddle[-1]) < 1e-5 and np.abs(np.diff(self.paddle, 2)).max() * 1e4 < 2

    monkeypatch.setattr(rehearsal, "SimulatedBoard", Board)
    monkeypatch.setattr(session, "SILENT_SECONDS", 0.05)
    return made


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"wiring.invert": True},
        {"actuator.command": "position", "wiring.drive_scale": "20V/m", "wiring.sensor_scale": "5counts/mm"},
    ],
)
def test_the_simulated_rig_absorbs_as_the_frequency_domain_says(changes, tmp_path):
    design = synth.change(teaching(), changes | {"sensor.delay": 0.007, "sensor.noise": 1e-5})
    done = synth.run(design, "sim", play=waves_for(design, tmp_path, 25), duration=25, csv=tmp_path / "log.csv")
    validate(json.loads(synth.files.design_file.encode(done)))
    assert done.results["run"]["test_gain"] == pytest.approx(1, abs=0.03) and not done.results["run"]["problems"]
    measured = synth.measure(tmp_path / "log.csv", design=design, log=True).results["measure"]
    assert measured["main_reflection"] == pytest.approx(
        abs(synth.response(design, [2 * np.pi]).reflection[0]), abs=2e-3
    )
    assert measured["incident_amplitude"] > 0.005


def test_the_command_logs_every_tick_and_keeps_an_earlier_log(tmp_path):
    synth.save(PLAYER, tmp_path / "flume.json")
    table = waves_for(PLAYER, tmp_path)
    (tmp_path / "log.csv").write_text("an earlier run")
    done = run("run", "flume.json", "--port", "sim", "--play", table, "--csv", "log.csv", cwd=tmp_path)
    assert done.returncode == 0 and json.loads(done.stdout)["results"]["run"]["samples_lost"] == 0
    for words in ("taking the zero", "running: 0 of 15 s; sensor", "of the stroke used", "at rest", "no filter"):
        assert words in done.stderr
    assert (tmp_path / "log.1.csv").read_text() == "an earlier run" and "now log.1.csv" in done.stderr
    seconds, command, *_, position = log_of(tmp_path / "log.csv")
    assert seconds == pytest.approx(np.arange(1500) / 100) and np.ptp(command) > 300
    assert command[:1001] == pytest.approx(command_of(table), abs=1e-3)
    assert np.abs(position[2:] - command[:-2]).max() <= 0.501


def follows_its_command(log):
    _, command, *_, position = log_of(log)
    return np.abs(position[2:] - command[:-2]).max() <= 0.501


def test_open_loop_leaves_the_absorption_off(tmp_path):
    done = synth.run(teaching(), "sim", play=waves_for(teaching(), tmp_path), open_loop=True, csv=tmp_path / "log.csv")
    assert not done.results["run"]["absorbing"] and not done.results["run"]["warnings"]
    assert follows_its_command(tmp_path / "log.csv")


def test_a_probe_s_table_leaves_the_absorption_off_and_says_so(tmp_path):
    plain = {"time": np.arange(1001) / 100, "command (steps)": command_of(waves_for(teaching(), tmp_path))}
    result = synth.run(teaching(), "sim", play=plain, csv=tmp_path / "log.csv").results["run"]
    assert not result["absorbing"] and "absorption off" in " ".join(result["warnings"])
    assert follows_its_command(tmp_path / "log.csv")


def test_the_log_of_an_open_loop_shows_a_wall_and_not_the_waves_that_were_made(tmp_path):
    design = teaching()
    synth.generate(design, regular=0.9, height=0.01, duration=30, csv=tmp_path / "waves.csv")
    synth.run(design, "sim", play=tmp_path / "waves.csv", open_loop=True, csv=tmp_path / "log.csv")
    measured = synth.measure(tmp_path / "log.csv", design=design, log=True).results["measure"]
    assert measured["reflection"] == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (lambda t: 0.11 * np.sin(np.pi * t / 10) ** 2, "1.1 times the drive's stroke"),
        (lambda t: 0.08 * np.sin(6 * t) * np.sin(np.pi * t / 10) ** 2, "times the drive's speed"),
        (lambda t: 0.012 * np.sin(20 * t) * np.sin(np.pi * t / 10) ** 2, "times the drive's acceleration"),
        (lambda t: 0.01 * np.cos(np.pi * t / 10) ** 2, "does not start at rest"),
        (lambda t: 0.002 * t**2 * np.sin(np.pi * t), "does not end at rest"),
    ],
)
def test_a_table_that_does_not_fit_is_refused_before_the_port_is_opened(command, words):
    seconds = np.arange(1001) / 100
    with pytest.raises(synth.InputError, match=words):
        synth.run(PLAYER, "no such port", play={"time": seconds, "command (m)": command(seconds)})


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["nowhere"], ["cannot open the port nowhere", "No such file"]),
        (["loop://"], ["cannot open the port"]),
        (["text"], ["not a free serial port"]),
        (["sim:nowhere.json"], ["cannot read nowhere.json"]),
        (["sim:flume.json", "--csv", "flume.json"], ["would replace"]),
        (["sim:other.json"], ["other.json is not wired"]),
    ],
)
def test_a_bad_port_or_file(arguments, words, tmp_path):
    synth.save(PLAYER, tmp_path / "flume.json")
    synth.save(synth.example("closed-tank"), tmp_path / "other.json")
    (tmp_path / "text").write_text("mine")
    refused(run("run", "flume.json", "--duration", 1, "--port", *arguments, cwd=tmp_path), *words)
    assert (tmp_path / "text").read_text() == "mine"


def test_a_real_port_needs_pyserial():
    with mock.patch.dict(sys.modules, serial=None), pytest.raises(synth.InputError, match="needs pyserial"):
        synth.run(PLAYER, "nowhere")


def test_a_port_that_is_silent_or_taken(monkeypatch):
    monkeypatch.setattr(session, "_HELLO_SECONDS", 0.1)
    ends = os.openpty()
    with pytest.raises(synth.InputError, match="no board answers"):
        synth.run(PLAYER, os.ttyname(ends[1]))
    other = stage.SerialPort(os.ttyname(ends[1]))
    with pytest.raises(synth.InputError, match="another program is using it"):
        synth.run(PLAYER, os.ttyname(ends[1]))
    other.close()
    list(map(os.close, ends))


def test_a_board_is_known_by_its_rig_and_filter_and_not_by_its_name(monkeypatch):
    board = Rehearsal(PLAYER, "", False, Scene()).board
    monkeypatch.setattr(stage, "SerialPort", lambda name: board)
    for changes in ({"tank.depth": 0.26}, {"wiring.invert": True}, {"actuator.speed": 0.3}, {"filter.gain": 1}):
        with pytest.raises(synth.InputError, match="made from a different design"):
            synth.run(synth.change(PLAYER, changes), "board", duration=0.1)
    same = synth.probe(synth.change(PLAYER, {"name": "Other", "wiring.columns.sensor": "WG1"}))
    assert [synth.run(same, "board", duration=0.1).results["run"]["samples"] for _ in range(2)] == [10, 10]


def test_an_unstable_design_may_only_run_with_the_loop_open():
    unstable = synth.change(teaching(), {"filter.gain": -teaching().filter.gain})
    with pytest.raises(synth.InputError, match="fails the check"):
        synth.run(unstable, "sim", duration=1)
    assert synth.run(unstable, "sim", duration=1, open_loop=True).results["run"]["samples"] == 100


def test_a_reversed_sign_fails_the_self_test_in_words_and_writes_no_log(tmp_path):
    synth.save(teaching(), tmp_path / "a.json")
    synth.save(synth.change(teaching(), {"wiring.invert": True}), tmp_path / "truth.json")
    done = run("run", "a.json", "--port", "sim:truth.json", "--duration", 5, "--csv", "log.csv", cwd=tmp_path)
    assert done.returncode == 1 and "fault 7" in done.stderr and "a sign is reversed" in done.stderr
    assert not (tmp_path / "log.csv").exists()


def test_noise_on_the_line_never_changes_the_motion(boards, tmp_path):
    rng, table = np.random.default_rng(0), waves_for(PLAYER, tmp_path)

    def noisy(data):
        spoiled = rng.random(len(data)) < 0.003
        return (np.frombuffer(data, "u1") ^ spoiled * rng.integers(1, 256, len(data))).astype("u1").tobytes()

    synth.run(PLAYER, "sim", play=table)
    result, _ = run_with(PLAYER, SIM, {0: lambda: vars(boards[1]).update(up=noisy, down=noisy)}, play=table)
    count = min(len(each.paddle) for each in boards)
    assert boards[0].paddle[:count] == boards[1].paddle[:count] and count > 1500 and not result["problems"]
    assert 100 < result["samples_lost"] < result["frames_damaged"] and "damaged" in result["warnings"][-1]


@pytest.mark.parametrize(("plays", "fault"), [(True, 9), (False, 10)])
def test_a_board_that_hears_nothing_comes_gently_to_rest(plays, fault, boards, tmp_path):
    options = {"play": waves_for(PLAYER, tmp_path)} if plays else {"duration": 10}
    result, _ = run_with(PLAYER, SIM, {4: lambda: setattr(boards[0], "down", lambda data: b"")}, **options)
    assert "link to the board was lost" in " ".join(result["problems"]) and 4.5 < result["duration"] < 6.1
    assert boards[0].comes_gently_to_rest() and boards[0].twin._fault == fault


def test_a_port_that_vanishes_and_a_crash_both_keep_the_log(boards, tmp_path):
    options = {"play": waves_for(PLAYER, tmp_path), "csv": tmp_path / "log.csv"}
    gone = mock.Mock(side_effect=OSError)
    result, _ = run_with(PLAYER, SIM, {4: lambda: vars(boards[0]).update(up=gone, down=gone)}, **options)
    assert "link to the board was lost" in result["problems"][0] and log_of(options["csv"]).shape[1] >= 400
    with pytest.raises(ZeroDivisionError):
        run_with(PLAYER, SIM, {5: lambda: 1 / 0}, **options)
    assert log_of(options["csv"]).shape[1] == 500 and all(each.comes_gently_to_rest() for each in boards)
    assert [each.twin._fault for each in boards] == [9, 0]


def test_a_full_disk_stops_the_paddle(boards):
    with pytest.raises(synth.InputError, match="No space"):
        synth.run(PLAYER, "sim", duration=5, csv="/dev/full")
    assert boards[0].twin.played < 10 and not boards[0].twin._law.running


def test_ctrl_c_stops_the_paddle_first_and_then_the_script(boards, tmp_path):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    options = {"play": waves_for(PLAYER, tmp_path), "csv": tmp_path / "log.csv"}
    with pytest.raises(KeyboardInterrupt):
        run_with(PLAYER, SIM, {4.2: lambda: signal.raise_signal(signal.SIGINT)}, **options)
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
    assert abs(boards[0].paddle[-1]) < 2e-5 and boards[0].comes_gently_to_rest()
    assert 420 <= log_of(options["csv"]).shape[1] < 430


@pytest.mark.slow
@pytest.mark.parametrize(("sent", "status"), [(signal.SIGINT, 0), (signal.SIGKILL, -9)])
def test_a_run_with_no_end_keeps_its_log_however_it_is_ended(sent, status, tmp_path):
    synth.save(PLAYER, tmp_path / "flume.json")
    log, command = tmp_path / "log.csv", [*SYNTH, "run", "flume.json", "-q", "--port", "sim", "--csv", "log.csv"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL, preexec_fn=interruptible) as process:
        while process.poll() is None and not (log.exists() and log.stat().st_size > 500):
            time.sleep(0.02)
        process.send_signal(sent)
    assert process.returncode == status and log_of(log).shape[1] > 10


@pytest.mark.slow
@pytest.mark.long
def test_a_long_run_takes_no_more_memory(tmp_path):
    def used():
        return tracemalloc.get_traced_memory()[0]

    events = {1: tracemalloc.start, 2: used, 42.96: used, 43: tracemalloc.stop}  # one whole batch of noise apart
    _, _, early, late, _ = run_with(PLAYER, SIM, events, duration=44, csv=tmp_path / "log.csv")
    assert late - early < 150_000  # that batch; the 4096 reports alone would take 1.3 MB
