"""Changing one layer of a GeoPackage, and its style, without touching the others."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr

from ...core.errors import UserError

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
        raise UserError(
            f"'{path.name}' could not be written: {error}. Close it in other programs, or choose "
            "another file."
        ) from None


def _checked(result: Any) -> Any:
    if result is None or (isinstance(result, int) and result != ogr.OGRERR_NONE):
        raise RuntimeError(gdal.GetLastErrorMsg() or "it is not a GeoPackage that can be changed")
    return result


def layer_sizes(path: Path) -> dict[str, int]:
    """The number of features in each layer of any vector file. Empty if it cannot be read."""
    try:
        with _gdal(path):
            data = _checked(gdal.OpenEx(str(path), gdal.OF_VECTOR))
            layers = map(data.GetLayer, range(data.GetLayerCount()))
            return {x.GetName(): x.GetFeatureCount() for x in layers if x.GetName() != _STYLES}
    except UserError:
        return {}


@contextmanager
def editing(path: Path) -> Iterator[gdal.Dataset]:
    """An open GeoPackage whose changes take effect when the block ends well, or not at all."""
    with _gdal(path):
        data = _checked(gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE, ["GPKG"]))
        try:
            _checked(data.StartTransaction())
            try:
                yield data
            except BaseException:
                data.RollbackTransaction()
                raise
            _checked(data.CommitTransaction())
        finally:
            # Not left to the collector: a traceback may hold on to the object.
            getattr(data, "Close", data.FlushCache)()


def replace_layer(data: gdal.Dataset, staged: Path, name: str) -> None:
    """Copy in the one layer of a staged file. GDAL's own copy would commit the transaction."""
    origin = _checked(gdal.OpenEx(str(staged), gdal.OF_VECTOR))
    layer = origin.GetLayer(0)
    for i in range(data.GetLayerCount()):
        if data.GetLayer(i).GetName().casefold() == name.casefold():
            _checked(data.DeleteLayer(i))
            break
    options = [f"GEOMETRY_NAME={layer.GetGeometryColumn() or 'geom'}"]
    copy = _checked(data.CreateLayer(name, layer.GetSpatialRef(), layer.GetGeomType(), options))
    for field in layer.schema:
        _checked(copy.CreateField(field))
    for feature in layer:
        twin = ogr.Feature(copy.GetLayerDefn())
        twin.SetFrom(feature)
        _checked(copy.CreateFeature(twin))
    _checked(copy.SyncToDisk())


def store_style(data: gdal.Dataset, name: str, qml: str) -> None:
    """Make this the layer's default style, where QGIS looks for it. Users' styles are kept."""
    layers = {(x := data.GetLayer(i)).GetName(): x for i in range(data.GetLayerCount())}
    styles = layers.get(_STYLES)
    if styles is None:
        styles = _checked(data.CreateLayer(_STYLES, None, ogr.wkbNone, ["FID=id"]))
        types = {"useAsDefault": ogr.OFTInteger, "update_time": ogr.OFTDateTime}
        for field in _STYLE_FIELDS:
            definition = ogr.FieldDefn(field, types.get(field, ogr.OFTString))
            if field == "useAsDefault":
                definition.SetSubType(ogr.OFSTBoolean)
            _checked(styles.CreateField(definition))
    for old in [row for row in styles if row["f_table_name"] == name]:
        old["useAsDefault"] = 0
        _checked(
            styles.DeleteFeature(old.GetFID())
            if old["styleName"] == _STYLE_NAME
            else styles.SetFeature(old)
        )
    row = ogr.Feature(styles.GetLayerDefn())
    for field, value in zip(
        _STYLE_FIELDS, ("", "", name, layers[name].GetGeometryColumn(), _STYLE_NAME, qml, "", 1)
    ):
        row[field] = value
    _checked(styles.CreateFeature(row))
