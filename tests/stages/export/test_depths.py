"""A table of depths is checked between them."""

import re

import pytest
from controllers import at_depth
from helpers import designed, quick_design, refused, run

import synth


def test_a_step_that_the_paddle_cannot_span_names_the_depth_between():
    designs = [synth.change(designed("piston", 5), {"tank.depth": depth}) for depth in (0.2, 0.6)]
    with pytest.raises(synth.InputError, match="add a design for the depth 0.4$"):
        synth.export(designs, "c", rate=200)


@pytest.mark.slow
@pytest.mark.long
def test_a_refused_table_names_the_depths_to_add_and_shows_no_margins(tmp_path):
    def at(level):
        return quick_design(synth.example("closed-tank", {"tank.depth": 0.55, "tank.level": level}), order=6, trade=0)

    designs = [at(-0.25), at(0)]
    assert all(synth.export(each, "c").report["stable"] for each in designs)
    for index, design in enumerate(designs):
        synth.save(design, tmp_path / f"{index}.json")
    done = run("export", "0.json", "1.json", "--format", "c", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (1, b"") and "at a depth of 0." in done.stderr
    assert "margin" not in done.stderr
    levels = re.search(r"add designs for the depths? .* m \(tank.level=(\S+)\)", done.stderr)[1].split(",")
    lowest = [designs[0], at(float(levels[0]))]
    report = synth.export(lowest, "c").report
    own = [synth.export(each, "c").report["margins"]["gain_up"] for each in lowest]
    assert report["stable"] and report["margins"]["gain_up"] == min(own)


@pytest.mark.slow
@pytest.mark.long
def test_a_sweep_s_folder_becomes_one_controller(tmp_path):
    synth.save(at_depth(), tmp_path / "rig.json")
    swept = run("sweep", "rig.json", "--vary", "tank.depth=0.5,0.45", "--run", "design", "-o", "depths", cwd=tmp_path)
    done = run("export", "depths", "--format", "c", cwd=tmp_path)
    assert (swept.returncode, done.returncode) == (0, 0) and b"ABSORBER_DEPTHS 2" in done.stdout
    assert "0.45 to 0.477" in done.stderr and b"absorber_step" not in done.stdout
    refused(run("export", "depths", "--format", "sos", cwd=tmp_path), "one filter")
    refused(run("export", "depths", "rig.json", "--format", "c", cwd=tmp_path), "two designs", "0.5")


@pytest.mark.long
@pytest.mark.slow
def test_a_table_s_figure_with_errors_covers_all_the_depths_that_it_serves():
    rigs = [synth.change(at_depth(), {"tank.depth": depth, "errors.gain": 0.005}) for depth in (0.45, 0.5)]
    report = synth.export([quick_design(rig) for rig in rigs], "c").report
    assert report["worst_with_errors"] > report["worst_in_band"] > report["worst_as_designed"]
