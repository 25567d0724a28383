"""How outputs arrive in the project. QGIS calls these on the main thread, once a run has ended."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import chain, count
from pathlib import Path
from typing import ClassVar, NamedTuple

from qgis import core
from qgis.PyQt import sip

from ..style.qml import apply_style
from .legend_ticks import ticks_kept
from .output_layer import Layer
from .result_package import Package

Layout = Callable[[core.QgsProject, Mapping[str, core.QgsVectorLayer]], core.QgsPrintLayout]
"""Makes a named print layout of a project's layers, which come by their names in the package."""

SIMULATED = " (simulated)"
_FILE, _TABLE, _TITLE = "reddframe/package", "reddframe/layer", "reddframe/title"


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
    _unfold(layer, project)


def _unfold(layer: core.QgsMapLayer, project: core.QgsProject) -> None:
    node = project.layerTreeRoot().findLayer(layer.id())
    if node is not None and isinstance(layer.renderer(), core.QgsRuleBasedRenderer):
        rules = layer.renderer().rootRule().descendants()
        keys = [rule.ruleKey() for rule in rules if rule.children() and rule.active()]
        node.setCustomProperty("expandedLegendNodes", keys)


def settle_layer(layer: core.QgsMapLayer, qml: str, project: core.QgsProject) -> None:
    """Give an output that has just joined the project its style, and a name of its own."""
    style_loaded_layer(layer, qml, project)
    name_apart(layer, project)


def name_apart(layer: core.QgsMapLayer, project: core.QgsProject) -> None:
    """Number a layer whose name another has: Sample, Sample 2 and so on."""
    taken = {x.name().casefold() for x in project.mapLayers().values() if x.id() != layer.id()}
    layer.setName(_free_name(layer.name(), lambda name: name.casefold() in taken))


def _free_name(wanted: str, is_taken: Callable[[str], bool]) -> str:
    stem = wanted.removesuffix(SIMULATED)
    names = chain([wanted], (f"{stem} {number}{wanted[len(stem) :]}" for number in count(2)))
    return next(name for name in names if not is_taken(name))


class Entry(NamedTuple):
    """What loading needs of a package's layer, without its rows."""

    name: str
    title: str
    qml: str
    shown: bool
    loaded: bool


def entries_of(layers: Mapping[str, Layer]) -> list[Entry]:
    return [Entry(name, x.title, x.qml, x.shown, x.loaded) for name, x in layers.items()]


def load_package(
    context: core.QgsProcessingContext, package: Package, title: str, layouts: Sequence[Layout]
) -> None:
    """Have a package arrive as one group, or bring up to date the group that it already has.

    QGIS 3.22 can neither group nor order results. So QGIS is given a stand-in to load, whose
    arrival brings the group.
    """
    project = context.project()
    if project is None:
        return
    path, entries = package.path, entries_of(package.layers)

    def arrive(stand_in: core.QgsMapLayer) -> None:
        project.removeMapLayer(stand_in.id())
        root = project.layerTreeRoot()
        earlier = _group_of(root, path)
        group = root.insertGroup(0, "") if earlier is None else earlier
        if group.customProperty(_TITLE) != title:  # otherwise its name may be the user's own
            group.setName("")
            group.setName(_free_name(title, lambda name: root.findGroup(name) is not None))
        group.setCustomProperty(_FILE, str(path))
        group.setCustomProperty(_TITLE, title)
        layers = _fill(project, group, path, entries)
        for make in layouts:
            _add_layout(project, make(project, layers), title, earlier is not None)

    stand_in = core.QgsVectorLayer("None", title, "memory")
    uri = stand_in.id()
    context.temporaryLayerStore().addMapLayer(stand_in)
    load_layer(context, uri, core.QgsProcessingContext.LayerDetails(title, project, ""), arrive)


def _is_from(layer: core.QgsMapLayer | None, path: Path) -> bool:
    if layer is None or layer.providerType() != "ogr":
        return False
    file = Path(layer.source().partition("|")[0])
    return file.name.casefold() == path.name.casefold() and file.resolve() == path


def _group_of(parent: core.QgsLayerTreeGroup, path: Path) -> core.QgsLayerTreeGroup | None:
    """Known by its layers too, since the project may have moved with its files."""
    for group in parent.findGroups():
        noted = group.customProperty(_FILE)
        own = (node.layer() for node in group.findLayers() if node.customProperty(_TABLE))
        is_ours = noted == str(path) or (noted and any(_is_from(layer, path) for layer in own))
        if (found := group if is_ours else _group_of(group, path)) is not None:
            return found
    return None


def _fill(
    project: core.QgsProject, group: core.QgsLayerTreeGroup, path: Path, entries: Sequence[Entry]
) -> dict[str, core.QgsVectorLayer]:
    """The layers of an earlier run are read anew, so that layouts and joins keep hold of them."""
    nodes = [node for node in project.layerTreeRoot().findLayers() if _is_from(node.layer(), path)]
    earlier: dict[str, core.QgsVectorLayer] = {}
    for node in nodes:
        if name := node.customProperty(_TABLE):
            earlier.setdefault(name, node.layer())
        if not node.layer().isEditable():
            node.layer().reload()
            node.layer().triggerRepaint()
    layers: dict[str, core.QgsVectorLayer] = {}
    for entry in entries:
        uri, layer = f"{path}|layername={entry.name}", earlier.pop(entry.name, None)
        if layer is None and not entry.loaded:
            continue
        is_new = layer is None
        if layer is None:
            layer = project.addMapLayer(_styled(uri, entry, project), False)
            node = group.insertLayer(min(len(layers), len(group.children())), layer)
            node.setCustomProperty(_TABLE, entry.name)
            node.setItemVisibilityChecked(entry.shown)
            node.setExpanded(entry.shown and layer.featureCount() != 0)
        layers[entry.name] = layer
        if layer.isEditable():  # reading it anew would drop unsaved edits
            continue
        if not is_new:
            with ticks_kept(layer):
                options = core.QgsDataProvider.ProviderOptions()
                layer.setDataSource(uri, layer.name(), "ogr", options)
                apply_style(layer, entry.qml)
        _unfold(layer, project)
        if layer.customProperty(_TITLE) != entry.title:  # otherwise its name may be the user's own
            layer.setName(entry.title)
            layer.setCustomProperty(_TITLE, entry.title)
            name_apart(layer, project)
    project.removeMapLayers([layer.id() for layer in earlier.values()])
    return layers


def _styled(uri: str, entry: Entry, project: core.QgsProject) -> core.QgsVectorLayer:
    """Styled before it joins the project. Until a layer arrives with its time already set, the
    Temporal Controller reads the dates of every row in the project whenever any layer is added."""
    options = core.QgsVectorLayer.LayerOptions(project.transformContext(), False)
    layer = core.QgsVectorLayer(uri, entry.title, "ogr", options)
    with ticks_kept(layer):
        apply_style(layer, entry.qml)
    return layer


def _add_layout(
    project: core.QgsProject, layout: core.QgsPrintLayout, title: str, is_rerun: bool
) -> None:
    """A layout is never replaced, since the user may have worked on it, or renamed it."""
    manager, wanted = project.layoutManager(), f"{title}: {layout.name()}"
    known = (name for x in manager.printLayouts() for name in (x.name(), x.customProperty(_TITLE)))
    if is_rerun and wanted in known:
        sip.delete(layout)
        return
    layout.setName(_free_name(wanted, lambda name: manager.layoutByName(name) is not None))
    layout.setCustomProperty(_TITLE, wanted)
    manager.addLayout(layout)
