"""The control law is linear within its limits, and never passes them."""

import json

import numpy as np
import pytest
import runners
from controllers import LIMITS, RATE, VELOCITY, at_depth, rows_of, table_text, text_of, wave
from helpers import designed, needs, quick_design
from scipy.signal import sosfilt

import synth
from synth.model.rig import Rig


def peaks(position, rate=RATE):
    padded = np.append([0, 0], position)
    return [2 * np.abs(padded).max(), np.abs(np.diff(padded)).max() * rate, np.abs(np.diff(padded, 2)).max() * rate**2]


def linear(design, signal, **options):
    return sosfilt(json.loads(synth.export(design, "sos", **options).text)["sos"], signal)


def test_inside_the_limits_it_is_the_linear_law_once_faded_in():
    sensor, command, expected = wave(30, 0.04), wave(30, 0.02, 2.1), wave(30, 0.015, 0.9)
    drive = runners.in_python(text_of("python"), rows_of(sensor, command, expected))[:, 0]
    absorbing, faded = linear(at_depth(), sensor - expected), 2 * 4 * RATE
    assert np.abs(drive - command - absorbing)[faded:].max() < 1e-11
    assert np.abs(drive - command)[: faded // 5].max() < 0.11 * np.abs(absorbing[: faded // 5]).max()


def test_a_motion_that_just_fits_every_limit_is_not_touched():
    command = wave(40, 0.05, 1.0)
    fitted = dict(zip(LIMITS, (1.002 * np.array(peaks(command))).tolist()))
    assert (runners.in_python(text_of("python", keys=fitted), rows_of(0, command))[:, 0] == command).all()


def hostile(rng, count):
    """Steps, noise, sweeps and spikes of any size, with stops, restarts and values that are not numbers."""
    time, parts = np.arange(count // 40), []
    for _ in range(40):
        shapes = [np.ones(len(time)), rng.standard_normal(len(time)), np.sin(time * 10 ** rng.uniform(-3, 0))]
        sensor, command = (shapes[rng.integers(3)] * rng.choice([-1, 1]) for _ in range(2))
        rows = rows_of(sensor * 10 ** rng.uniform(-2, 0), command * 10 ** rng.uniform(-3, 3) * rng.integers(2))
        rows[rng.integers(len(time)), rng.integers(3)] = rng.choice([np.nan, np.inf, -1e30, 1e13, 0, 0, 0, 0])
        rows[: rng.choice([1, 1, 30]), 3] = 0
        parts.append(rows)
    return np.concatenate(parts)


@pytest.mark.first(3)
@pytest.mark.slow
@needs("gcc")
@pytest.mark.parametrize("seed", range(12))
def test_no_input_takes_the_output_past_a_limit(tmp_path, seed):
    rng, real, velocity = np.random.default_rng(seed), ("double", "float")[seed % 2], seed % 4 > 1
    limits, rate = 10 ** rng.uniform([-2, -1.5, 0], [0, 0.3, 1.5]), int(rng.choice([100, 250, 1000]))
    stated = [each if seed < 6 or rng.random() < 0.7 else None for each in limits.tolist()]
    keys = dict(zip(LIMITS, stated)) | (VELOCITY if velocity else {})
    drive = runners.compiled(text_of(keys=keys, rate=rate, precision=real, force=True), tmp_path, real)
    output = drive(hostile(rng, 200_000))[:, 0]
    for peak, limit in zip(peaks(np.cumsum(output) / rate if velocity else output, rate), stated):
        assert np.isfinite(peak) and (not limit or peak <= limit * (1 + 1e-5 * velocity))
    assert not all(stated) or np.ptp(output) > 0.99 * stated[velocity]


@pytest.mark.parametrize("upset", [np.full(4000, 0.2), 0.8 * np.hanning(4000)])
def test_a_long_spell_at_a_stop_does_not_wind_the_filter_up(upset):
    sensor = np.append(upset, wave(120, 0.005))
    drive = runners.in_python(text_of("python", keys={"actuator.stroke": 0.1}), rows_of(sensor))[len(upset) :, 0]
    at_stop = [np.sum(np.abs(each) > 0.0499) for each in (drive, linear(at_depth(), sensor)[len(upset) :])]
    assert at_stop[0] < 0.5 * at_stop[1]
    assert np.abs(drive - linear(at_depth(), np.append(0 * upset, wave(120, 0.005)))[len(upset) :])[-500:].max() < 1e-3


@pytest.mark.parametrize("limits", [LIMITS, dict.fromkeys(LIMITS)])
@pytest.mark.parametrize(
    ("column", "value", "fault"), [(3, 0, 0), (0, np.nan, 1), (1, np.inf, 1), (2, np.nan, 1), (0, -5, 2)]
)
def test_a_stop_or_a_fault_brings_the_paddle_gently_to_rest(limits, column, value, fault):
    rows = rows_of(wave(40, 0.04))
    rows[slice(1510 if column else 1505, None if column == 3 else 1511), column] = value  # the sensor may give five
    drive, faults = runners.in_python(text_of("python", keys=limits), rows).T
    assert not faults[:1510].any() and (faults[1510:] == fault).all() and not drive[-500:].any()
    assert (np.array(peaks(drive)) <= [1.2, 1.01, 2.5] * np.array(peaks(drive[:1510]))).all()


def test_it_resumes_from_where_the_paddle_is():
    rows = rows_of(wave(40, 0.04))
    rows[1500:1520, 3] = 0
    drive = runners.in_python(text_of("python", keys=dict.fromkeys(LIMITS)), rows)[:, 0]
    assert peaks(drive)[1] < 1.2 * peaks(drive[:1500])[1] and np.ptp(drive[-300:]) > 0.9 * np.ptp(drive[1200:1500])


def test_still_water_is_taken_as_zero_if_asked():
    text, sensor = text_of("python"), np.append(np.zeros(300), wave(15, 0.02))
    plain, offset = (runners.in_python(text, rows_of(sensor + level, zero=1)) for level in (0, 40.0))
    assert np.abs(plain - offset).max() < 1e-12 and np.ptp(plain[:, 0]) > 0.02
    assert runners.in_python(text, rows_of(sensor + 40))[5, 1] == 2


@pytest.mark.slow
def test_limits_and_range_follow_the_wiring_and_a_flap_s_angle():
    flap = synth.change(designed("flap-1m"), {"actuator.stroke": 0.3, "sensor.range": 0.25})
    c = runners.python_controller(text_of("python", flap, rate=500, invert=True, sensor_scale=20, drive_scale=8))
    assert pytest.approx((8 * 0.15 / Rig.of(flap).plant.lever_arm, 5)) == (c.HALF_STROKE, c.SENSOR_RANGE)


@pytest.mark.slow
@needs("gcc")
def test_a_velocity_drive_follows_the_same_positions_and_does_not_drift(tmp_path):
    design = at_depth(command="velocity")
    rows = np.concatenate([rows_of(0.01 + wave(20_000, 0.03)), rows_of(np.full(30_000, 0.01))])
    place = runners.compiled(text_of(design=design, keys={"actuator.command": None}, force=True), tmp_path)(rows)[:, 0]
    speed = runners.compiled(text_of(design=design, precision="float"), tmp_path, "float")(rows)[:, 0]
    assert np.abs(np.cumsum(speed) / RATE - place).max() < 2e-6 and abs(speed.sum() / RATE) < 2e-6
    assert np.abs(np.cumsum(linear(design, rows[:3000, 0])) / RATE - place[:3000])[800:].max() < 1e-9
    report = synth.export(design, "zpk").report
    assert report["output"] == "m/s" and "whole sample" in text_of(design=design)


@pytest.mark.slow
def test_a_velocity_drive_s_hold_is_a_whole_sample_in_every_stage():
    delay = at_depth().actuator.delay or 0.0
    pair = [synth.change(at_depth(), keys) for keys in (VELOCITY, {"actuator.delay": delay + 0.5 / RATE})]
    for figure in (
        lambda design: synth.reflection(design).results["reflection"]["worst_in_band"],
        lambda design: synth.export(design, "c", force=True).report["margin"],
        lambda design: synth.simulate(design, regular=1.2).results["simulate"]["reflection"],
    ):
        assert figure(pair[0]) == pytest.approx(figure(pair[1]), rel=1e-9) != figure(at_depth())


@pytest.mark.parametrize(("depth", "picked"), [(0.45, 0.45), (0.47, 0.45), (0.48, 0.5), (0.53, 0.55), (0.55, 0.55)])
def test_the_depth_picks_a_filter(depth, picked):
    sensor = wave(10, 0.02)
    drive = runners.in_python(table_text("python"), rows_of(sensor, depth=depth))[:, 0]
    assert np.abs(drive - linear(at_depth(picked), sensor))[800:].max() < 1e-11


@pytest.mark.parametrize("depth", [0.449, 0.551, 0, np.nan])
def test_a_depth_outside_the_table_is_a_fault(depth):
    assert (runners.in_python(table_text("python"), rows_of(wave(1, 0.02), depth=depth)) == [0, 3]).all()


@pytest.mark.parametrize(
    ("designs", "options", "words"),
    [
        (lambda: [at_depth(), at_depth(0.45, "velocity")], {"format": "c"}, "differ in actuator"),
        (lambda: [], {"format": "c"}, "0 designs"),
        (at_depth, {"format": "c", "precision": "float", "rate": 20_000}, "too coarse"),
        (at_depth, {"format": "python", "precision": "float"}, "double"),
        (at_depth, {"format": "st", "prefix": "a_"}, "doubled"),
        (lambda: at_depth(command="velocity"), {"format": "spice"}, "creep"),
    ],
)
def test_what_no_controller_can_do_is_refused(designs, options, words):
    with pytest.raises(synth.InputError, match=words):
        synth.export(designs(), **options)


def test_without_limits_the_export_warns():
    bare = synth.change(at_depth(), dict.fromkeys(LIMITS))
    warned = [
        any("no limits" in text for text in synth.export(each, "c").report["warnings"]) for each in (bare, at_depth())
    ]
    assert warned == [True, False]


@pytest.mark.long
@pytest.mark.slow
def test_noise_is_kept_from_taking_up_the_limit_on_acceleration():
    keys = {"actuator.rate": 200, "actuator.response": {"gain": 900, "poles": [[-21, 21.4]]}, "sensor.noise": 2e-4}
    rig, limit = synth.example("closed-tank", keys), {"actuator.acceleration": 6}
    careless, careful = synth.change(quick_design(rig, trade=0), limit), quick_design(synth.change(rig, limit))
    made = synth.export(careless, "c")
    assert made.text is None and "noise" in made.report["problems"][0] and synth.export(careful, "c").text
    runs = [synth.simulate(each, regular=1.5, duration=100).results["simulate"] for each in (careless, careful)]
    assert runs[0]["backed_off"] > 0.5 and runs[1]["limited"] < 0.001 and runs[1]["reflection"] < 0.05
