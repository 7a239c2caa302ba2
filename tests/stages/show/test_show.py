"""`show` prints what a design file holds."""

import json

import pytest
from helpers import BUILT, PISTON, ROOT, refused, run


@pytest.fixture(scope="module")
def judged():
    stability = run("stability", BUILT)
    return stability, run("reflection", stdin=stability.stdout)


def words(text):
    return " ".join((text if isinstance(text, str) else text.decode()).split())


def test_it_prints_the_rig_and_what_each_stage_printed(judged):
    done = run("show", stdin=judged[1].stdout)
    assert (done.returncode, done.stderr) == (0, "")
    assert "depth" in words(done.stdout)
    for name, stage in zip(("stability", "reflection"), judged):
        assert words(stage.stderr).replace(f"synth {name}: ", "") in words(done.stdout)


@pytest.mark.parametrize("arguments", [["-", "stability"], ["stability"], ["stabi"]])
def test_a_named_stage_is_shown_alone(judged, arguments):
    text = words(run("show", *arguments, stdin=judged[1].stdout).stdout)
    assert text.startswith("Stability") and "Reflection" not in text


def test_a_result_that_is_missing_or_outdated_is_named_and_never_shown(judged):
    refused(run("show", PISTON, "design"), "no result of design", "run synth design")
    refused(run("show", PISTON, "stabilty"), 'did you mean "stability"')
    edited = json.loads(judged[1].stdout)
    edited["tank"]["depth"] *= 1.1
    text = words(run("show", stdin=json.dumps(edited)).stdout)
    assert "STABLE" not in text and "Outdated, since keys that they used have changed: stability, reflection" in text
    refused(run("show", "stability", stdin=json.dumps(edited)), "have changed")


def test_it_computes_nothing_and_keeps_text_as_text(judged):
    edited = json.loads(judged[1].stdout) | {"name": "[bold]A\x1b[2J"}
    edited["results"]["stability"] |= {"margin": 0.123456, "problems": ["[red]as\x1b[31m stored"]}
    done = run("show", stdin=json.dumps(edited))
    assert b"0.123" in done.stdout and b"[bold]A" in done.stdout and b"failed: [red]as" in done.stdout
    assert b"\x1b" not in done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/data/releases/*/*.json")), ids=lambda path: path.stem)
def test_it_shows_every_result_of_every_release(path):
    done = run("show", path)
    assert done.returncode == 0 and done.stdout.count(b"\n\n") >= len(json.loads(path.read_text())["results"])
