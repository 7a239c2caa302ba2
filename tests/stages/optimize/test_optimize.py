"""The relaxation starts by itself, and keeps to its options."""

import numpy as np
import pytest
from helpers import LONG

import synth


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["milgram", "piston", "piston-slow", "flap-1m", "basin-5m", "pressure", "two-gauges", "load"]
)
def test_with_no_filter_it_makes_a_start_that_ends_stable(name):
    design = synth.stability(synth.optimize(synth.example(name)))
    assert design.results["stability"]["stable"]
    assert design.results["optimize"]["error"] < design.results["optimize"]["history"][0]
    assert "ideal" in design.results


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
@pytest.mark.parametrize("changes", [{}, {"sensor.distance": 0.08}, {"paddle": {"type": "flap", "hinge_height": 0.1}}])
def test_the_classic_pipeline_ends_safe_in_a_closed_tank(changes):
    results = synth.reflection(synth.optimize(synth.load(LONG, changes))).results
    assert results["reflection"]["stable"] and results["reflection"]["worst_in_band"] < 0.2
    history = results["optimize"]["history"]
    assert history == sorted(history, reverse=True)
