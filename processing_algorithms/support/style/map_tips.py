"""What QGIS shows when the pointer rests on a feature. A tip is HTML, so every value is escaped."""

from __future__ import annotations

import html
from collections.abc import Sequence

from qgis.core import QgsExpression, QgsField, QgsVectorLayer

from ....core import glossary as g
from ....core.tables.headers import field_for

_SHOWN = (
    *(g.ISSUE, g.REASON, g.DETAIL, g.ACTION, g.SIZE_M, g.REDD_ID, g.STREAM),
    *(g.CHANGE, g.OLD_ID, g.REACH_ID, g.END),
    *(g.DATE, g.SEASON, g.SPECIES, g.SP_FINAL, g.SP_SOURCE, g.AGE, g.COUNT, g.SEX, g.LENGTH_CM),
    *(g.CLIP, g.ROLE, g.DRAW_ORDER, g.STATUS, g.PANEL, g.UNIT_ID, g.OTHER_ID, g.DISTANCE_M),
    *(g.OBSERVED, g.ESTIMATE, g.SE, g.LOWER, g.UPPER, g.LENGTH_M, g.MEASURE_M, g.NOTES),
    g.DESCRIPTION,
)
_IDS = (g.REDD_ID, g.REACH_ID, g.UNIT_ID, g.OTHER_ID)
_FEW = 4
_STYLE = "font: 10pt sans-serif; color: #222; background: #fff; white-space: nowrap"


def set_map_tip(layer: QgsVectorLayer, items: Sequence[str] = _SHOWN) -> None:
    """The fields that matter most and are not empty. Where we know few, the layer's first too."""
    # QGIS would end the expression at a %] in a field's name.
    fields = {
        f.name(): f for f in layer.fields() if "%]" not in f.name() and f.name().lower() != "fid"
    }
    names = [name for item in items if (name := field_for(item, list(fields)))]
    names += [name for name in fields if name not in names][: max(_FEW - len(names), 0)]
    rows = (
        f"[% coalesce({_row_start(fields[name])} || {shown(fields[name])} || '</td></tr>', '') %]"
        for name in dict.fromkeys(names)
    )
    layer.setMapTipTemplate(_boxed("\n".join(rows)))


def set_display_name(layer: QgsVectorLayer) -> None:
    """What a feature is called in lists, such as the results of Identify."""
    for item in (g.ISSUE, g.REDD_ID, g.REACH_ID, g.UNIT_ID, g.STREAM):
        if name := field_for(item, layer.fields().names()):
            layer.setDisplayExpression(QgsExpression.quotedColumnRef(name))
            break


def set_species_tip(layer: QgsVectorLayer, density: str, missing: str) -> None:
    """For a layer with a row for each species on one line: all of those rows, in one table.

    Where no row has a `density`, the tip says what is `missing`.
    """
    has, field = layer.fields().names().__contains__, layer.fields().field
    columns = [name for name in (g.OBSERVED, g.ESTIMATE, g.SE, density) if has(name)]
    same = " AND ".join(
        f"\"{name}\" IS attribute(@parent, '{name}')"
        for name in (g.REACH_ID, g.SEASON, g.FROM_M)
        if has(name)
    )
    cells = ", '</td><td align=right>', ".join(shown(field(n)) for n in (g.SPECIES, *columns))
    heads = "".join(f"<th>{_words(field(name))}</th>" for name in (g.SPECIES, *columns))
    place = [f"'Reach ', {shown(field(g.REACH_ID))}", f"', ' || {shown(field(g.SEASON))}"]
    if has(g.FROM_M):
        place.insert(
            1, f"', ' || round(\"{g.FROM_M}\") || ' to ' || round(\"{g.TO_M}\") || ' m upstream'"
        )
    rows = (
        f"'<tr>{heads}</tr>' || aggregate(@layer, 'concatenate', "
        f"concat('<tr><td>', {cells}, '</td></tr>'), {same})"
    )
    layer.setMapTipTemplate(
        _boxed(
            f"<tr><td colspan=9><b>[% concat({', '.join(place)}) %]</b></td></tr>\n"
            f"[% CASE WHEN \"{g.ALL_KM}\" IS NULL THEN '<tr><td>{missing}</td></tr>' "
            f"ELSE {rows} END %]"
        )
    )


def _boxed(rows: str) -> str:
    return f'<table cellpadding="2" cellspacing="3" style="{_STYLE}">\n{rows}\n</table>'


def shown(field: QgsField) -> str:
    """An expression for a field's value as HTML, which is NULL where the field is."""
    value = QgsExpression.quotedColumnRef(field.name())
    if field.isNumeric() and field.name().lower() not in _IDS:
        return f"to_string(round({value}, if(abs({value}) < 10, 2, if(abs({value}) < 100, 1, 0))))"
    return f"replace(to_string({value}), array('&', '<', '>'), array('&amp;', '&lt;', '&gt;'))"


def _row_start(field: QgsField) -> str:
    return f"'<tr><td style=\"color: #666\">{_words(field)}</td><td>'"


def _words(field: QgsField) -> str:
    """A field's alias or name, safe in HTML inside an expression's quotes."""
    return html.escape(field.displayName()).replace("%", "&#37;").replace("\\", "&#92;")
