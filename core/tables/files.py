"""Opening a crew's file of any kind as a table of text. The caller supplies the GDAL."""

from __future__ import annotations

import os
import zipfile
from collections.abc import Callable, Collection
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ..errors import UserError
from ..feedback import Feedback
from ..geometry.working_crs import WGS84
from . import xls
from .archives import Archive, damaged, open_archive
from .delimited import read_delimited
from .gpx import read_gpx
from .merged_cells import fill_merged
from .ods import is_ods, read_ods
from .sheets import Rows
from .size_limits import check_bytes, opening_bytes
from .values import as_text
from .workbooks import read_workbook
from .xlsx import is_xlsx, read_xlsx
from .zipped_tables import csv_parts, read_zipped_tables

TEXT_ENDINGS = (".csv", ".tsv", ".txt")
TABLE_ENDINGS = (*TEXT_ENDINGS, ".xlsx", ".xlsm", ".xls", ".ods")
SHAPE_X, SHAPE_Y = "shape_x", "shape_y"
"""The columns for the points of a GIS layer."""
AS_TEXT = {"OGR_XLS_HEADERS": "DISABLE", "OGR_XLS_FIELD_TYPES": "STRING"}
"""The options with which GDAL gives an XLS workbook's cells as they are."""

_NO_TABLES = {
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0", b"MM\0*"): "a picture",
    (b"%PDF",): "a PDF",
}
_KINDS = "Choose a CSV, Excel, GPX, shapefile, GeoPackage or File Geodatabase."
_CATALOGUE = "a00000001.gdbtable"


class FieldFile(NamedTuple):
    table: pd.DataFrame
    crs: str = ""
    """That of the file's own points, if it has any, as WKT or an EPSG code."""
    visits: pd.DataFrame | None = None
    """The surveys as a table of text, where the file holds them as a related table."""


class Sheets(NamedTuple):
    """A workbook's sheets or a GIS file's layers, by name."""

    rows: dict[str, Rows]
    crs: dict[str, str]
    not_points: Collection[str] = ()
    """The layers of lines or polygons, whose fields are read without their shapes."""


Reader = Callable[[str, str, bool, Feedback], Sheets]
"""Takes a path for GDAL, its name for messages, and whether it holds GIS layers and not sheets."""


def read_field_file(
    path: Path,
    reader: Reader,
    sheet: str,
    encoding: str,
    headers: Collection[str],
    feedback: Feedback,
) -> FieldFile:
    """The kind of file is told from its content, whatever its name ends in."""
    if folder := _geodatabase_folder(path):
        name = f"'{folder.name}'"
        check_bytes(name, sum(file.stat().st_size for file in folder.glob("*.gdbtable")))
        return _from_sheets(
            reader(str(folder), name, True, feedback), name, sheet, headers, feedback
        )
    name, start, suffix = f"'{path.name}'", opening_bytes(path), path.suffix.lower()
    for marks, kind in _NO_TABLES.items():
        if start.startswith(marks):
            raise UserError(f"{name} is {kind}, not a table. {_KINDS}")
    markup = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
    if markup.startswith(b"<") and b"<gpx" in markup:
        return FieldFile(read_gpx(path, feedback), WGS84)
    if markup.startswith((b"<?xml", b"<html", b"<!doctype", b"<table")):
        raise UserError(f"{name} is a web page or XML, not a table. Save it as CSV or as Excel.")
    is_zip = start.startswith(b"PK\x03\x04") and suffix not in TEXT_ENDINGS
    is_zip |= zipfile.is_zipfile(path)
    is_layer = start.startswith(b"SQLite format 3") or suffix in (".shp", ".dbf")
    if not (is_zip or is_layer or start.startswith(xls.SIGNATURE)):
        return FieldFile(read_delimited(path, headers, feedback, encoding))

    if is_zip:
        with open_archive(path, name) as archive:
            if is_xlsx(archive) or is_ods(archive):
                read = read_xlsx if is_xlsx(archive) else read_ods
                sheets, source = Sheets(read(archive, headers, feedback), {}), ""
            elif csv_parts(archive):
                tables = read_zipped_tables(archive, headers, encoding, feedback)
                sheets, source = Sheets(tables, {}), ""
            else:
                source = _zipped_geodatabase(archive, path)
        if source:
            sheets = reader(source, name, True, feedback)
    else:
        sheets = reader(str(path), name, is_layer, feedback)
        for title, ranges in ({} if is_layer else xls.merged_ranges(path, name)).items():
            rows = sheets.rows.get(title, {})
            fill_merged(rows, ranges, f"'{title}' in {name}", headers, feedback)
    return _from_sheets(sheets, name, sheet, headers, feedback)


def is_user_table(title: str) -> bool:
    """Whether a layer is neither QGIS's table of styles nor one of ArcGIS's of attachments."""
    return title != "layer_styles" and not title.upper().endswith("__ATTACH")


def not_points(name: str) -> UserError:
    return UserError(f"{name} holds lines or polygons. Choose a layer of points, or a table.")


def _from_sheets(
    sheets: Sheets, name: str, choice: str, headers: Collection[str], feedback: Feedback
) -> FieldFile:
    book = read_workbook(sheets.rows, name, choice, headers, feedback)
    if set(book.sheets) & set(sheets.not_points):
        raise not_points(name)
    own = {sheets.crs[title] for title in book.sheets if title in sheets.crs}
    if len(own) > 1:
        raise UserError(f"The layers of {name} are in different CRSs. Import them one at a time.")
    return FieldFile(book.table, own.pop() if own else "", book.visits)


def _geodatabase_folder(path: Path) -> Path | None:
    """A file dialog cannot choose a folder, so any of the geodatabase's own files stands for it."""
    is_part = path.suffix.lower().startswith(".gdb") or path.name in ("gdb", "timestamps")
    folder = path.parent if is_part and os.path.isfile(path) else path
    return folder if os.path.isfile(folder / _CATALOGUE) else None


def _zipped_geodatabase(archive: Archive, path: Path) -> str:
    """The path by which GDAL opens it, without unpacking."""
    found = [
        part.replace("\\", "/").rpartition("/")[0]
        for lower, part in archive.parts.items()
        if lower.endswith(f".gdb/{_CATALOGUE}")
    ]
    if len(found) != 1:
        held = "several File Geodatabases" if found else "no workbook, CSV or File Geodatabase"
        raise UserError(
            f"{archive.name} is a zip file with {held}. Unpack it, and choose one file."
        )
    if archive.file.testzip():
        raise damaged(archive.name)
    outer = path.resolve().as_posix()
    outer = outer if path.suffix.lower() == ".zip" else f"{{{outer}}}"
    return f"/vsizip/{outer}/{found[0]}"


def cell_text(value: object) -> str:
    if isinstance(value, str):  # bytes that are not UTF-8 come as surrogates
        return value.strip().encode(errors="replace").decode()
    return as_text(value)
