"""The flat flume agrees with second methods and closed forms."""

from dataclasses import replace

import mpmath
import numpy as np
import oracles
import pytest
from helpers import COMPUTED, as_complex, loop_of, random_flume

import synth
from synth.loop.loop import reflection_from
from synth.model.rig import Rig
from synth.water.dispersion import Water
from synth.water.flat.flume import Flume
from synth.water.paddle import Paddle
from synth.water.sensors import Gauge, Load


def test_radiation_off_the_axis_against_a_separate_program():
    reference, flume = (COMPUTED["radiation off the axis"], loop_of("simple-final", {"water.surface_tension": 0}).plant)
    s = np.array([complex(*each) for each in reference["s"]])
    assert 1 / flume.radiation(s) == pytest.approx([complex(*each) for each in reference["value"]], rel=1e-6)


@pytest.mark.parametrize("s", [0.3 + 2j, 1 + 9j, 2 + 25j, 6 + 7j, 12 + 1j, 3 + 0j])
def test_mode_series_against_the_integral(s):
    flume = loop_of("simple-final", {"water.surface_tension": 0}).plant
    assert flume.radiation(np.array([s]))[0] == pytest.approx(oracles.radiation_integral(flume, s), rel=1e-6)


@pytest.mark.parametrize("seed", range(15))
def test_closed_form_tail_against_a_long_series_and_the_integral(seed):
    flume = random_flume(np.random.default_rng(seed))
    omega = flume.water.natural_frequency * np.array([0.1, 1, 4])
    assert flume.at(omega).radiation == pytest.approx(replace(flume, modes=40_000).at(omega).radiation, rel=1e-6)
    s = omega * (0.199 + 1j)
    assert flume.radiation(s) == pytest.approx(flume.field.integral(s) - flume.sensor.inertia * s**2, rel=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_many_frequencies_at_once_lose_no_accuracy(seed):
    flume, omega = random_flume(np.random.default_rng(seed)), np.geomspace(0.01, 500, 20_000)
    assert flume.at(omega).radiation[::97] == pytest.approx(flume.at(omega[::97]).radiation, rel=1e-8)


@pytest.mark.parametrize("kh", 10.0 ** np.arange(-4, 5))
def test_no_digits_lost_from_shallow_to_deep_water(kh):
    with mpmath.workdps(60):
        k, hinge = mpmath.mpf(kh), mpmath.mpf(0.75)
        moment = hinge * mpmath.sinh(k) / k - (mpmath.cosh(k) - mpmath.cosh(k * (1 - hinge))) / k**2
        wave = float(mpmath.sinh(k) * moment / (0.5 + mpmath.sinh(2 * k) / (4 * k)))
        omega = float(mpmath.sqrt(k * mpmath.tanh(k)))
    at = Flume(Water(1.0, gravity=1.0), Paddle.flap(0.75, 1.0), Gauge()).at(np.array([omega]))
    assert at.k[0] == pytest.approx(kh, rel=1e-13)
    assert at.wave[0] == pytest.approx(-1j * wave, rel=1e-12)


def test_local_waves_at_a_piston_have_their_limits():
    flume = Flume(Water(1.0, gravity=1.0), Paddle.piston(1.0), Gauge())
    shallow, deep = flume.at(np.array([1e-4, 100.0])).local.real
    assert shallow == pytest.approx(-2 * 1e-16 * float(mpmath.zeta(3)) / np.pi**3, rel=1e-5, abs=0)
    # In deep water the sum tends to -(2/π)·(ln(4Kh/π) + γ).
    assert deep == pytest.approx(-2 / np.pi * (np.log(4e4 / np.pi) + np.euler_gamma), rel=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_the_ideal_response_absorbs_and_none_reflects(seed):
    at = random_flume(np.random.default_rng(seed)).at(np.linspace(0.5, 6, 12))
    assert np.abs(reflection_from(at, at.ideal)).max() < 1e-10
    assert np.all(reflection_from(at, np.zeros(12)) == 1)


def test_feet_and_metres_give_the_same_reflection():
    feet, foot = synth.example("simple-final"), 0.3048
    metres = synth.change(
        feet,
        {
            "units": "m",
            "tank.depth": 0.4167 * foot,
            "paddle.hinge_depth": 0.375 * foot,
            "sensor.distance": 0.1667 * foot,
            "water": {"gravity": 32.16 * foot, "density": 1000, "surface_tension": 0.005 / 1.94 * foot**3 * 1000},
            "filter.gain": feet.filter.gain / foot,
        },
    )
    first, second = (synth.reflection(each).results["reflection"] for each in (feet, metres))
    assert as_complex(first) == pytest.approx(as_complex(second), abs=1e-10)
    assert first["stroke"] == pytest.approx(second["stroke"], rel=1e-10)


@pytest.mark.parametrize(
    "paddle", [Paddle.piston(0.5), Paddle.flap(1.4, 1), Paddle(((0.1, 1), (0.3, 0.2), (0.8, 0.6)))]
)
def test_the_damping_of_the_load_is_the_power_of_the_radiated_wave(paddle):
    water, omega = Water(1.0), np.linspace(0.5, 9, 9)
    at = Flume(water, paddle, Load(inertia=5, stiffness=300)).at(omega)
    speed = omega / at.k / 2 * (1 + 2 * at.k / np.sinh(2 * at.k))
    carried = water.density * water.gravity * np.abs(at.wave) ** 2 / 2 * speed
    assert -at.radiation.imag * omega / 2 == pytest.approx(carried, rel=1e-10)


def test_water_behind_a_piston_is_a_spring_and_then_a_mass():
    water, length, omega = Water(1.0, viscosity=0.0), 0.4, np.array([1e-3])
    dry, wet = (Flume(water, Paddle.piston(1.0), Load(back_length=back)).at(omega).radiation for back in (None, length))
    assert (wet - dry).real == pytest.approx(-water.density * water.gravity / length, rel=1e-5)
    flume = Flume(water, Paddle.piston(1.0), Load(inertia=7, stiffness=90))
    assert (flume.at(omega).radiation - dry).real == pytest.approx(7 * omega**2 - 90)


def test_water_behind_the_paddle_warns_when_it_resonates_in_the_band():
    def warnings(length):
        return synth.ideal(synth.example("load", {"sensor.back_length": length})).results["ideal"]["warnings"]

    assert warnings(0.3) == []
    period = 2 * np.pi / np.sqrt(9.80665 * np.pi * np.tanh(np.pi))
    assert f"resonates in the band, at {period:.4g} s" in warnings(1.0)[0]


@pytest.mark.parametrize("film", [False, True])
def test_decay_rate_against_the_plain_formula(film):
    water, k = Water(0.5, width=0.3, film=film), np.array([0.1, 2.0, 40.0])
    omega, nu = np.sqrt(water.gravity * k * np.tanh(k * 0.5)), water.viscosity
    speed = omega / k / 2 * (1 + k / np.sinh(k))
    rate = 2 * k / 0.3 * np.sqrt(nu / 2 / omega) * (0.3 * k + np.sinh(k)) / (k + np.sinh(k)) + 2 * nu * k**2 / speed
    assert water.decay_rate(k) == pytest.approx(rate + film * k * np.sqrt(nu * omega / 8) / (speed * np.tanh(k / 2)))


def test_a_change_of_level_leaves_the_hardware_in_place():
    flume, deeper = (Rig.of(synth.example("flap-1m", {"tank.depth": depth})).plant for depth in (1.0, 1.1))
    omega = np.array([3.0, 7.0])
    assert flume.with_level(0.1).at(omega).radiation == pytest.approx(deeper.at(omega).radiation)


def test_nodes_of_one_gauge_and_of_two():
    water = Water(0.6)
    for distances, k in [((0.5,), np.pi), ((0.2, 0.6), np.pi / 0.8), ((0.0, 1.0), np.pi)]:
        flume = Flume(water, Paddle.piston(0.6), Gauge(distances=distances))
        assert flume.first_node(1, 12) == pytest.approx(water.frequency(np.array(k)), rel=1e-3)
        assert flume.first_node(1, 4) is None
