"""A dead gauge is a fault, and a live one never is."""

from functools import cache

import numpy as np
import pytest
import runners
from controllers import RATE, rows_of, text_of, wave
from helpers import needs
from tanks import GAUGE, absorber, flume, noisy

import synth
from synth.model.rig import Rig
from synth.stages.simulate import signals
from synth.water.spectra import jonswap

LONGEST = 4  # seconds: the band's longest period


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
