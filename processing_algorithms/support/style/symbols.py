"""The rules and symbols that renderers are made of."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis import core

from ....core import palette
from .labels import escape_layout_text

Rule = tuple[str, str, core.QgsSymbol]
"""A legend's label, the filter, and the symbol."""


def equals(field: str, value: object) -> str:
    """An expression in which neither the field nor the value can be anything but itself."""
    return core.QgsExpression.createFieldEqualityExpression(field, value)


def set_rules(layer: core.QgsVectorLayer, rules: Iterable[Rule]) -> None:
    """Earlier rules are drawn on top. Whatever matches none is still drawn, if a filter is ELSE."""
    layer.setRenderer(core.QgsRuleBasedRenderer(rule_group("", "", rules)))


def rule_group(
    label: str, expression: str, rules: Iterable[Rule] = (), ticked: bool = True, level: int = 0
) -> core.QgsRuleBasedRenderer.Rule:
    """A heading in the legend, which ticks all its rules on or off. A higher `level` is on top."""
    group, rules = (
        core.QgsRuleBasedRenderer.Rule(None, 0, 0, expression, escape_layout_text(label)),
        list(rules),
    )
    group.setActive(ticked)
    for i, (text, own, symbol) in enumerate(rules):
        for symbol_layer in symbol.symbolLayers():
            symbol_layer.setRenderingPass(level + len(rules) - i)
        group.appendChild(
            core.QgsRuleBasedRenderer.Rule(
                symbol, 0, 0, own, escape_layout_text(text), "", own == "ELSE"
            )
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
