"""What a release wrote, or offered, keeps working. The data were written by the release of format 1 itself."""

import inspect
import json
import re

import click
import jsonschema
import msgspec
import pytest
from helpers import ROOT

import synth
from synth.commands.main import cli
from synth.files import schema
from synth.files.design_file import encode, json_schema
from synth.files.results import without_stale
from synth.files.text import Source

FILES = sorted((ROOT / "tests/data/release-1").glob("*.json"))
SAVED = {path.stem: json.loads(path.read_text()) for path in FILES}
OFFERED = json.loads((ROOT / "tests/data/release-1-interface.json").read_text())
RESPONSE = Source("table", b"f (Hz),real,imag\n0.1,1,-0.1\n0.5,0.8,-0.4\n1,0.5,-0.5\n2,0.2,-0.4\n")


def test_the_saved_files_hold_every_kind_of_result():
    kinds = {stage for saved in SAVED.values() for stage in saved["results"]}
    assert kinds == {
        *["ideal", "optimize", "design", "stability", "reflection", "simulate", "wavemaker", "fit", "measure"]
    }


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_released_file_opens_whole_and_is_saved_unchanged(path):
    assert encode(synth.load(path)) == path.read_bytes()
    jsonschema.validate(SAVED[path.stem], json_schema())


def test_optional_keys_added_to_the_schema_leave_the_digests_alone():
    def widened(section):
        wider = msgspec.defstruct("Wider", [("novelty", float | None, None)], bases=(type(section),), **tag(section))
        return wider(**msgspec.structs.asdict(section))

    def tag(section):
        return {"tag": section.__struct_config__.tag, "frozen": True}

    for path in FILES:
        design = synth.load(path)
        sections = {
            key: each for key, each in msgspec.structs.asdict(design).items() if isinstance(each, schema.Section)
        }
        wider = msgspec.structs.replace(design, **{key: widened(each) for key, each in sections.items()})
        assert without_stale(wider).results == SAVED[path.stem]["results"]


def test_the_public_names_and_examples_remain():
    assert set(OFFERED["names"]) <= set(synth.__all__)
    assert set(OFFERED["design attributes"]) <= set(synth.Design.__struct_fields__)
    assert all(synth.example(name).name for name in OFFERED["examples"])


@pytest.mark.parametrize("name", OFFERED["functions"])
def test_a_function_takes_every_call_that_it_took(name):
    now, then = inspect.signature(getattr(synth, name)).parameters, OFFERED["functions"][name]
    for place, (argument, kind, need) in enumerate(then):
        assert now[argument].kind.name == kind
        assert kind == "KEYWORD_ONLY" or list(now).index(argument) == place
        assert need == "required" or now[argument].default is not inspect.Parameter.empty
    added = now.keys() - {argument for argument, _, _ in then}
    assert all(now[argument].default is not inspect.Parameter.empty for argument in added)


@pytest.mark.parametrize("name", OFFERED["commands"])
def test_a_command_keeps_its_options(name):
    now = {spelling: each for each in cli.get_command(click.Context(cli), name).params for spelling in each.opts}
    for spellings, takes in OFFERED["commands"][name].items():
        for option in (now[spelling] for spelling in spellings.split()):
            assert option.is_flag == (takes == "flag")
            assert all(option.type.convert(word, option, None) == word for word in takes if isinstance(takes, list))


def keys(result, prefix=""):
    nested = (keys(each, f"{prefix}{key}.") for key, each in result.items() if isinstance(each, dict))
    return {prefix + key for key in result}.union(*nested)


def test_the_stages_still_write_every_released_key(tmp_path):
    classic, designed = (synth.load(SAVED[name]) for name in ("classic", "designed"))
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
        assert keys(SAVED[name]["results"]) <= keys(design.results), name


def test_exports_keep_their_keys_and_c_names():
    design = synth.load(SAVED["designed"])
    made = synth.export(design, "c")
    assert set(OFFERED["export report"]) <= set(made.report)
    for kind, released in OFFERED["export json"].items():
        assert set(released) <= set(json.loads(synth.export(design, kind).text))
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
