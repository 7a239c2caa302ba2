"""The load on a drive agrees with Biésel's closed forms, with hydrostatics, and with the balance of energy."""

import numpy as np
import pytest
from scipy import optimize

import synth
from synth.model.rig import Rig
from synth.water.basin.row import RowMode

G, DENSITY = 9.80665, 998.2
DEPTH, WIDTH = 0.6, 0.8
OMEGA = np.array([1.5, 4.0, 7.5])
FLAP = {"paddle": {"type": "flap", "hinge_height": 0}}


def drive(changes=(), name="piston"):
    return Rig.of(synth.example(name, {"tank.width": WIDTH, **dict(changes)})).drive_load


def roots(omega, count):
    deep = omega**2 * DEPTH / G
    first = optimize.brentq(lambda x: x * np.tanh(x) - deep, 1e-9, 100)
    ends = [((n - 0.5) * np.pi + 1e-12, n * np.pi) for n in range(1, count + 1)]
    return first, np.array([optimize.brentq(lambda x: x * np.tan(x) + deep, *end) for end in ends])


def biesel(omega, is_flap, count=400):
    """Return the damping per unit width, each evanescent mode's added mass, and the roots (Biésel and Suquet 1951)."""
    x, y = roots(omega, count)
    if is_flap:
        wave, local = (x * np.sinh(x) - np.cosh(x) + 1) / x**2, (y * np.sin(y) + np.cos(y) - 1) / y**2
    else:
        wave, local = np.sinh(x) / x, np.sin(y) / y
    size = 4 * DENSITY * DEPTH ** (4 if is_flap else 2)
    return size * omega * wave**2 / (np.sinh(2 * x) + 2 * x), size * local**2 / (np.sin(2 * y) + 2 * y), x, y


@pytest.mark.parametrize("is_flap", [False, True])
@pytest.mark.parametrize(("back", "faces"), [("dry", 1), ("wet", 2)])
def test_a_piston_and_a_flap_against_biesel(is_flap, back, faces):
    ours = drive({**(FLAP if is_flap else {}), "paddle.back": back.upper(), "paddle.inertia": 30}).making(OMEGA)
    for omega, load in zip(OMEGA, ours):
        damping, masses, *_ = biesel(omega, is_flap)
        assert load == pytest.approx(
            WIDTH * faces * (omega**2 * masses.sum() - 1j * omega * damping) + 30 * omega**2, rel=1e-5
        )


def test_a_closed_space_is_a_spring_for_long_waves_and_resonates_at_half_a_wavelength():
    closed = drive({"paddle.back": "150cm"})
    slow = np.array([0.02])
    spring = (closed.making(slow) - drive().making(slow)).real
    assert spring == pytest.approx(-DENSITY * G * DEPTH**2 * WIDTH / 1.5, rel=0.01)
    assert closed.back_resonance == pytest.approx(np.sqrt(G * np.pi / 1.5 * np.tanh(np.pi * DEPTH / 1.5)))
    near, off = np.abs(closed.making(closed.back_resonance * np.array([1, 0.7])))
    assert near > 30 * off


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, DEPTH**2 / 2),
        (FLAP, DEPTH**3 / 6),
        ({"paddle": {"type": "flap", "hinge_depth": 0.4}}, 0.4**3 / 6),
        ({"paddle": {"type": "flap", "hinge_height": -0.2}}, 0.8 * DEPTH**2 / 2 - DEPTH**3 / 3),
        ({"paddle": {"type": "plunger", "points": [[0, 0.2], [0.3, 0]]}}, 0.2 * 0.3 / 2),
        ({"paddle.back": "wet"}, 0),
        ({"paddle.back": 2}, 0),
    ],
)
def test_the_still_water_s_load(changes, expected):
    assert drive(changes).hydrostatic == pytest.approx(DENSITY * G * WIDTH * expected)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["wedge", "pit"])
def test_a_shaped_end_s_damping_gives_the_power_of_its_waves(name):
    load = drive(name=name)
    water = load.plant.water
    flux = DENSITY * G * load.plant.wave_per_motion(OMEGA) ** 2 / 2 * water.group_speed(water.wavenumber(OMEGA))
    assert -load.making(OMEGA).imag * OMEGA / 2 == pytest.approx(flux * WIDTH, rel=2e-3)


def test_a_slow_plunger_bears_the_change_of_its_buoyancy():
    load = drive(name="wedge")
    assert load.making(np.array([0.01])).real == pytest.approx(
        -DENSITY * G * WIDTH * load.plant.profile.waterline, rel=0.01
    )


@pytest.mark.parametrize(("number", "back"), [(0, None), (1, None), (3, None), (7, None), (2, 0.7)])
def test_a_row_against_the_cosine_series_of_its_staircase(number, back):
    paddles, width, omega = 8, 4.0, 4.0
    edges = np.linspace(0, width, paddles + 1)
    pattern = np.cos(number * np.pi * (np.arange(paddles) + 0.5) / paddles)
    q = np.arange(2000) * np.pi / width
    means = np.diff(edges * np.sinc(np.outer(q, edges) / np.pi), axis=1) / edges[1]  # of cos qy over each paddle
    weights = np.where(q > 0, 2, 1) * (means @ pattern) / paddles * means[:, 0] / pattern[0]
    damping, masses, x, y = biesel(omega, False)
    k = np.append(x, -1j * y)[:, None] / DEPTH
    along = -1j * np.sqrt(q**2 - k**2 + 1e-12j)
    faces = 1 + 1 / np.tanh(1j * along * back) if back else 1
    expected = np.append(-1j * omega * damping, omega**2 * masses) @ (faces * k / along) @ weights * edges[1]
    row = drive({"tank.width": width, "paddle.segments": paddles, "paddle.back": back})
    assert row.making(np.array([omega]), RowMode(width, paddles, number))[0] == pytest.approx(expected, rel=5e-3)


def test_a_load_sensor_and_the_paddle_fill_in_each_other_s_keys():
    def rig(changes):
        return Rig.of(synth.example("piston", {"tank.width": 2, "sensor": {"type": "load"}, **changes}))

    by_paddle = rig({"paddle.inertia": "40kg", "paddle.back": 0.5})
    by_sensor = rig({"sensor.inertia": 20, "sensor.back_length": 0.5})
    assert by_paddle.plant == by_sensor.plant and by_paddle.mechanics == by_sensor.mechanics
    both = rig({"paddle.inertia": 40, "paddle.back": 0.5, "sensor.inertia": 0, "sensor.back_length": 0.3})
    assert (both.plant.sensor.inertia, both.plant.sensor.back_length) == (0, 0.3)
    assert both.mechanics == by_paddle.mechanics


@pytest.mark.parametrize(
    ("changes", "key", "expected"),
    [
        ({"actuator.load": "1.5 kN"}, "load", 1500),
        ({**FLAP, "actuator.load": "300Nm"}, "load", 300),
        ({**FLAP, "actuator.load": "2 kN·m"}, "load", 2000),
        ({"units": "ft", "actuator.load": "1kN"}, "load", 224.809),
        ({**FLAP, "paddle.inertia": "12 kg·m²"}, "inertia", 12),
        ({"units": "ft", "paddle.inertia": "32.174lb"}, "inertia", 1),
        ({"paddle.back": "50 cm"}, "back", 0.5),
    ],
)
def test_the_keys_take_units(changes, key, expected):
    design = synth.example("piston", {"tank.width": WIDTH, **changes})
    assert getattr(design.actuator if key == "load" else design.paddle, key) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"tank.width": None, "paddle.inertia": 5}, "needs tank.width"),
        ({"tank.width": None, "actuator.load": 5}, "needs tank.width"),
        ({**FLAP, "actuator.load": "2kN"}, "no torque"),
        ({**FLAP, "paddle.inertia": "20kg"}, "no moment of inertia"),
        ({"paddle.back": "damp"}, '"dry", "wet", or the length'),
        ({"paddle.back": "wet", "sensor": {"type": "load"}}, "closed space"),
        ({"paddle": {"type": "plunger", "points": [[0, 0.2], [0.3, 0]], "back": "wet"}}, "end wall behind"),
    ],
)
def test_bad_keys(changes, words):
    with pytest.raises(synth.InputError, match=words):
        drive(changes)
