"""Installing by `git clone` and by pip, outside the checkout. pip needs its index."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from qgis.core import QgsVectorLayer

import demo
from headless import Profile
from kit.layers import table
from kit.shared import ROOT

pytestmark = pytest.mark.slow


def call(*command, cwd):
    """With none of this Python's paths, nor any of a git hook's."""
    ours = ("PYTHON", "PYTEST", "PROJ_", "GIT_")
    environment = {key: value for key, value in os.environ.items() if not key.startswith(ours)}
    done = subprocess.run(
        command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=900
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    """A repository of the checkout as it stands, with its edits and less what git ignores."""
    folder = tmp_path_factory.mktemp("repository")
    call("git", "init", "--bare", cwd=folder)
    git = ("git", f"--git-dir={folder}", f"--work-tree={ROOT}")
    author = ("-c", "user.name=Test", "-c", "user.email=test@example.org")
    call(*git, "add", "--all", cwd=ROOT)
    call(*git, *author, "commit", "--no-gpg-sign", "--no-verify", "--message=Copy", cwd=ROOT)
    return folder.as_uri()


@pytest.fixture(scope="module")
def plain_python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("venv")
    call(sys.executable, "-m", "venv", folder, cwd=folder)
    call(folder / "bin/python", "-m", "pip", "install", "pytest", cwd=folder)
    return folder / "bin/python"


@pytest.fixture(scope="module")
def wheel(plain_python, url, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    call("git", "clone", url, "source", cwd=folder)
    call(plain_python, "-m", "pip", "wheel", "--no-deps", "./source", cwd=folder)
    (built,) = folder.glob("reddframe-*-py3-none-any.whl")
    return built


@pytest.mark.parametrize("name", ["reddframe-main", "Salmon tools"])
def test_a_clone_in_the_plugin_folder_runs_the_main_job(url, name, tmp_path, tmp_path_factory):
    folder = tmp_path_factory.mktemp("profile")
    call("git", "clone", url, f"profiles/default/python/plugins/{name}", cwd=folder)
    profile = Profile(folder)
    profile.qgis_process("plugins", "enable", name)
    demo.run_chain(profile, tmp_path)
    totals, truth = (
        table(QgsVectorLayer(str(tmp_path / f"{output}.gpkg"))) for output in ("totals", "truth")
    )
    both = totals.merge(truth, on=["species", "domain"]).query("domain == 'all'")
    assert len(both) == 3
    assert ((both.estimate - both.redds).abs() < 3 * both.se).all()


@pytest.mark.any_qgis
def test_the_wheel_holds_the_core_and_its_templates_and_nothing_else(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = {name for name in archive.namelist() if ".dist-info/" not in name}
    files = [ROOT / "__init__.py", *ROOT.glob("core/**/*.py"), *ROOT.glob("resources/*.html")]
    assert names == {f"reddframe/{file.relative_to(ROOT).as_posix()}" for file in files}


@pytest.mark.parametrize("source", ["wheel", "git"])
@pytest.mark.any_qgis
def test_pip_gives_a_core_that_runs_the_main_job_without_qgis(
    plain_python, wheel, url, source, tmp_path
):
    def python(*arguments):
        return call(plain_python, *arguments, cwd=tmp_path)

    python("-m", "pip", "uninstall", "--yes", "reddframe")
    python("-m", "pip", "install", "--prefer-binary", wheel if source == "wheel" else f"git+{url}")
    found = "from importlib.util import find_spec as f; print(f('qgis'), f('reddframe').origin)"
    qgis, origin = python("-c", found).split(maxsplit=1)
    assert qgis == "None"
    assert plain_python.parents[1] in Path(origin).parents
    tests = ["test_topics.py", "api/test_any_geodataframe.py"][: 2 if source == "wheel" else 1]
    python("-m", "pytest", *(shutil.copy(ROOT / "tests/core" / name, tmp_path) for name in tests))
