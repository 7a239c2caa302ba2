"""A flow solver's file makes the waves that were asked, or is refused."""

import numpy as np
import pytest
from records import RIG

import synth

WAVES = {"regular": 1.5, "height": 0.05, "duration": 20}
FLAP = {"type": "flap", "hinge_height": 0.1}


@pytest.mark.parametrize("paddle", [{"type": "piston"}, FLAP])
def test_a_solver_has_no_leak(tmp_path, paddle):
    motions = []
    for efficiency in (1, 0.7):
        design = synth.load(RIG, {"paddle": paddle | {"efficiency": efficiency}})
        synth.generate(design, dualsphysics=tmp_path / "sph", **WAVES)
        motions.append(np.loadtxt(tmp_path / "sph"))
    assert motions[1] == pytest.approx(motions[0], rel=1e-5, abs=1e-9)


@pytest.mark.parametrize(
    ("paddle", "cause"),
    [
        (FLAP | {"hinge_height": -0.4}, "up to the floor"),
        ({"type": "flap", "hinge_depth": 0.7}, "up to the floor"),
        ({"type": "piston", "draft": 0.3}, "whole depth"),
    ],
)
def test_a_paddle_that_olaflow_would_change_is_refused(tmp_path, paddle, cause):
    design = synth.load(RIG, {"paddle": paddle})
    with pytest.raises(synth.InputError, match=cause):
        synth.generate(design, olaflow=tmp_path / "ola", csv=tmp_path / "table.csv", **WAVES)
    assert not list(tmp_path.iterdir())
    assert synth.generate(design, dualsphysics=tmp_path / "sph", **WAVES).results["generate"]["solvers"]


def test_the_axis_is_stated_and_a_large_file_is_warned_of(tmp_path, monkeypatch):
    monkeypatch.setattr("synth.stages.generate.solver_files.DUALSPHYSICS_BYTES", 1000)
    design = synth.load(RIG, {"paddle": FLAP, "units": "ft"})
    result = synth.generate(design, dualsphysics=tmp_path / "sph", **WAVES).results["generate"]
    assert "axisp1 at (0, 1, 0.03048) and axisp2 at (0, 0, 0.03048)" in result["solvers"]["DualSPHysics"]
    assert "DualSPHysics reads at most" in result["warnings"][-1]
