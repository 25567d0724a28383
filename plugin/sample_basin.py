"""Opening the simulated basin as a project."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QPushButton
from qgis.utils import OverrideCursor

from ..processing_algorithms.support.framework.parameters import tr
from .messages import reporting_errors

SEED = 2015
# From the top of the map down, with whether each is shown.
_LAYERS = {
    "REDDS": True,
    "FISH": False,
    "CARCASSES": False,
    "SAMPLE": True,
    "STREAMS": False,
    "VISITS": False,
    "DISCHARGE": False,
    "HISTORY": False,
    "TRUTH": False,
}


def load_sample_basin(iface: Any) -> None:
    """In a new project. Its GeoPackage is made once, in the user's profile, and keeps any edits."""
    from qgis import processing

    from ..processing_algorithms.support.write.database import layer_names

    if not iface.newProject(True):
        return
    tool = QgsApplication.processingRegistry().algorithmById("reddframe:sampledata")
    file = Path(QgsApplication.qgisSettingsDirPath()) / "reddframe" / "sample_basin.gpkg"
    uris = {name: f"{file}|layername={name.lower()}" for name in _LAYERS}
    if not file.exists():
        file.parent.mkdir(parents=True, exist_ok=True)
        with OverrideCursor(Qt.CursorShape.WaitCursor):
            processing.run(tool, {"SEED": SEED, **uris})
    project, layers = QgsProject.instance(), {}
    for name, shown in _LAYERS.items():
        title = f"{tool.parameterDefinition(name).description()} (simulated)"
        if name == "HISTORY" and "history" not in layer_names(file):
            continue  # an earlier version made the file
        layer = layers[name] = QgsVectorLayer(uris[name], title, "ogr")
        if not layer.isValid():
            raise OSError(f"'{file}' has no layer {name.lower()}. Delete the file, and try again.")
        layer.loadDefaultStyle()  # the constructor drops the style's time
        node = project.layerTreeRoot().addLayer(project.addMapLayer(layer, False))
        node.setItemVisibilityChecked(shown)
        node.setExpanded(shown)
    project.setTitle(tr("Sample basin (simulated)"))
    project.setCrs(layers["SAMPLE"].crs())
    iface.mapCanvas().setExtent(layers["SAMPLE"].extent().scaled(1.1))
    iface.mapCanvas().refresh()
    project.setDirty(False)

    given = {name: layers[name].id() for name in layers.keys() - {"STREAMS", "HISTORY", "TRUTH"}}
    given |= {"DOMAIN_FIELD": "subbasin", "TITLE": tr("Sample basin")}
    ids = [layer.id() for layer in layers.values()]

    def run_season() -> None:
        if processing.execAlgorithmDialog("reddframe:runseason", given):
            for node in filter(None, map(project.layerTreeRoot().findLayer, ids)):
                node.setItemVisibilityChecked(False)  # the results show the same things

    message = iface.messageBar().createMessage("ReddFrame", tr("This basin is simulated."))
    button = QPushButton(tr("Run its season…"), message)
    button.clicked.connect(reporting_errors(iface, button.text(), run_season))
    message.layout().addWidget(button)
    iface.messageBar().pushWidget(message, Qgis.MessageLevel.Info)
