"""Files as loggers, solvers and analysers write them. Those in data/cases are synthetic, each with a known answer."""

import csv
import datetime
import io
import subprocess

import h5py
import nptdms
import numpy as np
import openpyxl
import pytest
import scipy.io
from helpers import ROOT, needs, refused, run
from records import waves

import synth
from synth.files.tables.cases import read_cases
from synth.files.tables.response import read_response
from synth.files.text import Source
from synth.model.rig import Rig
from synth.stages.export.circuit import build_circuit

CASES = ROOT / "tests/data/cases"
PLACES, TIME = [2, 2.3, 2.75], np.arange(300) / 10
GAUGES = waves(2 / 3, 0.02, 0.3, PLACES, TIME)


def measure(record, positions=PLACES, depth=0.5, **options):
    sources = [
        Source(f"file {n}", each.encode()) if isinstance(each, str) else each
        for n, each in enumerate(np.atleast_1d(np.array(record, object)))
    ]
    return synth.measure(sources, depth=depth, positions=positions, **options).results["measure"]


def assert_right(result, reflection=0.3):
    found = [result[key] for key in ("reflection", "incident_amplitude", "main_frequency")]
    assert found == pytest.approx([reflection, 0.02, 2 / 3], rel=3e-3), result["understood"]


def rows(first, values=GAUGES, separator=",", scale=1):
    return "".join(
        separator.join([str(cell), *(f"{scale * each:.7f}" for each in row)]) + "\n" for cell, row in zip(first, values)
    )


def stamps(form, start=datetime.datetime(2024, 1, 31, 23, 59, 50)):
    return [(start + datetime.timedelta(seconds=each)).strftime(form) for each in TIME]


@pytest.mark.parametrize("name", ["record.mat", "stamped.csv", "toa5_like.dat", "lvm_time.lvm", "lvm_no_time.lvm"])
def test_cases_that_state_their_rate(name):
    assert_right(measure(CASES / name))


@pytest.mark.parametrize(
    "name", ["position_rows.dat", "swash_like.tab", "two_header_rows.csv", "sph_like.csv", "foam_like.dat"]
)
def test_cases_that_state_their_positions(name):
    assert_right(measure(CASES / name, None))


@pytest.mark.parametrize("name", ["minutes", "millis", "x_comma", "x_cm"])
def test_cases_with_other_units(name):
    assert_right(measure(CASES / f"gauges_{name}.csv", None if "x_" in name else [0, 0.3, 0.75], 0.6), 0.2)


@pytest.mark.parametrize("name", ["time_twice_at_start.dat", "time_padded_at_end.txt"])
def test_cases_whose_time_does_not_rise(name):
    assert_right(result := measure(CASES / name))
    assert "left out" in result["warnings"][0]


@pytest.mark.slow
def test_a_file_for_each_gauge_with_its_own_clock():
    done = run(
        "measure", *(CASES / f"one_gauge_{n}.dat" for n in (1, 2, 3)), "--depth", "50cm", "--positions", "200,230,275cm"
    )
    assert b'"reflection": 0.300' in done.stdout
    clocks = [start + np.arange(30 * rate) / rate for start, rate in ((0, 20), (0.37, 32), (1.01, 25))]
    files = [
        f"time (s),eta x={x} (mm)\n" + rows(time, waves(2 / 3, 20, 0.3, [x], time)) for x, time in zip(PLACES, clocks)
    ]
    assert_right(measure(files, None))


HEAD = "a (m),b (m),c (m)\n"
LONG = [(time, number) for time in range(len(TIME)) for number in range(3)]
LAYOUTS = {
    "ISO stamps across midnight": "time," + HEAD + rows(stamps("%Y-%m-%dT%H:%M:%S.%f+01:00")),
    "a clock alone across midnight": "clock," + HEAD + rows(stamps("%H:%M:%S.%f")),
    "date and time apart, day first": "Datum;Zeit;a (m);b (m);c (m)\n"
    + rows(stamps("%d.%m.%Y;%H:%M:%S,%f"), separator=";").replace("0.0", "0,0").replace("0,01.2024", "0.01.2024"),
    "month first, with AM and PM": "Date Time\ta (m)\tb (m)\tc (m)\n"
    + rows(stamps("%m/%d/%Y %I:%M:%S.%f %p"), separator="\t"),
    "stamps among spaces": "date time a(m) b(m) c(m)\n" + rows(stamps("%Y/%m/%d %H:%M:%S.%f"), separator=" "),
    "stamps to the second only": "time," + HEAD + rows(stamps("%Y-%m-%d %H:%M:%S")),
    "a solver that restarted": "t,"
    + HEAD
    + rows(TIME[:200], GAUGES * (TIME < 15)[:, None])
    + rows(TIME[150:], GAUGES[150:]),
    "a false start": "t," + HEAD + rows(TIME[:40], 5 * GAUGES) + rows(TIME),
    "one mistyped time": "t," + HEAD + rows([*TIME[:100], 1.0, *TIME[101:]]),
    "a row for each gauge, by name": "time (s),gauge,eta (m)\n"
    + "".join(f"{TIME[t]},WG{'abc'[n]},{GAUGES[t, n]}\n" for t, n in LONG),
    "the same, gauge by gauge": "id,time (s),eta (m)\n"
    + "".join(f"{n},{TIME[t]},{GAUGES[t, n]}\n" for t, n in sorted(LONG, key=lambda each: each[1])),
    "rate and unit above the rows": "Run 7\nSample rate (Hz): 10\nUnits: mm\nn,a,b,c\n" + rows(range(300), scale=1000),
    "a step in milliseconds": "# dt = 100 ms\n# elevations in cm\nindex,a,b,c\n" + rows(range(300), scale=100),
    "a row of units above the names": "Unit,cm,cm,cm\ntime,a,b,c\n" + rows(TIME, scale=100),
    "LabVIEW, with X for each channel and two segments": "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\n"
    "***End_of_Header***\n"
    + "".join(
        "\t\nChannels\t3\nY_Unit_Label\tcm\t\tcm\t\tcm\t\n***End_of_Header***\nX_Value\ta\tX_Value\tb\tX_Value\tc\tComment\n"
        + "".join(
            "\t".join(f"{TIME[t]}\t{100 * each:.5f}" for each in GAUGES[t]).replace(".", ",") + "\n" for t in part
        )
        for part in (range(150), range(150, 300))
    ),
}
PLACED = {
    "REEF3D": "number of gauges:  3\n\nx_coord     y_coord\n1\t 2\t 0\n2\t 2.3\t 0\n3\t 2.75\t 0\n\n\ntime\t P1\t "
    "P2\t P3\n\n" + rows(TIME, GAUGES + 0.5, " \t "),
    "DualSPHysics gauges": [
        "time [s];swlx [m];swly [m];swlz [m];pos0x [m];pos0y [m];pos0z [m]\n"
        + "".join(f"{t};{x};0;{0.5 + z};{x};0;0\n" for t, z in zip(TIME, column))
        for x, column in zip(PLACES, GAUGES.T)
    ],
    "a list above the rows": "# positions in cm: 200 230 275\n# time a(m) b(m) c(m)\n" + rows(TIME, separator=" "),
    "a row under the names": "time (s)," + HEAD + "x (mm),2000,2300,2750\n" + rows(TIME),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(name):
    assert_right(result := measure(LAYOUTS[name]))
    assert bool(result["warnings"]) == any(word in name for word in ("only", "start", "mistyped")), result["warnings"]


@pytest.mark.parametrize("name", PLACED)
def test_layouts_that_place_their_gauges(name):
    assert_right(measure(PLACED[name], None))
    assert "spaced otherwise" in measure(PLACED[name], [0, 0.3, 0.7])["warnings"][-1]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time (fortnights)," + HEAD + rows(TIME), {}, "fortnights"),
        ("time (s),a (m),b (cubits),c (m)\n" + rows(TIME), {}, "cubits"),
        ("time,a,b,c\ns,m,cubits,m\n" + rows(TIME), {}, "cubits"),
        ("time (s),a x=1 rods,b x=2 rods,c x=3 rods\n" + rows(TIME), {}, "rods"),
        ("Sample rate: 10 Hz\nn," + HEAD + rows(range(300)), {"rate": 20}, "states 10 Hz"),
        ("time (s)," + HEAD + rows(TIME).replace(f"{GAUGES[9, 1]:.7f}", "-9999", 1), {}, "line 11.*no reading"),
        ("time (s),a (V),b (V),c (V)\n" + rows(TIME), {}, "calibrate"),
    ],
)
def test_what_a_file_states_is_refused_if_it_cannot_be_honoured(text, options, message):
    with pytest.raises(synth.InputError, match=message):
        measure(text, **options)


def test_a_workbook_with_two_sheets(tmp_path):
    book, start = openpyxl.Workbook(), datetime.datetime(2024, 1, 31, 23, 59, 50)
    for sheet, scale in ((book.active, 1), (book.create_sheet("Run 2"), 2)):
        for row in (["Flume"], [], ["time", "a (mm)", "b (mm)", "c (mm)"]):
            sheet.append(row)
        for time, row in zip(TIME, 1000 * scale * GAUGES):
            sheet.append([start + datetime.timedelta(seconds=time), *row])
    book.save(path := tmp_path / "runs.xlsx")
    assert_right(result := measure(path))
    assert "Run 2" in result["warnings"][0]
    second = synth.measure(f"{path}#Run 2", depth=0.5, positions=PLACES).results["measure"]
    assert second["incident_amplitude"] == pytest.approx(0.04, rel=3e-3)
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(synth.InputError, match="cannot be read as a workbook"):
        measure(path)


def test_a_workbook_with_one_far_cell_is_refused_and_does_not_abort(tmp_path):
    book = openpyxl.Workbook()
    for row in (["time", "a", "b", "c"], *np.column_stack([TIME, GAUGES]).tolist()):
        book.active.append(row)
    book.active["XFD1048576"] = "stray"
    book.save(tmp_path / "far.xlsx")
    refused(run("measure", tmp_path / "far.xlsx", "--depth", 0.5), "far.xlsx", "limit")


def test_matlab_and_tdms_files(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"run": {"eta": 100 * GAUGES.T, "fs": 10, "x": PLACES, "unit": "cm"}})
    assert_right(measure(tmp_path / "a.mat", None))
    with h5py.File(tmp_path / "b.mat", "w", userblock_size=512) as file:
        file["t"], file["eta"] = TIME[None], GAUGES.T
    (tmp_path / "b.mat").write_bytes(b"MATLAB 7.3" + (tmp_path / "b.mat").read_bytes()[10:])
    assert_right(measure(tmp_path / "b.mat"))
    channels = [
        nptdms.ChannelObject(
            "waves",
            f"WG{rate}",
            waves(2 / 3, 20, 0.3, [x], np.arange(30 * rate) / rate)[:, 0],
            {"wf_increment": 1 / rate, "unit_string": "mm"},
        )
        for x, rate in zip(PLACES, (20, 25, 40))
    ]
    with nptdms.TdmsWriter(data := io.BytesIO()) as writer:
        writer.write_segment(channels)
    assert_right(measure(Source("a.tdms", data.getvalue())))


def test_a_group_near_an_end_makes_no_reflection():
    result = measure(CASES / "late_group.csv", [0, 2.2, 5])
    assert result["reflection"] < 0.002 and "cuts a group" in result["warnings"][0]


@pytest.mark.parametrize("centre", [6, 30, 50])
def test_a_group_and_its_echo_count_alike_wherever_they_lie(centre):
    hz, time = np.linspace(0.4, 1, 120), np.arange(1280) / 20
    sizes = np.exp(-(((hz - 0.7) / 0.12) ** 2) - 2j * np.pi * hz * centre)
    gauges = sum(waves(f, 1e-3 * a, 0.1 * np.exp(-2j * np.pi * f * 8), [0, 0.3, 0.75], time) for f, a in zip(hz, sizes))
    assert measure("t," + HEAD + rows(time, gauges), [0, 0.3, 0.75])["reflection"] == pytest.approx(0.1, abs=0.002)


def response_of(design):
    return Rig.of(design).filter


RESPONSES = (
    "reference_channel.csv drive_amplitude.csv gain_degree.csv option_line.s1p units_row.dta spaced_header.txt "
    "paged_print.out dbm.csv"
)


@pytest.mark.parametrize("name", RESPONSES.split())
def test_responses_pair_by_name_and_lose_their_idle_zero(name):
    whole = response_of(synth.fit(CASES / name, poles=1))
    assert (whole.gain, *whole.poles, *whole.zeros) == pytest.approx((100 if "dbm" in name else 10, -10), rel=1e-4)


def test_a_period_in_milliseconds_and_columns_that_contradict():
    assert response_of(synth.fit(CASES / "response_msec.csv", poles=2, zeros=0)).poles == pytest.approx(
        [-12 + 16j], rel=1e-4
    )
    assert (
        "header says real"
        in synth.fit(CASES / "gain_degree.csv", poles=1, columns="hz,db,deg").results["fit"]["warnings"][0]
    )
    with pytest.raises(synth.InputError, match="--columns -,hz,db,deg "):
        read_response(Source("table", b"n,f,gain,phase\n1,0.5,-1,-20\n2,1.5,-4,-50\n3,4,-9,-70\n"))


def test_touchstone_with_two_ports_and_noise():
    text = (
        b"! a filter\n# MHz S DB R 50\n1 -30 0 -6.0206 -90 -40 0 -30 0 ! first\n2 -30 0 0 180 -40 0 -30 0\n1 2.5 "
        b"0.5 45 10\n"
    )
    response = read_response(Source("a.s2p", text), channel="s21")
    assert response.value == pytest.approx([-0.5j, -1], abs=1e-5) and response.omega[0] == pytest.approx(2e6 * np.pi)
    assert "noise" in response.warnings[0]


@needs("ngspice")
def test_what_ngspice_itself_writes(tmp_path):
    circuit = "* rc\nVin in 0 DC 0 AC 1\nR1 in out 100k\nC1 out 0 1u\n"
    scripts = {
        "paged": ".ac dec 40 0.1 10\n.print ac vdb(out) vm(in) vp(out)\n",
        "complex": ".ac dec 5 0.1 10\n.print ac v(out)\n",
        "control": ".control\nac dec 5 0.1 10\nset wr_vecnames\nwrdata data v(out)\nset filetype=ascii\nwrite raw "
        "v(out)\n"
        ".endc\n",
    }
    for name, script in scripts.items():
        (tmp_path / "rc.cir").write_text(f"{circuit}{script}.end\n")
        (tmp_path / name).write_bytes(
            subprocess.run(["ngspice", "-b", "rc.cir"], cwd=tmp_path, capture_output=True).stdout
        )
    for name in ("paged", "complex", "data", "raw"):
        response = read_response(tmp_path / name)
        assert response.value == pytest.approx(10 / (1j * response.omega + 10), rel=1e-4)


def test_a_coarse_table_and_too_many_poles_are_called_out():
    design = synth.load(CASES / "coarse_chain_design.json")
    warnings = synth.reflection(design, measured=CASES / "coarse_chain.csv").results["reflection"]["warnings"]
    assert "too far apart" in warnings[0]
    many, right = (synth.fit(CASES / "overfit_21_points.csv", poles=count).results["fit"] for count in (20, 2))
    assert "lower --poles" in many["warnings"][0] and not right["warnings"]


def test_a_sharp_peak_is_checked_and_keeps_one_zero():
    design = synth.fit(CASES / "q1000.csv", poles=2)
    assert response_of(design).zeros == (0,)
    made = synth.export(design, "spice")
    values = {line.split()[0]: line.split()[-1] for line in made.text.splitlines() if line[0] == "R"}
    assert not any(value.endswith("G") for value in values.values())
    s, whole = 2j * np.pi * np.linspace(9.9, 10.1, 20_001), response_of(design)
    true = np.abs(build_circuit(whole, "E96").realised(s) - whole(s)).max() / np.abs(whole(s)).max()
    assert made.report["deviation"] == pytest.approx(true, rel=0.05)


def test_a_cases_table_keeps_every_row_and_types_each_cell(tmp_path):
    assert [case["name"] for case in read_cases(CASES / "cases_hash.csv")[1]] == [
        "baseline",
        "#2 repeat",
        "*best*",
        "%10 deeper",
    ]
    assert read_cases(CASES / "cases_num.csv")[1][0] == {"name": "101", "tank.depth": 0.6}
    with pytest.raises(synth.InputError, match="decimal or thousands"):
        read_cases(CASES / "cases_th.csv")
    run("sweep", ROOT / "designs/piston.json", "--run", "ideal", "--cases", CASES / "cases_err.csv", "-o", tmp_path)
    with open(tmp_path / "summary.csv") as file:
        assert [row["status"] for row in csv.DictReader(file)] == ["ok", "error", "error"]
    _, cases, warnings = read_cases(Source("cases", b"tank.depth (cm);actuator.delay\n# checked\n62,5;1,5ms\n"))
    assert cases == [{"tank.depth": "62.5cm", "actuator.delay": "1.5ms"}] and "line 2" in warnings[0]
