"""Labels on maps, and users' text in layouts."""

from __future__ import annotations

from qgis import core
from qgis.PyQt.QtGui import QColor, QFont, QFontInfo

from ....core import palette

_BEARING = "coalesce(azimuth(start_point($geometry), end_point($geometry)) % pi(), 0)"
_BESIDE = f"with_variable('a', {_BEARING}, array(-1.8 * cos(@a), -1.8 * sin(@a)))"
"""Millimetres to the upper side of a line."""
_CORNER = f"if({_BEARING} < pi() / 2, 0, 2)"
"""Above and to the left, or above and to the right: whichever leads away from the line."""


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


def halo_format(
    size: float,
    *,
    bold: bool = False,
    italic: bool = False,
    colour: str = palette.INK,
    halo: float = 0.9,
) -> core.QgsTextFormat:
    """With a white edge, so that it can be read over anything."""
    edge, text = core.QgsTextBufferSettings(), text_format(size, bold)
    edge.setEnabled(True)
    edge.setSize(halo)
    edge.setColor(QColor("white"))
    text.setBuffer(edge)
    text.setColor(QColor(colour))
    if italic:
        font = text.font()
        font.setItalic(True)
        text.setFont(font)
        text.setNamedStyle(QFontInfo(font).styleName())
    return text


def label_at_middle(settings: core.QgsPalLayerSettings) -> None:
    settings.geometryGenerator = "line_interpolate_point($geometry, length($geometry) / 2)"
    settings.geometryGeneratorType = core.QgsWkbTypes.GeometryType.PointGeometry
    settings.geometryGeneratorEnabled = True


def set_labels(
    layer: core.QgsVectorLayer,
    expression: str,
    largest_scale: float,
    bold: bool = True,
    *,
    stacked: bool = False,
) -> None:
    """Label the features, only when zoomed in past `largest_scale`.

    A line's label has just one place, beside its middle. So where layers or rows lie on the same
    reach, their labels collide and QGIS draws only one. Points that may be `stacked` do the same.
    """
    settings, key = core.QgsPalLayerSettings(), core.QgsPalLayerSettings.Property
    settings.setFormat(halo_format(9 if bold else 8.5, bold=bold))
    settings.fieldName, settings.isExpression = expression, layer.fields().indexOf(expression) < 0
    settings.scaleVisibility, settings.minimumScale = True, largest_scale
    settings.dist = 2.0  # mm clear of the mark, which a label on top would hide
    place: tuple[str, ...] = ("array(1.3, -1.3)", "2") if stacked else ()
    if layer.geometryType() == core.QgsWkbTypes.GeometryType.LineGeometry:
        label_at_middle(settings)
        place = (_BESIDE, _CORNER)
    for name, rule in zip((key.OffsetXY, key.OffsetQuad), place):
        settings.placement = core.QgsPalLayerSettings.Placement.OverPoint
        settings.dataDefinedProperties().setProperty(name, core.QgsProperty.fromExpression(rule))
    layer.setLabeling(core.QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
