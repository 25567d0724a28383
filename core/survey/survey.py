"""A survey: its redds, its seasons, and the reaches and rounds that were walked in each."""

from __future__ import annotations

from collections.abc import Collection
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import advice, label_of
from ..cancel import checkpoint
from ..errors import UserError, counted, listed
from ..field_data.redds import read_sightings
from ..redd_species.final import final_species
from ..sample_design.surveyed import Sample
from ..species import NOT_COUNTED, not_counted, species_name
from ..tables.records import Records
from ..tables.seasons import lone_seasons, match_seasons, require_seasons
from .effort import Effort, Walks, round_labels
from .flags import Trials, flag_trials
from .seasons import visit_seasons, with_visit_seasons
from .splits import allow_for_splits

_ATTACH = "Run Attach observations to reaches with this sample first."
_MISPLACED_M = 50.0


@dataclass(frozen=True)
class FoundRedds:
    """A season's redds: the reach of each, and the visit that found it."""

    reach: np.ndarray
    visit: np.ndarray
    at_first_visit: np.ndarray
    counts: np.ndarray


class Season(NamedTuple):
    """A visit here is a round, which may have taken several days."""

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
    is_scheduled: np.ndarray = np.empty(0, bool)
    """The reaches that count as surveyed, and whose days the table of visits lists."""


class Survey:
    """The redds of every season. `reach` has a value a row, and `species` one a redd.

    The checks, the classifiers, both estimators and the report all work from one of these.
    """

    def __init__(
        self,
        sample: Sample,
        redds: Records,
        visits: Records | None,
        fish: Records | None,
        species: str = "",
        ignore_species: Collection[str] = NOT_COUNTED,
        silent_is_lost: bool = True,
    ) -> None:
        sample.strata()  # which stops at a sample that is not whole
        self.sample, self.has_visits = sample, visits is not None
        self.declared_species, self.ignore_species = species.strip(), not_counted(ignore_species)
        self._silent_is_lost = silent_is_lost
        if visits is None or len(redds):
            redds.require_rows()
            self.reach = sample.reaches_of(redds, _ATTACH)
        else:
            self.reach = np.empty(0, np.int64)
        self.seen = seen = read_sightings(with_visit_seasons(redds, visits))
        require_seasons(redds, seen.seasons)
        self._ages = redds.ages()
        self._check_redds()
        flags = np.where(seen.ids != "", seen.redd, -1)
        records = [Walks(self.reach, seen.dates, seen.seasons, round_labels(redds), flags)]
        self._visits = None if visits is None else self._read_visits(visits)
        self.fish_seasons = np.empty(0, object)
        if fish is not None and len(fish):
            fish.require(g.DATE)
            self.fish_seasons = self.seasons_of(fish)
            records.append(Walks(sample.reaches_of(fish, _ATTACH), fish.dates(), self.fish_seasons))
        if len(sample.splits[0]):
            tables = [redds, *([] if fish is None or not len(fish) else [fish])]
            self._visits = allow_for_splits(sample, self._visits, list(zip(tables, records)))
        self.effort = Effort(sample.unit, self._visits, records)
        self._fish = fish
        self.seasons = sorted({*seen.seasons, *self.visited_seasons()})
        self.lone = self._lone_seasons()
        """The seasons that may be no more than a mistyped year."""

    @property
    def redds(self) -> Records:
        """The sightings, with any season that the visits corrected."""
        return self.seen.records

    def classified(self, rows: pd.DataFrame) -> Survey:
        """The same survey, with a classifier's table of these sightings in place of the crews'."""
        other, redds = copy(self), self.redds
        other.seen = replace(self.seen, records=redds.with_new_fields(rows.loc[redds.rows.index]))
        for name in ("species", "ignored"):
            vars(other).pop(name, None)
        return other

    @cached_property
    def species(self) -> np.ndarray:
        seen, redds = self.seen, self.redds
        if not len(redds):
            return np.empty(0, object)
        species = final_species(seen, self.declared_species, self.ignore_species)
        if (species == g.UNKNOWN).any():
            redds.feedback.warn(
                f"{redds} has {counted((species == g.UNKNOWN).sum(), 'redd')} of unknown "
                "species. They are totalled separately, and are in no species' total. Run Classify "
                "redd species first."
            )
        if (others := np.isin(species, self.ignore_species) & ~seen.absent).any():
            redds.feedback.info(f"Not counted: redds of {listed(sorted(species[others]))}.")
        return species

    @cached_property
    def ignored(self) -> np.ndarray:
        return np.isin(self.species, self.ignore_species)

    def expected_species(self) -> set[str]:
        """The species that a survey without a single redd has its zeros for."""
        if self.declared_species:
            return {species_name(self.declared_species)}
        fish = self._fish
        named = set(fish.species()) if fish is not None and fish.find(g.SPECIES) else set()
        return named - {g.UNKNOWN, *self.ignore_species} or {g.ALL}

    def seasons_of(self, records: Records) -> np.ndarray:
        """The season of each row of another table, such as live fish, or None."""
        seasons, dates = self.seen.seasons, self.seen.dates
        if self._visits is not None:
            own = ~np.isin(self._visits.seasons, [None, *set(seasons)])
            seasons = np.concatenate([seasons, self._visits.seasons[own]])
            dates = np.concatenate([dates, self._visits.dates[own]])
        return match_seasons(records, records.dates(), seasons, dates)

    def visited_seasons(self) -> set[str]:
        return set() if self._visits is None else set(self._visits.seasons) - {None}

    def visited(self, season: str) -> np.ndarray | None:
        """The reaches that the table of visits names in a season, if there is such a table."""
        return self.effort.listed(season)

    def season(self, name: str, rows: np.ndarray, walked: np.ndarray | None = None) -> Season:
        """The redds and flags of the given rows, which hold whole redds of one season.

        `walked` marks the reaches that count as surveyed.
        """
        seen, rounds = self.seen, self.effort.rounds(name)
        first_visit = np.searchsorted(rounds.reach, np.arange(len(self.sample) + 1))
        redds, redd = np.unique(seen.redd[rows], return_inverse=True)
        reach = self.reach[seen.first[redds]]

        visit = rounds.of(self.reach[rows], seen.dates[rows])
        rows, redd, visit = (column[visit >= 0] for column in (rows, redd, visit))
        checkpoint()
        found = np.full(len(redds), len(rounds.reach))
        np.minimum.at(found, redd, visit)
        undated = found == len(rounds.reach)
        flagged = seen.ids[rows] != ""
        ages, last_visit = self._ages[rows], first_visit[reach + 1] - 1
        trials = flag_trials(redd[flagged], visit[flagged], ages[flagged], last_visit)
        if not (visit > found[redd]).any():  # no revisits: silence tells nothing of loss
            trials = Trials(*(column[:0] for column in trials))
        gone = redd[ages == g.GONE]
        if not self._silent_is_lost:
            followed = trials.survived | np.isin(trials.redd, gone)
            trials = Trials(*(column[followed] for column in trials))
        self._check_flags(name, trials, gone)
        at_first_visit = undated | (found == first_visit[reach])
        return Season(
            species=self.species[redds],
            redds=FoundRedds(reach, found, at_first_visit, seen.counts[redds]),
            trials=trials,
            visits=np.diff(first_visit),
            visit_reaches=rounds.reach,
            visit_days=rounds.first_day.astype(np.int64),
            numbers=redds,
            is_scheduled=rounds.is_scheduled & (True if walked is None else walked),
        )

    def _read_visits(self, visits: Records) -> Walks:
        visits.require_rows()
        visits.require(g.DATE)
        dates = visits.dates()
        seasons = visit_seasons(visits, dates, self.seen.seasons, self.seen.dates)
        reach = self.sample.reaches_of(visits, "Each visit must name a reach of the sample.")
        visits.refuse(g.DATE, np.isnat(dates), "Give every visit a date.")
        return Walks(reach, dates, seasons, round_labels(visits))

    def _was_walked(self, season: str) -> bool:
        """Whether the visits list several days of it that have passed."""
        visits = self._visits
        days = np.unique([] if visits is None else visits.dates[visits.seasons == season])
        return len(days) > 1 and days[0] <= np.datetime64("today")

    def _lone_seasons(self) -> list[str]:
        """One day is a season's first, and no slip, if the visits list it and none is a revisit."""
        seen, listed_days = self.seen, [] if self._visits is None else self._visits.dates
        far = lone_seasons(seen.dates, seen.seasons, far_only=True)
        lone = [name for name in far if not self._was_walked(name)]
        for name in sorted(set(lone_seasons(seen.dates, seen.seasons)) - set(far)):
            rows = seen.seasons == name
            day = seen.dates[rows & ~np.isnat(seen.dates)][0]
            if day not in listed_days or (self._ages[rows] > g.NEW).any():
                lone.append(name)
                self.redds.feedback.warn(
                    f"{self.redds}: season {name} has only the date {day} "
                    f"({self.redds.features(rows)}). Check its year, since those rows may be "
                    "missing from another season. A report covers that season only if you ask for "
                    "it by name."
                )
        return lone

    def _check_redds(self) -> None:
        seen, redds = self.seen, self.seen.records
        split = self.reach != self.reach[seen.first][seen.redd]
        advice = f"Those redds have sightings on more than one reach. {_ATTACH}"
        redds.refuse(g.REDD_ID, split, advice)
        if redds.has(g.OFFSET_M):
            some = seen.first[~np.isnan(seen.xy[seen.first, 0])]
            some = some[:: len(some) // 500 + 1]
            distance, _ = self.sample.project(seen.xy[some], self.reach[some])
            misplaced = distance > redds.numbers(g.OFFSET_M)[some] + _MISPLACED_M
            if misplaced.sum() > 0.1 * len(some):
                raise UserError(
                    f"{redds} was attached to a different frame: its redds do not lie on the "
                    f"reaches of {self.sample.records} that bear their ids. {_ATTACH}"
                )
            if misplaced.any() and self.sample.records.has(g.REVISION):
                redds.feedback.warn(
                    f"{redds} has redds that no longer lie on the reaches that bear their ids "
                    f"({redds.features(some[misplaced])}), since {self.sample.records} has been "
                    "revised. They are counted on those reaches all the same. Use the sample of "
                    "their season, or run Attach observations again."
                )
        undated = np.isnat(seen.dates[seen.first])
        if undated.any():
            redds.feedback.warn(
                f"{redds} has no date for {counted(undated.sum(), 'redd')} "
                f"({redds.features(seen.first[undated])}). Each is counted once, with no "
                "correction for redds lost between visits."
            )
        old = (seen.ids == "") & (self._ages > g.NEW) & ~seen.digs & ~seen.only_gone[seen.redd]
        if old.any():
            redds.feedback.warn(
                f"{redds} has {counted(old.sum(), 'row')} with an age above 1 and no redd id "
                f"({redds.features(old)}). Each counts as a redd of its own, so any that is a "
                "revisit inflates the estimate. Give them their ids, or choose the id field."
            )
        if seen.only_gone.any():
            redds.feedback.warn(
                f"{redds} has {counted(seen.only_gone.sum(), 'flag')} only ever seen as gone, at "
                f"age 4 ({redds.features(seen.first[seen.only_gone])}). They are not counted."
            )

    def _check_flags(self, season: str, trials: Trials, reported_gone: np.ndarray) -> None:
        lost = trials.redd[~trials.survived]
        silent = np.setdiff1d(lost, reported_gone)
        if len(silent) > max(len(lost) / 2, 5):
            self.redds.feedback.in_season(season).warn(
                f"{len(silent):,} of the {len(lost):,} lost flags were never reported gone, only "
                "omitted on later visits. If crews did not record every flag on every visit, "
                "survival is too low here and the estimates are too high."
                + advice(
                    f" To count as lost only those reported gone, turn on {label_of('ONLY_GONE')}."
                )
            )
