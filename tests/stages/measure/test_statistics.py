"""A record's figures agree with closed forms and with another toolbox, and bound waves are no reflection."""

import json

import numpy as np
import pytest
from helpers import ROOT, run, validate
from records import DEPTH, POSITIONS, TIME, table_of, waves
from tanks import absorber

import synth
from synth.files.design_file import encode
from synth.water.dispersion import Water
from synth.water.permanent.stream_function import regular_wave
from synth.water.spectra import jonswap

KNOWN = json.loads((ROOT / "tests/data/nonlinear-tank.json").read_text())
TANK = np.load(ROOT / "tests/data/nonlinear-tank.npz")
PLACES = np.array(KNOWN["positions"])


def in_tank(name):
    return TANK[name] * KNOWN["metres a count"]


def measure(gauges, positions=None, rate=50, **options):
    places = {} if positions is None else {"positions": list(positions), "depth": DEPTH}
    return synth.measure(gauges, rate=rate, unit="m", **places, **options)


def result_of(*arguments, **options):
    return measure(*arguments, **options).results["measure"]


def sea(seed, count, period=1.5):
    omega = 2 * np.pi * np.fft.rfftfreq(count, 0.04)[1:]
    phases = np.exp(2j * np.pi * np.random.default_rng(seed).random(len(omega)))
    level = np.fft.irfft(np.append(0, np.sqrt(jonswap(omega, period, 3.3) * (omega < 13)) * phases))
    return 0.02 * level[:, None] / level.std()


def test_one_gauge_agrees_with_the_deltares_toolbox():
    (figures,) = result_of(in_tank("sea with echo, long")[:, :1], rate=25)["statistics"]["gauges"]
    # A spectrum's estimate scatters less on a long record.
    (of_long,) = result_of(sea(0, 90_000), rate=25)["statistics"]["gauges"]
    figures |= {name: of_long[name] for name in ("hm0", "tm01", "tm02", "tm10")}
    for name, theirs in KNOWN["deltares"].items():
        assert figures[name] == pytest.approx(theirs, rel=0.01, abs=0.002 * (name == "asymmetry")), name


def test_a_wave_with_a_harmonic_has_its_closed_forms():
    phase = 2 * np.pi * TIME / 1.25
    (figures,) = result_of(0.03 * (np.cos(phase) + 0.2 * np.cos(2 * phase + 0.5))[:, None] + 7)["statistics"]["gauges"]
    assert figures["hm0"] == pytest.approx(0.12 * np.sqrt(0.52), rel=1e-3)
    assert (figures["tp"], figures["t13"], figures["waves"]) == pytest.approx((1.25, 1.25, 95), rel=2e-3)
    assert (figures["tm01"], figures["tm02"]) == pytest.approx((1.3 / 1.08, 1.25 * np.sqrt(1.04 / 1.16)), rel=2e-3)
    cubed = 0.15 / 0.52**1.5
    assert (figures["skewness"], figures["asymmetry"]) == pytest.approx(
        cubed * np.array([np.cos(0.5), -np.sin(0.5)]), rel=0.01
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_long_sea_is_nearly_rayleigh_s_and_scales_by_froude(seed):
    design = measure(sea(seed, 90_000), rate=25, scale="1:16")
    validate(json.loads(encode(design)))
    statistics = design.results["measure"]["statistics"]
    (figures,), (full,) = statistics["gauges"], statistics["full_scale"]["gauges"]
    assert (figures["hm0"], figures["tp"]) == pytest.approx((0.08, 1.5), rel=0.01) and not statistics["too_few_for"]
    assert (figures["h13"] / figures["hm0"], figures["h2"] / figures["h13"]) == pytest.approx((0.96, 1.38), rel=0.03)
    assert [full[name] / figures[name] for name in ("h2", "tm10", "waves")] == pytest.approx([16, 4, 1])


def test_too_few_waves_are_said_and_still_water_at_the_ends_is_left_out(tmp_path):
    short = result_of(sea(0, 1000), rate=25, plot=tmp_path / "page.svg")
    assert "Rayleigh" in (tmp_path / "page.svg").read_text()
    assert short["statistics"]["gauges"][0]["h2"] is None and "too few" in short["warnings"][0]
    assert "h13" in short["statistics"]["too_few_for"]
    padded = result_of(np.pad(sea(0, 20_000), [(3000, 5000), (0, 0)]), rate=25)["statistics"]
    assert padded["gauges"][0]["hm0"] == pytest.approx(0.08, rel=0.015)


def test_the_ramps_of_regular_waves_and_the_echo_that_follows_do_not_lower_their_height():
    def envelope(delay):
        return np.clip(np.minimum(TIME - 15 - delay, 112 + delay - TIME) / 12, 0, 1)[:, None]

    incident = waves(0.8, 0.01, 0)
    gauges = envelope(0) * incident + envelope(10) * (waves(0.8, 0.01, 0.5) - incident)
    assert result_of(gauges, POSITIONS)["statistics"]["incident"]["hmean"] == pytest.approx(0.02, rel=0.005)


@pytest.mark.parametrize(("period", "height", "error"), [(2, 0.18, 0.02), (1, 0.12, 0.02), (3, 0.15, 0.035)])
def test_a_wave_of_permanent_form_has_no_reflection_and_keeps_its_crest(period, height, error):
    wave = regular_wave(Water(DEPTH), period, height)
    gauges = wave.elevation(PLACES - wave.speed * TIME[:3000, None])
    design = measure(gauges, PLACES)
    result = design.results["measure"]
    linear = result_of(gauges, PLACES, linear=True)["reflection"]
    assert result["reflection"] < 0.003 and linear > 0.05
    assert result["bound_waves"]["linear_reflection"] == linear and result["bound_waves"]["free_harmonic"] < 3e-4
    assert list(design.records.values())[1][750:-750] == pytest.approx(gauges[750:-750, 0], abs=error * height)


@pytest.mark.parametrize("name", KNOWN["reflection"])
def test_waves_in_a_nonlinear_tank(name):
    true = KNOWN["reflection"][name]
    result = result_of(in_tank(name), PLACES, rate=25)
    assert result["bound_waves"]["status"] == "separated"
    if true:
        assert result["reflection"] == pytest.approx(true, abs=0.02)
    else:
        assert result["reflection"] < (0.03 if "sea" in name else 0.01) < result["bound_waves"]["linear_reflection"] / 2


def test_the_incident_sea_under_an_echo_is_the_one_without_it():
    incident = list(measure(in_tank("sea with echo"), PLACES, rate=25).records.values())[1]
    alone = in_tank("sea")[:, 0]
    assert np.std((incident - alone)[200:-200]) < 0.12 * alone.std()
    assert incident.max() == pytest.approx(alone.max() - alone.mean(), rel=0.05)


def test_a_paddle_s_free_harmonic_is_reported():
    bound = result_of(in_tank("regular, first-order paddle"), PLACES, rate=25)["bound_waves"]
    assert bound["free_harmonic"] == pytest.approx(KNOWN["free harmonic"], rel=1 / 3)
    wave = regular_wave(Water(DEPTH), 2, 0.08)
    gauges = (
        wave.elevation(PLACES - wave.speed * TIME[:, None]) + waves(1, 0.003, 0, PLACES) + waves(0.05, 1e-3, 0, PLACES)
    )
    bound = result_of(gauges, PLACES)["bound_waves"]
    assert (bound["free_harmonic"], bound["free_long_waves"]) == pytest.approx((0.003, 1e-3 / 2**0.5), rel=0.1)


def test_linear_waves_are_left_alone_and_two_gauges_are_warned_of():
    result = result_of(waves(0.5, 0.09, 0.2, [0, 0.55, 1, 1.7]), [0, 0.55, 1, 1.7])
    assert result["bound_waves"]["status"] == "not found" and result["reflection"] == pytest.approx(0.2, abs=1e-3)
    assert any(
        "bound waves" in text for text in result_of(in_tank("regular")[:, [0, 2]], PLACES[[0, 2]], rate=25)["warnings"]
    )


@pytest.mark.parametrize("seed", range(8))
def test_no_train_of_waves_passes_for_a_solitary_one(seed):
    rng = np.random.default_rng(seed)
    wave = regular_wave(Water(DEPTH), rng.uniform(1.5, 5), 0.12)
    places = np.array([0, 0.4, 1]) * rng.uniform(1.5, 4)
    gauges = wave.elevation(places - wave.speed * (TIME[:2000, None] + rng.uniform(0, 5)))
    assert result_of(gauges, places, linear=True)["method"] == "array"
    assert result_of(gauges[:, :1])["method"] == "gauge"


def test_the_report_says_whose_reflection_it_is_and_the_page_what_was_asked(tmp_path):
    made = synth.generate(synth.change(absorber(), {"tank.depth": DEPTH}), regular=1.25, height=0.02, duration=30)
    synth.save(made, tmp_path / "made.json")
    columns = {f"x={place} (m)": gauge for place, gauge in zip(POSITIONS, waves(0.8, 0.01, 0.376).T)}
    (tmp_path / "g.csv").write_bytes(table_of({"time (s)": TIME} | columns).data)
    done = run("measure", "made.json", "--gauges", "g.csv", "--plot", "page.svg", cwd=tmp_path)
    assert "0.376" in done.stderr and "the model or end" in done.stderr and "predicted" not in done.stderr
    page = (tmp_path / "page.svg").read_text()
    assert "asked of generate" in page and "predicted" not in page
