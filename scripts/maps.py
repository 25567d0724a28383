"""Rendering layers to a picture with a title, a legend and a scale bar."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from qgis import core
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QFont

_WIDTH, _HEIGHT, _LEGEND = 297, 190, 70  # mm


class Panel(NamedTuple):
    """The first layer is on top. The last gives the CRS, and the extent if that is left out."""

    title: str
    layers: Sequence[core.QgsVectorLayer]
    extent: core.QgsRectangle | None = None


def render_maps(path: Path, *panels: Panel) -> None:
    """One picture, with the panels from top to bottom."""
    project = core.QgsProject()
    layout = core.QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(core.QgsLayoutSize(_WIDTH, _HEIGHT * len(panels)))
    for number, panel in enumerate(panels):
        _add_panel(layout, panel, number * _HEIGHT)
    image = core.QgsLayoutExporter(layout).renderPageToImage(0, dpi=120)
    sip.delete(layout)  # before its project, which it uses as it goes
    if not image.save(str(path)):
        raise OSError(f"{path} could not be written.")


def _add_panel(layout: core.QgsLayout, panel: Panel, top: float) -> None:
    layers = layout.project().addMapLayers([layer.clone() for layer in panel.layers])
    picture = core.QgsLayoutItemMap(layout)
    _place(layout, picture, QRectF(4, top + 14, _WIDTH - _LEGEND - 8, _HEIGHT - 32))
    picture.setCrs(layers[-1].crs())
    picture.setLayers(layers)
    picture.zoomToExtent((panel.extent or layers[-1].extent()).scaled(1.06))

    heading = core.QgsLayoutItemLabel(layout)
    heading.setText(panel.title)
    _place(layout, heading, QRectF(6, top + 4, _WIDTH - 12, 10))

    legend = core.QgsLayoutItemLegend(layout)
    legend.setLinkedMap(picture)
    legend.setLegendFilterByMapEnabled(True)
    _place(layout, legend, QRectF(_WIDTH - _LEGEND - 2, top + 14, _LEGEND, 10))
    with warnings.catch_warnings():  # what replaces these calls is not in QGIS 3.22
        warnings.simplefilter("ignore", DeprecationWarning)
        heading.setFont(QFont("DejaVu Sans", 14))
        legend.setStyleFont(core.QgsLegendStyle.Style.Subgroup, QFont("DejaVu Sans", 9))
        legend.setStyleFont(core.QgsLegendStyle.Style.SymbolLabel, QFont("DejaVu Sans", 8))

    bar = core.QgsLayoutItemScaleBar(layout)
    bar.setStyle("Line Ticks Up")
    bar.setLinkedMap(picture)
    bar.applyDefaultSize(core.QgsUnitTypes.DistanceUnit.DistanceKilometers)
    bar.setNumberOfSegmentsLeft(0)
    _place(layout, bar, QRectF(8, top + _HEIGHT - 17, 60, 12))


def _place(layout: core.QgsLayout, item: core.QgsLayoutItem, where: QRectF) -> None:
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(where)
