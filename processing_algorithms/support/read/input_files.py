"""The files that a run's layers are read from, which no output may overwrite."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

from qgis.core import QgsMapLayer, QgsProject, QgsProviderRegistry, QgsVectorLayer

from ..write.database import layer_names
from ..write.targets import Target


def file_of(layer: QgsMapLayer) -> tuple[Path, str] | None:
    """The layer's file, if it has one, and the name that its source gives it in there."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    if not parts.get("path"):
        return None
    return Path(parts["path"]).resolve(), str(parts.get("layerName") or "")


def files_behind(
    layer: QgsMapLayer, what: str, project: QgsProject | None
) -> Iterator[tuple[str, Target]]:
    """The layer's own file and those of all the layers that feed it, each with what to call it."""
    waiting, seen = [layer], {layer.id()}
    while waiting:
        own = waiting.pop()
        if found := file_of(own):
            path, name = found
            role = what if own is layer else f"'{own.name()}', which is joined to {what}"
            if not name and Target(path, name).is_database:
                name = next(iter(layer_names(path)), "")
            yield role, Target(path, name)
        for other in _feeding(own, project):
            if other is not None and other.id() not in seen:
                seen.add(other.id())
                waiting.append(other)


def _feeding(layer: QgsMapLayer, project: QgsProject | None) -> list[QgsMapLayer | None]:
    """Those that are joined to it, and those that a virtual layer queries."""
    if not isinstance(layer, QgsVectorLayer):
        return []
    layers = [join.joinLayer() for join in layer.vectorJoins()]
    if project is not None:
        layers += [project.mapLayer(needed.layerId()) for needed in layer.dependencies()]
    return layers


def table_file(value: object) -> Path | None:
    """The CSV or workbook that a parameter's value names, if it is the path of one."""
    try:
        from ....core.tables.files import TABLE_ENDINGS
    except ImportError:  # the run will say which library is missing
        return None
    is_table = isinstance(value, str) and value.lower().endswith(TABLE_ENDINGS)
    return Path(str(value)).resolve() if is_table and os.path.isfile(str(value)) else None
