"""A stored result never outlives the keys on which it depends."""

import json

import pytest

import synth
from synth.files.design_file import encode


@pytest.mark.parametrize(
    ("changes", "kept"),
    [
        ({"name": "Other", "notes": {"any": [None, 1]}}, ["ideal", "optimize", "stability", "reflection"]),
        ({"filter.gain": 900}, ["ideal"]),
        ({"tank.length": 10, "tank.width": 1}, ["ideal", "optimize"]),
        ({"filter.fixed.poles": [-1, -1]}, []),
        ({"tank.depth": 0.5}, []),
        ({"actuator.delay": 0.01}, []),
    ],
)
def test_results_never_outlive_their_inputs(changes, kept):
    design = synth.reflection(synth.stability(synth.optimize(synth.example("simple-start"))))
    assert list(synth.load(json.loads(encode(design)), changes).results) == kept


def test_a_later_stage_drops_what_it_outdates():
    design = synth.optimize(synth.stability(synth.example("simple-start")))
    assert list(design.results) == ["ideal", "optimize"]


def test_a_damaged_result_is_named(tmp_path):
    design = synth.optimize(synth.example("simple-start"), sweeps=1)
    with pytest.raises(synth.InputError, match="results.optimize is damaged"):
        synth.plot(synth.change(design, {"results.optimize.history": "gone"}), tmp_path / "a.png")
