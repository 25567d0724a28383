"""The days on which each reach was walked, and the rounds that they make."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import glossary as g
from ..arrays import spans
from ..tables.records import Records
from .rounds import round_starts

_FAR_DAYS = 240


class Walks(NamedTuple):
    """Records that show a reach to have been walked on a day."""

    reach: np.ndarray
    dates: np.ndarray
    seasons: np.ndarray
    rounds: np.ndarray | None = None
    """The round as the crews numbered it, or empty text."""
    flags: np.ndarray | None = None
    """A number for each flagged redd, or -1."""


class Rounds(NamedTuple):
    """One season's rounds, by reach and then by date."""

    reach: np.ndarray
    first_day: np.ndarray
    last_day: np.ndarray
    is_scheduled: np.ndarray
    """For each reach, whether the visits list its days. Otherwise only days with a record show."""

    def of(self, reach: np.ndarray, dates: np.ndarray) -> np.ndarray:
        """The round in which each reach was walked on each date, or -1."""
        if not len(self.reach):
            return np.full(len(reach), -1)
        keys = visit_keys(self.reach, self.first_day)
        found = np.maximum(np.searchsorted(keys, visit_keys(reach, dates), "right") - 1, 0)
        inside = (dates >= self.first_day[found]) & (dates <= self.last_day[found])
        return np.where(inside & (self.reach[found] == reach), found, -1)


class Effort:
    """What was walked in each season, by the table of visits and by the days that have a record.

    `unit` gives each reach's primary reach.
    """

    def __init__(self, unit: np.ndarray, visits: Walks | None, records: Sequence[Walks]) -> None:
        self.unit, self._visits = unit, visits
        self._walks = [*([] if visits is None else [visits]), *records]
        self._rounds: dict[str, Rounds] = {}

    def seasons(self) -> list[str]:
        return sorted({name for walks in self._walks for name in set(walks.seasons)} - {None})

    def listed(self, season: str) -> np.ndarray | None:
        """The reaches that the table of visits names in a season, if there is such a table."""
        return None if self._visits is None else self._visits.reach[self._visits.seasons == season]

    def has_record(self, season: str) -> np.ndarray:
        """Whether each reach has a visit or a sighting of its own, dated or not."""
        found = np.zeros(len(self.unit), dtype=bool)
        for walks in self._walks:
            found[walks.reach[walks.seasons == season]] = True
        return found

    def visited_units(self, season: str) -> np.ndarray:
        """For each reach, whether the visits show that its unit was walked.

        A visit to a sub-reach alone does not show that.
        """
        listed = self.listed(season)
        named = np.isin(self.unit, [] if listed is None else self.unit[listed])
        return named & self.has_record(season)[self.unit]

    def rounds(self, season: str) -> Rounds:
        if season not in self._rounds:
            self._rounds[season] = self._find_rounds(season)
        return self._rounds[season]

    def _find_rounds(self, season: str) -> Rounds:
        reach, dates, label, flag, is_listed = self._rows(season)
        day_reach, source = _walked_days(self.unit, reach, dates, self.listed(season))
        days, flagged = dates[source], flag >= 0
        sighted = visit_keys(reach[flagged], dates[flagged])
        sighted = np.searchsorted(visit_keys(day_reach, days), sighted)
        starts = round_starts(
            day_reach, days.astype(np.int64), label[source], flag[flagged], sighted
        )
        listed = np.bincount(day_reach, is_listed[source], len(self.unit))
        return Rounds(
            reach=day_reach[starts],
            first_day=days[starts],
            last_day=days[np.roll(starts, -1)],
            is_scheduled=2 * listed > np.bincount(day_reach, minlength=len(self.unit)),
        )

    def _rows(self, season: str) -> list[np.ndarray]:
        """The season's dated rows, with the visits first.

        A date that is most of a year from the rest has a mistyped year, and shows no walk.
        """
        parts = []
        for walks in self._walks:
            own = (walks.seasons == season) & ~np.isnat(walks.dates)
            size = int(own.sum())
            label = np.full(size, "", object) if walks.rounds is None else walks.rounds[own]
            flag = np.full(size, -1) if walks.flags is None else walks.flags[own]
            is_listed = np.full(size, walks is self._visits)
            parts.append((walks.reach[own], walks.dates[own], label, flag, is_listed))
        columns = [np.concatenate(column) for column in zip(*parts)]
        days = np.unique(columns[1].astype(np.int64))
        period = np.cumsum(np.diff(days, prepend=days[:1]) > _FAR_DAYS)
        if period.any():
            period = period[np.searchsorted(days, columns[1].astype(np.int64))]
            columns = [column[period == np.bincount(period).argmax()] for column in columns]
        return columns


def round_labels(records: Records) -> np.ndarray | None:
    """Each row's round, if the table has a column of them."""
    name = next((name for name in (g.ROUND, g.PASS) if records.find(name)), None)
    return None if name is None else records.ids(name)


def _walked_days(
    unit: np.ndarray, reach: np.ndarray, dates: np.ndarray, listed: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """Every walked day once, by reach and then by day: its reach, and the first row to show it.

    A sub-reach is walked with its primary reach, unless it is among those `listed` in the visits.
    """
    follows = unit != np.arange(len(unit))
    if listed is not None:
        follows[listed] = False
    followers = np.flatnonzero(follows)
    order = np.argsort(reach, kind="stable")
    start, end = (np.searchsorted(reach[order], unit[followers], s) for s in ("left", "right"))
    copied, follower = spans(start, end - start)
    reach = np.concatenate([followers[follower], reach])
    source = np.concatenate([order[copied], np.arange(len(dates))])
    once = np.unique(visit_keys(reach, dates[source]), return_index=True)[1]
    return reach[once], source[once]


def visit_keys(reach: np.ndarray, dates: np.ndarray) -> np.ndarray:
    """One number for a reach and a day, which sorts by both."""
    return reach.astype(np.int64) * 2**20 + (dates.astype(np.int64) + 2**19)
