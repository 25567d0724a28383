"""Changing some layers of a GeoPackage or SQLite file, and their styles, and no others."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from itertools import islice
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr

from ....core.cancel import checkpoint, iter_cancellable, run_cancellable
from ....core.errors import UserError

_BATCH = 2000
_EDITING = {
    # In MB. SQLite's own 2 make a large layer's spatial index slow.
    "OGR_SQLITE_CACHE": "128",
    # In a SQLite file, GDAL would overlook the tables that have no geometry.
    "SQLITE_LIST_ALL_TABLES": "YES",
    # Never. When a put-off update of an index fails, GDAL goes on writing and hides the cause.
    "OGR_GPKG_DEFERRED_SPI_UPDATE_THRESHOLD": str(2**31 - 1),
}
_READ_ONLY = "it is read-only. Allow changes to it, or choose another file."
_CAUSES = {
    "is locked": "it is locked. Close it in other programs, and save or discard any edits to its "
    "layers in QGIS. Or choose another file.",
    "readonly database": _READ_ONLY,
    "Permission denied": _READ_ONLY,
    "disk is full": "the disk is full. Make room on it, or choose another folder.",
}
_CRS_TABLE = "spatial_ref_sys"
_STYLES, _STYLE_NAME = "layer_styles", "ReddFrame"
_STYLE_FIELDS = (
    "f_table_catalog f_table_schema f_table_name f_geometry_column styleName styleQML styleSLD "
    "useAsDefault description owner ui update_time"
).split()


@contextmanager
def _gdal(path: Path) -> Iterator[None]:
    """GDAL raises or returns its errors by a switch that all plugins share. Accept either."""
    try:
        with getattr(gdal, "ExceptionMgr", nullcontext)():
            yield
    except RuntimeError as error:
        raise UserError(f"'{path.name}' could not be written: {_explained(str(error))}") from None


def _explained(error: str) -> str:
    """GDAL's message in plain words, without the SQL that it quotes."""
    for sign, explanation in _CAUSES.items():
        if sign in error:
            return explanation
    cause = re.split(r"\bfailed: ?", error)[-1].rstrip(". ")
    return f"{cause}. Close it in other programs, or choose another file."


@contextmanager
def _set_for_editing() -> Iterator[None]:
    before = {name: gdal.GetThreadLocalConfigOption(name, None) for name in _EDITING}
    for name, value in _EDITING.items():
        gdal.SetThreadLocalConfigOption(name, value)
    try:
        yield
    finally:
        for name, value in before.items():
            gdal.SetThreadLocalConfigOption(name, value)


@contextmanager
def _unprinted() -> Iterator[None]:
    """Keeps this thread's GDAL errors off the console."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        yield
    finally:
        gdal.PopErrorHandler()


@contextmanager
def _quiet() -> Iterator[None]:
    """For cleaning up, whose errors would hide the one that matters."""
    unraised = gdal.ExceptionMgr(False) if hasattr(gdal, "ExceptionMgr") else suppress(RuntimeError)
    with _unprinted(), unraised:
        yield


def _checked(result: Any) -> Any:
    if result is None or (isinstance(result, int) and result != ogr.OGRERR_NONE):
        raise RuntimeError(gdal.GetLastErrorMsg() or "it is not a database that can be changed")
    return result


def layer_sizes(path: Path, only: str = "") -> dict[str, int]:
    """The number of features in each layer of any vector file. Empty if it cannot be read.

    If `only` one layer is named, the others are not counted and have a size of zero.
    """
    with _set_for_editing():
        return _of_each_layer(
            path, lambda layer: layer.GetFeatureCount() if only in ("", layer.GetName()) else 0
        )


def layer_names(path: Path) -> list[str]:
    """As QGIS lists them."""
    return list(_of_each_layer(path, lambda layer: None))


def _of_each_layer(path: Path, measure: Callable[[ogr.Layer], Any]) -> dict[str, Any]:
    try:
        with _gdal(path), _unprinted():
            data = _checked(gdal.OpenEx(str(path), gdal.OF_VECTOR))
            layers = _layers(data)
            return {name: measure(layer) for name, layer in layers.items() if name != _STYLES}
    except UserError:
        return {}


def exists(path: Path) -> bool:
    return path.exists() and path.stat().st_size > 0


@contextmanager
def reading(path: Path) -> Iterator[gdal.Dataset]:
    with _gdal(path):
        data = _checked(gdal.OpenEx(str(path), gdal.OF_VECTOR, ["GPKG"]))
        try:
            yield data
        finally:
            _close(data)


@contextmanager
def editing(path: Path) -> Iterator[gdal.Dataset]:
    """An open database whose changes take effect when the block ends well, or not at all."""
    drivers = ["GPKG" if path.suffix.lower() == ".gpkg" else "SQLite"]
    with _gdal(path), _set_for_editing():
        data = _checked(gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE, drivers))
        try:
            # Some builds of SQLite write zeros over all that is deleted, which takes seconds.
            data.ReleaseResultSet(data.ExecuteSQL("PRAGMA secure_delete = FAST"))
            _checked(data.StartTransaction())
            try:
                yield data
                _checked(data.CommitTransaction())
            except BaseException:
                _roll_back(data)
                raise
            # While QGIS has the file open, changes wait beside it, where a copy would miss them.
            data.ReleaseResultSet(data.ExecuteSQL("PRAGMA wal_checkpoint"))
        finally:
            _close(data)


def _roll_back(data: gdal.Dataset) -> None:
    """On a full disk SQLite has done so already, and GDAL would go on to give the old layer the
    new one's count and extent. So writing is forbidden, in the one dialect that flushes nothing.
    """
    with _quiet():
        data.ReleaseResultSet(data.ExecuteSQL("PRAGMA query_only = 1", dialect="DEBUG"))
        data.RollbackTransaction()


def _close(data: gdal.Dataset) -> None:
    """Not left to the collector: a traceback may hold on to the object. If closing raised, GDAL
    would free the file a second time, and crash."""
    with _quiet():
        getattr(data, "Close", data.FlushCache)()


def descriptions(data: gdal.Dataset) -> dict[str, str]:
    """Every table's description, rasters' too."""
    query = (
        "SELECT m.name AS name, c.description AS about FROM sqlite_master m LEFT JOIN "
        "gpkg_contents c ON lower(c.table_name) = lower(m.name) WHERE m.type IN ('table', 'view')"
    )
    rows = _checked(data.ExecuteSQL(query))
    try:
        return {row["name"]: row["about"] or "" for row in rows}
    finally:
        data.ReleaseResultSet(rows)


def count_rows(data: gdal.Dataset, name: str) -> int:
    """By reading them: the count that the file keeps is stale after some programs' edits."""
    return sum(1 for _ in iter_cancellable(_checked(data.GetLayerByName(name))))


def delete_layer(data: gdal.Dataset, name: str) -> None:
    for i in range(data.GetLayerCount()):
        if data.GetLayer(i).GetName().casefold() == name.casefold():
            _checked(data.DeleteLayer(i))
            break


def layer_options(driver: str, description: str) -> list[str]:
    """For a new layer. Left to GDAL, its index would be made on closing, deaf to a cancel."""
    if driver == "SQLite":  # newer GDAL cannot replace an indexed layer within a transaction
        return ["LAUNDER=NO", "FID=fid", "GEOMETRY_NAME=geom", "SPATIAL_INDEX=NO"]
    return ["SPATIAL_INDEX=NO", *([f"DESCRIPTION={description}"] if description else [])]


def index_staged(data: gdal.Dataset, name: str) -> None:
    """Give a written layer its spatial index, in a step that a cancel breaks off.

    Never in a user's file: SQLite ends an interrupted transaction, and GDAL may go on writing.
    """

    def create() -> None:
        with _unprinted():
            _add_index(data, name)

    run_cancellable(create, data.AbortSQL)


def _add_index(data: gdal.Dataset, name: str) -> None:
    column = _checked(data.GetLayerByName(name)).GetGeometryColumn()
    names = ", ".join("'" + text.replace("'", "''") + "'" for text in (name, column))
    if column and _is_geopackage(data):
        rows = _checked(data.ExecuteSQL(f"SELECT CreateSpatialIndex({names})"))
        try:
            _checked(ogr.OGRERR_NONE if rows.GetNextFeature().GetField(0) else ogr.OGRERR_FAILURE)
        finally:
            data.ReleaseResultSet(rows)


def replace_layer(data: gdal.Dataset, staged: Path, name: str, description: str = "") -> None:
    """Copy in a layer of a staged file. GDAL's own copy would commit the transaction."""
    origin = _checked(gdal.OpenEx(str(staged), gdal.OF_VECTOR))
    layer = _checked(origin.GetLayerByName(name))
    if layer.GetSpatialRef() and not _is_geopackage(data) and _CRS_TABLE not in _layers(data):
        raise UserError(
            f"'{Path(data.GetDescription()).name}' is a plain SQLite file, which cannot hold a "
            "CRS. Save the layer to a GeoPackage."
        )
    delete_layer(data, name)
    checkpoint()
    options = layer_options(data.GetDriver().ShortName, description)
    copy = _checked(data.CreateLayer(name, layer.GetSpatialRef(), layer.GetGeomType(), options))
    for field in layer.schema:
        _checked(copy.CreateField(field))
    _add_index(data, name)
    layer.ResetReading()
    while _copy_batch(layer, copy):
        checkpoint()


def _copy_batch(layer: ogr.Layer, copy: ogr.Layer) -> bool:
    """Whether more may follow. GDAL is left nothing to write later, perhaps after a rollback."""
    features = list(islice(iter(layer.GetNextFeature, None), _BATCH))
    for feature in features:
        twin = ogr.Feature(copy.GetLayerDefn())
        twin.SetFrom(feature)
        _checked(copy.CreateFeature(twin))
    _checked(copy.SyncToDisk())
    return len(features) == _BATCH


def delete_style(data: gdal.Dataset, name: str) -> None:
    """Delete our style of a layer. Users' styles are kept, but none stays the default."""
    styles = _layers(data).get(_STYLES)
    if styles is None:
        return
    for old in [row for row in styles if row["f_table_name"] == name]:
        old["useAsDefault"] = 0
        is_ours = old["styleName"] == _STYLE_NAME
        _checked(styles.DeleteFeature(old.GetFID()) if is_ours else styles.SetFeature(old))


def store_style(data: gdal.Dataset, name: str, qml: str) -> None:
    """Make this the layer's default style, where QGIS looks for it."""
    delete_style(data, name)
    layers = _layers(data)
    styles = layers.get(_STYLES)
    if styles is None:
        styles = _checked(data.CreateLayer(_STYLES, None, ogr.wkbNone, ["FID=id"]))
        types = {"useAsDefault": ogr.OFTInteger, "update_time": ogr.OFTDateTime}
        for field in _STYLE_FIELDS:
            definition = ogr.FieldDefn(field, types.get(field, ogr.OFTString))
            if field == "useAsDefault":
                definition.SetSubType(ogr.OFSTBoolean)
            _checked(styles.CreateField(definition))
    row = ogr.Feature(styles.GetLayerDefn())
    for field, value in zip(
        _STYLE_FIELDS, ("", "", name, layers[name].GetGeometryColumn(), _STYLE_NAME, qml, "", 1)
    ):
        row[field] = value
    _checked(styles.CreateFeature(row))
    # A file that is opened by its path alone gives its first table, which must not be the styles.
    if _is_geopackage(data):
        data.ExecuteSQL(
            "UPDATE gpkg_contents SET rowid = (SELECT max(rowid) + 1 FROM gpkg_contents) "
            "WHERE table_name = 'layer_styles'"
        )


def _is_geopackage(data: gdal.Dataset) -> bool:
    return bool(data.GetDriver().ShortName == "GPKG")


def _layers(data: gdal.Dataset) -> dict[str, ogr.Layer]:
    return {(x := data.GetLayer(i)).GetName(): x for i in range(data.GetLayerCount())}
