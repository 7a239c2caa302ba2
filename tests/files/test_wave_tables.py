"""Tables of waves, shaped like files that labs and buoys publish, are read rightly or refused by name."""

import numpy as np
import pytest
from helpers import ROOT, refused, run

import synth
from synth.files.text import Source
from synth.stages.generate import solver_files

WAVES = ROOT / "tests/data/cases/waves"
RIG = synth.load(WAVES / "rig.json")


def made(**options):
    design = synth.generate(RIG, **options)
    time, wave = list(design.records.values())[:2]
    return design.results["generate"], time, wave


def measured(*files, **options):
    return synth.measure([WAVES / name for name in files], **options).results["measure"]


def amplitudes(time, wave, hertz, span):
    steady = (time >= span[0]) & (time < span[1])
    return 2 * np.abs(np.exp(-2j * np.pi * np.outer(hertz, time[steady])) @ wave[steady]) / steady.sum()


def edited(name, old, new):
    text = (WAVES / name).read_bytes()
    assert old in text
    return Source(name, text.replace(old, new, 1))


@pytest.mark.parametrize("at", [0, 4])
def test_a_list_with_phases_gives_its_crest(at):
    result, time, wave = made(spectrum=WAVES / "phases.csv", duration=60, at=at)
    assert (wave.max(), time[wave.argmax()]) == pytest.approx((0.04, 20), rel=2e-3)
    assert result["seed"] is None and "cos(ωt + φ)" in result["understood"]


@pytest.mark.parametrize("seed", range(3))
def test_a_list_is_the_sum_of_its_waves_at_any_scale(seed):
    rng = np.random.default_rng(seed)
    hertz, sizes, degrees = rng.uniform(0.4, 1.3, 30), rng.uniform(1e-3, 3e-3, 30), rng.uniform(-180, 180, 30)
    table = {"period (s)": 5 / hertz, "amplitude (cm)": 2500 * sizes, "phase (deg)": degrees}
    _, time, wave = made(spectrum=table, scale=25, duration=60, ramp=8)
    expected = np.cos(2 * np.pi * np.outer(time, hertz) + np.radians(degrees)) @ sizes
    assert wave[1500:4500] == pytest.approx(expected[1500:4500], abs=2e-4)


def test_phases_need_a_unit_and_may_be_dropped():
    bare = edited("phases.csv", b" (rad)", b"")
    with pytest.raises(synth.InputError, match="rad or deg"):
        made(spectrum=bare)
    assert made(spectrum=bare, columns="phase=phase (rad)", duration=60)[2].max() == pytest.approx(0.04, rel=1e-3)
    assert made(spectrum=bare, columns="phase=-", duration=60)[2].max() < 0.02
    with pytest.raises(synth.InputError, match="its own phases"):
        made(spectrum=WAVES / "phases.csv", focus=30)


def test_a_list_without_phases_is_those_waves_and_no_others():
    result, time, wave = made(spectrum=WAVES / "lines.csv", duration=400)
    assert result["height"] == pytest.approx(0.0648, abs=1e-4) and not result["warnings"]
    assert amplitudes(time, wave, [0.5, 0.6, 0.7, 0.9], (50, 350)) == pytest.approx([0.02, 0.01, 0, 0.005], abs=1e-5)
    _, time, wave = made(spectrum=WAVES / "lines.csv", focus=30)
    assert wave[time == 30] == pytest.approx(0.035, rel=1e-3)
    _, time, wave = made(spectrum=WAVES / "lines.csv", duration=100, span=(0.55, 1), height=0.01 * 10**0.5 / 2)
    assert amplitudes(time, wave, [0.5, 0.6], (20, 80)) == pytest.approx([0, 0.005], abs=1e-5)


def test_a_list_is_made_again_from_the_design_for_a_correction():
    first = synth.generate(RIG, spectrum=WAVES / "phases.csv", duration=60)
    time, wave = list(first.records.values())[:2]
    again = synth.generate(first, correct={"time (s)": time, "gauge (m)": 0.8 * wave}, window=(2, 58))
    assert again.results["generate"]["correction"]["height"] == pytest.approx(0.8, abs=0.01)
    assert list(again.records.values())[2] == pytest.approx(list(first.records.values())[2] / 0.8, abs=1e-3)


def test_waves_from_several_directions_add_their_energy():
    rows = np.loadtxt(WAVES / "components.csv", delimiter=",", skiprows=1)
    result = made(spectrum=WAVES / "components.csv", duration=60)[0]
    assert result["height"] == pytest.approx(4 * np.sqrt(rows[:, 1] @ rows[:, 1] / 2))
    assert any("repeat every 10 s" in text for text in result["warnings"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--spectrum blocks.csv --height 5cm --time 2", ["a row for each direction"]),
        ("--spectrum buoy_companion.txt --height 4cm --scale 1:36", ["directions", "swden"]),
        ("--command unit_in_title.txt", ['"All positions in cm"', "command=command (cm)"]),
        ("--elevation crest_then_echoes.csv", ["--solitary --height 0.05"]),
        ("--spectrum lines.csv --window 0:9", ["--window", "--time"]),
        ("--elevation crest_then_echoes.csv --window 70:90", ["--window 70:90", "from 0 to"]),
        ("--regular 2 --height 1cm --energy-period", ["named sea"]),
    ],
)
def test_what_cannot_be_made_is_refused_with_its_remedy(arguments, words):
    refused(run("generate", "rig.json", *arguments.split(), cwd=WAVES), *words)


def test_the_unit_in_a_title_may_be_confirmed():
    result = made(command=WAVES / "unit_in_title.txt", columns="command=command (cm)")[0]
    assert result["needed"]["stroke"] == pytest.approx(0.04, rel=0.01) and not result.get("travel")
    assert made(command=edited("unit_in_title.txt", b"in cm", b"in metres"))[0]["needed"]["stroke"] > 3


def test_a_push_the_wrong_way_is_called_a_trough():
    done = run("generate", "rig.json", "--command", "push.csv", cwd=WAVES)
    assert all(words in done.stderr for words in ("makes a trough", "--invert", "0.3 m"))
    assert "highest wave" not in done.stderr
    pushed = made(command=WAVES / "push.csv", invert=True)[0]
    assert pushed["travel"] == pytest.approx(0.3, rel=1e-3) and "trough" not in " ".join(pushed["warnings"])


def test_a_solitary_wave_and_its_echo_are_measured():
    assert measured("solitary_echo.csv", depth=0.5, positions=[0, 0.6])["reflection"] == pytest.approx(0.9, abs=0.005)
    records = synth.measure(WAVES / "solitary_quiet.csv", depth=0.5, positions=[0, 0.6]).records
    assert list(records.values())[1].max() == pytest.approx(0.03, rel=0.01)


@pytest.mark.parametrize("first_row", [b"0.00\t0\t\t\t", b"0.00\t\t\t\t", b"0.00\t\t\t5.1\t"])
def test_empty_cells_in_the_first_row_lose_neither_the_record_nor_its_units(first_row):
    table = edited("numbered.txt", b"0.00\t0\t\t\t", first_row)
    result = synth.measure(table, depth=2, positions=[1.1, 0.5, 0]).results["measure"]
    assert (result["reflection"], 2 * result["incident_amplitude"]) == pytest.approx((0.2, 0.06), rel=0.01)
    assert "before line 4 have empty cells" in result["warnings"][0]


def test_a_stamped_title_is_no_row():
    result = measured("serial_1.txt", "serial_2.txt", depth=0.2, positions=[0, 0.2], unit="cm")
    assert result["reflection"] == pytest.approx(0.3, abs=0.002)


@pytest.mark.parametrize("jitter", [0, 0.001])
def test_a_drive_at_its_speed_limit_is_named(jitter):
    time, *columns = np.loadtxt(WAVES / "slow_drive_position.csv", delimiter=",", skiprows=1).T
    taken = time + np.random.default_rng(0).uniform(-jitter, jitter, len(time))
    names = ("command (m)", "sensor (m)", "position (m)")
    log = {"time (s)": time} | {name: np.interp(taken, time, column) for name, column in zip(names, columns)}
    with pytest.raises(synth.InputError, match=f"speed beyond about 0.04{'[789]' if jitter else 8} m/s"):
        synth.identify(RIG, log)


def test_a_named_sea_may_be_given_at_full_scale():
    at_sea = made(jonswap=8, height=2, scale="1:25", duration=60)
    assert at_sea[2] == pytest.approx(made(jonswap=1.6, height=0.08, duration=60)[2], abs=1e-12)
    assert at_sea[0]["understood"] == "8 s, 2 m at full scale; scaled 1:25"


@pytest.mark.parametrize(("kind", "ratio"), [("jonswap", 0.903), ("pierson_moskowitz", 0.857), ("tma", None)])
def test_a_sea_may_be_given_by_its_energy_period(kind, ratio):
    result, time, wave = made(**{kind: 1.5}, energy_period=True, height=0.04, duration=600)
    power = np.abs(np.fft.rfft(wave)[1:]) ** 2
    assert power @ (1 / np.fft.rfftfreq(len(wave), time[1])[1:]) / power.sum() == pytest.approx(1.5, rel=0.01)
    # These are the ratios of the whole spectra, whose tails above three times the peak are not made.
    assert not ratio or 1.5 / result["period"] == pytest.approx(ratio, rel=0.012)


def test_design_takes_a_sea_at_full_scale_by_its_energy_period():
    designed = synth.design(RIG, jonswap=7.5, scale=25, energy_period=True, order=2, trade=0)
    assert designed.goal.jonswap == pytest.approx(1.5 / 0.903, rel=0.012)


def test_a_window_of_a_record_is_made_on_the_record_s_own_clock():
    time = np.arange(3000) / 25
    level = 0.01 * np.sin(4 * time) * np.where(time < 60, 1, 3)
    result, ticks, wave = made(elevation={"time (s)": time, "elevation (m)": level}, window=(70, 100))
    assert result["steady"] == pytest.approx([70, 100]) and 55 < ticks[0] < 70
    assert np.interp(time[2000:2200], ticks, wave) == pytest.approx(level[2000:2200], abs=5e-4)
    cut = made(command={"time (s)": time, "command (m)": level}, window=(0, 30))[0]
    assert (cut["duration"], cut["needed"]["stroke"]) == pytest.approx((30, 0.02), rel=0.02)


def test_more_rows_than_olaflow_reads_are_warned_of(tmp_path, monkeypatch):
    for most, count in ((2001, 0), (2000, 1)):
        monkeypatch.setattr(solver_files, "OLAFLOW_ROWS", most)
        result = made(regular=1.5, height=0.02, duration=20, olaflow=tmp_path / "motion")[0]
        assert sum("olaFlow reads at most" in text for text in result["warnings"]) == count
