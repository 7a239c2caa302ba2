"""In line, the controller leaves a lab's own waves alone, and absorbs what comes back."""

import numpy as np
import pytest
import runners
from controllers import RATE, at_depth, rows_of, table, text_of, wave
from days import Bench, Inputs, Order
from flume import Flume
from helpers import needs, refused, run
from scipy.ndimage import shift
from scipy.signal import sosfilt
from tanks import absorber

import synth
from synth.controller.command_smoothing import command_smoothing
from synth.model.rig import Rig

WIRING = {"wiring": {"invert": True, "sensor_scale": 20, "drive_scale": 50}}
SERVO = {"actuator.response": {"gain": 6400, "poles": [[-56, 57.13]]}}


def open_flume_change(design, delay, omega, run_rows):
    """Return the change of the waves at these frequencies, less a delay, from the exported program's own responses."""
    rig = Rig.of(design)
    rate = rig.actuator.rate
    time = np.arange(int(240 * rate)) / rate
    tones = 1e-4 * np.sin(np.outer(time, omega)).sum(axis=1)
    window = np.sin(np.pi * np.clip(time / 140 - 100 / 140, 0, 1)) ** 4

    def response(rows):
        drive = run_rows(rows)[:, 0]
        drive = np.cumsum(drive) / rate if rig.actuator.velocity else drive
        probes = np.exp(-1j * np.outer(omega, time)) * window
        return probes @ drive / (probes @ tones)

    from_sensor = response(rows_of(tones)) / rig.wiring.factor
    from_command = response(rows_of(0 * tones, tones)) * np.exp(1j * omega * delay)
    return np.abs(from_command / (1 - from_sensor * rig.actuator(1j * omega) * rig.plant.at(omega).radiation) - 1)


@pytest.mark.first(1)
@needs("gcc")
@pytest.mark.parametrize(
    ("command", "keys", "precision"),
    [
        ("position", {}, "double"),
        ("velocity", WIRING, "double"),
        ("position", {"actuator.rate": 1000} | SERVO, "float"),
    ],
)
def test_the_exported_program_changes_waves_as_little_as_is_reported(tmp_path, command, keys, precision):
    design = synth.change(at_depth(command=command), {"tank.length": 20} | keys)
    made = synth.export(design, "c", inline=True, precision=precision, force=True)
    figures = made.report["inline"]
    assert figures["range"][0] == pytest.approx(np.sqrt(9.80665 * 0.5) / 40, rel=0.01)
    omega = 2 * np.pi * np.linspace(*figures["range"], 14)
    change = open_flume_change(design, figures["delay"], omega, runners.compiled(made.text, tmp_path, precision))
    assert 0.7 * figures["change"] < change.max() < figures["change"] + 2e-4 < 0.01
    assert "It is linear" in made.text


@pytest.mark.slow
@pytest.mark.long
def test_in_a_closed_tank_it_does_what_a_table_does(tmp_path):
    design = absorber()
    synth.generate(design, jonswap=1.6, height=0.04, duration=70, ramp=10, csv=tmp_path / "sea.csv")
    *_, command, expected = np.loadtxt(tmp_path / "sea.csv", delimiter=",", skiprows=1).T
    with_table, in_line = (
        Flume(design, text=synth.export(design, "python", inline=inline).text) for inline in (False, True)
    )
    delay = synth.export(design, "python", inline=True).report["inline"]["delay"]
    in_line.run(5)
    with_table.run(5)
    found, wanted = in_line.run(150, command=command), with_table.run(150, command=command, expected=expected)
    assert not found.fault.any() and found.height[-1] < 0.1 * found.height.max()
    assert np.abs(found.paddle - shift(wanted.paddle, delay * RATE)).max() < 0.02 * np.abs(command).max()


def eventful():
    """Waves under way at the start, a command past the stroke, a NaN, a restart, and a change of depth."""
    calm = wave(8, 0.02)
    under_way = 0.04 * np.cos(np.arange(600) * 0.04)
    rows = np.concatenate(
        [
            rows_of(calm[:600], under_way, expected=9.0),
            rows_of(calm[:300], wave(3, 0.5)),
            rows_of(calm[:50], np.append(np.nan, calm[:49])),
            rows_of(calm[:5], 0.05, run=0),
            rows_of(calm[:600], under_way),
        ]
    )
    rows[:, 5] = np.where(np.arange(len(rows)) < 1300, 0.45, 0.54)
    return rows


@pytest.mark.first(1)
@pytest.mark.slow
@needs("gcc", "octave-cli")
@pytest.mark.long
def test_every_language_gives_the_same_samples(tmp_path):
    text = {format: synth.export(table(), format, inline=True).text for format in ("python", "c", "st", "matlab")}
    rows = eventful()
    wanted = runners.in_python(text["python"], rows)
    assert set(wanted[:, 1]) == {0, 1} and wanted[-1, 1] == 0 and 0.09 < np.abs(wanted[:, 0]).max() <= 0.1
    assert (runners.compiled(text["c"], tmp_path)(rows) == wanted).all()
    assert (runners.in_structured_text(text["st"], rows) == wanted).all()
    assert (runners.in_octave(text["matlab"], rows, tmp_path) == wanted).all()


def test_a_command_that_is_under_way_is_joined_without_reaching_a_limit():
    c = runners.python_controller(text_of("python", inline=True))
    delay = synth.export(at_depth(), "python", inline=True).report["inline"]["delay"]
    c.inline(0.0, 0.0)
    for _ in range(2):
        c.resume()
        for tick in range(6 * RATE):
            c.inline(c.own_reading, 0.04 * np.cos(0.04 * tick))
            assert not c.limited and not c.fault
        assert c.commanded == pytest.approx(0.04 * np.cos(0.04 * (tick - delay * RATE)), abs=0.04 * 5e-4)
        c.stop()
        for _ in range(20 * RATE):
            c.inline(0.0, 0.04)
        assert abs(c.position) < 1e-4


def test_a_controller_without_it_has_no_model():
    assert "MODEL" not in text_of() and "_inline(" not in text_of() and "absorber_inline(" in text_of(inline=True)


def test_simulate_tries_it_on_a_bare_command(tmp_path):
    design = absorber()
    synth.generate(design, regular=1.6, height=0.04, duration=120, csv=tmp_path / "waves.csv")
    own = np.loadtxt(tmp_path / "waves.csv", delimiter=",", skiprows=1)[:, [0, 3]]
    np.savetxt(tmp_path / "own.csv", own, delimiter=",", header="time (s),command (m)", comments="")
    found = synth.simulate(design, play=tmp_path / "own.csv", inline=True).results["simulate"]
    wanted = synth.simulate(design, play=tmp_path / "waves.csv").results["simulate"]["generation"]
    assert found["inline"]["change"] < 0.01 and found["generation"]["not_absorbing"]["error"] > 0.3
    assert found["generation"]["absorbing"] == pytest.approx(wanted["absorbing"], abs=0.01)


def test_what_cannot_be_in_line(tmp_path):
    synth.save(at_depth(), tmp_path / "a.json")
    refused(run("export", tmp_path / "a.json", "--format", "sos", "--inline"), "whole controller")
    refused(run("simulate", tmp_path / "a.json", "--inline"), "--play")
    with pytest.raises(synth.InputError, match="needs a tank"):
        synth.export(synth.optimize(synth.example("sample-one-pole")), "c", rate=100, inline=True)


@pytest.mark.first(3)
@pytest.mark.slow
@needs("gcc")
@pytest.mark.parametrize(
    ("held_for", "step", "noise"),
    [(5, 1e-15, 0), (2, 1e-15, 0), (1, 0.4 / 4096, 0), (1, 1e-15, 2e-5), (5, 0.4 / 4096, 2e-5)],
)
def test_a_rough_command_keeps_clear_of_the_limits_and_makes_the_same_waves(tmp_path, held_for, step, noise):
    bench = Bench(absorber(actuator__rate=500, actuator__acceleration=6, actuator__delay=0.024), tmp_path)
    command = wave(40, 0.06, 1.6, rate=500)
    held = np.repeat(wave(40.1, 0.06, 1.6, rate=500)[(held_for - 1) // 2 :: held_for], held_for)[: len(command)]
    rough = step * np.round(held / step) + noise * np.random.default_rng(0).standard_normal(len(held))
    order, tank = Order.START * (np.arange(len(command)) == 0), bench.tank(0.3)
    wanted, found = (bench.run(tank, Inputs(each, np.nan, order=order)) for each in (command, rough))
    assert not found.fault.any() and np.abs(found.paddle - wanted.paddle).max() < 0.01 * 0.06
    assert np.abs(np.diff(found.paddle, 2)).max() < 1.15 * np.abs(np.diff(wanted.paddle, 2)).max()


@pytest.mark.parametrize("rate", [15, 50, 100, 500, 10_000])
def test_the_smoothing_keeps_the_band_at_any_rate_and_says_its_delay(rate):
    smoothing, time = command_smoothing(2 * np.pi * 1.25, rate), np.arange(8 * rate) / rate
    sections = [[spring, 0, 0, 1, spring + damping - 2, 1 - damping] for spring, damping in smoothing.sections]
    for omega in (0.3, 4, 2 * np.pi * 1.25):
        error = sosfilt(sections, np.sin(omega * time)) - np.sin(omega * (time - smoothing.delay))
        assert np.abs(error[3 * rate :]).max() < smoothing.change * 1.01 + 1e-9 < 5.1e-4
