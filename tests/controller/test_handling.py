"""The controller copes when someone stops it, disables the drive or fills the tank."""

import subprocess

import numpy as np
import pytest
import runners
from basins import row_text
from controllers import LIMITS, RATE, at_depth, rows_of, table_text, text_of, wave
from days import Bench, Inputs, Order
from helpers import at_100_hz, needs, recommended
from tanks import flume

import synth
from synth.loop.level_drift import travel_per_level_rate
from synth.model.rig import Rig


@pytest.mark.slow
@pytest.mark.parametrize("told", ["once", "always"])
def test_a_velocity_drive_that_was_disabled_stays_in_its_stroke(told):
    tank = flume(actuator__command="velocity", actuator__stroke=0.12, actuator__acceleration=4)
    if told == "always":
        tank.each_sample = lambda: tank.c.set_position(tank.paddles[0])
    maker = tank.waves(90, 3, 0.02)
    tank.run(30.4, maker)
    tank.enabled = False
    tank.run(10, maker[3040:])
    assert told == "always" or abs(tank.c.position / RATE - tank.drive) > 0.02
    tank.enabled = True
    tank.c.set_position(tank.paddles[0])
    records = tank.run(120, maker[4040:])
    assert np.abs(records.paddle).max() < 0.0605 and not records.fault.any()
    assert tank.c.position / RATE == pytest.approx(tank.drive, abs=2e-4)


def test_a_position_that_only_lags_changes_nothing():
    plain, told = (flume(actuator__command="velocity") for _ in range(2))
    told.each_sample = lambda: told.c.set_position(told.paddles[0])
    assert (plain.run(40, plain.waves(30, 1.5, 0.02)).paddle == told.run(40, told.waves(30, 1.5, 0.02)).paddle).all()


def test_a_paddle_found_outside_its_stroke_comes_back_within_the_limits():
    rows = rows_of(np.zeros(2000))
    rows[10, 6] = 0.13
    speed = runners.in_python(text_of("python", at_depth(command="velocity")), rows)[:, 0]
    assert (
        speed.max() <= 1e-9 and speed.sum() / RATE == pytest.approx(-0.13) and np.abs(np.diff(speed)).max() * RATE <= 3
    )


@pytest.mark.slow
@pytest.mark.parametrize("rise", [0.008, 0.02, 0.09])
@pytest.mark.parametrize("order", ["depth first", "resume first"])
def test_filling_the_tank_does_not_move_the_paddle(rise, order):
    c = runners.python_controller(table_text("python"))
    c.start()
    c.set_depth(0.45)
    for _ in range(1500):
        c.control(0, 0, 0)
    c.stop()
    for call in [lambda: c.set_depth(0.45 + rise), c.resume][:: 1 if order == "depth first" else -1]:
        call()
    drive = [c.control(rise + each, 0, 0) for each in wave(40, 0.003).tolist()]
    assert 0.002 < np.abs(drive).max() < 0.008 and (c.fault, c.ready) == (0, 1)


@pytest.mark.slow
def test_a_new_filter_does_not_meet_the_risen_level_as_a_step():
    rise = np.minimum(np.arange(60_000) * 1e-6, 0.04)
    drive, faults = runners.in_python(table_text("python"), rows_of(rise, depth=0.45 + rise)).T
    alone = runners.in_python(text_of("python", at_depth(0.45)), rows_of(rise))[:, 0]
    assert not faults.any() and np.abs(drive).max() < 1.5 * np.abs(alone).max()


@pytest.mark.slow
@pytest.mark.parametrize("depth", [0.475, 0.4775, 0.525, 0.45])
def test_a_noisy_depth_at_a_boundary_leaves_the_absorption_on(depth):
    sensor, told = wave(120, 0.02), depth + 0.002 * np.random.default_rng(3).standard_normal(12_000)
    told[0] = depth
    drive, faults = runners.in_python(table_text("python"), rows_of(sensor, depth=told)).T
    heights = np.ptp(drive[4000:].reshape(-1, 200), axis=1)
    assert not faults.any() and np.median(heights) > 0.03 and np.mean(heights < 0.9 * np.median(heights)) < 0.25


def peak_acceleration(drive):
    return np.abs(np.diff(drive, 2)).max()


@pytest.mark.parametrize("period", [0.9, 1.6, 4])
def test_a_stop_brakes_no_harder_than_the_waves(period):
    command = wave(32, 0.03, period)
    for at in (RATE * (12 + period * np.arange(6) / 6)).astype(int):
        drive = runners.in_python(text_of("python"), rows_of(0, command[: at + 1600], run=np.arange(at + 1600) < at))[
            :, 0
        ]
        assert peak_acceleration(drive[at - 2 :]) < 1.1 * peak_acceleration(command[600:])
        assert np.abs(drive).max() < 0.0301 * 1.25 and abs(drive[-1]) < 1e-6


@pytest.mark.parametrize("period", [0.9, 4])
@pytest.mark.parametrize("phase", [0, 0.25, 0.4])
def test_a_resume_in_mid_table_fades_the_table_in(period, phase):
    time = np.arange(1000) / RATE
    command = 0.04 * np.sin(2 * np.pi * ((time - 1) / period + phase))
    drive = runners.in_python(text_of("python"), rows_of(0, command, run=time >= 1))[:, 0]
    assert peak_acceleration(drive) < 1.3 * peak_acceleration(command) and (drive[510:] == command[510:]).all()


def test_a_start_passes_any_command_on_at_once():
    c = runners.python_controller(text_of("python", keys=dict.fromkeys(LIMITS)))
    c.start()
    assert c.control(0, 0.01, 0) == 0.01
    c.resume()
    assert c.control(0, 0.02, 0) == 0.02


@pytest.mark.slow
@needs("gcc")
@pytest.mark.long
def test_export_says_what_change_of_level_the_stroke_bears(tmp_path):
    design = synth.change(at_100_hz(recommended()), {"actuator.stroke": 0.4})
    report, bench = synth.export(design, "c").report, Bench(design, tmp_path)
    time = np.arange(900 * RATE) / RATE
    rising = Inputs(order=Order.START * (time == 0), error=0.5 * report["level_rate"] * time)
    assert np.abs(bench.run(bench.tank(), rising).paddle).max() == pytest.approx(0.1, rel=0.05)
    assert "mm a minute" in dict(report["guards"])["water level"]


@needs("octave-cli")
@pytest.mark.parametrize("kind", ["flume", "row"])
def test_an_open_port_in_simulink_does_not_say_that_the_paddle_is_in_the_middle(tmp_path, kind):
    """Simulink passes every input, so the calls here end with the position, and then whether it is known."""
    is_row = kind == "row"
    velocity = (("actuator.command", "velocity"), ("actuator.delay", 0.01), ("actuator.fade", 0.1))
    text = row_text("matlab", velocity) if is_row else text_of("matlab", at_depth(command="velocity"))
    (tmp_path / "absorber.m").write_text(text)
    given = "0, 1e-4 * n, 0, 1, 0, 0" if is_row else "0, 1e-4 * n, 0, 1, 0, 0, 0"
    away = "0.02 * ones(1, 4)" if is_row else "0.02"
    calls = [given, f"{given}, 0, 0", f"{given}, {away}, 0", f"{given}, {away}, 1", f"{given}, {away}"]
    script = "".join(
        f"clear absorber; for n = 0:20, speed = absorber({call}); end; printf('%.17g ', speed(1));" for call in calls
    )
    done = subprocess.run(["octave-cli", "--norc", "--quiet", "--eval", script], cwd=tmp_path, capture_output=True)
    left_out, open_ports, not_known, known, as_released = map(float, done.stdout.split())
    assert left_out == open_ports == not_known != known == as_released
    assert text.partition(")")[0].endswith("has_positions" if is_row else "has_position")


def test_a_level_s_travel_is_followed_until_the_closed_tank_has_settled():
    gain, corner = 4.0, 0.01
    slow = {"gain": gain, "poles": [-corner, -corner], "fixed": {"zeros": [0]}}
    loop = Rig.of(synth.example("closed-tank", {"filter": slow})).loop
    assert travel_per_level_rate(loop) == pytest.approx(gain / corner**2, rel=0.01)
