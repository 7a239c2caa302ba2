"""The law of a basin's row of paddles."""

import dataclasses
import subprocess

import numpy as np
import pytest
import runners
from basins import controller_patterns, open_basin, row_text
from controllers import at_depth, rows_of, text_of, wave
from helpers import needs
from scipy.ndimage import shift
from scipy.signal import sosfilt

import synth
from synth.controller.law.row_in_line import RowInLine
from synth.controller.law.row_paddle_in_line import RowPaddleInLine
from synth.controller.settings import Settings
from synth.filters.sampled import second_order_sections
from synth.model.rig import Rig
from synth.tank.basin_layout import basin_banks
from synth.tank.ticks import Tank

RATE = 50
_HOST = """
#include <stdio.h>
#include <string.h>
#include "absorber.h"
int main(void)
{
    static absorber_controller c;
    double row[10], out[6], was_run = 0;
    memset(&c, 0xff, sizeof c);
    absorber_start(&c);
    absorber_stop(&c);
    while (fread(row, sizeof row, 1, stdin) == 1) {
        if (row[8] > was_run) {
            absorber_resume(&c);
            if (row[9] > 0) absorber_self_test(&c);
        } else if (row[8] < 1) absorber_stop(&c);
        was_run = row[8];
        absorber_inline(&c, row, row + 4, out);
        out[4] = c.fault;
        out[5] = c.faulty;
        fwrite(out, sizeof out, 1, stdout);
    }
    return 0;
}
"""
_OCTAVE = """warning('error', 'Octave:language-extension'); absorber(0, 0, 0, 0, 0, 0); warning('off', 'all');
    rows = fread(fopen('rows'), [10, Inf], 'double'); out = zeros(6, columns(rows));
    for n = 1:columns(rows)
        [out(1:4, n), out(5, n), out(6, n)] = absorber(rows(1:4, n), rows(5:8, n), 0, rows(9, n), false, rows(10, n));
    end
    file = fopen('out', 'w'); fwrite(file, out, 'double'); fclose(file);"""


def started(changes=(), **options):
    c = runners.python_controller(row_text("python", changes, **options))
    c.start()
    return c


def waves(seconds, amplitude, seed=0):
    rng = np.random.default_rng(seed)
    return np.column_stack([wave(seconds, amplitude, period, RATE) for period in rng.uniform(0.8, 1.4, 4)])


def in_tank(c, seconds, sensor=lambda readings: readings, commands=None):
    """Return the paddles' motion in the small basin, whose delay of 1.5 ticks lies between two outputs."""
    rig = Rig.of(open_basin({"tank.length": 12}))
    tank, outputs = Tank([mode.bank for mode in basin_banks(rig, 12, 10, np.zeros(0))], 1 / RATE), [np.zeros(4)]
    for tick in range(int(seconds * RATE)):
        readings = sensor(tank.sensors())
        outputs.append(np.array(c.control(readings) if commands is None else c.inline(readings, commands[tick])))
        tank.advance((outputs[-1] + outputs[-2]) / 2, np.zeros(4))
    return np.array(outputs[1:])


def test_inside_its_limits_it_filters_each_lateral_mode_and_passes_the_commands_on():
    c, sensors, commands, expected = started((("actuator.fade", 0),)), *(waves(6, 0.003, seed) for seed in range(3))
    found = [c.control(*each) for each in zip(sensors, commands, expected)]
    patterns = controller_patterns(4)[:3]
    filters = [second_order_sections(loop.filter, RATE) for loop in Rig.of(open_basin()).loops]
    filtered = [sosfilt(rows, (sensors - expected) @ pattern) for rows, pattern in zip(filters, patterns)]
    assert np.array(found) == pytest.approx(commands + np.transpose(filtered) @ patterns, abs=1e-10)
    with pytest.raises(ValueError, match="each of the 4 paddles"):
        c.control([0.0] * 3)


def test_one_paddle_is_the_flume_s_controller():
    rows = rows_of(np.append(wave(8, 0.02), wave(4, 0.4, 0.9)), 0.3 * wave(12, 0.02))
    design = synth.change(at_depth(), {"tank.width": 1, "actuator.stroke": 2})
    c = runners.python_controller(text_of("python", design, {"paddle.segments": 1}))
    c.start()
    found = [c.control([sensor], [command])[0] for sensor, command in rows[:, :2]]
    assert found == runners.in_python(text_of("python", design), rows)[:, 0].tolist() and c.backed_off > 0.1


def test_each_paddle_keeps_its_limits_and_the_row_backs_off_together():
    c, sensors = started((("actuator.stroke", 0.03), ("actuator.speed", 0.1))), waves(10, 0.05) * [1, 0, 0, 0]
    found = np.array([c.control(each) for each in sensors])
    for order, limit in enumerate((0.015, 0.1, 10)):
        assert np.abs(np.diff(found, order, axis=0)).max() * RATE**order <= limit
    assert np.abs(found[:, 3]).max() < 0.01 and set(c.each_backed_off) == {c.backed_off} and c.backed_off > 0.3


def test_an_offset_on_one_gauge_restarts_the_whole_row():
    c, found, faded = started((("actuator.stroke", 0.001),)), [], []
    for tick in range(900):
        found.append(c.control([0, 0.09 * (tick > 200), 0, 0]))
        faded.append(c.each_faded.copy())
    assert c.each_offset == pytest.approx([0, 0.09, 0, 0], abs=1e-3) and not c.fault
    assert not np.ptp(faded, axis=1).any() and np.min(faded[200:]) == 0 and np.abs(found[-1]).max() < 1e-4


@pytest.mark.parametrize(("bad", "fault"), [(np.nan, 1), (0.2, 2), (None, 6)])
def test_one_bad_gauge_is_a_fault_that_names_it(bad, fault):
    c, sensors = started(), waves(20, 0.015)
    sensors[300:, 2] = sensors[300, 2] if bad is None else bad
    found = np.array([c.control(each) for each in sensors])
    assert (c.fault, c.faulty, c.running) == (fault, 3, 0) and np.abs(found[-1]).max() < 1e-6
    assert np.abs(found).max() < 0.03
    c.resume()
    assert (c.fault, c.faulty, c.running) == (0, 0, 1)


@pytest.mark.parametrize(("gains", "faulty"), [([1, 1, 1, 1], 0), ([1, -1, 1, 1], 2), ([1, 1, 1, 0], 4)])
def test_the_self_test_tries_every_gauge(gains, faulty):
    c = started()
    c.self_test()
    in_tank(c, 21, lambda readings: 0.3 + readings * gains)
    assert (c.fault, c.faulty, c.ready) == (7 * bool(faulty), faulty, not faulty)
    assert c.each_test_gain == pytest.approx(gains, abs=0.05)


def test_in_line_an_oblique_wave_passes_unchanged():
    """Its angle is 53°, and the far wall's echo is not back yet."""
    commands = np.outer(wave(22, 0.005, 1 / 0.85, RATE), controller_patterns(4)[1])
    found = in_tank(started(inline=True), 22, commands=commands)
    delay = synth.export(open_basin(), "python", inline=True).report["inline"]["delay"]
    assert (
        np.abs(found - shift(commands, (delay * RATE, 0), mode="nearest"))[-250:].max() < 0.03 * np.abs(commands).max()
    )


@pytest.mark.first(1)
@pytest.mark.slow
@needs("gcc", "g++", "octave-cli")
@pytest.mark.long
def test_every_language_gives_the_same_samples(tmp_path):
    changes = (
        ("actuator.command", "velocity"),
        ("actuator.speed", 0.1),
        ("actuator.fade", 0.3),
        ("actuator.delay", 0.01),
    )
    texts = {format: row_text(format, changes, inline=True) for format in ("python", "c", "st", "matlab")}
    rows = np.column_stack([waves(5, 0.06), waves(5, 0.02, 1), np.ones(250), np.zeros(250)])
    rows[135:141, 1], rows[150:152, 8], rows[152:, 9], rows[152:, :4] = np.nan, 0, 1, 0.01
    c, wanted = runners.python_controller(texts["python"]), []
    block, names, variables = runners.structured_text_block(texts["st"])
    for row, was_run in zip(rows, [0, *rows[:, 8]]):
        if row[8] > was_run:
            c.resume()
            c.self_test() if row[9] else None
        elif not row[8]:
            c.stop()
        wanted.append([*c.inline(row[:4], row[4:8]), c.fault, c.faulty])
        variables |= {"Sensor": row[:4], "Command": row[4:8], "Run": bool(row[8]), "SelfTest": bool(row[9])}
        exec(block, names, variables)
        assert [*variables["Drive"], variables["Fault"], variables["Faulty"]] == wanted[-1]
    assert wanted[145][4:] == [1, 2] and np.abs(wanted)[:, :4].max() > 0.0999 and c.each_test_phase == [1] * 4
    for name, text in {"absorber.h": texts["c"], "main.c": _HOST, "absorber.m": texts["matlab"]}.items():
        (tmp_path / name).write_text(text)
    for compiler in (["gcc", "-std=c99"], ["g++", "-xc++"]):
        subprocess.run([*compiler, *runners.STRICT, "-O0", "main.c", "-o", "main"], cwd=tmp_path, check=True)
        done = subprocess.run([tmp_path / "main"], input=rows.tobytes(), capture_output=True, check=True)
        assert np.frombuffer(done.stdout).reshape(-1, 6).tolist() == wanted
    rows.tofile(tmp_path / "rows")
    subprocess.run(
        ["octave-cli", "--norc", "--quiet", "--eval", _OCTAVE], cwd=tmp_path, check=True, capture_output=True
    )
    assert np.fromfile(tmp_path / "out").reshape(-1, 6).tolist() == wanted


def test_the_row_s_law_as_it_reads_does_what_its_export_does():
    flat = runners.python_controller(row_text("python", inline=True))
    settings = {field.name: getattr(flat, field.name, []) for field in dataclasses.fields(Settings)}
    row = RowInLine(**settings)
    row.paddles = [RowPaddleInLine(**settings) for _ in range(4)]
    row.inner, row.outer, row.inner_lost, row.outer_lost = np.zeros((4, flat.ALL_SECTIONS)).tolist()
    row.expectations, row.drives = np.zeros((2, 4)).tolist()
    row.start()
    flat.start()
    sensors, commands = waves(60, 0.03), waves(60, 0.02, seed=1)
    sensors[300, 1], sensors[400:900, 2] = np.nan, sensors[400, 2]
    sensors[1500:] = commands[1500:] = 0
    orders = {1000: ["resume"], 1400: ["stop"], 1500: ["resume", "self_test"]}
    faults = set()
    for tick, (row.sensors, row.commands) in enumerate(zip(sensors.tolist(), commands.tolist())):
        for order in orders.get(tick, ()):
            getattr(row, order)(), getattr(flat, order)()
        row._step_in_line()
        assert flat.inline(row.sensors, row.commands) == row.drives
        assert (flat.fault, flat.faulty) == (row.fault, row.faulty)
        faults.add(row.fault)
    assert faults == {0, row.FAULT_GAUGE, row.FAULT_SELF_TEST}
