"""Run the manual's examples as they are printed."""

import doctest
import inspect
import re
import runpy
import shutil
from decimal import Decimal

import pytest
from helpers import ROOT, shell

import synth
from synth.files.text import Source

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


def name_of(page):
    return str(page.relative_to(ROOT))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


NUMBER = re.compile(r"([-+]?\d[\d,]*\.?\d*(?:e[-+]\d+)?)")


def is_same_word(shown, printed):
    """Return whether two words agree, with each number in them to 2% or to a unit in its last digit.

    A search ends a hair elsewhere with another build of the numerical libraries, so exact digits would be brittle.
    """
    ours, theirs = NUMBER.split(shown), NUMBER.split(printed)
    if ours[::2] != theirs[::2]:
        return False
    numbers = [[Decimal(text.replace(",", "")) for text in each[1::2]] for each in (ours, theirs)]
    return all(abs(a - b) <= max(abs(a) / 50, Decimal(1).scaleb(a.as_tuple().exponent)) for a, b in zip(*numbers))


def is_printed(line, printed):
    """Return whether the line's words stand together in the output, however its lines were wrapped."""
    wanted = line.replace("─", " ").split()
    words = [word for each in printed for word in each if word.strip("─")]
    starts = range(len(words) - len(wanted) + 1)
    return any(all(map(is_same_word, wanted, words[start : start + len(wanted)])) for start in starts)


def test_a_figure_that_has_drifted_is_noticed():
    printed = [["reflection", "0.042", "over", "1.25", "Hz"]]
    assert is_printed("reflection   0.042 over 1.26 Hz", printed)
    assert not is_printed("reflection 0.044", printed) and not is_printed("reflection 0.042 over 1.3 s", printed)


@pytest.mark.slow
@pytest.mark.first(1)  # the README
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")], ids=name_of)
def test_shell_examples(page, tmp_path):
    script = "".join(blocks(page, "sh"))
    done = shell(f"export COLUMNS=120\nset -e -o pipefail\n{script}", tmp_path)
    assert done.returncode == 0, done.stderr
    own = re.sub(r'--run "[^"]*"', "", script)  # a sweep puts each case's name before those in its chain
    assert all((tmp_path / name).exists() for name in re.findall(r"(?<!set )(?:-o|--plot|--csv) (\S+)", own))
    printed = [line.split() for line in done.stderr.splitlines()]
    for line in (line for block in blocks(page, "text") for line in block.splitlines()):
        assert is_printed(line, printed), f"{line}\nis not in\n{done.stderr}"


@pytest.mark.long
@pytest.mark.slow
def test_the_makefile_recipe_in_parallel(tmp_path):
    (tmp_path / "Makefile").write_text(blocks(ROOT / "docs/how-to/sweeps.md", "make")[0])
    (tmp_path / "rigs").mkdir()
    for name in ("piston", "flap-1m"):
        shutil.copy(ROOT / f"designs/{name}.json", tmp_path / "rigs")
    assert shell("make -j && make -q", tmp_path).returncode == 0
    assert len(list((tmp_path / "built").iterdir())) == 4
    planned = shell("make -n -W rigs/piston.json", tmp_path).stdout
    assert planned.count("synth") == 2 and "flap" not in planned


@pytest.mark.long
@pytest.mark.slow
def test_the_examples_makefile_rebuilds_only_what_changed(tmp_path):
    for name in ("Makefile", "complex-final.json", "simple-start.json", "sample-one-pole.json", "piston.json"):
        shutil.copy(ROOT / "designs" / name, tmp_path)
    assert shell("make -j2 && make -q", tmp_path).returncode == 0
    assert not synth.load(tmp_path / "build/complex-final.done.json").results["stability"]["stable"]
    assert synth.load(tmp_path / "build/piston.done.json").results["design"]["untraded"]["reached"] < 0.03
    planned = shell("make -n -W simple-start.json", tmp_path).stdout.splitlines()
    assert len(planned) == 3 and all("simple-start" in line for line in planned)


@pytest.mark.slow
@pytest.mark.long
def test_the_python_and_json_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "example.py").write_text(blocks(ROOT / "docs/how-to/python.md", "python")[0])
    drawn = runpy.run_path("example.py")
    hertz = drawn["hertz"]
    in_band = (hertz > drawn["rig"].band.start) & (hertz < drawn["rig"].band.end)
    assert abs(drawn["reflection"][in_band]).max() < 0.2 and (tmp_path / "reflection.png").exists()
    assert synth.load(Source("page", blocks(ROOT / "docs/reference/design-file.md", "json")[0].encode())).units == "ft"


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in synth.__all__ if name.islower()])
def test_a_public_function_documents_its_parameters_and_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function = getattr(synth, name)
    text = inspect.getdoc(function)
    assert re.findall(r"^    (\w+): ", text[: text.index("Returns:")], re.M) == list(
        inspect.signature(function).parameters
    )
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {"synth": synth}, name, None, 0))
    assert outcome.attempted and not outcome.failed
