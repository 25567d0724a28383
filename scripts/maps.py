"""Rendering layers to a picture, in the plugin's print layout."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from qgis import core
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QRectF

from reddframe.processing_algorithms.support.layout.map_page import add_sheet, new_layout
from reddframe.processing_algorithms.support.style.labels import escape_layout_text

_WIDTH, _HEIGHT = 280, 180  # mm


class Panel(NamedTuple):
    """The first layer is on top. The last gives the extent, if that is left out."""

    title: str
    layers: Sequence[core.QgsVectorLayer]
    extent: core.QgsRectangle | None = None


def render_maps(path: Path, *panels: Panel) -> None:
    """One picture, with the panels from top to bottom."""
    project = core.QgsProject()
    layout = new_layout(project, "Maps", (_WIDTH, _HEIGHT * len(panels)))
    for number, panel in enumerate(panels):
        layers = project.addMapLayers([layer.clone() for layer in panel.layers])
        sheet = QRectF(0, number * _HEIGHT, _WIDTH, _HEIGHT)
        add_sheet(layout, sheet, escape_layout_text(panel.title), layers, extent=panel.extent)
    image = core.QgsLayoutExporter(layout).renderPageToImage(0, dpi=120)
    sip.delete(layout)  # before its project, which it uses as it goes
    if not image.save(str(path)):
        raise OSError(f"{path} could not be written.")
