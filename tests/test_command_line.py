import json
import os
import pty
import shutil
import signal
import subprocess
import sys

import pytest
from helpers import BUILT, PISTON, ROOT, SYNTH, refused, run, shell

from synth.catalog import COMMANDS


def test_the_pipeline_and_its_old_names_give_the_same_bytes(tmp_path):
    done = shell(
        "set -e -o pipefail\n"
        "synth new --example milgram | synth ideal | synth optimize | synth stability | synth reflection -o a.json\n"
        "synth new --example milgram -q | synth imerg -q | synth bhn -q - | synth stabi -q | synth tot -q > b.json",
        tmp_path,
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


def test_new_builds_a_rig_from_options():
    options = "--depth 2 --units ft --hinge-height 0.2 --distance 0.1,0.3 --band 0.8:2 --band-unit s --delay 20ms"
    assert json.loads(run("new", *options.split()).stdout) == {
        "format": 1,
        "units": "ft",
        "tank": {"depth": 2},
        "paddle": {"type": "flap", "hinge_height": 0.2},
        "sensor": {"type": "gauge", "distance": [0.1, 0.3]},
        "actuator": {"delay": 0.02},
        "band": {"unit": "s", "from": 0.8, "to": 2},
        "results": {},
    }
    assert "tank" in json.loads(run("new", "--schema").stdout)["properties"]


def test_users_text_stays_text_in_a_table():
    done = run("ideal", PISTON, "--set", 'name="[/bold] :smile: \\u001b[2J"')
    assert "[/bold] :smile:" in done.stderr and "\x1b" not in done.stderr


def test_a_closed_pipe_is_quiet(tmp_path):
    done = shell(f"synth ideal {PISTON} -q --set band.points=20000 | head -c 1", tmp_path)
    assert (done.stdout, done.stderr) == ("{", "")


def test_a_terminal_gets_no_dump():
    leader, follower = pty.openpty()
    subprocess.run([*SYNTH, "ideal", PISTON], stdout=follower, stderr=follower, check=True, timeout=60)
    shown = os.read(leader, 1 << 16).decode(errors="replace")
    assert "Ideal response" in shown and '"results"' not in shown


def test_ctrl_c_gives_no_traceback():
    process = subprocess.Popen([*SYNTH, "ideal"], stdin=subprocess.PIPE, stderr=subprocess.PIPE)
    process.stdin.write(b" " * (1 << 20))  # returns only once the command is reading
    process.stdin.flush()
    process.send_signal(signal.SIGINT)
    assert process.communicate(timeout=60)[1].strip() == b"synth ideal: interrupted" and process.returncode == 130


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help_with_an_example(name):
    assert f"synth {name}" in run(name, "--help").stdout.decode().partition("Example")[2]


@pytest.mark.parametrize("stage", ["ideal", "optimize", "stability", "reflection"])
def test_the_four_stages_import_neither_scipy_nor_matplotlib(stage):
    done = subprocess.run([sys.executable, "-X", "importtime", SYNTH[1], stage, BUILT], capture_output=True, text=True)
    assert done.returncode == 0 and " numpy" in done.stderr
    assert " scipy" not in done.stderr and "matplotlib" not in done.stderr
