"""The commands on a basin. tests/water and tests/controller have its physics and its law."""

import json

import numpy as np
import pytest
from basins import SMALL, open_basin, small_basin
from helpers import PISTON, design_once, quick_design, refused, run, validate

import synth
from synth.assess.lateral_modes import mode_loop
from synth.common.specification import specification_of
from synth.files.design_file import encode
from synth.loop.stability.verdict import failed_verdict
from synth.loop.uncertainty import Deviation
from synth.model.rig import Rig

BARE = synth.load(SMALL)


def with_bad_mode(design):
    return synth.change(design, {"lateral_filters.1.gain": -design.lateral_filters[1].gain})


@pytest.mark.long
@pytest.mark.slow
def test_a_row_of_flaps_absorbs_oblique_waves_within_every_limit():
    rig = synth.change(
        BARE, {"paddle": {"type": "flap", "hinge_height": 0, "segments": 4}, "band.from": 0.85, "band.to": 1.15}
    )
    design = quick_design(rig, order=6, angle=55)
    validate(json.loads(encode(design)))
    result, built = design.results["design"], Rig.of(design)
    assert (
        not result["problems"] and result["worst_in_band"] < 0.03 < 0.2 < result["basin"]["independent"]["reflection"]
    )
    assert len(design.lateral_filters) == 1 and design.goal.angle == 55
    loop, spec = built.loops[1], specification_of(built)
    # On a grid of its own, with points all over each spike.
    spikes = loop.plant.water.frequency(loop.plant.mode.channels(60)[0][:8, None] * (1 + np.linspace(-3e-3, 3e-3, 301)))
    omega = np.append(np.geomspace(0.01, 300, 5000), spikes)
    assert np.abs(1 - loop.gain(1j * omega)).min() > 0.5 and np.abs(loop.travel(omega)).max() < spec.max_travel
    assert loop.round_trip(omega).max() < 1
    assert not failed_verdict(*(Deviation(gain, delay).applied(loop) for gain, delay in ((0.1, 0), (1.1, 0.002))))
    sine = loop.plant.mode.wavenumber / loop.plant.water.wavenumber(omega)
    counted = (omega > 2 * np.pi * 0.85) & (sine < np.sin(np.radians(55))) & (omega < 2 * np.pi * 1.15)
    assert np.abs(loop.reflection(omega[counted])).max() <= result["worst_in_band"] + 1e-9


@pytest.mark.slow
def test_one_segment_is_the_flume_and_so_is_a_basin_for_normal_waves():
    flume = synth.example("piston", {"tank.width": 0.5})
    wanted = design_once(flume, order=4, trade=0)
    for changes in ({"paddle.segments": 1}, {"paddle.segments": 5, "goal.angle": 0}):
        design = quick_design(synth.change(flume, changes), order=4, trade=0)
        assert design.filter == wanted.filter and design.lateral_filters is None
        assert design.results["design"]["worst_in_band"] == wanted.results["design"]["worst_in_band"]
        assert (
            synth.reflection(design).results["reflection"]["magnitude"]
            == (synth.reflection(wanted).results["reflection"]["magnitude"])
        )


@pytest.mark.slow
def test_one_unstable_mode_shows_in_every_command(tmp_path):
    design = with_bad_mode(open_basin())
    synth.save(design, tmp_path / "a.json")
    done = run("stability", "a.json", cwd=tmp_path)
    result = json.loads(done.stdout)["results"]["stability"]
    assert done.returncode == 1 and "lateral mode 2 is unstable" in done.stderr and "UNSTABLE in a semi" in done.stderr
    assert not result["stable"] and result["basin"]["failed_modes"] == [2]
    assert synth.export(design, "c").text is None and not synth.reflection(design).results["reflection"]["stable"]
    assert "lateral mode 2 UNSTABLE" in synth.plot(design, panels="angles").get_suptitle()
    for options in ({"pulse": True, "duration": 5}, {"regular": 1.0, "duration": 2}):
        assert "lateral mode 2" in synth.simulate(design, **options).results["simulate"]["problems"][0]
    run("sweep", "a.json", "--vary", "name=a", "--run", "ideal", "-o", "out", cwd=tmp_path)
    assert "unstable" in (tmp_path / "out/summary.csv").read_text()


@pytest.mark.slow
def test_the_verdict_says_how_it_judged_the_unequal_row_and_independent_paddles(tmp_path):
    synth.save(small_basin({"errors": {"gain": 0.3, "delay": 0}}), tmp_path / "a.json")
    done = run("stability", "a.json", "--independent", cwd=tmp_path)
    result = json.loads(done.stdout)["results"]["stability"]
    assert done.returncode == 1 and result["closed_tank"]["stable"] and result["independent"]["modes"] == 4
    assert "of 8 random rows" in result["problems"][0] and "only at these very dimensions" in result["problems"][1]
    matched = synth.stability(open_basin({"errors.gain": 0.02})).results["stability"]
    assert not matched["problems"] and matched["basin"]["row"]["method"] == "bound"


def test_the_map_has_every_wave_and_a_stored_result_goes_with_a_lateral_filter():
    design = synth.reflection(open_basin(), points=5)
    result = design.results["reflection"]
    angle, row, alone = (np.array(result["basin"][key], float) for key in ("angle", "magnitude", "independent"))
    assert angle.shape == (3, 5) and np.isnan(row[2, 0]) and row[0].tolist() == result["magnitude"] == alone[0].tolist()
    assert angle[1, -1] == pytest.approx(np.degrees(np.arcsin(np.pi / 1.2 / 6.367)), abs=0.1)
    assert row[angle <= 60].max() <= result["worst_in_band"] < 0.03 and alone[2, -1] > 0.2
    assert "reflection" not in with_bad_mode(design).results
    assert "reflection" not in synth.change(design, {"goal.angle": 40}).results


def test_missing_filters_and_wide_paddles_are_warned_of():
    lacking = synth.reflection(open_basin({"lateral_filters": None})).results["reflection"]
    assert lacking["worst_in_band"] == pytest.approx(1) and "meet a wall" in lacking["warnings"][-1]
    wide = synth.reflection(open_basin({"lateral_filters": None, "paddle.segments": 2})).results["reflection"]
    # The grating's equation gives k(1 + sin 60°) = 2π/0.6 m at 1.168 Hz, and 40° at 1.25 Hz.
    assert "too wide: they shed spurious waves from 1.168 Hz" in wide["warnings"][-2] and "40°" in wide["warnings"][-2]


@pytest.mark.slow
def test_a_simulated_oblique_wave_reflects_as_its_mode_does(tmp_path):
    design = small_basin({"tank.length": 6, "goal.angle": 50})
    design = synth.change(design, {"lateral_filters.0.gain": 0.8 * design.lateral_filters[0].gain})
    result = synth.simulate(design, regular=1.05, direction=40, csv=tmp_path / "a.csv").results["simulate"]
    # So narrow a basin folds the wave into modes 0 and 1, and each counts by the power that it carries.
    rig, omega, y = Rig.of(design), np.array([2 * np.pi / 1.05]), np.linspace(0, 1.2, 1000)
    k = rig.plant.water.wavenumber(omega)[0]
    folded = np.abs(np.cos(np.outer([0, np.pi / 1.2], y)) @ np.exp(-1j * k * np.sin(np.radians(40)) * y))
    powers = folded**2 * [k, 2 * np.sqrt(k**2 - (np.pi / 1.2) ** 2)]
    wanted = np.sqrt(np.average([abs(mode_loop(rig, n).reflection(omega)[0]) ** 2 for n in (0, 1)], weights=powers))
    assert wanted > 0.07 and result["reflection"] == pytest.approx(wanted, abs=0.005) and not result["problems"]
    assert np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1).shape[1] == 9


@pytest.mark.slow
@pytest.mark.long
def test_unequal_paddles_and_limits_spoil_a_simulated_sea():
    def tried(changes):
        return synth.simulate(open_basin(changes), jonswap=1.0, spread=30, amplitude=0.01).results["simulate"]

    equal, unequal, limited = map(tried, ({}, {"errors.gain": 0.2}, {"actuator.stroke": 0.008}))
    assert equal["reflection"] < 0.03 < unequal["reflection"] < limited["reflection"]
    assert limited["paddle_peak"] <= 0.004 and limited["backed_off"] > 0.1 and not equal["limited"]


@pytest.mark.slow
@pytest.mark.long
def test_it_is_probed_and_identified_with_its_paddles_together(tmp_path):
    drawn = synth.change(BARE, {"tank.length": 6})
    synth.probe(drawn, duration=60, csv=tmp_path / "probe.csv")
    true = synth.change(drawn, {"paddle.efficiency": 0.85})
    played = synth.simulate(true, play=tmp_path / "probe.csv", csv=tmp_path / "log.csv").results["simulate"]
    found = synth.identify(drawn, tmp_path / "log.csv").paddle
    assert (
        found.segments == 4
        and found.efficiency == pytest.approx(0.85, abs=0.01)
        and "together" in played["warnings"][0]
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"tank.width": None}, "needs tank.width"),
        ({"tank.floor": [[0, 0.5], [0.5, 0.4]]}, "cannot have a shaped floor"),
        ({"sensor": {"type": "load"}}, "cannot have a load sensor"),
        ({"paddle": {"type": "plunger", "points": [[0, 0.1], [0.1, 0]], "segments": 4}}, "cannot have plungers"),
        ({"water.viscosity": 0}, "real water.viscosity"),
        ({"paddle.segments": 1001}, "limit of 1000"),
        ({"paddle.segments": 2}, "only 1 lateral modes"),
        ({"paddle.segments": None}, "lateral_filters belongs to a basin"),
        ({"goal.angle": "1.5rad"}, "0 to 80 degrees"),
    ],
)
def test_what_a_basin_cannot_be(changes, words):
    with pytest.raises(synth.InputError, match=words):
        small_basin(changes)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["export", "--format", "sos"], "does not apply to a basin"),
        (["run", "--port", "sim"], "does not apply to a basin"),
        (["generate", "--jonswap", 1, "--hs", 0.02, "--spread", 20, "--second-order"], "only for waves that leave"),
        (["simulate", "--regular", 1, "--spread", 20], "one direction"),
        (["simulate", PISTON, "--direction", 20], "in a basin"),
        (["design", PISTON, "--angle", 45], "belongs to a basin"),
    ],
)
def test_what_does_not_apply_is_refused_in_plain_words(arguments, words):
    refused(run(*arguments, stdin=encode(small_basin())), words)


def test_a_basin_has_no_table_of_depths():
    with pytest.raises(synth.InputError, match="a table of depths does not apply"):
        synth.export([small_basin(), small_basin({"tank.level": 0.02})], "c")
