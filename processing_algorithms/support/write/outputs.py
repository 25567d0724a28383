"""An algorithm's outputs: where each goes, and how it arrives named and styled."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsField,
    QgsFields,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
)

from ....core.errors import UserError, counted
from ....core.feedback import Feedback
from ..style.qml import apply_style, for_shapefile
from .loading import Layout, load_layer, load_package, settle_layer
from .output_layer import Layer
from .project_file import project_file
from .result_package import Package
from .staging import write_files
from .targets import Target


@dataclass
class _Output:
    label: str
    target: Target | None
    definition: QgsProcessingOutputLayerDefinition | None
    is_whole: bool
    """Whether it is a file, and no layer in one."""
    layer: Layer | None = None
    content: bytes | None = None
    package: Package | None = None
    group: tuple[str, Sequence[Layout]] | None = None


class Outputs:
    """Checks the destinations before the work starts, and writes to them when it is done."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self._algorithm, self._parameters, self._context = algorithm, parameters, context
        self._outputs: dict[str, _Output] = {}
        self._inputs: list[tuple[str, Target]] = []
        for parameter in algorithm.destinationParameterDefinitions():
            value = parameters.get(parameter.name())
            definition = value if isinstance(value, QgsProcessingOutputLayerDefinition) else None
            value = value if definition is None else definition.sink
            if isinstance(value, QgsProperty):
                value = value.valueAsString(context.expressionContext())[0]
            if not value:
                continue
            appends = definition is not None and definition.useRemapping()
            target: Target | None
            if is_whole := parameter.type() == "fileDestination":
                path = algorithm.parameterAsFileOutput(parameters, parameter.name(), context)
                ending = Path(path).suffix.lower()
                is_offered = f"(*{ending})" in parameter.fileFilter()
                extension = ending[1:] if is_offered else parameter.defaultFileExtension()
                target = Target.document(path, extension)
            elif target := None if appends else Target.parse(str(value)):
                target.check()
            output = _Output(parameter.description(), target, definition, is_whole)
            for other in self._outputs.values():
                if target and other.target and other.target.shares_file(target):
                    if is_whole or other.is_whole:
                        raise UserError(
                            f"'{other.label}' would overwrite the output '{output.label}', in "
                            f"'{target.path.name}'. Save it to another file."
                        )
                    _keep_apart(other.label, other.target, f"the output '{output.label}'", target)
            self._outputs[parameter.name()] = output

    def __contains__(self, name: str) -> bool:
        return name in self._outputs

    def protect(self, what: str, place: Target) -> None:
        """Stop if an output would be written over this."""
        self._inputs.append((what, place))
        for out in self._outputs.values():
            if out.target is not None and not (out.is_whole and out.target.is_geopackage):
                _keep_apart(out.label, out.target, what, place)

    def add(self, name: str, layer: Layer) -> None:
        out = self._outputs[name]
        is_shapefile = out.target is not None and out.target.path.suffix.lower() == ".shp"
        out.layer = replace(layer, qml=for_shapefile(layer)) if is_shapefile else layer
        is_main = name == self._algorithm.destinationParameterDefinitions()[0].name()
        if not (len(layer) or is_main) and out.definition is not None:
            # It is written and returned, but would only clutter the project.
            out.definition = QgsProcessingOutputLayerDefinition(out.definition)
            out.definition.destinationProject = None
            self._parameters = {**self._parameters, name: out.definition}

    def summary(self) -> list[str]:
        """What is about to be written, as lines for the log."""
        made, empty = [], []
        for out in self._outputs.values():
            if out.layer is not None and len(out.layer):
                made.append(f"{out.label} ({counted(len(out.layer), 'row')})")
            elif out.layer is not None:
                empty.append(out.label)
            elif out.target is not None and (out.package or out.content is not None):
                made.append(f"{out.label} ({out.target.path.name})")
        lines = (("Written", made), ("Empty", empty))
        return [f"{title}: {'; '.join(own)}." for title, own in lines if own]

    def add_project(self, name: str, package: str, title: str) -> None:
        """A temporary project could not travel with its package, so it goes beside it instead."""
        out, source = self._outputs.get(name), self._outputs.get(package)
        if out is None or out.target is None or source is None or source.package is None:
            return
        file = source.package.path
        if Path(QgsProcessingUtils.tempFolder()).resolve() in out.target.path.parents:
            out.target = Target.document(str(file.with_suffix(".qgs")), "qgs")
        if out.target.path.parent != file.parent:
            raise UserError(
                f"Save '{out.label}' in the folder of '{file.name}', since the two are copied to "
                "a device together."
            )
        out.content = project_file(file.name, source.package.layers, title)

    def add_file(self, name: str, content: bytes) -> None:
        if name in self._outputs:
            self._outputs[name].content = content

    def add_package(
        self, name: str, layers: Mapping[str, Layer], group: str, layouts: Sequence[Layout]
    ) -> None:
        out = self._outputs.get(name)
        if out is None or out.target is None:
            return
        path = out.target.path
        out.package = Package(path, self._algorithm.name(), layers)
        for layer in out.package.replaced():
            for what, place in self._inputs:
                _keep_apart(out.label, Target(path, layer), what, place)
        if group:  # a temporary file is named for its parameter, which says nothing
            out.group = group if path.stem == name else f"{group}, {path.stem}", layouts

    def write(self, suffix: str, feedback: Feedback) -> dict[str, Any]:
        """Write everything, and return what opens each output. `suffix` ends every layer's name."""
        ready = [
            (name, out, out.layer) for name, out in self._outputs.items() if out.layer is not None
        ]
        results = {
            name: self._to_sink(name, layer, feedback.part(0, 0))
            for name, out, layer in ready
            if out.target is None
        }
        files = [(out.target, layer) for _, out, layer in ready if out.target is not None]
        documents, packages = {}, []
        for name, out in self._outputs.items():
            if out.target is not None and out.content is not None:
                documents[out.target.path], results[name] = out.content, str(out.target.path)
            if out.package is not None:
                packages.append(out.package)
                results[name] = str(out.package.path)
        write_files(files, packages, documents, self._context, feedback)
        for name, out, layer in ready:
            if out.target is not None:
                results[name] = out.target.uri()
            self._load_on_completion(name, out, results[name], layer, suffix)
        for out in self._outputs.values():
            if out.package is not None and out.group is not None:
                load_package(self._context, out.package, out.group[0] + suffix, out.group[1])
        return results

    def _to_sink(self, name: str, layer: Layer, feedback: Feedback) -> str:
        fields = _without_notes(layer.fields)
        sink, destination = self._algorithm.parameterAsSink(
            self._parameters, name, self._context, fields, layer.wkb_type, layer.crs
        )
        if sink is None:
            raise UserError(self._algorithm.invalidSinkError(self._parameters, name))
        layer.write(sink, feedback.progress)
        temporary = self._context.temporaryLayerStore().mapLayer(destination)
        if temporary is not None and temporary.providerType() == "memory":
            temporary.setName(layer.title)
            apply_style(temporary, layer.qml)
        return destination

    def _load_on_completion(
        self, name: str, output: _Output, uri: str, layer: Layer, suffix: str
    ) -> None:
        definition = output.definition
        if definition is None or definition.destinationProject is None or definition.useRemapping():
            return
        chosen = definition.destinationName or (
            output.target.layer if output.target and suffix else ""
        )
        details = QgsProcessingContext.LayerDetails(
            chosen + suffix if chosen else layer.title,
            definition.destinationProject,
            name,
            QgsProcessingUtils.LayerHint.Vector,
        )
        details.forceName = bool(suffix)
        action = partial(settle_layer, qml=layer.qml, project=definition.destinationProject)
        load_layer(self._context, uri, details, action)


def _without_notes(fields: QgsFields) -> QgsFields:
    """Newer QGIS warns of every alias and comment in a scratch layer. The style has the aliases."""
    bare = QgsFields()
    for field in map(QgsField, fields):
        field.setAlias("")
        field.setComment("")
        bare.append(field)
    return bare


def _keep_apart(label: str, target: Target, what: str, place: Target) -> None:
    if target.collides(place):
        raise UserError(
            f"'{label}' would overwrite {what}, in '{place.path.name}'. Save it to another file, "
            "or under another layer name in a GeoPackage."
        )
