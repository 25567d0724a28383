"""Reading counts of fish or redds by reach and day."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import label_of
from ..errors import UserError
from ..tables.counts import counts_or_one, read_counts, refuse_words
from ..tables.records import Records
from ..tables.seasons import match_seasons
from . import groups
from .groups import KEYS, ROW, RUN, in_order

DAY = "day"
"""Days since 1970, or since the first week where a table has weeks and no dates."""


def read_series(records: Records, species: str = "", weeks_suffice: bool = False) -> pd.DataFrame:
    """One row a reach, species and visit, in order. A row with an empty count is no visit."""
    table = groups.read_keys(records, species)
    records.require(
        g.COUNT,
        "Choose the field. Import observations reshapes a table with weekly columns to one "
        "row for each visit.",
    )
    refuse_words(records, g.COUNT)
    table[g.COUNT] = read_counts(records, g.COUNT)
    known = table[g.COUNT].notna().to_numpy()
    if not known.any():
        raise UserError(f"Field '{records.find(g.COUNT)}' of {records} is empty.")
    by_week = weeks_suffice and is_by_week(records)
    table[DAY] = read_days(records, known, by_week)
    records.report_row_counts(known.sum(), "are visits", "have no count and are left out")
    table = table[known]
    if not by_week:  # a week may well hold two visits
        twins = table[table.duplicated([*KEYS, DAY], keep=False)]
        advice = (
            "A reach can have only one count for each day and species. Delete a repeat, or add "
            "them up."
        )
        groups.refuse_rows(records, twins, g.DATE, advice)
    return _checked(records, table)


def read_tallies(
    records: Records, visits: Records | None, species: str = "", per_visit: Sequence[str] = ()
) -> pd.DataFrame:
    """As `read_series`, from rows that are sightings. Those of one reach and day are added up.

    A visit with none of a species is a zero, whether it is among `visits` or saw another species.
    Each number in `per_visit` comes from whichever of the visit's sightings gives it.
    """
    table = groups.read_keys(records, species)
    table[g.COUNT] = counts_or_one(records, g.COUNT, np.ones(len(records), bool))
    table[DAY] = read_days(records, np.ones(len(records), bool))
    records.report_row_counts(len(records), "are sightings", "left out")
    _checked(records, table)
    place = [g.SEASON, g.REACH_ID, DAY]
    walks = [table[[*place, g.STRATUM, ROW]]]
    if visits is None:
        records.feedback.warn(
            "With no table of visits, the days on which nothing was seen are missing from the "
            f"curve. That makes the estimate too high. Give the table in {label_of('VISITS')}."
        )
    else:
        visits.require(g.REACH_ID)
        own = groups.read_keys(visits, g.UNKNOWN)
        own[DAY] = read_days(visits, np.ones(len(visits), bool))
        seasons = table[g.SEASON].to_numpy()
        own[g.SEASON] = match_seasons(visits, visits.dates(), seasons, records.dates())
        strata = table.groupby(g.REACH_ID)[g.STRATUM].first()
        if set(strata) == {g.ALL}:
            own[g.STRATUM] = g.ALL
        own[g.STRATUM] = own[g.REACH_ID].map(strata).fillna(own[g.STRATUM])
        if set(strata) != {g.ALL}:
            own[g.STRATUM] = own[g.STRATUM].replace(g.ALL, g.NO_VALUE)
        walks.append(own.dropna(subset=[g.SEASON]).assign(**{ROW: -1})[walks[0].columns])
    grid = pd.concat(walks).drop_duplicates(place).merge(table[RUN].drop_duplicates())
    sums = table.groupby([g.SPECIES, *place], as_index=False).agg({g.COUNT: "sum", ROW: "min"})
    grid = grid.merge(sums.rename(columns={ROW: "own"}), how="left").fillna({g.COUNT: 0.0})
    grid[ROW] = grid.pop("own").fillna(grid[ROW]).astype(np.int64)
    for name in per_visit:
        cells = table.assign(**{name: records.numbers(name)}).dropna(subset=[name])
        given = cells.drop_duplicates([g.SPECIES, *place, name])
        torn = given[given.duplicated([g.SPECIES, *place], keep=False)]
        groups.refuse_rows(records, torn, name, f"Give a species one {name} on each visit.")
        grid = grid.merge(given[[g.SPECIES, *place, name]], how="left")
    return in_order(grid, [DAY])


def is_by_week(records: Records) -> bool:
    return not records.texts(g.DATE).any() and records.find(g.WEEK) is not None


def read_days(records: Records, needed: np.ndarray, by_week: bool = False) -> np.ndarray:
    """Each row's `DAY`. A week stands for its Wednesday, and weeks run on through New Year."""
    if not by_week:
        records.require(g.DATE)
        dates = records.dates()
        records.refuse(g.DATE, np.isnat(dates) & needed, "Give every visit its date.")
        return dates.astype(np.int64)
    weeks = read_counts(records, g.WEEK)
    wrong = needed & ~((weeks >= 1) & (weeks <= 54))
    records.refuse(g.WEEK, wrong, "Give the week of the year, from 1 to 54.")
    used = np.unique(weeks[needed])
    last = used[-1] if 1 in used else used[-1] - 1  # a week 53 with no week 1 is the two joined
    year = max(last, 52)
    first = used[np.argmax(np.diff(used, prepend=used[-1] - year))]
    return 7 * np.nan_to_num(np.where(weeks < first, weeks + year, weeks)).astype(np.int64) - 1


def week_of(days: np.ndarray) -> np.ndarray:
    """Weeks from Sunday to Saturday, numbered without a break.

    >>> week_of(np.array(["2021-10-16", "2021-10-17"], "datetime64[D]").astype(int)).tolist()
    [2702, 2703]
    """
    return (days + 4) // 7


def _checked(records: Records, table: pd.DataFrame) -> pd.DataFrame:
    if table[g.REACH_ID].any():
        groups.refuse_rows(records, table[table[g.REACH_ID] == ""], g.REACH_ID, "Name the reach.")
    strata = table.groupby([g.SEASON, g.REACH_ID])[g.STRATUM].transform("nunique")
    astride = table[(strata > 1) & (table[g.REACH_ID] != "")]
    groups.refuse_rows(records, astride, g.REACH_ID, "Keep each reach in one stratum.")
    return in_order(table, [DAY, g.COUNT])
