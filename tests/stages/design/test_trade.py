"""A design serves the whole tank and the whole sea: it trades for margin, and makes the seiche decay."""

import json

import numpy as np
import pytest
from helpers import at_100_hz, designed, quick_design, recommended, refused, run
from rigs import random_rig

import synth
from synth.files.design_file import encode
from synth.files.text import Source
from synth.model.rig import Rig
from synth.water.spectra import jonswap


def sizes(design, low, high, count=20_000):
    return np.abs(Rig.of(design).loop.reflection(np.geomspace(low, high, count)))


def whole_sea(design, period=1.6):
    omega = np.geomspace(0.3, 200, 50_000)
    weights = jonswap(omega, period, 3.3) * omega
    return np.sqrt(np.average(sizes(design, 0.3, 200, 50_000) ** 2, weights=weights))


@pytest.mark.slow
def test_the_recommended_filter_forgives_and_says_what_that_cost():
    design = recommended()
    result, high = design.results["design"], Rig.of(design).band_edges[1]
    was = result["untraded"]
    assert not result["problems"] and was["reached"] < result["worst_in_band"] <= was["reached"] * 4 / 3 < 0.027
    assert result["outside"]["octave"] == pytest.approx(sizes(design, high, 2 * high).max(), rel=1e-3)
    assert result["outside"]["octave"] < 0.6 < 1.4 < was["octave"] and whole_sea(design) < 0.12
    stronger = synth.change(design, {"filter.gain": 1.9 * design.filter.gain, "actuator.delay": 0.024})
    assert was["gain_up"] < 1.2 and not synth.stability(stronger).results["stability"]["problems"]


@pytest.mark.long
@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 15, 53])
def test_a_trade_keeps_to_its_budget_and_to_every_limit(seed):
    design = quick_design(random_rig(seed), order=6, trade=0.5)
    result, (low, high) = design.results["design"], Rig.of(design).band_edges
    was = result["untraded"]
    assert sizes(design, low, high).max() <= max(1.5 * was["reached"], was["reached"] + 0.005)
    assert sizes(design, high, 2 * high).max() < max(was["octave"], 1.0)
    assert not result["problems"] and result["margin"] >= 0.5 and result["round_trip"] < 1 and design.goal.trade == 0.5


@pytest.mark.slow
def test_a_trade_starts_from_the_filter_of_no_trade_and_keeps_a_target():
    plain = designed("piston", 5).results["design"]
    traded = quick_design(synth.example("piston"), order=5, target=1.1 * plain["reached"]).results["design"]
    assert "untraded" not in plain and traded["untraded"]["reached"] == plain["reached"]
    assert plain["reached"] < traded["reached"] <= 1.1 * plain["reached"] and not traded["problems"]
    refused(run("design", "--trade", "-1", stdin=encode(synth.example("piston"))), "goal.trade")


@pytest.mark.slow
@pytest.mark.long
def test_the_report_leads_with_what_a_lab_needs_and_its_advice_holds():
    done = run("design", "--order", 6, "--seiche", 0.3, "--trade", 0, stdin=encode(synth.example("closed-tank")))
    words = [
        "STABLE",
        "in the band",
        "octave",
        "long waves calm",
        "short waves calm",
        "gain margin",
        "held back",
        "poles  ",
    ]
    places = [done.stderr.rindex(each) for each in words]
    assert places == sorted(places)
    design = synth.load(json.loads(done.stdout))
    result = design.results["design"]
    (cap,) = (each for each in result["held_back"] if each["limit"] == "cap")
    looser = quick_design(design, seiche=0.45).results["design"]
    assert len(result["held_back"]) <= 3 and 1 - looser["reached"] / result["reached"] > 0.7 * cap["gain"]


@pytest.mark.slow
def test_room_of_under_a_sample_is_warned_of():
    rig = synth.example("closed-tank", {"actuator.rate": 50, "sensor.distance": 0.1})
    tight = quick_design(rig, order=8, trade=0)
    margins = tight.results["stability"]["closed_tank"]["margins"]
    assert min(margins["delay_more"], margins["delay_less"] or 1) < 1 / 50
    assert any("one sample (20 ms) late" in text for text in tight.results["design"]["warnings"])


def test_a_missed_cap_says_by_how_much():
    design = designed("closed-tank")
    high = Rig.of(design).band_edges[1]
    capped = synth.change(design, {"goal.cap": [[1.25, 2.5, sizes(design, high, 2 * high).max() / 1.025]]})
    assert "2.5% over" in synth.reflection(capped).results["reflection"]["warnings"][0]


@pytest.mark.slow
@pytest.mark.long
def test_a_design_for_a_sea_counts_all_of_it_and_bounds_the_rest_of_the_band():
    design = quick_design(synth.example("closed-tank"), order=8, jonswap=1.6)
    result = design.results["design"]
    assert (
        result["reached"]
        == pytest.approx(whole_sea(design), rel=0.01)
        == synth.reflection(design).results["reflection"]["sea"]
    )
    # Both are taken with nothing traded, since where the trade ends varies by a percent with the processor.
    untraded = result["untraded"]["reached"]
    assert untraded < whole_sea(designed("closed-tank")) / 3
    assert result["reached"] < min(0.07, 1.1 * untraded) and result["worst_in_band"] < 0.16


@pytest.mark.long
@pytest.mark.slow
def test_the_seiche_of_a_long_flume_really_dies():
    """The tank is set sloshing in time, by a slow stroke of the far paddle."""
    design = recommended(0.7, 40)
    period = 2 * np.pi / Rig.of(design).plant.seiche
    time = np.linspace(0, period, 200)
    travel = 0.02 * np.sin(2 * np.pi * time / period) * np.sin(np.pi * time / period) ** 2
    table = "time (s),travel (m)\n" + "".join(f"{at},{place}\n" for at, place in zip(time, travel))
    found = synth.simulate(at_100_hz(design), recorded=Source("push", table.encode()), duration=7 * period).results[
        "simulate"
    ]
    calming = design.results["design"]["calming"]
    assert found["height_left"] < 0.05 and found["wall_height_left"] > 0.7 and not design.results["design"]["problems"]
    assert found["calming_time"] < 1.2 * calming["long_waves"] < 6 * period


@pytest.mark.slow
@pytest.mark.long
def test_the_calming_times_are_those_of_a_simulated_tank():
    design = quick_design(synth.example("closed-tank", {"actuator.rate": 100}), order=5)
    calming = design.results["design"]["calming"]
    for kind, duration in (("long", 1500), ("short", 1500)):
        omega, expected = calming[f"{kind}_omega"], calming[f"{kind}_waves"]
        time = np.arange(0, 120, 0.02)
        travel = 1e-4 * np.sin(omega * time) * np.sin(np.pi * time / 120) ** 2
        table = "time (s),travel (m)\n" + "".join(f"{at},{place}\n" for at, place in zip(time, travel))
        found = synth.simulate(
            design, recorded=Source("push", table.encode()), duration=min(duration, 120 + 3 * expected)
        )
        assert -np.log(10) / found.results["simulate"]["growth_rate"] == pytest.approx(expected, rel=0.25), kind


@pytest.mark.slow
def test_the_recommended_filter_serves_steps_of_a_tenth_of_the_depth():
    for level in (-0.035, 0.035):
        assert not synth.stability(synth.change(recommended(), {"tank.level": level})).results["stability"]["problems"]
