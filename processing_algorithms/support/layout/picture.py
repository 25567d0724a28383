"""A map page as a picture, in short steps on the main thread.

QGIS's own export is one call, which a large frame makes last half a minute. It hears no cancel and
freezes the desktop. So each map is drawn on another thread, and the rest is laid over it.
"""

from __future__ import annotations

from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor, wait

from qgis import core
from qgis.PyQt.QtCore import QPoint, QRectF, QSize, QSizeF, Qt
from qgis.PyQt.QtGui import QColor, QImage, QPainter

_MM_IN_INCH, _POLL_S = 25.4, 0.02


def page_image(layout: core.QgsPrintLayout, dpi: int) -> Generator[float, None, QImage]:
    """Yields the share that is done. It leaves the layout's maps empty, so give it a copy."""
    dots, page = dpi / _MM_IN_INCH, layout.pageCollection().page(0)
    size = QSizeF(page.pageSize().width(), page.pageSize().height()) * dots
    image = _blank(size.toSize(), dpi, QImage.Format.Format_RGB32, Qt.GlobalColor.white)
    maps = [item for item in layout.items() if isinstance(item, core.QgsLayoutItemMap)]
    nothing = layout.project().addMapLayer(core.QgsVectorLayer("Point", "", "memory"), False)
    for picture in maps:
        frame = picture.mapRectToScene(picture.rect())
        place = QRectF(frame.topLeft() * dots, frame.size() * dots).toRect()
        settings = picture.mapSettings(picture.extent(), QSizeF(place.size()), dpi, True)
        if picture.hasBackground() and picture.backgroundColor() != QColor("white"):
            continue  # a locator or an inset is small, and is drawn with the page
        if settings.hasValidSettings():  # else a job is not prepared, and drawing it would crash
            drawn = yield from _drawn(settings)
            _paint(image, place.topLeft(), drawn)
        picture.setLayers([nothing])
        picture.setBackgroundEnabled(False)
    clear = core.QgsFillSymbol.createSimple({"style": "no", "outline_style": "no"})
    page.setPageStyleSymbol(clear)
    _paint(image, QPoint(), core.QgsLayoutExporter(layout).renderPageToImage(0, dpi=dpi))
    return image


def _paint(page: QImage, corner: QPoint, image: QImage) -> None:
    painter = QPainter(page)
    painter.drawImage(corner, image)
    painter.end()


def _blank(size: QSize, dpi: float, form: QImage.Format, colour: Qt.GlobalColor) -> QImage:
    image, per_metre = QImage(size, form), round(1000 * dpi / _MM_IN_INCH)
    image.fill(colour)
    image.setDotsPerMeterX(per_metre)
    image.setDotsPerMeterY(per_metre)
    return image


def _drawn(settings: core.QgsMapSettings) -> Generator[float, None, QImage]:
    form, clear = QImage.Format.Format_ARGB32_Premultiplied, Qt.GlobalColor.transparent
    image = _blank(settings.outputSize(), settings.outputDpi(), form, clear)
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
