"""How a layer's attribute table and form look. No stored value or order of fields changes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from qgis.core import QgsEditorWidgetSetup, QgsValueMapFieldFormatter, QgsVectorLayer

from ....core import glossary as g

if TYPE_CHECKING:
    import pandas as pd

_FIRST = (
    *(g.ISSUE, g.SEVERITY, g.REDD_ID, g.REACH_ID, g.UNIT_ID, g.STREAM, g.SEASON, g.YEAR, g.DATE),
    *(g.SPECIES, g.SP_FINAL, g.DOMAIN, g.REASON, g.OBSERVED, g.ROLE, g.DRAW_ORDER, g.STATUS),
)
_RESULT = (g.STRATUM, g.METHOD, g.PARAMETER, g.OBSERVED, g.ESTIMATE, g.SE, g.LOWER, g.UPPER)
_LAST = ("fid", g.SIMULATED)
_RECORDED = (
    *(g.LATITUDE, g.LONGITUDE, g.EASTING, g.NORTHING, g.RIVER_MILE, g.RIVER_KM, g.LENGTH_CM),
    *(g.POT_LENGTH, g.POT_WIDTH, g.TAIL_LENGTH, g.TAIL_WIDTH, g.TAIL_WIDTH_2, g.AREA_M2, g.FLOW),
)
"""What crews measure. It is shown as it is, and can be corrected."""
_SAMPLED, _MOST_DECIMALS, _MOST_STATUSES, _WIDEST = 500, 6, 20, 1e15


def set_attribute_table(
    layer: QgsVectorLayer, columns: Sequence[list[Any]], table: pd.DataFrame
) -> None:
    """`columns` are the values of the layer's fields, and `table` is what they came from."""
    names = [name.lower() for name in layer.fields().names()]
    calculated = {str(name).lower() for name, kind in table.dtypes.items() if kind.kind == "f"}
    for index, (name, cells) in enumerate(zip(names, columns)):
        if name == g.STATUS and g.REDD_ID not in names and g.DATE not in names:
            if not layer.fields().at(index).isNumeric():
                _offer_statuses(layer, index, cells)
        elif (name in calculated or name in g.FIELDS) and name not in _RECORDED:
            _round(layer, index, cells)
    _order_columns(layer, names)


def _order_columns(layer: QgsVectorLayer, names: Sequence[str]) -> None:
    first = list(_FIRST)
    if g.ESTIMATE in names:
        first[first.index(g.OBSERVED) :] = _RESULT
    places = {name: place - len(first) for place, name in enumerate(first)}
    places |= dict.fromkeys(_LAST, 1)
    config = layer.attributeTableConfig()
    config.update(layer.fields())
    config.setColumns(sorted(config.columns(), key=lambda c: places.get(c.name.lower(), 0)))
    layer.setAttributeTableConfig(config)


def _offer_statuses(layer: QgsVectorLayer, index: int, cells: Sequence[Any]) -> None:
    """A programme's own words stay on the list, after ours."""
    own = sorted({cell for cell in cells if isinstance(cell, str) and cell} - set(g.STATUSES))
    if len(own) <= _MOST_STATUSES:
        blank = "" if "" in cells else QgsValueMapFieldFormatter.NULL_VALUE
        choices = [{" ": blank}, *({name: name} for name in (*g.STATUSES, *own))]
        layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("ValueMap", {"map": choices}))


def _round(layer: QgsVectorLayer, index: int, cells: Sequence[Any]) -> None:
    """To about three significant digits of the column's smaller values.

    The field becomes read-only in forms, which would otherwise save the rounded value whenever
    another field was edited.
    """
    sampled = cells[:: len(cells) // _SAMPLED + 1]
    sizes = sorted(abs(x) for x in sampled if isinstance(x, float) and x and math.isfinite(x))
    if all(round(size, _MOST_DECIMALS) == size for size in sizes):
        return
    small = max(sizes[len(sizes) // 10], sizes[-1] / 1e5)
    decimals = min(max(2 - math.floor(math.log10(small)), 0), _MOST_DECIMALS)
    options = {"Style": "SpinBox", "AllowNull": True, "Min": -_WIDEST, "Max": _WIDEST}
    layer.setEditorWidgetSetup(
        index, QgsEditorWidgetSetup("Range", {**options, "Step": 1.0, "Precision": decimals})
    )
    form = layer.editFormConfig()
    form.setReadOnly(index, True)
    layer.setEditFormConfig(form)
