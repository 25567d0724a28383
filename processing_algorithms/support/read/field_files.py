"""Reading workbooks and GIS files as text with QGIS's GDAL, since openpyxl can crash QGIS on
Windows and is not in every installer.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr

from ....core.errors import UserError
from ....core.feedback import Feedback
from ....core.tables.files import AS_TEXT, SHAPE_X, SHAPE_Y, WORKBOOKS, Sheets, cell_text, damaged
from ....core.tables.sheets import Rows
from ....core.tables.size_limits import check_shape

_LAYERS = ["ESRI Shapefile", "GPKG"]


def read_sheets(path: Path, name: str, is_layer: bool, feedback: Feedback) -> Sheets:
    with _opened(path, name, _LAYERS if is_layer else WORKBOOKS, feedback) as data:
        layers = [data.GetLayer(i) for i in range(data.GetLayerCount())]
        layers = [layer for layer in layers if layer.GetName() != "layer_styles"]
        sheets = {layer.GetName(): _rows(layer, name, is_layer, feedback) for layer in layers}
        systems = {
            x.GetName(): x.GetSpatialRef().ExportToWkt() for x in layers if x.GetSpatialRef()
        }
    return Sheets(sheets, systems)


@contextmanager
def _opened(path: Path, name: str, drivers: list[str], feedback: Feedback) -> Iterator[Any]:
    """GDAL reports a damaged sheet and reads on, so its errors are collected."""
    errors: list[str] = []
    with ExitStack() as undo:
        for option, value in AS_TEXT.items():
            undo.callback(gdal.SetThreadLocalConfigOption, option, None)
            gdal.SetThreadLocalConfigOption(option, value)
        if hasattr(gdal, "ExceptionMgr"):
            undo.enter_context(gdal.ExceptionMgr(useExceptions=False))
            undo.enter_context(ogr.ExceptionMgr(useExceptions=False))
        gdal.PushErrorHandler(lambda level, _, text: errors.extend([text] if level >= 3 else []))
        undo.callback(gdal.PopErrorHandler)
        try:
            data = gdal.OpenEx(str(path), gdal.OF_VECTOR, drivers)
            if data is None:
                raise damaged(name)
            yield data
        except RuntimeError:
            raise damaged(name) from None
    if any("Too big gap" not in text for text in errors):
        raise damaged(name)
    if errors:
        feedback.warn(f"{name} has cells far beyond the rest, whose line numbers will be too low.")


def _rows(layer: Any, name: str, is_layer: bool, feedback: Feedback) -> Rows:
    fields = [field.GetName() for field in layer.schema]
    if is_layer:
        check_shape(name, layer.GetFeatureCount(), len(fields))
    points = is_layer and layer.GetGeomType() != ogr.wkbNone
    rows = {0: fields + ([SHAPE_X, SHAPE_Y] if points else [])} if is_layer else {}
    for line, feature in enumerate(layer, 1):
        if line % 2000 == 0:
            feedback.progress(0)
        values = list(map(feature.GetField, range(len(fields))))
        if points:
            values += _point(feature.GetGeometryRef(), name)
        cells = [cell_text(value) for value in values]
        if any(cells):
            rows[line] = cells
    return rows


def _point(shape: Any, name: str) -> list[object]:
    if shape is None or shape.IsEmpty():
        return [None, None]
    if shape.GetDimension() > 0:
        raise UserError(f"{name} holds lines or polygons. Observations are points.")
    centre = shape.Centroid()
    return [centre.GetX(), centre.GetY()]
