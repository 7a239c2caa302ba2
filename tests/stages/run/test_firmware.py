"""The real firmware, built by avr-gcc and run in simavr, with a simulated tank at its pins."""

import contextlib
import os

import emulator
import numpy as np
import pytest
from boards import teaching
from emulator.mishaps import run_with
from helpers import needs, refused, run, shell

import synth
from synth.stages.run import session
from synth.stages.run.transport import SerialPort

HAS_LIBRARIES = emulator.SIMAVR.exists() and emulator.ARDUINO.exists()
pytestmark = [
    pytest.mark.slow,
    needs("gcc", "avr-g++"),
    pytest.mark.skipif(not (HAS_LIBRARIES or os.environ.get("CI")), reason="no libsimavr-dev or arduino-core-avr"),
]
ANALOGUE = {"actuator.command": "position", "wiring.drive_scale": "20V/m"}
# A short stroke and a short tank home in seconds. 20,001 steps a metre make the middle no whole count of anything.
SMALL = {"actuator.stroke": 0.03, "tank.length": 2, "wiring.drive_scale": 20_001, "actuator.rate": 50}


@pytest.fixture(scope="session")
def rig_program(tmp_path_factory):
    return emulator.build_rig(tmp_path_factory.mktemp("emulator"))


def greatest_acceleration(trace):
    return np.abs(np.diff(trace.paddle[::2], 2)).max() / 0.02**2


@pytest.mark.long
def test_the_whole_way_by_the_commands_alone_on_a_rig_with_hidden_faults(rig_program, tmp_path):
    drawn = synth.example("teaching", ANALOGUE | {"actuator.rate": 50, "actuator.delay": 0.025, "band.to": 1.5})
    synth.save(drawn, tmp_path / "flume.json")

    def commands(*lines):
        done = shell("set -e\n" + "".join(f"synth {line}\n" for line in lines), tmp_path)
        assert done.returncode == 0, done.stderr

    def board():
        program = emulator.build_sketch(tmp_path / "paddle")
        # A stiffer servo would follow each 20 ms step, and the ripple, aliased, would read as 4% less efficiency.
        faults = {"efficiency": 0.8, "gauge_lag": 0.01, "servo_omega": 80}
        return emulator.EmulatedRig(rig_program, program, drawn, tmp_path, **faults)

    commands("probe flume.json --duration 30 --csv probe.csv", "export flume.json --format arduino -o paddle")
    with board() as rig:
        commands(f"run flume.json --port {rig.port} --play probe.csv --csv log.csv")
        commands("identify flume.json --log log.csv -o real.json", "design real.json --order 6 --trade 0 -o a.json")
        refused(run("run", "a.json", "--port", rig.port, cwd=tmp_path), "made from a different design")
    commands(
        "generate a.json --regular 1 --height 25mm --duration 20 --csv w.csv",
        "export a.json --format arduino -o paddle",
    )
    with board() as rig:
        commands(f"run a.json --port {rig.port} --play w.csv --duration 22 --csv running.csv")
    commands("measure a.json --log running.csv -o measured.json")
    measured = synth.load(tmp_path / "measured.json")
    assert measured.paddle.efficiency == pytest.approx(0.8, rel=measured.errors.gain) and measured.errors.gain < 0.1
    assert (
        measured.results["measure"]["main_reflection"] < 0.05 < 10 * measured.results["measure"]["incident_amplitude"]
    )


STEPPER = synth.example("teaching", SMALL)
SECONDS = np.arange(301) / 50
COMMAND = 0.008 * np.sin(5 * SECONDS) * np.sin(np.pi * SECONDS / 6) ** 2


@pytest.fixture(scope="session")
def stepper_program(tmp_path_factory):
    return emulator.program_of(STEPPER, tmp_path_factory.mktemp("stepper"))[0]


@pytest.fixture
def stepper(rig_program, stepper_program, tmp_path):
    with emulator.EmulatedRig(rig_program, stepper_program, STEPPER, tmp_path, start=0.3) as rig:
        yield rig


def played(rig, at, csv=None, **orders):
    """Play a table with these orders at a moment, and return the result and the rig's figures then."""
    events = {at: lambda: rig.order(**orders)}
    return run_with(STEPPER, rig, events, play={"time": SECONDS, "command (m)": COMMAND}, duration=6.5, csv=csv)


@pytest.mark.long
def test_a_stepper_homes_and_loses_no_step_on_a_noisy_line(stepper, stepper_program, tmp_path):
    result, began = played(stepper, 0, tmp_path / "log.csv", line_noise=0.002)
    _, told, _, position = np.loadtxt(tmp_path / "log.csv", delimiter=",", skiprows=1).T
    assert result["frames_damaged"] > 10 and not result["problems"]
    assert np.isin(told.round(1), np.append(20_001 * COMMAND, 0).round(1)).mean() > 0.99
    home = stepper.order(line_noise=0)
    assert abs(home.paddle) < 3e-4
    assert np.ptp(stepper.trace(began.time).paddle) == pytest.approx(np.ptp(COMMAND), rel=0.01)
    assert np.ptp(position) == pytest.approx(np.ptp(20_001 * COMMAND), abs=3)
    assert max(home.longest_tick - 320_000, 320_000 - home.shortest_tick) < 160  # 10 µs
    assert min(home.shortest_pulse, home.shortest_set_up) > 16 * 20 and emulator.free_bytes(stepper_program, home) > 100


def home_of(rig):
    synth.run(STEPPER, rig.port, duration=0.1)
    return rig.order().steps


@pytest.mark.long
def test_a_pulled_cable_brings_a_stepper_gently_home(stepper, monkeypatch):
    monkeypatch.setattr(session, "SILENT_SECONDS", 1.0)
    home = home_of(stepper)
    result, pulled = played(stepper, 2.5, cable=0)
    assert "link to the board was lost" in result["problems"][0]
    assert stepper.wait(3).steps == home and greatest_acceleration(stepper.trace(pulled.time)) < 1


@pytest.mark.long
def test_a_late_tick_brings_a_stepper_home_with_its_drive_on(stepper):
    home = home_of(stepper)
    result = played(stepper, 2.5, hang=0.024)[0]
    assert result["fault"] == 4 and stepper.order().steps == home and stepper.order().enabled


@pytest.mark.long
def test_an_end_switch_cuts_a_stepper_off_and_its_broken_wire_fails_the_next_homing(stepper):
    result, opened = played(stepper, 2.5, forced_open=1)
    trace = stepper.trace(opened.time + 0.025)
    assert result["fault"] == 11 and not trace.enabled.any() and np.ptp(trace.paddle) < 1e-5
    stuck = stepper.order()
    assert synth.run(STEPPER, stepper.port, duration=1).results["run"]["fault"] == 12
    assert abs(stepper.order().paddle - stuck.paddle) < 0.06 * 0.03 and not stepper.order().enabled
    assert np.abs(np.diff(stepper.trace(stuck.time).paddle)).max() < 0.02 * 0.01


@pytest.mark.long
def test_a_hung_program_cuts_the_drive_off_and_is_reset(rig_program, tmp_path):
    design = synth.example("teaching", ANALOGUE | {"wiring.enable": "high"})
    with emulator.EmulatedRig(rig_program, emulator.program_of(design, tmp_path)[0], design, tmp_path) as rig:
        result, before = run_with(design, rig, {0.5: lambda: rig.order(hang=10)}, duration=5)
        assert "the board was reset" in result["problems"][0] and rig.order().resets == before.resets + 1
        assert before.enabled and not rig.trace(before.time + 0.05).enabled.any()


@pytest.mark.long
def test_in_line_with_no_computer(rig_program, tmp_path):
    design = teaching(ANALOGUE | {"tank.length": 20})
    program = emulator.program_of(design, tmp_path, inline=True)[0]
    with emulator.EmulatedRig(rig_program, program, design, tmp_path) as rig:
        rig.wait(0.1)
        rig.order(command_volts=0.2, command_period=1, run_switch=1)
        began = rig.wait(19).time
        with pytest.raises(synth.InputError, match="running by itself"):
            synth.run(design, rig.port, duration=1)
        # The first echo is still on its way, so the paddle just follows the command.
        trace = rig.trace(began - 2)
        assert np.std(trace.paddle[:200]) * np.sqrt(2) == pytest.approx(0.2 / 20, rel=0.05)
        began = rig.order(command_rest=0, command_volts=0).time
        assert abs(rig.wait(5).paddle) < 2e-4 and np.abs(rig.trace(began).paddle).max() < 0.02


def test_a_reversed_gauge_fails_the_self_test(rig_program, tmp_path):
    design = teaching(ANALOGUE | {"tank.length": 20})
    with emulator.EmulatedRig(rig_program, emulator.program_of(design, tmp_path)[0], design, tmp_path) as rig:
        result, _ = run_with(design, rig, {None: lambda: rig.order(gauge_gain=-1)}, duration=1)
        assert result["fault"] == 7 and result["test_gain"] == pytest.approx(-1, abs=0.1)
        assert np.abs(rig.trace().paddle).max() < 0.01


@pytest.mark.parametrize("enable", ["low", "high"])
@pytest.mark.parametrize("mishap", [{"reset": 1}, {"power": 0}], ids=["reset", "no power"])
@pytest.mark.long
def test_only_the_relay_keeps_a_servo_still_while_the_board_is_dead(rig_program, tmp_path, enable, mishap):
    design = synth.example("teaching", ANALOGUE | {"wiring.enable": enable})
    with emulator.EmulatedRig(rig_program, emulator.program_of(design, tmp_path)[0], design, tmp_path) as rig:
        rig.wait(0.1)
        began = rig.order(**mishap).time
        rig.wait(1.3)
        travel = np.abs(rig.trace(began).paddle).max()
    assert travel < 1e-4 if enable == "high" else travel > design.actuator.stroke / 2


def test_noise_neither_trips_a_closed_end_switch_nor_hides_an_open_one(rig_program, tmp_path):
    design = synth.example("teaching", ANALOGUE)
    with emulator.EmulatedRig(rig_program, emulator.program_of(design, tmp_path)[0], design, tmp_path) as rig:
        events = {0: lambda: rig.order(closed_misread=0.03, open_misread=0.6), 3: lambda: rig.order(forced_open=1)}
        result, _, opened = run_with(design, rig, events, duration=5)
        assert result["fault"] == 11 and opened.enabled and not rig.trace(opened.time + 0.015).enabled.any()


def test_the_switch_does_not_close_a_loop_that_is_unstable(rig_program, tmp_path):
    design = synth.change(teaching(ANALOGUE), {"filter.gain": -teaching().filter.gain})
    program = emulator.program_of(design, tmp_path, force=True)[0]
    with emulator.EmulatedRig(rig_program, program, design, tmp_path) as rig:
        rig.wait(0.1)
        rig.order(run_switch=1)
        rig.wait(0.5)
        assert not rig.trace().enabled.any()
        with contextlib.closing(SerialPort(rig.port)) as port:
            talk = session.Session(port, design.actuator.rate, lambda: False)
            identity = talk.identity(rig.port)
            assert next(talk._reports()).fault == 14
            assert [report.fault for report in talk.run(identity, True, b"", 10)] == [14]
        assert not rig.trace().enabled.any()
        assert synth.run(design, rig.port, duration=0.1, open_loop=True).results["run"]["samples"] == 10


@pytest.mark.first(1)
@pytest.mark.parametrize("has_pull_downs", [True, False])
def test_an_unplugged_command_is_a_fault_only_with_its_pull_down(rig_program, tmp_path, has_pull_downs):
    design = teaching(ANALOGUE | {"actuator.fade": 0.1})
    program = emulator.program_of(design, tmp_path, inline=True)[0]
    with emulator.EmulatedRig(rig_program, program, design, tmp_path, has_pull_downs=has_pull_downs) as rig:
        result, _ = run_with(design, rig, {0.1: lambda: rig.order(command_cable=0)}, duration=1.5)
    assert result.get("fault") == (13 if has_pull_downs else None)


@pytest.mark.long
def test_a_brief_reading_at_a_rail_is_ridden_through(rig_program, tmp_path):
    design = synth.example("teaching", ANALOGUE | {"actuator.rate": 20})
    with emulator.EmulatedRig(rig_program, emulator.program_of(design, tmp_path)[0], design, tmp_path) as rig:
        result, _ = run_with(design, rig, {0.5: lambda: rig.order(gauge_drops_out=0.1)}, duration=4)
        assert 2 <= result["wild_samples"] <= 3 and not result["problems"] and "rode through" in result["warnings"][-1]


def test_an_unplugged_gauge_is_a_fault(rig_program, tmp_path):
    design = synth.example("teaching", ANALOGUE | {"actuator.rate": 20})
    with emulator.EmulatedRig(rig_program, emulator.program_of(design, tmp_path)[0], design, tmp_path) as rig:
        result, _ = run_with(design, rig, {0.5: lambda: rig.order(gauge_cable=0)}, duration=4)
        assert result["fault"] == 2
