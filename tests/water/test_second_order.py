"""Pairs of waves, and whole seas, to second order."""

import json

import numpy as np
import pytest
from helpers import ROOT

import synth
from synth.model.rig import Rig
from synth.water.dispersion import Water
from synth.water.paddle import Paddle
from synth.water.second_order.pairs import WavePairs
from synth.water.second_order.regular import bound_harmonic, second_harmonic
from synth.water.second_order.sea import second_order
from synth.water.sensors import Gauge, PressureTap

CASES = json.loads((ROOT / "tests/data/pairs-and-shapes.json").read_text())["wave pairs"]["cases"]
WATER, PISTON = Water(0.6), Paddle.piston(0.6)


def pair(first, second, water=WATER, paddle=PISTON, sensor=None):
    found = WavePairs(water, paddle, sensor or Gauge(), first).between(np.array([first]), np.array([second]))
    return [type(each)(*(field[0, 0] for field in each)) for each in found]


@pytest.mark.parametrize("case", CASES)
def test_pairs_against_a_separate_program(case):
    plant = Rig.of(synth.example("piston", {"tank.depth": case["depth"], "paddle": case["paddle"]})).plant
    first, second = case["omega"]
    total, difference = pair(first, second, plant.water, plant.paddle)
    assert total.velocity / (1j * (first + second)) == pytest.approx(complex(*case["sum"]), rel=0.01)
    assert difference.velocity / (1j * (first - second)) == pytest.approx(complex(*case["difference"]), rel=0.01)


@pytest.mark.parametrize("paddle", [PISTON, Paddle.flap(0.5, 0.6)])
@pytest.mark.parametrize("omega", [2.0, 7.0])
def test_equal_frequencies_give_the_regular_wave(paddle, omega):
    total, at = pair(omega, omega * (1 + 1e-7), paddle=paddle)[0], np.array([omega])
    # That correction is for θ = cos ωt, whose wave is a quarter of a period late: its square changes sign.
    assert total.velocity / (4j * omega) == pytest.approx(-second_harmonic(WATER, paddle, at).correction[0], rel=0.005)
    assert total.bound / 2 == pytest.approx(bound_harmonic(WATER, WATER.wavenumber(at))[0])


def test_a_narrow_group_on_a_piston_supplies_the_flux_of_its_set_down():
    omega, g, h = 4.0, WATER.gravity, WATER.depth
    k = WATER.wavenumber(np.array([omega]))[0]
    group = WATER.group_speed(k)
    set_down = -g * (2 * group * k / omega - 0.5) / (g * h - group**2)  # Longuet-Higgins and Stewart's, per a₁a₂
    difference = pair(omega + 1e-4, omega - 1e-4)[1]
    assert difference.bound == pytest.approx(set_down, rel=1e-3)
    assert -h * difference.velocity == pytest.approx(group * set_down, rel=1e-3)


def test_the_pressure_under_a_stokes_wave():
    k, z = WATER.wavenumber(np.array([4.0]))[0], 0.25
    kh = k * WATER.depth
    stokes = 1.5 * k / np.sinh(2 * kh) * (np.cosh(2 * k * (WATER.depth - z)) / np.sinh(kh) ** 2 - 1 / 3)
    found = pair(4.0, 4.0 + 1e-7, sensor=PressureTap(depth=z))[0].bound / 2
    assert found == pytest.approx(WATER.density * WATER.gravity * stokes, rel=1e-5)


def test_a_gauge_reads_the_bound_waves_alone_once_it_is_clear_of_the_paddle():
    for near, far in zip(pair(5.0, 4.0), pair(5.0, 4.0, sensor=Gauge(distances=(3.0,)))):
        assert abs(far.local) < 0.003 * abs(far.bound) and abs(near.local) > 0.03 * abs(near.bound)


def test_long_waves_on_a_piston_follow_the_shallow_water_limit_at_its_face():
    """There the bound wave is huge, and the local ones must be small beside it."""
    total = pair(0.5, 0.4)[0]
    assert abs(total.local) < 0.03 * abs(total.bound)


@pytest.mark.slow
def test_a_sea_is_the_sum_of_its_pairs():
    flume = Rig.of(synth.example("flap-1m", {"sensor.distance": 0.2, "paddle.efficiency": 0.8})).plant
    omega, waves, bins = 0.1 * np.arange(600), np.zeros(600, complex), [23, 41, 70]
    waves[bins] = [0.02j, 0.03, 0.01 - 0.01j]
    found = second_order(flume, omega, waves, (2.0, 8.0), np.ones(600))
    for first, second in ((41, 23), (70, 23), (70, 41)):
        both = pair(omega[first], omega[second], flume.water, flume.paddle, flume.sensor)
        k = flume.water.wavenumber(omega[[first, second]])
        for sign, each, other in zip((1, -1), both, (waves[second], waves[second].conj())):
            index, product = first + sign * second, waves[first] * other
            assert found.theta[index] == pytest.approx(product * each.velocity / (0.8j * omega[index]), rel=0.005)
            reading = each.bound * np.exp(-0.2j * (k[0] + sign * k[1])) + each.local
            assert found.reading[index] == pytest.approx(product * reading, rel=0.01)
