"""Print layouts: a map with its title, legend, scale bar and north arrow. Main thread only."""

from __future__ import annotations

import base64
import math
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFontMetricsF

from ....core import palette
from ....core.feedback import QUIET
from ....core.maps import PAPERS
from ..style.labels import text_format

LETTER = PAPERS["Letter"]
MARGIN, SIDE, HEAD, FOOT, GAP = 10.0, 66.0, 11.0, 13.0, 4.0
LEGEND_PART = getattr(core.Qgis, "LegendComponent", None) or core.QgsLegendStyle.Style
_MM_PER_POINT, _MEASURED_PIXELS, _SMALLEST_POINTS = 25.4 / 72, 200, 5.0
_NORTH = Path(__file__).parents[3] / "resources" / "north.svg"


def new_layout(
    project: core.QgsProject, name: str, paper: tuple[float, float]
) -> core.QgsPrintLayout:
    layout = core.QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName(name)
    layout.pageCollection().page(0).setPageSize(core.QgsLayoutSize(*paper))
    return layout


def add_sheet(
    layout: core.QgsLayout,
    sheet: QRectF,
    title: str,
    layers: Sequence[core.QgsVectorLayer],
    note: str = "",
    is_atlas: bool = False,
    extent: core.QgsRectangle | None = None,
) -> core.QgsLayoutItemMap:
    """A map and its furniture. Its texts may hold expressions, so escape users' words."""
    inner = sheet.adjusted(MARGIN, MARGIN, -MARGIN, -MARGIN)
    frame = inner.adjusted(0, HEAD, -SIDE - GAP, -FOOT)
    picture = add_map(layout, "Map", frame, layers, extent)
    layout.setReferenceMap(picture)
    heading = QRectF(inner.left(), inner.top(), inner.width(), HEAD - 1)
    add_text(layout, "Title", heading, title, 15, bold=True)
    legend = add_legend(layout, picture, QRectF(frame.right() + GAP, frame.top(), SIDE, 10))
    for layer in layers:
        list_layer(legend, layer, "" if is_atlas else layer.name())
    legend.setLegendFilterByMapEnabled(not is_atlas)
    if _lowest_with_shapes(layers) is None:
        empty = add_text(layout, "Empty", frame, "There is nothing to show on this map.", 12)
        empty.setHAlign(Qt.AlignmentFlag.AlignHCenter)
        empty.setVAlign(Qt.AlignmentFlag.AlignVCenter)
    else:
        add_north(layout, picture, QRectF(frame.left(), frame.bottom() + 1.5, 6, 12))
        add_scale(layout, picture, QRectF(frame.left() + 10, frame.bottom() + 2.5, 74, 10))
    foot = QRectF(frame.left() + 90, frame.bottom() + 2, frame.width() - 90, FOOT - 1)
    label = add_text(layout, "Note", foot, note, 8)
    label.setHAlign(Qt.AlignmentFlag.AlignRight)
    fit_text(label, 8)
    return picture


def add_map(
    layout: core.QgsLayout,
    name: str,
    where: QRectF,
    layers: Sequence[core.QgsVectorLayer],
    extent: core.QgsRectangle | None = None,
) -> core.QgsLayoutItemMap:
    """Around the last layer that has anything to show, or an `extent` in that layer's CRS.

    The map's own CRS is true to scale there.
    """
    import numpy as np

    from ..read.crs import working_crs

    last, transforms = _lowest_with_shapes(layers), layout.project().transformContext()
    picture = add_frame(layout, name, where, layers)
    if last is not None:
        box = last.extent() if extent is None else extent
        centre = np.array([[box.center().x(), box.center().y()]])
        crs = working_crs(last.name(), last.crs(), centre, transforms, QUIET)
        box = core.QgsCoordinateTransform(last.crs(), crs, transforms).transformBoundingBox(box)
        picture.setCrs(crs)
        picture.zoomToExtent(box.buffered(max(0.04 * box.width(), 0.04 * box.height(), 50)))
    return picture


def add_frame(
    layout: core.QgsLayout, name: str, where: QRectF, layers: Sequence[core.QgsMapLayer]
) -> core.QgsLayoutItemMap:
    """A map of these layers alone, which has yet to be given its CRS and extent."""
    picture = _placed(layout, core.QgsLayoutItemMap(layout), name, where)
    picture.setLayers(layers)
    picture.setKeepLayerSet(True)
    picture.setFrameEnabled(True)
    picture.setFrameStrokeColor(QColor(palette.GREY))
    picture.setFrameStrokeWidth(core.QgsLayoutMeasurement(0.2))
    picture.setMapFlags(core.QgsLayoutItemMap.MapItemFlags())  # no labels cut by the frame
    return picture


def _lowest_with_shapes(layers: Sequence[core.QgsVectorLayer]) -> core.QgsVectorLayer | None:
    for layer in reversed(layers):
        box = layer.extent()
        if layer.crs().isValid() and layer.featureCount() and box.isFinite() and not box.isNull():
            return layer
    return None


def add_text(
    layout: core.QgsLayout, name: str, where: QRectF, text: str, size: float, bold: bool = False
) -> core.QgsLayoutItemLabel:
    label = _placed(layout, core.QgsLayoutItemLabel(layout), name, where)
    label.setText(text)
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    _set_font(label, size, bold)
    return label


def text_height(text: str, points: float, width: float, bold: bool = False) -> float:
    """The millimetres that a text needs once it is wrapped to a width, in this computer's font.

    A line that only just fits counts as two, since printers and screens round differently.
    """
    font = text_format(points, bold).font()
    font.setPixelSize(_MEASURED_PIXELS)
    metrics, mm_per_pixel = QFontMetricsF(font), points * _MM_PER_POINT / _MEASURED_PIXELS
    room = QRectF(0, 0, 0.97 * width / mm_per_pixel, 1e7)
    wrap = Qt.TextFlag.TextWordWrap
    height = metrics.boundingRect(room, getattr(wrap, "value", wrap), text).height()
    return float(1.05 * height * mm_per_pixel + 0.3)


def fit_text(label: core.QgsLayoutItemLabel, points: float, bold: bool = False) -> None:
    """Set a label in this size, or as much smaller as its box needs to show all of its text."""
    text, box = label.currentText(), label.rect()
    while points > _SMALLEST_POINTS:
        if text_height(text, points, box.width(), bold) <= box.height() + 0.01:
            break
        points -= 0.25
    _set_font(label, points, bold)


def add_legend(
    layout: core.QgsLayout, picture: core.QgsLayoutItemMap, where: QRectF
) -> core.QgsLayoutItemLegend:
    """An empty one, for `list_layer` to fill."""
    legend = core.QgsLayoutItemLegend(layout)
    legend.setLinkedMap(picture)
    with warnings.catch_warnings():  # what replaces this call is not in QGIS 3
        warnings.simplefilter("ignore", DeprecationWarning)
        legend.setAutoUpdateModel(False)
    legend.model().rootGroup().removeAllChildren()
    legend.setBoxSpace(0)
    legend.setSymbolHeight(3)
    legend.setBackgroundEnabled(False)
    _set_font(legend.rstyle(LEGEND_PART.Subgroup), 8.5, bold=True)
    _set_font(legend.rstyle(LEGEND_PART.SymbolLabel), 8)
    return _placed(layout, legend, "Legend", where)


def list_layer(legend: core.QgsLayoutItemLegend, layer: core.QgsMapLayer, heading: str) -> None:
    node = legend.model().rootGroup().addLayer(layer)
    node.setCustomProperty("legend/title-label", heading or layer.name())
    part = LEGEND_PART.Subgroup if heading else LEGEND_PART.Hidden
    core.QgsLegendRenderer.setNodeLegendStyle(node, part)


def add_north(layout: core.QgsLayout, picture: core.QgsLayoutItemMap, where: QRectF) -> None:
    """The picture is embedded, so that a saved project needs no plugin to show it."""
    arrow = _placed(layout, core.QgsLayoutItemPicture(layout), "North arrow", where)
    drawing = "base64:" + base64.b64encode(_NORTH.read_bytes()).decode()
    arrow.setPicturePath(drawing, core.QgsLayoutItemPicture.Format.FormatSVG)
    arrow.setLinkedMap(picture)
    arrow.setNorthMode(core.QgsLayoutItemPicture.NorthMode.TrueNorth)


def add_scale(
    layout: core.QgsLayout, picture: core.QgsLayoutItemMap, where: QRectF, metres_per_mm: float = 0
) -> core.QgsLayoutItemScaleBar:
    """Of a round length if the map's scale is given, and else fitted anew to each page."""
    longest = where.width() - 9
    metres = round_length(metres_per_mm * longest) if metres_per_mm else 0
    is_close = 0 < metres < 2000
    units = core.QgsUnitTypes.DistanceUnit
    bar = core.QgsLayoutItemScaleBar(layout)
    bar.setStyle("Single Box")
    bar.setLinkedMap(picture)
    bar.setTextFormat(text_format(8))
    bar.setUnits(units.DistanceMeters if is_close else units.DistanceKilometers)
    bar.setUnitLabel("m" if is_close else "km")
    bar.setNumberOfSegments(2)
    bar.setNumberOfSegmentsLeft(0)
    bar.setHeight(1.5)
    bar.setLabelBarSpace(1.5)
    bar.setMinimumBarWidth(0.38 * longest)
    bar.setMaximumBarWidth(longest)
    if metres:
        bar.setUnitsPerSegment(metres / (2 if is_close else 2000))
    else:
        bar.setSegmentSizeMode(core.QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth)
    return _placed(layout, bar, "Scale bar", where)


def round_length(most: float) -> float:
    """The longest of 1, 2, 4, 6, 10 and so on that is no longer. Half of each is round too."""
    power = 10.0 ** math.floor(math.log10(most))
    return max(step * power for step in (1, 2, 4, 6) if step * power <= most * (1 + 1e-9))


def _set_font(item: Any, size: float, bold: bool = False) -> None:
    """Labels take a text format from QGIS 3.24, and legends from 3.30."""
    text = text_format(size, bold)
    if hasattr(item, "setTextFormat"):
        item.setTextFormat(text)
    else:
        font = text.font()
        font.setPointSizeF(size)
        item.setFont(font)


def _placed(layout: core.QgsLayout, item: Any, name: str, where: QRectF) -> Any:
    item.setId(name)
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(where)
    return item
