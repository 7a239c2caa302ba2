"""A flume and a row of one paddle give the same report in every stage, and a row gets all that a flume does."""

import numpy as np
import pytest
from basins import open_basin, small_basin
from boards import teaching
from helpers import quick_design

import synth
from synth.assess.lateral_modes import mode_loop
from synth.loop.stability.verdict import judge
from synth.model.rig import Rig

SOUND = synth.change(teaching(), {"errors.gain": 0.05, "goal.target": 0.01})
FLUMES = {"sound": SOUND, "unstable": synth.change(SOUND, {"filter.gain": -SOUND.filter.gain})}
STAGES = {
    "ideal": {},
    "stability": {"scan": True, "points": 3},
    "reflection": {"points": 3, "height": 0.03},
    "wavemaker": {"points": 3},
    "probe": {},
    "generate": {"regular": 1.0, "height": 0.02, "duration": 20},
    "optimize": {"sweeps": 1},
}


def as_row(flume):
    return synth.change(flume, {"paddle.segments": 1})


def report(design, stage):
    """Return a result without its stamps, and without the key that only a design with paddle.segments has."""
    return {key: value for key, value in design.results[stage].items() if key not in ("basin", "inputs", "more_inputs")}


@pytest.mark.parametrize("stage", STAGES)
@pytest.mark.parametrize("name", FLUMES)
def test_a_stage(name, stage):
    flume, row = (getattr(synth, stage)(design, **STAGES[stage]) for design in (FLUMES[name], as_row(FLUMES[name])))
    assert report(row, stage) == report(flume, stage)


@pytest.mark.slow
@pytest.mark.parametrize("waves", [{}, {"regular": 1.0, "height": 0.07}, {"jonswap": 1.0}], ids=str)
@pytest.mark.parametrize("name", FLUMES)
def test_simulate(name, waves):
    flume, row = (synth.simulate(design, duration=30, **waves) for design in (FLUMES[name], as_row(FLUMES[name])))
    assert report(row, "simulate") == report(flume, "simulate")
    assert row.records["position 1 (steps)"].tolist() == flume.records["position (steps)"].tolist()


def test_regular_waves_with_a_spread_are_refused_as_in_any_row():
    with pytest.raises(synth.InputError, match="one direction"):
        synth.simulate(as_row(SOUND), regular=1.0, spread=20)


@pytest.mark.parametrize("name", FLUMES)
def test_export(name):
    flume, row = (synth.export(design, "c", inline=name == "sound") for design in (FLUMES[name], as_row(FLUMES[name])))
    assert row.report == flume.report and "each_" not in (flume.text or "")


@pytest.mark.slow
def test_design():
    flume, row = (quick_design(design, trade=0) for design in (teaching(), as_row(teaching())))
    assert row.filter == flume.filter
    assert [report(row, stage) for stage in row.results] == [report(flume, stage) for stage in flume.results]


def test_a_row_s_export_heeds_the_target_and_the_errors():
    design = open_basin({"errors.gain": 0.05, "goal.target": 0.005})
    made = synth.export(design, "c").report
    assert any("over the 0.005 of goal.target" in text for text in made["warnings"])
    wanted = synth.reflection(design).results["reflection"]["worst_case"]["worst_in_band"]
    assert made["worst_with_errors"] == pytest.approx(wanted, rel=0.15) and wanted > 1.5 * made["worst_in_band"]


def test_an_unstable_mode_s_roots_are_stored():
    design = open_basin({"lateral_filters.1.gain": -open_basin().lateral_filters[1].gain})
    result = synth.stability(design).results["stability"]
    roots = np.array(result["unstable_roots"]) @ [1, 1j]
    assert result["verdict"] == "unstable" and result["root_count"] == 2 * len(roots) > 0
    assert mode_loop(Rig.of(design), 2).gain(roots) == pytest.approx(1, abs=1e-4)


def test_the_least_margin_has_its_own_mode_s_frequency():
    design = open_basin({"lateral_filters.0.gain": 2 * open_basin().lateral_filters[0].gain})
    result = synth.stability(design).results["stability"]
    loops = Rig.of(design).loops
    assert result["margin"] < 0.9 * judge(loops[0]).margin[1]
    assert abs(1 - loops[1].gain(np.array([1j * result["margin_omega"]]))[0]) == pytest.approx(result["margin"])


@pytest.mark.slow
@pytest.mark.long
def test_a_row_s_trial_calms_warns_of_steep_waves_and_tries_the_worst_rig():
    design = small_basin({"tank.length": 4, "errors.gain": 0.05, "sensor.range": 0.3})
    result = synth.simulate(design, regular=1.2, direction=10, height=0.13).results["simulate"]
    assert result["calming_time"] < 0.1 * result["wall_calming_time"]
    assert any("the simulated water is linear" in text for text in result["warnings"])
    assert result["worst_case"]["at"]["gain"] != 1 and result["worst_case"]["reflection"] > 0.01
