"""Room in gain and delay, caps outside the band, and the errors and goal that a design file states."""

import json
import re
from functools import cache

import numpy as np
import oracles
import pytest
from helpers import LONG, PISTON, at_100_hz, design_once, designed, quick_design, refused, run

import synth
from synth.common.seas import sea_of
from synth.files.design_file import encode
from synth.loop.reflection import sea_reflection
from synth.loop.stability.verdict import failed_verdict
from synth.loop.synthesis.gains import worst_ratio
from synth.loop.uncertainty import Deviation
from synth.model.rig import Rig


@cache
def calming():
    return design_once(synth.example("closed-tank"), synth.design, order=16, seiche=0.3, trade=0)


@cache
def with_errors():
    return design_once(synth.example("closed-tank"), order=5, gain_error=0.05, delay_error=0.002, trade=0)


@pytest.mark.parametrize("least", [0, 0.7])
def test_the_worst_gain_is_that_of_a_fine_scan(least):
    b, d = (np.random.default_rng(seed).normal(0, 1.5, (300, 2)) @ [1, 1j] for seed in (1, 2))
    shares = np.linspace(least, 1, 20_001)[:, None]
    scanned = (np.abs(1 + shares * b) / np.abs(1 + shares * d)).max(axis=0)
    assert np.maximum(worst_ratio(b, d, least), least == 0) == pytest.approx(scanned, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["closed-tank", "load"])
def test_a_default_design_is_stable_all_the_way_up_and_with_the_delay_out(name):
    rig = Rig.of(designed(name))
    slip = 0.0025 * 2 * np.pi / rig.band_edges[1]
    for gain in (0.02, 0.2, 0.5, 0.8, 1.1):
        assert not any(failed_verdict(Deviation(gain, delay).applied(rig.loop)) for delay in (-slip, slip))


@pytest.mark.slow
def test_the_room_holds_for_a_bank_of_oscillators():
    changes = {"tank.length": 4, "actuator.response": {"gain": 3600, "poles": [[-42, 42.85]]}, "water.viscosity": 1e-4}
    loop = Rig.of(design_once(synth.example("piston", changes), order=5, fastest_pole=40)).loop
    assert all(oracles.tank_eigenvalues(Deviation(gain).applied(loop)).real.max() < 0 for gain in (0.1, 0.5, 1.1))


@pytest.mark.slow
@pytest.mark.long
def test_stated_errors_of_zero_remove_the_room_and_the_export_says_so():
    design = quick_design(synth.example("closed-tank"), gain_error=0, delay_error=0, trade=0)
    assert design.results["design"]["room"] == {"least_gain": 0, "most_gain": 1, "delay": 0}
    report = synth.export(design, "c").report
    assert report["stable"] and 1 < report["margins"]["gain_up"] < 1.05 and "thin" in report["warnings"][0]
    assert not synth.export(designed("closed-tank"), "sos").report["warnings"]
    (only,) = synth.export(designed("closed-tank"), "c").report["warnings"]
    assert "no limits" in only


@pytest.mark.slow
def test_a_loop_for_full_gain_only_is_an_option_with_a_warning():
    rig = synth.example("load", {"tank.length": 15, "tank.width": 1})
    usual, bold = (quick_design(rig, order=6, trade=0, full_gain_only=each).results for each in (False, True))
    assert usual["stability"]["closed_tank"]["margins"]["gain_down"] is None
    assert bold["design"]["room"]["least_gain"] == 0.9 and "low gain" in bold["design"]["warnings"][0]


@pytest.mark.slow
@pytest.mark.long
def test_the_seiche_is_held_and_drains():
    design = calming()
    rig, result = Rig.of(design), design.results["design"]
    below = np.abs(rig.loop.reflection(np.linspace(rig.plant.seiche, rig.band_edges[0], 5000)))
    assert below.max() <= 0.3 and result["worst_in_band"] < 0.035 and not result["problems"]
    assert result["outside"]["seiche"] == pytest.approx(below[0])
    above = np.abs(rig.loop.reflection(np.geomspace(rig.band_edges[1], 1000, 50_000)))
    assert result["outside"]["peak"] == pytest.approx(above.max(), rel=1e-3)
    assert result["limit"] == pytest.approx(0.015, rel=0.15)  # of a separate convex program
    run = synth.simulate(
        at_100_hz(design), regular=2 * np.pi / rig.plant.seiche, amplitude=0.005, duration=600
    ).results["simulate"]
    assert run["calming_time"] < 60 < run["wall_calming_time"]


@pytest.mark.slow
@pytest.mark.long
def test_a_cap_above_the_band_and_one_that_cannot_be_kept():
    done = run("design", PISTON, "-q", "--trade", 0, "--cap", "1.25:2.5:0.9", "--cap", "4s:8s:80%")
    design = synth.load(json.loads(done.stdout))
    assert done.returncode == 0 and design.goal.cap == ((1.25, 2.5, 0.9), (0.125, 0.25, 0.8))
    for low, high, most in design.goal.cap:
        assert np.abs(Rig.of(design).loop.reflection(2 * np.pi * np.linspace(low, high, 3000))).max() <= most
    missed = quick_design(synth.example("closed-tank"), order=3, seiche=0.02).results
    assert "caps" in missed["design"]["problems"][0] and not missed["stability"]["problems"]
    refused(run("design", PISTON, "--seiche", "0.3"), "tank.length")


@pytest.mark.slow
@pytest.mark.long
def test_options_are_saved_so_that_the_file_describes_its_filter():
    design = with_errors()
    assert (design.errors.gain, design.errors.delay, design.goal.order) == (0.05, 0.002, 5)
    assert encode(quick_design(design)) == encode(design)
    again = quick_design(design, order=3, gain_error=0.02)
    assert (again.goal.order, again.errors.gain, again.results["design"]["order"]) == (3, 0.02, 3)
    assert "goal.order was 5, and is now 3" in again.results["design"]["warnings"]


@pytest.mark.slow
@pytest.mark.long
def test_a_check_saves_its_options_too_and_makes_the_stored_verdict_again():
    checked = synth.reflection(with_errors(), delay_error=0.06)
    assert checked.errors.delay == 0.06 and "unstable_at" in checked.results["stability"]
    tried = synth.simulate(with_errors(), duration=5, stroke_limit=0.3, speed_limit=0.5, sensor_noise=1e-4)
    assert (tried.actuator.stroke, tried.actuator.speed, tried.sensor.noise) == (0.3, 0.5, 1e-4)
    assert tried.results["stability"] == synth.stability(tried).results["stability"]


@pytest.mark.long
@pytest.mark.slow
def test_later_steps_honour_the_errors(tmp_path):
    design = with_errors()
    reached = design.results["design"]["reached"]
    assert synth.reflection(design).results["reflection"]["worst_case"]["worst_in_band"] == pytest.approx(
        reached, rel=1e-3
    )
    assert "worst_case" not in synth.reflection(design, gain_error=0, delay_error=0).results["reflection"]
    assert synth.export(design, "c").report["worst_with_errors"] == pytest.approx(reached, rel=0.02)
    worst = synth.simulate(at_100_hz(design), regular=1.5, duration=120).results["simulate"]["worst_case"]
    predicted = Deviation(**worst["at"]).applied(Rig.of(design).loop).reflection(np.array([2 * np.pi / 1.5]))
    assert worst["reflection"] == pytest.approx(abs(predicted[0]), abs=0.005)
    synth.plot(design, tmp_path / "sheet.svg")
    assert all(words in (tmp_path / "sheet.svg").read_text() for words in ("stated errors", "first seiche"))


@pytest.mark.slow
def test_errors_that_the_filter_cannot_bear_stop_an_export_and_fail_a_sweep(tmp_path):
    design = synth.change(with_errors(), {"errors.delay": "60ms"})
    assert synth.export(design, "c").text is None
    assert "unstable_at" in synth.stability(design).results["stability"]
    done = run("sweep", "--vary", "errors.delay=1ms,60ms", "-o", tmp_path, "-q", stdin=encode(design))
    assert done.returncode == 1 and re.findall(",(ok|failed),", (tmp_path / "summary.csv").read_text()) == [
        "ok",
        "failed",
    ]


@pytest.mark.slow
def test_later_steps_honour_the_goal():
    design = synth.change(designed("closed-tank"), {"goal": {"seiche": 0.3, "target": 0.001, "jonswap": 1.6}})
    result = synth.reflection(design).results["reflection"]
    assert ["goal.seiche" in result["warnings"][0], "goal.target" in result["warnings"][1]] == [True, True]
    assert len(synth.export(design, "sos").report["warnings"]) == 2
    assert len([text for text in synth.export(design, "c").report["warnings"] if "no limits" not in text]) == 2
    run = synth.simulate(at_100_hz(design), duration=200).results["simulate"]
    rig = Rig.of(design)
    in_band = sea_reflection(rig.loop, sea_of(rig).spectrum, *rig.band_edges)
    assert run["period"] == 1.6 and run["reflection"] == pytest.approx(in_band, abs=0.005)
    assert result["sea"] > run["reflection_overall"] > 3 * in_band


@pytest.mark.slow
def test_a_sea_that_spills_over_the_band_is_counted_whole(tmp_path):
    run = synth.simulate(
        at_100_hz(designed("closed-tank")), jonswap=1.1, duration=300, csv=tmp_path / "sea.csv"
    ).results["simulate"]
    measured = synth.measure(tmp_path / "sea.csv", depth=0.6, band=(0.1, 4)).results["measure"]["reflection"]
    assert run["reflection_overall"] == pytest.approx(measured, rel=0.05) and measured > 3 * run["reflection"]


@pytest.mark.slow
@pytest.mark.long
def test_advice_works_when_followed():
    with pytest.raises(synth.InputError, match="closer than") as caught:
        quick_design(synth.load(LONG, {"sensor.distance": 0.3}))
    distance = float(re.search(r"closer than ([\d.]+)", str(caught.value))[1])
    assert quick_design(synth.load(LONG, {"sensor.distance": distance}), trade=0).results["design"]["reached"] < 0.05
    poor = synth.load(LONG, {"sensor.distance": 0.24, "goal.order": 5, "goal.trade": 0})
    advice = re.findall(
        r"--set (\S+)=(\S+)\) gives about ([\d.]+\d)", quick_design(poor).results["design"]["warnings"][0]
    )
    assert len(advice) > 1
    for key, value, promised in advice[:2]:
        assert quick_design(synth.change(poor, {key: float(value)})).results["design"]["reached"] < 1.1 * float(
            promised
        )
