"""Imports point one way."""

import ast

import pytest
from helpers import ROOT

MAY_IMPORT = {
    "water": set(),
    "filters": set(),
    "loop": {"water", "filters"},
    "files": {"water", "filters", "loop"},
    "plots": {"water", "filters", "loop", "files", "matplotlib"},
    "stages": {"water", "filters", "loop", "files", "plots"},
    "batch": {"loop", "files"},
    "views": {"files", "batch", "rich"},
    "commands": {"files", "plots", "stages", "batch", "views", "click"},
}


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_what_lies_below_it(layer):
    imported = set()
    for path in (ROOT / "synth" / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                modules = [node.module] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names]
                imported |= {module.removeprefix("synth.").split(".")[0] for module in modules}
    watched = {*MAY_IMPORT, "click", "rich", "matplotlib"}
    assert imported & watched <= MAY_IMPORT[layer] | {layer}
