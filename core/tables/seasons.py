"""Telling seasons apart, so that no tool mixes them."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import advice, label_of
from ..errors import UserError, counted, listed
from .dates import read_day_of_year
from .headers import field_for
from .records import Records
from .values import map_distinct

YEAR_DAYS = 365.2425
_SHORT_GAP_DAYS, _LONGEST_DAYS = 30, 330
_STRAY_SHARE, _FEW_SHARE = 0.05, 0.25
_FAR_DAYS = 1.5 * YEAR_DAYS


def read_seasons(records: Records, dates: np.ndarray) -> np.ndarray:
    """Each row's season: by a given start, its season field, or its date. Empty where none tells.

    With dates alone, the year is cut in the middle of its longest gap between records, and a season
    is named for the winter nearest to its middle, as in 2020-21.
    """
    seasons = records.ids(g.SEASON)
    if start := records.conventions.season_start.strip():
        seasons = _from_start(dates, *read_day_of_year(start, "The start of the season")[1:])
    elif (seasons != "").any():
        seasons = _with_years(records, seasons, dates)
        seasons = np.where(seasons != "", seasons, _nearest_season(dates, seasons, dates))
    elif not np.isnat(dates).all():
        seasons = _from_dates(records, dates)
    for name in lone_seasons(dates, seasons, far_only=True):
        rows = seasons == name
        records.feedback.warn(
            f"{records}: the date {listed(np.unique(dates[rows & ~np.isnat(dates)]))} is more "
            f"than a season away from all the other dates ({records.features(rows)}). It is not "
            "counted with any other season. Check its year."
        )
    names = set(seasons) - {""}
    return np.full(len(seasons), names.pop(), object) if len(names) == 1 else seasons


def read_table_seasons(
    records: Records, *, within_year: bool = False, strict: bool = True
) -> np.ndarray:
    """Each row's season, in a table that may have a year in place of dates.

    Dates win over a year field, since a run can pass New Year. Seasons `within_year`, as of summer
    dives, are named by that field. A row with no season stops the run, or is empty if not `strict`.
    """
    dates, name = records.dates(), g.SEASON
    is_dated = not np.isnat(dates).all()
    if within_year or not is_dated:
        records = with_synonyms(records, g.YEAR)
        if not records.texts(g.SEASON).any() and records.find(g.YEAR):
            records, name = records.with_fields({g.SEASON: records.find(g.YEAR)}), g.YEAR
    if is_dated:
        seasons = read_seasons(records, dates)
    else:
        seasons = _with_years(records, records.ids(g.SEASON), dates)
    if within_year:
        if not _has_years(seasons) and records.find(g.YEAR):
            seasons = _joined(seasons, records.ids(g.YEAR), is_needed=True)
        _refuse_long(records, seasons, dates)
    if not strict:
        return seasons
    if is_dated:
        require_seasons(records, seasons)
    elif len(set(seasons)) > 2:
        records.refuse(
            name, seasons == "", "The table has several seasons, so every row needs a season."
        )
    return np.where(seasons == "", max(seasons), seasons)


def _refuse_long(records: Records, seasons: np.ndarray, dates: np.ndarray) -> None:
    for season, own in pd.Series(dates).groupby(seasons):
        if season and own.max() - own.min() > pd.Timedelta(days=_LONGEST_DAYS):
            raise UserError(
                f"Season '{season}' of {records} runs from {own.min().date()} to "
                f"{own.max().date()}. Correct the dates, or give each year its own season."
                + advice(
                    f" You can also give the first day of a season in {label_of('SEASON_START')}."
                )
            )


def with_synonyms(records: Records, *items: str) -> Records:
    """The table with these items also found by the names that they have in a table of years."""
    for item in items:
        if item not in records.chosen:
            names = (item, *g.FIELDS[item].yearly_synonyms)
            found = (field_for(name, list(records.rows.columns)) for name in names)
            records = records.with_fields({item: next(filter(None, found), None)})
    return records


def _with_years(records: Records, seasons: np.ndarray, dates: np.ndarray) -> np.ndarray:
    """A season named only fall or summer takes its year, if the table has several."""
    if _has_years(seasons):
        return seasons
    dated, days = ~np.isnat(dates), dates.astype(np.int64)
    years = np.full(len(seasons), "", object)
    if not dated.any():
        years = with_synonyms(records, g.YEAR).ids(g.YEAR)
    for name in set(seasons[dated]) - {""}:
        own = seasons == name
        if np.ptp(days[own & dated]) > _LONGEST_DAYS:
            years[own] = _from_dates(records.with_rows(records.rows[own]), dates[own])
    if len(set(years) - {""}) < 2:
        return seasons
    return _joined(seasons, years, is_needed=not dated.any())


def _has_years(seasons: np.ndarray) -> bool:
    return bool(re.search(r"\d", "".join(set(seasons))))


def _joined(seasons: np.ndarray, years: np.ndarray, is_needed: bool) -> np.ndarray:
    """As in 'fall 2019'. Where the year `is_needed`, a row without one has no season."""
    names = [f"{name} {year}".strip() for name, year in zip(seasons, years)]
    return np.where((seasons == "") | (is_needed & (years == "")), "", np.array(names, object))


def lone_seasons(dates: np.ndarray, seasons: np.ndarray, far_only: bool = False) -> list[str]:
    """The seasons that look like a mistyped year.

    One kind has few rows beside the largest season, lies far from it and from all the others, and
    either has one or two days or is in the future. Unless `far_only`, so does a season of one day,
    wherever it lies, if another was walked on more than two.
    """
    known = ~np.isnat(dates) & (seasons != "")
    dates, seasons = dates[known], seasons[known]
    if not len(dates) or (seasons == seasons[0]).all():
        return []
    days = pd.Series(dates.astype(np.int64))
    rows, distinct, lone = days.groupby(seasons).size(), days.groupby(seasons).nunique(), []
    for name in rows.index:
        is_far = False
        if rows[name] <= rows.max() * _FEW_SHARE:
            own = seasons == name
            is_odd = distinct[name] <= 2 or dates[own].min() > np.datetime64("today")
            is_far = is_odd and (days[~own] - days[own].median()).abs().min() > _FAR_DAYS
        if is_far or (not far_only and distinct[name] == 1 and distinct.max() > 2):
            lone.append(name)
    return lone


def in_lone_future(dates: np.ndarray, seasons: np.ndarray) -> np.ndarray:
    """The rows of lone seasons that are still to come, and so are certainly mistyped."""
    wrong = np.zeros(len(dates), dtype=bool)
    for name in lone_seasons(dates, seasons, far_only=True):
        own = seasons == name
        wrong |= own & (dates[own] > np.datetime64("today")).any()
    return wrong


def require_seasons(records: Records, seasons: np.ndarray) -> None:
    """Stop if the table holds several seasons and some row belongs to none."""
    if (seasons != "").any():
        advice = "The layer holds several seasons, so every row needs a date."
        records.refuse(g.DATE, seasons == "", advice)


def match_seasons(
    records: Records, dates: np.ndarray, redd_seasons: np.ndarray, redd_dates: np.ndarray
) -> np.ndarray:
    """The redds' season for each row of another table. Rows of other seasons get None."""
    names = sorted(set(redd_seasons))
    if np.isnat(redd_dates).all() and len(names) == 1:
        return np.full(len(records), names[0], object)
    own, by_date = records.ids(g.SEASON), _nearest_season(dates, redd_seasons, redd_dates)
    if records.conventions.season_start.strip():
        own, by_date = read_seasons(records, dates), np.full(len(dates), "", object)
    if len(names) == 1:
        by_date[np.isnat(dates)] = names[0]
    seasons = np.where(np.isin(own, names) & (own != ""), own, by_date)
    outside = seasons == ""
    if outside.any():
        records.feedback.warn(
            f"{records}: {counted(outside.sum(), 'row')} of {len(records):,} fall in no season "
            f"that has redds, and are not used ({records.features(outside)}; dated "
            f"{listed(np.unique(dates[outside & ~np.isnat(dates)]), 3) or 'no day'})."
        )
        seasons[outside] = None
    return seasons


def _nearest_season(dates: np.ndarray, seasons: np.ndarray, known: np.ndarray) -> np.ndarray:
    """The season whose dates come closest to each date, within half a year of their middle."""
    use = (seasons != "") & ~np.isnat(known)
    nearest, least = np.full(len(dates), "", object), np.full(len(dates), np.inf)
    days = np.where(np.isnat(dates), np.nan, dates.astype(np.int64))
    for name, own in pd.Series(known[use].astype(np.int64)).groupby(seasons[use]):
        apart = np.maximum(np.maximum(own.min() - days, days - own.max()), 0)
        middle = np.clip((own.min() + own.max()) / 2, own.median() - 90, own.median() + 90)
        closer = (apart < least) & (np.abs(days - middle) <= YEAR_DAYS / 2)
        nearest[closer], least[closer] = name, apart[closer]
    return nearest


def _from_start(dates: np.ndarray, month: int, day: int) -> np.ndarray:
    """Seasons that start on 1 January are named for their one year."""
    years = dates.astype("datetime64[Y]").astype(np.int64) + 1970
    early = day_number(dates) < 100 * month + day
    name = str if (month, day) == (1, 1) else _name
    return np.where(np.isnat(dates), "", map_distinct(name, years - early)).astype(object)


def day_number(dates: np.ndarray) -> np.ndarray:
    """Month and day as one number, which is 1103 for 3 November in any year."""
    index = pd.DatetimeIndex(dates)
    return np.asarray(100 * index.month + index.day)


def _from_dates(records: Records, dates: np.ndarray) -> np.ndarray:
    dated = ~np.isnat(dates)
    days = dates[dated].astype(np.int64)
    in_year = np.unique(days % YEAR_DAYS)
    gaps = np.diff(in_year, append=in_year[0] + YEAR_DAYS)
    cut = (in_year[gaps.argmax()] + gaps.max() / 2) % YEAR_DAYS
    # A season's middle is half a year after the cut, and winters run from July to June.
    winter = 1970 + np.floor((days - cut) / YEAR_DAYS).astype(np.int64)
    if gaps.max() < _SHORT_GAP_DAYS and len(set(winter)) > 1:
        records.feedback.warn(
            f"{records} has dates all year round, so its seasons are divided at a gap of only "
            f"{gaps.max():.0f} days. "
            + advice(
                f"Enter the day on which each season starts in {label_of('SEASON_START')}, or add "
                "a season field.",
                "Add a season field.",
            )
        )
    sizes = pd.Series(winter).value_counts()
    for year in sizes.index:
        rows = winter == year
        neighbour = max((year - 1, year + 1), key=lambda other: sizes.get(other, 0))
        if np.ptp(days[rows]) == 0 and sizes[year] < _STRAY_SHARE * sizes.get(neighbour, 0):
            winter[rows] = neighbour
            records.feedback.warn(
                f"{records}: the date {dates[dated][rows][0]} is a season away from all the other "
                f"dates ({records.features(np.flatnonzero(dated)[rows])}). It is counted in "
                f"{_name(neighbour)}, unless the visits show that its own season was surveyed. "
                "Check its year."
            )
    seasons = np.full(len(dates), "", object)
    for year in np.unique(winter):
        seasons[np.flatnonzero(dated)[winter == year]] = _name(year)
    return seasons


def _name(year: int) -> str:
    return f"{year}-{(year + 1) % 100:02d}"
