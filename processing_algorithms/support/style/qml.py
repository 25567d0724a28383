"""The one path that a style takes to a layer, and the parts that styles are made of.

A style is built on an empty twin of the output and saved as QML. That same text goes into a
GeoPackage, beside any other file, and onto the layer that QGIS loads.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from qgis import core
from qgis.PyQt.QtXml import QDomDocument

from ....core.cancel import checkpoint
from .aliases import set_aliases
from .attribute_table import set_attribute_table
from .map_tips import set_display_name, set_map_tip

if TYPE_CHECKING:
    import pandas as pd

    from ..write.output_layer import Layer

Style = Callable[[core.QgsVectorLayer, "pd.DataFrame"], None]

_Category = core.QgsMapLayer.StyleCategory
_CATEGORIES = (
    _Category.Symbology
    | _Category.Labeling
    | _Category.Fields
    | _Category.Forms
    | _Category.AttributeTable
    | _Category.MapTips
    | _Category.Temporal
    | _Category.LayerConfiguration
)


def style_as_qml(style: Style | None, output: Layer, table: pd.DataFrame) -> str:
    """Every layer gets aliases, a table layout and a map tip, which its style may then change."""
    checkpoint()
    twin = _twin(output)
    set_aliases(twin)
    if not output.is_form:
        set_attribute_table(twin, output.columns, table)
    if twin.isSpatial():
        set_map_tip(twin)
        set_display_name(twin)
    if style is not None and (twin.renderer() is not None or output.is_form):
        style(twin, _in_lower_case(table))
    document = QDomDocument()
    twin.exportNamedStyle(document, core.QgsReadWriteContext(), _CATEGORIES)
    return document.toString()


def _in_lower_case(table: pd.DataFrame) -> pd.DataFrame:
    """So that a style finds its fields by the glossary's names. Expressions ignore letter case."""
    names = [str(name) for name in table.columns]
    folded = [name.lower() if name.isascii() and len(name) <= 10 else name for name in names]
    table = table.copy(deep=False)
    table.columns = [new if folded.count(new) == 1 else old for old, new in zip(names, folded)]
    return table


def for_shapefile(output: Layer) -> str:
    """The layer's style, with its expressions on the ten letters that are left of each name."""
    qml, names = output.qml, output.fields.names()
    for name in names:
        if len(name) > 10 and [other[:10] for other in names].count(name[:10]) == 1:
            qml = qml.replace(f"&quot;{name}&quot;", f"&quot;{name[:10]}&quot;")
            qml = name[:10].join(re.split(f'(?<=[^=]"){re.escape(name)}(?=")', qml))
    return qml


def _twin(output: Layer) -> core.QgsVectorLayer:
    """Built in Python, not by QGIS's factory. When a layer from that is deleted in a worker thread,
    PyQt hears of it late, and takes the next layer at the same address for deleted."""
    twin = core.QgsVectorLayer(core.QgsWkbTypes.displayString(output.wkb_type), "", "memory")
    twin.startEditing()
    for field in output.fields:
        twin.addAttribute(field)
    twin.commitChanges()
    return twin


def apply_style(layer: core.QgsMapLayer, qml: str) -> None:
    if qml:
        document = QDomDocument()
        document.setContent(qml)
        layer.importNamedStyle(document, _CATEGORIES)
        layer.triggerRepaint()
