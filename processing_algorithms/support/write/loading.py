"""How outputs arrive in the project. QGIS calls these on the main thread, once a run has ended."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar

from qgis import core
from qgis.PyQt import sip

from ..style.qml import apply_style
from .result_package import Package

Layout = Callable[[core.QgsProject, Mapping[str, core.QgsVectorLayer]], core.QgsPrintLayout]
"""Makes a named print layout of a project's layers, which come by their names in the package."""

_FILE, _TABLE = "reddframe/package", "reddframe/layer"


class _PostProcessor(core.QgsProcessingLayerPostProcessorInterface):
    waiting: ClassVar[
        list[_PostProcessor]
    ] = []  # without a reference, Python would collect it too soon

    def __init__(self, action: Callable[[core.QgsMapLayer], None]) -> None:
        super().__init__()
        self._action = action
        self.waiting[:] = [*(other for other in self.waiting if not sip.isdeleted(other)), self]

    def postProcessLayer(
        self,
        layer: core.QgsMapLayer,
        context: core.QgsProcessingContext,
        feedback: core.QgsProcessingFeedback,
    ) -> None:
        self._action(layer)


def load_layer(
    context: core.QgsProcessingContext,
    uri: str,
    details: core.QgsProcessingContext.LayerDetails,
    action: Callable[[core.QgsMapLayer], None],
) -> None:
    """Have QGIS add a layer to the project when the run ends, and then act on it."""
    context.addLayerToLoadOnCompletion(uri, details)
    context.layerToLoadOnCompletionDetails(uri).setPostProcessor(_PostProcessor(action))


def style_loaded_layer(layer: core.QgsMapLayer, qml: str, project: core.QgsProject) -> None:
    """Style a project's layer, and unfold the ticked headings of its legend."""
    apply_style(layer, qml)
    node = project.layerTreeRoot().findLayer(layer.id())
    if node is not None and isinstance(layer.renderer(), core.QgsRuleBasedRenderer):
        rules = layer.renderer().rootRule().descendants()
        keys = [rule.ruleKey() for rule in rules if rule.children() and rule.active()]
        node.setCustomProperty("expandedLegendNodes", keys)


def load_package(
    context: core.QgsProcessingContext, package: Package, title: str, layouts: Sequence[Layout]
) -> None:
    """Have a package arrive as one group.

    QGIS 3.22 can neither group nor order results. So QGIS is given a stand-in to load, whose
    arrival brings the group.
    """
    project = context.project()
    if project is None:
        return
    path = str(package.path)
    entries = [(name, x.title, x.qml, x.shown) for name, x in package.layers.items()]

    def arrive(stand_in: core.QgsMapLayer) -> None:
        project.removeMapLayer(stand_in.id())
        earlier = _group_of(project.layerTreeRoot(), path)
        group = project.layerTreeRoot().insertGroup(0, title) if earlier is None else earlier
        group.setName(title)
        group.setCustomProperty(_FILE, path)
        layers = _fill(project, group, path, entries)
        for make in layouts:
            _add_layout(project, make(project, layers), title, earlier is not None)

    stand_in = core.QgsVectorLayer("None", title, "memory")
    uri = stand_in.id()
    context.temporaryLayerStore().addMapLayer(stand_in)
    load_layer(context, uri, core.QgsProcessingContext.LayerDetails(title, project, ""), arrive)


def _group_of(parent: core.QgsLayerTreeGroup, path: str) -> core.QgsLayerTreeGroup | None:
    for group in parent.findGroups():
        found = group if group.customProperty(_FILE) == path else _group_of(group, path)
        if found is not None:
            return found
    return None


def _fill(
    project: core.QgsProject,
    group: core.QgsLayerTreeGroup,
    path: str,
    entries: Sequence[tuple[str, str, str, bool]],
) -> dict[str, core.QgsVectorLayer]:
    """The layers of an earlier run are read anew, so that layouts and joins keep hold of them."""
    earlier = {
        node.customProperty(_TABLE): node.layer()
        for node in group.findLayers()
        if node.customProperty(_TABLE) and node.layer() is not None
    }
    layers = {}
    for place, (name, title, qml, shown) in enumerate(entries):
        uri, layer = f"{path}|layername={name}", earlier.pop(name, None)
        if layer is not None and layer.isEditable():  # reading it anew would drop unsaved edits
            layers[name] = layer
            continue
        if layer is None:
            layer = project.addMapLayer(core.QgsVectorLayer(uri, title, "ogr"), False)
            node = group.insertLayer(min(place, len(group.children())), layer)
            node.setCustomProperty(_TABLE, name)
            node.setItemVisibilityChecked(shown)
            node.setExpanded(shown and layer.featureCount() != 0)
        else:
            layer.reload()
            layer.setDataSource(uri, title, "ogr", core.QgsDataProvider.ProviderOptions())
        style_loaded_layer(layer, qml, project)
        layers[name] = layer
    project.removeMapLayers([layer.id() for layer in earlier.values()])
    return layers


def _add_layout(
    project: core.QgsProject, layout: core.QgsPrintLayout, title: str, is_rerun: bool
) -> None:
    """A layout is never replaced, since the user may have worked on it."""
    manager = project.layoutManager()
    name = wanted = f"{title}: {layout.name()}"
    if is_rerun and manager.layoutByName(name) is not None:
        sip.delete(layout)
        return
    number = 1
    while manager.layoutByName(name) is not None:
        number += 1
        name = f"{wanted} {number}"
    layout.setName(name)
    manager.addLayout(layout)
