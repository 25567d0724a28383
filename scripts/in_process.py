"""Loading Processing and the plugin into this Python, as QGIS loads them."""

from __future__ import annotations

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qgis.core import QgsApplication, QgsMapLayer
from qgis.PyQt import sip


@contextmanager
def qgis_running() -> Iterator[None]:
    application = QgsApplication([], False)
    application.initQgis()
    yield
    application.exitQgis()


@contextmanager
def plugin_loaded() -> Iterator[Any]:
    """Gives the provider, registered beside QGIS's own."""
    sys.path.append(f"{QgsApplication.pkgDataPath()}/python/plugins")
    from processing.core.Processing import Processing

    import reddframe

    Processing.initialize()
    plugin: Any = reddframe.classFactory(None)
    plugin.initProcessing()
    yield QgsApplication.processingRegistry().providerById("reddframe")
    plugin.unload()
    # A layer that outlives QGIS crashes the interpreter as it ends.
    for thing in gc.get_objects():
        if isinstance(thing, QgsMapLayer) and not sip.isdeleted(thing) and sip.ispyowned(thing):
            sip.delete(thing)
