"""The one path that a style takes to a layer, and the parts that styles are made of.

A style is built on an empty twin of the output and saved as QML. That same text goes into a
GeoPackage, beside any other file, and onto the layer that QGIS loads.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from qgis import core
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtXml import QDomDocument

from ...core import palette
from .aliases import set_aliases
from .map_tips import set_map_tip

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


def style_as_qml(style: Style | None, output: Layer, table: pd.DataFrame) -> str:
    """Every layer gets its aliases and a map tip, which its style may then change."""
    twin = _twin(output)
    set_aliases(twin)
    if twin.isSpatial():
        set_map_tip(twin)
    if style is not None and (twin.renderer() is not None or output.is_form):
        style(twin, table)
    document = QDomDocument()
    twin.exportNamedStyle(document, core.QgsReadWriteContext(), _CATEGORIES)
    return document.toString()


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


def set_rules(layer: core.QgsVectorLayer, rules: Iterable[Rule]) -> None:
    """Earlier rules are drawn on top. Whatever matches none is still drawn, if a filter is ELSE."""
    root, rules = core.QgsRuleBasedRenderer.Rule(None), list(rules)
    for i, (label, expression, symbol) in enumerate(rules):
        for symbol_layer in symbol.symbolLayers():
            symbol_layer.setRenderingPass(len(rules) - i)
        root.appendChild(
            core.QgsRuleBasedRenderer.Rule(
                symbol, 0, 0, expression, label, "", expression == "ELSE"
            )
        )
    layer.setRenderer(core.QgsRuleBasedRenderer(root))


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
        symbol.appendSymbolLayer(ticks)
    return symbol


def set_labels(layer: core.QgsVectorLayer, expression: str, largest_scale: float) -> None:
    """Label the features, only when zoomed in past `largest_scale`."""
    halo = core.QgsTextBufferSettings()
    halo.setEnabled(True)
    halo.setSize(0.7)
    halo.setColor(QColor("white"))
    text = core.QgsTextFormat()
    text.setSize(8)
    text.setColor(QColor(palette.INK))
    text.setBuffer(halo)
    settings = core.QgsPalLayerSettings()
    settings.setFormat(text)
    settings.fieldName, settings.isExpression = expression, layer.fields().indexOf(expression) < 0
    settings.scaleVisibility, settings.minimumScale = True, largest_scale
    if layer.geometryType() == core.QgsWkbTypes.GeometryType.LineGeometry:
        settings.placement = core.QgsPalLayerSettings.Placement.Line
        settings.dist = 1.0  # mm beside the line, which a label on top of it would hide
    layer.setLabeling(core.QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
