"""A tool's own dialog, opened on the remembered values. Its Run button keeps them instead."""

from __future__ import annotations

import html
import os
from pathlib import Path
from typing import Any

from qgis import core

from ...core.errors import UserError
from ...processing_algorithms.support.framework.parameters import tr
from .part import Part

_TEMPORARY = "TEMPORARY_OUTPUT"
_FILES = ("file", "fileDestination", "source", "raster", "multilayer")


def edit_settings(part: Part) -> None:
    from qgis import processing

    given, fixed = part.parameters(), {*part.fixed, *part.links()}
    # What the dialog would guess, or make by default, is not what the panel runs with.
    kinds = ("source", "fileDestination")
    unset = [p.name() for p in part.tool.parameterDefinitions() if p.type() in kinds]
    dialog = processing.createAlgorithmDialog(part.tool, {**dict.fromkeys(unset), **given})
    dialog.setParameters(given)  # a field can be set only after its layer
    editors = {}
    for name, wrapper in dialog.mainWidget().wrappers.items():
        if wrapper.parameterDefinition().type() == "sink":  # the panel keeps these itself
            for widget in filter(None, (wrapper.wrappedWidget(), wrapper.wrappedLabel())):
                widget.hide()
        elif name in fixed:
            wrapper.wrappedWidget().setEnabled(False)
        else:
            editors[name] = wrapper

    def keep() -> None:
        try:
            entered = {name: editor.parameterValue() for name, editor in editors.items()}
            part.set_all(_remembered(part, entered))
        except UserError as error:
            dialog.messageBar().pushWarning("", html.escape(str(error), quote=False))
        else:
            dialog.close()

    dialog.runAlgorithm = keep
    dialog.runButton().setText(tr("Use these settings"))
    dialog.exec()
    del dialog.runAlgorithm
    dialog.deleteLater()


def _remembered(part: Part, entered: dict[str, Any]) -> dict[str, Any]:
    """The values that differ from the tool's defaults and the panel's, as JSON can hold them."""
    values, usual = {}, {**part.default_files(), **part.default_values()}
    for name, value in entered.items():
        parameter = part.tool.parameterDefinition(name)
        value = _plain(parameter, value)
        if isinstance(value, list) and not any(cell not in (None, "") for cell in value):
            continue
        default = usual.get(name, parameter.defaultValue())
        if value in (None, "") and isinstance(default, str) and default and name not in usual:
            values[name] = ""
        elif value not in (None, "", _TEMPORARY) and value != default:
            values[name] = value
    return values


def _plain(parameter: core.QgsProcessingParameterDefinition, value: Any) -> Any:
    if isinstance(value, core.QgsProcessingOutputLayerDefinition):
        value = value.sink.staticValue()
    if isinstance(value, list):
        return [_plain(parameter, item) for item in value]
    if isinstance(value, core.QgsMapLayer):
        return value.id()
    if isinstance(value, core.QgsCoordinateReferenceSystem):
        return value.authid() or value.toWkt()
    if value is None or value == core.NULL:
        return None
    if isinstance(value, str) and parameter.type() in _FILES:
        return Path(value) if os.path.isabs(value) and "|" not in value else value
    if not isinstance(value, (str, bool, int, float)):
        raise UserError(
            f"The panel cannot remember a selection or other special options for "
            f"'{parameter.description()}'. Filter the layer instead, or give a plain value."
        )
    return value
