"""The command line behaves in pipes, in terminals and on bad usage."""

import json
import os
import pty
import shutil
import signal
import subprocess
import sys

import pytest
from helpers import BUILT, PISTON, ROOT, SYNTH, interruptible, refused, run, shell

from synth.catalog import COMMANDS


@pytest.mark.slow
def test_the_pipeline_and_its_old_names_give_the_same_bytes(tmp_path):
    done = shell(
        "set -e -o pipefail\n"
        "synth new --example milgram | synth ideal | synth optimize | synth stability | synth reflection -o a.json\n"
        "synth new --example milgram -q | synth imerg -q | synth bhn -q - | synth stabi -q | synth tot -q > b.json",
        tmp_path,
        cold=True,
    )
    assert done.returncode == 0 and done.stdout == "" and "STABLE" in done.stderr
    assert (tmp_path / "a.json").read_bytes() == (tmp_path / "b.json").read_bytes()
    assert list(json.loads((tmp_path / "a.json").read_text())["results"]) == [
        "ideal",
        "optimize",
        "stability",
        "reflection",
    ]


def test_a_failure_in_a_pipe_stays_in_sight(tmp_path):
    done = shell(f"synth ideal {PISTON} --set tank.depth=-1 | synth optimize | synth stability -o out.json", tmp_path)
    first, *rest = done.stderr.splitlines()
    assert done.returncode == 2 and "tank.depth is -1" in first and not (tmp_path / "out.json").exists()
    assert len(rest) == 2 and all(len(line) < 70 for line in rest)


def test_an_unstable_design_exits_1_with_its_output():
    done = run("stability", ROOT / "designs/complex-final.json", "-q")
    assert done.returncode == 1 and json.loads(done.stdout)["results"]["stability"]["stable"] is False
    assert done.stderr.count("\n") == 1 and "unstable" in done.stderr


def test_output_may_replace_its_input_but_bad_input_leaves_it(tmp_path):
    path = tmp_path / "design.json"
    shutil.copy(PISTON, path)
    path.chmod(0o640)
    (tmp_path / "link.json").symlink_to(path)
    done = run("ideal", path, "-o", tmp_path / "link.json", "-q", "--set", "notes=a [b] c")
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", "")
    written = path.read_bytes()
    assert json.loads(written)["notes"] == "a [b] c" and path.stat().st_mode & 0o777 == 0o640
    refused(run("ideal", path, "-o", path, "--set", "tank.depth=NaN"), "tank.depth", "NaN")
    assert path.read_bytes() == written and len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["ideal"], ["empty"]),
        (["ideal", "absent.json"], ["absent.json", "No such file"]),
        (["ideal", PISTON, "-o", "absent/out.json"], ["no folder"]),
        (["ideal", PISTON, "--set", "depth"], ["KEY=VALUE"]),
        (["ideal", PISTON, "--bogus"], ["--bogus"]),
        (["stability", PISTON], ["no filter", "synth design"]),
        (["stabilty"], ['"stability"']),
        (["optimize", BUILT, "--shrink", "nan"], ["--shrink", "finite"]),
        (["reflection", BUILT, "--range", "9:2"], ["--range", "reversed"]),
        (["reflection", BUILT, "--gain-error", "20"], ["20%"]),
        (["new"], ["--depth"]),
        (["new", "--example", "milgrm"], ['"milgram"']),
    ],
)
def test_bad_usage_gets_one_line(arguments, words):
    refused(run(*arguments), *words)


def test_users_text_stays_text_in_a_table():
    done = run("ideal", PISTON, "--set", 'name="[/bold] :smile: \\u001b[2J"')
    assert "[/bold] :smile:" in done.stderr and "\x1b" not in done.stderr


def test_a_closed_pipe_is_quiet(tmp_path):
    done = shell(f"synth ideal {PISTON} -q --set band.points=20000 | head -c 1", tmp_path, cold=True)
    assert (done.stdout, done.stderr) == ("{", "")


def test_a_terminal_gets_no_dump():
    leader, follower = pty.openpty()
    subprocess.run([*SYNTH, "ideal", PISTON], stdout=follower, stderr=follower, check=True, timeout=60)
    shown = os.read(leader, 1 << 16).decode(errors="replace")
    assert "Ideal response" in shown and '"results"' not in shown


def test_ctrl_c_gives_no_traceback():
    process = subprocess.Popen(
        [*SYNTH, "ideal"], stdin=subprocess.PIPE, stderr=subprocess.PIPE, preexec_fn=interruptible
    )
    process.stdin.write(b" " * (1 << 20))  # returns only once the command is reading
    process.stdin.flush()
    process.send_signal(signal.SIGINT)
    assert process.communicate(timeout=60)[1].strip() == b"synth ideal: interrupted" and process.returncode == 130


@pytest.mark.slow
@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help_with_an_example(name):
    assert f"synth {name}" in run(name, "--help", cold=True).stdout.decode().partition("Example")[2]


@pytest.mark.slow
@pytest.mark.parametrize("stage", ["ideal", "optimize", "stability", "reflection"])
def test_the_four_stages_import_neither_scipy_nor_matplotlib(stage):
    done = subprocess.run([sys.executable, "-X", "importtime", SYNTH[1], stage, BUILT], capture_output=True, text=True)
    assert done.returncode == 0 and " numpy" in done.stderr
    assert " scipy" not in done.stderr and "matplotlib" not in done.stderr


@pytest.mark.slow
def test_streams_as_shells_leave_them(tmp_path):
    done = shell(
        f"""set -e -o pipefail
        synth stability {BUILT} -o closed.json 2>&-
        {{ synth stability {BUILT} -o broken.json 2>&1 >/dev/null; echo $? > status; }} | true
        echo before > log; synth new -q --example piston -o /dev/stdout >> log
        (ulimit -v 1000000; synth ideal -q {PISTON} | synth ideal -q > small.json)
        for page in cp437 cp1251; do PYTHONIOENCODING=$page synth design --help; done > help
        PYTHONIOENCODING=cp437 synth wavemaker {PISTON} > /dev/null 2>&1""",
        tmp_path,
        cold=True,
    )
    assert done.returncode == 0 and (tmp_path / "status").read_text() == "0\n", done.stderr
    assert (tmp_path / "log").read_text().startswith("before\n{") and (tmp_path / "closed.json").exists()


def test_outputs_that_must_not_be_written(tmp_path):
    (kept := tmp_path / "kept.json").write_text("mine")
    kept.chmod(0o444)
    refused(run("ideal", PISTON, "-o", kept), "read-only")
    refused(run("ideal", PISTON, "-o", f"{tmp_path}/newdir/"), "folder")
    refused(run("design", PISTON, "-o", "/proc/out.json"), "cannot write")  # one line: no search was begun
    assert kept.read_text() == "mine" and len(list(tmp_path.iterdir())) == 1


def test_an_error_shows_escape_codes_as_text():
    done = run(
        "ideal",
        ROOT / "tests/data/cases/esc_results.json",
        "--set",
        "target=" + json.dumps(dict.fromkeys(["omega", "magnitude", "phase"], [1])),
    )
    assert done.returncode == 2 and "\x1b" not in done.stderr and "\\x1b]0;TITLE" in done.stderr


def test_names_in_other_scripts(tmp_path):
    header = run("export", BUILT, "--format", "c", "--rate", 500, "--set", "name=Ørsted Straße").stdout.decode()
    done = run("plot", BUILT, "--panel", "roots", "--title", "\U00013000 flume", "-o", tmp_path / "a.png")
    assert "Ørsted Straße" in header and done.returncode == 0
    assert "no installed font" in done.stderr or shell("fc-list :charset=13000", tmp_path).stdout


@pytest.mark.slow
def test_one_frequency():
    rig = run("new", "--depth", 0.6, "--band", "1.5s", "--delay", "20ms").stdout
    designed = run("design", "--order", 4, stdin=rig).stdout
    for stage in ("ideal", "reflection", "wavemaker"):
        assert json.loads(run(stage, stdin=designed).stdout)["results"][stage]["omega"] == pytest.approx([4.18879])
    assert json.loads(designed)["results"]["design"]["worst_in_band"] < 0.005
    assert json.loads(run("reflection", BUILT, "--range", 8).stdout)["results"]["reflection"]["omega"] == [8]
    assert run("optimize", stdin=rig).returncode == 0


@pytest.mark.parametrize("name", COMMANDS)
def test_a_long_help_is_grouped_by_subject(name):
    sections = run(name, "--help").stdout.decode().split("\n\n")
    counts = [section.count("\n  -") for section in sections]
    assert 0 < max(counts) <= 15
    assert sum(counts) <= 15 or sections[max(index for index, count in enumerate(counts) if count)].count("\n  -") <= 4
