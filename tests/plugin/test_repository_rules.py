"""The ZIP against the rules of the official QGIS plugin repository. `make lint` runs Bandit."""

import ast
import configparser
import json
import re
import subprocess
import sys
import zipfile
from pathlib import PurePosixPath

import pytest

import package
from kit.shared import ROOT

REQUIRED = (
    "name description about version qgisMinimumVersion author email homepage tracker repository"
).split()
KINDS = {".py", ".txt", ".md", ".html", ".svg", ".png", ".model3", ".qml", ".qpt", ".csv"}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return package.build_zip(tmp_path_factory.mktemp("zip"))


@pytest.fixture(scope="module")
def plugin(built):
    with zipfile.ZipFile(built) as archive:
        archive.extractall(built.parent / "unpacked")
    (folder,) = (built.parent / "unpacked").iterdir()
    return folder


@pytest.fixture(scope="module")
def metadata(plugin):
    parser = configparser.ConfigParser()
    parser.optionxform = str
    parser.read(plugin / "metadata.txt", encoding="utf-8")
    return dict(parser["general"])


def files(folder, pattern):
    return {path.relative_to(folder) for path in folder.glob(pattern) if path.is_file()}


def secrets(folder):
    """detect-secrets passes over whatever is outside its working folder."""
    command = [sys.executable, "-m", "detect_secrets", "scan", "--all-files", "--no-verify", "."]
    return json.loads(subprocess.check_output(command, cwd=folder))["results"]


def test_it_is_small_and_its_folder_can_be_imported(built, plugin):
    assert built.stat().st_size <= 25_000_000
    assert plugin.name.isidentifier()


def test_it_holds_no_binary_or_executable(built):
    with zipfile.ZipFile(built) as archive:
        entries = archive.infolist()
    odd = [e.filename for e in entries if PurePosixPath(e.filename).suffix not in KINDS]
    assert odd == ["reddframe/LICENSE"]
    assert [e.filename for e in entries if e.external_attr >> 16 & 0o111] == []


@pytest.mark.parametrize("folder", ["core", "plugin", "processing_algorithms", "resources", "docs"])
def test_it_leaves_out_no_file_of_the_plugin_or_its_manual(plugin, folder):
    pattern = f"{folder}/**/[!.]*"
    assert files(plugin, pattern) == {f for f in files(ROOT, pattern) if f.suffix != ".pyc"}


def test_hidden_files_stay_out(tmp_path, monkeypatch):
    (tmp_path / "resources").mkdir()
    for name in ("icon.svg", ".DS_Store"):
        (tmp_path / "resources" / name).touch()
    (tmp_path / "metadata.txt").write_text("[general]\nversion=1\n")
    monkeypatch.setattr(package, "ROOT", tmp_path)
    with zipfile.ZipFile(package.build_zip(tmp_path)) as archive:
        assert archive.namelist() == ["reddframe/metadata.txt", "reddframe/resources/icon.svg"]


def test_the_metadata_is_complete(plugin, metadata):
    assert [key for key in REQUIRED if not metadata.get(key)] == []
    assert re.fullmatch(r"\d+\.\d+\.\d+", metadata["version"])
    assert re.fullmatch(r"[^@\s]+@[^@\s]+\.\w+", metadata["email"])
    assert all(metadata[k].startswith("https://") for k in ("homepage", "tracker", "repository"))
    assert (metadata["qgisMinimumVersion"], metadata["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert metadata["hasProcessingProvider"] == "yes"
    assert (plugin / metadata["icon"]).is_file()


def test_the_metadata_names_every_dependency(metadata):
    listed = re.search(
        r"^dependencies = \[(.*?)\]", (ROOT / "pyproject.toml").read_text(), re.M | re.S
    )
    names = re.findall(r'"([\w-]+)', listed[1])
    assert "pandas" in names
    assert [name for name in names if name not in metadata["about"].lower()] == []


def test_the_licence_is_the_gpl(plugin, metadata):
    assert metadata["license"] == "GPL-2.0-or-later"
    assert re.match(r"\s*GNU GENERAL PUBLIC LICENSE\s+Version 2", (plugin / "LICENSE").read_text())


def test_its_python_is_that_of_the_oldest_installer(plugin):
    for file in plugin.rglob("*.py"):
        ast.parse(file.read_bytes(), str(file), feature_version=(3, 9))


@pytest.mark.slow
def test_it_holds_no_secret(plugin, tmp_path):
    (tmp_path / "settings.py").write_text('password = "made-up-for-this-test"\n')
    assert list(secrets(tmp_path)) == ["settings.py"]
    assert secrets(plugin) == {}
