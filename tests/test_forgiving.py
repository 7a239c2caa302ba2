"""The whole tank and the whole sea: the trade, the seiche's decay, steep waves and the water's level."""

import json
import re
from functools import cache

import numpy as np
import pytest
from helpers import designed, refused, run
from rigs import random_rig

import synth
from synth.files.design_file import encode
from synth.files.rig import Rig
from synth.files.text import Source
from synth.water.second_order import second_harmonic
from synth.water.spectra import jonswap

# An order-16 filter for the example closed-tank that was made with no trade.
FIRST_FILTER = {
    "gain": 6.2578036798590695,
    "zeros": [
        [-0.024593075427284772, 0.046502913334951684],
        [-0.0651342253819632, 0.2304244457291546],
        [-0.30809538639959544, 0.9891313243103977],
        [-0.07938932901347244, 1.4022419794030356],
        [-0.4988668510774809, 8.436830046729717],
        [0.9601081293550874, 10.1448122505699],
        [-1.853046383004174, 10.090641791142827],
    ],
    "poles": [
        -0.031883856501641106,
        -0.032794467659535226,
        -0.041952605847061,
        -0.2125590410080589,
        [-0.031852312012097296, 0.23056166003867945],
        [-0.32614858993764945, 1.0900167371769909],
        [-0.048127699246723485, 1.4015828544499507],
        [-0.2527005312274852, 8.398590413816622],
        [-1.5090733945272408, 8.924745628031891],
        [-0.46163843637325946, 15.315669722552396],
    ],
    "fixed": {"zeros": [0.0]},
}


@cache
def recommended(depth=0.6, length=30):
    return synth.design(
        synth.example("closed-tank", {"tank.depth": depth, "tank.length": length}), order=16, seiche=0.3
    )


def sizes(design, low, high, count=20_000):
    return np.abs(Rig.of(design).loop.reflection(np.geomspace(low, high, count)))


def whole_sea(design, period=1.6):
    omega = np.geomspace(0.3, 200, 50_000)
    weights = jonswap(omega, period, 3.3) * omega
    return np.sqrt(np.average(sizes(design, 0.3, 200, 50_000) ** 2, weights=weights))


def test_the_recommended_filter_forgives_and_says_what_that_cost():
    design = recommended()
    result, high = design.results["design"], Rig.of(design).edges[1]
    was = result["untraded"]
    assert not result["problems"] and was["reached"] < result["worst_in_band"] <= was["reached"] * 4 / 3 < 0.027
    assert result["outside"]["octave"] == pytest.approx(sizes(design, high, 2 * high).max(), rel=1e-3)
    assert result["outside"]["octave"] < 0.6 < 1.4 < was["octave"] and whole_sea(design) < 0.12
    stronger = synth.change(design, {"filter.gain": 1.9 * design.filter.gain, "actuator.delay": 0.024})
    assert was["gain_up"] < 1.2 and not synth.stability(stronger).results["stability"]["problems"]


@pytest.mark.parametrize("seed", [1, 15, 53])
def test_a_trade_keeps_to_its_budget_and_to_every_limit(seed):
    design = synth.design(random_rig(seed), order=6, trade=0.5)
    result, (low, high) = design.results["design"], Rig.of(design).edges
    was = result["untraded"]
    assert sizes(design, low, high).max() <= max(1.5 * was["reached"], was["reached"] + 0.005)
    assert sizes(design, high, 2 * high).max() < max(was["octave"], 1.0)
    assert not result["problems"] and result["margin"] >= 0.5 and result["round_trip"] < 1 and design.goal.trade == 0.5


def test_a_trade_starts_from_the_filter_of_no_trade_and_keeps_a_target():
    plain = designed("piston", 5).results["design"]
    traded = synth.design(synth.example("piston"), order=5, target=1.1 * plain["reached"]).results["design"]
    assert "untraded" not in plain and traded["untraded"]["reached"] == plain["reached"]
    assert plain["reached"] < traded["reached"] <= 1.1 * plain["reached"] and not traded["problems"]
    refused(run("design", "--trade", "-1", stdin=encode(synth.example("piston"))), "goal.trade")


def test_the_report_leads_with_what_a_lab_needs_and_its_advice_holds():
    done = run("design", "--order", 6, "--seiche", 0.3, "--trade", 0, stdin=encode(synth.example("closed-tank")))
    words = [
        "STABLE",
        "in the band",
        "octave",
        "long waves calm",
        "short waves calm",
        "gain may",
        "held back",
        "poles  ",
    ]
    places = [done.stderr.rindex(each) for each in words]
    assert places == sorted(places)
    design = synth.load(json.loads(done.stdout))
    result = design.results["design"]
    (cap,) = (each for each in result["held_back"] if each["limit"] == "cap")
    looser = synth.design(design, seiche=0.45).results["design"]
    assert len(result["held_back"]) <= 3 and 1 - looser["reached"] / result["reached"] > 0.7 * cap["gain"]


def test_room_of_under_a_sample_is_warned_of():
    rig = synth.example("closed-tank", {"actuator.rate": 50, "sensor.distance": 0.1})
    tight = synth.design(rig, order=8, trade=0)
    room = tight.results["stability"]["closed_tank"]["margins"]
    assert min(room["delay_more"], room["delay_less"] or 1) < 1 / 50
    assert any("less than one sample" in text for text in tight.results["design"]["warnings"])


def test_a_missed_cap_says_by_how_much():
    design = designed("closed-tank")
    high = Rig.of(design).edges[1]
    capped = synth.change(design, {"goal.cap": [[1.25, 2.5, sizes(design, high, 2 * high).max() / 1.025]]})
    assert "2.5% over" in synth.reflection(capped).results["reflection"]["warnings"][0]


def test_a_design_for_a_sea_counts_all_of_it_and_bounds_the_rest_of_the_band():
    design = synth.design(synth.example("closed-tank"), order=8, jonswap=1.6)
    result = design.results["design"]
    assert (
        result["reached"]
        == pytest.approx(whole_sea(design), rel=0.01)
        == synth.reflection(design).results["reflection"]["sea"]
    )
    assert result["reached"] < min(0.07, whole_sea(designed("closed-tank")) / 3) and result["worst_in_band"] < 0.16


def test_the_seiche_of_a_long_flume_really_dies():
    """The tank is set sloshing in time, by a slow stroke of the far paddle."""
    design = recommended(0.7, 40)
    period = 2 * np.pi / Rig.of(design).plant.seiche
    time = np.linspace(0, period, 200)
    travel = 0.02 * np.sin(2 * np.pi * time / period) * np.sin(np.pi * time / period) ** 2
    table = "time (s),travel (m)\n" + "".join(f"{at},{place}\n" for at, place in zip(time, travel))
    found = synth.simulate(design, recorded=Source("push", table.encode()), duration=7 * period).results["simulate"]
    calming = design.results["design"]["calming"]
    assert found["height_left"] < 0.05 and found["wall_height_left"] > 0.7 and not design.results["design"]["problems"]
    assert found["calming_time"] < 1.2 * calming["long_waves"] < 6 * period


def test_the_calming_times_are_those_of_a_simulated_tank():
    design = synth.design(synth.example("closed-tank", {"actuator.rate": 100}), order=5)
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


# Steep waves


@pytest.mark.parametrize("name", ["piston", "flap-1m", "pressure"])
def test_with_no_answer_at_the_harmonic_the_paddle_sheds_what_a_wavemaker_does(name):
    """The two come from separate programs, for regular waves and for pairs of waves."""
    design = synth.example(name, {"filter": {"gain": 0}})
    result, plant = synth.reflection(design, amplitude=0.02, points=5).results["reflection"], Rig.of(design).plant
    free = second_harmonic(plant.water, plant.paddle, np.array(result["omega"])).free
    assert result["harmonic"]["magnitude"] == pytest.approx(0.02 * np.abs(free), rel=0.01)


def test_the_shed_harmonic_is_that_of_a_nonlinear_tank_and_is_warned_of():
    """A fully nonlinear tank gave 1% at 2 s and 3% at 1.5 s with this filter, with waves 0.1 m high."""
    design = synth.example("closed-tank", {"filter": FIRST_FILTER})
    steep, low = (synth.reflection(design, amplitude=each, span=(0.5, 2 / 3), points=2) for each in (0.05, 0.005))
    assert steep.results["reflection"]["harmonic"]["magnitude"] == pytest.approx([0.01, 0.03], abs=0.005)
    warned = [" ".join(each.results["reflection"]["warnings"]) for each in (steep, low)]
    assert "more than the linear" in warned[0] and "more than the linear" not in warned[1]
    simulated = synth.simulate(design, regular=1.5, amplitude=0.05, duration=120).results["simulate"]
    assert "second harmonic" in simulated["warnings"][-1]


def test_a_shaped_end_says_that_its_harmonic_is_not_known():
    result = synth.reflection(synth.example("wedge", {"filter": {"gain": 0}}), amplitude=0.01).results["reflection"]
    assert "harmonic" not in result and any("flat floor" in text for text in result["warnings"])


def test_room_for_absorbing_a_sea_includes_its_long_waves():
    found = [
        synth.generate(recommended(), jonswap=1.6, height=height, duration=300, reflection=1, rate=50).results[
            "generate"
        ]
        for height in (0.1, 0.01)
    ]
    extra = [each["needed"]["stroke"] / (2 * each["paddle"]["stroke"]) - 1 for each in found]
    assert 0.1 < extra[0] < 0.3 and extra[1] == pytest.approx(extra[0] / 10, rel=0.02)
    assert 0.01 < found[0]["long_waves_shed"] / (0.1 / 4) < 0.03


# The level


@pytest.mark.parametrize(
    ("name", "by_hand"),
    [
        ("pit", {"tank.depth": 0.45, "tank.floor": [[0, 0.85], [1, 0.85], [3, 0.45]], "paddle.hinge_depth": 0.75}),
        ("pressure", {"tank.depth": 0.55, "sensor.depth": synth.example("pressure").sensor.depth + 0.05}),
        ("piston", {"tank.depth": 0.65}),
    ],
)
def test_the_level_moves_the_floor_the_hinge_and_the_tap_together(name, by_hand):
    raised, redrawn = (synth.ideal(synth.example(name, keys)) for keys in ({"tank.level": "5cm"}, by_hand))
    assert raised.results["ideal"]["magnitude"] == pytest.approx(redrawn.results["ideal"]["magnitude"], rel=1e-6)
    assert not synth.change(raised, {"tank.level": 0.04}).results


def test_a_draft_follows_the_level_and_a_flap_keeps_its_angles():
    short = [
        synth.example("piston", keys)
        for keys in ({"paddle.draft": 0.3, "tank.level": -0.1}, {"paddle.draft": 0.2, "tank.depth": 0.5})
    ]
    assert Rig.of(short[0]).plant.at(np.array([4.0])).ideal == pytest.approx(
        Rig.of(short[1]).plant.at(np.array([4.0])).ideal
    )
    for level in (-0.2, 0.1):
        rig = Rig.of(synth.example("flap-1m", {"tank.level": level, "actuator.stroke": "20deg"}))
        assert rig.actuator.limits.stroke / rig.plant.reach == pytest.approx(np.radians(20))


@pytest.mark.parametrize("level", [-0.3, 60])
def test_a_level_that_no_tank_has_is_refused(level):
    refused(run("new", "--example", "pressure", "--level", level), "tank.level", "rise")


def test_the_recommended_filter_serves_steps_of_a_tenth_of_the_depth():
    for level in (-0.035, 0.035):
        assert not synth.stability(synth.change(recommended(), {"tank.level": level})).results["stability"]["problems"]


def test_a_step_that_the_paddle_cannot_span_names_the_depth_between():
    designs = [synth.change(designed("piston", 5), {"tank.depth": depth}) for depth in (0.2, 0.6)]
    with pytest.raises(synth.InputError, match="add a design for the depth 0.4$"):
        synth.export(designs, "c", rate=200)


def test_a_refused_table_names_the_depths_to_add_and_shows_no_margins(tmp_path):
    def at(level):
        return synth.design(synth.example("closed-tank", {"tank.depth": 0.55, "tank.level": level}), order=6, trade=0)

    designs = [at(-0.25), at(0)]
    assert all(synth.export(each, "c").report["stable"] for each in designs)
    for index, design in enumerate(designs):
        synth.save(design, tmp_path / f"{index}.json")
    done = run("export", "0.json", "1.json", "--format", "c", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (1, b"") and "at a depth of 0." in done.stderr
    assert "margin" not in done.stderr and "gain may" not in done.stderr
    levels = re.search(r"add designs for the depths? .* m \(tank.level=(\S+)\)", done.stderr)[1].split(",")
    lowest = [designs[0], at(float(levels[0]))]
    report = synth.export(lowest, "c").report
    own = [synth.export(each, "c").report["margins"]["gain_up"] for each in lowest]
    assert report["stable"] and report["margins"]["gain_up"] == min(own)
