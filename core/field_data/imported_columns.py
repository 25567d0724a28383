"""The crew's own columns as Import writes them: typed, and in our units where they were given."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import UserError, listed
from ..tables import values
from ..tables.headers import MEASURES, unit_of
from ..tables.number_columns import column_numbers
from ..tables.outputs import integer_column, output_column
from ..tables.profile import measure_fields
from ..tables.records import Records
from ..tables.sheets import OVERFLOW

_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def typed_columns(records: Records) -> Records:
    """The table with each column of plain numbers made numeric, ids apart."""
    ids = [records.find(name) for name in (g.REDD_ID, g.POOL_ID)]
    table = records.rows.drop(columns=OVERFLOW, errors="ignore")
    columns: dict[str, Any] = {}
    for field in table.columns:
        records.feedback.progress(0.6 + 0.4 * len(columns) / len(table.columns))
        cells = table[field].to_numpy(object)
        numbers = {} if field in ids else _numbers_of(set(cells))
        if numbers:
            column = np.array(list(map(numbers.get, cells)), float)
            is_whole = isinstance(next(iter(numbers.values())), int)
            columns[field] = integer_column(column) if is_whole else column
        else:
            columns[field] = output_column(cells)
    return Records(pd.DataFrame(columns, table.index), records.name, None, records.feedback)


def _numbers_of(cells: set[Any]) -> dict[Any, float]:
    """A comma is decimal. A column stays text if each could as well group thousands: 1,250."""
    texts = {cell: text for cell in cells if (text := values.as_text(cell))}
    commas = [text for text in texts.values() if "," in text]
    if commas and all(map(_GROUPED.fullmatch, commas)):
        return {}
    dotted = {cell: text.replace(",", ".") for cell, text in texts.items()} if commas else texts
    numbers = column_numbers(set(dotted.values()))
    return {cell: numbers[text] for cell, text in dotted.items()} if numbers else {}


def converted_measures(records: Records) -> dict[str, np.ndarray]:
    """In our unit, each measure whose own is given apart from its header. Later tools then need
    not be told."""
    fields, columns = measure_fields(records), {}
    given = set(map(g.normalised, records.conventions.units))
    others = [f for f in records.rows if g.normalised(f) in given and f not in fields.values()]
    if others:
        raise UserError(
            f"A unit is given for {listed(others)} of {records}, which is not recognised as a "
            f"measurement. Give each column one of these names: {listed(MEASURES, 20)}."
        )
    for item, field in fields.items():
        if records.conventions.unit_of(item, field) and not unit_of(item, field):
            named = records.with_fields({item: field})
            numbers = _numbers_of(set(cells := named.cells(item)))
            written = np.array(list(map(numbers.get, cells)), float)
            columns[item] = written * named.scale_of(item) if numbers else named.numbers(item)
    return columns
