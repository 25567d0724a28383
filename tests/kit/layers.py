"""QGIS layers to and from plain tables, written apart from the plugin's own bridge."""

import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpression,
    QgsFeature,
    QgsGeometry,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, QVariant
from shapely import wkb

ORIGIN = np.array([500_000.0, 4_600_000.0])
"""On the central meridian of UTM zone 10. Tests' coordinates are metres from here."""
UTM = "EPSG:32610"
_TYPES = {str: "string", int: "long", float: "double", bool: "boolean", QDate: "date"}


def layer(kind, geometries, name="layer", crs=UTM, /, **columns):
    """A memory layer. A column is a list with a value a feature, or one value for all."""
    count = len(geometries)
    columns = {k: list(v) if np.ndim(v) else [v] * count for k, v in columns.items()}
    columns = {k: [getattr(c, "item", lambda c=c: c)() for c in v] for k, v in columns.items()}
    types = {k: next((type(c) for c in v if c is not None), str) for k, v in columns.items()}
    fields = "".join(f"&field={k}:{_TYPES[kind]}" for k, kind in types.items())
    made = QgsVectorLayer(f"{kind}?crs={crs}{fields}", name, "memory")
    features = [QgsFeature(made.fields()) for _ in geometries]
    for i, (feature, shape) in enumerate(zip(features, geometries)):
        feature.setAttributes([cells[i] for cells in columns.values()])
        if shape is not None:
            feature.setGeometry(QgsGeometry.fromWkt(shape) if isinstance(shape, str) else shape)
    assert made.dataProvider().addFeatures(features)[0]
    made.updateExtents()
    return made


def coordinates(vertices):
    shifted = np.array(vertices, dtype=float)
    shifted[:, :2] += ORIGIN
    return ", ".join(" ".join(map(repr, vertex)) for vertex in shifted.tolist())


def lines(paths, name="streams", /, **columns):
    kind = "LineStringZ" if len(paths[0][0]) == 3 else "LineString"
    return layer(kind, [f"{kind}({coordinates(path)})" for path in paths], name, **columns)


def points(places, name="points", /, **columns):
    shapes = [None if xy is None else f"Point({coordinates([xy])})" for xy in places]
    return layer("Point", shapes, name, **columns)


def boxes(corners, name="areas", /, **columns):
    rings = ([(a, b), (c, b), (c, d), (a, d), (a, b)] for a, b, c, d in corners)
    return layer("Polygon", [f"Polygon(({coordinates(r)}))" for r in rings], name, **columns)


def rows(name="table", /, **columns):
    return layer("None", [None] * max(np.size(c) for c in columns.values()), name, **columns)


def copy_of(source, order=None, fields=None, reshape=lambda shape: shape, **columns):
    """A memory copy with its rows in another order, fewer or more fields, or other shapes."""
    features = list(source.getFeatures())
    features = features if order is None else [features[i] for i in order]
    names = [name for name in source.fields().names() if name != "fid"]
    kept = {
        name: [None if isinstance(f[name], QVariant) else f[name] for f in features]
        for name in (names if fields is None else fields)
    }
    shapes = [reshape(f.geometry()) if f.hasGeometry() else None for f in features]
    kind = QgsWkbTypes.displayString(next((s for s in shapes if s), source).wkbType())
    made = layer(kind.replace("NoGeometry", "None"), shapes, source.name(), **kept | columns)
    made.setCrs(source.crs())
    return made


def table(source):
    """A layer's rows, with None or NaN for NULL, dates as text and shapely geometry."""
    features = list(source.getFeatures())
    cells = [[_plain(value) for value in feature.attributes()] for feature in features]
    frame = pd.DataFrame(cells, columns=source.fields().names())
    if source.isSpatial():
        shapes = np.full(len(features), None, object)
        for i, feature in enumerate(features):
            if feature.hasGeometry():
                shape = feature.geometry()
                shape.get().dropMValue()
                shapes[i] = wkb.loads(bytes(shape.asWkb()))
        frame["geometry"] = shapes
    return frame


def package_layers(path):
    """Every layer of a GeoPackage by name, in the style that it carries."""
    with closing(sqlite3.connect(path)) as database:
        names = [
            n for (n,) in database.execute("SELECT table_name FROM gpkg_contents ORDER BY rowid")
        ]
    return {n: QgsVectorLayer(f"{path}|layername={n}", n) for n in names if n != "layer_styles"}


def map_tips(source, most=None):
    """The HTML that QGIS would show for each feature."""
    context = source.createExpressionContext()
    tips = []
    for feature in list(source.getFeatures())[:most]:
        context.setFeature(feature)
        tips.append(QgsExpression.replaceExpressionText(source.mapTipTemplate(), context))
    assert not [tip for tip in tips if "[% coalesce" in tip or "[% CASE" in tip], tips[0]
    return tips


def local(shape):
    """A line's or a point's vertices in metres from the origin."""
    return np.round(np.asarray(shape.coords)[:, :2] - ORIGIN, 2).tolist()


def _plain(value):
    if isinstance(value, QVariant):
        return None
    if isinstance(value, (QDate, QDateTime)):
        return value.toString("yyyy-MM-dd") or None
    return value


def dem(folder, height):
    """A 10 m raster of `height(x, y)` around the origin."""
    x, y = np.meshgrid(np.arange(-495, 8000, 10), np.arange(2495, -2500, -10))
    path = str(folder / "dem.tif")
    raster = gdal.GetDriverByName("GTiff").Create(path, *x.shape[::-1], 1, gdal.GDT_Float32)
    raster.SetGeoTransform([ORIGIN[0] - 500, 10, 0, ORIGIN[1] + 2500, 0, -10])
    raster.SetProjection(QgsCoordinateReferenceSystem(UTM).toWkt())
    raster.WriteRaster(0, 0, *x.shape[::-1], height(x, y).astype(np.float32).tobytes())
    raster.FlushCache()
    return path
