"""The layers that the steps write beside the project, and keep up to date in it."""

from __future__ import annotations

from itertools import count
from pathlib import Path
from typing import Any

from qgis import core

from ...core import glossary as g
from ...core.errors import UserError
from ...processing_algorithms.support.framework.parameters import tr
from ...processing_algorithms.support.write.legend_ticks import ticks_kept
from ...processing_algorithms.support.write.loading import SIMULATED, name_apart
from .memory import Memory
from .stamps import MISSING, forget_stamps, layer_stamp, table_names, table_stamp

_GROUP, PANEL_LAYER = "reddframe/panel_group", "reddframe/panel_layer"
_ORDER = "barriers outlets redds fish carcasses visits issues changes sample frame".split()
"""From the top of the map down."""
_TAKEN_WHOLE = ("frame", "sample")


def beside_project(project: core.QgsProject, ending: str) -> Path:
    """As in 'Yuba results.gpkg'."""
    return Path(project.homePath(), f"{project.baseName()} {ending}")


class StoredLayer:
    """One layer of the project, whose table in a GeoPackage a step replaces.

    A filter on a frame or sample only changes the view. The steps take all of it, since they would
    otherwise retire the hidden reaches, or expand the estimate to the wrong frame.
    """

    def __init__(
        self, project: core.QgsProject, memory: Memory, *, key: str, title: str, file: str
    ) -> None:
        self._project, self._memory, self._file = project, memory, file
        self.key, self.title = key, title
        self._section, self._is_whole = f"layer {key}", key in _TAKEN_WHOLE

    @property
    def record(self) -> dict[str, Any]:
        return self._memory.get(self._section)

    def stored_stamp(self) -> str:
        record = self.record
        return table_stamp(record["path"], record["table"]) if record else MISSING

    def stamp(self) -> str:
        """With the filter and the unsaved edits that a tool would see."""
        layer = self.loaded()
        return self.stored_stamp() if layer is None or self._is_whole else layer_stamp(layer)

    def exists(self) -> bool:
        return self.stored_stamp() != MISSING

    def is_edited(self) -> bool:
        """Whether it has been changed, and the change saved, since a step wrote it."""
        return self.exists() and self.stored_stamp() != self.record["stamp"]

    def uri(self) -> str:
        return "{path}|layername={table}".format(**self.record)

    def source(self) -> str:
        """As the value of a tool's parameter."""
        layer = self.loaded()
        if layer is None or (self._is_whole and layer.subsetString()):
            return self.uri()
        return str(layer.id())

    def unsaved_edits(self) -> str:
        """A sentence, if it has any."""
        layer = self.loaded()
        if layer is None or not layer.isModified():
            return ""
        return f"'{layer.name()}' has unsaved edits. Save or discard them first."

    def loaded(self) -> core.QgsVectorLayer | None:
        layer = self._project.mapLayer(self.record.get("layer", ""))
        return layer if layer is not None and layer.isValid() else None

    def opened(self) -> core.QgsVectorLayer:
        """The whole table, whatever the filter of the project's layer."""
        return core.QgsVectorLayer(self.uri(), self.title, "ogr")

    def next_place(self, *, keep_earlier: bool = False) -> tuple[Path, str]:
        """Where to write it next. Only our own table, as we left it, is ever written over."""
        if problem := self.unsaved_edits():
            raise UserError(problem)
        record, path = self.record, beside_project(self._project, self._file)
        if record.get("path") == path and not keep_earlier and not self.is_edited():
            return path, record["table"]
        taken = table_names(path)
        names = (self.key if number == 1 else f"{self.key}_{number}" for number in count(1))
        return path, next(name for name in names if name not in taken)

    def written(self, place: tuple[Path, str], **notes: Any) -> None:
        forget_stamps()
        path, table = place
        self._memory.update(self._section, path=path, table=table, stamp=table_stamp(*place))
        self.note(**notes)

    def note(self, **notes: Any) -> None:
        """Remember these in its record. None is forgotten."""
        self._memory.update(self._section, **notes)

    def show(self, *, ticked: bool = True, unless_empty: bool = False) -> None:
        """Add it to the project, or read it anew there under the same id, name and tick."""
        layer = self._project.mapLayer(self.record.get("layer", ""))
        if unless_empty and self.opened().featureCount() <= 0:
            self.remove()
        elif layer is None:
            layer = self.opened()
            layer.loadDefaultStyle()  # the constructor drops the style's time
            self._project.addMapLayer(layer, False)
            self._place(layer, ticked)
            self._memory.update(self._section, layer=layer.id())
        else:
            _read_anew(layer, self.uri())

    def tick(self, is_shown: bool) -> None:
        node = self._project.layerTreeRoot().findLayer(self.record.get("layer", ""))
        if node is not None:
            node.setItemVisibilityChecked(is_shown)

    def remove(self) -> None:
        """From the project. Its table stays in the file."""
        if self._project.mapLayer(self.record.get("layer", "")) is not None:
            self._project.removeMapLayer(self.record["layer"])

    def _place(self, layer: core.QgsVectorLayer, ticked: bool) -> None:
        if layer.fields().lookupField(g.SIMULATED) >= 0:
            layer.setName(self.title + SIMULATED)
        name_apart(layer, self._project)
        root = self._project.layerTreeRoot()
        group = next((own for own in root.findGroups() if own.customProperty(_GROUP)), None)
        if group is None:
            group = root.insertGroup(0, tr("Frame, sample and records"))
            group.setCustomProperty(_GROUP, True)
        above = _ORDER[: _ORDER.index(self.key)]
        node = group.insertLayer(
            sum(other.customProperty(PANEL_LAYER) in above for other in group.children()), layer
        )
        node.setCustomProperty(PANEL_LAYER, self.key)
        node.setItemVisibilityChecked(ticked)
        node.setExpanded(False)
        group.setExpanded(True)


def _read_anew(layer: core.QgsVectorLayer, uri: str) -> None:
    """With its new style, which may have new classes."""
    subset = layer.subsetString()
    if layer.isEditable():
        layer.rollBack()  # it has no edits, or it would not have been written
    with ticks_kept(layer):
        layer.reload()
        layer.setDataSource(uri, layer.name(), "ogr", core.QgsDataProvider.ProviderOptions())
        layer.loadDefaultStyle()
    layer.setSubsetString(subset)
    layer.triggerRepaint()


def as_destination(place: tuple[Path, str]) -> str:
    return f"{place[0]}|layername={place[1]}"
