"""A basin's lateral modes, against a separate program, their own oscillators and a tank of finite volumes."""

import json
from dataclasses import replace

import basins
import numpy as np
import pytest
from helpers import ROOT

import synth
from synth.assess.lateral_modes import mode_loop
from synth.filters.rational import Rational
from synth.loop.loop import Loop
from synth.loop.stability.row import RowCheck, mode_peaks
from synth.loop.stability.verdict import failed_verdict, judge
from synth.loop.uncertainty import Errors, UnequalRow
from synth.model.rig import Rig
from synth.numerics import complex_exp
from synth.water.basin.far import far_channels
from synth.water.basin.row import RowMode

REFERENCE = json.loads((ROOT / "tests/data/basin.json").read_text())


def random_mode(rng):
    depth, paddles = rng.uniform(0.4, 2), int(rng.integers(2, 60))
    sensors = [{"type": "gauge", "distance": each} for each in (0, 0.1 * depth, [0, 0.2 * depth])]
    design = {
        "tank": {"depth": depth, "length": depth * rng.uniform(4, 30), "width": paddles * rng.uniform(0.2, 0.9)},
        "paddle": [{"type": "piston"}, {"type": "flap", "hinge_height": 0.2 * depth}][rng.integers(2)],
        "sensor": [*sensors, {"type": "pressure", "depth": 0.2 * depth}][rng.integers(4)],
        "band": {"unit": "Hz", "from": 0.3, "to": 1},
    }
    return Rig.of(synth.load(design, {"paddle.segments": paddles})).lateral_plant(int(rng.integers(1, paddles)))


@pytest.mark.parametrize("wanted", REFERENCE["modes"], ids=lambda each: each["mode"])
def test_the_plant_agrees_with_a_separate_program(wanted):
    rig = Rig.of(synth.example("wide-basin", {"water.viscosity": 1e-7}))
    at = rig.lateral_plant(wanted["mode"]).at(2 * np.pi * np.array(REFERENCE["hz"]))
    assert at.radiation == pytest.approx(np.array(wanted["reading"]) @ [1, 1j], rel=1e-3)
    for found, wave in zip(at.wave, wanted["wave"]):
        assert wave is None or found == pytest.approx(complex(*wave), rel=1e-3)


@pytest.mark.first(3)
@pytest.mark.parametrize("seed", range(8))
def test_the_series_agrees_with_the_standing_waves_and_keeps_within_its_bounds(seed):
    rng = np.random.default_rng(seed)
    plant = random_mode(rng)
    omega = np.sort(rng.uniform(0.3, 9, 200))
    at = plant.at(omega)
    closed = at.radiation + plant.echo(at)
    assert (np.abs(plant.bank(60, np.zeros(0)).response(omega) - closed) < 0.01 * (np.abs(closed) + at.size)).all()
    omega = np.concatenate([np.geomspace(0.01, 1e3, 2000), plant.sharp_frequencies(60)[::3]])
    at = plant.at(omega)
    closed = at.radiation + plant.echo(at)
    assert (np.abs(at.radiation) < 1.001 * plant.radiation_bound(at)).all()
    assert (np.abs(closed) < 1.001 * plant.radiation_bound(at, closed=True)).all()
    # The closed basin's response lies in the disc of the one channel that stands for them all.
    radiation, coupling, left = plant.round_trip(at)
    off_centre = np.abs(closed - radiation - coupling * left**2 / (1 - left**2))
    assert (off_centre <= np.abs(coupling) * left / (1 - left**2) + 1e-6 * (np.abs(closed) + at.size)).all()


@pytest.mark.parametrize("seed", range(3))
def test_a_verdict_s_grid_reaches_the_top_of_every_spike(seed):
    plant = random_mode(np.random.default_rng(seed))
    cut_offs = plant.water.frequency(plant.mode.channels(40)[0][:6])
    for top in (1.01 * cut_offs[-1], 1e6):
        grid = plant.sharp_frequencies(top)
        assert np.abs(grid[:, None] / cut_offs - 1).min(axis=0).max() < 1e-12


def test_independent_paddles_reflect_as_the_cosine_of_the_angle_says():
    """With narrow paddles and long waves, a flume's perfect filter leaves (1 - cos α)/(1 + cos α)."""
    rig = Rig.of(synth.example("wide-basin", {"tank.depth": 0.1, "tank.width": 100, "paddle.segments": 1000}))
    omega = np.array([0.5])
    for number in (8, 11, 14):
        at, cosine = (
            rig.lateral_plant(number).at(omega),
            np.sqrt(1 - (number * np.pi / 100 / rig.plant.at(omega).k) ** 2),
        )
        drive = rig.plant.at(omega).ideal
        reflection = np.abs(1 + at.coupling * drive / (1 - drive * at.radiation))
        assert reflection == pytest.approx((1 - cosine) / (1 + cosine), abs=0.005)


@pytest.mark.long
@pytest.mark.slow
def test_finite_volumes_give_the_same_responses_reflections_and_verdicts():
    """This is one test, since its tank takes seconds to build. The cells leave errors of a few percent."""
    rig, patterns, gauges = Rig.of(basins.small_basin()), basins.controller_patterns(4), basins.finite_volumes()[2]
    for s in (0.12 + 1j) * np.array([[3], [7], [10]]):
        theirs = patterns @ basins.surface_response(s[0])[gauges] @ patterns.T
        ours = np.diag([rig.lateral_plant(number).radiation(s, closed=True)[0] for number in range(4)])
        assert theirs == pytest.approx(ours, rel=0.05, abs=1e-9)

    for number, hertz, independent in [
        (0, 0.8, 0),
        (1, 0.85, 0),
        (1, 0.85, 1),
        (1, 1.15, 0),
        (2, 1.24, 0),
        (2, 1.24, 1),
    ]:
        omega, loops = np.array([2 * np.pi * hertz]), [mode_loop(rig, each, independent) for each in range(4)]
        feedback = patterns.T @ np.diag([loop.as_run.drive(1j * omega)[0] for loop in loops]) @ patterns
        across = np.cos(number * np.pi * (np.arange(20) + 0.5) / 20)
        line = (basins.closed_loop_surface(omega[0], feedback, across) @ across)[18:30]
        turn = np.arccos((np.vdot(line[1:-1], line[:-2] + line[2:]) / np.vdot(line[1:-1], line[1:-1])).real / 2)
        leaving, arriving = np.linalg.lstsq(np.exp(1j * turn * np.outer(range(12), [-1, 1])), line, rcond=None)[0]
        assert abs(leaving / arriving) == pytest.approx(abs(loops[number].reflection(omega)[0]), rel=0.03, abs=0.003)

    own = [loop.filter for loop in rig.loops]
    cases = {
        "stable": [own, [Rational(0.2) * own[0]] * 4],
        "unstable": [
            [own[0], Rational(6.0) * own[1]],
            [*own[:2], Rational(-0.05) * own[2]],
            [Rational(2.0) * own[0]] * 4,
        ],
        "undecided": [[own[0]] * 4],  # a percent on the length makes it unstable, and so do these cells
    }
    for outcome, filters in ((outcome, each) for outcome, listed in cases.items() for each in listed):
        failed = failed_verdict(*(Loop(rig.lateral_plant(n), rig.actuator, each) for n, each in enumerate(filters)))
        assert (failed.outcome if failed else "stable") == outcome
        assert (basins.growth_rate(rig, filters) < 0) == (outcome == "stable")

    check = RowCheck([mode_loop(rig, number) for number in range(4)], closed=True)
    for loop in rig.loops:
        check.add(mode_peaks(judge(loop, closed=True)))
    assert check.outcome(Errors(0.03, 0.0005))[:2] == ("stable", "bound")
    rows = [UnequalRow.drawn(Errors(0.3), 4, seed) for seed in range(4)]
    theirs = [basins.growth_rate(rig, own, row.gauges, row.drives) > 0 for row in rows]
    assert [check.outcome(Errors(0.3), [row]).outcome == "unstable" for row in rows] == theirs
    assert set(theirs) == {True, False}


def test_a_filter_that_is_sound_on_an_even_grid_is_found_unstable_at_a_spurious_cut_off():
    rig = Rig.of(synth.example("wide-basin", {"tank.length": None}))
    plant = rig.lateral_plant(13)
    cut_off = plant.water.frequency(plant.mode.channels()[0][2])  # the first with the opposite sign
    lag = Rational(0.3 * cut_off**2, (), (cut_off * np.exp(0.75j * np.pi),))
    loop = Loop(plant, replace(rig.actuator, delay=0.25 * np.pi / cut_off), Rational(0.4) * lag)
    verdict = judge(loop)
    assert np.abs(loop.gain(1j * np.linspace(0.9, 1.1, 20) * cut_off)).max() < 1 and verdict.outcome == "unstable"
    assert np.abs(verdict.roots.imag / cut_off - 1).min() < 1e-3


@pytest.mark.parametrize("seed", range(6))
def test_the_series_for_the_far_channels_is_their_sum(seed):
    rng = np.random.default_rng(seed)
    mode = RowMode(12.0, 30, int(rng.integers(1, 30)))
    distances = [(0.0,), (0.1,), (0.0, 0.3)][seed % 3]
    top = rng.uniform(3, 60)
    far = far_channels(mode, top, distances)
    across, weights = (column[far.first :, None] for column in mode.channels(top))
    k = top * rng.uniform(0, 1, 50) * np.exp(-0.01j)
    along = -1j * np.sqrt(across**2 - k**2)
    terms = weights * k / along * np.mean([np.exp(-1j * along * distance) for distance in distances], axis=0)
    reading, size = far.reading(k)
    assert reading == pytest.approx(terms.sum(axis=0), abs=1e-7)
    assert size == pytest.approx(np.abs(terms).sum(axis=0), rel=1e-3)


def test_the_quick_exponential_is_exact_to_rounding():
    z = np.append(np.random.default_rng(0).uniform(-1, 1, (500, 2)) @ [30, 3e4j], 1j * np.pi * np.arange(-4, 5))
    assert complex_exp(z) == pytest.approx(np.exp(z), rel=1e-14, abs=0)
