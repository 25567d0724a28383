"""The manual's links lead somewhere, its labels exist, and its commands and code run."""

import ast
import re
import shlex
import subprocess
import sys

import pandas as pd
import pytest

from headless import Profile
from kit.shared import ROOT
from package import build_zip

DOCS = sorted((ROOT / "docs").glob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *DOCS]
PROSE = [page for page in PAGES if page.name != "tools.md"]
QGIS_LABELS = """Advanced Parameters; Autofill; Cumulative range; Install from ZIP; Layer
Properties; Fields; Layouts; Load layers on completion; Lock layers; Log; Manage and Install
Plugins; Merge vector layers; Options; Plugins; Processing; Project; Providers; Results Viewer;
Run; Run as Batch Process; Selected features only; Settings; Show Map Tips; Temporal Controller;
View"""


def blocks(language):
    texts = (page.read_text(encoding="utf-8") for page in PAGES)
    return [
        code for text in texts for code in re.findall(f"```{language}\n(.*?)```", text, re.DOTALL)
    ]


def without_code(page):
    return re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def commands(program):
    lines = "".join(blocks("sh")).replace("\\\n", " ").splitlines()
    words = [shlex.split(line, comments=True) for line in lines]
    assert {line[0] for line in words} == {"make", "qgis_process"}, "Run the new command here too."
    return [line[1:] for line in words if line[0] == program]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for link in re.findall(r"\]\(([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, heading = link.partition("#")
        target = page.parent / (name or page.name)
        assert target.is_file(), link
        if heading:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert heading in [
                re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles
            ], link


def test_the_index_lists_every_page():
    index = (ROOT / "docs/index.md").read_text(encoding="utf-8")
    assert [page.name for page in DOCS if f"({page.name})" not in index] == ["index.md"]


def test_every_picture_is_shown_and_is_small():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    pictures = {path.name: path.stat().st_size for path in (ROOT / "docs").rglob("*.png")}
    assert set(pictures) == set(re.findall(r"pictures/([\w-]+\.png)\)", text))
    assert max(pictures.values()) < 200_000


def test_every_name_in_italics_is_on_the_screen(provider):
    """As a tool, parameter or choice, as other text of the plugin, or as one of QGIS's own."""
    known = {" ".join(label.split()) for label in QGIS_LABELS.split(";")}
    for tool in provider.algorithms():
        known.add(tool.displayName())
        for parameter in tool.parameterDefinitions():
            known.add(parameter.description())
            known.update(parameter.options() if parameter.type() == "enum" else ())
    for folder in ("plugin", "processing_algorithms", "core/glossary", "core/maps"):
        for file in (ROOT / folder).rglob("*.py"):
            nodes = ast.walk(ast.parse(file.read_bytes()))
            known |= {str(n.value).rstrip("…") for n in nodes if isinstance(n, ast.Constant)}
    named = {
        (page.name, name)
        for page in PROSE
        for path in re.findall(r"(?<![*\w])\*([^*\s][^*]*)\*(?!\*)", without_code(page))
        for name in re.split(" [>▸] ", " ".join(path.split()))
    }
    assert ("tutorial.md", "Run a season") in named
    assert sorted(found for found in named if found[1] not in known) == []


def test_only_the_reference_and_the_scripting_page_name_parameters_by_id(provider):
    ids = {p.name() for tool in provider.algorithms() for p in tool.parameterDefinitions()}
    pages = [
        page.name
        for page in PAGES
        if ids & set(re.findall(r"`([A-Z_0-9]+)[`=]", page.read_text(encoding="utf-8")))
    ]
    assert pages == ["python.md", "tools.md"]


def test_every_make_target_that_it_names_exists():
    """`.ci/run` runs those of the README but the ZIP, which other tests build."""
    named = re.findall(r"`make ([a-z-]+)`", "".join(p.read_text(encoding="utf-8") for p in PAGES))
    for target in {*named, *(words[0] for words in commands("make"))}:
        subprocess.run(["make", "--dry-run", target], cwd=ROOT, check=True, capture_output=True)


@pytest.mark.slow
def test_its_commands_and_code_run(tmp_path, monkeypatch):
    installed = Profile(tmp_path, build_zip(tmp_path))
    installed.qgis_process("plugins", "disable", "reddframe")
    for arguments in commands("qgis_process"):
        installed.qgis_process(*arguments)
    monkeypatch.chdir(installed.folder)
    for code in blocks("python"):
        if "import processing" in code:
            exec(code, {})
        else:
            subprocess.run([sys.executable, "-c", code], check=True)
    for name in ("report.html", "book.pdf", "reaches.gpx"):
        assert (installed.folder / name).stat().st_size
    for name in ("adults.csv", "totals.csv"):
        assert list(pd.read_csv(name).species) == ["chinook", "coho", "steelhead"]
