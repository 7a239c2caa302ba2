"""The designer, held to its limits by brute force on a grid of its own."""

import json
from dataclasses import replace

import numpy as np
import oracles
import pytest
from helpers import PISTON, design_once, designed, quick_design, refused, run

import synth
from synth.filters.rational import Rational
from synth.loop.synthesis.constraints import constraints_for, design_grid
from synth.loop.synthesis.family import FilterFamily
from synth.loop.synthesis.merit import Merit
from synth.loop.synthesis.specification import DesignLimits, Specification
from synth.loop.uncertainty import Errors
from synth.model.rig import Rig
from synth.water.spectra import jonswap

# The worst |R| that 20 random starts of SLSQP reach at order 8, and the limit from a separate convex program.
TO_BEAT = {
    "milgram": (0.0251, 0.007),
    "piston": (0.0288, 0.016),
    "piston-slow": (0.0288, 0.018),
    "flap-1m": (0.0205, 0.012),
    "basin-5m": (0.0261, 0.016),
    "pressure": (0.0263, 0.009),
}


def assert_safe(design, margin=0.5, round_trip=1.05):
    loop, (low, high) = Rig.of(design).loop, Rig.of(design).band_edges
    omega = np.geomspace(low / 1000, 1000 * high, 60_000)
    assert synth.stability(design).results["stability"]["problems"] == [] == design.results["design"]["problems"]
    margins = design.results["stability"].get("closed_tank", design.results["stability"])["margins"]
    assert margins["gain_down"] is None and (margins["gain_up"] or np.inf) > 1.1
    assert min(margins["delay_more"] or 1, margins["delay_less"] or 1) > 0.0025 * 2 * np.pi / high
    assert loop.rolls_off and 0 in loop.filter.zeros
    assert np.abs(1 - loop.gain(1j * omega)).min() >= margin
    assert loop.round_trip(omega).max() <= round_trip
    assert np.abs(loop.travel(omega)).max() <= 8 * abs(loop.plant.at(np.array([low])).ideal[0])
    assert loop.filter.all_poles.real.max() <= -low / 30
    assert np.abs(loop.filter.all_poles).max() <= min(30 * high, loop.actuator.rate or np.inf) * (1 + 1e-12)
    if loop.plant.length:
        assert loop.round_trip(omega[omega >= loop.plant.water.sloshing_frequency(loop.plant.length) / 2]).max() < 1
    worst = np.abs(loop.reflection(np.linspace(low, high, 5000))).max()
    assert design.results["design"]["worst_in_band"] == pytest.approx(worst, rel=1e-3)
    assert design.results["design"]["order"] == loop.filter.order


@pytest.mark.first(2)
@pytest.mark.slow
@pytest.mark.parametrize("name", TO_BEAT)
def test_it_beats_a_plain_search_within_the_limits(name):
    design, (plain_search, limit) = designed(name), TO_BEAT[name]
    assert_safe(design)
    assert design.results["design"]["order"] == 8
    assert design.results["design"]["worst_in_band"] <= plain_search
    assert design.results["design"]["limit"] == pytest.approx(limit, rel=0.2)


@pytest.mark.first(1)
@pytest.mark.slow
@pytest.mark.parametrize("name", ["load", "two-gauges", "closed-tank"])
def test_other_sensors_and_a_closed_tank(name):
    assert_safe(designed(name))
    assert designed(name).results["design"]["worst_in_band"] < 0.06


@pytest.mark.slow
def test_a_closed_tank_design_is_stable_as_a_bank_of_oscillators():
    servo = {"gain": 3600, "poles": [[-42, 42.85]]}
    changes = {"tank.length": 4, "actuator.response": servo, "water.viscosity": 1e-4}
    design = design_once(synth.example("piston", changes), order=5, fastest_pole=40)
    assert oracles.tank_eigenvalues(Rig.of(design).loop).real.max() < 0


@pytest.mark.first(2)
@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_random_tanks_from_a_flume_to_a_basin(seed):
    rng = np.random.default_rng(seed)
    depth = float(np.geomspace(0.3, 20, 6)[seed])
    low = float(np.sqrt(9.8 / depth) * rng.uniform(0.3, 1))
    rig = {
        "tank": {"depth": depth},
        "paddle": {"type": "flap", "hinge_height": 0.2 * depth} if seed % 2 else {"type": "piston"},
        "sensor": {"type": "gauge", "distance": float(rng.uniform(0, 0.6)) / low**2 * min(1, depth * low**2 / 9.8)},
        "actuator": {"delay": float(rng.uniform(0, 0.05)) / low, "rate": 100},
        "band": {"unit": "rad/s", "from": low, "to": 3 * low},
    }
    design = quick_design(synth.load(rig), order=6, trade=None if seed % 3 == 1 else 0)
    assert_safe(design)
    assert design.results["design"]["worst_in_band"] < 0.15


@pytest.mark.long
@pytest.mark.slow
def test_more_poles_never_do_worse_and_a_target_takes_the_fewest():
    worst = {order: designed("piston", order).results["design"]["worst_in_band"] for order in (2, 3, 4, 5, 6, 8)}
    assert list(worst.values()) == sorted(worst.values(), reverse=True)
    result = quick_design(synth.example("piston"), target=0.05, trade=0).results["design"]
    assert result["order"] == min(order for order, value in worst.items() if value <= 0.05)


@pytest.mark.slow
def test_fixed_factors_stay_and_count():
    start = synth.example("simple-start")
    design = quick_design(start, order=6)
    assert design.filter.fixed == start.filter.fixed and Rig.of(design).free.order == 4
    assert_safe(design)


@pytest.mark.slow
def test_limits_are_options():
    assert_safe(
        quick_design(synth.example("milgram"), order=5, margin=0.7, round_trip=1.02), margin=0.7, round_trip=1.02
    )


@pytest.mark.slow
def test_a_sea_spectrum_lowers_the_reflected_energy(tmp_path):
    omega = np.linspace(1, 60, 8000)
    density = jonswap(omega, 2.0, 3.3)

    def energy(design):
        return np.sqrt(np.average(np.abs(Rig.of(design).loop.reflection(omega)) ** 2, weights=density))

    design = quick_design(synth.example("piston"), order=5, jonswap=2.0, trade=0)
    assert_safe(design)
    assert design.results["design"]["reached"] == pytest.approx(energy(design), rel=0.01)
    assert energy(design) < 0.9 * energy(designed("piston", 5))
    np.savetxt(tmp_path / "sea.csv", np.c_[omega / 2 / np.pi, density], delimiter=",", header="f (Hz),S (m2/Hz)")
    from_table = quick_design(synth.example("piston"), order=5, spectrum=tmp_path / "sea.csv", trade=0)
    assert energy(from_table) == pytest.approx(energy(design), rel=0.02)


@pytest.mark.slow
def test_stated_errors_are_designed_for():
    errors = {"gain_error": 0.2, "delay_error": 0.015, "depth_error": 0.03}
    robust, nominal = quick_design(synth.example("piston"), order=5, trade=0, **errors), designed("piston", 5)
    corner = synth.change(
        robust, {"filter.gain": 1.2 * robust.filter.gain, "actuator.delay": 0.035, "tank.depth": 0.63}
    )
    verdict = synth.stability(corner).results["stability"]
    assert verdict["margin"] >= 0.5 and verdict["round_trip"] <= 1.05
    ours, plain = (synth.reflection(each, **errors).results["reflection"]["worst_case"] for each in (robust, nominal))
    assert ours["worst_in_band"] == pytest.approx(robust.results["design"]["reached"], rel=1e-3)
    assert ours["worst_in_band"] < plain["worst_in_band"] and ours["unstable_at"] is None


@pytest.mark.slow
def test_a_missed_target_exits_1_with_a_safe_filter_and_advice():
    first, second = (run("design", PISTON, "--target", "0.001", "--order", "4") for _ in range(2))
    assert first.returncode == 1 and first.stdout == second.stdout
    assert all(words in first.stderr for words in ("round-trip gain (--round-trip)", "narrower band", "more poles"))
    assert synth.stability(synth.load(json.loads(first.stdout))).results["stability"]["stable"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--order", "1"], ["--order", "needs 2"]),
        (["--order", "500"], ["--order"]),
        (["--margin", "1.5"], ["--margin"]),
        (["--set", "sensor.distance=0.5"], ["node", "closer than"]),
        (["--set", "filter.fixed.poles=[0]"], ["filter.fixed.poles", "not stable"]),
        (["--jonswap", "0.1"], ["energy"]),
    ],
)
def test_impossible_requests(arguments, words):
    refused(run("design", PISTON, *arguments), *words)


@pytest.mark.slow
def test_a_fixed_pole_outside_the_limits_is_no_success():
    design = quick_design(synth.example("piston", {"filter.fixed.poles": [-1e-3]}), order=4)
    assert "filter.fixed" in design.results["design"]["problems"][0]


@pytest.mark.parametrize("spectrum", [None, np.ones_like])
def test_the_derivatives_of_the_merit(spectrum):
    rig = synth.example("milgram")
    limits = DesignLimits(0.5, 1.05, 0.1, 390, 8)
    spec = Specification(
        Rig.of(rig).plant, Rig.of(rig).actuator, 3, 13, limits, Rational(1, (0j,)), Errors(0.1), spectrum
    )
    omega = design_grid(spec)
    merit = Merit(constraints_for(spec, omega), FilterFamily(spec, omega, 3), 0.1)
    merit = replace(merit, strictness=0.1)
    point, nudges = np.array([[0.5, 30.0, 8.0, -1.5, -4.0, 2.0, 2.5, 1.0]]), 1e-5 * np.eye(8)

    def at(x):
        return merit.state(x[:, :3], x[:, 3:])

    found = merit.derivatives(at(point))
    assert found.gradient[0] == pytest.approx((at(point + nudges).merit - at(point - nudges).merit) / 2e-5, rel=1e-4)
    differences = (
        merit.derivatives(at(point + nudges)).gradient - merit.derivatives(at(point - nudges)).gradient
    ) / 2e-5
    # The Hessian's other blocks are taken along the path that refits N, and so differ.
    assert found.hessian[0, :3, :3] == pytest.approx(differences[:3, :3], rel=1e-3)
