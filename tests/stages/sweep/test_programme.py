"""A test programme is a table, whose columns are a stage's options."""

import csv

import pytest
from helpers import refused, run
from tanks import absorber

import synth

PROGRAMME = """Breakwater tests
Test;jonswap (s);Hs (cm);regular;height;second order;Duration;tank.level
T1;1,6;4;;;;60;
T2;;;1,5;0,05;yes;40;0,02
T3;;;3;0,25;;60;
T4;1,6;tall;;;;60;
Total;;;;;;220;
"""


def summary(folder):
    return list(csv.DictReader((folder / "out/summary.csv").open()))


def sweep(folder, *more, table=PROGRAMME):
    synth.save(absorber(), folder / "rig.json")
    (folder / "tests.csv").write_text(table)
    return run("sweep", "rig.json", "--cases", "tests.csv", "-o", "out", "-j", 1, *more, cwd=folder)


@pytest.mark.slow
@pytest.mark.long
def test_each_row_gets_the_table_that_generate_writes(tmp_path):
    assert sweep(tmp_path, "-j", 1).returncode == 1
    rows = summary(tmp_path)
    assert [(row["Test"], row["status"], row["fits"]) for row in rows] == [
        ("T1", "ok", "true"),
        ("T2", "ok", "true"),
        ("T3", "failed", "false"),
        ("T4", "error", ""),
    ]
    assert "tall" in rows[3]["message"] and "largest height" in rows[2]["message"]
    waves = {"regular": 1.5, "height": 0.05, "second_order": True, "duration": 40}
    alone = synth.generate(absorber(tank__level=0.02), csv=tmp_path / "alone.csv", **waves).results["generate"]
    table = tmp_path / "out" / rows[1]["outputs"]
    assert table.read_bytes() == (tmp_path / "alone.csv").read_bytes()
    assert float(rows[1]["stroke"]) == alone["needed"]["stroke"]
    table.unlink()
    assert "3 were up to date" in sweep(tmp_path).stderr and table.exists()


@pytest.mark.long
@pytest.mark.slow
def test_a_chain_writes_plots_and_exports_and_plays_its_own_table(tmp_path):
    chain = (
        "generate --duration 40 --csv w.csv --plot w.png,simulate --play w.csv,export --format c -o a.h,plot -o s.svg"
    )
    done = sweep(tmp_path, "--run", chain, "--columns", "regular=T", table="T,height\n1.5,3cm\n")
    assert done.returncode == 0 and "generate alone" not in done.stderr
    (row,) = summary(tmp_path)
    assert row["outputs"].split() == [
        row["file"].replace(".json", f"_{end}") for end in ("a.h", "s.svg", "w.csv", "w.png")
    ]
    assert (tmp_path / "out" / row["outputs"].split()[0]).read_text() == synth.export(absorber(), "c").text
    played = synth.load(tmp_path / "out" / row["file"]).results["simulate"]["generation"]
    assert played["absorbing"]["height"] == pytest.approx(1, abs=0.03)
    sweep(tmp_path, "--run", "generate --duration 40 --csv new.csv", table="regular,height\n1.5,3cm\n")
    assert [path.name.rpartition("_")[2] for path in (tmp_path / "out").glob("*_*_*_*")] == ["new.csv"]


def test_an_option_that_two_stages_have_is_said_to_go_to_one(tmp_path):
    done = sweep(tmp_path, "--run", "generate --duration 20,simulate --duration 9", table="regular,height\n1.5,3cm\n")
    assert "regular goes to generate alone" in done.stderr


def test_a_case_is_redone_when_the_table_in_its_cell_changes(tmp_path):
    strokes = []
    for density in (1e-4, 4e-4):
        (tmp_path / "sea.csv").write_text(
            f"frequency (Hz),density (m2/Hz)\n0.4,0\n0.5,{density}\n0.6,{density}\n0.7,0\n"
        )
        assert sweep(tmp_path, table="spectrum,duration\nsea.csv,60\nmissing.csv,60\n").returncode == 1
        first, second = summary(tmp_path)
        strokes.append(float(first["stroke"]))
        assert "missing.csv" in second["message"]
    assert strokes[1] == pytest.approx(2 * strokes[0])


def test_an_option_can_be_varied_too(tmp_path):
    assert sweep(tmp_path, "--vary", "hs=2:4cm:2", table="regular,duration\n1.5,30\n").returncode == 0
    low, high = (float(row["stroke"]) for row in summary(tmp_path))
    assert high == pytest.approx(2 * low)
    assert run("plot", "out", "-o", "a.svg", cwd=tmp_path).returncode == 0
    assert "stroke that is needed (m)" in (tmp_path / "a.svg").read_text()


def test_cases_may_come_from_a_pipe(tmp_path):
    synth.save(absorber(), tmp_path / "rig.json")
    done = run("sweep", "rig.json", "--cases", "-", "-o", "out", stdin="tank.level\n0.01\n", cwd=tmp_path)
    assert done.returncode == 0 and summary(tmp_path)[0]["tank.level"] == "0.01"


def test_a_column_is_only_an_option_of_a_stage_that_runs(tmp_path):
    done = sweep(tmp_path, table="tank.level,duration\n0.01,long\n")
    assert done.returncode == 0 and summary(tmp_path)[0]["duration"] == "long"


@pytest.mark.parametrize(
    ("more", "table", "words"),
    [
        ([], "regular,height,duraton\n1,0.1,60\n", "duration"),
        (["--run", "generate --csv ../w.csv"], PROGRAMME, "plain name"),
        (["--run", "generate --csv w.csv,simulate --csv W.csv"], PROGRAMME, "use it once"),
        (["--run", "generate,export --format c"], PROGRAMME, "add -o NAME"),
    ],
)
def test_programmes_that_are_refused(tmp_path, more, table, words):
    refused(sweep(tmp_path, *more, table=table), words)
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_a_sweep_sizes_the_drive_and_names_the_worst_cases(tmp_path):
    table = "test,jonswap,height,duration,load\nshort,1,5cm,60,mine\nlong,2.5,4cm,90,mine\n"
    done = sweep(tmp_path, "--vary", "tank.depth=0.5,0.7", "--no-tables", table=table)
    rows = summary(tmp_path)
    assert [path.name for path in (tmp_path / "out").glob("*.csv")] == ["summary.csv"]
    assert [row["worst"] for row in rows] == ["speed acceleration", "load power", "stroke", ""]
    alone = synth.load(tmp_path / "out" / rows[1]["file"]).results["generate"]
    figures = [alone["needed"]["speed"], alone["load"]["needed"]["peak_load"], alone["load"]["needed"]["peak_power"]]
    assert [float(rows[1][name]) for name in ("speed", "generated_load", "power")] == pytest.approx(figures, rel=1e-4)
    assert rows[1]["load"] == "mine"
    worst = {line.partition(",")[0]: line for line in done.stderr.partition("worst cases")[2].splitlines()}
    assert "long, tank.depth 0.5" in worst["stroke"] and "short, tank.depth 0.7" in worst["load"]


def test_a_run_cannot_do_without_its_table(tmp_path):
    refused(sweep(tmp_path, "--run", "run --port sim", "--no-tables"), "--no-tables")


def test_the_drive_s_keys_may_have_a_row_of_units(tmp_path):
    table = "regular,height,duration,paddle.inertia,paddle.back,actuator.load\ns,cm,s,kg,,kN\n1.5,2,20,60.5,Wet,1.5\n"
    assert sweep(tmp_path, "--no-tables", table=table).returncode == 0
    design = synth.load(tmp_path / "out" / summary(tmp_path)[0]["file"])
    assert (design.paddle.inertia, design.paddle.back, design.actuator.load) == (60.5, "wet", 1500)
