"""What a release wrote, or offered, keeps working. Each release wrote its own data, which are never edited."""

import inspect
import json
import re

import click
import msgspec
import pytest
from helpers import ROOT, validate

import synth
from synth.catalog import WITH_RESULTS
from synth.files.design_file import encode, json_schema
from synth.files.text import Source
from synth.firmware import protocol
from synth.firmware.description import fingerprint
from synth.model import schema
from synth.model.stored import without_stale
from synth.terminal.main import cli

RELEASES = ROOT / "tests/data/releases"
FILES = {f"{path.parent.name}/{path.stem}": path for path in sorted(RELEASES.glob("*/*.json"))}
SAVED = {name: json.loads(path.read_text()) for name, path in FILES.items()}
INTERFACES = {path.stem: json.loads(path.read_text()) for path in sorted(RELEASES.glob("*.json"))}
RESPONSE = Source("table", b"f (Hz),real,imag\n0.1,1,-0.1\n0.5,0.8,-0.4\n1,0.5,-0.5\n2,0.2,-0.4\n")


def offered(part):
    """Parametrise a test by each release's functions or commands."""
    cases = [(release, name, then) for release, each in INTERFACES.items() for name, then in each[part].items()]
    return pytest.mark.parametrize(("name", "then"), [pytest.param(*case[1:], id="-".join(case[:2])) for case in cases])


def test_the_saved_files_hold_every_kind_of_result():
    assert {stage for saved in SAVED.values() for stage in saved["results"]} == set(WITH_RESULTS)


@pytest.mark.parametrize("name", FILES)
def test_a_released_file_opens_whole_and_is_saved_unchanged(name):
    written = encode(synth.load(FILES[name]))
    assert b"".join(written.split()) == b"".join(FILES[name].read_bytes().split())  # only the layout may differ
    assert json.loads(written) == SAVED[name]
    validate(SAVED[name])


def test_optional_keys_added_to_the_schema_leave_the_digests_alone():
    def widened(section):
        wider = msgspec.defstruct("Wider", [("novelty", float | None, None)], bases=(type(section),), **tag(section))
        return wider(**msgspec.structs.asdict(section))

    def tag(section):
        return {"tag": section.__struct_config__.tag, "frozen": True}

    for name, path in FILES.items():
        design = synth.load(path)
        sections = {
            key: each for key, each in msgspec.structs.asdict(design).items() if isinstance(each, schema.Section)
        }
        wider = msgspec.structs.replace(design, **{key: widened(each) for key, each in sections.items()})
        assert without_stale(wider).results == SAVED[name]["results"]


def keys_in(schema, node, prefix=""):
    """Return the dotted path of every key that a JSON Schema allows."""
    if "$ref" in node:
        return keys_in(schema, schema["$defs"][node["$ref"].rpartition("/")[2]], prefix)
    found = {path for each in node.get("anyOf", []) for path in keys_in(schema, each, prefix)}
    for key, inner in node.get("properties", {}).items():
        found |= {prefix + key, *keys_in(schema, inner, f"{prefix}{key}.")}
    return found


@pytest.mark.parametrize("release", INTERFACES)
def test_the_public_names_keys_and_examples_remain(release):
    then, schema = INTERFACES[release], json_schema()
    assert set(then["names"]) <= set(synth.__all__)
    assert set(then["design attributes"]) <= set(synth.Design.__struct_fields__)
    assert set(then.get("keys", [])) <= keys_in(schema, schema)
    assert all(synth.example(name).name for name in then["examples"])


@offered("functions")
def test_a_function_takes_every_call_that_it_took(name, then):
    function = getattr(synth, name)
    now = inspect.signature(function).parameters
    then = [(getattr(function, "former_names", {}).get(argument, argument), *rest) for argument, *rest in then]
    for place, (argument, kind, need) in enumerate(then):
        assert now[argument].kind.name == kind
        assert kind == "KEYWORD_ONLY" or list(now).index(argument) == place
        assert need == "required" or now[argument].default is not inspect.Parameter.empty
    added = now.keys() - {argument for argument, _, _ in then}
    assert all(now[argument].default is not inspect.Parameter.empty for argument in added)


@offered("commands")
def test_a_command_keeps_its_options(name, then):
    now = {spelling: each for each in cli.get_command(click.Context(cli), name).params for spelling in each.opts}
    for spellings, takes in then.items():
        for option in (now[spelling] for spelling in spellings.split()):
            assert (option.is_flag or option._flag_needs_value) if takes == "flag" else not option.is_flag
            assert all(option.type.convert(word, option, None) == word for word in takes if isinstance(takes, list))


def keys(result, prefix=""):
    nested = (keys(each, f"{prefix}{key}.") for key, each in result.items() if isinstance(each, dict))
    return {prefix + key for key in result}.union(*nested)


@pytest.mark.long
@pytest.mark.slow
def test_the_stages_still_write_every_released_key(tmp_path):
    classic, designed = (synth.load(FILES[f"ce607e2/{name}"]) for name in ("classic", "designed"))
    classic = synth.stability(synth.optimize(synth.change(classic, {"results": None}), sweeps=1), scan=True)
    classic = synth.wavemaker(synth.reflection(classic, gain_error=0.05, amplitude=0.01), height=0.02, stroke=0.1)
    designed = synth.design(synth.change(designed, {"results": None}), order=4, delay_error=0.002)
    designed = synth.simulate(designed, regular=1.5, duration=120, csv=tmp_path / "run.csv")
    again = {
        "classic": classic,
        "designed": synth.measure(tmp_path / "run.csv", design=designed),
        "traverse": synth.measure(tmp_path / "run.csv", traverse=True, columns="2"),
        "fitted": synth.fit(RESPONSE, poles=1),
        "measured": synth.wavemaker(synth.reflection(designed, measured=RESPONSE)),
    }
    for name, design in again.items():
        assert keys(SAVED[f"ce607e2/{name}"]["results"]) <= keys(design.results), name


@pytest.mark.long
@pytest.mark.slow
def test_the_stages_of_the_lab_still_write_every_released_key(tmp_path):
    drawn = synth.probe(synth.load(FILES["4acfed1/probed"]), duration=100, csv=tmp_path / "probe.csv")
    synth.simulate(drawn, play=tmp_path / "probe.csv", sensor_noise=1e-4, csv=tmp_path / "log.csv")
    identified = synth.identify(drawn, tmp_path / "log.csv")
    assert keys(SAVED["4acfed1/identified"]["results"]) <= keys(identified.results)

    lab = synth.design(synth.load(FILES["4acfed1/lab"], {"results": None}))
    lab = synth.reflection(synth.probe(lab))
    lab = synth.generate(lab, height=0.03, duration=80, second_order=True, reflection=0.2, csv=tmp_path / "waves.csv")
    lab = synth.simulate(lab, play=tmp_path / "waves.csv", far_reflection=0.5, csv=tmp_path / "run.csv")
    lab = synth.measure(tmp_path / "run.csv", design=lab, log=True)
    assert keys(SAVED["4acfed1/lab"]["results"]) <= keys(identified.results | lab.results)


@pytest.mark.slow
def test_controllers_keep_their_names():
    design, then = synth.load(FILES["4acfed1/lab"]), INTERFACES["4acfed1"]["controller names"]
    c, st, python, matlab = (synth.export(design, kind).text for kind in ("c", "st", "python", "matlab"))
    assert set(then["c"]) <= set(re.findall(r"\w+", c))
    assert set(then["c state"]) <= set(re.findall(r"^    (?:int|double) (\w+)", c, re.M))
    assert set(then["st"]) <= set(re.findall(r"^    (\w+) :", st.partition("FUNCTION_BLOCK")[2], re.M))
    assert all(f"def {signature}" in python for signature in then["python"])
    # MATLAB takes its inputs and gives its outputs by place.
    outputs, inputs = (re.findall(r"\w+", part) for part in matlab.partition(")")[0].split("="))
    assert outputs[1:4] + inputs[:7] == then["matlab"]


@pytest.mark.slow
@pytest.mark.parametrize(("release", "name"), [("ce607e2", "designed"), ("4acfed1", "lab"), ("5b2bd13", "run")])
def test_exports_keep_their_keys(release, name):
    design = synth.load(FILES[f"{release}/{name}"])
    made = synth.export(design, "c")
    assert set(INTERFACES[release]["export report"]) <= set(made.report)
    for kind, released in INTERFACES[release]["export json"].items():
        assert set(released) <= set(json.loads(synth.export(design, kind).text))


def test_the_bare_filter_keeps_its_c_names():
    made = synth.export(synth.load(FILES["ce607e2/designed"]), "c")
    for pattern in (
        r"\} absorber_state;",
        r"void absorber_reset\(absorber_state \*\w+\)",
        r"double absorber_step\(absorber_state \*\w+, double \w+\)",
        r"absorber_coefficients\[ABSORBER_SECTIONS\]\[8\]",
        r"#define ABSORBER_RATE_HZ 500\.0",
        r"#define ABSORBER_SECTIONS 2",
        r"#define ABSORBER_H",
    ):
        assert re.search(pattern, made.text), pattern


@pytest.mark.slow
@pytest.mark.long
def test_a_basin_s_stages_still_write_every_released_key():
    basin = synth.design(synth.load(FILES["5b2bd13/basin"], {"results": None}))
    basin = synth.reflection(synth.stability(basin, independent=True), points=3)
    basin = synth.simulate(basin, regular=1.0, direction=20)
    assert keys(SAVED["5b2bd13/basin"]["results"]) <= keys(basin.results)


@pytest.mark.slow
def test_a_run_still_writes_every_released_key_and_column(tmp_path):
    design = synth.load(FILES["5b2bd13/run"], {"results": None})
    design = synth.generate(design, regular=1.0, height=0.025, duration=10, csv=tmp_path / "waves.csv")
    design = synth.run(design, "sim", play=tmp_path / "waves.csv", csv=tmp_path / "log.csv")
    assert keys(SAVED["5b2bd13/run"]["results"]) <= keys(design.results)
    assert (tmp_path / "log.csv").read_text().partition("\n")[0] == INTERFACES["5b2bd13"]["board"]["log"]


@pytest.mark.first(1)
@pytest.mark.slow
@pytest.mark.parametrize("name", ["run", "basin"])
def test_controllers_in_line_keep_their_names(name):
    design, then = synth.load(FILES[f"5b2bd13/{name}"]), INTERFACES["5b2bd13"]["controllers"][name]
    c, st, python, matlab = (synth.export(design, kind, inline=True).text for kind in ("c", "st", "python", "matlab"))
    assert set(then["c"]) <= set(re.findall(r"\w+", c))
    assert set(then["c state"]) <= set(re.findall(r"^    (?:int|double) (\w+)", c, re.M))
    assert set(then["st"]) <= set(re.findall(r"^    (\w+) :", st.partition("FUNCTION_BLOCK")[2], re.M))
    assert all(f"def {signature}" in python for signature in then["python"])
    outputs, inputs = (re.findall(r"\w+", part) for part in matlab.partition(")")[0].split("="))
    assert outputs[1:][: len(then["matlab outputs"])] == then["matlab outputs"]
    assert inputs[: len(then["matlab inputs"])] == then["matlab inputs"]


@pytest.mark.parametrize(("kind", "fields", "frame"), INTERFACES["5b2bd13"]["board"]["frames"])
def test_the_protocol_keeps_its_frames(kind, fields, frame):
    message = getattr(protocol, kind)(*(bytes.fromhex(field) if isinstance(field, str) else field for field in fields))
    assert protocol.encode(message).hex() == frame
    assert list(protocol.Decoder().messages(bytes.fromhex(frame))) == [message]


def test_a_board_that_a_release_flashed_is_still_known_and_its_sketch_is_replaced_whole():
    design, then = synth.load(FILES["5b2bd13/run"]), INTERFACES["5b2bd13"]["board"]
    assert fingerprint(design).hex() == then["fingerprint"]
    assert set(then["files"]) <= set(synth.export(design, "arduino").files)
