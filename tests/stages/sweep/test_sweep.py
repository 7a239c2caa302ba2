"""Sweeps run, resume and survive the loss of a worker."""

import csv
import json
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from helpers import BUILT, PISTON, SYNTH, interruptible, quick_design, refused, run

import synth
from synth.files.tables.cases import read_cases
from synth.files.text import Source
from synth.parallel import process_count
from synth.terminal.chain import parse_chain

SLOW = ["sweep", BUILT, "--vary", "tank.depth=0.4:0.6:24", "--run", "stability,reflection", "-q"]


def summary(folder):
    with open(folder / "summary.csv", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def stamps(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("*.json")}


def started(arguments, folder, cases=3):
    process = subprocess.Popen(
        [*SYNTH, *arguments, "-o", folder], stderr=subprocess.PIPE, start_new_session=True, preexec_fn=interruptible
    )
    while len(list(folder.glob("*.json"))) < cases:
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.005)
    return process


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    assert run(*SLOW, "-o", folder, "--jobs", 1).returncode == 0
    return contents(folder)


@pytest.mark.slow
@pytest.mark.long
def test_a_grid_of_designs_with_stage_options(tmp_path):
    varied = ["--vary", "tank.depth=0.3:0.6:2", "--vary", "actuator.delay=0.01,0.02"]
    done = run("sweep", PISTON, *varied, "--run", "design --order 3 --margin 0.6,stabi,reflection", "-o", tmp_path)
    rows = summary(tmp_path)
    assert done.returncode == 0 and done.stderr.count("<- best") == 1
    assert list(rows[0]) == [
        "tank.depth",
        "actuator.delay",
        "worst_in_band",
        "stable",
        "margin",
        "status",
        "message",
        "file",
        "warnings",
    ]
    assert [row["tank.depth"] for row in rows] == ["0.3", "0.3", "0.6", "0.6"]
    alone = quick_design(synth.example("piston"), order=3, margin=0.6)
    assert synth.load(tmp_path / rows[3]["file"]).filter == alone.filter
    assert float(rows[3]["worst_in_band"]) == alone.results["design"]["worst_in_band"]


def test_bad_and_unstable_cases_are_rows(tmp_path):
    (tmp_path / "cases.csv").write_text("filter.gain;tank.depth;name\n927;0,4167;=1+1\n2000;0,4167;b\n927;-1;../c\n")
    done = run("sweep", BUILT, "--cases", tmp_path / "cases.csv", "-o", tmp_path / "out")
    rows = summary(tmp_path / "out")
    assert done.returncode == 1 and [row["status"] for row in rows] == ["ok", "unstable", "error"]
    assert [row["stable"] for row in rows] == ["true", "false", ""] and "tank.depth is -1" in rows[2]["message"]
    assert rows[0]["name"] == "'=1+1" and rows[2]["tank.depth"] == "-1" and len(stamps(tmp_path / "out")) == 2


def test_an_unstable_closed_tank_is_not_a_stable_row(tmp_path):
    run(
        "sweep",
        BUILT,
        "--set",
        "tank.length=10",
        "--set",
        "tank.width=1",
        "--vary",
        "water.surface=clean,film",
        "-o",
        tmp_path,
    )
    assert [row["stable"] for row in summary(tmp_path)] == ["false", "true"]


@pytest.mark.slow
def test_only_what_is_missing_or_out_of_date_is_redone(tmp_path):
    def sweep(depths, *more):
        before = stamps(tmp_path)
        assert run("sweep", BUILT, "--vary", f"tank.depth={depths}", "-o", tmp_path, *more).returncode == 0
        return sum(before.get(name) != stamp for name, stamp in stamps(tmp_path).items())

    assert [sweep("0.4,0.5,0.6"), sweep("0.4,0.5,0.6"), sweep("0.38,0.4,0.5,0.6")] == [3, 0, 1]
    first, second = (tmp_path / row["file"] for row in summary(tmp_path)[:2])
    first.unlink()
    second.write_text("{")
    assert sweep("0.38,0.4,0.5,0.6") == 2
    assert [sweep("0.4,0.5", "--run", "reflection"), sweep("0.4,0.5", "--run", "reflection", "--set", "modes=3")] == [
        2,
        2,
    ]


@pytest.mark.slow
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.long
def test_it_resumes_after_an_interruption_to_the_same_bytes(tmp_path, undisturbed, how):
    process = started([*SLOW, "--jobs", "2"], tmp_path)
    (os.killpg if how == signal.SIGINT else os.kill)(process.pid, how)
    # Reading to the end also shows that no worker outlives the command.
    assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert all(json.loads(path.read_bytes())["results"] for path in tmp_path.glob("*.json"))
    before = stamps(tmp_path)
    assert len(before) < 24 and run(*SLOW, "-o", tmp_path, "--jobs", 2).returncode == 0
    assert contents(tmp_path) == undisturbed
    assert sum(stamps(tmp_path)[name] != stamp for name, stamp in before.items()) <= 1


@pytest.mark.long
@pytest.mark.slow
@pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="finds the workers through /proc")
def test_a_local_worker_that_dies_loses_nothing(tmp_path, undisturbed):
    process = started([*SLOW, "--jobs", "2"], tmp_path)
    stats = [path for path in Path("/proc").glob("[0-9]*/stat") if path.exists()]
    worker = next(int(path.parent.name) for path in stats if parent_of(path) == process.pid)
    os.kill(worker, signal.SIGKILL)
    process.communicate(timeout=120)
    assert process.returncode == 0 and contents(tmp_path) == undisturbed


def parent_of(stat):
    try:
        return int(stat.read_text().rpartition(")")[2].split()[1])
    except OSError:
        return None


@pytest.mark.slow
@pytest.mark.long
def test_a_dask_cluster_gives_the_same_bytes_though_a_worker_dies(tmp_path, undisturbed):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options, silence_logs=100) as cluster:
        process = started([*SLOW, "--scheduler", cluster.scheduler_address], tmp_path)
        os.kill(next(iter(cluster.workers.values())).pid, signal.SIGKILL)
        errors = process.communicate(timeout=120)[1]
    assert process.returncode == 0, errors
    assert contents(tmp_path) == undisturbed


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([BUILT], ["--vary"]),
        ([BUILT, "--vary", "tank.dpeth=1,2"], ['"tank.depth"']),
        ([BUILT, "--vary", "tank.depth=1:2"], ["START:STOP:COUNT"]),
        ([BUILT, "--vary", "tank.depth=1:2:9999", "--vary", "modes=1:9999:9999"], ["limit"]),
        ([BUILT, "--vary", "modes=1,2", "--run", "ideal,reflcetion"], ['"reflection"']),
        ([BUILT, "--vary", "modes=1,2", "--run", "design --odrer 3"], ["--odrer"]),
        ([BUILT, "--vary", "modes=1,2", "--set", "tank.depth=-1"], ["tank.depth is -1"]),
        ([PISTON, "--vary", "modes=1,2", "--run", "reflection"], ["no filter"]),
    ],
)
def test_bad_usage_writes_nothing(tmp_path, arguments, words):
    refused(run("sweep", *arguments, "-o", tmp_path / "out"), *words)
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_a_second_sweep_in_the_folder_is_refused_and_other_files_stay(tmp_path, undisturbed):
    scratch = tmp_path / ".plot.png.0123abcd.part"
    scratch.write_text("another command's")
    process = started([*SLOW, "--jobs", "1"], tmp_path)
    process.send_signal(signal.SIGSTOP)
    second = run("sweep", BUILT, "--vary", "modes=1,2", "-o", tmp_path)
    process.send_signal(signal.SIGCONT)
    refused(second, "another sweep")
    process.communicate(timeout=120)
    assert contents(tmp_path) == undisturbed | {scratch.name: b"another command's"}


@pytest.mark.long
@pytest.mark.slow
def test_a_scheduler_with_no_workers_says_so_and_a_lost_one_ends_cleanly(tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0", silence_logs=100
    ) as cluster:
        command = [*SYNTH, *SLOW, "--scheduler", cluster.scheduler_address, "-o", tmp_path]
        process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        assert "no workers" in process.stderr.readline()
    rest = process.communicate(timeout=90)[1]
    assert process.returncode == 2 and rest.count("\n") == 1 and "lost the Dask scheduler" in rest


def test_what_windows_needs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("data\\sea.csv", "a b.csv"):
        Path(name).write_text("f (Hz),S\n0.1,1\n2,1\n")
    chain = parse_chain("design --spectrum data\\sea.csv,design --spectrum a\\ b.csv")
    assert [options["spectrum"].name for _, options in chain] == ["data\\sea.csv", "a b.csv"]
    monkeypatch.setattr("sys.platform", "win32")
    assert process_count(128, 1000) == 61


@pytest.mark.parametrize("start", [{"type": "piston", "draft": 0.3}, {"type": "flap", "hinge_depth": 0.3}])
def test_the_type_of_paddle_can_be_varied_and_a_flap_hinges_at_the_floor(tmp_path, start):
    synth.save(synth.load(PISTON, {"paddle": start}), tmp_path / "a.json")
    done = run("sweep", "a.json", "--vary", "paddle.type=piston,flap", "--run", "ideal", "-o", "out", cwd=tmp_path)
    paddles = [json.loads((tmp_path / "out" / row["file"]).read_text())["paddle"] for row in summary(tmp_path / "out")]
    other = {"type": "flap", "hinge_height": 0} if start["type"] == "piston" else {"type": "piston"}
    assert done.returncode == 0 and start in paddles and other in paddles


@pytest.mark.parametrize("chain", ["stability,identify --log a.csv", "design --order 4,identify --log a.csv"])
def test_a_command_that_cannot_run_in_a_sweep_is_named(tmp_path, chain):
    done = run("sweep", BUILT, "--vary", "tank.depth=1,2", "--run", chain, "-o", tmp_path)
    refused(done, "identify, which cannot run in a sweep")


def test_warnings_are_counted_in_the_summary_and_in_the_report(tmp_path):
    done = run("sweep", PISTON, "--vary", "height=0.01,0.5", "--run", "wavemaker", "-o", tmp_path)
    rows = summary(tmp_path)
    assert done.returncode == 0 and [row["status"] for row in rows] == ["ok", "ok"]
    assert rows[0]["warnings"] == "0" and int(rows[1]["warnings"]) > 0
    assert "2 ok (1 with warnings)" in done.stderr and "1 case is ok but has warnings" in done.stderr


@pytest.mark.parametrize(
    ("table", "count"),
    [
        ("tank.depth,actuator.delay\n0.4,0.01\n0.5,0.02\nTotal,0.03\n", 2),
        ("name;tank.depth\nA;0,4\nGrand Total:;0,4\n", 1),
        ("test,who,tank.depth\nA,,0.4\n,Summe,0.4\n", 1),
        ("name,tank.depth\nTotal reflection,0.4\nSummer,0.5\n", 2),
    ],
)
def test_a_spreadsheet_s_total_is_no_case(table, count):
    _, cases, warnings = read_cases(Source("cases.csv", table.encode()))
    assert len(cases) == count and ("or a total" in "".join(warnings)) == (table.count("\n") - 1 > count)
