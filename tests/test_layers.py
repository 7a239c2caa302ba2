"""Imports point one way, and stages keep to their own folders."""

import ast
import graphlib

import pytest
from helpers import ROOT

import synth
from synth.catalog import COMMANDS, WITH_RESULTS
from synth.files.design_file import json_schema

NUMERICS = {"water", "filters", "analysis", "controller", "loop"}
MAY_IMPORT = {
    "water": set(),
    "filters": set(),
    "analysis": {"water"},
    "controller": {"filters"},
    "loop": {"water", "filters"},
    "model": {"water", "filters", "loop"},
    "files": {"model"},
    "common": {*NUMERICS, "model", "files", "plotting"},
    "assess": {*NUMERICS, "model", "files", "common"},
    "tank": {*NUMERICS, "model", "common", "assess"},
    "firmware": {"controller", "model", "common", "assess"},
    "openfoam": {"water", "controller", "model"},
    "plotting": {"model", "files", "matplotlib"},
    "terminal": {"model", "files", "synth", "click", "rich"},
}
WATCHED = {*MAY_IMPORT, "stages", "synth", "click", "rich", "matplotlib"}


def nodes(folder):
    return [node for path in (ROOT / "synth" / folder).rglob("*.py") for node in ast.walk(ast.parse(path.read_text()))]


def imported(found):
    """Return the full dotted name of all that these nodes import, so that a module is seen however it is named."""
    assert not any(isinstance(node, ast.ImportFrom) and node.level for node in found), "a relative import"
    return {
        f"{node.module}.{alias.name}" if isinstance(node, ast.ImportFrom) else alias.name
        for node in found
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
    }


def layers(names):
    return {name.removeprefix("synth.").split(".")[0] for name in names} & WATCHED


def test_every_way_to_import_a_module_is_seen():
    source = "from synth.water import spectra\nfrom synth import loop\ndef late():\n    import synth.files.text"
    names = imported(list(ast.walk(ast.parse(source))))
    assert "synth.water.spectra" in names and layers(names) == {"water", "loop", "files"}


def test_every_folder_is_a_layer_or_a_command():
    assert {path.parent.name for path in ROOT.glob("synth/*/__init__.py")} == {*MAY_IMPORT, "stages"}
    assert {path.parent.name for path in ROOT.glob("synth/stages/*/command.py")} == set(COMMANDS)
    assert {path.parent.name for path in ROOT.glob("tests/stages/*/test_*.py")} == set(COMMANDS)
    assert [path.name for path in ROOT.glob("synth/stages/*.py")] == ["__init__.py"]


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_what_lies_below_it(layer):
    assert layers(imported(nodes(layer))) <= MAY_IMPORT[layer] | {layer}


@pytest.mark.parametrize("stage", COMMANDS)
def test_a_stage_does_not_reach_into_another(stage):
    names = imported(nodes(f"stages/{stage}"))
    assert {name.split(".")[2] for name in names if name.startswith("synth.stages.")} <= {stage}


@pytest.mark.parametrize("stage", COMMANDS)
def test_only_a_stage_s_command_and_view_know_the_terminal(stage):
    terminal_modules = tuple(f"synth.stages.{stage}.{name}" for name in ("command", "view"))
    for path in (ROOT / "synth/stages" / stage).glob("*.py"):
        if path.stem not in ("command", "view"):
            names = imported(list(ast.walk(ast.parse(path.read_text()))))
            assert not layers(names) & {"click", "rich", "terminal"}, path.name
            assert not any(name.startswith(terminal_modules) for name in names), path.name


def test_no_two_modules_import_each_other():
    paths = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in ROOT.glob("synth/**/*.py")}
    needs = {}
    for module, path in paths.items():
        names = imported(list(ast.walk(ast.parse(path.read_text()))))
        needs[module] = {name if name in paths else name.rpartition(".")[0] for name in names} & paths.keys()
    assert len(list(graphlib.TopologicalSorter(needs).static_order())) == len(paths)


def test_the_loop_knows_the_water_only_as_a_plant():
    assert {name.split(".")[2] for name in imported(nodes("loop")) if name.startswith("synth.water.")} == {"plant"}
    reached = {node.attr for node in nodes("loop") if isinstance(node, ast.Attribute)}
    assert not reached & {"sensor", "field", "modes", "vertical", "outgoing", "incoming"}


def test_the_catalog_names_every_function_and_result():
    assert all(callable(getattr(synth, name)) for name in synth.__all__)
    assert list(json_schema()["properties"]["results"]["properties"]) == WITH_RESULTS
