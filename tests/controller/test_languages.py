"""The controller gives the same samples in every language, and on an emulated Uno."""

import subprocess

import numpy as np
import pytest
import runners
from controllers import RATE, at_depth, rows_of, table_text, text_of, wave
from flume import Flume
from helpers import needs


def eventful(depth=0.0):
    """Linear, saturated, at a stop, NaNs, a restart on an offset, wild readings, a resume in mid-table, a stop."""
    rng, calm = np.random.default_rng(1), wave(8, 0.02)
    parts = [
        rows_of(calm, 0.3 * calm, 0.1 * calm),
        rows_of(wave(6, 0.5) + 1e-3 * rng.standard_normal(600)),
        rows_of(np.full(900, 0.9)),
        rows_of(np.append([np.nan] * 6, calm[:95])),
        rows_of(calm[:5], run=0),
        rows_of(5 + wave(10, 0.05), zero=1),
        rows_of(np.r_[7.0, calm[:30] + 5, [7.0] * 6, calm[:64] + 5]),
        rows_of(calm[:5], run=0),
        rows_of(5 + calm[:400], command=0.3),
        rows_of(calm[:300], run=0),
    ]
    rows = np.concatenate(parts)
    if depth:
        rows[:, 5] = np.interp(np.arange(len(rows)), [0, 600, 3600, 3900], [0.45, 0.54, 0.54, 0.44])
    return rows


def mishaps(design):
    """A self-test that passes, a drive that slips, waves that overload it, a frozen gauge, and a failed self-test."""
    flume, readings = Flume(design), []
    flume.gauge = lambda level: readings.append(level) or level
    flume.c.self_test()
    flume.run(flume.c.TEST_ZERO_TICKS / RATE + 2 * flume.c.TEST_TICKS / RATE + 1)
    passed, rest = rows_of(5 + np.array(readings), zero=2), rows_of(np.full(2, 5), run=0)
    frozen = rows_of(5 + np.pad(wave(5.5, 0.03, 0.8), (0, 1010), "edge"), position=0.01)
    return np.concatenate(
        [rest, passed, frozen, rest, rows_of(5 + wave(5, 0.5, 0.8)), rest, passed * [-1, 1, 1, 1, 1, 1, 1]]
    )


@pytest.mark.first(1)
@pytest.mark.slow
@needs("gcc", "g++", "octave-cli")
@pytest.mark.parametrize("kind", ["position", "velocity", "depths"])
def test_every_language_gives_the_same_samples(tmp_path, kind):
    keys = {"name": 'a */ *) (* %{ """ \\\n é "; #', "actuator.overload": 2 if kind == "velocity" else None}
    text = table_text if kind == "depths" else lambda format: text_of(format, at_depth(command=kind), keys)
    rows = mishaps(at_depth(command=kind)) if kind == "velocity" else eventful(kind == "depths")
    wanted = runners.in_python(text("python"), rows)
    faults = {"position": {0, 1, 2}, "velocity": {0, 5, 6, 7}, "depths": {0, 1, 2, 3}}[kind]
    assert set(wanted[:, 1]) == faults and np.abs(wanted[:, 0]).max() > 0.0999
    for found in (
        runners.compiled(text("c"), tmp_path)(rows),
        runners.compiled(text("c"), tmp_path, compiler=("g++", "-std=c++11", "-xc++"))(rows),
        runners.in_structured_text(text("st"), rows),
    ):
        assert (found == wanted).all()
    if kind != "position":  # Octave is slow, and the table of depths runs the same rows through the same functions
        assert (runners.in_octave(text("matlab"), rows, tmp_path) == wanted).all()


@needs("gcc")
def test_the_c_calls_no_library(tmp_path):
    (tmp_path / "all.c").write_text(text_of(precision="float"))
    subprocess.run(
        ["gcc", "-c", "-O0", "-fkeep-inline-functions", "-fno-stack-protector", "all.c"], cwd=tmp_path, check=True
    )
    symbols = subprocess.run(["nm", "all.o"], cwd=tmp_path, capture_output=True, text=True).stdout
    assert "absorber_control" in symbols and " U " not in symbols and "#include" not in text_of()


@pytest.mark.slow
@needs("avr-gcc", "simavr")
def test_order_16_runs_at_200_hz_on_an_emulated_uno(tmp_path):
    """Cycles are counted, and not timed. The sketch's converter takes 1,700 more."""
    text = text_of(design=at_depth(order=16), precision="float", keys={"actuator.fade": 1})
    found = runners.on_avr(text, rows_of(wave(4, 0.6, 0.8), 0.01, wave(4, 0.02)), tmp_path)
    assert not found[:, 1].any() and 30_000 < found[:, 2].max() < 16e6 / 200 - 5000


@pytest.mark.slow
@needs("gcc", "avr-gcc", "simavr")
def test_the_float_build_runs_on_an_emulated_avr(tmp_path):
    text, rows = text_of(precision="float"), eventful()
    rows = rows[(np.arange(len(rows)) % 10 == 0) | ~(rows[:, 0] < 6)]  # to fit its flash
    rows[2:60, 1] = 0.3  # a step, to the end of the stroke
    found, wanted = runners.on_avr(text, rows, tmp_path), runners.compiled(text, tmp_path, "float")(rows)
    assert (found[:, :2] == wanted).all() and wanted[:, 1].any() and np.abs(wanted[:, 0]).max() > 0.0999
