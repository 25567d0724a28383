"""Seasons as numbered years, for tables that have a row a year."""

from __future__ import annotations

import re

import numpy as np

from .. import glossary as g
from .records import Records
from .summary_rows import is_summary_label
from .values import map_distinct

NO_YEAR = -1
_YEAR = re.compile(r"(?<![\d.,])(1[89]\d\d|2[01]\d\d)(?!\d|[.,]\d)")
_TWO_YEARS = re.compile(r"\d{4}\s*[-–/_]\s*\d{2,4}")
_LONG_GAP = 15


def year_item(records: Records) -> str | None:
    """The year field, or else the season field."""
    return next((name for name in (g.YEAR, g.SEASON) if records.find(name)), None)


def read_years(records: Records) -> np.ndarray:
    """Each row's year, or `NO_YEAR`. A season such as 2014-15 counts as its first year."""
    item = year_item(records)
    if item is None:
        return np.full(len(records), NO_YEAR)
    texts = np.where(is_summary_label(records.texts(item)), "", records.ids(item))
    given = texts != ""
    if all(re.fullmatch(r"[0-9]{1,2}", text) for text in texts[given]):  # years 1, 2, 3 of a study
        years = map_distinct(lambda text: int(text or NO_YEAR), texts, np.int64)
        wrong = given & (np.diff(np.unique(years[given])) > _LONG_GAP).any()
    else:
        years = map_distinct(_year_in, texts, np.int64)
        wrong = given & (years == NO_YEAR)
    records.refuse(item, wrong, "Write years in full, as 2014 or 2014-15.")
    spans = map_distinct(lambda text: bool(_TWO_YEARS.fullmatch(text)), texts[given], bool)
    if 0 < spans.sum() < len(spans):
        records.feedback.warn(
            f"Field '{records.find(item)}' of {records} mixes single years with seasons. A season "
            "such as 2014-15 is read as 2014."
        )
    known = np.unique(years[given])
    for place in np.flatnonzero(np.diff(known) > _LONG_GAP):
        records.feedback.warn(
            f"{records} jumps from {known[place]} to {known[place + 1]}. Check those years."
        )
    return years


def _year_in(text: str) -> int:
    found = _YEAR.search(text)
    return int(found[1]) if found else NO_YEAR
