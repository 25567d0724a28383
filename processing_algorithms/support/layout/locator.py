"""The small map that says where a river is, from the world map that comes with QGIS."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

import pandas as pd
from osgeo import gdal
from qgis import core
from qgis.core import QgsCoordinateReferenceSystem as Crs

from ....core import glossary as g

_WORLD = Path("resources", "data", "world_map.gpkg")
_LEAST_SPAN_M, _LEAST_NAMED_SHARE = 900_000, 0.06


def locator_extent(view: core.QgsRectangle) -> core.QgsRectangle:
    span = max(_LEAST_SPAN_M, 3 * view.width(), 3 * view.height())
    return core.QgsRectangle.fromCenterAndSize(view.center(), span, span)


def regions_around(
    view: core.QgsRectangle, crs: Crs, transforms: core.QgsCoordinateTransformContext
) -> pd.DataFrame:
    """States and provinces in the map's CRS. There are none if QGIS came without its world map."""
    path, near = Path(core.QgsApplication.pkgDataPath()) / _WORLD, locator_extent(view)
    around, rows = near.scaled(1.15), []
    around.setXMinimum(near.xMinimum() - near.width() / 2)  # its frame is wider than it is high
    around.setXMaximum(near.xMaximum() + near.width() / 2)
    to_map = core.QgsCoordinateTransform(Crs("EPSG:4326"), crs, transforms)
    with suppress(core.QgsCsException):
        back = core.QgsCoordinateTransform(crs, Crs("EPSG:4326"), transforms)
        box = back.transformBoundingBox(around)
        for name, shape in _regions(path, box) if path.is_file() else ():
            shape = shape.simplify(box.height() / 600).clipped(box).densifyByDistance(0.5)
            shape.transform(to_map)
            if (
                shape.type() == core.QgsWkbTypes.GeometryType.PolygonGeometry
                and not shape.isEmpty()
            ):
                is_named = shape.clipped(near).area() > _LEAST_NAMED_SHARE * near.area()
                shape.convertToMultiType()
                rows.append((name if is_named else "", shape.asWkb().data()))
    return pd.DataFrame(rows, columns=[g.LABEL, g.GEOMETRY])


def _regions(path: Path, box: core.QgsRectangle) -> list[tuple[str, core.QgsGeometry]]:
    """Read by GDAL, since QGIS would try to write to its own file."""
    data = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_READONLY)
    layer, found = data and data.GetLayerByName("states_provinces"), []
    if layer is not None:
        layer.SetSpatialFilterRect(box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum())
        for feature in layer:
            shape = core.QgsGeometry()
            shape.fromWkb(bytes(feature.GetGeometryRef().ExportToIsoWkb()))
            found.append((feature.GetField("name") or "", shape))
    return found
