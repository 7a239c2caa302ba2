"""Spectra as tables, buoys and wave models give them. Every file here is synthetic, and holds the same sea."""

import gzip
import json
import sys

import numpy as np
import pytest
from helpers import quick_design
from records import CASES, RIG

import synth
from synth.files.spectra.reader import read_sea_state
from synth.files.text import Source
from synth.water.spectra import jonswap

HERTZ = np.round(np.arange(0.04, 0.405, 0.01), 2)
SHAPE = jonswap(2 * np.pi * HERTZ, 10, 3.3)
DENSITY = SHAPE / np.trapezoid(SHAPE, HERTZ) * (2 / 4) ** 2  # in m²/Hz, for Hm0 = 2 m
SCALES = (0.25, 4.0, 1.0)  # of the density, in three hours


def row(values, separator=" "):
    return separator.join(f"{each:.6E}" for each in values)


def swan(directional, places=1):
    text = f"SWAN   1\n$ made up\nTIME\n 1\nLONLAT\n {places}\n" + "".join(f" 5.0 {n}.0\n" for n in range(places))
    text += f"AFREQ\n {len(HERTZ)}\n" + row(HERTZ, "\n") + "\n"
    if directional:
        text += "NDIR   spectral nautical directions\n 4\n0\n90\n180\n270\nQUANT\n 1\nVaDens\nm2/Hz/degr\n -99\n"
    else:
        text += "QUANT\n 2\nEnDens\nJ/m2/Hz\n -0.99E+02\nNDIR   average nautical direction\ndegr\n -999\n"
    for hour, scale in enumerate(SCALES):
        text += f"20310101.0{hour}0000   date and time\n"
        for place in range(places):
            density = scale * DENSITY / (place + 1) ** 2
            if directional:
                text += "FACTOR\n 1E-8\n" + "".join(
                    f"0 {each / 120e-8:.0f} {each / 360e-8:.0f} 0\n" for each in density
                )
            else:
                text += f"LOCATION {place + 1}\n" + "".join(
                    f" {each * 1025 * 9.81 if each > 1e-9 else -99} 270\n" for each in density
                )
    return text


def ndbc(realtime):
    if realtime:
        head = "#YY  MM DD hh mm Sep_Freq  < spec_1 (freq_1) spec_2 (freq_2) spec_3 (freq_3) ... >\n"
        cells = [" ".join(f"{each * scale:.5f} ({f:.3f})" for f, each in zip(HERTZ, DENSITY)) for scale in SCALES]
        return head + "".join(f"2031 01 01 0{hour} 00 0.2 {cells[hour]}\n" for hour in (2, 1, 0))
    rows = [f"2031 01 01 0{hour} {row(scale * DENSITY)}\n" for hour, scale in enumerate(SCALES)]
    return f"YYYY MM DD hh {' '.join(map(str, HERTZ))}\n" + "".join(rows) + f"2031 01 01 03 {'999.00 ' * len(HERTZ)}\n"


def triaxys():
    head = "TRIAXYS BUOY DATA REPORT\nTYPE = DIRECTIONAL SPECTRUM\nDATE = 2031-01-01 02:00(UTC)\n"
    head += f"NUMBER OF FREQUENCIES = {len(HERTZ) + 4}\nINITIAL FREQUENCY (Hz) = 0.0\nFREQUENCY SPACING (Hz) = 0.01\n"
    head += "DIRECTION SPACING (DEG) = 90\nROWS = 0.00 TO 0.40 Hz\n"
    return head + "".join(row([each / 90, 0, 0, 0, each / 90]) + "\n" for each in np.pad(DENSITY, (4, 0)))


def datawell():
    head = f"10\n200.0\n7.5\n{DENSITY.max():.5E}\n25.0\n19.6\n7\n0.1\n0.3\n0.2\n213.8\n68.2\n"
    return head + "".join(f"{f},{each / DENSITY.max():.5E},300.9,58.8,1.49,2.34\n" for f, each in zip(HERTZ, DENSITY))


SPOTTER = ("direction", "directionalSpread", "a1", "b1", "a2", "b2")


def spotter_json():
    times = [f"2031-01-01T0{hour}:00:00.000Z" for hour in range(3)]
    others = {"frequency": HERTZ.tolist()} | dict.fromkeys(SPOTTER, [0.1] * len(HERTZ))
    spectra = [others | {"varianceDensity": (scale * DENSITY).tolist()} for scale in SCALES]
    waves = [{"timestamp": time, "peakPeriod": 10} for time in times]
    return json.dumps({"data": {"spotterId": "SPOT-0", "waves": waves, "frequencyData": spectra}})


def spotter_csv():
    names = [f"{name}_{n}" for name in ("f", "varianceDensity", *SPOTTER) for n in range(len(HERTZ))]
    rows = [
        f"{1924992000 + 3600 * hour},10,{row([*HERTZ, *(scale * DENSITY), *[0.1] * 6 * len(HERTZ)], ',')}\n"
        for hour, scale in enumerate(SCALES)
    ]
    return f"Epoch Time ,Peak Period (s) ,{','.join(names)}\n" + "".join(rows)


def stamped():
    rows = [f"2031-01-01 0{hour}:00:00;{row(scale * DENSITY, ';')}\n" for hour, scale in enumerate((*SCALES, 1, 1, 1))]
    return (f"Density (m2/Hz)\ntime;{';'.join(map(str, HERTZ))}\n" + "".join(rows)).replace(".", ",")


def columns(header, *values):
    return header + "\n" + "".join(row(each, ",") + "\n" for each in zip(*values))


PLAIN = {
    "NDBC's archive": gzip.compress(ndbc(False).encode()),
    "SWAN in one dimension": swan(False),
    "stamped rows": stamped(),
}
BY_LIBRARY = {
    "SWAN": swan(True),
    "NDBC in real time": ndbc(True),
    "Triaxys": triaxys(),
    "buoy}2031-01-01T02h00Z.spt": datawell(),
    "Spotter JSON": spotter_json(),
    "Spotter CSV": spotter_csv(),
}
SINGLE = {
    "by period": columns("T (s),Spread (deg),E (m^2 Hz^-1)", 1 / HERTZ, 0 * HERTZ + 30, DENSITY),
    "per radian": columns("omega,S(w) [cm²/(rad/s)]", 2 * np.pi * HERTZ, 1e4 * DENSITY / 2 / np.pi),
    "m*m": columns("Freq (Hz),Band width (Hz),Energy (m*m/Hz),a1", HERTZ, 0 * HERTZ + 0.01, DENSITY, HERTZ),
    "amplitudes": columns("f (Hz),a (cm),phase (deg)", HERTZ, 100 * np.sqrt(2 * DENSITY * 0.01), HERTZ),
    "across": f"f (Hz),{row(HERTZ, ',')}\nS (m2/Hz),{row(DENSITY, ',')}\n",
}


def source(name, text):
    return Source(name, text if isinstance(text, bytes) else text.encode())


def assert_is_the_sea(sea, height=2):
    assert sea.height == pytest.approx(height, rel=1e-3), sea.understood
    assert sea.omega[sea.density.argmax()] == pytest.approx(2 * np.pi / 10)


@pytest.mark.parametrize("name", [*PLAIN, *(pytest.param(name, marks=pytest.mark.slow) for name in BY_LIBRARY)])
def test_the_spectrum_at_a_time(name):
    assert_is_the_sea(read_sea_state(source(name, (PLAIN | BY_LIBRARY)[name]), time="2031-01-01T03:10+01:00"))


@pytest.mark.parametrize("name", SINGLE)
def test_plain_tables(name):
    assert_is_the_sea(read_sea_state(source(name, SINGLE[name])))


@pytest.mark.parametrize("path", sorted((CASES / "spectra").iterdir()), ids=lambda path: path.stem)
def test_the_sea_that_is_made_has_the_table_s_shape(path, tmp_path):
    made = synth.generate(RIG, spectrum=path, height=0.06, duration=200, csv=tmp_path / "sea.csv").results["generate"]
    wave = np.loadtxt(tmp_path / "sea.csv", delimiter=",", skiprows=1)[:, 1]
    power = np.abs(np.fft.rfft(wave)) ** 2
    mean_period = power.sum() / (power @ np.fft.rfftfreq(len(wave), 0.04))
    assert made["period"] == pytest.approx(1.6, rel=0.05) and "rows" in made["understood"]
    assert "units_row" in path.name or mean_period == pytest.approx(1.27, rel=0.02)


def test_by_default_the_highest_sea_is_taken_and_that_is_said():
    file = source("buoy", ndbc(False))
    assert_is_the_sea(sea := read_sea_state(file), 4)
    assert "--time 2031-01-01T01:00" in sea.warnings[0]
    assert_is_the_sea(read_sea_state(file, time=1), 1)
    for time, cause in ((4, "missing"), (5, "1 to 4"), ("2031-01-02", "no spectrum near"), ("noon", "write it like")):
        with pytest.raises(synth.InputError, match=cause):
            read_sea_state(file, time=time)


def test_a_place_is_picked_by_its_number(tmp_path):
    (path := tmp_path / "points.sp1").write_text(swan(False, places=2))
    assert_is_the_sea(read_sea_state(f"{path}#2", time=2), 2)
    with pytest.raises(synth.InputError, match="at 2 places"):
        read_sea_state(path)


def test_froude_s_scale():
    file = source("sea", SINGLE["by period"])
    made = synth.generate(synth.load(RIG, {"units": "ft"}), spectrum=file, scale="1:49", duration=60).results[
        "generate"
    ]
    assert (made["period"], made["height"]) == pytest.approx((10 / 7, 2 / 49 / 0.3048), rel=1e-3)
    with pytest.raises(synth.InputError, match="sea scale, give a `scale`, such as 30"):
        synth.generate(RIG, spectrum=file)
    for options in ({"spectrum": file, "scale": 0.02}, {"jonswap": 10, "height": 2, "scale": 0.02}):
        with pytest.raises(synth.InputError, match="`scale`"):
            synth.generate(RIG, **options)


@pytest.mark.slow
def test_design_saves_the_scaled_sea_and_a_goal_cannot_name_a_file_that_needs_options(tmp_path):
    (path := tmp_path / "buoy.txt").write_text(ndbc(False))
    design = quick_design(synth.load(RIG), spectrum=path, time=1, scale=49, order=3, trade=0)
    assert (
        design.goal.spectrum.omega == pytest.approx(14 * np.pi * HERTZ)
        and "1:49" in design.results["design"]["understood"]
    )
    with pytest.raises(synth.InputError, match="cannot be read without options"):
        synth.reflection(synth.change(design, {"goal.spectrum": str(path)}))


@pytest.mark.parametrize(
    ("text", "cause", "remedy"),
    [
        (columns("f (Hz),S1 (m2/Hz),S2 (m2/Hz)", HERTZ, DENSITY, 2 * DENSITY), "density=S1", "density=S1"),
        (columns("", 0 * HERTZ + 7, HERTZ, DENSITY), r"frequency=2 \(Hz\)", "frequency=2 (Hz),density=3 (m2/Hz)"),
        (columns("f (Hz),size (m)", HERTZ, np.sqrt(0.02 * DENSITY)), "amplitude=size", {"amplitude": 2}),
        (columns("f (Hz),S", np.tile(HERTZ, 3), np.tile(DENSITY, 3)), "repeats its frequencies", None),
        (columns("f (Hz),0,72,144,216,288", HERTZ, *[DENSITY] * 5), "directions", None),
        (f"dir,{row(HERTZ, ',')}\n" + "".join(f"{30 * n},{row(DENSITY, ',')}\n" for n in range(12)), "direction", None),
        (swan(False)[:-200], "format of SWAN", None),
        (b"\x1f\x8b broken", "damaged gzip", None),
    ],
    ids=lambda value: "",
)
def test_what_is_ambiguous_is_refused_with_its_remedy(text, cause, remedy):
    with pytest.raises(synth.InputError, match=cause):
        synth.generate(RIG, spectrum=source("sea", text))
    if remedy:
        assert_is_the_sea(read_sea_state(source("sea", text), remedy))


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "wavespectra", None)
    with pytest.raises(synth.InputError, match=r'pip install "\.\[spectra\]"'):
        read_sea_state(source("sea", triaxys()))
