"""Placing barriers and outlets by a click. They are kept as ordinary layers beside the project."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from qgis import core
from qgis.gui import QgsMapCanvas, QgsMapToolEmitPoint
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMenu

from ...core.errors import UserError
from ...processing_algorithms.support.framework.parameters import tr
from . import widgets as w
from .design_parts import BUILD, DESIGN_FILE
from .map_view import nearest_feature
from .stamps import forget_stamps
from .stored_layers import StoredLayer
from .workflow import Workflow


class Kind(NamedTuple):
    noun: str
    parameters: tuple[str, ...]
    """The first of these that does not hold the user's own layer takes the points."""
    shape: str
    colour: str


BARRIER = Kind("barrier", ("BARRIERS", "UPPER_LIMITS"), "square", w.RED)
OUTLET = Kind("outlet", ("OUTLETS",), "circle", w.BLUE)


class Placing:
    def __init__(self, workflow: Workflow, canvas: QgsMapCanvas, say: Callable[[str], None]):
        self._workflow, self._canvas, self._say = workflow, canvas, say
        self._frame, self._kind = workflow.frame, BARRIER
        self._earlier_tool: Any = None
        self.tool = QgsMapToolEmitPoint(canvas)
        self.tool.canvasClicked.connect(self._clicked)

    def start(self, kind: Kind) -> None:
        self._parameter(kind)
        self._streams()
        if self._canvas.mapTool() is not self.tool:
            self._earlier_tool = self._canvas.mapTool()
        self._kind = kind
        self._canvas.setMapTool(self.tool)
        self._say(f"Click on the stream where the {kind.noun} is. A right-click cancels.")

    def stop(self) -> None:
        if self._canvas.mapTool() is self.tool:
            self._canvas.unsetMapTool(self.tool)
            if self._earlier_tool is not None:
                self._canvas.setMapTool(self._earlier_tool)
        self._earlier_tool = None

    def add_to_menu(self, menu: QMenu, point: core.QgsPointXY) -> None:
        for kind in () if self._workflow.is_running else (BARRIER, OUTLET):
            layer = self._stored(kind).loaded()
            if layer is not None and (found := nearest_feature(self._canvas, layer, point)):
                action = menu.addAction(tr(f"Remove this {kind.noun}"))
                action.triggered.connect(partial(self._remove, kind, found[0].id()))

    def _clicked(self, point: core.QgsPointXY, mouse_button: Any) -> None:
        try:
            if mouse_button != Qt.MouseButton.LeftButton or self._workflow.is_running:
                self._say("")
            elif found := nearest_feature(self._canvas, self._streams(), point):
                self._add(self._kind, found[1])
            else:
                self._say("There is no stream there. Click on a line, or right-click to cancel.")
                return
        except UserError as error:
            self._say(str(error))
        self.stop()

    def _add(self, kind: Kind, point: core.QgsPointXY) -> None:
        stored, name = self._stored(kind), self._parameter(kind)
        is_new = stored.loaded() is None
        if not stored.exists():
            self._create(stored)
        if is_new:
            stored.show()
        layer: Any = stored.loaded()
        if is_new:
            look = {
                "name": kind.shape,
                "color": kind.colour,
                "outline_color": "white",
                "size": "3.6",
            }
            layer.setRenderer(core.QgsSingleSymbolRenderer(core.QgsMarkerSymbol.createSimple(look)))
        feature = core.QgsFeature(layer.fields())
        place = self._canvas.mapSettings().mapToLayerCoordinates(layer, point)
        feature.setGeometry(core.QgsGeometry.fromPointXY(place))
        if not layer.dataProvider().addFeatures([feature])[0]:
            raise UserError(
                f"The {kind.noun} could not be saved: {layer.dataProvider().lastError()}"
            )
        self._frame.set(**{name: layer.id()})
        self._changed(layer, f"The {kind.noun} is placed. Run the Frame step to apply it.")

    def _remove(self, kind: Kind, feature: int, *_: object) -> None:
        layer: Any = self._stored(kind).loaded()
        layer.dataProvider().deleteFeatures([feature])
        if not any(layer.getFeatures()):
            names = [name for name, value in self._frame.values.items() if value == layer.id()]
            self._frame.set(**dict.fromkeys(names))
        self._changed(layer, f"The {kind.noun} is removed. Run the Frame step to apply that.")

    def _changed(self, layer: core.QgsVectorLayer, text: str) -> None:
        forget_stamps()
        layer.updateExtents()
        layer.triggerRepaint()
        self._say(text)
        self._workflow.changed.emit()

    def _create(self, stored: StoredLayer) -> None:
        path, table = place = stored.next_place()
        blank = core.QgsVectorLayer("Point?field=name:string", table, "memory")
        blank.setCrs(self._streams().crs())
        writer, options = core.QgsVectorFileWriter, core.QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName = "GPKG", table
        if path.exists():
            options.actionOnExistingFile = writer.ActionOnExistingFile.CreateOrOverwriteLayer
        context = self._workflow.project.transformContext()
        error, message, *_ = writer.writeAsVectorFormatV3(blank, str(path), context, options)
        if error != writer.WriterError.NoError:
            raise UserError(f"'{path}' cannot be written: {message}")
        stored.written(place)

    def _stored(self, kind: Kind) -> StoredLayer:
        return self._frame.stored(f"{kind.noun}s", f"Placed {kind.noun}s", DESIGN_FILE)

    def _parameter(self, kind: Kind) -> str:
        ours, values = self._stored(kind).record.get("layer"), self._frame.values
        names = [name for name in kind.parameters if self._frame.tool.parameterDefinition(name)]
        free = [name for name in names if values.get(name, ours) == ours]
        if not free:
            raise UserError(
                f"The frame uses your own layer of {kind.noun}s. Add the {kind.noun} to that layer."
            )
        return min(free, key=lambda name: name not in values)

    def _streams(self) -> core.QgsVectorLayer:
        layer = self._workflow.project.mapLayer(str(self._frame.values.get("INPUT", "")))
        if layer is None:
            what = "stream lines" if self._frame.tool_name == BUILD else "reaches"
            raise UserError(f"Choose the layer of {what} first.")
        return layer
