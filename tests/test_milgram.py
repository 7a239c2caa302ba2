"""His printouts. He used exp(-iωt), so his complex numbers are the conjugates of ours."""

import numpy as np
import pytest
from helpers import MILGRAM, as_complex

import synth
from synth.model.rig import Rig
from synth.water.sensors import PressureTap


def test_figure_6_1_wavenumbers():
    figure = MILGRAM["figure 6-1"]
    water, omega = Rig.of(synth.example("milgram")).plant.water, np.array(figure["omega"], float)
    ours = np.column_stack([water.wavenumber(omega), np.abs(water.local_modes(omega, 9).k)])
    assert ours == pytest.approx(np.array(figure["rows"]), abs=figure["tolerance"])


def test_figure_7_4_ideal_response_and_remainder():
    figure, result = MILGRAM["figure 7-4 ideal"], synth.ideal(synth.example("complex-start")).results["ideal"]
    assert result["omega"] == figure["omega"]
    for ours, his, sign in [
        ("real", "real", 1),
        ("imag", "imag", -1),
        ("remainder_magnitude", "remainder_size", 1),
        ("remainder_phase", "remainder_angle", -1),
    ]:
        assert sign * np.array(result[ours]) == pytest.approx(figure[his], abs=figure["tolerance"])


@pytest.mark.parametrize("name", ["figure 7-1", "figure 7-4", "figure G-1", "figure G-2"])
def test_relaxation(name):
    figure = MILGRAM["relaxation"][name]
    design = synth.optimize(synth.example(figure["start"]))
    result = design.results["optimize"]
    assert len(result["history"]) == 45
    assert result["history"][: len(figure["first_errors"])] == pytest.approx(figure["first_errors"], abs=3e-5)
    assert result["error"] == pytest.approx(figure["error"], abs=3e-5)
    assert np.ravel(design.filter.zeros) == pytest.approx(np.ravel(figure["zeros"]), rel=0.02)
    assert design.filter.poles == pytest.approx(figure["poles"], rel=0.02)
    if "gain" in figure:
        assert design.filter.gain == pytest.approx(figure["gain"], rel=0.02)


@pytest.mark.parametrize("name", ["figure 7-3", "figure 7-6"])
def test_reflection_matches_only_without_local_modes(name):
    figure = MILGRAM[name]

    def ours(modes):
        return synth.reflection(synth.example(figure["design"], {"modes": modes}), span=(1, 20)).results["reflection"]

    assert ours(0)["omega"] == figure["omega"]
    assert ours(0)["real"] == pytest.approx(figure["real"], abs=figure["tolerance"])
    assert -np.array(ours(0)["imag"]) == pytest.approx(figure["imag"], abs=figure["tolerance"])
    assert 0.01 < np.abs(as_complex(ours(None)) - as_complex(ours(0)))[2:13].max() < 0.05


def test_figure_7_5_scan_on_the_axis():
    figure = MILGRAM["figure 7-5"]
    design = synth.example(figure["design"], {"modes": 6})
    scan = synth.stability(design, span=(1, 19), points=10, growth_rates=[0]).results["stability"]["scan"]
    assert scan["omega"] == figure["omega"]
    assert scan["real"] == pytest.approx(figure["real"], abs=figure["tolerance"])
    assert -np.array(scan["imag"]) == pytest.approx(figure["imag"], abs=figure["tolerance"])


def test_table_13_1_pressure_over_elevation():
    table, flume = MILGRAM["table 13-1"], Rig.of(synth.example("milgram")).plant
    modes = flume.water.modes(flume.water.wavenumber(np.array(table["omega"], float)))
    pressure = [PressureTap(depth=depth).vertical(modes, flume.water, flume.paddle) for depth in table["tap_depth"]]
    assert pytest.approx(np.array(table["rows"]), rel=0.002) == (np.array(pressure) / np.cos(modes.k * 0.0833)).T
