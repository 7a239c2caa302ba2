"""The exported controller in a closed tank, when waves overload it, the rig breaks, or someone handles it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import runners
from flume import Flume
from helpers import needs, run
from test_controller import RATE, at_depth, rows_of, table_text, text_of, wave

import synth
from synth.files.design_file import encode
from synth.files.rig import Rig
from synth.filters.rational import Rational
from synth.loop.simulation.stepping import Tables
from synth.loop.simulation.trial import Layout
from synth.stages.trial_plan import Conditions, plan_for
from synth.water import signals

OVERLOAD, GAUGE, SELF_TEST, NOT_STILL = 5, 6, 7, 8
LONGEST = 4  # seconds: the band's longest period


@cache
def absorber(**keys):
    limits = {"actuator.stroke": 0.4, "actuator.speed": 0.6, "actuator.acceleration": 1.0, "actuator.rate": 100}
    design = synth.design(synth.example("closed-tank", limits), order=6, trade=0)
    return synth.change(design, {key.replace("__", "."): value for key, value in keys.items()})


@cache
def exported(**keys):
    return synth.export(absorber(**keys), "python", force=True).text


def flume(true=None, **keys):
    return Flume(absorber(**keys), true and synth.change(absorber(**keys), true), exported(**keys))


def noisy(gauge=lambda level: level, noise=2e-4, step=1e-5, seed=0):
    rng = np.random.default_rng(seed)
    return lambda level: step * round((gauge(level) + noise * rng.standard_normal()) / step)


@cache
def table_of(period, height=0.06, duration=60):
    """Return the command and the expected reading for regular waves."""
    rig, time = Rig.of(absorber()), np.arange(duration * RATE) / RATE
    at = rig.plant.at(omega := np.array([2 * np.pi / period]))
    theta = height / 2 / np.abs(at.wave) * np.exp(1j * omega * time) * signals.faded(time, duration, 5 * period)
    return (theta / rig.actuator(1j * omega)).real, (theta * at.radiation).real


# Overload


@pytest.mark.parametrize("times", [1.06, 1.25, 2])
def test_a_burst_beyond_the_limit_on_acceleration_ends_in_a_calm_tank(times):
    tank, period = flume(), 1.2
    omega = np.array([2 * np.pi / period])
    burst = tank.waves(60, period, times / omega[0] ** 2 * tank.rig.plant.wave_per_motion(omega)[0])
    records = tank.run(260, burst)
    assert not records.fault.any() and records.height[-1] < 0.02 * records.height.max()
    assert tank.c.backed_off == 0 and np.abs(np.diff(records.paddle, 2)).max() * RATE**2 > 0.99


def test_without_backing_off_the_same_burst_thrashes_for_ever():
    tank = flume()
    tank.c.GIVING_WAY, tank.c.OVERLOAD_TICKS = 0.0, np.inf
    records = tank.run(200, tank.waves(60, 1.2, 0.075))
    assert records.height[-1] > 0.9 * records.height.max() and tank.c.strain > 0.9


def test_the_command_is_not_backed_off_and_the_law_returns_to_exactly_linear():
    command, calm = wave(90, 0.01, 2.1), wave(90, 0.004)
    upset = calm + np.pad(wave(12, 0.3, 0.9) * wave(12, 1)[::-1] ** 2, (1000, 6800))
    c = runners.python_controller(text_of("python"))
    c.start()
    seen = [
        (c.control(*each, 0), c.absorbing, c.backed_off, c.limited) for each in zip(upset.tolist(), command.tolist())
    ]
    drive, absorbing, backed_off, limited = np.array(seen).T
    assert backed_off.max() > 0.5 and not backed_off[5000:].any()
    assert np.abs(drive - absorbing - command)[limited == 0].max() < 1e-15
    unlimited = text_of("python", keys=dict.fromkeys(["actuator.stroke", "actuator.speed", "actuator.acceleration"]))
    assert (drive[5000:] == runners.in_python(unlimited, rows_of(upset, command))[5000:, 0]).all()


def test_a_loop_that_needs_its_full_gain_faults_at_a_limit():
    tank = flume(goal__full_gain_only=True)
    assert not tank.run(60, tank.waves(30, 1.2, 0.02)).fault.any()
    records = tank.run(90, tank.waves(30, 1.2, 0.08))
    assert records.fault[-1] == OVERLOAD and tank.c.backed_off == 0 and not records.paddle[-100:].any()


@pytest.mark.parametrize("unstated", [{}, {"actuator__speed": None, "actuator__acceleration": None}])
def test_a_reversed_sign_stops_within_minutes_without_the_self_test(unstated):
    tank = flume(**unstated)
    tank.gauge = noisy(lambda level: -level)
    assert tank.run(240).fault[-1] in (OVERLOAD, 2)


def test_simulate_fails_a_run_that_ends_overloaded_or_growing():
    options = {"regular": 1.2, "amplitude": 0.08, "duration": 60}
    done = run("simulate", *(f"--{key}={value}" for key, value in options.items()), stdin=encode(absorber()))
    assert done.returncode == 1 and "still at its limits" in done.stderr
    stopped = synth.simulate(absorber(actuator__overload=5), **options).results["simulate"]
    assert stopped["fault"] == OVERLOAD and "actuator.overload" in stopped["problems"][0]
    # With no length stated, the verdict on the tank that simulate picks is only a warning.
    eager = synth.change(
        absorber(), {"tank.length": None, "actuator": None, "filter.gain": -0.1 * absorber().filter.gain}
    )
    assert any("growing" in text for text in synth.simulate(eager, duration=150).results["simulate"]["problems"])


# The self-test


@pytest.mark.parametrize("scale", [-1, 0, 0.5, 2])
def test_the_self_test_refuses_a_wrong_gauge_and_resume_does_not_get_round_it(scale):
    tank = flume(wiring__invert=True, wiring__sensor_scale=20, wiring__drive_scale="8000steps/m")
    tank.gauge = noisy(lambda level: 0.1 + scale * level)
    tank.c.self_test()
    records = tank.run(20)
    assert records.fault[-1] == SELF_TEST and tank.c.test_gain == pytest.approx(scale, abs=0.03)
    assert 0 < np.ptp(records.paddle) < 0.04
    tank.c.resume()
    records = tank.run(20)
    assert records.fault[-1] in (SELF_TEST, NOT_STILL) and np.ptp(records.paddle) < 0.04


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize("length", [30, 3])
def test_the_self_test_passes_a_rig_at_the_edge_of_its_errors(side, length):
    errors = {"errors__gain": 0.2, "errors__delay": 0.01, "errors__depth": 0.03, "tank__length": length}
    tank = flume({"actuator.delay": 0.02 + side * 0.01, "tank.depth": 0.6 + side * 0.03}, **errors)
    tank.gauge = noisy(lambda level: (1 + side * 0.2) * level, step=1e-3)
    tank.c.self_test()
    assert not tank.run(30).fault.any() and tank.c.test_phase == 0 and tank.c.faded > 0


@pytest.mark.parametrize("name", ["milgram", "basin-5m", "pressure", "load", "two-gauges", "wedge"])
def test_every_kind_of_rig_reads_in_the_time_domain_what_its_self_test_awaits(name):
    design = synth.example(
        name, {"actuator.rate": 200, "actuator.stroke": 0.1, "filter": {"gain": 1e-9, "poles": [-1] * 4}}
    )
    rig, c = Rig.of(design), runners.python_controller(synth.export(design, "python", force=True).text)
    c.start()
    c.self_test()
    count = int(c.TEST_ZERO_TICKS + 2 * c.TEST_TICKS)
    motion = np.array([c.control(0, 0, 0) for _ in range(count)])
    assert count < 30 * 200 and np.ptp(motion) * rig.plant.reach < 0.01 and c.fault == SELF_TEST
    plan = plan_for(rig, Layout.around(rig.loop, rig.edges[1]), 2 * rig.edges[1], count / 200, stride=1)
    tables = Tables(np.pad(motion, (0, len(plan.time) - count)), 0 * plan.time)
    readings = replace(plan, duty=plan.duty._replace(limits=(np.inf,) * 3)).run(
        Rational(0.0), Conditions(0, 0, 0), tables
    )
    c.start()
    c.self_test()
    for reading in readings.readings[0, :count].tolist():
        c.control(reading, 0, 0)
    assert (c.fault, c.test_phase) == (0, 0) and c.test_gain == pytest.approx(1, abs=0.03)


def test_the_self_test_does_not_move_the_paddle_in_rough_water():
    c = runners.python_controller(text_of("python"))
    rows = rows_of(wave(20, 0.01, 2 * np.pi / RATE / np.arcsin(c.TEST_SINE)), zero=2)
    drive, faults = runners.in_python(text_of("python"), rows).T
    assert faults[-1] == NOT_STILL and not drive.any()


# The zero


@pytest.mark.parametrize("scale", [None, "1000mm/m", "8counts/mm"])
@pytest.mark.parametrize("start", [1, 2])
def test_a_missing_value_is_no_zero(scale, start):
    rows = rows_of(np.full(1000, -9999), zero=start)
    rows[600, 3] = 0
    rows[601:, 4] = 0
    drive, faults = runners.in_python(text_of("python", sensor_scale=scale), np.tile(rows, (2, 1))[:1300]).T
    assert faults[500] == 2 and not drive.any()


@pytest.mark.parametrize("where", [slice(0, 1), slice(200, 201), slice(0, 30), slice(100, 130), slice(399, 400)])
@pytest.mark.parametrize("size", [0.2, -9999])
def test_spikes_are_left_out_of_the_zero(where, size):
    rows = rows_of(np.full(3000, 0.3), zero=1)
    rows[where, 0] += size
    assert not runners.in_python(text_of("python"), rows).any()


def test_export_says_that_the_default_range_is_out_of_reach():
    warned = [synth.export(each, "c").report["warnings"] for each in (absorber(), absorber(sensor__range=0.25))]
    assert "sensor.range" in warned[0][0] and not warned[1]


# A dead gauge


@pytest.mark.parametrize("dead", ["zero", "frozen", "noise"])
@pytest.mark.parametrize("at", [0, 20.3])
def test_a_dead_gauge_is_a_fault_while_waves_are_made(dead, at):
    tank, (command, expected) = flume(), table_of(1.5, 0.04)
    first = int(at * RATE)
    if at:
        tank.run(at, (), command, expected)
    last = tank.c.last_reading
    tank.gauge = {"zero": lambda level: 0.0, "frozen": lambda level: last, "noise": noisy(lambda level: 0.05)}[dead]
    assert tank.run(3.5 * LONGEST, (), command[first:], expected[first:]).fault[-1] == GAUGE


@pytest.mark.parametrize("period", [0.9, 1.6, 4])
@pytest.mark.parametrize("dead", ["frozen", "unplugged"])
def test_a_gauge_that_dies_amid_waves_is_a_fault_at_any_phase(period, dead):
    rng, text = np.random.default_rng(0), text_of("python")
    for share in np.arange(7) / 7:
        live = wave(12 + share * period, 0.025, period)
        after = np.full(3 * LONGEST * RATE, live[-1]) if dead == "frozen" else 2e-4 * rng.standard_normal(1200) - 0.04
        faults = runners.in_python(text, rows_of(np.append(live, after)))[:, 1]
        assert faults[-1] == GAUGE and not faults[: len(live)].any()


def test_a_noisy_gauge_that_freezes_in_still_water_is_a_fault():
    noise = 2e-4 * np.random.default_rng(0).standard_normal(500)
    assert runners.in_python(text_of("python"), rows_of(np.pad(noise, (0, 1200), "edge")))[-1, 1] == GAUGE


@pytest.mark.parametrize("step", [2e-4, 1e-3, 5e-3])
def test_a_coarse_converter_in_still_water_is_no_fault(step):
    rng, time = np.random.default_rng(1), np.arange(300 * RATE) / RATE
    level = np.round(0.45 + time / 200 + 0.03 * rng.standard_normal(len(time)) * (time % 60 < 20))
    level[[7000, 20_000]] += 40
    assert not runners.in_python(text_of("python"), rows_of(step * level))[:, 1].any()


@pytest.mark.parametrize(("period", "step"), [(0.9, 1e-6), (1.5, 1e-6), (3, 1e-6), (1.5, 2e-3)])
def test_waves_that_end_are_no_fault(period, step):
    tank = flume(tank__length=60, actuator__acceleration=6)
    tank.gauge = noisy(noise=0, step=step)
    assert not tank.run(130, tank.waves(8 * period, period, 0.03)).fault.any()


def test_a_wall_that_puts_a_node_on_the_gauge_is_no_fault():
    plant, omega = Rig.of(absorber()).plant, np.linspace(3, 3.3, 3000)
    period = float(2 * np.pi / omega[np.abs(plant.radiation(1j * omega, closed=True)).argmin()])
    tank, readings = flume(), []
    tank.gauge = lambda level: readings.append(level) or level
    command, expected = table_of(period, 0.04, 150)
    assert not tank.run(160, (), command, expected).fault.any()
    assert np.ptp(readings[11_000:13_000]) < 0.1 * np.ptp(expected)


@needs("gcc")
def test_three_hours_of_an_ordinary_sea_are_no_fault(tmp_path):
    design = absorber(actuator__acceleration=4)
    rng, omega = np.random.default_rng(2), 2 * np.pi * np.fft.rfftfreq(3 * 3600 * RATE, 1 / RATE)
    used = (omega > 1) & (omega < 12)
    spectrum = np.zeros(len(omega), complex)
    spectrum[used] = np.sqrt(synth.water.spectra.jonswap(omega[used], 1.6, 3.3)) * np.exp(
        2j * np.pi * rng.random(used.sum())
    )
    sea = np.fft.irfft(spectrum)
    reading = np.round(0.02 * sea / sea.std() + 2e-4 * rng.standard_normal(len(sea)), 4)
    drive, faults = runners.compiled(synth.export(design, "c").text, tmp_path)(rows_of(reading)).T
    assert not faults.any() and np.ptp(drive) > 0.1


# Handling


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


def test_a_new_filter_does_not_meet_the_risen_level_as_a_step():
    rise = np.minimum(np.arange(60_000) * 1e-6, 0.04)
    drive, faults = runners.in_python(table_text("python"), rows_of(rise, depth=0.45 + rise)).T
    alone = runners.in_python(text_of("python", at_depth(0.45)), rows_of(rise))[:, 0]
    assert not faults.any() and np.abs(drive).max() < 1.5 * np.abs(alone).max()


@pytest.mark.parametrize("depth", [0.475, 0.4775, 0.525, 0.45])
def test_a_noisy_depth_at_a_boundary_leaves_the_absorption_on(depth):
    sensor, told = wave(120, 0.02), depth + 0.002 * np.random.default_rng(3).standard_normal(12_000)
    told[0] = depth
    drive, faults = runners.in_python(table_text("python"), rows_of(sensor, depth=told)).T
    heights = np.ptp(drive[4000:].reshape(-1, 200), axis=1)
    assert not faults.any() and np.median(heights) > 0.03 and np.mean(heights < 0.9 * np.median(heights)) < 0.25
