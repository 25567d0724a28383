"""Rows of totals and means, which people type beneath their records."""

from __future__ import annotations

import re

import numpy as np

from .. import glossary as g
from . import values
from .headers import item_named
from .records import Records

_LABEL = re.compile(
    r"((grand|sub|season|overall|basin|annual)[ -]?)?(totals?|sum|mean|average|avg)"
    r"( (of|for|all|by|redds?|counts?|fish|[(\d]).{0,30}|:)?"
    r"|.{1,30} (sub-?)?totals?:?",
    re.IGNORECASE,
)
_KEYS = (g.REACH_ID, g.STRATUM, g.REDD_ID, g.TAG_ID, g.POOL_ID, g.DATE, g.VISIT, g.WEEK, g.SPECIES)
_SERIES = (g.YEAR, g.SEASON, g.DOMAIN, g.GROUP, g.POPULATION, g.PARAMETER, g.QUANTITY, g.METHOD)
"""A total in one of these is a series of its own, which is never added to the others."""
_FREE_TEXT = ("note", "comment", "remark")


def summary_rows(records: Records) -> np.ndarray:
    """Those labelled as a total or mean, and a last row with no label that sums the others."""
    keys = _key_fields(records)
    found = np.zeros(len(records), bool)
    for field in keys:
        cells = records.rows[field].tolist()
        labels = {cell for cell in _distinct_texts(cells) if _LABEL.fullmatch(cell.strip())}
        if labels:
            found |= np.array([isinstance(cell, str) and cell in labels for cell in cells], bool)
    if len(records) > 2 and not found.any():
        found[-1] = _sums_the_rest(records, keys)
    return found & ~found.all()


def _distinct_texts(cells: list[object]) -> set[str]:
    return {cell for cell in cells if isinstance(cell, str)}


def _key_fields(records: Records) -> list[str]:
    """The fields that name rows: the known ones, and the first if it is not known as another."""
    keys = [field for field in map(records.field_of, _KEYS) if field]
    first = next(iter(records.rows.columns), None)
    name = g.normalised(first)
    series = {g.normalised(n) for item in _SERIES for n in (item, *g.FIELDS[item].yearly_synonyms)}
    is_series = name in series or first in map(records.chosen.get, _SERIES)
    is_other = item_named(str(first)) not in ("", g.STREAM, g.OBSERVER) or name.startswith(
        _FREE_TEXT
    )
    return keys if first in (None, *keys) or is_series or is_other else [*keys, str(first)]


def _sums_the_rest(records: Records, keys: list[str]) -> bool:
    rows = records.rows
    named = [field for field in keys if values.as_text(rows[field].iloc[-2])]
    if not named or any(values.as_text(rows[field].iloc[-1]) for field in keys):
        return False
    for field in rows.columns.difference(keys):
        numbers = values.numbers(rows[field].tolist())
        if (numbers[:-1] > 0).sum() > 1 and np.isclose(np.nansum(numbers[:-1]), numbers[-1]):
            return True
    return False
