"""Oblique and short-crested waves from a row."""

import json

import numpy as np
import pytest
from basins import CELLS, small_basin, surface_response
from helpers import PISTON, refused, run, validate
from scipy.signal import hilbert

import synth
from synth.model.rig import Rig
from synth.stages.generate.spreading import Turn
from synth.water.basin.field import WaveField

WIDE = synth.example("wide-basin", {"actuator.rate": 25})


def row(records, name):
    return np.array([column for header, column in records.items() if header.startswith(f"{name} ")], float)


def at_gauges(design, table, places):
    """Return what the oscillators of a basin with a beach, which know nothing of the fit, make of a table."""
    commands = {header: column for header, column in table.records.items() if not header.startswith("expected")}
    records = synth.simulate(design, play=commands, far_reflection=0, positions=places).records
    return records["time (s)"], row(records, "gauge")


@pytest.mark.first(3)
@pytest.mark.parametrize(("direction", "goal"), [(15, 0.03), (-30, 0.03), (45, 0.05)])
@pytest.mark.parametrize("period", [1.1, 1.6, 2.5])
def test_the_error_over_the_usual_area(period, direction, goal):
    made = synth.generate(WIDE, regular=period, height=0.02, direction=direction, duration=50 * period)
    result = made.results["generate"]
    figures = result["directional"]
    assert figures["error"] < min(goal, figures["snake_error"] / 5) and figures["area"][1] == [3.6, 8.4]
    assert 1 < figures["stroke_ratio"] < 3 and result["warnings"] == []


@pytest.mark.long
@pytest.mark.slow
@pytest.mark.parametrize(("direction", "goal"), [(45, 0.05), (-30, 0.03), (15, 0.03)])
def test_the_wave_in_time_has_its_direction_and_its_phase(direction, goal):
    table = synth.generate(WIDE, regular=1.6, height=0.02, direction=direction, duration=125)
    result = table.results["generate"]
    x, y = (grid.ravel() for grid in np.meshgrid(np.linspace(2.3, 4.7, 5), np.linspace(4.1, 7.9, 5)))
    time, gauges = at_gauges(WIDE, table, np.column_stack([x, y]))
    angle = np.radians(direction)
    distance = (x - 3.5) * np.cos(angle) + (y - 6) * np.sin(angle)
    wanted = 0.01 * np.sin(2 * np.pi / 1.6 * time - 1.685 * distance[:, None])
    for start in np.arange(result["steady"][0], result["steady"][1] - 3.2, 3.2):
        during = (time >= start) & (time < start + 3.2)
        assert np.linalg.norm((gauges - wanted)[:, during]) < goal * np.linalg.norm(wanted[:, during])


@pytest.mark.slow
@pytest.mark.long
def test_the_field_is_that_of_the_finite_volumes():
    design = small_basin()
    table = synth.generate(design, regular=1.0, height=0.01, direction=25, area="0.7:1.2,0.4:0.8", duration=80)
    middle = slice(2000, 2050)
    theta = row(table.records, "paddle")[:, middle] @ np.exp(-2j * np.pi * table.records["time (s)"][middle]) / 25
    # With this much decay, little comes back from the far wall.
    omega = np.array([2 * np.pi - 1.6j])
    x, y = ((np.arange(count) + 0.5) * side / count for count, side in zip(CELLS, (2.4, 1.2)))
    field = WaveField(Rig.of(design).plant, 4)
    ours = field.waves(omega, field.in_modes(theta[:, None])).elevation(x[12:22], y)[0]
    theirs = (surface_response(1j * omega[0]) @ theta).reshape(CELLS)[12:22].T
    assert np.linalg.norm(ours - theirs) < 0.05 * np.linalg.norm(theirs)


@pytest.mark.slow
@pytest.mark.first(2)
@pytest.mark.parametrize("seed", range(10))
def test_in_any_basin_each_sensor_reads_what_is_expected(seed):
    random = np.random.default_rng(seed)
    depth = random.uniform(0.4, 0.8)
    sensors = [{"type": "gauge", "distance": random.uniform(0, 0.1)}, {"type": "pressure", "depth": depth / 5}]
    paddles = [{"type": "piston"}, {"type": "flap", "hinge_height": 0}]
    design = synth.load(
        {
            "tank": {"depth": depth, "length": 7, "width": random.uniform(1.5, 3)},
            "paddle": paddles[seed // 2 % 2] | {"segments": int(random.integers(5, 10))},
            "sensor": sensors[seed % 2] | {"delay": 0.01},
            "actuator": {"delay": 0.02, "rate": 100, "response": {"gain": 40, "poles": [-40]}},
            "wiring": {"invert": True, "drive_scale": 20, "sensor_scale": 3},
            "band": {"unit": "Hz", "from": 0.6, "to": 1.2},
        }
    )
    waves = {"regular": random.uniform(0.9, 1.3), "height": 0.01, "direction": random.uniform(-40, 40), "duration": 30}
    table = synth.generate(design, **waves).records
    played = synth.simulate(design, play=table, far_reflection=0, duration=30).records
    expected = np.array([np.interp(played["time (s)"], table["time (s)"], column) for column in row(table, "expected")])
    assert np.linalg.norm(row(played, "sensor") - expected) < 0.02 * np.linalg.norm(expected)


def test_head_on_each_paddle_has_the_flume_s_table():
    waves = {"jonswap": 1.6, "height": 0.05, "duration": 80, "ramp": 10, "at": 3.5}
    alike, each = (synth.generate(WIDE, **waves, **more) for more in ({}, {"direction": 0}))
    assert list(alike.records)[2:] == ["paddle (m)", "command (m)", "expected (m)"]
    assert np.ptp(row(each.records, "command"), axis=0).max() < 1e-7
    assert each.results["generate"]["directional"]["error"] < 1e-4
    regular = {"regular": 1.6, "height": 0.05, "duration": 40, "ramp": 8, "at": 3.5}
    alike, each = (synth.generate(WIDE, **regular, **more).records for more in ({}, {"direction": 0}))
    for name in ("paddle", "command", "expected"):
        assert row(each, name)[7] == pytest.approx(alike[f"{name} (m)"], abs=1e-5)


def test_a_row_of_one_is_a_flume():
    flume = synth.example("closed-tank", {"actuator.rate": 20})
    waves = {"regular": 1.6, "height": 0.05, "duration": 30}
    one = synth.generate(synth.change(flume, {"paddle.segments": 1}), **waves, direction=0).records
    assert all(np.array_equal(one[header], column) for header, column in synth.generate(flume, **waves).records.items())


@pytest.mark.slow
@pytest.mark.long
def test_a_short_crested_sea_is_the_same_everywhere_and_measures_as_asked():
    table = synth.generate(WIDE, jonswap=1.6, height=0.05, direction=-18, spread=14, duration=400)
    figures = table.results["generate"]["directional"]
    assert [figures["direction"], figures["spread"]] == pytest.approx([-18, 14], abs=0.3) and figures["error"] < 0.03
    commands = {header: column for header, column in table.records.items() if not header.startswith("expected")}
    played = synth.simulate(WIDE, play=commands, far_reflection=0)
    result = synth.measure(played.records, depth=1, window=(40, 375)).results["measure"]
    assert [result["direction"], result["spread"]] == pytest.approx([-18, 14], abs=2) and result["reflection"] < 0.06
    assert [gauge["hm0"] for gauge in result["statistics"]["gauges"]] == pytest.approx([0.05] * 6, rel=0.03)


@pytest.mark.slow
@pytest.mark.long
def test_a_spread_group_focuses_where_it_should():
    table = synth.generate(WIDE, jonswap=1.6, height=0.1, focus=30, direction=20, spread=15)
    time, (middle, aside) = at_gauges(WIDE, table, [(3.5, 6), (2.8, 7.9)])
    envelope = np.abs(hilbert(middle))
    assert envelope.max() == pytest.approx(0.05, rel=0.03) and time[envelope.argmax()] == pytest.approx(30, abs=0.2)
    assert aside.max() < 0.04


def test_crossing_seas_never_share_a_frequency():
    omega = np.linspace(1, 9, 5000)
    owners = np.array([Turn(sea, 3, seed=4).owns(omega, 0.01) for sea in range(3)])
    assert (owners.sum(axis=0) == 1).all() and owners.mean(axis=1) == pytest.approx([1 / 3] * 3, abs=0.01)


@pytest.mark.slow
@pytest.mark.long
def test_each_direction_goes_with_the_waves_before_it(tmp_path):
    synth.save(WIDE, tmp_path / "row.json")
    waves = "--tma 2 --height 3cm --direction 10 --spread 5 --jonswap 1.5 --height 2cm --direction -20 --spread 12"
    more = "--regular 3 --height 1cm --direction 5 --duration 80 --csv sea.npz --plot above.png"
    done = run("generate", "row.json", *waves.split(), *more.split(), cwd=tmp_path)
    validate(saved := json.loads(done.stdout))
    parts = {part["kind"]: [part["direction"], part["spread"]] for part in saved["results"]["generate"]["components"]}
    wanted = {"regular": [5, 0], "jonswap": [-20, 12], "tma": [10, 5]}
    assert all(parts[kind] == pytest.approx(wanted[kind], abs=0.3) for kind in wanted)
    headers = list(np.load(tmp_path / "sea.npz"))
    assert headers[:3] == ["time (s)", "wave x=3.5 y=6 (m)", "paddle 1 (m)"] and headers[-1] == "expected 30 (m)"
    assert (tmp_path / "above.png").exists()


LISTED = {"f (Hz)": [0.5, 0.7, 0.7], "amplitude (m)": [0.01, 0.01, 0.005], "direction (deg)": [10, -20, 30]}


def test_a_table_of_components_is_the_sum_of_its_regular_waves():
    timing = {"duration": 60, "ramp": 10}
    listed = synth.generate(WIDE, spectrum=LISTED | {"phase (deg)": [-90] * 3}, direction=0, **timing).records
    waves = {"regular": [2, 1 / 0.7, 1 / 0.7], "height": [0.02, 0.02, 0.01], "direction": [10, -20, 30]}
    assert row(listed, "paddle") == pytest.approx(
        row(synth.generate(WIDE, **waves, **timing).records, "paddle"), abs=1e-7
    )


def test_without_a_direction_a_table_is_made_head_on_as_ever_and_says_so():
    made = synth.generate(WIDE, spectrum=LISTED, duration=60)
    assert "command (m)" in made.records and "add --direction 0" in made.results["generate"]["warnings"][0]


def buoy(tmp_path):
    """Write SWAN's spectrum of a swell from 270° on the compass, and a shorter sea from 300°."""
    hertz, compass = np.linspace(0.4, 1.1, 15), np.arange(0, 360, 5)
    density = sum(
        np.outer(np.exp(-(((hertz - peak) / 0.06) ** 2)), np.exp(-0.5 * ((compass - mean) / 8) ** 2))
        for peak, mean in ((0.55, 270), (0.9, 300))
    )
    lines = ["SWAN   1", "LONLAT", 1, "0 0", "AFREQ", 15, *hertz, "NDIR", 72, *compass, "QUANT", 1, "VaDens"]
    lines += ["m2/Hz/degr", -99, "FACTOR", 1e-9, *(" ".join(f"{1e4 * value:.0f}" for value in row) for row in density)]
    (tmp_path / "sea.spec").write_text("".join(f"{line}\n" for line in lines))
    return tmp_path / "sea.spec"


def columns(tmp_path):
    hertz = np.linspace(0.4, 1.1, 71)
    density = np.exp(-(((hertz - 0.55) / 0.06) ** 2)) + np.exp(-(((hertz - 0.9) / 0.06) ** 2))
    directions = {"mean direction (deg)": np.where(hertz < 0.72, 345, 15), "directional spread": 8 + 0 * hertz}
    return {"f (Hz)": hertz, "density": density, **directions}


@pytest.mark.slow
@pytest.mark.long
@pytest.mark.parametrize("spectrum", [buoy, columns])
def test_a_measured_spectrum_is_turned_to_the_direction_and_is_not_mirrored(tmp_path, spectrum):
    def heading(**choices):
        made = synth.generate(WIDE, spectrum=spectrum(tmp_path), height=0.03, direction=10, duration=80, **choices)
        return [made.results["generate"]["directional"][name] for name in ("direction", "spread")]

    assert heading() == pytest.approx([10, 17], abs=0.7)
    # The shorter sea lies clockwise of the swell, and a basin's angles turn the other way.
    assert heading(span=(0.75, 1.1)) == pytest.approx([-5, 8], abs=0.7)


def test_what_is_said_to_fit_does():
    design = synth.change(WIDE, {"actuator.stroke": 0.2})
    waves = {"regular": 2, "height": 0.105, "duration": 40}
    (problem,) = synth.generate(design, **waves, direction=45).results["generate"]["problems"]
    area, direction = problem.partition("--area ")[2].removesuffix(" should fit").split(" or --direction ")
    for remedy in ({"direction": 45, "area": area}, {"direction": float(direction)}):
        assert synth.generate(design, **waves, **remedy).results["generate"]["problems"] == []


def test_a_quick_start_of_oblique_waves_gets_a_warning():
    made = synth.generate(WIDE, regular=1.6, height=0.02, direction=45, duration=40)
    assert "give a --ramp of 15 s or more" in made.results["generate"]["warnings"][0]


def test_paddles_that_are_too_wide_shed_the_spurious_wave_of_theory():
    result = synth.generate(WIDE, regular=0.6, height=0.01, direction=40, duration=30).results["generate"]
    # The staircase's second cosine, over its first, and each over the cosine of its angle.
    sines = np.sin(np.radians(40)), 0.562 / 0.4 - np.sin(np.radians(40))
    wanted = sines[0] / sines[1] * np.sqrt((1 - sines[0] ** 2) / (1 - sines[1] ** 2))
    assert result["directional"]["spurious"] == pytest.approx(wanted, rel=0.25)
    assert any("paddles are too wide" in text for text in result["warnings"])


@pytest.mark.parametrize(
    ("choices", "words"),
    [
        ({"regular": 1.5, "spread": 10}, "one direction"),
        ({"regular": 1.5, "direction": 80}, "from -75 to 75"),
        ({"regular": 1.5, "direction": [5, 10]}, "give one for each"),
        ({"regular": 1.5, "area": ((2, 5), (4, 13))}, "up to 12 m"),
        ({"regular": 1.5, "area": (2, 5)}, "two ranges"),
        ({"regular": 1.5, "area": "2:5,4:8", "at": 7}, "outside"),
        ({"regular": 1.5, "direction": 10, "second_order": True}, "second order is known only"),
        ({"solitary": True, "direction": 10}, "head on"),
        ({"regular": 1.5, "direction": 10, "olaflow": "motion"}, "describe one paddle"),
        ({"jonswap": 1.5, "direction": 10, "duration": 7e5}, "rows times paddles"),
        ({"spectrum": LISTED | {"direction (deg)": [170, 180, 190]}, "direction": 0}, "from the normal"),
        ({"spectrum": dict(list(LISTED.items())[:2]) | {"dir": [0.1, 0.2, 0.3]}, "direction": 0}, "deg or rad"),
    ],
)
def test_bad_input(choices, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(synth.InputError, match=words):
        synth.generate(WIDE, height=0.02, **choices)


def test_a_flume_has_no_directions():
    refused(run("generate", PISTON, "--regular", 1.5, "--height", 0.02, "--direction", 20), "need a basin")
