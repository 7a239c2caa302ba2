"""A dead gauge is a fault, and a live one never is."""

from functools import cache

import numpy as np
import pytest
import runners
from controllers import RATE, rows_of, text_of, wave
from days import Bench, Inputs, Order
from days.plans import bench_design, ordinary_day, outcome_of
from helpers import needs
from tanks import GAUGE, absorber, flume, noisy

import synth
from synth.model.rig import Rig
from synth.tank import signals
from synth.water.spectra import jonswap

LONGEST = 4  # seconds: the band's longest period


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    return Bench(absorber(actuator__acceleration=6), tmp_path_factory.mktemp("bench"))


@cache
def table_of(period, height=0.06, duration=60):
    """Return the command and the expected reading for regular waves."""
    rig, time = Rig.of(absorber()), np.arange(duration * RATE) / RATE
    at = rig.plant.at(omega := np.array([2 * np.pi / period]))
    theta = height / 2 / np.abs(at.wave) * np.exp(1j * omega * time) * signals.faded(time, duration, 5 * period)
    return (theta / rig.actuator(1j * omega)).real, (theta * at.radiation).real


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


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.parametrize("step", [2e-4, 1e-3, 5e-3])
def test_a_coarse_converter_in_still_water_is_no_fault(step):
    rng, time = np.random.default_rng(1), np.arange(300 * RATE) / RATE
    level = np.round(0.45 + time / 200 + 0.03 * rng.standard_normal(len(time)) * (time % 60 < 20))
    level[[7000, 20_000]] += 40
    assert not runners.in_python(text_of("python"), rows_of(step * level))[:, 1].any()


@pytest.mark.slow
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


@pytest.mark.long
@pytest.mark.slow
@needs("gcc")
def test_three_hours_of_an_ordinary_sea_are_no_fault(tmp_path):
    design = absorber(actuator__acceleration=4)
    rng, omega = np.random.default_rng(2), 2 * np.pi * np.fft.rfftfreq(3 * 3600 * RATE, 1 / RATE)
    used = (omega > 1) & (omega < 12)
    spectrum = np.zeros(len(omega), complex)
    spectrum[used] = np.sqrt(jonswap(omega[used], 1.6, 3.3)) * np.exp(2j * np.pi * rng.random(used.sum()))
    sea = np.fft.irfft(spectrum)
    reading = np.round(0.02 * sea / sea.std() + 2e-4 * rng.standard_normal(len(sea)), 4)
    drive, faults = runners.compiled(synth.export(design, "c").text, tmp_path)(rows_of(reading)).T
    assert not faults.any() and np.ptp(drive) > 0.1


@pytest.mark.first(4)
@pytest.mark.slow
@needs("gcc")
@pytest.mark.parametrize("period", [0.9, 1.6, 3.5])
@pytest.mark.parametrize("source", ["far paddle", "table"])
@pytest.mark.parametrize("noise", [0, 2e-4])
def test_a_gauge_that_freezes_at_any_phase_takes_the_paddle_under_twice_as_far(bench, period, source, noise):
    count, rng = 100 * RATE, np.random.default_rng(0)
    command, expected = table_of(period, 0.06, 100)
    waves = Inputs(command, expected) if source == "table" else Inputs(maker=command)
    waves = waves._replace(order=Order.START * (np.arange(count) == 0), pick_up=noise * rng.standard_normal(count))
    tank = bench.tank(0.3 if source == "table" else 1)
    for at in (RATE * (70 + period * np.arange(8) / 8)).astype(int):
        records = bench.run(tank, waves._replace(is_alive=np.arange(count) < at))
        assert not records.fault[:at].any() and records.fault[-1] == GAUGE
        # Through noise, a rest must outlast the crest of the longest wave, which is much of the shortest one.
        most = 3 if noise and period < 1 else 2
        assert np.abs(records.paddle[at:]).max() < most * np.abs(records.paddle[:at]).max()


@pytest.mark.slow
@needs("gcc")
@pytest.mark.parametrize("ramp", [0.5, 1, 2])
def test_a_burst_that_ends_before_its_echo_is_no_fault(bench, tmp_path, ramp):
    tank, rng = bench.tank(0.3), np.random.default_rng(1)
    for period, height in zip(rng.uniform(1.2, 3.5, 6), rng.uniform(0.02, 0.08, 6)):
        synth.generate(
            bench.design, regular=period, height=height, duration=20, ramp=ramp * period, csv=tmp_path / "w.csv"
        )
        command, expected = np.pad(
            np.loadtxt(tmp_path / "w.csv", delimiter=",", skiprows=1)[:, 3:].T, [(0, 0), (0, 4000)]
        )
        order = Order.START * (np.arange(len(command)) == 0)
        records = bench.run(tank, Inputs(command, expected, order=order, error=1e-4 * rng.standard_normal(len(order))))
        assert not records.fault.any() and not records.paused.any()


def test_simulate_plays_a_short_high_burst_to_its_end(tmp_path):
    design = absorber(actuator__acceleration=6)
    synth.generate(design, regular=1.6, height=0.15, duration=20, csv=tmp_path / "burst.csv")
    assert not synth.simulate(design, play=tmp_path / "burst.csv", far_reflection=0.3).results["simulate"]["problems"]


@pytest.mark.long
@pytest.mark.slow
@needs("gcc")
@pytest.mark.parametrize("rig_seed", [2, 4])
def test_ordinary_days_end_in_no_fault_and_their_mishaps_are_caught(tmp_path, rig_seed):
    bench = Bench(bench_design(rig_seed), tmp_path)
    outcomes = [outcome_of(bench, ordinary_day(bench, seed, tmp_path), seed) for seed in 10 * rig_seed + np.arange(3)]
    assert not any(outcome.fault for outcome in outcomes)
    assert all(outcome.mishaps[name][0] for outcome in outcomes for name in ("frozen", "loose contact"))
