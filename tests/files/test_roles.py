"""The user says which column is which, and a message names its cause and only options that exist."""

import ast
import csv
import re
from importlib import import_module

import numpy as np
import pytest
from helpers import ROOT, run
from records import CASES, RIG, table_of

import synth
from synth.catalog import COMMANDS
from synth.files.tables.cases import read_cases
from synth.files.text import Source

GAUGES = (CASES / "gauges.csv").read_text().splitlines()
ABSORBER = synth.load(RIG, {"filter": {"gain": 4, "zeros": [0], "poles": [-0.1, -0.1]}})


def stroke(record, **options):
    return synth.generate(RIG, recorded=record, **options).results["generate"]["paddle"]["stroke"]


def test_a_recorded_elevation_from_a_matrix_or_among_others():
    assert stroke(CASES / "one_matrix.mat") == pytest.approx(0.0436, abs=1e-4)
    assert stroke(CASES / "two_gauges.csv", columns="elevation=wg1") == pytest.approx(0.0436, abs=1e-4)
    with pytest.raises(synth.InputError, match="elevation=WG1"):
        stroke(CASES / "two_gauges.csv")


def test_a_record_at_sea_scale():
    time, level, _ = np.loadtxt(CASES / "two_gauges.csv", delimiter=",", skiprows=1).T
    assert stroke({"time": 6 * time, "eta (m)": 36 * level}, scale=36) == pytest.approx(0.0436, abs=1e-4)


def test_a_paddle_s_motion_is_no_wave_nor_a_wave_a_motion():
    with pytest.raises(synth.InputError, match="a paddle's motion"):
        stroke(CASES / "rec_paddle.csv")
    with pytest.raises(synth.InputError, match="the water's elevation"):
        synth.simulate(ABSORBER, recorded=CASES / "two_gauges.csv")
    made = synth.simulate(ABSORBER, recorded=CASES / "two_gauges.csv", columns={"travel": 3}, duration=10)
    assert 'travel from "WG2 (m)"' in made.results["simulate"]["understood"]


def test_a_header_before_a_marker():
    found = synth.fit(CASES / "header_then_marker.z", poles=1).filter
    assert (found.gain, *found.zeros, *found.poles) == pytest.approx((50, -3141.6, -628.3), rel=1e-4)


def test_a_constant_column_is_not_advised_for_a_response():
    rows = Source("z", b"".join((CASES / "header_then_marker.z").read_bytes().splitlines(True)[3:]))
    with pytest.raises(synth.InputError, match='columns="hz,-,-,'):
        synth.fit(rows, poles=1)


@pytest.mark.parametrize(("name", "amplitude"), [("", 0.02), ("cell", 2)])
def test_matlab_s_two_versions_read_the_same(name, amplitude):
    old, new = (synth.measure(CASES / f"v{each}{name}.mat", depth=0.5).results["measure"] for each in (5, 73))
    assert old["understood"] == new["understood"] and old["reflection"] == pytest.approx(new["reflection"])
    assert (new["reflection"], new["incident_amplitude"]) == pytest.approx((0.3, amplitude), rel=1e-3)


def test_a_sheet_that_is_not_used_does_not_matter():
    assert synth.measure(CASES / "stray_other.xlsx", traverse=True).results["measure"]["reflection"] < 0.5


def test_remarks_go_through_to_the_summary(tmp_path):
    done = run(
        "sweep",
        RIG,
        "--run",
        "ideal",
        "--cases",
        CASES / "cases_extra.csv",
        "--vary",
        "modes=1,2",
        "-j1",
        "-o",
        tmp_path,
    )
    assert done.returncode == 0 and '"Remarks" is no key' in done.stderr
    assert [row["Remarks"] for row in csv.DictReader((tmp_path / "summary.csv").read_text().splitlines())] == [
        "checked"
    ] * 6


@pytest.mark.parametrize("header", ["tank.dept", "Depth (cm)", "water depth"])
def test_what_may_be_a_key_is_no_remark(header):
    table = Source("cases", f"actuator.delay,{header}\n0.02,55\n".encode())
    with pytest.raises(synth.InputError, match="unknown key"):
        read_cases(table)
    assert read_cases(table, "tank.depth=2 (cm)")[1] == [{"actuator.delay": 0.02, "tank.depth": "55cm"}]


@pytest.mark.parametrize("separator", [";", "\t"])
@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda column, cell: cell + (" mm" if column else " s"), "with its unit"),
        (lambda column, cell: cell + " mm" * (column == 2), "with its unit"),
        (lambda column, cell: cell + "s" * (column == 0), "with its unit"),
        (lambda column, cell: cell.replace(".", ",") if column else cell, "decimal mark"),
        (lambda column, cell: cell.replace(".", ",") if cell == "31.47" else cell, "decimal mark"),
        (lambda column, cell: f"({cell[1:]})" if cell[0] == "-" else cell, "minus sign"),
    ],
)
def test_a_cell_that_is_no_number_is_given_its_cause(separator, spoil, cause):
    rows = [GAUGES[0].split(","), *([spoil(*each) for each in enumerate(line.split(","))] for line in GAUGES[1:])]
    with pytest.raises(synth.InputError, match=cause):
        synth.measure(Source("g", "\n".join(map(separator.join, rows)).encode()), depth=0.6, positions=[0, 0.3, 0.75])


@pytest.mark.parametrize(
    ("columns", "cause"),
    [("WG1", "ROLE=HEADER"), ("elevaton=2", "did you mean"), ("elevation=WG", "fits 2"), ("elevation=9", "fits no")],
)
def test_bad_roles(columns, cause):
    with pytest.raises(synth.InputError, match=cause):
        stroke(CASES / "two_gauges.csv", columns=columns)


def foreign_options(message, command):
    """Return the options in a message that its command lacks, unless they follow the name of another command."""
    parameters = import_module(f"synth.stages.{command}.command").command.params
    own = {name for each in parameters for name in each.opts + each.secondary_opts}
    return set(re.findall(r"--[a-z][a-z-]+", re.sub(r"synth [a-z]+[^;.]*", "", message))) - own - {"--help"}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_stage_s_own_messages_advise_only_its_options(command):
    for path in (ROOT / "synth/stages" / command).glob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text()))) if path.stem != "command" else []
        docstrings = [node.value for node in nodes if isinstance(node, ast.Expr)]
        texts = [node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
        assert not [text for text in texts if isinstance(text, str) and foreign_options(text, command)], path.name


READERS = {
    "identify": [lambda table: synth.identify(RIG, table)],
    "measure": [
        lambda table: synth.measure(table, depth=0.6, positions=[0, 1]),
        lambda table: synth.measure(table, design=RIG, log=True),
    ],
    "generate": [lambda table: synth.generate(RIG, recorded=table), lambda table: synth.generate(RIG, spectrum=table)],
    "simulate": [lambda table: synth.simulate(RIG, recorded=table), lambda table: synth.simulate(RIG, play=table)],
    "design": [lambda table: synth.design(RIG, spectrum=table)],
    "fit": [lambda table: synth.fit(table, poles=1)],
    "reflection": [lambda table: synth.reflection(RIG, measured=table)],
}


@pytest.mark.parametrize("command", READERS)
def test_the_reader_s_messages_advise_only_the_command_s_options(command):
    time = np.arange(200) / 10
    headers = [("time", "command (V)", "sensor (V)"), ("time (blinks)", "a (kg)", "b (kg)"), ("u", "v", "w")]
    tables = [
        table_of(dict(zip(names, [np.sin(time) if names[0] == "u" else time, np.cos(time), np.sin(time)])))
        for names in headers
    ]
    tables += [table_of({"time": time, "eta (V)": np.sin(time)}), table_of({"command": np.sin(time)})]
    tables.append(Source("t", b"time;eta\n" + b"".join(b"%d;1,250\n" % n for n in range(30))))
    messages = []
    for reader in READERS[command]:
        for table in tables:
            try:
                messages += reader(table).results[command]["warnings"]
            except synth.InputError as error:
                messages.append(error.for_terminal)
    assert any("--" in text for text in messages) and not [text for text in messages if foreign_options(text, command)]
