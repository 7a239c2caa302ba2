"""The ideal response is that of a separate program."""

import pytest
from helpers import COMPUTED, as_complex

import synth


def test_a_band_of_periods_comes_out_in_ascending_frequency():
    omega = synth.ideal(synth.example("flap-1m", {"band.step": 0.2})).results["ideal"]["omega"]
    assert [6.283185307179586 / each for each in omega] == pytest.approx([2, 1.8, 1.6, 1.4, 1.2, 1, 0.8, 0.6])


@pytest.mark.parametrize("case", COMPUTED["ideal"]["cases"])
def test_ideal_response_against_a_separate_program(case):
    for omega, expected in zip(case["omega"], case["ideal"]):
        design = synth.load(case["design"] | {"band": {"unit": "rad/s", "from": omega, "to": omega + 1}})
        assert as_complex(synth.ideal(design).results["ideal"])[0] == pytest.approx(complex(*expected), rel=1e-4)
