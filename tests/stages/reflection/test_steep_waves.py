"""A linear absorber sheds the second harmonic that is reported."""

import re

import numpy as np
import pytest

import synth
from synth.model.rig import Rig
from synth.water.second_order.regular import second_harmonic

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


@pytest.mark.parametrize("name", ["piston", "flap-1m", "pressure"])
def test_with_no_answer_at_the_harmonic_the_paddle_sheds_what_a_wavemaker_does(name):
    """The two come from separate programs, for regular waves and for pairs of waves."""
    design = synth.example(name, {"filter": {"gain": 0}})
    result, plant = synth.reflection(design, amplitude=0.02, points=5).results["reflection"], Rig.of(design).plant
    free = second_harmonic(plant.water, plant.paddle, np.array(result["omega"])).free
    assert result["harmonic"]["magnitude"] == pytest.approx(0.02 * np.abs(free), rel=0.01)


@pytest.mark.slow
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


def test_reflection_warns_of_what_spoiled_his_experiment():
    def warnings(name, amplitude, **options):
        return " ".join(
            synth.reflection(synth.example(name), amplitude=amplitude, **options).results["reflection"]["warnings"]
        )

    assert "second harmonic" in warnings("simple-final", 0.01, span=(9.2, 9.3))
    assert warnings("simple-final", 0.005, span=(5, 7)) == "" == warnings("simple-final", 1e-5)
    assert "too steep" in warnings("simple-final", 0.05) and "too shallow" in warnings("simple-final", 0.05)


@pytest.mark.slow
@pytest.mark.parametrize("height", [0.04, 0.074, 0.1, 0.4])
def test_the_advised_height_ends_the_warnings(height):
    def advised(height):
        found = synth.reflection(synth.example("simple-final"), height=height).results["reflection"]["warnings"]
        return [float(each) for each in re.findall(r"height under (\S+)", " ".join(found))]

    assert advised(min(advised(height))) == []
