"""Rendering layers to a picture with a title, a legend and a scale bar."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qgis import core
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QFont

_WIDTH, _HEIGHT, _LEGEND = 297, 190, 70  # mm


def render_map(
    layers: Sequence[core.QgsVectorLayer],
    title: str,
    path: Path,
    extent: core.QgsRectangle | None = None,
    crs: core.QgsCoordinateReferenceSystem | None = None,
) -> None:
    """The first layer is on top. The extent is in `crs`, and both default to the last layer's."""
    project = core.QgsProject()
    copies = project.addMapLayers([layer.clone() for layer in layers])
    crs = crs or layers[-1].crs()
    project.setCrs(crs)
    if extent is None:
        to_map = core.QgsCoordinateTransform(layers[-1].crs(), crs, project)
        extent = to_map.transformBoundingBox(layers[-1].extent())
        extent.scale(1.06)
    layout = core.QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(core.QgsLayoutSize(_WIDTH, _HEIGHT))

    picture = core.QgsLayoutItemMap(layout)
    _place(layout, picture, QRectF(4, 14, _WIDTH - _LEGEND - 8, _HEIGHT - 18))
    picture.setCrs(crs)
    picture.setLayers(copies)
    picture.zoomToExtent(extent)

    heading = core.QgsLayoutItemLabel(layout)
    heading.setText(title)
    heading.setFont(QFont("DejaVu Sans", 14))
    _place(layout, heading, QRectF(6, 4, _WIDTH - 12, 10))

    legend = core.QgsLayoutItemLegend(layout)
    legend.setLinkedMap(picture)
    legend.setLegendFilterByMapEnabled(True)
    for part, size in ((core.QgsLegendStyle.Subgroup, 9), (core.QgsLegendStyle.SymbolLabel, 8)):
        legend.setStyleFont(part, QFont("DejaVu Sans", size))
    _place(layout, legend, QRectF(_WIDTH - _LEGEND - 2, 14, _LEGEND, 10))

    bar = core.QgsLayoutItemScaleBar(layout)
    bar.setStyle("Line Ticks Up")
    bar.setLinkedMap(picture)
    bar.applyDefaultSize(core.QgsUnitTypes.DistanceUnit.DistanceKilometers)
    bar.setNumberOfSegmentsLeft(0)
    _place(layout, bar, QRectF(8, _HEIGHT - 16, 60, 12))

    exporter = core.QgsLayoutExporter(layout)
    settings = exporter.ImageExportSettings()
    settings.dpi = 120
    if exporter.exportToImage(str(path), settings) != exporter.ExportResult.Success:
        raise OSError(f"{path} could not be written.")


def _place(layout: core.QgsLayout, item: core.QgsLayoutItem, where: QRectF) -> None:
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(where)
