"""Work that is shared among cores gives the same results as on one."""

import os
import signal

import numpy as np
import pytest
from basins import small_basin
from helpers import refused, shell

import synth
from synth import parallel


def where(item):
    return item, os.getpid(), np.geterr()["over"]


def nested(item):
    return {pid for _, pid, _ in parallel.mapped(where, [1, 2], "")} == {os.getpid()}


def dies_as_a_worker(parent):
    return parent if os.getpid() == parent else os.kill(os.getpid(), signal.SIGKILL)


@pytest.fixture
def two_workers(monkeypatch):
    monkeypatch.setenv("SYNTH_CORES", "2")
    monkeypatch.setattr("threading.active_count", lambda: 1)
    monkeypatch.setattr("sys.platform", "linux")


def test_results_keep_their_order_and_workers_start_no_more(two_workers):
    with np.errstate(over="ignore"):
        items, pids, states = zip(*parallel.mapped(where, range(6), ""))
    assert items == tuple(range(6)) and os.getpid() not in pids and set(states) == {"ignore"}
    assert all(parallel.mapped(nested, [1, 2], ""))


def test_an_error_comes_through_and_a_killed_worker_s_work_is_done_again(two_workers):
    with pytest.raises(ValueError, match="invalid literal"):
        parallel.mapped(int, ["1", "x"], "")
    assert parallel.mapped(dies_as_a_worker, [os.getpid()] * 3, "") == [os.getpid()] * 3


@pytest.mark.long
@pytest.mark.slow
@pytest.mark.parametrize("words", ["stability", "design --order 6", "export --format c --inline"])
def test_a_basin_gives_the_same_bytes_on_any_number_of_cores(tmp_path, words):
    synth.save(small_basin(), tmp_path / "b.json")
    done = shell(
        f"for n in 1 3; do SYNTH_CORES=$n synth {words} b.json -q -o $n.out; done; cmp 1.out 3.out", tmp_path, True
    )
    assert done.returncode == 0, done.stderr


def test_a_bad_number_of_cores_is_refused(tmp_path):
    synth.save(small_basin(), tmp_path / "b.json")
    done = shell("SYNTH_CORES=all synth stability b.json", tmp_path, cold=True)
    done.stdout = done.stdout.encode()
    refused(done, 'SYNTH_CORES is "all"')
