"""Opening a crew's file of any kind as a table of text. GDAL reads the workbooks, since openpyxl
can crash QGIS on Windows and is not in every installer.
"""

from __future__ import annotations

import datetime
import re
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from osgeo import gdal, ogr
from qgis.core import QgsCoordinateReferenceSystem

from ....core.errors import UserError
from ....core.feedback import Feedback
from ....core.field_data.delimited import read_delimited
from ....core.field_data.gpx import read_gpx
from ....core.field_data.limits import check_bytes, check_shape, opening_bytes
from ....core.field_data.sheets import Rows, read_sheets
from ....core.tables.values import as_text

SHAPE_X, SHAPE_Y = "shape_x", "shape_y"
"""The columns for the points of a GIS layer."""

_WORKBOOKS, _LAYERS = ["XLSX", "ODS", "XLS"], ["ESRI Shapefile", "GPKG"]
_AS_TEXT = {
    f"OGR_{driver}_{option}": value
    for driver in _WORKBOOKS
    for option, value in (("HEADERS", "DISABLE"), ("FIELD_TYPES", "STRING"))
}
_NO_TABLES = {
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0", b"MM\0*"): "a picture",
    (b"%PDF",): "a PDF",
}
_KINDS = "Choose a CSV, Excel, GPX, shapefile or GeoPackage file."
_CELL_DATE = r"(\d{4})/(\d\d)/(\d\d)"


class FieldFile(NamedTuple):
    table: pd.DataFrame
    crs: QgsCoordinateReferenceSystem | None = None
    """That of the file's own points, if it has any."""


def read_field_file(
    path: Path, sheet: str, encoding: str, headers: Collection[str], feedback: Feedback
) -> FieldFile:
    """The kind of file is told from its content, whatever its name ends in."""
    name, start, suffix = f"'{path.name}'", opening_bytes(path), path.suffix.lower()
    for marks, kind in _NO_TABLES.items():
        if start.startswith(marks):
            raise UserError(f"{name} is {kind}, not a table. {_KINDS}")
    markup = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
    if markup.startswith(b"<") and b"<gpx" in markup:
        return FieldFile(read_gpx(path, feedback), QgsCoordinateReferenceSystem("EPSG:4326"))
    if markup.startswith((b"<?xml", b"<html", b"<!doctype", b"<table")):
        raise UserError(f"{name} is a web page or XML, not a table. Save it as CSV or as Excel.")
    is_zip = start.startswith(b"PK\x03\x04") and suffix not in (".csv", ".txt", ".tsv")
    is_zip |= zipfile.is_zipfile(path)
    is_layer = start.startswith(b"SQLite format 3") or suffix in (".shp", ".dbf")
    if not (is_zip or is_layer or start.startswith(b"\xd0\xcf\x11\xe0")):
        return FieldFile(read_delimited(path, headers, feedback, encoding))

    late = is_zip and _counts_from_1904(path, name)
    with _opened(path, name, _LAYERS if is_layer else _WORKBOOKS, feedback) as data:
        layers = [data.GetLayer(i) for i in range(data.GetLayerCount())]
        layers = [layer for layer in layers if layer.GetName() != "layer_styles"]
        sheets = {layer.GetName(): _rows(layer, name, is_layer, feedback) for layer in layers}
        systems = {
            x.GetName(): x.GetSpatialRef().ExportToWkt() for x in layers if x.GetSpatialRef()
        }
    for cells in (cells for rows in sheets.values() for cells in rows.values()) if late else ():
        cells[:] = [re.sub(f"^{_CELL_DATE}", _from_1904, cell) for cell in cells]
    table = read_sheets(sheets, name, sheet, headers, feedback)
    own = {systems[title] for title in table.attrs["sheets"] if title in systems}
    if len(own) > 1:
        raise UserError(f"The layers of {name} are in different CRSs. Import them one at a time.")
    return FieldFile(table, QgsCoordinateReferenceSystem.fromWkt(own.pop()) if own else None)


def _damaged(name: str) -> UserError:
    return UserError(
        f"{name} cannot be opened: it is damaged, cut short, locked by a password, or no table. "
        "Open it in the program that made it, and save it again."
    )


def _counts_from_1904(path: Path, name: str) -> bool:
    """Whether an XLSX file has the old Mac calendar, which GDAL reads four years early."""
    try:
        with zipfile.ZipFile(path) as archive:
            check_bytes(f"Unpacked, {name}", sum(part.file_size for part in archive.infolist()))
            if archive.testzip():
                raise _damaged(name)
            parts = {part.lower(): part for part in archive.namelist()}
            book = archive.read(parts["xl/workbook.xml"]) if "xl/workbook.xml" in parts else b""
            if not re.search(rb"""date1904=["'](1|true)""", book):
                return False
            typed = any(
                re.search(f">{_CELL_DATE}".encode(), archive.read(p)) for p in parts.values()
            )
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError):
        raise _damaged(name) from None
    if typed:
        raise UserError(
            f"{name} counts its dates from 1904, and also has some typed as text, which cannot be "
            "told from them here. Save the sheet as CSV, and import that."
        )
    return True


def _from_1904(found: re.Match[str]) -> str:
    return str(datetime.date(*map(int, found.groups())) + datetime.timedelta(1462))


@contextmanager
def _opened(path: Path, name: str, drivers: list[str], feedback: Feedback) -> Iterator[Any]:
    """GDAL reports a damaged sheet and reads on, so its errors are collected."""
    errors: list[str] = []
    with ExitStack() as undo:
        for option, value in _AS_TEXT.items():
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
                raise _damaged(name)
            yield data
        except RuntimeError:
            raise _damaged(name) from None
    if any("Too big gap" not in text for text in errors):
        raise _damaged(name)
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
        cells = [_cell(value) for value in values]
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


def _cell(value: object) -> str:
    if isinstance(value, str):  # bytes that are not UTF-8 come as surrogates
        return value.strip().encode(errors="replace").decode()
    return as_text(value)
