"""The tank in time agrees with the frequency domain, and obeys the controller."""

import json
from dataclasses import replace

import numpy as np
import pytest
import runners
from boards import teaching
from helpers import BUILT, at_100_hz, designed, quick_design, refused, run

import synth
from synth.common.seas import TableChoices, jonswap_sea
from synth.loop.reflection import sea_reflection
from synth.model.rig import Rig
from synth.stages.simulate import absorbing
from synth.stages.simulate.in_line import in_line
from synth.tank.layout import FarMotion, TankLayout
from synth.tank.records import Conditions, PlayedTable
from synth.tank.trial import trial_for, trial_of_waves

FILM = {"tank.length": 10, "tank.width": 1, "water.surface": "film"}


def simulate(design, **options):
    return synth.simulate(design, **options).results["simulate"]


def predicted(design, period):
    return abs(Rig.of(design).loop.reflection(np.array([2 * np.pi / period]))[0])


def columns(path):
    return np.loadtxt(path, delimiter=",", skiprows=1).T


@pytest.mark.first(3)
# A place of 0 is the band's low end and 1 its high end; at 1.2 the absorber reflects about everything.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "place"),
    [
        *[(name, place) for name in ("piston", "two-gauges", "pressure") for place in (0, 0.5, 1, 1.2)],
        *[("load", 0), ("load", 1), ("milgram", 1), ("basin-5m", 0), ("closed-tank", 0.5)],
    ],
)
def test_regular_waves_reflect_as_the_frequency_domain_says(name, place):
    design = designed(name)
    low, high = Rig.of(design).band_edges
    period = 2 * np.pi / (low * (high / low) ** place)
    assert simulate(design, regular=period)["reflection"] == pytest.approx(predicted(design, period), abs=0.001)


@pytest.mark.parametrize(("omega", "rate"), [(3, 500), (8, 100), (13, 500), (13, 125)])
def test_his_filter_in_his_tank_with_a_sampled_controller(omega, rate):
    design = synth.example("simple-final", FILM | {"actuator.rate": rate, "actuator.delay": 0.003})
    assert simulate(design, regular=2 * np.pi / omega)["reflection"] == pytest.approx(
        predicted(design, 2 * np.pi / omega), abs=0.0015
    )


def test_a_load_sensor_with_water_behind_the_paddle():
    changes = {"sensor.back_length": 0.2, "water.viscosity": 1e-3, "filter": {"gain": 1e-3, "poles": [-1, -3]}}
    design = synth.example("load", changes)
    assert predicted(design, 1.5) < 0.99
    assert simulate(design, regular=1.5)["reflection"] == pytest.approx(predicted(design, 1.5), abs=0.001)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "changes", "duration"),
    [
        ("simple-final", {"filter.gain": 2000, "tank.length": 30, "water.surface_tension": 0}, 40),
        ("simple-final", {"filter.gain": 2000, "tank.length": 30}, 40),
        ("simple-final", {"tank.length": 3, "tank.width": 1}, 600),
        ("complex-final", {"tank.length": 30, "water.viscosity": 0}, 40),
    ],
)
def test_an_unstable_design_grows_at_the_rate_of_its_root(name, changes, duration):
    design = synth.example(name, changes)
    verdict, result = (
        synth.stability(design).results["stability"],
        simulate(design, duration=duration, amplitude=1e-4),
    )
    fastest = max(rate for rate, _ in (verdict["closed_tank"] if verdict["stable"] else verdict)["unstable_roots"])
    assert result["growth_rate"] == pytest.approx(fastest, rel=0.05)
    assert result["problems"]


@pytest.mark.slow
def test_without_damping_or_absorber_the_waves_keep_their_energy(tmp_path):
    design = synth.example("piston", {"filter": {"gain": 0}, "water.viscosity": 0, "tank.length": 10})
    result = simulate(design, duration=600, csv=tmp_path / "run.csv")
    assert abs(result["growth_rate"]) < 1e-10 and result["wall_calming_time"] is None and result["paddle_peak"] == 0
    assert result["reflection"] == pytest.approx(1, abs=0.01)
    records = columns(tmp_path / "run.csv")
    early, late = (np.mean(part**2) for part in np.array_split(records[1:5, records[0] > 40], 2, axis=1))
    assert late == pytest.approx(early, rel=0.03)


@pytest.mark.slow
@pytest.mark.long
def test_the_records_hold_the_wave_asked_for_and_measure_reads_them(tmp_path):
    design = designed("closed-tank")
    result = simulate(design, regular=1.5, amplitude=0.02, csv=tmp_path / "run.csv")
    stop = result["wavemaker_stops"]
    measured = synth.measure(tmp_path / "run.csv", design=design, window=(stop / 2, stop - 15)).results["measure"]
    assert measured["positions"] == result["positions"]
    assert measured["reflection"] == pytest.approx(predicted(design, 1.5), abs=0.0015)
    assert measured["incident_amplitude"] == pytest.approx(0.02, rel=0.08)
    stroke = synth.reflection(design, span=(1 / 1.5, 1), points=2).results["reflection"]["stroke"][0]
    assert result["paddle_peak"] == pytest.approx(0.02 * stroke, rel=0.1)
    assert result["paddle_peak_speed"] == pytest.approx(result["paddle_peak"] * 2 * np.pi / 1.5, rel=0.03)
    assert result["calming_time"] < result["wall_calming_time"] / 10


@pytest.mark.slow
@pytest.mark.long
def test_a_sea_is_seeded_and_a_record_of_it_replays(tmp_path):
    design, options = at_100_hz(designed("closed-tank")), {"jonswap": 1.6, "amplitude": 0.02, "duration": 200}
    first = simulate(design, seed=1, csv=tmp_path / "sea.csv", **options)
    assert first == simulate(design, seed=1, **options) != simulate(design, seed=2, **options)
    rig = Rig.of(design)
    in_band = sea_reflection(rig.loop, jonswap_sea(rig, 1.6).spectrum, *rig.band_edges)
    assert first["reflection"] == pytest.approx(in_band, abs=0.001)
    time, gauge = columns(tmp_path / "sea.csv")[:2]
    assert 4 * gauge[(time > 30) & (time < 140)].std() == pytest.approx(0.04, rel=0.2)
    assert simulate(design, recorded=tmp_path / "sea.csv", duration=200)["paddle_peak"] == pytest.approx(
        first["paddle_peak"], rel=0.02
    )


@pytest.mark.slow
def test_limits_hold_the_paddle_and_spoil_the_absorption():
    design, options = at_100_hz(designed("closed-tank")), {"regular": 2, "amplitude": 0.02, "duration": 130}
    free = simulate(design, **options)
    short = simulate(design, stroke_limit=free["paddle_peak"], **options)
    slow = simulate(design, speed_limit=free["paddle_peak_speed"] / 2, **options)
    assert short["paddle_peak"] == pytest.approx(free["paddle_peak"] / 2) and short["reflection"] > 0.2
    assert slow["paddle_peak_speed"] == pytest.approx(free["paddle_peak_speed"] / 2) and "limit" in slow["warnings"][0]
    grazed = simulate(design, stroke_limit=1.9998 * free["paddle_peak"], **options)
    assert grazed["limited"] and grazed["reflection"] == pytest.approx(free["reflection"], abs=1e-4)


def test_a_sensor_offset_moves_the_paddle_as_the_drift_figure_says(tmp_path):
    design = synth.example("piston", {"filter": {"gain": 2, "poles": [-0.5]}, "tank.length": 12, "tank.width": 0.3})
    simulate(design, amplitude=0, sensor_offset=0.001, duration=100, csv=tmp_path / "run.csv")
    offset = synth.stability(design).results["stability"]["drift"]["offset"]
    assert columns(tmp_path / "run.csv")[5, -1] == pytest.approx(0.001 * offset, rel=0.01)
    assert simulate(design, amplitude=0, sensor_noise=0.001, duration=20)["paddle_peak"] > 0


@pytest.mark.slow
def test_the_command_says_which_length_it_picked_and_draws(tmp_path):
    done = run("simulate", BUILT, "--regular", "1", "--duration", "40", "--plot", tmp_path / "run.png")
    assert done.returncode == 0 and "picked" in done.stderr
    assert json.loads(done.stdout)["results"]["simulate"]["paddle_peak"] > 0
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--regular", "1", "--pulse"], ["only one"]),
        (["--regular", "-1"], ["--regular"]),
        (["--duration", "1e8"], ["limit"]),
        (["--csv", BUILT], ["would replace"]),
        (["--plot", "run.bmp"], [".png"]),
    ],
)
def test_bad_options(arguments, words):
    refused(run("simulate", BUILT, *arguments), *words)


@pytest.mark.slow
@pytest.mark.long
@pytest.mark.parametrize("waves", [{"regular": 2}, {"jonswap": 1.6}])
def test_at_its_limits_the_controller_leaves_lower_waves_than_clipping(waves):
    """It differs from clipping where it backs off at the speed, and where it drops an offset at the stroke."""
    design = at_100_hz(designed("closed-tank"))
    options = {**waves, "amplitude": 0.02, "duration": 70}
    free = simulate(design, **options)
    slow = simulate(design, speed_limit=free["paddle_peak_speed"] / 5, **options)
    offset = simulate(design, stroke_limit=2.2 * free["paddle_peak"], sensor_offset=0.03, **options)
    assert slow["backed_off"] > 0.5 and slow["against_clipping"] < 0.96
    assert offset["limited"] > 0.1 and offset["against_clipping"] < 0.96
    # A stroke that waves alone reach is cut off just as clipping would, which shows that the two runs are alike.
    assert simulate(design, stroke_limit=free["paddle_peak"], **options)["against_clipping"] == pytest.approx(1)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["closed-tank", "load"])
def test_the_simulated_paddle_obeys_the_exported_controller(name):
    rate = 200
    keys = {"actuator.rate": rate, "actuator.response": None, "actuator.delay": 1.5 / rate, "actuator.stroke": 0.03}
    design = quick_design(
        synth.example(name, keys | {"actuator.speed": 0.06, "actuator.acceleration": 0.5}), order=6, trade=0
    )
    rig = Rig.of(design)
    plan = trial_of_waves(rig, absorbing.excitation(rig, {"jonswap": 1.6}, TableChoices(), 0.03, None, 0)[0], None, 60)
    run = replace(plan, stride=1, time=plan.time[:11520], far=FarMotion(plan.far.theta[:, :11520])).run(
        rig.filters, Conditions(0, 0, 0)
    )
    controller = runners.python_controller(synth.export(design, "python", force=True).text)
    controller.start()
    # One of the two ticks of delay is on the sensor's side.
    heard = [controller.control(each, 0, 0) for each in [0.0, *run.sensors[0].tolist()]]
    assert 0.01 < run.log.limited_ticks / len(heard) < 0.9
    assert np.abs(run.paddles[0, 1:] - heard[:-2]).max() < 1e-7


@pytest.mark.slow
def test_a_reading_out_of_range_stops_the_simulated_controller():
    result = simulate(
        synth.change(designed("closed-tank"), {"sensor.range": 0.01}), regular=2, duration=60, amplitude=0.02
    )
    assert 10 < result["tripped"] < 40 and "sensor.range" in result["problems"][0]


@pytest.mark.slow
@pytest.mark.parametrize("stroke", [0.2, 0.012])
def test_in_line_the_simulated_paddle_obeys_the_exported_controller(stroke):
    keys = {"actuator": {"rate": 100, "delay": 0.015, "stroke": stroke}, "wiring": None}
    design = synth.change(teaching(), keys | {"sensor.delay": None})
    time = np.arange(2001) / 100
    rough = np.round(0.008 * np.sin(6 * time) * np.sin(np.pi * time / 20) ** 0.5, 4)
    done = synth.simulate(design, play={"time": time, "command (m)": rough}, inline=True, duration=20)
    rig = Rig.of(design)
    trial = in_line(rig, trial_for(rig, TankLayout.around(rig.loop, 6), 10, 20, stride=1))[0]
    command = np.pad(rough, (0, len(trial.time) - len(rough)))
    run = trial.run(rig.filters, Conditions(0, 0, 0), PlayedTable(command, 0 * command))
    controller = runners.python_controller(synth.export(design, "python", inline=True, force=True).text)
    controller.start()
    # One of the two ticks of delay is on the sensor's side.
    heard = [controller.inline(*inputs) for inputs in zip([0.0, *run.sensors[0]], [0.0, *command])]
    assert np.abs(run.paddles[0, 1:] - heard[:-2]).max() < 1e-8 and bool(run.log.limited_ticks) == (stroke < 0.1)
    assert done.results["simulate"]["paddle_peak"] == pytest.approx(np.abs(heard).max(), rel=0.02)


@pytest.mark.slow
def test_in_line_the_steps_of_a_slow_command_are_not_taken_for_its_waves():
    design = synth.change(teaching(), {"actuator.rate": 500, "tank.length": 20})
    table = synth.generate(design, regular=1.0, height=0.02, duration=12).records
    held = table["command (steps)"][np.arange(len(table["time (s)"])) // 5 * 5]
    done = synth.simulate(design, play={"time": table["time (s)"], "command (steps)": held}, inline=True)
    result = done.results["simulate"]
    assert not result["problems"] and not result["limited"]
    assert result["generation"]["absorbing"]["height"] == pytest.approx(1, abs=0.01)
