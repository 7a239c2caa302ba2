"""Check what long work says of its progress."""

import io
import itertools
from unittest import mock

import pytest

import synth
from synth.progress import listener, tracked
from synth.terminal.console import ProgressLines


def printed(work, is_terminal=False):
    """Return what the work prints, with a clock that gains a second each time that it is read."""
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    with mock.patch("sys.stderr", stream), mock.patch("synth.terminal.console.monotonic", itertools.count().__next__):
        token = listener.set(ProgressLines())
        work()
        listener.reset(token)
    return stream.getvalue()


def twice():
    for _ in range(2):
        for _ in tracked(range(1000), "counting"):
            list(tracked(range(9), "inner work"))


def test_a_log_gets_few_lines_and_none_runs_backward():
    lines = [line.rstrip("%").split(": ") for line in printed(twice).splitlines()]
    assert {name for name, _ in lines} == {"counting", "counting, pass 2"} and len(lines) <= 20
    assert all(int(a[1]) < int(b[1]) for a, b in itertools.pairwise(lines) if a[0] == b[0])


def test_a_terminal_gets_one_line_which_is_cleared_at_the_end():
    text = printed(twice, is_terminal=True)
    assert "\n" not in text and "counting: 50%" in text and text.split("\r")[-2].isspace()


def test_quick_work_says_nothing():
    assert printed(lambda: list(tracked(range(2), "counting"))) == ""


@pytest.mark.slow
def test_each_task_says_what_is_being_computed():
    text = printed(lambda: synth.simulate(synth.design(synth.example("piston"), order=5, trade=0), duration=30))
    assert all(f"{task}: " in text for task in ("the filter", "simulating the absorber", "with no absorption"))
