"""The filter alone is exported, and checked as it will run."""

import json
import re
import subprocess

import numpy as np
import pytest
from helpers import BUILT, ROOT, designed, needs, refused, run
from scipy import signal

import synth
from synth.model.rig import Rig
from synth.stages.export.circuit import SERIES

HOSTILE = "*/ int x; /* ??/\n#error\n.control\n=cmd|' ,@A1 \\"
DRIVER = """
#include <stdio.h>
#include "absorber.h"
#include "absorber.h"
int main(void) {
    absorber_state state;
    double value;
    absorber_reset(&state);
    while (fread(&value, sizeof value, 1, stdin)) {
        value = absorber_step(&state, value);
        fwrite(&value, sizeof value, 1, stdout);
    }
    return 0;
}
"""


def sos_of(design, **options):
    return np.array(json.loads(synth.export(design, "sos", **options).text)["sos"])


@pytest.mark.slow
@needs("gcc")
@pytest.mark.parametrize("rate", [100, 1000, 10_000])
@pytest.mark.parametrize(("precision", "tolerance"), [("double", 1e-6), ("float", 1e-4)])
def test_the_c_header_compiles_cleanly_and_matches_scipy(tmp_path, rate, precision, tolerance):
    design = synth.change(designed("piston"), {"name": HOSTILE})
    made = synth.export(design, "c", rate=rate, precision=precision)
    assert made.report["stable"]
    (tmp_path / "absorber.h").write_text(made.text)
    (tmp_path / "main.c").write_text(DRIVER)
    flags = ["-std=c99", "-pedantic", "-O2", "-Wall", "-Wextra", "-Werror"]
    subprocess.run(["gcc", *flags, "main.c", "-o", "main"], cwd=tmp_path, check=True)
    time = np.arange(150 * rate) / rate
    samples = 1 + np.sin(2 * time) + 0.3 * np.sin(7 * time) + 0.1 * np.random.default_rng(0).standard_normal(len(time))
    ours = np.frombuffer(
        subprocess.run([tmp_path / "main"], input=samples.tobytes(), capture_output=True, check=True).stdout
    )
    # One complex pole at a time: at 10 kHz, sosfilt's own rounding passes the tolerance.
    whole = Rig.of(design).filter
    zeros, poles, gain = signal.bilinear_zpk(whole.all_zeros, whole.all_poles, whole.gain, rate)
    expected = gain * samples + 0j
    for zero, pole in zip(sorted(zeros, key=lambda z: abs(1 - z)), sorted(poles, key=lambda p: abs(1 - p))):
        expected = signal.lfilter([1, -zero], [1, -pole], expected)
    assert rate > 1000 or np.abs(signal.sosfilt(sos_of(design, rate=rate), samples) - expected).max() < 1e-6
    assert np.abs(ours - expected).max() < tolerance * np.abs(expected).max()


def test_direct_form_in_single_precision_is_refused_at_10_khz():
    made = synth.export(designed("piston"), "sos", rate=10_000, precision="float")
    assert made.text is None and "--format c" in made.report["warnings"][-1]


@pytest.mark.slow
@needs("ngspice")
@pytest.mark.parametrize("series", ["E24", "E96"])
@pytest.mark.parametrize("name", ["simple-final", "complex-final", "piston", "pressure", "milgram"])
def test_ngspice_gives_the_filter_s_response(tmp_path, name, series):
    design = synth.change(synth.example(name) if "final" in name else designed(name), {"name": HOSTILE})
    invert = series == "E24"
    text = synth.export(design, "spice", series=series, invert=invert, force=True).text
    (tmp_path / "filter.cir").write_text(text)
    printed = subprocess.run(
        ["ngspice", "-b", "filter.cir"], cwd=tmp_path, capture_output=True, text=True, check=True
    ).stdout
    hz, size, phase = np.array(re.findall(r"^\d+\t(\S+)\t(\S+)\t(\S+)", printed, re.M), float).T
    low, high = Rig.of(design).band_edges
    inside = (2 * np.pi * hz >= low) & (2 * np.pi * hz <= high)
    assert inside.sum() > 20
    expected = (-1 if invert else 1) * Rig.of(design).filter(2j * np.pi * hz[inside])
    assert (size * np.exp(1j * phase))[inside] == pytest.approx(expected, rel=0.02)
    for value in map(float, re.findall(r"^R\d+ \S+ \S+ ([\d.]+)", text, re.M)):
        assert np.isclose(value / 10 ** np.floor(np.log10(value)), SERIES[series]).any()


def test_the_hold_s_delay_is_counted_once():
    design = designed("closed-tank")
    report = synth.export(design, "sos").report
    assert report["rate"] == 500 and report["worst_in_band"] == pytest.approx(
        design.results["design"]["worst_in_band"], abs=1e-4
    )
    slower = synth.reflection(synth.change(design, {"actuator.rate": 200})).results["reflection"]["worst_in_band"]
    assert synth.export(design, "sos", rate=200, force=True).report["worst_in_band"] == pytest.approx(slower, abs=2e-4)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["pressure", "basin-5m", "milgram", "load"])
def test_designed_filters_pass_as_they_will_run(name):
    for format in ("sos", "c", "spice", "zpk"):
        report = synth.export(designed(name), format, rate=None if format == "spice" else 5000).report
        assert report["stable"] and report["worst_in_band"] == pytest.approx(report["worst_as_designed"], abs=0.002)


def test_sign_and_scales():
    design, omega = synth.example("simple-final"), np.array([5.0])
    made = json.loads(synth.export(design, "zpk", invert=True, sensor_scale=20, drive_scale=50).text)
    zeros, poles = (np.array(made[key]) @ [1, 1j] for key in ("zeros", "poles"))
    assert signal.freqs_zpk(zeros, poles, made["gain"], omega)[1] == pytest.approx(
        -2.5 * Rig.of(design).filter(1j * omega)
    )
    assert "toward" in made["sign"] and made["units"] == {
        "input": "volts, at 20 V per ft",
        "output": "volts, at 50 V per rad",
    }
    assert made["worst_in_band"] == pytest.approx(0.1129, abs=1e-4)


def test_csv_holds_the_same_sections_and_no_formula(tmp_path):
    done = run(
        "export",
        BUILT,
        "--format",
        "sos",
        "--rate",
        500,
        "--set",
        f"name={json.dumps(HOSTILE)}",
        "-o",
        tmp_path / "f.csv",
    )
    assert done.returncode == 0 and "away from the water" in (text := (tmp_path / "f.csv").read_text())
    assert (np.loadtxt(tmp_path / "f.csv", delimiter=",") == sos_of(synth.load(BUILT), rate=500)).all()
    assert not re.search(r"(^|,)\s*[=@]", text, re.M)


def test_an_unstable_export_is_refused_unless_forced(tmp_path):
    arguments = ["export", ROOT / "designs/complex-final.json", "--format", "c", "--rate", 500, "-o", tmp_path / "f.h"]
    done = run(*arguments)
    assert done.returncode == 1 and "--force" in done.stderr and not (tmp_path / "f.h").exists()
    assert run(*arguments, "--force").returncode == 1 and "NOT STABLE" in (tmp_path / "f.h").read_text()


def test_a_rate_whose_hold_upsets_the_loop_is_refused():
    design = synth.example("simple-final", {"filter.gain": 1150})
    assert synth.export(design, "sos", rate=2000).text and not synth.export(design, "sos", rate=8).text


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--format", "c"], ["--rate"]),
        (["--format", "c", "--rate", "2"], ["--rate is 2"]),
        (["--format", "c", "--rate", "500", "--prefix", "x;y"], ["identifier"]),
        (["--format", "zpk", "-o", BUILT], ["would replace"]),
        (["--format", "spice", "--set", "filter.zeros=[-1,-2,-3,-4,-5]"], ["more zeros than poles"]),
    ],
)
def test_bad_options(arguments, words):
    refused(run("export", BUILT, *arguments), *words)
