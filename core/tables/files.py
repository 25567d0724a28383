"""Opening a crew's file of any kind as a table of text. The caller supplies the GDAL."""

from __future__ import annotations

import datetime
import re
import zipfile
import zlib
from collections.abc import Callable, Collection
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ..errors import UserError
from ..feedback import Feedback
from ..geometry.working_crs import WGS84
from .delimited import read_delimited
from .gpx import read_gpx
from .sheets import Rows
from .size_limits import check_bytes, opening_bytes
from .values import as_text
from .workbooks import read_sheets

SHAPE_X, SHAPE_Y = "shape_x", "shape_y"
"""The columns for the points of a GIS layer."""
WORKBOOKS = ["XLSX", "ODS", "XLS"]
AS_TEXT = {
    f"OGR_{driver}_{option}": value
    for driver in WORKBOOKS
    for option, value in (("HEADERS", "DISABLE"), ("FIELD_TYPES", "STRING"))
}
"""The options with which GDAL gives a workbook's cells as they are."""

_NO_TABLES = {
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0", b"MM\0*"): "a picture",
    (b"%PDF",): "a PDF",
}
_KINDS = "Choose a CSV, Excel, GPX, shapefile or GeoPackage file."
_CELL_DATE = r"(\d{4})/(\d\d)/(\d\d)"


class FieldFile(NamedTuple):
    table: pd.DataFrame
    crs: str = ""
    """That of the file's own points, if it has any, as WKT or an EPSG code."""


class Sheets(NamedTuple):
    """A workbook's sheets or a GIS file's layers, by name."""

    rows: dict[str, Rows]
    crs: dict[str, str]


Reader = Callable[[Path, str, bool, Feedback], Sheets]
"""Takes a file, its name for messages, and whether it holds GIS layers and not sheets."""


def read_field_file(
    path: Path,
    reader: Reader,
    sheet: str,
    encoding: str,
    headers: Collection[str],
    feedback: Feedback,
) -> FieldFile:
    """The kind of file is told from its content, whatever its name ends in."""
    name, start, suffix = f"'{path.name}'", opening_bytes(path), path.suffix.lower()
    for marks, kind in _NO_TABLES.items():
        if start.startswith(marks):
            raise UserError(f"{name} is {kind}, not a table. {_KINDS}")
    markup = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
    if markup.startswith(b"<") and b"<gpx" in markup:
        return FieldFile(read_gpx(path, feedback), WGS84)
    if markup.startswith((b"<?xml", b"<html", b"<!doctype", b"<table")):
        raise UserError(f"{name} is a web page or XML, not a table. Save it as CSV or as Excel.")
    is_zip = start.startswith(b"PK\x03\x04") and suffix not in (".csv", ".txt", ".tsv")
    is_zip |= zipfile.is_zipfile(path)
    is_layer = start.startswith(b"SQLite format 3") or suffix in (".shp", ".dbf")
    if not (is_zip or is_layer or start.startswith(b"\xd0\xcf\x11\xe0")):
        return FieldFile(read_delimited(path, headers, feedback, encoding))

    late = is_zip and _counts_from_1904(path, name)
    sheets, systems = reader(path, name, is_layer, feedback)
    for cells in (cells for rows in sheets.values() for cells in rows.values()) if late else ():
        cells[:] = [re.sub(f"^{_CELL_DATE}", _from_1904, cell) for cell in cells]
    table = read_sheets(sheets, name, sheet, headers, feedback)
    own = {systems[title] for title in table.attrs["sheets"] if title in systems}
    if len(own) > 1:
        raise UserError(f"The layers of {name} are in different CRSs. Import them one at a time.")
    return FieldFile(table, own.pop() if own else "")


def damaged(name: str) -> UserError:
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
                raise damaged(name)
            parts = {part.lower(): part for part in archive.namelist()}
            book = archive.read(parts["xl/workbook.xml"]) if "xl/workbook.xml" in parts else b""
            if not re.search(rb"""date1904=["'](1|true)""", book):
                return False
            typed = any(
                re.search(f">{_CELL_DATE}".encode(), archive.read(p)) for p in parts.values()
            )
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError):
        raise damaged(name) from None
    if typed:
        raise UserError(
            f"{name} counts its dates from 1904, and also has some typed as text, which cannot be "
            "told from them here. Save the sheet as CSV, and import that."
        )
    return True


def _from_1904(found: re.Match[str]) -> str:
    return str(datetime.date(*map(int, found.groups())) + datetime.timedelta(1462))


def cell_text(value: object) -> str:
    if isinstance(value, str):  # bytes that are not UTF-8 come as surrogates
        return value.strip().encode(errors="replace").decode()
    return as_text(value)
