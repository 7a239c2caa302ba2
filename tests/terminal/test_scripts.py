"""What a script relies on: options given again, closed streams, and files that diff well."""

import difflib
import json

import numpy as np
import pytest
from helpers import BUILT, PISTON, run, shell

import synth
from synth.files.design_file import encode
from synth.files.json_text import MAX_LINE, json_bytes


@pytest.mark.parametrize(
    ("words", "key", "value", "said"),
    [
        ("--rate 100 --rate 250", "rate", 250, "--rate is given more than once, and the last, 250, counts"),
        ("--stroke 1 --stroke-limit 2", "stroke", 2, "--stroke is given more than once, and the last, 2, counts"),
        ("--no-invert --invert", "invert", True, "the last, --invert, counts"),
    ],
)
def test_of_an_option_that_is_given_twice_the_last_counts_with_a_warning(words, key, value, said):
    done = run("new", PISTON, "-q", *words.split())
    saved = json.loads(done.stdout)
    assert done.returncode == 0 and (saved["actuator"] | saved.get("wiring", {}))[key] == value
    assert said in done.stderr


def test_the_same_value_twice_needs_no_word():
    assert run("new", PISTON, "-q", "--rate", 100, "--rate", 100).stderr == ""


@pytest.mark.slow
@pytest.mark.parametrize("words", [f"ideal -q {PISTON}", f"show {PISTON}", "new --list", "--help"])
def test_a_closed_standard_output_is_named(tmp_path, words):
    done = shell(f"synth {words} >&-", tmp_path, cold=True)
    assert done.returncode == 2 and "standard output is closed" in done.stderr


def test_a_closed_standard_output_does_no_harm_to_a_command_that_writes_a_file(tmp_path):
    assert shell(f"synth ideal {PISTON} -o a.json >&-", tmp_path, cold=True).returncode == 0
    assert "ideal" in synth.load(tmp_path / "a.json").results


def random_json(rng, depth=0):
    kind = rng.integers(3 if depth > 3 else 6)
    if kind == 0:
        return (rng.normal(size=rng.integers(40)) * 10.0 ** rng.integers(-300, 300)).tolist()
    if kind == 1:
        return [None, True, 1e-5 / 3, -0.0, 10**15, 'a, "b"]', "é", [], {}][rng.integers(9)]
    if kind == 2:
        return [*rng.integers(-9, 999, rng.integers(80)).tolist(), None]
    items = [random_json(rng, depth + 1) for _ in range(rng.integers(5))]
    return items if kind == 3 else {"k" * rng.integers(30) + str(index): item for index, item in enumerate(items)}


def test_any_json_keeps_its_values_and_short_lines():
    for seed in range(300):
        value = {"top": random_json(np.random.default_rng(seed))}
        text = json_bytes(value).decode()
        assert json.dumps(json.loads(text)) == json.dumps(value)
        assert max(map(len, text.splitlines())) <= MAX_LINE


def test_a_design_with_results_has_short_lines_and_one_number_changes_one():
    saved = json.loads(encode(synth.reflection(synth.stability(synth.ideal(BUILT), scan=True), points=200)))
    before = json_bytes(saved).decode().splitlines()
    assert all(len(line) <= MAX_LINE or line.lstrip().startswith('"') and '": ' not in line for line in before)
    saved["results"]["reflection"]["magnitude"][7] = 0.5
    changed = [line for line in difflib.ndiff(before, json_bytes(saved).decode().splitlines()) if line[0] in "+-"]
    assert len(changed) == 2
