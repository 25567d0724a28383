"""Choosing a step's input: a layer of the project, or a file."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path

from qgis import core
from qgis.PyQt.QtWidgets import QFileDialog, QHBoxLayout, QInputDialog, QToolButton, QWidget

from ...core.errors import UserError
from ...processing_algorithms.support.framework.parameters import tr
from ...processing_algorithms.support.read.input_files import file_of
from . import widgets as w
from .stored_layers import PANEL_LAYER
from .workflow import Workflow

_FOLDER = "ReddFrame/panel/folder"
_Shape = core.QgsWkbTypes.GeometryType
LINES, RECORDS = (_Shape.LineGeometry,), (_Shape.PointGeometry, _Shape.NullGeometry)


class SourceBox(QWidget):
    """A drop-down of the layers that could serve, and a button that browses for a file."""

    def __init__(
        self, *, chosen: Callable[[Path | str | None], object], browse: Callable[[], object]
    ) -> None:
        super().__init__()
        self.choice, self.browse = w.Choice(chosen), QToolButton()
        self.browse.setIcon(core.QgsApplication.getThemeIcon("mActionFileOpen.svg"))
        self.browse.setToolTip(tr("Choose a file"))
        self.browse.setAccessibleName(tr("Choose a file"))
        self.browse.clicked.connect(lambda *_: browse())
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self.choice)
        layout.addWidget(self.browse)

    def offer(self, layers: Iterable[core.QgsMapLayer], current: Path | str | None) -> None:
        options: list[tuple[str, object]] = [("", None)]
        options += sorted((layer.name(), layer.id()) for layer in layers)
        if isinstance(current, Path):
            options.append((current.name, current))
        elif current not in [value for _, value in options]:
            name = (
                Path(str(current)).name
                if "|" in str(current)
                else tr("(Layer removed from the project)")
            )
            options.append((name, current))
        self.choice.offer(options, current)
        self.choice.setToolTip(w.as_tip(str(current) if isinstance(current, Path) else ""))


def users_layers(
    workflow: Workflow, shapes: tuple[object, ...], current: object
) -> list[core.QgsVectorLayer]:
    """The project's layers of these shapes, without those that the panel's steps made."""
    project, layers = workflow.project, {}
    ours = {workflow.results.files()["GEOPACKAGE"], *map(Path, project.attachedFiles())}
    for node in project.layerTreeRoot().findLayers():
        layer = node.layer()
        if isinstance(layer, core.QgsVectorLayer):
            is_ours = node.customProperty(PANEL_LAYER) or Path(layer.source().split("|")[0]) in ours
            if layer.id() == current or (layer.geometryType() in shapes and not is_ours):
                layers[layer.id()] = layer
    return list(layers.values())


def browse_for(parent: QWidget, title: str, kinds: str) -> Path | None:
    settings = core.QgsSettings()
    start = settings.value(_FOLDER, "") or core.QgsProject.instance().homePath()
    name = QFileDialog.getOpenFileName(parent, tr(title), start, kinds)[0]
    if not name:
        return None
    settings.setValue(_FOLDER, str(Path(name).parent))
    return Path(name)


def add_lines(parent: QWidget, workflow: Workflow, path: Path) -> core.QgsVectorLayer | None:
    """The file's layer of lines, in the project. The user picks one if it has several."""
    registry = core.QgsProviderRegistry.instance()
    flags = core.Qgis.SublayerQueryFlag.ResolveGeometryType
    found = {
        part.name(): part
        for part in registry.providerMetadata("ogr").querySublayers(str(path), flags)
        if core.QgsWkbTypes.geometryType(part.wkbType()) in LINES
    }
    if not found:
        raise UserError(f"'{path.name}' has no layer of lines. Choose a file of stream lines.")
    name, names = next(iter(found)), list(found)
    if len(found) > 1:
        likely = next((i for i, own in enumerate(names) if "flowline" in own.casefold()), 0)
        name, is_chosen = QInputDialog.getItem(
            parent, "ReddFrame", tr("Layer of stream lines"), names, likely, False
        )
        if not is_chosen:
            return None
    for layer in users_layers(workflow, LINES, None):
        if file_of(layer) in ((path.resolve(), name), (path.resolve(), "")):
            return layer
    layer = core.QgsVectorLayer(found[name].uri(), name, "ogr")
    if not layer.isValid():
        raise UserError(f"QGIS cannot open '{name}' in '{path.name}'.")
    if not layer.loadDefaultStyle()[1]:
        look = {"color": "#9cc3de", "width": "0.3"}
        layer.renderer().setSymbol(core.QgsLineSymbol.createSimple(look))
    workflow.project.addMapLayer(layer, False)
    root = workflow.project.layerTreeRoot()
    below = (i for i, x in enumerate(root.children()) if _is_background(x))
    root.insertLayer(next(below, -1), layer)
    return layer


def _is_background(node: core.QgsLayerTreeNode) -> bool:
    layer = node.layer() if isinstance(node, core.QgsLayerTreeLayer) else None
    if isinstance(layer, core.QgsVectorLayer):
        return bool(layer.geometryType() == _Shape.PolygonGeometry)
    return layer is not None
