"""Rows of totals, means and notes, which people type beneath their records."""

from __future__ import annotations

import re

import numpy as np

from .. import glossary as g
from ..cancel import iter_cancellable
from . import values
from .headers import item_named
from .records import Records

_WORD = re.compile("total|sum|mean|median|average|avg")
_LABEL = re.compile(
    rf"((grand|sub|season|overall|basin|annual|geo)[ -]?)?(totals|{_WORD.pattern})"
    r"( (of|for|all|by|redds?|counts?|fish|[(\d]).{0,30}|:)?"
    r"|.{1,30} (sub-?)?totals?:?",
    re.IGNORECASE,
)
_KEYS = (g.REACH_ID, g.STRATUM, g.REDD_ID, g.TAG_ID, g.POOL_ID, g.DATE, g.VISIT, g.WEEK, g.SPECIES)
_SERIES = (g.YEAR, g.SEASON, g.DOMAIN, g.GROUP, g.POPULATION, g.PARAMETER, g.QUANTITY, g.METHOD)
"""A total in one of these is a series of its own, which is never added to the others."""
_NOTE = re.compile(
    r"[*†‡`^]+(\D.*)?|# \D.*|(notes?|sources?|nb|n\.b\.|key|comments?) ?[:-].*"
    r"|(\S+ ){3,}(?-i:[a-z\d]+)\.|(\S+ ){8,}\S+",
    re.IGNORECASE,
)
_HOW_MANY = re.compile(
    r"(n ?= ?)?\d+ (days|surveys|visits|weeks|reaches|redds|rows)|n ?= ?\d+", re.IGNORECASE
)
_MOST_NOTES = 30
_FREE_TEXT = ("note", "comment", "remark")


def summary_rows(records: Records) -> np.ndarray:
    """Those labelled as a total or mean, and a last row that sums the others.

    That row has no label, or only says how many there are, as in '18 days'.
    """
    keys = _key_fields(records)
    found = np.zeros(len(records), bool)
    for field in keys:
        cells = records.rows[field].tolist()
        texts = values.distinct_texts(cells)
        if not _WORD.search("\n".join(texts).casefold()):
            continue
        labels = {cell for cell in iter_cancellable(texts) if _LABEL.fullmatch(cell.strip())}
        if labels:
            found |= np.array([isinstance(cell, str) and cell in labels for cell in cells], bool)
    if len(records) > 2 and not found.any():
        found[-1] = _sums_the_rest(records, keys)
    return found & ~found.all()


def footnotes(records: Records) -> np.ndarray:
    """The last rows, where only the first cell is filled and it reads as a note, not a name."""
    found = np.zeros(len(records), bool)
    rows = records.rows.drop(columns="fid", errors="ignore").iloc[-_MOST_NOTES:]
    if len(rows.columns) > 1:
        for back, cells in enumerate(rows.to_numpy(object)[::-1], 1):
            first, *others = map(values.as_text, cells)
            if any(others) or not _NOTE.fullmatch(" ".join(first.split())):
                break
            found[-back] = True
    return found


def is_summary_label(texts: np.ndarray) -> np.ndarray:
    """Which texts name a total or a mean."""
    return values.map_distinct(_LABEL.fullmatch, texts, bool)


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
    labels = filter(None, (values.as_text(rows[field].iloc[-1]) for field in keys))
    if not named or not all(map(_HOW_MANY.fullmatch, labels)):
        return False
    for field in rows.columns.difference(keys):
        numbers = values.numbers(rows[field].tolist())
        if (numbers[:-1] > 0).sum() > 1 and np.isclose(np.nansum(numbers[:-1]), numbers[-1]):
            return True
    return False
