"""The key tank.level moves the water, and leaves the hardware in place."""

import numpy as np
import pytest
from helpers import refused, run

import synth
from synth.model.rig import Rig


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
        assert rig.actuator.limits.stroke / rig.plant.lever_arm == pytest.approx(np.radians(20))


@pytest.mark.parametrize("level", [-0.3, 60])
def test_a_level_that_no_tank_has_is_refused(level):
    refused(run("new", "--example", "pressure", "--level", level), "tank.level", "rise")
