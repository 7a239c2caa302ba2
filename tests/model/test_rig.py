"""A rig's efficiency, delays and units mean the same in every stage."""

import json
from dataclasses import replace

import numpy as np
import pytest
from helpers import LONG, PISTON, designed, refused, run

import synth
from synth.files.design_file import encode
from synth.files.text import Source
from synth.model.rig import Rig


@pytest.mark.slow
def test_efficiency_scales_waves_and_readings_but_not_travel():
    whole = designed("piston")
    leaky = synth.change(whole, {"paddle.efficiency": 0.8, "filter.gain": whole.filter.gain / 0.8})
    first, second = (synth.reflection(each).results["reflection"] for each in (whole, leaky))
    assert second["magnitude"] == pytest.approx(first["magnitude"])
    assert second["stroke"] == pytest.approx(np.array(first["stroke"]) / 0.8)
    runs = [synth.simulate(each, regular=1.5, duration=90).results["simulate"] for each in (whole, leaky)]
    assert runs[1]["paddle_peak"] == pytest.approx(runs[0]["paddle_peak"] / 0.8)
    dry = Rig.of(synth.example("load")).plant
    mechanics = 8 * 3.0**2 - 500
    full, half = (replace(dry, efficiency=share).at(np.array([3.0])).radiation - mechanics for share in (1, 0.5))
    assert half == pytest.approx(full / 2)


def test_the_sensors_delay_adds_to_the_drives_and_survives_a_servo_fit():
    split = synth.change(designed("piston"), {"actuator.delay": 0.005, "sensor.delay": 0.015})
    worst = synth.reflection(split).results["reflection"]["worst_in_band"]
    assert worst == pytest.approx(designed("piston").results["design"]["worst_in_band"])
    s = 1j * np.geomspace(1, 60, 40)
    table = as_table(s.imag, 1400 / (s**2 + 50 * s + 1400) * np.exp(-0.012 * s))
    fitted = synth.fit(table, poles=2, actuator=split)
    assert fitted.sensor.delay == 0.015 and "was 0.005, and is now 0.012" in fitted.results["fit"]["warnings"][0]
    spoilt = synth.change(fitted, {"actuator.response.gain": 0.8})
    assert "actuator.response is 0.000" in synth.export(spoilt, "zpk").report["warnings"][0]


def as_table(omega, values):
    rows = "".join(f"{w},{value.real},{value.imag}\n" for w, value in zip(omega, values))
    return Source("table", f"omega (rad/s),real,imag\n{rows}".encode())


def test_a_measured_chain_in_volts():
    design, omega = designed("piston"), np.linspace(1.5, 8, 400)
    table = as_table(omega, -2.5 * Rig.of(design).loop.drive(1j * omega))
    wired = synth.reflection(design, measured=table, invert=True, sensor_scale=20, drive_scale=50).results["reflection"]
    assert wired["worst_in_band"] == pytest.approx(design.results["design"]["worst_in_band"], abs=1e-3)
    hints = " ".join(synth.reflection(design, measured=table).results["reflection"]["warnings"])
    assert "--invert" in hints and "--sensor-scale" in hints


@pytest.mark.parametrize(
    ("options", "key"),
    [
        ("--depth 0.8 --delay 60", "actuator.delay"),
        ("--depth 800", "tank.depth"),
        ("--depth 0.8 --delay-error 5", "errors.delay"),
    ],
)
def test_an_implausible_rig_is_named(options, key):
    done = run("new", "-q", "--band", "0.8s:3.5s", *options.split())
    assert done.returncode == 0 and key in done.stderr


def test_units_wherever_people_type_them():
    typed = "--depth 80cm --length 50m --width 1000mm --band 0.8:3.5s --rate 0.1kHz --set actuator.delay=60ms"
    made = json.loads(run("new", *typed.split(), "--set", "errors.gain=5%").stdout)
    assert made == LONG | {"format": 1, "units": "m", "errors": {"gain": 0.05}, "results": {}}
    feet = synth.example("simple-final", {"tank.depth": "5 in", "band.to": "2Hz", "water.gravity": "9.81 m/s^2"})
    assert (feet.tank.depth, feet.band.end, feet.water.gravity) == pytest.approx((5 / 12, 4 * np.pi, 9.81 / 0.3048))
    result = json.loads(run("wavemaker", "--height", "1in", "--range", "1s:2s", stdin=encode(feet)).stdout)["results"]
    assert (result["wavemaker"]["height"], result["wavemaker"]["omega"][0]) == pytest.approx((1 / 12, np.pi))
    refused(run("ideal", PISTON, "--set", "tank.depth=3furlongs"), "tank.depth", "furlongs")
    refused(run("new", "--depth", "3s", "--band", "1:2"), "--depth", "no length")
