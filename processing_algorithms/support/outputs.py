"""An algorithm's outputs: where each goes, and how it arrives named and styled."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

from qgis.core import (
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
)
from qgis.PyQt import sip

from ...core.errors import UserError
from ...core.feedback import Feedback
from .files import Target, write_files
from .styling import apply_style
from .writing import Layer


@dataclass
class _Output:
    label: str
    target: Target | None
    definition: QgsProcessingOutputLayerDefinition | None
    layer: Layer | None = None
    qml: str = ""
    content: bytes | None = None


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
            if parameter.type() == "fileDestination":
                path = algorithm.parameterAsFileOutput(parameters, parameter.name(), context)
                target = Target.document(path, parameter.defaultFileExtension())
            elif target := None if appends else Target.parse(str(value)):
                target.check()
            if target is not None:
                self.protect(f"the output '{parameter.description()}'", target)
            self._outputs[parameter.name()] = _Output(parameter.description(), target, definition)

    def __contains__(self, name: str) -> bool:
        return name in self._outputs

    def protect(self, what: str, place: Target) -> None:
        """Stop if an output would be written over this."""
        for output in self._outputs.values():
            if output.target is not None and output.target.collides(place):
                raise UserError(
                    f"'{output.label}' would overwrite {what}, in '{place.path.name}'. Save it to "
                    "another file, or under another layer name in the GeoPackage."
                )

    def add(self, name: str, layer: Layer, qml: str) -> None:
        self._outputs[name].layer, self._outputs[name].qml = layer, qml

    def add_file(self, name: str, content: bytes) -> None:
        if name in self._outputs:
            self._outputs[name].content = content

    def write(self, suffix: str, feedback: Feedback) -> dict[str, Any]:
        """Write everything, and return what opens each output. `suffix` ends every layer's name."""
        ready = [
            (name, out, out.layer) for name, out in self._outputs.items() if out.layer is not None
        ]
        results = {
            name: self._to_sink(name, out, layer, feedback.part(0, 0))
            for name, out, layer in ready
            if out.target is None
        }
        files = [(out.target, layer, out.qml) for _, out, layer in ready if out.target is not None]
        documents = {}
        for name, out in self._outputs.items():
            if out.target is not None and out.content is not None:
                documents[out.target.path], results[name] = out.content, str(out.target.path)
        write_files(files, documents, self._context, feedback)
        for name, out, layer in ready:
            if out.target is not None:
                results[name] = out.target.uri()
            self._load_on_completion(name, out, results[name], layer.title, suffix)
        return results

    def _to_sink(self, name: str, output: _Output, layer: Layer, feedback: Feedback) -> str:
        sink, destination = self._algorithm.parameterAsSink(
            self._parameters, name, self._context, layer.fields, layer.wkb_type, layer.crs
        )
        if sink is None:
            raise UserError(self._algorithm.invalidSinkError(self._parameters, name))
        layer.write(sink, feedback.progress)
        temporary = self._context.temporaryLayerStore().mapLayer(destination)
        if temporary is not None and temporary.providerType() == "memory":
            temporary.setName(layer.title)
            apply_style(temporary, output.qml)
        return destination

    def _load_on_completion(
        self, name: str, output: _Output, uri: str, title: str, suffix: str
    ) -> None:
        definition = output.definition
        if definition is None or definition.destinationProject is None or definition.useRemapping():
            return
        chosen = definition.destinationName or (
            output.target.layer if output.target and suffix else ""
        )
        details = QgsProcessingContext.LayerDetails(
            chosen + suffix if chosen else title,
            definition.destinationProject,
            name,
            QgsProcessingUtils.LayerHint.Vector,
        )
        details.forceName = bool(suffix)
        self._context.addLayerToLoadOnCompletion(uri, details)
        self._context.layerToLoadOnCompletionDetails(uri).setPostProcessor(_Styler(output.qml))


class _Styler(QgsProcessingLayerPostProcessorInterface):
    """Styles a layer as it is added to the project, on the main thread."""

    waiting: ClassVar[list[_Styler]] = []  # without a reference, Python would collect it too soon

    def __init__(self, qml: str) -> None:
        super().__init__()
        self._qml = qml
        self.waiting[:] = [*(styler for styler in self.waiting if not sip.isdeleted(styler)), self]

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        apply_style(layer, self._qml)
