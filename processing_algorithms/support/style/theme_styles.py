"""A map's themes in QGIS's symbols and labels."""

from __future__ import annotations

from typing import Any

import pandas as pd
from qgis import core
from qgis.PyQt.QtGui import QColor

from ....core import glossary as g
from ....core import palette
from ....core.maps.content import LINE, NO_MARK, REACH_LINE, STREAM_NAMES, Mark, Theme
from .labels import halo_format, label_at_middle
from .prediction_styles import predicted_redds
from .symbols import set_rules

_Placement = core.QgsPalLayerSettings.Placement
_Property = core.QgsSymbolLayer.Property


def style_theme(layer: core.QgsVectorLayer, theme: Theme) -> None:
    if theme.whole is not None:
        predicted_redds(layer, theme.whole)
        _keep_used_rules(layer)
    elif theme.marks[0].shape == NO_MARK:
        layer.setRenderer(core.QgsNullSymbolRenderer())
    else:
        set_rules(
            layer,
            [
                (mark.label, f'"{g.SYMBOL}" = {number}', _symbol(mark, theme.table))
                for number, mark in enumerate(theme.marks)
            ],
        )
        for mark, rule in zip(theme.marks, layer.renderer().rootRule().children()):
            if mark.on_top or mark.shape == REACH_LINE:
                rule.symbol().symbolLayers()[-1].setRenderingPass(len(theme.marks) + 1)
    if theme.labels == STREAM_NAMES:
        _name_streams(layer)
    elif theme.labels:
        _number_reaches(layer)
    else:
        is_bold = theme.is_points or any(mark.outline for mark in theme.marks)
        _keep_labels_off(layer, 1.2 if is_bold else 0.6)


def _symbol(mark: Mark, table: pd.DataFrame) -> core.QgsSymbol:
    size = core.QgsProperty.fromField(g.SIZE_MM) if g.SIZE_MM in table else core.QgsProperty()
    if mark.shape not in (LINE, REACH_LINE):
        symbol = core.QgsMarkerSymbol.createSimple(
            {
                "name": mark.shape,
                "size": str(mark.size),
                "color": mark.colour or "0,0,0,0",
                "outline_color": mark.outline or mark.colour,
                "outline_width": "0.18",
                "outline_style": "solid" if mark.outline else "no",
            }
        )
        symbol.symbolLayer(0).setDataDefinedProperty(_Property.PropertySize, size)
        return symbol
    is_plain = not (mark.outline or mark.dashed or mark.shape == REACH_LINE)
    look: dict[str, Any] = {"joinstyle": "round", "capstyle": "round" if is_plain else "flat"}
    dashes = {"use_custom_dash": "1", "customdash": "1.1;0.7"} if mark.dashed else {}
    line = core.QgsSimpleLineSymbolLayer.create(
        {**look, **dashes, "color": mark.colour, "width": str(mark.size)}
    )
    line.setDataDefinedProperty(_Property.PropertyStrokeWidth, size)
    parts = [line]
    if mark.outline:  # so that a pale line still shows in grey
        casing = {**look, "color": mark.outline, "width": str(mark.size + 0.24)}
        parts.insert(0, core.QgsSimpleLineSymbolLayer.create(casing))
    if mark.shape == REACH_LINE:
        end = {
            "color": "white",
            "outline_color": palette.INK,
            "outline_width": "0.2",
            "size": "1.3",
        }
        parts.append(core.QgsMarkerLineSymbolLayer.create({"placement": "firstvertex"}))
        parts[-1].setSubSymbol(core.QgsMarkerSymbol.createSimple(end))
    symbol = core.QgsLineSymbol()  # its constructor would not take ownership of the parts
    for part in parts:
        symbol.appendSymbolLayer(part)
    symbol.deleteSymbolLayer(0)
    return symbol


def _name_streams(layer: core.QgsVectorLayer) -> None:
    """In italics along the stream, as water is lettered."""
    settings = core.QgsPalLayerSettings()
    settings.setFormat(halo_format(7.5, italic=True, colour=palette.WATER_NAME, halo=0.6))
    settings.fieldName, settings.placement = g.LABEL, _Placement.Curved
    settings.dist, settings.priority = 2.2, 5
    settings.maxCurvedCharAngleIn, settings.maxCurvedCharAngleOut = 28, -28
    flag = getattr(core.Qgis, "LabelLinePlacementFlag", None) or core.QgsLabeling.LinePlacementFlag
    flags = getattr(core.Qgis, "LabelLinePlacementFlags", None)
    flags = flags or core.QgsLabeling.LinePlacementFlags
    settings.lineSettings().setPlacementFlags(flags(flag.AboveLine | flag.BelowLine))
    settings.obstacleSettings().setIsObstacle(False)
    layer.setLabeling(core.QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def _number_reaches(layer: core.QgsVectorLayer) -> None:
    """On whichever side of a reach's middle there is room."""
    settings = core.QgsPalLayerSettings()
    settings.setFormat(halo_format(7.5, bold=True, halo=0.6))
    settings.fieldName, settings.placement = g.LABEL, _Placement.AroundPoint
    settings.dist, settings.priority = 2.2, 10
    label_at_middle(settings)
    layer.setLabeling(core.QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def _keep_labels_off(layer: core.QgsVectorLayer, weight: float) -> None:
    """Names keep off the symbols and streams where they can."""
    settings = core.QgsPalLayerSettings()
    settings.drawLabels = False
    settings.obstacleSettings().setIsObstacle(True)
    settings.obstacleSettings().setFactor(weight)
    layer.setLabeling(core.QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def name_regions(layer: core.QgsVectorLayer) -> None:
    """A locator's states or provinces."""
    look = {"color": palette.LAND, "outline_color": "#9a9a9a", "outline_width": "0.12"}
    layer.setRenderer(core.QgsSingleSymbolRenderer(core.QgsFillSymbol.createSimple(look)))
    settings, text = core.QgsPalLayerSettings(), halo_format(7, colour="#555555", halo=0.4)
    halo = text.buffer()
    halo.setColor(QColor(palette.LAND))
    text.setBuffer(halo)
    settings.setFormat(text)
    settings.fieldName, settings.placement = g.LABEL, _Placement.Horizontal
    layer.setLabeling(core.QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def _keep_used_rules(layer: core.QgsVectorLayer) -> None:
    """So that the legend lists only what is drawn, with no headings within the layer."""
    renderer, context, used = layer.renderer().clone(), core.QgsRenderContext(), set()
    request = core.QgsFeatureRequest().setFlags(core.QgsFeatureRequest.Flag.NoGeometry)
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures(request):
        context.expressionContext().setFeature(feature)
        used |= set(renderer.legendKeysForFeature(feature, context))
    renderer.stopRender(context)
    set_rules(
        layer,
        [
            (rule.label(), rule.filterExpression(), rule.symbol().clone())
            for rule in renderer.rootRule().descendants()
            if rule.symbol() is not None and rule.ruleKey() in used
        ],
    )
