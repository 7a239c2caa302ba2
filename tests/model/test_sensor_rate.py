"""A sensor that is slower than the controller is part of the loop in every stage."""

import numpy as np
import pytest
from helpers import design_once, refused, run
from tanks import absorber

import synth
from synth.filters.stepped import SampleAndHold
from synth.loop.sensor_hold import SensorHold
from synth.loop.stability.verdict import judge
from synth.model.rig import Rig

LIMITS = {"actuator.stroke": 0.4, "actuator.speed": 0.8, "actuator.acceleration": 6, "sensor.range": 0.25}
DRAWN = synth.example("closed-tank", LIMITS | {"actuator.rate": 100})


def slow():
    return design_once(synth.change(DRAWN, {"sensor.rate": "20Hz"}), order=6)


@pytest.mark.parametrize(("sensor_rate", "rate"), [(20, 500), (20, 100), (17.3, 100), (50, 100), (10, 1000)])
def test_the_model_is_what_a_real_hold_does_to_a_wave_and_bounds_it_above(sensor_rate, rate):
    hold, time = SensorHold(1 / sensor_rate, 1 / rate), np.arange(100 * rate) / rate
    wave = np.exp(2j * np.pi * 0.63 * time)
    measured = np.mean(np.array(list(map(SampleAndHold(sensor_rate, rate), wave))) / wave)
    assert hold(np.array([2j * np.pi * 0.63]))[0] == pytest.approx(measured, abs=1.5e-3)
    omega = np.linspace(0, np.pi * rate, 1000)
    assert (np.abs(hold.exact(omega)) <= np.abs(hold(1j * omega)) + 1e-9).all()


def test_a_sensor_as_fast_as_the_controller_changes_nothing():
    assert synth.export(absorber(sensor__rate=100), "c").text == synth.export(absorber(), "c").text


@pytest.mark.slow
@pytest.mark.long
def test_the_stages_agree_and_high_waves_keep_clear_of_the_limits():
    design = slow()
    result = synth.simulate(design, regular=1.6, height=0.15, duration=110, sensor_noise=2e-4).results["simulate"]
    assert not result["problems"] and not result["limited"]
    assert result["reflection"] == pytest.approx(
        abs(synth.response(design, [2 * np.pi / 1.6]).reflection[0]), abs=0.004
    )
    worst = design.results["design"]["worst_in_band"]
    assert synth.export(design, "c").report["worst_in_band"] == pytest.approx(worst, rel=0.05) and worst < 0.07


@pytest.mark.slow
def test_a_table_s_waves_are_left_alone(tmp_path):
    synth.generate(slow(), regular=1.2, height=0.08, duration=30, csv=tmp_path / "waves.csv")
    result = synth.simulate(slow(), play=tmp_path / "waves.csv", far_reflection=0, csv=tmp_path / "log.csv")
    assert result.results["simulate"]["generation"]["absorbing"]["error"] < 0.01
    assert not result.results["simulate"]["warnings"]


@pytest.mark.parametrize("format", ["zpk", "sos", "c"])
def test_every_export_holds_the_smoothing(format):
    plain, held = (synth.export(absorber(sensor__rate=rate), format, force=True) for rate in (None, 20))
    loop = Rig.of(absorber(sensor__rate=20)).loop
    assert held.text != plain.text and held.report["margin"] == pytest.approx(judge(loop).margin[1], abs=0.02)


@pytest.mark.first(1)
@pytest.mark.slow
@pytest.mark.parametrize(("stated", "true"), [(None, 20), (17.3, 17.3), (None, None)])
def test_identify_finds_the_rate_and_does_not_take_it_for_delay_or_noise(tmp_path, stated, true):
    drawn = synth.probe(synth.change(DRAWN, {"sensor.rate": stated}), duration=100, csv=tmp_path / "probe.csv")
    real = synth.change(drawn, {"sensor.rate": true, "sensor.delay": 0.01, "sensor.noise": 3e-4})
    synth.simulate(real, play=tmp_path / "probe.csv", csv=tmp_path / "log.csv")
    sensor = synth.identify(drawn, tmp_path / "log.csv").sensor
    assert sensor.rate == (true and pytest.approx(true, rel=1e-3))
    assert sensor.delay == pytest.approx(0.01, abs=2e-3) and 2.5e-4 < sensor.noise < 4.5e-4


def test_a_loop_with_gain_at_the_aliases_is_not_called_stable():
    """Its continuous model is stable, but a resonance of the servo lies above half the sensor's rate."""
    peak = {"gain": 1.0, "zeros": [[-40, 80]], "poles": [[-0.1, 80]]}
    design = absorber(sensor__rate=20, actuator__rate=1000)
    outcomes = []
    for response in (None, peak):
        verdict = judge(Rig.of(synth.change(design, {"actuator.response": response})).loop)
        outcomes.append((verdict.outcome, verdict.count))
    assert outcomes == [("stable", 0), ("undecided", 0)]


def test_a_rate_that_cannot_sample_the_band_is_refused():
    refused(run("new", "--example", "closed-tank", "--sensor-rate", "2Hz"), "sensor.rate is 2 Hz", "too slow")
