"""The Python API takes arrays and paths, and gives arrays, figures and errors in its own terms."""

import json
import pickle
from pathlib import Path

import click
import numpy as np
import pandas
import pytest
from basins import open_basin
from boards import teaching
from helpers import BUILT, PISTON, ROOT, as_complex, refused, run
from hidden import logged, probe_signal
from matplotlib.figure import Figure
from records import DEPTH, POSITIONS, TIME, waves
from scipy import signal

import synth
from synth.catalog import COMMANDS
from synth.errors import Option
from synth.files.design_file import encode
from synth.model.overrides import value_at
from synth.model.quantities import argument_in_own_units
from synth.model.rig import Rig
from synth.terminal import options as option_types
from synth.terminal.main import cli
from synth.terminal.streams import given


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


@pytest.mark.parametrize(
    "call",
    [
        synth.ideal,
        lambda design: synth.optimize(design, sweeps=1),
        lambda design: synth.simulate(design, duration=5),
        lambda design: synth.export(design, "zpk"),
        lambda design: synth.export([design], "zpk"),
        lambda design: synth.change(design, {"name": "a"}),
        lambda design: synth.to_scipy(design).gain,
        lambda design: synth.fit((OMEGA, LAG), poles=1, actuator=design),
    ],
)
def test_the_other_functions_take_paths_too(call):
    assert call(Path(BUILT)) == call(BUILT) == call(synth.load(BUILT))


def test_fit_puts_its_response_into_a_design_given_by_its_path():
    assert synth.fit((OMEGA, LAG), poles=1, actuator=Path(BUILT)).actuator.response.poles == pytest.approx([-5])


def test_save_takes_a_path(tmp_path):
    synth.save(Path(BUILT), tmp_path / "copy.json")
    assert synth.load(tmp_path / "copy.json") == synth.load(BUILT)


def test_what_is_no_design_is_refused():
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
        (lambda: synth.measure(GAUGES, rate=50, depth=1), 'give `positions="X1,X2,..."` for the record'),
        (lambda: synth.fit(np.ones((9, 3)), poles=1), 'as in `columns="'),
        (lambda: synth.example("wedge", {"modes": 3}), 'the override {"modes": None}'),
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


def test_an_error_carries_its_options():
    with pytest.raises(synth.InputError) as caught:
        synth.export(BUILT, "c")
    assert [part for part in caught.value.parts if isinstance(part, Option)] == [Option("format", "c"), Option("rate")]


RECORDED = {
    "probe": {"duration": 60},
    "generate": {"regular": 1.0, "height": 0.02, "duration": 10},
    "simulate": {"duration": 10},
    "run": {"port": "sim", "duration": 1},
}


@pytest.mark.slow
@pytest.mark.parametrize("stage", [*RECORDED, "measure"])
def test_the_records_are_the_columns_of_the_csv(stage, tmp_path):
    def done(**options):
        if stage == "measure":
            return synth.measure(GAUGES, rate=50, depth=DEPTH, positions=POSITIONS, **options)
        return getattr(synth, stage)(teaching(), **RECORDED[stage], **options)

    done(csv=tmp_path / "a.csv")
    frame, written = pandas.DataFrame(done().records), pandas.read_csv(tmp_path / "a.csv")
    assert list(frame) == list(written) and frame.to_numpy() == pytest.approx(written.to_numpy(), rel=1e-6)


def test_the_records_are_the_last_stage_s_and_are_never_saved(tmp_path):
    design = synth.probe(teaching())
    synth.save(design, tmp_path / "a.json")
    assert design.records and synth.ideal(design).records == synth.load(tmp_path / "a.json").records == {}
    assert synth.load(tmp_path / "a.json") == design == pickle.loads(pickle.dumps(design))


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/data/releases/*/*.json")), ids=lambda path: path.stem)
def test_every_stored_result_is_a_table_or_says_where_to_look(path):
    design = synth.load(path)
    for stage, result in design.results.items():
        if "omega" in result or "scan" in result or "history" in result:
            frame = pandas.DataFrame(synth.table(design, stage))
            first = (result.get("scan") or result).get("omega") or result["history"]
            assert frame.iloc[:, 0].tolist() == first
        else:
            with pytest.raises(synth.InputError, match="has no columns; .*(`scan`|records|results)"):
                synth.table(design, stage)


def test_a_table_numbers_a_basin_s_modes_and_the_evanescent_ones():
    design = synth.wavemaker(synth.reflection(open_basin(), points=3), points=3, distances=[0, 0.1, 0.2])
    of_modes, of_paddle = synth.table(design, "tot"), synth.table(design, "wavemaker")
    assert of_modes["basin.magnitude 0"].tolist() == of_modes["magnitude"].tolist()
    assert np.isnan(of_modes["basin.angle 2"][0])
    stored = design.results["wavemaker"]["local_wavenumbers"]
    assert of_paddle["local_wavenumbers 1"].tolist() == [row[0] for row in stored]
    with pytest.raises(synth.InputError, match="run synth.ideal first"):
        synth.table(design, "ideal")


def test_a_design_has_a_short_repr():
    design = synth.reflection(open_basin({"name": "Pool"}))
    assert repr(design) == "<Design: 'Pool'; 0.4 m deep; 4 × piston; with a filter; results of reflection>"


@pytest.mark.parametrize("derive", [synth.stability, lambda design: synth.change(design, {"name": "b"})])
def test_two_designs_share_no_result(derive):
    first = synth.reflection(synth.load(BUILT, {"notes": {"runs": [1]}}))
    before = encode(first)
    second = derive(first)
    second.results["reflection"]["magnitude"][0] = second.results["reflection"]["outside"]["peak"] = 9
    second.notes["runs"].append(2)
    assert encode(first) == before


def test_response_gives_a_basin_s_modes():
    design = synth.reflection(open_basin(), points=4)
    stored = design.results["reflection"]
    for mode, wanted in enumerate(stored["basin"]["magnitude"]):
        found = np.abs(synth.response(design, stored["omega"], mode=mode).reflection)
        assert found == pytest.approx(np.array(wanted, float), nan_ok=True)
    assert abs(synth.response(design, 12.0, mode=3).reflection) == pytest.approx(1)
    assert synth.to_scipy(design, mode=2).gain == design.lateral_filters[1].gain
    with pytest.raises(synth.InputError, match="give 0 to 3"):
        synth.response(design, 5.0, mode=4)


def quantity_options():
    for name in set(synth.__all__) & set(COMMANDS):
        for option in cli.get_command(click.Context(cli), name).params:
            kind = getattr(option.type, "kind", option.type)
            if isinstance(kind, option_types.QuantityOption) and kind.target:
                yield pytest.param(name, option, id=f"{name} {option.name}")


@pytest.mark.parametrize(("stage", "option"), sorted(quantity_options(), key=lambda case: case.id))
def test_a_function_takes_each_unit_that_its_command_does(stage, option):
    kind = getattr(option.type, "kind", option.type)
    unit = {"m": "in", "s": "min", "Hz": "s", "rad/s": "Hz", "1": "%", "deg": "rad", "1/s": "1/s"}.get(kind.target)
    text = f"2{unit or kind.target.replace('m', 'ft')}"
    if isinstance(option.type, option_types.ListOption):
        text = f"1{':' if option.type.is_range else ','}{text}" + ":30%" * bool(option.type.then)
    design = synth.example("piston", {"units": "ft"})
    wanted = given({"value": option.type.convert(text, option, None)}, design)["value"]
    if option.name in ("speed", "acceleration", "cap"):  # these go into the design as they are
        key, typed = ("goal.cap", [["1s", "2s", "30%"]]) if option.name == "cap" else (f"actuator.{option.name}", text)
        assert np.ravel(value_at(synth.change(design, {key: typed}), key)) == pytest.approx(wanted)
    else:
        assert argument_in_own_units(option.name, text, "ft", "Hz") == pytest.approx(wanted)


def test_quantities_reach_the_stage_in_the_design_s_units():
    design = synth.example("milgram")
    typed = synth.generate(design, regular="2Hz", height="0.6in", duration="0.5min", span=("0.25s", "1s"))
    plain = synth.generate(design, regular=0.5, height=0.05, duration=30.0, span=(2 * np.pi, 8 * np.pi))
    assert np.array([*typed.records.values()]) == pytest.approx(np.array([*plain.records.values()]), abs=1e-9)
    measured = synth.measure(GAUGES, rate="20ms", depth=f"{100 * DEPTH}cm", positions=[f"{x}m" for x in POSITIONS])
    assert measured.results["measure"]["reflection"] == pytest.approx(0.2, rel=2e-3)
    with pytest.raises(synth.InputError, match="^`height`: .*"):
        synth.generate(design, regular=1, height="3s")
