"""Check that the commands share their words and units, and still take the spellings of earlier releases."""

import json
import re
from functools import cache

import click
import numpy as np
import pytest
from helpers import BUILT, ROOT, at_100_hz, designed, refused, run

import synth
from synth.catalog import COMMANDS
from synth.files.explain import all_keys
from synth.model.overrides import value_at
from synth.model.quantities import KEY_UNITS
from synth.terminal import options
from synth.terminal.main import cli

FORMER = "--amplitude --hs --stroke-limit --speed-limit --reflection --record --recorded --design"


def command(name):
    return cli.get_command(click.Context(cli), name)


def saved(*arguments, **settings):
    done = run(*arguments, "-q", **settings)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("name", COMMANDS)
def test_the_help_has_no_former_spelling(name):
    shown = set(re.findall(r"--[a-z-]+", command(name).get_help(click.Context(command(name)))))
    assert not shown & {*FORMER.split(), *(["--band"] if name != "new" else [])}


def test_no_page_and_no_message_has_a_former_spelling():
    pattern = re.compile(rf"(?:{'|'.join(FORMER.split())})(?![\w-])")
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    text = [each.read_text().partition("## Former spellings")[0] for each in pages]
    text += [each.read_text() for each in (ROOT / "synth/stages").rglob("*.py") if each.name != "command.py"]
    assert not [found for each in text for found in pattern.findall(each)]


def test_an_option_takes_the_same_kind_of_value_in_every_command():
    kinds = {}
    for each in (
        each
        for name in COMMANDS
        for each in command(name).params
        if isinstance(each.type, options.QuantityOption | options.ListOption)
    ):
        if not each.hidden:
            kinds.setdefault(each.opts[-1], set()).add(each.type)
    assert {"--height", "--stroke", "--range", "--far-reflection"} <= kinds.keys()
    assert not [name for name, types in kinds.items() if len(types) > 1]


def test_only_pure_numbers_take_no_unit():
    plain = {each.opts[-1] for name in COMMANDS for each in command(name).params if each.type is options.NUMBER}
    assert plain == {"--gamma", "--travel"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("now", "then"),
    [
        (
            "simulate --duration 8 --height 0.02 --stroke 0.3 --speed 2",
            "simulate --duration 8 --amplitude 0.01 --stroke-limit 0.3 --speed-limit 2",
        ),
        ("simulate --duration 8 --far-travel t.csv", "simulate --duration 8 --recorded t.csv"),
        ("reflection --height 0.02", "reflection --amplitude 0.01"),
        (
            "generate --jonswap 1 --duration 30 --height 0.01 --far-reflection 30%",
            "generate --jonswap 1 --duration 30 --hs 0.01 --reflection 0.3",
        ),
        ("generate --elevation t.csv", "generate --recorded t.csv"),
    ],
)
def test_a_former_spelling_gives_the_same_file(now, then, tmp_path):
    time = np.arange(600) / 100
    np.savetxt(
        tmp_path / "t.csv", np.c_[time, 0.003 * np.sin(6 * time) * np.hanning(600)], header="time y", comments=""
    )
    assert saved(*now.split(), BUILT, cwd=tmp_path) == saved(*then.split(), BUILT, cwd=tmp_path)


def test_a_former_argument_beside_its_new_one_is_refused():
    refused(run("reflection", BUILT, "--height", 0.1, "--amplitude", 0.1), "only one")
    with pytest.raises(synth.InputError, match="former name of `stroke`"):
        synth.simulate(BUILT, stroke=1, stroke_limit=1)


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    folder = tmp_path_factory.mktemp("measured")
    design = at_100_hz(designed("closed-tank"))
    synth.save(design, folder / "a.json")
    synth.simulate(design, jonswap=1.6, duration=80, csv=folder / "run.csv")

    @cache
    def result(line):
        piped = (folder / "a.json").read_bytes() if "--log" in line and "a.json" not in line else b""
        return saved("measure", *line.split(), cwd=folder, stdin=piped)["results"]["measure"]

    return result


@pytest.mark.parametrize(
    "line", ["a.json --log run.csv --range 1s:2s", "a.json --log run.csv --set band.unit=s --range 1:2"]
)
@pytest.mark.slow
def test_measure_takes_a_range_as_every_stage_does(line, measured):
    assert measured(line)["method"] == "log" and measured(line)["band"] == pytest.approx([0.5, 1])


@pytest.mark.parametrize(
    ("line", "other"),
    [
        ("a.json --log run.csv --range 1s:2s", "--log run.csv --range 0.5:1"),
        ("a.json --log run.csv --range 1s:2s", "--log run.csv --design a.json --band 0.5:1"),
        ("a.json --log run.csv --range 1s:2s", "run.csv --log --design a.json --band 0.5:1"),
        ("a.json --gauges run.csv", "run.csv --design a.json"),
        ("--gauges run.csv --depth 60cm --range 1s:2s", "run.csv --depth 0.6 --band 0.5:1"),
    ],
)
@pytest.mark.slow
def test_measure_takes_its_design_as_every_stage_does(line, other, measured):
    assert measured(line) == measured(other)


def test_measure_needs_one_table(tmp_path):
    synth.save(synth.example("piston"), tmp_path / "a.json")
    (tmp_path / "run.csv").write_text("time,sensor\n0,0\n")
    refused(run("measure", "a.json", cwd=tmp_path), "--gauges TABLE or --log LOG")
    refused(run("measure", "a.json", "--gauges", "run.csv", "--log", "run.csv", cwd=tmp_path), "only one")


def test_a_shell_may_list_the_gauges_files(tmp_path):
    time = np.arange(3000) / 50
    for number, phase in enumerate((0, 1.2), 1):
        np.savetxt(tmp_path / f"wg{number}.dat", np.c_[time, 0.01 * np.cos(4 * time - phase)], header="time eta_m")
    rest = "--depth", 0.6, "--positions", "0,0.6"
    listed = saved("measure", "--gauges", "wg1.dat", "wg2.dat", *rest, cwd=tmp_path)
    assert listed == saved("measure", "wg1.dat", "wg2.dat", *rest, cwd=tmp_path)


def test_new_describes_a_stepper_and_its_gauge():
    made = saved(
        "new", "--example", "piston", "--drive", "velocity", "--sensor-noise", "0.3mm", "--sensor-range", "24cm"
    )
    assert made["actuator"]["command"] == "velocity"
    assert (made["sensor"]["noise"], made["sensor"]["range"]) == (0.0003, 0.24)
    refused(run("new", "--example", "piston", "--sensor-noise", "3Pa"), "sensor.noise", "no length")


@pytest.mark.parametrize(
    ("example", "key", "typed", "number"),
    [
        ("pressure", "sensor.range", "2kPa", 2000),
        ("milgram", "sensor.noise", "0.12in", 0.01),
        ("piston", "actuator.response.poles", ["-5Hz", ["-20rad/s", "3 1/s"]], [-10 * np.pi, -20, 3]),
        ("piston", "goal.cap", [["0.4s", "0.5s", "40%"]], [2, 2.5, 0.4]),
        ("piston", "goal.round_trip", "99%", 0.99),
    ],
)
def test_a_key_takes_its_unit(example, key, typed, number):
    found = value_at(synth.example(example, {key: typed}), key)
    assert np.hstack(found if isinstance(found, tuple) else [found]) == pytest.approx(number)


def test_a_paddle_s_own_inertia_and_stiffness_take_their_units():
    load = {"type": "load", "inertia": "1slug/ft", "stiffness": "2kPa"}
    sensor = synth.example("piston", {"sensor": load}).sensor
    assert (sensor.inertia, sensor.stiffness) == pytest.approx((14.5939 / 0.3048, 2000), rel=1e-5)
    flap = synth.example("flap-1m", {"sensor": {"type": "load", "inertia": "0.5kg.m2/m", "stiffness": "3Nm/m"}}).sensor
    assert (flap.inertia, flap.stiffness) == (0.5, 3)
    assert set(KEY_UNITS) <= set(all_keys())


@pytest.mark.slow
def test_simulate_takes_the_sensor_s_unit():
    with_units = saved("simulate", BUILT, "--duration", 8, "--sensor-noise", "0.012in", "--sensor-offset", "0.12in")
    assert with_units == saved("simulate", BUILT, "--duration", 8, "--sensor-noise", 0.001, "--sensor-offset", 0.01)


def test_wavemaker_takes_the_stroke_of_the_design_or_an_angle():
    stated = synth.wavemaker(synth.example("flap-1m", {"actuator.stroke": "10deg"}), points=2)
    given = synth.wavemaker(synth.example("flap-1m"), stroke="10deg", points=2)
    assert stated.results["wavemaker"]["largest_height"] == pytest.approx(given.results["wavemaker"]["largest_height"])
    assert given.actuator.stroke is None and "wavemaker" not in synth.change(stated, {"actuator.stroke": 1}).results


def test_text_in_place_of_a_number_is_named_in_python():
    with pytest.raises(synth.InputError, match='`height`: "tall" is not a finite number'):
        synth.reflection(BUILT, height="tall")


@pytest.mark.parametrize(
    ("key", "meant"), [("stroke", "actuator.stroke"), ("tank.deepness", "tank.depth"), ("zzz.qqq", "the nearest are")]
)
def test_an_unknown_key_gets_the_nearest_few(key, meant, tmp_path):
    done = run("sweep", BUILT, "--vary", f"{key}=1,2", "-o", tmp_path / "out")
    refused(done, "unknown key", meant)
    assert len(done.stderr) < 160
