"""A measurement is checked against its own gauges, and gives what a test report needs."""

import numpy as np
import pytest
from helpers import refused, run
from records import CASES, DEPTH, POSITIONS, TIME, table_of, waves

import synth
from synth.water.spectra import jonswap

FOUR = [0.0, 0.23, 0.61, 1.0]


def measure(record, positions=POSITIONS, depth=DEPTH, **options):
    return synth.measure(record, depth=depth, positions=positions, **options).results["measure"]


def misfit_warning(result):
    return " ".join(text for text in result["warnings"] if "do not fit" in text)


def sea(seed, positions=FOUR, time=TIME[:3000:2], reflection=0.3):
    """Return gauges in a JONSWAP sea of Hm0 = 0.05 and Tp = 1.4, with the two waves at the first gauge."""
    rng = np.random.default_rng(seed)
    hertz = np.arange(0.4, 1.5, 1 / (time[-1] + time[1]) / 1.37)
    sizes = np.sqrt(jonswap(2 * np.pi * hertz, 1.4, 3.3))
    sizes = sizes * 0.05 / np.sqrt(8 * sizes @ sizes) * np.exp(2j * np.pi * rng.random(len(hertz)))
    gauges = sum(waves(f, a, reflection * np.exp(3j * f), positions, time) for f, a in zip(hertz, sizes))
    turning = np.exp(2j * np.pi * np.outer(time, hertz))
    return (
        gauges + rng.normal(0, 1e-4, gauges.shape),
        (turning @ sizes).real,
        (turning @ (sizes * reflection * np.exp(3j * hertz))).real,
    )


@pytest.mark.parametrize(
    ("depth", "positions", "slip"),
    [
        (0.6, [0, 30, 75], "positions are in centimetres"),
        (60, [0, 0.3, 0.75], "depth is in centimetres"),
        (60, [0, 30, 75], "positions and the depth are in centimetres"),
        (0.6, [0, 300, 750], "positions are in millimetres"),
        (0.4, [0, 0.3, 0.75], "depth is about 0.6 m"),
        (0.6, [0.3, 0, 0.75], "another order (--positions 0,0.3,0.75)"),
        (0.6, [0, 0.45, 0.75], "the other way round (--positions 0,0.3,0.75)"),
    ],
)
def test_a_slip_is_named_with_the_right_reflection(depth, positions, slip):
    warning = misfit_warning(measure(CASES / "gauges.csv", positions, depth))
    assert slip in warning and "a reflection of 0.2" in warning


@pytest.mark.parametrize("seed", range(4))
def test_a_sound_array_has_no_residual_and_a_wrong_gauge_is_found(seed):
    gauges = sea(seed)[0]
    sound = measure(gauges, FOUR, rate=25)
    assert sound["residual"] < 0.01 and not misfit_warning(sound)
    factors = np.where(np.arange(4) == seed, [0.8, 1.25, -1, 10][seed], 1)
    assert f"gauge {seed + 1} reads {factors[seed]:g} times" in misfit_warning(measure(gauges * factors, FOUR, rate=25))
    mended = measure(gauges * factors, FOUR, rate=25, calibration=1 / factors)
    assert mended["reflection"] == pytest.approx(sound["reflection"])


def test_what_no_slip_explains_is_said_too():
    gauges = np.column_stack([sea(seed)[0][:, seed] for seed in range(4)])
    assert "No one slip" in misfit_warning(measure(gauges, FOUR, rate=25))


def test_bound_harmonics_are_no_slip():
    bound = 0.006 * np.cos(2 * np.angle(waves(0.7, 1, 0) + 1j * waves(0.7, -1j, 0)))
    assert measure(waves(0.7, 0.03, 0) + bound, rate=50)["residual"] < 0.01


def test_two_gauges_have_no_residual_but_a_slip_of_unit_is_doubted():
    result = measure(waves(0.7, 0.03, 0.2, [0, 0.3]), [0, 30], 50, rate=50)
    assert "residual" not in result and all(
        any(word in text for text in result["warnings"]) for word in ("50cm", "30cm")
    )


@pytest.mark.slow
@pytest.mark.parametrize("positions", [FOUR, [0.0, 0.9]])
def test_the_sea_state_and_the_waves_in_time(tmp_path, positions):
    time = np.arange(6000) / 10
    gauges, incident, reflected = sea(1, positions, time)
    result = measure(np.column_stack([time + 7, gauges]), [each + 3 for each in positions], csv=tmp_path / "waves.csv")
    # Two gauges cannot part the waves at a masked frequency, so its share is only an estimate.
    assert result["incident_hm0"] == pytest.approx(4 * incident.std(), rel=0.02 if len(positions) > 2 else 0.04)
    assert result["peak_period"] == pytest.approx(1.4, rel=0.02)
    assert (tmp_path / "waves.csv").read_text().startswith("time (s),incident x=3 (m),reflected x=3 (m)\n7,")
    if len(positions) > 2:
        # The first and the last five waves are rough.
        found = np.loadtxt(tmp_path / "waves.csv", delimiter=",", skiprows=1).T[1:, 70:-70]
        assert np.abs(found - [incident[70:-70], reflected[70:-70]]).max() < 0.04 * incident.std()


@pytest.mark.parametrize("calibration", ["25,50,-20mm/V", ["40V/m", "0.02V/mm", "-0.002cm/mV"]])
def test_gauges_in_volts(calibration):
    volts = waves(0.7, 0.03, 0.2) * [40, 20, -50]
    table = table_of({"time": TIME, **{f"WG{n} (V)": each for n, each in enumerate(volts.T)}})
    result = measure(table, calibration=calibration)
    assert (result["reflection"], result["incident_amplitude"]) == pytest.approx((0.2, 0.03), rel=0.002)
    with pytest.raises(synth.InputError, match="`calibration` 25mm/V"):
        measure(table)


@pytest.mark.parametrize("calibration", ["1,2", "1,0,1", "1mm/kg", "x", "1,1,1mm/V", "nan"])
def test_a_bad_calibration_is_refused(calibration):
    with pytest.raises(synth.InputError, match="`calibration` (has|is per)"):
        measure(CASES / "gauges.csv", calibration=calibration)


def test_a_column_of_noise_is_never_advised():
    files = [CASES / f"station_{n}.txt" for n in (1, 2)]
    refused(run("measure", *files, "--depth", 0.6, "--positions", "0,0.5"), "--columns 2,", "column 4 (noise)")
    assert measure(files, [0, 0.5], 0.6, columns="2")["reflection"] == pytest.approx(0.3, abs=0.001)
    assert "looks like noise" in " ".join(measure(files, [0, 0.5], 0.6, columns="4")["warnings"])


def test_the_time_and_the_gauges_by_the_start_of_their_headers():
    first, second, _ = waves(0.7, 0.03, 0.2).T
    table = table_of({"left probe (m)": first, "clock": 1e3 * TIME, "right probe (m)": second})
    result = measure(table, POSITIONS[:2], columns="left,right,time=clock (ms)")
    assert (result["reflection"], result["peak_period"]) == pytest.approx((0.2, 1 / 0.7), rel=0.002)


def test_the_waves_never_replace_the_record(tmp_path):
    (path := tmp_path / "gauges.csv").write_bytes((CASES / "gauges.csv").read_bytes())
    refused(run("measure", path, "--depth", 0.6, "--positions", "0,0.3,0.75", "--csv", path), "would replace")
