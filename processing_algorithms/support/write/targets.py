"""Where an output goes, and whether it can go there without harming what is there."""

from __future__ import annotations

import html
import re
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsDataSourceUri, QgsVectorFileWriter

from ....core import glossary as g
from ....core.errors import UserError, listed
from . import database

_DATABASES = ("GPKG", "SQLite")
"""Formats in which one layer can be replaced, and all else left exactly as it is."""
_CONTAINERS = ("XLSX", "ODS", "KML", "LIBKML", "GML")
"""Formats whose layers or sheets bear users' names, but that can only be written whole."""
_SHEETS = {
    "XLSX": ("xl/workbook.xml", rb'<(?:\w+:)?sheet\b[^>]*?\sname="([^"]*)"'),
    "ODS": ("content.xml", rb'<table:table\b[^>]*?\stable:name="([^"]*)"'),
}
_UNDATED = zipfile.ZipInfo().date_time
"""The date of every entry in our own archives."""
OUR_PROJECT = "Written by ReddFrame"
"""A comment in our project files, which QGIS drops when a user saves one."""
_OTHERWISE = "Save to a new file, or to a GeoPackage, which keeps its other layers."


@dataclass(frozen=True)
class Target:
    """A file, and the layer's name in it."""

    path: Path
    layer: str

    @classmethod
    def parse(cls, destination: str) -> Target | None:
        """None for a destination that is no file, such as a temporary layer or a database."""
        if destination.startswith("ogr:"):
            uri = QgsDataSourceUri(destination.removeprefix("ogr:"))
            file, layer = uri.database() or destination.removeprefix("ogr:"), uri.table()
        elif re.match(r"\w{3,}:", destination) or destination == "TEMPORARY_OUTPUT":
            return None
        else:
            file, _, layer = destination.partition("|layername=")
        path = Path(file).expanduser().resolve()
        path = path if path.suffix else path.with_suffix(".gpkg")
        if path.suffix.lower() == ".shp" and not path.exists():  # GDAL writes it in lower case
            path = path.with_suffix(".shp")
        return cls(path, layer or path.stem)

    @classmethod
    def document(cls, destination: str, extension: str) -> Target:
        """A file that is written whole, checked."""
        path = Path(destination).expanduser().resolve()
        path = path if path.suffix else path.with_suffix(f".{extension}")
        if not f".{extension}".startswith(path.suffix.lower()) or len(path.suffix) < 4:
            raise UserError(f"'{path.name}' is to be {extension.upper()}. End it in .{extension}.")
        _check_place(path)
        if database.exists(path) and not _is_replaceable(path):
            raise UserError(
                f"'{path.name}' already exists, and holds things that ReddFrame did not write, "
                "which would be lost. Save to a new file."
            )
        return cls(path, path.stem)

    @property
    def driver(self) -> str:
        """GDAL's name for the format, or nothing if QGIS cannot write it."""
        return QgsVectorFileWriter.driverForExtension(self.path.suffix[1:].lower())

    @property
    def is_geopackage(self) -> bool:
        return self.path.suffix.lower() == ".gpkg"

    @property
    def is_database(self) -> bool:
        return self.driver in _DATABASES

    def collides(self, other: Target) -> bool:
        same_layer = self.layer.casefold() == other.layer.casefold()
        return self.shares_file(other) and (same_layer or not self.is_database)

    def shares_file(self, other: Target) -> bool:
        """Under any spelling of the path. A shapefile and its table of attributes are one."""
        one, two = _main_file(self.path), _main_file(other.path)
        return one == two or (one.exists() and two.exists() and one.samefile(two))

    def check(self) -> None:
        if self.path.suffix.lower() == ".gdb" and self.path.exists():
            raise UserError(
                f"'{self.path.name}' is a File Geodatabase that already exists, and ReddFrame "
                f"cannot add a layer to one without risk to the others. {_OTHERWISE}"
            )
        if not self.driver:
            raise UserError(
                f"QGIS cannot write '{self.path.name}'. End the name in .gpkg, .shp or .csv."
            )
        _check_place(self.path)
        if database.exists(self.path) and not self.is_database:
            self._check_nothing_else_is_there()

    def uri(self) -> str:
        """What opens the layer, once it is written."""
        if self.path.suffix.lower() == ".shp" and not self.path.exists():
            return str(_main_file(self.path))
        is_shared = self.is_database and database.layer_names(self.path) != [self.layer]
        return f"{self.path}|layername={self.layer}" if is_shared else str(self.path)

    def _check_nothing_else_is_there(self) -> None:
        """The file is about to be replaced. GDAL could add a sheet to a workbook, but would drop
        the formulas and formats of the others."""
        if self.driver in _CONTAINERS:
            is_workbook = self.driver in _SHEETS
            names = self._sheets() if is_workbook else database.layer_names(self.path)
            if not names:
                raise UserError(
                    f"'{self.path.name}' already exists and cannot be read, so what it holds "
                    f"might be lost. {_OTHERWISE}"
                )
            others = [name for name in names if g.normalised(name) != g.normalised(self.layer)]
        elif self.path.suffix.lower() in (".csv", ".shp", ".geojson", ".json"):
            others = []
        else:  # the format names the layers itself, as GPX does
            others = [name for name, size in database.layer_sizes(self.path).items() if size]
            own = ("waypoints",), ("routes", "route_points"), ("tracks", "track_points")
            others = [] if len(others) == 1 or tuple(sorted(others, key=len)) in own else others
        if others:
            names = [f"'{name}'" for name in others]
            raise UserError(
                f"'{self.path.name}' also holds {listed(names)}, which would be lost, since such a "
                f"file can only be written whole. {_OTHERWISE}"
            )

    def _sheets(self) -> list[str]:
        """GDAL would not list a sheet that has only a chart or a picture."""
        part, pattern = _SHEETS[self.driver]
        try:
            with zipfile.ZipFile(self.path) as archive:
                names = re.findall(pattern, archive.read(part))
        except (zipfile.BadZipFile, zlib.error, KeyError, OSError, RuntimeError):
            return []
        return [html.unescape(name.decode(errors="replace")) for name in names]


def _is_replaceable(path: Path) -> bool:
    """Whether a document can be written anew. A GPX, ZIP or project may hold a user's own work."""
    if path.suffix.lower() == ".gpx":
        with path.open("rb") as file:
            start = file.read(4096)
        return b"<gpx" not in start or b'creator="ReddFrame"' in start
    if path.suffix.lower() == ".qgs":
        with path.open("rb") as file:
            start = file.read(4096)
        return b"<qgis" not in start or OUR_PROJECT.encode() in start
    if path.suffix.lower() == ".zip" and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            return all(entry.date_time == _UNDATED for entry in archive.infolist())
    return True


def _main_file(path: Path) -> Path:
    """The one file of a layer that is always there."""
    return path.with_suffix(".dbf") if path.suffix.lower() == ".shp" else path


def _check_place(path: Path) -> None:
    if path.is_dir():
        raise UserError(f"'{path}' is a folder. Give the name of a file.")
    if not path.parent.is_dir():
        raise UserError(
            f"'{path}' is not in a folder that exists. Make the folder, or choose another."
        )
