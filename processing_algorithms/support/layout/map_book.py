"""An atlas with a page for each drawn reach and its sub-reaches."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from qgis import core
from qgis.PyQt.QtCore import QRectF

from ....core import glossary as g
from ....core import palette
from ..style.labels import escape_layout_text
from .background import Background
from .map_page import LETTER, MARGIN, SIDE, add_map, add_sheet, add_text, new_layout

ENDS, REACHES, OTHERS, PAGES = "reach_ends", "reaches", "other_reaches", "map_pages"
"""The layers that it takes, from the top of the map down."""
_LOCATOR, _LEGEND = 48.0, 56.0
_MOST_BLOCKS, _MOST_IN_LOCATOR = 5, 3000
_TITLE = f'Reach [% concat("{g.UNIT_ID}", \': \' || "{g.STREAM}") %]'
_RESERVE = f'[% concat("{g.NOTES}") %]'
# What does not fit is cut between reaches, and the page says so.
_DETAIL = (
    f"[% with_variable('blocks', string_to_array(\"{g.DETAIL}\", '\\n\\n'), "
    f"array_to_string(array_slice(@blocks, 0, {_MOST_BLOCKS - 1}), '\\n\\n') || "
    f"if(array_length(@blocks) > {_MOST_BLOCKS}, '\\nThe rest are in the GPX file.', '')) %]"
)
_NOTE = (
    "Page [% @atlas_featurenumber %] of [% @atlas_totalfeatures %]\n"
    "Reach ends are in latitude and longitude (WGS 84)."
)


@dataclass(frozen=True)
class MapBook:
    """Makes the layout. `suffix` ends each page's title."""

    suffix: str = ""
    paper: tuple[float, float] = LETTER
    background: Background | None = None

    def __call__(
        self, project: core.QgsProject, layers: Mapping[str, core.QgsVectorLayer]
    ) -> core.QgsPrintLayout:
        layout, pages = new_layout(project, "Map book", self.paper), layers[PAGES]
        shown = [layers[name] for name in (ENDS, REACHES, OTHERS, PAGES)]
        title, sheet = _TITLE + escape_layout_text(self.suffix), QRectF(0, 0, *self.paper)
        picture = add_sheet(layout, sheet, title, shown, _NOTE, is_atlas=True)
        corner = QRectF(picture.pos().x() + 2, picture.pos().y() + 2, 120, 8)
        add_text(layout, "Warning", corner, _RESERVE, 12, bold=True)
        if self.background is not None:
            picture.setLayers([*shown, self.background.within(project)])
        picture.setAtlasDriven(True)
        picture.setAtlasScalingMode(core.QgsLayoutItemMap.AtlasScalingMode.Auto)
        picture.setAtlasMargin(0.3)

        left, bottom = self.paper[0] - MARGIN - SIDE, self.paper[1] - MARGIN
        top = picture.pos().y() + _LEGEND
        where = QRectF(left, bottom - _LOCATOR, SIDE, _LOCATOR)
        add_text(layout, "Ends", QRectF(left, top, SIDE, where.top() - top), _DETAIL, 8)
        _add_locator(layout, where, picture, layers)

        atlas = layout.atlas()
        atlas.setCoverageLayer(pages)
        atlas.setPageNameExpression(f'"{g.UNIT_ID}"')
        atlas.setSortFeatures(True)
        atlas.setSortExpression(f'"{g.PAGE}"')
        atlas.setEnabled(True)
        return layout


def _add_locator(
    layout: core.QgsLayout,
    where: QRectF,
    picture: core.QgsLayoutItemMap,
    layers: Mapping[str, core.QgsVectorLayer],
) -> None:
    """The whole survey in plain lines, with a box around this page."""
    locator = add_map(layout, "Locator", where, [layers[PAGES]])
    is_legible = layers[OTHERS].featureCount() <= _MOST_IN_LOCATOR
    locator.setLayers([layers[REACHES], *([layers[OTHERS]] if is_legible else [])])
    looks = {REACHES: (palette.INDIGO, "0.5"), OTHERS: (palette.PALE, "0.15")}
    overrides = {}
    for name, (colour, width) in looks.items():
        plain, style = core.QgsVectorLayer("LineString", "", "memory"), core.QgsMapLayerStyle()
        symbol = core.QgsLineSymbol.createSimple({"color": colour, "width": width})
        plain.setRenderer(core.QgsSingleSymbolRenderer(symbol))
        style.readFromLayer(plain)
        overrides[layers[name].id()] = style.xmlData()
    locator.setKeepLayerStyles(True)
    locator.setLayerStyleOverrides(overrides)
    box = {"color": "0,0,0,0", "outline_color": palette.VERMILION, "outline_width": "0.8"}
    locator.overview().setLinkedMap(picture)
    locator.overview().setFrameSymbol(core.QgsFillSymbol.createSimple(box))
