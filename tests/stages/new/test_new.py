"""Options describe a rig."""

import json

from helpers import PISTON, refused, run


def test_new_builds_a_rig_from_options():
    options = "--depth 2 --units ft --hinge-height 0.2 --distance 0.1,0.3 --band 0.8:2 --band-unit s --delay 20ms"
    assert json.loads(run("new", *options.split()).stdout) == {
        "format": 1,
        "units": "ft",
        "tank": {"depth": 2},
        "paddle": {"type": "flap", "hinge_height": 0.2},
        "sensor": {"type": "gauge", "distance": [0.1, 0.3]},
        "actuator": {"delay": 0.02},
        "band": {"unit": "s", "from": 0.8, "to": 2},
        "results": {},
    }
    assert "tank" in json.loads(run("new", "--schema").stdout)["properties"]


def test_new_changes_a_design_that_exists():
    made = json.loads(run("new", PISTON, "--efficiency", "0.8").stdout)
    assert made["paddle"] == {"type": "piston", "efficiency": 0.8} and made["tank"]["depth"] == 0.6
    refused(run("new", PISTON, "--example", "piston"), "not both")


def test_the_short_forms():
    made = json.loads(
        run("new", "--depth", "40cm", "--slope", "0.8,2m,1", "--wedge", "25cm,20cm", "--band", "0.4:1").stdout
    )
    assert made["tank"]["floor"] == [[0, 0.8], [1, 0.8], [3, 0.4]] and made["paddle"]["points"] == [[0, 0.2], [0.25, 0]]
    refused(run("new", "--example", "piston", "--wedge", "0.2"), "DRAFT,WIDTH")
    refused(run("new", "--example", "piston", "--wedge", "0.2,0.1", "--paddle", "flap"), "only one paddle")
