"""From a probe to a corrected design, and the faults that a log can show."""

import json

import numpy as np
import pytest
from helpers import quick_design, refused, run
from hidden import errors_of, hidden_rig, logged, probe_signal, write_log
from tanks import HIDDEN

import synth
from synth.loop.reflection import worst_reflection
from synth.loop.stability.verdict import failed_verdict
from synth.model.rig import Rig

DRAWN = synth.example("closed-tank", {"actuator.rate": 100})
TRUTH = synth.change(DRAWN, HIDDEN)


@pytest.fixture(scope="module")
def command(tmp_path_factory):
    return probe_signal(DRAWN, tmp_path_factory.mktemp("probe") / "probe.csv")


@pytest.fixture
def identified(tmp_path):
    return lambda columns, drawn=DRAWN, **options: synth.identify(
        drawn, write_log(tmp_path / "log.csv", drawn, columns), **options
    )


def assert_recovered(found, truth=TRUTH, gain=0.005, delay=0.0005):
    errors = errors_of(found, truth)
    assert errors[0] < min(gain, found.errors.gain) and errors[1] < min(delay, found.errors.delay)


@pytest.mark.slow
@pytest.mark.parametrize("far", [(0, 30, 0), (0.2, 30, 0.5), (1, 30, 0), (0.7, 13, 0.2)])
def test_no_far_end_biases_the_fit(command, identified, far):
    found = identified(logged(TRUTH, command, far))
    assert_recovered(found)
    assert found.paddle.efficiency == pytest.approx(0.82, abs=0.003) and len(found.actuator.response.poles) == 1
    assert (found.actuator.delay, found.sensor.delay) == pytest.approx((0.025, 0.012), abs=0.0005)
    assert found.errors.gain < 0.03 and found.errors.known_to > 3 and not found.results["identify"]["warnings"]


def test_without_a_position_it_fits_the_product_and_says_so(command, identified):
    found = identified(logged(TRUTH, command, position=False))
    assert_recovered(found, gain=0.01)
    assert found.sensor.delay is None and "only the product" in found.results["identify"]["warnings"][0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("servo", "order"),
    [(None, 0), ({"gain": 20, "poles": [-20]}, 1), ({"gain": 8000, "poles": [-20, [-8, 18.33]]}, 3)],
)
def test_the_servo_has_the_least_order(command, identified, servo, order):
    found = identified(logged(synth.change(TRUTH, {"actuator.response": servo}), command))
    assert len(Rig.of(found).actuator.response.all_poles) == order


@pytest.mark.slow
@pytest.mark.parametrize("name", ["pressure", "load", "two-gauges", "flap-1m"])
def test_every_sensor_and_paddle(tmp_path, identified, name):
    drawn = synth.example(name, {"actuator.rate": 100})
    truth = synth.change(drawn, HIDDEN)
    assert_recovered(
        identified(logged(truth, probe_signal(drawn, tmp_path / "p.csv"), (0.4, 20, 0.3)), drawn), truth, 0.01, 0.001
    )


def test_noise_cut_from_a_running_wall_tank_on_an_uneven_clock_will_do(identified):
    rng, omega = np.random.default_rng(0), 2 * np.pi * np.fft.rfftfreq(50_000, 0.01)
    noise = np.fft.irfft(np.exp(2j * np.pi * rng.random(len(omega))) * ((omega > 0.8) & (omega < 20)) / (2 + omega))
    columns = logged(TRUTH, 0.01 * noise / noise.std() * np.minimum(np.arange(50_000) / 1000, 1), (1, 30, 0))
    kept = np.flatnonzero((rng.random(50_000) < 0.7) & (columns["time"] > 100))
    assert_recovered(identified({name: values[kept] for name, values in columns.items()}), gain=0.02, delay=0.002)


@pytest.mark.slow
def test_a_faster_logger_s_staircase_already_holds_the_hold(tmp_path, identified):
    drawn, truth = (synth.change(each, {"actuator.rate": 50}) for each in (DRAWN, TRUTH))
    steps = np.repeat(probe_signal(drawn, tmp_path / "p.csv"), 10)
    assert_recovered(identified(logged(synth.change(truth, {"actuator.rate": 500}), steps), drawn), truth, 0.02)


@pytest.mark.first(1)
@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 33, 74])
def test_identify_then_design_is_stable_on_the_true_rig_and_nearly_as_good(tmp_path, identified, seed):
    drawn, truth, conditions = hidden_rig(seed, filtered=False)
    found, rig = identified(logged(truth, probe_signal(drawn, tmp_path / "p.csv"), **conditions), drawn), Rig.of(truth)
    assert_recovered(found, truth, 0.02, np.inf)
    ours, best = (rig.with_filter(quick_design(each, order=6, trade=0).filter).loop for each in (found, truth))
    assert (
        not failed_verdict(ours)
        and worst_reflection(ours, *rig.band_edges)[1] < worst_reflection(best, *rig.band_edges)[1] + 0.015
    )


@pytest.mark.long
@pytest.mark.slow
@pytest.mark.parametrize("seed", [33, 74])
def test_with_an_ac_coupled_gauge_only_the_room_for_errors_costs_reflection(tmp_path, identified, seed):
    drawn, truth, conditions = hidden_rig(seed)
    found, rig = identified(logged(truth, probe_signal(drawn, tmp_path / "p.csv"), **conditions), drawn), Rig.of(truth)
    wary = synth.change(truth, {"errors.gain": found.errors.gain, "errors.delay": found.errors.delay})
    ours, best = (rig.with_filter(quick_design(each, order=6, trade=0).filter).loop for each in (found, wary))
    assert 0 in truth.sensor.response.zeros and not failed_verdict(ours)
    assert worst_reflection(ours, *rig.band_edges)[1] < worst_reflection(best, *rig.band_edges)[1] + 0.005


@pytest.mark.slow
@pytest.mark.long
def test_a_design_that_relies_on_what_was_not_excited_says_so(tmp_path, identified):
    found = identified(logged(TRUTH, probe_signal(DRAWN, tmp_path / "p.csv", span=(0.15, 1.25))))
    assert 1.2 < found.errors.known_to < 1.5 and "known only up to" in found.results["identify"]["warnings"][0]
    made = quick_design(found, order=6, trade=0)
    for warnings in (made.results["design"]["warnings"], synth.export(made, "c").report["warnings"]):
        assert any("errors.known_to" in text for text in warnings)


def scaled(name, factor):
    return lambda command: (columns := logged(TRUTH, command)) | {name: factor * columns[name]}


def through(drive, position=True):
    return lambda command: logged(TRUTH, drive(command), position=position) | {"command": command}


def slewed(command):
    most, out = 0.5 * np.abs(np.diff(command)).max(), [0.0]
    for each in command[1:].tolist():
        out.append(out[-1] + min(max(each - out[-1], -most), most))
    return np.array(out)


def really(keys, position=True):
    return lambda command: logged(synth.change(TRUTH, keys), command, position=position)


def clipped(signal):
    return np.clip(signal, -0.6 * signal.max(), 0.6 * signal.max())


FAULTS = {
    "reversed": (scaled("sensor", -1), "opposite sign.*`invert`"),
    "reversed position": (scaled("position", -1), "against the command"),
    "millimetres": (scaled("sensor", 1000), "mm for m"),
    "position in cm": (scaled("position", 100), "position.*cm for m"),
    "weak": (scaled("sensor", 0.2), "times the size"),
    "dead": (scaled("sensor", 0), "sensor column never changes"),
    "only noise": (lambda command: logged(TRUTH, command, noise=1000), "dead"),
    "noisy": (lambda command: logged(TRUTH, command, noise=6), "coherence"),
    "clipped": (through(clipped), "drive is clipped"),
    "clipped, no position": (through(clipped, False), "drive is clipped"),
    "slewing": (through(slewed), "drive is clipped"),
    "slewing, no position": (through(slewed, False), "drive is clipped"),
    "clipped gauge": (
        lambda command: (each := logged(TRUTH, command)) | {"sensor": clipped(each["sensor"])},
        "reading is clipped",
    ),
    "one wave": (lambda command: logged(TRUTH, 0.01 * np.sin(0.04 * np.arange(len(command)))), "synth.probe"),
    "short": (lambda command: logged(TRUTH, command[:2000]), "lasts"),
    "deeper": (really({"tank.depth": 0.7}), r"depth of about 0\.(69|7)"),
    "shallower, no position": (really({"tank.depth": 0.45}, False), r"depth of about 0\.4[45]"),
    "gauge further": (really({"sensor.distance": 0.05}), r"about 0\.0(49|5).*sensor.distance"),
    "gauge further, no position": (really({"sensor.distance": 0.1}, False), r"about 0\.(09|1).*sensor.distance"),
    "gauge far off": (really({"sensor.distance": 1.5}), r"about 1\.[456].*sensor.distance"),
}


@pytest.mark.first(8)
@pytest.mark.slow
@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_gets_its_remedy_and_no_fit(command, identified, name):
    with pytest.raises(synth.InputError, match=FAULTS[name][1]):
        identified(FAULTS[name][0](command))


def test_a_log_in_volts_that_counts_toward_the_water(command, tmp_path):
    columns = logged(TRUTH, command)
    table = np.column_stack(
        [columns["time"], -8 * columns["command"], 20 * columns["sensor"], -8 * columns["position"]]
    )
    np.savetxt(
        tmp_path / "v.csv", table, delimiter=";", header="Time (s);Command (V);Sensor (V);Position (V)", comments=""
    )
    assert_recovered(synth.identify(DRAWN, tmp_path / "v.csv", invert=True, sensor_scale=20, drive_scale=8))
    synth.save(DRAWN, tmp_path / "rig.json")
    refused(run("identify", "rig.json", "--record", "v.csv", "-o", "rig.json", cwd=tmp_path), "--drive-scale")
    assert synth.load(tmp_path / "rig.json") == DRAWN


@pytest.mark.long
@pytest.mark.slow
@pytest.mark.parametrize("far", [0.2, 1])
def test_the_path_can_be_rehearsed_without_water(tmp_path, far):
    synth.save(synth.change(DRAWN, {"actuator.rate": 50}), tmp_path / "rig.json")
    synth.save(truth := synth.change(TRUTH, {"actuator.rate": 50}), tmp_path / "true.json")
    for line in (
        "probe rig.json --duration 120 --csv probe.csv --plot probe.svg",
        f"simulate true.json --play probe.csv --far-reflection {far} --sensor-noise 1e-4 --csv log.csv",
        "identify rig.json --record log.csv --plot fit.svg",
    ):
        assert (done := run(*line.split(), cwd=tmp_path)).returncode == 0, done.stderr
    assert_recovered(found := synth.load(json.loads(done.stdout)), truth, 0.01, 0.001)
    assert found.sensor.noise == pytest.approx(1e-4, rel=0.11)


@pytest.mark.slow
@pytest.mark.long
def test_short_waves_that_stray_from_theory_are_left_unknown(command, identified):
    columns = logged(TRUTH, command)
    hz = np.fft.rfftfreq(len(command), 0.01)
    columns["sensor"] = np.fft.irfft(
        np.fft.rfft(columns["sensor"]) * np.exp(-0.3j * np.maximum(hz - 2.5, 0) ** 3), len(command)
    )
    assert_recovered(found := identified(columns), gain=0.02, delay=0.002)
    assert 2 < found.errors.known_to < 3.2


def test_a_log_with_no_times_takes_the_rate(command, identified):
    columns = {name: values for name, values in logged(TRUTH, command).items() if name != "time"}
    assert_recovered(identified(columns, rate=100))


@pytest.mark.slow
def test_a_slightly_wrong_depth_goes_into_the_errors_and_not_the_servo(command, identified):
    truth = synth.change(TRUTH, {"tank.depth": 0.61})
    assert_recovered(found := identified(logged(truth, command, (1, 30, 0))), truth, 0.02, 0.002)
    assert len(found.actuator.response.poles) == 1
