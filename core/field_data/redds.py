"""Which sightings are of the same redd, and what species the crews gave it."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from .. import glossary as g
from ..advice import advice, label_of
from ..arrays import lexsort, run_starts
from ..cancel import checkpoint
from ..errors import counted, listed
from ..species import NOT_COUNTED, TEST_DIG, species_name
from ..tables import values
from ..tables.records import Records
from ..tables.seasons import read_seasons
from .id_checks import SAME_REDD_M, check_places, check_restarts, check_rounding
from .ids import one_spelling
from .redd_counts import counts_by_row

ONLY_GONE = "a flag that was only ever seen as gone is not a redd"


@dataclass(frozen=True)
class Sightings:
    """Arrays with one value a row. Redds are numbered in an order that ignores the rows' order."""

    records: Records
    xy: np.ndarray
    dates: np.ndarray
    seasons: np.ndarray
    ids: np.ndarray
    redd: np.ndarray
    order: np.ndarray
    """The rows, redd by redd and each redd's by date."""
    digs: np.ndarray
    """The test digs. Each stands alone, without the id of a redd that it may later become."""

    @cached_property
    def first(self) -> np.ndarray:
        """The row of each redd's first sighting."""
        return self.first_where(np.ones(len(self.redd), dtype=bool))

    @cached_property
    def counts(self) -> np.ndarray:
        """How many redds each stands for, by the first of its rows that counts any."""
        counts = counts_by_row(self.records, self.ids, self.dates)
        row = self.first_where(counts > 0)
        return np.where(row >= 0, counts[row], 0)

    @cached_property
    def ages(self) -> np.ndarray:
        """Each row's age, or -1 where it is none of ours."""
        return self.records.ages(strict=False)

    @cached_property
    def only_gone(self) -> np.ndarray:
        """For each redd, whether it was reported gone and never seen, as last year's flag is."""
        gone = self.ages == g.GONE
        visible = ~gone & (self.ages != g.UNSEEN)
        return (self.first_where(gone) >= 0) & (self.first_where(visible) < 0)

    @cached_property
    def absent(self) -> np.ndarray:
        """For each redd, whether none was there: it has a count of zero, or was only ever gone."""
        return self.only_gone | (self.counts == 0)

    @cached_property
    def positions(self) -> np.ndarray:
        """Where each redd was first given a position."""
        row = self.first_where(~np.isnan(self.xy[:, 0]))
        return np.where((row >= 0)[:, None], self.xy[row], np.nan)

    def first_where(self, wanted: np.ndarray) -> np.ndarray:
        """For each redd, the earliest of its wanted rows, or -1."""
        rows = self.order[wanted[self.order]]
        rows = rows[run_starts(self.redd[rows])]
        found = np.full(self.redd.max(initial=-1) + 1, -1)
        found[self.redd[rows]] = rows
        return found

    def species(
        self, field: str = g.SPECIES, every: str = "", ignored: Collection[str] = ()
    ) -> np.ndarray:
        """Each redd's species: the one most often recorded for it, then the earliest.

        `every` names the species of all but those recorded as cutthroat, lamprey or `ignored`.
        """
        if every.strip():
            return self._declared(species_name(every.strip()), ignored)
        self.records.require(
            field,
            advice(
                f"Choose the field, or name one species for every redd in {label_of('SPECIES')}."
            ),
        )
        species, disputed = self._most_often(self.records.species(field))
        if len(disputed):
            self.records.feedback.warn(
                f"{self.records}: crews gave more than one species to "
                f"{counted(len(disputed), 'redd')} ({listed(self.ids[self.first[disputed]])}). "
                "Each redd is given the species that was recorded most often, or in a tie the "
                "earliest one."
            )
        return species

    def species_as_written(self, column: str | None) -> np.ndarray:
        """Each redd's species by a column of the table, if there is one, with no warnings."""
        if column is None:
            return self._most_often(values.repeated(g.UNKNOWN, len(self.redd)))[0]
        cells = self.records.rows[column].tolist()
        if g.normalised(column) != g.normalised(g.SP_REC):
            cells = self.records.conventions.translated(g.SPECIES, cells)
        return self._most_often(values.map_distinct(values.as_species, cells))[0]

    def _declared(self, name: str, ignored: Collection[str]) -> np.ndarray:
        recorded = self.species_as_written(self.records.find(g.SPECIES))
        kept = np.isin(recorded, [TEST_DIG, *NOT_COUNTED, *ignored])
        others = sorted(set(recorded[kept]) - {name})
        but = f", except those recorded as {listed(others)}" if others else ""
        self.records.feedback.info(f"{self.records}: every redd is counted as {name}{but}.")
        return np.where(kept, recorded, name).astype(object)

    def _most_often(self, recorded: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each redd's species from those of its rows, and the redds that were given several."""
        recorded = np.where(self.digs, TEST_DIG, recorded)
        rows = self.order[recorded[self.order] != g.UNKNOWN]
        said = pd.DataFrame({"redd": self.redd[rows], "species": recorded[rows]})
        tally = said.groupby(["redd", "species"], sort=False).size().reset_index(name="times")
        checkpoint()
        best = tally.sort_values("times", ascending=False, kind="stable").drop_duplicates("redd")
        species = values.repeated(g.UNKNOWN, len(self.first))
        species[best.redd.to_numpy(np.int64)] = best.species.to_numpy(object)
        return species, tally.redd[tally.redd.duplicated()].unique()


def read_sightings(records: Records, strict_dates: bool = True) -> Sightings:
    """Rows with the same redd id in the same season are one redd. A row with no id is its own.

    Ids match whatever their letter case or spaces.
    """
    sightings = group_sightings(records, strict_dates)
    _check_ids(sightings)
    return sightings


def group_sightings(records: Records, strict_dates: bool) -> Sightings:
    """`read_sightings`, taking the ids on trust."""
    xy, dates, digs = records.points(), records.dates(strict_dates), records.test_digs()
    ids = one_spelling(np.where(digs, "", records.ids(g.REDD_ID)))
    seasons = read_seasons(records, dates)
    days = np.where(np.isnat(dates), np.iinfo(np.int64).max, dates.astype(np.int64))
    season_code, id_code = values.codes(seasons), values.codes(ids)
    order = lexsort((xy[:, 1], xy[:, 0], days, id_code, season_code))
    redd = np.empty(len(records), dtype=np.int64)
    redd[order] = np.cumsum(run_starts(season_code[order], id_code[order]) | (ids[order] == "")) - 1
    return Sightings(
        records=records,
        xy=xy,
        dates=dates,
        seasons=seasons,
        ids=ids,
        redd=redd,
        order=order,
        digs=digs,
    )


def _check_ids(sightings: Sightings) -> None:
    """Merging on a field that is no id would lose redds silently, so look for signs of that."""
    records = sightings.records
    if records.find(g.REDD_ID) is None and g.REDD_ID not in records.chosen:
        likely = records.suggest_field(g.REDD_ID)
        say = records.feedback.warn if likely else records.feedback.info
        # A dialog offers no redd id field for its fish or carcasses, which have no revisits.
        if likely or records.choosable is None or g.REDD_ID in records.choosable:
            say(f"{records} has no redd_id field, so no row is treated as a revisit.{likely}")
    first = sightings.first[sightings.redd]
    check_rounding(records, sightings.ids, first != np.arange(len(records)))
    if len(sightings.first) == len(records):
        return
    ids, ages = sightings.ids, sightings.ages
    apart = np.hypot(*(sightings.xy - sightings.positions[sightings.redd]).T)
    far = apart > SAME_REDD_M
    check_places(records, ids, ages, far, f"points up to {apart[far].max(initial=0):,.0f} m apart")
    revisit = (sightings.dates > sightings.dates[first]) & ~far
    check_restarts(records, ids, ages, sightings.seasons, revisit, apart)
