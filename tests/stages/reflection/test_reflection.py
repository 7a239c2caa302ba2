"""The worst reflection is found, between points and within errors."""

import pytest
from helpers import MILGRAM

import synth
from synth.files.text import Source


def test_worst_case_reflection_covers_each_corner():
    design = synth.example("simple-final", {"actuator.delay": 0.01})
    case = synth.reflection(design, gain_error=0.1, delay_error=0.005).results["reflection"]["worst_case"]
    corners = [
        synth.reflection(synth.change(design, {"filter.gain": 927.228 * gain, "actuator.delay": delay}))
        for gain in (0.9, 1.1)
        for delay in (0.005, 0.015)
    ]
    assert case["worst_in_band"] == pytest.approx(max(each.results["reflection"]["worst_in_band"] for each in corners))
    assert case["unstable_at"] is None
    assert "unstable within" in synth.reflection(design, gain_error=0.5).results["reflection"]["warnings"][0]


def test_the_worst_reflection_is_found_between_the_points():
    notch = {"filter.zeros": [-50.45, [-1e-4, 7.5]], "filter.poles": [-10.72, -82.67, [-0.01, 7.5]]}
    result = synth.reflection(synth.example("simple-final", notch)).results["reflection"]
    assert max(result["magnitude"]) < 0.12 and result["worst_in_band"] > 0.95


def test_table_10_1_reflection_of_the_filter_as_built():
    printed = MILGRAM["table 10-1"]
    rows = [
        ",".join(map(str, row)) for row in zip(printed["filter_omega"], printed["filter_size"], printed["filter_angle"])
    ]
    measured = Source("table", "\n".join(["omega (rad/s),size,angle (rad)", *rows]).encode())
    design = synth.example("milgram", {"modes": 0})
    for omega, computed in zip(printed["omega"], printed["computed"]):
        result = synth.reflection(design, measured=measured, lag=True, span=(omega, 14), points=2).results["reflection"]
        assert result["magnitude"][0] == pytest.approx(computed, abs=0.015)
    beyond = synth.reflection(design, measured=measured, lag=True, span=(3, 20)).results["reflection"]
    assert beyond["omega"][-1] == 15 and "left out" in beyond["warnings"][-1]
