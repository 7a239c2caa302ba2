"""Known waves are recovered from gauge records."""

import io
import json

import numpy as np
import pytest
from helpers import BUILT, refused, run
from records import DEPTH, POSITIONS, TIME, wavenumber, waves

import synth
from synth.files.text import Source


def record(*columns, header=""):
    text = io.BytesIO()
    np.savetxt(text, np.column_stack(columns), "%.8g", delimiter=",", header=header, comments="")
    return Source("record", text.getvalue())


def measure(source, positions=POSITIONS, **options):
    return synth.measure(source, depth=DEPTH, positions=positions, **options).results["measure"]


@pytest.mark.parametrize("seed", range(12))
def test_regular_waves_with_offsets_noise_and_unsorted_gauges(seed):
    rng = np.random.default_rng(seed)
    hz, reflection = rng.uniform(0.5, 1.2), rng.uniform(0, 0.6) * np.exp(6j * rng.random()) * (seed > 1)
    positions, time = (
        rng.permutation([0.0, 0.3, 0.75, 1.1][: rng.integers(2, 5)]) + 17,
        TIME[: rng.integers(900, 6000)],
    )
    gauges = waves(hz, 0.03, reflection, positions, time) + rng.normal(0, 0.1, len(positions)) + 1e-4 * time[:, None]
    result = measure(record(time, gauges + rng.normal(0, 1e-4, gauges.shape)), list(positions))
    assert result["reflection"] == pytest.approx(abs(reflection), abs=0.003)
    assert result["incident_amplitude"] == pytest.approx(0.03, rel=0.005)
    assert result["main_frequency"] == pytest.approx(hz, rel=1e-3)


def test_an_irregular_sea_by_frequency_and_overall():
    rng, time = np.random.default_rng(3), np.arange(30_000) / 25
    hz = np.sort(rng.uniform(0.4, 1.3, 400))
    sizes, reflections = 0.002 * np.exp(-(((hz - 0.75) / 0.3) ** 2)), 0.4 * (hz - 0.3)
    gauges = sum(
        waves(f, a * np.exp(6.3j * rng.random()), r * np.exp(2j * f), time=time)
        for f, a, r in zip(hz, sizes, reflections)
    )
    result = measure(record(gauges), rate=25)
    assert result["reflection"] == pytest.approx(np.linalg.norm(sizes * reflections) / np.linalg.norm(sizes), abs=0.003)
    frequency, found = np.array(result["frequency"]), np.array(result["magnitude"], float)
    inside = (frequency > 0.45) & (frequency < 1.2) & np.isfinite(found)
    assert inside.sum() > 50 and found[inside] == pytest.approx(0.4 * (frequency[inside] - 0.3), abs=0.01)


def test_uneven_steps_in_milliseconds_and_millimetres():
    time = np.sort(np.random.default_rng(0).choice(TIME, 4000, replace=False))
    result = measure(
        record(1000 * time, 1000 * waves(0.8, 0.03, 0.2, time=time), header="Time [ms],WG1 [mm],WG2 [mm],WG3 [mm]")
    )
    assert [result["reflection"], result["incident_amplitude"]] == pytest.approx([0.2, 0.03], rel=0.005)
    assert "resampled" in result["understood"] and result["warnings"] == []


def test_window_band_and_columns():
    gauges = np.where(TIME[:, None] < 60, waves(0.8, 0.03, 0.5), waves(0.8, 0.03, 0.1) + waves(1.2, 0.02, 0.7))
    source = record(TIME, np.sin(TIME), gauges, header="t,paddle,a,b,c")
    for columns in ("a,b,c", "3,4,5", "t,A,B,C"):
        assert measure(source, window=(61, 120), band=(0.6, 1), columns=columns)["reflection"] == pytest.approx(
            0.1, abs=0.002
        )
    bare = record(np.sin(TIME), TIME, gauges)
    assert measure(bare, window=(0, 59), columns="-,time,m,m,m")["reflection"] == pytest.approx(0.5, abs=0.002)
    with pytest.raises(synth.InputError, match="4 columns of waves.*`columns="):
        measure(source)


def test_singular_spacing_is_masked_and_reported():
    positions = [0, np.pi / wavenumber(1.1)]
    singular = waves(1.1, 0.02, 0.8, positions)
    result = measure(record(TIME, waves(0.7, 0.03, 0.1, positions) + singular), positions)
    assert (
        result["reflection"] == pytest.approx(0.1, abs=0.002) and result["masked"][0][0] < 1.1 < result["masked"][0][1]
    )
    assert any("cannot tell the two waves apart" in warning for warning in result["warnings"])
    with pytest.raises(synth.InputError, match="cannot tell the main wave from"):
        measure(record(TIME, singular), positions)


def test_a_bound_harmonic_is_called_out():
    bound = 0.004 * np.cos(2 * (2 * np.pi * 0.8 * TIME[:, None] - wavenumber(0.8) * np.array(POSITIONS)))
    result = measure(record(TIME, waves(0.8, 0.03, 0.01) + bound), linear=True)
    assert result["reflection"] > 0.03 and result["main_reflection"] == pytest.approx(0.01, abs=0.001)
    assert any("harmonic" in warning for warning in result["warnings"])


def test_positions_the_wrong_way_round_are_noticed():
    result = measure(record(TIME, waves(0.8, 0.03, 0.1)), [0.61, 0.38, 0])
    assert any("direction" in warning for warning in result["warnings"])


def test_a_traversing_probe():
    phase, place = 2 * np.pi * 0.8 * TIME, wavenumber(0.8) * 0.02 * TIME
    probe = (
        0.2 + 0.03 * (np.cos(phase - place) + 0.07 * np.cos(phase + place + 1)) + 0.004 * np.cos(2 * (phase - place))
    )
    result = synth.measure(record(TIME, probe, header="time (s),eta (m)"), traverse=True).results["measure"]
    assert [result["reflection"], result["incident_amplitude"]] == pytest.approx([0.07, 0.03], rel=0.01)
    assert result["warnings"] == []


@pytest.mark.slow
def test_the_command_alone_and_beside_a_design(tmp_path):
    data = record(TIME, waves(0.8, 0.03, 0.1), header="time (s),a (m),b (m),c (m)").data
    alone = run("measure", "--depth", DEPTH, "--positions", "0,0.23,0.61", stdin=data)
    assert synth.load(json.loads(alone.stdout)).results["measure"]["reflection"] == pytest.approx(0.1, abs=0.001)
    in_feet = ["--depth", DEPTH / 0.3048, "--positions", ",".join(str(x / 0.3048) for x in POSITIONS)]
    beside = run("measure", *in_feet, "--design", BUILT, "--of-paddle", "--plot", tmp_path / "m.svg", stdin=data)
    assert json.loads(beside.stdout)["results"]["measure"]["incident_amplitude"] == pytest.approx(
        0.03 / 0.3048, rel=0.005
    )
    assert "predicted" in beside.stderr and "predicted" in (tmp_path / "m.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--depth", "0.5", "--positions", "0,0.23,0.61"], ["--rate"]),
        (["--positions", "0,0.23,0.61", "--rate", "50"], ["--depth"]),
        (["--depth", "0.5", "--rate", "50"], ["--positions"]),
        (["--depth", "0.5", "--positions", "1,1,1", "--rate", "50"], ["apart"]),
        (["--depth", "0.5", "--positions", "0,1,2", "--rate", "50", "--window", "500:600"], ["runs from 0"]),
        (["--depth", "0.5", "--positions", "0,1,2", "--rate", "50", "--band", "40:60"], ["no waves"]),
    ],
)
def test_bad_options(arguments, words):
    refused(run("measure", *arguments, stdin=record(waves(0.8, 0.03, 0.1)).data), *words)
