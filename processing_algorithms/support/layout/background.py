"""The user's own layers under a map."""

from __future__ import annotations

from typing import NamedTuple

from qgis import core
from qgis.PyQt import sip

from ....core import palette

_ROAD = "#a39a8c"


class Background(NamedTuple):
    """A layer by what finds it again, since a layer must not pass between threads."""

    layer_id: str
    source: str
    name: str
    provider: str
    original: core.QgsMapLayer | None = None
    """Only to be copied, and only while its run waits: a scratch layer cannot be opened again."""

    @classmethod
    def of(cls, layer: core.QgsMapLayer) -> Background:
        return cls(layer.id(), layer.source(), layer.name(), layer.providerType(), layer)

    def within(self, project: core.QgsProject) -> core.QgsMapLayer:
        if (own := project.mapLayer(self.layer_id)) is not None:
            return own
        for layer in project.mapLayers().values():
            if layer.source() == self.source and self.provider != "memory":
                return layer
        if (loaded := core.QgsProject.instance().mapLayer(self.layer_id)) is not None:
            layer = loaded.clone()
        elif self.original is None or sip.isdeleted(self.original):
            layer = core.QgsRasterLayer(self.source, self.name, self.provider)
        else:
            layer = self.original.clone()
            _style_unless_styled(layer)
        project.layerTreeRoot().addLayer(project.addMapLayer(layer, False))
        return layer


def credit(layer: core.QgsMapLayer) -> str:
    """As its maker asks, or else its name."""
    stated = layer.serverProperties() if core.Qgis.QGIS_VERSION_INT >= 33800 else layer
    return "; ".join(layer.metadata().rights()) or stated.attribution() or layer.name()


def _style_unless_styled(layer: core.QgsMapLayer) -> None:
    """A file with no style of its own would get a random colour, and its polygons a solid fill."""
    if not isinstance(layer, core.QgsVectorLayer) or layer.loadDefaultStyle()[1]:
        return
    shape = core.QgsWkbTypes.GeometryType
    if layer.geometryType() == shape.PolygonGeometry:
        look = {"color": "200,190,160,45", "outline_color": palette.GREY, "outline_width": "0.25"}
        symbol = core.QgsFillSymbol.createSimple(look)
    elif layer.geometryType() == shape.LineGeometry:
        symbol = core.QgsLineSymbol.createSimple({"color": _ROAD, "width": "0.2"})
    else:
        symbol = core.QgsMarkerSymbol.createSimple({"color": _ROAD, "size": "1.4"})
    layer.setRenderer(core.QgsSingleSymbolRenderer(symbol))
