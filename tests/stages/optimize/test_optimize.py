"""The relaxation starts by itself, and keeps to its options."""

import numpy as np
import pytest
from helpers import LONG, designed, run
from rigs import random_rig

import synth
from synth.files.design_file import encode
from synth.stages.optimize import growth
from synth.stages.optimize.plot import _tracks


def grown(rig, **options):
    design = synth.optimize(rig, **options)
    return design, design.results["optimize"]["grown"]


@pytest.mark.slow
@pytest.mark.first(3)
@pytest.mark.parametrize(
    "name", ["piston", "load", "milgram", "piston-slow", "flap-1m", "basin-5m", "pressure", "two-gauges"]
)
def test_with_no_filter_it_comes_near_design_and_keeps_its_limits(name):
    design, result = grown(synth.example(name))
    assert result["worst_in_band"] < 1.5 * designed(name).results["design"]["worst_in_band"]
    results = synth.reflection(synth.stability(design)).results
    assert results["stability"]["stable"] and results["stability"]["margin"] >= 0.5
    assert results["reflection"]["worst_in_band"] == pytest.approx(result["worst_in_band"], rel=0.02)
    assert result["orders"] == sorted(result["orders"]) and result["orders"][0] < result["orders"][-1] <= 8
    assert "ideal" in results and not result["borrowed_start"]


@pytest.mark.slow
@pytest.mark.first(2)
@pytest.mark.parametrize("seed", range(1, 13))
def test_on_a_random_rig_it_ends_stable_at_every_gain_and_as_it_will_run(seed):
    design = synth.optimize(random_rig(seed), order=5 + seed % 5)
    report = synth.export(design, "sos").report
    assert report["stable"] and not report["margins"]["gain_down"] and report["margins"]["gain_up"] >= 1.1


@pytest.mark.long
@pytest.mark.slow
def test_more_delay_never_looks_much_better():
    rig = synth.load(LONG, {"tank": {"depth": 0.8}, "band": {"unit": "Hz", "from": 0.25, "to": 1.25}})
    worst = np.array(
        [grown(synth.change(rig, {"actuator.delay": ms / 1e3}))[1]["worst_in_band"] for ms in range(0, 100, 10)]
    )
    assert (np.maximum.accumulate(worst) - worst).max() < 0.005 and worst[:7].max() < 0.036


@pytest.mark.slow
def test_it_stops_growing_when_poles_no_longer_pay_and_saves_the_order():
    design, result = grown(synth.example("piston", {"band": {"unit": "Hz", "from": 0.6, "to": 0.6}}), order=14)
    assert result["orders"][-1] <= 8 and result["worst_in_band"] < 0.005 and not result["borrowed_start"]
    assert design.goal.order == 14
    assert "optimize" not in synth.change(design, {"goal.margin": 0.6}).results


@pytest.mark.slow
@pytest.mark.long
def test_it_keeps_the_caps_of_the_design_s_goal():
    design, result = grown(synth.load(LONG, {"goal.seiche": 0.3}), order=12)
    assert result["worst_in_band"] < 0.06 and not design.results["optimize"]["warnings"]
    assert synth.reflection(design).results["reflection"]["outside"]["seiche"] <= 0.3


@pytest.mark.slow
def test_a_borrowed_start_is_reported(monkeypatch):
    monkeypatch.setattr(growth, "_GAIN_SHARES", (1e-9,))  # its own starts are then walls, which one sweep cannot mend
    design, result = grown(synth.example("piston"), order=5, sweeps=2)
    assert result["borrowed_start"] and result["worst_in_band"] < 0.15
    assert b"borrowed from design" in run("show", "optimize", stdin=encode(design)).stdout


@pytest.mark.slow
def test_a_poor_result_is_safe_and_says_what_to_try():
    design = synth.stability(synth.optimize(synth.load(LONG, {"actuator.delay": 0.25}), order=5, polish=True))
    assert not design.results["stability"]["problems"]
    assert "less delay (--set actuator.delay=" in design.results["optimize"]["warnings"][-1]


@pytest.mark.parametrize("options", [{"sweeps": 0}, {"sweeps": 3, "first_step": 500, "shrink": 1, "pole_limit": 0}])
def test_it_is_safe_however_little_or_wildly_it_relaxes(options, monkeypatch):
    monkeypatch.setattr("synth.stages.optimize.advice.remedies", lambda *_: [])
    assert not synth.stability(synth.optimize(synth.load(LONG), order=3, **options)).results["stability"]["problems"]


def test_where_design_s_limits_cannot_be_set_it_fits_the_ideal_and_says_so():
    result = synth.optimize(synth.example("piston", {"filter": {"fixed": {"poles": [0]}}}), sweeps=3).results[
        "optimize"
    ]
    assert "grown" not in result and "under no limits, since filter.fixed.poles" in result["warnings"][-1]


def test_an_order_is_checked_and_does_not_change_a_given_start():
    with pytest.raises(synth.InputError, match="`order` is 2; give a value from 4"):
        synth.optimize(synth.example("pressure", {"actuator.response": None}), order=2)
    plain, asked = (synth.optimize(synth.example("simple-start"), sweeps=2, order=order) for order in (None, 9))
    assert plain.filter == asked.filter and "--order was not used" in asked.results["optimize"]["warnings"][-1]


def test_tracks_follow_each_root_whatever_the_order_in_which_they_are_listed():
    tracks = _tracks([np.array([-1, -10 + 0j]), np.array([-9, -1.1 + 0j]), np.array([-3 + 3j, -1.2, -3 - 3j, -8])])
    assert tracks[:, :2].real.T.tolist() == [[-1, -1.1, -1.2], [-10, -9, -8]]
    assert np.isnan(tracks[:2, 2:]).all() and (tracks[2, 2:] == -3 + 3j).all()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["piston", "sample-one-pole"])
def test_the_plot_has_the_paths_and_the_error(tmp_path, name):
    result = synth.optimize(synth.example(name), sweeps=6, polish=True, plot=tmp_path / "a.svg").results["optimize"]
    text = (tmp_path / "a.svg").read_text()
    assert "poles, at the end" in text and f"Error: {result['error']:.3g} at the end" in text


def test_polish_recovers_a_known_filter_and_its_sign():
    omega = np.linspace(1, 10, 20)
    response = -30 * (1j * omega + 2) / ((1j * omega + 5) * (1j * omega + 12))
    target = {"omega": omega.tolist(), "magnitude": np.abs(response).tolist(), "phase": np.angle(response).tolist()}
    design = synth.optimize(synth.load({"target": target, "filter": {"zeros": [-3], "poles": [-4, -20]}}), polish=True)
    assert [design.filter.gain, *design.filter.zeros, *design.filter.poles] == pytest.approx(
        [-30, -2, -5, -12], rel=1e-5
    )


def test_options_set_the_sweeps_and_hold_the_poles():
    design = synth.optimize(synth.example("sample-one-pole"), sweeps=7, first_step=1, shrink=0.8, pole_limit=20)
    assert len(design.results["optimize"]["history"]) == 8
    assert design.filter.poles[0] == pytest.approx(-20, abs=0.01) and design.filter.poles[0] <= -20


def test_a_node_in_the_band_is_an_error_to_design_and_a_warning_to_analyse():
    design = synth.example("simple-final", {"sensor.distance": 0.5})
    with pytest.raises(synth.InputError, match=r"node.*closer than 0\.11 ft"):
        synth.optimize(design)
    for stage in ("ideal", "stability", "reflection"):
        assert "node" in getattr(synth, stage)(design).results[stage]["warnings"][0]


@pytest.mark.slow
@pytest.mark.first(1)
@pytest.mark.parametrize("changes", [{}, {"sensor.distance": 0.08}, {"paddle": {"type": "flap", "hinge_height": 0.1}}])
def test_the_classic_pipeline_ends_safe_in_a_closed_tank(changes):
    results = synth.reflection(synth.optimize(synth.load(LONG, changes))).results
    assert results["reflection"]["stable"] and results["reflection"]["worst_in_band"] < 0.1
