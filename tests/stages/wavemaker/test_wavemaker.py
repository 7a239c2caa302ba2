"""The paddle's hydrodynamics agree with tables and closed forms."""

import csv
import json

import numpy as np
import pytest
from helpers import COMPUTED, MILGRAM, PISTON, refused, run
from scipy import optimize

import synth
from synth.water.dispersion import Water
from synth.water.paddle import Paddle
from synth.water.second_order.regular import bound_harmonic, second_harmonic

G = 9.80665


def wavemaker(name="piston", changes=(), **options):
    result = synth.wavemaker(synth.example(name, changes), **options).results["wavemaker"]
    return {
        key: np.array(value, float) if isinstance(value, list) and key != "warnings" else value
        for key, value in result.items()
    }


@pytest.mark.slow
def test_table_10_2_height_over_stroke():
    table, tank = (MILGRAM["table 10-2"], {"tank.depth": 0.5, "paddle.hinge_depth": 0.4167, "water.surface_tension": 0})
    for omega, k, ratio in zip(table["omega"], table["wavenumber"], table["ratio"]):
        result = wavemaker("milgram", tank, span=(omega, omega + 1), points=2)
        assert [result["wavenumber"][0], result["height_over_stroke"][0]] == pytest.approx(
            [k, ratio], abs=table["tolerance"]
        )


@pytest.mark.parametrize("case", COMPUTED["second harmonic"]["cases"])
def test_second_harmonic_against_a_separate_program(case):
    paddle = {"type": "piston"} if case["paddle"].startswith("piston") else {"type": "flap", "hinge_depth": 0.7}
    result = wavemaker(
        "piston", {"tank.depth": 1, "paddle": paddle, "band.unit": "rad/s"}, span=(case["omega"], 9), points=2
    )
    assert result["free_second_harmonic"][0] == pytest.approx(case["free"], rel=0.02)
    assert result["second_harmonic_correction"][0] == pytest.approx(case["correction"], rel=0.02)


def test_for_long_waves_the_free_harmonic_cancels_the_bound_one_at_the_paddle():
    water, k = Water(1.0), np.array([0.01])
    harmonic = second_harmonic(water, Paddle.piston(1.0), water.frequency(k))
    # With θ = cos ωt the wave at the paddle is sin ωt, so its bound harmonic is -cos 2ωt.
    assert harmonic.free == pytest.approx(bound_harmonic(water, k), rel=1e-3)
    assert harmonic.correction == pytest.approx(-3j / (8 * k**3), rel=1e-3)


def free_wave_by_matching(profile, slope, omega, count):
    """No Green's identity: build each pair of modes' bound potential, and project what is left at the paddle."""
    deep, (y, dy) = omega**2 / G, np.polynomial.legendre.leggauss(1500)
    y, dy = (y - 1) / 2, dy / 2
    first, free = (optimize.brentq(lambda k, n=n: k * np.tanh(k) - n * deep, 1e-6, 100) for n in (1, 4))
    local = [
        optimize.brentq(lambda a: a * np.tan(a) + deep, (n - 0.5) * np.pi + 1e-9, n * np.pi) for n in range(1, count)
    ]
    k = np.append(first, -1j * np.array(local))
    shape, rise = np.cosh(np.outer(k, y + 1)), k[:, None] * np.sinh(np.outer(k, y + 1))
    potential = 1j * omega * (shape @ (profile(y) * dy)) / (1j * k * (shape**2 @ dy))
    top, top_rise = potential * np.cosh(k), potential * k * np.sinh(k)
    elevation = -1j * omega * top / G
    squares = np.outer(1j * k * top, 1j * k * top) + np.outer(top_rise, top_rise)
    forcing = -1j * omega * squares - np.outer(elevation, -(omega**2) * top_rise + G * k**2 * top) / 2
    q, mode = k[:, None] + k, np.cosh(free * (y + 1))
    bound = forcing / (G * q * np.sinh(q) - 4 * omega**2 * np.cosh(q))
    overlap = (np.sinh(q + free) / (q + free) + np.sinh(q - free) / (q - free)) / 2
    needed = (slope(y) * (potential @ rise) + profile(y) * ((potential * k**2) @ shape)) / 2
    amplitude = (needed @ (mode * dy) - np.sum(1j * q * bound * overlap)) / (1j * free * (mode**2 @ dy))
    return -2j * omega * amplitude * np.cosh(free) / G / abs(elevation[0]) ** 2


@pytest.mark.first(3)
@pytest.mark.slow
@pytest.mark.parametrize("omega", [1.5, 3.5, 5.5])
@pytest.mark.parametrize(("top", "tilt"), [(1, 0), (1, 1), (1.5, 1)])
def test_second_harmonic_against_matched_expansions(omega, top, tilt):
    coarse, fine = (
        free_wave_by_matching(lambda y: top + tilt * y, lambda y: tilt, omega, count) for count in (100, 200)
    )
    ours = second_harmonic(Water(1.0), Paddle(((0, top), (1, top - tilt))), np.array([omega])).free[0]
    assert ours == pytest.approx(2 * fine - coarse, rel=3e-3)


@pytest.mark.parametrize(
    "paddle", [{"type": "piston", "draft": 0.3}, {"type": "profile", "points": [[0.1, 1], [0.3, 0]]}]
)
def test_a_jump_gives_a_message_and_no_number(paddle):
    done = run("wavemaker", PISTON, "--set", f"paddle={json.dumps(paddle)}")
    result = json.loads(done.stdout)["results"]["wavemaker"]
    assert done.returncode == 0 and "does not converge" in done.stderr
    assert set(result["free_second_harmonic"]) == {None} and min(result["height_over_stroke"]) > 0


def test_a_piston_against_closed_forms():
    result, depth, density = wavemaker(height=0.04, stroke=0.3), 0.6, 998.2
    kh, omega = result["wavenumber"] * depth, result["omega"]
    ratio = 2 * (np.cosh(2 * kh) - 1) / (np.sinh(2 * kh) + 2 * kh)
    assert result["height_over_stroke"] == pytest.approx(ratio)
    assert result["stroke"] == pytest.approx(0.04 / ratio)
    assert result["group_speed"] == pytest.approx(result["phase_speed"] / 2 * (1 + 2 * kh / np.sinh(2 * kh)))
    assert result["power"] == pytest.approx(density * G * 0.04**2 / 8 * result["group_speed"])
    assert result["return_current"] == pytest.approx(G / (2 * result["phase_speed"] * depth))
    assert result["bound_second_harmonic"] == pytest.approx(
        kh / depth / 4 * np.cosh(kh) * (2 + np.cosh(2 * kh)) / np.sinh(kh) ** 3
    )
    assert result["load"] == pytest.approx(
        np.hypot(result["added_mass"] * omega**2, result["damping"] * omega) * result["stroke"] / 2
    )
    assert result["largest_height"][0] == pytest.approx(0.3 * ratio[0])
    assert result["largest_height"][-1] == pytest.approx(0.142 * result["wavelength"][-1] * np.tanh(kh[-1]))


def test_added_mass_tends_to_that_of_a_dam_in_an_earthquake():
    result = wavemaker(span=(50, 60), points=2)
    assert result["added_mass"][0] == pytest.approx(14 * 1.2020569 / np.pi**3 * 998.2 * 0.6**2, rel=2e-3)


@pytest.mark.parametrize("paddle", [{"type": "piston"}, {"type": "profile", "points": [[0.05, 0], [0.2, 1], [0.4, 0]]}])
def test_local_waves_fall_to_one_per_cent_at_the_clear_distance(paddle):
    options = {"span": (1.0, 1.2), "points": 2}
    clear = wavemaker("piston", {"paddle": paddle}, **options)["clear_distance"][0]
    surface = wavemaker("piston", {"paddle": paddle}, distances=clear * np.array([1, 1.1, 2, 8]), **options)["surface"]
    assert abs(surface["local"][0][0]) == pytest.approx(0.01, rel=0.02)
    assert np.abs(surface["local"][0][1:]).max() < 0.01 and surface["amplitude"][0][-1] == pytest.approx(1, abs=1e-4)


def test_bad_options():
    refused(run("wavemaker", PISTON, "--height", "-1"), "--height")
    refused(run("wavemaker", PISTON, "--points", "50000"), "limit")


DRIVE = {
    "tank.width": 0.8,
    "paddle.inertia": 40,
    "actuator": {"stroke": 0.6, "speed": 0.55, "acceleration": 2.3, "load": 600, "rate": 100},
}


def test_the_largest_wave_just_meets_the_limit_that_is_named():
    result = synth.table(synth.wavemaker(synth.example("piston", DRIVE), span=(0.15, 3), points=200), "wavemaker")
    assert set(result["capacity.limited_by"]) == {"stroke", "speed", "acceleration", "load", "breaking"}
    omega, stroke = result["omega"], result["largest_height"] / result["height_over_stroke"]
    load = np.hypot((0.8 * result["added_mass"] + 40) * omega**2, 0.8 * result["damping"] * omega) * stroke / 2
    shares = {
        "stroke": stroke / 0.6,
        "speed": stroke / 2 * omega / 0.55,
        "acceleration": stroke / 2 * omega**2 / 2.3,
        "load": load / 600,
        "breaking": result["largest_height"] / result["breaking_height"],
    }
    assert np.max(list(shares.values()), axis=0) == pytest.approx(1)
    assert [shares[name][index] for index, name in enumerate(result["capacity.limited_by"])] == pytest.approx(
        np.ones(200)
    )


@pytest.mark.parametrize("paddle", [{"type": "piston"}, {"type": "flap", "hinge_height": 0.1}])
def test_other_depths_are_the_same_hardware_at_another_level(paddle):
    design = synth.example("piston", DRIVE | {"paddle": paddle})
    low, high = synth.wavemaker(design, depths="80,45cm", points=9).results["wavemaker"]["depths"]
    for ours, level in ((low, -0.15), (high, 0.2)):
        filled = synth.wavemaker(synth.change(design, {"tank.level": level}), points=9).results["wavemaker"]["capacity"]
        assert ours["largest_height"] == pytest.approx(filled["largest_height"])
        assert (ours["limited_by"], ours["still_water_load"]) == (
            filled["limited_by"],
            pytest.approx(filled["still_water_load"]),
        )


@pytest.mark.slow
def test_the_chart_and_its_table(tmp_path):
    synth.save(synth.example("piston", DRIVE | {"name": "$x$ flume", "actuator.speed": None}), tmp_path / "rig.json")
    options = "--depths 0.3,0.6 --range 0.5s:6s --points 20 --plot chart.svg --csv chart.csv -o out.json"
    done = run("wavemaker", "rig.json", *options.split(), cwd=tmp_path)
    assert done.returncode == 0 and "in 0.3 m of water" in done.stderr and "still water adds" in done.stderr
    drawn = (tmp_path / "chart.svg").read_text()
    assert (
        all(words in drawn for words in ("$x$ flume", "0.3 m deep", "load 600 N", "breaking")) and "speed" not in drawn
    )
    rows = list(csv.DictReader((tmp_path / "chart.csv").open()))
    assert len(rows) == 40 and "by speed (m)" not in rows[0]
    assert all(row["largest height (m)"] == row[f"by {row['limited by']} (m)"] for row in rows)
    stored = synth.load(tmp_path / "out.json").results["wavemaker"]
    assert [float(row["largest height (m)"]) for row in rows[:19:-1]] == pytest.approx(stored["largest_height"])
    assert "in 0.3 m of water" in run("show", "out.json", cwd=tmp_path).stdout.decode()


def test_a_bad_chart_writes_nothing(tmp_path):
    refused(run("wavemaker", PISTON, "--depths", "60", "--csv", tmp_path / "a.csv"), "--depths has 60")
    refused(
        run("wavemaker", PISTON, "--range", "1", "--plot", tmp_path / "a.png", "--csv", tmp_path / "a.csv"), "--range"
    )
    assert not list(tmp_path.iterdir())
