"""A map's content as layers and a print layout. Main thread only."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import pandas as pd
from qgis import core
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor

from ....core import glossary as g
from ....core import palette
from ....core.maps.content import INSET_NOTE, Content, Inset, Theme
from ....core.maps.page import (
    PANEL_TITLE,
    Box,
    Plan,
    Sheet,
    Size,
    place_inset,
    place_inset_scale,
    plan_page,
)
from ..read.shapes import Shapes
from ..style.labels import escape_layout_text
from ..style.theme_styles import name_regions, style_theme
from ..write.output_layer import Layer, attributes
from .background import Background, credit
from .export import PRINT_DPI
from .locator import locator_extent
from .map_page import (
    LEGEND_PART,
    add_frame,
    add_legend,
    add_north,
    add_scale,
    add_text,
    fit_text,
    list_layer,
    new_layout,
    text_height,
)

Layers = Mapping[str, core.QgsVectorLayer]
REGIONS = "Locator regions"
WRITTEN = "reddframe/text"
"""A label's property that holds its text as we wrote it, which tells whether it was edited."""
_POINTS = {"Title": 16.0, "Subtitle": 10.0, "Note": 7.5}
_MOST_LISTED = 4
_OFF_WHITE = "#fcfcfa"
_SIMULATED = "Simulated data, not a real river"


@dataclass(frozen=True)
class ThematicMap:
    """Holds no layer of its own, so it can be made in a run and drawn on the main thread."""

    content: Content
    sheet: Sheet
    crs: core.QgsCoordinateReferenceSystem
    regions: pd.DataFrame
    backgrounds: Sequence[Background] = ()
    credits: str = ""

    @property
    def title(self) -> str:
        return self.content.title + (" (simulated)" if self.content.simulated else "")

    def themes(self) -> Iterator[Theme]:
        for panel in self.content.panels:
            yield from panel.themes
        yield from self.content.inset.themes if self.content.inset else ()
        yield from self.content.base

    def make_layers(self) -> Generator[float, None, dict[str, core.QgsVectorLayer]]:
        """In memory and not yet styled, by their titles. It yields after each."""
        layers = {}
        for theme in self.themes():
            kind = "Point" if theme.is_points else "MultiLineString"
            layers[theme.title] = self._in_memory(theme.title, theme.table, kind)
            yield 0.1
        if len(self.regions) and not self.content.is_detail:
            layers[REGIONS] = self._in_memory(REGIONS, self.regions, "MultiPolygon")
        return layers

    def style(self, layers: Layers) -> None:
        for theme in self.themes():
            style_theme(layers[theme.title], theme)
        if REGIONS in layers:
            name_regions(layers[REGIONS])

    def stack(self, layers: Layers, panel: int) -> list[core.QgsVectorLayer]:
        """Our layers of one map frame, from the top down."""
        themes = (*self.content.panels[panel].themes, *self.content.base)
        return [layers[theme.title] for theme in themes]

    def inset_stack(self, layers: Layers) -> list[core.QgsVectorLayer]:
        inset = self.content.inset
        return [layers[theme.title] for theme in inset.themes] if inset else self.stack(layers, 0)

    def fill_legend(self, legend: core.QgsLayoutItemLegend, layers: Layers) -> None:
        themes = [theme for theme in self.content.panels[0].themes if theme.heading is not None]
        for theme in sorted(themes, key=lambda theme: not theme.is_key):
            list_layer(legend, layers[theme.title], escape_layout_text(theme.heading or ""))

    def texts(
        self, under: Sequence[core.QgsMapLayer], has_regions: bool, has_inset: bool = True
    ) -> dict[str, str]:
        """By the ids of their labels. A figure's title and note are in its caption."""
        sources = [
            self.credits.strip(),
            f"Background: {'; '.join(dict.fromkeys(map(credit, under)))}" if under else "",
            "Locator: Natural Earth" if has_regions else "",
            f"Projection: {self.crs.description()}" if self.crs.authid() else "",
            "Made with ReddFrame and QGIS",
        ]
        credits = " ".join(f"{text.rstrip('.')}." for text in sources if text)
        if self.sheet.is_figure:
            return {"Note": credits}
        own = self.content.note if has_inset else self.content.note.replace(INSET_NOTE, "")
        note = f"{own}\n{credits}"
        return {"Title": self.title, "Subtitle": self.content.subtitle, "Note": note}

    def layout(self, project: core.QgsProject, layers: Layers, name: str) -> core.QgsPrintLayout:
        content, layout = self.content, new_layout(project, name, self.sheet.size)
        layout.renderContext().setDpi(PRINT_DPI)
        under = [background.within(project) for background in self.backgrounds]
        under.sort(key=lambda layer: not isinstance(layer, core.QgsVectorLayer))
        maps = [
            add_frame(layout, map_id(i), QRectF(0, 0, 9, 9), [*self.stack(layers, i), *under])
            for i in range(len(content.panels))
        ]
        layout.setReferenceMap(maps[0])
        legend = add_legend(layout, maps[0], QRectF(0, 0, 9, 9))
        self.fill_legend(legend, layers)
        for layer in filter(_has_short_legend, under):
            list_layer(legend, layer, "")
        texts = self.texts(under, REGIONS in layers)
        plan = self._plan(legend, texts["Note"])
        layout.pageCollection().page(0).setPageSize(core.QgsLayoutSize(*plan.page))
        legend.attemptSetSceneRect(QRectF(*plan.legend))
        view = core.QgsRectangle(*content.bounds)
        for picture, box, panel in zip(maps, plan.maps, content.panels):
            self._show(picture, box, view.center(), plan.metres_per_mm)
            if panel.title:
                above = QRectF(box.left, box.top - PANEL_TITLE + 0.6, box.width, PANEL_TITLE - 0.6)
                add_text(layout, panel.title, above, escape_layout_text(panel.title), 8.5, True)
        bar = plan.scale
        add_north(layout, maps[0], QRectF(bar.left, bar.top, 5.5, 11))
        add_scale(
            layout, maps[0], QRectF(bar.left + 7, bar.top + 2, bar.width - 7, 9), plan.metres_per_mm
        )
        self._add_locator(layout, plan.locator, maps[0], layers)
        if content.inset:
            self._add_inset(layout, content.inset, plan, [*self.inset_stack(layers), *under])
        _add_texts(layout, plan, texts)
        if content.simulated and len(maps) == 1:
            where = QRectF(plan.maps[0].left + 1.5, plan.maps[0].bottom - 4.5, 60, 4)
            add_text(layout, "Simulated", where, _SIMULATED, 8, bold=True)
        return layout

    def _plan(self, legend: core.QgsLayoutItemLegend, note: str) -> Plan:
        """The legend is measured both ways, and left as the plan wants it."""
        legend.setSymbolWidth(6)
        legend.setSymbolHeight(2.4)
        legend.setColumnSpace(4)
        legend.setBoxSpace(0.5)  # the dot at the end of a reach's symbol juts out
        legend.setStyleMargin(LEGEND_PART.Symbol, core.QgsLegendStyle.Side.Top, 1.1)
        legend.setStyleMargin(LEGEND_PART.Subgroup, core.QgsLegendStyle.Side.Top, 2.6)
        is_alone = len(legend.model().rootGroup().children()) == 1
        legend.setSplitLayer(is_alone and _measured(legend, 1)[1] > self.sheet.locator + 5)
        plans = {
            columns: plan_page(
                self.sheet,
                self.content.bounds,
                panels=len(self.content.panels),
                legend_beside=_measured(legend, 1),
                legend_below=_measured(legend, columns),
                note_height=partial(text_height, note, _POINTS["Note"]),
            )
            for columns in (3, 2)
        }
        columns = min(plans, key=lambda count: plans[count].metres_per_mm)
        legend.setColumnCount(columns if plans[columns].is_legend_below else 1)
        return plans[columns]

    def _show(
        self, picture: core.QgsLayoutItemMap, box: Box, centre: core.QgsPointXY, scale: float
    ) -> None:
        picture.attemptSetSceneRect(QRectF(*box))
        picture.setCrs(self.crs)
        size = scale * box.width, scale * box.height
        picture.zoomToExtent(core.QgsRectangle.fromCenterAndSize(centre, *size))

    def _add_inset(
        self, layout: core.QgsLayout, inset: Inset, plan: Plan, shown: Sequence[core.QgsMapLayer]
    ) -> None:
        _, box = place_inset(inset, plan.maps[0], self.content.bounds, plan.metres_per_mm)
        picture = add_frame(layout, "Inset", QRectF(*box), shown)
        picture.setBackgroundColor(QColor(_OFF_WHITE))
        picture.setFrameStrokeColor(QColor(palette.INK))
        self._show(picture, box, core.QgsPointXY(*inset.centre), inset.metres_per_mm)
        where = QRectF(*place_inset_scale(inset, box))
        add_scale(layout, picture, where, inset.metres_per_mm).setId("Scale bar of the inset")
        _outline(picture, layout.referenceMap(), palette.INK, 0.25)

    def _add_locator(
        self, layout: core.QgsLayout, box: Box, main: core.QgsLayoutItemMap, layers: Layers
    ) -> None:
        """The region, or if the map is a detail or QGIS has no world map, the whole frame."""
        is_region, shown = REGIONS in layers, self.locator_layer(layers)
        if shown is None:
            return
        view = core.QgsRectangle(*self.content.bounds)
        area = locator_extent(view) if is_region else shown.extent().scaled(1.15)
        locator = add_frame(layout, "Locator", QRectF(*box), [shown])
        locator.setBackgroundColor(QColor(palette.SEA if is_region else _OFF_WHITE))
        scale = max(area.width() / box.width, area.height() / box.height)
        self._show(locator, box, area.center(), scale)
        is_small = max(main.extent().width(), main.extent().height()) < 2 * scale
        _outline(main, locator, "#b3200e", 1.4 if is_small else 0.45)

    def locator_layer(self, layers: Layers) -> core.QgsVectorLayer | None:
        if REGIONS in layers:
            return layers[REGIONS]
        return layers[self.content.base[-1].title] if self.content.base else None

    def _in_memory(self, title: str, table: pd.DataFrame, kind: str) -> core.QgsVectorLayer:
        layer = core.QgsVectorLayer(kind, title, "memory")
        layer.setCrs(self.crs)
        fields, columns = attributes(table, None)
        layer.dataProvider().addAttributes(fields.toList())
        layer.updateFields()
        shapes = Shapes(table[g.GEOMETRY].tolist())
        rows = Layer(title, fields, columns, shapes, layer.wkbType(), self.crs)
        rows.write(layer.dataProvider(), lambda done: None)
        layer.updateExtents()
        return layer


def map_id(panel: int) -> str:
    return f"Map {panel + 1}" if panel else "Map"


def _outline(
    part: core.QgsLayoutItemMap, whole: core.QgsLayoutItemMap, colour: str, width: float
) -> None:
    """A box on one map, which follows the extent of another."""
    look = {"outline_color": colour, "outline_width": str(width), "joinstyle": "miter"}
    whole.overview().setLinkedMap(part)
    whole.overview().setFrameSymbol(core.QgsFillSymbol.createSimple({"color": "0,0,0,0", **look}))


def _has_short_legend(layer: core.QgsMapLayer) -> bool:
    renderer = layer.renderer() if isinstance(layer, core.QgsVectorLayer) else None
    return renderer is not None and len(renderer.legendSymbolItems()) <= _MOST_LISTED


def _measured(legend: core.QgsLayoutItemLegend, columns: int) -> Size:
    legend.setColumnCount(columns)
    size = core.QgsLegendRenderer(legend.model(), legend.legendSettings()).minimumSize()
    return size.width() + 1.5, size.height()


def _add_texts(layout: core.QgsLayout, plan: Plan, texts: Mapping[str, str]) -> None:
    left, top, width, _ = plan.title
    places = {
        "Title": QRectF(left, top, width, 8),
        "Subtitle": QRectF(left, top + 8, width, 7.5),
        "Note": QRectF(*plan.note),
    }
    for name, text in texts.items():
        label = add_text(layout, name, places[name], "", _POINTS[name], name == "Title")
        label.setVAlign(Qt.AlignmentFlag.AlignTop)
        write_text(label, text)


def write_text(label: core.QgsLayoutItemLabel, text: str) -> None:
    """Fill in the title, subtitle or note. One that is too long for its box is set smaller."""
    label.setText(escape_layout_text(text))
    label.setCustomProperty(WRITTEN, label.text())
    points, is_bold = _POINTS[label.id()], label.id() == "Title"
    box = label.rect()
    if text_height(text, points, box.width(), is_bold) > box.height() + 0.01:
        fit_text(label, points, is_bold)
