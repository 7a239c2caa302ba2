"""Tables read the same however they were saved."""

import numpy as np
import pytest

from synth import InputError
from synth.files.tables.cases import read_cases
from synth.files.tables.response import read_response
from synth.files.text import Source

HZ = np.array([0.25, 0.5, 1.5, 4.0, 12.5])
VALUE = 3 * np.exp(-2j * np.pi * HZ * 0.05) / (1 + 1j * HZ)
DB, DEGREES = 20 * np.log10(np.abs(VALUE)), np.degrees(np.angle(VALUE))


def rows(*columns, separator=","):
    return "".join(separator.join(f"{cell:.9g}" for cell in row) + "\n" for row in zip(*columns))


def read(text, encoding="utf-8", **options):
    return read_response(Source("table", text.encode(encoding)), **options)


CLEAN = "Frequency (Hz),Magnitude (dB),Phase (°)\n" + rows(HZ, DB, DEGREES)
LTSPICE = "Freq.\tV(out)\r\n" + "".join(f"{f:.9e}\t({db:.9e}dB,{deg:.9e}°)\r\n" for f, db, deg in zip(HZ, DB, DEGREES))
SAME = {
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": "f [Hz],gain [dB],phase [deg]\n"
    + "".join(
        f'"{line}"\n' for line in rows(HZ, DB, DEGREES, separator='"|"').replace(".", ",").replace("|", ",").split()
    ),
    "tabs and old line ends": CLEAN.replace(",", "\t").replace("\n", "\r"),
    "spaces": "freq (Hz) gain (dB) phase (deg)\n" + rows(HZ, DB, DEGREES, separator="   "),
    "a title, comments and empty rows": "Run 7, 2024\nRate,100\n\n"
    + CLEAN.replace("\n0.5,", "\n,,\n# checked\n\n0.5,"),
    "a commented header": (
        "% Analyser\n% 10 ms, 1 cycle\n% Frequency (Hz)  Input 1 Magnitude (dB)  Input 1 Phase (deg)\n"
    )
    + rows(HZ, DB, DEGREES, separator="  "),
    "a units row": "FREQ;GAIN;PHASE\nHz;dB;deg\n" + rows(HZ, DB, DEGREES, separator=";"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "a column of text": "".join(f"{'label' if not n else 'a b'},{line}\n" for n, line in enumerate(CLEAN.splitlines())),
    "descending kHz": "f_kHz,mag,phase_rad\n"
    + rows(HZ[::-1] / 1000, np.abs(VALUE)[::-1], np.unwrap(np.angle(VALUE))[::-1]),
    "periods, in another order": "Im,Period (s),Re\n" + rows(VALUE.imag, 1 / HZ, VALUE.real),
    "rad/s and lag": "omega (rad/s),size,lag (rad)\n" + rows(2 * np.pi * HZ, np.abs(VALUE), -np.angle(VALUE)),
    "a negated imaginary part": "freq/Hz,Z' (Ohm),-Z'' (Ohm)\n" + rows(HZ, VALUE.real, -VALUE.imag),
    "typeset minus signs": CLEAN.replace("-", "\u2212"),
    "LTspice": LTSPICE,
    "LTspice, Cartesian": "Freq.\tV(out)\n"
    + "".join(f"{f:.9e}\t{v.real:.9e},{v.imag:.9e}\n" for f, v in zip(HZ, VALUE)),
}


@pytest.mark.parametrize("name", SAME)
def test_every_form_reads_the_same(name):
    response = read(SAME[name])
    assert response.omega == pytest.approx(2 * np.pi * HZ) and response.value == pytest.approx(VALUE)
    assert response.warnings == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize("text", [CLEAN, LTSPICE])
def test_encodings(text, encoding):
    assert read(text, encoding).value == pytest.approx(VALUE)


def test_options_settle_what_a_file_leaves_open():
    assert read(rows(HZ, HZ, VALUE.real, -VALUE.imag), columns="Hz,-,real,imag", lag=True).value == pytest.approx(VALUE)
    two = "f (Hz),A (dB),A (deg),B (dB),B (deg)\n" + rows(HZ, 0 * DB, 0 * DB, DB, DEGREES)
    assert read(two, channel=2).value == pytest.approx(VALUE) == read(two, channel="b (").value
    thousands = "Hz\treal\timag\n1,250\t1\t0\n2,500\t1\t0\n"
    assert [read(thousands, decimal=mark).omega[0] / 2 / np.pi for mark in ("point", "comma")] == pytest.approx(
        [1250, 1.25]
    )


def test_nothing_is_dropped_in_silence():
    response = read(CLEAN + CLEAN + "End of data\n")
    assert len(response.omega) == 10 and "5 repeated" in response.understood and "line 7, 13" in response.warnings[0]
    assert response.interpolated(2 * np.pi * HZ) == pytest.approx(VALUE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rows(HZ, DB, DEGREES), "no header.*--columns"),
        ("frequency,magnitude,phase\n" + rows(HZ, DB, DEGREES), 'no unit for "frequency" and "phase".*--columns'),
        ("f (mhz),re,im\n" + rows(HZ, DB, DEGREES), "no unit"),
        ("f (Hz),magnitude,phase (deg)\n" + rows(HZ, DB, DEGREES), "line 6.*negative magnitude"),
        ("f (Hz),A (dB),A (deg),B (dB),B (deg)\n" + rows(HZ, DB, DB, DB, DB), "2 channels.*--channel"),
        ("Hz\treal\timag\n1,250\t1\t0\n2,500\t1\t0\n", "--decimal"),
        (CLEAN.replace("\n1.5,", "\nNaN,"), 'line 4.*"NaN"'),
        (CLEAN.replace("\n1.5,", "\n#N/A,"), 'line 4.*"#N/A"'),
        (CLEAN.replace("\n0.25,", "\n,"), "line 2"),
        (CLEAN.replace("\n0.25,", "\nabout a quarter,"), "line 2"),
        (CLEAN.replace(f",{DB[0]:.9g},", ",oops,"), 'line 2.*"oops"'),
        (CLEAN.replace("\n1.5,", "\nsecond run\n1.5,"), "line 4.*among the rows"),
        (CLEAN.replace("\n1.5,", "\n1,5,"), "line 4: 4 cells"),
        (CLEAN + "20,1\n", "line 7"),
        (CLEAN.replace("\n1.5,", "\n-1.5,"), "line 4.*not a positive"),
        ("f (Hz),dB,deg\n", "no rows"),
        ("\n", "empty"),
    ],
)
def test_faults_and_ambiguities_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "tank.depth,paddle.type,modes\n0.5,piston,6\n0.75,,8\n",
        "Cases for May\n\nTank.Depth;Paddle.Type;Modes\r\n0,5;piston;6\r\n;;\r\n0,75;;8\r\n",
    ],
)
def test_cases(text):
    cases = [{"tank.depth": 0.5, "paddle.type": "piston", "modes": 6}, {"tank.depth": 0.75, "modes": 8}]
    assert read_cases(Source("cases", text.encode("utf-16"))) == (["tank.depth", "paddle.type", "modes"], cases, [])


def test_a_row_of_units_keeps_those_of_the_header_that_it_leaves_blank():
    text = "tank.depth (cm),actuator.load (kN),actuator.delay\nm,-,ms\n0.6,1.8,20\n"
    _, cases, warnings = read_cases(Source("cases", text.encode()))
    assert cases == [{"tank.depth": "0.6m", "actuator.load": "1.8kN", "actuator.delay": "20ms"}]
    assert warnings == ['cases: tank.depth is read in m, though its header says "cm"']
