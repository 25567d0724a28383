"""Reading a survey: its redds, and the days on which each reach was walked."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from .. import glossary as g
from ..cancel import checkpoint
from ..errors import UserError, counted, listed
from ..field_data.redds import read_sightings
from ..field_data.visits import calendar, visit_keys
from ..redd_species.final import final_species
from ..sample_design.surveyed import Sample
from ..species import not_counted
from ..tables.records import Records
from ..tables.seasons import match_seasons, require_seasons
from .flags import Trials, flag_trials
from .within import FoundRedds

_ATTACH = "Run Attach observations with this sample first."
_MISPLACED_M = 50.0


class Walks(NamedTuple):
    """Records that show a reach to have been walked on a day."""

    reach: np.ndarray
    dates: np.ndarray
    seasons: np.ndarray


class Season(NamedTuple):
    species: np.ndarray
    redds: FoundRedds
    trials: Trials
    visits: np.ndarray
    """How many visits each reach had."""
    visit_reaches: np.ndarray = np.empty(0, np.int64)
    visit_days: np.ndarray = np.empty(0, np.int64)
    """Every visit, by reach and then by day."""
    numbers: np.ndarray = np.empty(0, np.int64)
    """Each redd's number among those of all seasons."""


class Survey:
    """The redds of every season. `reach` has a value a row, and `species` one a redd."""

    def __init__(
        self,
        sample: Sample,
        redds: Records,
        visits: Records | None,
        fish: Records | None,
        species: str,
        ignore_species: Collection[str],
        silent_is_lost: bool = True,
    ) -> None:
        self._silent_is_lost = silent_is_lost
        redds.require_rows()
        self._sample = sample
        self.reach = sample.reaches_of(redds, _ATTACH)
        self.seen = seen = read_sightings(redds)
        require_seasons(redds, seen.seasons)
        self._ages = redds.ages()
        self.species = final_species(seen, species, not_counted(ignore_species))
        self.ignored = np.isin(self.species, not_counted(ignore_species))
        self._check_redds()
        self._walks = [Walks(self.reach, seen.dates, seen.seasons)]
        self._visits = None
        if visits is not None:
            visits.require_rows()
            self._visits = self._read_walks(visits, "Each visit must name a reach of the sample.")
            visits.refuse(g.DATE, np.isnat(self._visits.dates), "Give every visit a date.")
            self._walks.append(self._visits)
        if fish is not None and len(fish):
            self._walks.append(self._read_walks(fish, _ATTACH))

    def visited(self, season: str) -> np.ndarray | None:
        """The reaches that the table of visits names in a season, if there is such a table."""
        return None if self._visits is None else self._visits.reach[self._visits.seasons == season]

    def season(self, name: str, rows: np.ndarray) -> Season:
        """The redds and flags of the given rows, which hold whole redds of one season."""
        seen, (visit_reach, visit_day) = self.seen, self._calendar(name)
        first_visit = np.searchsorted(visit_reach, np.arange(len(self._sample) + 1))
        redds, redd = np.unique(seen.redd[rows], return_inverse=True)
        reach = self.reach[seen.first[redds]]

        dated = ~np.isnat(seen.dates[rows])
        sighted = visit_keys(self.reach[rows[dated]], seen.dates[rows[dated]])
        visit = np.searchsorted(visit_keys(visit_reach, visit_day), sighted)
        checkpoint()
        found = np.full(len(redds), len(visit_reach))
        np.minimum.at(found, redd[dated], visit)
        undated = found == len(visit_reach)
        flagged = (seen.ids[rows] != "")[dated]
        ages, last_visit = self._ages[rows[dated]], first_visit[reach + 1] - 1
        trials = flag_trials(redd[dated][flagged], visit[flagged], ages[flagged], last_visit)
        if not (visit > found[redd[dated]]).any():  # no revisits: silence tells nothing of loss
            trials = Trials(*(column[:0] for column in trials))
        gone = redd[dated][ages == g.GONE]
        if not self._silent_is_lost:
            followed = trials.survived | np.isin(trials.redd, gone)
            trials = Trials(*(column[followed] for column in trials))
        self._check_flags(trials, gone)
        at_first_visit = undated | (found == first_visit[reach])
        found_redds = FoundRedds(reach, found, at_first_visit, seen.counts[redds])
        visits = np.diff(first_visit), visit_reach, visit_day.astype(np.int64)
        return Season(self.species[redds], found_redds, trials, *visits, redds)

    def _calendar(self, season: str) -> tuple[np.ndarray, np.ndarray]:
        """Every visit of a season once, by reach and then by day."""
        reach, dates, seasons = (np.concatenate(column) for column in zip(*self._walks))
        use = (seasons == season) & ~np.isnat(dates)
        return calendar(self._sample.unit, reach[use], dates[use], self.visited(season))

    def _read_walks(self, records: Records, advice: str) -> Walks:
        records.require(g.DATE)
        dates = records.dates()
        seasons = match_seasons(records, dates, self.seen.seasons, self.seen.dates)
        return Walks(self._sample.reaches_of(records, advice), dates, seasons)

    def _check_redds(self) -> None:
        seen, redds = self.seen, self.seen.records
        split = self.reach != self.reach[seen.first][seen.redd]
        advice = f"Those redds have sightings on more than one reach. {_ATTACH}"
        redds.refuse(g.REDD_ID, split, advice)
        if redds.has(g.OFFSET_M):
            some = seen.first[~np.isnan(seen.xy[seen.first, 0])]
            some = some[:: len(some) // 500 + 1]
            distance, _ = self._sample.project(seen.xy[some], self.reach[some])
            misplaced = distance > redds.numbers(g.OFFSET_M)[some] + _MISPLACED_M
            if misplaced.sum() > 0.1 * len(some):
                raise UserError(
                    f"{redds} was attached to a different frame: its redds do not lie on the "
                    f"reaches of {self._sample.records} that bear their ids. {_ATTACH}"
                )
        undated = np.isnat(seen.dates[seen.first])
        if undated.any():
            redds.feedback.warn(
                f"{redds} has no date for {counted(undated.sum(), 'redd')} "
                f"({redds.features(seen.first[undated])}). Each is counted, but not corrected."
            )
        old = (seen.ids == "") & (self._ages > g.NEW) & ~seen.digs & ~seen.only_gone[seen.redd]
        if old.any():
            redds.feedback.warn(
                f"{redds} has {counted(old.sum(), 'row')} with an age above 1 and no redd id "
                f"({redds.features(old)}). Each counts as a redd of its own, so any that is a "
                "revisit inflates the estimate. Give them their ids, or choose the id field."
            )
        if (self.species == g.UNKNOWN).any():
            redds.feedback.warn(
                f"{redds} has {counted((self.species == g.UNKNOWN).sum(), 'redd')} of unknown "
                "species. They get totals of their own and add to no species. Run Classify redd "
                "species first."
            )
        if seen.only_gone.any():
            redds.feedback.warn(
                f"{redds} has {counted(seen.only_gone.sum(), 'flag')} only ever seen as gone, at "
                f"age 4 ({redds.features(seen.first[seen.only_gone])}). They are not counted."
            )
        if (others := self.ignored & ~seen.only_gone).any():
            redds.feedback.info(f"Not counted: redds of {listed(sorted(self.species[others]))}.")

    def _check_flags(self, trials: Trials, reported_gone: np.ndarray) -> None:
        lost = trials.redd[~trials.survived]
        silent = np.setdiff1d(lost, reported_gone)
        if len(silent) > max(len(lost) / 2, 5):
            self.seen.records.feedback.warn(
                f"{len(silent):,} of the {len(lost):,} lost flags were never reported gone, only "
                "not reported again. If crews did not record every flag on every visit, survival "
                "is too low here and the estimates are too high. To count as lost only those "
                "reported gone, tick that option (ONLY_GONE)."
            )
