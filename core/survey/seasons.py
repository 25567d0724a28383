"""Seasons that the visits show, whether or not any redd was found in them."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from .. import glossary as g
from ..errors import counted, listed
from ..feedback import QUIET
from ..tables.records import Records, as_records
from ..tables.seasons import YEAR_DAYS, day_number, match_seasons, read_seasons

_ONE_SEASON_DAYS = 330
_LEAST_EFFORT = 0.25
_YEARS = re.compile(r"(?<!\d)((?:19|20)\d\d)(?:(\W)(\d\d)(?!\d))?")


def visit_seasons(
    visits: Records, dates: np.ndarray, redd_seasons: np.ndarray, redd_dates: np.ndarray
) -> np.ndarray:
    """Each visit's season: that of the redds around it, or else one in which none was found.

    A few visits that stand alone are taken for a mistyped year, and get None. One round of most
    reaches is a season, unless the redds show a walk a year away that the visits lack.
    """
    if not len(redd_seasons):
        return read_seasons(visits, dates)
    quiet = as_records(visits, "visits", QUIET)
    seasons = match_seasons(quiet, dates, redd_seasons, redd_dates)
    if not (apart := pd.isna(seasons)).any():
        return seasons
    usual = pd.Series(seasons[~apart], dtype=object).value_counts().median()
    names, reach = _names(quiet, dates, redd_seasons, redd_dates), visits.ids(g.REACH_ID)
    usual_reaches = pd.Series(reach[~apart]).groupby(seasons[~apart]).nunique().median()
    unlisted = day_number(np.setdiff1d(redd_dates[~np.isnat(redd_dates)], dates))
    for name in set(names[apart]) - {"", *redd_seasons}:
        own = apart & (names == name)
        days = np.unique(dates[own])
        has_redd = len(days) > 1 and np.isin(days, redd_dates).any()
        is_round = len(set(reach[own])) > max(usual_reaches / 2, 1)
        is_round &= not np.isin(day_number(days), unlisted).any()
        is_season = has_redd or is_round or own.sum() >= _LEAST_EFFORT * usual
        if is_season and days[0] <= np.datetime64("today"):
            seasons[own] = name
    if (apart := pd.isna(seasons)).any():
        visits.feedback.warn(
            f"{visits}: {counted(apart.sum(), 'row')} of {len(visits):,} fall in no season that "
            f"has redds, and are not used ({visits.features(apart)}; dated "
            f"{listed(np.unique(dates[apart & ~np.isnat(dates)]), 3) or 'nowhere'}). "
            "Check their year."
        )
    return seasons


def with_visit_seasons(redds: Records, visits: Records | None) -> Records:
    """The redds, with a season field if the visits put any of them in a season of its own.

    Without the visits, a crash year's one redd looks like a mistyped date of the year before.
    """
    if visits is None or not len(redds) or redds.conventions.season_start.strip():
        return redds
    days = visits.dates(strict=False)
    known = days[~np.isnat(days)].astype(np.int64)
    if not len(known) or np.ptp(known) <= _ONE_SEASON_DAYS:
        return redds
    dates = redds.dates(strict=False)
    seasons = read_seasons(as_records(redds, "redds", QUIET), dates)
    walked = visit_seasons(as_records(visits, "visits", QUIET), days, seasons, dates)
    moved = seasons.copy()
    for name in set(walked) - {None, *seasons}:
        own = days[walked == name]
        moved[(dates >= own.min()) & (dates <= own.max())] = name
    if (moved == seasons).all():
        return redds
    field = redds.find(g.SEASON) or g.SEASON
    return redds.with_rows(redds.rows.assign(**{field: moved})).with_fields({g.SEASON: field})


def _names(
    visits: Records, dates: np.ndarray, redd_seasons: np.ndarray, redd_dates: np.ndarray
) -> np.ndarray:
    """For each visit, the name of the nearest season with redds, moved by whole years."""
    own, use = read_seasons(visits, dates), ~np.isnat(redd_dates) & (redd_seasons != "")
    if visits.conventions.season_start.strip() or not use.any():
        return own
    middles = pd.Series(redd_dates[use].astype(np.int64)).groupby(redd_seasons[use]).median()
    names = np.full(len(dates), "", object)
    for day in np.unique(dates[~np.isnat(dates)]):
        years = (day.astype(np.int64) - middles) / YEAR_DAYS
        nearest, rows = years.abs().idxmin(), dates == day
        names[rows] = shifted_name(nearest, round(years[nearest])) or own[rows]
    return names


def shifted_name(season: str, years: int) -> str:
    """The name of the season so many years later, or empty text if the name holds no year.

    >>> [shifted_name(name, 2) for name in ("1997-98", "2019/2020", "fall 2019", "A")]
    ['1999-00', '2021/2022', 'fall 2021', '']
    """

    def shift(found: re.Match[str]) -> str:
        end = f"{found[2]}{(int(found[3]) + years) % 100:02d}" if found[3] else ""
        return f"{int(found[1]) + years}{end}"

    name, count = _YEARS.subn(shift, season)
    return name if count else ""
