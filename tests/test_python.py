"""The Python API takes arrays and paths, and gives arrays, figures and errors in its own terms."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from helpers import BUILT, PISTON, as_complex, refused, run
from hidden import logged, probe_signal
from matplotlib.figure import Figure
from records import DEPTH, POSITIONS, TIME, waves
from scipy import signal

import synth
from synth.model.rig import Rig


def test_the_filter_goes_to_scipy_whole():
    design, omega = synth.example("complex-final"), np.array([3.0, 11.0])
    assert signal.freqresp(synth.to_scipy(design), omega)[1] == pytest.approx(Rig.of(design).filter(1j * omega))


def test_every_public_name_exists_and_is_documented():
    assert all(getattr(synth, name).__doc__ for name in synth.__all__)


def test_numpy_numbers_in_a_mapping():
    given = {"tank": {"depth": np.float32(0.5)}, "sensor": {"type": "gauge", "distance": np.array([0, 0.1])}}
    design = synth.load(
        json.loads(Path(PISTON).read_text()) | given | {"modes": np.int64(5)}, {"filter.poles": [np.float64(-1)]}
    )
    assert (design.tank.depth, design.sensor.distance, design.modes, design.filter.poles) == (0.5, (0, 0.1), 5, (-1,))


GAUGES = waves(0.8, 0.03, 0.2)
OMEGA = np.geomspace(0.5, 50, 30)
LAG = 5 / (1j * OMEGA + 5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stage", "options"),
    [
        ("reflection", {"span": [4.0, 9.0], "points": 3}),
        ("stability", {"growth_rates": [0, 0.5], "span": [4, 9]}),
        ("wavemaker", {"distances": [0.0, 0.2], "span": [4, 5], "points": 2}),
        ("generate", {"span": [4, 12], "regular": 1.0, "height": 0.01, "duration": 20, "seed": 1}),
        ("probe", {"span": [2, 20], "duration": 60}),
        ("design", {"cap": [[13, 20, 2.5]], "order": 4, "trade": 0}),
    ],
)
def test_an_array_serves_wherever_a_list_does_and_a_path_wherever_a_design_does(stage, options):
    as_numpy = {name: np.array(value)[()] for name, value in options.items()}
    assert getattr(synth, stage)(BUILT, **as_numpy) == getattr(synth, stage)(synth.load(BUILT), **options)


def test_the_other_functions_take_paths_too(tmp_path):
    design, path = synth.load(BUILT), Path(BUILT)
    assert synth.ideal(path) == synth.ideal(design) and synth.optimize(path, sweeps=1) == synth.optimize(
        design, sweeps=1
    )
    assert synth.simulate(path, duration=5) == synth.simulate(design, duration=5)
    assert synth.export(path, "zpk") == synth.export([BUILT], "zpk") == synth.export(design, "zpk")
    assert synth.change(path, {"name": "a"}).name == "a" and synth.to_scipy(path).gain == design.filter.gain
    assert synth.fit((OMEGA, LAG), poles=1, actuator=path).actuator.response.poles == pytest.approx([-5])
    synth.save(path, tmp_path / "copy.json")
    assert synth.load(tmp_path / "copy.json") == design
    with pytest.raises(synth.InputError, match="of type int"):
        synth.ideal(3)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        ((OMEGA, LAG), {}),
        (np.column_stack([OMEGA, LAG]), {}),
        ({"f (Hz)": OMEGA / 2 / np.pi, "servo": LAG}, {}),
        ({"omega": OMEGA.tolist(), "magnitude": np.abs(LAG), "phase (deg)": np.angle(LAG, deg=True)}, {}),
        (np.column_stack([OMEGA, LAG.real, LAG.imag]), {"columns": np.array(["rad/s", "real", "imag"])}),
    ],
)
def test_fit_takes_arrays(data, options):
    fitted = synth.fit(data, poles=1, **options).filter
    assert (fitted.gain, *fitted.poles) == pytest.approx((5, -5))


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (np.column_stack([TIME, GAUGES]), {}),
        (GAUGES, {"rate": 50}),
        (GAUGES.T, {"rate": 50}),
        (GAUGES.tolist(), {"rate": 50}),
        ([TIME, *GAUGES.T], {}),
        ({"time (ms)": 1000 * TIME} | {f"WG{n} (mm)": 1000 * GAUGES[:, n] for n in range(3)}, {}),
        ({"time": np.datetime64("2024-01-31") + np.rint(1000 * TIME).astype("m8[ms]"), "eta": GAUGES}, {}),
        (np.rec.fromarrays([TIME, *GAUGES.T], names="time,a,b,c"), {}),
    ],
)
def test_measure_takes_arrays(data, options):
    arguments = {"depth": DEPTH, "positions": np.array(POSITIONS), "window": np.array([5, 100]), **options}
    result = synth.measure(data, band=np.array([0.5, 1.2]), **arguments).results["measure"]
    assert (result["reflection"], result["incident_amplitude"]) == pytest.approx((0.2, 0.03), rel=2e-3)


def test_identify_takes_arrays_and_leaves_them_unchanged(tmp_path):
    drawn = synth.example("closed-tank", {"actuator.rate": 50})
    columns = logged(synth.change(drawn, {"paddle.efficiency": 0.8}), probe_signal(drawn, tmp_path / "p.csv"))
    array = np.column_stack([columns[name] for name in ("time", "command", "sensor", "position")])
    before = array.copy()
    for data in (columns, array):
        assert synth.identify(drawn, data, window=np.array([0, 170])).paddle.efficiency == pytest.approx(0.8, abs=0.003)
    assert (array == before).all()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"time": TIME, "a": GAUGES[:-1]}, "6000, 5999"),
        ({"time": TIME, "a": ["x"] * len(TIME)}, '"a" is not an array of numbers'),
        (np.zeros((20, 3, 2)), "shape"),
        (np.full((20, 3), np.nan), "no finite"),
        (np.ma.masked_greater(np.column_stack([TIME, GAUGES]), 119), "row 5952"),
        ([], "empty"),
        (None, "shape"),
        (GAUGES, "`rate`"),
    ],
)
def test_arrays_that_are_no_table_are_refused(data, words):
    with pytest.raises(synth.InputError, match=words):
        synth.measure(data, depth=DEPTH, positions=POSITIONS)


def test_response_gives_what_the_stages_give():
    design = synth.reflection(synth.ideal(synth.example("simple-final", {"actuator.delay": 0.01})))
    omega = np.array(design.results["ideal"]["omega"])
    found = synth.response(design, omega)
    assert found.reflection == pytest.approx(as_complex(design.results["reflection"]))
    assert found["ideal"] == pytest.approx(as_complex(design.results["ideal"]))
    assert found.filter == pytest.approx(signal.freqresp(synth.to_scipy(design), omega)[1])
    assert found.loop_gain == pytest.approx(found.filter * np.exp(-0.01j * omega) * found.reading)
    assert synth.response(design, omega[:6].reshape(2, 3)).wave.shape == (2, 3)
    assert synth.response(design, 5).reflection.shape == () and len(dict(found)) == 7


def test_response_s_wave_is_that_of_the_piston_s_closed_form():
    kh = np.array([0.3, 1.0, 3.0])
    found = synth.response(synth.example("piston"), np.sqrt(9.80665 / 0.6 * kh * np.tanh(kh)))
    assert found.wave == pytest.approx(-4j * np.sinh(kh) ** 2 / (np.sinh(2 * kh) + 2 * kh))
    assert found.reflection is found.filter is found.loop_gain is None
    fitted = synth.response(synth.fit((OMEGA, LAG), poles=1), OMEGA)
    assert fitted.filter == pytest.approx(LAG) and fitted.wave is None


@pytest.mark.parametrize("omega", [0, [1, np.nan], [1j], [], "fast", 1e9])
def test_response_refuses_what_is_no_frequency(omega):
    with pytest.raises(synth.InputError, match="`omega`"):
        synth.response(BUILT, omega)


@pytest.mark.slow
def test_plot_returns_its_figure_and_needs_no_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    figure = synth.plot(BUILT, panels=np.array(["reflection", "roots"]))
    assert isinstance(figure, Figure) and len(figure.axes) == 2 and not list(tmp_path.iterdir())
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert len(synth.plot([BUILT, BUILT], "a.svg", panels="roots").axes) == 1 and (tmp_path / "a.svg").exists()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: synth.reflection(BUILT, span=(9, 2)), "^`span` is reversed"),
        (lambda: synth.reflection(BUILT, span=5), "`span` must be two numbers"),
        (lambda: synth.stability(BUILT, growth_rates=[-1]), "^`growth_rates` is -1"),
        (lambda: synth.stability(PISTON), "with synth.design or synth.optimize"),
        (lambda: synth.design(PISTON, order=1), r"^`order` \(goal.order\) is 1"),
        (lambda: synth.generate(PISTON), "one of `regular`, `jonswap`, `tma`, .*, `solitary`$"),
        (lambda: synth.export(BUILT, "c"), '^`format="c"` needs .* give `rate`'),
        (lambda: synth.export(BUILT, "--c"), '^`format` is "--c"'),
        (lambda: synth.measure(GAUGES, rate=50, depth=1), "give `positions` for two"),
        (lambda: synth.fit(np.ones((9, 3)), poles=1), 'as in `columns="'),
        (lambda: synth.example("wedge", {"modes": 3}), 'override "modes" with None'),
        (lambda: synth.load("a--b.json"), "a--b.json"),
    ],
)
def test_errors_name_arguments(call, words):
    with pytest.raises(synth.InputError, match=words):
        call()


def test_the_command_still_names_options(tmp_path):
    refused(run("export", BUILT, "--format", "c"), "--format c", "--rate")
    run("sweep", PISTON, "--vary", "modes=1", "--run", "design --order 1", "-o", tmp_path)
    assert "--order" in (tmp_path / "summary.csv").read_text()


def test_functions_and_errors_can_go_to_another_process():
    assert all(pickle.loads(pickle.dumps(getattr(synth, name))) is getattr(synth, name) for name in synth.__all__)
    assert str(pickle.loads(pickle.dumps(synth.InputError("a")))) == "a"
