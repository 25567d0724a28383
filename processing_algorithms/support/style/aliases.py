"""Showing the glossary's labels in place of fields' names."""

from __future__ import annotations

from qgis.core import QgsVectorLayer

from ....core import glossary as g


def set_aliases(layer: QgsVectorLayer) -> None:
    """An alias that came with an input's field is kept."""
    names = [name.lower() for name in layer.fields().names()]
    for index, (name, field) in enumerate(zip(names, layer.fields())):
        # Outside a sample, IP is usually a reach's intrinsic potential.
        is_foreign = name == g.IP and g.DRAW_ORDER not in names
        if name in g.FIELDS and not field.alias() and not is_foreign:
            layer.setFieldAlias(index, g.FIELDS[name].alias)
