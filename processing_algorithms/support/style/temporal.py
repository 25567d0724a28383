"""Giving a layer of sightings its time, for the temporal controller."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import Qgis, QgsExpression, QgsVectorLayer

from ....core import glossary as g
from ....core.errors import UserError

if TYPE_CHECKING:
    from ....core.tables.records import Records

_MOST_SPELLINGS = 2000


def set_time(layer: QgsVectorLayer, records: Records) -> None:
    """Each row shows on its own day, as our tools read that day. Undated rows do not show."""
    if day := _day(records):
        time = layer.temporalProperties()
        time.setMode(Qgis.VectorTemporalMode.FeatureDateTimeStartAndEndFromExpressions)
        # From a second past midnight, or a frame that ends at midnight would show the next day too.
        time.setStartExpression(f"to_datetime({day}) + to_interval('1 second')")
        time.setEndExpression(f"to_datetime({day}) + to_interval('86399 seconds')")
        time.setIsActive(True)


def _day(records: Records) -> str:
    """An expression for each row's date. QGIS reads no text but ISO, so the rest is looked up."""
    field = records.find(g.DATE)
    if field is None:
        return ""
    column = QgsExpression.quotedColumnRef(field)
    if records.rows[field].dtype.kind == "M":
        return f"to_date({column})"
    distinct = records.with_rows(records.rows[[field]].dropna().drop_duplicates())
    texts = list(map(str, distinct.cells(g.DATE)))
    if all(text[4:5] == text[7:8] == "-" for text in texts):
        return f"try(to_date(left(to_string({column}), 10)))" if texts else ""
    try:
        days = distinct.dates(strict=False).astype(str) if len(texts) <= _MOST_SPELLINGS else ()
    except UserError:  # day and month cannot be told apart
        return ""
    pairs = [
        f"{QgsExpression.quotedString(text.removesuffix('.0'))}, '{day}'"
        for text, day in zip(texts, days)
        if day != "NaT"
    ]
    return f"to_date(map_get(map({', '.join(pairs)}), to_string({column})))" if pairs else ""
