"""Signs, scales and their units: saved once in the design, and used by every command."""

import json

import numpy as np
import pytest
import runners
from helpers import designed, quick_design, refused, run

import synth
from synth.files.design_file import encode
from synth.files.text import Source

WIRED = {"wiring.invert": True, "wiring.sensor_scale": "4counts/mm", "wiring.drive_scale": "8000steps/m"}
FLAP = {"paddle": {"type": "flap", "hinge_depth": 0.5}}


def columns(path):
    header = path.read_text().splitlines()[0].split(",")
    return dict(zip(header, np.loadtxt(path, delimiter=",", skiprows=1).T))


@pytest.mark.parametrize(
    ("keys", "side", "text", "scale", "counted_in"),
    [
        ({}, "sensor", "33.3V/m", 33.3, "V"),
        ({}, "sensor", "50 mV/cm", 5, "V"),
        ({}, "drive", "8000steps/m", 8000, "steps"),
        ({}, "drive", "8 Step per mm", 8000, "steps"),
        ({"units": "ft"}, "drive", "1V/in", 12, "V"),
        ({"actuator.command": "velocity"}, "drive", "10V/(m/s)", 10, "V"),
        (FLAP, "drive", "0.5V/deg", 90 / np.pi, "V"),
        (FLAP, "drive", "2counts/mm", 1000, "counts"),
        ({"sensor": {"type": "pressure", "depth": 0.2}}, "sensor", "2V/kPa", 0.002, "V"),
        ({"sensor": {"type": "load"}}, "sensor", "1mV/(N/m)", 0.001, "V"),
    ],
)
def test_a_scale_is_saved_as_a_number_with_its_unit(keys, side, text, scale, counted_in):
    wiring = json.loads(encode(synth.example("piston", keys | {f"wiring.{side}_scale": text})))["wiring"]
    assert wiring == {f"{side}_scale": pytest.approx(scale), f"{side}_unit": counted_in}


def test_millimetres_need_no_scale():
    assert synth.example("piston", {"wiring.drive_unit": "MM"}).wiring.drive_scale == 1000
    assert synth.example("piston", FLAP | {"wiring.drive_unit": "mm"}).wiring.drive_scale == 500


def test_a_flap_s_limits_may_be_angles():
    limits = ["--stroke", "30deg", "--speed", "90°/s", "--acceleration", "10 rad/s2"]
    actuator = json.loads(run("new", "--depth", 0.6, "--hinge-depth", 0.5, "--band", "0.5:1", *limits).stdout)[
        "actuator"
    ]
    assert actuator == pytest.approx({"stroke": np.pi / 12, "speed": np.pi / 4, "acceleration": 5})


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--drive-scale", "5V/deg"], ["wiring.drive_scale", "per m"]),
        (["--drive-scale", "5A/m"], ["8000steps/m"]),
        (["--drive-scale", "5V/(m/s)"], ["does not measure"]),
        (["--drive-scale", "-5"], ["wiring.invert"]),
        (["--sensor-scale", "1e999V/m"], ["wiring.sensor_scale"]),
        (["--stroke", "20deg"], ["only a flap"]),
        (["--paddle", "flap", "--stroke", "20deg/s"], ["give it in deg"]),
        (["--set", "wiring.drive_unit=steps"], ["wiring.drive_scale is missing"]),
    ],
)
def test_wiring_that_makes_no_sense_is_refused(arguments, words):
    refused(run("new", "--example", "piston", *arguments), *words)


@pytest.fixture(scope="module")
def probed(tmp_path_factory):
    """The drawing of a flap, and the log of its probe on a rig that is wired backward and in volts."""
    folder, drawn = tmp_path_factory.mktemp("probed"), synth.example("closed-tank", FLAP | {"actuator.rate": 50})
    real = synth.probe(drawn, duration=100, invert=True, drive_scale=50, csv=folder / "probe.csv")
    synth.simulate(synth.change(real, {"paddle.efficiency": 0.9}), play=folder / "probe.csv", csv=folder / "log.csv")
    return drawn, folder / "log.csv"


@pytest.mark.slow
@pytest.mark.long
def test_what_identify_is_told_reaches_a_plain_export(probed):
    drawn, log = probed
    bare = Source("log", log.read_bytes().replace(b" toward the water", b""))
    with pytest.raises(synth.InputError, match="`invert`"):
        synth.identify(drawn, bare, drive_scale=50)
    design = quick_design(synth.identify(drawn, bare, invert=True, drive_scale=50), order=4, trade=0)
    assert design.paddle.efficiency == pytest.approx(0.9, abs=0.01)
    wired = json.loads(synth.export(design, "zpk").text)
    assert wired["gain"] == pytest.approx(-50 * design.filter.gain) and "toward" in wired["sign"]
    assert "per degree" in synth.export(design, "c").text
    undone = run("export", "--format", "zpk", "--no-invert", stdin=encode(design))
    assert json.loads(undone.stdout)["gain"] == -wired["gain"] and "not saved" in undone.stderr


@pytest.mark.slow
@pytest.mark.parametrize(("unit", "per_radian"), [("deg", 180 / np.pi), ("mm", 500)])
def test_a_flap_s_log_may_be_in_degrees_or_in_mm_at_the_waterline(probed, tmp_path, unit, per_radian):
    drawn, log = probed
    logged = columns(log)
    motion = [-logged[f"{name} toward the water (V)"] / 50 * per_radian for name in ("command", "position")]
    header = f"time (s),command ({unit}),position ({unit}),sensor (m)"
    table = np.column_stack([logged["time (s)"], *motion, logged["sensor (m)"]])
    np.savetxt(tmp_path / "log.csv", table, delimiter=",", header=header, comments="")
    assert synth.identify(drawn, tmp_path / "log.csv").paddle.efficiency == pytest.approx(0.9, abs=0.01)


@pytest.mark.slow
def test_a_wired_table_plays_and_measures_as_a_plain_one(tmp_path):
    found = []
    for keys in ({}, WIRED):
        design = synth.change(designed("closed-tank"), keys | {"actuator.rate": 100})
        synth.generate(design, regular=1.5, height=0.04, duration=60, csv=tmp_path / "waves.csv")
        played = synth.simulate(design, play=tmp_path / "waves.csv", csv=tmp_path / "log.csv").results["simulate"]
        synth.simulate(design, regular=1.5, duration=60, csv=tmp_path / "run.csv")
        logs = [synth.measure(tmp_path / name, log=True, design=design) for name in ("log.csv", "run.csv")]
        found.append(
            [played["generation"]["absorbing"]["error"], *(each.results["measure"]["reflection"] for each in logs)]
        )
    assert found[1] == pytest.approx(found[0], abs=1e-4) and max(found[0]) < 0.1
    assert {"command toward the water (steps)", "expected (counts)"} <= set(columns(tmp_path / "waves.csv"))
    with pytest.raises(synth.InputError, match="drive_scale`? in steps/m"):
        synth.simulate(designed("closed-tank"), play=tmp_path / "waves.csv")


def test_a_table_from_before_the_sign_was_saved_is_refused(tmp_path):
    design = synth.change(designed("closed-tank"), {"actuator.rate": 100})
    synth.generate(design, regular=1.5, height=0.04, duration=20, csv=tmp_path / "waves.csv")
    with pytest.raises(synth.InputError, match="200% off.* sign .*generate again"):
        synth.simulate(synth.change(design, {"wiring.invert": True}), play=tmp_path / "waves.csv", duration=20)


def test_the_controller_counts_in_the_wiring_s_units():
    design = synth.change(designed("closed-tank"), WIRED | {"actuator.stroke": 0.4, "sensor.range": 0.25})
    made = synth.export(design, "python")
    c = runners.python_controller(made.text)
    assert pytest.approx((1600, 1000)) == (c.HALF_STROKE, c.SENSOR_RANGE)
    assert (made.report["input"], made.report["output"]) == (
        "counts, at 4000 counts per m",
        "steps, at 8000 steps per m",
    )
    with pytest.raises(synth.InputError, match="differ in wiring"):
        synth.export([design, synth.change(design, {"tank.depth": 0.58, "wiring.invert": None})], "c")
