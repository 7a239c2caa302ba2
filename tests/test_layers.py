"""Imports point one way."""

import ast

import pytest
from helpers import ROOT

import synth
from synth.catalog import COMMANDS, WITH_RESULTS
from synth.files.design_file import json_schema

MAY_IMPORT = {
    "water": set(),
    "filters": set(),
    "results": set(),
    "analysis": {"water", "filters"},
    "controller": {"filters"},
    "loop": {"water", "filters", "analysis", "controller"},
    "files": {"water", "filters", "loop", "results"},
    "plots": {"water", "filters", "analysis", "loop", "results", "files", "matplotlib"},
    "stages": {"water", "filters", "analysis", "controller", "loop", "results", "files", "plots"},
    "batch": {"loop", "files", "synth"},
    "views": {"results", "files", "batch", "rich"},
    "commands": {"results", "files", "plots", "stages", "batch", "views", "click", "synth"},
}


def nodes(layer):
    return [node for path in (ROOT / "synth" / layer).rglob("*.py") for node in ast.walk(ast.parse(path.read_text()))]


def imports(layer):
    return {
        module
        for node in nodes(layer)
        if isinstance(node, ast.Import | ast.ImportFrom)
        for module in ([node.module] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names])
    }


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_what_lies_below_it(layer):
    imported = {module.removeprefix("synth.").split(".")[0] for module in imports(layer)}
    watched = {*MAY_IMPORT, "synth", "click", "rich", "matplotlib"}
    assert imported & watched <= MAY_IMPORT[layer] | {layer}


def test_the_loop_knows_the_water_only_as_a_plant():
    of_water = {module.split(".")[2] for module in imports("loop") if module.startswith("synth.water.")}
    assert of_water <= {"plant", "bank", "waves"}
    reached = {node.attr for node in nodes("loop") if isinstance(node, ast.Attribute)}
    assert not reached & {"sensor", "field", "modes", "vertical", "outgoing", "incoming"}


def test_the_catalog_names_every_command_and_result():
    assert all((ROOT / f"synth/commands/{name}.py").exists() for name in COMMANDS)
    assert all(callable(getattr(synth, name)) for name in synth.__all__)
    assert list(json_schema()["properties"]["results"]["properties"]) == WITH_RESULTS


def test_a_damaged_result_is_named(tmp_path):
    design = synth.optimize(synth.example("simple-start"), sweeps=1)
    with pytest.raises(synth.InputError, match="results.optimize is damaged"):
        synth.plot(synth.change(design, {"results.optimize.history": "gone"}), tmp_path / "a.png")
