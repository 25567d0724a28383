"""The manual's links lead somewhere, and its commands and code run."""

import re
import shlex
import subprocess
import sys

import pandas as pd
import pytest

from headless import Profile
from kit.shared import ROOT
from package import build_zip

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    texts = (page.read_text(encoding="utf-8") for page in PAGES)
    return [
        code for text in texts for code in re.findall(f"```{language}\n(.*?)```", text, re.DOTALL)
    ]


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


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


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
