"""The controller's own log gives its reflection."""

from functools import cache

import numpy as np
import pytest
from helpers import quick_design
from tanks import HIDDEN

import synth
from synth.model.rig import Rig


@cache
def mistuned(name):
    """A filter for the drawing, on the true rig."""
    return synth.change(quick_design(synth.example(name, {"actuator.rate": 100}), order=5, trade=0), HIDDEN)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["piston", "flap-1m"])
def test_the_controller_s_own_log_gives_its_reflection(tmp_path, name):
    design, path = mistuned(name), tmp_path / "log.csv"
    synth.simulate(design, jonswap=1.6, duration=300, sensor_noise=1e-4, csv=path)
    found = synth.measure(path, design=synth.change(design, {"filter": None}), log=True).results["measure"]
    incident, magnitude = (np.array(found[key], float) for key in ("incident", "magnitude"))
    strong = incident > 0.2 * np.nanmax(incident)
    predicted = np.abs(Rig.of(design).loop.reflection(np.array(found["omega"])))[strong]
    assert predicted.max() > 0.15 and np.abs(magnitude[strong] - predicted).max() < 0.01


@pytest.mark.slow
def test_the_log_of_a_generating_paddle_leaves_its_own_waves_out(tmp_path):
    design = mistuned("piston")
    synth.generate(design, regular=1.5, height=0.04, duration=200, csv=tmp_path / "waves.csv")
    synth.simulate(design, play=tmp_path / "waves.csv", far_reflection=0.5, csv=tmp_path / "log.csv")
    found = synth.measure(tmp_path / "log.csv", design=design, log=True, window=(60, 180)).results["measure"]
    assert found["reflection"] == pytest.approx(
        abs(Rig.of(design).loop.reflection(np.array([2 * np.pi / 1.5]))[0]), abs=0.01
    )
