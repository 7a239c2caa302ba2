"""Floors that are not flat, and plungers."""

import json
from dataclasses import replace
from functools import cache

import closed_box
import numpy as np
import pytest
from helpers import ROOT, design_once, run, with_saved_filter
from hidden import errors_of, logged, probe_signal, write_log

import synth
from synth.filters.rational import Rational
from synth.loop.actuator import Actuator
from synth.loop.loop import Loop
from synth.loop.stability.verdict import judge
from synth.model.rig import Rig
from synth.numerics import log_grid
from synth.water.dispersion import Water
from synth.water.flat.flume import Flume
from synth.water.outline import Outline
from synth.water.paddle import Paddle
from synth.water.sensors import Gauge, Load, PressureTap
from synth.water.shaped.flume import ShapedFlume

REFERENCE = json.loads((ROOT / "tests/data/pairs-and-shapes.json").read_text())
BAND = {"band": {"unit": "Hz", "from": 0.4, "to": 1.2}}
SHAPES = ["pit", "sill", "wedge"]
SENSORS = [
    Gauge(),
    Gauge(distances=(0.1, 0.3)),
    Gauge(distances=(9.0,)),
    PressureTap(distances=(0.05,), depth=0.1),
    Load(inertia=3),
]


def plant_of(name, keys=()):
    return Rig.of(synth.example(name, keys)).plant


@cache
def designed(name):
    rig = synth.example(name, {"actuator.rate": 200})
    return design_once(rig, order=5, trade=0) if name == "wedge" else with_saved_filter(rig, name)


@pytest.mark.slow
@pytest.mark.parametrize("sensor", [*SENSORS, Gauge(distances=(0.01,)), Load(back_length=0.2)])
@pytest.mark.parametrize("paddle", [Paddle.piston(0.6), Paddle.flap(0.5, 0.6), Paddle.piston(0.3)])
def test_a_flat_floor_matches_the_series(paddle, sensor):
    water = Water(0.6)
    ours, series = (
        ShapedFlume(water, Outline(((0, 0.6),), paddle), sensor, 9.5, 0.8),
        Flume(water, paddle, sensor, 9.5, None, 0.8),
    )
    for kh, tolerance in ((np.geomspace(1e-9, 8, 60), 1e-3), (np.geomspace(8, 1e5, 60), 0.02)):
        found, wanted = (each.at(water.frequency(kh / 0.6)) for each in (ours, series))
        assert (np.abs(found.radiation - wanted.radiation) < tolerance * wanted.size).all()
        assert (np.abs(found.coupling - wanted.coupling) < 2 * tolerance * wanted.size).all()
        assert (np.abs(found.wave / wanted.wave - 1) < tolerance).all()
    s = np.array([0.1 + 2j, -0.3 + 5j, 1.5, 2 + 30j, 12 + 9j, 40])
    assert np.abs(ours.radiation(s) - series.radiation(s)).max() < 0.02 * np.abs(series.radiation(s)).max()
    assert ours.seiche == pytest.approx(series.seiche, rel=1e-6)


@pytest.mark.parametrize("case", REFERENCE["shaped ends"]["cases"])
def test_the_reference_shapes(case):
    at = Rig.of(synth.load(case["design"] | BAND)).plant.at(np.array(case["omega"]))
    assert np.abs(at.wave) == pytest.approx(case["wave"], rel=0.01)
    assert np.abs(at.radiation / (np.array(case["gauge"]) @ [1, 1j]) - 1).max() < 0.01


def test_the_heaving_cylinder_against_its_table_and_a_multipole_expansion():
    table = REFERENCE["heaving half-immersed cylinder"]
    design = synth.load(json.loads(run("new", "--depth", 40, "--quarter-circle", 1, "--band", "0.2:0.7").stdout))
    ka = np.array([*table["Ka"], 4.0])
    plant, omega = Rig.of(design).plant, np.sqrt(9.80665 * ka)
    at = plant.with_sensor(Load()).at(omega)
    ours = np.array([np.abs(at.wave), at.radiation.real / omega**2 / (998.2 * np.pi / 4)])
    assert ours[:, :-1] == pytest.approx(
        np.array([table["wave over heave"], table["added mass over ρπa²/2"]]), rel=0.01
    )
    assert ours == pytest.approx(np.array([closed_box.heaving_cylinder(each) for each in ka]).T, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("floor", [[[0, 0.6], [1, 0.6], [9, 0.3]], [[0, 0.15], [8, 0.3]]])
def test_long_waves_over_a_slope_obey_the_shallow_water_equation(floor):
    keys = {
        "tank": {"depth": 0.3, "floor": floor},
        "paddle": {"type": "piston"},
        "sensor": {"type": "gauge", "distance": 0},
    }
    omega = np.array([0.05, 0.2, 0.4])
    at, wanted = (
        Rig.of(synth.load(keys | BAND)).plant.at(omega),
        np.array([closed_box.long_wave_over(floor, each) for each in omega]),
    )
    assert np.abs(np.array([at.wave, at.radiation]).T / wanted - 1).max() < 0.01


@cache
def random_end(seed):
    rng = np.random.default_rng(seed)
    distances = np.cumsum(np.append(0, rng.uniform(0.3, 1, 4) * (np.arange(4) != rng.integers(1, 6))))
    floor = np.column_stack([distances, np.append(rng.uniform(0.3, 1, 4), 0.5)]).tolist()
    body = [
        [0, rng.uniform(0.08, 0.2)],
        [rng.uniform(0.08, 0.15), rng.uniform(0.05, 0.25)],
        [rng.uniform(0.16, 0.25), 0],
    ]
    paddle = {"type": "plunger", "points": body} if seed % 2 else {"type": "flap", "hinge_height": rng.uniform(0, 0.1)}
    keys = {
        "tank": {"depth": 0.5, "floor": floor, "length": 8},
        "paddle": paddle,
        "sensor": {"type": "gauge", "distance": 0.05},
    }
    return Rig.of(synth.load(keys | BAND)).plant


@pytest.mark.first(2)
@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_a_still_paddle_reflects_all_and_the_damping_is_the_radiated_power(seed):
    plant = random_end(seed).with_sensor(Load())
    at = plant.at(omega := np.geomspace(0.1, 40, 60))
    power = 998.2 * 9.80665 * np.abs(at.wave) ** 2 * plant.water.group_speed(at.k) / 2
    assert np.abs(at.still_reflection) == pytest.approx(1, abs=1e-9)
    assert -at.radiation.imag * omega / 2 == pytest.approx(power, rel=0.01)


@pytest.mark.first(2)
@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_bound_on_a_coarse_grid_holds_between_its_points(seed):
    plant, coarse, fine = random_end(seed), log_grid(0.05, 3000, 0.08), log_grid(0.05, 3000, 0.001)
    for closed in (False, True):
        bound, interval = plant.radiation_bound(plant.at(coarse), closed), np.searchsorted(coarse, fine[1:-1])
        assert (
            np.abs(plant.radiation(1j * fine[1:-1], closed)) <= 1.02 * np.maximum(bound[interval - 1], bound[interval])
        ).all()


def test_short_waves_from_a_wedge_follow_the_corner_s_own_law():
    plant = plant_of("wedge")
    corner, at = plant.profile.corner, plant.at(np.sqrt(9.80665 * np.array([200.0, 2e4])))
    assert np.log(abs(at.wave[1] / at.wave[0])) / np.log(100) == pytest.approx(1 - np.pi / (2 * corner), abs=0.02)
    # The standing wave at a sloping face has the phase that Stoker gives for a beach.
    phase = np.angle(at.still_reflection * np.exp(-2j * at.k * 0.175))
    assert np.abs(phase) == pytest.approx(abs(np.pi / 2 * (np.pi / (2 * corner) - 1)), abs=0.02)


BOXES = {
    "step": ({"tank.floor": [[0, 0.2], [0.4, 0.2], [0.4, 0.4]]}, lambda x, z: (x > 0.4) | (z > -0.2), 0.0),
    "box": (
        {"paddle": {"type": "plunger", "points": [[0, 0.2], [0.15, 0.2], [0.15, 0]]}},
        lambda x, z: (x > 0.2) | (z < -0.15),
        0.2,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", BOXES)
def test_the_verdict_agrees_with_the_eigenvalues_of_a_finite_volume_tank(name):
    keys, is_water, waterline = BOXES[name]
    rig = {
        "tank": {"depth": 0.4, "length": 2.5},
        "sensor.distance": 0.05,
        "water.viscosity": 1e-4,
        "paddle": {"type": "piston"},
    }
    plant = plant_of("piston", rig | keys)
    tank = closed_box.tank_modes(is_water, 2.5, 0.4, 0.0125, name == "box", waterline + 0.05)
    values, vectors = np.linalg.eigh(tank[0])
    k = plant.water.wavenumber_of_deep(np.maximum(values, 1e-9))
    friction = vectors * (2 * plant.water.decay_rate(k) * plant.water.group_speed(k)) @ vectors.T
    rng, outcomes = np.random.default_rng(3), []
    for _ in range(14):
        poles, gain = (
            -np.array([0.2, 0.3, 10 ** rng.uniform(0.5, 2)]),
            10 ** rng.uniform(-0.3, 1.6) * rng.choice([1, 1, -1]),
        )
        roots = closed_box.closed_loop_roots(tank, [-gain * poles[2], 0], np.poly(poles), lambda _: friction)
        roots = roots[np.abs(roots) > 1e-3]
        if abs(growth := roots.real.max()) < 0.002:  # too close to call for the coarser method
            continue
        verdict = judge(Loop(plant, Actuator(), Rational(-gain * poles[2], (0j,), tuple(poles + 0j))), closed=True)
        assert verdict.outcome == ("stable" if growth < 0 else "unstable")
        outcomes.append(verdict.stable)
    assert outcomes.count(True) > 2 and outcomes.count(False) > 2


@pytest.mark.slow
@pytest.mark.parametrize("sensor", [*SENSORS, Load(back_length=0.2)])
@pytest.mark.parametrize("name", SHAPES)
def test_the_oscillators_add_up_to_the_closed_tank(name, sensor):
    plant = replace(plant_of(name), sensor=sensor, efficiency=0.8)
    omega = np.linspace(0.5, 9, 40) - 0.2j
    at = plant.at(omega)
    assert np.abs((plant.bank(60, np.zeros(0)).response(omega) - at.radiation - plant.echo(at)) / at.size).max() < 0.02


@pytest.mark.long
@pytest.mark.slow
@pytest.mark.parametrize(("name", "far"), [("pit", 1), ("sill", 1), ("wedge", 0.4)])
def test_every_stage_works(name, far, tmp_path):
    # An error in the level solves the end twice more, which one shape is enough to show.
    design = synth.change(designed(name), {"errors.depth": 0.004 if name == "wedge" else None})
    for stage in (synth.ideal, synth.stability, synth.reflection, synth.wavemaker):
        design = stage(design)
    assert not any(result["problems"] for result in design.results.values()) and synth.export(design, "c").text
    assert design.results["reflection"]["worst_in_band"] < 0.15
    assert name != "pit" or synth.optimize(synth.example(name)).filter
    simulated = synth.simulate(designed(name), regular=1.3).results["simulate"]["reflection"]
    assert simulated == pytest.approx(abs(Rig.of(design).loop.reflection(np.array([2 * np.pi / 1.3]))[0]), abs=0.005)
    synth.generate(design, regular=1.3, height=0.03, duration=90, csv=tmp_path / "waves.csv")
    played = synth.simulate(design, play=tmp_path / "waves.csv", far_reflection=far).results["simulate"]
    assert played["generation"]["absorbing"]["error"] < simulated + 0.03
    with pytest.raises(synth.InputError, match="flat floor"):
        synth.generate(design, regular=1.3, height=0.03, second_order=True)
    synth.plot(design, tmp_path / "sheet.svg", panels=["rig", "nyquist"])
    assert "to scale" in (tmp_path / "sheet.svg").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("name", SHAPES)
def test_identify_works(name, tmp_path):
    drawn = synth.example(name, {"actuator.rate": 100})
    truth = synth.change(drawn, {"paddle.efficiency": 0.8, "actuator.response": {"gain": 30, "poles": [-30]}})
    log = logged(truth, probe_signal(drawn, tmp_path / "probe.csv"), (1, 20, 0))
    found = synth.identify(drawn, write_log(tmp_path / "log.csv", drawn, log))
    assert errors_of(found, truth)[0] < found.errors.gain < 0.04


def test_a_change_of_level_is_the_same_hardware_in_deeper_water():
    width, omega = 0.175 * 0.27 / 0.25, np.array([3.0, 7.0])
    keys = {"tank.depth": 0.62, "paddle.points": [[0, width], [0.27, 0]], "sensor.distance": 0.275 - width}
    assert plant_of("wedge").with_level(0.02).at(omega).ideal == pytest.approx(
        plant_of("wedge", keys).at(omega).ideal, rel=1e-4
    )


def test_a_floor_that_is_flat_keeps_the_series():
    assert plant_of("piston", {"tank.floor": [[0, 0.6], [3, 0.6]]}) == plant_of("piston")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"tank.floor": [[0, 0.6], [1, -0.1], [2, 0.6]]}, r"tank.floor point 2, \[1, -0.1\], is at or above"),
        ({"tank.floor": [[0, 0.8], [2, 0.7], [1, 0.6]]}, "point 3.*outward"),
        ({"tank.floor": [[0, 0.8], [2, 0.7]]}, "point 2.*tank.depth"),
        ({"tank.floor": [[0, 0.8], [1, 0.8], [1, 0.3], [1, 0.6]]}, "crosses or touches.*tank.floor point"),
        ({"tank.floor": [[0, 0.5], [400, 0.6]], "tank.length": None}, "limit is 300"),
        ({"tank.floor": [[0, 0.5], [19.5, 0.6]]}, "two depths"),
        ({"paddle.points": [[0, 0.2], [0.7, 0]]}, r"paddle.points point 2, \[0.7, 0\], is at or through the floor"),
        ({"paddle.points": [[0.1, 0.2], [0.3, 0]]}, "point 1.*not at the waterline"),
        ({"paddle.points": [[0, 0.2], [0.3, 0.1]]}, "point 2.*end wall"),
        ({"paddle.points": [[0, 0.2], [0.3, 0.1], [0.2, 0.3], [0.1, 0]]}, "crosses.*paddle.points point 1.*point 3"),
        (
            {"paddle.points": [[0, 0.3], [0.4, 0.3], [0.4, 0]], "tank.floor": [[0, 0.6], [0.1, 0.3], [0.2, 0.6]]},
            "crosses",
        ),
        ({"sensor": {"type": "pressure", "depth": 0.7}}, "move the tap"),
        ({"sensor": {"type": "load", "back_length": 0.2}}, "back_length"),
        ({"modes": 10}, "modes"),
    ],
)
def test_an_impossible_shape_is_refused_by_its_point(keys, words):
    with pytest.raises(synth.InputError, match=words):
        synth.example("wedge", keys)
