"""A print layout as a picture or a PDF, made safely from any thread."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from qgis import core
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QMarginsF, QSizeF
from qgis.PyQt.QtGui import QPageSize, QPainter, QPdfWriter

from ....core.errors import UserError
from ....core.feedback import Feedback
from ....core.scratch import scratch_folder
from ..compat.main_thread import run_steps
from ..write.loading import Layout
from ..write.output_layer import Layer
from ..write.result_package import Package
from ..write.staging import stage_package
from .picture import page_image

Steps = Generator[float, None, None]
Export = Callable[[core.QgsPrintLayout, Path], Steps]
_BOOK_DPI = 200
PRINT_DPI = 300
_PNG_SPEED = 70  # Qt calls it quality, but a PNG loses nothing: the file is only a little larger


class Setting(NamedTuple):
    """A run's parameters and context, and its working CRS if it has read any geometry."""

    parameters: Mapping[str, Any]
    context: core.QgsProcessingContext
    transforms: core.QgsCoordinateTransformContext
    crs: core.QgsCoordinateReferenceSystem | None


@contextmanager
def scratch_project(transforms: core.QgsCoordinateTransformContext) -> Iterator[core.QgsProject]:
    project = core.QgsProject()
    try:
        project.setTransformContext(transforms)
        project.setEllipsoid("WGS84")
        yield project
    finally:
        sip.delete(project)


def export_once(layout: core.QgsPrintLayout, export: Export, file: Path) -> Steps:
    """The layout is then deleted: it must go before its project, which it uses as it goes."""
    try:
        yield from export(layout, file)
    finally:
        sip.delete(layout)


def export_layout(
    make: Layout,
    layers: Mapping[str, Layer],
    export: Export,
    context: core.QgsProcessingContext,
    transforms: core.QgsCoordinateTransformContext,
    feedback: Feedback,
) -> bytes:
    """The layers go to a scratch file and a project of their own, so the user's is not touched."""

    def steps(package: Package, file: Path) -> Steps:
        with scratch_project(transforms) as project:
            opened = {
                name: core.QgsVectorLayer(f"{package.path}|layername={name}", layer.title, "ogr")
                for name, layer in layers.items()
            }
            project.addMapLayers(list(opened.values()))
            yield from export_once(make(project, opened), export, file)

    with scratch_folder(Path(core.QgsProcessingUtils.tempFolder())) as folder:
        package, file = Package(folder / "layers.gpkg", "print", layers), folder / "print"
        stage_package(package.path, package, context, feedback.part(0, 0.1))
        run_steps(steps(package, file), feedback.part(0.1, 1).progress)
        return file.read_bytes()


def as_svg(layout: core.QgsPrintLayout, file: Path, dpi: int = PRINT_DPI) -> Steps:
    """Text is drawn as outlines, so that it looks the same where its font is missing."""
    settings = core.QgsLayoutExporter.SvgExportSettings()
    settings.dpi, settings.forceVectorOutput, settings.exportMetadata = dpi, True, False
    settings.textRenderFormat = core.Qgis.TextRenderFormat.AlwaysOutlines
    for item in layout.items():
        if isinstance(item, core.QgsLayoutItemMap):
            _cut_at_frame(item)
    named = file.with_suffix(".svg")
    result = core.QgsLayoutExporter(layout).exportToSvg(str(named), settings)
    is_written = result == core.QgsLayoutExporter.ExportResult.Success
    if not (is_written and named.read_bytes().rstrip().endswith(b"</svg>")):
        raise _unwritten(file)
    named.replace(file)
    yield 1.0


def _cut_at_frame(picture: core.QgsLayoutItemMap) -> None:
    """Qt writes no clipping to an SVG, so lines would run on across the page."""
    project, view, shown = picture.layout().project(), picture.extent(), picture.layers()
    request = core.QgsFeatureRequest().setDestinationCrs(picture.crs(), project.transformContext())
    for place, layer in enumerate(shown):
        if isinstance(layer, core.QgsVectorLayer):
            cut, style = layer.materialize(request.setFilterRect(view)), core.QgsMapLayerStyle()
            shapes = {part.id(): part.geometry().clipped(view) for part in cut.getFeatures()}
            if layer.geometryType() != core.QgsWkbTypes.GeometryType.PointGeometry:
                cut.dataProvider().changeGeometryValues(shapes)
            style.readFromLayer(layer)
            style.writeToLayer(cut)
            cut.setCrs(picture.crs())
            shown[place] = project.addMapLayer(cut, False)
    picture.setLayers(shown)


def as_png(layout: core.QgsPrintLayout, file: Path, dpi: int = PRINT_DPI) -> Steps:
    image = yield from page_image(layout, dpi)
    if not image.save(str(file), "PNG", _PNG_SPEED):
        raise _unwritten(file)
    yield 1.0


def as_pdf(layout: core.QgsPrintLayout, file: Path, dpi: int = _BOOK_DPI) -> Steps:
    """The layout's page, once for each feature if it is an atlas. Its text can be searched."""
    atlas, size = layout.atlas(), layout.pageCollection().page(0).pageSize()
    layout.renderContext().setDpi(dpi)
    layout.renderContext().setTextRenderFormat(core.Qgis.TextRenderFormat.AlwaysText)
    thinning = core.QgsVectorSimplifyMethod()  # to half a dot, which keeps a locator map small
    thinning.setThreshold(0.5)
    thinning.setForceLocalOptimization(True)
    layout.renderContext().setSimplifyMethod(thinning)
    writer, painter = QPdfWriter(str(file)), QPainter()
    writer.setTitle(layout.name())
    writer.setCreator("ReddFrame")
    writer.setResolution(dpi)
    sheet = QSizeF(size.width(), size.height())
    writer.setPageSize(
        QPageSize(sheet, QPageSize.Unit.Millimeter, "", QPageSize.SizeMatchPolicy.ExactMatch)
    )
    writer.setPageMargins(QMarginsF())
    try:
        if not painter.begin(writer):
            raise _unwritten(file)
        count = atlas.count() if atlas.enabled() and atlas.beginRender() else 1
        for page in range(count):
            if atlas.enabled() and not atlas.seekTo(page):
                raise UserError(f"Page {page + 1} of '{layout.name()}' could not be drawn.")
            if page:
                writer.newPage()
            core.QgsLayoutExporter(layout).renderPage(painter, 0)
            yield (page + 1) / count
    finally:
        if painter.isActive():
            painter.end()
        sip.delete(writer)
    if not file.read_bytes().rstrip().endswith(b"%%EOF"):  # Qt says nothing of a full disk
        raise _unwritten(file)


def _unwritten(file: Path) -> UserError:
    return UserError(f"A map could not be written in '{file.parent}'. Make room on that disk.")
