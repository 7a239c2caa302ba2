"""The controller copes when someone disables the drive or fills the tank."""

import numpy as np
import pytest
import runners
from controllers import RATE, at_depth, rows_of, table_text, text_of, wave
from tanks import flume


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
