import os
from importlib.util import find_spec
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# As in the Makefile, for pytest run on its own. Without QGIS, pyproj is pip's and has its own data.
if find_spec("qgis") and Path("/usr/share/proj").is_dir():
    os.environ.setdefault("PROJ_DATA", "/usr/share/proj")


@pytest.fixture(scope="session", autouse=True)
def provider(qgis_app):
    from in_process import plugin_loaded

    with plugin_loaded() as loaded:
        yield loaded


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """An empty profile outside the checkout, with the ZIP installed in it."""
    from headless import Profile
    from package import build_zip

    folder = tmp_path_factory.mktemp("profile")
    return Profile(folder, build_zip(folder))
