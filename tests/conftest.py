import gc
import os
import sys
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# Debian's pyproj looks for its data beside the interpreter, which here is a virtual environment.
if Path("/usr/share/proj").is_dir():
    os.environ.setdefault("PROJ_DATA", "/usr/share/proj")


@pytest.fixture(scope="session", autouse=True)
def provider(qgis_app):
    """The plugin, loaded as QGIS loads it, beside QGIS's own algorithms."""
    from qgis.core import QgsApplication, QgsMapLayer
    from qgis.PyQt import sip

    sys.path.append(f"{QgsApplication.pkgDataPath()}/python/plugins")
    from processing.core.Processing import Processing

    import reddframe

    Processing.initialize()
    plugin = reddframe.classFactory(None)
    plugin.initProcessing()
    yield QgsApplication.processingRegistry().providerById("reddframe")
    plugin.unload()
    # A layer that outlives QGIS crashes the interpreter as it ends.
    for thing in gc.get_objects():
        if isinstance(thing, QgsMapLayer) and not sip.isdeleted(thing) and sip.ispyowned(thing):
            sip.delete(thing)


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """An empty profile outside the checkout, with the ZIP installed in it."""
    from headless import Profile
    from package import build_zip

    folder = tmp_path_factory.mktemp("profile")
    return Profile(folder, build_zip(folder))
