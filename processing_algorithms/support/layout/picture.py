"""A map page as a picture, in short steps on the main thread.

QGIS's own export is one call, which a large frame makes last half a minute. It hears no cancel and
freezes the desktop. So the map is drawn on another thread, and its legend is filtered here.
"""

from __future__ import annotations

from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor, wait

from qgis import core
from qgis.PyQt.QtCore import QRectF, QSizeF, Qt
from qgis.PyQt.QtGui import QImage, QPainter

_MM_IN_INCH, _POLL_S, _BATCH = 25.4, 0.02, 1000


def page_image(layout: core.QgsPrintLayout, dpi: int) -> Generator[float, None, QImage]:
    """Yields the share that is done. It empties the layers by a filter, so give it copies."""
    picture, dots = layout.referenceMap(), dpi / _MM_IN_INCH
    frame = picture.mapRectToScene(picture.rect())
    place = QRectF(frame.topLeft() * dots, frame.size() * dots).toRect()
    settings = picture.mapSettings(picture.extent(), QSizeF(place.size()), dpi, True)
    if not settings.hasValidSettings():  # a job would not be prepared, and drawing it would crash
        layout.itemById("Legend").setVisibility(False)
        return core.QgsLayoutExporter(layout).renderPageToImage(0, dpi=dpi)
    yield from _filter_legend(layout.itemById("Legend"), settings)
    drawn = yield from _drawn(settings)
    for layer in picture.layers():
        layer.setSubsetString("0 = 1")
    page = core.QgsLayoutExporter(layout).renderPageToImage(0, dpi=dpi)
    painter = QPainter(page)
    painter.drawImage(place.topLeft(), drawn)
    painter.end()
    return page


def _drawn(settings: core.QgsMapSettings) -> Generator[float, None, QImage]:
    image = QImage(settings.outputSize(), QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(Qt.GlobalColor.transparent)
    per_metre = round(1000 * settings.outputDpi() / _MM_IN_INCH)
    image.setDotsPerMeterX(per_metre)
    image.setDotsPerMeterY(per_metre)
    painter = QPainter(image)
    job = core.QgsMapRendererCustomPainterJob(settings, painter)
    job.prepare()
    with ThreadPoolExecutor(1) as thread:
        drawing = thread.submit(job.renderPrepared)
        try:
            while not wait([drawing], _POLL_S).done:
                yield 0.5
        finally:
            if not drawing.done():
                job.cancelWithoutBlocking()
            wait([drawing])
            painter.end()
    drawing.result()
    return image


def _filter_legend(
    legend: core.QgsLayoutItemLegend, settings: core.QgsMapSettings
) -> Generator[float, None, None]:
    """Leave only what the map shows."""
    legend.setLegendFilterByMapEnabled(False)
    root = legend.model().rootGroup()
    for node in root.findLayers():
        if shown := (yield from _shown_entries(node.layer(), settings)):
            core.QgsMapLayerLegendUtils.setLegendNodeOrder(node, shown)
            legend.model().refreshLayerLegend(node)
        else:
            root.removeChildNode(node)


def _shown_entries(
    layer: core.QgsVectorLayer, settings: core.QgsMapSettings
) -> Generator[float, None, list[int]]:
    renderer, context = layer.renderer().clone(), core.QgsRenderContext.fromMapSettings(settings)
    keys = [entry.ruleKey() for entry in renderer.legendSymbolItems()]
    request = core.QgsFeatureRequest().setFlags(core.QgsFeatureRequest.Flag.ExactIntersect)
    request.setFilterRect(settings.outputExtentToLayerExtent(layer, settings.visibleExtent()))
    unseen = set(keys)
    renderer.startRender(context, layer.fields())
    try:
        for number, feature in enumerate(layer.getFeatures(request)):
            context.expressionContext().setFeature(feature)
            unseen -= set(renderer.legendKeysForFeature(feature, context))
            if not unseen:
                break
            if number % _BATCH == 0:
                yield 0.0
    finally:
        renderer.stopRender(context)
    return [place for place, key in enumerate(keys) if key not in unseen]
