"""Waves of permanent form, several waves at once, named seas, a lab's own command, and the limits of each."""

import numpy as np
import pytest
from helpers import PISTON, run

import synth
from synth.water.dispersion import Water
from synth.water.permanent.stream_function import regular_wave, solitary_wave
from synth.water.spectra import jonswap, tma

G = 9.81
FLUME = synth.example("piston", {"actuator.rate": 50, "tank.depth": 0.5, "water.gravity": G, "water.viscosity": 0})
WATER = Water(0.5, gravity=G)


def table(tmp_path, design=FLUME, **options):
    result = synth.generate(design, csv=tmp_path / "table.csv", **options).results["generate"]
    return result, np.loadtxt(tmp_path / "table.csv", delimiter=",", skiprows=1).T


def test_the_stream_function_against_another_program():
    # These are from the raschii library, by Tormod Landet.
    wave = regular_wave(WATER, 3.0, 0.15)
    found = wave.length, wave.speed, wave.elevation(np.zeros(1))[0]
    assert found == pytest.approx((6.636398, 2.2121328, 0.1067817), rel=1e-6)


@pytest.mark.parametrize("ratio", [0.02, 0.1, 0.24])
def test_the_speed_of_a_solitary_wave_against_its_series(ratio):
    series = 1 + ratio - ratio**2 / 20 - 3 * ratio**3 / 70
    assert solitary_wave(WATER, 0.5 * ratio).speed ** 2 / (G * 0.5) == pytest.approx(series, abs=0.1 * ratio**4 + 1e-6)


@pytest.mark.parametrize("waves", [{"solitary": True}, {"regular": 3.0, "stream_function": True, "duration": 60}])
def test_the_piston_follows_the_flow_and_expects_the_wave_on_its_face(tmp_path, waves):
    on_face = synth.change(FLUME, {"sensor.distance": 0})
    result, (time, wave, paddle, _, expected) = table(tmp_path, on_face, height=0.12, **waves)
    speed = (solitary_wave(WATER, 0.12) if "solitary" in waves else regular_wave(WATER, 3.0, 0.12)).speed
    start, end = result["steady"]
    steady = (time > start - 3) & (time < end + 3) if "solitary" in waves else (time > start + 1) & (time < end - 1)
    # Under a wave of permanent form the flux is its speed times its elevation, whatever the theory.
    pushed = -np.gradient(paddle, time)
    assert np.abs(pushed * (0.5 + expected) - speed * expected)[steady].max() < 0.05 * speed * 0.12
    assert np.ptp(wave[steady]) == pytest.approx(0.12, rel=0.005)
    assert np.abs(paddle[[0, -1]]).max() < 1e-9 and np.ptp(paddle) <= result["paddle"]["stroke"] * (1 + 1e-5)


def test_a_low_solitary_wave_is_gorings_and_the_paddle_draws_back_slowly(tmp_path):
    result, (time, wave, paddle, _, _) = table(tmp_path, solitary=True, height=0.01)
    assert np.ptp(paddle) == pytest.approx(np.sqrt(16 / 3 * 0.01 * 0.5), rel=0.02)
    assert time[paddle.argmax()] < result["steady"][0] < time[paddle.argmin()]
    assert wave.min() == pytest.approx(-0.02 * 0.01, rel=0.1)


@pytest.mark.first(1)
@pytest.mark.parametrize(
    "sensor", [{"type": "pressure", "depth": 0.2}, {"type": "load"}, {"type": "gauge", "distance": 0.3}]
)
def test_a_low_wave_by_the_stream_function_is_the_second_order_one(tmp_path, sensor):
    rig = synth.change(FLUME, {"sensor": sensor, "paddle.efficiency": 0.9})
    waves = {"regular": 3.0, "height": 0.01, "duration": 90}
    linear, second, steep = (
        table(tmp_path, rig, **waves, **more)[1][4, 1500:3000]
        for more in ({}, {"second_order": True}, {"stream_function": True})
    )
    # The tenth line of the spectrum is the wave, and the twentieth its harmonic.
    linear, second, steep = (np.fft.rfft(each)[[10, 20]] for each in (linear, second, steep))
    assert abs(steep[0]) == pytest.approx(abs(linear[0]), rel=0.01)
    steep, second = (each[1] * abs(each[0]) / each[0] ** 2 for each in (steep, second))
    # Second order omits that the face carries a tap through the wave: in shallow water, a/2h of the reading.
    carried = 0 if sensor["type"] == "gauge" else 0.005 / (2 * 0.5) * np.sign(second.real)
    assert steep == pytest.approx(second - carried, rel=0.05)


@pytest.mark.parametrize(
    ("keys", "waves", "words"),
    [
        ({"paddle": {"type": "flap", "hinge_depth": 0.5}}, {"solitary": True}, "needs a piston that reaches"),
        ({"paddle": {"type": "flap", "hinge_depth": 0.5}}, {"regular": 3, "stream_function": True}, "second_order"),
        ({}, {"solitary": True, "height": 0.45}, "too near breaking"),
        ({}, {"regular": 1, "stream_function": True, "height": 0.3}, "without breaking"),
        ({}, {"jonswap": 3, "stream_function": True}, "just one"),
        ({}, {"solitary": True, "regular": 2}, "no other waves"),
        ({}, {"solitary": True, "second_order": True}, "every order already"),
        ({}, {"solitary": True, "duration": 10}, "draw back"),
        ({}, {"regular": [1, 2]}, "one height for each"),
        ({}, {"pierson_moskowitz": 2, "gamma": 2}, "no peak enhancement"),
    ],
)
def test_waves_that_cannot_be_made(keys, waves, words):
    with pytest.raises(synth.InputError) as error:
        synth.generate(synth.change(FLUME, keys), **{"height": 0.05} | waves)
    assert words in str(error.value).replace("`", "")


def test_waves_that_are_past_a_theory_are_told_the_option_that_suits_them():
    def warned(**waves):
        return " ".join(synth.generate(FLUME, duration=60, **waves).results["generate"]["warnings"])

    assert "--stream-function" in warned(regular=3, height=0.15)
    assert "--stream-function" in warned(regular=3, height=0.15, second_order=True)
    assert "--second-order suits" in warned(regular=0.8, height=0.05, stream_function=True)
    time = np.arange(0, 20, 0.02)
    with pytest.raises(synth.InputError, match="solitary"):
        synth.generate(FLUME, recorded=np.column_stack([time, 0.12 / np.cosh(2 * (time - 10)) ** 2]))


def test_several_waves_add_up(tmp_path):
    timing = {"duration": 100, "ramp": 8}
    result, both = table(tmp_path, regular=[1.2, 2.0], height=[0.02, 0.04], **timing)
    parts = [table(tmp_path, regular=period, height=height, **timing)[1] for period, height in [(1.2, 0.02), (2, 0.04)]]
    assert np.abs(both - sum(parts))[1:, 1000:4000].max() < 1e-5
    assert [each["height"] for each in result["components"]] == [0.02, 0.04]
    result, (_, wave, *_) = table(tmp_path, jonswap=[1.2, 1.2], tma=2.5, height=[0.03, 0.03, 0.02], duration=1500)
    # Two seas of one spectrum must not share their phases.
    assert 4 * wave.std() == pytest.approx(np.sqrt(22) / 100, rel=0.04) == result["height"]


def test_each_height_goes_with_the_wave_that_it_follows(tmp_path):
    waves = "--jonswap 2 --hs 0.03 --regular 1.2 --height 0.01 --regular 1.5 --height 2cm --duration 60 --rate 50"
    run("generate", PISTON, *waves.split(), "-o", tmp_path / "a.json")
    parts = synth.load(tmp_path / "a.json").results["generate"]["components"]
    assert {(each["period"], each["height"]) for each in parts} == {(2, 0.03), (1.2, 0.01), (1.5, 0.02)}


def test_named_seas(tmp_path):
    omega = np.sqrt(G / 0.5) * np.array([0.3, 0.5, 1.0, 1.5, 3.0])
    ratio = tma(omega, 3.0, 3.3, WATER) / jonswap(omega, 3.0, 3.3)
    # Thompson and Vincent's approximation of the factor for depth holds within 4%.
    assert ratio / ratio[-1] == pytest.approx([0.045, 0.125, 0.5, 0.875, 1], rel=0.045)
    sea = {"height": 0.05, "duration": 60}
    assert table(tmp_path, pierson_moskowitz=2, **sea)[1] == pytest.approx(
        table(tmp_path, jonswap=2, gamma=1, **sea)[1]
    )


@pytest.mark.parametrize("keys", [{}, {"wiring": {"invert": True, "drive_scale": 50, "sensor_scale": 20}}])
def test_a_labs_own_command_gets_the_same_expected_reading(tmp_path, keys):
    servo = {"actuator.response": {"gain": 900, "poles": [[-21, 21.42]]}, "actuator.delay": 0.03, "sensor.delay": 0.01}
    rig = synth.change(FLUME, servo | keys)
    _, ours = table(tmp_path, rig, jonswap=1.6, height=0.05, duration=60)
    header = f"Zeit (s),Sollwert ({'V' if keys else 'm'})"
    np.savetxt(tmp_path / "own.csv", ours[[0, 3], ::2].T, delimiter=",", header=header, comments="")
    _, theirs = table(tmp_path, rig, command=tmp_path / "own.csv", columns="command=Sollwert")
    assert (np.abs(theirs - ours).max(axis=1) <= 0.004 * np.abs(ours).max(axis=1)).all()


@pytest.mark.parametrize(
    "waves", [{"regular": 2.0}, {"solitary": True}, {"regular": 3.0, "stream_function": True, "duration": 60}]
)
def test_the_largest_height_fits_and_does_not_break(waves):
    def made(stroke, height):
        return synth.generate(synth.change(FLUME, {"actuator.stroke": stroke}), height=height, **waves).results[
            "generate"
        ]

    short = made(0.3, 0.05)
    assert short["limited_by"] == "stroke" and not made(0.3, short["largest_height"])["problems"]
    assert made(0.3, 1.03 * short["largest_height"])["problems"]
    long = made(20, 0.05)
    assert long["limited_by"] == "breaking" and 0.25 < long["largest_height"] < 0.78 * 0.5
