"""Finding what was clicked on the map, and bringing things into view."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from qgis import core
from qgis.gui import QgsMapCanvas, QgsRubberBand
from qgis.PyQt.QtGui import QColor

from .widgets import RED

_REACH_PIXELS = 12
_CLOSE_SCALE = 5000
_FLASH = 255, 190, 0


def nearest_feature(
    canvas: QgsMapCanvas, layer: core.QgsVectorLayer, point: core.QgsPointXY
) -> tuple[core.QgsFeature, core.QgsPointXY] | None:
    """The feature within a few pixels of a click, and its nearest point in the map's CRS."""
    click, radius = core.QgsGeometry.fromPointXY(point), _REACH_PIXELS * canvas.mapUnitsPerPixel()
    request = core.QgsFeatureRequest().setFilterRect(click.boundingBox().buffered(radius))
    request.setDestinationCrs(
        canvas.mapSettings().destinationCrs(), canvas.mapSettings().transformContext()
    )
    near = [row for row in layer.getFeatures(request) if row.hasGeometry()]
    best = min(near, key=lambda row: row.geometry().distance(click), default=None)
    if best is None or best.geometry().distance(click) > radius:
        return None
    return best, best.geometry().nearestPoint(click).asPoint()


def show_shapes(
    canvas: QgsMapCanvas, shapes: Sequence[core.QgsGeometry], crs: core.QgsCoordinateReferenceSystem
) -> None:
    """Zoom to them, and flash them."""
    settings, whole = canvas.mapSettings(), core.QgsGeometry.collectGeometry(list(shapes))
    with suppress(core.QgsCsException):
        whole.transform(
            core.QgsCoordinateTransform(crs, settings.destinationCrs(), settings.transformContext())
        )
        box = whole.boundingBox()
        if box.width() or box.height():
            canvas.setExtent(box.buffered(0.15 * max(box.width(), box.height())))
        else:
            scale = _CLOSE_SCALE if canvas.extent().isEmpty() else min(canvas.scale(), _CLOSE_SCALE)
            canvas.setExtent(box.buffered(1))
            canvas.zoomScale(scale)
        canvas.refresh()
        canvas.flashGeometries(list(shapes), crs, QColor(*_FLASH), QColor(*_FLASH, 0))


def ring(canvas: QgsMapCanvas, point: core.QgsGeometry, layer: core.QgsMapLayer) -> QgsRubberBand:
    """A mark that stays, since the point's own layer may be hidden."""
    band = QgsRubberBand(canvas, core.QgsWkbTypes.GeometryType.PointGeometry)
    band.setToGeometry(point, layer.crs())
    band.setIcon(QgsRubberBand.IconType.ICON_CIRCLE)
    band.setIconSize(22)
    band.setWidth(3)
    band.setStrokeColor(QColor(RED))
    band.setFillColor(QColor(*_FLASH, 70))
    return band
