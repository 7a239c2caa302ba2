"""What a table asks of the drive: its load and power, and the parts of its stroke."""

import json

import numpy as np
import pytest
from helpers import ROOT, recommended, run

import synth
from synth.model.rig import Rig
from synth.water.sensors import Load

G, DENSITY = 9.80665, 998.2
RIG = synth.example("closed-tank", {"actuator.rate": 50})
WIDTH = RIG.tank.width
TANK = json.loads((ROOT / "tests/data/nonlinear-loop.json").read_text())["runs"]
SEA = {"jonswap": 1.6, "height": 0.06, "duration": 200}


def made(changes=(), design=RIG, **options):
    return synth.generate(synth.change(design, changes), **options).results["generate"]


def energy_flux(design, ramp):
    """Return the power per unit width of a table's waves between its ramps."""
    time, wave = list(design.records.values())[:2]
    wave = wave[(time > ramp) & (time < time[-1] - ramp)]
    water = Rig.of(design).plant.water
    omega = 2 * np.pi * np.fft.rfftfreq(len(wave), time[1])[1:]
    variances = 2 * np.abs(np.fft.rfft(wave)[1:] / len(wave)) ** 2
    return DENSITY * G * variances @ water.group_speed(water.wavenumber(omega))


@pytest.mark.slow
@pytest.mark.first(3)
@pytest.mark.parametrize(
    ("changes", "faces"),
    [
        ({"paddle.inertia": 50}, 1),
        ({"paddle": {"type": "flap", "hinge_height": 0, "back": "wet"}}, 2),
        ({"paddle.back": 0.15}, 1),
        ({"paddle": {"type": "plunger", "points": [[0, 0.25], [0.35, 0]]}}, 1),
        ({"tank.floor": [[0, 0.9], [2, 0.6]]}, 1),
    ],
)
def test_a_sea_s_mean_power_is_the_flux_of_its_energy(changes, faces):
    design = synth.generate(synth.change(RIG, changes), **SEA)
    result = design.results["generate"]
    flux = energy_flux(design, result["ramp"])
    assert result["load"]["making"]["mean_power"] == pytest.approx(faces * WIDTH * flux, rel=0.02)


@pytest.mark.slow
@pytest.mark.first(2)
@pytest.mark.parametrize("back", ["dry", "wet", 0.4])
@pytest.mark.parametrize("period", [0.9, 2.2])
def test_regular_waves_against_an_absorber_with_the_echo_at_every_phase(period, back):
    design = synth.change(RIG, {"paddle.back": back, "paddle.inertia": 40})
    rig, omega, height, reflection = Rig.of(design), np.array([2 * np.pi / period]), 1e-4, 0.6
    front = rig.plant.with_sensor(Load()).at(omega)
    echo = reflection * height / 2 * np.exp(1j * np.linspace(0, 2 * np.pi, 361))
    theta = (height / 2 - echo) / front.wave  # the waves that leave stay as they are
    load = rig.drive_load.making(omega) * theta + WIDTH * front.still_reading * echo
    mean = -(load * np.conj(1j * omega * theta)).real / 2
    swing = np.abs(load * omega * theta) / 2
    ours = made(design=design, regular=period, height=height, far_reflection=reflection, ramp=20 * period)["load"]
    assert ours["needed"]["peak_load"] == pytest.approx(np.abs(load).max(), rel=0.01)
    assert ours["needed"]["rms_load"] == pytest.approx(np.abs(load).max() / np.sqrt(2), rel=0.01)
    assert ours["needed"]["peak_power"] == pytest.approx((np.abs(mean) + swing).max(), rel=0.02)
    assert ours["needed"]["mean_power"] == pytest.approx(mean[1:].mean(), rel=0.01)
    assert ours["needed"]["rms_power"] == pytest.approx(np.hypot(mean, swing / np.sqrt(2)).max(), rel=0.08)
    alone = synth.wavemaker(design, height=height, span=(1 / period,) * 2).results["wavemaker"]["drive_load"]
    assert [ours["making"]["peak_load"]] == pytest.approx(alone, rel=0.01)


@pytest.mark.slow
@pytest.mark.long
def test_a_sea_s_load_against_a_load_cell_in_the_simulated_tank(tmp_path):
    rig = synth.example("load", {"tank.length": 12, "tank.width": WIDTH, "actuator.rate": 200})
    design = synth.design(rig, order=8)
    period = 2 / (design.band.start + design.band.end)
    waves = {"jonswap": period, "height": 0.004, "duration": 600 * period, "span": (design.band.start, design.band.end)}
    ours = made(design=design, far_reflection=0.6, csv=tmp_path / "sea.csv", **waves)["load"]
    records = synth.simulate(design, play=tmp_path / "sea.csv", far_reflection=0.6).records
    load = WIDTH * next(column for name, column in records.items() if name.startswith("sensor"))
    assert load[len(load) // 20 : -len(load) // 20].std() == pytest.approx(ours["needed"]["rms_load"], rel=0.05)
    assert np.abs(load).max() == pytest.approx(ours["likely"], rel=0.2)
    assert np.abs(load).max() < ours["needed"]["peak_load"]


@pytest.mark.slow
def test_a_solitary_wave_s_load_balances_its_momentum():
    height, depth = 0.24, RIG.tank.depth
    result = made(solitary=True, height=height, ramp=20)
    # The water ahead gains momentum at ρ·c²·h·η/(h + η), and c² is nearly g·(h + η).
    assert result["load"]["making"]["peak_load"] == pytest.approx(WIDTH * DENSITY * G * depth * height, rel=0.05)


@pytest.mark.slow
def test_each_paddle_of_a_row():
    row = synth.change(RIG, {"tank.width": 6, "paddle.segments": 12, "actuator.rate": 25})
    waves = {"regular": 1.6, "height": 0.04, "duration": 80}
    flume = made({"tank.width": 0.5, "actuator.rate": 25}, **waves)["load"]
    assert made(design=row, **waves)["load"]["making"] == pytest.approx(flume["making"])
    head_on = made(design=row, direction=0, **waves)["load"]
    assert head_on["peaks"] == pytest.approx([flume["making"]["peak_load"]] * 12, rel=0.02)
    oblique = made(design=row, direction=25, **waves)["load"]
    assert max(oblique["peaks"]) == oblique["needed"]["peak_load"] > 1.2 * flume["making"]["peak_load"]
    assert min(oblique["peaks"]) < 0.8 * max(oblique["peaks"])


@pytest.mark.slow
@pytest.mark.first(1)
@pytest.mark.parametrize("waves", [SEA, {**SEA, "far_reflection": 0.4}, {"solitary": True, "height": 0.1}])
def test_the_load_is_held_against_the_drive_s(waves):
    limited = {"actuator.load": 60}
    over = made(limited, **waves)
    assert "over actuator.load of 60" in over["problems"][0] and over["limited_by"] == "load"
    fitting = made(limited, **waves | {"height": over["largest_height"]})
    assert not fitting["problems"] and fitting["load"]["needed"]["peak_load"] > 50
    assert any("counterweight" in text for text in fitting["warnings"])


def test_ordinary_loads_get_no_warning_and_a_resonant_back_does():
    waves = {"regular": 1.6, "height": 0.04, "duration": 40}
    assert not made({"actuator.load": 2000}, **waves)["warnings"]
    assert not made({"actuator.load": 500, "paddle.back": 0.5}, **waves)["warnings"]
    assert "resonates" in made({"paddle.back": 3}, **waves)["warnings"][0]
    assert "load" not in made({"tank.width": None}, **waves)


def in_the_tank(case, with_filter):
    design = synth.example("closed-tank", {"tank.depth": case["depth"], "tank.length": case["length"]})
    design = recommended(case["depth"], case["length"]) if with_filter else design
    return made({"actuator.rate": 50}, design, far_reflection=case["far_reflection"], **case["waves"])


@pytest.mark.slow
@pytest.mark.first(1)
@pytest.mark.parametrize("case", TANK, ids=lambda case: json.dumps(case["waves"]))
def test_the_stroke_against_a_nonlinear_tank(case):
    has_filter = case["goal"] == {"order": 16, "seiche": 0.3} and case["length"] == 30
    for with_filter in {False, has_filter}:
        result = in_the_tank(case, with_filter)
        for name in ("stroke", "speed", "acceleration"):
            parts = [result[part][name] for part in ("paddle", "echo", "long_waves")]
            assert case[name] < result["needed"][name] == pytest.approx(sum(parts), rel=0.01)
            if "jonswap" in case["waves"]:  # a typical filter is not the one that ran, so it comes less near
                assert result["likely"][name] == pytest.approx(case[name], rel=0.2 if with_filter else 0.3)


@pytest.mark.slow
def test_the_long_waves_of_regular_ones_do_not_grow_with_the_test():
    short, long = (made(regular=2, height=0.08, duration=seconds, far_reflection=0.4) for seconds in (150, 900))
    assert long["long_waves"]["stroke"] == pytest.approx(short["long_waves"]["stroke"], rel=0.02)
    assert "likely" not in long


@pytest.mark.slow
@pytest.mark.long
def test_the_long_waves_add_to_the_rms_load_with_the_square_of_the_height():
    def long_waves(height):
        load = made(far_reflection=0.5, **SEA | {"height": height})["load"]
        making, absorbing, needed = (load[part]["rms_load"] for part in ("making", "absorbing", "needed"))
        assert needed == pytest.approx(np.hypot(making, absorbing))
        return np.sqrt(absorbing**2 - (making / 2) ** 2)

    assert long_waves(0.1) == pytest.approx(4 * long_waves(0.05), rel=0.01) and long_waves(0.1) > 1


@pytest.mark.slow
def test_a_sea_past_the_theory_is_said_to_be_so_first(tmp_path):
    synth.save(synth.change(RIG, {"tank.depth": 0.4, "tank.length": None}), tmp_path / "rig.json")
    options = "--jonswap 3 --height 0.18 --far-reflection 0.5 --duration 200"
    done = run("generate", tmp_path / "rig.json", *options.split())
    first = done.stderr.partition("Generated waves")[2].splitlines()[1]
    assert "past the theory" in first and "Ursell" in first
    for words in ("50% echo", "long waves", "likely in", "peak load, N", "still water adds", "give tank.length"):
        assert words in done.stderr


@pytest.mark.slow
@pytest.mark.long
@pytest.mark.parametrize("more", [{"far_reflection": 0.5}, {"second_order": True}])
def test_a_small_sea_s_largest_height_comes_near_the_load(more):
    limited = {"actuator.load": 400}
    small = made(limited, **SEA | {"height": 0.01}, **more)
    largest = made(limited, **SEA | {"height": small["largest_height"]}, **more)
    # The peaks of the two orders are taken to meet, so the estimate is on the safe side.
    assert small["limited_by"] == "load" and 300 < largest["load"]["needed"]["peak_load"] <= 400


@pytest.mark.slow
@pytest.mark.long
def test_a_stroke_between_the_likely_one_and_the_bound_fails_and_says_so():
    free = made(far_reflection=0.5, **SEA)
    between = (free["likely"]["stroke"] + free["needed"]["stroke"]) / 2
    tight = made({"actuator.stroke": between}, far_reflection=0.5, **SEA)
    assert tight["problems"] and "likely to take only" in tight["warnings"][-1] and not free["warnings"]
