"""The one path that a style takes to a layer, and the parts that styles are made of.

A style is built on an empty twin of the output and saved as QML. That same text goes into a
GeoPackage, beside any other file, and onto the layer that QGIS loads.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from qgis import core
from qgis.PyQt.QtGui import QColor, QFont, QFontInfo
from qgis.PyQt.QtXml import QDomDocument

from ...core import palette
from ...core.cancel import checkpoint
from .aliases import set_aliases
from .map_tips import set_display_name, set_map_tip

if TYPE_CHECKING:
    import pandas as pd

    from .writing import Layer

Style = Callable[[core.QgsVectorLayer, "pd.DataFrame"], None]
Rule = tuple[str, str, core.QgsSymbol]
"""A legend's label, the filter, and the symbol."""

_Category = core.QgsMapLayer.StyleCategory
_CATEGORIES = (
    _Category.Symbology
    | _Category.Labeling
    | _Category.Fields
    | _Category.Forms
    | _Category.MapTips
    | _Category.Temporal
    | _Category.LayerConfiguration
)
_BESIDE = (
    "with_variable('a', azimuth(start_point($geometry), end_point($geometry)) % pi(), "
    "array(-5 * cos(@a), -4 * sin(@a)))"
)
"""Millimetres to the upper side of a line."""


def style_as_qml(style: Style | None, output: Layer, table: pd.DataFrame) -> str:
    """Every layer gets its aliases and a map tip, which its style may then change."""
    checkpoint()
    twin = _twin(output)
    set_aliases(twin)
    if twin.isSpatial():
        set_map_tip(twin)
        set_display_name(twin)
    if style is not None and (twin.renderer() is not None or output.is_form):
        style(twin, _in_lower_case(table))
    document = QDomDocument()
    twin.exportNamedStyle(document, core.QgsReadWriteContext(), _CATEGORIES)
    return document.toString()


def _in_lower_case(table: pd.DataFrame) -> pd.DataFrame:
    """So that a style finds its fields by the glossary's names. Expressions ignore letter case."""
    names = [str(name) for name in table.columns]
    folded = [name.lower() if name.isascii() and len(name) <= 10 else name for name in names]
    table = table.copy(deep=False)
    table.columns = [new if folded.count(new) == 1 else old for old, new in zip(names, folded)]
    return table


def for_shapefile(output: Layer) -> str:
    """The layer's style, with its expressions on the ten letters that are left of each name."""
    qml, names = output.qml, output.fields.names()
    for name in names:
        if len(name) > 10 and [other[:10] for other in names].count(name[:10]) == 1:
            qml = qml.replace(f"&quot;{name}&quot;", f"&quot;{name[:10]}&quot;")
            qml = name[:10].join(re.split(f'(?<=[^=]"){re.escape(name)}(?=")', qml))
    return qml


def _twin(output: Layer) -> core.QgsVectorLayer:
    """Built in Python, not by QGIS's factory. When a layer from that is deleted in a worker thread,
    PyQt hears of it late, and takes the next layer at the same address for deleted."""
    twin = core.QgsVectorLayer(core.QgsWkbTypes.displayString(output.wkb_type), "", "memory")
    twin.startEditing()
    for field in output.fields:
        twin.addAttribute(field)
    twin.commitChanges()
    return twin


def apply_style(layer: core.QgsMapLayer, qml: str) -> None:
    if qml:
        document = QDomDocument()
        document.setContent(qml)
        layer.importNamedStyle(document, _CATEGORIES)
        layer.triggerRepaint()


def equals(field: str, value: object) -> str:
    """An expression in which neither the field nor the value can be anything but itself."""
    return core.QgsExpression.createFieldEqualityExpression(field, value)


def inert(text: str) -> str:
    """Text that a layout shows as it is. A zero-width space breaks up what QGIS would evaluate."""
    return text.replace("[%", "[\u200b%").replace("$CURRENT_DATE", "$\u200bCURRENT_DATE")


def set_rules(layer: core.QgsVectorLayer, rules: Iterable[Rule]) -> None:
    """Earlier rules are drawn on top. Whatever matches none is still drawn, if a filter is ELSE."""
    layer.setRenderer(core.QgsRuleBasedRenderer(rule_group("", "", rules)))


def rule_group(
    label: str, expression: str, rules: Iterable[Rule] = (), ticked: bool = True, level: int = 0
) -> core.QgsRuleBasedRenderer.Rule:
    """A heading in the legend, which ticks all its rules on or off. A higher `level` is on top."""
    group, rules = core.QgsRuleBasedRenderer.Rule(None, 0, 0, expression, inert(label)), list(rules)
    group.setActive(ticked)
    for i, (text, own, symbol) in enumerate(rules):
        for symbol_layer in symbol.symbolLayers():
            symbol_layer.setRenderingPass(level + len(rules) - i)
        group.appendChild(
            core.QgsRuleBasedRenderer.Rule(symbol, 0, 0, own, inert(text), "", own == "ELSE")
        )
    return group


def marker(
    colour: str, shape: str = "circle", size: float = 2.1, hollow: bool = False
) -> core.QgsSymbol:
    size *= 1.0 if shape in ("circle", "square") else 1.25
    return core.QgsMarkerSymbol.createSimple(
        {
            "name": shape,
            "size": str(size * (0.9 if hollow else 1)),
            "color": "white" if hollow else colour,
            "outline_color": colour if hollow else "white",
            "outline_width": "0.35" if hollow else "0.15",
        }
    )


def stroke(
    layer: core.QgsVectorLayer, colour: str, width: float, dashed: bool = False, tick: bool = False
) -> core.QgsSymbol:
    """A line, with a tick across its upper end if asked. On a point layer it is a dot."""
    if layer.geometryType() == core.QgsWkbTypes.GeometryType.PointGeometry:
        return marker(colour, size=1 + 2 * width, hollow=dashed)
    properties: dict[str, Any] = {
        "color": colour,
        "width": str(width),
        "capstyle": "flat",
        "joinstyle": "round",
    }
    if dashed:
        properties.update(use_custom_dash="1", customdash="1.2;0.6")
    symbol = core.QgsLineSymbol.createSimple(properties)
    if tick:
        ticks = core.QgsMarkerLineSymbolLayer.create({"placement": "firstvertex", "rotate": "1"})
        mark = {
            "name": "line",
            "size": str(width + 1.4),
            "outline_color": palette.INK,
            "outline_width": "0.25",
        }
        ticks.setSubSymbol(core.QgsMarkerSymbol.createSimple(mark))
        ticks.setDataDefinedProperty(  # from afar, ticks would hide the lines
            core.QgsSymbolLayer.Property.PropertyLayerEnabled,
            core.QgsProperty.fromExpression("coalesce(@map_scale, 0) < 250000"),
        )
        symbol.appendSymbolLayer(ticks)
    return symbol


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
