"""Directions and reflection from an array of gauges in a basin."""

import json

import numpy as np
import pytest
from helpers import refused, run, validate
from seas import WATER, WAVELENGTH, array_record, circle

import synth
from synth.files.records import write_record

SEA = [(1.6, 18, 14)]


def measured(places, seas, **conditions):
    return synth.measure(array_record(places, seas, **conditions), depth=1, positions=places).results["measure"]


@pytest.mark.first(1)
@pytest.mark.parametrize("seed", range(8))
def test_a_short_crested_sea_and_its_echo(seed):
    result = measured(circle(), SEA, seed=seed, duration=1200)
    assert result["direction"] == pytest.approx(18, abs=2) and result["spread"] == pytest.approx(14, abs=3)
    assert result["reflection"] == pytest.approx(0.25, abs=0.04) and result["warnings"] == []
    assert result["incident_hm0"] == pytest.approx(0.04, rel=0.06) and "systems" not in result


def test_no_echo_is_made_up_and_a_wide_sea_stays_one():
    result = measured(circle(), [(1.6, 0, 25)], reflection=0)
    assert result["reflection"] < 0.05 and result["spread"] == pytest.approx(25, abs=3) and "systems" not in result


def test_two_crossing_seas():
    first, second = measured(circle(), [(2.0, -25, 8), (1.4, 25, 10)])["systems"]
    assert [first["direction"], second["direction"]] == pytest.approx([-25, 25], abs=3)
    assert [first["tp"], second["tp"], first["hm0"], second["hm0"]] == pytest.approx([2, 1.4, 0.04, 0.04], rel=0.1)


def regular(places, direction, reflection):
    time = np.arange(1000) / 20
    k, angle = WATER.wavenumber(np.array([2 * np.pi / 1.6]))[0], np.radians(direction)
    phase = 2 * np.pi / 1.6 * time - k * np.sin(angle) * places[:, 1:]
    along = k * np.cos(angle) * places[:, :1]
    gauges = 0.02 * (np.cos(phase - along) + reflection * np.cos(phase + along + 1))
    names = (f"gauge {n} x={x:g} y={y:g} (m)" for n, (x, y) in enumerate(places, 1))
    return {"time (s)": time} | dict(zip(names, gauges))


def test_regular_waves_are_right_although_their_phases_lock():
    result = synth.measure(regular(circle(), -35, 0.6), depth=1).results["measure"]
    assert [result["direction"], result["spread"]] == pytest.approx([-35, 0], abs=0.1) and result["warnings"] == []
    assert [result["reflection"], result["incident_amplitude"]] == pytest.approx([0.6, 0.02], rel=0.01)
    assert result["peak_period"] == pytest.approx(1.6, rel=1e-3)


def test_a_line_of_gauges_under_an_oblique_wave_names_the_angle():
    line = np.array([[0, 0], [0.4, 0], [1.1, 0], [1.9, 0]])
    (warning,) = synth.measure(regular(line, 35, 0), depth=1).results["measure"]["warnings"]
    assert "would fit if the waves run at about 35° to the line of gauges" in warning


@pytest.mark.parametrize(
    ("places", "conditions", "words"),
    [
        (circle(0.15), {}, "cannot resolve"),
        (np.outer([0, 0.3, 0.8, 1.5, 2], [0, 1]), {}, "cannot resolve"),
        (circle(1.5 * WAVELENGTH), {}, "no two gauges within"),
        (circle()[[0, 1, 3]], {}, "cannot resolve"),
        (circle(), {"wall": 0.5 * WAVELENGTH, "reflection": 0.6}, "locked in phase"),
    ],
    ids=["small", "line", "large", "three", "reflector"],
)
def test_an_array_that_cannot_be_trusted_says_so(places, conditions, words):
    assert any(words in text for text in measured(places, SEA, duration=400, **conditions)["warnings"])


@pytest.mark.slow
@pytest.mark.long
def test_from_the_command_line_with_a_plot_and_the_spectrum(tmp_path):
    write_record(tmp_path / "array.csv", array_record(circle(), SEA))
    positions = ",".join(f"{100 * x:g}:{100 * y:g}" for x, y in circle()) + "cm"
    options = ["measure", "--gauges", "array.csv", "--depth", 1, "--positions"]
    done = run(*options, positions, "--plot", "polar.png", "--csv", "spectrum.csv", cwd=tmp_path)
    validate(saved := json.loads(done.stdout))
    result = saved["results"]["measure"]
    assert result["direction"] == pytest.approx(18, abs=2) and (tmp_path / "polar.png").exists()
    spectrum = result["directional"]
    variance = 5 * np.diff(spectrum["edges"]) @ np.sum(spectrum["density"], axis=1)
    assert 4 * np.sqrt(variance) == pytest.approx(np.hypot(result["incident_hm0"], result["reflected_hm0"]), rel=0.01)
    assert np.loadtxt(tmp_path / "spectrum.csv", delimiter=",", skiprows=1)[:, 2] == pytest.approx(
        np.ravel(spectrum["density"])
    )
    refused(run(*options, "0:0,1,2:1", cwd=tmp_path), "two lengths in each item")


def test_a_flume_s_staggered_gauges_are_still_a_line():
    staggered = np.array([[0, 0.1], [0.4, -0.1], [1.1, 0.1], [1.9, -0.1]])
    result = synth.measure(regular(staggered, 0, 0.3), depth=1).results["measure"]
    assert result["method"] == "array" and result["reflection"] == pytest.approx(0.3, abs=0.003)
