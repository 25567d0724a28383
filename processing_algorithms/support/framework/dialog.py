"""QGIS's own dialog for an algorithm, opened on fitting layers and with headings for topics."""

from __future__ import annotations

from itertools import groupby
from typing import Any

from qgis import utils
from qgis.core import QgsProcessingAlgorithm, QgsProject
from qgis.PyQt.QtWidgets import QBoxLayout, QLabel

from .fitting_layers import fitting_layers
from .parameters import tr
from .topics import topic_of

_FEW = 6
"""So many advanced parameters need no headings."""


def make_dialog(algorithm: QgsProcessingAlgorithm, parent: Any) -> Any:
    """None leaves it to QGIS to make the dialog, which still opens on the fitting layers."""
    layers = [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()]
    active = utils.iface.activeLayer() if utils.iface else None
    for name, layer in fitting_layers(algorithm, layers, active).items():
        # Unlike a default value, this reaches no script, model or command line.
        algorithm.parameterDefinition(name).setGuiDefaultValueOverride(layer.id())
    advanced = [
        p.name() for p in algorithm.parameterDefinitions() if p.flags() & p.Flag.FlagAdvanced
    ]
    if len(advanced) <= _FEW:
        return None
    try:
        from processing.gui.AlgorithmDialog import AlgorithmDialog
    except ImportError:  # it is no part of QGIS's stable API
        return None
    dialog = AlgorithmDialog(algorithm, parent=parent)
    wrappers = getattr(dialog.mainWidget(), "wrappers", {})
    for topic, names in groupby(advanced, lambda name: topic_of(algorithm.name(), name)):
        if (wrapper := wrappers.get(next(names))) is not None:
            _put_heading(tr(topic), wrapper.wrappedLabel() or wrapper.wrappedWidget())
    return dialog


def _put_heading(text: str, above: Any) -> None:
    layouts = above.parentWidget().findChildren(QBoxLayout)
    for layout in (x for x in layouts if x.indexOf(above) >= 0):
        heading = QLabel(text, above.parentWidget())  # without a parent, Python would delete it
        heading.setObjectName("topic")
        heading.setStyleSheet(
            "QLabel { font-weight: bold; margin-top: 10px; border-bottom: 1px solid palette(mid) }"
        )
        layout.insertWidget(layout.indexOf(above), heading)
