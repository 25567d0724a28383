"""Where a thematic map goes: to a file, or into the project as a layout that can be edited."""

from __future__ import annotations

import json
from collections.abc import Generator, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from osgeo import gdal
from qgis import core

from ....core.errors import UserError
from ....core.feedback import Feedback
from ....core.scratch import scratch_folder
from ..compat.main_thread import run_steps
from ..write.loading import load_layer
from .export import Export, Steps, export_once, scratch_project
from .thematic_map import REGIONS, WRITTEN, Layers, ThematicMap, map_id, write_text

_KEY, _GROUP = "reddframe/map_of", "Layers of the maps"
_Result = TypeVar("_Result")


def export_map(
    drawing: ThematicMap,
    export: Export,
    transforms: core.QgsCoordinateTransformContext,
    feedback: Feedback,
) -> bytes:
    """It is drawn in a project of its own, so the user's is not touched."""

    def steps(file: Path) -> Steps:
        with scratch_project(transforms) as project:
            layers = yield from drawing.make_layers()
            project.addMapLayers(list(layers.values()), False)
            drawing.style(layers)
            yield from export_once(drawing.layout(project, layers, drawing.title), export, file)

    with scratch_folder(Path(core.QgsProcessingUtils.tempFolder())) as folder:
        run_steps(steps(folder / "print"), feedback.progress)
        return (folder / "print").read_bytes()


def add_on_completion(drawing: ThematicMap, context: core.QgsProcessingContext) -> None:
    """When the run's results are loaded, add the layout, and its layers in an unticked group."""
    project = context.project()
    if project is None:
        return

    def arrive(stand_in: core.QgsMapLayer) -> None:
        project.removeMapLayer(stand_in.id())
        root, manager = project.layerTreeRoot(), project.layoutManager()
        name, number = drawing.title, 1
        while manager.layoutByName(name) is not None or root.findGroup(name) is not None:
            number += 1
            name = f"{drawing.title} {number}"
        layers = _stored_layers(drawing, project)
        parent = root.findGroup(_GROUP)
        if parent is None:
            parent = root.addGroup(_GROUP)
            parent.setItemVisibilityChecked(False)
            parent.setExpanded(False)
        group = parent.addGroup(name)
        group.setExpanded(False)
        for layer in layers.values():
            group.addLayer(layer).setExpanded(False)
        manager.addLayout(drawing.layout(project, layers, name))

    stand_in = core.QgsVectorLayer("None", drawing.title, "memory")
    uri = stand_in.id()
    context.temporaryLayerStore().addMapLayer(stand_in)
    details = core.QgsProcessingContext.LayerDetails(drawing.title, project, "")
    load_layer(context, uri, details, arrive)


def package_layout(
    drawing: ThematicMap, project: core.QgsProject, package: Mapping[str, core.QgsVectorLayer]
) -> core.QgsPrintLayout:
    """The layout that comes with a GeoPackage. Its layers stay out of the Layers panel.

    A layout of the same file and season keeps its arrangement, and gets the new results.
    """
    file, season = next(iter(package.values())).source().partition("|")[0], drawing.content.season
    ids = [layer.id() for layer in package.values()]
    key = json.dumps({"file": file, "season": season, "layers": ids})

    def is_earlier(item: core.QgsMapLayer | core.QgsPrintLayout) -> bool:
        """The file is known by its layers too, since it may have moved with the project."""
        noted = json.loads(item.customProperty(_KEY) or "{}")
        return noted.get("season") == season and (
            noted["file"] == file or not set(ids).isdisjoint(noted["layers"])
        )

    earlier = list(filter(is_earlier, project.mapLayers().values()))
    layers = _stored_layers(drawing, project)
    for layer in layers.values():
        layer.setCustomProperty(_KEY, key)
    for layout in filter(is_earlier, project.layoutManager().printLayouts()):
        _refresh(layout, drawing, layers, earlier)
        layout.setCustomProperty(_KEY, key)
    files = {layer.source().partition("|")[0] for layer in earlier}
    project.removeMapLayers([layer.id() for layer in earlier])
    for stale in files:
        project.removeAttachedFile(stale)
    layout = drawing.layout(project, layers, "Map")
    layout.setCustomProperty(_KEY, key)
    return layout


def _refresh(
    layout: core.QgsPrintLayout,
    drawing: ThematicMap,
    layers: Layers,
    earlier: list[core.QgsMapLayer],
) -> None:
    """Layers that the user added stay, and so does a text that they have changed."""
    stacks = {map_id(0): drawing.stack(layers, 0), "Locator": [drawing.locator_layer(layers)]}
    stacks["Inset"] = drawing.inset_stack(layers)
    has_inset = layout.itemById("Inset") is not None
    texts = drawing.texts([], REGIONS in layers, has_inset=has_inset)
    for item in layout.items():
        if isinstance(item, core.QgsLayoutItemMap):
            old = item.layers()
            if ours := [place for place, layer in enumerate(old) if layer in earlier]:
                new = [x for x in stacks.get(item.id(), stacks[map_id(0)]) if x is not None]
                rest = [layer for layer in old[ours[0] :] if layer not in earlier]
                item.setLayers([*old[: ours[0]], *new, *rest])
        elif isinstance(item, core.QgsLayoutItemLegend):
            root = item.model().rootGroup()
            if nodes := [node for node in root.findLayers() if node.layer() in earlier]:
                for node in nodes:
                    node.parent().removeChildNode(node)
                drawing.fill_legend(item, layers)
        elif isinstance(item, core.QgsLayoutItemLabel) and item.id() in texts:
            if not _is_as_written(item):
                continue
            write_text(item, texts[item.id()])


def _is_as_written(label: core.QgsLayoutItemLabel) -> bool:
    return bool(label.text() == label.customProperty(WRITTEN))


def _stored_layers(
    drawing: ThematicMap, project: core.QgsProject
) -> dict[str, core.QgsVectorLayer]:
    """They go in a file that is attached to the project, so they are saved and moved with it."""
    file, layers = project.createAttachedFile("map.gpkg"), {}
    writer = core.QgsVectorFileWriter
    for number, (title, scratch) in enumerate(_to_end(drawing.make_layers()).items()):
        options = writer.SaveVectorOptions()
        options.driverName, options.layerName = "GPKG", f"layer_{number + 1}"
        if number:
            options.actionOnExistingFile = writer.ActionOnExistingFile.CreateOrOverwriteLayer
        options.layerOptions = ["SPATIAL_INDEX=NO"]
        with _without_flushing():
            transforms = project.transformContext()
            result = writer.writeAsVectorFormatV3(scratch, file, transforms, options)
        if result[0] != writer.WriterError.NoError:
            raise UserError(f"The layers of '{drawing.title}' could not be saved: {result[1]}")
        layers[title] = f"{file}|layername={options.layerName}"
    # QGIS lists them wherever a layer is chosen, so they must not pass for the records themselves.
    opened = {
        x: core.QgsVectorLayer(uri, f"{x} (print layout)", "ogr") for x, uri in layers.items()
    }
    drawing.style(opened)
    project.addMapLayers(list(opened.values()), False)
    return opened


@contextmanager
def _without_flushing() -> Iterator[None]:
    """An attached file is a scratch copy until the project is saved, and the desktop is waiting."""
    before = gdal.GetThreadLocalConfigOption("OGR_SQLITE_SYNCHRONOUS", None)
    gdal.SetThreadLocalConfigOption("OGR_SQLITE_SYNCHRONOUS", "OFF")
    try:
        yield
    finally:
        gdal.SetThreadLocalConfigOption("OGR_SQLITE_SYNCHRONOUS", before)


def _to_end(steps: Generator[float, None, _Result]) -> _Result:
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value
