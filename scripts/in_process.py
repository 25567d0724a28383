"""Loading Processing and the plugin into this Python, as QGIS loads them."""

from __future__ import annotations

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qgis.core import QgsApplication, QgsMapLayer, QgsProcessingContext, QgsProject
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
    _close_layers()


def _close_layers() -> None:
    """A layer that outlives QGIS crashes the interpreter, so all that may own one goes first."""
    gc.collect()
    owners = (QgsMapLayer, QgsProcessingContext, QgsProject)
    for thing in gc.get_objects():
        if isinstance(thing, owners) and not sip.isdeleted(thing) and sip.ispyowned(thing):
            sip.delete(thing)
