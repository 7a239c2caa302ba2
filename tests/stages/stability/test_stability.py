"""Verdicts and margins agree with second methods."""

from dataclasses import replace

import numpy as np
import oracles
import pytest
from helpers import COMPUTED, loop_of, random_loop

import synth
from synth.filters.rational import Rational
from synth.loop.stability.verdict import judge

VERDICTS = COMPUTED["verdicts"]
HIS_TANK = {"tank.length": 10, "tank.width": 1}


def stability(name, overrides=()):
    return synth.stability(synth.example(name, overrides)).results["stability"]


def test_the_built_filter_is_stable_with_the_known_margins():
    expected, result = VERDICTS["simple-final.json"], stability("simple-final")
    assert result["stable"] and result["unstable_roots"] == [] and result["problems"] == []
    assert result["margin"] == pytest.approx(expected["margin"], abs=5e-4)
    assert expected["stable_at_gain_times"] < result["margins"]["gain_up"] < expected["unstable_at_gain_times"]
    wide = synth.reflection(synth.example("simple-final"), span=(15, 25), points=1001).results["reflection"]
    # The worst is at the band's very edge, 13 rad/s; the reference's figure is the value at 12.997.
    assert wide["worst_in_band"] == pytest.approx(expected["worst_in_band"], rel=3e-3)
    just_inside = abs(loop_of("simple-final").reflection(np.array([12.997]))[0])
    assert just_inside == pytest.approx(expected["worst_in_band"], abs=1e-4)
    assert max(wide["magnitude"]) == pytest.approx(expected["peak_reflection"], abs=0.01)
    assert wide["omega"][np.argmax(wide["magnitude"])] == pytest.approx(expected["at_omega"], abs=0.05)


def test_the_five_pole_filter_is_unstable_above_his_scan():
    expected = VERDICTS["complex-final.json"]
    assert not stability("complex-final")["stable"]
    lowest = stability("complex-final", {"water.surface_tension": 0})["unstable_roots"][0]
    assert lowest == pytest.approx(expected["lowest-frequency unstable root without surface tension"], abs=1e-4)
    reflection = synth.reflection(synth.example("complex-final")).results["reflection"]
    assert reflection["worst_in_band"] == pytest.approx(expected["worst_in_band"], abs=1e-4)
    assert "unstable" in reflection["warnings"][0]


def test_a_truncated_series_cannot_change_the_verdict():
    result = stability("simple-final", {"modes": 0})
    assert result["margin"] == stability("simple-final")["margin"]
    assert any("every evanescent mode" in warning for warning in result["warnings"])


@pytest.mark.first(10)
@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_root_count_against_a_rectangle_in_the_plane(seed):
    loop = random_loop(np.random.default_rng(seed))
    verdict, natural = judge(loop), loop.plant.water.natural_frequency

    def count(roots):
        return sum(2 if root.imag else 1 for root in roots)

    assert count(verdict.roots) == verdict.count
    assert np.abs(loop.gain(verdict.roots) - 1).max(initial=0) < 1e-6
    left = 0.01 * natural
    assert oracles.count_by_rectangle(loop, left, 30 * natural) == count(verdict.roots[verdict.roots.real > left])


@pytest.mark.slow
def test_closed_tank_against_the_eigenvalues_of_an_oscillator_bank():
    outcomes = []
    for seed in range(100, 140):
        # With this much friction, and less gain, about half of the tanks are stable.
        loop = random_loop(np.random.default_rng(seed), length=5, viscosity=1e-3)
        loop = replace(loop, filter=Rational(0.08) * loop.filter)
        verdict, eigenvalues = judge(loop, closed=True), oracles.tank_eigenvalues(loop)
        fastest = eigenvalues[eigenvalues.real.argmax()]
        assert verdict.stable == (fastest.real < 0), seed
        if not verdict.stable:
            assert verdict.roots[0].real == pytest.approx(fastest.real, rel=0.05, abs=1e-3), seed
            assert verdict.roots[0].imag == pytest.approx(abs(fastest.imag), rel=0.01), seed
        outcomes.append(verdict.stable)
    assert 10 <= sum(outcomes) <= 30


@pytest.mark.first(8)
@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40, 60))
def test_the_margins_are_where_the_verdict_changes(seed):
    closed = seed % 2 == 1
    loop = random_loop(np.random.default_rng(seed), length=8, viscosity=1e-4)
    while not (verdict := judge(loop, closed)).stable:
        loop = replace(loop, filter=Rational(0.4) * loop.filter)
    found = verdict.margins

    def stable(gain=1.0, delay=0.0):
        return judge(replace(loop, actuator=loop.actuator.in_error(gain, delay)), closed).stable

    assert stable(gain=0.995 * (found.gain_up or 99))
    assert not found.gain_up or not stable(gain=1.005 * found.gain_up)
    assert not found.gain_down or (stable(gain=1.01 * found.gain_down) and not stable(gain=0.99 * found.gain_down))
    assert not found.delay_more or (stable(delay=0.99 * found.delay_more) and not stable(delay=1.01 * found.delay_more))
    assert not found.delay_less or (
        stable(delay=-0.99 * found.delay_less) and not stable(delay=-1.01 * found.delay_less)
    )


def test_his_tank_is_unstable_when_clean_and_stable_with_a_film():
    expected = VERDICTS["simple-final.json"]["closed tank 10 ft by 1 ft"]["clean"]
    clean = stability("simple-final", HIS_TANK)
    assert clean["stable"] and not clean["closed_tank"]["stable"] and clean["problems"]
    assert clean["round_trip"] == pytest.approx(expected["round_trip"], abs=0.01)
    assert clean["round_trip_omega"] == pytest.approx(expected["at_omega"], abs=0.05)
    modes = clean["closed_tank"]["growing_modes"]
    assert modes["omega"][0] == pytest.approx(expected["at_omega"], abs=0.3)
    # It doubles in ln 2 / ln 3.24 round trips, at a group speed near 0.8 ft/s.
    assert modes["doubling_time"][0] == pytest.approx(np.log(2) / np.log(3.24) * 20 / 0.8, rel=0.05)
    assert stability("simple-final", HIS_TANK | {"water.surface": "film"})["closed_tank"]["stable"]


@pytest.mark.long
@pytest.mark.slow
def test_a_300_m_tank_is_decided():
    design = synth.optimize(synth.example("basin-5m", {"tank.length": 300, "tank.width": 5}))
    result = synth.stability(design).results["stability"]
    assert result["closed_tank"]["root_count"] is not None
    assert result["closed_tank"]["stable"] == (result["round_trip"] < 1)


@pytest.mark.parametrize("width", [1e-2, 1e-4, 1e-7])
def test_a_narrow_resonance_is_caught(width):
    loop = loop_of("simple-final")
    # A peak of a hundred times the gain, turned so that its circle goes round 1.
    turn = np.exp(-1j * np.angle(loop.gain(np.array([57.3j]))[0]))
    pole = complex(-width, 57.3)
    verdict = judge(replace(loop, filter=loop.filter * Rational(1.0, (pole - 100 * width * turn,), (pole,))))
    assert (verdict.outcome, verdict.count) == ("unstable", 2)
    assert verdict.roots[0].imag == pytest.approx(57.3, abs=100 * width)


@pytest.mark.parametrize(
    ("changes", "outcome", "words"),
    [
        ({"filter.poles": [10.72, -82.67], "filter.gain": 1e-3}, "unstable", "itself unstable"),
        ({"filter.poles": [-10.72, -82.67, [0, 4.5]], "filter.gain": 1e-3}, None, "undamped pole"),
        ({"filter.fixed": {"poles": [0]}}, "marginal", "integrates"),
        ({"actuator.response": {"gain": 1, "poles": [3]}}, "unstable", "servo response"),
        ({"filter.zeros": [-50, -60, -70]}, "unstable", "does not roll off"),
        ({"filter.zeros": [-50, -60, -70, -80], "filter.gain": 1e-9}, "unstable", "does not roll off"),
        ({"filter.zeros": [-50, -60, -70], "filter.gain": 0.01}, "undecided", "does not roll off"),
        ({"sensor": {"type": "load"}, "filter.gain": 1}, None, "does not roll off"),
        ({"filter.gain": 1e8, "water.surface_tension": 0}, "unstable", "too many to count"),
        ({"filter.gain": -3000}, "unstable", "right half-plane"),
    ],
)
def test_what_is_not_stable_is_never_called_stable(changes, outcome, words):
    result = stability("simple-final", changes)
    assert not result["stable"] and result["verdict"] == (outcome or result["verdict"])
    assert words in result["problems"][0]


def test_a_root_on_the_axis_is_undecided():
    loop = loop_of("simple-final")
    low, high = 1.28, 1.32
    for _ in range(50):
        middle = (low + high) / 2
        verdict = judge(replace(loop, filter=Rational(middle) * loop.filter))
        if verdict.outcome == "undecided":
            break
        low, high = (middle, high) if verdict.stable else (low, middle)
    assert "on the frequency axis" in verdict.reasons[0]


def test_no_filter_gain_is_stable_and_reflects_everything():
    design = synth.reflection(synth.stability(synth.example("simple-final", {"filter.gain": 0} | HIS_TANK)))
    assert design.results["stability"]["problems"] == [] and design.results["stability"]["margin"] == 1
    assert set(design.results["reflection"]["magnitude"]) == {1}


def test_a_closed_tank_with_the_wrong_static_gain_runs_away():
    changes = {"tank.length": 10, "filter": {"gain": -5, "poles": [-0.2]}}
    assert stability("piston", changes)["closed_tank"]["unstable_roots"][0][1] == 0


def test_drift():
    leaky = {"filter": {"gain": 4, "poles": [-0.1]}}
    assert stability("piston", leaky)["drift"]["offset"] == pytest.approx(40)
    # In a closed tank the paddle's retreat lowers the level by depth/length per unit of travel.
    assert stability("piston", leaky | {"tank.length": 12})["drift"]["offset"] == pytest.approx(
        40 / (1 + 40 * 0.05), rel=1e-3
    )
    # For long waves G = -s·√(h/g), which moves the pole to -0.1/(1 + 4√(h/g)).
    settling = 4 * (1 + 4 * np.sqrt(0.6 / 9.80665)) / 0.1
    assert stability("piston", leaky)["drift"]["settling_time"] == pytest.approx(settling, rel=1e-3)
    assert stability("simple-final")["drift"]["offset"] == 0
    walking = stability("piston", {"filter": {"gain": 4, "poles": [0]}})
    assert walking["drift"]["integrates"] and "end stop" in walking["warnings"][0]
