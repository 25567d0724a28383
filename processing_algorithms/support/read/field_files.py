"""Reading GIS files and XLS workbooks as text with QGIS's GDAL."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from osgeo import gdal, ogr

from ....core.feedback import Feedback
from ....core.tables.archives import damaged
from ....core.tables.domains import LABEL_PREFIX
from ....core.tables.files import AS_TEXT, SHAPE_X, SHAPE_Y, Sheets, cell_text, is_user_table
from ....core.tables.sheets import Rows
from ....core.tables.size_limits import check_shape

_LAYERS = ["ESRI Shapefile", "GPKG", "OpenFileGDB"]


def read_sheets(path: str, name: str, is_layer: bool, feedback: Feedback) -> Sheets:
    with _opened(path, name, _LAYERS if is_layer else ["XLS"], feedback) as data:
        layers = [data.GetLayer(i) for i in range(data.GetLayerCount())]
        layers = [layer for layer in layers if is_user_table(layer.GetName())]
        not_points: set[str] = set()
        sheets = {
            x.GetName(): _rows(x, name, is_layer, not_points, _domains(data, x), feedback)
            for x in layers
        }
        systems = {
            x.GetName(): x.GetSpatialRef().ExportToWkt() for x in layers if x.GetSpatialRef()
        }
    return Sheets(sheets, systems, not_points)


@contextmanager
def _opened(path: str, name: str, drivers: list[str], feedback: Feedback) -> Iterator[Any]:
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
            data = gdal.OpenEx(path, gdal.OF_VECTOR, drivers)
            if data is None:
                raise damaged(name)
            yield data
        except RuntimeError:
            raise damaged(name) from None
    if errors:
        raise damaged(name)


def _domains(data: Any, layer: Any) -> dict[str, dict[str, str]]:
    """The labels of each field with a coded-value domain. GDAL reads those from version 3.3."""
    found, names = {}, [field.GetName() for field in layer.schema]
    for field in layer.schema if hasattr(data, "GetFieldDomain") else ():
        domain = data.GetFieldDomain(field.GetDomainName()) if field.GetDomainName() else None
        if domain is not None and domain.GetDomainType() == ogr.OFDT_CODED:
            labels = domain.GetEnumeration()
            if (
                list(labels) != list(labels.values())
                and LABEL_PREFIX + field.GetName() not in names
            ):
                found[field.GetName()] = labels
    return found


def _rows(
    layer: Any,
    name: str,
    is_layer: bool,
    not_points: set[str],
    domains: dict[str, dict[str, str]],
    feedback: Feedback,
) -> Rows:
    """A layer with lines or polygons is added to `not_points`."""
    fields = [field.GetName() for field in layer.schema]
    if is_layer:
        check_shape(name, layer.GetFeatureCount(), len(fields))
    points = is_layer and layer.GetGeomType() != ogr.wkbNone
    coded = {fields.index(field): labels for field, labels in domains.items()}
    header = [*fields, *(LABEL_PREFIX + field for field in domains)]
    rows = {0: header + ([SHAPE_X, SHAPE_Y] if points else [])} if is_layer else {}
    for line, feature in enumerate(layer, 1):
        if line % 2000 == 0:
            feedback.progress(0)
        values = list(map(feature.GetField, range(len(fields))))
        values += [labels.get(cell_text(values[i])) for i, labels in coded.items()]
        if points:
            shape = feature.GetGeometryRef()
            if shape is not None and not shape.IsEmpty() and shape.GetDimension() > 0:
                not_points.add(layer.GetName())
                shape = None
            values += _point(shape)
        cells = [cell_text(value) for value in values]
        if any(cells):
            rows[line] = cells
    return rows


def _point(shape: Any) -> list[object]:
    if shape is None or shape.IsEmpty():
        return [None, None]
    centre = shape.Centroid()
    return [centre.GetX(), centre.GetY()]
