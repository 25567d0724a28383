"""Labels on maps, and users' text in layouts."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis import core
from qgis.PyQt.QtGui import QColor, QFont, QFontInfo

from ....core import palette

if TYPE_CHECKING:
    pass

_BESIDE = (
    "with_variable('a', azimuth(start_point($geometry), end_point($geometry)) % pi(), "
    "array(-5 * cos(@a), -4 * sin(@a)))"
)
"""Millimetres to the upper side of a line."""


def escape_layout_text(text: str) -> str:
    """Text that a layout shows as it is. A zero-width space breaks up what QGIS would evaluate."""
    return text.replace("[%", "[\u200b%").replace("$CURRENT_DATE", "$\u200bCURRENT_DATE")


def text_format(size: float, bold: bool = False) -> core.QgsTextFormat:
    """In Arial, or else what stands in for it here: QGIS complains of a font that is missing."""
    font = QFont(QFontInfo(QFont("Arial")).family())
    font.setBold(bold)
    text = core.QgsTextFormat()
    text.setFont(font)
    text.setNamedStyle("Bold" if bold else "")
    text.setSize(size)
    text.setColor(QColor(palette.INK))
    return text


def set_labels(
    layer: core.QgsVectorLayer,
    expression: str,
    largest_scale: float,
    bold: bool = True,
    at_middle: bool = False,
) -> None:
    """Label the features, only when zoomed in past `largest_scale`.

    Rows that share one line are labelled `at_middle`, where all but one label give way.
    """
    halo = core.QgsTextBufferSettings()
    halo.setEnabled(True)
    halo.setSize(0.9)
    halo.setColor(QColor("white"))
    text = text_format(9 if bold else 8.5, bold)
    text.setBuffer(halo)
    settings, placement = core.QgsPalLayerSettings(), core.QgsPalLayerSettings.Placement
    settings.setFormat(text)
    settings.fieldName, settings.isExpression = expression, layer.fields().indexOf(expression) < 0
    settings.scaleVisibility, settings.minimumScale = True, largest_scale
    settings.dist = 2.0  # mm clear of the line or mark, which a label on top would hide
    if at_middle:
        settings.geometryGenerator = "line_interpolate_point($geometry, length($geometry) / 2)"
        settings.geometryGeneratorType = core.QgsWkbTypes.GeometryType.PointGeometry
        settings.geometryGeneratorEnabled = True
        settings.placement = placement.OverPoint
        settings.dataDefinedProperties().setProperty(
            core.QgsPalLayerSettings.Property.OffsetXY, core.QgsProperty.fromExpression(_BESIDE)
        )
    elif layer.geometryType() == core.QgsWkbTypes.GeometryType.LineGeometry:
        settings.placement = placement.Line
        settings.lineSettings().setOverrunDistance(4)
    layer.setLabeling(core.QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
