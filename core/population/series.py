"""Reading a table with a row a year, and telling its series apart."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import stats

from .. import glossary as g
from ..errors import UserError, listed
from ..tables.records import Records
from ..tables.values import id_order, map_distinct
from .results import Key, report_spellings, title_of

NO_YEAR = -1
_YEAR = re.compile(r"(?<![\d.,])(1[89]\d\d|2[01]\d\d)(?!\d|[.,]\d)")
_TWO_YEARS = re.compile(r"\d{4}\s*[-–/_]\s*\d{2,4}")
_SUMMARIES = ("total", "totals", "sum", "mean", "average", "median", "geomean", "grandtotal")
_LONG_GAP = 15


class Series(NamedTuple):
    key: Key
    rows: np.ndarray


def year_item(records: Records) -> str | None:
    """The year field, or else the season field."""
    return next((name for name in (g.YEAR, g.SEASON) if records.find(name)), None)


def read_years(records: Records) -> np.ndarray:
    """Each row's year, or `NO_YEAR`. A season such as 2014-15 counts as its first year."""
    item = year_item(records)
    if item is None:
        return np.full(len(records), NO_YEAR)
    texts = np.where(np.isin(records.words(item), _SUMMARIES), "", records.ids(item))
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
            "such as 2014-15 is taken for 2014."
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


def each_series(records: Records, years: np.ndarray, use: np.ndarray) -> Iterator[Series]:
    """The rows of each species, domain, quantity, population and group, in order of year."""
    keys = _keys(records)
    for name, (item, values) in keys.items():
        report_spellings(records, item, values[use])
        blank = values == ""
        keys[name] = item, np.where(blank & ~blank.all(), g.NO_VALUE, values)
    ranks = np.zeros((len(records), len(keys) + 1), np.int64)
    for column, (_, values) in enumerate(keys.values()):
        names, own = np.unique(values.astype(str), return_inverse=True)
        first = np.where(names == g.ALL, -1, np.argsort(id_order(names)))
        ranks[:, column] = first[own]
    for rank in np.unique(ranks[use], axis=0):
        rows = np.flatnonzero(use & (ranks == rank).all(axis=1))
        rows = rows[np.argsort(years[rows], kind="stable")]
        series = Series({name: values[rows[0]] for name, (_, values) in keys.items()}, rows)
        _refuse_repeats(records, series, years)
        yield series


def _keys(records: Records) -> dict[str, tuple[str, np.ndarray]]:
    """For each field of the output, the item that it is read from and its values."""
    quantity = g.PARAMETER if records.find(g.PARAMETER) else g.QUANTITY
    items = {g.SPECIES: g.SPECIES, g.DOMAIN: g.DOMAIN, g.QUANTITY: quantity}
    chosen = records.find(g.GROUP) if records.chosen.get(g.GROUP) else None
    if chosen is None:
        items[g.GROUP] = g.POPULATION
    else:
        items = {**items, g.POPULATION: g.POPULATION}
        items = {name: item for name, item in items.items() if records.find(item) != chosen}
        items[g.GROUP] = g.GROUP
    return {
        name: (item, records.species() if item == g.SPECIES else records.ids(item))
        for name, item in items.items()
        if records.find(item)
    }


def _refuse_repeats(records: Records, series: Series, years: np.ndarray) -> None:
    own = years[series.rows]
    again = own[1:][(np.diff(own) == 0) & (own[1:] != NO_YEAR)]
    if len(again):
        rows = np.isin(np.arange(len(records)), series.rows) & np.isin(years, again)
        whose = f" of {title}" if (title := title_of(series.key)) else ""
        raise UserError(
            f"{records} has more than one row for {listed(again)}{whose} "
            f"({records.features(rows)}). Keep one row a year, or choose the field that tells "
            "the rows apart (GROUP_FIELD)."
        )


def gaps(years: np.ndarray) -> np.ndarray:
    """The years between the first and the last that are not among them."""
    return np.setdiff1d(np.arange(years.min(), years.max() + 1), years) if len(years) else years


def carry_over(years: np.ndarray, residuals: np.ndarray) -> float:
    """The lag-1 autocorrelation r of the residuals if it is significant, and otherwise 0.

    The one-sided 5% test is the project's own: r > 1.645/√m − 2/n, for m consecutive pairs in n
    years.
    """
    follows = np.flatnonzero(np.diff(years) == 1)
    if len(follows) < 5 or np.std(residuals) < 1e-6:
        return 0.0
    centred = residuals - residuals.mean()
    r = np.mean(centred[follows] * centred[follows + 1]) / np.mean(centred**2)
    # Residuals of a fitted line lean negative, by about 2/n.
    chance = stats.norm.ppf(0.95) / np.sqrt(len(follows)) - 2 / len(years)
    return float(r) if r > chance else 0.0
