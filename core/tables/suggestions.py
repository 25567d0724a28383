"""The field that a user may have meant, where none has a name that is recognised."""

from __future__ import annotations

import difflib

import numpy as np
import pandas as pd

from .. import glossary as g
from . import values
from .headers import MEASURES, item_named


def likely_field(table: pd.DataFrame, item: str, has_ages: bool) -> str | None:
    """One that is spelt almost like the glossary item, and whose values fit it."""
    free = [f for f in table.columns if item_named(str(f)) in ("", item) and f != g.GEOMETRY]
    fields, wanted = {g.normalised(field): field for field in free}, g.normalised(item)
    near = [key for key in fields if wanted in key or key == wanted.replace("id", "name")]
    near += difflib.get_close_matches(wanted, fields, 3, 0.75)
    for field in map(fields.get, near):
        is_tally = item == g.REDD_ID and not has_ages and _starts_again(table[field])
        if not is_tally and _fits(item, table[field]):
            return field
    return None


def _fits(item: str, column: pd.Series) -> bool:
    is_quantity = item in (*MEASURES, g.YEAR) or (
        item in g.FIELDS and g.FIELDS[item].decimals is not None
    )
    if is_quantity and np.isnan(values.numbers(column.iloc[:200].tolist())).all():
        return False
    return values.could_be(item, column)


def _starts_again(column: pd.Series) -> bool:
    """Numbers that start from 1 time and again count each day's redds, and are no ids."""
    return bool((values.numbers(column.tolist()) == 1).sum() > 2)
