"""Telling apart the series of a table that has a row a year."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import stats

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError, listed
from ..tables.records import Records
from ..tables.values import id_order
from ..tables.years import NO_YEAR
from .results import Key, report_spellings, title_of


class Series(NamedTuple):
    key: Key
    rows: np.ndarray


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
            f"({records.features(rows)}). Keep one row for each year, or choose the field that "
            f"tells the rows apart in {label_of('GROUP_FIELD')}."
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
