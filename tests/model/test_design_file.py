"""Design files are read, checked and changed."""

import json

import jsonschema
import pytest
from helpers import BUILT, ROOT, validate

import synth
from synth.files.design_file import encode, examples, json_schema
from synth.files.text import Source

TEXT = (ROOT / BUILT).read_text().replace("Simpler", "Größer")
PROFILE = {"type": "profile", "points": [[0, 1], [0.3, 0]]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tank.depth": -1}, r"tank.depth is -1; give a length"),
        ({"tank.depth": "0,5"}, r'tank.depth is "0,5".*0\.5'),
        ({"tank.depth": float("nan")}, "tank.depth is NaN"),
        ({"filter.poles": [-1, float("inf")]}, r"filter.poles\[1\] is Infinity"),
        ({"filter.poles": [-1, [1, 2, 3]]}, r"filter.poles\[1\] is \[1, 2, 3\].*pair"),
        ({"band.points": 1}, "1 point but two ends"),
        ({"band.to": 2}, "band is reversed"),
        ({"band.from": 0}, "band.from is 0"),
        ({"band.points": 10**9}, "band.points is 1000000000.*limit"),
        ({"band.step": 1e-8}, r"1e\+09 points; the limit"),
        ({"band.unit": "rpm"}, 'band.unit is "rpm".*"Hz"'),
        ({"band.to": 1e8, "band.points": 5}, "check its unit"),
        ({"paddle.hinge_depth": -0.1}, "hinge must lie below"),
        ({"paddle.hinge_height": 0.5}, "above the water"),
        ({"paddle": {"type": "flap"}}, "exactly one"),
        ({"paddle": {"type": "piston", "draft": 0.5}}, "deeper than the water"),
        ({"paddle.type": "piston", "paddle.hinge_depth": 0.1}, "does not go with"),
        ({"paddle.type": "wedge"}, '"flap" or "piston" or "profile"'),
        ({"paddle": PROFILE, "paddle.points.1.0": 0.9}, "below the floor"),
        ({"paddle": PROFILE, "paddle.points[0][0]": 0.4}, "out of order"),
        ({"paddle": PROFILE, "paddle.points.0.1": 0}, "moves no water"),
        ({"sensor": {"type": "pressure", "depth": 2}}, "below the floor"),
        ({"sensor": {"type": "pressure"}}, "sensor.depth is missing"),
        ({"sensor": {"distance": 0}}, "sensor.type is missing"),
        ({"sensor.distance": []}, "sensor.distance is"),
        ({"sensor.distance": [0.1, 12], "tank.length": 10}, "far wall"),
        ({"sensor": {"type": "load", "inertia": -1}}, "sensor.inertia is -1"),
        ({"tank.length": 0.5}, "under twice"),
        ({"tank.dpeth": 1}, 'unknown key "tank.dpeth"; did you mean "depth"'),
        ({"delay": 1}, 'did you mean "actuator.delay"'),
        ({"results.stabilty": {}}, 'did you mean "stability"'),
        ({"actuator.rate": 2}, "too slow"),
        ({"water.surface_tension": 73}, "check its units"),
        ({"format": 2, "novelty": 1}, "newer.*upgrade"),
        ({"sensor": None}, "sensor is missing"),
        ({"tank.depth.x": 1}, "cannot set"),
        ({"filter.poles.7": 1}, "list of 2"),
        ({"target": {"omega": [1], "magnitude": [1], "phase": [0]}}, "both a tank and a target"),
    ],
)
def test_bad_input_names_its_cause(changes, message):
    with pytest.raises(synth.InputError, match=message):
        synth.load(BUILT, changes)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "empty"),
        (TEXT[:150].encode(), "truncated"),
        (TEXT.replace("0.4167", "0,4167").encode(), "line 5"),
        (b"[1]", "not a design"),
        (b'{"tank": {"depth": 1, "depth": 2}}', "twice"),
        (b"[" * 100_000, "nested"),
        (b"\x89PNG\0\0\0", "not a text file"),
        (TEXT.replace("Größer", "Фильтр").encode("cp1251"), "line 3.*UTF-8"),
    ],
)
def test_broken_files(data, message):
    with pytest.raises(synth.InputError, match=message):
        synth.load(Source("file", data))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
def test_files_as_people_save_them(encoding):
    saved = TEXT.replace("\n", "\r\n").replace('"flap"', '"Flap"').replace("rad/s", "RAD/S").encode(encoding)
    assert synth.load(Source("file", saved)) == synth.load(Source("file", TEXT.encode()))


def test_the_schema_is_one():
    jsonschema.Draft202012Validator.check_schema(json_schema())


@pytest.mark.parametrize("name", examples())
def test_examples_follow_the_schema_and_survive_a_round_trip(name):
    written = json.loads(encode(synth.example(name)))
    validate(written)
    assert written == json.loads(examples()[name].read_text()) | {"results": {}}
