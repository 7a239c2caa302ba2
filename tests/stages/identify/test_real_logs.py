"""Gauges with filters of their own, and logs as drives write them."""

import json
from dataclasses import replace
from functools import cache
from unittest import mock

import numpy as np
import pytest
from helpers import refused, run
from hidden import errors_of, logged, probe_signal
from records import CASES, RIG, case_log, table_of
from tanks import HIDDEN

import synth
from synth.model.rig import Rig
from synth.model.wiring import Wiring
from synth.stages.identify.doubts import _of_values

DRAWN = synth.load(RIG)
TRUTH = synth.change(DRAWN, HIDDEN)


@cache
def identified(name):
    return synth.identify(DRAWN, case_log(name))


def warnings_of(design, stage="identify"):
    return " ".join(design.results[stage]["warnings"])


@pytest.fixture(scope="module")
def command(tmp_path_factory):
    return probe_signal(DRAWN, tmp_path_factory.mktemp("probe") / "probe.csv", duration=120)


@pytest.mark.parametrize(("name", "hertz", "zeros"), [("lowpass", 5, None), ("highpass", 0.05, (0,))])
def test_a_gauge_s_filter_is_told_from_the_servo_and_the_log_then_measures_right(name, hertz, zeros):
    found = identified(f"probe_{name}")
    actuator = Rig.of(found).actuator
    assert found.paddle.efficiency == pytest.approx(0.9, abs=0.003) and found.sensor.response.zeros == zeros
    assert np.abs(actuator.response.all_poles) == pytest.approx([30, 30], rel=0.01)
    assert np.abs(actuator.sensor_response.poles).mean() == pytest.approx(2 * np.pi * hertz, rel=0.02)
    measured = synth.measure(case_log(f"running_{name}"), design=found, log=True).results["measure"]
    assert measured["reflection"] == pytest.approx(0.045, abs=0.001) and not measured["problems"]


def test_a_slow_coupling_does_not_enlarge_the_stroke():
    made = synth.generate(identified("probe_highpass_slow"), regular=1.5, height=0.05, duration=30)
    assert made.results["generate"]["needed"]["stroke"] == pytest.approx(0.046, abs=0.0003)


@pytest.mark.parametrize("name", ["demand_and_actual", "drive_names"])
def test_the_actual_position_is_found_among_a_drive_s_headers(name):
    found = identified(name)
    assert (found.actuator.delay, found.sensor.delay) == pytest.approx((0.02, 0.01), abs=0.0005)
    assert found.paddle.efficiency == pytest.approx(0.9, abs=0.003) and not warnings_of(found)


def test_without_a_position_the_file_says_so_and_so_does_each_stage_that_rests_on_it(tmp_path):
    found = synth.change(identified("probe_delay"), {"band.to": 1.2})
    assert found.actuator.includes_sensor and "identify" not in found.results
    assert (
        "cannot be used"
        in synth.measure(case_log("running_delay"), design=found, log=True).results["measure"]["problems"][0]
    )
    made = synth.generate(found, regular=1.5, height=0.05, duration=20, csv=tmp_path / "waves.csv")
    played = synth.simulate(found, play=tmp_path / "waves.csv", duration=10)
    omega = np.linspace(1, 9, 30)
    built = synth.reflection(found, measured=(omega, synth.response(found, omega).ideal))
    for design, stage in ((made, "generate"), (played, "simulate"), (built, "reflection")):
        assert "includes_sensor" in warnings_of(design, stage)
    assert "includes_sensor" not in warnings_of(synth.ideal(found), "ideal")
    refitted = synth.fit((omega, 30 / (1j * omega + 30)), poles=1, actuator=found)
    assert "missing from the loop" in warnings_of(refitted, "fit") and not refitted.actuator.includes_sensor
    assert synth.identify(found, case_log("drive_names")).actuator.includes_sensor is None


def test_a_released_file_that_folded_the_gauge_into_the_servo_is_doubted():
    old = synth.load(CASES / "logs/absorber_highpass.json")
    assert synth.measure(case_log("running_highpass"), design=old, log=True).results["measure"]["problems"]
    assert not Rig.of(synth.change(old, {"actuator.includes_sensor": False})).drive_includes_sensor


def test_a_speed_limit_is_named_with_or_without_the_position():
    for columns in (None, "position=-"):
        with pytest.raises(synth.InputError, match=r"drive is clipped.*speed beyond about 0\.0(4[6-9]|5)"):
            synth.identify(DRAWN, case_log("speed_limited"), columns=columns)


def test_a_short_sweep_is_not_blamed_on_its_coherence():
    with pytest.raises(synth.InputError, match="14 s hold too few waves"):
        synth.identify(CASES / "rig_short.json", case_log("short_sweep"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("response", "position"),
    [
        ({"gain": 1, "zeros": [0, 0], "poles": [[-0.22, 0.22]]}, True),
        ({"gain": 20, "zeros": [0], "poles": [-0.3, -20]}, True),
        ({"gain": 1, "zeros": [0], "poles": [-0.3]}, False),
    ],
)
def test_other_amplifiers(command, response, position):
    truth = synth.change(TRUTH, {"sensor.response": response})
    found = synth.identify(DRAWN, logged(truth, command, position=position, noise=0.005))
    omega = np.geomspace(0.3, 20, 20)
    ours, true = (Rig.of(each).actuator.sensor_response(1j * omega) for each in (found, truth))
    assert ours == pytest.approx(true, abs=0.04) and found.paddle.efficiency == pytest.approx(0.82, abs=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("position", [True, False])
def test_a_stated_filter_that_fits_is_kept(command, position):
    stated = {"sensor.response": {"gain": 25.0, "zeros": [0.0], "poles": [-0.01, -25.0]}}
    found = synth.identify(synth.change(DRAWN, stated), logged(synth.change(TRUTH, stated), command, position=position))
    assert found.sensor.response == synth.change(DRAWN, stated).sensor.response
    assert np.abs(Rig.of(found).actuator.response.all_poles) == pytest.approx([30, 30], rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize(("late", "cause"), [(None, "copy of the command"), (2, "logged later")])
def test_a_position_that_is_no_measurement_in_time_is_set_aside(command, late, cause):
    columns = logged(TRUTH, command)
    columns["position"] = command if late is None else np.roll(columns["position"], late)
    found = synth.identify(DRAWN, columns)
    assert cause in warnings_of(found) and found.actuator.includes_sensor and errors_of(found, TRUTH)[1] < 0.001


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "noise", "doubt"),
    [
        ({"paddle.efficiency": 0.5}, 0.02, "lower than real paddles"),
        ({"paddle.efficiency": 1.2}, 0.02, "calibration"),
        ({}, 0.35, "hum"),
        ({}, 0, "smoothed or simulated"),
        ({"sensor.delay": 0.2}, 0.02, "further down the flume"),
    ],
)
def test_values_that_no_real_rig_has_are_doubted(command, keys, noise, doubt):
    assert doubt in warnings_of(synth.identify(DRAWN, logged(synth.change(TRUTH, keys), command, noise=noise)))


@pytest.mark.slow
def test_a_gauge_far_down_the_flume(command):
    far = {"sensor.distance": 12}
    columns = logged(synth.change(TRUTH, far), command, far=(0, 30, 0))
    with pytest.raises(synth.InputError, match="sensor about 12 m"):
        synth.identify(DRAWN, columns)
    near = {"sensor.distance": 3}
    columns = logged(synth.change(TRUTH, near), command, far=(0, 30, 0))
    assert "down the flume" in warnings_of(synth.identify(synth.change(DRAWN, near), columns))


def test_the_advice_on_columns_works_and_is_saved(command, tmp_path):
    log = logged(TRUTH, command)
    noise = np.random.default_rng(0).normal(size=len(command))
    named = {"t": log["time"], "WG0": noise, "Mode": 0 * noise, "ActPos": 1e3 * log["position"]}
    (tmp_path / "log.csv").write_bytes(table_of(named | {"Setpoint": 1e3 * command, "WG1": 1e3 * log["sensor"]}).data)
    advice = "command=Setpoint,sensor=WG1,position=ActPos"
    refused(run("identify", RIG, "--record", "log.csv", cwd=tmp_path), f"--columns {advice} ", '"WG0" (noise)')
    done = run(
        "identify",
        RIG,
        "--record",
        "log.csv",
        "--columns",
        "command=set (mm), sensor=6 [mm],position=Act (mm)",
        cwd=tmp_path,
    )
    found = synth.load(json.loads(done.stdout))
    assert "ActPos" in found.results["identify"]["understood"] and errors_of(found, TRUTH)[0] < 0.01
    # The next step needs no option, and a log with the usual headers is still read by them.
    assert synth.identify(found, tmp_path / "log.csv").paddle == found.paddle
    assert synth.measure(tmp_path / "log.csv", design=found, log=True).results["measure"]["incident_amplitude"] < 0.01
    wider = {"time": log["time"], **{f"spare {n}": noise for n in range(5)}, **log}
    assert synth.identify(found, wider).paddle.efficiency == pytest.approx(0.82, abs=0.005)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("header", "columns", "faster"),
    [
        ("command (steps/s)", None, 1),
        ("Rate (Hz)", "command=Rate", 1),
        ("out", {"velocity": "out"}, 1),
        ("velocity", None, 4),
    ],
)
def test_a_stepper_s_velocity(command, header, columns, faster):
    stepper = {"actuator.command": "velocity", "wiring.drive_scale": "8000steps/m"}
    drawn, truth = (synth.change(each, stepper) for each in (DRAWN, TRUTH))
    velocity = np.repeat(np.diff(command, prepend=0) * 25, faster)
    # A faster logger sees the paddle's steady run between two ticks, as a faster controller would have made it.
    finer = synth.change(truth, {"actuator.rate": 25 * faster})
    log = logged(finer, np.cumsum(velocity) / 25 / faster)
    table = {"time": log["time"], header: 8000 * velocity + 3, "sensor": log["sensor"], "position (m)": log["position"]}
    found = synth.identify(drawn, table, columns=columns)
    assert (found.actuator.delay, found.sensor.delay) == pytest.approx((0.025, 0.012), abs=0.001)
    assert "the velocity in" in found.results["identify"]["understood"]


def test_a_velocity_that_does_not_say_so_is_noticed(command):
    log = logged(TRUTH, command)
    with pytest.raises(synth.InputError, match='columns="velocity=command"'):
        synth.identify(DRAWN, log | {"command": np.diff(command, prepend=0) * 25})
    with pytest.raises(synth.InputError, match=r"position=position \(m/s\)"):
        synth.identify(DRAWN, log | {"position": np.gradient(log["position"]) * 25})


@pytest.mark.slow
def test_noise_of_a_few_steps_of_the_board_s_converter_is_not_taken_for_hum(command):
    real = Rig.of(synth.identify(DRAWN, logged(TRUTH, command, noise=0.35)))
    fits = mock.Mock(drive=None)
    for steps, is_doubted in ((2, False), (10, True)):
        wired = replace(real, wiring=Wiring(sensor_scale=steps / real.sensor_noise, sensor_unit="counts"))
        assert any("hum" in text for text in _of_values(wired, fits)) == is_doubted
