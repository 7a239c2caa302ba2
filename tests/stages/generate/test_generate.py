"""Generated tables make the waves that were asked for."""

import re
import subprocess

import numpy as np
import pytest
from helpers import PISTON, designed, needs, recommended, refused, run
from scipy import optimize, signal
from scipy.interpolate import CubicSpline

import synth
from synth.files.text import Source
from synth.model.rig import Rig
from synth.tank.far_end import with_far_end

SLOW_RIG = {
    "actuator": {"delay": 0.03, "rate": 200, "response": {"gain": 900, "poles": [[-21, 21.42]]}},
    "sensor.delay": 0.012,
    "paddle.efficiency": 0.8,
}
RIG = synth.example("piston", {"actuator.rate": 50})


def table(tmp_path, design=RIG, **options):
    result = synth.generate(design, csv=tmp_path / "table.csv", **options).results["generate"]
    return result, np.loadtxt(tmp_path / "table.csv", delimiter=",", skiprows=1).T


def phasor(time, values, omega, start=40, end=100):
    window = np.sin(np.pi * np.clip((time - start) / (end - start), 0, 1)) ** 4
    return 2 * (values * window) @ np.exp(-1j * omega * time) / window.sum()


def wavenumber(omega, depth=0.6):
    return optimize.brentq(lambda k: 9.80665 * k * np.tanh(k * depth) - omega**2, 1e-6, 1e3)


@pytest.mark.parametrize(
    "sensor",
    [
        {"type": "gauge", "distance": 0.1},
        {"type": "pressure", "depth": 0.2},
        {"type": "load", "inertia": 20, "stiffness": 300},
    ],
)
def test_a_regular_wave_against_biesel_and_the_drive_by_hand(tmp_path, sensor):
    design, omega = synth.example("piston", {"sensor": sensor} | SLOW_RIG), 2 * np.pi / 1.5
    _, (time, *columns) = table(tmp_path, design, regular=1.5, height=0.05, at=4)
    wave, paddle, command, expected = (phasor(time, each, omega) for each in columns)
    k = wavenumber(omega)
    biesel = 4 * np.sinh(0.6 * k) ** 2 / (np.sinh(1.2 * k) + 1.2 * k)
    assert wave == pytest.approx(-0.025j, rel=1e-3) and wave == pytest.approx(
        -0.8j * biesel * paddle * np.exp(-4j * k), rel=1e-3
    )
    assert command * 900 / (900 - omega**2 + 42j * omega) * np.exp(-0.0325j * omega) == pytest.approx(paddle, rel=1e-3)
    radiation = Rig.of(design).plant.at(np.array([omega])).radiation[0]
    assert expected == pytest.approx(radiation * paddle * np.exp(-0.012j * omega), rel=1e-3)
    assert not np.any([each[[0, -1]] for each in columns[1:3]]) and np.abs(columns[2][:20]).max() < 1e-5


@pytest.mark.slow
def test_a_sea_has_its_height_and_shape_and_does_not_repeat(tmp_path):
    result, (time, wave, *_) = table(tmp_path, jonswap=1.6, height=0.06, seed=3, duration=3000)
    assert 4 * wave[(time >= result["steady"][0]) & (time <= result["steady"][1])].std() == pytest.approx(
        0.06, rel=1e-4
    )
    hz, density = signal.welch(wave, 50, nperseg=8192)
    assert hz[density.argmax()] == pytest.approx(1 / 1.6, rel=0.02)
    lagged = signal.correlate(wave, wave)[len(wave) + 1000 :]
    assert np.abs(lagged).max() < 0.15 * wave @ wave
    assert not np.allclose(wave, table(tmp_path, jonswap=1.6, height=0.06, seed=4, duration=3000)[1][1])


@pytest.mark.parametrize(
    ("header", "per_hertz", "scale"), [("f (Hz),S (m2/Hz)", 1, 1), ("omega (rad/s),S (cm^2 s/rad)", 2 * np.pi, 1e4)]
)
def test_a_tabulated_spectrum_brings_its_own_height(header, per_hertz, scale):
    rows = "".join(
        f"{hz * per_hertz},{density * scale / per_hertz}\n" for hz, density in ((0.4, 0), (0.6, 5e-4), (1.2, 0))
    )
    result = synth.generate(RIG, spectrum=Source("sea", f"{header}\n{rows}".encode()), duration=300).results["generate"]
    assert result["height"] == pytest.approx(4 * np.sqrt(2e-4))


def test_a_focused_group_and_its_reproduction_from_a_record(tmp_path):
    _, (time, wave, paddle, *_) = table(tmp_path, jonswap=1.6, height=0.1, focus=40, at=10)
    assert (time[wave.argmax()], wave.max()) == pytest.approx((40, 0.05), rel=1e-3)
    # Carried from the paddle by hand, the group gathers at the same place.
    omega = 2 * np.pi * np.fft.rfftfreq(4 * len(time), 0.02)[1:1200]
    k = np.array([wavenumber(each) for each in omega])
    spectrum = np.fft.rfft(paddle, 4 * len(time))[1:1200] * -4j * np.sinh(0.6 * k) ** 2 / (np.sinh(1.2 * k) + 1.2 * k)
    assert np.fft.irfft(np.append(0, spectrum * np.exp(-10j * k)), 4 * len(time))[: len(time)] == pytest.approx(
        wave, abs=2e-4
    )
    late = slice(1700, None, 2)  # the record begins after the paddle must have
    text = "time (s),eta (mm)\n" + "".join(f"{100 + t:.2f},{1e3 * z:.4f}\n" for t, z in zip(time[late], wave[late]))
    result, (again, copy, *_) = table(tmp_path, recorded=Source("record", text.encode()), at=10)
    assert again[0] < 134 and np.interp(time[late] + 100, again, copy) == pytest.approx(wave[late], abs=5e-4)
    assert result["misfit"] < 0.02 and not result["warnings"][1:]


@pytest.mark.slow
def test_limits_with_room_for_a_reflection_and_the_largest_height():
    design, options = (
        synth.change(RIG, {"actuator.stroke": 0.15, "actuator.speed": 1}),
        {"regular": 3, "reflection": 0.3, "second_order": True},
    )
    result = synth.generate(design, height=0.08, **options).results["generate"]
    assert "actuator.stroke" in result["problems"][0] and "speed" not in result["problems"][0]
    fitting = synth.generate(design, height=result["largest_height"], **options).results["generate"]
    assert not fitting["problems"] and fitting["needed"]["stroke"] == pytest.approx(0.15, rel=0.03)
    plain = synth.generate(design, regular=3, height=0.02, reflection=0.3).results["generate"]
    linear = plain["needed"]["stroke"] - plain["long_waves"]["stroke"]
    assert linear == pytest.approx(1.3 * plain["paddle"]["stroke"], rel=1e-3)
    assert plain["paddle"]["speed"] == pytest.approx(plain["paddle"]["stroke"] * np.pi / 3, rel=0.01)
    done = run(
        "generate", PISTON, "--jonswap", 1, "--hs", "15cm", "--duration", "5min", "--set", "actuator.acceleration=1"
    )
    assert done.returncode == 1 and "will break" in done.stderr and "largest height" in done.stderr


def test_second_order_in_the_table(tmp_path):
    design, omega = synth.change(RIG, {"sensor.distance": 3}), np.pi
    _, (time, _, paddle, _, expected) = table(tmp_path, design, regular=2, height=0.08, second_order=True)
    own = synth.wavemaker(design, span=(0.5, 0.5)).results["wavemaker"]
    first, second = (phasor(time, paddle, each) for each in (omega, 2 * omega))
    correction = own["second_harmonic_correction"][0] * np.exp(1j * own["correction_phase_making"][0])
    assert second == pytest.approx(0.04**2 * correction * (first / abs(first)) ** 2, rel=0.005)
    there = phasor(time, expected, omega)
    assert phasor(time, expected, 2 * omega) == pytest.approx(own["bound_second_harmonic"][0] * there**2, rel=0.01)


@pytest.mark.slow
@pytest.mark.long
def test_the_cut_off_trades_stroke_for_free_long_waves():
    options = {"jonswap": 1.6, "height": 0.08, "duration": 400, "second_order": True}
    low, high = (synth.generate(RIG, cutoff=hz, **options).results["generate"]["second_order"] for hz in (0.01, 0.1))
    assert low["stroke"] > 2 * high["stroke"] and high["highest_long_wave"] > 2 * low["highest_long_wave"] > 0
    assert high["free_long_waves"] > low["free_long_waves"]


@pytest.mark.slow
def test_volts_and_the_files_of_flow_solvers(tmp_path):
    flap, options = synth.example("flap-1m", {"actuator.rate": 20}), {"regular": 1.5, "height": 0.05, "duration": 20}
    plain = table(
        tmp_path, flap, dualsphysics=tmp_path / "sph", olaflow=tmp_path / "ola", plot=tmp_path / "a.svg", **options
    )[1]
    wired = table(tmp_path, flap, invert=True, sensor_scale=20, drive_scale=50, **options)[1]
    assert wired == pytest.approx(plain * np.array([1, 1, 1, -50, 20])[:, None], rel=1e-5)
    assert (
        (tmp_path / "table.csv")
        .read_text()
        .startswith("time (s),wave (m),paddle (rad),command toward the water (V),expected (V)")
    )
    time, degrees = np.loadtxt(tmp_path / "sph").T
    assert time == pytest.approx(plain[0]) and degrees == pytest.approx(-np.degrees(plain[2]), rel=1e-3)
    text = (tmp_path / "ola").read_text()
    assert "Flap;" in text and "hingeHeight 0.09;" in text
    assert np.array(re.search(r"paddleTilt 1\(\s401\(([^)]*)\)\s\);", text)[1].split(), float) == pytest.approx(degrees)


@pytest.mark.first(2)
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "period"), [("closed-tank", 1.5), ("closed-tank", 3.3), ("pressure", 1.2), ("load", 1.3)]
)
def test_against_a_wall_the_waves_keep_their_height(tmp_path, name, period):
    design = designed(name)
    design = synth.change(
        design,
        {
            "actuator.rate": 500,
            "actuator.delay": design.actuator.delay - 0.004,
            "sensor.delay": 0.004 - 0.001 * (name != "closed-tank"),
        },
    )
    table(tmp_path, design, regular=period, height=0.02, at=2, duration=250)
    found = synth.simulate(design, play=tmp_path / "table.csv").results["simulate"]["generation"]
    allowed = abs(Rig.of(design).loop.reflection(np.array([2 * np.pi / period]))[0]) + 0.01
    assert max(abs(found["absorbing"][key] - 1) for key in ("height", "lowest", "highest")) < allowed
    assert found["absorbing"]["error"] < allowed and found["not_absorbing"]["error"] > 0.4


@pytest.mark.first(1)
@pytest.mark.slow
@pytest.mark.parametrize("far", [0, 0.4])
def test_a_far_end_of_stated_reflection(tmp_path, far):
    design = synth.change(designed("closed-tank"), {"tank.length": 12})
    table(tmp_path, design, jonswap=1.8, height=0.03, duration=200, span=(0.3, 1.2))
    done = synth.simulate(
        design, play=tmp_path / "table.csv", far_reflection=far, csv=tmp_path / "run.csv", plot=tmp_path / "run.svg"
    )
    found = done.results["simulate"]["generation"]
    assert found["absorbing"]["error"] < 0.005 + 0.03 * far
    assert found["not_absorbing"]["error"] == pytest.approx(far, abs=0.01, rel=0.15)
    measured = synth.measure(tmp_path / "run.csv", design=design).results["measure"]["reflection"]
    assert measured == pytest.approx(far, abs=0.02)


@pytest.mark.parametrize("name", ["closed-tank", "pressure"])
def test_a_beach_leaves_the_open_flumes_reading(name):
    plant, omega = Rig.of(synth.example(name, {"tank.length": 10})).plant, np.linspace(1, 12, 200)
    bank = with_far_end(plant.bank(60, np.zeros(0)), plant, 0)
    assert bank.response(omega) == pytest.approx(plant.at(omega).radiation, rel=0.01)


PLAYER = """
#include <stdio.h>
#include "absorber.h"
int main(void) {
    absorber_state state;
    double row[3];
    absorber_reset(&state);
    while (fread(row, sizeof row, 1, stdin))
        printf("%.17g\\n", row[1] + absorber_step(&state, row[0] - row[2]));
}
"""


@pytest.mark.slow
@needs("gcc")
def test_with_nothing_coming_back_the_exported_filter_adds_nothing(tmp_path):
    design = synth.change(designed("closed-tank"), {"actuator.delay": 0.01, "sensor.delay": 0.01})
    *_, command, expected = table(tmp_path, design, jonswap=1.5, height=0.05, duration=60)[1]
    # The reading comes from the oscillators of a tank so long that no echo is back in time.
    far = synth.change(design, {"filter": None, "tank.length": 80, "water.viscosity": 0})
    synth.simulate(far, play=tmp_path / "table.csv", csv=tmp_path / "log.csv", duration=62)
    log = np.loadtxt(tmp_path / "log.csv", delimiter=",", skiprows=1).T
    sensor = CubicSpline(log[0], log[-1])(np.arange(len(command)) / 500)
    (tmp_path / "absorber.h").write_text(synth.export(design, "c").text)
    (tmp_path / "main.c").write_text(PLAYER)
    subprocess.run(["gcc", "main.c", "-o", "main"], cwd=tmp_path, check=True)
    rows = np.column_stack([sensor, command, expected]).tobytes()
    drive = np.array(
        subprocess.run([tmp_path / "main"], input=rows, capture_output=True, check=True).stdout.split(), float
    )
    assert np.abs(drive - command).max() < 0.003 * np.abs(command).max()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--height 0.1", ["one of"]),
        ("--regular 1.5", ["--height"]),
        ("--regular 1.5 --height 0.1 --duration 2", ["--duration", "at least"]),
        ("--regular 1.5 --height 0.1 --duration 1e8", ["limit"]),
        ("--jonswap 1.5 --height 0.1 --focus 3 --at 20", ["--focus", "or more"]),
        ("--regular 1.5 --height 0.1 --second-order --set paddle.draft=0.3", ["foot"]),
        ("--regular 1.5 --height 0.1 --csv " + PISTON, ["would replace"]),
    ],
)
def test_bad_options(arguments, words):
    refused(run("generate", PISTON, *arguments.split()), *words)


@pytest.mark.slow
@pytest.mark.long
def test_room_for_absorbing_a_sea_includes_its_long_waves():
    found = [
        synth.generate(recommended(), jonswap=1.6, height=height, duration=300, reflection=1, rate=50).results[
            "generate"
        ]
        for height in (0.1, 0.01)
    ]
    extra = [each["needed"]["stroke"] / (2 * each["paddle"]["stroke"]) - 1 for each in found]
    assert 0.3 < extra[0] < 0.35 and extra[1] == pytest.approx(extra[0] / 10, rel=0.02)
    assert 0.01 < found[0]["long_waves_shed"] / (0.1 / 4) < 0.03


def test_a_sea_takes_the_goal_s_gamma_unless_it_is_given(tmp_path):
    design, options = synth.change(RIG, {"goal.gamma": 1}), {"jonswap": 1.6, "height": 0.05, "duration": 60}
    of_goal, given = table(tmp_path, design, **options)[1], table(tmp_path, gamma=1, **options)[1]
    usual, overruled = table(tmp_path, **options)[1], table(tmp_path, design, gamma=3.3, **options)[1]
    assert (of_goal == given).all() and (usual == overruled).all() and not np.allclose(of_goal, usual, atol=1e-3)


@pytest.mark.first(1)
@pytest.mark.parametrize("cutoff", [None, 0.002])
@pytest.mark.parametrize(
    "waves", [{"regular": 1.6, "height": 0.07}, {"jonswap": 1.6, "height": 0.08, "duration": 150, "seed": 3}]
)
def test_the_second_order_motion_never_enlarges_the_long_wave(tmp_path, waves, cutoff):
    _, (time, wave, linear, *_) = table(tmp_path, **waves)
    result, (_, _, paddle, *_) = table(tmp_path, second_order=True, cutoff=cutoff, **waves)
    # Longuet-Higgins and Stewart's set-down under a slow group, and the flux that a piston must supply for it.
    omega = 2 * np.pi / 1.6
    k = wavenumber(omega)
    n = 0.5 + 0.6 * k / np.sinh(1.2 * k)
    slow = signal.butter(4, 0.15, fs=50, output="sos")
    energy = 9.80665 * signal.sosfiltfilt(slow, wave**2)
    flux = n * omega / k * energy * (2 * n - 0.5) / (9.80665 * 0.6 - (n * omega / k) ** 2)
    pushed = -0.6 * np.gradient(signal.sosfiltfilt(slow, paddle - linear), time)
    before, after = (np.abs(each) / np.sqrt(9.80665 * 0.6) for each in (flux, flux + pushed))
    for part in (slice(500), slice(-500, None), slice(None)):
        assert after[part].max() < 1.05 * before[part].max()
    figures = result["second_order"]
    assert figures["highest_long_wave"] < 1.002 * figures["uncorrected_long_wave"]
    if "regular" in waves:
        assert figures["highest_long_wave"] == pytest.approx(after.max(), rel=0.05)
        assert np.ptp(paddle) < 1.05 * np.ptp(linear)
