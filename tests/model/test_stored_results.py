"""A stored result never outlives the keys on which it depends."""

import json
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, quick_design, run
from hidden import logged, probe_signal
from msgspec import inspect

import synth
from synth.catalog import WITH_RESULTS
from synth.files.design_file import encode
from synth.files.explain import _all_keys

RELEASED = ROOT / "tests/data/releases/4acfed1"
BASE = {
    "tank.length": 12,
    "band.points": 3,
    "actuator.rate": 50,
    "actuator.stroke": 0.4,
    "goal": {"order": 3, "trade": 0, "jonswap": 1.6},
    # Its loop has gain far above the band, which widens the probe and calls for warnings.
    "filter": {"gain": 300, "zeros": [0], "poles": [-0.1, -0.1, -60]},
}
# Each key's new value is far enough out to alter a figure, or to bring a warning, in a stage that reads it.
CHANGES = {
    "name": "Other",
    "notes": [1],
    "units": "ft",
    "tank.depth": 0.62,
    "tank.length": 14,
    "tank.width": 0.2,
    "tank.floor": [[0, 0.7], [1, 0.6]],
    "tank.level": 0.02,
    "water.gravity": 9.7,
    "water.density": 1025,
    "water.surface_tension": 0.07,
    "water.viscosity": 1e-5,
    "water.surface": "film",
    "paddle.draft": 0.5,
    "paddle.efficiency": 0.35,
    "sensor.distance": 0.05,
    "sensor.delay": 0.3,
    "sensor.range": 0.2,
    "sensor.rate": 25,
    "sensor.noise": 1e-4,
    "actuator.delay": 0.3,
    "actuator.rate": 60,
    "actuator.response": {"gain": 10, "poles": [-30]},
    "actuator.stroke": 0.02,
    "actuator.speed": 0.05,
    "actuator.acceleration": 0.5,
    "actuator.load": 50,
    "paddle.inertia": 30,
    "paddle.back": "wet",
    "actuator.command": "velocity",
    "actuator.fade": 1,
    "actuator.overload": 2,
    "actuator.includes_sensor": True,
    "sensor.response": {"gain": 10, "poles": [-30]},
    "sensor.rides": False,
    "wiring.columns": {"position": "-"},
    "band.from": 0.3,
    "band.to": 1.1,
    "band.points": 4,
    "band.step": 0.5,
    "band.unit": "s",
    "modes": 1,
    "errors.gain": 0.2,
    "errors.delay": 0.2,
    "errors.depth": 0.2,
    "errors.known_to": 0.5,
    "goal.order": 4,
    "goal.target": 0.01,
    "goal.seiche": 0.5,
    "goal.cap": [[1.3, 2, 0.5]],
    "goal.margin": 0.7,
    "goal.round_trip": 1.2,
    "goal.pole_limit": 0.1,
    "goal.fastest_pole": 20,
    "goal.travel": 4,
    "goal.full_gain_only": True,
    "goal.spectrum": {"omega": [2, 4, 6], "density": [0, 1, 0]},
    "goal.jonswap": 1.2,
    "goal.gamma": 1,
    "goal.trade": 0.5,
    "filter.gain": 30,
    "filter.zeros": [-0.01],
    "filter.poles": [-0.2, -0.2, -20],
    "filter.fixed": {"poles": [-200], "zeros": [-100]},
    "wiring.invert": True,
    "wiring.enable": "high",
    "wiring.sensor_scale": 20,
    "wiring.drive_scale": 20,
    "wiring.sensor_unit": "mm",
    "wiring.drive_unit": "mm",
    "paddle": {"type": "flap", "hinge_height": 0},
    "sensor": {"type": "pressure", "depth": 0.2},
}


@pytest.mark.parametrize(
    ("changes", "kept"),
    [
        ({"name": "Other", "notes": {"any": [None, 1]}}, ["ideal", "optimize", "stability", "reflection"]),
        ({"filter.gain": 900}, ["ideal"]),
        ({"tank.length": 10, "tank.width": 1}, ["ideal"]),
        ({"errors.gain": 0.1}, ["ideal", "optimize"]),
        ({"filter.fixed.poles": [-1, -1]}, []),
        ({"tank.depth": 0.5}, []),
        ({"actuator.delay": 0.01}, []),
    ],
)
def test_results_never_outlive_their_inputs(changes, kept):
    design = synth.reflection(synth.stability(synth.optimize(synth.example("simple-start"))))
    assert list(synth.load(json.loads(encode(design)), changes).results) == kept


def test_a_later_stage_drops_what_it_outdates():
    design = synth.optimize(synth.stability(synth.example("simple-start")))
    assert list(design.results) == ["ideal", "optimize"]


def test_a_damaged_result_is_named(tmp_path):
    design = synth.optimize(synth.example("simple-start"), sweeps=1)
    with pytest.raises(synth.InputError, match="results.optimize is damaged"):
        synth.plot(synth.change(design, {"results.optimize.history": "gone"}), tmp_path / "a.png")


@cache
def base():
    return synth.example("closed-tank", BASE)


@cache
def log():
    with tempfile.TemporaryDirectory() as folder:
        return logged(base(), probe_signal(base(), Path(folder) / "probe.csv", duration=100))


def gauges():
    time = np.arange(1000) / 20
    return np.column_stack([time, *(np.cos(4 * time - 2 * x) + 0.1 * np.cos(4 * time + 2 * x) for x in (0, 0.3, 0.7))])


def servo():
    omega = np.geomspace(1, 60, 12)
    return omega, 30 / (1j * omega + 30) * np.exp(-0.25j * omega)


BOARD = {"wiring.sensor_scale": 10, "wiring.drive_scale": 10}
RUNS = {
    "probe": synth.probe,
    "identify": lambda design: synth.identify(design, log()),
    "measure": lambda design: synth.measure(gauges(), design=design, positions=[0, 0.3, 0.7]),
    "measure a log": lambda design: synth.measure(log(), design=design, log=True),
    "wavemaker": lambda design: synth.wavemaker(design, height=0.05, distances=[0]),
    "fit": lambda design: synth.fit(servo(), poles=1, actuator=design),
    "ideal": synth.ideal,
    "optimize": lambda design: synth.optimize(design, sweeps=2),
    "design": quick_design,
    "stability": synth.stability,
    "reflection": synth.reflection,
    "generate": lambda design: synth.generate(design, regular=1.5, height=0.02, duration=20),
    "generate a sea": lambda design: synth.generate(design, height=0.02, duration=20),
    "generate with room": lambda design: synth.generate(design, regular=1.5, height=0.02, duration=20, reflection=0.5),
    "simulate": lambda design: synth.simulate(design, duration=10),
    "run": lambda design: synth.run(synth.change(design, BOARD), "sim", duration=0.1, open_loop=True),
}


def test_the_property_test_changes_every_key_and_runs_every_stage():
    others = ("format", "results", "target", "paddle.", "sensor.", "goal.angle")  # these need another kind of rig
    leaves = [key for key in _all_keys(inspect.type_info(synth.Design)) if key.count(".") == 1]
    assert [key for key in leaves if key not in CHANGES and not key.startswith(others)] == []
    assert {name.split()[0] for name in RUNS} == set(WITH_RESULTS)


def compatible(keys):
    """Return the changes of these keys, less any that makes an impossible rig with those before it."""
    changes = {}
    for key in keys:
        with suppress(synth.InputError):
            synth.change(base(), changes | {key: CHANGES[key]})
            changes[key] = CHANGES[key]
    return changes


def lasting(result):
    """Return a result less its notices about the run that made it: the keys that it replaced, and the next step."""
    about_the_run = (" was ", "run synth design again")
    return result | {"warnings": [text for text in result["warnings"] if not any(x in text for x in about_the_run)]}


@pytest.mark.slow
@pytest.mark.parametrize("name", RUNS)
def test_a_result_that_survives_a_change_of_any_key_equals_a_rerun(name):
    stage, done = name.split()[0], RUNS[name](base())
    survived = [key for key, value in CHANGES.items() if stage in synth.change(done, {key: value}).results]
    assert "name" in survived and len(survived) < len(CHANGES)
    # All of them at once and a seeded half in reverse, since a rerun for each would take minutes.
    half = np.random.default_rng(len(name)).random(len(survived)) < 0.5
    for keys in (survived, np.array(survived)[half].tolist()[::-1]):
        changes = compatible(keys)
        again = RUNS[name](synth.change(base(), changes))
        assert lasting(synth.change(done, changes).results[stage]) == lasting(again.results[stage]), keys


@pytest.mark.parametrize(
    ("stage", "changes"),
    [
        ("measure", {"paddle.efficiency": 0.7}),
        ("measure", {"sensor.delay": 0.03}),
        ("generate", {"goal.jonswap": 1.2}),
        ("generate", {"goal.gamma": 1}),
        ("probe", {"filter.gain": 1}),
    ],
)
def test_a_released_file_s_results_go_when_their_keys_change(stage, changes):
    path = RELEASED / "lab.json"
    assert stage in synth.load(path).results and stage not in synth.load(path, changes).results
    # Once synth has changed anything in it, an edit by hand shows too.
    saved = json.loads(encode(synth.load(path, {"name": "Other"})))
    assert list(saved["results"]) == list(synth.load(path).results)
    for key, value in changes.items():
        section, inner = key.split(".")
        saved[section][inner] = value
    assert stage not in synth.load(saved).results


def test_a_new_filter_or_a_sweep_drops_them_too(tmp_path):
    assert "probe" not in synth.optimize(RELEASED / "lab.json", sweeps=1).results
    arguments = ["--set", "goal.jonswap=1.2", "--vary", "name=a", "--run", "ideal", "-o", tmp_path]
    assert run("sweep", RELEASED / "lab.json", *arguments).returncode == 0
    results = synth.load(next(tmp_path.glob("*.json"))).results
    assert "probe" in results and "generate" not in results
